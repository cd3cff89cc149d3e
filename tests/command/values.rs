//! A value is right, or has a note that covers its error.

use hilbert_vi::file::{Reader, Value};
use std::f64::consts::{LN_2, PI};

const UNIT: &str = "L2[0, 1]";

/// A value, and the error that its notes admit. Without a note that is what passes in silence.
struct Claim {
    value: f64,
    error: f64,
    is_noted: bool,
}

fn claim(expression: &str, space: &str, tolerance: f64) -> Result<Claim, String> {
    let found = Reader::new()
        .tail_tolerance(tolerance)
        .evaluate(expression, space);
    let found = found.map_err(|error| error.message().to_owned())?;
    let Value::Number(value) = found.value else {
        panic!("{expression} is no number");
    };
    let stated = found.notes.iter().filter_map(|note| {
        note.split_once("may be out by ")?
            .1
            .split(',')
            .next()?
            .parse()
            .ok()
    });
    let silent = (100.0 * tolerance).max(1e-12) * value.abs();
    Ok(Claim {
        value,
        error: stated.fold(silent, |sum, error: f64| sum + 1.05 * error),
        is_noted: !found.notes.is_empty(),
    })
}

#[test]
fn values_that_have_formulas_are_right_and_have_no_note() {
    for (space, expression, expected) in [
        ("L2[0, 50]", "dot(fun(exp(t)), fun(exp(-t)))", 50.0),
        ("L2[0, 100]", "dot(fun(t^10), fun(exp(-t)))", 3_628_800.0),
        ("L2[0, 100]", "sum(fun(t^6) .* fun(exp(-t)))", 720.0),
        (
            "L2[0, 50]",
            "norm(multiply(exp(t)) * (2 * fun(exp(-t))))^2",
            200.0,
        ),
        ("L2[0, 50]", "at(fun(exp(t)) + fun(1), 0)", 2.0),
        (UNIT, "norm(sqrt(abs(fun(sin(3*pi*t)))))^2", 2.0 / PI),
        (
            UNIT,
            "sum(abs(fun(t - 0.3)).^1.5)",
            (0.3_f64.powf(2.5) + 0.7_f64.powf(2.5)) / 2.5,
        ),
        (UNIT, "sum(acos(project(box(-1, 1), fun(3t))))", 1.0 / 3.0),
        (UNIT, "sum(sqrt(max(fun(t - 0.75), 0)))", 1.0 / 12.0),
        (UNIT, "sum(fun(t^(-1/3)) .* fun(t^(-1/3)))", 3.0),
        (UNIT, "dot(fun(t^(-1/3)) .* fun(t^(-1/3)), fun(-1))", -3.0),
        ("l2", "norm((2 * shift(-1))^70 * seq(2^-k))^2", 1.0 / 3.0),
        ("l2", "dot(seq(2^-k), seq(if(k <= 100, 2^k, 0)))", 100.0),
        (
            "l2",
            "sum(-shift(1) * seq(2^-k) .* log(seq(2^-k)))",
            3.0 * LN_2,
        ),
        (
            "l2",
            "norm(sqrt(every(2)' * seq(4^-k)))",
            3_f64.sqrt().recip(),
        ),
        (
            "l2",
            "norm((shift(-1) * seq(4^-k)) ./ seq(2^-k))",
            48_f64.sqrt().recip(),
        ),
        ("l2", "(shift(1) * seq(2^-k))[201] * 2^200", 1.0),
        ("l2", "sum(sign(shift(2) * [1, -2, 3]))", 1.0),
        ("l2", "1 + norm(seq(1/k) - seq(1/k))", 1.0),
        (
            "L2[0, 50]",
            "([fun(exp(t)), fun(1)] * fun(exp(-t)))[1]",
            50.0,
        ),
        (
            UNIT,
            "sum(exp(volterra * fun(t^-0.25)))",
            2.281_030_003_903_174,
        ),
        (
            "R^3",
            "1 + acos(dot([1, 1, 1], [1, 1, 1])/norm([1, 1, 1])^2)",
            1.0,
        ),
    ] {
        let found =
            claim(expression, space, 1e-15).unwrap_or_else(|error| panic!("{expression}: {error}"));
        assert!(
            (found.value / expected - 1.0).abs() < 1e-12 && !found.is_noted,
            "{expression} = {}",
            found.value
        );
    }
}

