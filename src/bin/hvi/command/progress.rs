//! A progress bar, on a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

/// Work shows no progress for this long.
const QUIET: Duration = Duration::from_millis(500);

/// The bar is cleared when this is dropped.
pub struct Progress {
    began: Instant,
    template: &'static str,
    bar: Option<ProgressBar>,
}

impl Progress {
    /// `template` is one of indicatif's.
    pub fn new(template: &'static str) -> Self {
        Self {
            began: Instant::now(),
            template,
            bar: None,
        }
    }

    pub fn show(&mut self, name: &str, count: usize) {
        if self.began.elapsed() < QUIET || !std::io::stderr().is_terminal() {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let bar = ProgressBar::new_spinner().with_elapsed(self.began.elapsed());
            bar.set_style(
                ProgressStyle::with_template(self.template).unwrap_or_else(|_| bar.style()),
            );
            bar.with_message(name.replace(char::is_control, " "))
        });
        bar.set_position(count as u64);
        bar.tick();
    }

    /// Takes the bar off the screen until it is next shown.
    pub fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
