//! Measures, stopping conditions and fixed numbers of iterations.

use super::{Folder, assert_has};
use hilbert_vi::method::by_name;
use hilbert_vi::model::{Model, Point, Space, call, name, norm, x};
use hilbert_vi::report::Comparison;
use hilbert_vi::run::{Checkpoint, History, Iterate, Measure};
use hilbert_vi::{Problem, Run, Status, Stop, Vector};
use serde_json::Value;

/// F(x) = x − 2 on the line. From 0, steps of 1/2 give xₙ = 2 − 2/2ⁿ, with no rounding.
const HALVING: &str = "space = 'R^1'\nvi.operator = 'x - [2]'\n";
const GRADIENT: &str = "[[method]]\nname = 'gradient-projection'\nstep = 0.5\n";
const SOLVE: [&str; 4] = ["solve", "p.toml", "--method", "gradient-projection"];

fn halving(sections: &str) -> Folder {
    Folder::with(&format!("{HALVING}{sections}\n{GRADIENT}"))
}

fn column(csv: &str, name: &str) -> Vec<Option<f64>> {
    let mut rows = csv.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap();
    let index = header.iter().position(|cell| *cell == name).unwrap();
    rows.map(|row| row[index].parse().ok()).collect()
}

#[test]
fn measures_are_in_the_json_and_the_history_and_off_the_counts() {
    let folder = halving(
        "[measure]\nerror = 'norm(x - [2])'\nmoved = 'norm(x - x_prev)/norm(x_prev)'\n\
         residual = 'norm(x - P(x - F(x)))'\nlambda = 'step_size'\n\
         scaled = { value = 'n * error', best = 'max', latex = '$n e_n$' }\n[stop]\niterations = 4",
    );
    let run = folder.json(&[&SOLVE[..], &["--out", "o"]].concat(), 0);
    assert_eq!(run["status"], "completed");
    assert_eq!([&run["iterations"], &run["evaluations"]], [4, 4]);
    let expected = serde_json::json!({
        "error": 0.125, "moved": 0.125 / 1.75, "residual": 0.125, "lambda": 0.5, "scaled": 0.5
    });
    assert_eq!(run["measures"], expected);
    folder.text(&["compare", "p.toml", "--out", "c"], 0);
    for history in ["o/history.csv", "c/history.csv"].map(|name| folder.read(name)) {
        assert_eq!(column(&history, "scaled"), [1.0, 1.0, 0.75, 0.5].map(Some));
        assert_eq!(
            column(&history, "measure_residual"),
            column(&history, "residual")
        );
        assert_eq!(
            column(&history, "moved")[..2],
            [f64::INFINITY, 0.5].map(Some)
        );
    }
}

#[test]
fn a_state_is_measured_where_a_method_has_it() {
    let folder = halving(
        "[measure]\nsize = 'norm(d)'\ncount = 'c'\nlambda = 'step_size'\ntwice = '2 * count'\n[stop]\niterations = 3\n\
         [[method]]\nd = 0\nc = 10\nrecurrence = '''\nd_next = F(x)\nc_next = c + n\nx_next = x - d_next/2\n'''\n\
         [[method]]\nc = 1\nrecurrence = '''\nc_next = 2 * c\nx_next = x\n'''",
    );
    let runs = folder.json(&["compare", "p.toml"], 0);
    let values = |index: usize| {
        ["size", "count", "lambda", "twice"]
            .map(|name| runs["runs"][index]["measures"][name].as_f64())
    };
    assert_eq!(values(0), [Some(0.5), Some(16.0), None, Some(32.0)]);
    assert_eq!(values(1), [None, Some(8.0), None, Some(16.0)]);
    assert_eq!(values(2), [None, None, Some(0.5), None]);
}

