//! Functions of arguments that are known only to within an error.

/// Halvings that take a bracket down to neighbouring floats.
const HALVINGS: usize = 64;

/// f(x), for an x that is within `error` of its true value.
///
/// Rounding can carry x just past the edge of f's domain, as for the root of a 0 that came out
/// negative. Where f(x) is NaN and f has a value within the error, this is the value nearest to x.
/// On a pole it is the value at the distance of the error.
pub(crate) fn value_near(f: impl Fn(f64) -> f64, x: f64, error: f64) -> f64 {
    let value = f(x);
    if value.is_finite() || !(error > 0.0 && error.is_finite()) {
        return value;
    }
    let Some(far) = [x + error, x - error]
        .into_iter()
        .find(|&y| f(y).is_finite())
    else {
        return value;
    };
    // Most domains end at 0, which halving would not reach.
    let (mut inside, mut outside) = (far, x);
    if x.abs() <= error && !f(0.0).is_nan() {
        return Some(f(0.0))
            .filter(|edge| edge.is_finite())
            .unwrap_or_else(|| f(far));
    }
    for _ in 0..HALVINGS {
        let middle = f64::midpoint(inside, outside);
        if f(middle).is_nan() {
            outside = middle
        } else {
            inside = middle
        }
    }
    Some(f(inside))
        .filter(|edge| edge.is_finite())
        .unwrap_or_else(|| f(far))
}

/// The largest change of f from its `value` when x moves by `error` either way. A side on which f
/// has no value does not count, since the true x is not there.
pub(crate) fn spread(f: impl Fn(f64) -> f64, value: f64, x: f64, error: f64) -> f64 {
    if error == 0.0 {
        return 0.0;
    }
    // An error under the spacing of floats would move nothing.
    let step = error.max(f64::EPSILON * x.abs());
    let changes = [x - step, x + step].map(|y| (f(y) - value).abs());
    changes.into_iter().fold(0.0, f64::max) * (error / step).min(1.0)
}

/// f at several arguments, each within its error of its true value. As in [`value_near`], one
/// argument may be moved back into the domain.
pub(crate) fn value_near_all(
    f: impl Fn(&[f64]) -> f64,
    x: &[f64],
    error: impl Fn(usize) -> f64,
) -> f64 {
    let value = f(x);
    if value.is_finite() {
        return value;
    }
    let moved = (0..x.len()).map(|i| value_near(|y| f(&with(x, i, y)), x[i], error(i)));
    moved
        .into_iter()
        .find(|value| value.is_finite())
        .unwrap_or(value)
}

/// The sum of the [`spread`]s in each argument.
pub(crate) fn total_spread(
    f: impl Fn(&[f64]) -> f64,
    value: f64,
    x: &[f64],
    error: impl Fn(usize) -> f64,
) -> f64 {
    (0..x.len())
        .map(|i| spread(|y| f(&with(x, i, y)), value, x[i], error(i)))
        .sum()
}

fn with(x: &[f64], index: usize, value: f64) -> smallvec::SmallVec<[f64; 8]> {
    let mut moved = smallvec::SmallVec::from_slice(x);
    moved[index] = value;
    moved
}
