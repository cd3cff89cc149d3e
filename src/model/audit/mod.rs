//! The laws that a problem's parts should obey, sampled.

mod hypotheses;
mod parameters;

use crate::Vector;
use crate::check::witnesses::value;
use crate::check::{self, Finding};
use crate::model::fault::Result;
use crate::model::space::Point;
use crate::model::space::lift::AnySet;
use crate::model::statement::{Choice, Map, StatedProblem, StatedSplit, StatedVi};
use crate::penalty::Resolvent;
use crate::problem::Target;
use crate::run::{Method, Start, Stop};
use crate::set::LevelSet;
use std::sync::Arc;

/// The relative violation that is put down to rounding, at the default tolerance.
const ROUNDING: f64 = 1e-11;

/// At a looser tolerance, a violation of this many times that is put down to it.
const TOLERANCES: f64 = 100.0;

/// The random points for a law that takes all their pairs; and for monotonicity, in few dimensions
/// and in many.
const SAMPLES: usize = 6;
const MONOTONE_SAMPLES: [usize; 2] = [120, 12];

/// From this dimension on, and for sequences and functions, there are few samples.
const LARGE: usize = 1000;

/// Above this dimension, a counter-example is sought from one point only.
const HUGE: usize = 100_000;

/// The starts around which points are drawn, and the random points from which a counter-example is
/// sought.
const CENTRES: usize = 4;

/// The residual, relative to its norm, that a known solution may have. It is often given to six
/// digits.
const KNOWN_TO: f64 = 1e-6;

/// Points this close, for their size, show a gradient that is wrong in its fourth digit.
const NEARBY: f64 = 1e-5;

/// How a check came out. It prints as `ok`, `warning` or `failed`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// No sample refuted the law.
    Holds,
    /// Something is doubtful, or could not be judged.
    Warning,
    /// There is a counter-example, or an error.
    Fails,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["ok", "warning", "failed"][*self as usize])
    }
}

/// One check of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// What was checked.
    pub name: String,
    /// How it came out.
    pub verdict: Verdict,
    /// The evidence.
    pub detail: String,
}

/// A problem with its cases and its methods.
pub(crate) struct Audited<'a> {
    pub(crate) statement: &'a StatedProblem,
    pub(crate) stop: &'a Stop,
    pub(crate) cases: &'a [(String, Start<Point>)],
    pub(crate) methods: Vec<Competitor<'a>>,
    /// Each level set, with the zero of its space.
    pub(crate) level_sets: &'a [(Point, Arc<LevelSet<Point>>)],
    pub(crate) seed: u64,
}

/// A method, with the split that it has in place of the problem's.
pub(crate) struct Competitor<'a> {
    pub(crate) label: &'a str,
    pub(crate) method: &'a dyn Method<Point>,
    pub(crate) split: Option<&'a StatedSplit>,
}

/// Hands each check to a listener as soon as it is done.
struct Lines<'a>(&'a mut dyn FnMut(Check));

impl Lines<'_> {
    fn push(&mut self, (verdict, name, detail): (Verdict, String, String)) {
        (self.0)(Check {
            name,
            verdict,
            detail,
        });
    }

    fn extend(&mut self, lines: impl IntoIterator<Item = (Verdict, String, String)>) {
        lines.into_iter().for_each(|line| self.push(line));
    }
}

struct Auditor<'a> {
    seed: u64,
    lines: Lines<'a>,
}

/// The relative violation that is put down to the accuracy of points such as x.
fn tolerance(x: &Point) -> f64 {
    ROUNDING.max(TOLERANCES * x.resolution())
}

/// Why an operator has too few values to be tested.
fn no_value(f: &Map, set: Option<&AnySet>, centres: &[Point]) -> String {
    let points = centres.iter().cloned().chain([centres[0].sample(0)]);
    let cause = points
        .filter_map(|x| set.map_or(Some(x.clone()), |set| set.projection(&x).ok()))
        .find_map(|x| f.try_apply(&x, &mut x.zero_like()).err());
    let cause = cause.map(|error| format!(": {error}")).unwrap_or_default();
    format!("it has no finite value at the points that were tried{cause}")
}

