//! The limits on the command line, and those that the system sets.

use signal_hook::consts::SIGABRT;
use signal_hook::flag;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Limits that replace those of the file's [stop].
#[derive(clap::Args)]
pub struct Limits {
    /// Stop each run after this many iterations
    #[arg(long, value_name = "COUNT", value_parser = count)]
    pub max_iterations: Option<usize>,
    /// Time each run this many times, and report the median
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    pub repeat: u32,
}

/// A whole number, also one written as 1e6.
fn count(text: &str) -> Result<usize, &'static str> {
    let real = || {
        text.parse::<f64>()
            .ok()
            .filter(|value| *value >= 0.0 && value.fract() == 0.0)
            .map(|value| value as usize)
    };
    text.parse()
        .ok()
        .or_else(real)
        .ok_or("expected a whole number, such as 5000 or 1e6")
}

/// A limit on time.
pub fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0);
    seconds.ok_or("the limit on the time must be a number, finite and not negative")
}

/// Large needs are asked for ahead. If an allocation fails all the same, Rust says so and aborts;
/// this turns that into the status of a refusal. A file that outgrows its limit becomes a failed write.
pub fn refuse_rather_than_abort() {
    let _ = flag::register_conditional_shutdown(SIGABRT, 2, Arc::new(AtomicBool::new(true)));
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}
