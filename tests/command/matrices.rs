//! Solves, decompositions, matrices as points, and blurs.

use crate::{Folder, assert_has};
use hilbert_vi::check;
use hilbert_vi::model::{self, Expression, Model, Space};
use std::f64::consts::{E, PI};

#[test]
fn values_from_closed_forms() {
    const UNIT: &str = "L2[0, 1]";
    let folder = Folder::new();
    for (space, expression, expected) in [
        ("R^2", r"([[2, 1], [1, 3]] \ [3, 5])[2]", 1.4),
        (
            "R^2",
            r"([[1, 0], [1, 1], [1, 2]] \ [1, 2, 2])[1]",
            7.0 / 6.0,
        ),
        ("R^2", r"([[1, 3]] \ [10])[2]", 3.0),
        ("R^2", r"([[1, 0], [0, 1e-20]] \ [1, 2])[2]", 2e20),
        ("R^2", "inv([[1, 2], [3, 4]])[2, 1]", 1.5),
        ("R^(2, 5)", "sum(2 * diag(k) * ones(3, 4))", 48.0),
        ("R^2", "(inv([[1, 2], [3, 4]])' * [1, 0])[2]", 1.0),
        (
            "R^3000",
            "(inv(3 * identity - shift(1) - shift(-1)) * ones)[1500]",
            1.0,
        ),
        (
            "l2",
            "norm(inv(identity - shift(1)/2) * unit(1))^2",
            4.0 / 3.0,
        ),
        (
            "l2",
            "norm(inv(diag(1 + 1/k)) * seq(1/k))^2",
            PI * PI / 6.0 - 1.0,
        ),
        (
            UNIT,
            "sum(inv(identity + volterra) * fun(1))",
            1.0 - E.recip(),
        ),
        (
            UNIT,
            r"sum((identity + 4 * volterra' * volterra) \ fun(1))",
            2_f64.tanh() / 2.0,
        ),
        (
            "l2",
            "eig([[2, 1], [1, 2]])[2] + 10 * min(eig([[2, 1], [1, 2]]))",
            13.0,
        ),
        ("l2", "svd([[3, 0], [0, -4], [0, 0]])[1]", 4.0),
        ("R^2", "abs(orth([[1, 2], [2, 4]])[2, 1])", 0.8_f64.sqrt()),
        ("R^2", "(abs([[1, -2], [3, -4]]).^2 - 1)[2, 2]", 15.0),
        (
            "R^2",
            "norm([[1, 2], [3, 4]], 1) + 10 * norm([[1, 2], [3, 4]], inf)",
            76.0,
        ),
        (
            "R^4",
            "dot(round([0.5, -1.5, 0.49999999999999994, 2.4]), [1, 10, 100, 1000])",
            1981.0,
        ),
        (
            "l2",
            "floor(log10(1000)) + log2(8) + mean([1, 2, 6]) + min([3, 1, 2])",
            10.0,
        ),
        ("l2", "norm(seq((-1)^k/k^2), 1)", PI * PI / 6.0),
        (
            "l2",
            "norm(seq(-k * 0.99^k), inf)",
            100.0 * 0.99_f64.powi(100),
        ),
        (UNIT, "min(fun(t^2 - t)) + norm(fun(sin(3t)), inf)", 0.75),
        ("R^500", "norm(spikes(20), 1) + norm(spikes(20), inf)", 21.0),
        ("R^9", "sum(randperm(9, 9).^2)", 285.0),
        ("R^3", "dot([5, 6, 7][[3, 1]], [1, 10])", 57.0),
        (
            "R^(2, 2)",
            "([[1, 2], [3, 4]]' * [[1, 0], [1, 1]])[2, 1]",
            6.0,
        ),
        (
            "R^(2, 3)",
            "(convolve([[1, 2, 3]], 'symmetric') * [[1, 2, 3], [4, 5, 6]])[1, 3]",
            15.0,
        ),
        (
            "R^(2, 3)",
            "(convolve([[1, 2, 3]], 'circular') * [[1, 2, 3], [4, 5, 6]])[1, 1]",
            13.0,
        ),
        (
            "R^(2, 3)",
            "(convolve([[1, 2, 3]]) * [[1, 2, 3], [4, 5, 6]])[1, 1]",
            4.0,
        ),
        (
            "l2",
            "sum(gaussian(9, 2)) + sum(motion(9, 30)) + motion(5, 90)[5, 1]",
            2.2,
        ),
        ("l2", "gaussian(3, 1)[1, 1]/gaussian(3, 1)[2, 2]", E.recip()),
        (
            "R^(4, 4)",
            "psnr(ones/10, 0) + snr(1.01 * ones, ones)",
            60.0,
        ),
        ("R^(11, 12)", "ssim(ones/2, ones/4)", 0.2501 / 0.3126),
    ] {
        assert_eq!(
            folder.evaluate(space, expression, expected, 1e-12),
            "",
            "{expression}"
        );
    }
}

