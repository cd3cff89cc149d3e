//! The hypotheses that random pairs of points cannot test, since they concern zeros, fixed points or
//! the direction that an operator stretches most.

use super::{Auditor, CENTRES, KNOWN_TO, LARGE, MONOTONE_SAMPLES, SAMPLES, Verdict};
use crate::check::witnesses::value;
use crate::check::{self, witnesses};
use crate::model::fault::Result;
use crate::model::space::Point;
use crate::model::space::lift::AnySet;
use crate::model::statement::{Map, StatedSplit};
use crate::run::Stop;
use crate::solve::Auto;
use crate::{Condition, Problem, Run, Vector};

/// Up to this dimension, a zero is sought in all directions. Above it, only along chords.
const FEW_DIMENSIONS: usize = 8;
/// The chords that are searched, in few dimensions and in more.
const CHORDS: [usize; 2] = [16, 3];
/// The line searches toward a zero, for each dimension after the first. Exact searches along random
/// lines of ℝⁿ gain a digit in about 5n.
const LINES: usize = 60;
/// A stated constant is often rounded to four digits.
const STATED_TO: f64 = 1e-3;
/// The iterations of the default solver, where simple steps find no fixed point.
const SOLVER_ITERATIONS: usize = 100;

impl Auditor<'_> {
    /// Tries the pairs of `points`, then those across which F changes sign, then those with a zero of F.
    pub(super) fn pseudomonotone(
        &mut self,
        name: &str,
        f: &Map,
        set: Option<&AnySet>,
        mut points: Vec<Point>,
        centres: &[Point],
    ) -> Result<()> {
        let name = format!("{name} is pseudomonotone, which is all that many methods need");
        let project = |x: Point| set.map_or(Some(x.clone()), |set| set.projection(&x).ok());
        let few = points[0].space().entries().filter(|&n| n <= FEW_DIMENSIONS);
        // Chords through the origin, the starts and the known solution, at the scales of the samples.
        let special: Vec<Point> = centres
            .iter()
            .cloned()
            .chain([points[0].zero_like()])
            .filter_map(project)
            .collect();
        let directions = check::samples(&points[0], CHORDS[usize::from(few.is_none())], !self.seed);
        let chords: Vec<[Point; 2]> = (0..)
            .zip(&directions)
            .filter_map(|(i, d): (usize, _)| {
                let centre = special.iter().cycle().nth(i + i / CENTRES)?;
                Some([
                    project(centre.plus(-1.0, d))?,
                    project(centre.plus(1.0, d))?,
                ])
            })
            .collect();
        points.extend(
            chords
                .iter()
                .filter_map(|[x, y]| witnesses::change_of_sign(f, x, y))
                .flatten(),
        );
        let finding = check::pseudomonotone(f, &points)?;
        if finding.holds(super::tolerance(&points[0])) {
            let minima = chords.iter().enumerate().filter_map(|(i, [x, y])| {
                let lines = few
                    .filter(|_| i < CENTRES)
                    .map_or(0, |n| LINES * n.saturating_sub(1));
                witnesses::toward_zero(f, &project, [x, y], lines as u64)
            });
            let candidates: Vec<Point> = special
                .iter()
                .chain(&points)
                .cloned()
                .chain(minima)
                .collect();
            if let Some(finding) = check::against_zeros(f, &candidates, &points)? {
                self.judge(&name, &finding, [&candidates, &points]);
                return Ok(());
            }
        }
        self.judge(&name, &finding, [&points; 2]);
        Ok(())
    }

    /// Tests a fixed-point map against its constant κ. The known solution's image is among `centres`.
    pub(super) fn demicontractive(
        &mut self,
        owner: &str,
        (t, kappa): &(Map, f64),
        centres: &[Point],
    ) -> Result<()> {
        let name = format!("{owner}the map T is demicontractive with κ = {kappa}");
        let samples = check::samples(&centres[0], SAMPLES, self.seed);
        let zero = centres[0].zero_like();
        // The last centre is the known solution, if there is one.
        let known = centres.last().into_iter().chain([&zero]);
        let starts = known.chain(centres).chain(&samples[..CENTRES]);
        let is_few = zero.space().entries().is_some_and(|n| n < LARGE);
        let mut fixed: Vec<Point> = starts
            .filter_map(|x| witnesses::fixed_point(t, x))
            .take(if is_few { usize::MAX } else { 1 })
            .collect();
        if fixed.is_empty() {
            fixed.extend(solved_fixed_point(t, *kappa, &centres[0]));
        }
        let Some(p) = fixed.first() else {
            let detail = match t.try_apply(&centres[0], &mut zero.clone()) {
                Ok(()) => {
                    "not tested, since no fixed point was found; give one through `solution`".into()
                }
                Err(error) => format!("not tested, since {error}"),
            };
            self.lines.push((Verdict::Warning, name, detail));
            return Ok(());
        };
        let count = MONOTONE_SAMPLES[usize::from(!is_few)];
        let mut points = [centres, &check::samples(&zero, count, !self.seed)].concat();
        let near = samples
            .iter()
            .flat_map(|d| fixed.iter().map(|p| p.plus(1.0, d)));
        points.extend(near.take(SAMPLES * CENTRES));
        let x = p.plus(1.0, &samples[0]);
        points.extend(witnesses::stretched(&|x| value(t, x), p, &x));
        points.extend(witnesses::stretched(
            &|x: &Point| Some(x.plus(-1.0, &value(t, x)?)),
            p,
            &x,
        ));
        points.retain(|x| value(t, x).is_some());
        points.push(p.clone());
        let (finding, least) = check::demicontractive(t, *kappa, &points, &fixed)?;
        let advice = match least {
            1.0.. => "\n  no constant below 1 will do".into(),
            _ if least > *kappa => {
                format!("\n  these points need a constant of at least {least:.4}")
            }
            _ => String::new(),
        };
        self.judge_with(&name, &finding, [&points, &fixed], &advice);
        Ok(())
    }

    /// Tests the constant of ‖map(x) − map(y)‖ ≤ c‖x − y‖, for each x of `points` and y the first.
    fn stated_bound(
        &mut self,
        name: String,
        constant: f64,
        map: &dyn Fn(&Point) -> Option<Point>,
        points: &[Point],
    ) {
        let values: Vec<_> = points.iter().filter_map(|x| Some((x, map(x)?))).collect();
        let pairs = values
            .iter()
            .skip(1)
            .flat_map(|a| values.first().map(|b| (a, b)));
        let is_distinct = |x: &Point, y: &Point| x.distance(y) > KNOWN_TO * (x.norm() + y.norm());
        let ratios = pairs
            .chain(values.iter().zip(values.iter().skip(1)))
            .filter(|((x, _), (y, _))| is_distinct(x, y))
            .map(|((x, fx), (y, fy))| (fx.distance(fy) / x.distance(y), x, y));
        self.lines
            .push(match ratios.max_by(|a, b| a.0.total_cmp(&b.0)) {
                None => (
                    Verdict::Warning,
                    name,
                    "not tested, since it has no two values".into(),
                ),
                Some((ratio, ..)) if ratio <= (1.0 + STATED_TO) * constant => (
                    Verdict::Holds,
                    name,
                    format!("the largest ratio was {ratio:.4e}"),
                ),
                Some((ratio, x, y)) => (
                    Verdict::Warning,
                    name,
                    format!("the ratio is {ratio:.4e} at\n  x = {x}\n  y = {y}"),
                ),
            });
    }

    /// Tests the Lipschitz constant that the ranges of step sizes rest on.
    pub(super) fn lipschitz(
        &mut self,
        f: &Map,
        constant: f64,
        set: Option<&AnySet>,
        centres: &[Point],
    ) {
        let mut points = self.points(f, set, centres);
        if let [p, x, ..] = &points[..] {
            let stretched = witnesses::stretched(&|x| value(f, x), p, x).into_iter();
            points.extend(
                stretched
                    .filter_map(|x| set.map_or(Some(x.clone()), |set| set.projection(&x).ok())),
            );
        }
        self.stated_bound(
            format!("F has the Lipschitz constant {constant}"),
            constant,
            &|x| value(f, x),
            &points,
        );
    }

    /// Tests the stated norm of A, on a power iteration of A*A.
    pub(super) fn linear_norm(&mut self, owner: &str, split: &StatedSplit, x: &Point) {
        let (a, zero) = (&split.linear.operator, x.zero_like());
        if let Some(norm) = split.norm {
            let mut points =
                witnesses::stretched(&|x| a.adjoint_image(&a.image(x).ok()?).ok(), &zero, x);
            points.splice(..0, [zero, x.clone()]);
            self.stated_bound(
                format!("{owner}‖A‖ is at most {norm}"),
                norm,
                &|x| a.image(x).ok(),
                &points,
            );
        }
    }
}

/// A fixed point by the default solver.
fn solved_fixed_point(t: &Map, kappa: f64, start: &Point) -> Option<Point> {
    let problem = Problem::new().split(
        crate::operator::Identity,
        Condition::demicontractive(t.clone(), kappa),
    );
    let stop = Stop::new().max_iterations(SOLVER_ITERATIONS);
    let outcome = Run::new(&problem, &Auto::default(), start.clone(), stop)
        .ok()?
        .finish();
    // A run that finds none may end so far out that x − Tx rounds to 0.
    let is_near = start.resolution().sqrt() * outcome.point.norm() <= start.norm().max(1.0);
    witnesses::fixed_point(t, &outcome.point).filter(|_| is_near)
}
