use super::prelude::*;

method! {
    /// The projected gradient method, as (3) of Owolabi et al. (2023).
    ///
    /// ```text
    /// xₙ₊₁ = P_C(xₙ − λFxₙ),  from n = 1
    /// ```
    ///
    /// - Problem: a VI; or an inclusion, with J_λ for P_C.
    /// - Assumes: F α-strongly monotone and L-Lipschitz, or else β-inverse strongly monotone. On a
    ///   rotation it does not converge.
    /// - Converges: linearly in the first case; weakly, to some solution, in the second.
    /// - Cost: one each of F and P_C.
    /// - Departures: the step is checked against 2β, which is no less than the printed 2α/L².
    /// - Reference: Goldstein, Bull. Amer. Math. Soc. 70 (1964) 709–710, doi:10.1090/S0002-9904-1964-11178-2.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper, and know it through Owolabi et al.
    GradientProjection = "gradient-projection", treats Inclusion, from n = 1;
    /// λ in (0, 2β), the step size.
    step: chosen("β") in Range::Positive;
}

impl GradientProjection {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        forward_backward(self.step.as_ref(), setup)
    }
}

pub(super) fn forward_backward<V: Vector, W: Vector>(
    step: Option<&Schedule>,
    setup: &Setup<V, W>,
) -> Step<V, W> {
    let lambda = limited("step", step, 0.5, setup, || forward_limit(setup));
    let [mut fx] = setup.buffers();
    Step::new(move |n, problem, x, next| {
        problem.vi().operator(x, &mut fx);
        problem.vi().descend(x, lambda.at(n), &fx, next); // xₙ₊₁ = P_C(xₙ − λFxₙ)
    })
}

method! {
    /// The extragradient method of Korpelevich (1976), as (4) of Owolabi et al. (2023).
    ///
    /// ```text
    /// yₙ = P_C(xₙ − λFxₙ)     xₙ₊₁ = P_C(xₙ − λFyₙ),  from n = 1
    /// ```
    ///
    /// - Problem: a VI.
    /// - Assumes: F monotone and L-Lipschitz.
    /// - Converges: weakly, to some solution.
    /// - Cost: two each of F and P_C.
    /// - Departures: none.
    /// - Reference: Ekon. Mat. Metody 12 (1976) 747–756.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper, and know it through Owolabi et al.
    Extragradient = "extragradient", treats Plain, from n = 1;
    /// λ in (0, 1/L), the step size.
    step: chosen("0.7/L, lowered if the run meets a steeper slope") in Range::Positive;
}

impl Extragradient {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut corrector = Corrector::new(lipschitz_step("step", self.step, setup));
        Step::new(move |n, problem, x, next| corrector.extragradient(n, problem.vi(), x, next))
    }
}

method! {
    /// The forward-backward-forward method of Tseng (2000), as (5) of Owolabi et al. (2023).
    ///
    /// ```text
    /// yₙ = P_C(xₙ − λFxₙ)     xₙ₊₁ = yₙ − λ(Fyₙ − Fxₙ),  from n = 0
    /// ```
    ///
    /// - Problem: a VI; or an inclusion, with J_λ for P_C.
    /// - Assumes: F monotone and L-Lipschitz on the whole space, since xₙ may leave C.
    /// - Converges: weakly, to some solution.
    /// - Cost: two of F, one of P_C.
    /// - Departures: none.
    /// - Reference: SIAM J. Control Optim. 38 (2000) 431–446, doi:10.1137/S0363012998338806.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper, and know it through Owolabi et al.
    Tseng = "tseng", treats Inclusion, from n = 0;
    /// λ in (0, 1/L), the step size.
    step: chosen("0.7/L, lowered if the run meets a steeper slope") in Range::Positive;
}

impl Tseng {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut corrector = Corrector::new(lipschitz_step("step", self.step, setup));
        Step::new(move |n, problem, x, next| corrector.tseng(n, problem.vi(), x, next))
    }
}

method! {
    /// The subgradient extragradient method of Censor, Gibali and Reich (2011), as (6) of Owolabi et al. (2023).
    ///
    /// ```text
    /// yₙ = P_C(xₙ − λFxₙ)     Hₙ = {z: ⟨xₙ − λFxₙ − yₙ, z − yₙ⟩ ≤ 0}
    /// xₙ₊₁ = P_Hₙ(xₙ − λFyₙ),  from n = 0
    /// ```
    ///
    /// - Problem: a VI.
    /// - Assumes: F monotone and L-Lipschitz on the whole space, since xₙ may leave C.
    /// - Converges: weakly, to some solution.
    /// - Cost: two of F, one of P_C.
    /// - Departures: none.
    /// - Reference: J. Optim. Theory Appl. 148 (2011) 318–335, doi:10.1007/s10957-010-9757-3.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper, and know it through Owolabi et al.
    SubgradientExtragradient = "subgradient-extragradient", treats Plain, from n = 0;
    /// λ in (0, 1/L), the step size.
    step: chosen("0.7/L, lowered if the run meets a steeper slope") in Range::Positive;
}

impl SubgradientExtragradient {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut corrector = Corrector::new(lipschitz_step("step", self.step, setup));
        Step::new(move |n, problem, x, next| corrector.subgradient(n, problem.vi(), x, next))
    }
}
