//! The laws.

use super::finding::{Finding, Worst};
use super::witnesses::{is_zero, size};
use crate::error::{Error, Result};
use crate::numeric::random::Random;
use crate::operator::{Linear, Operator};
use crate::penalty::Resolvent;
use crate::set::{LevelSet, Set};
use crate::space::{Vector, poison};

/// Samples take these sizes in turn, since a law may fail at one scale only.
const SCALES: [f64; 4] = [1.0, 10.0, 0.1, 100.0];

/// A double zero is found to about half the digits of a float.
const ZERO_KNOWN_TO: f64 = 1e-6;

/// `count` pseudo-random points of the space of `like`, at scales from 0.1 to 100.
pub fn samples<V: Vector>(like: &V, count: usize, seed: u64) -> Vec<V> {
    let mut random = Random::new(seed);
    (0..count)
        .map(|i| like.sample(random.bits()).scaled(SCALES[i % SCALES.len()]))
        .collect()
}

/// All pairs of different places among `count`.
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |i| (0..count).filter(move |&j| j != i).map(move |j| (i, j)))
}

/// The axioms of an inner product, and that `combine`, `accumulate`, `norm` and `distance` agree
/// with it.
pub fn inner_product<V: Vector>(points: &[V]) -> Result<Finding> {
    let mut worst = Worst::default();
    for at @ (i, j) in pairs(points.len()) {
        let (x, y) = (&points[i], &points[j]);
        x.same_space(y)?;
        let xx = x.inner(x);
        let xy = x.inner(y);
        let yy = y.inner(y);
        let both = x.norm() * y.norm();
        let larger = x.norm().max(y.norm());
        let mut sum = x.clone();
        let mut added = x.clone();
        sum.combine([(2.0, x), (-3.0, y)]);
        added.accumulate(2.0, [(-3.0, y)]);
        worst.equal("⟨x, y⟩ = ⟨y, x⟩", at, [xy, y.inner(x)], both);
        worst.equal(
            "⟨2x − 3y, y⟩ = 2⟨x, y⟩ − 3⟨y, y⟩",
            at,
            [sum.inner(y), 2.0 * xy - 3.0 * yy],
            5.0 * larger * y.norm(),
        );
        worst.equal(
            "accumulate − combine = 0",
            at,
            [added.distance(&sum), 0.0],
            5.0 * larger,
        );
        worst.at_most("0 ≤ ⟨x, x⟩", at, [0.0, xx], xx.abs());
        worst.at_most("|⟨x, y⟩| ≤ ‖x‖‖y‖", at, [xy.abs(), both], both);
        worst.equal("‖x‖² = ⟨x, x⟩", at, [x.norm().powi(2), xx], xx.abs());
        worst.equal(
            "‖x − y‖² = ‖x‖² − 2⟨x, y⟩ + ‖y‖²",
            at,
            [x.distance(y).powi(2), xx - 2.0 * xy + yy],
            4.0 * larger * larger,
        );
        worst.equal("⟨0, y⟩ = 0", at, [x.zero_like().inner(y), 0.0], both);
    }
    worst.finding()
}

fn resolved<V: Vector>(what: &str, vectors: &[V]) -> Result<()> {
    vectors
        .iter()
        .find_map(V::fault)
        .map_or(Ok(()), |fault| Err(fault.about(what)))
}

/// ⟨Ax, y⟩ = ⟨x, A*y⟩, for each x of `xs` and y of `ys`.
///
/// If a point or an image misses its tolerance, the identity cannot be judged: that is an
/// [`Error::Unresolved`](crate::Error::Unresolved), and no finding against the operator.
pub fn adjoint<V: Vector, W: Vector>(
    a: &(impl Linear<V, W> + ?Sized),
    xs: &[V],
    ys: &[W],
) -> Result<Finding> {
    let images = xs.iter().map(|x| a.image(x)).collect::<Result<Vec<W>>>()?;
    let backs = ys
        .iter()
        .map(|y| a.adjoint_image(y))
        .collect::<Result<Vec<V>>>()?;
    resolved("a point", xs).and(resolved("a point", ys))?;
    resolved("an image under A", &images).and(resolved("an image under A*", &backs))?;
    let gains = xs.iter().zip(&images).map(|(x, ax)| ax.norm() / x.norm());
    let gain = gains
        .chain(
            ys.iter()
                .zip(&backs)
                .map(|(y, back)| back.norm() / y.norm()),
        )
        .fold(0.0, f64::max);
    let mut worst = Worst::default();
    for (i, (x, ax)) in xs.iter().zip(&images).enumerate() {
        for (j, (y, back)) in ys.iter().zip(&backs).enumerate() {
            ax.same_space(y).and(x.same_space(back))?;
            worst.equal(
                "⟨Ax, y⟩ = ⟨x, A*y⟩",
                (i, j),
                [ax.inner(y), x.inner(back)],
                gain * x.norm() * y.norm(),
            );
        }
    }
    worst.finding()
}

