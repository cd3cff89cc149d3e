//! What a user's own operators, sets and resolvents declare: failures, derivatives and structure.

use hilbert_vi::method::step::{Corrector, StepSize};
use hilbert_vi::method::{Tseng, by_name, catalogue};
use hilbert_vi::ndarray::{Array1, array};
use hilbert_vi::operator::{
    Affine, Derivative, Diagonal, Identity, Linear, Operator, compose, estimate_norm, fallible,
    fallible_linear, scale, sum, transpose, with_derivative,
};
use hilbert_vi::penalty::{Distance, L1Norm, Resolvent};
use hilbert_vi::run::{History, Method, Phase, Setup, Step};
use hilbert_vi::set::{Ball, BoxSet, Constraints, HalfSpace, Intersection, LevelSet, Set};
use hilbert_vi::{
    Auto, Condition, Error, Outcome, Problem, Result, Run, Selection, Sequence, Status, Stop,
    Vector, check, solve,
};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

type X = [f64; 2];

/// A user's own error, with the number of the call that made it.
#[derive(Debug, PartialEq)]
struct Broken(usize);

impl std::fmt::Display for Broken {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "call {} broke", self.0)
    }
}

impl std::error::Error for Broken {}

/// Counts calls, and fails from the one with a given number on.
#[derive(Clone)]
struct Fuse {
    calls: Arc<AtomicUsize>,
    first_failure: usize,
    error: fn(usize) -> Error,
}

impl Fuse {
    fn new(first_failure: usize) -> Self {
        Self {
            calls: Arc::default(),
            first_failure,
            error: |call| Error::custom(Broken(call)),
        }
    }

    fn pass<T>(&self, value: T) -> Result<T> {
        let call = self.calls.fetch_add(1, Relaxed) + 1;
        if call < self.first_failure {
            Ok(value)
        } else {
            Err((self.error)(call))
        }
    }

    fn calls(&self) -> usize {
        self.calls.load(Relaxed)
    }

    fn map(&self, map: fn(&X) -> X) -> impl Operator<X> + use<> {
        let fuse = self.clone();
        fallible(move |x: &X| fuse.pass(map(x)))
    }

    fn identity(&self) -> impl Linear<X> + use<> {
        let (a, b) = (self.clone(), self.clone());
        fallible_linear(move |x: &X| a.pass(*x), move |y: &X| b.pass(*y))
    }
}

/// The projection on the square [−1, 1]².
impl Set<X> for Fuse {
    fn project(&self, x: &mut X) -> Result<()> {
        self.pass(x.map(|v| v.clamp(-1.0, 1.0)))
            .map(|nearest| *x = nearest)
    }
}

/// The resolvent of the identity.
impl Resolvent<X> for Fuse {
    fn resolve(&self, lambda: f64, x: &mut X) -> Result<()> {
        self.pass(x.scaled(1.0 / (1.0 + lambda)))
            .map(|image| *x = image)
    }
}

fn monotone(x: &X) -> X {
    [x[0] + x[1] + 0.1 * x[0].sin() - 3.0, x[1] - x[0] + 0.5]
}

fn halfway(x: &X) -> X {
    [0.5 * x[0] + 0.1, 0.5 * x[1].sin()]
}

fn square() -> BoxSet<X> {
    BoxSet::new(-1.0, 1.0).unwrap()
}

fn disc(x: &X) -> f64 {
    x.inner(x) - 1.0
}

type Statement = fn(&Fuse) -> Problem<X>;

fn plain() -> Problem<X> {
    Problem::new().operator(monotone)
}

/// Problems in which one operator fails, by words that the cause must hold.
const OPERATORS: [(&str, Statement); 6] = [
    ("the operator F", |fuse| {
        Problem::new().operator(fuse.map(monotone)).set(square())
    }),
    ("the fixed-point map", |fuse| {
        plain().split(Identity, Condition::fixed_point(fuse.map(halfway)))
    }),
    ("the operator in H₂", |fuse| {
        plain().split(Identity, Condition::solves(fuse.map(monotone), square()))
    }),
    ("", |fuse| {
        plain().select(Selection::contraction(fuse.map(halfway)))
    }),
    ("", |fuse| {
        plain().select(Selection::operator(fuse.map(monotone)))
    }),
    ("", |fuse| {
        Problem::new().set(LevelSet::new(disc, fuse.map(|x| x.scaled(2.0))))
    }),
];

