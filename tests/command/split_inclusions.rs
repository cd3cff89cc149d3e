//! Split conditions 0 ∈ B(Ax).

use super::{Folder, assert_has};
use serde_json::Value;

/// B(y) = y − 4, so the condition is x₁ + x₂ = 4.
const LINE: &str = "space = 'R^2'\n[[split]]\nspace = 'R^1'\nlinear = [[1, 1]]\nresolvent = '(x + 4 * lambda)/(1 + lambda)'\n";

#[track_caller]
fn assert_at(run: &Value, expected: &[f64], tolerance: f64) {
    let found = run["solution"].as_array().unwrap();
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!(
            (found.as_f64().unwrap() - expected).abs() <= tolerance,
            "{run}"
        );
    }
}

#[test]
fn the_default_solver_solves_them_alone_and_beside_other_conditions() {
    let first = "[[split]]\nspace = 'R^1'\nlinear = [[1, 0]]\n";
    for (more, expected) in [
        (String::new(), [2.0, 2.0]),
        ("lambda = 20".into(), [2.0, 2.0]),
        // The zero of B + N_Q is the end of Q; that of G + B has (y − 2) + (y − 4) = 0.
        ("set = 'box(0, 1)'".into(), [0.5, 0.5]),
        ("operator = 'x - 2'".into(), [1.5, 1.5]),
        (format!("{first}set = 'box(3, 5)'"), [3.0, 1.0]),
        (format!("{first}penalty = 'l1(1)'"), [0.0, 4.0]),
        (format!("{first}fixed_point = '(x + 1)/2'"), [1.0, 3.0]),
        (format!("{first}operator = 'x + 1'"), [-1.0, 5.0]),
        (
            format!("{first}operator = 'x - 4'\npenalty = 'l1(1)'"),
            [3.0, 1.0],
        ),
        (
            "[vi]\npenalty = 'distance(box([3, -9], [9, 9]), 1)'".into(),
            [3.0, 1.0],
        ),
    ] {
        let folder = Folder::with(&format!("{LINE}{more}\n[select]\nnearest = 0"));
        assert_at(&folder.json(&["solve", "p.toml"], 0), &expected, 1e-6);
    }
}

#[test]
fn cq_and_a_recurrence_take_the_steps_of_a_transcription() {
    let folder = Folder::with(&format!(
        "{LINE}lambda = 3\n[stop]\niterations = 5\n[measure]\ngap = 'norm(A(x) - JQ(1, A(x)))'\n\
         [[method]]\nname = 'cq'\nstep = 0.2\n\
         [[method]]\nrecurrence = \"x_next = x + 0.2 * A'(JQ(3, A(x)) - A(x))\"\n\
         [[method]]\nrecurrence = \"x_next = x + 0.2 * A'(T(A(x)) - A(x))\""
    ));
    let entry = (0..5).fold(0.0, |x: f64, _| {
        x + 0.2 * ((2.0 * x + 12.0) / 4.0 - 2.0 * x)
    });
    for run in folder.json(&["compare", "p.toml"], 0)["runs"]
        .as_array()
        .unwrap()
    {
        assert_at(run, &[entry; 2], 1e-14);
        for gap in [&run["residual"], &run["measures"]["gap"]] {
            assert!((gap.as_f64().unwrap() - (2.0 - entry)).abs() < 1e-14);
        }
    }
}

#[test]
fn check_and_the_methods_say_what_is_wrong() {
    let checked = Folder::with(LINE).text(&["check", "p.toml"], 0);
    assert_has(&checked, &["the resolvent in H₂ obeys its laws"]);
    let expanding = Folder::with("space = 'R^2'\nsplit.resolvent = '(1 + lambda) * x'");
    assert_has(
        &expanding.text(&["check", "p.toml"], 1),
        &["the resolvent in H₂"],
    );
    let refused = Folder::with(LINE).text(&["solve", "p.toml", "--method", "he-ling-xu"], 2);
    assert_has(&refused, &["no step for an inclusion"]);
    for (text, message) in [
        (
            "split = { set = 'orthant', lambda = 2 }",
            "needs a `resolvent`",
        ),
        ("split = { penalty = 'l1(1)', lambda = 0 }", "positive"),
        (
            "split = { penalty = 'l1(1)', fixed_point = 'x' }",
            "either `fixed_point`",
        ),
        (
            "split.fixed_point = 'x'\n[[method]]\nrecurrence = 'x_next = JQ(1, x)'",
            "`JQ` has no meaning",
        ),
    ] {
        let folder = Folder::with(&format!("space = 'R^2'\n{text}"));
        assert_has(&folder.text(&["solve", "p.toml"], 2), &[message]);
    }
}
