//! Integration against a kernel κ(t − s), on a dyadic grid that adapts to the function and to its
//! image.
//!
//! Two cells of one level meet through a block of Galerkin's method. Where κ is a polynomial across
//! the pair, that is exact. Other pairs are *near*, and are halved until the image stops changing.
//! The adjoint transposes the blocks.

use super::Function;
use super::algebra::Merging;
use super::dyadic::{CellProjection, CellProjections, DyadicCell};
use super::legendre::{self, Series};
use super::piece::{LegendrePiece, slack_per_value};
use super::probe::{Probe, ulp};
use super::profile::Profile;
use crate::error::{Error, Result};
use crate::numeric::{deadline, memory};
use crate::numeric::{gauss, kernel::norm};
use crate::space::precision::Quality;
use std::array::from_fn;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

/// The coefficients on a cell. With these, a power of t − s is smooth to rounding on cells that are
/// two cells apart.
const ORDER: usize = 24;

/// The best accuracy, relative to ‖κ‖₁‖x‖. The blocks of two levels agree to about this.
const ACCURACY: f64 = 2e-15;

/// A profile whose own error passes this share of it is refused.
const LEAST_ACCURACY: f64 = 1e-9;

/// Two levels agree on the share of near cells only to this relative error.
const BLUR: f64 = 64.0 * f64::EPSILON;

/// An image that passes the cap on coefficients is made again, at a tolerance that is this many
/// times looser.
const LOOSENING: f64 = 1e3;

/// The deepest level. Only a singular function at an end of 0 gets there, and its image has settled
/// by then.
const DEEPEST: i32 = 400;

type CellMatrix = [[f64; ORDER]; ORDER];

/// The nodes z and weights of a rule on [0, 1] that is exact for the product of a profile's
/// projection and Φᵢⱼ(z) = ∫ φᵢ(τ) φⱼ(τ − z) dτ over [z, 1]; each node with its weight times Φ(z).
static CORRELATIONS: LazyLock<Vec<(f64, CellMatrix)>> = LazyLock::new(|| {
    let basis = |tau: f64| -> [f64; ORDER] { legendre::basis(2.0 * tau - 1.0) };
    let inner = gauss::rule(ORDER);
    let correlation = |(z, weight): (f64, f64)| {
        let mut sum = [[0.0; ORDER]; ORDER];
        for &(share, own) in &inner {
            let ahead = basis(z + share * (1.0 - z));
            let behind = basis(share * (1.0 - z));
            for (row, ahead) in sum.iter_mut().zip(ahead) {
                row.iter_mut()
                    .zip(behind)
                    .for_each(|(sum, behind)| *sum += weight * own * (1.0 - z) * ahead * behind);
            }
        }
        (z, sum)
    };
    gauss::rule(2 * ORDER)
        .into_iter()
        .map(correlation)
        .collect()
});

/// How a cell acts on the one that lies a given number of cells to its right.
#[derive(Debug)]
struct InteractionBlock {
    /// The matrix by columns, and by rows.
    forms: [CellMatrix; 2],
    /// A bound on the norm of the part of the operator that no polynomial of `ORDER` coefficients
    /// gives.
    roughness: f64,
}

/// The blocks that were needed so far, by their level and offset.
#[derive(Debug)]
struct InteractionCache {
    profile: CellProjections,
    known: HashMap<DyadicCell, Arc<InteractionBlock>>,
}

