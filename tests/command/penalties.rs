//! Sums of penalties in the default solver, on problems with planted solutions.

use crate::{Folder, assert_has};
use fastrand::Rng;
use ndarray::{Array1, Array2, Axis};
use serde_json::Value;

/// Solves a file of one line, whose entries are parted by `; `.
fn solved(file: &str, options: &[&str], status: i32) -> Value {
    Folder::with(&file.replace("; ", "\n")).json(&[&["solve", "p.toml"], options].concat(), status)
}

#[track_caller]
fn converges(file: &str) {
    let run = solved(file, &[], 0);
    let [distance, norm] = ["distance", "norm"].map(|key| run[key].as_f64().unwrap());
    let is_sure = run["status"] == "converged" && run["warnings"] == serde_json::json!([]);
    assert!(is_sure && distance <= 1e-6 * norm, "{file:.300}: {run}");
}

fn list(v: &Array1<f64>) -> String {
    format!("{:?}", v.to_vec())
}

fn table(a: &Array2<f64>) -> String {
    format!(
        "{:?}",
        Vec::from_iter(a.rows().into_iter().map(|row| row.to_vec()))
    )
}

fn uniform(rng: &mut Rng, len: usize) -> Array1<f64> {
    Array1::from_shape_fn(len, |_| 2.0 * rng.f64() - 1.0)
}

fn length(v: &Array1<f64>) -> f64 {
    v.dot(v).sqrt()
}

/// A matrix A, a sparse x, and a y whose Aᵀy is a strict subgradient of the 1-norm at x. Each column is
/// a random one at a scale within this many `decades`, moved along y.
fn recovery(rng: &mut Rng, decades: f64) -> (Array2<f64>, Array1<f64>, Array1<f64>) {
    let (rows, columns, support) = (12, 24, rng.usize(1..7));
    let (y, mut x) = (uniform(rng, rows), uniform(rng, columns));
    let mut a = Array2::zeros((rows, columns));
    for (j, mut column) in a.axis_iter_mut(Axis(1)).enumerate() {
        let product = if j < support {
            x[j].signum()
        } else {
            0.9 * std::mem::take(&mut x[j])
        };
        let random = uniform(rng, rows) * 10_f64.powf(decades * rng.f64());
        column.assign(&(&random + &y * ((product - random.dot(&y)) / y.dot(&y))));
    }
    (a, x, y)
}

#[test]
fn lassos_with_small_weights_or_unlike_columns() {
    let mut rng = Rng::with_seed(1);
    for (weight, decades) in [(1.0, 0.0), (1e-4, 0.0), (1e-8, 0.0), (1.0, 6.0)].repeat(4) {
        let (a, x, y) = recovery(&mut rng, decades);
        let b = a.dot(&x) + weight * y;
        converges(&format!(
            "space = 'R^24'; solution = {}; let.A = {}; let.b = {}; vi = {{ operator = \"A' * (A * x - b)\", penalty = 'l1({weight})' }}",
            list(&x),
            table(&a),
            list(&b)
        ));
    }
}

#[test]
fn basis_pursuit_at_any_scale_and_with_noise() {
    let mut rng = Rng::with_seed(2);
    for (weight, size) in [(1.0, 1.0), (1e-3, 1e5), (1e5, 1e-4)].repeat(3) {
        let (a, x, y) = recovery(&mut rng, 0.0);
        let x = x * size;
        let data = format!("let.A = {}; let.b = {}", table(&a), list(&a.dot(&x)));
        converges(&format!(
            "space = 'R^24'; solution = {}; {data}; vi = {{ set = 'affine(A, b)', penalty = 'l1({weight})' }}",
            list(&x)
        ));
        // The last entries are the misfit Ax − b, which lies in a ball.
        let noise = &y * (0.01 * size / length(&y));
        let wide = ndarray::concatenate![Axis(1), a, -Array2::eye(12)];
        converges(&format!(
            "space = 'R^36'; solution = {}; let.A = {}; let.b = {}; vi.penalty = 'l1(seq(k <= 24))'; \
             vi.set = 'intersect(affine(A, b), blocks(24, whole, 12, ball(0, {})))'",
            list(&ndarray::concatenate![Axis(0), x, -&noise]),
            table(&wide),
            list(&(a.dot(&x) + &noise)),
            length(&noise)
        ));
    }
}

