//! Does the work on another thread, and waits for it no longer than a limit or a signal allows.
//!
//! Work cannot be relied on to look at its limits. So the main thread does none that may be long: it
//! hands over one job at a time, keeps the results, and leaves a job behind when its time is up.

use super::{Failure, Result};
use hilbert_vi::{Status, Stop};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::cell::{Cell, RefCell};
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::Builder;
use std::time::{Duration, Instant};

/// How long after a limit or a signal each phase is left behind. A run ends itself within the first.
/// Reading has longer, so that a small file is read under any limit. All is over within a second.
pub const WORKING: Duration = Duration::from_millis(500);
pub const READING: Duration = Duration::from_millis(700);
pub const REPORTING: Duration = Duration::from_millis(800);
/// A job that begins late still gets this long, which is ample for a small one.
const LEAST: Duration = Duration::from_millis(150);
/// The time between looks at the limits, and between copies of a run's iterate.
const TICK: Duration = Duration::from_millis(30);
/// A second signal ends the program from this long after the first. `timeout` sends two at once.
const REPEAT: Duration = Duration::from_millis(500);
/// What a shell adds to the number of the signal that ended a program.
const KILLED: i32 = 128;
/// The stack of a worker: that of a main thread on Linux.
const STACK: usize = 8 << 20;
/// Output is handed over in pieces of this many bytes. A reader that takes one in `LEAST` loses nothing.
const PIECE: usize = 1 << 18;

type Job = Box<dyn FnOnce() + Send>;

/// A thread that takes one job after another. It starts with its first job.
#[derive(Default)]
struct Worker(RefCell<Option<Sender<Job>>>);

impl Worker {
    /// If no thread can start, the job is done here, and only its own looks at the limits hold it.
    fn give(&self, job: Job) {
        let mut jobs = self.0.borrow_mut();
        let jobs = jobs.get_or_insert_with(|| {
            let (sender, jobs) = mpsc::channel::<Job>();
            let work = move || jobs.into_iter().for_each(|job| job());
            let _ = Builder::new().stack_size(STACK).spawn(work);
            sender
        });
        if let Err(mpsc::SendError(job)) = jobs.send(job) {
            job();
        }
    }
}

/// The instant `seconds` after `start`, if there is a limit and the clock reaches that far.
pub fn after(start: Instant, seconds: Option<f64>) -> Option<Instant> {
    start.checked_add(Duration::try_from_secs_f64(seconds?).ok()?)
}

pub struct Watch {
    /// The value of `--max-seconds`.
    pub limit: Option<f64>,
    /// When that limit passes, counted from the start of the command.
    pub due: Option<Instant>,
    interrupted: Arc<AtomicBool>,
    /// When the first signal was noticed.
    signalled: Cell<Option<Instant>>,
    /// Whether a signal ends the program at once.
    is_armed: Arc<AtomicBool>,
    worker: Worker,
    printer: Worker,
    /// Whether standard output takes no more, and the failure to report for that.
    is_closed: Cell<bool>,
    unprinted: Cell<Option<Failure>>,
}

impl Watch {
    /// From here on, Ctrl-C and SIGTERM end the work and not the program.
    pub fn new(limit: Option<f64>) -> Self {
        let [interrupted, is_armed] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        let listening = [SIGINT, SIGTERM].into_iter().try_for_each(|signal| {
            flag::register_conditional_shutdown(signal, KILLED + signal, is_armed.clone())?;
            flag::register(signal, interrupted.clone()).map(drop)
        });
        listening.unwrap_or_else(|error| {
            crate::say(&format!("note: Ctrl-C will lose the run: {error}"))
        });
        Self {
            limit,
            due: after(Instant::now(), limit),
            interrupted,
            signalled: Cell::new(None),
            is_armed,
            worker: Worker::default(),
            printer: Worker::default(),
            is_closed: Cell::new(false),
            unprinted: Cell::new(None),
        }
    }

    pub fn was_interrupted(&self) -> bool {
        self.signalled().is_some()
    }

    fn signalled(&self) -> Option<Instant> {
        if self.signalled.get().is_none() && self.interrupted.load(Relaxed) {
            self.signalled.set(Some(Instant::now()));
        }
        self.signalled.get()
    }

    /// The rules of `stop`, with an ear for the signals.
    pub fn listening(&self, stop: Stop) -> Stop {
        stop.interrupt(self.interrupted.clone())
    }

    /// Does `step`, which a second signal may not break off.
    pub fn undisturbed<T>(&self, step: impl FnOnce() -> T) -> T {
        self.is_armed.store(false, Relaxed);
        step()
    }

    /// The result of `job`, unless it is still at work `grace` after `due` or after a signal.
    pub fn attend<T: Send + 'static>(
        &self,
        due: Option<Instant>,
        grace: Duration,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> std::result::Result<T, Status> {
        self.attend_with(due, grace, job, || ())
    }

    /// The same, with a call of `tick` every 30 ms.
    pub fn attend_with<T: Send + 'static>(
        &self,
        due: Option<Instant>,
        grace: Duration,
        job: impl FnOnce() -> T + Send + 'static,
        mut tick: impl FnMut(),
    ) -> std::result::Result<T, Status> {
        self.wait(&self.worker, due, grace, job, &mut tick)
    }

    fn wait<T: Send + 'static>(
        &self,
        worker: &Worker,
        due: Option<Instant>,
        grace: Duration,
        job: impl FnOnce() -> T + Send + 'static,
        tick: &mut dyn FnMut(),
    ) -> std::result::Result<T, Status> {
        let (sender, result) = mpsc::sync_channel(1);
        worker.give(Box::new(move || drop(sender.send(job()))));
        let mut waited = Duration::ZERO;
        loop {
            match result.recv_timeout(TICK) {
                Ok(result) => return Ok(result),
                // The job has panicked, and has printed why.
                Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(Box::new(())),
                Err(RecvTimeoutError::Timeout) => waited += TICK,
            }
            let signalled = self.signalled();
            self.is_armed
                .store(signalled.is_some_and(|at| at.elapsed() >= REPEAT), Relaxed);
            if waited >= LEAST
                && due
                    .into_iter()
                    .chain(signalled)
                    .any(|at| at.elapsed() >= grace)
            {
                // The thread ends when its job does, and the next job gets a new one.
                worker.0.take();
                return Err(signalled.map_or(Status::TimeLimit, |_| Status::Interrupted));
            }
            tick();
        }
    }

    /// Writes to standard output. A slow reader is waited for until a signal comes.
    pub fn print(&self, text: impl Into<Arc<str>>) {
        let text: Arc<str> = text.into();
        for start in (0..text.len()).step_by(PIECE) {
            if self.is_closed.get() {
                return;
            }
            let text = text.clone();
            let write = move || {
                let mut out = std::io::stdout().lock();
                out.write_all(&text.as_bytes()[start..text.len().min(start + PIECE)])?;
                out.flush()
            };
            let failure = match self.wait(&self.printer, None, WORKING, write, &mut || ()) {
                Ok(Ok(())) => continue,
                Ok(Err(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => None,
                Ok(Err(error)) => Some(Failure::new(format!("cannot write the output: {error}"))),
                Err(status) => Some(Failure::cut(status, "the output was being written")),
            };
            self.is_closed.set(true);
            self.unprinted.set(failure);
        }
    }

    /// Whether all that was printed has been written, or had no reader.
    pub fn printed(&self) -> Result<()> {
        self.unprinted.take().map_or(Ok(()), Err)
    }
}
