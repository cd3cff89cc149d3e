//! L² through `hvi`. The values are closed forms, or integrals in 30 digits by mpmath.

use crate::{Folder, assert_has};
use std::f64::consts::{E, PI};

const UNIT: &str = "L2[0, 1]";

fn assert_right(cases: &[(&str, f64)], tolerance: f64) {
    for &(expr, expected) in cases {
        Folder::new().evaluate(UNIT, expr, expected, tolerance);
    }
}

fn square(value: &str) -> String {
    format!("norm(fun({value}))^2")
}

fn refusal(expr: &str) -> String {
    Folder::new().text(&["eval", expr, "--space", UNIT], 2)
}

#[test]
fn poles_and_products_that_leave_the_space_are_refused() {
    for value in [
        "tan(2t)",
        "1/(t^2 - 0.5)",
        "1/sqrt(1 - t)",
        "1 + 1e-9/cos(3t)",
        "1/log(t)",
    ] {
        assert_has(&refusal(&square(value)), &["not in L²"]);
    }
    for expr in [
        "fun(t^(-1/3)).^2",
        "(fun(t^-0.3) + 1).^2",
        "1 ./ fun(sqrt(t))",
        "1 ./ (volterra * fun(1) - 0.3)",
    ] {
        assert_has(&refusal(expr), &["not in L²"]);
    }
    assert_has(
        &refusal("norm(multiply(t^-0.3) * fun(t^-0.3))"),
        &["unresolved"],
    );
    assert_right(
        &[("norm(fun(t^-0.2).^2)^2", 5.0), (&square("t^-0.45"), 10.0)],
        1e-12,
    );
}

#[test]
fn removable_singularities() {
    let exact = [
        ("(exp(t) - 1)/t", 1.779446276159456),
        ("(1 - cos(t))/t^2", 0.2367164998125732),
        ("log(t)/(t - 1)", PI * PI / 3.0),
    ];
    for (value, expected) in exact {
        assert_eq!(
            Folder::new().evaluate(UNIT, &square(value), expected, 1e-13),
            "",
            "{value}"
        );
    }
    let notes = Folder::new().evaluate(UNIT, "at(fun((t - sin(t))/t^3), 0)", 1.0 / 6.0, 1e-8);
    assert_has(&notes, &["limited by rounding"]);
}

#[test]
fn narrow_features_and_many_jumps() {
    for (value, expected) in [
        ("if(abs(t - 0.3) < 1e-4, 1, 0)", 2e-4),
        ("1 + 1e6 exp(-1e12 (t - 0.3)^2)", 1253318.682223202),
        (
            "(t - 0.3) * exp(-1e10 (t - 0.3)^2)",
            PI.sqrt() / 2.0 / 2e10_f64.powf(1.5),
        ),
        ("floor(1000t)", 332833.5),
        ("mod(1000t, 1)", 1.0 / 3.0),
    ] {
        assert_right(&[(&square(value), expected)], 1e-10);
    }
    Folder::new().evaluate(
        "L2[-1e6, 1e6]",
        &square("exp(-(t - 1234.5)^2)"),
        (PI / 2.0).sqrt(),
        1e-12,
    );
}

#[test]
fn shortfalls_and_cancellation_are_noted() {
    assert_has(
        &Folder::new().evaluate(UNIT, &square("sin(1/t)"), 0.673_456_768_265_773, 1e-3),
        &["falls short"],
    );
    assert_has(
        &Folder::new().evaluate(UNIT, &square("(1 - t)^(-1/4)"), 2.0, 1e-6),
        &["limited by rounding"],
    );
    assert_has(
        &Folder::new().evaluate(
            UNIT,
            "sum(volterra * fun(1 + 1e-12t) - fun(t))",
            1e-12 / 6.0,
            1e-2,
        ),
        &["loses digits"],
    );
}

