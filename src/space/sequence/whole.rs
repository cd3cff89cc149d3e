//! Tails that fall faster than every power, such as that of 2⁻ᵏ.
//!
//! The stored form cuts them at the tolerance. A sequence that was cut also keeps a recipe for its
//! *whole form*, a head that goes on until its terms underflow. The recipe is followed only when a
//! run asks for [`Tails::Whole`].

use super::Sequence;
use super::form::StoredForm;
use super::limits::LONGEST_FITTED;
use super::panels::cell::LAST_WHOLE;
use super::series::terms::{INLINE, SHORTEST};
use super::source::TermSource;
use crate::numeric::{kernel, max_abs, ratio_or};
use crate::space::precision::{Cut, Quality};
use crate::space::regime::{Edge, Regime, Tails};
use std::sync::{Arc, OnceLock};

/// The longest whole form that is read from a formula. 0.99ᵏ is 1e-286 there.
const LONGEST_WHOLE: usize = 1 << 16;

/// A tail that is still above this share of the largest term at [`LONGEST_WHOLE`] falls like a
/// power, or too slowly to be written out. It gets [`LONGEST_FITTED`] terms.
const FAR_FALLEN: f64 = 1e-100;

/// The most operations in a recipe. A loop outside a run would otherwise keep all its iterates.
const LONGEST_RECIPE: usize = 256;

/// A map that was written out must match the norm of its fitted form to this many tolerances, which
/// allows for the errors of the fit.
const SAME_NORM: f64 = 64.0;

/// A recipe for the whole form of a sequence, and that form once it has been computed.
pub(super) struct Whole {
    recipe: Box<dyn Fn() -> StoredForm + Send + Sync>,
    form: OnceLock<StoredForm>,
    operations: usize,
}

impl Whole {
    fn new(
        operations: usize,
        recipe: impl Fn() -> StoredForm + Send + Sync + 'static,
    ) -> Arc<Self> {
        Arc::new(Self {
            recipe: Box::new(recipe),
            form: OnceLock::new(),
            operations,
        })
    }

    #[cold]
    fn form(&self) -> &StoredForm {
        self.form.get_or_init(&self.recipe)
    }
}

/// Whether any of the terms just after the n-th is finite and not 0.
fn goes_on(term: &dyn Fn(f64) -> f64, n: usize) -> bool {
    (n + 1..=n + INLINE)
        .map(|k| term(k as f64))
        .any(|value| value != 0.0 && value.is_finite())
}

/// The first `least` terms, doubled until they have underflowed. A term that is not finite, such as
/// ∞/∞ in k¹⁰⁰/2ᵏ, has decayed.
fn written_out(term: &dyn Fn(f64) -> f64, least: usize, quality: Quality) -> StoredForm {
    let read = |k: usize| {
        Some(term(k as f64))
            .filter(|v| v.is_finite())
            .unwrap_or(0.0)
    };
    let mut head: Vec<f64> = (1..=least).map(read).collect();
    let far = max_abs([LONGEST_WHOLE - 1, LONGEST_WHOLE].map(read));
    let longest = if far <= FAR_FALLEN * kernel::largest(&head) {
        LONGEST_WHOLE
    } else {
        LONGEST_FITTED
    };
    while 2 * head.len() <= longest.min(quality.precision.max_terms()) && goes_on(term, head.len())
    {
        head.extend((head.len() + 1..=2 * head.len()).map(read));
    }
    StoredForm::finite(head, quality)
}

/// The whole form of a termwise map of finite sequences, if it has no tail of powers; otherwise the
/// `fitted` form. `term` gives the terms of the map, and `least` is the longest head of its inputs.
pub(super) fn whole_map(fitted: StoredForm, term: &dyn Fn(f64) -> f64, least: usize) -> StoredForm {
    if fitted.at(LAST_WHOLE - 1) != 0.0 || fitted.at(LAST_WHOLE) != 0.0 {
        return fitted;
    }
    let quality = Quality {
        cut: Cut::Followed,
        ..fitted.quality()
    };
    let whole = written_out(term, least, quality);
    if whole.distance(&fitted) <= SAME_NORM * quality.precision.tolerance() * fitted.norm() {
        whole
    } else {
        fitted
    }
}

impl Sequence {
    /// The sequence that `source` defines and `form` approximates.
    pub(super) fn with_source(mut form: StoredForm, source: TermSource) -> Self {
        let source = Arc::new(source);
        let length = form.finite_terms().map(<[f64]>::len);
        let whole = length
            .filter(|&n| goes_on(&|k| source.at(k), n))
            .map(|length| {
                form.quality_mut().note_cut(true);
                let (source, quality) = (source.clone(), form.quality());
                Whole::new(1, move || written_out(&|k| source.at(k), length, quality))
            });
        Self {
            form,
            source: Some(source),
            whole,
        }
    }

