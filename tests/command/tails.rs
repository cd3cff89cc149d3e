//! Runs in which a part under the tolerance comes to matter, against plain arrays and closed forms.

use super::{Folder, assert_has};
use hilbert_vi::model::Point;
use hilbert_vi::operator::{Linear, Shift, in_place};
use hilbert_vi::run::{Method, Setup, Step};
use hilbert_vi::{Problem, Run, Sequence, Stop, Vector};
use std::ops::ControlFlow;

/// Every start here has underflowed before this index.
const TERMS: usize = 1200;

/// The next value of term k, from k, xₖ and xₖ₊₁.
type NextTerm = fn(f64, f64, f64) -> f64;

/// What `hvi solve` prints after `steps` steps of a method, and the norm in it.
fn solve(space: &str, start: &str, method: &str, steps: usize, status: i32) -> (String, f64) {
    let problem = format!(
        "space = '{space}'\n[stop]\nstep = 0\nmax_iterations = {steps}\n\
         [[case]]\nname = 'a'\nstart = '{start}'\n[[method]]\nlabel = 'r'\n{method}"
    );
    let folder = Folder::with(&problem);
    let output = folder
        .command(&["solve", "p.toml", "--method", "r"])
        .output()
        .unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    let norm = text.lines().find_map(|line| line.strip_prefix("norm: "));
    let norm = norm.unwrap().parse().unwrap();
    (text, norm)
}

fn recur(space: &str, start: &str, next: &str, steps: usize) -> (String, f64) {
    let method = format!("recurrence = 'x_next = {next}'");
    solve(space, start, &method, steps, 1)
}

/// Checks a recurrence against `term(k, xₖ, xₖ₊₁)` on a plain array.
#[track_caller]
fn agrees((start, first): (&str, fn(f64) -> f64), (next, term): (&str, NextTerm), steps: usize) {
    let mut x: Vec<f64> = (1..=TERMS).map(|k| first(k as f64)).collect();
    for _ in 0..steps {
        for i in 0..TERMS - 1 {
            x[i] = term((i + 1) as f64, x[i], x[i + 1]);
        }
    }
    let expected = x.iter().fold(0.0_f64, |norm, v| norm.hypot(*v));
    let (text, norm) = recur("l2", start, next, steps);
    assert!(
        (norm / expected - 1.0).abs() < 1e-11,
        "{next}: {expected}\n{text}"
    );
    assert!(!text.contains("accuracy"), "{text}");
}

fn half(k: f64) -> f64 {
    (-k).exp2()
}

#[test]
fn a_tail_that_is_magnified_is_restored() {
    let unstable: (_, NextTerm) = ("x + 0.5*(tanh(2*x) - x)", |_, x, _| {
        x + 0.5 * ((2.0 * x).tanh() - x)
    });
    agrees(("seq(2^-k)", half), unstable, 300);
    agrees(("seq(exp(-k^2))", |k| (-k * k).exp()), unstable, 400);
    let back: (_, NextTerm) = ("1.99*(shift(-1)*x)", |_, _, next| 1.99 * next);
    agrees(("seq(2^-k)", half), back, 200);
    agrees(
        ("diag(k/(k+1))*seq(2^-k)", |k| k / (k + 1.0) * half(k)),
        back,
        200,
    );
}

#[test]
fn a_tail_that_outlasts_the_head_is_restored() {
    let method = "name = 'gradient-projection'\nstep = 1\n[vi]\noperator = 'diag(1/(k+1))*x'";
    let (text, norm) = solve("l2", "seq(2^-k)", method, 5000, 1);
    assert!((norm / 3.8671135453427e-51 - 1.0).abs() < 1e-11, "{text}");
    assert_has(&text, &["5000 iterations and 5000 evaluations"]);
    agrees(
        ("seq(2^-k)", half),
        ("diag(1 - 0.5*(k < 100))*x", |k, x, _| {
            if k < 100.0 { 0.5 * x } else { x }
        }),
        200,
    );
}

#[test]
fn the_tail_of_a_constant_is_restored() {
    agrees(
        ("0", |_| 0.0),
        ("1.99*(shift(-1)*x) + seq(2^-k)", |k, _, next| {
            1.99 * next + half(k)
        }),
        200,
    );
}

/// xₙ₊₁ = F(xₙ₋₁).
struct Delayed;

impl Method<Point> for Delayed {
    fn name(&self) -> &str {
        "delayed"
    }

    fn start(&self, setup: &Setup<Point>) -> hilbert_vi::Result<Step<Point>> {
        let mut before = setup.start().before(1).scaled(1.0);
        Ok(Step::new(move |_, problem, x, next| {
            problem.vi().operator(&before, next);
            before.clone_from(x);
        }))
    }
}

