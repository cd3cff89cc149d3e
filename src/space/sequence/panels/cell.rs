//! The dyadic mesh of the indices: places, cells, and the strands on which a sequence is one
//! polynomial.

use crate::numeric::lobatto::{LobattoRule, NODES, NodeBlock};
use crate::numeric::wide::Wide;
use crate::space::sequence::class::SequenceClass;
use std::f64::consts::LN_2;
use std::sync::LazyLock;

/// The last k of the near zone. Floats hold every whole number up to it.
pub(crate) const LAST_WHOLE: u64 = 1 << 53;

/// The far zone has the coordinate w, with k = 2^(w + `FAR_OFFSET`). The offset puts k = 2⁵³ at
/// w = 16, so that cells start at multiples of their length.
pub(crate) const FAR_OFFSET: f64 = 37.0;

/// The w at which the far zone starts, and the length of its first root cells. On each, the stored
/// value of 1/k falls by 2⁸, which one polynomial resolves.
pub(crate) const FAR_START: f64 = 16.0;

/// From this w on, each root cell is twice as long as the one before. The stored value of 1/k has
/// fallen below rounding by then, and what still matters varies slowly in w.
pub(crate) const DOUBLING_START: f64 = 128.0;

/// A sampled sequence is built at least up to this w, where k has passed the largest float. Later
/// root cells are added only if their norm matters.
pub(crate) const USUAL_END: f64 = 1024.0;

/// The last w, 2⁴⁰. It leaves a float twelve bits for the fraction of an octave.
pub(crate) const FAR_END: f64 = 1_099_511_627_776.0;

/// A far cell is not bisected once its length is this share of its w, since floats could hardly
/// separate the nodes of its halves.
const FINEST: f64 = 1024.0 * f64::EPSILON;

/// An index k. Places are ordered as their indices are.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Place {
    Whole(u64),
    /// An index of the far zone, by its coordinate w. The stored value is √k xₖ in ℓ², and xₖ for
    /// weights.
    Far(f64),
}

impl Place {
    /// The place nearest to a real k ≥ 1.
    pub(crate) fn nearest(k: f64) -> Self {
        if k <= LAST_WHOLE as f64 {
            Self::Whole(k.round() as u64)
        } else {
            Self::Far(k.log2() - FAR_OFFSET)
        }
    }

    pub(crate) fn index(self) -> Wide {
        match self {
            Self::Whole(k) => (k as f64).into(),
            Self::Far(w) => Wide::exp2(w) * FAR_OFFSET.exp2().into(),
        }
    }

    /// The stored value divided by the term: √k in the far zone of ℓ², and otherwise 1.
    pub(crate) fn scale(self, class: SequenceClass) -> Wide {
        match (self, class) {
            (Self::Far(w), SequenceClass::SquareSummable) => {
                Wide::exp2(0.5 * w) * (0.5 * FAR_OFFSET).exp2().into()
            }
            _ => 1.0.into(),
        }
    }
}

/// The k, or in the far zone the w, above `start` and up to `start + length`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct IndexCell {
    pub(crate) far: bool,
    pub(crate) start: f64,
    pub(crate) length: f64,
}

impl IndexCell {
    /// The root cells, in order: the first 32 terms, then octaves, then the far zone. Every other
    /// cell comes from one of them by bisection.
    pub(crate) fn roots() -> impl Iterator<Item = Self> {
        let first = Self {
            far: false,
            start: 0.0,
            length: NODES as f64,
        };
        std::iter::successors(Some(first), |cell| cell.next_root())
    }

    /// The root that follows the root in which this cell is the last.
    pub(crate) fn next_root(self) -> Option<Self> {
        let start = self.end();
        match self.far {
            false if start < LAST_WHOLE as f64 => Some(Self {
                far: false,
                start,
                length: start,
            }),
            false => Some(Self {
                far: true,
                start: FAR_START,
                length: FAR_START,
            }),
            true if start < DOUBLING_START => Some(Self {
                far: true,
                start,
                length: FAR_START,
            }),
            true => (start < FAR_END).then_some(Self {
                far: true,
                start,
                length: start,
            }),
        }
    }

    #[inline]
    pub(crate) fn end(self) -> f64 {
        self.start + self.length
    }

    /// The last place.
    #[inline]
    pub(crate) fn last(self) -> Place {
        if self.far {
            Place::Far(self.end())
        } else {
            Place::Whole(self.end() as u64)
        }
    }

    /// The place before the first.
    #[inline]
    pub(crate) fn before(self) -> Place {
        if self.far {
            Place::Far(self.start)
        } else {
            Place::Whole(self.start as u64)
        }
    }

    pub(crate) fn halves(self) -> [Self; 2] {
        let length = 0.5 * self.length;
        [self.start, self.start + length].map(|start| Self {
            start,
            length,
            ..self
        })
    }

    pub(crate) fn can_split(self) -> bool {
        self.length
            > if self.far {
                FINEST * self.start
            } else {
                NODES as f64
            }
    }

    pub(crate) fn is_root(self) -> bool {
        if self.far && self.start < DOUBLING_START {
            self.length == FAR_START
        } else {
            self.length >= self.start
        }
    }

