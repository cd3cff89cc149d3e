//! The trait that a method implements.

use super::measure::{State, States};
use super::{Oracle, Start, Stop};
use crate::error::{PartFailure, Result};
use crate::problem::SelectionRule;
use crate::space::{Sealed, Vector};
use std::cell::{Cell, RefCell};
use std::time::Duration;

/// An iterative method: parameters, from which [`start`](Self::start) makes the step of one run.
///
/// ```
/// use hilbert_vi::run::{Method, Setup, Step};
/// use hilbert_vi::{Problem, Result, Run, Status, Stop, Vector};
///
/// struct ProjectedGradient(f64);
///
/// impl<V: Vector> Method<V> for ProjectedGradient {
///     fn name(&self) -> &str {
///         "projected-gradient"
///     }
///     fn start(&self, setup: &Setup<V>) -> Result<Step<V>> {
///         let (lambda, [mut fx]) = (self.0, setup.buffers());
///         Ok(Step::new(move |_n, problem, x, next| {
///             problem.vi().operator(x, &mut fx);
///             problem.vi().descend(x, lambda, &fx, next);
///         }))
///     }
/// }
///
/// let problem = Problem::new().operator(|x: &[f64; 1]| [x[0] - 1.0]);
/// let outcome = Run::new(&problem, &ProjectedGradient(0.5), [0.0], Stop::new())?.finish();
/// assert_eq!(outcome.status, Status::Converged);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub trait Method<V: Vector, W: Vector = V>: Send + Sync {
    /// The name in tables and messages.
    fn name(&self) -> &str;

    /// Checks the parameters against the problem, and makes the step with its buffers.
    ///
    /// A run in ℓ² or L² may call this twice, and repeat its first iterations with the second step.
    fn start(&self, setup: &Setup<V, W>) -> Result<Step<V, W>>;

    /// A copy that the run may keep, to start it again. Without one, a run in ℓ² or L² calls
    /// [`start`](Self::start) twice at once.
    #[doc(hidden)]
    fn duplicate(&self, _: Sealed) -> Option<Box<dyn Method<V, W>>> {
        None
    }
}

impl<V: Vector, W: Vector> Method<V, W> for Box<dyn Method<V, W>> {
    fn name(&self) -> &str {
        (**self).name()
    }

    fn start(&self, setup: &Setup<V, W>) -> Result<Step<V, W>> {
        (**self).start(setup)
    }

    fn duplicate(&self, _: Sealed) -> Option<Self> {
        (**self).duplicate(Sealed)
    }
}

type Update<V, W> = dyn FnMut(usize, &Oracle<V, W>, &V, &mut V) -> bool;

type OwnResidual<V> = dyn Fn(&V) -> std::result::Result<f64, PartFailure>;

/// One iteration of a method, with the state that it keeps between iterations.
pub struct Step<V, W = V> {
    /// Returns whether the method vouches for the new point.
    pub(super) update: Box<Update<V, W>>,
    pub(super) first_index: usize,
    pub(super) selects: bool,
    /// Whether the method has a test of its own, which must pass before the residual counts.
    pub(super) certifies: bool,
    pub(super) states: Option<Box<States<V>>>,
    /// The residual of a method that keeps dual variables, which spare it an inner iteration.
    pub(super) residual: Option<Box<OwnResidual<V>>>,
}

impl<V, W> Step<V, W> {
    /// The step `|n, problem, x, next|`, which writes xₙ₊₁ to `next`. On entry `next` is some
    /// vector of the space. The index n starts at 1.
    pub fn new(mut update: impl FnMut(usize, &Oracle<V, W>, &V, &mut V) + 'static) -> Self {
        let update = Box::new(
            move |n: usize, problem: &Oracle<V, W>, x: &V, next: &mut V| {
                update(n, problem, x, next);
                true
            },
        );
        Self {
            update,
            first_index: 1,
            selects: false,
            certifies: false,
            states: None,
            residual: None,
        }
    }

