use super::prelude::*;
use crate::space::assign;

method! {
    /// The forward-backward method of Lions and Mercier (1979), which on a set is gradient projection.
    ///
    /// ```text
    /// xₙ₊₁ = J_λ(xₙ − λFxₙ),   from n = 1
    /// ```
    ///
    /// - Problem: a VI or an inclusion.
    /// - Assumes: F β-inverse strongly monotone.
    /// - Converges: weakly, to some solution.
    /// - Cost: one each of F and J.
    /// - Departures: none.
    /// - Reference: SIAM J. Numer. Anal. 16 (1979) 964–979, doi:10.1137/0716071.
    /// - Unconfirmed: the range of `step`.
    ///   We could not open the paper.
    ForwardBackward = "forward-backward", treats Inclusion, from n = 1;
    /// λ in (0, 2β), the step size.
    step: chosen("β") in Range::Positive;
}

impl ForwardBackward {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        super::classical::forward_backward(self.step.as_ref(), setup)
    }
}

method! {
    /// Forward-backward steps with Nesterov's inertia: FISTA, of Beck and Teboulle (2009).
    ///
    /// ```text
    /// xₙ₊₁ = J_λ(yₙ − λFyₙ)      tₙ₊₁ = (1 + √(1 + 4tₙ²))/2
    /// yₙ₊₁ = xₙ₊₁ + (tₙ − 1)/tₙ₊₁ · (xₙ₊₁ − xₙ),   from n = 1, y₁ = x₁ and t₁ = 1
    /// ```
    ///
    /// - Problem: the least of a convex f, whose gradient is F, on a set or with a penalty.
    /// - Assumes: F an L-Lipschitz gradient. For any other F it may diverge.
    /// - Converges: in the value of the objective, like 1/n².
    /// - Cost: one each of F and J.
    /// - Departures: none.
    /// - Reference: SIAM J. Imaging Sci. 2 (2009) 183–202, doi:10.1137/080716542.
    /// - Unconfirmed: the range of `step`, and the conditions below.
    ///   We could not open the paper.
    Fista = "fista", treats Inclusion, from n = 1;
    /// λ in (0, 1/L], the step size.
    step: chosen("0.8/L, lowered if the run meets a steeper slope") in Range::Positive;
    where _ => {
        step must "not grow with n" => trend::never_falls(1, &|n| -step(n));
    }
}

impl Fista {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        require_penalty(setup);
        let mut lambda = GuardedStep::up_to(self.step, 1.0, setup);
        let mut y = setup.start().point().clone();
        let mut f = Memory::new(setup, &y);
        let mut t = 1.0_f64;
        Step::new(move |n, problem, x, next| {
            if n > 1 {
                lambda.meet(f.evaluate(problem.vi(), &y));
            }
            problem.vi().descend(&y, lambda.at(n), &f.value, next); // xₙ₊₁ = J_λ(yₙ − λFyₙ)
            let before = t;
            t = (1.0 + (2.0 * t).hypot(1.0)) / 2.0;
            y.combine([(1.0 + (before - 1.0) / t, &*next), ((1.0 - before) / t, x)]);
        })
    }
}

method! {
    /// Forward-backward steps with inertia in every other one, after Iutzeler and Malick (2018).
    ///
    /// ```text
    /// wₙ = xₙ for even n, and xₙ + θₙ(xₙ − xₙ₋₁) for odd n
    /// xₙ₊₁ = J_λ(wₙ − λFwₙ),   from n = 0
    /// ```
    ///
    /// - Problem: a VI or an inclusion.
    /// - Assumes: F β-inverse strongly monotone.
    /// - Converges: weakly, to some solution, and the even iterates never move away from any.
    /// - Cost: one each of F and J.
    /// - Departures: the paper treats gradients. The range of θ is our own: a step is averaged with the
    ///   constant 2β/(4β − λ), so it stays nonexpansive when it is stretched by 1 + θ.
    /// - Reference: J. Optim. Theory Appl. 176 (2018) 688–710, doi:10.1007/s10957-018-1226-4.
    /// - Unconfirmed: the ranges of `theta` and `step`.
    ///   We could not open the paper.
    AlternatedInertia = "alternated-inertia", treats Inclusion, from n = 0;
    /// θₙ in [0, 1 − λ/(2β)], the weight of the inertia.
    theta: schedule("0.4", 0.4) in Range::ZeroOrBelow(1.0);
    /// λ in (0, 2β(1 − θ)] and below 2β, the step size.
    step: chosen("β, or that limit if it is less") in Range::Positive;
}

