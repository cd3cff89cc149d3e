//! Tables of a given shape: random ones, and those of MATLAB. Like a loaded table, each is a leaf of
//! the typed tree.

use super::{Checked, Checker, calls};
use crate::model::expression::{Builtin, Expression};
use crate::model::fault::{At, Fault, Result, Span};
use crate::model::limits;
use crate::model::space::Space;
use crate::model::table::{Matrix, Readings};
use crate::model::typed::{Op, Typed};
use crate::model::types::Type;
use crate::numeric::{memory, random::Random};
use ndarray::{Array1, Array2};
use std::sync::Arc;

impl Checker {
    /// ℝⁿ for the n of an expression.
    pub(crate) fn euclidean(&mut self, dimension: &Expression) -> Result<Space> {
        let n = self.constant(dimension)?;
        if n.fract() != 0.0 {
            return Err(dimension.fault(format!("a dimension is a whole number, but this is {n}")));
        }
        Space::euclidean(n as usize).at(dimension.span)
    }

    /// A matrix that is filled row by row. One number alone makes it square, and a row or a column is
    /// a vector where one is wanted.
    fn table(
        &mut self,
        shape: &[Expression],
        entry: impl FnMut() -> f64,
        wanted: Space,
    ) -> Result<Checked> {
        let mut size = |size: &Expression| {
            self.euclidean(size)
                .map(|space| space.dimension().unwrap_or(0))
        };
        let (rows, columns) = (size(&shape[0])?, size(&shape[shape.len() - 1])?);
        if rows * columns > limits::ENTRIES {
            return Err(Fault::new(format!(
                "this matrix has more entries than the limit of {}",
                limits::ENTRIES
            )));
        }
        memory::ensure_numbers("this matrix", rows * columns)?;
        let matrix = Matrix::dense(Array2::from_shape_simple_fn((rows, columns), entry));
        let table = Checked::Table(Arc::new(Readings::given(matrix)), None);
        if rows.min(columns) > 1 {
            self.as_linear(table, wanted).map(Into::into)
        } else {
            Ok(table)
        }
    }

    /// `zeros` and `ones`. Without a shape they are vectors of the space.
    pub(super) fn filled(
        &mut self,
        value: f64,
        shape: &[Expression],
        wanted: Space,
    ) -> Result<Checked> {
        if shape.is_empty() {
            return Ok(Typed::number(value)
                .under(Op::Spread, Type::Vector(wanted))
                .into());
        }
        self.table(shape, || value, wanted)
    }

    /// The words for a place: those of the call of a named function around it, if there is one, then
    /// the key or the definition that it stands in, and its distance from the start of that.
    pub(super) fn site(&self, at: Span) -> Vec<u64> {
        let (name, start) = &self.owner;
        let call = self.functions.call.iter().flat_map(|call| &call.site);
        call.copied()
            .chain(name.bytes().map(u64::from))
            .chain([at.0.wrapping_sub(*start) as u64])
            .collect()
    }

    /// The generator of a call. Its seed comes from the model's, from the key or the definition that
    /// the call stands in, and from its place there. A call with no place takes its number instead.
    fn generator(&mut self, (call, serial): (&Expression, usize)) -> Random {
        let words: Vec<u64> = match call.span {
            Some(span) => {
                let mut words = self.site(span);
                words.extend((serial > 0).then_some(serial as u64));
                words
            }
            None => {
                let known = self.draws.iter().position(|draw| draw.is(call));
                let number = known.unwrap_or_else(|| {
                    self.draws.push(call.clone());
                    self.draws.len() - 1
                });
                vec![number as u64]
            }
        };
        Random::new(
            words
                .into_iter()
                .fold(self.seed, |seed, word| Random::new(seed).bits() ^ word),
        )
    }

