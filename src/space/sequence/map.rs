//! Termwise maps k ↦ f(k, xₖ, yₖ, …) of sequences. The result is approximated afresh from its
//! values, and the errors of the inputs are propagated by finite differences of f.

use super::class::SequenceClass;
use super::form::StoredForm;
use super::from_closure::ClosureFit;
use super::limits::CLOSURE_ROUNDING;
use super::panels::Panels;
use super::panels::cell::{LAST_WHOLE, Place};
use super::panels::sample::TermSample;
use super::series::terms::SHORTEST;
use super::source::TermSource;
use super::whole::whole_map;
use super::{Sequence, from_formula};
use crate::error::Result;
use crate::formula::{Binary, Lookup, Tree};
use crate::numeric::deadline;
use crate::numeric::{max_abs, ratio_or};
use crate::space::Tails;
use crate::space::precision::{Quality, ROUNDING};
use smallvec::SmallVec;
use std::sync::Arc;

/// If all inputs were made from formulas, those are substituted into the map, which avoids their
/// errors of approximation. That is done up to this many operations, since in an iteration the
/// formula would grow at every step.
const LARGEST_COMPOSED: usize = 400;

/// The far zone stores √k xₖ, and xₖ itself may underflow. So f is evaluated as s f(stored/s), with
/// s = √k capped at this. The cap assumes that f is homogeneous of degree 1 for such small
/// arguments, and leaves room to square them.
const LARGEST_SCALE: f64 = 1e100;

/// This many consecutive indices are sampled at each end of the near zone, which covers every
/// residue of a period under it.
const CONSECUTIVE: u64 = 32;

/// The result is compared with the map at every index up to this many times the longest head of the
/// inputs. That covers their explicit terms and two octaves of their series.
const SCANNED_HEADS: usize = 4;

/// f(k, the k-th terms of the inputs).
type TermwiseFn<'a> = &'a dyn Fn(f64, &[f64]) -> f64;

fn terms_at(inputs: &[&StoredForm], k: u64) -> SmallVec<[f64; 8]> {
    inputs.iter().map(|x| x.at(k)).collect()
}

/// The first indices, and one in each octave after them.
fn sampled_indices() -> impl Iterator<Item = u64> {
    (1..CONSECUTIVE).chain((CONSECUTIVE.ilog2()..=LAST_WHOLE.ilog2()).map(|m| 1 << m))
}

/// The quality of the exact map of the stored inputs. The error of each input is multiplied by the
/// largest difference quotient of f in that input, over the sampled indices.
fn propagated_quality(f: TermwiseFn, inputs: &[&StoredForm]) -> Quality {
    let points: Vec<_> = sampled_indices()
        .map(|k| (k as f64, terms_at(inputs, k)))
        .collect();
    let mut quality = Quality::default();
    for (j, x) in inputs.iter().enumerate() {
        let step = (x.quality().error + ROUNDING * x.quality().scale).min(x.quality().scale);
        let change = |(k, terms): &(f64, SmallVec<[f64; 8]>)| {
            // The step is at least √ε times the term, or the quotient would be mostly rounding.
            let mut moved = terms.clone();
            let step = step.max(f64::EPSILON.sqrt() * terms[j].abs());
            moved[j] += step.copysign(terms[j]);
            ratio_or((f(*k, &moved) - f(*k, terms)).abs(), step, 0.0)
        };
        quality = quality.plus(max_abs(points.iter().map(change)), x.quality());
    }
    quality
}

/// Whether f(k, terms) is the same at all sampled k, for the last terms of the near zone and for
/// zeros.
fn ignores_index(f: TermwiseFn, inputs: &[&StoredForm]) -> bool {
    let points = [
        terms_at(inputs, LAST_WHOLE),
        terms_at(inputs, LAST_WHOLE - 1),
        inputs.iter().map(|_| 0.0).collect(),
    ];
    let indices = || sampled_indices().chain(LAST_WHOLE - CONSECUTIVE..LAST_WHOLE);
    points
        .iter()
        .all(|terms| indices().all(|k| f(k as f64, terms) == f(1.0, terms)))
}