/// The same for the other parts, and for parts inside wrappers.
const OTHERS: [(&str, Statement); 9] = [
    ("the set C", |fuse| plain().set(fuse.clone())),
    ("the set Q", |fuse| {
        Problem::new().split([[1.0, 2.0], [0.0, 1.0]], Condition::in_set(fuse.clone()))
    }),
    ("the resolvent", |fuse| plain().resolvent(fuse.clone())),
    ("the resolvent", |fuse| {
        plain()
            .set(square())
            .penalty(Distance::new(fuse.clone(), 1.0).unwrap())
    }),
    (" A", |fuse| {
        Problem::new().split(fuse.identity(), Condition::in_set(square()))
    }),
    ("the operator F", |fuse| {
        let twice = sum(
            scale(0.5, fuse.identity()),
            transpose(Arc::new(fuse.identity())),
        );
        Problem::new().operator(Affine::new(compose(twice, fuse.identity()), [1.0, 2.0]))
    }),
    ("the set C", |fuse| {
        let fuse = fuse.clone();
        plain().set(LevelSet::fallible(
            move |x| fuse.pass(disc(x)),
            |x: &X| x.scaled(2.0),
        ))
    }),
    ("the set C", |fuse| {
        plain().set(Intersection::new(
            LevelSet::new(disc, fuse.map(|x| x.scaled(2.0))),
            square(),
        ))
    }),
    ("the operator F", |fuse| {
        let shared: Arc<dyn Operator<X>> = Arc::new(fuse.map(|x| *x));
        Problem::new().operator(with_derivative(shared, |_, d| *d))
    }),
];

fn methods() -> Vec<Box<dyn Method<X>>> {
    let published = catalogue()
        .iter()
        .map(|entry| by_name(entry.id(), &[]).unwrap());
    published.chain([Box::new(Auto::default()) as _]).collect()
}

/// The outcome of a short run, unless the method does not treat the problem. Its point must be the
/// last one that an observer saw. The default solver may return an earlier, better one.
fn race(problem: &Problem<X>, method: &dyn Method<X>, history: History) -> Option<Outcome<X>> {
    let mut last = [3.0, -2.0];
    let run = match Run::new(problem, method, last, Stop::new().max_iterations(6)) {
        Err(Error::Unsupported { .. }) => return None,
        run => run.unwrap_or_else(|error| panic!("{}: {error}", method.name())),
    };
    let remember = |_, x: &X| {
        last = *x;
        ControlFlow::Continue(())
    };
    let outcome = run.history(history).observe(remember).finish();
    assert!(
        (outcome.point == last || method.name() == "auto") && outcome.point.norm().is_finite(),
        "{}: {outcome}",
        method.name()
    );
    Some(outcome)
}

/// Numbers of calls at which to fail: each early one, and a sample up to the last.
fn places(calls: usize) -> impl Iterator<Item = usize> {
    (1..=calls).filter(move |&k| k <= 12 || k + 12 > calls || k % (calls / 16 + 1) == 0)
}

#[test]
fn an_own_error_at_any_call_ends_every_method_at_once() {
    for (case, (words, state)) in OPERATORS.into_iter().chain(OTHERS).enumerate() {
        let mut failures = 0;
        for method in methods() {
            for history in [History::Off, History::Full] {
                let sound = Fuse::new(usize::MAX);
                if race(&state(&sound), &*method, history).is_none() {
                    continue;
                }
                for call in places(sound.calls()) {
                    let fuse = Fuse::new(call);
                    let outcome = race(&state(&fuse), &*method, history).unwrap();
                    let context = format!("case {case}, {}, call {call}: {outcome}", method.name());
                    assert_eq!(
                        (outcome.status, fuse.calls()),
                        (Status::Failed, call),
                        "{context}"
                    );
                    assert_eq!(
                        outcome.error.unwrap().downcast_ref(),
                        Some(&Broken(call)),
                        "{context}"
                    );
                    let cause = outcome.cause.unwrap();
                    assert!(
                        cause.contains(words) && cause.ends_with(&format!("call {call} broke")),
                        "{context}"
                    );
                    failures += 1;
                }
            }
        }
        assert!(failures > 10, "case {case}");
    }
}