/// The laws of a metric projection P: it fixes its own values, it makes an obtuse angle with every
/// point of the set, and it is firmly nonexpansive.
pub fn projection<V: Vector>(set: &(impl Set<V> + ?Sized), points: &[V]) -> Result<Finding> {
    let nearest = points
        .iter()
        .map(|x| set.projection(x))
        .collect::<Result<Vec<V>>>()?;
    let size = |i: usize| points[i].norm().max(nearest[i].norm());
    let mut worst = Worst::default();
    for (i, px) in nearest.iter().enumerate() {
        worst.equal(
            "‖PPx − Px‖ = 0",
            (i, i),
            [set.projection(px)?.distance(px), 0.0],
            size(i),
        );
    }
    for at @ (i, j) in pairs(points.len()) {
        let x = &points[i];
        let y = &points[j];
        let px = &nearest[i];
        let py = &nearest[j];
        let apart = py.plus(-1.0, px);
        let scale = size(i).max(size(j)).powi(2);
        worst.at_most(
            "⟨x − Px, Py − Px⟩ ≤ 0",
            at,
            [x.plus(-1.0, px).inner(&apart), 0.0],
            scale,
        );
        worst.at_most(
            "‖Py − Px‖² ≤ ⟨Py − Px, y − x⟩",
            at,
            [apart.inner(&apart), apart.inner(&y.plus(-1.0, x))],
            scale,
        );
    }
    worst.finding()
}

fn evaluate<V: Vector>(f: &(impl Operator<V> + ?Sized), x: &V) -> Result<V> {
    let mut out = x.zero_like();
    f.check(x)?;
    match f.try_apply(x, &mut out) {
        // A value that is not finite is a finding against the law.
        Err(Error::NotFinite { .. }) => poison(&mut out),
        result => result?,
    }
    x.same_space(&out).map(|()| out)
}

/// Calls `judge` for each pair, with ⟨Fx, y − x⟩ and ⟨Fy, y − x⟩ and the size of their terms.
fn along_chords<V: Vector>(
    f: &(impl Operator<V> + ?Sized),
    points: &[V],
    judge: impl Fn(&mut Worst, (usize, usize), [f64; 2], f64),
) -> Result<Finding> {
    let values = points
        .iter()
        .map(|x| evaluate(f, x))
        .collect::<Result<Vec<V>>>()?;
    // Where the terms of F cancel, its rounding error goes by its usual slope and not by its value.
    let slope = |i: usize| values[i].distance(&values[i - 1]) / points[i].distance(&points[i - 1]);
    let mut slopes: Vec<f64> = (1..points.len())
        .map(slope)
        .filter(|slope| slope.is_finite())
        .collect();
    slopes.sort_by(f64::total_cmp);
    let slope = slopes.get(slopes.len() / 2).copied().unwrap_or(0.0);
    let mut worst = Worst::default();
    for at @ (i, j) in pairs(points.len()) {
        let chord = points[j].plus(-1.0, &points[i]);
        let size = points[i].norm() + points[j].norm();
        let scale = (values[i].norm() + values[j].norm() + slope * size) * size;
        judge(
            &mut worst,
            at,
            [values[i].inner(&chord), values[j].inner(&chord)],
            scale,
        );
    }
    worst.finding()
}

/// ⟨Fy − Fx, y − x⟩ ≥ 0, for each pair of the points.
pub fn monotone<V: Vector>(f: &(impl Operator<V> + ?Sized), points: &[V]) -> Result<Finding> {
    along_chords(f, points, |worst, at, [from, to], scale| {
        worst.at_most("0 ≤ ⟨Fy − Fx, y − x⟩", at, [0.0, to - from], scale)
    })
}

/// ⟨Fx, y − x⟩ ≥ 0 implies ⟨Fy, y − x⟩ ≥ 0, for each pair of the points.
pub fn pseudomonotone<V: Vector>(f: &(impl Operator<V> + ?Sized), points: &[V]) -> Result<Finding> {
    along_chords(f, points, |worst, at, [from, to], scale| {
        let failure = if (from + to).is_nan() {
            f64::NAN
        } else {
            from.min(-to)
        };
        worst.at_most(
            "min(⟨Fx, y − x⟩, ⟨Fy, x − y⟩) ≤ 0",
            at,
            [failure, 0.0],
            scale,
        );
    })
}

/// A law of resolvents is tried at these values of λ, since it may fail for one only.
const STEPS: [f64; 3] = [0.1, 1.0, 10.0];

