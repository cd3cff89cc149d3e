use super::prelude::*;

method! {
    /// Projection and contraction with a line search: Dong, Gibali and Jiang, as (5) of Wu et al. (2021).
    ///
    /// ```text
    /// xₙ = P_C(uₙ − γₙFuₙ),  γₙ the largest of γ, γl, γl², … with γₙ‖Fuₙ − Fxₙ‖ ≤ σ‖uₙ − xₙ‖
    /// κₙ = uₙ − xₙ − γₙ(Fuₙ − Fxₙ)     ζₙ = ⟨uₙ − xₙ, κₙ⟩/‖κₙ‖²
    /// uₙ₊₁ = P_Hₙ(uₙ − τζₙγₙFxₙ),  from n = 1
    /// ```
    ///
    /// Hₙ is the half-space that supports C at xₙ.
    ///
    /// - Problem: a VI.
    /// - Assumes: F monotone and Lipschitz.
    /// - Converges: weakly, to some solution.
    /// - Cost: one of F; one more F and one P_C for each trial step.
    /// - Departures: (5) gives only the inequality for γₙ; the search by backtracking is ours.
    /// - Reference: Numer. Algorithms 79 (2018) 927–940.
    /// - Unconfirmed: the ranges of `gamma`, `l`, `sigma` and `tau`.
    ///   We could not open the paper, and know it through Wu et al.
    DongGibaliJiang = "dong-gibali-jiang", treats Plain, from n = 1;
    /// γ > 0, the first trial step.
    gamma: number(1.0) in Range::Positive;
    /// l in (0, 1), by which a trial step shrinks.
    l: number(0.5) in Range::Fraction;
    /// σ in (0, 1), the factor of the line search.
    sigma: number(0.7) in Range::Below(1.0);
    /// τ in (0, 2), the relaxation.
    tau: number(1.5) in Range::Below(2.0);
}

impl DongGibaliJiang {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            gamma,
            l,
            sigma,
            tau,
        } = self;
        let mut corrector = Corrector::new(StepSize::backtracking(gamma, l, sigma));
        let [mut spare] = setup.buffers();
        Step::new(move |n, problem, u, next| {
            corrector.contraction(n, problem.vi(), tau, u, &mut spare, next)
        })
    }
}

method! {
    /// Inertial projection and contraction, Mann type: Wu, Zhu, Shan and Yin (2021), Algorithm 1.
    ///
    /// ```text
    /// ρₙ = min{ρ, εₙ/‖uₙ − uₙ₋₁‖}     vₙ = uₙ + ρₙ(uₙ − uₙ₋₁)     xₙ = P_C(vₙ − γₙFvₙ)
    /// κₙ = vₙ − xₙ − γₙ(Fvₙ − Fxₙ)    ζₙ = ⟨vₙ − xₙ, κₙ⟩/‖κₙ‖²    tₙ = P_Hₙ(vₙ − τζₙγₙFxₙ)
    /// uₙ₊₁ = (1 − θₙ − λₙ)vₙ + λₙtₙ
    /// γₙ₊₁ = min{σ‖vₙ − xₙ‖/‖Fvₙ − Fxₙ‖, γₙ},  from n = 1
    /// ```
    ///
    /// Hₙ is the half-space that supports C at xₙ.
    ///
    /// - Problem: a VI.
    /// - Assumes: F monotone and Lipschitz.
    /// - Converges: strongly, to the solution of least norm, whatever the problem selects.
    /// - Cost: two of F, one of P_C.
    /// - Departures: the printed step-size rule has uₙ where the proof needs vₙ. The bound
    ///   λₙ ≤ 1 − θₙ is from the proof. There is no stop at xₙ = vₙ, which need not be the least norm.
    /// - Reference: J. Math. 2021, 2218666, doi:10.1155/2021/2218666.
    WuMann = "wu-mann", treats Plain, from n = 1;
    /// θₙ, the selection's weight, which tends to 0 and has an infinite sum.
    theta: schedule("1/(n + 1)", |n: f64| 1.0 / (n + 1.0)) in Range::Vanishing;
    /// λₙ in (0, 1 − θₙ], the weight of tₙ, which stays away from 0 and 1.
    lambda: schedule("0.9n/(n + 1)", |n: f64| 0.9 * n / (n + 1.0)) in Range::Below(1.0);
    /// εₙ, the bound on the inertia, with εₙ/θₙ → 0.
    epsilon: schedule("1/(n + 1)^2", |n: f64| (n + 1.0).powi(-2)) in Range::NotNegative;
    /// ρ in [0, 1), the largest weight of the inertia. At 0 there is none.
    rho: number(0.5) in Range::ZeroOrBelow(1.0);
    /// γ > 0, the first step size.
    gamma: number(1.0) in Range::Positive;
    /// σ in (0, 1), the factor of the step-size rule.
    sigma: number(0.7) in Range::Below(1.0);
    /// τ in (0, 2), the relaxation.
    tau: number(1.5) in Range::Below(2.0);
    where _ => {
        epsilon must "fall faster than the selection's weight" => trend::vanishes(&|n| epsilon(n) / theta(n));
        lambda must "not exceed 1 − `theta`" => trend::never_exceeds(1, &|n| theta(n) + lambda(n), &|_| 1.0);
    }
}