    /// `spikes` or `randperm`. The places are the first of a shuffle by Fisher and Yates.
    fn random_places(
        &mut self,
        builtin: Builtin,
        arguments: &[Expression],
        call: (&Expression, usize),
        wanted: Space,
    ) -> Result<Typed> {
        let space = if builtin == Builtin::Spikes {
            wanted
        } else {
            self.euclidean(&arguments[0])?
        };
        let n = space.entries().ok_or_else(|| {
            Fault::new(format!(
                "`spikes` makes a vector of R^n or a matrix, not one of {space}"
            ))
        })?;
        let last = &arguments[arguments.len() - 1];
        let count = self.constant(last)?;
        if count.fract() != 0.0
            || count < f64::from(builtin == Builtin::Permutation)
            || count > n as f64
        {
            return Err(last.fault(format!(
                "there are {n} places, so {count} different ones cannot be drawn"
            )));
        }
        let mut random = self.generator(call);
        let mut places: Vec<usize> = (0..n).collect();
        for i in 0..count as usize {
            places.swap(
                i,
                (i + (random.share() * (n - i) as f64) as usize).min(n - 1),
            );
        }
        places.truncate(count as usize);
        if builtin == Builtin::Permutation {
            return Ok(Typed::point(
                places
                    .into_iter()
                    .map(|place| (place + 1) as f64)
                    .collect::<Array1<f64>>(),
            ));
        }
        let mut entries = Array1::zeros(n);
        places
            .into_iter()
            .for_each(|place| entries[place] = if random.share() < 0.5 { -1.0 } else { 1.0 });
        Ok(match space {
            Space::Matrices(rows, columns) => {
                Typed::point(Array2::from_shape_fn((rows, columns), |(i, j)| {
                    entries[i * columns + j]
                }))
            }
            _ => Typed::point(entries),
        })
    }

    /// `uniform` or `normal`, with a shape or as a vector of the space.
    pub(super) fn random(
        &mut self,
        builtin: Builtin,
        arguments: &[Expression],
        call: (&Expression, usize),
        wanted: Space,
    ) -> Result<Checked> {
        calls::count(builtin, arguments)?;
        if self.frame.is_some() && self.x.is_some() {
            self.simplifier.note(format!(
                "`{}` is drawn once, and has the same numbers in every iteration",
                builtin.name()
            ));
        }
        if matches!(builtin, Builtin::Spikes | Builtin::Permutation) {
            return self
                .random_places(builtin, arguments, call, wanted)
                .map(Into::into);
        }
        let (name, is_uniform) = (builtin.name(), builtin == Builtin::Uniform);
        let (a, b) = (self.constant(&arguments[0])?, self.constant(&arguments[1])?);
        if is_uniform && (a > b || !(b - a).is_finite()) {
            return Err(Fault::new(
                "`uniform` needs two finite bounds, the lower first",
            ));
        }
        if !is_uniform && (b < 0.0 || !(a + b).is_finite()) {
            return Err(Fault::new(
                "`normal` needs a finite mean, and a finite deviation that is not negative",
            ));
        }
        if arguments.len() == 2 {
            self.sizes.watch(&self.owner.0);
        }
        let mut random = self.generator(call);
        let draw = move || {
            if is_uniform {
                a + (b - a) * random.share()
            } else {
                a + b * random.normal()
            }
        };
        match (&arguments[2..], wanted) {
            ([], Space::Euclidean(n)) => {
                Ok(Typed::point(Array1::from_shape_simple_fn(n, draw)).into())
            }
            ([], Space::Matrices(rows, columns)) => {
                Ok(Typed::point(Array2::from_shape_simple_fn((rows, columns), draw)).into())
            }
            ([], _) => Err(Fault::new(format!(
                "`{name}` draws the entries of R^n, and makes no vector of {wanted}"
            ))
            .help(format!("give it a shape, as in {name}(0, 1, 10, 1)"))),
            ([_], _) => Err(Fault::new("a shape has rows and columns")
                .help(format!("a vector of length m is {name}(a, b, m, 1)"))),
            (shape, _) => self.table(shape, draw, wanted),
        }
    }
}
