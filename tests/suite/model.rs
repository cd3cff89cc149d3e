//! Problems that a program builds with no text, beside the same problems from files.

use hilbert_vi::file::{ProblemFile, Reader};
use hilbert_vi::method::{Owolabi, Tseng};
use hilbert_vi::model::*;
use hilbert_vi::operator::{Kernel, Linear};
use hilbert_vi::run::Method;
use hilbert_vi::{
    Condition, Error, Function, Problem, Run, Selection, Sequence, Start, Stop, Vector,
};

const L2: Space = Space::Sequences;
const UNIT: Space = Space::Functions(0.0, 1.0);

fn after(
    steps: usize,
    problem: &Problem<Point>,
    method: &dyn Method<Point>,
    start: &Start<Point>,
) -> Point {
    let stop = Stop::new().residual(0.0).max_iterations(steps);
    Run::new(problem, method, start.clone(), stop)
        .unwrap()
        .finish()
        .point
}

/// The two problems have the same iterates, to the last bit, and those move.
fn assert_same_iterates(
    built: &Problem<Point>,
    start: &Start<Point>,
    file: &ProblemFile,
    method: &dyn Method<Point>,
) {
    for steps in [1, 2, 8] {
        let ours = after(steps, built, method, start);
        let theirs = after(steps, &file.problem(), method, &file.cases()[0].1);
        assert_eq!(ours.values(30), theirs.values(30));
        assert_eq!(ours.norm(), theirs.norm());
        assert!(ours.distance(start.point()) > 1e-3);
    }
}

fn number(expression: &str, space: &str) -> f64 {
    match Reader::new().evaluate(expression, space).unwrap().value {
        Value::Number(number) => number,
        other => panic!("{expression} is {other}"),
    }
}

#[test]
fn example_5_2_is_built_without_text() -> hilbert_vi::Result<()> {
    let mut model = Model::new(L2);
    let half = model.operator(x() / 2, L2)?;
    let problem = Problem::new()
        .operator(model.operator((norm(x()) + 1.0 / (norm(x()) + 1)) * x(), L2)?)
        .set(model.set(ball(seq(1.0 / k()), 3), L2)?)
        .split(
            model.linear(shift(1) * diag(1.0 / k()), L2)?,
            Condition::fixed_point(half.clone()),
        )
        .select(Selection::contraction(half));
    let mut geometric =
        |first: f64, base: f64| model.point(seq(first / Expression::from(base).pow(k())), L2);
    let start = Start::new(geometric(4.0, 2.0)?).previous(geometric(9.0, 3.0)?);
    let file = ProblemFile::read("examples/problems/owolabi-5-2.toml").unwrap();
    assert_same_iterates(&problem, &start, &file, &Owolabi::default());
    let run = Run::new(&problem, &Owolabi::default(), start, Stop::new().step(0.01))?;
    assert_eq!(run.finish().counts.iterations, 23);
    Ok(())
}

#[test]
fn a_problem_with_a_kernel_is_built_without_text() -> hilbert_vi::Result<()> {
    let mut model = Model::new(UNIT);
    let f = x() - kernel(0.29 * t() * s() * (t() + s()).exp()) * x().cos() - fun(t());
    let problem = Problem::new()
        .operator(model.operator(f, UNIT)?)
        .set(model.set(between(0, 1), UNIT)?);
    let file = ProblemFile::parse(
        "space = 'L2[0, 1]'
         vi = { operator = 'x - kernel(0.29*t*s*exp(t + s)) * cos(x) - fun(t)', set = 'box(0, 1)' }",
    );
    assert_same_iterates(
        &problem,
        &Start::new(UNIT.zero()?),
        &file.unwrap(),
        &Tseng::default(),
    );
    Ok(())
}

#[test]
fn a_product_problem_is_built_without_text() -> hilbert_vi::Result<()> {
    let both = Space::product(&[Space::Euclidean(2), L2]);
    let mut model = Model::new(both);
    let a = model.define("A", [[2, 1], [-1, 2]])?;
    let f = join([a * part(1) - [1, 2], part(2) - seq(1.0 / k())]);
    let problem = Problem::new()
        .operator(model.operator(f, both)?)
        .set(model.set(blocks([orthant(), ball(0, 1)]), both)?);
    let file = ProblemFile::parse(
        "space = ['R^2', 'l2']
         vi.operator = 'join([[2, 1], [-1, 2]] * part(1) * x - [1, 2], part(2) * x - seq(1/k))'
         vi.set = 'blocks(orthant, ball(0, 1))'",
    );
    assert_same_iterates(
        &problem,
        &Start::new(both.zero()?),
        &file.unwrap(),
        &Tseng::default(),
    );
    Ok(())
}