    /// The cell whose halves are this one and `next`.
    pub(crate) fn joined(self, next: Self) -> Option<Self> {
        let whole = Self {
            length: 2.0 * self.length,
            ..self
        };
        (!self.is_root() && self.start % whole.length == 0.0 && whole.halves()[1] == next)
            .then_some(whole)
    }

    /// The k of this cell that leave `residue` on division by `period`.
    #[inline]
    pub(crate) fn strand(self, residue: usize, period: usize) -> Strand {
        let start = self.start as u64;
        let length = self.length as u64;
        let p = period as u64;
        let (first, count) = match (self.far, p) {
            (true, _) => (0, u64::MAX),
            (_, 1) => (start + 1, length),
            _ => {
                let skipped = (residue as u64 + p - (start + 1) % p) % p;
                (start + 1 + skipped, (length + p - 1 - skipped) / p)
            }
        };
        Strand {
            cell: self,
            residue,
            period,
            first,
            rule: LobattoRule::of(count),
        }
    }
}

/// The terms of one residue in one cell, which one block holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strand {
    pub(crate) cell: IndexCell,
    pub(crate) residue: usize,
    pub(crate) period: usize,
    /// The first k, in the near zone.
    pub(crate) first: u64,
    pub(crate) rule: &'static LobattoRule,
}

impl Strand {
    /// The factor that turns the mean of products of stored values into Σ xₖyₖ over the strand. In
    /// the far zone it comes from dk = k ln 2 dw.
    #[inline]
    pub(crate) fn measure(&self) -> f64 {
        if self.cell.far {
            self.cell.length * LN_2 / self.period as f64
        } else {
            self.rule.count as f64
        }
    }

    /// The norm of the strand if all its stored values are 1.
    #[inline]
    pub(crate) fn unit_norm(&self, class: SequenceClass) -> f64 {
        if class == SequenceClass::Bounded {
            1.0
        } else {
            self.measure().sqrt()
        }
    }

    /// The places at which a block is sampled: the nodes, or in the near zone the whole numbers
    /// nearest to them.
    pub(crate) fn places(&self) -> [Place; NODES] {
        if self.cell.far {
            self.rule
                .nodes
                .map(|x| Place::Far(self.cell.start + 0.5 * (x + 1.0) * self.cell.length))
        } else {
            self.rule
                .nearest
                .map(|m| Place::Whole(self.first + m * self.period as u64))
        }
    }

    /// The block with these values at the [`places`](Self::places).
    pub(crate) fn block(&self, samples: &NodeBlock) -> NodeBlock {
        if self.cell.far {
            *samples
        } else {
            self.rule.move_to_nodes(samples)
        }
    }

    /// The [`scale`](Place::scale) of a point of ℓ² at each node. It is infinite past the range of
    /// floats.
    pub(crate) fn scales(&self) -> NodeBlock {
        static ON_SHORT_ROOTS: LazyLock<NodeBlock> = LazyLock::new(|| {
            LobattoRule::continuous()
                .nodes
                .map(|x| (0.25 * (x + 1.0) * FAR_START).exp2())
        });
        let IndexCell { far, start, length } = self.cell;
        let at_start = (0.5 * (start + FAR_OFFSET)).exp2();
        match (far, length) {
            (false, _) => [1.0; NODES],
            (_, FAR_START) => ON_SHORT_ROOTS.map(|growth| at_start * growth),
            _ => self
                .rule
                .nodes
                .map(|x| at_start * (0.25 * (x + 1.0) * length).exp2()),
        }
    }

    /// The value of a block at a place of the cell.
    #[inline]
    pub(crate) fn value(&self, block: &NodeBlock, place: Place) -> f64 {
        match place {
            Place::Whole(k) => self
                .rule
                .at(block, (k as f64 - self.first as f64) / self.period as f64),
            Place::Far(w) => self
                .rule
                .interpolate(block, 2.0 * (w - self.cell.start) / self.cell.length - 1.0),
        }
    }

    /// Whether a place of the cell belongs to this strand. In the far zone all do.
    pub(crate) fn holds(&self, place: Place) -> bool {
        !matches!(place, Place::Whole(k) if k % self.period as u64 != self.residue as u64)
    }

    /// The first place of this residue that is not before `place`.
    pub(crate) fn nearest(&self, place: Place) -> Place {
        let (p, Place::Whole(k)) = (self.period as u64, place) else {
            return place;
        };
        Place::Whole(k + (self.residue as u64 + p - k % p) % p)
    }

    #[inline]
    pub(crate) fn halves(&self) -> [Self; 2] {
        let [left, right] = self.cell.halves();
        [
            left.strand(self.residue, self.period),
            right.strand(self.residue, self.period),
        ]
    }

    /// A block of this strand on each of its `halves`.
    #[inline]
    pub(crate) fn split(&self, block: &NodeBlock, halves: &[Self; 2]) -> [NodeBlock; 2] {
        self.rule.split(block, [halves[0].rule, halves[1].rule])
    }
}
