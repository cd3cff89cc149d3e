//! Taking vectors apart and putting them together: `part`, `join`, `blocks`, slices and `concat`.

use crate::file::expr::{Compiler, Expr, Kind};
use crate::model::code::instruction::Operation;
use crate::model::code::number::Number;
use crate::model::fault::{At, Fault, Result};
use crate::model::simplify::value::{Lazy, LinearMap, Region, Value};
use crate::model::space::Space;
use crate::model::space::by_parts::{Each, Pick, Stack};
use crate::model::space::lift;
use crate::set::{Blocks, Simplex};
use std::ops::Range;
use std::sync::Arc;

impl LinearMap {
    /// x ↦ (A₁x, A₂x, …), for one or more operators with one domain.
    pub fn stack(maps: &[Self]) -> Self {
        let range = Space::product(&maps.iter().map(|map| map.range).collect::<Vec<Space>>());
        let stack = Stack {
            operators: maps.iter().map(|map| map.operator.clone()).collect(),
            range,
            term: Default::default(),
        };
        Self {
            parts: maps.iter().map(|map| map.parts).sum(),
            ..Self::new(Arc::new(stack), maps[0].domain, range)
        }
    }
}

impl Compiler {
    fn pick(&self, places: Range<usize>, whole: Space, part: Space) -> Result<LinearMap> {
        Ok(LinearMap::new(
            Arc::new(Pick {
                places,
                zeros: [self.zero(whole)?, self.zero(part)?],
            }),
            whole,
            part,
        ))
    }

    /// The product that is meant where `wanted` is.
    fn product(&self, name: &str, wanted: Space) -> Result<Space> {
        let second = self.frame.as_ref().and_then(|frame| frame.parts?.second);
        let found = [wanted]
            .into_iter()
            .chain(self.x)
            .chain([self.settings.space])
            .chain(second)
            .find(|space| !space.parts().is_empty());
        found.ok_or_else(|| {
            Fault::new(format!(
                "`{name}` needs a product of spaces, but this is {wanted}"
            ))
            .help("write space = [\"R^2\", \"l2\"]; in R^n, write x[1:2] and concat(u, v)")
        })
    }

    pub(crate) fn part(&mut self, index: &Expr, wanted: Space) -> Result<Value> {
        let (whole, number) = (self.product("part", wanted)?, self.constant(index)?);
        let place = (number as usize).wrapping_sub(1);
        let part = whole.parts().get(place).filter(|_| number.fract() == 0.0);
        let part = part.ok_or_else(|| {
            index
                .span
                .fault(format!("{whole} has no part {number}"))
                .help("parts are counted from 1")
        })?;
        self.pick(place..place + 1, whole, *part).map(Value::Linear)
    }

    fn one_for_each_part(name: &str, arguments: &[Expr], whole: Space) -> Result<()> {
        if arguments.len() == whole.parts().len() {
            return Ok(());
        }
        Err(Fault::new(format!(
            "`{name}` takes one argument for each part of {whole}, but has {} here",
            arguments.len()
        )))
    }

    /// The sum of some vectors, each put in its place among zeros.
    fn assemble(&mut self, pieces: Vec<(Range<usize>, Lazy)>, whole: Space) -> Result<Value> {
        let mut sum = Lazy::ruled(whole, Number::Constant(0.0));
        for (places, vector) in pieces {
            let spread = self.pick(places, whole, vector.space)?.adjoint().operator;
            let source = self.store(vector)?;
            sum = sum.plus(self.emit(Operation::Apply(spread, source, None), whole)?);
        }
        Ok(Value::Vector(sum))
    }

    /// A point from its parts, or an operator into a product from one for each part.
    pub(crate) fn join(&mut self, arguments: &[Expr], wanted: Space) -> Result<Value> {
        let whole = self.product("join", wanted)?;
        Self::one_for_each_part("join", arguments, whole)?;
        let (mut vectors, mut maps) = (Vec::new(), Vec::<LinearMap>::new());
        for (index, (argument, &part)) in arguments.iter().zip(whole.parts()).enumerate() {
            match self.compile(argument, part)? {
                Value::Linear(map)
                    if map.range == part && maps.iter().all(|first| first.domain == map.domain) =>
                {
                    maps.push(map.fixed()?)
                }
                value => vectors.push((
                    index..index + 1,
                    self.vector_in(value, part, argument.span)?,
                )),
            }
        }
        match (vectors.is_empty(), maps.is_empty()) {
            (true, _)
                if maps.iter().map(|map| map.parts).sum::<usize>()
                    > crate::model::limits::CHAIN =>
            {
                Err(Fault::new("this operator has more parts than the limit"))
            }
            (true, _) => Ok(Value::Linear(LinearMap::stack(&maps))),
            (_, true) => self.assemble(vectors, whole),
            _ => Err(
                Fault::new("`join` takes vectors or operators, but not some of each")
                    .help("a part of x is part(1) * x"),
            ),
        }
    }

