use super::prelude::*;

method! {
    /// Forward steps for a split VI: Censor, Gibali and Reich (2012), as (10) of Owolabi et al. (2023).
    ///
    /// ```text
    /// yₙ = xₙ + τA*(P_Q(I − λG) − I)Axₙ     xₙ₊₁ = P_C(yₙ − λFyₙ),  from n = 1
    /// ```
    ///
    /// - Problem: a VI, with Ax a solution of the VI of G on Q.
    /// - Assumes: F and G α-inverse strongly monotone.
    /// - Converges: weakly, to some solution.
    /// - Cost: one each of F, G, P_C, P_Q, A and A*.
    /// - Departures: the theorem also assumes its (11), which later authors dispensed with.
    /// - Reference: Numer. Algorithms 59 (2012) 301–323, doi:10.1007/s11075-011-9490-5.
    /// - Unconfirmed: the ranges of `lambda` and `tau`.
    ///   We could not open the paper, and know it through Owolabi et al.
    CensorGibaliReich = "censor-gibali-reich", treats SplitVi, from n = 1;
    /// λ in (0, 2α), the step size in both spaces.
    lambda: chosen("α") in Range::Positive;
    /// τ in (0, 1/‖A‖²), the split step.
    tau: chosen("0.9/‖A‖^2") in Range::Positive;
}

impl CensorGibaliReich {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let lambda = limited("lambda", self.lambda.as_ref(), 0.5, setup, || {
            forward_limit(setup)
        });
        let tau = limited("tau", self.tau.as_ref(), 0.9, setup, || {
            setup.linear_norm().powi(-2)
        });
        let mut split = SplitStep::new(setup);
        let [mut y, mut fy] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            split
                .aim_forward(problem, lambda.at(n), x)
                .advance(tau.at(n), x, &mut y); // yₙ
            problem.vi().operator(&y, &mut fy);
            problem.vi().descend(&y, lambda.at(n), &fy, next); // xₙ₊₁ = P_C(yₙ − λFyₙ)
        })
    }
}

method! {
    /// The CQ method of Byrne (2002): that of Censor, Gibali and Reich without operators.
    ///
    /// ```text
    /// xₙ₊₁ = P_C(xₙ + τA*(P_Q − I)Axₙ),  from n = 1
    /// ```
    ///
    /// - Problem: x in C with Ax in Q.
    /// - Assumes: that there is such an x. If not, the limit only brings Ax nearest to Q.
    /// - Converges: weakly, to some solution.
    /// - Cost: one each of P_C, P_Q, A and A*.
    /// - Departures: none.
    /// - Reference: Inverse Probl. 18 (2002) 441–453.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper.
    Cq = "cq", treats Feasibility, from n = 1;
    /// τ in (0, 2/‖A‖²), the step size.
    step: chosen("1.5/‖A‖^2") in Range::Positive;
}

impl Cq {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let tau = limited("step", self.step.as_ref(), 0.75, setup, || {
            2.0 * setup.linear_norm().powi(-2)
        });
        let mut split = SplitStep::new(setup);
        Step::new(move |n, problem, x, next| {
            let tau = tau.at(n);
            problem.report_step_size(tau);
            split.aim_at_fixed_point(problem, x).advance(tau, x, next);
            problem.vi().project(next); // xₙ₊₁ = P_C(xₙ + τA*(P_Q − I)Axₙ)
        })
    }
}