/// The stored form of k ↦ f(k, terms of the inputs), from values of f alone.
fn by_values(f: TermwiseFn, inputs: &[&StoredForm], quality: Quality) -> Result<StoredForm> {
    deadline::check()?;
    let term = |k: f64| f(k, &terms_at(inputs, k as u64));
    let far = |place: Place, _: usize, stored: &[f64]| {
        let scale = place
            .scale(SequenceClass::SquareSummable)
            .float()
            .min(LARGEST_SCALE);
        let value = scale
            * f(
                LAST_WHOLE as f64,
                &stored
                    .iter()
                    .map(|v| v / scale)
                    .collect::<SmallVec<[f64; 8]>>(),
            );
        Ok(TermSample {
            value,
            noise: CLOSURE_ROUNDING * value.abs(),
        })
    };
    let scan = SCANNED_HEADS
        * inputs
            .iter()
            .filter_map(|x| x.series())
            .map(|terms| terms.len())
            .fold(SHORTEST, usize::max);
    let request = ClosureFit {
        term: &term,
        class: SequenceClass::SquareSummable,
        quality,
        scan,
        tail_bound: None,
        inputs: &[],
        far: None,
    };
    if inputs.iter().all(|x| x.series().is_some()) {
        let form = request.fit()?;
        if form.series().is_some() && form.quality().shortfall <= quality.shortfall {
            return Ok(form);
        }
    }
    if inputs.iter().all(|x| !x.general().has_waves()) {
        let panels: Vec<&Panels> = inputs.iter().map(|x| &x.general().smooth).collect();
        // The far zone can be computed from that of the inputs only if |f(x)|/|x| stays bounded as
        // x → 0. The ratio is compared at the last near terms and at far smaller ones.
        let zeros = vec![0.0; inputs.len()];
        let keeps_scale = panels
            .iter()
            .all(|x| x.end() <= Some(Place::Whole(LAST_WHOLE)))
            || {
                let last = terms_at(inputs, LAST_WHOLE);
                let tiny: SmallVec<[f64; 8]> = last.iter().map(|v| v / LARGEST_SCALE).collect();
                f(1.0, &tiny).abs() * LARGEST_SCALE <= 2.0 * f(1.0, &last).abs()
            };
        let direct = ignores_index(f, inputs) && f(1.0, &zeros) == 0.0 && keeps_scale;
        let form = ClosureFit {
            inputs: &panels,
            far: direct.then_some(&far),
            ..request
        }
        .fit()?;
        if form.series().is_none() || inputs.iter().all(|x| x.series().is_some()) {
            return Ok(form);
        }
    }
    // No series or panels represent the result. The inputs are truncated to explicit terms and
    // mapped again, so that all those terms are scanned, where probes could miss some.
    let written_out = |x: &&StoredForm| match x {
        StoredForm::General(general) => {
            let (terms, quality) = general.written_out();
            StoredForm::finite(terms, quality)
        }
        series => (*series).clone(),
    };
    let plain: Vec<StoredForm> = inputs.iter().map(written_out).collect();
    let plain: Vec<&StoredForm> = plain.iter().collect();
    by_values(f, &plain, propagated_quality(f, &plain))
}

/// Makes a sequence of the result of a map, and adds the rounding of f to its error bound.
fn finished(mut form: StoredForm) -> Sequence {
    form.stabilize();
    let norm = form.norm();
    let quality = form.quality_mut();
    (quality.scale, quality.error) = (norm, quality.error + ROUNDING * norm);
    form.into()
}

/// The same for a `form` that was fitted to the map f. While tails are kept whole, its small terms
/// are computed one by one.
fn finished_fit(form: StoredForm, f: TermwiseFn, inputs: &[&StoredForm]) -> Sequence {
    let longer = |n: usize, x: &&StoredForm| Some(n.max(x.finite_terms()?.len()));
    finished(match inputs.iter().try_fold(SHORTEST, longer) {
        Some(least) if Tails::are_whole() => {
            whole_map(form, &|k| f(k, &terms_at(inputs, k as u64)), least)
        }
        _ => form,
    })
}