impl InteractionCache {
    fn at(&mut self, offset: DyadicCell) -> Arc<InteractionBlock> {
        let profile = &mut self.profile;
        let make = || {
            let [left, right] = [-1, 0].map(|step| {
                profile.on(DyadicCell {
                    index: offset.index + step,
                    ..offset
                })
            });
            let mut rows = [[0.0; ORDER]; ORDER];
            for (z, correlation) in CORRELATIONS.iter() {
                let [below, above] = [(&left, 1.0 - 2.0 * z), (&right, 2.0 * z - 1.0)]
                    .map(|(side, x)| side.piece.width() * legendre::value(&side.piece.c, x));
                rows = from_fn(|i| {
                    from_fn(|j| rows[i][j] + above * correlation[i][j] + below * correlation[j][i])
                });
            }
            let across = CellProjection::of(
                &[&left.piece, &right.piece],
                (left.piece.from, right.piece.to),
                ORDER,
            );
            let roughness = across.rest_mass + left.rest_mass + right.rest_mass;
            Arc::new(InteractionBlock {
                forms: [from_fn(|j| from_fn(|i| rows[i][j])), rows],
                roughness,
            })
        };
        self.known.entry(offset).or_insert_with(make).clone()
    }
}

/// (Kx)(t) = ∫ κ(t − s) x(s) ds on one interval.
#[derive(Debug)]
pub(crate) struct DifferenceKernel {
    blocks: Mutex<InteractionCache>,
    /// Bounds on the norm of the operator, and on that of its error.
    mass: f64,
    error: f64,
}

/// The image on a cell of the cells that were near its parent, and those that are near it in turn.
struct CellImage {
    cell: DyadicCell,
    /// From the cells that are not near, and from the others.
    settled: Series,
    open: Series,
    near: Vec<DyadicCell>,
    /// A bound on what `open` misses because the function is no polynomial on those cells.
    uncertainty: f64,
}

/// One application of the operator.
struct Pass<'a> {
    blocks: &'a mut InteractionCache,
    x: CellProjections,
    interval: (f64, f64),
    adjoint: bool,
    /// The roughness under which a block is exact, and the error that the image may have.
    smooth: f64,
    allowance: f64,
    most_pieces: usize,
    pieces: Vec<LegendrePiece>,
    /// The norm of the error.
    error: f64,
}

impl Pass<'_> {
    fn stage(&mut self, cell: DyadicCell, sources: impl Iterator<Item = DyadicCell>) -> CellImage {
        let mut sums = [[0.0; ORDER]; 2];
        let mut near = Vec::new();
        let mut uncertainty = 0.0;
        for source in sources {
            let index = if self.adjoint {
                source.index - cell.index
            } else {
                cell.index - source.index
            };
            let block = self.blocks.at(DyadicCell { index, ..cell });
            let x = self.x.on(source);
            let is_near = block.roughness > self.smooth;
            let sum = &mut sums[usize::from(is_near)];
            for (column, c) in block.forms[usize::from(self.adjoint)]
                .iter()
                .zip(&x.piece.c)
            {
                *sum = from_fn(|i| sum[i] + c * column[i]);
            }
            if is_near {
                near.push(source);
                uncertainty += block.roughness * x.rest;
            }
        }
        let [settled, open] = sums.map(|sum| Series::from_slice(&sum));
        CellImage {
            cell,
            settled,
            open,
            near,
            uncertainty,
        }
    }

    /// Writes the image on a cell, whose `settled` part includes that of all cells above it.
    fn descend(
        &mut self,
        CellImage {
            cell,
            mut settled,
            open,
            near,
            uncertainty,
        }: CellImage,
    ) {
        // The halves may add about four blocks to the cache, of two matrices each.
        if memory::grow("a function", 8 * ORDER * ORDER).is_err() {
            self.error = f64::NAN;
            return;
        }
        let (from, to) = cell.ends(self.interval);
        let length = self.interval.1 - self.interval.0;
        let root = (to - from).sqrt();
        let mut error = uncertainty;
        let slack =
            root * slack_per_value(self.allowance, to - from, length).max(BLUR * norm(&open));
        if !near.is_empty()
            && near
                .iter()
                .chain([&cell])
                .all(|cell| cell.has_halves(self.interval))
        {
            let mut halves = cell
                .halves()
                .map(|half| self.stage(half, near.iter().flat_map(|cell| cell.halves())));
            let onto = [(0.5, -0.5), (0.5, 0.5)];
            for (half, map) in halves.iter().zip(onto) {
                let mut change = legendre::restrict(&open, map);
                [&half.settled, &half.open]
                    .into_iter()
                    .for_each(|part| legendre::add(&mut change, -1.0, part));
                error += root * norm(&change);
            }
            if error > slack && cell.level < DEEPEST && self.pieces.len() < self.most_pieces {
                for (half, map) in halves.iter_mut().zip(onto) {
                    legendre::add(&mut half.settled, 1.0, &legendre::restrict(&settled, map));
                }
                return halves.into_iter().for_each(|half| self.descend(half));
            }
        }
        legendre::add(&mut settled, 1.0, &open);
        self.pieces.push(LegendrePiece {
            from,
            to,
            c: settled,
        });
        self.error = self.error.hypot(error);
    }
}

