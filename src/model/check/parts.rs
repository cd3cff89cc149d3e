//! Putting vectors and sets together and taking them apart: lists, `part`, `join`, `blocks`, slices
//! and `concat`.

use super::convert::applied;
use super::{Checked, Checker};
use crate::model::expression::{Expression, Node};
use crate::model::fault::{At, Fault, Result};
use crate::model::space::Space;
use crate::model::typed::{Op, Typed};
use crate::model::types::Type;

fn one_for_each_part(name: &str, arguments: &[Expression], whole: Space) -> Result<()> {
    if arguments.len() == whole.parts().len() {
        return Ok(());
    }
    Err(Fault::new(format!(
        "`{name}` takes one argument for each part of {whole}, but has {} here",
        arguments.len()
    )))
}

/// The space of a block of this length.
fn block(length: f64) -> crate::Result<Space> {
    Space::euclidean(if length.fract() == 0.0 {
        length as usize
    } else {
        0
    })
}

impl Checker {
    /// `[…]`: a vector of numbers, or a matrix of rows.
    pub(super) fn list(&mut self, items: &[Expression], wanted: Space) -> Result<Typed> {
        let mut values = Vec::with_capacity(items.len());
        for item in items {
            let space = if let Node::List(row) = item.node() {
                Space::Euclidean(row.len())
            } else {
                self.space
            };
            values.push(self.check(item, space)?);
        }
        let first = values
            .first()
            .ok_or_else(|| Fault::new("this list is empty"))?;
        if first.ty() != Some(Type::Number) {
            return self.rows(values);
        }
        let number = |value| match value {
            Checked::Typed(
                number @ Typed {
                    ty: Type::Number, ..
                },
            ) => Ok(number),
            other => Err(other.is_not("a number, like the first entry")),
        };
        let numbers = values
            .into_iter()
            .map(number)
            .collect::<Result<Vec<Typed>>>()?;
        let space = if wanted == Space::Sequences {
            wanted
        } else {
            Space::euclidean(numbers.len())?
        };
        Ok(Typed::new(Op::List, numbers, Type::Vector(space)))
    }

    fn rows(&mut self, values: Vec<Checked>) -> Result<Typed> {
        let mut rows: Vec<Typed> = Vec::with_capacity(values.len());
        for value in values {
            if value.ty() == Some(Type::Number) {
                return Err(value.is_not("a row, like the first entry"));
            }
            let row = self.as_vector(value, self.space)?;
            if let Some((first, own)) = rows
                .first()
                .and_then(Typed::vector_space)
                .zip(row.vector_space())
                && first != own
            {
                return Err(row.fault(format!("this row is in {own}, but the first is in {first}")));
            }
            rows.push(row);
        }
        let ty = Type::Linear(
            rows[0].vector_space().unwrap_or(self.space),
            Space::Euclidean(rows.len()),
        );
        Ok(Typed::new(Op::Rows, rows, ty))
    }

    /// The product that is meant where `wanted` is.
    fn product(&self, name: &str, wanted: Space) -> Result<Space> {
        let second = self.frame.as_ref().and_then(|frame| frame.parts?.second);
        let found = [Some(wanted), self.x, Some(self.space), second]
            .into_iter()
            .flatten()
            .find(|space| !space.parts().is_empty());
        found.ok_or_else(|| {
            Fault::new(format!(
                "`{name}` needs a product of spaces, but this is {wanted}"
            ))
            .help("write space = [\"R^2\", \"l2\"]; in R^n, write x[1:2] and concat(u, v)")
        })
    }

    pub(super) fn part(&mut self, index: &Expression, wanted: Space) -> Result<Typed> {
        let (whole, number) = (self.product("part", wanted)?, self.constant(index)?);
        let place = (number as usize).wrapping_sub(1);
        let part = whole.parts().get(place).filter(|_| number.fract() == 0.0);
        let part = part.ok_or_else(|| {
            index
                .fault(format!("{whole} has no part {number}"))
                .help("parts are counted from 1")
        })?;
        Ok(Typed::new(
            Op::Pick(place..place + 1),
            [],
            Type::Linear(whole, *part),
        ))
    }

