use super::prelude::*;

method! {
    /// Tseng's method with a line search and viscosity: Ogwo et al., as Algorithm 1.6 of Owolabi et al. (2023).
    ///
    /// ```text
    /// U  = βI + (1 − β)T                    wₙ = P_C(xₙ − τₙA*(I − U)Axₙ)
    /// yₙ = P_C(wₙ − λₙFwₙ),  λₙ the largest of γ, γl, γl², … with λ‖Fwₙ − Fyₙ‖ ≤ μ‖wₙ − yₙ‖
    /// zₙ = yₙ − λₙ(Fyₙ − Fwₙ)               xₙ₊₁ = αₙg(xₙ) + (1 − αₙ)zₙ,  from n = 1
    /// ```
    ///
    /// - Problem: a VI, with Ax a fixed point of T.
    /// - Assumes: F pseudomonotone and Lipschitz; T κ-strictly pseudocontractive.
    /// - Converges: strongly, to the selected solution.
    /// - Cost: one each of A, A*, T, g, F and P_C; one more F and P_C for each trial step.
    /// - Departures: the list of trial steps is misprinted.
    /// - Reference: Numer. Algebra Control Optim. 12 (2022) 373–393, doi:10.3934/naco.2021011.
    /// - Unconfirmed: the ranges of `alpha`, `beta`, `tau`, `gamma`, `l` and `mu`.
    ///   We could not open the paper, and know it through Owolabi et al.
    Ogwo = "ogwo", treats FixedPoint, from n = 1;
    /// αₙ, the selection's weight, which tends to 0 and has an infinite sum.
    alpha: schedule("1/(2n + 1)", |n: f64| 1.0 / (2.0 * n + 1.0)) in Range::Vanishing;
    /// β in [κ, 1), the relaxation of T.
    beta: chosen("max(0.5, κ)") in Range::ZeroOrBelow(1.0);
    /// τₙ in (0, 1/‖A‖²), the split step.
    tau: chosen("0.9/‖A‖^2") in Range::Positive;
    /// γ > 0, the first trial step.
    gamma: number(1.5) in Range::Positive;
    /// l in (0, 1), by which a trial step shrinks.
    l: number(0.5) in Range::Fraction;
    /// μ in (0, 1), the factor of the line search.
    mu: number(0.95) in Range::Below(1.0);
}

impl Ogwo {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            alpha,
            beta,
            tau,
            gamma,
            l,
            mu,
        } = self;
        let kappa = setup.problem().demicontractive();
        let beta = beta.unwrap_or_else(|| kappa.max(0.5).into());
        if beta.samples(1).any(|beta| beta < kappa) {
            setup.problem().warn(format!(
                "`beta` is outside the theorem's range: it must be at least κ = {kappa}"
            ));
        }
        let tau = limited("tau", tau.as_ref(), 0.9, setup, || {
            setup.linear_norm().powi(-2)
        });
        let mut split = SplitStep::new(setup);
        let mut viscosity = Viscosity::new(setup);
        let mut corrector = Corrector::new(StepSize::backtracking(gamma, l, mu));
        let [mut w, mut z] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            split
                .aim_at_fixed_point(problem, x)
                .advance(tau.at(n) * (1.0 - beta.at(n)), x, &mut w);
            problem.vi().project(&mut w); // wₙ = P_C(xₙ − τₙ(1 − β)A*(I − T)Axₙ)
            corrector.tseng(n, problem.vi(), &w, &mut z); // zₙ = yₙ − λₙ(Fyₙ − Fwₙ)
            viscosity.mix(problem, alpha.at(n), x, &z, next); // xₙ₊₁ = αₙg(xₙ) + (1 − αₙ)zₙ
        })
        .selecting()
    }
}
