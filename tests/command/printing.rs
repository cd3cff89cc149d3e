//! Paired sweeps, `[report]`, tables that fit a page, and `results.mat`.

use crate::{Folder, assert_has};
use hilbert_vi::report::{Cell, Plot, Report, Table};
use serde_json::json;

const COMPARE: [&str; 4] = ["compare", "p.toml", "--out", "o"];

/// After n steps from 1, `fast` is at qⁿ/2ⁿ and `slow` at qⁿ.
const CONTRACTIONS: &str = r#"
space = "R^1"
solution = 0
let = { q = 0.5, m = 1, p = 1 }
case = [{ start = 1 }]
method = [
    { label = "slow", recurrence = "x_next = q * x" },
    { label = "fast", recurrence = "x_next = q * x/2" },
]
measure.size = "norm(x)"
measure.quality = { value = "-20 * log10(norm(x))", best = "max", latex = 'SNR (dB)' }
"#;

fn compared(more: &str) -> Folder {
    let folder = Folder::with(&format!("{CONTRACTIONS}{more}"));
    folder.text(&COMPARE, 0);
    folder
}

/// The figures whose names begin so.
fn figures(folder: &Folder, start: &str) -> Vec<String> {
    let manifest = folder.read("o/.hvi-files");
    let names = manifest.lines().filter_map(|line| line.rsplit(' ').next());
    let names = names.filter_map(|name| name.strip_prefix(start)?.strip_suffix(".svg"));
    names.map(String::from).collect()
}

#[test]
fn paired_values_change_together() {
    let folder = compared(
        r#"stop.iterations = 2
        sweep."m, p" = { values = [[1, 10], [1, 20], [2, 30]], latex = ['$M_0$', '$K_0$'] }"#,
    );
    let swept = |more: &[&str]| {
        let report = folder.json(&[&["compare", "p.toml"], more].concat(), 0);
        let runs = report["runs"].as_array().unwrap().iter().step_by(2);
        json!(Vec::from_iter(runs.map(|run| &run["sweep"])))
    };
    assert_eq!(
        swept(&[]),
        json!([{ "m": 1, "p": 10 }, { "m": 1, "p": 20 }, { "m": 2, "p": 30 }])
    );
    assert_eq!(swept(&["--set", "p=5"]), json!([{ "m": 1 }, { "m": 2 }]));
    assert_has(&folder.read("o/summary.tex"), &["$M_0$ = 2, $K_0$ = 30"]);
    // Only p tells the three settings apart, and each method has one line through them.
    let figure = folder.read("o/sweep-1-p-size.tex");
    assert_has(&figure, &["xlabel={$K_0$}", "(3.000000e1,2.500000e-1)"]);
    assert_eq!(figure.matches("addlegendentry").count(), 2);
}

#[test]
fn mistakes_in_a_sweep_or_a_report_are_named() {
    for (more, message) in [
        ("sweep.'m, p' = [[1, 2], [3]]", "a list of 2"),
        ("sweep.'m, p' = [[1, 2], [1, 2]]", "in the list twice"),
        ("sweep.'m, j' = [[1, 2]]", "no `j` in [let]"),
        ("sweep = { 'm, p' = [[1, 2]], p = [3] }", "swept twice"),
        ("sweep.m = { latex = 'M' }", "`values` is missing"),
        (
            "report.columns = ['time']",
            "seconds, step, residual, distance, rate, size, quality",
        ),
        ("report.columns = []", "a list of columns"),
        ("report.columns = ['size', 'size']", "in the list twice"),
        ("report.lines = 'q'", "no `q` in [sweep]"),
        (
            "sweep = { m = [1], p = [1] }\nreport.lines = 'm, p'",
            "change together",
        ),
        ("report.figures = -1", "a whole number"),
    ] {
        let folder = Folder::with(&format!("{CONTRACTIONS}{more}"));
        assert_has(&folder.text(&COMPARE, 2), &[message]);
    }
    let mut report = Report::<()>::new();
    assert!(report.choose_columns(["seconds", "rate"]).is_ok());
    assert!(report.choose_columns(["size"]).is_err() && report.choose_lines("q").is_err());
}

