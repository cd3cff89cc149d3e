//! The problem type.

use super::{Condition, MonotoneTerm, Names, Selection, SelectionRule, Split, TermKind, Vi};
use crate::error::{Error, PartFailure, require};
use crate::operator::{Linear, Operator};
use crate::penalty::Resolvent;
use crate::set::Set;
use crate::space::{Vector, validate};
use std::sync::Arc;

/// A variational inequality in the space `V`: find x ∈ C with ⟨F(x), y − x⟩ ≥ 0 for all y ∈ C.
///
/// Every part is optional. F is 0 and C is the whole space until they are set; a
/// [`split`](Self::split) adds a condition on Ax in the space `W`; a [`select`](Self::select)
/// chooses one point among the solutions. A clone shares the parts.
///
/// ```
/// use hilbert_vi::set::{Ball, Hyperplane};
/// use hilbert_vi::{Condition, Problem, Selection};
///
/// // The point of least norm in the unit disc with x₁ + x₂ = 1.
/// let problem = Problem::new()
///     .set(Ball::about_zero(1.0)?)
///     .split([[1.0, 1.0]], Condition::in_set(Hyperplane::new([1.0], 1.0)?))
///     .select(Selection::least_norm());
/// assert_eq!(problem.residual(&[0.5, 0.5])?, 0.0);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone)]
pub struct Problem<V, W = V> {
    pub(crate) vi: Vi<V>,
    pub(crate) split: Option<Split<V, W>>,
    pub(crate) selection: Option<SelectionRule<V>>,
    pub(crate) solution: Option<V>,
    pub(crate) linear_norm: Option<f64>,
}

impl<V: Vector> Problem<V> {
    /// The problem that every point solves.
    pub fn new() -> Self {
        Self {
            vi: Vi::trivial(),
            split: None,
            selection: None,
            solution: None,
            linear_norm: None,
        }
    }
}

impl<V: Vector> Default for Problem<V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<V: Vector, W: Vector> Problem<V, W> {
    /// Sets F.
    #[must_use]
    pub fn operator(mut self, operator: impl Operator<V> + 'static) -> Self {
        self.vi.operator = Some(Arc::new(operator));
        self
    }

    /// Sets C.
    #[must_use]
    pub fn set(self, set: impl Set<V> + 'static) -> Self {
        let is_box = set.is_box();
        self.with_set(Arc::new(set), is_box)
    }

    pub(crate) fn with_set(mut self, set: Arc<dyn Set<V>>, is_box: bool) -> Self {
        (self.vi.set, self.vi.is_box) = (Some(set), is_box);
        self.vi.rejoin();
        self
    }

    /// Adds a convex term φ, so that 0 ∈ F(x) + ∂φ(x) + N_C(x), in place of any earlier penalty or resolvent.
    ///
    /// The resolvent of φ and C together is exact if φ [is separable](Resolvent::is_separable), as the
    /// 1-norm is, and C [is a box](Set::is_box). Otherwise the default solver gives φ a dual variable.
    /// Other methods find the resolvent by iteration, to 1e-13, and end as `unresolved` where that is
    /// not reached. Several penalties make a [`Sum`](crate::penalty::Sum).
    #[must_use]
    pub fn penalty(self, penalty: impl Resolvent<V> + 'static) -> Self {
        self.with_term(MonotoneTerm {
            resolvent: Arc::new(penalty),
            kind: TermKind::Penalty,
        })
    }

    /// The same for any maximal monotone B, which need not be the subdifferential of a function.
    #[must_use]
    pub fn resolvent(self, b: impl Resolvent<V> + 'static) -> Self {
        self.with_term(MonotoneTerm {
            resolvent: Arc::new(b),
            kind: TermKind::Operator,
        })
    }

    pub(crate) fn with_term(mut self, term: MonotoneTerm<V>) -> Self {
        self.vi.term = Some(term);
        self.vi.rejoin();
        self
    }

    /// Demands that `linear` x meets `condition`, in place of any earlier split. To keep that, use [`and_split`](Self::and_split).
    #[must_use]
    pub fn split<U: Vector>(
        self,
        linear: impl Linear<V, U> + 'static,
        condition: Condition<U>,
    ) -> Problem<V, U> {
        self.with_split(Split::new(Arc::new(linear), condition))
    }

    pub(crate) fn with_split<U: Vector>(self, split: Split<V, U>) -> Problem<V, U> {
        Problem {
            vi: self.vi,
            split: Some(split),
            selection: self.selection,
            solution: self.solution,
            linear_norm: self.linear_norm,
        }
    }

    /// Asks for one point among the solutions.
    #[must_use]
    pub fn select(mut self, selection: Selection<V>) -> Self {
        self.selection = Some(selection.0);
        self
    }

    /// Gives a known solution, to which runs report their distance. No method looks at it.
    #[must_use]
    pub fn solution(mut self, solution: V) -> Self {
        self.solution = Some(solution);
        self
    }

    /// Gives the Lipschitz constant of F, so that methods need not estimate it.
    #[must_use]
    pub fn lipschitz(mut self, constant: f64) -> Self {
        self.vi.lipschitz = Some(constant);
        self
    }

    /// Gives the norm of the split's linear operator, so that methods need not estimate it.
    #[must_use]
    pub fn linear_norm(mut self, norm: f64) -> Self {
        self.linear_norm = Some(norm);
        self
    }

    /// Checks that all parts fit the space of `x`, and returns the zero of H₂ if there is a split.
    pub(crate) fn check(&self, x: &V) -> Result<Option<W>, Error> {
        self.check_parts(x).map_err(|failure| failure.error)
    }

    /// The same, with the name of the part that fails.
    pub(crate) fn check_parts(&self, x: &V) -> Result<Option<W>, PartFailure> {
        self.vi.check(Names::FIRST, x)?;
        self.linear_norm
            .map(|norm| require("norm of A", norm, norm > 0.0, "positive"))
            .transpose()?;
        self.selection
            .as_ref()
            .map(|rule| rule.check(x))
            .transpose()?;
        if let Some(solution) = &self.solution {
            validate("the known solution", solution)?;
            x.same_space(solution)
                .map_err(|e| e.about("the known solution"))?;
        }
        self.split.as_ref().map(|split| split.check(x)).transpose()
    }
}

/// Says which parts the problem has.
impl<V, W> std::fmt::Debug for Problem<V, W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Problem")
            .field("operator", &self.vi.operator.is_some())
            .field("set", &self.vi.set.is_some())
            .field("split", &self.split.is_some())
            .field("selection", &self.selection.is_some())
            .field("solution", &self.solution.is_some())
            .finish_non_exhaustive()
    }
}
