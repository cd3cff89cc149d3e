//! The measures of a run, and its stopping condition.

use super::Run;
use crate::error::Error;
use crate::numeric::{deadline, memory};
use crate::run::measure::{Reading, failure, sound};
use crate::run::{History, Iterate, Measure, Measured, Phase, Status};
use crate::space::Vector;
use std::cell::RefCell;
use std::time::Instant;

pub(super) struct Measures<V> {
    rules: Vec<Measure<V>>,
    pub(super) values: Vec<Measured>,
    /// The readings, and the iteration that they belong to.
    readings: RefCell<Vec<Reading>>,
    read_at: usize,
    pub(super) condition: Option<Measure<V>>,
    /// Set when a step is discarded, which has overwritten the previous point and the states.
    pub(super) is_overwritten: bool,
}

impl<V> Measures<V> {
    pub(super) fn new(condition: Option<Measure<V>>) -> Self {
        Self {
            rules: Vec::new(),
            values: Vec::new(),
            readings: RefCell::default(),
            read_at: 0,
            condition,
            is_overwritten: false,
        }
    }

    /// Whether the histories have room for one more record, and for the last.
    pub(super) fn make_room(&mut self) -> bool {
        self.values
            .iter_mut()
            .all(|measured| memory::extend("the history", &mut measured.history, 2).is_ok())
    }

    /// Gives the newest record the present values.
    pub(super) fn record(&mut self) {
        for measured in &mut self.values {
            measured.history.push(measured.value);
        }
    }

    /// The first measure that has failed at the present iterate, with its error.
    fn first_failure(&self) -> Option<(String, Error)> {
        let readings = self.readings.borrow();
        let mut pairs = self.rules.iter().zip(readings.iter());
        pairs.find_map(|(rule, reading)| match reading {
            Reading::Failed(error) => Some((described(rule.name()), error.clone())),
            _ => None,
        })
    }
}

fn described(name: &str) -> String {
    format!("the measure `{name}`")
}

impl<V: Vector, W: Vector> Run<'_, V, W> {
    /// Adds a measure. Its values are in the outcome's [`measures`](crate::Outcome::measures).
    #[must_use]
    pub fn measure(mut self, measure: Measure<V>) -> Self {
        self.measures.values.push(Measured {
            history: vec![None; self.history.1.len()],
            ..measure.blank.clone()
        });
        self.measures.rules.push(measure);
        self.measures.readings.get_mut().push(Reading::Pending);
        if self.history.0 != History::Off && self.iterations == 0 {
            let _guard = self.deadline.impose();
            self.measure_start();
        }
        self
    }

    /// Does `work` on the present iterate, off the clock.
    fn at_iterate<T>(&mut self, work: impl FnOnce(&Iterate<V>) -> T) -> T {
        let began = Instant::now();
        let measures = &mut self.measures;
        if std::mem::replace(&mut measures.read_at, self.iterations) != self.iterations {
            measures.readings.get_mut().fill(Reading::Pending);
        }
        let has_step = self.iterations > 0 && !measures.is_overwritten;
        let is_sweep = matches!(
            self.oracle.tally.phase.get(),
            None | Some(Phase::Accelerated | Phase::Plain)
        );
        let result = work(&Iterate {
            x: &self.x,
            previous: has_step.then_some(&self.other),
            n: self.iterations,
            step_size: self
                .oracle
                .tally
                .step_size
                .get()
                .filter(|_| has_step && is_sweep),
            states: self.step.states.as_deref().filter(|_| has_step),
            problem: self.oracle.problem,
            measures: &measures.rules,
            readings: &measures.readings,
        });
        self.clock.exclude(began.elapsed());
        result
    }

    /// Works out every measure at the present point. After a fatal error nothing is called.
    pub(super) fn take_measures(&mut self) {
        if self.measures.rules.is_empty() {
            return;
        }
        let may_call = !self.oracle.tally.is_aborted();
        self.at_iterate(|at| {
            for index in (0..at.measures.len()).filter(|_| may_call) {
                at.read(index);
            }
        });
        let readings = self.measures.readings.get_mut();
        for (measured, reading) in self.measures.values.iter_mut().zip(readings) {
            measured.value = match reading {
                Reading::Known(value) => *value,
                Reading::Failed(error) if self.iterations > 0 => {
                    measured.failure.get_or_insert_with(|| {
                        failure(&described(&measured.name), self.iterations, error)
                    });
                    None
                }
                _ => None,
            };
        }
    }

    /// Takes the measures of a point that has replaced the last iterate. No step led to it.
    pub(super) fn measure_again(&mut self) {
        self.measures.is_overwritten = true;
        self.measures.readings.get_mut().fill(Reading::Pending);
        self.take_measures();
    }

    pub(super) fn measure_start(&mut self) {
        self.take_measures();
        for measured in &mut self.measures.values {
            measured.opening = measured.value;
        }
    }

    /// Whether the stopping condition holds. One that fails, or needs a measure that fails, ends the run.
    #[inline(never)]
    pub(super) fn meets_condition(&mut self) -> bool {
        let Some(rule) = self.measures.condition.as_ref().map(|c| c.rule.clone()) else {
            return false;
        };
        // Measures that were taken for a record alone must not decide how the run ends.
        let (verdict, needed) = self.at_iterate(|at| {
            let failed = |reading: &Reading| matches!(reading, Reading::Failed(_));
            for reading in at.readings.borrow_mut().iter_mut().filter(|r| failed(r)) {
                *reading = Reading::Pending;
            }
            (sound(rule(at)), at.readings.borrow().iter().any(failed))
        });
        let fault = match verdict {
            _ if deadline::has_cut() => return false,
            Ok(Some(value)) if value != 0.0 => return true,
            _ if needed => self.measures.first_failure(),
            Err(error) => Some(("the stopping condition".into(), error)),
            Ok(Some(_)) => None,
            Ok(None) => {
                self.oracle
                    .warn("the stopping condition needs a value that this method lacks");
                self.stop.ensure_rule();
                None
            }
        };
        if let Some((what, error)) = fault {
            self.end = Some((
                Status::Failed,
                Some(failure(&what, self.iterations, &error)),
            ));
            self.oracle.tally.error.replace(Some(error.about(&what)));
        }
        false
    }
}
