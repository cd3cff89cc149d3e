use super::prelude::*;

method! {
    /// A VI and a fixed point in one space: Thong and Hieu, as Algorithm 1.3 of Owolabi et al. (2023).
    ///
    /// ```text
    /// yₙ = P_C(xₙ − λₙFxₙ)     Hₙ = {z: ⟨xₙ − λₙFxₙ − yₙ, z − yₙ⟩ ≤ 0}
    /// zₙ = P_Hₙ(xₙ − λₙFyₙ)    xₙ₊₁ = αₙg(xₙ) + (1 − αₙ)[(1 − βₙ)zₙ + βₙTzₙ]
    /// λₙ₊₁ = min{μ‖xₙ − yₙ‖/‖Fxₙ − Fyₙ‖, λₙ},  from n = 1
    /// ```
    ///
    /// - Problem: a VI, with x a fixed point of T: a split whose A is the identity.
    /// - Assumes: F monotone and Lipschitz; T κ-demicontractive.
    /// - Converges: strongly, to the selected solution.
    /// - Cost: two of F; one each of P_C, T and g, and of the identity and its adjoint.
    /// - Departures: the printed minimum lacks its second argument λₙ.
    /// - Reference: Numer. Algorithms 82 (2019) 761–789, doi:10.1007/s11075-018-0626-8.
    /// - Unconfirmed: the ranges of `alpha`, `beta`, `lambda` and `mu`.
    ///   We could not open the paper, and know it through Owolabi et al.
    ThongHieu = "thong-hieu", treats OneSpace, from n = 1;
    /// αₙ, the selection's weight, which tends to 0 and has an infinite sum.
    alpha: schedule("1/(2n + 1)", |n: f64| 1.0 / (2.0 * n + 1.0)) in Range::Vanishing;
    /// βₙ in (0, 1 − κ), the relaxation of T.
    beta: chosen("(1 − κ)/2") in Range::Positive;
    /// λ₁ > 0, the first step size.
    lambda: number(1.5) in Range::Positive;
    /// μ in (0, 1), the factor of the step-size rule.
    mu: number(0.7) in Range::Below(1.0);
}

impl ThongHieu {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            alpha,
            beta,
            lambda,
            mu,
        } = self;
        let beta = limited("beta", beta.as_ref(), 0.5, setup, || {
            1.0 - setup.problem().demicontractive()
        });
        let mut split = SplitStep::new(setup);
        let mut viscosity = Viscosity::new(setup);
        let mut corrector = Corrector::new(StepSize::adaptive(lambda, mu));
        let [mut z, mut u] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            corrector.subgradient(n, problem.vi(), x, &mut z); // zₙ = P_Hₙ(xₙ − λₙFyₙ)
            split
                .aim_at_fixed_point(problem, &z)
                .advance(beta.at(n), &z, &mut u); // (1 − βₙ)zₙ + βₙTzₙ
            viscosity.mix(problem, alpha.at(n), x, &u, next);
        })
        .selecting()
    }
}
