use super::prelude::*;
use crate::numeric::ratio_or;
use crate::run::{Oracle, ViOracle};

method! {
    /// Prediction and correction for a coupled program: He, Ling and Xu, as Appendix A.3 of Owolabi et al. (2023).
    ///
    /// ```text
    /// λ̄ = λ − h(Ax − y)                 x̃ = P_C[x − (Fx − A*λ̄)/μ₁]
    /// λ̂ = λ − h(A(ρx + (1 − ρ)x̃) − y)   ỹ = P_Q[y − (Gy + λ̂)/μ₂]
    /// λ̃ = λ − h(Ax̃ − ỹ)                 Δu = u − ũ,  u = (x, y, λ)
    /// d = (μ₁Δx + (ρ − 1)hA*AΔx − (Fx − Fx̃),  μ₂Δy − (Gy − Gỹ),  Δλ/h)
    /// ψ = ⟨Δu, d⟩ + ⟨Δλ, ρAΔx − Δy⟩     u⁺ = u − γψd/‖d‖²,  from y = λ = 0
    /// ```
    ///
    /// - Problem: the VI of (F, G) on the pairs x in C, y in Q with Ax = y.
    /// - Assumes: F and G monotone, and L₁- and L₂-Lipschitz.
    /// - Converges: weakly, to a solution of that coupled program. It solves the split VI if the
    ///   multiplier λ ends at 0, and in general it does not. The residual is that of the split VI.
    /// - Cost: two each of F, G, A and A*; one each of P_C and P_Q.
    /// - Departures: the printed text is garbled, so the recurrence is derived afresh, with H = hI.
    ///   The γ = −1.5 of Example 5.1 diverges.
    /// - Reference: J. Optim. Theory Appl. 166 (2015) 213–233, doi:10.1007/s10957-014-0598-3.
    /// - Unconfirmed: the ranges of `gamma`, `rho`, `nu`, `h`, `mu1` and `mu2`.
    ///   We could not open the paper, and know it through Owolabi et al.
    HeLingXu = "he-ling-xu", treats SplitVi, from n = 1;
    /// γ in (0, 2), the relaxation.
    gamma: number(1.5) in Range::Below(2.0);
    /// ρ below 3, and above both −3 and (ν − 1)μ₁/(2h‖A‖²).
    rho: number(2.5) in Range::Between(-3.0, 3.0);
    /// ν in (0, 1), the margin in the bounds on μ₁ and μ₂.
    nu: number(0.8) in Range::Below(1.0);
    /// h > 0, the penalty on Ax − y.
    h: chosen("2/‖A‖^2") in Range::Positive;
    /// μ₁ ≥ (L₁ + h‖A‖²)/ν.
    mu1: chosen("that bound") in Range::Positive;
    /// μ₂ ≥ (L₂ + h)/ν.
    mu2: chosen("that bound") in Range::Positive;
}

/// The part of u, ũ and d that lives in H₂.
struct Second<W> {
    y: W,
    lambda: W,
    /// Ax, and later AΔx.
    image: W,
    dy: W,
    /// Ax̃ − ỹ, which is Δλ/h.
    dlambda: W,
    spare: [W; 2],
}

impl<W: Vector> Second<W> {
    /// out ← A*λ̄.
    fn pull<V: Vector>(&mut self, problem: &Oracle<V, W>, h: f64, x: &V, out: &mut V) {
        problem.linear(x, &mut self.image);
        self.spare[0].combine([(1.0, &self.lambda), (-h, &self.image), (h, &self.y)]);
        problem.adjoint(&self.spare[0], out);
    }

    /// Predicts ỹ and λ̃ from Ax̃, which is in `dlambda`. Returns this space's share of ψ.
    fn predict(&mut self, vi: ViOracle<W>, h: f64, rho: f64, mu2: f64) -> f64 {
        let Self {
            y,
            lambda,
            image,
            dy,
            dlambda,
            spare: [g, guess],
        } = self;
        image.accumulate(1.0, [(-1.0, dlambda)]); // AΔx
        vi.operator(y, g);
        dy.combine([
            (1.0, g),
            (1.0, lambda),
            (-h, dlambda),
            (-h * rho, image),
            (h, y),
        ]); // Gy + λ̂
        vi.descend(y, 1.0 / mu2, dy, guess); // ỹ
        dlambda.accumulate(1.0, [(-1.0, guess)]);
        vi.operator(guess, dy);
        guess.accumulate(-1.0, [(1.0, y)]); // Δy
        dy.accumulate(1.0, [(-1.0, g), (mu2, guess)]);
        guess.inner(dy)
            + h * (dlambda.inner(dlambda) + rho * dlambda.inner(image) - dlambda.inner(guess))
    }
}

