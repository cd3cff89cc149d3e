use super::prelude::*;
use crate::error::Error;
use crate::numeric::deadline;
use crate::run::Oracle;
use crate::space::{assign, component};

method! {
    /// The Douglas–Rachford method, in the form of Lions and Mercier (1979).
    ///
    /// ```text
    /// yₙ = (I + λF)⁻¹(2xₙ − zₙ)      zₙ₊₁ = zₙ + ρₙ(yₙ − xₙ)
    /// xₙ₊₁ = J_λ(zₙ₊₁),   from n = 1, with z₁ the start and x₁ = J_λ(z₁)
    /// ```
    ///
    /// For two sets, which is a split whose A is the identity, P_Q takes the place of (I + λF)⁻¹.
    ///
    /// - Problem: a VI or an inclusion; or x in both C and Q.
    /// - Assumes: F monotone and Lipschitz on the whole space.
    /// - Converges: weakly, to some solution, for every λ.
    /// - Cost: one of J; and dozens of F, more for a large λL, since (I + λF)⁻¹ is found by iteration.
    /// - Departures: the relaxation ρₙ is that of Eckstein and Bertsekas (1992).
    /// - Reference: SIAM J. Numer. Anal. 16 (1979) 964–979, doi:10.1137/0716071.
    /// - Unconfirmed: the ranges of `step` and `rho`.
    ///   We could not open the paper.
    DouglasRachford = "douglas-rachford", treats TwoResolvents, from n = 1;
    /// λ > 0, the step size.
    step: chosen("1/L") in Range::Positive;
    /// ρₙ in (0, 2), the relaxation, with Σρₙ(2 − ρₙ) = ∞.
    rho: schedule("1", 1.0) in Range::Relaxation(2.0);
}

/// The equation of a resolvent is solved when its residual is within this many rounding errors.
const ROUNDINGS: f64 = 8.0;
/// Where the terms of F cancel, a residual of this share of the point may be the least there is.
const CANCELLED: f64 = 1e-9;
/// The most trial steps, which is enough for a rotation with λL = 100.
const MOST_TRIALS: usize = 1_000_000;

/// Solves y + λF(y) = v by steps along the residual, each as long as the last secant suggests.
struct Inverse<V> {
    y: V,
    buffers: [V; 4],
}

impl<V: Vector> Inverse<V> {
    fn solve<W: Vector>(&mut self, problem: &Oracle<V, W>, lambda: f64, v: &V) {
        let Self {
            y,
            buffers: [r, next, next_r, change],
        } = self;
        let residual = |y: &V, out: &mut V| {
            problem.vi().operator(y, out);
            out.accumulate(lambda, [(1.0, y), (-1.0, v)]);
            out.norm()
        };
        let (mut size, mut t) = (residual(y, r), 0.5);
        for _ in (0..MOST_TRIALS).take_while(|_| !deadline::has_passed()) {
            let floor = y.resolution() * (y.norm() + v.norm());
            if size <= ROUNDINGS * floor || t * size <= floor || !size.is_finite() {
                break;
            }
            next.combine([(1.0, &*y), (-t, r)]);
            let next_size = residual(next, next_r);
            change.combine([(1.0, &*r), (-1.0, next_r)]);
            let secant = t * component(r, change);
            t = if next_size < size {
                secant.min(1.0)
            } else {
                secant.max(0.1 * t).min(0.5 * t)
            };
            if next_size < size {
                size = next_size;
                std::mem::swap(y, next);
                std::mem::swap(r, next_r);
            }
        }
        let scale = y.norm() + v.norm();
        if !size.is_finite() {
            y.accumulate(f64::NAN, []);
        } else if size
            > CANCELLED.max(ROUNDINGS * y.resolution())
                * scale.max(f64::MIN_POSITIVE / f64::EPSILON)
        {
            problem.fail_at(
                &Error::Unresolved {
                    what: "the resolvent of F".into(),
                    reached: size / scale,
                    tolerance: CANCELLED,
                },
                "",
            );
        }
    }
}

impl DouglasRachford {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self { step, rho } = self;
        let chosen = || limited("step", None, 1.0, setup, || setup.lipschitz().recip());
        let lambda = frozen("step", &step.unwrap_or_else(chosen), setup);
        let mut z = setup.start().point().clone();
        let mut x = z.clone();
        setup.problem().vi().resolve(lambda, &mut x);
        let mut inverse = Inverse {
            y: x.clone(),
            buffers: setup.buffers(),
        };
        let mut split = SplitStep::new(setup);
        let [mut reflected] = setup.buffers();
        Step::new(move |n, problem, _, next| {
            problem.report_step_size(lambda);
            reflected.combine([(2.0, &x), (-1.0, &z)]);
            if problem.vi().has_operator() {
                inverse.solve(problem, lambda, &reflected);
            } else {
                split.aim_at_fixed_point(problem, &reflected).advance(
                    1.0,
                    &reflected,
                    &mut inverse.y,
                );
            }
            z.accumulate(1.0, [(rho.at(n), &inverse.y), (-rho.at(n), &x)]);
            assign(&mut x, &z);
            problem.vi().resolve(lambda, &mut x); // xₙ₊₁ = J_λ(zₙ₊₁)
            assign(next, &x);
        })
    }
}