#[test]
fn a_repeated_run_shows_and_counts_each_step_once() {
    let shift = Shift::left(1);
    let f = in_place(move |x: &Point, out| {
        let Point::Sequence(x) = x else { panic!() };
        *out = shift.image(&**x).unwrap().scaled(1.99).into();
    });
    let previous = Sequence::geometric(1.0, 0.5).unwrap() - Sequence::unit(1).unwrap();
    let point = Sequence::from_fn(half).unwrap();
    let start = hilbert_vi::Start::new(Point::from(point)).previous(previous.into());
    let (problem, mut norms) = (Problem::new().operator(f), Vec::new());
    let outcome = Run::new(
        &problem,
        &Delayed,
        start,
        Stop::new().step(0.0).max_iterations(400),
    )
    .unwrap()
    .observe(|_, x| {
        norms.push(x.norm());
        ControlFlow::Continue(())
    })
    .finish();
    assert_eq!((norms.len(), outcome.counts.evaluations), (400, 400));
    for (n, norm) in (1..).zip(norms) {
        let expected = f64::from(1 + n % 2) * 0.995_f64.powi((n + 1) / 2) / 3_f64.sqrt();
        assert!((norm / expected - 1.0).abs() < 1e-11, "{n}: {norm}");
    }
    assert!(outcome.warnings.is_empty(), "{outcome}");
}

#[test]
fn a_result_that_cannot_be_right_has_a_warning() {
    let (text, _) = recur("l2", "seq(2^-k)", "1.99*(shift(-1)*x)", 1200);
    assert_has(&text, &["accuracy was lost", "cannot be restored"]);
    let (text, _) = recur("L2[0,1]", "fun(exp(-100t))", "x + 0.3*x.*(1 - x)", 300);
    assert_has(&text, &["accuracy was lost", "smaller than its error"]);
}

#[test]
fn ordinary_runs_have_no_warning() {
    for (space, start, next, steps) in [
        ("l2", "seq(2^-k)", "0.5*x", 1200),
        ("l2", "seq(2^-k)", "shift(-1)*x", 1200),
        ("l2", "seq(2^-k)", "max(x - seq(0.01/k), 0)", 50),
        ("L2[0,1]", "fun(exp(-100t))", "0.5*x + 0.3*volterra*x", 100),
        ("L2[0,1]", "fun(exp(-100t))", "0.5*x + fun(t)", 100),
    ] {
        let (text, _) = recur(space, start, next, steps);
        assert!(!text.contains("accuracy"), "{text}");
    }
}

#[test]
fn a_shortfall_ends_a_run_only_if_its_rule_needs_more() {
    struct Spread;
    impl Method<Point> for Spread {
        fn name(&self) -> &str {
            "spread"
        }
        fn start(&self, _: &Setup<Point>) -> hilbert_vi::Result<Step<Point>> {
            Ok(Step::new(|_, _, x, next| {
                let Point::Sequence(x) = x else { panic!() };
                let moved = Shift::right(1).image(&**x).unwrap();
                *next = Sequence::unit(1).unwrap().plus(0.8, &moved).into();
            }))
        }
    }
    // Step 65 drops the term 0.8⁶⁴ = 6.3e-7, and so does each later one.
    let capped = hilbert_vi::space::Precision::new()
        .with_max_terms(64)
        .unwrap();
    let run = |stop: Stop| {
        let start = Point::from(Sequence::zero().with_precision(capped));
        let problem = Problem::new().operator(in_place(|_: &Point, out| {
            *out = Sequence::unit(1).unwrap().into()
        }));
        Run::new(&problem, &Spread, start, stop.max_iterations(70))
            .unwrap()
            .finish()
    };
    let loose = run(Stop::new().residual(1e-3));
    assert_has(
        &loose.to_string(),
        &["iteration-limit", "accuracy was lost"],
    );
    assert_has(
        &run(Stop::new().residual(1e-9)).to_string(),
        &["unresolved after 64"],
    );
}

/// The slope at each zero grows by 45% in a step, until the front is narrower than a float.
#[test]
fn a_front_sharpens_to_a_jump() {
    let folder = crate::Folder::with(
        "space = 'L2[0, 1]'
         stop = { max_iterations = 150, step = 0 }
         case = [{ start = 'fun(sin(7t + 1))' }]
         method = [{ recurrence = 'x_next = x + 0.45 * (x - x.^3)' }]",
    );
    let run = &folder.json(&["compare", "p.toml"], 0)["runs"][0];
    assert!(
        run["iterations"] == 150 && (run["norm"].as_f64().unwrap() - 1.0).abs() < 1e-12,
        "{run}"
    );
}
