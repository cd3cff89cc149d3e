//! The two stored forms of a sequence, and the choice between them. An operation on series gives a
//! series where it can; otherwise its operands are converted to the general form.

use super::class::SequenceClass;
use super::panels::reindex::Reindex;
use super::panels::{LONGEST_PERIOD, NAME, Panels};
use super::series::clamp::ClampBound;
use super::series::terms::{SHORTEST, Terms, resize};
use super::spectrum::Spectrum;
use crate::numeric::{deadline, memory};
use crate::space::Tails;
use crate::space::precision::Quality;
use std::array::from_fn;
use std::sync::{Arc, LazyLock, OnceLock};

/// Finite data is reindexed into an explicit head up to this length. Beyond it, storing the
/// inserted zeros costs more than panels do.
const LONGEST_SPREAD: u128 = 1 << 12;

/// An operation on shorter heads takes about a microsecond, and asks for neither time nor memory.
const LONG_HEAD: usize = 1 << 12;

#[derive(Clone, Debug)]
#[allow(
    clippy::large_enum_variant,
    reason = "the quick form must not allocate"
)]
pub(super) enum StoredForm {
    /// A head and a series, with a cache of the same sequence in the general form.
    Series(Terms, OnceLock<Arc<Spectrum>>),
    General(Arc<Spectrum>),
}

impl From<Terms> for StoredForm {
    #[inline]
    fn from(terms: Terms) -> Self {
        Self::Series(terms, OnceLock::new())
    }
}

impl From<Spectrum> for StoredForm {
    fn from(spectrum: Spectrum) -> Self {
        Self::General(Arc::new(spectrum))
    }
}

/// The general form of a series, which is put in the `cache` unless the conversion was cut short.
fn convert<'a>(
    terms: &Terms,
    class: SequenceClass,
    cache: &'a OnceLock<Arc<Spectrum>>,
) -> &'a Spectrum {
    static LOST: LazyLock<[Spectrum; 2]> = LazyLock::new(|| {
        [SequenceClass::SquareSummable, SequenceClass::Bounded]
            .map(|class| Spectrum::smooth(Panels::not_a_number(class), Quality::default()))
    });
    let converted = memory::grow(NAME, 2 * terms.len()).map(|()| terms.expand(class));
    match converted {
        Ok(spectrum) if !(deadline::has_cut() || spectrum.smooth.is_not_a_number()) => {
            cache.get_or_init(|| Arc::new(spectrum))
        }
        _ => &LOST[usize::from(class == SequenceClass::Bounded)],
    }
}

impl StoredForm {
    /// Asks for the time and the memory of a head of this length, and of the buffer
    /// in which a shorter operand is extended. If they cannot be had, self becomes NaN.
    #[inline]
    fn makes_room(&mut self, longest: usize) -> bool {
        let has_room = longest < LONG_HEAD || memory::grow(NAME, 2 * longest).is_ok();
        if !has_room {
            *self = Self::finite([f64::NAN], self.quality());
        }
        has_room
    }

    /// These terms, followed by zeros.
    pub(super) fn finite(terms: impl IntoIterator<Item = f64>, quality: Quality) -> Self {
        let mut x = Terms::zero(quality);
        x.head = terms.into_iter().collect();
        let n = x.len().next_power_of_two().max(SHORTEST);
        resize(&mut x.head, n);
        x.into()
    }

    #[inline]
    pub(super) fn series(&self) -> Option<&Terms> {
        if let Self::Series(terms, _) = self {
            Some(terms)
        } else {
            None
        }
    }

    /// The terms, if all after them are 0.
    pub(super) fn finite_terms(&self) -> Option<&[f64]> {
        self.series()
            .filter(|terms| terms.tail.is_zero())
            .map(|terms| terms.head.as_slice())
    }

