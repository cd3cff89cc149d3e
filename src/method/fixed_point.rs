use super::prelude::*;
use crate::run::Oracle;

method! {
    /// The iteration of Krasnoselskii (1955) and Mann (1953).
    ///
    /// ```text
    /// xₙ₊₁ = (1 − αₙ)xₙ + αₙUxₙ,   U = J_λ(I − λF)T,   from n = 1
    /// ```
    ///
    /// For a fixed point alone, U is T.
    ///
    /// - Problem: a VI or an inclusion, with x a fixed point of T: a split whose A is the identity.
    /// - Assumes: T nonexpansive; F β-inverse strongly monotone.
    /// - Converges: weakly, to some solution.
    /// - Cost: one each of F, J and T, and of the identity and its adjoint.
    /// - Departures: none.
    /// - Reference: Proc. Amer. Math. Soc. 4 (1953) 506–510, doi:10.1090/S0002-9939-1953-0054846-3.
    /// - Unconfirmed: the ranges of `alpha` and `step`.
    ///   We could not open the paper.
    KrasnoselskiiMann = "krasnoselskii-mann", treats OneMap, from n = 1;
    /// αₙ in (0, 1), the relaxation, with Σαₙ(1 − αₙ) = ∞.
    alpha: schedule("0.5", 0.5) in Range::Relaxation(1.0);
    /// λ in (0, 2β), the step size.
    step: chosen("β") in Range::Positive;
}

method! {
    /// The anchored iteration of Halpern (1967).
    ///
    /// ```text
    /// xₙ₊₁ = αₙu + (1 − αₙ)Uxₙ,   U = J_λ(I − λF)T,   from n = 0
    /// ```
    ///
    /// For a fixed point alone, U is T.
    ///
    /// - Problem: a VI or an inclusion, with x a fixed point of T: a split whose A is the identity.
    /// - Assumes: T nonexpansive; F β-inverse strongly monotone.
    /// - Converges: strongly, to the solution nearest to the anchor u.
    /// - Cost: one each of F, J and T, and of the identity and its adjoint.
    /// - Departures: for a selection that is no anchor, g(xₙ) takes the place of u.
    /// - Reference: Bull. Amer. Math. Soc. 73 (1967) 957–961, doi:10.1090/S0002-9904-1967-11864-0.
    /// - Unconfirmed: the ranges of `alpha` and `step`, and the conditions below.
    ///   We could not open the paper.
    Halpern = "halpern", treats OneMap, from n = 0;
    /// αₙ, the anchor's weight, which tends to 0 and has an infinite sum.
    alpha: schedule("1/(n + 2)", |n: f64| 1.0 / (n + 2.0)) in Range::Vanishing;
    /// λ in (0, 2β), the step size.
    step: chosen("β") in Range::Positive;
    where log => {
        // Without a map T, U is averaged, and then no such condition is needed.
        alpha must "have Σ|αₙ₊₁ − αₙ| < ∞ or αₙ₊₁/αₙ → 1, where there is a map T" => if log.has_map {
            trend::either(
                trend::has_bounded_variation(alpha),
                trend::vanishes(&|n| trend::rise(alpha, n).abs() / alpha(n)),
            )
        } else {
            Some(true)
        };
        step must "have Σ|λₙ₊₁ − λₙ| < ∞" => trend::has_bounded_variation(step);
    }
}

/// The map U.
fn map<V: Vector, W: Vector>(
    step: Option<Schedule>,
    setup: &Setup<V, W>,
) -> impl FnMut(usize, &Oracle<V, W>, &V, &mut V) + use<V, W> {
    if setup.problem().demicontractive() > 0.0 {
        setup
            .problem()
            .warn("the theorem needs a nonexpansive T, and this one is only demicontractive");
    }
    let lambda = limited("step", step.as_ref(), 0.5, setup, || forward_limit(setup));
    let mut split = SplitStep::new(setup);
    let [mut y, mut fy] = setup.buffers();
    move |n, problem, x, out| {
        split.aim_at_fixed_point(problem, x).advance(1.0, x, &mut y); // Tx
        problem.vi().operator(&y, &mut fy);
        problem.vi().descend(&y, lambda.at(n), &fy, out);
    }
}

impl KrasnoselskiiMann {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut map = map(self.step, setup);
        Step::new(move |n, problem, x, next| {
            map(n, problem, x, next);
            next.accumulate(self.alpha.at(n), [(1.0 - self.alpha.at(n), x)]);
        })
    }
}

impl Halpern {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let mut map = map(self.step, setup);
        let mut viscosity = Viscosity::new(setup);
        let [mut u] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            map(n, problem, x, &mut u);
            viscosity.mix(problem, self.alpha.at(n), x, &u, next);
        })
        .selecting()
    }
}
