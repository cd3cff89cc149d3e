//! The built-in names, and what each call needs.

use crate::file::expr::parse::SLICE;
use crate::file::expr::{Compiler, Expr};
use crate::model::code::instruction::Measure;
use crate::model::code::number::{Binary, Number, Unary};
use crate::model::fault::{Fault, Result, Span};
use crate::model::simplify::operators::on_terms;
use crate::model::simplify::value::{LinearMap, Region, Value};
use crate::model::space::Space;
use crate::model::space::lift;
use crate::operator::{Cesaro, Identity, Volterra};
use crate::set::Whole;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

const CONSTANTS: [&str; 8] = [
    "pi", "e", "inf", "identity", "cesaro", "volterra", "orthant", "whole",
];

const FUNCTIONS: [(&str, Unary); 21] = [
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("asin", Unary::Asin),
    ("acos", Unary::Acos),
    ("atan", Unary::Atan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("exp", Unary::Exp),
    ("expm1", Unary::Expm1),
    ("log", Unary::Log),
    ("ln", Unary::Log),
    ("log1p", Unary::Log1p),
    ("sqrt", Unary::Sqrt),
    ("abs", Unary::Abs),
    ("sign", Unary::Sign),
    ("gamma", Unary::Gamma),
    ("factorial", Unary::Factorial),
    ("floor", Unary::Floor),
    ("ceil", Unary::Ceil),
];

/// The other calls as they are written, with the fewest and the most arguments.
const FORMS: &[(&str, usize, usize)] = &[
    ("ratio(a, b, otherwise)", 3, 3),
    ("min(a, b)", 2, 2),
    ("max(a, b)", 2, 2),
    ("mod(a, b)", 2, 2),
    ("if(condition, a, b)", 3, 3),
    ("seq(term)", 1, 2),
    ("unit(k)", 1, 1),
    ("fun(value)", 1, 1),
    ("norm(x)", 1, 1),
    ("dot(x, y)", 2, 2),
    ("sum(x)", 1, 1),
    ("uniform(low, high, rows, columns)", 2, 4),
    ("normal(mean, deviation, rows, columns)", 2, 4),
    ("zeros(rows, columns)", 0, 2),
    ("ones(rows, columns)", 0, 2),
    ("eye(n)", 1, 1),
    ("part(i)", 1, 1),
    ("join(u, v, …)", 1, usize::MAX),
    ("concat(u, v, …)", 1, usize::MAX),
    ("simplices(sizes, totals)", 2, 2),
    ("level(c, gradient)", 2, 2),
    ("l1(weight)", 1, 1),
    ("l2norm(weight)", 1, 1),
    ("distance(set, weight)", 2, 2),
    ("vecnorm(A)", 1, 1),
    ("load(\"file\")", 1, 4),
    ("project(set, x)", 2, 2),
    ("diag(weight)", 1, 1),
    ("shift(places)", 1, 1),
    ("every(period)", 1, 2),
    ("multiply(weight)", 1, 1),
    ("kernel(value)", 1, 1),
    ("compose(map)", 1, 1),
    ("at(function, t)", 2, 2),
    ("convolve(kernel)", 1, 2),
    ("ball(centre, radius)", 2, 2),
    ("box(lower, upper)", 2, 2),
    ("halfspace(a, b)", 2, 2),
    ("hyperplane(a, b)", 2, 2),
    ("simplex(total)", 1, 1),
    ("l1ball(radius)", 1, 1),
    ("affine(G, h)", 2, 2),
    ("polyhedron(G, h)", 2, 2),
    ("intersect(S, T)", 2, usize::MAX),
    ("blocks(length, set, …)", 2, usize::MAX),
];

fn name_of(form: &str) -> &str {
    form.split('(').next().unwrap_or(form)
}

fn callable() -> impl Iterator<Item = &'static str> {
    FUNCTIONS
        .iter()
        .map(|(name, _)| *name)
        .chain(FORMS.iter().map(|form| name_of(form.0)))
}

/// What to write for a name from MATLAB or NumPy.
fn foreign(name: &str) -> Option<String> {
    let entry = name
        .strip_prefix('x')
        .map(|rest| rest.trim_start_matches('_').nfkc().collect::<String>());
    if let Some(index) = entry.and_then(|digits| digits.parse::<u32>().ok()) {
        return Some(format!(
            "write x[{}] for an entry; they are counted from 1",
            index.max(1)
        ));
    }
    let hint = match name {
        "rand" | "random" => "write uniform(0, 1), or uniform(0, 1, rows, columns) for a matrix",
        "randn" => "write normal(0, 1), or normal(0, 1, rows, columns) for a matrix",
        "inv" | "pinv" | "solve" | "mldivide" => crate::file::expr::BACKSLASH,
        "P_C" | "PC" | "proj" => "in a recurrence, the projection on C is P(v)",
        "P_Q" => "in a recurrence, the projection on Q is PQ(v)",
        "A'" => "outside a recurrence, write A' * v",
        "transpose" => "write A' for the adjoint",
        "inner" | "vdot" => crate::file::expr::token::INNER_PRODUCT,
        "linspace" | "arange" => "write the entry in k, as in seq((k - 1)/10)",
        "integral" | "quad" | "trapz" => "write sum(f) for the integral of a function",
        "maximum" | "minimum" | "clip" => "write max(a, b) or min(a, b), which work term by term",
        "where" => "write if(condition, a, b)",
        "readmatrix" | "csvread" | "loadtxt" | "loadmat" => "write load(\"file\")",
        _ => return None,
    };
    Some(hint.into())
}

