//! Clamping: find the crossings, break there, and take the bound where it wins.

use super::Function;
use super::legendre;
use super::piece::{Piece, overlay};

/// Runs along a piece: where each ends, and whether the margin is negative on it.
#[derive(Default)]
struct Runs(Vec<(f64, Option<bool>)>);

impl Runs {
    /// Adds a run. One whose sign does not matter, given as `None`, joins its neighbour.
    fn push(&mut self, to: f64, negative: Option<bool>) {
        match self.0.last_mut() {
            Some(last) if negative.is_none() || last.1.is_none() || last.1 == negative => {
                *last = (to, last.1.or(negative))
            }
            _ => self.0.push((to, negative)),
        }
    }

    /// Halves `margin` until each part has one sign, or is monotone, or has a norm under `slack`.
    fn scan(&mut self, mut margin: Piece, slack: f64, noise: f64) {
        legendre::chop(&mut margin.c, 0.1 * noise);
        let c = &margin.c;
        if c[0].abs() > legendre::size_bound(c, 1) {
            return self.push(margin.to, Some(c[0] < 0.0));
        }
        if margin.norm() <= slack {
            return self.push(margin.to, None);
        }
        let slope = |k: usize| c[k].abs() * legendre::end_slope(k);
        if slope(1) > (2..c.len()).map(slope).sum() {
            return self.cross(&margin, slack);
        }
        match margin.halves() {
            Some(halves) => halves.into_iter().for_each(|half| self.scan(half, slack, noise)),
            None => self.push(margin.to, None),
        }
    }

    /// The runs of a monotone margin.
    fn cross(&mut self, margin: &Piece, slack: f64) {
        let (first, last) = (margin.at(margin.from), margin.at(margin.to));
        if (first < 0.0) == (last < 0.0) {
            return self.push(margin.to, Some(first < 0.0));
        }
        let (mut low, mut high) = (margin.from, margin.to);
        for _ in 0..54 {
            let middle = f64::midpoint(low, high);
            *(if (margin.at(middle) < 0.0) == (first < 0.0) { &mut low } else { &mut high }) = middle;
        }
        for (end, from, to) in [(first, margin.from, high), (last, high, margin.to)] {
            self.push(to, (end.abs() * (to - from).sqrt() > slack).then_some(end < 0.0));
        }
    }
}

impl Function {
    /// Raises self to `bound` if `side` is 1, and lowers it to `bound` if `side` is −1.
    pub(super) fn enforce(&mut self, bound: &Self, side: f64) {
        if self.interval() != bound.interval() || !(self.size() + bound.size()).is_finite() {
            return self.spoil();
        }
        let (mut pieces, mut changed) = (Vec::with_capacity(self.pieces.len() + 2), false);
        for [x, limit] in overlay(&self.pieces, &bound.pieces) {
            let mut margin = x.clone().into_owned();
            legendre::add(&mut margin.c, -1.0, &limit.c);
            margin.c.iter_mut().for_each(|c| *c *= side);
            let (noise, mut runs) = (2.0 * f64::EPSILON * (x.size() + limit.size()), Runs::default());
            runs.scan(margin, noise * x.width().sqrt(), noise);
            let mut from = x.from;
            for (to, negative) in runs.0 {
                changed |= negative == Some(true);
                if to > from {
                    pieces.push(if negative == Some(true) { &limit } else { &x }.part(from, to).into_owned());
                }
                from = to;
            }
        }
        if changed {
            self.pieces = pieces;
            self.inherit(1.0, bound);
            self.settle(true);
        }
    }
}
