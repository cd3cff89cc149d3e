//! The Josephy–Newton phase, for problems in ℝⁿ whose sets are given by explicit constraints, and
//! whose penalties are sums of norms.
//!
//! It first solves the VI of F on C, by the method of `proximal`. If F is affine and monotone, the
//! solutions form a polyhedron. A selection or a split condition is then a second VI, on that
//! polyhedron.

mod jacobian;
mod model;
mod proximal;

use super::thresholds::MOST_PROBED_UNKNOWNS;
use super::{Candidate, Progress};
use crate::complementarity::{Constraints, Norms};
use crate::error::PartFailure;
use crate::numeric::lu::{SparseRow, sparse_row};
use crate::problem::{SelectionRule, Target};
use crate::run::{Oracle, Setup};
use crate::set::written_out;
use crate::space::{Boxed, Sealed, Vector, assign};
use jacobian::{CoordinateMap, Directional};
use proximal::{Proximal, ProximalStatus};

/// The most unknowns. A Jacobian may take one evaluation for each, so its cost grows at least like
/// their square, and beyond this size the sweeps are left to solve the problem.
const MOST_UNKNOWNS: usize = 20_000;

/// A solve with n unknowns is taken to cost n divided by this many sweeps. It is a rough model,
/// which decides only how long sweeps are tried first.
const UNKNOWNS_IN_A_SWEEP: usize = 8;

/// A vector like this one, with these entries and any further ones left out.
fn vector_of<V: Vector>(like: &V, entries: &[f64]) -> V {
    let mut x = like.zero_like();
    x.set_coordinates(Sealed, &mut entries.iter().copied());
    x
}

/// F, or the selection's S if `upper` is set, on slices of coordinates.
struct OracleMap<'a, 'p, V, W> {
    problem: &'a Oracle<'p, V, W>,
    like: &'a V,
    upper: bool,
}

impl<V: Vector, W: Vector> CoordinateMap for OracleMap<'_, '_, V, W> {
    fn value(&self, x: &[f64]) -> Vec<f64> {
        let x = vector_of(self.like, x);
        let mut out = self.like.zero_like();
        if self.upper {
            self.problem.upper_level(&x, &mut out)
        } else {
            self.problem.vi().operator(&x, &mut out)
        }
        out.coordinates(Sealed).unwrap_or_default()
    }

    fn derivative(&self, x: &[f64]) -> Directional<'_> {
        let x = vector_of(self.like, x);
        let mut direction = self.like.zero_like();
        let mut out = self.like.zero_like();
        Box::new(move |entries| {
            direction.set_coordinates(Sealed, &mut entries.iter().copied());
            let kind = if self.upper {
                self.problem.upper_derivative(&x, &direction, &mut out)
            } else {
                self.problem.vi().derivative(&x, &direction, &mut out)
            };
            (kind, out.coordinates(Sealed).unwrap_or_default())
        })
    }

    fn project(&self, x: &[f64]) -> Vec<f64> {
        let mut x = vector_of(self.like, x);
        if !self.upper {
            self.problem.vi().project(&mut x);
        }
        x.coordinates(Sealed).unwrap_or_default()
    }
}

/// The problem that is being solved.
enum Task {
    /// The VI of F on C.
    Inequality(Proximal),
    /// The VI of S on the solutions. With a split condition and no selection, S selects the point
    /// nearest to the last iterate.
    Selection(Proximal),
}

pub(super) struct Newton<V> {
    like: V,
    len: usize,
    /// C, and Q if there is a split.
    set: Constraints,
    target: Option<Constraints>,
    task: Option<Task>,
    /// The point at which the phase began, which it returns if it fails.
    origin: V,
    /// The error estimate of the first VI's solution, which is added to that of the selection.
    inherited: f64,
    /// The subgradients of the penalty at that solution, and whether F is affine.
    subgradients: Vec<f64>,
    is_affine: bool,
}