#[test]
fn geometric_medians_between_the_points_and_at_a_repeated_one() {
    let mut rng = Rng::with_seed(3);
    for (count, size) in [(2, 1.0), (7, 1e-4), (40, 1e4)] {
        let x = uniform(&mut rng, 3) * size;
        let term = |point: &Array1<f64>, weight: f64| {
            format!("distance(ball({}, 0), {weight})", list(point))
        };
        let offsets = Vec::from_iter((0..count).map(|_| uniform(&mut rng, 3) * size));
        let pull = offsets
            .iter()
            .fold(Array1::zeros(3), |sum, d| sum + d / length(d));
        let terms = Vec::from_iter(offsets.iter().map(|d| term(&(&x + d), 1.0))).join(" + ");
        for balance in [
            term(&(&x - &pull * size), length(&pull)),
            term(&x, length(&pull)),
            vec![term(&x, 0.4 * length(&pull)); 3].join(" + "),
        ] {
            converges(&format!(
                "space = 'R^3'; solution = {}; vi.penalty = '{terms} + {balance}'",
                list(&x)
            ));
        }
    }
}

#[test]
fn sums_of_norms_with_a_monotone_operator_that_is_no_gradient() {
    let mut rng = Rng::with_seed(4);
    for weight in [1e-4, 1.0, 100.0] {
        // The first group is 0, and so is the difference of the last two entries.
        let mut x = uniform(&mut rng, 5);
        (x[0], x[1], x[4]) = (0.0, 0.0, x[3]);
        let mut subgradient = &x / length(&x) * (1.0 + weight);
        subgradient += &(ndarray::array![0.5, -0.3, 0.0, 0.2, -0.2] * weight);
        let skew = Array2::from_shape_fn((5, 5), |_| rng.f64());
        for (more, set) in [
            ("", "whole"),
            (" + (x - z).^3", "box(-2, 2)"),
            ("", "l1ball(9)"),
        ] {
            converges(&format!(
                "space = 'R^5'; let = {{ z = {}, g = {}, M = {} }}; solution = 'z'; vi.operator = 'M * (x - z) - g{more}'; \
                 vi.set = '{set}'; vi.penalty = 'groups({weight}, [2, 3]) + l2norm(1) + {weight} * l1(1, [[0, 0, 0, 1, -1]])'",
                list(&x),
                list(&subgradient),
                table(&(&skew - &skew.t() + Array2::<f64>::eye(5)))
            ));
        }
    }
}

