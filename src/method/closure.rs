//! A method from a closure that returns the next point.

use super::step::Viscosity;
use super::term::{Pool, Term};
use crate::error::{Error, Result};
use crate::run::{Method, Oracle, Setup, Step};
use crate::space::{Vector, assign};
use std::any::Any;
use std::cell::RefCell;

/// The method of a closure, which gets the [`Iterate`] and returns xₙ₊₁.
///
/// Each run takes a fresh copy of the closure, so what it captures with `move` is its state. Every
/// operator makes a pass over memory, where a [`Step`] could fuse several.
///
/// ```
/// use hilbert_vi::{Problem, Run, Status, Stop, method};
///
/// let extragradient = method::from_fn("mine", |it| {
///     let y = it.project(it.x() - 0.5 * it.operator(it.x()));
///     it.project(it.x() - 0.5 * it.operator(y))
/// });
/// let problem = Problem::new().operator(|x: &[f64; 2]| [x[1] - 1.0, -x[0]]);
/// let outcome = Run::new(&problem, &extragradient, [5.0, 5.0], Stop::new())?.finish();
/// assert_eq!(outcome.status, Status::Converged);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub fn from_fn<V: Vector, W: Vector, F>(name: &str, step: F) -> FromFn<F>
where
    F: for<'a> FnMut(&Iterate<'a, V, W>) -> Term<'a, V>,
{
    FromFn {
        name: name.into(),
        step,
        selects: false,
    }
}

/// A method that [`from_fn`] has made.
#[derive(Clone)]
pub struct FromFn<F> {
    name: String,
    step: F,
    selects: bool,
}

impl<F> FromFn<F> {
    /// Declares that the method converges to the point that the problem selects.
    #[must_use]
    pub fn selecting(self) -> Self {
        Self {
            selects: true,
            ..self
        }
    }
}

struct ClosureState<V, W> {
    first: Pool<V>,
    second: Pool<W>,
    start: V,
    /// xₙ₋₁ and xₙ₋₂.
    earlier: [V; 2],
    /// Only for a problem with a selection.
    viscosity: Option<RefCell<Viscosity<V>>>,
}

/// What a closure sees in one iteration: the points, and the problem's parts. Every call is counted.
pub struct Iterate<'a, V, W = V> {
    n: usize,
    x: Term<'a, V>,
    problem: &'a Oracle<'a, V, W>,
    state: &'a ClosureState<V, W>,
}

impl<'a, V: Vector, W: Vector> Iterate<'a, V, W> {
    /// The index n, from 1.
    pub fn n(&self) -> f64 {
        self.n as f64
    }

    /// xₙ.
    pub fn x(&self) -> Term<'a, V> {
        self.x
    }

    /// xₙ₋₁.
    pub fn x_prev(&self) -> Term<'a, V> {
        self.term(&self.state.earlier[0])
    }

    /// xₙ₋₂.
    pub fn x_prev2(&self) -> Term<'a, V> {
        self.term(&self.state.earlier[1])
    }

    /// The start.
    pub fn x_start(&self) -> Term<'a, V> {
        self.term(&self.state.start)
    }

    /// A vector of your own, such as one that [`Term::to_vector`] kept from an earlier iteration.
    pub fn term(&self, vector: &V) -> Term<'a, V> {
        self.state.first.fill(|out| assign(out, vector))
    }

    /// F(v).
    pub fn operator(&self, v: Term<'a, V>) -> Term<'a, V> {
        v.map(|v, out| self.problem.vi().operator(v, out))
    }

    /// P_C(v).
    pub fn project(&self, v: Term<'a, V>) -> Term<'a, V> {
        v.map(|v, out| {
            assign(out, v);
            self.problem.vi().project(out);
        })
    }

    /// J_λ(v), the resolvent of the set and the penalty.
    pub fn resolve(&self, lambda: f64, v: Term<'a, V>) -> Term<'a, V> {
        v.map(|v, out| {
            assign(out, v);
            self.problem.vi().resolve(lambda, out);
        })
    }

    fn need_split(&self) {
        if self.problem.problem.split.is_none() {
            self.problem.fail_at(
                &Error::invalid("method", "it calls A or T, but the problem has no split"),
                "",
            );
        }
    }

    /// Av.
    pub fn linear(&self, v: Term<'a, V>) -> Term<'a, W> {
        self.need_split();
        let v = v.to_vector();
        self.state.second.fill(|out| self.problem.linear(&v, out))
    }

    /// A*u.
    pub fn adjoint(&self, u: Term<'a, W>) -> Term<'a, V> {
        self.need_split();
        let u = u.to_vector();
        self.state.first.fill(|out| self.problem.adjoint(&u, out))
    }

    /// T(u), where T is the split's fixed-point map or else the projection on Q.
    pub fn fixed_point_map(&self, u: Term<'a, W>) -> Term<'a, W> {
        self.need_split();
        u.map(|u, out| self.problem.fixed_point_map(u, out))
    }

    /// g(v), the selection's contraction. Without a selection it is the start.
    pub fn contraction(&self, v: Term<'a, V>) -> Term<'a, V> {
        match &self.state.viscosity {
            Some(g) => v.map(|v, out| assign(out, g.borrow_mut().at(self.problem, v))),
            None => self.x_start(),
        }
    }

    /// S(v), the selection's upper-level operator. Without a selection it is 0.
    pub fn upper_level(&self, v: Term<'a, V>) -> Term<'a, V> {
        v.map(|v, out| self.problem.upper_level(v, out))
    }
}

impl<V: Vector, W: Vector, F> Method<V, W> for FromFn<F>
where
    F: for<'a> FnMut(&Iterate<'a, V, W>) -> Term<'a, V> + Clone + Send + Sync + 'static,
{
    fn name(&self) -> &str {
        &self.name
    }

    fn start(&self, setup: &Setup<V, W>) -> Result<Step<V, W>> {
        let start = setup.start();
        let zero = start.point().zero_like();
        // Without a split, W is V.
        let image = setup
            .split_buffers()
            .map(|[image]| image)
            .or_else(|| (&zero as &dyn Any).downcast_ref().cloned());
        let mut state = ClosureState {
            second: Pool::new(
                image.ok_or_else(|| Error::invalid("problem", "it has no second space"))?,
            ),
            first: Pool::new(zero),
            start: start.point().clone(),
            earlier: [start.before(1).clone(), start.before(2).clone()],
            viscosity: setup
                .problem()
                .problem
                .selection
                .as_ref()
                .map(|_| RefCell::new(Viscosity::new(setup))),
        };
        let mut closure = self.step.clone();
        let step = Step::new(move |n, problem, x, next| {
            state.first.clear();
            state.second.clear();
            let term = state.first.fill(|out| assign(out, x));
            closure(&Iterate {
                n,
                x: term,
                problem,
                state: &state,
            })
            .write_to(next);
            state.earlier.swap(0, 1);
            assign(&mut state.earlier[0], x);
        });
        Ok(if self.selects { step.selecting() } else { step })
    }
}