/// The error of a sequence that is not in ℓ².
fn outside(_call: usize) -> Error {
    static ERROR: std::sync::OnceLock<Error> = std::sync::OnceLock::new();
    ERROR
        .get_or_init(|| Sequence::power(0.5).unwrap_err())
        .clone()
}

#[test]
fn a_value_outside_the_space_is_the_cause_under_every_method() {
    for (case, (_, state)) in OPERATORS.into_iter().enumerate() {
        let mut failures = 0;
        for method in methods() {
            let sound = Fuse::new(usize::MAX);
            if race(&state(&sound), &*method, History::Off).is_none() {
                continue;
            }
            for call in places(sound.calls()) {
                let fuse = Fuse {
                    error: outside,
                    ..Fuse::new(call)
                };
                let outcome = race(&state(&fuse), &*method, History::Off).unwrap();
                let report = outcome.to_string();
                let context = format!("case {case}, {}, call {call}: {report}", method.name());
                assert!(
                    outcome.status != Status::Diverged && !report.contains("not finite"),
                    "{context}"
                );
                if outcome.status == Status::Failed {
                    assert_eq!(outcome.error, Some(outside(0)), "{context}");
                    failures += 1;
                }
                // Only a run that had no need of the failed values may be silent about them.
                assert!(
                    report.contains("not in ℓ²") || outcome.residual.is_some(),
                    "{context}"
                );
            }
        }
        assert!(failures > 0, "case {case}");
    }
}

#[test]
fn a_square_root_that_leaves_l2_is_named() {
    let b = Sequence::power(1.0).unwrap();
    let f = fallible(move |x: &Sequence| b.map_with(&[x], |b, x| x[0].abs().sqrt() + x[0] - b));
    let problem = Problem::new().operator(f);
    let run = Run::new(&problem, &Tseng::default(), Sequence::zero(), Stop::new());
    let outcome = run.unwrap().finish();
    assert_eq!(outcome.status, Status::Failed, "{outcome}");
    assert!(matches!(outcome.error, Some(Error::NotInSpace { .. })));
    assert!(
        outcome
            .cause
            .unwrap()
            .contains("the value of the operator F is not in ℓ²")
    );
    assert_eq!(outcome.point.norm(), 0.0);
}

/// Tseng's method, with a line search from a step that is far too long.
struct Backtracking;

impl Method<X> for Backtracking {
    fn name(&self) -> &str {
        "backtracking"
    }

    fn start(&self, _: &Setup<X>) -> Result<Step<X>> {
        let mut corrector = Corrector::new(StepSize::backtracking(100.0, 0.5, 0.5));
        Ok(Step::new(move |n, problem, x, next| {
            corrector.tseng(n, problem.vi(), x, next)
        }))
    }
}

#[test]
fn a_trial_step_outside_the_domain_backs_off_as_it_does_from_nan() {
    let logarithm = |x: &X| x.map(|v| if v > 0.0 { v.ln() + 3.0 } else { f64::NAN });
    for method in [&Backtracking as &dyn Method<X>, &Auto::default()] {
        let run = |problem| {
            Run::new(&problem, method, [5.0, 2.0], Stop::new())
                .unwrap()
                .finish()
        };
        let expected = run(Problem::new().operator(logarithm));
        assert!(
            expected.point.distance(&[(-3.0_f64).exp(); 2]) < 1e-8,
            "{expected}"
        );
        for error in [outside(0), Error::not_finite("the logarithm")] {
            let refusals = Arc::new(AtomicUsize::new(0));
            let count = refusals.clone();
            let outcome = run(Problem::new().operator(fallible(move |x: &X| {
                if x.iter().all(|&v| v > 0.0) {
                    return Ok(logarithm(x));
                }
                count.fetch_add(1, Relaxed);
                Err(error.clone())
            })));
            assert!(refusals.load(Relaxed) > 0, "{}", method.name());
            assert_eq!(
                (outcome.status, outcome.point),
                (Status::Converged, expected.point)
            );
            assert!(outcome.error.is_none() && outcome.warnings == expected.warnings);
        }
    }
}