#[test]
fn the_note_of_an_estimate_covers_its_error() {
    for (space, expression, expected) in [
        (
            UNIT,
            "sum(kernel(sqrt(t + s)) * fun(1))",
            (32.0 * 2_f64.sqrt() - 16.0) / 30.0,
        ),
        (UNIT, "norm(log(volterra * fun(1)))^2", 2.0),
        (
            "l2",
            "norm(seq(1/k^2) ./ (cesaro * unit(1)))^2",
            PI * PI / 6.0,
        ),
        (UNIT, "sum(acos(min(volterra * fun(3), 1)))", 1.0 / 3.0),
        (
            UNIT,
            "norm(sqrt(abs(volterra * fun(3pi * cos(3pi * t)))))^2",
            2.0 / PI,
        ),
        (UNIT, "dot(fun(sin(2pi * t)), fun(1)) + 1e-15", 1e-15),
        (
            "L2[0, 20]",
            "dot(volterra' * fun(exp(-t)), fun(exp(t)))",
            19.0 + (-20.0_f64).exp(),
        ),
        (
            "l2",
            "sum((identity - shift(-1)) * seq(log(k + 1)/k^0.6))",
            LN_2,
        ),
        (
            "l2",
            "sum(cesaro * seq((-1)^k/k) + log(2) * seq(1/k))",
            -LN_2 * LN_2 / 2.0,
        ),
        (
            "l2",
            "norm(sqrt(project(ball(0, 3^-0.5), 2 * seq(2^-k))))",
            1.0,
        ),
        (
            "l2",
            "1e12 * (norm(seq(1/k) + 1e-12 * unit(1))^2 - pi^2/6)",
            2.0,
        ),
    ] {
        let found =
            claim(expression, space, 1e-15).unwrap_or_else(|error| panic!("{expression}: {error}"));
        assert!(
            (found.value - expected).abs() <= found.error,
            "{expression} = {} ± {}",
            found.value,
            found.error
        );
        assert!(
            found.error < (0.1 * expected.abs()).max(1e-13),
            "{expression} ± {}",
            found.error
        );
    }
}

#[test]
fn what_magnifies_a_cut_is_covered_or_refused() {
    for (space, expression, expected) in [
        (
            UNIT,
            "norm((volterra * fun(t^-0.4)) ./ fun(t))^2",
            125.0 / 9.0,
        ),
        (
            UNIT,
            "norm((volterra * fun(t^-0.25)) ./ fun(t))^2",
            32.0 / 9.0,
        ),
        (
            UNIT,
            "norm((volterra * fun(sqrt(t))) ./ fun(t^1.5))^2",
            4.0 / 9.0,
        ),
        ("L2[0, 100]", "sum(sign(volterra' * fun(exp(-t))))", 100.0),
        (
            UNIT,
            "sum(fun(exp(800 - t))/exp(800))",
            1.0 - (-1.0_f64).exp(),
        ),
        (
            "l2",
            "norm(exp(-800) * seq(1/k)) * exp(800)",
            PI / 6_f64.sqrt(),
        ),
        (
            "l2",
            "sum(seq(exp(-740 - k)))/exp(-740)",
            1_f64.exp_m1().recip(),
        ),
        (
            "l2",
            "norm(project(ball(0, 3^-0.5), 2 * seq(2^-k)) ./ seq(1.9^-k))^2",
            0.9025 / 0.0975,
        ),
    ] {
        match claim(expression, space, 1e-15) {
            Ok(found) => assert!(
                (found.value - expected).abs() <= found.error,
                "{expression} = {}",
                found.value
            ),
            Err(error) => assert!(!error.contains("not in"), "{expression}: {error}"),
        }
    }
    for (space, outside) in [
        (UNIT, "norm((volterra * fun(t^-0.4)) ./ fun(t^1.2))"),
        (UNIT, "sum(fun(t^-0.4) .* fun(t^-0.4) .* fun(t^-0.4))"),
        ("l2", "norm((shift(-1) * seq(2^-k)) ./ seq(2^-k))"),
        ("l2", "norm(sign(shift(1) * seq(2^-k)))"),
        ("l2", "norm(sign(cesaro' * seq(2^-k)))"),
        ("l2", "acos(1.001)"),
    ] {
        assert!(claim(outside, space, 1e-15).is_err(), "{outside}");
    }
}