impl WuMann {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            theta,
            lambda,
            epsilon,
            rho,
            gamma,
            sigma,
            tau,
        } = self;
        let mut inertia = Inertia::new(setup.start());
        let mut corrector = Corrector::new(StepSize::adaptive(gamma, sigma));
        let [mut v, mut t] = setup.buffers();
        let step = Step::new(move |n, problem, u, next: &mut V| {
            inertia.extrapolate(rho, epsilon.at(n), u, &mut v); // vₙ = uₙ + ρₙ(uₙ − uₙ₋₁)
            corrector.contraction(n, problem.vi(), tau, &v, next, &mut t); // tₙ = P_Hₙ(vₙ − τζₙγₙFxₙ)
            next.combine([(1.0 - theta.at(n) - lambda.at(n), &v), (lambda.at(n), &t)]);
        });
        if setup.anchor().is_some_and(|anchor| anchor.norm() == 0.0) {
            step.selecting()
        } else {
            step
        }
    }
}

method! {
    /// Inertial projection and contraction with viscosity: Wu, Zhu, Shan and Yin (2021), Algorithm 2.
    ///
    /// ```text
    /// vₙ, tₙ and γₙ as in wu-mann     uₙ₊₁ = θₙg(vₙ) + (1 − θₙ)tₙ,  from n = 1
    /// ```
    ///
    /// - Problem: a VI.
    /// - Assumes: F monotone and Lipschitz.
    /// - Converges: strongly, to the selected solution.
    /// - Cost: two of F; one each of P_C and g.
    /// - Departures: the step-size rule has vₙ for the printed uₙ, and κₙ is that of Algorithm 1.
    ///   There is no stop at xₙ = vₙ.
    /// - Reference: J. Math. 2021, 2218666, doi:10.1155/2021/2218666.
    WuViscosity = "wu-viscosity", treats Plain, from n = 1;
    /// θₙ, the selection's weight, which tends to 0 and has an infinite sum.
    theta: schedule("1/(n + 1)", |n: f64| 1.0 / (n + 1.0)) in Range::Vanishing;
    /// εₙ, the bound on the inertia, with εₙ/θₙ → 0.
    epsilon: schedule("1/(n + 1)^2", |n: f64| (n + 1.0).powi(-2)) in Range::NotNegative;
    /// ρ in [0, 1), the largest weight of the inertia. At 0 there is none.
    rho: number(0.5) in Range::ZeroOrBelow(1.0);
    /// γ > 0, the first step size.
    gamma: number(1.0) in Range::Positive;
    /// σ in (0, 1), the factor of the step-size rule.
    sigma: number(0.7) in Range::Below(1.0);
    /// τ in (0, 2), the relaxation.
    tau: number(1.5) in Range::Below(2.0);
    where _ => {
        epsilon must "fall faster than the selection's weight" => trend::vanishes(&|n| epsilon(n) / theta(n));
    }
}

impl WuViscosity {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            theta,
            epsilon,
            rho,
            gamma,
            sigma,
            tau,
        } = self;
        let mut inertia = Inertia::new(setup.start());
        let mut corrector = Corrector::new(StepSize::adaptive(gamma, sigma));
        let mut viscosity = Viscosity::new(setup);
        let [mut v, mut t] = setup.buffers();
        Step::new(move |n, problem, u, next| {
            inertia.extrapolate(rho, epsilon.at(n), u, &mut v); // vₙ = uₙ + ρₙ(uₙ − uₙ₋₁)
            corrector.contraction(n, problem.vi(), tau, &v, next, &mut t); // tₙ = P_Hₙ(vₙ − τζₙγₙFxₙ)
            viscosity.mix(problem, theta.at(n), &v, &t, next); // uₙ₊₁ = θₙg(vₙ) + (1 − θₙ)tₙ
        })
        .selecting()
    }
}
