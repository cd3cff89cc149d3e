//! The extragradient step (Korpelevich, 1976), which the published methods and the default solver
//! share.

use crate::problem::TermKind;
use crate::run::ViOracle;
use crate::space::Vector;

/// A variational inequality.
pub(crate) trait Field<V> {
    fn operator(&mut self, x: &V, out: &mut V);
    /// out ← P(x − λd).
    fn descend(&mut self, x: &V, lambda: f64, d: &V, out: &mut V);

    /// The kind of B, if P is a resolvent.
    fn term(&self) -> Option<TermKind> {
        None
    }
}

impl<V: Vector> Field<V> for ViOracle<'_, V> {
    #[inline]
    fn operator(&mut self, x: &V, out: &mut V) {
        ViOracle::operator(self, x, out);
    }

    #[inline]
    fn descend(&mut self, x: &V, lambda: f64, d: &V, out: &mut V) {
        ViOracle::descend(self, x, lambda, d, out);
    }

    fn term(&self) -> Option<TermKind> {
        ViOracle::term(self)
    }
}

/// The trial point of one iteration, the operator's values, and the step size that was used.
pub(crate) struct TrialPoint<V> {
    pub(crate) fx: V,
    pub(crate) y: V,
    pub(crate) fy: V,
    pub(crate) lambda: f64,
}

impl<V: Vector> TrialPoint<V> {
    pub(crate) fn new(like: &V) -> Self {
        Self {
            fx: like.zero_like(),
            y: like.zero_like(),
            fy: like.zero_like(),
            lambda: 0.0,
        }
    }

    /// y ← P(x − λFx) and Fy, from the Fx that is stored.
    #[inline]
    pub(crate) fn attempt(&mut self, vi: &mut impl Field<V>, x: &V, lambda: f64) {
        self.lambda = lambda;
        vi.descend(x, lambda, &self.fx, &mut self.y);
        vi.operator(&self.y, &mut self.fy);
    }

    /// out ← P(x − λFy). That can fail for a B which is no subdifferential, so it gets the correction of Tseng (2000).
    #[inline]
    pub(crate) fn correct(&self, vi: &mut impl Field<V>, x: &V, out: &mut V) {
        if vi.term() == Some(TermKind::Operator) {
            return out.combine([
                (self.lambda, &self.fx),
                (-self.lambda, &self.fy),
                (1.0, &self.y),
            ]);
        }
        vi.descend(x, self.lambda, &self.fy, out);
    }
}
