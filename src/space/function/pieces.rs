//! The pieces of a function, stored end to end, and the passes over them. A pass allocates nothing
//! for a piece.

use super::lanes::{self, Chunk, LANES, ONE, TABLES, chunk, load};
use super::legendre;
use super::piece::{LegendrePiece, SHARES, map_onto};
use crate::numeric::root_of;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

/// The chunks of the longest stored series.
const STORED_CHUNKS: usize = legendre::LONGEST / LANES;

/// A piece has about this many coefficients near the threshold at which they are dropped.
const NEAR_THRESHOLD: f64 = 4.0;

/// In order and without gaps.
#[derive(Debug, Default)]
pub(super) struct PiecewiseLegendre {
    /// Each break, with the number of chunks before it.
    breaks: Vec<(f64, usize)>,
    chunks: Vec<Chunk>,
}

/// One stored piece.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) c: &'a [Chunk],
}

/// A part under this share of a long series is taken from a window of that width, on which the
/// series is short.
const WINDOW: f64 = 1.0 / 48.0;

/// Room for the series of the parts of one function's pieces, which are asked for from left to
/// right.
pub(super) struct RestrictionBuffer {
    part: [Chunk; STORED_CHUNKS],
    window: [Chunk; STORED_CHUNKS],
    /// The ends of the window, and its chunks.
    span: (f64, f64, usize),
}

impl RestrictionBuffer {
    #[inline]
    pub(super) fn new() -> Self {
        Self {
            part: [[0.0; LANES]; STORED_CHUNKS],
            window: [[0.0; LANES]; STORED_CHUNKS],
            span: (0.0, 0.0, 0),
        }
    }

    /// The series of a part. Breaks crowd where crossings have moved, so one window serves many
    /// parts.
    #[inline(never)]
    fn restrict(&mut self, whole: View, from: f64, to: f64) -> &[Chunk] {
        let width = WINDOW * whole.width();
        let is_narrow = whole.c.len() > 1 && to - from < 0.5 * width;
        if is_narrow
            && !(whole.from <= self.span.0
                && self.span.0 <= from
                && to <= self.span.1
                && self.span.1 <= whole.to)
        {
            let end = whole.to.min(from + width);
            self.span = (
                from,
                end,
                whole.restrict_into((from, end), &mut self.window),
            );
        }
        let source = if is_narrow {
            View {
                from: self.span.0,
                to: self.span.1,
                c: &self.window[..self.span.2],
            }
        } else {
            whole
        };
        let len = source.restrict_into((from, to), &mut self.part);
        &self.part[..len]
    }
}

impl<'a> View<'a> {
    #[inline(always)]
    pub(super) fn width(self) -> f64 {
        self.to - self.from
    }

    pub(super) fn at(self, t: f64) -> f64 {
        legendre::value(
            lanes::used(self.c),
            map_onto((self.from, self.to), (t, t)).1,
        )
    }

    /// The root mean square.
    pub(super) fn size(self) -> f64 {
        crate::numeric::kernel::norm(self.c.as_flattened())
    }

    /// The same polynomial on a part of its interval.
    #[inline(always)]
    pub(super) fn part(self, from: f64, to: f64, spare: &'a mut RestrictionBuffer) -> Self {
        if (from, to) == (self.from, self.to)
            || matches!(self.c, [[_, rest @ ..]] if *rest == [0.0; LANES - 1])
        {
            return Self { from, to, ..self };
        }
        Self {
            from,
            to,
            c: spare.restrict(self, from, to),
        }
    }

    /// Writes the series of a part, and returns the number of its chunks that are above rounding.
    #[inline]
    fn restrict_into(self, part: (f64, f64), out: &mut [Chunk]) -> usize {
        let out = &mut out[..self.c.len()];
        lanes::compose(
            lanes::used(self.c),
            &ONE,
            map_onto((self.from, self.to), part),
            out,
        );
        let least = super::lanes::BLUR * crate::numeric::kernel::largest(&out[0]);
        out[1..]
            .iter()
            .rposition(|c| c.iter().any(|c| c.abs() > least))
            .map_or(1, |last| last + 2)
    }

    pub(super) fn owned(self) -> LegendrePiece {
        LegendrePiece {
            from: self.from,
            to: self.to,
            c: lanes::used(self.c).into(),
        }
    }
}