#[test]
fn a_line_search_that_finds_no_value_tells_why() {
    let f = fallible(|x: &X| {
        if *x == [1.0; 2] {
            Ok(*x)
        } else {
            Err(outside(0))
        }
    });
    let problem = Problem::new().operator(f);
    for method in [&Backtracking as &dyn Method<X>, &Auto::default()] {
        let outcome = Run::new(&problem, method, [1.0; 2], Stop::new())
            .unwrap()
            .finish();
        assert_eq!(outcome.error, Some(outside(0)), "{outcome}");
        assert!(outcome.cause.unwrap().contains("not in ℓ²"));
    }
}

#[test]
fn several_split_conditions_pass_an_error_on() {
    for call in 1..30 {
        let fuse = Fuse::new(call);
        let problem = Problem::new()
            .split(fuse.identity(), Condition::in_set(fuse.clone()))
            .and_split(fuse.identity(), Condition::fixed_point(fuse.map(halfway)));
        let outcome = solve(&problem, [3.0, -2.0]).unwrap();
        assert_eq!(outcome.error.unwrap().downcast_ref(), Some(&Broken(call)));
        assert_eq!(fuse.calls(), call);
    }
}

#[test]
fn checkers_residuals_and_estimates_return_an_own_error() {
    type Use<'a> = &'a dyn Fn(&Fuse) -> Option<Error>;
    let points = check::samples(&[0.0; 2], 4, 1);
    let gradient = |fuse: &Fuse| LevelSet::new(disc, fuse.map(|x| x.scaled(2.0)));
    let uses: [Use; 8] = [
        &|fuse| check::monotone(&fuse.map(monotone), &points).err(),
        &|fuse| check::pseudomonotone(&fuse.map(monotone), &points).err(),
        &|fuse| check::adjoint(&fuse.identity(), &points, &points).err(),
        &|fuse| check::projection(fuse, &points).err(),
        &|fuse| check::resolvent(fuse, &points).err(),
        &|fuse| check::subgradient(&gradient(fuse), &points).err(),
        &|fuse| estimate_norm(&fuse.identity(), &[0.0; 2]).err(),
        &|fuse| {
            Problem::new()
                .operator(fuse.map(monotone))
                .residual(&[0.0; 2])
                .err()
        },
    ];
    for (case, error_of) in uses.iter().enumerate() {
        for call in [1, 2] {
            let fuse = Fuse::new(call);
            let error = error_of(&fuse).unwrap();
            assert_eq!(
                (error.downcast_ref(), fuse.calls()),
                (Some(&Broken(call)), call),
                "case {case}"
            );
        }
    }
    let f = Fuse::new(2).map(monotone);
    let point = check::against_monotonicity(&f, &[1.0; 2]).unwrap();
    assert!(check::monotone(&f, &[[1.0; 2], point]).is_err());
}

#[test]
fn an_own_error_is_shared_by_its_clones() {
    fn is_portable<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>(_: &T) {}
    let error = Error::custom(Broken(1));
    is_portable(&error);
    assert!(error == error.clone() && error != Error::custom(Broken(1)));
    assert_eq!(error.to_string(), "call 1 broke");
    assert!(error.downcast_ref::<std::fmt::Error>().is_none());

    let (f, mut out) = (fallible(|_: &X| Err(Broken(7))), [0.0; 2]);
    assert_eq!(
        f.try_apply(&[0.0; 2], &mut out).unwrap_err().downcast_ref(),
        Some(&Broken(7))
    );
    f.apply(&[0.0; 2], &mut out);
    assert!(out.iter().all(|v| v.is_nan()));
}

/// An operator that is too badly conditioned for sweeps, so that Newton's method takes over.
fn stiff(x: &X) -> X {
    [
        1e-6 * (x[0].powi(3) + x[0] - 2.0),
        x[1].powi(3) + x[1] - 10.0,
    ]
}

fn stiff_derivative(x: &X, d: &X) -> X {
    [
        1e-6 * (3.0 * x[0] * x[0] + 1.0) * d[0],
        (3.0 * x[1] * x[1] + 1.0) * d[1],
    ]
}

