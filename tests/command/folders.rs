//! The folder of `--out`: all results or none, and nothing of the user's lost.

use crate::stopping::{ending, signal};
use crate::{Folder, assert_has};
use std::collections::BTreeMap;

const PROBLEM: &str = "space = 'R^1'
    let = { b = 1, step = 0.5 }
    vi.operator = 'x - b'
    stop.max_iterations = 1e15
    method = [{ name = 'tseng', step = 'step' }]
";
const COMPARE: [&str; 4] = ["compare", "p.toml", "--out", "o"];

impl Folder {
    /// The name of each entry, with the content of a file.
    fn contents(&self, out: &str) -> BTreeMap<String, Option<String>> {
        let entries = std::fs::read_dir(self.0.path().join(out))
            .unwrap()
            .flatten();
        let entry = |entry: std::fs::DirEntry| {
            (
                entry.file_name().into_string().unwrap(),
                std::fs::read_to_string(entry.path()).ok(),
            )
        };
        entries.map(entry).collect()
    }

    /// Checks that a folder holds its manifest, the files that it lists, and nothing else.
    #[track_caller]
    pub(crate) fn assert_is_listed(&self, out: &str) {
        let manifest = self.read(&format!("{out}/.hvi-files"));
        let listed = manifest
            .lines()
            .filter_map(|line| line.splitn(3, ' ').nth(2));
        let mut listed: Vec<&str> = listed.chain([".hvi-files"]).collect();
        listed.sort_unstable();
        assert_eq!(self.contents(out).into_keys().collect::<Vec<_>>(), listed);
    }
}

#[test]
fn a_failed_write_leaves_the_folder_as_it_was() {
    let folder = Folder::with(PROBLEM);
    folder.text(&COMPARE, 0);
    let before = folder.contents("o");
    // The first limit stops a file that grows with the runs, and the second a figure.
    for (blocks, iterations) in [(1, 99), (8, 2)] {
        let script = format!(
            "ulimit -f {blocks} && exec \"$0\" compare p.toml --out o --max-iterations {iterations}"
        );
        let output = std::process::Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_hvi")])
            .current_dir(folder.0.path())
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert_has(&String::from_utf8(output.stdout).unwrap(), &["tseng"]);
        assert_eq!(folder.contents("o"), before);
    }
    let blocked = folder.0.path().join("o/summary.tex");
    std::fs::remove_file(&blocked)
        .and_then(|()| std::fs::create_dir(blocked))
        .unwrap();
    let before = folder.contents("o");
    assert_has(&folder.text(&COMPARE, 2), &["summary.tex"]);
    assert_eq!(folder.contents("o"), before);
}

#[test]
fn a_failed_rename_is_undone() {
    let folder = Folder::with(PROBLEM);
    // The plot's name is so long that there is no name for its backup.
    let stem = "x".repeat(250);
    let arguments = ["solve", "p.toml", "--out", &format!("o/{stem}.csv")];
    folder.text(&arguments, 0);
    folder.write(&format!("o/{stem}.svg"), "mine");
    let before = folder.contents("o");
    assert_has(
        &folder.text(&[&arguments[..], &["--set", "b=2"]].concat(), 2),
        &["cannot write"],
    );
    assert_eq!(folder.contents("o"), before);
}

#[test]
fn runs_at_once_leave_the_results_of_one() {
    let folder = Folder::with(PROBLEM);
    let children = ["3", "4", "5", "6"]
        .map(|count| folder.spawn(&[&COMPARE[..], &["--max-iterations", count]].concat()));
    assert_eq!(children.map(|child| ending(child).0), [Some(0); 4]);
    folder.assert_is_listed("o");
    let count = folder.read("o/history.csv").lines().count() - 1;
    assert_has(
        &folder.read("o/table.csv"),
        &[&format!("iteration-limit,{count},")],
    );
    assert_has(
        &folder.read("o/runs.json"),
        &[&format!("\"iterations\":{count},")],
    );
}

#[test]
fn an_interrupted_or_killed_run_keeps_the_earlier_results() {
    let folder = Folder::with(PROBLEM);
    folder.text(&COMPARE, 0);
    let before = folder.contents("o");
    for name in ["INT", "KILL"] {
        let child = folder.spawn(&[&COMPARE[..], &["--set", "step=1e-14"]].concat());
        folder.await_staging("o");
        std::thread::sleep(std::time::Duration::from_millis(500));
        signal(&child, name);
        ending(child);
        let after = folder.contents("o");
        assert!(before.iter().all(|(name, content)| after[name] == *content));
    }
    assert_has(
        &folder.read("o/interrupted/runs.json"),
        &["\"interrupted\""],
    );
    std::fs::remove_dir_all(folder.0.path().join("o/interrupted")).unwrap();
    folder.text(&COMPARE, 0);
    folder.assert_is_listed("o");
}