impl HeLingXu {
    /// h, μ₁ and μ₂.
    fn constants<V: Vector, W: Vector>(&self, setup: &Setup<V, W>) -> [f64; 3] {
        let measure = || {
            let l2 = setup.split_slopes().map_or(0.0, |slopes| slopes.lipschitz);
            (setup.linear_norm().powi(2), setup.lipschitz(), l2)
        };
        let all_given = self.h.is_some() && self.mu1.is_some() && self.mu2.is_some();
        let (square, l1, l2) = if all_given {
            setup.aside(measure)
        } else {
            measure()
        };
        let h = self
            .h
            .as_ref()
            .map_or(ratio_or(2.0, square, 1.0), |h| frozen("h", h, setup));
        let [mu1, mu2] =
            [("mu1", &self.mu1, l1 + h * square), ("mu2", &self.mu2, l2 + h)].map(|(name, given, sum)| {
                let bound = sum / self.nu;
                let mu = given.as_ref().map_or(if bound > 0.0 { bound } else { 1.0 }, |mu| frozen(name, mu, setup));
                if mu < bound {
                    setup.problem().warn(format!(
                        "`{name}` = {mu} is outside the theorem's range, which starts at about {bound:.3e}"
                    ));
                }
                mu
            });
        let least = (self.nu - 1.0) * mu1 / (2.0 * h * square);
        if self.rho <= least {
            setup.problem().warn(format!(
                "`rho` = {} is outside the theorem's range, which starts at about {least:.3e}",
                self.rho
            ));
        }
        [h, mu1, mu2]
    }

    fn iteration<V: Vector, W: Vector>(self, setup: &Setup<V, W>) -> Step<V, W> {
        let [h, mu1, mu2] = self.constants(setup);
        let Self { gamma, rho, .. } = self;
        let oracle = setup.problem();
        if oracle
            .split_vi()
            .is_some_and(|vi| vi.has_operator() || oracle.vi().has_operator())
        {
            oracle.warn("`he-ling-xu` solves a coupled program, whose solution need not solve the split VI: read the residual");
        }
        let mut second = setup
            .split_buffers()
            .map(|[y, lambda, image, dy, dlambda, a, b]| Second {
                y,
                lambda,
                image,
                dy,
                dlambda,
                spare: [a, b],
            });
        let [mut fx, mut pull, mut guess, mut d] = setup.buffers();
        Step::new(move |_, problem, x, next: &mut V| {
            second
                .iter_mut()
                .for_each(|second| second.pull(problem, h, x, &mut pull));
            problem.vi().operator(x, &mut fx);
            d.combine([(1.0, &fx), (-1.0, &pull)]);
            problem.vi().descend(x, 1.0 / mu1, &d, &mut guess); // x̃ = P_C[x − (Fx − A*λ̄)/μ₁]
            let (mut psi, mut square) = (0.0, 0.0);
            if let Some((second, vi)) = second.as_mut().zip(problem.split_vi()) {
                problem.linear(&guess, &mut second.dlambda);
                psi = second.predict(vi, h, rho, mu2);
                square = second.dy.inner(&second.dy) + second.dlambda.inner(&second.dlambda);
                problem.adjoint(&second.image, &mut pull); // A*AΔx
            }
            problem.vi().operator(&guess, &mut d);
            guess.accumulate(-1.0, [(1.0, x)]); // Δx
            d.accumulate(1.0, [(-1.0, &fx), (mu1, &guess), ((rho - 1.0) * h, &pull)]);
            let length = gamma * ratio_or(psi + guess.inner(&d), square + d.inner(&d), 0.0);
            next.combine([(1.0, x), (-length, &d)]); // u⁺ = u − γψd/‖d‖²
            if let Some(Second {
                y,
                lambda,
                dy,
                dlambda,
                ..
            }) = &mut second
            {
                y.accumulate(1.0, [(-length, dy)]);
                lambda.accumulate(1.0, [(-length, dlambda)]);
            }
        })
    }
}
