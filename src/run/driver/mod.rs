//! The loop.

mod accuracy;
mod checkpoint;
mod ending;
mod measuring;

pub use checkpoint::Checkpoint;

use crate::error::{Error, PartFailure, Result};
use crate::numeric::deadline::{self, Deadline};
use crate::numeric::memory;
use crate::problem::{Problem, Residual};
use crate::run::budget::{self, Budget};
use crate::run::clock::{Clock, Pace};
use crate::run::{
    Counts, History, Method, Oracle, Outcome, Record, Setup, Start, Status, Step, Stop,
};
use crate::space::{Regime, Sealed, Vector};
use accuracy::Watch;
use measuring::Measures;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

/// A step may pass the limit on time by this many seconds before it is given up. The residual of
/// the last point gets as long again.
const GRACE: f64 = 0.25;

/// The loop keeps this many vectors, and every method at least as many again.
const LOOP_VECTORS: usize = 4;

type Starter<'a, V, W> = &'a dyn Fn(&Setup<V, W>) -> Result<Step<V, W>>;

type Observer<'a, V> = Box<dyn FnMut(usize, &V) -> ControlFlow<()> + 'a>;

/// One method at work on one problem.
///
/// [`finish`](Self::finish) runs it to its end. It is also an iterator, with a [`Record`] for each
/// iteration, to be stepped by hand.
///
/// ```
/// use hilbert_vi::method::Owolabi;
/// use hilbert_vi::{Problem, Run, Stop};
///
/// let problem = Problem::new().operator(|x: &[f64; 2]| [x[1] - 1.0, -x[0]]);
/// let mut run = Run::new(&problem, &Owolabi::default(), [5.0, 5.0], Stop::new().step(1e-6))?;
/// let third = run.nth(2).unwrap();
/// assert_eq!(third.iteration, 3);
/// assert!(run.finish().residual < third.residual);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub struct Run<'a, V, W = V> {
    oracle: Oracle<'a, V, W>,
    step: Step<V, W>,
    stop: Stop,
    x: V,
    /// The buffer for the next point. Between steps it holds the point before `x`.
    other: V,
    residual: Residual<V, W>,
    iterations: usize,
    /// The length of the last step, where it was measured.
    last_step: Option<f64>,
    motionless: usize,
    clock: Clock,
    deadline: Deadline,
    /// When an iteration looks at the limit on time.
    pace: Pace,
    budget: Budget,
    /// Whether the parts of the problem were all checked, without which it has no residual.
    is_checked: bool,
    regime: Regime,
    /// `None` in a space whose operations drop nothing.
    watch: Option<Box<Watch<V, W>>>,
    /// The residual at `x`, if it has met the stopping rule.
    known_residual: Option<f64>,
    /// Why the last record has no residual.
    residual_failure: Option<PartFailure>,
    history: (History, Vec<Record>),
    opening: Option<Record>,
    next_record: usize,
    observers: Vec<Observer<'a, V>>,
    measures: Measures<V>,
    /// The number of iterations, if that is the only rule.
    fixed_budget: Option<usize>,
    /// The time on the clock before which no copy is made for the checkpoint.
    next_copy: f64,
    checkpoint: Option<&'a Checkpoint<V>>,
    end: Option<(Status, Option<String>)>,
}

/// An error of work that was cut short says nothing of the problem.
fn unless_cut(error: Error) -> Result<()> {
    if deadline::has_cut() {
        Ok(())
    } else {
        Err(error)
    }
}

impl<'a, V: Vector, W: Vector> Run<'a, V, W> {
    /// Checks the problem, the start, the rules and the method's parameters, and prepares the run.
    ///
    /// An [`Error::custom`] from a part of the problem is not returned here, even at the start: it
    /// ends the run, and is in the outcome.
    pub fn new(
        problem: &'a Problem<V, W>,
        method: &(impl Method<V, W> + ?Sized),
        start: impl Into<Start<V>>,
        stop: Stop,
    ) -> Result<Self> {
        Self::prepare(
            problem,
            method.name(),
            &|setup| method.start(setup),
            &|| method.duplicate(Sealed),
            start.into(),
            stop,
        )
    }