    /// The form that an operation reads.
    #[inline]
    pub(super) fn operand(&self) -> &StoredForm {
        match &self.whole {
            Some(whole) if Tails::are_whole() => whole.form(),
            _ => &self.form,
        }
    }

    /// The form, for an operation that reads it and writes to it.
    #[inline]
    pub(super) fn edit_operand(&mut self) -> &mut StoredForm {
        if self.whole.is_some() && Tails::are_whole() {
            self.form = self.operand().clone();
        }
        self.edit()
    }

    /// Whether an operation on this sequence must go through [`recorded`](Self::recorded).
    #[inline]
    pub(super) fn is_recorded(&self) -> bool {
        self.whole.is_some() && Regime::current().tails == Tails::Recorded
    }

    /// The result of an `operation`, which is kept with its operands as the recipe of the result.
    #[cold]
    pub(super) fn recorded(
        operands: Vec<Self>,
        operation: impl Fn(&[Self]) -> Self + Send + Sync + 'static,
    ) -> Self {
        let mut result = {
            let _guard = Tails::Cut.impose();
            operation(&operands)
        };
        result.record(operands, operation);
        result
    }

    fn record(
        &mut self,
        operands: Vec<Self>,
        operation: impl Fn(&[Self]) -> Self + Send + Sync + 'static,
    ) {
        let count = |x: &Self| match &x.whole {
            Some(whole) => whole.operations,
            None if x.form.quality().cut != Cut::None => LONGEST_RECIPE,
            None => 0,
        };
        let operations = 1 + operands.iter().map(count).sum::<usize>();
        if operations <= LONGEST_RECIPE && self.whole.is_none() {
            self.whole = Some(Whole::new(operations, move || operation(&operands).form));
        }
    }

    /// The result of an `operation` that cannot be kept for later, with its whole form.
    pub(super) fn with_whole<E>(operation: impl Fn() -> Result<Self, E>) -> Result<Self, E> {
        let mut result = {
            let _guard = Tails::Cut.impose();
            operation()?
        };
        let _guard = Tails::Whole.impose();
        if result.whole.is_none() {
            result.whole = operation()
                .ok()
                .map(|whole| Whole::new(1, move || whole.form.clone()));
        }
        Ok(result)
    }

    /// Takes the sum of `own` and the `terms` as the recipe of this sequence.
    #[cold]
    #[inline(never)]
    pub(super) fn record_combination(&mut self, own: Option<(f64, &Self)>, terms: &[(f64, &Self)]) {
        let (factors, operands): (Vec<f64>, Vec<Self>) = own
            .iter()
            .chain(terms)
            .map(|&(c, v)| (c, v.clone()))
            .unzip();
        self.record(operands, move |operands| {
            let mut sum = Self::zero();
            for (&c, v) in factors.iter().zip(operands) {
                sum.form.combine(Some(1.0), [(c, v.operand())]);
            }
            sum
        });
    }

    /// The last stored terms, if a tail was cut off after them and no power of k outweighs it.
    pub(super) fn cut_edge(&self) -> Edge {
        if self.form.quality().cut == Cut::None {
            return Edge::Intact;
        }
        let Some(terms) = self.form.series() else {
            // Panels hold small terms only to the tolerance of the norm, so they have no edge to read.
            let mut far = (LONGEST_WHOLE as u64..).take(SHORTEST);
            return if far.any(|k| self.form.at(k) != 0.0) {
                Edge::Intact
            } else {
                Edge::Tail {
                    share: f64::INFINITY,
                    decay: f64::NAN,
                    last: 0.0,
                }
            };
        };
        let (head, n) = (terms.head.as_slice(), terms.len());
        // Terms are read in pairs, since those of one parity may be 0.
        let pair = |end: usize| head[end - 1].abs().max(head[end - 2].abs());
        if !terms.tail.is_zero() && terms.tail.largest_term(n) >= f64::EPSILON * pair(n) {
            return Edge::Intact;
        }
        Edge::Tail {
            share: ratio_or(pair(n), kernel::largest(head), 0.0),
            decay: if terms.quality.cut == Cut::Followed {
                pair(n) / pair(n - n / 4)
            } else {
                f64::NAN
            },
            last: head.iter().rfind(|v| **v != 0.0).map_or(0.0, |v| v.abs()),
        }
    }
}
