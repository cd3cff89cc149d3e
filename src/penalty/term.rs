//! One term g(Dx − b) of a sum, and the steps on its dual variable y ∈ ∂g(Dx − b).

use super::erased::Erased;
use super::resolvent::{Resolvent, Term};
use crate::complementarity::Norms;
use crate::error::Result;
use crate::numeric::lu::SparseRow;
use crate::operator::{Linear, compose, lanczos_norm};
use crate::space::{Boxed, Sealed, Vector, poison};
use std::cell::RefCell;
use std::sync::Arc;

/// The estimate of ‖D‖ ends when a round adds under this share, or after this many rounds. It serves
/// only for step sizes, which leave a margin of some percent.
const NORM_TOLERANCE: f64 = 1e-3;
const NORM_ROUNDS: usize = 30;

impl Term {
    /// The terms that a penalty declares, or else the penalty as its only term.
    pub(super) fn all_of<V: Vector>(penalty: Arc<dyn Resolvent<V>>) -> Vec<Self> {
        penalty.terms(Sealed).unwrap_or_else(|| {
            vec![Self {
                penalty: Arc::new(Erased(penalty)),
                linear: None,
                shift: None,
            }]
        })
    }

    /// This term at Ax.
    pub(super) fn after(self, a: Arc<dyn Linear<Boxed>>) -> Self {
        let linear: Arc<dyn Linear<Boxed>> = match self.linear {
            Some(d) => Arc::new(compose(d, a)),
            None => a,
        };
        Self {
            linear: Some(linear),
            ..self
        }
    }

    /// This term at Ax − b.
    pub(super) fn after_shifted(mut self, a: Arc<dyn Linear<Boxed>>, b: &Boxed) -> Result<Self> {
        let mut shift = self
            .linear
            .as_ref()
            .map_or_else(|| Ok(b.clone()), |d| d.image(b))?;
        self.shift
            .iter()
            .for_each(|own| shift.accumulate(1.0, [(1.0, own)]));
        self.shift = Some(shift);
        Ok(self.after(a))
    }

    /// The zero of the space of y.
    pub(crate) fn dual_zero(&self, x: &Boxed) -> Result<Boxed> {
        self.linear
            .as_ref()
            .map_or_else(|| Ok(x.zero_like()), |d| d.range_zero(x))
    }

    pub(super) fn check(&self, x: &Boxed) -> Result<()> {
        let zero = self.dual_zero(x)?;
        if let Some(d) = &self.linear {
            x.same_space(&d.domain_zero(&zero)?)?;
        }
        self.shift
            .iter()
            .try_for_each(|shift| zero.same_space(shift))?;
        self.penalty.check(&zero)
    }

    /// out ← factor · (Dx − b).
    pub(crate) fn argument(&self, factor: f64, x: &Boxed, out: &mut Boxed) -> Result<()> {
        let Some(d) = &self.linear else {
            out.combine([(factor, x)]);
            return Ok(());
        };
        d.try_apply(x, out)?;
        match &self.shift {
            Some(shift) => out.accumulate(factor, [(-factor, shift)]),
            None => out.accumulate(factor, []),
        }
        Ok(())
    }

    /// out ← out + factor · D*y.
    pub(crate) fn add_adjoint(
        &self,
        factor: f64,
        y: &Boxed,
        spare: &mut Boxed,
        out: &mut Boxed,
    ) -> Result<()> {
        self.linear
            .iter()
            .try_for_each(|d| d.try_apply_adjoint(y, spare))?;
        out.accumulate(
            1.0,
            [(factor, if self.linear.is_some() { spare } else { y })],
        );
        Ok(())
    }

    /// The resolvent of the conjugate g* with the step σ, on y = `unit` · v. By Moreau's identity it
    /// takes y to y − σJ(y/σ), for the resolvent J of g with the step 1/σ.
    pub(crate) fn resolve_dual(
        &self,
        sigma: f64,
        unit: f64,
        v: &mut Boxed,
        spare: &mut Boxed,
    ) -> Result<()> {
        spare.combine([(unit / sigma, v)]);
        self.penalty.resolve(sigma.recip(), spare)?;
        v.accumulate(1.0, [(-sigma / unit, spare)]);
        Ok(())
    }

    /// An estimate of ‖D‖ from below, or 1 if that is 0.
    pub(crate) fn linear_norm(&self, x: &Boxed) -> Result<f64> {
        let Some(d) = &self.linear else {
            return Ok(1.0);
        };
        let state = RefCell::new(Ok(()));
        let call = |product: &dyn Fn(&mut Boxed) -> Result<()>, out: &mut Boxed| {
            let mut state = state.borrow_mut();
            if state.is_ok() {
                *state = product(out);
            }
            if state.is_err() {
                poison(out);
            }
        };
        let norm = lanczos_norm(
            |x, out| call(&|out| d.try_apply(x, out), out),
            |y, out| call(&|out| d.try_apply_adjoint(y, out), out),
            x.sample(0),
            d.range_zero(x)?,
            NORM_TOLERANCE,
            NORM_ROUNDS,
        );
        state
            .into_inner()
            .map(|()| if norm.is_normal() { norm } else { 1.0 })
    }

    /// g written out, in the space of y.
    pub(super) fn norms(&self, x: &Boxed) -> Option<Norms> {
        self.penalty.norms(Sealed, &self.dual_zero(x).ok()?)
    }

    /// The rows of D and the entries of b, for an x of ℝ^`len`.
    pub(super) fn rows(&self, x: &Boxed, len: usize) -> Result<(Vec<SparseRow>, Vec<f64>)> {
        let Some(d) = &self.linear else {
            return Ok(((0..len).map(|j| vec![(j, 1.0)]).collect(), Vec::new()));
        };
        let entries = |v: &Boxed| v.coordinates(Sealed).unwrap_or_default();
        let (mut unit, mut column) = (x.zero_like(), d.range_zero(x)?);
        let mut rows = vec![Vec::new(); entries(&column).len()];
        for j in 0..len {
            crate::numeric::deadline::check()?;
            unit.set_coordinates(Sealed, &mut (0..len).map(|i| f64::from(i == j)));
            d.try_apply(&unit, &mut column)?;
            let nonzero = rows
                .iter_mut()
                .zip(entries(&column))
                .filter(|&(_, a)| a != 0.0);
            nonzero.for_each(|(row, a)| row.push((j, a)));
        }
        Ok((rows, self.shift.as_ref().map(entries).unwrap_or_default()))
    }
}
