//! Work that a limit cuts short, the budget of reports, and vectors that outgrow memory.

use crate::{Folder, assert_has};
use hilbert_vi::file::{Point, ProblemFile};
use hilbert_vi::operator;
use hilbert_vi::run::History;
use hilbert_vi::{Function, Outcome, Problem, Run, Sequence, Status, Stop, Vector};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Far more than a limit may be passed by on a loaded machine, and far less than the work takes.
const LATE: Duration = Duration::from_secs(8);

fn read(text: &str, method: &str) -> ProblemFile {
    ProblemFile::parse(&format!("{text}\nmethod = [{{ {method} }}]")).unwrap()
}

fn start<'a>(file: &ProblemFile, problem: &'a Problem<Point>, stop: Stop) -> Run<'a, Point> {
    let point = file.cases()[0].1.clone();
    Run::new(problem, file.methods()[0].method(), point, stop).unwrap()
}

fn run(file: &ProblemFile, stop: Stop, history: History) -> Outcome<Point> {
    start(file, &file.problem(), stop).history(history).finish()
}

/// Each problem is interrupted from another thread, held to a limit of its own, and held to that
/// of the work around it, at seeded moments of its run.
#[test]
fn a_run_that_is_cut_ends_at_a_whole_iterate_and_harms_no_other() {
    let problems = [
        (
            "space = 'l2'\nvi = { operator = 'x - seq(sin(k)/k^2) - seq(1/k)', lipschitz = 1 }",
            "tseng",
        ),
        (
            "space = 'l2'\nvi = { operator = 'cesaro * x + x - seq((-1)^k/k)', lipschitz = 3, set = 'orthant' }",
            "tseng",
        ),
        (
            "space = 'l2'\nvi = { operator = 'x + sin(x)/2 - seq(1/(k*log(k + 1)))', set = 'ball(0, 1)' }",
            "auto",
        ),
        (
            "space = 'L2[0, 1]'\nvi = { operator = 'x + x.^3 + volterra * x - fun(sin(9*t))', set = 'orthant' }",
            "auto",
        ),
        (
            "space = 'L2[0, 1]'\nvi = { operator = 'x + kernel(exp(-abs(t - s))) * x - fun(t)', lipschitz = 2 }",
            "extragradient",
        ),
        (
            "space = 'R^60'\nvi = { operator = 'x - normal(0, 1)', lipschitz = 1, set = 'level(sum(abs(x)) - 3, sign(x))' }",
            "tseng",
        ),
        (
            "space = 'R^30'\nvi = { operator = 'x + x.^3 - normal(0, 1)', set = 'polyhedron(normal(0, 1, 40, 30), 1)' }",
            "auto",
        ),
    ];
    let rules = || Stop::new().residual(0.0).max_iterations(2);
    let mut cuts = 0;
    for (seed, (text, method)) in (0..).zip(problems) {
        let method = format!("name = '{method}'");
        let clean = read(text, &method);
        let (problem, began) = (clean.problem(), Instant::now());
        let mut iterates = vec![clean.cases()[0].1.point().clone()];
        let expected = start(&clean, &problem, rules())
            .observe(|_, x| {
                iterates.push(x.clone());
                ControlFlow::Continue(())
            })
            .finish();
        let length = began.elapsed();
        let is_iterate = |outcome: &Outcome<Point>| {
            let iterate = &iterates[outcome.counts.iterations];
            outcome.point.distance(iterate) <= 1e-9 * iterate.norm()
        };
        // The caches of this copy are first filled by runs that are cut.
        let file = read(text, &method);
        let mut shares = [0.0; 6]
            .sample(seed)
            .map(|share: f64| share.abs().min(1.0).powi(3));
        shares.sort_by(f64::total_cmp);
        for (turn, share) in shares.into_iter().enumerate() {
            let (moment, flag) = (length.mul_f64(share), Arc::new(AtomicBool::new(false)));
            let limit = moment.as_secs_f64();
            let (outcome, status) = match turn % 3 {
                0 => {
                    let mut outcome = None;
                    let work = || outcome = Some(run(&file, rules(), History::Full));
                    let result = Stop::new().max_seconds(limit).within(work);
                    let outcome = outcome.unwrap();
                    assert!(
                        outcome.status != Status::TimeLimit || result == Err(Status::TimeLimit)
                    );
                    (outcome, Status::TimeLimit)
                }
                1 => std::thread::scope(|scope| {
                    scope.spawn(|| {
                        std::thread::sleep(moment);
                        flag.store(true, Relaxed);
                    });
                    let stop = rules().interrupt(flag.clone());
                    (run(&file, stop, History::Full), Status::Interrupted)
                }),
                _ => (
                    run(&file, rules().max_seconds(limit), History::Off),
                    Status::TimeLimit,
                ),
            };
            assert!(is_iterate(&outcome), "{text}\n{outcome}");
            if outcome.status == status {
                cuts += 1;
                assert_eq!((&outcome.cause, &outcome.error), (&None, &None), "{text}");
            } else {
                assert_eq!(outcome.status, expected.status, "{text}\n{outcome}");
            }
            assert!(!outcome.to_string().contains("NaN"), "{text}\n{outcome}");
            if let Some(residual) = outcome.residual {
                let exact = problem.residual(&outcome.point).unwrap();
                assert!((residual - exact).abs() <= 1e-9 * (1.0 + exact), "{text}");
            }
        }
        let later = run(&file, rules(), History::Off);
        assert_eq!(
            (later.status, later.counts.iterations),
            (expected.status, expected.counts.iterations)
        );
        assert!(is_iterate(&later), "{text}\n{later}");
    }
    assert!(cuts > 0);
}

