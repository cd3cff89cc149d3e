//! A piecewise polynomial as it looks on the cells of a dyadic grid.

use super::lanes;
use super::legendre::{self, Series};
use super::piece::{LegendrePiece, map_onto};
use super::pieces::PiecewiseLegendre;
use std::collections::HashMap;
use std::sync::Arc;

/// The largest index of a cell. Floats place its ends to about 1/16 of its width.
const LAST_INDEX: i64 = 1 << 48;

/// The number `index` of the cells that halving an interval `level` times gives, counted from its
/// left end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct DyadicCell {
    pub(super) level: i32,
    pub(super) index: i64,
}

impl DyadicCell {
    pub(super) const WHOLE: Self = Self { level: 0, index: 0 };

    pub(super) fn halves(self) -> [Self; 2] {
        [0, 1].map(|side| Self {
            level: self.level + 1,
            index: 2 * self.index + side,
        })
    }

    pub(super) fn ends(self, (a, b): (f64, f64)) -> (f64, f64) {
        let place = |index: i64| match index as f64 * 0.5_f64.powi(self.level) {
            1.0 => b,
            share => a + share * (b - a),
        };
        (place(self.index), place(self.index + 1))
    }

    /// Whether floats can still tell its halves apart.
    pub(super) fn has_halves(self, (a, b): (f64, f64)) -> bool {
        self.index.abs() as f64 + a.abs() / (b - a) * 2_f64.powi(self.level) < LAST_INDEX as f64
    }
}

/// The nearest polynomial on a cell, and the size of what it leaves.
#[derive(Debug)]
pub(super) struct CellProjection {
    pub(super) piece: LegendrePiece,
    /// The norm of the rest in L², and a bound on its norm in L¹.
    pub(super) rest: f64,
    pub(super) rest_mass: f64,
}

impl CellProjection {
    /// That of `parts` which fill an interval, on polynomials with `len` coefficients.
    pub(super) fn of(parts: &[&LegendrePiece], ends @ (from, to): (f64, f64), len: usize) -> Self {
        let mut c = Series::from_elem(0.0, len);
        match parts {
            [only] => c.iter_mut().zip(&only.c).for_each(|(c, own)| *c = *own),
            _ => parts.iter().for_each(|part| {
                lanes::extend(&part.c, map_onto(ends, (part.from, part.to)), &mut c)
            }),
        }
        let mut projection = Self {
            piece: LegendrePiece { from, to, c },
            rest: 0.0,
            rest_mass: 0.0,
        };
        for part in parts {
            let mut gap = if parts.len() == 1 {
                projection.piece.clone()
            } else {
                projection.piece.part(part.from, part.to)
            };
            legendre::add(&mut gap.c, -1.0, &part.c);
            projection.add_rest(gap.norm(), gap.size() * gap.width());
        }
        projection
    }

    fn add_rest(&mut self, rest: f64, rest_mass: f64) {
        self.rest = self.rest.hypot(rest);
        self.rest_mass += rest_mass;
    }
}

/// The projections of one function, each made when it is first asked for.
#[derive(Debug)]
pub(super) struct CellProjections {
    pieces: PiecewiseLegendre,
    /// The cell [`DyadicCell::WHOLE`]. The function may reach further.
    interval: (f64, f64),
    len: usize,
    known: HashMap<DyadicCell, Arc<CellProjection>>,
}

impl CellProjections {
    pub(super) fn new(pieces: PiecewiseLegendre, interval: (f64, f64), len: usize) -> Self {
        Self {
            pieces,
            interval,
            len,
            known: HashMap::new(),
        }
    }

    pub(super) fn on(&mut self, cell: DyadicCell) -> Arc<CellProjection> {
        if let Some(known) = self.known.get(&cell) {
            return known.clone();
        }
        let ends @ (from, to) = cell.ends(self.interval);
        let first = self.pieces.find(from);
        let last = self.pieces.find(to.next_down());
        // Through its halves, a cell with many pieces costs no more than one with two.
        let projection = if last > first + 1 && cell.has_halves(self.interval) {
            let halves = cell.halves().map(|half| self.on(half));
            let mut whole =
                CellProjection::of(&[&halves[0].piece, &halves[1].piece], ends, self.len);
            halves
                .iter()
                .for_each(|half| whole.add_rest(half.rest, half.rest_mass));
            whole
        } else {
            let part = |i: usize| {
                let piece = self.pieces.get(i).owned();
                piece.part(piece.from.max(from), piece.to.min(to))
            };
            let parts: Vec<LegendrePiece> = (first..=last).map(part).collect();
            CellProjection::of(&parts.iter().collect::<Vec<_>>(), ends, self.len)
        };
        self.known.entry(cell).or_insert(projection.into()).clone()
    }
}