    /// A point from its parts, or an operator into a product from one for each part.
    pub(super) fn join(&mut self, arguments: &[Expression], wanted: Space) -> Result<Typed> {
        let whole = self.product("join", wanted)?;
        one_for_each_part("join", arguments, whole)?;
        let mut values = Vec::new();
        for (argument, &part) in arguments.iter().zip(whole.parts()) {
            values.push((self.check(argument, part)?, part));
        }
        let is_linear =
            |(value, _): &(Checked, Space)| matches!(value.ty(), Some(Type::Linear(..)));
        if let Some(Type::Linear(domain, _)) = values[0].0.ty()
            && values
                .iter()
                .all(|(value, part)| value.ty() == Some(Type::Linear(domain, *part)))
        {
            let operators = values
                .into_iter()
                .map(|(value, part)| self.as_linear(value, part));
            return Ok(Typed::new(
                Op::Stack,
                operators.collect::<Result<Vec<_>>>()?,
                Type::Linear(domain, whole),
            ));
        }
        if self.implied_x().is_none()
            && values.iter().any(is_linear)
            && !values.iter().all(is_linear)
        {
            return Err(
                Fault::new("`join` takes vectors or operators, but not some of each")
                    .help("a part of x is part(1) * x"),
            );
        }
        let places = (0..values.len()).map(|index| index..index + 1).collect();
        let vectors = values
            .into_iter()
            .map(|(value, part)| self.as_vector_in(value, part));
        Ok(Typed::new(
            Op::Assemble(places),
            vectors.collect::<Result<Vec<_>>>()?,
            Type::Vector(whole),
        ))
    }

    /// `v[first:last]`.
    pub(super) fn slice(
        &mut self,
        vector: &Expression,
        [first, last]: [&Expression; 2],
    ) -> Result<Typed> {
        let (entries, space) = self.vector(vector, self.x.unwrap_or(self.space))?;
        let n = space.dimension().ok_or_else(|| {
            vector.fault(format!(
                "slices are of R^n, but this is a vector of {space}"
            ))
        })?;
        let mut bound = |bound: &Expression| match bound.node() {
            Node::Name(name) if name == "end" => Ok(n as f64),
            _ => self.constant(bound),
        };
        let (from, to) = (bound(first)?, bound(last)?);
        if from < 1.0 || from > to || to > n as f64 || from.fract() != 0.0 || to.fract() != 0.0 {
            return Err(
                Fault::new(format!("a vector of R^{n} has no entries {from} to {to}"))
                    .at(first.span_to(last))
                    .help("entries are counted from 1, and both ends are included"),
            );
        }
        let places = from as usize - 1..to as usize;
        let ty = Type::Linear(space, Space::Euclidean(places.len()));
        applied(Typed::new(Op::Pick(places), [], ty), entries)
    }

    /// A number among the arguments is one entry.
    pub(super) fn concatenation(
        &mut self,
        arguments: &[Expression],
        wanted: Space,
    ) -> Result<Typed> {
        let (mut places, mut vectors, mut total) = (Vec::new(), Vec::new(), 0);
        for argument in arguments {
            let value = self.check(argument, Space::Euclidean(wanted.dimension().unwrap_or(1)))?;
            let value = self.settle(value, Space::Euclidean(1))?;
            let vector = self.as_vector(value.into(), Space::Euclidean(1))?;
            let space = vector.vector_space().unwrap_or(wanted);
            let length = space.dimension().ok_or_else(|| {
                argument.fault(format!(
                    "`concat` takes vectors of R^n, but this is one of {space}"
                ))
            })?;
            places.push(total..total + length);
            vectors.push(vector);
            total += length;
        }
        Ok(Typed::new(
            Op::Assemble(places.into()),
            vectors,
            Type::Vector(Space::euclidean(total)?),
        ))
    }

    /// The sets of `blocks`: one for each part of a product, or pairs of a length and a set.
    pub(super) fn blocks(
        &mut self,
        arguments: &[Expression],
        wanted: Space,
    ) -> Result<(Vec<Typed>, Type)> {
        if !wanted.parts().is_empty() {
            one_for_each_part("blocks", arguments, wanted)?;
            let sets = arguments
                .iter()
                .zip(wanted.parts())
                .map(|(set, &part)| self.set(set, part));
            return Ok((sets.collect::<Result<_>>()?, Type::Set(wanted)));
        }
        let (pairs, []) = arguments.as_chunks::<2>() else {
            return Err(Fault::new("`blocks` takes pairs of a length and a set"));
        };
        let (mut sets, mut total) = (Vec::new(), 0);
        for [length, set] in pairs {
            let count = self.constant(length)?;
            sets.push(self.set(set, block(count).at(length.span)?)?);
            total += count as usize;
        }
        Ok((sets, Type::Set(Space::euclidean(total)?)))
    }

    /// The sizes and the totals of a product of simplices. One total may serve them all.
    pub(super) fn simplices(
        &mut self,
        sizes: &Expression,
        totals: &Expression,
    ) -> Result<(Vec<Typed>, Type)> {
        let (lengths, space) = self.vector(sizes, Space::Euclidean(1))?;
        let lengths = self.simplifier.stored(&lengths)?;
        let mut total = 0;
        for (_, length) in lengths.values(0) {
            total += block(length).map(|_| length as usize).at(sizes.span)?;
        }
        Ok((
            vec![Typed::point(lengths), self.vector_in(totals, space)?],
            Type::Set(Space::euclidean(total)?),
        ))
    }
}
