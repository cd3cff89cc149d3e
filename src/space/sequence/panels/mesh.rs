//! Common refinement and coarsening of dyadic meshes. Operands are put on the union of their
//! meshes, with the least common multiple of their periods. Two halves are merged when one
//! polynomial approximates both within the tolerance.

use super::cell::{IndexCell, Place, Strand};
use super::{LONGEST_PERIOD, NAME, Panels, grow};
use crate::error::Result;
use crate::numeric::lcm;
use crate::numeric::lobatto::{NODES, NodeBlock};
use crate::numeric::{deadline, memory};
use crate::space::precision::Quality;
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::limits::{NEGLIGIBLE_SHARE, WRITTEN_OUT};
use smallvec::SmallVec;
use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

/// Coarsening costs a pass over all cells, so it waits until their number has grown by this many
/// plus the share below. This part spares small meshes from frequent passes.
const EXTRA_CELLS: usize = 6;

/// That share is one in this many. A mesh may thus be an eighth larger than after its last
/// coarsening.
const GROWTH_DIVISOR: usize = 8;

/// The work of a matrix on a block, as in splitting, joining or testing it.
pub(super) const BLOCK_TRANSFORM: usize = NODES * NODES;

/// The coarsest cells that refine both lists, up to the `end` of a root.
fn union(a: &Arc<[IndexCell]>, b: &Arc<[IndexCell]>, end: Option<Place>) -> Arc<[IndexCell]> {
    let [ours, theirs] = [a, b].map(|cells| match cells.last() {
        Some(last) if Some(last.last()) > end => {
            &cells[..cells.partition_point(|cell| Some(cell.last()) <= end)]
        }
        _ => cells,
    });
    // Dyadic meshes with a common start have the same cells for as long as the lengths agree, and
    // likewise backward from a common end. Only the middle needs merging.
    let agree = |(a, b): &(&IndexCell, &IndexCell)| a.length == b.length;
    let start = if Arc::ptr_eq(a, b) {
        ours.len()
    } else {
        ours.iter().zip(theirs).take_while(agree).count()
    };
    let ends_together = ours.last() == theirs.last();
    let rest = ours[start..]
        .iter()
        .rev()
        .zip(theirs[start..].iter().rev())
        .take_while(|pair| ends_together && agree(pair))
        .count();
    let [left, right] = [ours, theirs].map(|cells| &cells[start..cells.len() - rest]);
    let mut middle = SmallVec::<[IndexCell; 32]>::new();
    let mut i = 0;
    let mut j = 0;
    while let (Some(&ours), Some(&theirs)) = (left.get(i), right.get(j)) {
        let cell = if ours.length <= theirs.length {
            ours
        } else {
            theirs
        };
        middle.push(cell);
        i += usize::from(ours.end() == cell.end());
        j += usize::from(theirs.end() == cell.end());
    }
    middle.extend_from_slice(if i < left.len() {
        &left[i..]
    } else {
        &right[j..]
    });
    let is_it = |known: &&Arc<[IndexCell]>| {
        known.len() == start + middle.len() + rest && known.last().map(|cell| cell.last()) == end
    };
    [a, b].into_iter().find(is_it).map_or_else(
        || {
            [&ours[..start], &middle, &ours[ours.len() - rest..]]
                .concat()
                .into()
        },
        Arc::clone,
    )
}

/// How far the cells of a result go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Longest,
    /// A product is 0 where either factor is.
    Shortest,
}

/// A cache of the latest copies of some panels with a longer period, and on a finer mesh. A
/// constant operand of an iteration needs the same copies at every step.
#[derive(Debug, Default)]
pub(super) struct Copies {
    widened: Mutex<Option<Arc<Panels>>>,
    refined: Mutex<Option<Arc<Panels>>>,
}

impl Clone for Copies {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// The copy in `slot` if `serves` accepts it. Otherwise `make` builds a new one, given the old one,
/// and it is stored there.
fn kept(
    slot: &Mutex<Option<Arc<Panels>>>,
    serves: impl Fn(&Panels) -> bool,
    make: impl FnOnce(Option<&Panels>) -> Result<Panels>,
) -> Result<Arc<Panels>> {
    let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
    let copy = match slot.take() {
        Some(copy) if serves(&copy) => copy,
        old => Arc::new(make(old.as_deref())?),
    };
    Ok(slot.insert(copy).clone())
}

/// An operand as it was given, or a copy of it on the common mesh and period.
pub(super) enum Aligned<'a> {
    Given(&'a Panels),
    Copy(Arc<Panels>),
}

impl Deref for Aligned<'_> {
    type Target = Panels;

