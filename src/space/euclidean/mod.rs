//! ℝⁿ, as fixed arrays and as ndarray arrays.

mod array;
mod fixed;

/// Numbers drawn evenly from [−1, 1].
fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut rng = fastrand::Rng::with_seed(seed);
    move || 2.0 * rng.f64() - 1.0
}