impl<V: Vector> Newton<V> {
    /// The method, if it can treat the problem.
    pub(super) fn new<W: Vector>(setup: &Setup<V, W>) -> Option<Self> {
        let problem = setup.problem().problem;
        let like = setup.start().point().zero_like();
        let len = like
            .coordinates(Sealed)
            .map(|entries| entries.len())
            .filter(|len| (1..=MOST_UNKNOWNS).contains(len) && like.resolution() <= f64::EPSILON)?;
        let splitting = problem.vi.splitting();
        splitting
            .is_none_or(|splitting| splitting.has_norms(&Boxed::new(like.clone())))
            .then_some(())?;
        let set = problem
            .vi
            .set
            .as_ref()
            .map_or(Some(Constraints::whole(len)), |set| written_out(set, &like))?
            .with_pairs_joined();
        let target = match problem.split.as_ref().map(|split| &split.target) {
            None => None,
            Some(Target::Vi(vi)) if vi.operator.is_none() => {
                let [image] = setup.split_buffers()?;
                let target = written_out(vi.set.as_ref()?, &image)
                    .filter(|target| target.len() <= MOST_PROBED_UNKNOWNS)?;
                Some(target.with_pairs_joined())
            }
            Some(_) => return None,
        };
        Some(Self {
            origin: like.clone(),
            like,
            len,
            set,
            target,
            task: None,
            inherited: 0.0,
            subgradients: Vec::new(),
            is_affine: false,
        })
    }

    /// The number of sweeps that cost about as much as a whole solve by this method. Making that
    /// many sweeps first at most doubles the cost of a problem that needs this method.
    pub(super) fn cost_in_sweeps(&self) -> usize {
        /// The least number, so that Anderson acceleration can finish a very easy problem first.
        const LEAST_SWEEPS: usize = 4;
        // With many linear constraints, the projection in one sweep costs about as much as the
        // solve.
        if self.set.linear.len() > self.len / UNKNOWNS_IN_A_SWEEP {
            1
        } else {
            LEAST_SWEEPS + self.len / UNKNOWNS_IN_A_SWEEP
        }
    }

    /// Whether a solve is cheap enough to be run after sweeps that have already converged.
    pub(super) fn is_cheap(&self) -> bool {
        /// The most unknowns for which that holds. A factorisation of this size takes microseconds.
        const CHEAP_UNKNOWNS: usize = 32;
        self.len <= CHEAP_UNKNOWNS
    }

    /// The inverse of the Jacobian's ∞-norm at the present point, as a step size for F. `None` if
    /// it is not finite, or if the first VI is not being solved.
    pub(super) fn safe_step(&self) -> Option<f64> {
        let Some(Task::Inequality(proximal)) = &self.task else {
            return None;
        };
        Some(proximal.slope().recip()).filter(|step| step.is_finite())
    }

    /// The entries of the dual variables of the penalty, once the first VI is solved.
    pub(super) fn subgradients(&self) -> &[f64] {
        &self.subgradients
    }

    /// Whether F is known to be affine, once the first VI is solved.
    pub(super) fn is_affine(&self) -> bool {
        self.is_affine
    }

    /// The penalty written out.
    fn norms<W: Vector>(&self, problem: &Oracle<V, W>) -> Option<Norms> {
        let Some(splitting) = problem.problem.vi.splitting() else {
            return Some(Norms::default());
        };
        let blame = |error| PartFailure::of_operator("the linear operator of a penalty", error);
        problem
            .uncounted(|_| {
                splitting
                    .norms(&Boxed::new(self.like.clone()))
                    .map_err(blame)
            })
            .ok()?
    }

    /// The rows of A.
    fn matrix<W: Vector>(&self, problem: &Oracle<V, W>) -> Option<Vec<SparseRow>> {
        let count = self.target.as_ref()?.len();
        let mut row = self.like.zero_like();
        let image = problem.range_zero(&self.like)?;
        let read = |i: usize| {
            problem.adjoint(
                &vector_of(
                    &image,
                    &(0..count).map(|j| f64::from(i == j)).collect::<Vec<f64>>(),
                ),
                &mut row,
            );
            row.coordinates(Sealed).map(|entries| sparse_row(&entries))
        };
        (0..count).map(read).collect()
    }

