use super::prelude::*;
use crate::space::assign;

method! {
    /// The relaxed CQ method with the adaptive step of López, Martín-Márquez, Wang and Xu (2012).
    ///
    /// ```text
    /// rₙ = (I − P_Qₙ)Axₙ      τₙ = ρₙ‖rₙ‖²/(2‖A*rₙ‖²)
    /// xₙ₊₁ = P_Cₙ(xₙ − τₙA*rₙ),   from n = 1
    /// ```
    ///
    /// For a level set {c ≤ 0}, Cₙ is the half-space c(xₙ) + ⟨∇c(xₙ), x − xₙ⟩ ≤ 0, and Qₙ is likewise
    /// taken at Axₙ. Any other set stands for itself.
    ///
    /// - Problem: x in C with Ax in Q.
    /// - Assumes: that there is such an x, and that the gradients are bounded on bounded sets.
    /// - Converges: weakly, to some solution.
    /// - Cost: one each of A, A*, and the function and gradient of each set. It needs no norm of A.
    /// - Departures: none known. The range of ρ is that in which each step nears every solution.
    /// - Unconfirmed: the range of `rho`.
    ///   We could not open the paper.
    RelaxedCq = "relaxed-cq", treats Feasibility, from n = 1;
    /// ρₙ in (0, 4), the factor of the step size.
    rho: schedule("2", 2.0) in Range::Below(4.0);
}

impl RelaxedCq {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut split = SplitStep::new(setup);
        Step::new(move |n, problem, x, next| {
            split.aim_at_solution(problem, x, |q, u, v| {
                assign(v, u);
                q.project_relaxed(u, v);
            });
            let tau = split.adaptive_size(self.rho.at(n) / 2.0);
            problem.report_step_size(tau);
            split.advance(tau, x, next);
            problem.vi().project_relaxed(x, next); // xₙ₊₁ = P_Cₙ(xₙ − τₙA*rₙ)
        })
    }
}

method! {
    /// Split feasibility with several output sets: Reich, Truong and Mai (2020).
    ///
    /// ```text
    /// yₙ = P_C(xₙ − γₙ Σᵢ Aᵢ*(I − P_Qᵢ)Aᵢxₙ)
    /// xₙ₊₁ = αₙg(xₙ) + (1 − αₙ)yₙ,   from n = 0
    /// ```
    ///
    /// Without a selection xₙ₊₁ = yₙ, which is their first method.
    ///
    /// - Problem: x in C with Aᵢx in Qᵢ for each i.
    /// - Assumes: that there is such an x.
    /// - Converges: strongly, to the selected solution; without a selection, weakly to some solution.
    /// - Cost: one each of P_C and g, and of every Aᵢ, Aᵢ* and P_Qᵢ. The Aᵢ count as one evaluation.
    /// - Departures: γ is checked against 2/‖A‖² for A = (A₁, …, A_N), which is no less than 2/(N max‖Aᵢ‖²).
    /// - Unconfirmed: the ranges of `alpha` and `gamma`.
    ///   We could not open the paper.
    ReichTruongMai = "reich-truong-mai", treats Feasibility, from n = 0;
    /// αₙ, the selection's weight, which tends to 0 and has an infinite sum.
    alpha: schedule("1/(n + 2)", |n: f64| 1.0 / (n + 2.0)) in Range::Vanishing;
    /// γₙ in (0, 2/‖A‖²), the step size.
    gamma: chosen("1/‖A‖^2") in Range::Positive;
}

impl ReichTruongMai {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let gamma = limited("gamma", self.gamma.as_ref(), 0.5, setup, || {
            2.0 * setup.linear_norm().powi(-2)
        });
        let mut split = SplitStep::new(setup);
        let mut viscosity = setup
            .problem()
            .problem
            .selection
            .as_ref()
            .map(|_| Viscosity::new(setup));
        let [mut y] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            let gamma = gamma.at(n);
            problem.report_step_size(gamma);
            split
                .aim_at_fixed_point(problem, x)
                .advance(gamma, x, &mut y);
            problem.vi().project(&mut y);
            match &mut viscosity {
                Some(viscosity) => viscosity.mix(problem, self.alpha.at(n), x, &y, next),
                None => assign(next, &y),
            }
        })
        .selecting()
    }
}
