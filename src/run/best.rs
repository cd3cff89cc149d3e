//! The best point that a method has seen, which a run returns if it ends short at a worse one.

use crate::space::{Vector, assign};
use std::cell::RefCell;

/// What is known of the quality of a point.
#[derive(Clone, Copy)]
pub(super) enum Merit {
    Residual(f64),
    /// The point is a solution, at this estimated distance from the selected one. Every solution
    /// has residual 0, so the residual cannot rank the points of a selection.
    SelectionError(f64),
}

pub(super) struct Best<V> {
    pub(super) point: V,
    pub(super) merit: Merit,
    /// Whether the last point that was compared with it was worse. This decides where the present
    /// point cannot be measured.
    pub(super) is_ahead: bool,
}

/// The place where a method keeps that point.
pub(crate) struct BestPoint<V>(pub(super) RefCell<Option<Best<V>>>);

impl<V: Vector> BestPoint<V> {
    /// Keeps this point if it has the least residual so far.
    pub(crate) fn keep_if_better(&self, point: &V, residual: f64) {
        match &mut *self.0.borrow_mut() {
            Some(Best {
                merit: Merit::Residual(least),
                is_ahead,
                ..
            }) if *least < residual => *is_ahead = true,
            Some(best) if residual.is_finite() => {
                assign(&mut best.point, point);
                (best.merit, best.is_ahead) = (Merit::Residual(residual), false);
            }
            best if residual.is_finite() => {
                *best = Some(Best {
                    point: point.clone(),
                    merit: Merit::Residual(residual),
                    is_ahead: false,
                });
            }
            _ => {}
        }
    }

    /// Keeps a solution whose distance from the selected one is estimated as `error`.
    pub(crate) fn keep_solution(&self, point: &V, error: f64) {
        self.0.replace(error.is_finite().then(|| Best {
            point: point.clone(),
            merit: Merit::SelectionError(error),
            is_ahead: true,
        }));
    }

    pub(crate) fn forget(&self) {
        self.0.take();
    }
}
