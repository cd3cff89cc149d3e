use super::prelude::*;
use crate::space::assign;

method! {
    /// The extragradient method that reuses its last value of F: Popov (1980).
    ///
    /// ```text
    /// yₙ = P_C(xₙ − λFyₙ₋₁)     xₙ₊₁ = P_C(xₙ − λFyₙ),  from n = 1 and y₀ = x₁
    /// ```
    ///
    /// - Problem: a VI.
    /// - Assumes: F monotone and L-Lipschitz.
    /// - Converges: weakly, to some solution.
    /// - Cost: one of F, two of P_C.
    /// - Departures: the step is checked against the later limit 1/(2L); the default keeps below 1/(3L).
    /// - Reference: Math. Notes 28 (1980) 845–848.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper.
    Popov = "popov", treats Plain, from n = 1;
    /// λ in (0, 1/(2L)), the step size.
    step: chosen("0.8/(3L), lowered if the run meets a steeper slope") in Range::Constant;
}

impl Popov {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut lambda = GuardedStep::within(self.step, [1.0 / 3.0, 0.5], setup);
        let mut f = Memory::new(setup, setup.start().point());
        let [mut y] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            problem.vi().descend(x, lambda.at(n), &f.value, &mut y); // yₙ = P_C(xₙ − λFyₙ₋₁)
            lambda.meet(f.evaluate(problem.vi(), &y));
            problem.vi().descend(x, lambda.at(n), &f.value, next); // xₙ₊₁ = P_C(xₙ − λFyₙ)
        })
    }
}

method! {
    /// The projected reflected gradient method: Malitsky (2015).
    ///
    /// ```text
    /// xₙ₊₁ = P_C(xₙ − λF(2xₙ − xₙ₋₁)),  from n = 1
    /// ```
    ///
    /// - Problem: a VI; or an inclusion, with J_λ for P_C.
    /// - Assumes: F monotone and L-Lipschitz on the whole space, since 2xₙ − xₙ₋₁ may leave C.
    /// - Converges: weakly, to some solution.
    /// - Cost: one each of F and P_C.
    /// - Departures: none.
    /// - Reference: SIAM J. Optim. 25 (2015) 502–520, doi:10.1137/14097238X.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper.
    ReflectedGradient = "reflected-gradient", treats Inclusion, from n = 1;
    /// λ in (0, (√2 − 1)/L), the step size.
    step: chosen("0.8(√2 − 1)/L, lowered if the run meets a steeper slope") in Range::Constant;
}

impl ReflectedGradient {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut lambda = GuardedStep::new(self.step, std::f64::consts::SQRT_2 - 1.0, setup);
        let mut y = setup.start().before(1).clone();
        let mut f = Memory::new(setup, &y);
        Step::new(move |n, problem, x, next| {
            y.accumulate(-1.0, [(2.0, x)]); // 2xₙ − xₙ₋₁
            lambda.meet(f.evaluate(problem.vi(), &y));
            problem.vi().descend(x, lambda.at(n), &f.value, next);
            assign(&mut y, x);
        })
    }
}

method! {
    /// The forward-reflected-backward method: Malitsky and Tam (2020).
    ///
    /// ```text
    /// xₙ₊₁ = P_C(xₙ − λₙFxₙ − λₙ₋₁(Fxₙ − Fxₙ₋₁)),  from n = 1 and λ₀ = λ₁
    /// ```
    ///
    /// - Problem: a VI; or an inclusion, with J_λ for P_C.
    /// - Assumes: F monotone and L-Lipschitz.
    /// - Converges: weakly, to some solution.
    /// - Cost: one each of F and P_C.
    /// - Departures: none.
    /// - Reference: SIAM J. Optim. 30 (2020) 1451–1472, doi:10.1137/18M1207260.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper.
    ForwardReflectedBackward = "forward-reflected-backward", treats Inclusion, from n = 1;
    /// λₙ in (0, 1/(2L)), the step size.
    step: chosen("0.8/(2L), lowered if the run meets a steeper slope") in Range::Positive;
}

impl ForwardReflectedBackward {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut lambda = GuardedStep::new(self.step, 0.5, setup);
        let mut f = Memory::new(setup, setup.start().before(1));
        let mut before = lambda.at(1);
        Step::new(move |n, problem, x, next: &mut V| {
            lambda.meet(f.evaluate(problem.vi(), x));
            next.combine([
                (before, &f.older),
                (-lambda.at(n) - before, &f.value),
                (1.0, x),
            ]);
            problem.vi().resolve(lambda.at(n), next);
            before = lambda.at(n);
            problem.report_step_size(before);
        })
    }
}