    #[inline]
    fn deref(&self) -> &Panels {
        match self {
            Self::Given(panels) => panels,
            Self::Copy(panels) => panels,
        }
    }
}

fn same(a: &Arc<[IndexCell]>, b: &Arc<[IndexCell]>) -> bool {
    Arc::ptr_eq(a, b) || a == b
}

/// The operands on one mesh and with one period, a multiple of `period`. If that would pass
/// [`LONGEST_PERIOD`], the periodic operands are truncated to explicit terms and the period is 1.
///
/// Every operation on panels begins here, so here it asks for the time and the memory of its result.
/// If it must give up, all operands become NaN.
pub(super) fn align<'a>(
    operands: &[&'a Panels],
    period: usize,
    extent: Extent,
    quality: &mut Quality,
) -> SmallVec<[Aligned<'a>; 4]> {
    try_align(operands, period, extent, quality).unwrap_or_else(|_| {
        let lost = |x: &&Panels| Aligned::Copy(Panels::not_a_number(x.class).into());
        operands.iter().map(lost).collect()
    })
}

#[inline]
fn try_align<'a>(
    operands: &[&'a Panels],
    period: usize,
    extent: Extent,
    quality: &mut Quality,
) -> Result<SmallVec<[Aligned<'a>; 4]>> {
    deadline::uncut()?;
    let mut period = operands
        .iter()
        .fold(period, |period, x| lcm(period, x.period));
    let mut operands: SmallVec<[Aligned; 4]> =
        operands.iter().map(|&x| Aligned::Given(x)).collect();
    if period > LONGEST_PERIOD {
        period = 1;
        for x in operands.iter_mut().filter(|x| x.period > 1) {
            *x = Aligned::Copy(x.written_out(quality).into());
        }
    }
    let end = operands
        .iter()
        .map(|x| x.end())
        .reduce(|a, b| {
            if (b < a) == (extent == Extent::Shortest) {
                b
            } else {
                a
            }
        })
        .flatten();
    let cells = operands[1..]
        .iter()
        .fold(operands[0].cells.clone(), |cells, x| {
            union(&cells, &x.cells, end)
        });
    for x in &mut operands {
        if x.period != period {
            *x = Aligned::Copy(x.with_period(period)?);
        }
        // The union refines every mesh, so a mesh with as many cells and the same last cell equals
        // it.
        if x.cells.len() != cells.len() || x.cells.last() != cells.last() {
            // If the union also refines the cached copy, starting from that copy saves bisections.
            let is_coarser = |old: &&Panels| {
                old.end() == end && union(&cells, &old.cells, end).len() == cells.len()
            };
            *x = Aligned::Copy(kept(
                &x.copies.refined,
                |copy| same(&copy.cells, &cells),
                |old| old.filter(is_coarser).unwrap_or(x).on(&cells),
            )?);
        }
    }
    grow(cells.len() * period)?;
    Ok(operands)
}

/// Writes a block's polynomial on each of the `cells` that lies in its strand, and returns their
/// number.
fn distribute(
    strand: &Strand,
    block: &NodeBlock,
    cells: &[IndexCell],
    out: &mut [NodeBlock],
) -> usize {
    match cells.first() {
        None => 0,
        Some(&cell) if cell == strand.cell => {
            out[strand.residue] = *block;
            1
        }
        Some(_) => {
            let halves = strand.halves();
            let blocks = strand.split(block, &halves);
            let taken = distribute(&halves[0], &blocks[0], cells, out);
            taken
                + distribute(
                    &halves[1],
                    &blocks[1],
                    &cells[taken..],
                    &mut out[taken * strand.period..],
                )
        }
    }
}

impl Panels {
    /// The first [`WRITTEN_OUT`] terms, stored explicitly. The norm of the rest is a shortfall.
    pub(super) fn written_out(&self, quality: &mut Quality) -> Self {
        quality.fall_short(self.norm_beyond(WRITTEN_OUT as u64));
        Self::tabulated(self.class, WRITTEN_OUT as u64, |k| self.at(k))
    }

