//! A normal that only rounding keeps from 0 moves nothing, and any other counts.

use super::Folder;

/// Whether a hyperplane with the normal `nv`, which `lines` compute, moves a point within 20 steps.
fn moves(space: &str, start: &str, lines: &str) -> bool {
    let run = |last: &str| {
        format!(
            "[[method]]\nlabel = '{last}'\nd = '0 * x'\nrecurrence = '''\nd_next = d\n{lines}\nx_next = 0.93 * {last}\n'''\n"
        )
    };
    let problem = format!(
        "space = '{space}'\n[vi]\noperator = 'x'\n[stop]\nmax_iterations = 20\n[[case]]\nstart = '{start}'\n{}{}",
        run("x"),
        run("project(hyperplane(nv, 0), x)"),
    );
    let answer = Folder::with(&problem).json(&["compare", "p.toml"], 0);
    answer["runs"][0]["norm"] != answer["runs"][1]["norm"]
}

#[test]
fn cancelled_terms_leave_no_normal() {
    let spaces = [
        ("R^3", "[0.7, 1.3, 2.9]"),
        ("l2", "seq(0.7^k)"),
        ("L2[0, 2]", "fun(1 + t/3)"),
    ];
    let cases = [
        ("a = 1e6 * x/3\nb = 3a\nnv = b/1e6 - x", false),
        ("a = 1e6 * x/3\nb = 7a\nnv = 1e9 * (b - 7e6/3 * x)", false),
        ("a = x/3\nb = 7a - 7/3 * x\nnv = sin(b)", false),
        ("a = x/3\nb = 7a - 7/3 * x\nnv = b .* x", false),
        ("a = x/3\nnv = (7norm(a) - 7/3 * norm(x)) * x", false),
        (
            "a = x/3\nnv = x\nif n > 0\nnv = 7e9 * a - 7e9/3 * x\nnv = 2nv\nend",
            false,
        ),
        ("a = x/3\nd_next = 7e9 * a - 7e9/3 * x\nnv = d", false),
        (
            "c = 0\nif n > 0\nc = 7norm(x/3) - 7/3 * norm(x)\nend\nnv = c * x",
            false,
        ),
        (
            "c = 0\nif n > 0\nc = 1e-30 * norm(x)\nend\nnv = c * x",
            true,
        ),
        ("nv = 1e-30 * x", true),
        ("nv = 1e-30 * x + 1e-31 * F(x)", true),
        ("nv = sin(1e-30 * x)", true),
        ("a = (1 + 1e-9) * x\nnv = a - x", true),
        ("nv = x\nif n > 0\nnv = 1e-30 * x\nend", true),
        ("d_next = 1e-30 * x\nnv = d", true),
    ];
    let mut wrong = Vec::new();
    for (space, start) in spaces {
        wrong.extend(
            cases
                .iter()
                .filter(|(lines, expected)| moves(space, start, lines) != *expected)
                .map(|case| (space, case)),
        );
    }
    assert!(wrong.is_empty(), "{wrong:?}");
    assert!(!moves("R^2", "[1e-3, 2e-3]", "nv = log(exp(x)) - x"));
    assert!(moves(
        "R^2",
        "[1, 2]",
        "a = [1e20 * x[1], x[2]]\nnv = a - [1e20 * x[1], 0]"
    ));
}

#[test]
fn a_bregman_half_space_that_is_the_whole_space_changes_nothing() {
    let method = |label: &str, inner: &str| {
        format!(
            "[[method]]\nlabel = '{label}'\nrecurrence = '''\nr = P(x .* exp(-0.5 * F(x) ./ x))\n\
             nv = log(x ./ r) - 0.5 * F(x) ./ x\nv = log(x ./ r) - 0.4 * F(r) ./ r\nx_next = r .* exp({inner})\n'''\n"
        )
    };
    let problem = format!(
        "space = 'R^1'\nsolution = [1]\n[vi]\noperator = 'x .* log(x)'\nset = 'box(1, 100)'\n\
         [stop]\ndistance = 1e-5\n[[case]]\nstart = 20\n{}{}",
        method("with", "project(halfspace(nv, 0), v)"),
        method("without", "v"),
    );
    let answer = Folder::with(&problem).json(&["compare", "p.toml"], 0);
    assert_eq!([0, 1].map(|i| &answer["runs"][i]["iterations"]), [57, 57]);
}