/// The vectors, linear operators and weights of a space that random expressions are made of.
struct Alphabet {
    space: &'static str,
    vectors: &'static [&'static str],
    operators: &'static [&'static str],
}

impl Alphabet {
    fn vector(&self, depth: usize, random: &mut fastrand::Rng) -> String {
        let pick =
            |items: &[&'static str], random: &mut fastrand::Rng| items[random.usize(..items.len())];
        if depth == 0 {
            return pick(self.vectors, random).into();
        }
        let (u, v) = (
            self.vector(depth - 1, random),
            self.vector(random.usize(..depth), random),
        );
        match random.u8(..8) {
            0..3 => format!("({} * {u})", pick(self.operators, random)),
            3 => format!("({u} - {v}/3)"),
            4 => format!("({u} .* {v})"),
            5 => format!("{}({u})", pick(&["abs", "sin", "tanh", "expm1"], random)),
            6 => format!("(abs({u}).^{})", pick(&["1.5", "0.75"], random)),
            _ => format!(
                "project({}, {u})",
                pick(&["ball(0, 0.3)", "box(-0.2, 0.4)"], random)
            ),
        }
    }
}

/// Two tolerances make different cuts, so a note that is too small shows as a disagreement.
#[test]
fn a_value_agrees_with_itself_at_another_tolerance_as_its_notes_say() {
    const CASES: usize = 25;
    let alphabets = [
        Alphabet {
            space: "l2",
            vectors: &[
                "seq(2^-k)",
                "seq(1/k^2)",
                "seq((-1)^k/k^1.5)",
                "seq(k * 0.8^k)",
                "[1, -2, 0.5]",
            ],
            operators: &[
                "shift(1)",
                "(2 * shift(-1))^9",
                "diag(1/k)",
                "cesaro'",
                "every(2)",
            ],
        },
        Alphabet {
            space: "L2[0, 2]",
            vectors: &[
                "fun(exp(-20t))",
                "fun(sin(3t))",
                "fun(t^3/8)",
                "fun(sqrt(t))",
                "fun(abs(t - 0.7))",
            ],
            operators: &[
                "volterra",
                "volterra'",
                "multiply(exp(t))",
                "kernel(t * s)",
                "compose(t/2)",
            ],
        },
    ];
    let mut random = fastrand::Rng::with_seed(23);
    let (mut compared, mut noted) = (0, 0);
    for alphabet in alphabets.iter().flat_map(|alphabet| [alphabet; CASES]) {
        let [u, v] = [2, 1].map(|depth| alphabet.vector(depth, &mut random));
        let expression = [
            format!("norm({u})"),
            format!("sum({u})"),
            format!("dot({u}, {v})"),
        ][random.usize(..3)]
        .clone();
        let [Ok(tight), Ok(loose)] =
            [1e-15, 1e-7].map(|tolerance| claim(&expression, alphabet.space, tolerance))
        else {
            continue;
        };
        assert!(
            (tight.value - loose.value).abs() <= tight.error + loose.error,
            "{expression}: {} ± {}, but {} ± {}",
            tight.value,
            tight.error,
            loose.value,
            loose.error
        );
        compared += 1;
        noted += usize::from(tight.is_noted);
    }
    assert!(
        compared > 3 * CASES / 2 && 8 * noted < compared,
        "{noted} notes on {compared} values"
    );
}