    /// The step of a method that follows the selection and has a test of its own: `update` returns
    /// whether the new point passed it.
    pub(crate) fn certifying(
        update: impl FnMut(usize, &Oracle<V, W>, &V, &mut V) -> bool + 'static,
    ) -> Self {
        Self {
            update: Box::new(update),
            first_index: 1,
            selects: true,
            certifies: true,
            residual: None,
            states: None,
        }
    }

    /// Shows the method's states to measures, by name.
    pub(crate) fn showing(self, states: impl Fn(&str) -> Option<State<V>> + 'static) -> Self {
        Self {
            states: Some(Box::new(states)),
            ..self
        }
    }

    pub(crate) fn with_residual(
        self,
        residual: impl Fn(&V) -> std::result::Result<f64, PartFailure> + 'static,
    ) -> Self {
        Self {
            residual: Some(Box::new(residual)),
            ..self
        }
    }

    /// Starts the index n at `first` instead.
    #[must_use]
    pub fn counting_from(self, first: usize) -> Self {
        Self {
            first_index: first,
            ..self
        }
    }

    /// Declares that the method converges to the point that the problem selects. Without this, a
    /// run on a problem with a selection carries a warning.
    #[must_use]
    pub fn selecting(self) -> Self {
        Self {
            selects: true,
            ..self
        }
    }
}

/// What a method may ask while it prepares its step.
pub struct Setup<'a, V, W = V> {
    pub(super) oracle: &'a Oracle<'a, V, W>,
    pub(super) start: &'a Start<V>,
    pub(super) image: Option<&'a W>,
    pub(crate) stop: &'a Stop,
    /// The first n of a published method, from which its schedules are checked.
    pub(crate) first_index: Cell<usize>,
    /// What the checks of ranges could only estimate, or could not decide.
    pub(crate) caveats: RefCell<Vec<String>>,
    /// Set during an estimate that serves only to check a range.
    pub(super) checking: Cell<bool>,
    /// The time spent on such estimates.
    pub(super) off_the_clock: Cell<Duration>,
}

impl<'a, V: Vector, W: Vector> Setup<'a, V, W> {
    /// `image` is the zero of H₂, if there is a split.
    pub(crate) fn new(
        oracle: &'a Oracle<'a, V, W>,
        start: &'a Start<V>,
        image: Option<&'a W>,
        stop: &'a Stop,
    ) -> Self {
        Self {
            oracle,
            start,
            image,
            stop,
            first_index: Cell::new(1),
            caveats: RefCell::default(),
            checking: Cell::default(),
            off_the_clock: Cell::default(),
        }
    }

    /// The problem, to evaluate its parts and to leave warnings.
    pub fn problem(&self) -> &'a Oracle<'a, V, W> {
        self.oracle
    }

    /// The start of the run.
    pub fn start(&self) -> &'a Start<V> {
        self.start
    }

    /// The anchor, if the problem selects the solution nearest to one. For least norm it is 0.
    pub fn anchor(&self) -> Option<V> {
        match self.oracle.problem.selection.as_ref()? {
            SelectionRule::Nearest(anchor) => Some(anchor.clone()),
            SelectionRule::LeastNorm => Some(self.start.point.zero_like()),
            SelectionRule::Contraction(_) | SelectionRule::Upper(_) => None,
        }
    }

    /// The start, for a method that anchors there unless the problem has a selection, and says so.
    pub(crate) fn start_as_anchor(&self) -> &'a V {
        if self.oracle.problem.selection.is_none() {
            self.oracle.announce("the problem has no selection, so the method anchors at its start: it seeks the solution nearest to that, and only as fast as the anchor's weight falls".into());
        }
        &self.start.point
    }

    /// K zero vectors of H₁.
    pub fn buffers<const K: usize>(&self) -> [V; K] {
        std::array::from_fn(|_| self.start.point.zero_like())
    }

    /// K zero vectors of H₂, if the problem has a split.
    pub fn split_buffers<const K: usize>(&self) -> Option<[W; K]> {
        self.image.map(|zero| std::array::from_fn(|_| zero.clone()))
    }
}
