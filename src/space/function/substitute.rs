//! A change of the variable.

use super::piece::LegendrePiece;
use super::{Function, construct, fit};
use crate::error::Result;
use crate::space::precision::Quality;

impl Function {
    /// The function that is `weight` · self on `source`, stretched over `target`, and 0 elsewhere.
    /// Either may run downward.
    pub(crate) fn stretched(&self, source: (f64, f64), target: (f64, f64), weight: f64) -> Self {
        let (a, b) = self.interval();
        let ratio = (target.1 - target.0) / (source.1 - source.0);
        let low = source.0.min(source.1);
        let high = source.0.max(source.1);
        let first = target.0.min(target.1);
        let last = target.0.max(target.1);
        let place = |s: f64| {
            if s == source.1 {
                target.1
            } else {
                (target.0 + ratio * (s - source.0)).clamp(first, last)
            }
        };
        let mut pieces = vec![
            LegendrePiece::constant(a, first, 0.0),
            LegendrePiece::constant(last, b, 0.0),
        ];
        let mut lost = 0.0_f64;
        for piece in (self.pieces.find(low)..=self.pieces.find(high.next_down()))
            .map(|i| self.pieces.get(i).owned())
        {
            let mut part = piece.part(piece.from.max(low), piece.to.min(high));
            part.c
                .iter_mut()
                .zip([1.0, ratio.signum()].into_iter().cycle())
                .for_each(|(c, sign)| *c *= weight * sign);
            let ends = [part.from, part.to].map(place);
            let width = ratio.abs() * part.width();
            let moved = LegendrePiece {
                from: ends[0].min(ends[1]),
                to: ends[0].max(ends[1]),
                c: part.c,
            };
            // Floats lie further apart where a narrow piece may land.
            lost = lost.hypot(moved.size() * (moved.width().sqrt() - width.sqrt()));
            pieces.push(moved);
        }
        pieces.retain(|piece| piece.width() > 0.0);
        pieces.sort_by(|p, q| p.from.total_cmp(&q.from));
        let mut quality = Quality::default().plus(weight * ratio.abs().sqrt(), self.quality);
        quality.error += lost;
        let mut function = Self::new(pieces.into_iter().collect(), quality);
        function.next_merge = self.next_merge;
        function.tidy();
        function
    }

    /// The function of `f`, which is made from self by an operator of about this norm, and is
    /// smooth between the `breaks`.
    pub(crate) fn refitted(
        &self,
        f: &dyn Fn(f64) -> f64,
        mut breaks: Vec<f64>,
        norm: f64,
    ) -> Result<Self> {
        let (a, b) = self.interval();
        breaks.retain(|&t| a < t && t < b);
        breaks.extend([a, b]);
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let quality = Quality {
            scale: 0.0,
            ..Quality::default().plus(norm, self.quality)
        };
        fit::fit(
            &|t| (f(t), 0.0),
            fit::Hints::new(&breaks, &[], construct::scan_for(&[self])),
            quality,
        )
    }
}
