//! The closure or formula that defines a sequence or weights, and the choice of how to approximate
//! it. A formula is interpolated on panels, and then replaced by a series if one agrees with them.

use super::class::SequenceClass;
use super::form::StoredForm;
use super::from_closure::ClosureFit;
use super::from_formula;
use super::limits::{LONGEST_FITTED, SCANNED};
use super::panels::Panels;
use super::panels::cell::LAST_WHOLE;
use super::series::fit::{self, TailBound};
use super::series::probe::ProbedTerms;
use super::series::terms::{INLINE, Terms};
use super::spectrum::Spectrum;
use crate::error::{Error, Result};
use crate::formula::Tree;
use crate::numeric::deadline;
use crate::space::precision::{Precision, Quality, ROUNDING};

/// What gives the terms up to 2⁵³.
pub(super) enum TermSource {
    Closure(Box<dyn Fn(f64) -> f64 + Send + Sync>),
    /// The formula as it was given, and simplified for each residue of its period.
    Formula(Tree, Vec<Tree>),
}

impl From<Tree> for TermSource {
    fn from(formula: Tree) -> Self {
        let strands = from_formula::strands(&formula);
        Self::Formula(formula, strands)
    }
}

/// Fits a series to a formula that loses its digits to cancellation at large k, by least squares
/// weighted with the bounds on its rounding errors. `None` if it never loses them, or no series
/// fits.
fn through_noise(strands: &[Tree], request: &ClosureFit) -> Option<Terms> {
    /// The bounds on rounding hold only to first order. From the first octave at which the bound
    /// passes this share of the term, the terms get no weight.
    const RELIABLE: f64 = 1e-3;
    let read = |k: f64| strands[k as usize % strands.len()].read(&[k.into()]);
    let is_lost = |k: &f64| {
        !read(*k).value().is_finite()
            || read(*k).error.float() > RELIABLE * read(*k).value().float().abs()
    };
    let lost = (SCANNED.ilog2()..=LAST_WHOLE.ilog2())
        .map(|m| f64::from(m).exp2())
        .find(is_lost)?;
    let term = |k: f64| {
        if k < lost {
            read(k).value().float()
        } else {
            0.0
        }
    };
    let noise = |k: f64| {
        if k < lost {
            read(k).error.float()
        } else {
            f64::INFINITY
        }
    };
    let mut f = ProbedTerms::new(&term, request.class);
    f.noise = &noise;
    f.read_to(SCANNED / 2).and_then(|()| f.read_probes()).ok()?;
    fit::series(&mut f, LONGEST_FITTED, request.quality)
        .ok()?
        .filter(|terms| !terms.tail.is_zero())
}

/// Whether the norms of a formula's octaves still rise where its rounding errors take over, as those of
/// 2^−(k + 1)/2^−k do. No fit can then tell where the sequence ends.
fn is_lost_before_it_falls(strands: &[Tree]) -> bool {
    /// A term is read while the bound on its rounding is under this share of it.
    const READABLE: f64 = 1e-3;
    /// The rise must last this many octaves, which is longer than any bump that a scan would resolve.
    const RISING: usize = 20;
    let sizes: Vec<f64> = (0..=LAST_WHOLE.ilog2())
        .map(|m| f64::from(m).exp2())
        .map_while(|k| {
            let (value, error) = strands[k as usize % strands.len()].value_and_error(k);
            (error <= READABLE * value.abs()).then(|| value.abs() * k.sqrt())
        })
        .collect();
    (RISING..=LAST_WHOLE.ilog2() as usize).contains(&sizes.len())
        && sizes[sizes.len() - RISING..].is_sorted_by(|a, b| a < b)
}

impl TermSource {
    /// Term k, for a whole k.
    pub(super) fn at(&self, k: f64) -> f64 {
        match self {
            Self::Closure(term) => term(k),
            Self::Formula(_, strands) => strands[k as usize % strands.len()]
                .read(&[k.into()])
                .value()
                .float(),
        }
    }