    /// The same sequence on finer `cells`, as far as they go.
    fn on(&self, cells: &Arc<[IndexCell]>) -> Result<Self> {
        let (p, mut done) = (self.period, 0);
        grow(cells.len() * p)?;
        let mut blocks = Vec::with_capacity(cells.len() * p);
        for (cell, own) in self.cells.iter().zip(self.blocks.chunks(p)) {
            let taken = cells[done..]
                .iter()
                .position(|part| part.end() == cell.end())
                .map_or(0, |last| last + 1);
            match taken {
                0 => break,
                1 => blocks.extend_from_slice(own),
                _ => {
                    blocks.resize((done + taken) * p, [0.0; NODES]);
                    for (r, block) in own.iter().enumerate() {
                        deadline::spend(taken * BLOCK_TRANSFORM)?;
                        distribute(
                            &cell.strand(r, p),
                            block,
                            &cells[done..],
                            &mut blocks[done * p..],
                        );
                    }
                }
            }
            done += taken;
        }
        blocks.resize(cells.len() * p, [0.0; NODES]);
        let added_at_end = cells.len() - done;
        Ok(Self {
            coarsened_len: self.coarsened_len + added_at_end,
            ..Self::new(self.class, p, cells.clone(), blocks)
        })
    }

    /// The same sequence with a multiple of its period.
    pub(super) fn with_period(&self, period: usize) -> Result<Arc<Self>> {
        let widen = |_: Option<&Self>| {
            grow(self.cells.len() * period)?;
            let mut blocks = Vec::with_capacity(self.cells.len() * period);
            for (cell, own) in self.cells.iter().zip(self.blocks.chunks(self.period)) {
                deadline::spend(period * BLOCK_TRANSFORM)?;
                blocks.extend((0..period).map(|r| {
                    let old = cell.strand(r % self.period, self.period);
                    let new = cell.strand(r, period);
                    let block = &own[old.residue];
                    match new.rule.count {
                        u64::MAX => *block,
                        0 => [0.0; NODES],
                        _ => new.block(&new.places().map(|place| old.value(block, place))),
                    }
                }));
            }
            Ok(Self {
                period,
                ..self.with_blocks(blocks)
            })
        };
        kept(&self.copies.widened, |copy| copy.period == period, widen)
    }

    /// Merges each pair of halves that one polynomial approximates within the tolerance, or with a
    /// negligible error. It does so only if the mesh has grown enough since it had `coarsened_len`
    /// cells.
    pub(super) fn coarsened(self, coarsened_len: usize, quality: &mut Quality) -> Self {
        if self.cells.len() <= coarsened_len + coarsened_len / GROWTH_DIVISOR + EXTRA_CELLS {
            return Self {
                coarsened_len: coarsened_len.min(self.cells.len()),
                ..self
            };
        }
        let p = self.period;
        let class = self.class;
        let relative = quality.allowance(1.0);
        let negligible = NEGLIGIBLE_SHARE * quality.allowance(self.norm());
        // Each cell is paired with the error of the merges that made it.
        let mut cells = Vec::<(IndexCell, f64)>::new();
        let mut blocks = Vec::<NodeBlock>::new();
        let mut joined = Vec::with_capacity(p);
        for (&cell, own) in self.cells.iter().zip(self.blocks.chunks(p)) {
            let room = deadline::spend(p * BLOCK_TRANSFORM)
                .and_then(|()| memory::extend(NAME, &mut blocks, p));
            if room.is_err() {
                return Self::not_a_number(class);
            }
            cells.push((cell, 0.0));
            blocks.extend(own);
            while let [.., (left, left_error), (right, right_error)] = cells[..]
                && let Some(whole) = left.joined(right)
            {
                let halves = &blocks[blocks.len() - 2 * p..];
                let mut error = 0.0;
                let join = |r: usize| {
                    let strand = whole.strand(r, p);
                    let (block, misfit) = strand.rule.join(
                        [&halves[r], &halves[p + r]],
                        strand.halves().map(|half| half.rule),
                    );
                    let lost = misfit * strand.unit_norm(class);
                    error = class.both(error, lost);
                    (misfit <= relative * strand.rule.size(&block) || lost <= negligible)
                        .then_some(block)
                };
                joined.clear();
                joined.extend((0..p).map_while(join));
                if joined.len() < p {
                    break;
                }
                blocks.splice(blocks.len() - 2 * p.., joined.iter().copied());
                cells.splice(
                    cells.len() - 2..,
                    [(whole, error + class.both(left_error, right_error))],
                );
            }
        }
        quality.error += class.total(cells.iter().map(|&(_, error)| error));
        Self::new(
            class,
            p,
            cells.into_iter().map(|(cell, _)| cell).collect(),
            blocks,
        )
        .trimmed()
    }

    /// Zero on the roots up to `last`.
    pub(super) fn blank(class: SequenceClass, last: Place) -> Self {
        let cells: Arc<[IndexCell]> = IndexCell::roots()
            .take_while(|root| root.last() <= last)
            .collect();
        let blocks = vec![[0.0; NODES]; cells.len()];
        Self::new(class, 1, cells, blocks)
    }
}