#[test]
fn every_published_method_has_a_step_size() {
    let mut model = Model::new(Space::Euclidean(2));
    let space = Space::Euclidean(2);
    let inequality = Problem::new().operator(model.operator(x(), space).unwrap());
    let size = model.measure("size", name("step_size")).unwrap();
    for entry in hilbert_vi::method::catalogue() {
        let method = by_name(entry.id(), &[]).unwrap();
        let start = || space.zero().unwrap().sample(1);
        let stop = || Stop::new().iterations(2);
        let feasibility = Problem::<Point>::new();
        let run = Run::new(&inequality, &method, start(), stop())
            .or_else(|_| Run::new(&feasibility, &method, start(), stop()));
        let outcome = run.unwrap().measure(size.clone()).finish();
        assert!(outcome.measure("size").is_some(), "{}", entry.id());
    }
    // Tseng's adaptive rule on F(x) = 4x gives λ₁ = 1, and then μ/4.
    let folder = Folder::with(
        "space = 'R^1'\nvi.operator = '4x'\nmeasure.size = 'step_size'\nstop.iterations = 3\n\
         [[case]]\nstart = [1]\n[[method]]\nname = 'thong-hieu'\nlambda = 1\nmu = 0.5",
    );
    folder.text(&["compare", "p.toml", "--out", "o"], 0);
    assert_eq!(
        column(&folder.read("o/history.csv"), "size"),
        [1.0, 0.125, 0.125].map(Some)
    );
}

#[test]
fn rules_and_limits_combine() {
    let end = |stop: &str, extra: &[&str], status: i32| {
        let folder = halving(&format!("measure.error = 'norm(x - [2])'\n[stop]\n{stop}"));
        let run = folder.json(&[&SOLVE[..], extra].concat(), status);
        format!("{} {}", run["status"].as_str().unwrap(), run["iterations"])
    };
    assert_eq!(end("when = 'error < 1e-3'", &[], 0), "condition-met 11");
    // The default rule on the residual would end this after 35.
    assert_eq!(end("when = 'error < 1e-13'", &[], 0), "condition-met 45");
    assert_eq!(
        end("when = 'n >= 3 && x[1] > 1.9'", &[], 0),
        "condition-met 5"
    );
    assert_eq!(end("when = 'error < 5'", &[], 0), "condition-met 1");
    assert_eq!(
        end("when = 'error < 1e-13'\nresidual = 0.25", &[], 0),
        "converged 3"
    );
    assert_eq!(
        end("when = 'error < 1e-3'\niterations = 6", &[], 0),
        "completed 6"
    );
    assert_eq!(
        end("when = 'error < 1e-3'\nmax_iterations = 6", &[], 1),
        "iteration-limit 6"
    );
    assert_eq!(end("iterations = 1500", &[], 0), "completed 1500");
    assert_eq!(end("iterations = 0", &[], 0), "completed 0");
    assert_eq!(
        end("iterations = 9", &["--max-iterations", "5"], 1),
        "iteration-limit 5"
    );
    assert_eq!(
        end("iterations = 9", &["--max-iterations", "50"], 0),
        "completed 9"
    );
    let auto = |stop: &str| halving(stop).json(&["solve", "p.toml"], 0)["status"].clone();
    assert_eq!(auto("stop.iterations = 1"), "completed");
    assert_eq!(auto("stop.iterations = 500"), "converged");
    assert_eq!(auto("stop.when = 'n >= 1'"), "condition-met");
}

#[test]
fn a_condition_that_a_method_cannot_test_gives_way_to_the_residual() {
    let folder = halving(
        "stop.when = 'c > 7'\n[[method]]\nc = 1\nrecurrence = '''\nc_next = 2 * c\nx_next = x\n'''",
    );
    let runs = &folder.json(&["compare", "p.toml"], 0)["runs"];
    assert_eq!(
        [&runs[0]["status"], &runs[1]["status"]],
        ["condition-met", "converged"]
    );
    assert_has(&runs[1]["warnings"].to_string(), &["this method lacks"]);
}

