//! Each command, with each exit status.

use crate::{Folder, assert_has};
use serde_json::{Value, json};

fn column(report: &Value, field: &str) -> Value {
    report["runs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|run| run[field].clone())
        .collect()
}

#[test]
fn the_published_counts() {
    let report = Folder::example("owolabi-5-2").json(&["compare", "p.toml"], 0);
    assert_eq!(
        column(&report, "iterations"),
        json!([
            23, 22, 21, 21, 20, 20, 23, 23, 74, 93, 91, 91, 37, 39, 41, 41
        ])
    );
    assert_eq!(
        (
            &report["runs"][15]["status"],
            report["runs"][0]["solution"].as_array().unwrap().len()
        ),
        (&json!("small-step"), 20)
    );
    let folder = Folder::example("thang-loan-4-1");
    assert_eq!(
        folder.json(&["solve", "p.toml", "--method", "Thang-Loan"], 0)["iterations"],
        4963
    );
    assert_eq!(
        folder.json(
            &[
                "solve",
                "p.toml",
                "--method",
                "thang-loan",
                "--set",
                "beta=1/2"
            ],
            0
        )["iterations"],
        6205
    );
    assert_eq!(
        Folder::example("anh-4-2").json(&["solve", "p.toml", "--method", "anh"], 0)["iterations"],
        1_941_349
    );
}

#[test]
fn every_bundled_example_is_solved() {
    let listed = Folder::new().json(&["example"], 0);
    let bundled = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/problems"))
        .unwrap()
        .count();
    assert_eq!(listed["examples"].as_array().unwrap().len(), bundled);
    for example in listed["examples"].as_array().unwrap() {
        let folder = Folder::example(example["name"].as_str().unwrap());
        // These stop by rules of their own, and `sections.rs` runs them.
        if example["title"]
            .as_str()
            .unwrap()
            .ends_with("a whole numerical section")
        {
            continue;
        }
        let run = folder.json(&["solve", "p.toml"], 0);
        assert!(
            run["status"] == "converged"
                && run["distance"]
                    .as_f64()
                    .is_none_or(|distance| distance <= 1e-3),
            "{run}"
        );
        if example["name"].as_str().unwrap().starts_with("starter") {
            assert!(
                column(&folder.json(&["compare", "p.toml"], 0), "status")
                    .as_array()
                    .unwrap()
                    .iter()
                    .all(|status| status == "converged")
            );
            folder.text(&["check", "p.toml"], 0);
        }
    }
    let market = Folder::example("nash-cournot").json(&["solve", "p.toml"], 0);
    assert!((market["solution"][0].as_f64().unwrap() - 36.932_510_816).abs() < 1e-8);
}

#[test]
fn the_snippets_of_the_manual_run() {
    let manual = include_str!("../../docs/problem-files.md");
    let pages = [
        manual,
        include_str!("../../README.md"),
        include_str!("../../docs/recurrences.md"),
        include_str!("../../docs/experiments.md"),
        include_str!("../../docs/more-problems.md"),
        include_str!("../../docs/images.md"),
    ];
    let files: Vec<&str> = pages
        .iter()
        .flat_map(|page| page.split("```toml\n").skip(1))
        .filter_map(|rest| rest.split("```").next())
        .collect();
    for file in &files {
        assert_eq!(
            Folder::with(file).json(&["solve", "p.toml"], 0)["status"],
            "converged"
        );
        Folder::with(file).text(&["compare", "p.toml"], 0);
    }
    let lines: Vec<(&str, &str)> = manual
        .lines()
        .filter_map(|line| line.strip_prefix("hvi ")?.split_once("  →  "))
        .collect();
    for (command, expected) in &lines {
        let printed = Folder::new().text(
            &command
                .split('"')
                .map(str::trim)
                .filter(|word| !word.is_empty())
                .collect::<Vec<&str>>(),
            0,
        );
        assert!(
            (printed.trim().parse::<f64>().unwrap() - expected.parse::<f64>().unwrap()).abs()
                < 1e-12,
            "{command}: {printed}"
        );
    }
    assert_eq!((files.len(), lines.len()), (10, 5));
}

#[test]
fn a_solution_is_read_back_exactly() {
    let folder = Folder::with(
        "space = 'R^40'\n[vi]\noperator = '3x + shift(1) * x - seq(sin(k) * 10^(-k/2))'",
    );
    let run = folder.json(&["solve", "p.toml", "--out", "out/deep"], 0);
    folder.text(&["solve", "p.toml", "--out", "x.csv"], 0);
    for file in ["load('out/deep/solution.csv')", "load('x.csv')"] {
        assert_eq!(
            folder.json(&["eval", file, "--space", "R^40"], 0)["value"],
            run["solution"]
        );
    }
    assert_has(
        &(folder.read("out/deep/solution.svg") + &folder.read("x.svg")),
        &["<svg", "The solution in R^40"],
    );
    assert_has(
        &folder.text(&["solve", "p.toml", "--out", "p.toml/below"], 2),
        &["cannot write"],
    );
}

#[test]
fn a_failed_run_loses_no_other_and_labels_stay_text() {
    let methods = "[[method]]\nname = 'cq'\n[[method]]\nname = 'tseng'\nstep = 1e9\n[[method]]\nname = 'tseng'\nlabel = '=a<b & c_1|d'";
    let folder = Folder::with(&format!(
        "space = 'R^2'\n[vi]\noperator = 'x - 1'\n{methods}"
    ));
    assert_eq!(
        column(
            &folder.json(&["compare", "p.toml", "--out", "o"], 1),
            "status"
        ),
        json!(["error", "diverged", "converged"])
    );
    assert_has(&folder.read("o/table.csv"), &["'=a<b & c_1|d,"]);
    assert_has(&folder.read("o/history.csv"), &["'=a<b & c_1|d,1,1,"]);
    assert_has(&folder.read("o/table.md"), &["=a&lt;b &amp; c\\_1\\|d"]);
    assert_has(
        &folder.read("o/table.tex"),
        &["=a$<$b \\& c\\_1$|$d", "\\toprule"],
    );
    assert_has(
        &folder.read("o/case-1-residual-iterations.svg"),
        &["=a&lt;b &amp; c_1|d"],
    );
    assert_has(
        &folder.text(&["solve", "p.toml", "--method", "cq"], 2),
        &["cannot treat", "p.toml:5"],
    );
}

#[test]
fn a_problem_that_is_not_solved_exits_with_1() {
    let folder =
        Folder::with("space = 'R^2'\n[vi]\nset = 'ball(0, 1)'\n[split]\nset = 'box(5, 6)'");
    assert_has(
        &folder.text(&["solve", "p.toml"], 1),
        &["infeasible", "remains", "last point"],
    );
    assert_eq!(
        folder.json(
            &["solve", "p.toml", "--method", "cq", "--max-iterations", "7"],
            1
        )["status"],
        "iteration-limit"
    );
    assert_eq!(
        folder.json(
            &["solve", "p.toml", "--method", "cq", "--max-seconds", "0"],
            1
        )["status"],
        "time-limit"
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_what_there_is() {
    use std::process::{Command, Stdio};
    let endless = "[stop]\nmax_iterations = 1e15\nmax_seconds = 100\n[[method]]\nname = 'tseng'\nstep = 1e-14";
    let folder = Folder::with(&format!(
        "space = 'R^2'\n[vi]\noperator = 'x - 1'\n{endless}"
    ));
    let child = folder
        .command(&["compare", "p.toml", "--json", "--out", "o"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    // The folder is made just before the command starts to listen.
    while !folder.0.path().join("o").exists() {
        std::thread::yield_now();
    }
    std::thread::sleep(std::time::Duration::from_millis(500));
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_eq!(
        column(&serde_json::from_slice(&output.stdout).unwrap(), "status"),
        json!(["interrupted"])
    );
    assert_has(&folder.read("o/table.csv"), &["interrupted"]);
}

#[test]
fn check_shows_a_counter_example() {
    let check = |space: &str, rest: &str, status| {
        Folder::with(&format!("space = '{space}'\n{rest}")).text(&["check", "p.toml"], status)
    };
    for (space, operator) in [
        ("R^2", "[x[1], -x[2]]"),
        ("R^50", "x - 1.01 * x[7] * unit(7)"),
        ("l2", "shift(1) * x"),
        ("L2[0, 1]", "multiply(t - 0.5)"),
    ] {
        assert_has(
            &check(space, &format!("[vi]\noperator = '{operator}'"), 1),
            &["failed  the operator F is monotone", "counter-example"],
        );
    }
    assert_has(
        &check("R^2", "[vi]\noperator = 'x/(1 + dot(x, x))'", 1),
        &["ok      the operator F is pseudomonotone"],
    );
    check("R^2", "[vi]\noperator = '[x[2], -x[1]]'", 0);
    check("R^2", "[vi]\noperator = 'x.^2'\nset = 'orthant'", 0);
    check(
        "L2[0, 1]",
        "solution = 'fun(t)'\n[vi]\noperator = 'x - kernel(3 * t * s) * x'",
        0,
    );
    check("R^2", "[select]\ncontraction = '2x'", 1);
    check("R^2", "[[method]]\nname = 'owolabi'\nlambda = -1", 1);
    assert_has(
        &Folder::example("owolabi-5-2").text(&["check", "p.toml"], 0),
        &["adjoint", "warning the parameters of tian-jiang-viscosity"],
    );
}

#[test]
fn the_catalogue_and_the_help() {
    let folder = Folder::new();
    assert_eq!(folder.text(&["methods"], 0).lines().count(), 39);
    assert_has(
        &folder.text(&["methods", "OWOLABI"], 0),
        &["xₙ₊₁ = αₙg(wₙ)", "theta", "0.95"],
    );
    assert_has(
        &folder.text(&["methods", "tsneg"], 2),
        &["did you mean `tseng`"],
    );
    assert_has(
        &folder.text(&["example", "bang-bng"], 2),
        &["did you mean `bang-bang`"],
    );
    assert_has(&folder.text(&["--help"], 0), &["solve", "Exit status"]);
    assert_has(
        &folder.text(&["solve", "none.toml"], 2),
        &["cannot read none.toml"],
    );
}

#[test]
fn the_methods_of_another_file_join_the_race() {
    let folder = Folder::example("starter-functions");
    folder.write("mine.toml", folder.text(&["example", "own-method"], 0));
    let run = folder.json(
        &[
            "solve",
            "p.toml",
            "--methods",
            "mine.toml",
            "--method",
            "mine",
        ],
        0,
    );
    assert_eq!(
        (&run["label"], &run["status"]),
        (&json!("mine"), &json!("converged"))
    );
    folder.write("mine.toml", "[[method]]\nrecurrence = 'x_next = g(y)'");
    assert_has(
        &folder.text(&["compare", "p.toml", "--methods", "mine.toml"], 2),
        &["mine.toml:2:"],
    );
}

#[test]
fn the_methods_that_the_manual_names_evaluate_f_only_on_its_set() {
    // The roots have no value outside the box.
    let folder = Folder::with(
        "space = 'R^3'
        vi.operator = '[[0.1, 2, 0], [-2, 0.1, 1], [0, -1, 0.1]] * x + [1, 3, -1] + 0 * sqrt((x + 1e-13) .* (1 + 1e-13 - x))'
        vi.set = 'box(0, 1)'
        stop = { step = 0, max_iterations = 100 }
        case = [{ start = [0.9, 0.5, 0.1] }]",
    );
    let status = |id: &str, exit: i32| {
        folder.json(&["compare", "p.toml", "--method", id], exit)["runs"][0]["status"].clone()
    };
    let (_, lists) = include_str!("../../docs/methods.md")
        .split_once("Always inside")
        .unwrap();
    for id in lists.split('`').skip(1).step_by(2) {
        assert_eq!(status(id, 0), "iteration-limit", "{id}");
    }
    assert_eq!(status("tseng", 1), "diverged");
}
