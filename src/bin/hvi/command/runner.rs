//! Runs a method under the watch, so that a run that is held in a step still has an outcome.

use super::limits::Limits;
use super::progress::Progress;
use super::watch::{self, WORKING, Watch};
use hilbert_vi::file::{Entrant, Point, ProblemFile};
use hilbert_vi::report::{Report, repeated};
use hilbert_vi::run::{Checkpoint, History};
use hilbert_vi::{Outcome, Result, Run, Start, Stop};
use std::sync::Arc;
use std::time::Instant;

const LEFT_BEHIND: &str = "the work was given up midway; this is the last iterate that was kept";

pub struct Runner<'a> {
    pub watch: &'a Watch,
    pub limits: &'a Limits,
    pub keeps_history: bool,
    /// The end of a limit that the runs share. Without one, each has the whole of `--max-seconds`.
    pub due: Option<Instant>,
}

impl Runner<'_> {
    /// A report of the one run.
    pub fn run(
        &self,
        file: &ProblemFile,
        entrant: &Entrant,
        case: &(String, Start<Point>),
    ) -> Arc<Report<Point>> {
        let history = if self.keeps_history {
            History::Thinned
        } else {
            History::Off
        };
        let result = repeated(self.limits.repeat as usize, history, |history| {
            self.once(file, entrant, case, history)
        });
        let mut report = Report::new();
        report.add(entrant.label(), &case.0, result);
        report.into()
    }

    fn once(
        &self,
        file: &ProblemFile,
        entrant: &Entrant,
        (case, start): &(String, Start<Point>),
        history: History,
    ) -> Result<Outcome<Point>> {
        let now = Instant::now();
        let left = self
            .due
            .map(|due| due.saturating_duration_since(now).as_secs_f64());
        let seconds = left.or(self.watch.limit).or(file.max_seconds());
        let stop = self
            .limits
            .max_iterations
            .into_iter()
            .fold(file.stop().clone(), Stop::max_iterations);
        let stop = self
            .watch
            .listening(seconds.into_iter().fold(stop, Stop::max_seconds));
        let checkpoint = Arc::new(Checkpoint::default());
        let job = {
            let (problem, entrant) = (file.problem_for(entrant), entrant.clone());
            let (start, checkpoint) = (start.clone(), checkpoint.clone());
            let measures = file.measures().to_vec();
            move || {
                let run = Run::new(&problem, entrant.method(), start, stop)?;
                let run = measures.into_iter().fold(run, Run::measure);
                Ok(run.checkpoint(&checkpoint).history(history).finish())
            }
        };
        let name = format!("{}, case {case}", entrant.label());
        let mut progress =
            Progress::new("{spinner} {msg}: iteration {human_pos}, {per_sec:0}, {elapsed}");
        let tick = || progress.show(&name, checkpoint.request());
        let due = self.due.or(watch::after(now, seconds));
        self.watch
            .attend_with(due, WORKING, job, tick)
            .unwrap_or_else(|status| {
                let mut outcome = checkpoint.take(start.point(), status);
                outcome.warnings.push(LEFT_BEHIND.into());
                Ok(outcome)
            })
    }
}
