//! Seeded families on which the default solver must give no wrong verdict.

use crate::{Folder, assert_has};
use serde_json::Value;

/// Solves a file of one line, whose entries are parted by `;`.
fn run_in(folder: &Folder, file: &str, flags: &[&str]) -> Value {
    folder.write("p.toml", file.replace("; ", "\n"));
    let arguments = [&["solve", "p.toml", "--json"], flags].concat();
    let output = folder.command(&arguments).output().unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{file}: {output:?}"))
}

fn run(file: &str) -> Value {
    run_in(&Folder::new(), file, &[])
}

fn number(run: &Value, field: &str) -> f64 {
    run[field].as_f64().unwrap()
}

fn is_warned(run: &Value) -> bool {
    !run["warnings"].as_array().unwrap().is_empty()
}

/// The complementarity problem of a bimatrix game with costs from 1 to 9. It has a solution.
fn bimatrix_game(seed: u64) -> String {
    let mut state = seed;
    let mut draw = |count: u64| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % count
    };
    let (first, size) = (2 + draw(2), 5 + draw(2));
    let mut entry = |i: u64, j: u64| u64::from((i < first) != (j < first)) * (1 + draw(9));
    let matrix: Vec<Vec<u64>> = (0..size)
        .map(|i| (0..size).map(|j| entry(i, j)).collect())
        .collect();
    format!("space = 'R^{size}'; vi = {{ operator = '{matrix:?} * x - 1', set = 'orthant' }}")
}

#[test]
fn no_bimatrix_game_is_infeasible() {
    for file in (0..30).map(bimatrix_game) {
        let run = run(&file);
        assert!(
            run["status"] == "stalled"
                || run["status"] == "converged" && number(&run, "residual") <= 1e-10,
            "{file}: {run}"
        );
    }
}

#[test]
fn no_pseudomonotone_operator_with_a_penalty_is_infeasible() {
    // The operator is −w at c, where the penalty's slope w balances it.
    for (w, c, start) in [(1.0, 5, 10), (0.01, 40, 50), (300.0, 2, 1000)] {
        let run = run(&format!(
            "space = 'R^1'; case = [{{ start = [{start}] }}]; \
             vi = {{ operator = '-{w} * (1 + tanh(x - {c})/2)', penalty = 'l1({w})' }}"
        ));
        assert!(run["status"] == "converged", "{run}");
    }
}

#[test]
fn a_stall_names_the_map_that_is_not_monotone() {
    for (file, cause) in [
        (
            "space = 'R^2'; vi.operator = '-tanh(x - 1)'",
            "the operator F is not monotone",
        ),
        (
            "space = 'l2'; vi.operator = '(unit(1) - x)/(1 + norm(x - unit(1)))'",
            "the operator F is not monotone",
        ),
        (
            "space = 'R^1'; vi.set = 'box(0.5, 3)'; split.operator = 'sin(4x)'",
            "the operator in H₂ is not monotone",
        ),
        (
            "space = 'R^1'; vi.set = 'box(0.5, 3)'; split.fixed_point = 'x - sin(4x)/8'",
            "not monotone for the fixed-point map",
        ),
    ] {
        let run = run(file);
        assert_eq!(run["status"], "stalled", "{file}: {run}");
        assert_has(&run["cause"].to_string(), &[cause, "x − y⟩ = -"]);
    }
}

#[test]
fn monotone_problems_without_a_solution_are_infeasible() {
    for file in [
        "space = 'R^2'; vi.operator = 'tanh(x) - 2'",
        "space = 'R^2'; vi.operator = 'exp(x) + 1'",
        "space = 'R^2'; vi = { operator = '[[0, 1], [-1, 0]] * x + [1, -1]', set = 'orthant' }",
        "space = 'R^2'; vi = { operator = '[2, 0] + [0, 1] .* x', penalty = 'l1(1)' }",
        "space = 'R^2'; vi.set = 'ball(0, 1)'; split.fixed_point = 'x/2 + 3'",
        "space = 'l2'; vi.operator = 'diag(if(k < 2, 0, 1)) * x - seq(1/k)'",
        "space = 'l2'; vi = { operator = 'x + x.^3 - unit(1)', set = 'ball(0, 1)' }; split.set = 'ball(3unit(2), 1)'",
    ] {
        let run = run(file);
        assert_eq!(run["status"], "infeasible", "{file}: {run}");
    }
}

/// Each sweep moves the point by so little that 10¹¹ of them stay far short of the solution.
#[test]
fn a_drift_that_ends_further_out_is_no_certificate() {
    for file in [
        "space = 'R^2'; vi = { operator = '[x[1] - 1, -1e-9]', set = 'ball(0, 1000)' }",
        "space = 'l2'; vi = { operator = '[x[1] - 1, -1e-6]', set = 'ball(0, 1e6)' }",
        "space = 'l2'; vi = { operator = '[x[1] - 1, -1e-9]', set = 'ball(0, 1e18)' }",
        "space = 'l2'; vi = { operator = '[1e11 * (x[1] - 1), -1]', set = 'ball(0, 10)' }",
        "space = 'l2'; vi.operator = '[1e9 * (x[1] - 1), 1e-5 * x[2] - 1]'",
        "space = 'l2'; vi.operator = 'diag(if(k < 2, 1e9, 1e-6)) * x - [1e9, 1]'",
        "space = 'l2'; vi.operator = '[1e9 * (x[1] - 1), tanh(x[2] - 1e5)]'",
        "space = 'l2'; vi = { operator = '[1e9 * (x[1] - 1), -1]', penalty = 'distance(ball(0, 1e4), 2)' }",
        "space = 'l2'; vi.set = 'halfspace([0, 1], 0)'; split.set = 'halfspace([1e-7, -1], -1)'",
    ] {
        let run = run(file);
        assert!(
            run["status"] == "stalled" || run["status"] == "converged",
            "{file}: {run}"
        );
    }
}