/// The laws of the resolvents J_λ of a monotone operator: each is firmly nonexpansive, and those of
/// different λ belong to one operator.
pub fn resolvent<V: Vector>(b: &(impl Resolvent<V> + ?Sized), points: &[V]) -> Result<Finding> {
    let resolved = |lambda: f64, x: &V| {
        let mut out = x.clone();
        b.check(x)
            .and_then(|()| b.resolve(lambda, &mut out))
            .map(|()| out)
    };
    let mut worst = Worst::default();
    for lambda in STEPS {
        let images = points
            .iter()
            .map(|x| resolved(lambda, x))
            .collect::<Result<Vec<V>>>()?;
        let size = |i: usize| points[i].norm().max(images[i].norm());
        for (i, (x, jx)) in points.iter().zip(&images).enumerate() {
            let again = resolved(lambda / 2.0, &x.plus(1.0, jx).scaled(0.5))?;
            worst.equal(
                "‖J(λ/2, (x + J(λ, x))/2) − J(λ, x)‖ = 0",
                (i, i),
                [again.distance(jx), 0.0],
                size(i),
            );
        }
        for at @ (i, j) in pairs(points.len()) {
            let apart = images[j].plus(-1.0, &images[i]);
            let sides = [
                apart.inner(&apart),
                apart.inner(&points[j].plus(-1.0, &points[i])),
            ];
            worst.at_most(
                "‖Jy − Jx‖² ≤ ⟨Jy − Jx, y − x⟩",
                at,
                sides,
                size(i).max(size(j)).powi(2),
            );
        }
    }
    worst.finding()
}

/// c(x) + ⟨∇c(x), y − x⟩ ≤ c(y), for each pair of the points. Pairs that are far apart test that c is
/// convex, and those that are close test the gradient.
pub fn subgradient<V: Vector>(set: &LevelSet<V>, points: &[V]) -> Result<Finding> {
    let tangent = |x: &V| {
        let mut normal = x.zero_like();
        set.check(x)?;
        match set.try_tangent(x, &mut normal) {
            Err(Error::NotFinite { .. }) => Ok((f64::NAN, normal)),
            value => Ok((value?, normal)),
        }
    };
    let tangents = points
        .iter()
        .map(tangent)
        .collect::<Result<Vec<(f64, V)>>>()?;
    let mut worst = Worst::default();
    for at @ (i, j) in pairs(points.len()) {
        let ((from, normal), (to, _)) = (&tangents[i], &tangents[j]);
        let scale = from.abs() + to.abs() + normal.norm() * (points[i].norm() + points[j].norm());
        worst.at_most(
            "c(x) + ⟨∇c(x), y − x⟩ ≤ c(y)",
            at,
            [from + normal.inner(&points[j].plus(-1.0, &points[i])), *to],
            scale,
        );
    }
    worst.finding()
}

/// ⟨Fy, y − x⟩ ≥ 0 for each zero x of F among `candidates` and each of the `points` y, which is what
/// pseudomonotonicity asks at a zero. `None` if no case refutes it.
pub(crate) fn against_zeros<V: Vector>(
    f: &dyn Operator<V>,
    candidates: &[V],
    points: &[V],
) -> Result<Option<Finding>> {
    let mut worst = Worst::default();
    let values = points
        .iter()
        .map(|y| evaluate(f, y))
        .collect::<Result<Vec<V>>>()?;
    for (i, x) in candidates.iter().enumerate() {
        let own = size(f, x);
        let cases = points.iter().zip(&values).enumerate();
        let lowest = cases
            .filter(|(_, (_, fy))| own <= ZERO_KNOWN_TO * fy.norm())
            .map(|(j, (y, fy))| {
                (
                    j,
                    fy.inner(&y.plus(-1.0, x)),
                    fy.norm() * (x.norm() + y.norm()),
                )
            })
            .filter(|(_, along, scale)| *along < -ZERO_KNOWN_TO * scale)
            .min_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((j, along, scale)) = lowest.filter(|case| is_zero(f, x, &points[case.0])) {
            worst.at_most(
                "0 ≤ ⟨Fy, y − x⟩, where Fx = 0,",
                (i, j),
                [0.0, along],
                scale,
            );
        }
    }
    Ok(worst.finding().ok())
}

/// ‖Tx − y‖² ≤ ‖x − y‖² + κ‖x − Tx‖², for each x of `points` and each y of the `fixed` points. Also
/// returns the least κ that these cases allow.
pub(crate) fn demicontractive<V: Vector>(
    t: &dyn Operator<V>,
    kappa: f64,
    points: &[V],
    fixed: &[V],
) -> Result<(Finding, f64)> {
    let (mut worst, mut least) = (Worst::default(), f64::NEG_INFINITY);
    for (i, x) in points.iter().enumerate() {
        let tx = evaluate(t, x)?;
        let moved = x.distance(&tx).powi(2);
        for (j, y) in fixed.iter().enumerate() {
            let [after, before] = [&tx, x].map(|x| x.distance(y).powi(2));
            let scale = (x.norm() + tx.norm() + y.norm()).max(1.0).powi(2);
            worst.at_most(
                "‖Tx − y‖² ≤ ‖x − y‖² + κ‖x − Tx‖², where Ty = y,",
                (i, j),
                [after, before + kappa * moved],
                scale,
            );
            if moved > x.resolution().sqrt() * scale {
                least = least.max((after - before) / moved);
            }
        }
    }
    Ok((worst.finding()?, least))
}