    /// The selection among the points of `solutions` that meet the split condition.
    fn selection<W: Vector>(
        &self,
        problem: &Oracle<V, W>,
        solutions: Constraints,
        near: &[f64],
    ) -> Option<Task> {
        let set = match &self.target {
            Some(target) => solutions.meet(target.preimage(&self.matrix(problem)?, self.len)),
            None => solutions,
        };
        let anchor = match &problem.problem.selection {
            None => Some(near.to_vec()),
            Some(SelectionRule::Nearest(anchor)) => anchor.coordinates(Sealed),
            Some(SelectionRule::LeastNorm) => Some(vec![0.0; self.len]),
            Some(SelectionRule::Contraction(_) | SelectionRule::Upper(_)) => None,
        };
        let upper = OracleMap {
            problem,
            like: &self.like,
            upper: true,
        };
        Some(Task::Selection(match anchor {
            Some(anchor) => Proximal::nearest(set, &anchor),
            None => Proximal::new(&upper, set, near.to_vec(), false)?,
        }))
    }

    /// The x of the pair (x, y) in C × Q with the least ‖Ax − y‖. If A(C) and Q are disjoint, a
    /// sweep from there gives the certificate.
    fn closest_approach<W: Vector>(&self, problem: &Oracle<V, W>) -> Option<V> {
        let rows = self.matrix(problem).filter(|_| !problem.vi().has_force())?;
        let set = self.set.clone().then(self.target.clone()?);
        proximal::least_gap(&rows, self.len, set).map(|point| vector_of(&self.like, &point))
    }

    fn first_task<W: Vector>(&self, problem: &Oracle<V, W>, x: &V) -> Option<Task> {
        let f = OracleMap {
            problem,
            like: &self.like,
            upper: false,
        };
        let x = x.coordinates(Sealed)?;
        if !problem.vi().has_force() {
            return self.selection(problem, self.set.clone(), &x);
        }
        let Norms { terms, auxiliary } = self.norms(problem)?;
        let set = self.set.clone().then(auxiliary.with_pairs_joined());
        let proximal = if problem.vi().has_operator() {
            Proximal::new(&f, set, f.project(&x), true)?
        } else {
            Proximal::without_operator(set, x)
        };
        let proximal = proximal.with_penalty(terms);
        let goes_on = self.target.is_some() || problem.problem.selection.is_some();
        (proximal.is_affine() || !goes_on).then_some(Task::Inequality(proximal))
    }

    /// Makes one step from `x`, and writes its point.
    pub(super) fn advance<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        x: &V,
        next: &mut V,
    ) -> Progress<V> {
        assign(next, x);
        if self.task.is_none() {
            assign(&mut self.origin, x);
        }
        let Some(mut task) = self.task.take().or_else(|| self.first_task(problem, x)) else {
            return Progress::Exhausted;
        };
        let upper = matches!(task, Task::Selection(_));
        let (Task::Inequality(proximal) | Task::Selection(proximal)) = &mut task;
        let status = proximal.step(&OracleMap {
            problem,
            like: &self.like,
            upper,
        });
        next.set_coordinates(Sealed, &mut proximal.point().iter().copied());
        if !upper && matches!(status, ProximalStatus::Solved(_)) {
            (self.subgradients, self.is_affine) = (proximal.subgradients(), proximal.is_affine());
        }
        match status {
            ProximalStatus::Going => self.task = Some(task),
            ProximalStatus::Failed => {
                *next = upper
                    .then(|| self.closest_approach(problem))
                    .flatten()
                    .unwrap_or_else(|| self.origin.clone());
                return Progress::Exhausted;
            }
            ProximalStatus::Solved(error)
                if !upper && (self.target.is_some() || problem.problem.selection.is_some()) =>
            {
                self.inherited = error;
                self.task = proximal
                    .solutions()
                    .and_then(|solutions| self.selection(problem, solutions, proximal.point()));
                if self.task.is_none() {
                    return Progress::Exhausted;
                }
            }
            ProximalStatus::Solved(error) => {
                problem.vi().project(next);
                return Progress::Reached(Candidate {
                    point: next.clone(),
                    error: error + self.inherited,
                    scale: next.norm(),
                });
            }
        }
        Progress::Going
    }
}
