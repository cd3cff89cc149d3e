//! The check of a method's parameters, which says what it tested and what it did not.

use super::Verdict;
use crate::method::catalogue;
use crate::model::space::Point;
use crate::run::{Method, Setup, Start, Step, Stop};
use crate::{Outcome, Problem, Run};
use std::sync::{Mutex, PoisonError};

/// A method that keeps what its checks of ranges could only estimate, or could not decide.
struct Observed<'a> {
    method: &'a dyn Method<Point>,
    caveats: Mutex<Vec<String>>,
}

impl Method<Point> for Observed<'_> {
    fn name(&self) -> &str {
        self.method.name()
    }

    fn start(&self, setup: &Setup<Point>) -> crate::Result<Step<Point>> {
        let step = self.method.start(setup);
        *self.caveats.lock().unwrap_or_else(PoisonError::into_inner) = setup.caveats.take();
        step
    }
}

pub(super) fn check(
    problem: &Problem<Point>,
    method: &dyn Method<Point>,
    start: &Start<Point>,
    stop: &Stop,
) -> (Verdict, String) {
    let observed = Observed {
        method,
        caveats: Mutex::default(),
    };
    let stop = stop.clone().max_iterations(0);
    let Outcome {
        mut warnings,
        estimates,
        error,
        ..
    } = match Run::new(
        problem,
        &observed as &dyn Method<Point>,
        start.clone(),
        stop,
    ) {
        Ok(run) => run.finish(),
        Err(error) => return (Verdict::Fails, error.to_string()),
    };
    warnings.retain(|warning| !estimates.contains(warning));
    let entry = catalogue().iter().find(|entry| entry.id() == method.name());
    if method.name() == "recurrence" {
        warnings.insert(0, "not tested, since a recurrence states no ranges".into());
    }
    warnings.extend(error.map(|error| format!("not tested, since {error}")));
    if !warnings.is_empty() {
        return (Verdict::Warning, warnings.join("; "));
    }
    let Some(entry) = entry else {
        let detail = match method.name() {
            "auto" => "it has none to test",
            _ => "its start gave no warning; only what the method itself tests was tested",
        };
        return (Verdict::Holds, detail.into());
    };
    let mut caveats = observed
        .caveats
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner);
    caveats.dedup();
    // A caveat on a condition begins with the name of its parameter. Any other tells of an estimate.
    let (undecided, estimated): (Vec<_>, Vec<_>) = caveats
        .into_iter()
        .partition(|caveat| caveat.starts_with('`'));
    if !undecided.is_empty() {
        return (
            Verdict::Warning,
            format!("not tested in full: {}", undecided.join("; ")),
        );
    }
    let detail = if estimated.is_empty() {
        "in range".into()
    } else {
        format!(
            "under the estimated limits; not tested against the true ones, since {}",
            estimated.join(", and ")
        )
    };
    let unconfirmed = if entry.manual().contains("- Unconfirmed:") {
        format!(
            "; `hvi methods {}` says which ranges are unconfirmed",
            entry.id()
        )
    } else {
        String::new()
    };
    (Verdict::Holds, detail + &unconfirmed)
}
