//! `check`, the ranges and the catalogue say only what is so.

use super::{Folder, assert_has};

/// The status and the detail of the check whose name has `part`.
#[track_caller]
fn check(problem: &str, part: &str) -> String {
    let output = Folder::with(problem)
        .command(&["check", "p.toml", "--json"])
        .output()
        .unwrap();
    let answer: serde_json::Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{problem}\n{output:?}"));
    let mut checks = answer["checks"].as_array().unwrap().iter();
    let found = checks.find(|check| check["check"].as_str().unwrap().contains(part));
    let found = found.unwrap_or_else(|| panic!("{problem}\n{answer}"));
    format!(
        "{} {}",
        found["status"].as_str().unwrap(),
        found["detail"].as_str().unwrap()
    )
}

/// Asserts that each problem's check begins with its words.
#[track_caller]
fn assert_checks<'a>(part: &str, cases: impl IntoIterator<Item = (String, &'a str)>) {
    let wrong = cases.into_iter().filter_map(|(problem, expected)| {
        let found = check(&problem, part);
        (!found.starts_with(expected))
            .then(|| format!("{problem}\nexpected {expected}, found {found}\n\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_map_is_tested_against_its_constant() {
    let problem = |space, map, kappa: f64| {
        format!("space = '{space}'\n[split]\nfixed_point = '{map}'\ndemicontractive = {kappa}")
    };
    assert_has(
        &check(&problem("R^2", "-3x", 0.0), "map T"),
        &["failed", "at least 0.5000"],
    );
    let cases = [
        ("R^2", "-3x", 0.5, "ok"),
        ("R^2", "-3x", 0.49, "failed"),
        ("R^2", "-3x + [40, -7]", 0.5, "ok"),
        ("R^2", "-3x + [40, -7]", 0.4, "failed"),
        ("R^2", "2x - [1, 5]", 0.9, "failed"),
        ("R^2", "[x[2] + 1, -x[1]]", 0.0, "ok"),
        ("R^2", "[2x[1] + 1, 3]", 0.0, "failed"),
        ("R^2", "project(ball([5, 5], 1), x)", -1.0, "ok"),
        ("R^2", "[if(x[1] <= 0, x[1], -2x[1]), x[2]]", 0.3, "failed"),
        ("R^2", "x + [1, 0]", 0.0, "warning not tested"),
        ("R^3", "cos(x)", 0.0, "ok"),
        ("R^60", "x/2 - 1.7x[7] * unit(7)", 0.0, "failed"),
        ("l2", "-2x + seq(1/k)", 0.3, "failed"),
        ("l2", "shift(1) * x", 0.0, "ok"),
        ("L2[0, 1]", "-2x + fun(t)", 0.34, "ok"),
    ];
    assert_checks(
        "map T",
        cases.map(|(space, map, kappa, expected)| (problem(space, map, kappa), expected)),
    );
}

#[test]
fn pseudomonotonicity_is_tried_at_zeros_and_changes_of_sign() {
    let cases = [
        ("R^1", "x.^2", "box(-1, 1)", "failed"),
        ("R^1", "(x - 0.3).^2", "box(-1, 1)", "failed"),
        ("R^1", "abs(x - 17.1)", "box(-100, 100)", "failed"),
        ("R^1", "1 + sin(x)", "box(0, 10)", "failed"),
        ("R^1", "max(abs(x - 0.5) - 0.1, 0)", "box(-1, 1)", "failed"),
        ("R^1", "(x - 0.3).^2 - 1e-6", "box(-1, 1)", "failed"),
        (
            "R^2",
            "norm(x - [0.3, 0.2])^2 * [1, 2]",
            "box(-1, 1)",
            "failed",
        ),
        ("l2", "norm(x) * seq(1/k)", "ball(0, 1)", "failed"),
        ("R^1", "x.^2 + 1e-3", "box(-1, 1)", "ok"),
        ("R^1", "exp(-x.^2)", "box(-100, 100)", "ok"),
        ("R^1", "x .* exp(-x.^2)", "box(-100, 100)", "ok"),
        (
            "R^2",
            "[x[2] - 0.3, -x[1]]/(1 + dot(x, x))",
            "box(-9, 9)",
            "ok",
        ),
        ("R^3", "(2 + sin(norm(x))) * [1, 2, 3]", "box(-9, 9)", "ok"),
    ];
    let problem =
        |space, f, set| format!("space = '{space}'\n[vi]\noperator = '{f}'\nset = '{set}'");
    assert_checks(
        "pseudomonotone",
        cases.map(|(space, f, set, expected)| (problem(space, f, set), expected)),
    );
}

#[test]
fn ranges_cover_sums_limits_open_ends_and_ties() {
    let plain = "space = 'R^2'\n[vi]\noperator = 'x'\nlipschitz = 1";
    let map = "space = 'R^2'\n[split]\nfixed_point = '-x'\nnorm = 1";
    let (inside, outside) = ("ok", "warning `");
    let cases = [
        (
            plain,
            "krasnoselskii-mann",
            "alpha = '1/(n + 1)^2'",
            outside,
        ),
        (
            plain,
            "krasnoselskii-mann",
            "alpha = '1 - 1/(n + 1)^2'",
            outside,
        ),
        (
            plain,
            "krasnoselskii-mann",
            "alpha = '1 - 1/(n + 1)'",
            inside,
        ),
        (plain, "krasnoselskii-mann", "alpha = '1/(n + 1)'", inside),
        (plain, "krasnoselskii-mann", "alpha = 'n/1000'", outside),
        (plain, "douglas-rachford", "rho = '2 - 1/n^1.5'", outside),
        (plain, "douglas-rachford", "rho = '2 - 1/sqrt(n)'", inside),
        (
            map,
            "halpern",
            "alpha = 'if(mod(n, 2) > 0, 1/(n + 2)^2, 1/(n + 2))'",
            outside,
        ),
        (map, "halpern", "alpha = '(2 + (-1)^n)/(n + 4)'", outside),
        (map, "halpern", "alpha = '(2 + sin(n))/(n + 4)'", "warning"),
        (
            map,
            "halpern",
            "alpha = '1/sqrt(n + 2) + (-1)^n/(n + 9)'",
            inside,
        ),
        (map, "halpern", "alpha = '1/log(n + 3)'", inside),
        (plain, "halpern", "alpha = '(2 + (-1)^n)/(n + 4)'", inside),
        (plain, "halpern", "step = '1 + (-1)^n/2'", outside),
        (
            plain,
            "anh",
            "epsilon = 'if(mod(n, 7) == 3, 1/(n + 2), 1/(n + 2)^2)'",
            inside,
        ),
        (
            plain,
            "anh",
            "epsilon = 'if(mod(n, 2) > 0, 0.5, 1/(n + 2))'",
            outside,
        ),
        (
            plain,
            "anh",
            "epsilon = 'if(n == 5, 1, 1/(n + 2))'",
            outside,
        ),
        (
            plain,
            "anh",
            "epsilon = 'if(n == 5, 0, 1/(n + 2))'",
            outside,
        ),
        (plain, "anh", "epsilon = '0.01 + (n + 2)^-0.1'", outside),
        (plain, "anh", "epsilon = '1/(n + 1e6)'", inside),
        (plain, "owolabi", "psi = 'mod(n, 2)/n'", outside),
        (plain, "owolabi", "psi = '0.5^n'", inside),
        (
            plain,
            "owolabi",
            "psi = '(2 + sin(n))/(n * log(n + 1)^1.5)'",
            "warning not tested",
        ),
        (plain, "owolabi", "phi = 'n/(n + 1)'", outside),
        (plain, "tseng", "step = '1/(n + 2)'", outside),
        (plain, "tseng", "step = '1 - 1/(n + 2)'", outside),
        (plain, "tseng", "step = '0.5 + 1/(n + 3)'", "ok in range"),
        (plain, "popov", "step = '0.2 + 0.1/n'", outside),
        (plain, "alternated-inertia", "theta = 0\nstep = 2", outside),
        (plain, "alternated-inertia", "theta = 0.5\nstep = 1", inside),
        (plain, "double-inertia", "theta = 0.6\nbeta = 0", outside),
        (plain, "double-inertia", "theta = 0.5\nbeta = 0", outside),
        (
            plain,
            "double-inertia",
            "theta = 0.45\nbeta = 0.12",
            outside,
        ),
        (
            plain,
            "double-inertia",
            "theta = 0.45\nbeta = 0.1\nalpha = 1",
            inside,
        ),
        (plain, "double-inertia", "theta = 0.2\nbeta = 0.4", inside),
    ];
    let cases = cases.map(|(problem, id, keys, expected)| {
        (
            format!("{problem}\n[[method]]\nname = '{id}'\n{keys}"),
            expected,
        )
    });
    assert_checks("parameters", cases);
}

#[test]
fn check_names_what_it_did_not_test() {
    let cases = [
        (
            "x",
            "recurrence = 'x_next = x - 9F(x)'",
            "warning not tested",
        ),
        ("x", "name = 'auto'", "ok it has none"),
        (
            "x",
            "name = 'tseng'\nstep = 0.5",
            "ok under the estimated limits; not tested",
        ),
        (
            "[x[2], -x[1]]",
            "name = 'forward-backward'\nstep = 1e-3",
            "warning an operator does not",
        ),
    ];
    let problem =
        |f, method| format!("space = 'R^2'\n[vi]\noperator = '{f}'\n[[method]]\n{method}");
    assert_checks(
        "parameters",
        cases.map(|(f, method, expected)| (problem(f, method), expected)),
    );
    assert_has(
        &check(
            "space = 'R^2'\n[vi]\noperator = '3x'\nlipschitz = 1",
            "Lipschitz",
        ),
        &["warning", "3.0000e0"],
    );
    assert_has(
        &check(
            "space = 'R^2'\n[split]\nlinear = '[[3, 0], [0, 1]]'\nnorm = 2\nset = 'orthant'",
            "‖A‖",
        ),
        &["warning", "3.0000e0"],
    );
    assert_has(
        &check(
            "space = 'l2'\n[vi]\noperator = 'x + cos(norm(x) * x)'",
            "operator F",
        ),
        &["failed", "ℓ²"],
    );
}

#[test]
fn methods_for_penalties_warn_of_a_general_resolvent() {
    for id in ["golden-ratio", "golden-ratio-fixed", "fista"] {
        let problem = |term| {
            format!("space = 'R^2'\n[vi]\noperator = 'x'\n{term}\n[[method]]\nname = '{id}'")
        };
        let cases = [
            (
                "resolvent = 'x/(1 + lambda)'",
                "warning the theorem needs a convex penalty",
            ),
            ("set = 'orthant'", "ok"),
        ];
        assert_checks(
            "parameters",
            cases.map(|(term, expected)| (problem(term), expected)),
        );
    }
}

#[test]
fn the_catalogue_is_legible_and_its_defaults_are_in_range() {
    let folder = Folder::new();
    let list = folder.text(&["methods"], 0);
    let opened = [
        "owolabi",
        "anh",
        "van-anh",
        "thang-loan",
        "wu-mann",
        "wu-viscosity",
    ];
    let mut problem = String::from("space = 'R^2'\n[vi]\nset = 'orthant'\n");
    for entry in hilbert_vi::method::catalogue() {
        assert_has(&list, &[&format!("\n{}  ", entry.id())]);
        assert_eq!(
            entry.manual().contains("Unconfirmed"),
            !opened.contains(&entry.id())
        );
        problem += &format!("[[method]]\nname = '{}'\n", entry.id());
    }
    let checks = Folder::with(&problem).text(&["check", "p.toml"], 0);
    assert_eq!(checks.matches(": in range").count(), 38, "{checks}");
}
