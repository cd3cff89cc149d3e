use super::prelude::*;

method! {
    /// The extra anchored gradient method of Yoon and Ryu (2021), projected as by Cai, Oikonomou and Zheng (2024).
    ///
    /// ```text
    /// wₙ = xₙ + βₙ(x₀ − xₙ)     yₙ = P_C(wₙ − λFxₙ)
    /// xₙ₊₁ = P_C(wₙ − λFyₙ),  from n = 0
    /// ```
    ///
    /// - Problem: a VI.
    /// - Assumes: F monotone and L-Lipschitz.
    /// - Converges: strongly, to the solution nearest to x₀. With the default βₙ, the residual falls like 1/n.
    /// - Cost: two each of F and P_C.
    /// - Departures: the default step keeps below the 1/(8L) of Yoon and Ryu.
    ///   If the problem selects by an anchor, that takes the place of x₀.
    ///   Any other selection is not followed.
    /// - Reference: Proc. ICML 2021, 12098–12109; and Proc. ICML 2024.
    /// - Unconfirmed: the ranges of `beta` and `step`.
    ///   We could not open the paper.
    AnchoredExtragradient = "anchored-extragradient", treats Plain, from n = 0;
    /// βₙ, the anchor's weight, which tends to 0 and has an infinite sum.
    beta: schedule("1/(n + 2)", |n: f64| 1.0 / (n + 2.0)) in Range::Vanishing;
    /// λ in (0, 1/(√3 L)), the step size.
    step: chosen("0.8/(8L), lowered if the run meets a steeper slope") in Range::Constant;
}

impl AnchoredExtragradient {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let beta = self.beta;
        let mut lambda = GuardedStep::within(self.step, [0.125, 3_f64.sqrt().recip()], setup);
        let selected = setup.anchor();
        let anchor = selected
            .clone()
            .unwrap_or_else(|| setup.start_as_anchor().clone());
        let mut f = Memory::new(setup, setup.start().point());
        let [mut w, mut y] = setup.buffers();
        let step = Step::new(move |n, problem, x, next| {
            w.combine([(1.0 - beta.at(n), x), (beta.at(n), &anchor)]); // wₙ = xₙ + βₙ(x₀ − xₙ)
            problem.vi().descend(&w, lambda.at(n), &f.value, &mut y); // yₙ = P_C(wₙ − λFxₙ)
            lambda.meet(f.evaluate(problem.vi(), &y));
            problem.vi().descend(&w, lambda.at(n), &f.value, next); // xₙ₊₁ = P_C(wₙ − λFyₙ)
            f.evaluate(problem.vi(), next);
        });
        if selected.is_some() {
            step.selecting()
        } else {
            step
        }
    }
}