#[test]
fn a_weakly_scaled_part_is_solved_or_warned_of() {
    for weight in ["1e-10", "1e-12", "1e-14"] {
        let l2 = |head: &str| {
            format!(
                "space = 'l2'; solution = 'z'; let = {{ z = 'seq(1/k)', D = 'diag(if({head}, {weight}))' }}"
            )
        };
        for file in [
            l2("k < 2, 1") + "; vi.operator = 'D * (x - z)'",
            l2("k > 2, 1 + 1/k") + "; vi.operator = 'D * (x - z)'",
            l2("k < 4, k") + "; vi = { operator = 'D * (x - z)', set = 'box(0, 2)' }",
            l2("k < 4, k") + "; split = { linear = 'D', set = 'ball(D * z, 0)' }",
            l2("k < 4, k")
                + "; select.nearest = 0; split = { linear = 'D', set = 'ball(D * z, 0)' }",
            l2("k < 4, k") + "; split.operator = 'D * (x - z)'",
            format!(
                "space = 'L2[0, 1]'; solution = 'fun(cos(t))'; \
                 vi.operator = 'fun(if(t < 0.5, 1 + t, {weight})) .* (x - fun(cos(t)))'"
            ),
        ] {
            let run = run(&file);
            let is_near = number(&run, "distance") <= 1e-6 * number(&run, "norm");
            let is_flagged = is_warned(&run) && run["error_estimate_is_lower_limit"] == true;
            assert!(
                run["status"] == "stalled"
                    || run["status"] == "converged" && (is_near || is_flagged),
                "{file}: {run}"
            );
        }
    }
}

#[test]
fn a_far_solution_along_a_weak_direction_is_not_ruled_out() {
    for weight in ["1e-10", "1e-12"] {
        let run = run(&format!(
            "space = 'l2'; vi.operator = 'diag(if(k < 2, 1, {weight})) * (x - unit(1) - 1e5 * unit(2))'"
        ));
        assert_ne!(run["status"], "infeasible", "{run}");
    }
}

#[test]
fn many_solutions_are_no_cause_for_a_warning() {
    for file in [
        "space = 'l2'; vi.operator = '(dot(seq(1/k), x) - pi) * seq(1/k)'",
        "space = 'l2'; vi.operator = 'diag(if(k < 5, k/3, 0)) * (x - seq(1/k))'; case = [{ start = 'seq(1/k^2)' }]",
        "space = 'l2'; split = { linear = 'shift(1)/3', set = 'ball(shift(1) * seq(1/k)/3, 0)' }",
        "space = 'L2[0, 1]'; vi.operator = 'kernel(1 + t*s) * x - fun(1 + t/3)'",
        "space = 'L2[0, 1]'; vi = { operator = 'kernel(cos(t - s)) * (x - fun(t))', set = 'box(0, 1)' }",
        "space = 'L2[0, 1]'; split = { linear = 'kernel(1 + t*s)', set = 'ball(fun(1 + t/3), 0)' }",
    ] {
        let run = run(file);
        assert!(
            run["status"] == "converged"
                && !is_warned(&run)
                && run["error_estimate_is_lower_limit"] == false,
            "{file}: {run}"
        );
    }
}

#[test]
fn the_figure_of_an_ill_posed_problem_is_called_a_lower_limit() {
    let file = "space = 'l2'; solution = 'seq(1/k)'; vi.operator = 'diag(2^-k) * (x - seq(1/k))'";
    let folder = Folder::new();
    let run = run_in(&folder, file, &[]);
    assert!(
        run["error_estimate_is_lower_limit"] == true
            && number(&run, "error_estimate") <= number(&run, "distance"),
        "{run}"
    );
    assert_has(
        &folder.text(&["solve", "p.toml"], 0),
        &["or more", "lower limit"],
    );
}

#[test]
fn a_run_that_stops_short_returns_its_best_point() {
    // The sweeps lead away from the solution, so the residual is least at the start.
    let file = "space = 'R^2'; vi.operator = '-tanh(x - 1)'; case = [{ start = [1.5, 1] }]";
    for flags in [
        &[][..],
        &["--max-iterations", "3"],
        &["--max-iterations", "40"],
    ] {
        let run = run_in(&Folder::new(), file, flags);
        assert!(
            run["status"] != "converged" && run["solution"] == serde_json::json!([1.5, 1.0]),
            "{run}"
        );
        assert!((number(&run, "residual") - 0.5_f64.tanh()).abs() < 1e-15);
    }
}

#[test]
fn a_run_with_dual_variables_returns_its_best_point() {
    let file = "space = 'l2'; case = [{ start = [1.5, 1] }]; \
        vi = { operator = '-tanh(x - unit(1))', penalty = 'l1(1e-3, diag(if(k < 3, 1, 0)))' }";
    let run = run_in(&Folder::new(), file, &["--max-iterations", "40"]);
    assert!(
        (number(&run, "norm") - 1.5_f64.hypot(1.0)).abs() < 1e-15,
        "{run}"
    );
}
