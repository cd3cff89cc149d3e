//! The arguments that each built-in function needs, and the type of its result.

use super::{Checked, Checker};
use crate::model::code::number::Variable::{self, K, S, T};
use crate::model::expression::{Builtin, Expression, Node};
use crate::model::fault::{At, Fault, Result};
use crate::model::space::Space;
use crate::model::typed::{Op, Typed};
use crate::model::types::Type;

impl Space {
    /// The space that `seq`, `shift` and their like mean where this one is wanted: of a product, the
    /// part with the most terms.
    fn with_terms(self) -> Self {
        let terms = |part: &&Self| match part {
            Self::Sequences => usize::MAX,
            _ => part.dimension().unwrap_or(0),
        };
        self.parts()
            .iter()
            .max_by_key(terms)
            .map_or(self, |part| part.with_terms())
    }
}

/// Refuses a call with too few arguments or too many.
pub(super) fn count(builtin: Builtin, arguments: &[Expression]) -> Result<()> {
    if builtin.arity().contains(&arguments.len()) {
        return Ok(());
    }
    Err(Fault::new(format!(
        "`{}` is written {}, but has {} arguments here",
        builtin.name(),
        builtin.form(),
        arguments.len()
    )))
}

impl Checker {
    pub(super) fn call(
        &mut self,
        builtin: Builtin,
        arguments: &[Expression],
        wanted: Space,
    ) -> Result<Checked> {
        use Builtin as B;
        count(builtin, arguments)?;
        let (h1, terms) = (self.space, wanted.with_terms());
        let on = |space| Type::Linear(space, space);
        let (arguments, ty) = match (builtin, arguments) {
            (B::If | B::Ratio, [a, b, c]) => {
                return self
                    .entrywise(Op::Call(builtin), [a, b, c], wanted)
                    .map(Into::into);
            }
            (B::Entry, [matrix, row, column]) => {
                return self
                    .matrix_entry(matrix, [row, column], wanted)
                    .map(Into::into);
            }
            (B::Norm, [vector, power]) => {
                return self.p_norm(vector, power, wanted).map(Into::into);
            }
            (B::Round, [value]) => {
                return self
                    .entrywise(Op::Call(builtin), [value], wanted)
                    .map(Into::into);
            }
            (B::Mean | B::Greatest | B::Least | B::Snr | B::Psnr | B::Ssim, _) => {
                return self.statistic(builtin, arguments, wanted).map(Into::into);
            }
            (
                B::Size
                | B::Inverse
                | B::Solve
                | B::Eigenvalues
                | B::SingularValues
                | B::Orth
                | B::Gaussian
                | B::Motion
                | B::Convolve,
                _,
            ) => {
                return self
                    .matrix_function(builtin, arguments, wanted)
                    .map(Into::into);
            }
            (B::Entry, [vector, place]) => {
                return self.entry(vector, place, wanted).map(Into::into);
            }
            (B::At, [function, place]) => {
                return self
                    .entry(function, place, self.interval(builtin, wanted)?)
                    .map(Into::into);
            }
            (B::Slice, [vector, first, last]) => {
                return self.slice(vector, [first, last]).map(Into::into);
            }
            (B::Zeros | B::Ones, shape) => {
                return self.filled(f64::from(builtin == B::Ones), shape, wanted);
            }
            (B::Part, [index]) => return self.part(index, wanted).map(Into::into),
            (B::Join, _) => return self.join(arguments, wanted).map(Into::into),
            (B::Concat, _) => return self.concatenation(arguments, wanted).map(Into::into),

            (B::Norm | B::Sum, [argument]) => (
                vec![self.measured(builtin, argument, wanted)?],
                Type::Number,
            ),
            (B::Dot, [u, v]) => {
                let ([u, v], shared) = self.operands([u, v], wanted)?;
                let space = shared.unwrap_or(wanted);
                (
                    vec![
                        self.as_vector(u.into(), space)?,
                        self.as_vector(v.into(), space)?,
                    ],
                    Type::Number,
                )
            }

            (B::Seq | B::Unit, _) if matches!(terms, Space::Matrices(..)) => {
                return Err(
                    Fault::new(format!("there is no {} in {terms}", builtin.name()))
                        .help("write a matrix as [[1, 2], [3, 4]]"),
                );
            }
            (B::Seq, [first @ .., term]) => {
                let space = if let Space::Functions(..) = terms {
                    Space::Sequences
                } else {
                    terms
                };
                let mut arguments = vec![self.rule(&[K], term, space)?];
                for first in first {
                    let (list, Space::Euclidean(_)) = self.vector(first, Space::Euclidean(1))?
                    else {
                        return Err(first.fault("expected a list of first terms"));
                    };
                    arguments.push(list);
                }
                (arguments, Type::Vector(space))
            }
            (B::Unit, [k]) => {
                let space = if terms.dimension().is_some() {
                    terms
                } else {
                    Space::Sequences
                };
                (vec![self.number(k, h1)?], Type::Vector(space))
            }
            (B::Fun, [value]) => {
                let space = self.interval(builtin, wanted)?;
                (vec![self.rule(&[T], value, space)?], Type::Vector(space))
            }
            (B::ColumnNorms, [matrix]) => {
                let (matrix, [domain, _]) = self.linear(matrix, wanted)?;
                (vec![matrix], Type::Vector(domain))
            }
            (B::Project, [set, point]) => {
                let (point, space) = self.vector(point, wanted)?;
                (vec![self.set(set, space)?, point], Type::Vector(space))
            }

            (B::Identity, []) => (vec![], on(wanted)),
            (B::Eye, [size]) => (vec![], on(self.euclidean(size)?)),
            (B::Cesaro | B::Shift | B::Every, numbers) => {
                let numbers = numbers.iter().map(|number| self.number(number, h1));
                (numbers.collect::<Result<_>>()?, on(terms))
            }
            (B::Diag, _) if matches!(terms, Space::Functions(..)) => {
                return Err(Fault::new(format!("there is no diag in {wanted}"))
                    .help("write multiply(…), in t"));
            }
            // As in MATLAB, this is the matrix with that diagonal.
            (B::Diag, [weights]) if let Space::Matrices(rows, _) = terms => {
                self.diagonal(&[K], weights, Space::Euclidean(rows))?
            }
            (B::Diag, [weights]) => self.diagonal(&[K], weights, terms)?,
            (B::Multiply, [weights]) => {
                self.diagonal(&[T], weights, self.interval(builtin, wanted)?)?
            }
            (B::Volterra, []) => (vec![], on(self.interval(builtin, wanted)?)),
            (B::Kernel, [value]) => {
                let space = self.interval(builtin, wanted)?;
                self.refuse_definition_of_s()?;
                (vec![self.rule(&[T, S], value, space)?], on(space))
            }
            (B::Compose, [map]) => {
                let space = self.interval(builtin, wanted)?;
                (vec![self.rule(&[T], map, space)?], on(space))
            }
            (B::L1, [weight]) => (
                vec![self.number_or_vector(weight, wanted)?],
                Type::Penalty(wanted),
            ),
            (B::L2Norm, [weight]) => (vec![self.number(weight, h1)?], Type::Penalty(wanted)),
            (B::L1 | B::L2Norm, [weight, d]) => {
                let checked = self.check(d, wanted)?;
                let operator = self.as_linear(checked, Space::Sequences)?;
                let [domain, range] = operator.linear_spaces().unwrap_or([wanted; 2]);
                if domain != wanted {
                    return Err(d.fault(format!(
                        "expected an operator on {wanted}, but this one takes {domain}"
                    )));
                }
                let weight = match builtin {
                    B::L1 => self.number_or_vector(weight, range)?,
                    _ => self.number(weight, h1)?,
                };
                (vec![weight, operator], Type::Penalty(wanted))
            }
            (B::Groups, [weight, sizes]) => (
                vec![
                    self.number(weight, h1)?,
                    self.vector(sizes, Space::Euclidean(1))?.0,
                ],
                Type::Penalty(wanted),
            ),
            (B::Distance, [set, weight]) => (
                vec![self.set(set, wanted)?, self.number(weight, h1)?],
                Type::Penalty(wanted),
            ),
            _ => self.named_set(builtin, arguments, wanted)?,
        };
        Ok(Typed::new(Op::Call(builtin), arguments, ty).into())
    }

