//! The steps that lead to the selected solution.

use crate::problem::SelectionRule;
use crate::run::{Oracle, Setup};
use crate::space::Vector;

/// The viscosity step αg(w) + (1 − α)u.
///
/// For an anchor, g is constant. For an upper-level operator, g = I − σS, with σ estimated so that
/// g is a contraction. Without a selection, the start is the anchor.
pub struct Viscosity<V> {
    /// The last value of g.
    value: V,
    sigma: f64,
}

impl<V: Vector> Viscosity<V> {
    /// The step for this run.
    pub fn new<W: Vector>(setup: &Setup<V, W>) -> Self {
        let start = setup.start().point();
        let (value, sigma) = match &setup.problem().problem.selection {
            Some(SelectionRule::Nearest(anchor)) => (anchor.clone(), 1.0),
            Some(SelectionRule::Upper(_)) => (start.clone(), setup.upper_slopes().cocoercivity),
            Some(_) => (start.zero_like(), 1.0),
            None => (setup.start_as_anchor().clone(), 1.0),
        };
        if !(sigma > 0.0 && sigma.is_finite()) {
            setup
                .problem()
                .warn("the upper-level operator does not look strongly monotone");
            return Self { value, sigma: 1.0 };
        }
        Self { value, sigma }
    }

    /// g(w).
    #[inline]
    pub(crate) fn at<W: Vector>(&mut self, problem: &Oracle<V, W>, w: &V) -> &V {
        match &problem.problem.selection {
            Some(SelectionRule::Contraction(g)) => {
                problem.contraction(g.as_ref(), w, &mut self.value)
            }
            Some(SelectionRule::Upper(_)) => {
                problem.upper_level(w, &mut self.value);
                self.value.accumulate(-self.sigma, [(1.0, w)]);
            }
            _ => {}
        }
        &self.value
    }

    /// out ← αg(w) + (1 − α)u.
    #[inline]
    pub fn mix<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        alpha: f64,
        w: &V,
        u: &V,
        out: &mut V,
    ) {
        out.combine([(alpha, self.at(problem, w)), (1.0 - alpha, u)]);
    }
}

/// The hybrid steepest descent step t − εS(t). Without a selection, S = I − the start.
pub struct Descent<V> {
    /// The last value of S, or the start.
    value: V,
}

impl<V: Vector> Descent<V> {
    /// The step for this run.
    pub fn new<W: Vector>(setup: &Setup<V, W>) -> Self {
        Self {
            value: setup.start_as_anchor().clone(),
        }
    }

    /// out ← t − εS(t).
    #[inline]
    pub fn descend<W: Vector>(&mut self, problem: &Oracle<V, W>, epsilon: f64, t: &V, out: &mut V) {
        if problem.problem.selection.is_some() {
            problem.upper_level(t, &mut self.value);
            out.combine([(1.0, t), (-epsilon, &self.value)]);
        } else {
            out.combine([(1.0 - epsilon, t), (epsilon, &self.value)]);
        }
    }
}