impl AlternatedInertia {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self { theta, step } = self;
        let room = 1.0 - theta.samples(0).fold(0.0, f64::max);
        let share = if step.is_some() {
            // The end 2β(1 − θ) is closed, and the end 2β is open.
            closed(room).min(1.0)
        } else {
            room.min(0.5)
        };
        let lambda = limited("step", step.as_ref(), 1.0, setup, || {
            forward_limit(setup) * if room > 0.0 { share } else { 0.5 }
        });
        let [mut before, mut w, mut fw] = setup.buffers();
        Step::new(move |n, problem, x, next| {
            let theta = if n % 2 == 0 { 0.0 } else { theta.at(n) };
            w.combine([(1.0 + theta, x), (-theta, &before)]);
            problem.vi().operator(&w, &mut fw);
            problem.vi().descend(&w, lambda.at(n), &fw, next); // xₙ₊₁ = J_λ(wₙ − λFwₙ)
            assign(&mut before, x);
        })
    }
}

method! {
    /// Tseng's method with two inertias and a step that may grow: Wang, Lei, Long and Chen (2023).
    ///
    /// ```text
    /// wₙ = xₙ + αₙ(xₙ − xₙ₋₁)      zₙ = xₙ + βₙ(xₙ − xₙ₋₁)
    /// yₙ = J_λₙ(wₙ − λₙFwₙ)
    /// xₙ₊₁ = (1 − θₙ)zₙ + θₙ(yₙ − λₙ(Fyₙ − Fwₙ))
    /// λₙ₊₁ = min{μ‖wₙ − yₙ‖/‖Fwₙ − Fyₙ‖, λₙ + pₙ},   from n = 1
    /// ```
    ///
    /// - Problem: a VI or an inclusion.
    /// - Assumes: F monotone and Lipschitz on the whole space.
    /// - Converges: weakly, to some solution.
    /// - Cost: two of F, one of J.
    /// - Departures: the paper may add a vanishing μₙ to μ. The defaults of α, β and θ are those of its
    ///   experiments.
    /// - Unconfirmed: the ranges of `alpha`, `beta`, `theta`, `p`, `lambda` and `mu`, and the conditions below.
    ///   We could not open the paper.
    DoubleInertia = "double-inertia", treats Inclusion, from n = 1;
    /// αₙ in [0, 1], the inertia of the point where F is taken.
    alpha: schedule("1 - 10^-n", |n: f64| 1.0 - 10_f64.powf(-n)) in Range::UpTo(1.0);
    /// βₙ ≥ 0, the inertia of the point that is kept, under a bound that θ sets: 0.11 at θ = 0.45.
    beta: schedule("0.1 - 1/(1000 + n)", |n: f64| 0.1 - 1.0 / (1000.0 + n)) in Range::ZeroOrBelow(1.0);
    /// θₙ in (0, 1/2), the relaxation.
    theta: schedule("0.45 - 1/(1000 + n)", |n: f64| 0.45 - 1.0 / (1000.0 + n)) in Range::Below(0.5);
    /// pₙ ≥ 0, by which the step size may grow, with a finite sum.
    p: schedule("1/n^2", |n: f64| n.powi(-2)) in Range::Summable;
    /// λ₁ > 0, the first step size.
    lambda: number(0.1) in Range::Positive;
    /// μ in (0, 1), the factor of the step-size rule.
    mu: number(0.9) in Range::Below(1.0);
    where _ => {
        beta must "be below (3 + 2ε − √(8ε + 17))/(2ε), where ε = 1/θ − 1" => trend::stays_below(1, beta, &|n| inertia_limit(theta(n)));
        beta must "not fall with n" => trend::never_falls(1, beta);
        theta must "not fall with n" => trend::never_falls(1, theta);
        alpha must "keep (1 − θₙ)βₙ + θₙαₙ from falling with n" =>
            trend::never_falls(1, &|n| (1.0 - theta(n)) * beta(n) + theta(n) * alpha(n));
    }
}

/// Where the range of β ends. It falls to 0 as θ rises to 1/2.
fn inertia_limit(theta: f64) -> f64 {
    let epsilon = 1.0 / theta - 1.0;
    (3.0 + 2.0 * epsilon - (8.0 * epsilon + 17.0).sqrt()) / (2.0 * epsilon)
}

impl DoubleInertia {
    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let Self {
            alpha,
            beta,
            theta,
            p,
            lambda,
            mu,
        } = self;
        let mut corrector = Corrector::new(StepSize::growing(lambda, mu, p));
        let mut before = setup.start().before(1).clone();
        let [mut w, mut u] = setup.buffers();
        Step::new(move |n, problem, x, next: &mut V| {
            let (alpha, beta, theta) = (alpha.at(n), beta.at(n), theta.at(n));
            w.combine([(1.0 + alpha, x), (-alpha, &before)]);
            corrector.tseng(n, problem.vi(), &w, &mut u); // yₙ − λₙ(Fyₙ − Fwₙ)
            next.combine([
                ((1.0 - theta) * (1.0 + beta), x),
                ((theta - 1.0) * beta, &before),
                (theta, &u),
            ]);
            assign(&mut before, x);
        })
    }
}
