//! `hvi` from end to end.

mod claims;
mod commands;
mod data;
mod deadlines;
mod doubts;
mod experiments;
mod expressions;
#[cfg(unix)]
mod folders;
mod formats;
mod functions;
mod inclusions;
mod limits;
mod matrices;
mod measures;
mod mistakes;
mod named_functions;
mod normals;
mod pasted;
mod penalties;
mod pictures;
mod printing;
mod scales;
mod sections;
mod sequences;
mod solver;
mod split_inclusions;
#[cfg(unix)]
mod stopping;
mod stored;
mod tables;
mod tails;
mod values;
mod verdicts;

use serde_json::Value;
use std::process::{Command, Output};

/// An empty folder in which to run the command.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a problem file, `p.toml`.
    fn with(problem: &str) -> Self {
        let folder = Self::new();
        folder.write("p.toml", problem);
        folder
    }

    fn example(name: &str) -> Self {
        Self::with(&Self::new().text(&["example", name], 0))
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hvi"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// What the command prints: on standard error if `status` is 2, and else on standard output.
    #[track_caller]
    fn text(&self, arguments: &[&str], status: i32) -> String {
        let Output {
            status: found,
            stdout,
            stderr,
        } = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(
            found.code(),
            Some(status),
            "{:.300}\n{stdout}{stderr}",
            arguments.join(" ")
        );
        if status == 2 { stderr } else { stdout }
    }

    /// Checks the value of an expression to a relative tolerance, and returns the notes on it.
    #[track_caller]
    fn evaluate(&self, space: &str, expr: &str, expected: f64, tolerance: f64) -> String {
        let Output { stdout, stderr, .. } = self
            .command(&["eval", expr, "--space", space])
            .output()
            .unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let found = stdout.trim().parse().unwrap_or(f64::NAN);
        assert!(
            (found - expected).abs() <= tolerance * expected.abs(),
            "{expr}: {found}, not {expected}\n{stderr}"
        );
        stderr
    }

    #[track_caller]
    fn json(&self, arguments: &[&str], status: i32) -> Value {
        serde_json::from_str(&self.text(&[arguments, &["--json"]].concat(), status)).unwrap()
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    assert!(
        parts.iter().all(|part| text.contains(part)),
        "expected {parts:?} in:\n{text}"
    );
}