impl DifferenceKernel {
    /// The operator on an interval of this length, for a profile that may have narrow features at
    /// the `marks`.
    pub(crate) fn new(length: f64, probe: Probe, marks: &[f64]) -> Result<Self> {
        let Profile {
            pieces,
            mass,
            error,
        } = Profile::new(length, probe, marks).map_err(|error| match error {
            Error::NotFinite { .. } => error.about("the kernel, for some t − s,"),
            Error::NotInSpace { .. } => Error::invalid(
                "kernel",
                "it is too singular to be resolved, or singular away from t = s",
            ),
            other => other,
        })?;
        if error.is_nan() || error > LEAST_ACCURACY * mass {
            return Err(Error::Unresolved {
                what: "the kernel".into(),
                reached: error / mass,
                tolerance: LEAST_ACCURACY,
            });
        }
        let blocks = InteractionCache {
            profile: CellProjections::new(pieces, (0.0, length), 2 * ORDER),
            known: HashMap::new(),
        };
        Ok(Self {
            blocks: blocks.into(),
            mass,
            error,
        })
    }

    /// Whether the profile is smooth on each side of 0, as that of a Green's function is.
    pub(crate) fn is_tame(&self) -> bool {
        let profile = &mut self
            .blocks
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .profile;
        [-1, 0].into_iter().all(|index| {
            profile.on(DyadicCell { level: 0, index }).rest_mass <= LEAST_ACCURACY * self.mass
        })
    }

    pub(crate) fn image(&self, x: &Function, adjoint: bool) -> Function {
        let interval @ (a, b) = x.interval();
        let norm = x.size();
        if !norm.is_finite() {
            return x.level(f64::NAN);
        }
        let wanted = x
            .quality
            .working_precision(|| norm)
            .tolerance()
            .max(ACCURACY)
            .max(ulp(a, b) / (b - a));
        let blocks = &mut *self.blocks.lock().unwrap_or_else(PoisonError::into_inner);
        let mut pass = Pass {
            blocks,
            x: CellProjections::new(x.pieces.clone(), interval, ORDER),
            interval,
            adjoint,
            smooth: wanted * self.mass,
            allowance: (2.0 * wanted * self.mass * norm).max(f64::MIN_POSITIVE),
            most_pieces: x.precision().max_coefficients().div_ceil(ORDER),
            pieces: Vec::new(),
            error: 0.0,
        };
        let mut quality = Quality::default().plus(self.mass, x.quality);
        let first_allowance = pass.allowance;
        loop {
            let whole = pass.stage(DyadicCell::WHOLE, [DyadicCell::WHOLE].into_iter());
            pass.descend(whole);
            if deadline::has_cut() || pass.error.is_nan() {
                return x.level(f64::NAN);
            }
            if pass.pieces.len() <= pass.most_pieces || pass.allowance > self.mass * norm {
                break;
            }
            pass.allowance *= LOOSENING;
            pass.error = 0.0;
            pass.pieces = Vec::new();
        }
        quality.error += pass.error + first_allowance + self.error * norm;
        quality.shortfall += if pass.allowance > first_allowance {
            pass.error
        } else {
            0.0
        };
        let mut image = Function::new(pass.pieces.into_iter().collect(), quality);
        image.settle(Merging::None);
        image.next_merge = 2 * image.pieces.len();
        image
    }
}