    /// The series, for writing. A general form is replaced by 0, and the cached conversion is
    /// dropped.
    #[inline]
    fn series_mut(&mut self) -> &mut Terms {
        if self.series().is_none() {
            *self = Terms::zero(Quality::default()).into();
        }
        let Self::Series(terms, general) = self else {
            unreachable!("a series was just stored")
        };
        general.take();
        terms
    }

    pub(super) fn general_in(&self, class: SequenceClass) -> &Spectrum {
        match self {
            Self::Series(terms, general) => match general.get() {
                Some(spectrum) => spectrum,
                None => convert(terms, class, general),
            },
            Self::General(spectrum) => spectrum,
        }
    }

    pub(super) fn general(&self) -> &Spectrum {
        self.general_in(SequenceClass::SquareSummable)
    }

    #[inline]
    pub(super) fn quality(&self) -> Quality {
        match self {
            Self::Series(terms, _) => terms.quality,
            Self::General(spectrum) => spectrum.quality,
        }
    }

    pub(super) fn quality_mut(&mut self) -> &mut Quality {
        match self {
            Self::General(spectrum) => &mut Arc::make_mut(spectrum).quality,
            Self::Series(..) => &mut self.series_mut().quality,
        }
    }

    /// Shortens the head of a series as far as the tolerance allows, and at least to the cap.
    pub(super) fn shrink(&mut self) {
        if self.series().is_some() {
            self.series_mut().shrink(SHORTEST);
            self.stabilize();
        }
    }

    /// Converts a series to the general form if a longer head does not cure the cancellation among
    /// its powers, or if it has too many families.
    #[inline]
    pub(super) fn stabilize(&mut self) {
        if let Self::Series(terms, _) = self
            && !terms.stabilize()
        {
            self.expand();
        }
    }

    #[cold]
    fn expand(&mut self) {
        if let Self::Series(terms, _) = self {
            *self = terms.expand(SequenceClass::SquareSummable).into();
        }
    }

    pub(super) fn at(&self, k: u64) -> f64 {
        self.series()
            .map_or_else(|| self.general().at(k), |terms| terms.at(k))
    }

    pub(super) fn len(&self) -> usize {
        self.series()
            .map_or_else(|| self.general().len(), Terms::len)
    }

    #[inline]
    pub(super) fn inner(&self, other: &Self) -> f64 {
        self.series().zip(other.series()).map_or_else(
            || self.general().inner(other.general()),
            |(a, b)| a.inner(b),
        )
    }

    #[inline]
    pub(super) fn norm(&self) -> f64 {
        self.series()
            .map_or_else(|| self.general().norm(), Terms::norm)
    }

    pub(super) fn distance(&self, other: &Self) -> f64 {
        self.series()
            .zip(other.series())
            .map_or_else(
                || self.general().distance(other.general()),
                |(a, b)| a.distance(b),
            )
            .unwrap_or_else(|| {
                let mut gap = Self::from(Terms::zero(Quality::default()));
                gap.combine(None, [(1.0, self), (-1.0, other)]);
                gap.norm()
            })
    }

    /// An estimate of sup |xₖ|: a bound for a series, and otherwise the sum over the components of
    /// their largest values at nodes.
    #[inline]
    pub(super) fn largest_term(&self) -> f64 {
        self.series().map_or_else(
            || self.general().total(Panels::largest_term),
            Terms::largest_term,
        )
    }

    /// self ← scale · self + Σ cᵢvᵢ, or Σ cᵢvᵢ without a scale.
    #[inline]
    pub(super) fn combine<const K: usize>(&mut self, scale: Option<f64>, terms: [(f64, &Self); K]) {
        let series: [Option<&Terms>; K] = from_fn(|j| terms[j].1.series());
        if series.iter().any(Option::is_none) || scale.is_some() && self.series().is_none() {
            return self.combine_in_general(scale, &terms);
        }
        let operand =
            |j: usize| series[j].unwrap_or_else(|| unreachable!("every operand is a series"));
        let own = scale.and(self.series()).map_or(0, Terms::len);
        if !self.makes_room((0..K).map(|j| operand(j).len()).fold(own, usize::max)) {
            return;
        }
        self.series_mut()
            .combine::<K>(scale, from_fn(|j| (terms[j].0, operand(j))));
        // Scaling a single operand cannot add cancellation, so only sums are checked.
        if K + usize::from(scale.is_some()) > 1 {
            self.stabilize();
        }
    }

