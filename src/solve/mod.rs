//! The default solver: an extragradient method with Anderson acceleration, combined with Newton's
//! method in ℝⁿ and with three methods of selection. `docs/solver.md` says why it converges.
//!
//! A *sweep* is one evaluation of a map U whose fixed points are the solutions. Its *gap* is the
//! length of its trial steps, which is 0 only at a solution. A *phase* is one algorithm that moves
//! the point. The *judge* holds the stopping tests, which are the same for all phases. A *selection*
//! asks for the solution that also solves the VI of a strongly monotone S on the solution set.
//!
//! | part | job |
//! |---|---|
//! | `schedule` | the order in which phases are tried |
//! | `sweep`, `extragradient` | the map U whose fixed points are the solutions |
//! | `iteration`, `anderson`, `secants` | iterates U, with Anderson acceleration or without |
//! | `coarse` | makes sweeps in ℓ² and L² only as accurate as their gap needs |
//! | `balance` | scales the parts of a product alike |
//! | `newton` | Newton's method in ℝⁿ |
//! | `cuts`, `multiplier`, `continuation`, `upper_level` | find a selected solution in any space |
//! | `primal_dual` | gives dual variables to penalties whose resolvent has no formula |
//! | `judge` | the stopping tests, with the error estimate, the certificates and their hypotheses |
//! | `thresholds` | the multiples of rounding errors and the step counts in the stopping tests |

mod anderson;
mod balance;
mod coarse;
mod continuation;
mod cuts;
mod extragradient;
mod iteration;
mod judge;
mod multiplier;
mod newton;
mod primal_dual;
mod schedule;
mod secants;
mod sweep;
mod thresholds;
mod upper_level;

use crate::error::Result;
use crate::numeric::memory;
use crate::problem::Problem;
use crate::run::{Method, Outcome, Run, Setup, Start, Step, Stop};
use crate::space::{Sealed, Vector};
use schedule::Solver;

/// A bound on the vectors that the solver keeps, for the check of memory: 60 for the secant pairs
/// of Anderson acceleration, and the rest for buffers.
const KEPT_VECTORS: usize = 90;

/// Solves a problem of any form, in any space, with no parameters: [`Auto`] under the default
/// [`Stop`].
///
/// An `Err` means that the problem or the start makes no sense. Otherwise read the outcome's
/// status.
///
/// ```
/// use hilbert_vi::set::Hyperplane;
/// use hilbert_vi::{Problem, Selection, Sequence, Status, solve};
///
/// // The sequence of least norm with Σ xₖ/k = 1 is 6/(π²k).
/// let plane = Hyperplane::new(Sequence::from_fn(|k| 1.0 / k)?, 1.0)?;
/// let outcome = solve(&Problem::new().set(plane).select(Selection::least_norm()), Sequence::unit(1)?)?;
/// assert_eq!(outcome.status, Status::Converged);
/// assert!((outcome.point.get(1) - 6.0 / std::f64::consts::PI.powi(2)).abs() < 1e-14);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub fn solve<V: Vector, W: Vector>(
    problem: &Problem<V, W>,
    start: impl Into<Start<V>>,
) -> Result<Outcome<V>> {
    Ok(Run::new(problem, &Auto::default(), start, Stop::new())?.finish())
}

/// The default solver as a method, `auto`, for comparisons and for other stopping rules.
///
/// - Problem: any.
/// - Assumes: F and the operator in H₂ pseudomonotone and locally Lipschitz, on their sets only;
///   T demicontractive and continuous; S strongly monotone and Lipschitz.
/// - Converges: to the selected solution, or to some solution where there is no selection.
/// - Cost: for each iteration, two evaluations of each VI's operator and one each of A, A*, T and
///   S. It keeps up to about 90 vectors. In ℝⁿ it may also build and factorise a Jacobian.
///
/// It ignores a stopping rule on the step length. `converged` without a warning means that its
/// estimate of the error is within 1e-6 of the point's norm, and `infeasible` rests on a
/// certificate.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Auto;

/// A point that a phase offers as the answer.
#[derive(Clone)]
struct Candidate<V> {
    point: V,
    /// An estimate of its distance from the solution, or from the selected one.
    error: f64,
    /// The size of the vectors that it was computed from, to which its rounding error is
    /// proportional.
    scale: f64,
}

/// The result of one step of a phase.
enum Progress<V> {
    Going,
    Reached(Candidate<V>),
    /// The phase has ended without a candidate.
    Exhausted,
}

/// Checks that there is room for the solver's vectors, each like this one.
fn ensure_memory<V: Vector>(like: &V) -> Result<()> {
    let entries = like.coordinates(Sealed).map_or(0, |entries| entries.len());
    memory::ensure_numbers("the default solver", KEPT_VECTORS * entries)
}

impl<V: Vector, W: Vector> Method<V, W> for Auto {
    fn name(&self) -> &str {
        "auto"
    }

    fn start(&self, setup: &Setup<V, W>) -> Result<Step<V, W>> {
        if let Some(sum) = &setup.problem().problem.vi.sum {
            return primal_dual::step(setup, &sum.splitting);
        }
        ensure_memory(setup.start().point())?;
        let mut solver = Solver::new(setup);
        Ok(Step::certifying(move |_, problem, x, next| {
            solver.advance(problem, x, next)
        }))
    }
}