/// The default solver's outcome, and whether it took a Newton step.
fn solve_stiff(problem: &Problem<X>) -> (Outcome<X>, bool) {
    let run = Run::new(problem, &Auto::default(), [9.0, 9.0], Stop::new()).unwrap();
    let outcome = run.history(History::Full).finish();
    let has_newton = outcome
        .history
        .iter()
        .any(|record| record.phase == Some(Phase::Newton));
    (outcome, has_newton)
}

#[test]
fn newton_steps_use_a_given_derivative() {
    let fuse = Fuse::new(usize::MAX);
    let counter = fuse.clone();
    let f = with_derivative(stiff, move |x, d| {
        counter.pass(stiff_derivative(x, d)).unwrap()
    });
    let (outcome, has_newton) = solve_stiff(&Problem::new().operator(f));
    assert!(has_newton && fuse.calls() > 0, "{outcome}");
    assert!(outcome.point.distance(&[1.0, 2.0]) < 1e-7, "{outcome}");
}

#[test]
fn a_derivative_that_fails_ends_the_run_or_gives_way_to_differences() {
    struct Stiff(Fuse);
    impl Operator<X> for Stiff {
        fn apply(&self, x: &X, out: &mut X) {
            *out = stiff(x);
        }
        fn try_derivative(&self, x: &X, d: &X, out: &mut X) -> Result<Derivative> {
            *out = self.0.pass(stiff_derivative(x, d))?;
            Ok(Derivative::Local)
        }
    }
    let fuse = Fuse::new(2);
    let (outcome, _) = solve_stiff(&Problem::new().operator(Stiff(fuse.clone())));
    assert!(
        outcome
            .cause
            .unwrap()
            .contains("the derivative of the operator F failed")
    );
    assert_eq!((outcome.status, fuse.calls()), (Status::Failed, 2));

    let fuse = Fuse {
        error: outside,
        ..Fuse::new(1)
    };
    let (outcome, has_newton) = solve_stiff(&Problem::new().operator(Stiff(fuse)));
    assert!(
        has_newton && outcome.point.distance(&[1.0, 2.0]) < 1e-7,
        "{outcome}"
    );
}

/// A set that declares these constraints, and takes its projection from another.
struct Declared<C>(C, Constraints);

impl<C: Set<X>> Set<X> for Declared<C> {
    fn project(&self, x: &mut X) -> Result<()> {
        self.0.project(x)
    }

    fn constraints(&self, _: &X) -> Option<Constraints> {
        Some(self.1.clone())
    }
}

fn free(len: usize) -> Constraints {
    Constraints::bounds(vec![f64::NEG_INFINITY; len], vec![f64::INFINITY; len]).unwrap()
}

#[test]
fn declared_rows_give_newton_steps_and_exact_intersections() {
    let half = || HalfSpace::new([1.0, 1.0], 10.0).unwrap();
    let rows = |len| free(len).at_most([(0, 1.0), (len - 1, 1.0)], 10.0).unwrap();
    let on = |set| solve_stiff(&Problem::new().operator(stiff).set(set));
    let (outcome, has_newton) = on(Declared(half(), rows(2)));
    assert!(
        has_newton && outcome.point.distance(&[1.0, 2.0]) < 1e-7,
        "{outcome}"
    );
    assert!(!on(Declared(half(), rows(3))).1);

    // The line x₁ = 1e-3·x₀ meets x₁ ≤ 0 at too small an angle for alternating projections.
    let line = free(2).equal_to([(0, 1e-3), (1, -1.0)], 0.0).unwrap();
    let fuse = Fuse::new(1);
    let ray = Intersection::new(
        Declared(fuse.clone(), line),
        HalfSpace::new([0.0, 1.0], 0.0).unwrap(),
    );
    assert!(ray.projection(&[5.0, 1.0]).unwrap().norm() < 1e-12 && fuse.calls() == 0);

    let wrong = Intersection::new(Declared(half(), rows(3)), square());
    assert_eq!(wrong.projection(&[5.0, 0.5]), Ok([1.0, 0.5]));
}

