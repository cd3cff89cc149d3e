use super::prelude::*;

method! {
    /// The adaptive golden ratio method: Malitsky (2020), Algorithm 1.
    ///
    /// ```text
    /// λₙ = min{ρλₙ₋₁, φθₙ₋₁/(4λₙ₋₁) · ‖xₙ − xₙ₋₁‖²/‖Fxₙ − Fxₙ₋₁‖², λ̄},  ρ = 1/φ + 1/φ²
    /// x̄ₙ = ((φ − 1)xₙ + x̄ₙ₋₁)/φ     xₙ₊₁ = P_C(x̄ₙ − λₙFxₙ)
    /// θₙ = φλₙ/λₙ₋₁,  from n = 1, x̄₀ = x₁ and θ₀ = 1
    /// ```
    ///
    /// - Problem: a VI; or one with a convex penalty, with J_λ for P_C. With any other resolvent it may diverge.
    /// - Assumes: F monotone and Lipschitz on bounded sets.
    /// - Converges: weakly, to some solution.
    /// - Cost: one each of F and P_C.
    /// - Departures: none.
    /// - Reference: Math. Program. 184 (2020) 383–410, doi:10.1007/s10107-019-01416-w.
    /// - Unconfirmed: the ranges of `phi`, `lambda` and `lambda_max`.
    ///   We could not open the paper.
    GoldenRatio = "golden-ratio", treats Inclusion, from n = 1;
    /// φ in (1, (1 + √5)/2].
    phi: number(1.5) in Range::Between(1.0, 1.618_033_988_749_9);
    /// λ₀ > 0, the step size before the first.
    lambda: chosen("0.5/L") in Range::Positive;
    /// λ̄ > 0, the largest step size.
    lambda_max: number(1e6) in Range::Positive;
}

impl GoldenRatio {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            phi,
            lambda,
            lambda_max,
        } = self;
        require_penalty(setup);
        let chosen = || limited("lambda", None, 0.5, setup, || setup.lipschitz().recip());
        let mut lambda = frozen("lambda", &lambda.unwrap_or_else(chosen), setup);
        let mut theta = 1.0;
        let rho = (phi + 1.0) / (phi * phi);
        let mut f = Memory::new(setup, setup.start().before(1));
        let mut mean = setup.start().point().clone();
        Step::new(move |_, problem, x, next| {
            let ratio = f.evaluate(problem.vi(), x);
            let before = lambda;
            lambda = (rho * before)
                .min(phi * theta / (4.0 * before) * ratio * ratio)
                .min(lambda_max);
            mean.accumulate(1.0 / phi, [(1.0 - 1.0 / phi, x)]); // x̄ₙ = ((φ − 1)xₙ + x̄ₙ₋₁)/φ
            problem.vi().descend(&mean, lambda, &f.value, next); // xₙ₊₁ = P_C(x̄ₙ − λₙFxₙ)
            theta = phi * lambda / before;
        })
    }
}

method! {
    /// The golden ratio method with a fixed step: Malitsky (2020).
    ///
    /// ```text
    /// x̄ₙ = ((φ − 1)xₙ + x̄ₙ₋₁)/φ,   φ = (1 + √5)/2
    /// xₙ₊₁ = J_λ(x̄ₙ − λFxₙ),   from n = 1 and x̄₀ = x₁
    /// ```
    ///
    /// - Problem: a VI, with or without a convex penalty. With any other resolvent it may diverge.
    /// - Assumes: F monotone and L-Lipschitz.
    /// - Converges: weakly, to some solution.
    /// - Cost: one each of F and J.
    /// - Departures: none.
    /// - Reference: Math. Program. 184 (2020) 383–410, doi:10.1007/s10107-019-01416-w.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper.
    GoldenRatioFixed = "golden-ratio-fixed", treats Inclusion, from n = 1;
    /// λ in (0, φ/(2L)], the step size.
    step: chosen("0.8φ/(2L), lowered if the run meets a steeper slope") in Range::Constant;
}

impl GoldenRatioFixed {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        require_penalty(setup);
        let phi = 5_f64.sqrt().midpoint(1.0);
        let mut lambda = GuardedStep::up_to(self.step, phi / 2.0, setup);
        let mut mean = setup.start().point().clone();
        let mut f = Memory::new(setup, &mean);
        Step::new(move |n, problem, x, next| {
            if n > 1 {
                lambda.meet(f.evaluate(problem.vi(), x));
            }
            mean.accumulate(1.0 / phi, [(1.0 - 1.0 / phi, x)]);
            problem.vi().descend(&mean, lambda.at(n), &f.value, next); // xₙ₊₁ = J_λ(x̄ₙ − λFxₙ)
        })
    }
}
