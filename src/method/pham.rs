use super::prelude::*;

method! {
    /// Halpern subgradient extragradient method for a split VI: Pham et al., as Appendix A.2 of Owolabi et al. (2023).
    ///
    /// ```text
    /// uₙ = Axₙ     vₙ = P_Q(uₙ − μₙGuₙ)     wₙ = P_Qₙ(uₙ − μₙGvₙ)
    /// yₙ = xₙ + τₙA*(wₙ − uₙ)
    /// zₙ = P_C(yₙ − λₙFyₙ)                  tₙ = P_Cₙ(yₙ − λₙFzₙ)
    /// xₙ₊₁ = αₙx₀ + (1 − αₙ)tₙ,  from n = 0
    /// μₙ₊₁ = min{μ‖uₙ − vₙ‖/‖Guₙ − Gvₙ‖, μₙ}     λₙ₊₁ = min{λ‖yₙ − zₙ‖/‖Fyₙ − Fzₙ‖, λₙ}
    /// ```
    ///
    /// Qₙ and Cₙ are the half-spaces that support Q at vₙ and C at zₙ.
    ///
    /// - Problem: a VI, with Ax a solution of the VI of G on Q.
    /// - Assumes: F and G pseudomonotone and Lipschitz.
    /// - Converges: strongly, to the solution nearest to x₀.
    /// - Cost: two each of F and G; one each of P_C, P_Q, A and A*.
    /// - Departures: if the problem selects by an anchor, that takes the place of x₀. Any other
    ///   selection is not followed.
    /// - Reference: Vietnam J. Math. 48 (2020) 187–204, doi:10.1007/s10013-019-00378-y.
    /// - Unconfirmed: the ranges of `alpha`, `tau`, `lambda0`, `lambda`, `mu0` and `mu`.
    ///   We could not open the paper, and know it through Owolabi et al.
    Pham = "pham", treats SplitVi, from n = 0;
    /// αₙ, the anchor's weight, which tends to 0 and has an infinite sum.
    alpha: schedule("1/(2n + 3)", |n: f64| 1.0 / (2.0 * n + 3.0)) in Range::Vanishing;
    /// τₙ in (0, 1/(‖A‖² + 1)), the split step.
    tau: chosen("0.9/(‖A‖^2 + 1)") in Range::Positive;
    /// λ₀ > 0, the first step size in H₁.
    lambda0: number(1.5) in Range::Positive;
    /// λ in (0, 1), the factor of the step-size rule in H₁.
    lambda: number(0.95) in Range::Below(1.0);
    /// μ₀ > 0, the first step size in H₂.
    mu0: number(1.5) in Range::Positive;
    /// μ in (0, 1), the factor of the step-size rule in H₂.
    mu: number(0.95) in Range::Below(1.0);
}

impl Pham {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            alpha,
            tau,
            lambda0,
            lambda,
            mu0,
            mu,
        } = self;
        let tau = limited("tau", tau.as_ref(), 0.9, setup, || {
            1.0 / (setup.linear_norm().powi(2) + 1.0)
        });
        let selected = setup.anchor();
        let anchor = selected
            .clone()
            .unwrap_or_else(|| setup.start_as_anchor().clone());
        let mut first = Corrector::new(StepSize::adaptive(lambda0, lambda));
        let mut second = Corrector::new(StepSize::adaptive(mu0, mu));
        let mut split = SplitStep::new(setup);
        let [mut y, mut t] = setup.buffers();
        let step = Step::new(move |n, problem, x, next: &mut V| {
            split.aim_at_solution(problem, x, |vi, u, w| second.subgradient(n, vi, u, w)); // wₙ = P_Qₙ(uₙ − μₙGvₙ)
            split.advance(tau.at(n), x, &mut y); // yₙ = xₙ + τₙA*(wₙ − uₙ)
            first.subgradient(n, problem.vi(), &y, &mut t); // tₙ = P_Cₙ(yₙ − λₙFzₙ)
            next.combine([(alpha.at(n), &anchor), (1.0 - alpha.at(n), &t)]); // xₙ₊₁ = αₙx₀ + (1 − αₙ)tₙ
        });
        if selected.is_some() {
            step.selecting()
        } else {
            step
        }
    }
}