    /// This is compiled once for all methods.
    fn prepare(
        problem: &'a Problem<V, W>,
        name: &str,
        first_step: Starter<V, W>,
        copy: &dyn Fn() -> Option<Box<dyn Method<V, W>>>,
        start: Start<V>,
        stop: Stop,
    ) -> Result<Self> {
        let mut clock = Clock::start();
        let pass = budget::pass_over(&start.point);
        let deadline = Deadline {
            pass,
            ..stop.deadline(GRACE)
        };
        let _guard = deadline.impose();
        memory::ensure_numbers("the run", 2 * LOOP_VECTORS * pass as usize)?;
        start.check().or_else(unless_cut)?;
        let regime = accuracy::regime_for(&stop);
        let _regime = regime.impose();
        let oracle = Oracle::new(problem);
        let pace = Pace::default();
        pace.begin();
        oracle.tally.pace.begin();
        let image = match problem.check_parts(&start.point) {
            Ok(image) => image,
            Err(failure) if failure.error.is_custom() => {
                oracle.tally.abort(failure);
                None
            }
            Err(failure) => unless_cut(failure.error).map(|()| None)?,
        };
        let is_checked = !deadline::has_cut();
        if stop.distance.is_some() && problem.solution.is_none() {
            return Err(Error::invalid(
                "stopping rule",
                "a rule on the distance needs a known solution",
            ));
        }
        let residual = Residual::new(&start.point, image.clone());
        clock.exclude_all();
        let rules = stop.clone().settled(true)?;
        let setup = Setup::new(&oracle, &start, image.as_ref(), &rules);
        // After an abort or a cut the method's estimates are NaN, so its errors and warnings mean
        // nothing.
        let step = match (!oracle.tally.forbids_calls()).then(|| first_step(&setup)) {
            Some(step) if !oracle.tally.forbids_calls() => step?,
            _ => {
                oracle.tally.warnings.take();
                oracle.tally.estimates.take();
                Step::new(|_, _, _, _| {}).selecting()
            }
        };
        clock.exclude(setup.off_the_clock.get());
        let began = Instant::now();
        let watch = Watch::new(&setup, &step, first_step, copy);
        clock.exclude(began.elapsed());
        if problem.selection.is_some() && !step.selects {
            oracle.warn(format!(
                "`{name}` does not follow the problem's selection, and may converge to a different solution"
            ));
        }
        let mut run = Self {
            oracle,
            residual: residual.rough(step.certifies),
            measures: Measures::new(stop.condition()?),
            fixed_budget: stop.budget(),
            next_copy: 0.0,
            stop: stop.settled(step.certifies)?,
            step,
            other: start.point.zero_like(),
            x: start.point,
            iterations: 0,
            last_step: None,
            motionless: 0,
            clock,
            deadline,
            pace,
            budget: Budget::new(pass),
            is_checked,
            regime,
            watch,
            known_residual: None,
            residual_failure: None,
            history: (History::Off, Vec::new()),
            opening: None,
            next_record: usize::MAX,
            observers: Vec::new(),
            checkpoint: None,
            end: None,
        };
        if !deadline::has_cut() {
            run.end = run
                .judge(run.distance(), !run.step.certifies)
                .map(|status| (status, None));
        }
        if deadline::has_cut() {
            run.give_up();
        }
        run.end_if_aborted();
        Ok(run)
    }

    /// Records iterations in the outcome's history.
    #[must_use]
    pub fn history(mut self, history: History) -> Self {
        self.history.0 = history;
        if history != History::Off && self.iterations == 0 {
            let _guards = (self.deadline.impose(), self.regime.impose());
            self.opening = Some(self.record(false));
            self.measure_start();
        }
        self.next_record = history.after(self.iterations);
        self
    }

    /// Calls `observer` after each iteration, with its number and its point. A `Break` ends the run
    /// as `interrupted`.
    #[must_use]
    pub fn observe(mut self, observer: impl FnMut(usize, &V) -> ControlFlow<()> + 'a) -> Self {
        self.observers.push(Box::new(observer));
        self
    }

    /// The current point.
    pub fn point(&self) -> &V {
        &self.x
    }

    /// Runs to the end.
    pub fn finish(mut self) -> Outcome<V> {
        let _regime = self.regime.impose();
        let guard = self.deadline.impose();
        self.pace.begin();
        self.oracle.tally.pace.begin();
        let (mut status, mut cause) = loop {
            match self.end.take() {
                Some(end) => break end,
                None => self.advance(),
            }
        };
        drop(guard);
        self.copy(Some((status, cause.clone())));
        if matches!(status, Status::TimeLimit | Status::Interrupted) {
            self.deadline = Deadline {
                end: Instant::now().checked_add(Duration::from_secs_f64(GRACE)),
                interrupt: None,
                ..self.deadline
            };
        }
        let _guard = self.deadline.impose();
        self.measure_for_copy();
        self.return_to_best(status);
        let last = self.record(true);
        self.report_shortfall();
        let error = self.explain(&mut status, &mut cause);
        let (kind, mut history) = self.history;
        if kind != History::Off
            && history.last().map_or(0, |record| record.iteration) < self.iterations
        {
            history.push(last);
            self.measures.record();
        }
        for failure in self.measures.values.iter().flat_map(|m| &m.failure) {
            if cause.as_ref() != Some(failure) {
                self.oracle
                    .tally
                    .warnings
                    .borrow_mut()
                    .push(failure.clone());
            }
        }
        if self.iterations > 0
            && self.oracle.problem.vi.term.is_some()
            && !self.oracle.tally.has_resolved.get()
        {
            self.oracle.warn("the method never used the problem's penalty: unless it has its own formula for that, it needs the resolvent J in place of the projection P");
        }
        let tally = self.oracle.tally;
        Outcome {
            status,
            cause,
            error,
            point: self.x,
            counts: Counts {
                iterations: self.iterations,
                evaluations: last.evaluations,
                projections: tally.projections.get(),
            },
            seconds: last.seconds,
            step: Some(last.step).filter(|step| self.iterations > 0 && step.is_finite()),
            residual: last.residual,
            distance: last.distance,
            error_estimate: tally.error_estimate.get(),
            estimates: tally.estimates.take(),
            warnings: tally.warnings.take(),
            is_lower_limit: tally.is_lower_limit.get(),
            opening: self.opening,
            history,
            measures: self.measures.values,
            budget: self.fixed_budget,
        }
    }