impl Compiler {
    pub(crate) fn built_in(&mut self, name: &str, at: Span, space: Space) -> Result<Value> {
        let elsewhere = |place: &str| Err(at.fault(format!("`{name}` has a meaning only {place}")));
        Ok(match name {
            "pi" => Value::Number(Number::Constant(std::f64::consts::PI)),
            "e" => Value::Number(Number::Constant(std::f64::consts::E)),
            "inf" | "Inf" => Value::Number(Number::Constant(f64::INFINITY)),
            "zeros" | "ones" => self.filled(f64::from(name == "ones"), &[], space)?,
            "eye" | "identity" => Value::Linear(
                LinearMap::new(Arc::new(Identity), space, space)
                    .with_diagonal(Number::Constant(1.0)),
            ),
            "cesaro" => Value::Linear(on_terms(name, Cesaro, space)?),
            "volterra" => self
                .interval(name, space)
                .map(|space| Value::Linear(LinearMap::new(lift::linear(Volterra), space, space)))?,
            "orthant" => Value::Set(self.box_between([0.0.into(), f64::INFINITY.into()], space)?),
            "whole" => Value::Set(Region {
                set: Arc::new(Whole),
                space,
                parts: 1,
                is_linear: space.dimension().is_some(),
                is_box: true,
            }),
            "x" => return elsewhere("in an operator or a map"),
            "k" => return elsewhere("inside seq(…) and diag(…)"),
            "t" => return elsewhere("inside fun(…), multiply(…), compose(…) and kernel(…)"),
            "n" => {
                return elsewhere(
                    "in a method's parameters, where it is the index; call a dimension m",
                );
            }
            _ if callable().any(|known| known == name) => {
                return Err(at.fault(format!("`{name}` needs its arguments in brackets")));
            }
            _ => {
                let fault = at.fault(format!("unknown name `{name}`"));
                if let Some(hint) = foreign(name) {
                    return Err(fault.help(hint));
                }
                return Err(fault.suggest(
                    name,
                    self.names
                        .keys()
                        .chain(self.frame.iter().flat_map(|frame| frame.values.keys()))
                        .map(String::as_str)
                        .chain(CONSTANTS)
                        .chain(["x"]),
                ));
            }
        })
    }