#[test]
fn growing_sequences_keep_the_limit() {
    for text in [
        "space = 'l2'\nvi = { operator = 'x - seq(sin(k)/k)', set = 'orthant' }",
        "space = 'l2'\nvi.operator = '(identity + shift(1) - shift(-1)) * (x - seq(k^-0.51))'",
        "space = 'l2'\nvi.operator = \"x - (every(2)')^4 * x / 2 - seq(1/k)\"",
    ] {
        let (file, began) = (read(text, "name = 'auto'"), Instant::now());
        let outcome = run(&file, Stop::new().max_seconds(0.02), History::Off);
        assert!(began.elapsed() < LATE, "{text}");
        assert!(
            matches!(outcome.status, Status::TimeLimit | Status::Unresolved),
            "{outcome}"
        );
        assert!(outcome.point.norm().is_finite());
    }
}

#[test]
fn reading_keeps_the_limit() {
    let began = Instant::now();
    let read = || ProblemFile::parse("space = 'l2'\nvi.operator = 'x - seq(mod(k, 1000003)/k^2)'");
    let result = Stop::new().max_seconds(0.02).within(read);
    assert_eq!(result.err(), Some(Status::TimeLimit));
    assert!(began.elapsed() < LATE);
}

/// The flag is set by the closure itself, so the count of its later calls shows how soon it ends.
#[test]
fn a_fit_ends_soon_after_an_interrupt_and_returns_no_vector() {
    for is_sequence in [true, false] {
        let (flag, calls) = (
            Arc::new(AtomicBool::new(false)),
            Arc::new(AtomicUsize::new(0)),
        );
        let (stop, count) = (Stop::new().interrupt(flag.clone()), calls.clone());
        let term = move |k: f64| {
            flag.store(count.fetch_add(1, Relaxed) >= 100, Relaxed);
            (999.0 * k).sin() / (1.0 + k)
        };
        let result = stop.within(|| {
            assert!(if is_sequence {
                Sequence::from_fn(term).is_err()
            } else {
                Function::from_fn(0.0, 1.0, term).is_err()
            });
        });
        assert_eq!(result, Err(Status::Interrupted));
        assert!(calls.load(Relaxed) < 300, "{calls:?}");
    }
}

