//! Limits on time and signals, in each phase of each command.

use crate::{Folder, assert_has};
use serde_json::{Value, json};
use std::process::{Child, Output, Stdio};
use std::time::{Duration, Instant};

/// Only work that never ends would take this long, even on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(60);

/// Its runs never meet their rule.
const ENDLESS: &str = "space = 'R^2'
    vi.operator = 'x + 1'
    stop.max_iterations = 1e15
    method = [{ label = 'count', recurrence = 'x_next = x + 1' }]
";

impl Folder {
    pub(crate) fn spawn(&self, arguments: &[&str]) -> Child {
        let mut command = self.command(arguments);
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    /// A file whose reading waits for a writer that never comes.
    fn pipe(&self, name: &str) {
        let made = std::process::Command::new("mkfifo")
            .arg(self.0.path().join(name))
            .status();
        assert!(made.unwrap().success());
    }

    /// Waits until the command has begun to write to `out`, by when it listens for signals.
    pub(crate) fn await_staging(&self, out: &str) {
        let is_staging = |entry: std::fs::DirEntry| entry.path().join("new").exists();
        wait_until(|| {
            std::fs::read_dir(self.0.path().join(out))
                .is_ok_and(|entries| entries.flatten().any(is_staging))
        });
    }
}

fn wait_until(mut is_so: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_so() {
        assert!(began.elapsed() < PATIENCE);
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub(crate) fn signal(child: &Child, name: &str) {
    let script = format!("kill -{name} {}", child.id());
    let sent = std::process::Command::new("sh")
        .args(["-c", &script])
        .status();
    assert!(sent.unwrap().success());
}

/// The status, standard output and standard error of a command that must end by itself.
pub(crate) fn ending(mut child: Child) -> (Option<i32>, String, String) {
    let began = Instant::now();
    while child.try_wait().unwrap().is_none() && began.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(5));
    }
    let _ = child.kill();
    let Output {
        status,
        stdout,
        stderr,
    } = child.wait_with_output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (status.code(), stdout, stderr)
}

#[test]
fn every_command_takes_a_limit() {
    let folder = Folder::with("space = 'R^1'\nvi.operator = 'x - 1'");
    for command in [
        &["methods"][..],
        &["example"],
        &["eval", "-1"],
        &["check", "p.toml"],
        &["solve", "p.toml"],
    ] {
        folder.text(&[command, &["--max-seconds", "1e300"]].concat(), 0);
    }
    for limit in ["-1", "nan", "inf", "soon"] {
        assert_has(
            &folder.text(&["eval", "1", "--max-seconds", limit], 2),
            &["not negative"],
        );
    }
}

#[test]
fn a_reading_that_never_ends_is_left_behind() {
    let folder = Folder::new();
    folder.pipe("never");
    let commands = ["solve", "compare", "check"];
    for child in commands.map(|command| folder.spawn(&[command, "never", "--max-seconds", "0"])) {
        let (status, _, said) = ending(child);
        assert_eq!(status, Some(1), "{said}");
        assert_has(&said, &["time-limit"]);
    }
}

#[test]
fn a_setting_that_never_ends_loses_no_other() {
    let folder = Folder::with("space = 'R^1'\nseeds = 2\nvi.operator = 'x - 1'");
    folder.pipe("once");
    let child = folder.spawn(&[
        "compare",
        "p.toml",
        "--methods",
        "once",
        "--json",
        "--max-seconds",
        "1",
        "--out",
        "o",
    ]);
    // The first reading gets the methods, and that of the second seed waits.
    folder.write("once", "[[method]]\nname = 'tseng'");
    let (status, text, said) = ending(child);
    assert_eq!((status, &text), (Some(1), &folder.read("o/runs.json")));
    assert_has(&said, &["time-limit", "the seed 1"]);
    let runs = &serde_json::from_str::<Value>(&text).unwrap()["runs"];
    assert_eq!([&runs[0]["seed"], &runs[1]], [&json!(0), &Value::Null]);
}

#[test]
fn a_reader_that_never_reads_does_not_hold_up_a_signal() {
    let folder = Folder::with(
        "space = 'R^30000'\nseeds = 9\nvi.operator = 'x - 1/3'\nmethod = [{ name = 'tseng', step = 0.3 }]",
    );
    let child = folder.spawn(&[
        "compare",
        "p.toml",
        "--json",
        "--max-iterations",
        "1",
        "--out",
        "o",
    ]);
    folder.await_staging("o");
    std::thread::sleep(Duration::from_millis(300));
    signal(&child, "TERM");
    assert_eq!(ending(child).0, Some(1));
}

/// The point of `ENDLESS` counts its iterations, so a point and counts of different moments would show.
#[test]
fn limits_that_fall_at_random_moments_leave_whole_output() {
    let mut random = fastrand::Rng::with_seed(23);
    for round in 0..8 {
        let folder = Folder::with(&format!(
            "{ENDLESS}case = [{{ start = 0 }}, {{ start = 0 }}]"
        ));
        let (is_compare, by_signal) = (round % 2 == 0, round % 4 >= 2);
        let moment = 0.08 * random.f64();
        let limit = if by_signal { 1e3 } else { moment }.to_string();
        let command = if is_compare { "compare" } else { "solve" };
        let child = folder.spawn(&[
            command,
            "p.toml",
            "--method",
            if is_compare { "tseng" } else { "count" },
            "--json",
            "--out",
            "o",
            "--max-seconds",
            &limit,
        ]);
        if by_signal {
            folder.await_staging("o");
            std::thread::sleep(Duration::from_secs_f64(moment));
            signal(&child, ["INT", "TERM"][random.usize(..2)]);
        }
        let (status, text, said) = ending(child);
        let is_done = is_compare && !by_signal;
        assert_eq!(status, Some(i32::from(!is_done)), "{said}");
        if text.is_empty() {
            assert_has(&said, &["while the f"]);
            continue;
        }
        let whole: Value = serde_json::from_str(&text).unwrap();
        let runs = whole["runs"]
            .as_array()
            .map_or(std::slice::from_ref(&whole), |runs| runs);
        assert!(!is_done || runs.len() == 4);
        for run in runs.iter().filter(|run| run["label"] == "count") {
            assert_eq!(
                run["status"],
                if by_signal {
                    "interrupted"
                } else {
                    "time-limit"
                }
            );
            assert!(
                run["solution"].is_null()
                    || run["solution"][0].as_f64() == run["iterations"].as_f64(),
                "{run}"
            );
        }
        if !runs.is_empty() && !said.contains("while the results") {
            assert_eq!(
                folder.read(if is_compare {
                    "o/runs.json"
                } else {
                    "o/run.json"
                }),
                text
            );
            assert!(folder.read("o/history.csv").ends_with('\n'));
            folder.assert_is_listed("o");
        }
    }
}

#[test]
fn a_checkpoint_has_the_last_iterate_of_a_run_that_is_held() {
    use hilbert_vi::file::ProblemFile;
    use hilbert_vi::run::{Checkpoint, History};
    use hilbert_vi::{Run, Status};
    let file = ProblemFile::parse(&format!("solution = [1, 0]\n{ENDLESS}")).unwrap();
    let (problem, start) = (file.problem(), &file.cases()[0].1);
    let checkpoint = Checkpoint::default();
    let take = || checkpoint.take(start.point(), Status::TimeLimit);
    let run = Run::new(
        &problem,
        file.methods()[0].method(),
        start.clone(),
        file.stop().clone().max_iterations(9),
    );
    let mut run = run.unwrap().checkpoint(&checkpoint).history(History::Full);
    run.nth(2);
    assert_eq!(take().counts.iterations, 0);
    checkpoint.request();
    run.nth(2);
    let kept = take();
    assert_eq!(
        (kept.status, kept.counts.iterations, kept.history.len()),
        (Status::TimeLimit, 4, 3)
    );
    assert_eq!(kept.point.values(2)[0].1, 4.0);
    assert_eq!(kept.distance, Some(5.0));
    let last = run.finish();
    let kept = take();
    assert_eq!(
        (kept.status, kept.counts),
        (Status::IterationLimit, last.counts)
    );
}
