//! A search for the directions that random points would miss.

use crate::operator::Operator;
use crate::space::{Basis, Vector, back_substitute};

/// The most directions that are explored.
const DIRECTIONS: usize = 60;

/// Differences are taken over this share of the point: far above rounding, and short beside
/// curvature.
const REACH: f64 = 1e-3;

/// A direction is new if this share of it lies outside those before.
const INDEPENDENT: f64 = 1e-6;

/// A dip under this share of the largest difference may be rounding.
const MARGIN: f64 = 1e-7;

/// A vector v with vᵀSv < 0, if Cholesky's method breaks down on the symmetric matrix S.
fn negative_direction(s: impl Fn(usize, usize) -> f64, size: usize) -> Option<Vec<f64>> {
    let mut r: Vec<Vec<f64>> = Vec::new();
    for j in 0..size {
        let mut column: Vec<f64> = Vec::new();
        for (i, earlier) in r.iter().enumerate() {
            column.push(
                (s(i, j) - earlier.iter().zip(&column).map(|(a, b)| a * b).sum::<f64>())
                    / earlier[i],
            );
        }
        let pivot = s(j, j) - column.iter().map(|c| c * c).sum::<f64>();
        if pivot <= 0.0 {
            back_substitute(&r, &mut column);
            return Some(column.into_iter().chain([-1.0]).collect());
        }
        column.push(pivot.sqrt());
        r.push(column);
    }
    None
}

/// A point near `x` toward which `f` seems to fall, if one is found. Add it, with `x`, to the
/// points for [`monotone`](super::monotone): among many directions, random ones miss a single bad
/// one.
///
/// It looks at differences of `f` along up to 60 directions, each made from the last. If `f` gives
/// an error other than having no value at a point, the search returns that point, at which
/// `monotone` reports the error.
///
/// ```
/// use hilbert_vi::check::{against_monotonicity, monotone};
///
/// let f = |x: &[f64; 40]| std::array::from_fn(|i| if i == 7 { -0.01 * x[i] } else { x[i] });
/// let y = against_monotonicity(&f, &[1.0; 40]).unwrap();
/// assert!(!monotone(&f, &[[1.0; 40], y])?.holds(1e-12));
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub fn against_monotonicity<V: Vector>(f: &(impl Operator<V> + ?Sized), x: &V) -> Option<V> {
    let reach = REACH * if x.norm() > 0.0 { x.norm() } else { 1.0 };
    let mut basis = Basis::default();
    let mut changes = Vec::<V>::new();
    let mut fx = x.zero_like();
    if let Err(error) = f.try_apply(x, &mut fx) {
        return (!error.is_pointwise()).then(|| x.clone());
    }
    for seed in 0..DIRECTIONS as u64 {
        let candidates = changes.last().cloned().into_iter().chain([x.sample(seed)]);
        if !candidates
            .into_iter()
            .any(|candidate| basis.split(&candidate).1 > INDEPENDENT * candidate.norm())
        {
            break;
        }
        let mut change = x.zero_like();
        let near = x.plus(reach, basis.remainder());
        match f.try_apply(&near, &mut change) {
            Ok(()) => {}
            Err(error) if error.is_pointwise() => break,
            Err(_) => return Some(near),
        }
        changes.push(change.plus(-1.0, &fx));
        basis.accept();
    }
    let q = basis.vectors();
    let margin = MARGIN * changes.iter().map(V::norm).fold(0.0, f64::max);
    let symmetric = |i: usize, j: usize| {
        q[i].inner(&changes[j]) + q[j].inner(&changes[i]) + if i == j { margin } else { 0.0 }
    };
    let weights = negative_direction(symmetric, q.len()).filter(|_| margin > 0.0)?;
    let length = crate::numeric::kernel::norm(&weights);
    Some(weights.iter().zip(q).fold(x.clone(), |point, (weight, q)| {
        point.plus(reach * weight / length, q)
    }))
}