impl Sequence {
    /// k ↦ f(xₖ). The result is fitted afresh, which takes far longer than arithmetic does.
    ///
    /// A failure, such as f(0) ≠ 0, which leaves ℓ², is carried by the result as NaN or as an
    /// accuracy short of the tolerance; [`map_with`](Self::map_with) names it.
    #[must_use]
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        self.map_with(&[], |_, terms| f(terms[0]))
            .unwrap_or_else(|_| Self::not_a_number())
    }

    /// k ↦ f(k, [xₖ, yₖ, …]), for self and the `others`; or the reason why that is not in ℓ². Like
    /// the result of any operation, it says by its [`accuracy`](Self::accuracy) if it is
    /// unresolved.
    pub fn map_with(&self, others: &[&Self], f: impl Fn(f64, &[f64]) -> f64) -> Result<Self> {
        let all = || std::iter::once(self).chain(others.iter().copied());
        let map = || {
            let inputs: Vec<&StoredForm> = all().map(Self::operand).collect();
            let form = by_values(&f, &inputs, propagated_quality(&f, &inputs))?;
            Ok(finished_fit(form, &f, &inputs))
        };
        if all().any(Self::is_recorded) {
            Self::with_whole(map)
        } else {
            map()
        }
    }

    /// The terms as a formula in k: the one that the sequence was made from, or else a table.
    pub(crate) fn as_formula(&self) -> Tree {
        if let Some(TermSource::Formula(formula, _)) = self.source.as_deref() {
            return formula.clone();
        }
        let x = self.clone();
        let k = Tree::Variable(0);
        let length = self.form.series().map_or(0, |terms| terms.len());
        let table = Tree::Lookup(
            Lookup::table(Arc::new(move |k| x.get(k as u64)), length),
            k.clone().into(),
        );
        if self.form.finite_terms().is_some() {
            k.binary(Binary::AtMost, length as f64)
                .choice(table, 0.0.into())
        } else {
            table
        }
    }

    /// The map of a formula whose variables are k and then the terms of the `inputs`. Of self, only
    /// the precision is used.
    pub(crate) fn map_formula(&self, inputs: &[&Self], formula: &Tree) -> Result<Self> {
        let own = |x: &&Self| {
            if let TermSource::Formula(formula, _) = x.source.as_deref()? {
                Some(formula.clone())
            } else {
                None
            }
        };
        let precision = inputs
            .iter()
            .fold(Quality::new(self.precision()), |quality, x| {
                quality.plus(0.0, x.form.quality())
            })
            .precision;
        if let Some(formulas) = std::iter::once(Some(Tree::Variable(0)))
            .chain(inputs.iter().map(own))
            .collect::<Option<Vec<Tree>>>()
            && let composed = formula.substitute(&formulas)
            && (inputs.is_empty() || composed.size() <= LARGEST_COMPOSED)
        {
            return Self::from_source(composed.into(), precision, None);
        }
        if inputs.iter().any(|x| x.is_recorded()) {
            return Self::with_whole(|| self.map_formula(inputs, formula));
        }
        let f = |k: f64, terms: &[f64]| {
            let variables: SmallVec<[_; 8]> = std::iter::once(k)
                .chain(terms.iter().copied())
                .map(Into::into)
                .collect();
            formula.read(&variables).value().float()
        };
        let inputs: Vec<&StoredForm> = inputs.iter().map(|x| x.operand()).collect();
        let quality = Quality {
            precision,
            ..propagated_quality(&f, &inputs)
        };
        if let Some(lengths) = inputs
            .iter()
            .map(|x| x.finite_terms().map(<[f64]>::len))
            .collect::<Option<Vec<usize>>>()
            && !formula.uses(0)
            && f(1.0, &vec![0.0; inputs.len()]) == 0.0
        {
            let length = lengths.into_iter().fold(0, usize::max) as u64;
            return Ok(finished(StoredForm::finite(
                (1..=length).map(|k| deadline::sample(|| f(1.0, &terms_at(&inputs, k)))),
                quality,
            )));
        }
        if inputs.iter().all(|x| !x.general().has_waves()) {
            let panels: Vec<&Panels> = inputs.iter().map(|x| &x.general().smooth).collect();
            if let Some(general) = from_formula::spectrum(
                &from_formula::strands(formula),
                &panels,
                SequenceClass::SquareSummable,
                quality,
            )? {
                return Ok(finished_fit(general.into(), &f, &inputs));
            }
        }
        by_values(&f, &inputs, quality).map(|form| finished_fit(form, &f, &inputs))
    }
}
