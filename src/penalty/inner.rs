//! The resolvent of a sum of penalties on a set, for methods that need it as one map.
//!
//! The resolvent at z is p = J(z − λΣ Dᵢ*yᵢ), where J is that of the primal part and yᵢ ∈ ∂gᵢ(Dᵢp − bᵢ).
//! The y come from accelerated forward-backward steps on the dual problem (Beck and Teboulle, 2009),
//! with the restarts of O'Donoghue and Candès (2015). Each call begins at the last one's y. In ℝⁿ, an
//! interior point method takes over where those steps are slow.

use super::resolvent::Resolvent;
use super::splitting::Splitting;
use crate::complementarity::{Conic, ConicSolution, Constraints, Norms};
use crate::error::{Error, Result};
use crate::numeric::deadline;
use crate::operator::Scratch;
use crate::set::written_out;
use crate::space::{Boxed, Sealed, Stacked, Vector, assign};

/// The relative accuracy of a resolvent, which leaves room for the rounding errors of hundreds of steps.
const TOLERANCE: f64 = 1e-13;

/// A step under this many rounding errors is at rest.
const RESTING_ROUNDINGS: f64 = 8.0;

/// The most steps for a resolvent, and for a residual, which is reported however far they get.
const MOST_STEPS: usize = 100_000;
const MOST_RESIDUAL_STEPS: usize = 2000;

/// A residual is computed to about this share of itself.
const RESIDUAL_ACCURACY: f64 = 1e-2;

/// The steps after which the interior point method is tried. They cost about as much as it does on a
/// small problem.
const STEPS_BEFORE_INTERIOR: usize = 200;

/// The dual step is this share of the inverse of its Lipschitz constant, since ‖D‖ is estimated from
/// below.
const STEP_SHARE: f64 = 0.9;

/// The momentum is dropped if a step is this many times the shortest since the last restart. Operators
/// that are no gradients need that test, since momentum can make their steps grow.
const MOST_STEP_GROWTH: f64 = 2.0;

pub(crate) struct SumResolvent {
    pub(crate) splitting: Splitting,
    kept: Scratch<Kept>,
}

/// What one call leaves for the next.
struct Kept {
    /// A vector of the space that it was made for.
    spare: Boxed,
    duals: Stacked,
    linear_norms: Vec<f64>,
    /// The problem written out, and its last solution, once the steps have been slow.
    interior: Option<Interior>,
}

struct Interior {
    set: Constraints,
    norms: Norms,
    last: Option<ConicSolution>,
}

impl Interior {
    fn new(splitting: &Splitting, like: &Boxed) -> Result<Option<Self>> {
        let set = like
            .coordinates(Sealed)
            .filter(|entries| entries.len() <= Conic::MOST_RESOLVENT_UNKNOWNS)
            .and_then(|entries| match &splitting.set {
                Some(set) => written_out(set, like),
                None => Some(Constraints::whole(entries.len())),
            });
        let Some(set) = set else {
            return Ok(None);
        };
        Ok(splitting.norms(like)?.map(|norms| Self {
            set: set.with_pairs_joined().then(norms.auxiliary.clone()),
            norms,
            last: None,
        }))
    }

    /// Moves z to its resolvent, and sets the dual variables. `None` if the method fails.
    fn resolve(&mut self, lambda: f64, z: &mut Boxed, duals: &mut Stacked) -> Option<()> {
        let entries = z.coordinates(Sealed)?;
        let conic = Conic::resolvent(lambda, &entries, &self.set, &self.norms.terms)?;
        let solution = conic.solve(self.last.take(), &entries)?;
        z.set_coordinates(Sealed, &mut solution.x.iter().copied());
        duals.set_coordinates(Sealed, &mut conic.subgradients(&solution).into_iter());
        self.last = Some(solution);
        Some(())
    }
}

impl SumResolvent {
    pub(crate) fn new(splitting: Splitting) -> Self {
        Self {
            splitting,
            kept: Scratch::default(),
        }
    }

