use super::prelude::*;

method! {
    /// Self-adaptive Tseng method for a bilevel split problem: Anh (2025), Algorithms 3.1 to 3.3.
    ///
    /// ```text
    /// uₙ = Axₙ     vₙ = Tuₙ     δₙ = ρₙ‖vₙ − uₙ‖²/‖A*(vₙ − uₙ)‖²
    /// yₙ = xₙ + δₙA*(vₙ − uₙ)     zₙ = P_C(yₙ − μₙFyₙ)
    /// tₙ = zₙ − μₙ(Fzₙ − Fyₙ)     xₙ₊₁ = tₙ − εₙS(tₙ)
    /// μₙ₊₁ = min{μ‖yₙ − zₙ‖/‖Fyₙ − Fzₙ‖, μₙ},  from n = 0
    /// ```
    ///
    /// - Problem: a VI, with Ax a fixed point of T. Algorithm 3.2 has F = 0 and T = P_Q; 3.3 has no split.
    /// - Assumes: F pseudomonotone and Lipschitz; T κ-demicontractive; S strongly monotone and Lipschitz.
    /// - Converges: strongly, to the selected solution.
    /// - Cost: two of F; one each of P_C, A, A*, T and S.
    /// - Departures: none.
    Anh = "anh", treats FixedPoint, from n = 0;
    /// εₙ, the selection's weight, which tends to 0 and has an infinite sum.
    epsilon: schedule("1/(n + 2)", |n: f64| 1.0 / (n + 2.0)) in Range::Vanishing;
    /// ρₙ in (0, 1 − κ), the factor of the split step.
    rho: chosen("0.9(1 − κ)") in Range::Positive;
    /// μ₀ > 0, the first step size.
    mu0: number(2.0) in Range::Positive;
    /// μ in (0, 1), the factor of the step-size rule.
    mu: number(0.7) in Range::Below(1.0);
}

impl Anh {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            epsilon,
            rho,
            mu0,
            mu,
        } = self;
        let rho = limited("rho", rho.as_ref(), 0.9, setup, || {
            1.0 - setup.problem().demicontractive()
        });
        let mut split = SplitStep::new(setup);
        let mut descent = Descent::new(setup);
        let mut corrector = Corrector::new(StepSize::adaptive(mu0, mu));
        let [mut y, mut t] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            split
                .aim_at_fixed_point(problem, x)
                .advance_adaptively(rho.at(n), x, &mut y); // yₙ
            corrector.tseng(n, problem.vi(), &y, &mut t); // tₙ = zₙ − μₙ(Fzₙ − Fyₙ)
            descent.descend(problem, epsilon.at(n), &t, next); // xₙ₊₁ = tₙ − εₙS(tₙ)
        })
        .selecting()
    }
}

method! {
    /// Subgradient extragradient method for a bilevel split problem: Hai et al., as (1.5) of Anh (2025).
    ///
    /// ```text
    /// yₙ = xₙ + δₙA*(T − I)Axₙ     zₙ = P_C(yₙ − μₙFyₙ)
    /// tₙ = P_Cₙ(yₙ − μₙFzₙ)        xₙ₊₁ = tₙ − εₙS(tₙ),  from n = 0
    /// ```
    ///
    /// Cₙ is the half-space that supports C at zₙ.
    ///
    /// - Problem: a VI, with Ax a fixed point of T.
    /// - Assumes: F pseudomonotone and L-Lipschitz; T κ-demicontractive; S strongly monotone and Lipschitz.
    /// - Converges: strongly, to the selected solution.
    /// - Cost: two of F; one each of P_C, A, A*, T and S.
    /// - Departures: none.
    /// - Reference: Acta Math. Vietnam. 46 (2021) 515–530.
    /// - Unconfirmed: the ranges of `epsilon`, `delta` and `mu`.
    ///   We could not open the paper, and know it through Anh.
    Hai = "hai", treats FixedPoint, from n = 0;
    /// εₙ, the selection's weight, which tends to 0 and has an infinite sum.
    epsilon: schedule("1/(n + 2)", |n: f64| 1.0 / (n + 2.0)) in Range::Vanishing;
    /// δₙ in (0, (1 − κ)/(‖A‖² + 1)), the split step.
    delta: chosen("0.9(1 − κ)/(‖A‖^2 + 1)") in Range::Positive;
    /// μₙ in (0, 1/L), the step size.
    mu: chosen("0.7/L, lowered if the run meets a steeper slope") in Range::Positive;
}

impl Hai {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self { epsilon, delta, mu } = self;
        let room = 1.0 - setup.problem().demicontractive();
        let delta = limited("delta", delta.as_ref(), 0.9, setup, || {
            room / (setup.linear_norm().powi(2) + 1.0)
        });
        let mut split = SplitStep::new(setup);
        let mut descent = Descent::new(setup);
        let mut corrector = Corrector::new(lipschitz_step("mu", mu, setup));
        let [mut y, mut t] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            split
                .aim_at_fixed_point(problem, x)
                .advance(delta.at(n), x, &mut y); // yₙ
            corrector.subgradient(n, problem.vi(), &y, &mut t); // tₙ = P_Cₙ(yₙ − μₙFzₙ)
            descent.descend(problem, epsilon.at(n), &t, next); // xₙ₊₁ = tₙ − εₙS(tₙ)
        })
        .selecting()
    }
}
