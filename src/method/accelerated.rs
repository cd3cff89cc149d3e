use super::prelude::*;
use crate::space::assign;

method! {
    /// The accelerated reflected gradient method of Cai and Zheng (2023).
    ///
    /// ```text
    /// yₙ = 2xₙ − xₙ₋₁ + (x₀ − xₙ)/(n + 1) − (x₀ − xₙ₋₁)/n,   y₀ = x₀
    /// xₙ₊₁ = J_λ(xₙ − λFyₙ + (x₀ − xₙ)/(n + 1)),   from n = 0
    /// ```
    ///
    /// - Problem: a VI or an inclusion.
    /// - Assumes: F monotone and L-Lipschitz on the whole space, since yₙ may leave C.
    /// - Converges: in the residual, like 1/n.
    /// - Cost: one each of F and J.
    /// - Departures: none.
    /// - Reference: ICLR 2023, arXiv:2210.03096.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper.
    AcceleratedReflectedGradient = "accelerated-reflected-gradient", treats Inclusion, from n = 0;
    /// λ in (0, 1/(12L)), the step size.
    step: chosen("0.8/(12L), lowered if the run meets a steeper slope") in Range::Constant;
}

impl AcceleratedReflectedGradient {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut lambda = GuardedStep::new(self.step, 1.0 / 12.0, setup);
        let anchor = setup.start_as_anchor().clone();
        let mut f = Memory::new(setup, &anchor);
        // wₙ = xₙ + (x₀ − xₙ)/(n + 1), so that yₙ = xₙ + wₙ − wₙ₋₁.
        let [mut w, mut y] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            let weight = 1.0 / (n + 1) as f64;
            y.combine([(1.0, x), (-1.0, &w)]);
            w.combine([(1.0 - weight, x), (weight, &anchor)]);
            if n > 0 {
                y.accumulate(1.0, [(1.0, &w)]);
                lambda.meet(f.evaluate(problem.vi(), &y));
            }
            problem.vi().descend(&w, lambda.at(n), &f.value, next);
        })
    }
}

method! {
    /// The fast optimistic gradient method: Boţ, Csetnek and Nguyen (2023), and on a set Sedlmayer, Nguyen and Boţ (2023).
    ///
    /// ```text
    /// yₙ = xₙ + n/(n + α) · (xₙ − xₙ₋₁) − λα/(n + α) · (Fyₙ₋₁ + ζₙ)
    /// uₙ = yₙ − sₙ(Fyₙ − Fyₙ₋₁ − ζₙ),   sₙ = λ(2n + α)/(n + α)
    /// xₙ₊₁ = P_C(uₙ)      ζₙ₊₁ = (uₙ − xₙ₊₁)/sₙ,   from n = 1, y₀ = x₁ and ζ₁ = 0
    /// ```
    ///
    /// Without a set ζₙ stays 0, which is the first paper's method.
    ///
    /// - Problem: a VI.
    /// - Assumes: F monotone and L-Lipschitz on the whole space, since yₙ may leave C.
    /// - Converges: weakly, to some solution, with a residual that falls faster than 1/n. On a set, that is proved in ℝⁿ.
    /// - Cost: one each of F and P_C.
    /// - Departures: the start need not be in C.
    /// - Reference: doi:10.1007/s10208-023-09636-5; and Proc. ICML 2023, 30406–30438.
    /// - Unconfirmed: the ranges of `alpha` and `step`.
    ///   We could not open the paper.
    FastOptimisticGradient = "fast-optimistic-gradient", treats Plain, from n = 1;
    /// α > 2, the damping.
    alpha: number(10.0) in Range::Between(2.0, f64::INFINITY);
    /// λ in (0, 1/(4L)), the step size.
    step: chosen("0.8/(4L), lowered if the run meets a steeper slope") in Range::Constant;
}

impl FastOptimisticGradient {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let alpha = self.alpha;
        let mut step = GuardedStep::new(self.step, 0.25, setup);
        let mut f = Memory::new(setup, setup.start().point());
        let mut before = setup.start().before(1).clone();
        let [mut y, mut zeta] = setup.buffers();
        Step::new(move |n, problem, x, next: &mut V| {
            let (lambda, inertia) = (step.at(n), n as f64 / (n as f64 + alpha));
            problem.report_step_size(lambda);
            let (pull, s) = (lambda * (1.0 - inertia), lambda * (1.0 + inertia));
            y.combine([(1.0 + inertia, x), (-inertia, &before)]);
            y.accumulate(1.0, [(-pull, &f.value), (-pull, &zeta)]);
            step.meet(f.evaluate(problem.vi(), &y));
            y.accumulate(1.0, [(-s, &f.value), (s, &f.older), (s, &zeta)]); // uₙ
            assign(next, &y);
            problem.vi().project(next);
            zeta.combine([(1.0 / s, &y), (-1.0 / s, next)]);
            assign(&mut before, x);
        })
    }
}