    #[inline(never)]
    fn combine_in_general(&mut self, scale: Option<f64>, terms: &[(f64, &Self)]) {
        *self = match (scale, terms) {
            (None, &[(1.0, v)]) => v.clone(),
            _ => {
                let all = scale
                    .map(|scale| (scale, &*self))
                    .into_iter()
                    .chain(terms.iter().copied());
                Spectrum::combination(&all.map(|(c, v)| (c, v.general())).collect::<Vec<_>>())
                    .into()
            }
        };
    }

    /// self ← a · x, term by term, for an `a` of this class. `quality` is that of the exact
    /// product.
    #[inline]
    pub(super) fn set_product(
        &mut self,
        (a, class): (&Self, SequenceClass),
        x: &Self,
        quality: Quality,
    ) {
        if let Some((a, x)) = a.series().zip(x.series())
            && (!self.makes_room(a.len().max(x.len()))
                || self.series_mut().set_product(a, x, quality))
        {
            return;
        }
        if Tails::are_whole()
            && class == SequenceClass::SquareSummable
            && let Some(terms) = x.finite_terms().or(a.finite_terms())
        {
            let indices = 1..=terms.len() as u64;
            return *self = Self::finite(indices.map(|k| a.at(k) * x.at(k)), quality);
        }
        let a = a.general_in(class);
        let general = x.general();
        let mut quality = quality;
        // Converting x may have added a shortfall. The product has it too, times at most sup |aₖ|.
        quality.fall_short(
            a.total(Panels::largest_term) * (general.quality.shortfall - x.quality().shortfall),
        );
        *self = a.times(general, quality).into();
    }

    #[inline]
    pub(super) fn set_reindexed(&mut self, x: &Self, map: Reindex) {
        if (map.stride, map.spread) == (1, 1)
            && let Some(x) = x.series()
            && (!self.makes_room(2 * x.len()) || self.series_mut().set_shifted(x, -map.offset))
        {
            return;
        }
        let cap = x.quality().precision.max_terms() as u128;
        let longest = if map.spread > LONGEST_PERIOD as u64 {
            cap
        } else {
            LONGEST_SPREAD
        };
        let finite = x.finite_terms().map(|terms| {
            (
                terms,
                (terms.len() as u128 * u128::from(map.spread)
                    + u128::from(map.offset.unsigned_abs()))
                    / u128::from(map.stride),
            )
        });
        *self = match finite {
            Some((terms, length)) if length <= longest.max(terms.len() as u128).min(cap) => {
                let term = |k: u64| {
                    map.source(k)
                        .and_then(|j| terms.get(j as usize - 1))
                        .copied()
                        .unwrap_or(0.0)
                };
                Self::finite((1..=length as u64).map(term), x.quality())
            }
            _ => x.general().reindexed(map).into(),
        };
    }

    /// xₖ ← max(xₖ, bₖ) if `side` is 1, and min(xₖ, bₖ) if it is −1, where b is `bound` plus
    /// `constant`. One of those two is 0.
    pub(super) fn clamp_side(&mut self, bound: &Self, constant: f64, side: f64) {
        if side * constant > 0.0 || constant.is_nan() {
            // The terms of ℓ² tend to 0, so none of its sequences meets a positive lower bound or a
            // negative upper one.
            return self.series_mut().head.fill(f64::NAN);
        }
        if let Some(terms) = bound.series().filter(|_| self.series().is_some())
            && self.series_mut().clamp_side(&ClampBound {
                terms,
                constant,
                side,
            })
        {
            return self.stabilize();
        }
        *self = self
            .general()
            .clamped(bound.general(), constant, side)
            .into();
    }
}
