use super::prelude::*;

method! {
    /// Tseng method with two steps of inertia for a bilevel split VI: Van and Anh, Algorithms 1 to 5.
    ///
    /// ```text
    /// αₙ = min{ηₙ/‖xₙ − xₙ₋₁‖, γₙ}     βₙ = min{ηₙ/‖xₙ₋₂ − xₙ₋₁‖, ξₙ}
    /// yₙ = xₙ + αₙ(xₙ − xₙ₋₁) + βₙ(xₙ₋₂ − xₙ₋₁)
    /// zₙ = P_C(yₙ − λₙFyₙ)     tₙ = zₙ − λₙ(Fzₙ − Fyₙ)
    /// uₙ = Atₙ     vₙ = P_Q(uₙ − μₙGuₙ)     wₙ = vₙ − μₙ(Gvₙ − Guₙ)
    /// δₙ = ρₙ‖wₙ − uₙ‖²/‖A*(wₙ − uₙ)‖²     sₙ = tₙ + δₙA*(wₙ − uₙ)
    /// xₙ₊₁ = sₙ − εₙS(sₙ),  from n = 0
    /// λₙ₊₁ = min{λ‖yₙ − zₙ‖/‖Fyₙ − Fzₙ‖, λₙ}     μₙ₊₁ = min{μ‖uₙ − vₙ‖/‖Guₙ − Gvₙ‖, μₙ}
    /// ```
    ///
    /// - Problem: a VI, with Ax a solution of the VI of G on Q. Algorithm 2 has γ = ξ = 0; 3 has no
    ///   split; 4 has no C either; 5 has F = G = 0.
    /// - Assumes: F and G pseudomonotone and Lipschitz; S strongly monotone and Lipschitz.
    /// - Converges: strongly, to the selected solution.
    /// - Cost: two each of F and G; one each of P_C, P_Q, A, A* and S.
    /// - Departures: none.
    /// - Reference: Iran. J. Numer. Anal. Optim.
    VanAnh = "van-anh", treats SplitVi, from n = 0;
    /// εₙ, the selection's weight, which tends to 0 and has an infinite sum.
    epsilon: schedule("1/(n + 2)", |n: f64| 1.0 / (n + 2.0)) in Range::Vanishing;
    /// ηₙ, the bound on the inertia, with ηₙ/εₙ → 0.
    eta: schedule("1/(n + 2)^1.01", |n: f64| (n + 2.0).powf(-1.01)) in Range::NotNegative;
    /// γₙ ≥ 0, the largest weight of the first step of inertia.
    gamma: schedule("0.1", 0.1) in Range::NotNegative;
    /// ξₙ ≥ 0, the largest weight of the second.
    xi: schedule("0.2", 0.2) in Range::NotNegative;
    /// ρₙ in (0, 1), the factor of the split step.
    rho: schedule("0.99", 0.99) in Range::Below(1.0);
    /// λ₀ > 0, the first step size in H₁.
    lambda0: number(3.0) in Range::Positive;
    /// λ in (0, 1), the factor of the step-size rule in H₁.
    lambda: number(0.3) in Range::Below(1.0);
    /// μ₀ > 0, the first step size in H₂.
    mu0: number(2.0) in Range::Positive;
    /// μ in (0, 1), the factor of the step-size rule in H₂.
    mu: number(0.4) in Range::Below(1.0);
    where _ => {
        eta must "fall faster than the selection's weight" => trend::vanishes(&|n| eta(n) / epsilon(n));
    }
}