    /// `blocks` in a product.
    pub(crate) fn product_of_sets(&mut self, arguments: &[Expr], whole: Space) -> Result<Region> {
        Self::one_for_each_part("blocks", arguments, whole)?;
        let regions = arguments
            .iter()
            .zip(whole.parts())
            .map(|(set, &part)| self.region(set, part))
            .collect::<Result<Vec<Region>>>()?;
        Ok(Region {
            space: whole,
            parts: 1 + regions.iter().map(|region| region.parts).max().unwrap_or(0),
            is_linear: regions.iter().all(|region| region.is_linear),
            is_box: regions.iter().all(|region| region.is_box),
            set: Arc::new(Each(
                regions
                    .into_iter()
                    .map(|region| region.set)
                    .collect::<Vec<_>>(),
            )),
        })
    }

    /// `v[first:last]`.
    pub(crate) fn slice(&mut self, [vector, first, last]: [&Expr; 3]) -> Result<Value> {
        let lazy = self.vector(vector, self.x.unwrap_or(self.settings.space))?;
        let n = lazy.space.dimension().ok_or_else(|| {
            vector.span.fault(format!(
                "slices are of R^n, but this is a vector of {}",
                lazy.space
            ))
        })?;
        let mut bound = |expr: &Expr| {
            if matches!(&expr.kind, Kind::Name(name) if name == "end") {
                Ok(n as f64)
            } else {
                self.constant(expr)
            }
        };
        let (from, to) = (bound(first)?, bound(last)?);
        if from < 1.0 || from > to || to > n as f64 || from.fract() != 0.0 || to.fract() != 0.0 {
            return Err(first
                .span
                .to(last.span)
                .fault(format!("a vector of R^{n} has no entries {from} to {to}"))
                .help("entries are counted from 1, and both ends are included"));
        }
        let places = from as usize - 1..to as usize;
        let map = self.pick(places.clone(), lazy.space, Space::Euclidean(places.len()))?;
        self.apply(&map, lazy, vector.span)
    }

    /// A number among the arguments is one entry.
    pub(crate) fn concatenation(&mut self, arguments: &[Expr], wanted: Space) -> Result<Value> {
        let (mut pieces, mut total) = (Vec::new(), 0);
        for argument in arguments {
            let value =
                self.compile(argument, Space::Euclidean(wanted.dimension().unwrap_or(1)))?;
            let value = self.settle_table(value, Space::Euclidean(1), argument.span)?;
            let vector = self.as_vector(value, Space::Euclidean(1), argument.span)?;
            let len = vector.space.dimension().ok_or_else(|| {
                argument.span.fault(format!(
                    "`concat` takes vectors of R^n, but this is one of {}",
                    vector.space
                ))
            })?;
            pieces.push((total..total + len, vector));
            total += len;
        }
        self.assemble(pieces, Space::euclidean(total)?)
    }

    /// A product of simplices. One total may serve them all.
    pub(crate) fn simplices(&mut self, sizes: &Expr, totals: &Expr) -> Result<Region> {
        let lengths = self
            .compile(sizes, Space::Euclidean(1))
            .and_then(|value| self.stored(value, Space::Euclidean(1), sizes.span))?;
        let (mut blocks, mut dimension) = (Blocks::new(), 0);
        for ((_, len), (_, total)) in lengths
            .values(0)
            .into_iter()
            .zip(self.fixed_vector(totals, lengths.space())?.values(0))
        {
            dimension += Space::euclidean(if len.fract() == 0.0 { len as usize } else { 0 })
                .map(|_| len as usize)
                .at(sizes.span)?;
            blocks = blocks.then(len as usize, Simplex::new(total).at(totals.span)?);
        }
        Ok(Region {
            set: lift::set(blocks),
            space: Space::euclidean(dimension)?,
            parts: 1,
            is_linear: true,
            is_box: false,
        })
    }
}