fn value_at_start(
    space: &str,
    start: &str,
    operator: &str,
) -> Result<Vec<(f64, f64)>, hilbert_vi::file::Error> {
    let file = ProblemFile::parse(&format!(
        "space = {space}
         let = {{ A = [[2, 1], [0, 3]], b = [1, 5] }}
         vi.operator = '{operator}'
         case = [{{ start = '{start}' }}]"
    ))?;
    let step =
        hilbert_vi::method::by_name("gradient-projection", &[("step", 0.125.into())]).unwrap();
    Ok(after(1, &file.problem(), &*step, &file.cases()[0].1).values(4))
}

#[test]
fn a_linear_operator_in_a_sum_stands_for_its_product_with_x() {
    let product = ("['R^2', 'R^2']", "join([1, 2], [3, 7])");
    let plane = ("'R^2'", "[1, 2]");
    for ((space, start), short, long) in [
        (plane, "A - b", "A * x - b"),
        (plane, "b - A", "b - A * x"),
        (plane, "x + A", "x + A * x"),
        (plane, "A + identity - 1", "(A + identity) * x - 1"),
        (plane, "2 * (A - b) + A^2", "2 * (A * x - b) + A^2 * x"),
        (plane, "A * (A - b)", "A * (A * x - b)"),
        (
            plane,
            "norm(A - b) * identity - b",
            "norm(A * x - b) * x - b",
        ),
        (
            plane,
            "concat([[1, 4]] - 1, sum(A))",
            "concat([[1, 4]] * x - 1, sum(A * x))",
        ),
        (
            ("'l2'", "seq(1/k)"),
            "shift(1) - b + identity",
            "shift(1) * x - b + x",
        ),
        (
            ("'L2[0, 1]'", "fun(t)"),
            "volterra - fun(t)",
            "volterra * x - fun(t)",
        ),
        (
            product,
            "join(A * part(1) - b, -part(1))",
            "join(A * part(1) * x - b, -part(1) * x)",
        ),
        (product, "sum(part(2)) * x", "sum(part(2) * x) * x"),
        (product, "dot(part(1), b) * x", "dot(part(1) * x, b) * x"),
        (
            product,
            "join(sin(part(2)), part(1).^3)",
            "join(sin(part(2) * x), (part(1) * x).^3)",
        ),
        (product, "part(2)[2] * x", "(part(2) * x)[2] * x"),
    ] {
        let [short_value, long_value] =
            [short, long].map(|f| value_at_start(space, start, f).unwrap());
        assert_eq!(short_value, long_value, "{short}");
    }
    for refused in ["x - ones(2)", "eye(3) - b"] {
        assert!(
            value_at_start(plane.0, plane.1, refused).is_err(),
            "{refused}"
        );
    }
    let recurrence = "space = 'R^2'\nmethod = [{ recurrence = 'x_next = x - identity' }]";
    assert!(ProblemFile::parse(recurrence).is_err());
}

#[test]
fn constants_beyond_the_range_of_floats_cancel() {
    let decay = ((1.0 - (-2.0_f64).exp()) / 2.0).sqrt();
    for (expression, space, expected) in [
        ("norm(fun(exp(800 - t)/exp(800)))", "L2[0, 1]", decay),
        ("norm(fun(exp(-800 - t)/exp(-800)))", "L2[0, 1]", decay),
        ("norm(exp(800 - fun(t))/exp(800))", "L2[0, 1]", decay),
        (
            "norm(fun(exp(800 - t)/(2 * exp(800))))",
            "L2[0, 1]",
            decay / 2.0,
        ),
        (
            "norm(seq(exp(800 - k)/exp(800)))",
            "l2",
            (2.0_f64.exp() - 1.0).powf(-0.5),
        ),
        ("norm(seq(exp(800 - k)/exp(800)))", "R^1", (-1.0_f64).exp()),
        ("exp(800)/exp(799)", "l2", std::f64::consts::E),
        ("200!/199!", "l2", 200.0),
        ("10^400 * 0.1^399", "l2", 10.0),
        ("log(exp(800) * exp(800))", "l2", 1600.0),
        ("exp(900) <= exp(800)", "l2", 0.0),
        ("1/exp(800)", "l2", 0.0),
    ] {
        let found = number(expression, space);
        assert!(
            (found - expected).abs() <= 1e-11 * expected,
            "{expression} = {found}"
        );
    }
    for unknown in ["exp(800)", "sin(exp(800))", "exp(800) + 1 - exp(800)"] {
        assert!(Reader::new().evaluate(unknown, "l2").is_err(), "{unknown}");
    }
}