#[test]
fn constraints_that_make_no_sense_are_errors() {
    let infinite = f64::INFINITY;
    assert!(matches!(
        Constraints::bounds([0.0], [1.0, 2.0]),
        Err(Error::Mismatch { .. })
    ));
    assert!(matches!(
        Constraints::bounds([f64::NAN], [1.0]),
        Err(Error::NotFinite { .. })
    ));
    assert!(matches!(
        Constraints::bounds([2.0], [1.0]),
        Err(Error::EmptySet { .. })
    ));
    assert!(matches!(
        Constraints::bounds([infinite], [infinite]),
        Err(Error::EmptySet { .. })
    ));
    assert!(matches!(
        free(2).at_most([(2, 1.0)], 0.0),
        Err(Error::Mismatch { .. })
    ));
    assert!(matches!(
        free(2).at_most([(0, infinite)], 0.0),
        Err(Error::Invalid { .. })
    ));
    assert!(matches!(
        free(2).equal_to([(0, 1.0)], f64::NAN),
        Err(Error::Invalid { .. })
    ));
    assert!(matches!(
        free(2).equal_to([(0, 1.0), (0, -1.0)], 1.0),
        Err(Error::EmptySet { .. })
    ));
}

/// A user's wrapper, which forwards the declarations and counts projections.
struct Wrapped<T>(T, Fuse);

impl<C: Set<X>> Set<X> for Wrapped<C> {
    fn project(&self, x: &mut X) -> Result<()> {
        self.1.pass(())?;
        self.0.project(x)
    }

    fn is_box(&self) -> bool {
        self.0.is_box()
    }

    fn entry_bounds(&self, index: usize) -> Option<(f64, f64)> {
        self.0.entry_bounds(index)
    }
}

impl<B: Resolvent<X>> Resolvent<X> for Wrapped<B> {
    fn resolve(&self, lambda: f64, x: &mut X) -> Result<()> {
        self.1.pass(())?;
        self.0.resolve(lambda, x)
    }

    fn is_separable(&self) -> bool {
        self.0.is_separable()
    }
}

#[test]
fn a_wrapped_box_and_a_wrapped_1_norm_keep_their_exact_resolvent() {
    let shared: Arc<dyn Set<X>> = Arc::new(square());
    let bases = [
        Problem::new().set(square()),
        Problem::new().set(Arc::new(square())),
        Problem::new().set(shared.clone()),
        Problem::new().set(Wrapped(shared, Fuse::new(usize::MAX))),
        Problem::new().set(Intersection::new(square(), BoxSet::new(-2.0, 2.0).unwrap())),
    ];
    for base in bases {
        let fuse = Fuse::new(usize::MAX);
        let norm: Arc<dyn Resolvent<X>> =
            Arc::new(Wrapped(L1Norm::new(0.25).unwrap(), fuse.clone()));
        // One application of each resolvent takes (1, 0.5) to (0.75, 0.25).
        let residual = base.penalty(norm).residual(&[1.0, 0.5]).unwrap();
        assert_eq!((residual, fuse.calls()), ([0.25, 0.25].norm(), 1));
    }
    assert!((square(), square()).is_box());
    assert!(!(square(), Ball::<X>::about_zero(1.0).unwrap()).is_box());
}

#[test]
fn the_bounds_of_a_box_are_enough_for_newton_steps() {
    let set = Wrapped(
        BoxSet::new([0.0, 0.0], [9.0, 1.5]).unwrap(),
        Fuse::new(usize::MAX),
    );
    let (outcome, has_newton) = solve_stiff(&Problem::new().operator(stiff).set(set));
    assert!(
        has_newton && outcome.point.distance(&[1.0, 1.5]) < 1e-7,
        "{outcome}"
    );
}

#[test]
fn a_wrapped_diagonal_keeps_its_one_pass_step() {
    let shared: Arc<dyn Linear<Array1<f64>>> = Arc::new(Diagonal::new(array![2.0, 3.0]));
    let f = Affine::new(Arc::new(shared), array![1.0, -1.0]);
    let mut out = array![10.0, 20.0];
    assert!(f.blend_into(&array![1.0, 2.0], [0.5, 1.0, 2.0], &mut out));
    assert_eq!(out, array![12.0, 22.0]);
    assert!(!f.blend_into(&array![1.0], [0.5, 1.0, 2.0], &mut out));
}