impl Auditor<'_> {
    fn judge(&mut self, name: &str, finding: &Finding, points: [&[Point]; 2]) -> bool {
        self.judge_with(name, finding, points, "")
    }

    /// The same, with `advice` after a counter-example.
    fn judge_with(
        &mut self,
        name: &str,
        finding: &Finding,
        [xs, ys]: [&[Point]; 2],
        advice: &str,
    ) -> bool {
        let x = &xs[finding.witness.0];
        let y = &ys[finding.witness.1];
        let holds = finding.holds(tolerance(x));
        let detail = match holds {
            true => format!("holds in {} cases", finding.cases),
            false => format!("{finding}\n  counter-example: x = {x}\n  y = {y}{advice}"),
        };
        self.lines.push((
            if holds {
                Verdict::Holds
            } else {
                Verdict::Fails
            },
            name.into(),
            detail,
        ));
        holds
    }

    /// Random points of the set, near each of `centres` and far from them, at which `f` has a
    /// value.
    fn points(&self, f: &Map, set: Option<&AnySet>, centres: &[Point]) -> Vec<Point> {
        let inside = |x: Point| {
            set.map_or(Some(x.clone()), |set| set.projection(&x).ok())
                .filter(|x| value(f, x).is_some())
        };
        let size = centres[0].space().entries().unwrap_or(LARGE);
        let samples = check::samples(
            &centres[0],
            MONOTONE_SAMPLES[usize::from(size >= LARGE)],
            self.seed,
        );
        let around = samples.iter().enumerate().map(|(i, x)| {
            if i % 3 == 2 {
                x.plus(1.0, &centres[i / 3 % centres.len()])
            } else {
                x.clone()
            }
        });
        let mut points: Vec<Point> = centres
            .iter()
            .cloned()
            .chain(around)
            .filter_map(inside)
            .collect();
        let searched = points.iter().take(if size > HUGE {
            1
        } else {
            centres.len() + CENTRES
        });
        let suspects: Vec<Point> = searched
            .filter_map(|x| check::against_monotonicity(f, x))
            .filter_map(inside)
            .collect();
        points.extend(suspects);
        points
    }

    fn monotone(
        &mut self,
        name: &str,
        f: &Map,
        set: Option<&AnySet>,
        centres: &[Point],
    ) -> Result<()> {
        let points = self.points(f, set, centres);
        if points.len() < 2 {
            self.lines
                .push((Verdict::Fails, name.into(), no_value(f, set, centres)));
        } else if !self.judge(
            &format!("{name} is monotone"),
            &check::monotone(f, &points)?,
            [&points; 2],
        ) {
            self.pseudomonotone(name, f, set, points, centres)?;
        }
        Ok(())
    }

    fn vi(&mut self, [operator, set]: [&str; 2], vi: &StatedVi, centres: &[Point]) -> Result<()> {
        if let Some(convex) = &vi.set {
            let points = check::samples(&centres[0], SAMPLES, self.seed);
            match check::projection(convex, &points) {
                Ok(finding) => drop(self.judge(
                    &format!("the projection on {set} obeys its laws"),
                    &finding,
                    [&points; 2],
                )),
                Err(error) => self.lines.push((
                    Verdict::Fails,
                    format!("the projection on {set}"),
                    error.to_string(),
                )),
            }
        }
        vi.operator.as_ref().map_or(Ok(()), |f| {
            self.monotone(operator, f, vi.set.as_ref(), centres)
        })
    }

    fn split(&mut self, owner: &str, split: &StatedSplit, centres: &[Point]) -> Result<()> {
        let a = &split.linear.operator;
        let images = centres
            .iter()
            .map(|x| a.image(x))
            .collect::<crate::Result<Vec<Point>>>()?;
        let xs = check::samples(&centres[0], SAMPLES, self.seed);
        let ys = check::samples(&images[0], SAMPLES, !self.seed);
        let name = format!("{owner}the adjoint identity of A");
        match check::adjoint(a, &xs, &ys) {
            Err(error @ crate::Error::Unresolved { .. }) => {
                self.lines
                    .push((Verdict::Warning, name, format!("not judged, since {error}")))
            }
            finding => drop(self.judge(&name, &finding?, [&xs, &ys])),
        }
        self.linear_norm(owner, split, &xs[0]);
        let name = format!("{owner}the resolvent in H₂");
        match &split.condition.0 {
            Target::FixedPoint {
                resolvent: Some(resolvent),
                ..
            } => self.resolvent(&name, resolvent, &images[0]),
            Target::FixedPoint {
                map,
                demicontractive,
                ..
            } => self.demicontractive(owner, &(map.clone(), *demicontractive), &images)?,
            Target::Vi(vi) => {
                vi.term
                    .iter()
                    .for_each(|term| self.resolvent(&name, &term.resolvent, &images[0]));
                let vi = StatedVi {
                    operator: vi.operator.clone(),
                    set: vi.set.clone(),
                };
                self.vi([&format!("{owner}the operator in H₂"), "Q"], &vi, &images)?;
            }
        }
        Ok(())
    }

    fn resolvent(&mut self, name: &str, resolvent: &Arc<dyn Resolvent<Point>>, like: &Point) {
        let points = check::samples(like, SAMPLES, self.seed);
        match check::resolvent(resolvent, &points) {
            Ok(finding) => {
                self.judge(&format!("{name} obeys its laws"), &finding, [&points; 2]);
            }
            Err(error) => self
                .lines
                .push((Verdict::Fails, name.into(), error.to_string())),
        }
    }

    fn contraction(&mut self, g: &Map, centres: &[Point]) {
        let points = self.points(g, None, centres);
        if points.len() < 2 {
            return self
                .lines
                .push((Verdict::Fails, "g".into(), no_value(g, None, centres)));
        }
        let pairs = points
            .iter()
            .zip(&points[1..])
            .filter(|(x, y)| x.distance(y) > 0.0);
        let ratios = pairs.filter_map(|(x, y)| {
            Some((value(g, x)?.distance(&value(g, y)?) / x.distance(y), x, y))
        });
        self.lines
            .extend(
                ratios
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|(ratio, x, y)| match ratio < 1.0 - ROUNDING {
                        true => (
                            Verdict::Holds,
                            "g is a contraction".into(),
                            format!("its largest ratio was {ratio:.4}"),
                        ),
                        false => (
                            Verdict::Fails,
                            "g is a contraction".into(),
                            format!(
                                "ratio {ratio:.4}\n  counter-example: x = {}\n  y = {}",
                                x, y
                            ),
                        ),
                    }),
            );
    }

    /// The resolvent and the gradients that a file writes out.
    fn formulas(&mut self, file: &Audited) -> Result<()> {
        if let Some(resolvent) = &file.statement.resolvent {
            self.resolvent("the resolvent", resolvent, file.cases[0].1.point());
        }
        for (zero, set) in file.level_sets {
            let far = check::samples(zero, SAMPLES, self.seed);
            let near = far
                .iter()
                .zip(check::samples(zero, SAMPLES, !self.seed))
                .flat_map(|(x, d)| [0.0, NEARBY, -NEARBY].map(|share| x.plus(share, &d)));
            let mut cause = None;
            let has_value = |x: &Point| {
                let mut normal = x.zero_like();
                set.try_tangent(x, &mut normal)
                    .map_err(|error| cause = Some(error))
                    .is_ok_and(|value| (value + normal.norm()).is_finite())
            };
            let points: Vec<Point> = near.filter(has_value).collect();
            if points.len() < 2 {
                let cause = cause.map_or(
                    "it has no finite value at the points that were tried".into(),
                    |error| error.to_string(),
                );
                self.lines.push((
                    Verdict::Warning,
                    "a level set".into(),
                    format!("not tested, since {cause}"),
                ));
            } else {
                self.judge(
                    "a level set has a convex function and its gradient",
                    &check::subgradient(set, &points)?,
                    [&points; 2],
                );
            }
        }
        Ok(())
    }

    fn file(&mut self, file: &Audited) -> Result<()> {
        let statement = file.statement;
        let centres: Vec<Point> = file
            .cases
            .iter()
            .take(CENTRES)
            .map(|case| case.1.point())
            .chain(&statement.solution)
            .cloned()
            .collect();
        self.vi(["the operator F", "C"], &statement.vi, &centres)?;
        if let Some((f, constant)) = statement.vi.operator.as_ref().zip(statement.lipschitz) {
            self.lipschitz(f, constant, statement.vi.set.as_ref(), &centres);
        }
        self.formulas(file)?;
        for (number, split) in (1..).zip(&statement.conditions) {
            let owner = if statement.conditions.len() > 1 {
                format!("split {number}: ")
            } else {
                String::new()
            };
            self.split(&owner, split, &centres)?;
        }
        match &statement.choice {
            Some(Choice::Contraction(g)) => self.contraction(g, &centres),
            Some(Choice::Operator(s)) => {
                self.monotone("the upper-level operator", s, None, &centres)?
            }
            _ => {}
        }
        if let Some(solution) = &statement.solution {
            let residual = statement
                .problem(None)
                .residual(solution)
                .unwrap_or(f64::NAN);
            let verdict = if residual <= KNOWN_TO * solution.norm().max(1.0) {
                Verdict::Holds
            } else {
                Verdict::Warning
            };
            self.lines.push((
                verdict,
                "the known solution".into(),
                format!("its residual is {residual:.1e}"),
            ));
        }
        for entrant in &file.methods {
            entrant.split.iter().try_for_each(|split| {
                self.split(&format!("{}: ", entrant.label), split, &centres)
            })?;
            let problem = statement.problem(entrant.split);
            let name = format!("the parameters of {}", entrant.label);
            let (verdict, detail) =
                parameters::check(&problem, entrant.method, &file.cases[0].1, file.stop);
            self.lines.push((verdict, name, detail));
        }
        Ok(())
    }
}

/// Makes the checks, and hands each to `listener` as soon as it is done.
pub(crate) fn audit(document: &Audited, listener: &mut dyn FnMut(Check)) -> Result<()> {
    let mut checker = Auditor {
        seed: document.seed,
        lines: Lines(listener),
    };
    checker.file(document)
}

/// Notes on a resolvent or a gradient that is wrong. Its answer would look as good as a right one.
pub(crate) fn doubts(document: &Audited) -> Result<Vec<String>> {
    let mut checks = Vec::new();
    let mut checker = Auditor {
        seed: document.seed,
        lines: Lines(&mut |check| checks.push(check)),
    };
    checker.formulas(document)?;
    let failed = checks
        .into_iter()
        .filter(|check| check.verdict == Verdict::Fails);
    Ok(failed
        .map(|Check { name, .. }| {
            format!(
                "the check \"{name}\" fails, so the answer may be wrong; `hvi check` shows where"
            )
        })
        .collect())
}
