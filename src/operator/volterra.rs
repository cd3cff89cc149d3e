//! Integration from the left end.

use super::Linear;
use super::linear::keeps_the_space;
use crate::space::{Function, Vector};

/// (Vx)(t) = ∫ₐᵗ x(s) ds on L²[a, b]. Its adjoint integrates from t to b.
#[derive(Clone, Copy, Debug, Default)]
pub struct Volterra;

impl Linear<Function> for Volterra {
    fn apply(&self, x: &Function, out: &mut Function) {
        x.integrate_into(false, out);
    }

    fn apply_adjoint(&self, y: &Function, out: &mut Function) {
        y.integrate_into(true, out);
    }

    keeps_the_space!(Function);
}