#[test]
fn a_conversion_that_was_cut_is_not_kept() {
    let series = Sequence::power(1.0).unwrap();
    let wave = Sequence::from_fn(|k| k.sin() / k).unwrap();
    let cut = Stop::new().max_seconds(0.0).within(|| series.inner(&wave));
    assert_eq!(cut, Err(Status::TimeLimit));
    // Clausen's function at 1.
    assert!((series.inner(&wave) - 1.013_959_132_360_768_4).abs() < 1e-13);
}

/// Newton's method and line searches call the operator many times in one step.
#[test]
fn a_slow_operator_is_not_called_after_an_interrupt() {
    let file = read("space = 'R^3'\nvi.operator = 'x'", "name = 'auto'");
    for last in 3..12 {
        let (flag, calls) = (
            Arc::new(AtomicBool::new(false)),
            Arc::new(AtomicUsize::new(0)),
        );
        let (stop, count) = (
            Stop::new().residual(0.0).interrupt(flag.clone()),
            calls.clone(),
        );
        let one = file.cases()[0].1.point().sample(1);
        let slow = operator::in_place(move |x: &Point, out: &mut Point| {
            std::thread::sleep(Duration::from_micros(200));
            flag.store(count.fetch_add(1, Relaxed) + 1 >= last, Relaxed);
            out.combine([(1e3 * (1.0 + x.norm()), x), (-1.0, &one)]);
        });
        let problem = Problem::new().operator(slow);
        assert_eq!(
            start(&file, &problem, stop).finish().status,
            Status::Interrupted
        );
        // One more call measures the last residual.
        assert!(calls.load(Relaxed) <= last + 1, "{calls:?} after {last}");
    }
}

fn sensing(set: &str) -> ProblemFile {
    let text = format!(
        "space = 'R^512'\nsolution = 's'
        let = {{ A = 'normal(0, 1, 256, 512)', s = 'seq(if(k < 21, 1, 0))', D = 'identity - shift(1)' }}
        vi.set = \"{set}\"
        split = {{ space = 'R^256', linear = 'A', set = 'ball(A * s, 0)' }}
        case = [{{ start = 'uniform(0, 1)' }}]"
    );
    read(&text, "name = 'relaxed-cq'")
}

#[test]
fn compressed_sensing_has_the_residuals_of_the_l1_ball() {
    let file = sensing("level(sum(abs(x)) - 20, sign(x))");
    let ball = sensing("l1ball(20)").problem();
    for stop in [Stop::new().distance(0.2), Stop::new()] {
        let outcome = run(&file, stop, History::Off);
        assert_eq!(outcome.status, Status::Converged);
        let exact = ball.residual(&outcome.point).unwrap();
        assert!(
            (outcome.residual.unwrap() - exact).abs() < 1e-12,
            "{outcome}"
        );
    }
}

/// Total variation has kinks that join entries, so its projection takes thousands of cuts.
#[test]
fn a_residual_beyond_the_budget_is_absent() {
    let file = sensing("level(sum(abs(D * x)) - 2, D' * sign(D * x))");
    let [plain, recorded] = [History::Off, History::Full]
        .map(|history| run(&file, Stop::new().max_iterations(20), history));
    assert_eq!(plain.status, Status::IterationLimit);
    assert_eq!((plain.residual, &plain.cause), (None, &None));
    assert_eq!(
        (plain.counts, plain.distance),
        (recorded.counts, recorded.distance)
    );
    assert!(
        recorded
            .history
            .iter()
            .all(|record| record.residual.is_none())
    );
    assert_eq!(recorded.history.len(), 20);
}

#[cfg(target_os = "linux")]
#[test]
fn a_sequence_that_outgrows_memory_ends_the_run_with_its_cause() {
    let folder = Folder::with(
        "space = 'l2'
        vi.operator = \"every(512)' * x + every(2000)' * x\"
        case = [{ start = 'seq(k^-4)' }]",
    );
    let script = "ulimit -v 250000 && exec \"$0\" solve p.toml";
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_hvi")])
        .current_dir(folder.0.path())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_has(
        &String::from_utf8(output.stdout).unwrap(),
        &["failed", "not enough memory for a sequence"],
    );
}
