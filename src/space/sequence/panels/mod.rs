//! Piecewise polynomial approximation of a sequence on a dyadic mesh of k, with one polynomial on
//! each cell for each residue of a period.
//!
//! Cells come from octaves by bisection, so a jump at k costs about log₂ k of them, and any two
//! meshes have a simple common refinement. A polynomial is stored by its values at Gauss–Lobatto
//! nodes. The weights are positive, so a norm is a sum of squares without cancellation, and a
//! termwise operation is applied node by node.

mod algebra;
pub(super) mod build;
pub(super) mod cell;
mod cesaro;
mod clamp;
pub(super) mod extrapolation;
pub(super) mod mesh;
pub(super) mod reindex;
pub(super) mod sample;
mod sum;

use super::class::SequenceClass;
use crate::error::Result;
use crate::numeric::block;
use crate::numeric::deadline;
use crate::numeric::lobatto::{NODES, NodeBlock};
use crate::numeric::memory;
use crate::numeric::{is_safe_square, max_abs, unit_scale};
use cell::{FAR_OFFSET, FAR_START, IndexCell, LAST_WHOLE, Place, Strand};
use mesh::Copies;
use std::sync::Arc;

/// The longest period. Each residue takes some 2,000 values, and this many take half the default
/// cap.
pub(super) const LONGEST_PERIOD: usize = 1024;

/// What errors call the vector that could not grow.
pub(super) const NAME: &str = "a sequence";

/// Asks for the time and the memory of this many blocks.
#[inline]
fn grow(blocks: usize) -> Result<()> {
    memory::grow(NAME, blocks * NODES)
}

/// Polynomials on cells that run from k = 1 to the end of a root cell. The terms after them are 0.
#[derive(Clone, Debug)]
pub(crate) struct Panels {
    class: SequenceClass,
    period: usize,
    cells: Arc<[IndexCell]>,
    /// Cell by cell, and within a cell by residue.
    blocks: Vec<NodeBlock>,
    /// The number of cells after the mesh was last built or coarsened.
    coarsened_len: usize,
    copies: Copies,
}

impl Panels {
    fn new(
        class: SequenceClass,
        period: usize,
        cells: Arc<[IndexCell]>,
        blocks: Vec<NodeBlock>,
    ) -> Self {
        Self {
            class,
            period,
            coarsened_len: cells.len(),
            cells,
            blocks,
            copies: Copies::default(),
        }
    }

    /// Other values on the same cells.
    fn with_blocks(&self, blocks: Vec<NodeBlock>) -> Self {
        Self {
            cells: self.cells.clone(),
            blocks,
            copies: Copies::default(),
            ..*self
        }
    }

    pub(crate) fn zero(class: SequenceClass) -> Self {
        Self::new(class, 1, Arc::new([]), Vec::new())
    }

    /// The result of an operation that failed or was cut short.
    #[cold]
    pub(crate) fn not_a_number(class: SequenceClass) -> Self {
        Self::plain(class, &[f64::NAN; NODES])
    }

    pub(crate) fn is_not_a_number(&self) -> bool {
        self.blocks.first().is_some_and(|block| block[0].is_nan())
    }

    /// The terms k ↦ `term(k)` up to n, followed by zeros, for an n as in [`plain`](Self::plain).
    pub(crate) fn tabulated(class: SequenceClass, n: u64, term: impl Fn(u64) -> f64) -> Self {
        if grow(2 * n as usize / NODES).is_err() {
            return Self::not_a_number(class);
        }
        let terms = (1..=n).map(|k| deadline::sample(|| term(k)));
        Self::plain(class, &terms.collect::<Vec<f64>>())
    }

    /// These terms, followed by zeros. Their number is a power of two, and fills at least one
    /// block.
    pub(crate) fn plain(class: SequenceClass, terms: &[f64]) -> Self {
        let blocks = terms.as_chunks::<NODES>().0.to_vec();
        let cell = |i: usize| IndexCell {
            far: false,
            start: (i * NODES) as f64,
            length: NODES as f64,
        };
        Self::new(class, 1, (0..blocks.len()).map(cell).collect(), blocks)
    }

    pub(crate) fn class(&self) -> SequenceClass {
        self.class
    }

    pub(crate) fn period(&self) -> usize {
        self.period
    }

    /// The number of stored values.
    pub(crate) fn len(&self) -> usize {
        self.blocks.len() * NODES
    }

    /// Each block with its strand.
    #[inline(always)]
    fn strands(&self) -> impl Iterator<Item = (Strand, &NodeBlock)> + Clone {
        let p = self.period;
        self.cells
            .iter()
            .flat_map(move |cell| (0..p).map(move |r| cell.strand(r, p)))
            .zip(&self.blocks)
    }

    /// The position of the cell that holds a place, or the number of cells if none does.
    #[inline]
    fn find(&self, place: Place) -> usize {
        self.cells.partition_point(|cell| cell.last() < place)
    }