#[test]
fn norms_of_multipliers() {
    assert_right(
        &[
            ("norm(multiply(t))", 1.0),
            ("norm(multiply(t * (1 - t)))", 0.25),
            ("norm(multiply((exp(t) - 1)/t))", E - 1.0),
        ],
        1e-14,
    );
    assert_right(
        &[
            ("norm(multiply(1 + exp(-1e12 (t - 0.3)^2)))", 2.0),
            ("norm(multiply(1 - sqrt(abs(t - 0.3))))", 1.0),
        ],
        1e-14,
    );
    for weight in ["log(t)", "log(1 - t)", "t^-0.1"] {
        assert_has(
            &refusal(&format!("norm(multiply({weight}))")),
            &["without bound"],
        );
    }
}

#[test]
fn kernels_that_are_singular_banded_narrow_or_wavy() {
    for (kernel, expected) in [
        ("abs(t - s)^(-1/2)", 8.0 / 3.0),
        ("abs(s - t)^-0.9", 2.0 / 0.11),
        ("log(abs(t - s))", -1.5),
        ("t * s/sqrt(abs(t - s))", 16.0 / 21.0),
        ("if(abs(t - s) < 0.1, 1, 0)", 0.19),
        ("if(t > s + 0.3, 1, 0)", 0.245),
        ("exp(-1e6 (t - s)^2)", 0.001771453850905516),
        ("exp(-1e8 (t - s - 0.3)^2)", 0.7e-4 * PI.sqrt()),
        ("exp(-1e6 ((t - 0.3)^2 + (s - 0.6)^2))", 1e-6 * PI),
        ("cos(100t * s)", 0.01562225466889056),
    ] {
        assert_right(
            &[
                (&format!("sum(kernel({kernel}) * fun(1))"), expected),
                (&format!("sum(kernel({kernel})' * fun(1))"), expected),
            ],
            1e-11,
        );
    }
    assert_has(&refusal("kernel(1/abs(t - s))"), &["not integrable"]);
    assert_has(
        &refusal("kernel(1 + if(abs(t - 2s) < 1e-5, 1, 0))"),
        &["unresolved"],
    );
    assert!(
        !refusal("kernel(if(s < t, 1/t, 0))").contains("not in"),
        "Hardy's operator is bounded"
    );
}

#[test]
fn values_compositions_and_thresholds() {
    assert_right(
        &[
            ("at(fun(exp(t)), 0.5)", E.sqrt()),
            ("at(volterra * fun(t), 1)", 0.5),
            ("norm(compose(t/2)' * fun(t))^2", 2.0 / 3.0),
            ("sum(compose(sqrt(t))' * fun(t))", 0.5),
            ("norm(project(l1ball(0.125), fun(t)))^2", 1.0 / 24.0),
            ("norm(project(simplex(0.125), fun(t)))^2", 1.0 / 24.0),
        ],
        1e-13,
    );
    assert_has(&refusal("at(fun(t), 2)"), &["no value at 2"]);
}

#[test]
fn a_singular_start_is_no_trap() {
    // The solution of x′ = cos x with x(0) = 0.
    let problem = "space = 'L2[0, 1]'\nsolution = 'fun(atan(sinh(t)))'\nvi.operator = 'x - volterra * cos(x)'\n\
                   case = [{ start = 'fun(t^(-1/3))' }]";
    let run = Folder::with(problem).json(&["solve", "p.toml"], 0);
    assert!(
        run["status"] == "converged" && run["distance"].as_f64().unwrap() < 1e-10,
        "{run}"
    );
}

#[test]
fn abels_equation_is_solved_to_within_its_noise() {
    let folder = Folder::example("abel");
    folder.write(
        "p.toml",
        format!("solution = 'truth'\n{}", folder.read("p.toml")),
    );
    let run = folder.json(&["solve", "p.toml"], 0);
    let [distance, norm] = ["distance", "norm"].map(|field| run[field].as_f64().unwrap());
    // The truth fits within the noise too, so the answer has no larger norm than its 0.4207.
    assert!(
        run["status"] == "converged" && distance < 0.1 * norm && norm < 0.4207,
        "{run}"
    );
}