#[test]
fn a_formula_in_rust_keeps_what_that_of_a_file_does() -> hilbert_vi::Result<()> {
    let (k, t, s) = (Formula::k(), Formula::t(), Formula::s());
    let decay = Function::from_formula(0.0, 1.0, &((800.0 - &t).exp() / Formula::from(800).exp()))?;
    assert!((decay.norm() - 0.657_519_853_982_9).abs() < 1e-12);
    let step = Function::from_formula(0.0, 1.0, &(&t - 0.3).abs().less(1e-9))?;
    assert!((step.integral() / 2e-9 - 1.0).abs() < 1e-6);
    let late = Sequence::from_formula(&k.greater(1e8).choose(1.0 / &k, 0))?;
    assert_eq!(late.norm(), number("norm(seq(if(k > 1e8, 1/k, 0)))", "l2"));
    assert!((late.norm() / 1e-4 - 1.0).abs() < 1e-8);
    let abel = Kernel::from_formula(0.0, 1.0, &(&t - &s).abs().pow(-0.5))?;
    assert!(
        (abel.image(&Function::constant(0.0, 1.0, 1.0)?)?.integral() - 8.0 / 3.0).abs() < 1e-12
    );
    assert!(Sequence::from_formula(&s).is_err());
    assert!(matches!(
        Sequence::from_formula(&k.pow(-0.5)),
        Err(Error::NotInSpace { .. })
    ));
    Ok(())
}

#[test]
fn a_value_outside_the_space_is_named_as_such() {
    let file =
        ProblemFile::parse("space = 'l2'\nvi.operator = 'sqrt(abs(x)) + x - seq(1/k)'").unwrap();
    let problem = file.problem();
    let run = Run::new(&problem, &Tseng::default(), L2.zero().unwrap(), Stop::new());
    let outcome = run.unwrap().finish();
    assert!(
        matches!(outcome.error, Some(Error::NotInSpace { .. })),
        "{outcome}"
    );
    assert!(
        outcome.to_string().contains("not in ℓ²") && !outcome.to_string().contains("not finite"),
        "{outcome}"
    );
}

#[test]
fn expressions_have_types_and_mistakes_have_causes() {
    let plane = Space::Euclidean(2);
    let mut model = Model::new(plane);
    assert_eq!(model.type_of(norm(x()), plane), Ok(Type::Number));
    assert_eq!(model.type_of(identity(), L2), Ok(Type::Linear(L2, L2)));
    assert_eq!(
        model.type_of([[1, 2]], plane),
        Ok(Type::Linear(plane, Space::Euclidean(1)))
    );
    assert!(matches!(
        model.point(seq(k().pow(-0.5)), L2),
        Err(Error::NotInSpace { .. })
    ));
    let deep = (0..100_000).fold(x(), |inner, _| inner.sin());
    let wide = (0..60).fold(x(), |half, _| &half + half.sin());
    for (mistake, words) in [
        (x() * x(), "cannot multiply"),
        (x() + [1, 2, 3], "R^3"),
        (x() * name("c"), "unknown name `c`"),
        (intersect([orthant()]), "1 arguments"),
        (deep, "limit"),
        (wide, "limit"),
    ] {
        let error = model.operator(mistake, plane).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
    assert!(model.point(0, Space::Functions(1.0, 0.0)).is_err());
    assert!(model.point(0, Space::Euclidean(0)).is_err());
    let elsewhere = Problem::new().operator(model.operator(x() - [1, 2], plane).unwrap());
    assert!(matches!(
        elsewhere.residual(&L2.zero().unwrap()),
        Err(Error::Mismatch { .. })
    ));
    let tall = (0..100_000).fold(Formula::k(), |inner, _| inner.sin());
    assert!(Sequence::from_formula(&tall).is_err());
}

#[test]
fn a_random_table_is_decided_by_the_seed_and_its_call() {
    let space = Space::Euclidean(5);
    let (first, second) = (normal(0, 1, 5, 1), normal(0, 1, 5, 1));
    let draws = |seed| {
        let mut model = Model::new(space).with_seed(seed);
        [&first, &second, &first].map(|call| model.point(call, space).unwrap().values(0))
    };
    let [a, b, again] = draws(1);
    assert!(a == again && a != b && a == draws(1)[0] && a != draws(2)[0]);
}