impl VanAnh {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            epsilon,
            eta,
            gamma,
            xi,
            rho,
            lambda0,
            lambda,
            mu0,
            mu,
        } = self;
        let mut first = Corrector::new(StepSize::adaptive(lambda0, lambda));
        let mut second = Corrector::new(StepSize::adaptive(mu0, mu));
        let mut inertia = Inertia::new(setup.start());
        let mut split = SplitStep::new(setup);
        let mut descent = Descent::new(setup);
        let [mut y, mut t, mut s] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            inertia.extrapolate_twice([gamma.at(n), xi.at(n)], eta.at(n), x, &mut y); // yₙ
            first.tseng(n, problem.vi(), &y, &mut t); // tₙ = zₙ − λₙ(Fzₙ − Fyₙ)
            split.aim_at_solution(problem, &t, |vi, u, w| second.tseng(n, vi, u, w)); // wₙ
            split.advance_adaptively(rho.at(n), &t, &mut s); // sₙ = tₙ + δₙA*(wₙ − uₙ)
            descent.descend(problem, epsilon.at(n), &s, next); // xₙ₊₁ = sₙ − εₙS(sₙ)
        })
        .selecting()
    }
}

method! {
    /// Tseng method for a bilevel split VI: Huy et al., as (8) of Van and Anh.
    ///
    /// ```text
    /// uₙ = Axₙ     vₙ = P_Q(uₙ − μₙGuₙ)     wₙ = vₙ − μₙ(Gvₙ − Guₙ)
    /// δₙ = ‖wₙ − uₙ‖²/(2‖A*(wₙ − uₙ)‖²)     yₙ = xₙ + δₙA*(wₙ − uₙ)
    /// zₙ = P_C(yₙ − λₙFyₙ)     tₙ = zₙ − λₙ(Fzₙ − Fyₙ)
    /// xₙ₊₁ = tₙ − εₙS(tₙ),  from n = 0
    /// λₙ₊₁ = min{λ‖yₙ − zₙ‖/‖Fyₙ − Fzₙ‖, λₙ}     μₙ₊₁ = min{μ‖uₙ − vₙ‖/‖Guₙ − Gvₙ‖, μₙ}
    /// ```
    ///
    /// - Problem: a VI, with Ax a solution of the VI of G on Q.
    /// - Assumes: F and G pseudomonotone and Lipschitz; S strongly monotone and Lipschitz.
    /// - Converges: strongly, to the selected solution.
    /// - Cost: two each of F and G; one each of P_C, P_Q, A, A* and S.
    /// - Departures: δₙ is printed after yₙ, which needs it.
    /// - Reference: Optimization 71 (2022) 1721–1748.
    /// - Unconfirmed: the ranges of `epsilon`, `lambda0`, `lambda`, `mu0` and `mu`.
    ///   We could not open the paper, and know it through Van and Anh.
    Huy = "huy", treats SplitVi, from n = 0;
    /// εₙ, the selection's weight, which tends to 0 and has an infinite sum.
    epsilon: schedule("1/(n + 2)", |n: f64| 1.0 / (n + 2.0)) in Range::Vanishing;
    /// λ₀ > 0, the first step size in H₁.
    lambda0: number(3.0) in Range::Positive;
    /// λ in (0, 1), the factor of the step-size rule in H₁.
    lambda: number(0.3) in Range::Below(1.0);
    /// μ₀ > 0, the first step size in H₂.
    mu0: number(2.0) in Range::Positive;
    /// μ in (0, 1), the factor of the step-size rule in H₂.
    mu: number(0.4) in Range::Below(1.0);
}

impl Huy {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            epsilon,
            lambda0,
            lambda,
            mu0,
            mu,
        } = self;
        let mut first = Corrector::new(StepSize::adaptive(lambda0, lambda));
        let mut second = Corrector::new(StepSize::adaptive(mu0, mu));
        let mut split = SplitStep::new(setup);
        let mut descent = Descent::new(setup);
        let [mut y, mut t] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            split.aim_at_solution(problem, x, |vi, u, w| second.tseng(n, vi, u, w)); // wₙ
            split.advance_adaptively(0.5, x, &mut y); // yₙ = xₙ + δₙA*(wₙ − uₙ)
            first.tseng(n, problem.vi(), &y, &mut t); // tₙ = zₙ − λₙ(Fzₙ − Fyₙ)
            descent.descend(problem, epsilon.at(n), &t, next); // xₙ₊₁ = tₙ − εₙS(tₙ)
        })
        .selecting()
    }
}
