//! Estimates of the constants that fixed step sizes need.

use super::{Setup, ViOracle, budget};
use crate::numeric::deadline;
use crate::numeric::ratio_or;
use crate::operator::lanczos_norm;
use crate::space::{Vector, assign, component, normalize};
use std::time::Instant;

/// Slopes are taken over this share of the start, so that they hold where the first steps go.
const REACH: f64 = 0.1;

/// A step that the projection cuts to this share is tried the other way.
const BLOCKED: f64 = 1e-3;

/// A step or a slope under this share of what is usual shows mostly rounding.
const NEGLIGIBLE: f64 = 1e-6;

/// Default steps keep a tenth or more clear of their limits, so ‖A‖ needs few digits.
const NORM_TOLERANCE: f64 = 1e-4;

/// The rounds of an estimate that only checks a step size which was given.
const ROUGH: usize = 10;

/// What pairs of points near the start showed of an operator.
#[derive(Clone, Copy)]
pub(crate) struct Slopes {
    /// The largest ‖ΔF‖/‖Δx‖: a Lipschitz constant is no smaller.
    pub(crate) lipschitz: f64,
    /// The smallest ⟨ΔF, Δx⟩/‖ΔF‖²: a constant of inverse strong monotonicity is no larger.
    pub(crate) cocoercivity: f64,
}

/// Follows the directions that F stretches most, and then those that a forward step shrinks least.
fn slopes<V: Vector>(
    f: impl Fn(&V, &mut V),
    project: impl Fn(&mut V),
    start: &V,
    rounds: usize,
) -> Slopes {
    let mut found = Slopes {
        lipschitz: 0.0,
        cocoercivity: f64::INFINITY,
    };
    let [mut x, mut fx, mut y, mut change] = [(); 4].map(|()| start.clone());
    project(&mut x);
    f(&x, &mut fx);
    let reach = REACH * if x.norm() > 0.0 { x.norm() } else { 1.0 };
    let mut d = fx.clone();
    for round in (0..rounds).take_while(|_| !deadline::has_passed()) {
        if normalize(&mut d) == 0.0 || round == 0 {
            let mut fresh = start.sample(round as u64);
            normalize(&mut fresh);
            d.accumulate(-0.5, [(1.0, &fresh)]);
        }
        y.combine([(1.0, &x), (reach, &d)]);
        project(&mut y);
        if y.distance(&x) < BLOCKED * reach {
            y.combine([(1.0, &x), (-reach, &d)]);
            project(&mut y);
        }
        f(&y, &mut change);
        change.accumulate(1.0, [(-1.0, &fx)]);
        d.combine([(1.0, &y), (-1.0, &x)]);
        let slope = ratio_or(change.norm(), d.norm(), 0.0);
        if deadline::has_cut() {
            break;
        }
        if d.norm() < NEGLIGIBLE * reach || slope <= NEGLIGIBLE * found.lipschitz {
            d = start.zero_like();
            continue;
        }
        found.lipschitz = found.lipschitz.max(slope);
        found.cocoercivity = found.cocoercivity.min(component(&d, &change));
        if 2 * round < rounds {
            assign(&mut d, &change);
        } else {
            d.accumulate(1.0, [(-1.0 / found.lipschitz, &change)]);
        }
    }
    found
}

impl<V: Vector> ViOracle<'_, V> {
    fn slopes(&self, start: &V, rounds: usize) -> Slopes {
        if !self.has_operator() {
            return Slopes {
                lipschitz: 0.0,
                cocoercivity: f64::INFINITY,
            };
        }
        let found = slopes(
            |x, out| self.operator(x, out),
            |x| self.project(x),
            start,
            rounds,
        );
        Slopes {
            lipschitz: self.vi.lipschitz.unwrap_or(found.lipschitz),
            ..found
        }
    }
}

/// Evaluations in an estimate that chooses a step.
const THOROUGH: usize = 40;