    fn named_set(
        &mut self,
        builtin: Builtin,
        arguments: &[Expression],
        space: Space,
    ) -> Result<(Vec<Typed>, Type)> {
        use Builtin as B;
        let arguments = match (builtin, arguments) {
            (B::Whole | B::Orthant | B::Cone, []) => vec![],
            (B::Box, [lower, upper]) => vec![self.bound(lower, space)?, self.bound(upper, space)?],
            (B::Ball | B::HalfSpace | B::Hyperplane, [vector, number]) => {
                vec![self.vector_in(vector, space)?, self.number(number, space)?]
            }
            (B::Simplex | B::L1Ball, [size]) => vec![self.number(size, space)?],
            (B::Affine | B::Polyhedron, [g, h]) => {
                let checked = self.check(g, space)?;
                let rows = self.as_linear(checked, Space::Sequences)?;
                let [domain, range] = rows.linear_spaces().unwrap_or([space; 2]);
                if domain != space {
                    return Err(g.fault(format!(
                        "expected an operator on {space}, but this one takes {domain}"
                    )));
                }
                vec![rows, self.vector_in(h, range)?]
            }
            (B::Intersect, sets) => sets
                .iter()
                .map(|set| self.set(set, space))
                .collect::<Result<_>>()?,
            (B::Level, [function, gradient]) => self.with_own_x(space, |checker| {
                Ok::<_, Fault>(vec![
                    checker.number(function, space)?,
                    checker.map(gradient, space)?,
                ])
            })?,
            (B::Simplices, [sizes, totals]) => return self.simplices(sizes, totals),
            (B::Blocks, _) => return self.blocks(arguments, space),
            _ => return Err(Fault::new(format!("`{}` has no type here", builtin.name()))),
        };
        Ok((arguments, Type::Set(space)))
    }