#[test]
fn what_has_no_value_is_named() {
    let folder = Folder::new();
    for (space, expression, words) in [
        ("R^2", "inv([[1, 2], [2, 4]])", "singular"),
        ("R^2", r"[[1, 2], [2, 4], [3, 6]] \ [1, 2, 3]", "singular"),
        ("R^2", "inv([[1, 2]])", "no inverse"),
        ("l2", "inv(shift(1))", "singular"),
        ("l2", "inv(diag(1/k))", "singular"),
        ("L2[0, 1]", "inv(volterra)", "singular"),
        ("R^2", "eig([[1, 2], [3, 4]])", "symmetric"),
        ("R^5", "spikes(6)", "5 places"),
        ("R^(4, 4)", "ssim(ones, ones)", "11×11"),
        ("R^(4, 4)", "convolve(ones(3), 'circ')", "circular"),
        ("R^(2, 3)", "ones(2, 3) * ones(2, 3)", "product of matrices"),
        ("L2[0, 1]", "norm(fun(t^-0.2), inf)", "no bound"),
    ] {
        assert_has(
            &folder.text(&["eval", expression, "--space", space], 2),
            &[words],
        );
    }
}

#[test]
fn blurs_and_inverses_have_their_adjoints() {
    let taps = |rows: i32, columns: i32| model::normal(0, 1, rows, columns);
    let blurs = [(3, 3), (4, 2), (15, 9)]
        .into_iter()
        .flat_map(|(rows, columns)| {
            [
                model::convolve,
                model::convolve_circular,
                model::convolve_symmetric,
            ]
            .map(|blur| (blur(taps(rows, columns)), Space::Matrices(5, 7)))
        });
    let others = [
        (model::convolve_symmetric([1, 2, 3, 4]), Space::Euclidean(6)),
        (model::inv(taps(6, 6)), Space::Euclidean(6)),
        (taps(9, 6).solve(model::identity()), Space::Euclidean(6)),
        (taps(4, 6).solve(model::identity()), Space::Euclidean(6)),
        (
            model::inv(model::identity() + model::shift(1) / 3),
            Space::Sequences,
        ),
        (
            model::inv(model::identity() + model::volterra()),
            Space::Functions(0.0, 1.0),
        ),
        (
            Expression::from([[1, 2, 3], [4, 5, 7]]),
            Space::Matrices(2, 4),
        ),
    ];
    for (operator, range) in blurs.chain(others) {
        let (a, zero) = (
            Model::new(range).linear(&operator, range).unwrap(),
            range.zero().unwrap(),
        );
        let xs = check::samples(&a.domain_zero(&zero).unwrap(), 2, 1);
        let finding = check::adjoint(&a, &xs, &check::samples(&zero, 2, 2)).unwrap();
        assert!(finding.holds(1e-12), "{range}: {finding}");
    }
}

#[test]
fn a_resolvent_may_solve_with_a_matrix_that_depends_on_lambda() {
    for (space, b, solution) in [
        ("R^2", "[[1, 2], [-2, 1]]", "[1, -1]"),
        ("L2[0, 1]", "volterra", "fun(t)"),
    ] {
        let folder = Folder::with(&format!(
            r"space = '{space}'
              solution = 'z'
              let = {{ B = '{b}', z = '{solution}' }}
              vi = {{ operator = 'x - z - B * z', resolvent = '(identity + lambda * B) \ x' }}"
        ));
        assert!(
            folder.json(&["solve", "p.toml"], 0)["distance"]
                .as_f64()
                .unwrap()
                < 1e-8
        );
    }
}

#[test]
fn a_matrix_equation_is_solved_among_matrices() {
    let folder = Folder::with(
        r#"space = "R^(m, 2)"
           solution = "Z"
           let = { m = 3, A = "uniform(0, 1, m, m) - 0.5 + 2 * eye(m)", B = [[2, 1], [0, 1]], Z = "normal(0, 1)" }
           vi.operator = "A * (x - Z) + (x - Z) * B""#,
    );
    assert!(
        folder.json(&["solve", "p.toml"], 0)["distance"]
            .as_f64()
            .unwrap()
            < 1e-8
    );
}