impl<V: Vector, W: Vector> Setup<'_, V, W> {
    /// The Lipschitz constant of F: the problem's if it gives one, or else an estimate from near
    /// the start, with a warning that says so.
    pub fn lipschitz(&self) -> f64 {
        self.oracle
            .problem
            .vi
            .lipschitz
            .unwrap_or_else(|| self.slopes().lipschitz)
    }

    /// ‖A‖: the problem's if it gives one, or else an estimate, with a warning that says so; 0
    /// without a split.
    pub fn linear_norm(&self) -> f64 {
        let oracle = self.oracle;
        let x = &self.start.point;
        let Some([mut u, mut v]) = self.split_buffers() else {
            return 0.0;
        };
        oracle.problem.linear_norm.unwrap_or_else(|| {
            // The gradient of the split condition serves where the vector type draws no samples.
            let mut direction = x.sample(0);
            let mut gradient = x.zero_like();
            oracle.linear(x, &mut u);
            oracle.fixed_point_map(&u, &mut v);
            v.accumulate(1.0, [(-1.0, &u)]);
            oracle.adjoint(&v, &mut gradient);
            normalize(&mut direction);
            if normalize(&mut gradient).is_finite() {
                direction.accumulate(1.0, [(0.5, &gradient)]);
            }
            let (a, adjoint) = (
                |x: &V, out: &mut W| oracle.linear(x, out),
                |y: &W, out: &mut V| oracle.adjoint(y, out),
            );
            let norm = lanczos_norm(
                a,
                adjoint,
                direction,
                u.zero_like(),
                NORM_TOLERANCE,
                self.rounds(),
            );
            oracle.announce(format!(
                "‖A‖ was not given, and was estimated as {norm:.4e}"
            ));
            norm
        })
    }

    fn rounds(&self) -> usize {
        if self.checking.get() { ROUGH } else { THOROUGH }
    }

    fn announce(&self, name: &str, found: Slopes) -> Slopes {
        if found.lipschitz > 0.0 {
            let constant = found.lipschitz;
            self.oracle.announce(format!(
                "the constants of {name} were estimated near the start (Lipschitz {constant:.4e})"
            ));
        }
        found
    }

    /// The slopes of F.
    pub(crate) fn slopes(&self) -> Slopes {
        let vi = self.oracle.vi();
        self.announce(
            vi.names.operator,
            vi.slopes(&self.start.point, self.rounds()),
        )
    }

    /// The slopes of the operator in H₂.
    pub(crate) fn split_slopes(&self) -> Option<Slopes> {
        let vi = self.oracle.split_vi().filter(ViOracle::has_operator)?;
        let [mut image] = self.split_buffers()?;
        self.oracle.linear(&self.start.point, &mut image);
        Some(self.announce(vi.names.operator, vi.slopes(&image, self.rounds())))
    }

    /// The Lipschitz constant of the split's fixed-point map near the image of the start, and at least 1.
    pub(crate) fn map_slope(&self) -> f64 {
        let Some([mut image]) = self
            .split_buffers()
            .filter(|_| self.oracle.split_vi().is_none())
        else {
            return 1.0;
        };
        self.oracle.linear(&self.start.point, &mut image);
        let map = |y: &W, out: &mut W| self.oracle.fixed_point_map(y, out);
        slopes(map, |_| {}, &image, self.rounds())
            .lipschitz
            .max(1.0)
    }

    /// The slopes of the selection's upper-level operator.
    pub(crate) fn upper_slopes(&self) -> Slopes {
        let found = slopes(
            |x, out| self.oracle.upper_level(x, out),
            |_| {},
            &self.start.point,
            self.rounds(),
        );
        self.announce("the upper-level operator", found)
    }

    /// Makes a brief estimate that serves only to check a parameter's range. If it passes its
    /// budget, it gives what the finished rounds showed, with a warning.
    pub(crate) fn aside<R>(&self, estimate: impl FnOnce() -> R) -> R {
        let (result, is_finished) = budget::before_the_run(|| self.briefly(estimate));
        if !is_finished {
            self.oracle.announce("the estimate that checks the parameters' ranges was too costly to finish, so one may be outside its range".into());
        }
        result
    }

    /// Makes a brief estimate that leaves no trace in the counts, the time or the warnings.
    pub(crate) fn briefly<R>(&self, estimate: impl FnOnce() -> R) -> R {
        let tally = &self.oracle.tally;
        let before = (
            tally.evaluations.get(),
            tally.projections.get(),
            tally.warnings.take(),
        );
        self.checking.set(true);
        let result = self.unclocked(estimate);
        self.checking.set(false);
        tally.evaluations.set(before.0);
        tally.projections.set(before.1);
        let said = tally.warnings.replace(before.2);
        self.caveats.borrow_mut().extend(said);
        result
    }

    /// Makes a check whose time is not the method's.
    pub(crate) fn unclocked<R>(&self, check: impl FnOnce() -> R) -> R {
        let (began, before) = (Instant::now(), self.off_the_clock.get());
        let result = check();
        self.off_the_clock.set(before + began.elapsed());
        result
    }
}