#[test]
fn a_measure_that_fails_is_named_and_loses_no_run() {
    let bad = "measure.root = 'sqrt(1.6 - x[1])'\n";
    let folder = halving(&format!("{bad}stop.iterations = 5"));
    let error = folder.text(&["compare", "p.toml", "--out", "o"], 2);
    assert_has(&error, &["at iteration 3, the measure `root`"]);
    let runs: Value = serde_json::from_str(&folder.read("o/runs.json")).unwrap();
    assert_eq!(runs["runs"][0]["status"], "completed");
    let history = column(&folder.read("o/history.csv"), "root");
    assert_eq!(history[0], Some((1.6_f64 - 1.0).sqrt()));
    assert_eq!(history[2..], [None; 3]);

    let folder = halving(&format!("{bad}stop.when = 'root < 0'"));
    folder.text(&[&SOLVE[..], &["--out", "o"]].concat(), 2);
    let run: Value = serde_json::from_str(&folder.read("o/run.json")).unwrap();
    assert_eq!(run["status"], "failed");
    assert_eq!(run["solution"][0], 1.75);
    assert_has(
        run["cause"].as_str().unwrap(),
        &["at iteration 3, the measure `root`"],
    );

    let folder = halving(&format!("{bad}stop.when = 'n > 4'"));
    folder.text(&[&SOLVE[..], &["--out", "o"]].concat(), 2);
    assert_has(&folder.read("o/run.json"), &["condition-met"]);

    let exact = halving("measure.q = 'snr(x, [2])'\nstop.when = 'q > 1e6'");
    assert_has(&exact.text(&SOLVE, 0), &["condition-met", "q inf"]);
}

#[test]
fn mistakes_in_measures_and_rules_are_named() {
    for (text, message) in [
        ("measure.a = 'x'", "expected a number"),
        ("measure.a = 'b'\nmeasure.b = 1", "unknown name `b`"),
        ("measure.n = 1", "is a variable"),
        ("measure.a = { best = 'max' }", "has no `value`"),
        (
            "measure.a = { value = 1, best = 'most' }",
            "\"min\" or \"max\"",
        ),
        ("measure.a = 'norm(A(x))'", "no [split]"),
        ("measure.error = 1\nstop.when = 'eror < 1'", "`error`"),
        ("stop.iterations = 2.5", "whole number"),
        ("stop.iterations = 2\nstop.residual = 1", "max_iterations"),
    ] {
        assert_has(&halving(text).text(&SOLVE, 2), &[message]);
    }
}

#[test]
fn the_library_has_measures_too() {
    let space = Space::Euclidean(1);
    let mut model = Model::new(space);
    let problem = Problem::new().operator(model.operator(x() - 2.0, space).unwrap());
    let method = || by_name("gradient-projection", &[("step", 0.5.into())]).unwrap();
    let error = model.measure("error", norm(call("F", [x()]))).unwrap();
    let moved = Measure::new("moved", |at: &Iterate<Point>| {
        Some(at.x().distance(at.previous()?))
    });
    let stop = Stop::new().when(|at: &Iterate<Point>| at.measure("error") == Some(0.25));
    let report = Comparison::new(stop)
        .method(&problem, method())
        .case("0", space.zero().unwrap())
        .measure(error.clone())
        .measure(moved)
        .run();
    let outcome = report.trials()[0].result.as_ref().unwrap();
    assert_eq!(
        (outcome.status, outcome.budget),
        (Status::ConditionMet, None)
    );
    assert_eq!(outcome.measures[1].history, [1.0, 0.5, 0.25].map(Some));

    let (checkpoint, zero) = (Checkpoint::default(), space.zero().unwrap());
    let run = Run::new(&problem, &method(), zero.clone(), Stop::new().iterations(9)).unwrap();
    let mut run = run
        .checkpoint(&checkpoint)
        .history(History::Full)
        .measure(error);
    run.next();
    checkpoint.request();
    run.next();
    let kept = checkpoint.take(&zero, Status::TimeLimit);
    assert_eq!((kept.measure("error"), kept.budget), (Some(0.5), Some(9)));
    assert_eq!(kept.measures[0].history, [Some(1.0)]);

    let other = Stop::new().when(|_: &Iterate<[f64; 1]>| true);
    assert!(Run::new(&problem, &method(), zero, other).is_err());
}
