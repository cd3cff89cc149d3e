use super::prelude::*;
use crate::run::Oracle;

method! {
    /// Extragradient method for a VI and a split fixed point: Tian and Jiang, as (13) of Owolabi et al. (2023).
    ///
    /// ```text
    /// yₙ = P_C(xₙ − τₙA*(I − T)Axₙ)     tₙ = P_C(yₙ − λₙFyₙ)
    /// xₙ₊₁ = P_C(yₙ − λₙFtₙ),  from n = 1
    /// ```
    ///
    /// - Problem: a VI, with Ax a fixed point of T.
    /// - Assumes: F monotone and L-Lipschitz; T nonexpansive.
    /// - Converges: weakly, to some solution.
    /// - Cost: two of F, three of P_C, one each of A, A* and T.
    /// - Departures: a κ-demicontractive T is taken too, and the start need not be in C.
    /// - Reference: J. Inequal. Appl. 2017, 123, doi:10.1186/s13660-017-1397-9.
    /// - Unconfirmed: the ranges of `tau` and `lambda`.
    ///   We could not open the paper, and know it through Owolabi et al.
    TianJiang = "tian-jiang", treats FixedPoint, from n = 1;
    /// τₙ in (0, (1 − κ)/‖A‖²), the split step.
    tau: chosen("0.9(1 − κ)/‖A‖^2") in Range::Positive;
    /// λₙ in (0, 1/L), the step size.
    lambda: chosen("0.7/L, lowered if the run meets a steeper slope") in Range::Positive;
}

method! {
    /// Tian and Jiang's method with viscosity: Appendix A.1 of Owolabi et al. (2023).
    ///
    /// ```text
    /// yₙ = P_C(xₙ − τₙA*(I − T)Axₙ)     tₙ = P_C(yₙ − λₙFyₙ)
    /// uₙ = P_C(yₙ − λₙFtₙ)              xₙ₊₁ = αₙg(xₙ) + (1 − αₙ)uₙ,  from n = 1
    /// ```
    ///
    /// - Problem: a VI, with Ax a fixed point of T.
    /// - Assumes: F monotone and L-Lipschitz; T nonexpansive.
    /// - Converges: strongly, to the selected solution.
    /// - Cost: two of F, three of P_C, one each of A, A*, T and g.
    /// - Departures: a κ-demicontractive T is taken too, and the start need not be in C.
    /// - Reference: Numer. Funct. Anal. Optim. 40 (2019) 902–923, doi:10.1080/01630563.2018.1564763.
    /// - Unconfirmed: the ranges of `alpha`, `tau` and `lambda`.
    ///   We could not open the paper, and know it through Owolabi et al.
    TianJiangViscosity = "tian-jiang-viscosity", treats FixedPoint, from n = 1;
    /// αₙ, the selection's weight, which tends to 0 and has an infinite sum.
    alpha: schedule("1/(2n + 1)", |n: f64| 1.0 / (2.0 * n + 1.0)) in Range::Vanishing;
    /// τₙ in (0, (1 − κ)/‖A‖²), the split step.
    tau: chosen("0.9(1 − κ)/‖A‖^2") in Range::Positive;
    /// λₙ in (0, 1/L), the step size.
    lambda: chosen("0.7/L, lowered if the run meets a steeper slope") in Range::Positive;
}

/// The map from xₙ to P_C(yₙ − λₙFtₙ).
fn update<V: Vector, W: Vector>(
    tau: Option<Schedule>,
    lambda: Option<Schedule>,
    setup: &Setup<V, W>,
) -> impl FnMut(usize, &Oracle<V, W>, &V, &mut V) + use<V, W> {
    let room = 1.0 - setup.problem().demicontractive();
    let tau = limited("tau", tau.as_ref(), 0.9, setup, || {
        room * setup.linear_norm().powi(-2)
    });
    let mut split = SplitStep::new(setup);
    let [mut y] = setup.buffers();
    let mut corrector = Corrector::new(lipschitz_step("lambda", lambda, setup));
    move |n, problem, x, out| {
        split
            .aim_at_fixed_point(problem, x)
            .advance(tau.at(n), x, &mut y);
        problem.vi().project(&mut y); // yₙ = P_C(xₙ − τₙA*(I − T)Axₙ)
        corrector.extragradient(n, problem.vi(), &y, out); // P_C(yₙ − λₙFtₙ)
    }
}

impl TianJiang {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        Step::new(update(self.tau, self.lambda, setup))
    }
}

impl TianJiangViscosity {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut update = update(self.tau, self.lambda, setup);
        let mut viscosity = Viscosity::new(setup);
        let [mut u] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            update(n, problem, x, &mut u);
            viscosity.mix(problem, self.alpha.at(n), x, &u, next); // xₙ₊₁ = αₙg(xₙ) + (1 − αₙ)uₙ
        })
        .selecting()
    }
}