#[test]
fn no_input_and_no_backup_is_overwritten() {
    let folder = Folder::with("space = 'R^2'\nvi.operator = \"x - 2 * load('solution.csv')\"");
    let loaded = |name: &str| {
        folder.json(
            &["eval", &format!("load('{name}')[1]"), "--space", "R^2"],
            0,
        )["value"]
            .as_f64()
            .unwrap()
            .round()
    };
    folder.write("solution.csv", "1\n1\n");
    folder.write(".hvi-files", "mine");
    for out in [".", "./", "solution.csv"] {
        folder.text(&["solve", "p.toml", "--out", out], 0);
    }
    assert_eq!(folder.read(".hvi-files.1.bak"), "mine");
    let names = [
        "solution.csv.1.bak",
        "solution.csv.2.bak",
        "solution.csv.3.bak",
        "solution.csv",
    ];
    assert_eq!(names.map(loaded), [1.0, 2.0, 4.0, 8.0]);

    folder.write("q.txt", PROBLEM);
    folder.text(&["solve", "q.txt", "--out", "q.txt"], 0);
    assert_eq!(folder.read("q.txt.1.bak"), PROBLEM);
    // A result of ours that is no input needs no backup.
    folder.text(&["solve", "p.toml", "--out", "q.txt"], 0);
    assert!(!folder.contents(".").contains_key("q.txt.2.bak"));
}

#[test]
fn figures_stay_small_with_many_methods() {
    let methods = "[[method]]\nname = 'tseng'\nstep = 0.5\n".repeat(300);
    let folder = Folder::with(&format!(
        "space = 'R^1'\nvi.operator = 'x - 1'\nstop.max_iterations = 3\n{methods}"
    ));
    folder.text(&COMPARE, 0);
    for ending in ["svg", "tex"] {
        let figure = folder.read(&format!("o/case-1-step-iterations.{ending}"));
        assert!(figure.contains("252 more, not shown") && !figure.contains("tseng (49)"));
    }
    assert_has(&folder.read("o/table.csv"), &["tseng (300)"]);
}

/// At a quadratic cost this would take minutes. The lists are left out of each later reading, and
/// errors before, in and after them keep their lines.
#[test]
fn a_long_sweep_keeps_its_values_and_its_places() {
    use hilbert_vi::file::ProblemFile;
    let values: String = (1..=4000).map(|value| format!("{value},\n")).collect();
    let file = ProblemFile::parse(&format!("space = 'R^m'\nlet = {{ b = 0, m = 1 }}\nsweep.m = [1]\nsweep.b = [\n{values}'nothing',\n-1]\nstop.max_seconds = 'b'")).unwrap();
    let read = |setting| {
        file.at(&setting)
            .map(|file| file.max_seconds())
            .map_err(|error| error.location().unwrap().line)
    };
    let found: Vec<_> = file.sweep().settings().map(read).collect();
    assert!((1..=4000).all(|value| found[value - 1] == Ok(Some(value as f64))));
    assert_eq!(found[4000..], [Err(4005), Err(4007)]);
}

#[test]
fn a_digest_bounds_its_records_and_keeps_the_rates() {
    use hilbert_vi::report::{Digest, Setting};
    let text = "space = 'R^1'\nsolution = 0\nstop.distance = 1e-3\ncase = [{ start = 1 }]\nmethod = [{ recurrence = 'x_next = 0.99 * x' }]";
    let run = hilbert_vi::file::ProblemFile::parse(text)
        .unwrap()
        .compare();
    let mut digest = Digest::new(false);
    assert_eq!(
        digest.history(&Setting::default(), &run),
        run.histories().csv()
    );
    (0..1000).for_each(|_| digest.merge(&Setting::default(), &run));
    let whole = &run.trials()[0].result.as_ref().unwrap().history;
    for trial in digest.report().trials() {
        let history = &trial.result.as_ref().unwrap().history;
        assert!(history.len() <= 512 && whole.len() > 512 && history.last() == whole.last());
    }
    assert_has(&digest.report().summary().to_string(), &["0.990"]);
}