#[test]
fn other_spaces_cones_splits_and_selections() {
    let segment = "distance(ball(0, 0), 1) + distance(ball([4, 4], 0), 1)";
    for file in [
        "space = 'l2'; solution = '[2, 0.5]/sqrt(4.25)'; vi = { operator = 'x - seq(3/k)', penalty = 'l1(1)', set = 'ball(0, 1)' }",
        "space = 'l2'; solution = 'unit(1)'; vi = { penalty = 'l1(1)', set = 'hyperplane(seq(1/k), 1)' }",
        "space = 'l2'; let.v = 'seq([0], 1/k)'; solution = '(norm(v) * unit(1) + v)/2'; vi = { operator = 'x - v', set = 'cone' }",
        "space = 'R^3'; solution = [4.5, 2.7, 3.6]; vi = { operator = 'x - [0, 6, 8]', set = 'cone', penalty = 'l1([1, 0, 0])' }",
        "space = 'L2[0, 1]'; let = { z = 'fun(1 + t)', D = 'volterra' }; solution = 'z'; \
         vi = { operator = \"x - z - D' * D * z/norm(D * z)\", penalty = 'l2norm(1, D)' }",
        "space = ['R^2', 'l2']; solution = 'join([2, 0], [2, 0.5])'; \
         vi = { operator = 'x - join([3, 0.5], seq(3/k))', penalty = 'l1(1, part(1)) + l1(1, part(2))' }",
        "space = 'R^2'; solution = 0; vi = { operator = 'x - [1, 2]', penalty = 'l1(5, [[1, 1], [1, -1]])' }",
        // The solutions of this one are not a product of a set of x and a set of dual variables.
        "space = 'R^2'; solution = [0, 0.5]; select.nearest = [3, 0.5]; vi = { operator = '[[0, 1], [-1, 0]] * x', penalty = 'l1(1, [[1, 0]])' }",
        &format!(
            "space = 'R^2'; solution = [1, 1]; select.nearest = [2, 0]; vi.penalty = '{segment}'"
        ),
        &format!(
            "space = 'l2'; solution = '[3, 3]'; select.nearest = '[2, 0]'; vi.penalty = '{segment}'; \
             split = {{ space = 'R^1', linear = '[unit(1)]', set = 'box(3, 9)' }}"
        ),
    ] {
        converges(file);
    }
}

#[test]
fn a_problem_without_a_solution_is_infeasible() {
    for parts in [
        "vi = { operator = '[3, 0]', penalty = 'l1(1) + l2norm(1)' }",
        "vi = { operator = '[[1, 1], [1, 1]] * x + [1.001, -1.001]', penalty = 'l1(1, eye(2))' }",
        "vi = { operator = '[1, 2]', set = 'cone' }",
        "vi.penalty = 'l1(1) + l2norm(1)'; split = { linear = 'identity', set = 'box(3, 9)' }",
    ] {
        assert_eq!(
            solved(&format!("space = 'R^2'; {parts}"), &[], 1)["status"],
            "infeasible",
            "{parts}"
        );
    }
}

#[test]
fn a_published_method_gets_the_resolvent_of_the_sum() {
    for space in ["R^3", "l2"] {
        let file = format!(
            "space = '{space}'; solution = '[2, 2, 0]'; vi.operator = 'x - [4, 3, 0]'; \
             vi.penalty = 'l1(1) + l1(0.5, identity - shift(-1)) + l1(0.25, 2 * [unit(1)])'"
        );
        let run = solved(&file, &["--method", "tseng"], 0);
        assert!(
            run["status"] == "converged" && run["distance"].as_f64().unwrap() < 1e-8,
            "{run}"
        );
    }
}

#[test]
fn terms_that_do_not_fit_are_refused() {
    for (space, part, cause) in [
        ("R^3", "penalty = 'groups(1, [1, 1])'", "expected 2 entries"),
        ("R^3", "penalty = 'groups(1, [1.5, 1.5])'", "whole numbers"),
        ("l2", "penalty = 'groups(1, [1, 1])'", "finitely many"),
        ("R^3", "penalty = 'l1(1, [[1, 1]])'", "takes R^2"),
        ("L2[0, 1]", "set = 'cone'", "no cone"),
    ] {
        let folder = Folder::with(&format!("space = '{space}'\nvi.{part}"));
        assert_has(&folder.text(&["solve", "p.toml"], 2), &[cause]);
    }
}

/// The planes x₁ − x₂ = c and x₃ = 1 meet the cone where x₁ + x₂ ≥ 1/c.
#[test]
fn planes_that_are_nearly_tangent_to_the_cone() {
    for c in [0.5, 0.1, 0.01] {
        converges(&format!(
            "space = 'R^3'; solution = '[1/{c} + {c}, 1/{c} - {c}, 2]/2'; vi.operator = 'x'; \
             vi.set = 'intersect(cone, hyperplane([1, -1, 0], {c}), hyperplane([0, 0, 1], 1))'"
        ));
    }
}