#[test]
fn a_budget_is_judged_by_error_and_time() {
    let folder = compared("stop.iterations = 3\nsweep.q = [0.5, 0.25]\nseeds = 4");
    let summary = folder.read("o/summary.md");
    assert_has(
        &summary,
        &[
            "| 1.25e-1 | 0.12500 (0.12500, 0.12500) | 18.06 (18.06, 18.06) |",
            "| **1.56e-2** | **0.01562** (0.01562, 0.01562) | **36.12** (36.12, 36.12) |",
            "After 3 iterations.",
        ],
    );
    assert!(!summary.contains('†') && !summary.contains(": iterations"));
    let judged = ["seconds", "distance", "size", "quality"];
    assert_eq!(figures(&folder, "sweep-1-q-"), judged);
    assert_eq!(figures(&folder, "profile-"), judged);
    // `slow` is always 8 times as far, which is 18.06 dB.
    assert_has(
        &folder.read("o/profile-distance.tex"),
        &["(8.00000e0,1.000000e0)"],
    );
    assert_has(
        &folder.read("o/profile-quality.tex"),
        &["(1.806180e1,1.000000e0)"],
    );
    assert_has(
        &folder.read("o/case-1-sweep-1-quality-iterations.tex"),
        &[
            "ymode=normal",
            "ylabel={SNR (dB)}",
            "(1.000000e0,6.020600e0)",
        ],
    );
    assert_has(
        &folder.read("o/case-1-sweep-1-size-seconds.tex"),
        &["ymode=log"],
    );
}

#[test]
fn chosen_columns_and_a_condition_that_is_met() {
    let folder = compared("stop.when = 'size < 0.1'\nreport.columns = ['quality', 'iterations']");
    assert_eq!(
        folder.read("o/summary.md"),
        "| method | Case 1: quality | Case 1: iterations |\n| --- | ---: | ---: |\n\
         | slow | **24.08** | 4 |\n| fast | **24.08** | **2** |\n"
    );
    assert!(!folder.read("o/summary.csv").contains("seconds"));
    let last = |name: &str| {
        let value = format!("load('o/results.mat', 'final_{name}')");
        folder.json(&["eval", &value, "--space", "R^2"], 0)["value"].clone()
    };
    assert_eq!(last("iterations"), json!([4.0, 2.0]));
    assert_eq!(last("size"), json!([0.0625, 0.0625]));
    let bytes = std::fs::read(folder.0.path().join("o/results.mat")).unwrap();
    let history = [0.5, 0.25, 0.125, 0.0625].map(f64::to_le_bytes).concat();
    assert!(bytes.windows(history.len()).any(|found| found == history));
}

#[test]
fn a_sweep_draws_few_figures_unless_asked() {
    let sweep = "stop.iterations = 2\nsweep.q = [0.1, 0.2, 0.3, 0.4, 0.5]\n";
    let drawn = |folder: &Folder| {
        let mut names = figures(folder, "case-1-");
        names.retain(|name| name.ends_with("size-iterations"));
        names.concat().replace("size-iterations", "")
    };
    assert_eq!(drawn(&compared(sweep)), "sweep-1-sweep-3-sweep-5-");
    let all = compared(&format!("{sweep}report.figures = 'all'"));
    assert_eq!(drawn(&all).matches("sweep").count(), 5);
    let shared = compared(&format!("{sweep}report.lines = 'q'"));
    let figure = shared.read("o/case-1-size-iterations.tex");
    assert_has(&figure, &["{slow, $q$ = 0.1}", "{fast, $q$ = 0.5}"]);
    assert_eq!(figure.matches("addlegendentry").count(), 10);
}

#[test]
fn a_large_table_is_dealt_into_blocks_and_pages() {
    let mut table = Table::new((0..12).map(|column| format!("c{column}")));
    for row in 0..100_usize {
        table.add((0..12).map(|column| Cell::from(1_000_000 + 100 * row + column)));
    }
    let latex = table.latex();
    for page in latex.split("\\begin{tabular}") {
        // 550 points hold 57 rows of 9.5, and 345 hold 9 columns of seven digits.
        assert!(page.matches("\\\\\n").count() <= 57);
        assert!(page.lines().all(|line| line.matches('&').count() < 9));
    }
    for row in 0..100 {
        let count = |column: usize| latex.matches(&format!("100{row:02}{column:02}")).count();
        assert!(count(0) >= 2 && (1..12).all(|column| count(column) == 1));
    }
}

#[test]
fn a_figure_has_few_points_of_modest_size_and_none_on_its_frame() {
    let numbers = |text: &str, key: &str, end: char| -> Vec<f64> {
        let after = text.split(key).skip(1);
        after
            .filter_map(|rest| rest.split(end).next()?.parse().ok())
            .collect()
    };
    for size in [1e-290, 1.0, 2e5, 1e308] {
        let zigzag = (0..20_000).map(|i| (size * f64::from(i % 2), f64::from(i)));
        let text = Plot::new("", "x", "y").line("a", zigzag).pgfplots();
        let places = numbers(&text, "\n(", ',');
        let [low, high] = ["xmin=", "xmax="].map(|key| numbers(&text, key, ',')[0]);
        assert!((2..=12_000).contains(&places.len()) && (1.0..3.0).contains(&high));
        assert!(places.iter().all(|x| low + 0.02 < *x && x + 0.02 < high));
    }
}