    /// A series whose distance from `general` is within the tolerance, and whose terms at the end
    /// of the near zone agree with it, if there is one.
    fn series_of(&self, general: &Spectrum, class: SequenceClass) -> Option<Terms> {
        /// The relative agreement that is asked of the terms at k = 2⁵³. A slow power can be
        /// negligible in the norm and still decide the sum, or whether it converges. A wrong
        /// leading power misses by far more than this, and rounding by far less.
        const SAME_DECAY: f64 = 1e-6;
        let term = |k: f64| self.at(k);
        let quality = Quality::new(general.quality.precision);
        let mut f = ProbedTerms::new(&term, class);
        f.read_to(INLINE).and_then(|()| f.read_probes()).ok()?;
        let mut terms = fit::series(&mut f, LONGEST_FITTED, quality).ok()??;
        let gap = Spectrum::combination(&[(1.0, general), (-1.0, &terms.expand(class))])
            .total(Panels::norm);
        let norm = general.norm();
        let falls_alike = [LAST_WHOLE - 1, LAST_WHOLE].into_iter().all(|k| {
            let exact = general.at(k);
            let fitted = terms.at(k);
            class == SequenceClass::Bounded
                || (exact - fitted).abs()
                    <= SAME_DECAY * exact.abs() + quality.allowance(norm) * (k as f64).powf(-1.5)
        });
        terms.quality = Quality {
            error: general.quality.error + gap,
            ..general.quality
        };
        (gap <= quality.precision.tolerance() * norm && falls_alike).then_some(terms)
    }

    /// The stored form. If the tolerance cannot be met, its quality says so.
    pub(super) fn form(
        &self,
        class: SequenceClass,
        precision: Precision,
        tail_bound: TailBound,
    ) -> Result<StoredForm> {
        deadline::whole(|| self.approximate(class, Quality::new(precision), tail_bound))
    }

    fn approximate(
        &self,
        class: SequenceClass,
        quality: Quality,
        tail_bound: TailBound,
    ) -> Result<StoredForm> {
        let request = ClosureFit {
            term: &|k| self.at(k),
            class,
            quality,
            scan: SCANNED,
            tail_bound,
            inputs: &[],
            far: None,
        };
        let mut form = match self {
            Self::Closure(_) => request.fit()?,
            Self::Formula(_, strands) => {
                match from_formula::spectrum(strands, &[], class, quality)? {
                    Some(general) if general.quality.shortfall > 0.0 => general.into(),
                    Some(general) => self
                        .series_of(&general, class)
                        .map_or_else(|| general.into(), StoredForm::from),
                    None => self.by_values(&request, strands)?,
                }
            }
        };
        if class == SequenceClass::SquareSummable {
            form.stabilize();
            let norm = form.norm();
            let quality = form.quality_mut();
            (quality.scale, quality.error) = (norm, quality.error + ROUNDING * norm);
        }
        Ok(form)
    }

    /// Approximates a formula from its values alone, as for a closure. The result is marked as
    /// estimated.
    fn by_values(&self, request: &ClosureFit, strands: &[Tree]) -> Result<StoredForm> {
        if request.class == SequenceClass::SquareSummable && is_lost_before_it_falls(strands) {
            let tolerance = request.quality.precision.tolerance();
            return Err(Error::Unresolved {
                what: "the sequence".into(),
                reached: 1.0,
                tolerance,
            });
        }
        let mut form = through_noise(strands, request)
            .map_or_else(|| request.fit(), |terms| Ok(terms.into()))
            .map_err(|error| {
                // If the far terms are mostly rounding error, their growth does not show that the
                // sequence is outside its space. It is reported as unresolved.
                let k = (LAST_WHOLE / 2) as f64;
                let readings = (0..INLINE).map(|j| {
                    strands[(k as usize + j) % strands.len()].read(&[(k + j as f64).into()])
                });
                let [size, noise] = readings.fold([0.0; 2], |[size, noise], r| {
                    [size + r.value().abs().float(), noise + r.error.float()]
                });
                match error {
                    Error::NotInSpace { .. } if noise >= 0.5 * size => Error::Unresolved {
                        what: "the sequence".into(),
                        reached: 1.0,
                        tolerance: request.quality.precision.tolerance(),
                    },
                    error => error,
                }
            })?;
        form.quality_mut().estimated = true;
        Ok(form)
    }
}