    /// Moves z to its resolvent. With a point `from`, it works only until the distance from that point
    /// is known roughly, and returns the last dual step in place of failing.
    fn run(&self, lambda: f64, z: &mut Boxed, from: Option<&Boxed>) -> Result<f64> {
        let terms = &self.splitting.duals;
        if terms.is_empty() {
            return self.splitting.resolve_primal(lambda, z).map(|()| 0.0);
        }
        self.kept.with(|place| {
            let mut kept = match place.take().filter(|kept| kept.spare.same_space(z).is_ok()) {
                Some(kept) => kept,
                None => Kept {
                    spare: z.zero_like(),
                    duals: Stacked(
                        terms
                            .iter()
                            .map(|term| term.dual_zero(z))
                            .collect::<Result<_>>()?,
                    ),
                    linear_norms: terms
                        .iter()
                        .map(|term| term.linear_norm(z))
                        .collect::<Result<_>>()?,
                    interior: None,
                },
            };
            let step = self.iterate(&mut kept, lambda, z, from)?;
            *place = Some(kept).filter(|kept| step.is_finite() && kept.duals.fault().is_none());
            Ok(step)
        })
    }

    fn iterate(
        &self,
        kept: &mut Kept,
        lambda: f64,
        z: &mut Boxed,
        from: Option<&Boxed>,
    ) -> Result<f64> {
        let Kept {
            spare,
            duals,
            linear_norms,
            interior,
        } = kept;
        let terms = &self.splitting.duals;
        let (mut ahead, mut next, mut work) = (duals.clone(), duals.zero_like(), duals.zero_like());
        let mut p = z.zero_like();
        let (mut run, mut shortest, mut step, mut size) = (0.0_f64, f64::INFINITY, 0.0, 0.0);
        for count in 0..if from.is_some() {
            MOST_RESIDUAL_STEPS
        } else {
            MOST_STEPS
        } {
            deadline::check()?;
            if count == STEPS_BEFORE_INTERIOR {
                *interior = Interior::new(&self.splitting, z)?;
            }
            if let Some(method) = interior {
                if method.resolve(lambda, z, duals).is_some() {
                    return Ok(0.0);
                }
                *interior = None;
            }
            assign(&mut p, z);
            for (term, y) in terms.iter().zip(&ahead.0) {
                term.add_adjoint(-lambda, y, spare, &mut p)?;
            }
            self.splitting.resolve_primal(lambda, &mut p)?;
            // Lengths of dual variables are measured by the move λD*y that they can cause.
            (step, size) = (0.0_f64, z.norm().max(p.norm()));
            for (i, (term, norm)) in terms.iter().zip(&*linear_norms).enumerate() {
                let sigma = STEP_SHARE / (lambda * terms.len() as f64 * norm * norm);
                let y = &mut next.0[i];
                term.argument(sigma, &p, y)?;
                y.accumulate(1.0, [(1.0, &ahead.0[i])]);
                term.resolve_dual(sigma, 1.0, y, &mut work.0[i])?;
                step = step.hypot(lambda * norm * y.distance(&ahead.0[i]));
                size = size.max(lambda * norm * y.norm());
            }
            // With a condition number κ, a run of about √κ steps gains a digit, and the error is about
            // √κ steps.
            let wanted = from
                .map_or(0.0, |from| RESIDUAL_ACCURACY * from.distance(&p))
                .max(TOLERANCE * size);
            let is_done = step * (count + 1) as f64 <= wanted
                || step <= RESTING_ROUNDINGS * p.resolution() * size;
            work.combine([(1.0, &next), (-1.0, duals)]);
            std::mem::swap(duals, &mut next);
            if is_done || step.is_nan() {
                *z = p;
                return Ok(step);
            }
            ahead.accumulate(1.0, [(-1.0, duals)]);
            if ahead.inner(&work) > 0.0 || step > MOST_STEP_GROWTH * shortest {
                (run, shortest) = (0.0, step);
            }
            shortest = shortest.min(step);
            ahead.combine([(1.0, duals), (run / (run + 3.0), &work)]);
            run += 1.0;
        }
        *z = p;
        from.map(|_| step).ok_or_else(|| Error::Unresolved {
            what: "the resolvent of a sum of penalties and sets".into(),
            reached: step / size,
            tolerance: TOLERANCE,
        })
    }

    /// ‖x − J(z)‖ to about two digits, for the resolvent J at λ = 1. The last dual step is added, so the
    /// result is 0 only if x = J(z), however far the iteration got.
    pub(crate) fn distance<V: Vector>(&self, x: &V, z: &V) -> Result<f64> {
        let (x, mut z) = (Boxed::new(x.clone()), Boxed::new(z.clone()));
        let step = self.run(1.0, &mut z, Some(&x))?;
        z.fault().map_or(Ok(z.distance(&x).hypot(step)), Err)
    }
}

impl<V: Vector> Resolvent<V> for SumResolvent {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        let mut z = Boxed::new(x.clone());
        self.run(lambda, &mut z, None)?;
        std::mem::swap(x, z.get_mut()?);
        Ok(())
    }
}