impl Clone for PiecewiseLegendre {
    fn clone(&self) -> Self {
        Self {
            breaks: self.breaks.clone(),
            chunks: self.chunks.clone(),
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.breaks.clone_from(&source.breaks);
        self.chunks.clone_from(&source.chunks);
    }
}

impl FromIterator<LegendrePiece> for PiecewiseLegendre {
    fn from_iter<I: IntoIterator<Item = LegendrePiece>>(all: I) -> Self {
        let mut pieces = Self::default();
        for piece in all {
            pieces
                .breaks
                .extend(pieces.breaks.is_empty().then_some((piece.from, 0)));
            pieces.chunks.extend(
                piece
                    .c
                    .chunks(LANES)
                    .map(|c| std::array::from_fn(|i| c.get(i).copied().unwrap_or(0.0))),
            );
            pieces.close(piece.to);
        }
        pieces
    }
}

/// Runs a block for each pair of parts of two functions of one interval, each cut at the other's
/// breaks too.
///
/// It is a macro so that the block is compiled for the instruction set around it.
macro_rules! side_by_side {
    ($p:ident in $a:expr, $q:ident in $b:expr => $body:block) => {{
        let mut i = 0;
        let mut j = 0;
        let mut ours = RestrictionBuffer::new();
        let mut theirs = RestrictionBuffer::new();
        while i < $a.len() && j < $b.len() {
            let (p, q) = ($a.get(i), $b.get(j));
            let from = if p.from > q.from { p.from } else { q.from };
            let to = if p.to < q.to { p.to } else { q.to };
            i += usize::from(p.to == to);
            j += usize::from(q.to == to);
            let $p = p.part(from, to, &mut ours);
            let $q = q.part(from, to, &mut theirs);
            $body
        }
    }};
}
pub(super) use side_by_side;

impl PiecewiseLegendre {
    /// No pieces yet, with room for about as many as `like` has.
    pub(super) fn starting_like(like: &Self) -> Self {
        /// An operation adds a few breaks.
        const MORE: usize = 16;
        let mut breaks = Vec::with_capacity(like.breaks.len() + MORE);
        breaks.push(like.breaks[0]);
        Self {
            breaks,
            chunks: Vec::with_capacity(like.chunks.len() + like.len() / 2 + MORE),
        }
    }

    /// Ends a piece with the chunks that were added since the last.
    #[inline(always)]
    fn close(&mut self, to: f64) {
        self.breaks.push((to, self.chunks.len()));
    }

    #[inline(always)]
    pub(super) fn push(&mut self, piece: View) {
        for chunk in piece.c {
            self.chunks.push(*chunk);
        }
        self.close(piece.to);
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.breaks.len() - 1
    }

    /// The room that the coefficients take, which is at least their number.
    pub(super) fn padded_count(&self) -> usize {
        self.chunks.len() * LANES
    }

    #[inline(always)]
    pub(super) fn get(&self, i: usize) -> View<'_> {
        let [(from, first), (to, end)] = [self.breaks[i], self.breaks[i + 1]];
        View {
            from,
            to,
            c: &self.chunks[first..end],
        }
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = View<'_>> + Clone {
        (0..self.len()).map(|i| self.get(i))
    }

    pub(super) fn interval(&self) -> (f64, f64) {
        (self.breaks[0].0, self.breaks[self.len()].0)
    }

    /// The position of the piece that holds t: at a break the one on the right.
    pub(super) fn find(&self, t: f64) -> usize {
        self.breaks[1..self.len()].partition_point(|&(end, _)| end <= t)
    }

    pub(super) fn scale(&mut self, factor: f64) {
        crate::numeric::kernel::update(self.chunks.as_flattened_mut(), [], move |c, []| factor * c);
    }

    /// The integral of the product, or with `gaps` of the squared difference.
    pub(super) fn inner(&self, other: &Self, gaps: bool) -> f64 {
        dispatch!(Level::new(), simd => {
            let mut sum = f64x8::splat(simd, 0.0);
            side_by_side!(p in self, q in other => {
                for i in 0..p.c.len().max(q.c.len()) {
                    let a = chunk(simd, p.c, i);
                    let b = chunk(simd, q.c, i);
                    sum += if gaps { (a - b) * (a - b) } else { a * b } * p.width();
                }
            });
            sum.reduce_sum()
        })
    }

    pub(super) fn norm(&self) -> f64 {
        let square = dispatch!(Level::new(), simd => {
            let mut sum = f64x8::splat(simd, 0.0);
            for &[(from, first), (to, end)] in self.breaks.array_windows() {
                for c in &self.chunks[first..end] {
                    sum += load(simd, c) * load(simd, c) * (to - from);
                }
            }
            sum.reduce_sum()
        });
        root_of(square, || {
            self.iter().map(|piece| piece.size() * piece.width().sqrt())
        })
    }

