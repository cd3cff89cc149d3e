//! Named functions, and the loops of recurrences.

use crate::{Folder, assert_has};

fn problem(lets: &str, recurrence: &str) -> Folder {
    Folder::with(&format!(
        "space = 'R^2'\nvi.operator = 'x - [1, 2]'\nstop.max_iterations = 1\ncase = [{{ start = [3, 4] }}]
         [let]\n{lets}\n[[method]]\nrecurrence = '''\n{recurrence}\n'''"
    ))
}

/// The point after one step from (3, 4), and the evaluations of F that it took.
fn step(lets: &str, recurrence: &str) -> (String, u64) {
    let run = &problem(lets, recurrence).json(&["compare", "p.toml"], 0)["runs"][0];
    (
        run["solution"].to_string(),
        run["evaluations"].as_u64().unwrap(),
    )
}

#[test]
fn a_function_takes_numbers_and_vectors_and_sees_only_its_own_names() {
    for (lets, value, expected, evaluations) in [
        (
            "'d(u, v)' = 'norm(u - v)^2'",
            "d(x, 0) * [1, 2]",
            "[25.0,50.0]",
            0,
        ),
        (
            "'twice(x)' = '2x'",
            "twice(twice(x)) + twice(1)",
            "[14.0,18.0]",
            0,
        ),
        ("'square(u)' = 'u .* u'", "square(F(x))", "[4.0,4.0]", 1),
        (
            "'forward(u, s)' = 'u - s * F(u)'",
            "forward(x, 0.5)",
            "[2.0,3.0]",
            1,
        ),
        ("'gamma(n)' = '1/(n + 3)'", "gamma(n) * x", "[0.75,1.0]", 0),
        ("'mean(u, v)' = '(u + v)/2'", "mean(x, 1)", "[2.0,2.5]", 0),
        ("'w(k)' = 'k^2'", "seq(w(k + 1))", "[4.0,9.0]", 0),
        ("'w(k)' = 'k * seq(k)'", "w(5)", "[5.0,10.0]", 0),
        (
            "u = 10\nc = 'u + 1'\n'h(u)' = 'c * u'",
            "h(x)",
            "[33.0,44.0]",
            0,
        ),
        (
            "'big(m)' = 'sum(ones(m, 1))'",
            "big(3) * x",
            "[9.0,12.0]",
            0,
        ),
        ("'F(u)' = '7 * u'", "F(x)", "[2.0,2.0]", 1),
    ] {
        assert_eq!(
            step(lets, &format!("x_next = {value}")),
            (expected.into(), evaluations),
            "{lets}"
        );
    }
}

#[test]
fn a_bad_function_is_named() {
    let doubling: String = (1..30)
        .map(|i| format!("'h{i}(u)' = 'h{0}(u) + h{0}(u)'\n", i - 1))
        .collect();
    for (lets, value, words) in [
        (
            "'h(u)' = 'h(u/2)'",
            "h(x)",
            "`h(…)` is defined in terms of itself",
        ),
        (
            "'h(u)' = 'q(u)'\n'q(u)' = 'h(u)'",
            "x",
            "`h` is defined in terms of itself",
        ),
        ("'h(u, v)' = 'u + v'", "h(x)", "h(u, v)"),
        ("'h(u, u)' = 'u'", "x", "two parameters"),
        ("'norm(u)' = 'u'", "x", "built-in"),
        ("'h(c)' = 'norm(seq(c/k))'", "seq(h(k))", "another meaning"),
        (&format!("'h0(u)' = 'u'\n{doubling}"), "h29(x)", "limit"),
    ] {
        assert_has(
            &problem(lets, &format!("x_next = {value}")).text(&["compare", "p.toml"], 2),
            &[words],
        );
    }
}

#[test]
fn a_name_has_a_value_if_every_path_assigns_one() {
    for (recurrence, expected) in [
        (
            "s = 8\nwhile true\ny = s * x\nif s < 3\nbreak\nend\ns = s/2\nend\nx_next = y",
            "[6.0,8.0]",
        ),
        (
            "y = 0 * x\nfor j = 1:m\ny = y + j * x\nend\nx_next = y",
            "[18.0,24.0]",
        ),
        (
            "for j = m:-1:2\ny = x * j\nend\nx_next = y + j",
            "[8.0,10.0]",
        ),
        (
            "y = x\nfor j = 1:n - 1\ny = 0 * x\nend\nx_next = y + 1",
            "[4.0,5.0]",
        ),
        (
            "c = 0\nfor i = 0:0.1:0.3\nfor j = 1:m\nif j > 2\nbreak\nend\nc = c + 1\nend\nend\nx_next = c * x",
            "[24.0,32.0]",
        ),
        (
            "c = 0\nfor j = 1:2\nc = c + x[j]\nend\nx_next = c * x",
            "[21.0,28.0]",
        ),
    ] {
        assert_eq!(step("m = 3", recurrence).0, expected, "{recurrence}");
    }
    for recurrence in [
        "while true\nif n > 1\nbreak\nend\ny = x\nbreak\nend\nx_next = y",
        "for j = 1:n\ny = x\nend\nx_next = y",
        "while n > 0\ny = x\nbreak\nend\nx_next = y",
    ] {
        assert_has(
            &problem("", recurrence).text(&["compare", "p.toml"], 2),
            &["`y` is used before it has a value"],
        );
    }
}

#[test]
fn each_call_draws_anew_and_a_name_draws_once() {
    let lets =
        "'noise(a)' = 'uniform(-a, a)'\nu = 'noise(1)'\nv = 'noise(1)'\n'with_u(a)' = 'a * u'";
    for (difference, is_zero) in [
        ("u - v", false),
        ("noise(1) - noise(1)", false),
        ("u - u", true),
        ("with_u(1) - with_u(1)", true),
    ] {
        let (point, _) = step(lets, &format!("x_next = abs({difference})"));
        assert_eq!(point == "[0.0,0.0]", is_zero, "{difference}: {point}");
    }
}

#[test]
fn what_a_recurrence_may_not_expect_is_noted() {
    for (lets, recurrence, note) in [
        (
            "",
            "x_next = x + normal(0, 1)",
            "same numbers in every iteration",
        ),
        (
            "c = 1\n'f(v)' = 'c * v'",
            "c = 2\nx_next = f(x)",
            "`c` is the name of [let]",
        ),
    ] {
        let output = problem(lets, recurrence)
            .command(&["compare", "p.toml"])
            .output()
            .unwrap();
        assert_has(
            &String::from_utf8_lossy(&[output.stdout, output.stderr].concat()),
            &[note],
        );
    }
}

#[test]
fn a_random_name_in_two_sizes_is_noted() {
    for (noise, value, is_noted) in [
        ("normal(0, 1)", "norm(noise)", true),
        ("normal(0, 1)", "norm(b - noise)", false),
        ("normal(0, 1, 3, 1)", "norm(noise)", false),
    ] {
        let lets = format!("H = 'ones(3, 2)'\nnoise = '{noise}'\nb = 'H * [1, 2] + noise'");
        let folder = problem(&lets, &format!("x_next = {value} * H' * b"));
        let output = folder.command(&["compare", "p.toml"]).output().unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert_eq!(
            text.contains("`noise` is random and has no shape"),
            is_noted,
            "{text}"
        );
        assert!(!text.contains("error"), "{text}");
    }
}