    /// The stored value of a residue's polynomial at a place, whose k may be of another residue.
    pub(crate) fn stored(&self, place: Place, residue: usize) -> f64 {
        if matches!(place, Place::Far(w) if w < FAR_START) {
            let near = Place::nearest(place.index().float().min(LAST_WHOLE as f64));
            return self.stored(near, residue) * place.scale(self.class).float();
        }
        let i = self.find(place);
        let r = residue % self.period;
        self.cells.get(i).map_or(0.0, |cell| {
            cell.strand(r, self.period)
                .value(&self.blocks[i * self.period + r], place)
        })
    }

    /// Term k, from 1.
    pub(crate) fn at(&self, k: u64) -> f64 {
        let residue = (k % self.period as u64) as usize;
        if k <= LAST_WHOLE {
            return self.stored(Place::Whole(k), residue);
        }
        let place = Place::Far((k as f64 / FAR_OFFSET.exp2()).log2());
        self.stored(place, residue) / place.scale(self.class).float()
    }

    /// Σ xₖyₖ, or with `gaps` Σ (xₖ − yₖ)², for panels with the same mesh and period.
    fn quadrature(&self, other: &Self, gaps: bool) -> f64 {
        self.quadrature_over(0..self.blocks.len(), other, gaps)
    }

    /// The part of that sum from the given blocks, whose positions must rise.
    #[inline]
    fn quadrature_over(
        &self,
        blocks: impl DoubleEndedIterator<Item = usize>,
        other: &Self,
        gaps: bool,
    ) -> f64 {
        let p = self.period;
        let term = |at: usize| {
            let strand = if p == 1 {
                self.cells[at].strand(0, 1)
            } else {
                self.cells[at / p].strand(at % p, p)
            };
            (
                strand.measure(),
                &strand.rule.weights,
                [&self.blocks[at], &other.blocks[at]],
            )
        };
        // The far cells are usually the smallest, so adding them first reduces rounding.
        block::quadrature(blocks.rev().map(term), gaps)
    }

    /// The norm of the class. For weights it is the largest value at a node.
    pub(crate) fn norm(&self) -> f64 {
        let largest = || max_abs(self.blocks.as_flattened().iter().copied());
        if self.class == SequenceClass::Bounded {
            return largest();
        }
        let square = self.quadrature(self, false);
        if is_safe_square(square) {
            return square.sqrt();
        }
        let (largest, scale) = (largest(), unit_scale(largest()));
        if largest == 0.0 || !largest.is_finite() {
            return largest;
        }
        if grow(self.blocks.len()).is_err() {
            return f64::NAN;
        }
        let scaled = self.with_blocks(block::combination(&[(scale, &self.blocks)]));
        scaled.quadrature(&scaled, false).sqrt() / scale
    }

    /// The largest size of a term at a node of the near zone.
    pub(crate) fn largest_term(&self) -> f64 {
        let near = self.cells.partition_point(|cell| !cell.far);
        block::largest(&self.blocks[..near * self.period])
    }

    /// The norm of the terms after the n-th, where n is a power of two and at least one block.
    pub(crate) fn norm_beyond(&self, n: u64) -> f64 {
        self.with_only(|cell| cell.last() > Place::Whole(n)).norm()
    }

    /// The last place of the last cell.
    pub(crate) fn end(&self) -> Option<Place> {
        self.cells.last().map(|cell| cell.last())
    }

    /// A copy that is 0 on the cells that `keep` rejects.
    pub(crate) fn with_only(&self, keep: impl Fn(IndexCell) -> bool) -> Self {
        let block = |(strand, block): (Strand, &NodeBlock)| {
            if keep(strand.cell) {
                *block
            } else {
                [0.0; NODES]
            }
        };
        self.map_blocks(block).trimmed()
    }

    /// Other values on the same cells, each block from the old one and its strand.
    fn map_blocks(&self, block: impl Fn((Strand, &NodeBlock)) -> NodeBlock) -> Self {
        if grow(self.blocks.len()).is_err() {
            return Self::not_a_number(self.class);
        }
        let mut blocks = Vec::with_capacity(self.blocks.len());
        blocks.extend(self.strands().map(block));
        self.with_blocks(blocks)
    }

    /// A copy, or NaN if it cannot be had.
    pub(crate) fn copied(&self) -> Self {
        grow(self.blocks.len()).map_or_else(|_| Self::not_a_number(self.class), |()| self.clone())
    }

    /// Removes the trailing root cells on which the sequence is 0.
    fn trimmed(mut self) -> Self {
        let used = self
            .blocks
            .iter()
            .rposition(|block| block.iter().any(|&v| v != 0.0));
        let last = used.and_then(|i| {
            IndexCell::roots().find(|root| root.last() >= self.cells[i / self.period].last())
        });
        let count = last.map_or(0, |root| self.find(root.last()) + 1);
        if count < self.cells.len() {
            self.cells = self.cells[..count].into();
            self.blocks.truncate(count * self.period);
        }
        self
    }

    /// The number of leading terms that are stored explicitly, rounded down to a power of two.
    pub(crate) fn plain_terms(&self) -> u64 {
        let plain = self
            .cells
            .iter()
            .take_while(|cell| !cell.far && cell.length <= (NODES * self.period) as f64);
        plain
            .last()
            .map_or(0, |cell| 1 << (cell.end() as u64).ilog2())
    }
}
