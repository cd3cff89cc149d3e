//! The default solver on conditions, parts and level sets of very unlike scales.

use crate::Folder;
use hilbert_vi::Vector;
use hilbert_vi::set::{LevelSet, Set};
use serde_json::Value;

/// A file of one line: entries are parted by `;`.
fn run(file: &str) -> Value {
    let folder = Folder::with(&file.replace("; ", "\n"));
    let output = folder.command(&["solve", "p.toml", "--json"]).output();
    let output = output.unwrap();
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{file}: {}", String::from_utf8_lossy(&output.stderr)))
}

/// Returns the number of iterations.
#[track_caller]
fn assert_solved(file: &str) -> u64 {
    let run = run(file);
    let [distance, norm] = ["distance", "norm"].map(|field| run[field].as_f64().unwrap());
    assert!(
        run["status"] == "converged" && distance <= 1e-7 * norm,
        "{file}: {run}"
    );
    run["iterations"].as_u64().unwrap()
}

const SCALES: [f64; 5] = [1e-12, 1e-5, 1.0, 1e6, 1e12];

/// A split that holds exactly if `matrix` x = `matrix` z, with its operator multiplied by `scale`.
fn equation(form: usize, space: &str, matrix: &str, scale: f64) -> String {
    let image = format!("{scale:e} * ({matrix} * z)");
    let condition = match form % 4 {
        0 => format!("set = 'ball({image}, 0)'"),
        1 => format!("fixed_point = '(x + {image})/2'"),
        2 => format!("operator = 'x - {image}'"),
        _ => format!("operator = '{:e} * (x - {image})'", scale.powi(-2)),
    };
    format!("[[split]]; space = '{space}'; linear = '{scale:e} * {matrix}'; {condition}")
}

#[test]
fn planted_splits_of_any_form_and_scale_are_solved() {
    for seed in 0..40 {
        let z = [0.0; 4].sample(seed as u64);
        let rows = |k: usize| [0, 1].map(|i| [0.0; 4].sample((100 + 4 * seed + 2 * k + i) as u64));
        let scales = [SCALES[seed % 5], SCALES[(seed / 5 + seed) % 5]];
        let forms = [seed, seed / 4];
        let [a, b] =
            [0, 1].map(|k| equation(forms[k], "R^2", &format!("{:?}", rows(k)), scales[k]));
        assert_solved(&format!(
            "space = 'R^4'; solution = 'z'; let.z = '{z:?}'; {a}; {b}"
        ));
    }
}

#[test]
fn a_faint_split_holds_in_sequences_and_under_a_selection() {
    for (form, scale) in SCALES.into_iter().enumerate() {
        let first = equation(0, "R^1", "[unit(1)]", 1.0);
        let rest = equation(form, "l2", "shift(-1)", scale);
        assert_solved(&format!(
            "space = 'l2'; solution = 'z'; let.z = 'seq(1/k)'; {first}; {rest}"
        ));
        let second = equation(form, "R^1", "[unit(1) + unit(2)]", scale);
        assert_solved(&format!(
            "space = 'l2'; solution = 'z'; let.z = 'unit(1) + 3 * unit(2)'; select.nearest = '0'; {first}; {second}"
        ));
    }
}

#[test]
fn a_faint_split_that_contradicts_another_is_never_converged() {
    for (form, scale) in [1e-12, 1e-11, 1e-13, 1e9].into_iter().enumerate() {
        for (space, row) in [("R^2", "[[1, 1]]"), ("l2", "[unit(1)]")] {
            let faint = equation(form, "R^1", row, scale);
            let file = format!(
                "space = '{space}'; let.z = 'unit(1)'; {faint}; [[split]]; space = 'R^1'; linear = '{row}'; set = 'box(2, 3)'"
            );
            let run = run(&file);
            assert!(run["status"] != "converged", "{file}: {run}");
        }
    }
}

#[test]
fn steep_level_sets_are_projected_on_from_afar() {
    type Point = [f64; 4];
    type Tangent = fn(&Point) -> (f64, Point);
    let exponentials: Tangent = |x| {
        let terms = x.map(|x| (3.0 * x).exp());
        (terms.iter().sum(), terms.map(|term| 3.0 * term))
    };
    let log_sum_exp: Tangent = |x| {
        let sum: f64 = x.iter().map(|x| x.exp()).sum();
        (sum.ln(), x.map(|x| x.exp() / sum))
    };
    let power: Tangent = |x| {
        (
            x.iter().map(|x| x.powi(40)).sum(),
            x.map(|x| 40.0 * x.powi(39)),
        )
    };
    let gaussian: Tangent = |x| (x.inner(x).exp(), x.scaled(2.0 * x.inner(x).exp()));
    for (kind, tangent) in [exponentials, log_sum_exp, power, gaussian]
        .into_iter()
        .enumerate()
    {
        for (seed, distance) in [1.0, 30.0, 200.0, 1e3, 1e4, 1e6].into_iter().enumerate() {
            // Written so, log-sum-exp has a value only for entries within about 700 of 0.
            if kind == 1 && distance > 1e3 {
                continue;
            }
            // The projection of a point on the normal at z is z.
            let z = [0.0; 4].sample(seed as u64).scaled(2.0);
            let (level, normal) = tangent(&z);
            let set = LevelSet::new(
                move |x: &Point| tangent(x).0 - level,
                move |x: &Point| tangent(x).1,
            );
            let found = set.projection(&z.plus(distance / normal.norm(), &normal));
            assert!(
                found
                    .as_ref()
                    .is_ok_and(|y| y.distance(&z) < 1e-9 * distance),
                "{kind} from {distance}: {found:?}, not {z:?}"
            );
        }
    }
}

#[test]
fn parts_of_unlike_scale_take_few_sweeps() {
    for weight in [1e-3, 1e-7] {
        let iterations = assert_solved(&format!(
            "space = ['l2', 'l2']; solution = 'join(z, p)'; let.z = 'min(seq(0.5^k), 0.2)'; let.p = 'seq(0.3^k)'; \
             let.u = 'part(1) * x'; let.v = 'part(2) * x'; let.B = 'diag(0.1^k)'; vi.set = 'blocks(box(0, 0.2), whole)'; \
             vi.operator = 'join({weight:e} * (u - seq(0.5^k)) + B * (v - p), v - p - B * (u - z))'"
        ));
        assert!(iterations < 400, "{weight}: {iterations}");
    }
}

#[test]
fn a_power_of_a_clamped_function_has_a_value() {
    assert_solved(
        "space = 'L2[-1, 1]'; solution = 'fun(t)'; \
         vi.operator = 'x + max(x, 0).^1.5 - max(-x, 0).^1.5 - fun(t + sign(t) * abs(t)^1.5)'",
    );
}
