//! A method's view of one variational inequality.

use super::spare::Spare;
use super::tally::Tally;
use crate::operator::Derivative;
use crate::problem::{Names, TermKind, Vi};
use crate::space::Vector;

/// A variational inequality as a method sees it: its operator and its projection.
pub struct ViOracle<'a, V> {
    pub(super) vi: &'a Vi<V>,
    pub(super) names: &'static Names,
    pub(super) tally: &'a Tally,
    /// Only the inequality in H₁ has one.
    pub(super) spare: Option<&'a Spare<V>>,
}

impl<V> Clone for ViOracle<'_, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V> Copy for ViOracle<'_, V> {}

impl<V: Vector> ViOracle<'_, V> {
    /// Whether the operator is other than 0.
    #[inline]
    pub fn has_operator(&self) -> bool {
        self.vi.operator.is_some()
    }

    /// out ← F(x). Where F fails that is NaN, and the run reports the cause if the step keeps it.
    #[inline]
    pub fn operator(&self, x: &V, out: &mut V) {
        match &self.vi.operator {
            Some(_) if self.spare.is_some_and(|spare| spare.take(x, out)) => {
                self.tally.count_evaluations(1)
            }
            Some(f) => self.tally.apply(self.names.operator, f.as_ref(), x, out),
            None => out.combine([(0.0, x)]),
        }
    }

    /// out ← the derivative of F at x along a direction, if F knows it.
    pub(crate) fn derivative(&self, x: &V, direction: &V, out: &mut V) -> Derivative {
        self.vi.operator.as_ref().map_or(Derivative::Unknown, |f| {
            self.tally
                .differentiate(self.names.operator, f.as_ref(), [x, direction], out)
        })
    }

    /// As [`Operator::blend_into`], for F.
    #[inline]
    pub(crate) fn blend_into(&self, x: &V, weights: [f64; 3], out: &mut V) -> bool {
        let done = self.tally.is_plain()
            && self
                .vi
                .operator
                .as_ref()
                .is_some_and(|f| f.blend_into(x, weights, out));
        self.tally.count_evaluations(usize::from(done));
        done
    }

    /// x ← P(x). A projection that fails ends the run after this step.
    #[inline]
    pub fn project(&self, x: &mut V) {
        if let Some(set) = &self.vi.set {
            self.tally.project(self.names.set, x, |x| set.project(x));
        }
    }

    /// x ← J_λ(x), the resolvent of the set and the penalty. For a set alone it is P(x).
    #[inline]
    pub fn resolve(&self, lambda: f64, x: &mut V) {
        let Some(backward) = &self.vi.backward else {
            return self.project(x);
        };
        self.note_resolved();
        let name = self.vi.backward_name(self.names);
        self.tally.project(name, x, |x| backward.resolve(lambda, x));
    }

    #[inline]
    fn note_resolved(&self) {
        if self.spare.is_some() {
            self.tally.has_resolved.set(true);
        }
    }

    /// x ← its projection on the half-space that is tangent to a level set at the point `at`. For any
    /// other set it is P(x).
    pub fn project_relaxed(&self, at: &V, x: &mut V) {
        if let Some(set) = &self.vi.set {
            self.tally.has_relaxed.set(true);
            self.tally
                .project(self.names.set, x, |x| set.project_relaxed(at, x));
        }
    }

    /// out ← P(x − λd); with a penalty, J_λ(x − λd). In H₁, the last such λ of an iteration is its
    /// [step size](super::Iterate::step_size).
    #[inline]
    pub fn descend(&self, x: &V, lambda: f64, d: &V, out: &mut V) {
        if self.spare.is_some() {
            self.tally.step_size.set(Some(lambda));
        }
        let name = if self.vi.backward.is_some() {
            self.note_resolved();
            self.vi.backward_name(self.names)
        } else if self.vi.set.is_some() {
            self.names.set
        } else {
            return out.combine([(1.0, x), (-lambda, d)]);
        };
        self.tally
            .project(name, out, |out| self.vi.descend(x, lambda, d, out));
    }

    /// Whether a failure has ended the run, so that every further value is NaN.
    #[inline]
    pub(crate) fn is_aborted(&self) -> bool {
        self.tally.is_aborted()
    }

    /// Whether there is an operator or a penalty.
    #[inline]
    pub(crate) fn has_force(&self) -> bool {
        self.vi.has_force()
    }

    /// The kind of B, if this is an inclusion.
    pub(crate) fn term(&self) -> Option<TermKind> {
        self.vi.term.as_ref().map(|term| term.kind)
    }
}