    /// a · self + b · other.
    pub(super) fn combination(&self, a: f64, b: f64, other: &Self) -> Self {
        let mut out = Self::starting_like(if self.len() > other.len() {
            self
        } else {
            other
        });
        dispatch!(Level::new(), simd => side_by_side!(p in self, q in other => {
            for i in 0..p.c.len().max(q.c.len()) {
                out.chunks.push((chunk(simd, p.c, i) * a + chunk(simd, q.c, i) * b).to_array());
            }
            out.close(p.to);
        }));
        out
    }

    pub(super) fn product(&self, other: &Self) -> Self {
        let mut out = Self::starting_like(if self.len() > other.len() {
            self
        } else {
            other
        });
        side_by_side!(p in self, q in other => {
            let a = lanes::used(p.c);
            let b = lanes::used(q.c);
            let first = out.chunks.len();
            out.chunks.resize(first + (a.len() + b.len() - 1).div_ceil(LANES), [0.0; LANES]);
            let (short, long) = if a.len() <= b.len() { (a, q.c) } else { (b, p.c) };
            lanes::compose(short, long, (1.0, 0.0), &mut out.chunks[first..]);
            out.close(p.to);
        });
        out
    }

    /// The integral from the left end to t; or, if `backward`, from t to the right end.
    pub(super) fn antiderivative(&self, backward: bool) -> Self {
        let tables = &*TABLES;
        let mut out = Self::starting_like(self);
        let half = if backward { -0.5 } else { 0.5 };
        dispatch!(Level::new(), simd => for i in 0..self.len() {
            let piece = self.get(i);
            tables.push_integral(simd, piece.c, half * piece.width(), &mut out.chunks);
            out.close(piece.to);
        });
        // The sum is compensated, since there may be thousands of pieces.
        let mut before = 0.0;
        let mut lost = 0.0;
        for i in (0..self.len()).map(|i| if backward { self.len() - 1 - i } else { i }) {
            let whole = self.get(i).width() * self.get(i).c[0][0];
            out.chunks[out.breaks[i].1][0] += before + (lost + 0.5 * whole);
            let sum = crate::numeric::double::Double::sum(before, whole);
            before = sum.high;
            lost += sum.low;
        }
        out
    }

    /// Sets to 0 the coefficients that are too small to matter beside `allowance`, a norm, and
    /// drops the chunks that are left empty. Returns the norm of what was dropped, and the most
    /// chunks that a piece has left.
    pub(super) fn chop(&mut self, allowance: f64) -> (f64, usize) {
        let (a, b) = self.interval();
        let scale = allowance.recip();
        // A piece may lose its share, in each of the few coefficients that lie near the threshold.
        let least = (NEAR_THRESHOLD * SHARES).recip();
        let per_width = (NEAR_THRESHOLD * (b - a)).recip();
        let mut first = 0;
        let mut kept = 0;
        let mut longest = 1;
        let square = dispatch!(Level::new(), simd => {
            let zero = f64x8::splat(simd, 0.0);
            let mut dropped = f64x8::splat(simd, 0.0);
            for i in 1..self.breaks.len() {
                let width = self.breaks[i].0 - self.breaks[i - 1].0;
                let end = self.breaks[i].1;
                let start = kept;
                let limit = if width * per_width > least { width * per_width } else { least };
                let mut len = 1;
                for at in first..end {
                    let c = load(simd, &self.chunks[at]);
                    let loss = (c * scale) * (c * scale) * width;
                    let is_small = loss.simd_lt(limit);
                    dropped += is_small.select(loss, zero);
                    self.chunks[start + at - first] = is_small.select(zero, c).to_array();
                    len = if is_small.all_true() { len } else { at - first + 1 };
                }
                first = end;
                kept = start + len;
                longest = longest.max(len);
                self.breaks[i].1 = kept;
            }
            dropped.reduce_sum()
        });
        self.chunks.truncate(kept);
        (square.sqrt() * allowance, longest)
    }

    /// The same function, cut at the breaks of `other` too. Parts that an `earlier` copy has are
    /// taken from it.
    pub(super) fn refined(&self, other: &Self, earlier: &Self) -> Self {
        let mut out = Self::starting_like(earlier);
        let mut spare = RestrictionBuffer::new();
        let mut i = 0;
        let mut j = 0;
        let mut known = 0;
        let mut from = self.breaks[0].0;
        while i < self.len() && j < other.len() {
            let piece = self.get(i);
            let end = other.breaks[j + 1].0;
            let to = if piece.to < end { piece.to } else { end };
            while earlier.breaks[known + 1].0 <= from {
                known += 1;
            }
            match earlier.get(known) {
                same if (same.from, same.to) == (from, to) => out.push(same),
                _ => out.push(piece.part(from, to, &mut spare)),
            }
            i += usize::from(piece.to == to);
            j += usize::from(end == to);
            from = to;
        }
        out
    }
}