    pub(crate) fn call(
        &mut self,
        name: &str,
        arguments: &[Expr],
        call: &Expr,
        space: Space,
    ) -> Result<Value> {
        let at = call.span;
        if let Some(value) = self.part_of_problem(name, arguments, at)? {
            return Ok(value);
        }
        if let (SLICE, [vector, first, last]) = (name, arguments) {
            return self.slice([vector, first, last]);
        }
        let function = FUNCTIONS.iter().find(|(known, _)| *known == name);
        let form = function
            .map(|_| ("", 1, 1))
            .or_else(|| FORMS.iter().copied().find(|form| name_of(form.0) == name));
        let Some((written, fewest, most)) = form else {
            let fault =
                Span(at.0, at.1.min(at.0 + name.len())).fault(format!("unknown function `{name}`"));
            let is_value = self.names.contains_key(name)
                || self
                    .frame
                    .as_ref()
                    .is_some_and(|frame| frame.values.contains_key(name))
                || CONSTANTS.contains(&name)
                || ["x", "k", "t", "n"].contains(&name);
            return Err(if is_value {
                fault.help(format!(
                    "to multiply, write {name} * (…); for an entry, {name}[…]"
                ))
            } else if let Some(hint) = foreign(name) {
                fault.help(hint)
            } else {
                fault.suggest(name, callable())
            });
        };
        if !(fewest..=most).contains(&arguments.len()) {
            let written = if written.is_empty() {
                format!("{name}(a)")
            } else {
                written.into()
            };
            return Err(Fault::new(format!(
                "`{name}` is written {written}, but has {} arguments here",
                arguments.len()
            )));
        }
        if let Some(&(_, f)) = function {
            return self.function(f, &arguments[0], space);
        }
        match (name, arguments) {
            ("mod", [a, b]) => {
                let (values, shared) = self.operands([a, b], space)?;
                self.each_pair(Binary::Modulo, values, shared)
            }
            ("every", [period, first @ ..]) => {
                self.every(period, first.first(), space).map(Value::Linear)
            }
            ("min" | "max", [a, b]) => {
                let (values, shared) = self.operands([a, b], space)?;
                self.each_pair(
                    if name == "min" {
                        Binary::Min
                    } else {
                        Binary::Max
                    },
                    values,
                    shared,
                )
            }
            ("if", [condition, yes, no]) => {
                let (values, shared) = self.operands([condition, yes, no], space)?;
                self.each(values, shared, |[condition, yes, no]| {
                    condition.choice(yes, no)
                })
            }
            ("ratio", [a, b, otherwise]) => {
                let (values, shared) = self.operands([a, b, otherwise], space)?;
                self.each(values, shared, |[a, b, otherwise]| {
                    b.clone().choice(a.binary(Binary::Divide, b), otherwise)
                })
            }
            ("norm" | "sum" | "dot", _) => self.reduce(name, arguments, space).map(Value::Number),
            ("seq", [first @ .., rest]) => self
                .sequence(first.first(), rest, space.with_terms())
                .map(Value::Vector),
            ("unit", [index]) => self.unit(index, space.with_terms()).map(Value::Vector),
            ("fun", [value]) => {
                let space = self.interval(name, space)?;
                let rule = self.with_variables(&["t"], |compiler| compiler.number(value, space))?;
                self.tabulate(rule, space).map(Value::Vector)
            }
            ("uniform" | "normal", _) => self.random(name, arguments, call, space),
            ("zeros" | "ones", shape) => self.filled(f64::from(name == "ones"), shape, space),
            ("vecnorm", [matrix]) => self.column_norms(matrix, space),
            ("part", [index]) => self.part(index, space),
            ("join", _) => self.join(arguments, space),
            ("concat", _) => self.concatenation(arguments, space),
            ("l1" | "l2norm" | "distance", _) => self.named_penalty(name, arguments, space),
            ("eye", [size]) => self.eye(size),
            ("load", _) => self.load(arguments),
            ("project", [set, point]) => self.projection(set, point, space),
            ("diag", _) if matches!(space.with_terms(), Space::Functions(..)) => {
                Err(Fault::new(format!("there is no diag in {space}"))
                    .help("write multiply(…), in t"))
            }
            ("diag", [weights]) => self
                .diagonal(&["k"], weights, space.with_terms())
                .map(Value::Linear),
            ("multiply", [weights]) => self
                .diagonal(&["t"], weights, self.interval(name, space)?)
                .map(Value::Linear),
            ("shift", [places]) => self.shift(places, space).map(Value::Linear),
            ("kernel", [value]) => self
                .kernel(value, self.interval(name, space)?)
                .map(Value::Linear),
            ("compose", [map]) => self
                .composition(map, self.interval(name, space)?)
                .map(Value::Linear),
            ("at", [function, place]) => self.index([function, place], self.interval(name, space)?),
            ("convolve", [kernel, rows @ ..]) => self
                .convolution(kernel, rows.first(), space)
                .map(Value::Linear),
            _ => match self.moving_set(name, arguments, space)? {
                Some(set) => Ok(set),
                None => self.named_set(name, arguments, space).map(Value::Set),
            },
        }
    }

    /// `norm`, `sum` and `dot`. The norm of a number is its size, and that of an operator is
    /// estimated.
    fn reduce(&mut self, name: &str, arguments: &[Expr], wanted: Space) -> Result<Number> {
        if let [a, b] = arguments {
            let ([u, v], shared) = self.operands([a, b], wanted)?;
            let space = shared.unwrap_or(wanted);
            let [u, v] = [
                self.as_vector(u, space, a.span)?,
                self.as_vector(v, space, b.span)?,
            ];
            let pair = [self.store(u)?, self.store(v)?];
            return self.measure(Measure::Dot(pair));
        }
        let value = self.compile(&arguments[0], wanted)?;
        let at = arguments[0].span;
        match (name, self.settle_table(value, wanted, at)?) {
            ("norm", Value::Number(number)) => Ok(number.unary(Unary::Abs)),
            ("norm", Value::Linear(map)) => self.operator_norm(&map.fixed()?).map(Number::Constant),
            (_, Value::Number(_)) => Err(at
                .fault("expected a vector, but this is a number")
                .help("write seq(…) or fun(…) around it")),
            (_, value) => {
                let source = self
                    .as_vector(value, wanted, at)
                    .and_then(|vector| self.store(vector))?;
                self.measure(if name == "norm" {
                    Measure::Norm(source)
                } else {
                    Measure::Sum(source)
                })
            }
        }
    }
}
