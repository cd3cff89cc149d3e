use super::prelude::*;
use crate::run::Oracle;

method! {
    /// Inertial Tseng method with viscosity: Owolabi, Alakoya and Mewomo (2023), Algorithms 3.1 and 4.6.
    ///
    /// ```text
    /// θₙ = min{θ, εₙ/‖xₙ − xₙ₋₁‖}          wₙ = xₙ + θₙ(xₙ − xₙ₋₁)
    /// U  = (1 − η)I + ηT((1 − ξ)I + ξT)     τₙ = φₙ‖(I − U)Awₙ‖²/‖A*(I − U)Awₙ‖²
    /// zₙ = P_C(wₙ − τₙA*(I − U)Awₙ)         yₙ = P_C(zₙ − λₙFzₙ)
    /// uₙ = yₙ − λₙ(Fyₙ − Fzₙ)               xₙ₊₁ = αₙg(wₙ) + (1 − αₙ)uₙ
    /// λₙ₊₁ = min{μ‖zₙ − yₙ‖/‖Fzₙ − Fyₙ‖, λₙ + ψₙ},  from n = 1
    /// ```
    ///
    /// - Problem: a VI, with Ax a fixed point of T.
    /// - Assumes: F pseudomonotone and uniformly continuous; T quasi-pseudocontractive and L-Lipschitz.
    /// - Converges: strongly, to the selected solution.
    /// - Cost: two each of F, T and P_C; one each of A, A* and g.
    /// - Departures: Algorithm 4.6, the case of an anchor, prints μ for ξ inside U.
    /// - Reference: doi:10.1515/math-2022-0571.
    Owolabi = "owolabi", treats FixedPoint, from n = 1;
    /// αₙ, the selection's weight, which tends to 0 and has an infinite sum.
    alpha: schedule("1/(2n + 1)", |n: f64| 1.0 / (2.0 * n + 1.0)) in Range::Vanishing;
    /// εₙ, the bound on the inertia, with εₙ/αₙ → 0.
    epsilon: schedule("1/(2n + 1)^2", |n: f64| 1.0 / (2.0 * n + 1.0).powi(2)) in Range::NotNegative;
    /// θ ≥ 0, the largest weight of the inertia.
    theta: number(0.95) in Range::NotNegative;
    /// φₙ in (0, 1), the factor of the split step.
    phi: schedule("2n/(3n + 1)", |n: f64| 2.0 * n / (3.0 * n + 1.0)) in Range::Below(1.0);
    /// ψₙ ≥ 0, by which the step size may grow, with a finite sum.
    psi: schedule("100/(2n + 1)^3", |n: f64| 100.0 / (2.0 * n + 1.0).powi(3)) in Range::Summable;
    /// μ in (0, 1), the factor of the step-size rule.
    mu: number(0.95) in Range::Below(1.0);
    /// λ₁ > 0, the first step size.
    lambda: number(1.5) in Range::Positive;
    /// η in (0, ξ).
    eta: fitted("0.22, or less in step with a smaller ξ") in Range::Below(1.0);
    /// ξ in (η, 1/(1 + √(1 + L²))), where L ≥ 1 is the Lipschitz constant of T.
    xi: fitted("0.27, or 0.9 of its limit where T is too steep for that") in Range::Below(std::f64::consts::SQRT_2 - 1.0);
    where _ => {
        epsilon must "fall faster than the selection's weight" => trend::vanishes(&|n| epsilon(n) / alpha(n));
    }
}

/// The η and ξ of the paper's experiments, and the share of its limit that a smaller ξ takes.
const PRINTED: [f64; 2] = [0.22, 0.27];
const SHARE: f64 = 0.9;
/// From this index on, the slope of T is measured again at each power of 2.
const FIRST_LOOK: usize = 32;
/// Points nearer than this share of their size show mostly rounding.
const DISTINCT: f64 = 1e-6;

/// Where the range of ξ ends, for a map with this Lipschitz constant.
fn xi_limit(slope: f64) -> f64 {
    1.0 / (1.0 + slope.hypot(1.0))
}

fn check_xi<V: Vector, W: Vector>(xi: f64, slope: f64, problem: &Oracle<V, W>) -> bool {
    let is_outside = slope > 1.0 && xi >= xi_limit(slope);
    if is_outside {
        problem.warn(format!("`xi` = {xi} is outside the theorem's range, which ends at about {:.3e} since T has a slope of {slope:.3e}", xi_limit(slope)));
    }
    is_outside
}

impl Owolabi {
    /// η and ξ, and whether the slope of T has been warned of.
    fn relaxations<V: Vector, W: Vector>(&self, setup: &Setup<V, W>) -> (f64, f64, bool) {
        let slope = setup.briefly(|| setup.map_slope());
        let is_steep = self.xi.is_none() && xi_limit(slope) <= PRINTED[1] && slope.is_finite();
        let xi = self.xi.unwrap_or(if is_steep {
            SHARE * xi_limit(slope)
        } else {
            PRINTED[1]
        });
        let eta = self.eta.unwrap_or(if xi > PRINTED[0] && !is_steep {
            PRINTED[0]
        } else {
            xi * PRINTED[0] / PRINTED[1]
        });
        if is_steep {
            setup.problem().announce(format!(
                "the slope of T was estimated as {slope:.4e}, and `xi` is lowered to {xi:.3e}"
            ));
        }
        if eta >= xi {
            setup
                .problem()
                .warn("`eta` is outside the theorem's range: it must be below `xi`");
        }
        (eta, xi, check_xi(xi, slope, setup.problem()))
    }

    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let (eta, xi, mut has_warned) = self.relaxations(setup);
        let Self {
            alpha,
            epsilon,
            theta,
            phi,
            psi,
            mu,
            lambda,
            ..
        } = self;
        let mut inertia = Inertia::new(setup.start());
        let mut split = SplitStep::new(setup);
        let mut corrector = Corrector::new(StepSize::growing(lambda, mu, psi));
        let mut viscosity = Viscosity::new(setup);
        let [mut w, mut z, mut u] = setup.buffers();
        let mut second = setup.split_buffers();
        Step::new(move |n, problem, x, next| {
            inertia.extrapolate(theta, epsilon.at(n), x, &mut w); // wₙ = xₙ + θₙ(xₙ − xₙ₋₁)
            split.aim(problem, &w, |aw: &W, uaw| {
                let Some([inner, rise]) = &mut second else {
                    return;
                };
                problem.fixed_point_map(aw, inner);
                inner.accumulate(xi, [(1.0 - xi, aw)]);
                problem.fixed_point_map(inner, uaw);
                if n >= FIRST_LOOK
                    && n.is_power_of_two()
                    && !has_warned
                    && inner.distance(aw) > DISTINCT * aw.norm()
                {
                    rise.combine([(1.0, &*uaw), (-1.0 / xi, inner), (1.0 / xi - 1.0, aw)]);
                    has_warned = check_xi(xi, rise.norm() / inner.distance(aw), problem);
                }
                uaw.accumulate(eta, [(1.0 - eta, aw)]); // U = (1 − η)I + ηT((1 − ξ)I + ξT)
            });
            split.advance_adaptively(phi.at(n), &w, &mut z);
            problem.vi().project(&mut z); // zₙ = P_C(wₙ − τₙA*(I − U)Awₙ)
            corrector.tseng(n, problem.vi(), &z, &mut u); // uₙ = yₙ − λₙ(Fyₙ − Fzₙ)
            viscosity.mix(problem, alpha.at(n), &w, &u, next); // xₙ₊₁ = αₙg(wₙ) + (1 − αₙ)uₙ
        })
        .selecting()
    }
}