    fn distance(&self) -> Option<f64> {
        self.oracle
            .problem
            .solution
            .as_ref()
            .map(|solution| self.x.distance(solution))
            .filter(|_| !deadline::has_cut())
    }

    fn measure_residual(&mut self, is_last: bool) -> Option<f64> {
        let residual = self.residual_at_point(is_last);
        self.end_if_aborted();
        self.residual_failure = residual.clone().and_then(|residual| residual.err());
        residual?.ok()
    }

    /// The residual for a report, unless it passes the budget or a deadline.
    fn residual_at_point(
        &mut self,
        is_last: bool,
    ) -> Option<std::result::Result<f64, PartFailure>> {
        if !self.is_checked || deadline::has_cut() {
            return None;
        }
        self.budget.afford(self.oracle.tally.calls(), is_last, || {
            self.oracle.uncounted(|problem| match &self.step.residual {
                Some(own) => own(&self.x),
                None => self.residual.at(problem, &self.x),
            })
        })
    }

    fn record(&mut self, is_last: bool) -> Record {
        let seconds = self.clock.seconds();
        let began = Instant::now();
        let record = Record {
            iteration: self.iterations,
            evaluations: self.oracle.tally.evaluations.get(),
            seconds,
            step: self
                .last_step
                .unwrap_or_else(|| self.x.distance(&self.other)),
            distance: self.distance(),
            residual: self
                .known_residual
                .or_else(|| self.measure_residual(is_last)),
            phase: self.oracle.tally.phase.get(),
        };
        self.clock.exclude(began.elapsed());
        record
    }

    #[inline]
    fn advance(&mut self) {
        let n = self.step.first_index + self.iterations;
        self.oracle.tally.iteration.set(self.iterations + 1);
        self.oracle.spare.offer_at(&self.x);
        let vouched = (self.step.update)(n, &self.oracle, &self.x, &mut self.other);
        self.oracle.spare.withdraw();
        if self.watch.is_some() {
            self.watch_next_point();
        }
        if deadline::has_cut() {
            return self.give_up();
        }
        // One pass over the new point serves a stopping rule and shows that the point is finite.
        let distance = self
            .stop
            .distance
            .and(self.oracle.problem.solution.as_ref())
            .map(|s| self.other.distance(s));
        let wants_step = distance.is_none() || self.stop.step.or(self.stop.residual).is_some();
        let step = wants_step.then(|| self.other.distance(&self.x));
        let sound = step.or(distance).is_some_and(f64::is_finite) && self.other.fault().is_none();
        if deadline::has_cut() {
            return self.give_up();
        }
        if !sound || self.oracle.tally.spoilt.get() {
            return self.diagnose(n);
        }
        std::mem::swap(&mut self.x, &mut self.other);
        self.iterations += 1;
        self.last_step = step;
        self.known_residual = None;
        self.motionless = if step == Some(0.0) {
            self.motionless + 1
        } else {
            0
        };
        self.copy_if_due();
        if self.iterations == self.next_record {
            let record = self.record(false);
            // The place after this record is kept for the last one.
            if memory::extend("the history", &mut self.history.1, 2).is_ok()
                && self.measures.make_room()
            {
                self.history.1.push(record);
                self.take_measures();
                self.measures.record();
            }
            self.next_record = self.history.0.after(self.iterations);
        }
        let mut stopped = false;
        for observer in &mut self.observers {
            stopped |= observer(self.iterations, &self.x).is_break();
        }
        match self.judge(distance, vouched) {
            Some(status @ (Status::Converged | Status::ConditionMet)) => {
                self.end = Some((status, None))
            }
            _ if self.end.is_some() => {}
            _ if deadline::has_cut() => self.give_up(),
            _ if self.oracle.tally.halted.get() => self.take_verdict(self.iterations),
            Some(status) => self.end = Some((status, None)),
            None if stopped => self.end = Some((Status::Interrupted, None)),
            None => {}
        }
    }
}

impl<V: Vector, W: Vector> Iterator for Run<'_, V, W> {
    type Item = Record;

    fn next(&mut self) -> Option<Record> {
        let _guards = (self.deadline.impose(), self.regime.impose());
        let before = self.iterations;
        if self.end.is_none() {
            self.advance();
        }
        (self.iterations > before).then(|| self.record(false))
    }
}