    /// Checks with an x of its own, in the middle of another expression.
    fn with_own_x<R>(&mut self, space: Space, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = (self.x.replace(space), self.frame.take());
        self.functions.binders.x += 1;
        let result = self.with_variables(&[], work);
        self.functions.binders.x -= 1;
        (self.x, self.frame) = outer;
        result
    }

    /// A number in some variables.
    fn rule(
        &mut self,
        variables: &'static [Variable],
        value: &Expression,
        space: Space,
    ) -> Result<Typed> {
        self.with_variables(variables, |checker| checker.number(value, space))
    }

    /// The space of functions that is meant where `space` is wanted.
    fn interval(&self, builtin: Builtin, space: Space) -> Result<Space> {
        let parts = space.parts().iter().chain(self.space.parts()).copied();
        let found = [space, self.space]
            .into_iter()
            .chain(parts)
            .find(|space| matches!(space, Space::Functions(..)));
        found.ok_or_else(|| {
            Fault::new(format!(
                "`{}` needs a space of functions, but this is {space}",
                builtin.name()
            ))
            .help("such a space is written L2[0, 1]")
        })
    }

    /// The argument of `norm` or `sum`. The first takes a number or an operator too.
    pub(super) fn measured(
        &mut self,
        builtin: Builtin,
        argument: &Expression,
        wanted: Space,
    ) -> Result<Typed> {
        let value = self.settled(argument, wanted)?;
        match (builtin, value.ty) {
            (Builtin::Norm, Type::Number | Type::Linear(..)) => {
                if self.x.is_some() && matches!(value.ty, Type::Linear(Space::Product(_), _)) {
                    self.simplifier.note("the norm of an expression in `part` alone is that of an operator, and a constant; for the norm of its value, write norm(part(i) * x)");
                }
                Ok(value)
            }
            (_, Type::Number) => Err(Checked::from(value)
                .is_not("a vector")
                .help("write seq(…) or fun(…) around it")),
            _ => {
                let vector = self.times_x(value.into())?;
                self.as_vector(vector, wanted)
            }
        }
    }

    /// `diag(…)` in k, or `multiply(…)` in t. The weights are a number in that variable, or a vector.
    fn diagonal(
        &mut self,
        variable: &'static [Variable],
        weights: &Expression,
        space: Space,
    ) -> Result<(Vec<Typed>, Type)> {
        let weights =
            match self.with_variables(variable, |checker| checker.check(weights, space))? {
                Checked::Typed(
                    rule @ Typed {
                        ty: Type::Number, ..
                    },
                ) => rule,
                other => self.as_vector(other, space)?,
            };
        let space = weights.vector_space().unwrap_or(space);
        Ok((vec![weights], Type::Linear(space, space)))
    }

    /// `x[i]`, or `at(f, t)`.
    fn entry(&mut self, vector: &Expression, place: &Expression, wanted: Space) -> Result<Typed> {
        let checked = self.check(vector, wanted)?;
        if checked.ty() == Some(Type::Number) {
            return Err(vector
                .fault("a number has no entries")
                .help("to multiply, write `*`"));
        }
        let place = self.settled(
            place,
            if wanted == Space::Sequences && matches!(place.node(), Node::List(_)) {
                Space::Euclidean(1)
            } else {
                wanted
            },
        )?;
        if place.ty != Type::Number {
            return self.selection(checked, place, wanted);
        }
        let entries = self.as_vector(checked, wanted).at(vector.span)?;
        if let Some(Space::Matrices(..)) = entries.vector_space() {
            return Err(vector
                .fault("an entry of a matrix has two indices")
                .help("write A[i, j]"));
        }
        if let Some(within @ Space::Product(_)) = entries.vector_space() {
            return Err(vector
                .fault(format!("a vector of {within} has parts, and no entries"))
                .help("write (part(1) * x)[2]"));
        }
        Ok(Typed::new(
            Op::Call(Builtin::Entry),
            [entries, place],
            Type::Number,
        ))
    }
}
