//! Methods times cases.

use super::spread::Spread;
use super::{Report, Setting, Sweep};
use crate::error::Result;
use crate::problem::Problem;
use crate::run::{History, Measure, Method, Outcome, Run, Start, Status, Stop};
use crate::space::Vector;

type BoxedRun<'a, V> =
    Box<dyn Fn(Start<V>, Stop, History, &[Measure<V>]) -> Result<Outcome<V>> + 'a>;

/// Every method on every case, under the same stopping rules.
#[must_use]
pub struct Comparison<'a, V> {
    stop: Stop,
    entrants: Vec<(String, BoxedRun<'a, V>)>,
    cases: Vec<(String, Start<V>)>,
    repeats: usize,
    measures: Vec<Measure<V>>,
}

impl<'a, V: Vector> Comparison<'a, V> {
    /// A comparison with no methods and no cases yet.
    pub fn new(stop: Stop) -> Self {
        Self {
            stop,
            entrants: Vec::new(),
            cases: Vec::new(),
            repeats: 1,
            measures: Vec::new(),
        }
    }

    /// Adds a method under its own name. Each comes with its problem, since papers often pose the
    /// same one in different forms for different methods.
    pub fn method<W: Vector>(
        self,
        problem: &Problem<V, W>,
        method: impl Method<V, W> + 'a,
    ) -> Self {
        self.labelled(method.name().to_owned(), problem, method)
    }

    /// Adds a method under a label.
    pub fn labelled<W: Vector>(
        mut self,
        label: impl Into<String>,
        problem: &Problem<V, W>,
        method: impl Method<V, W> + 'a,
    ) -> Self {
        let problem = problem.clone();
        let run = move |start, stop, history, measures: &[Measure<V>]| {
            let run = Run::new(&problem, &method, start, stop)?;
            Ok(measures
                .iter()
                .cloned()
                .fold(run, Run::measure)
                .history(history)
                .finish())
        };
        self.entrants.push((label.into(), Box::new(run)));
        self
    }

    /// Adds a start.
    pub fn case(mut self, name: impl Into<String>, start: impl Into<Start<V>>) -> Self {
        self.cases.push((name.into(), start.into()));
        self
    }

    /// Adds a measure to every run.
    pub fn measure(mut self, measure: Measure<V>) -> Self {
        self.measures.push(measure);
        self
    }

    /// Times each run this many times, and reports the median.
    pub fn repeat(self, repeats: usize) -> Self {
        Self { repeats, ..self }
    }

    /// Builds and runs a comparison for each setting of a sweep. If one cannot be built, its error
    /// stands in the report under the label `setup`, and the others run.
    ///
    /// ```
    /// use hilbert_vi::method::{Popov, Tseng};
    /// use hilbert_vi::ndarray::Array1;
    /// use hilbert_vi::report::{Comparison, Sweep};
    /// use hilbert_vi::{Problem, Stop, Vector};
    ///
    /// let report = Comparison::sweep(&Sweep::new().over("m", [5, 10]).seeds(0, 3), |setting| {
    ///     let zero = Array1::<f64>::zeros(setting.get::<usize>("m")?);
    ///     let b = zero.sample(setting.seed());
    ///     let problem = Problem::new().operator(move |x: &Array1<f64>| x - &b);
    ///     let race = Comparison::new(Stop::new()).case("zero", zero).repeat(3);
    ///     Ok(race.method(&problem, Tseng::default()).method(&problem, Popov::default()))
    /// });
    /// assert!(report.summary().to_string().contains("m = 10"));
    /// assert!(report.paper()?.iter().any(|(name, _)| name == "sweep-1-m-iterations.tex"));
    /// # Ok::<(), hilbert_vi::Error>(())
    /// ```
    pub fn sweep(sweep: &Sweep, mut build: impl FnMut(&Setting) -> Result<Self>) -> Report<V> {
        let mut report = Report::new();
        for setting in sweep.settings() {
            let failed = |error| {
                let mut report = Report::new();
                report.add("setup", "none", Err(error));
                report
            };
            report.merge(&setting, build(&setting).map_or_else(failed, Self::run));
        }
        report
    }

    /// Makes the runs one after another, so that their times compare. One that fails loses no
    /// other.
    pub fn run(self) -> Report<V> {
        let mut report = Report::new();
        report.expect(&self.measures);
        for (label, run) in &self.entrants {
            for (case, start) in &self.cases {
                report.add(
                    label,
                    case,
                    repeated(self.repeats, History::Thinned, |history| {
                        run(start.clone(), self.stop.clone(), history, &self.measures)
                    }),
                );
            }
        }
        report
    }
}

/// The outcome of a run, with the median of its times over `count` repeats. Only the first keeps a
/// history. A run that was cut short is not repeated, and a repeat that was does not count.
pub fn repeated<V>(
    count: usize,
    history: History,
    run: impl Fn(History) -> Result<Outcome<V>>,
) -> Result<Outcome<V>> {
    let is_whole =
        |outcome: &Outcome<V>| !matches!(outcome.status, Status::TimeLimit | Status::Interrupted);
    let mut first = run(history)?;
    if is_whole(&first) {
        let others = (1..count)
            .map_while(|_| run(History::Off).ok().filter(is_whole))
            .map(|outcome| outcome.seconds);
        let median = Spread::of(others.chain([first.seconds])).median;
        let share = crate::numeric::ratio_or(median, first.seconds, 1.0);
        first
            .history
            .iter_mut()
            .for_each(|record| record.seconds *= share);
        first.seconds = median;
    }
    Ok(first)
}
