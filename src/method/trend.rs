//! What samples of a sequence show of its sum, its limit and its order.
//!
//! A sequence is read in windows of consecutive indices. Every far window starts at a multiple of
//! [`PERIOD`], so a sequence that is defined by cases on n mod m is read in the same phase each time.

/// The least common multiple of 1, …, 16 and 1000.
const PERIOD: f64 = 18_018_000.0;
/// A window holds every phase of a period up to this one.
const WINDOW: u8 = 16;
/// The far windows start at `PERIOD` times these powers of 2, where only a leading term is left.
/// The last is under 2⁵³, so n + 1 is exact.
const FAR: [i32; 4] = [7, 14, 21, 28];
/// The same for a comparison with 1/n. Up to here, 1 − (1 − 1/n) keeps three digits.
const COMPARED: [[i32; 3]; 2] = [[0, 1, 2], [16, 17, 18]];
/// A trend that is fitted to three windows must predict the fourth to this share.
const FITS: f64 = 1e-4;
/// The exponents p and q of a trend n⁻ᵖ(log n)⁻ᑫ count as 1 within these margins.
const EXPONENT_MARGINS: [f64; 2] = [1e-4, 1e-2];
/// Between the compared windows, n·aₙ falls to under the first share if the sum is clearly finite,
/// and keeps the second if it is clearly infinite.
const COMPARED_SHARES: [f64; 2] = [0.1, 0.95];
/// From one far window to the next, whatever tends to 0 falls to this share. Even 1/log(log n) does.
const VANISHES: f64 = 0.99;
/// An extrapolated limit under this share of the last value is 0 to the accuracy of the fit.
const ZERO_LIMIT: f64 = 1e-2;
/// Two values of a schedule that differ by under this share differ by rounding.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A condition on each term is tried at this many first indices, and at doubling ones from there.
const FIRST_INDICES: u8 = 64;
const DOUBLINGS: std::ops::RangeInclusive<i32> = 7..=24;

/// Whether a condition holds, or `None` if the samples do not decide it.
pub(super) type Decision = Option<bool>;

pub(super) type Terms<'a> = &'a dyn Fn(f64) -> f64;

fn start(power: i32) -> f64 {
    PERIOD * 2_f64.powi(power)
}

fn window(power: i32) -> impl Iterator<Item = f64> {
    (0..WINDOW).map(move |i| start(power) + f64::from(i))
}

/// The indices from `first` on at which a condition on each term is tried.
pub(super) fn places(first: usize) -> impl Iterator<Item = f64> {
    let early = (0..FIRST_INDICES).map(move |i| first as f64 + f64::from(i));
    let doubling = DOUBLINGS.flat_map(|power| [0.0, 1.0].map(|i| 2_f64.powi(power) + i));
    early.chain(doubling).chain(window(FAR[3]))
}

/// Σaₙ < ∞, by the trend n⁻ᵖ(log n)⁻ᑫ where that fits, and else by comparison with 1/n.
pub(super) fn has_finite_sum(a: Terms) -> Decision {
    let times_n = |power| window(power).map(|n| n * a(n).abs()).sum::<f64>();
    // log(n·aₙ) = c − (p − 1) log n − q log log n
    let rises = |values: [f64; 4]| [0, 1, 2].map(|i| values[i + 1] - values[i]);
    let [height, log, loglog] = [
        FAR.map(|power| times_n(power).ln()),
        FAR.map(|power| start(power).ln()),
        FAR.map(|power| start(power).ln().ln()),
    ]
    .map(rises);
    let determinant = log[1] * loglog[2] - log[2] * loglog[1];
    let p = 1.0 - (height[1] * loglog[2] - height[2] * loglog[1]) / determinant;
    let q = (height[1] * log[2] - height[2] * log[1]) / determinant;
    if (height[0] + (p - 1.0) * log[0] + q * loglog[0]).abs() <= FITS {
        let [of_p, of_q] = EXPONENT_MARGINS;
        return Some(p > 1.0 + of_p || p > 1.0 - of_p && q > 1.0 + of_q);
    }
    let [near, far] = COMPARED.map(|powers| powers.map(times_n).iter().sum::<f64>());
    if far.is_finite() && far <= COMPARED_SHARES[0] * near {
        Some(true)
    } else {
        (far >= COMPARED_SHARES[1] * near).then_some(false)
    }
}

/// Σaₙ = ∞.
pub(super) fn has_infinite_sum(a: Terms) -> Decision {
    has_finite_sum(a).map(|is_finite| !is_finite)
}

/// Whether the value that `pick` takes from each far window tends to 0.
fn falls_to_zero(a: Terms, pick: fn(f64, f64) -> f64) -> Decision {
    let picked = |power| {
        let mut values = window(power).map(a);
        let first = values.next()?;
        values.try_fold(first, |kept, value| {
            (!value.is_nan()).then(|| pick(kept, value))
        })
    };
    let [Some(a), Some(b), Some(c), Some(last)] = FAR.map(picked) else {
        return None;
    };
    if last <= 0.0 {
        return Some(true);
    }
    // For l + c·n⁻ᵖ the differences are geometric, and Aitken's extrapolation gives l.
    let ratio = (c - last) / (b - c);
    if ratio < VANISHES && ((b - c) / (a - b) - ratio).abs() <= FITS * ratio {
        return Some(last - (c - last) * ratio / (1.0 - ratio) <= ZERO_LIMIT * last);
    }
    let falls = [(a, b), (b, c), (c, last)].map(|(from, to)| to <= VANISHES * from);
    Some(last.is_finite() && falls == [true; 3])
}

/// aₙ → 0, for aₙ ≥ 0.
pub(super) fn vanishes(a: Terms) -> Decision {
    falls_to_zero(a, f64::max)
}

/// lim inf aₙ > 0.
pub(super) fn stays_positive(a: Terms) -> Decision {
    falls_to_zero(a, f64::min).map(|falls| !falls)
}

/// aₙ₊₁ − aₙ, or 0 where that is only rounding.
pub(super) fn rise(a: Terms, n: f64) -> f64 {
    let (now, next) = (a(n), a(n + 1.0));
    if (next - now).abs() <= ROUNDING * now.abs() {
        0.0
    } else {
        next - now
    }
}

/// Σ|aₙ₊₁ − aₙ| < ∞.
pub(super) fn has_bounded_variation(a: Terms) -> Decision {
    has_finite_sum(&|n| rise(a, n))
}

/// aₙ ≤ aₙ₊₁ for every n from `first` on.
pub(super) fn never_falls(first: usize, a: Terms) -> Decision {
    let values: Vec<f64> = places(first).map(a).collect();
    let falls = |pair: &[f64]| pair[1] < pair[0] - ROUNDING * pair[0].abs();
    decide(values.windows(2).any(falls), &values)
}

/// aₙ ≤ bₙ for every n from `first` on, to rounding.
pub(super) fn never_exceeds(first: usize, a: Terms, b: Terms) -> Decision {
    let gaps: Vec<f64> = places(first)
        .map(|n| (1.0 + ROUNDING) * b(n) - a(n))
        .collect();
    decide(gaps.iter().any(|&gap| gap < 0.0), &gaps)
}

/// aₙ < bₙ for every n from `first` on, by more than rounding.
pub(super) fn stays_below(first: usize, a: Terms, b: Terms) -> Decision {
    never_exceeds(first, &|n| a(n) + 2.0 * ROUNDING, b)
}

/// A condition that no sample refutes is undecided if some sample has no value.
fn decide(is_refuted: bool, samples: &[f64]) -> Decision {
    (is_refuted || !samples.iter().any(|value| value.is_nan())).then_some(!is_refuted)
}

/// Whether one of two conditions holds.
pub(super) fn either(a: Decision, b: Decision) -> Decision {
    match (a, b) {
        (Some(true), _) | (_, Some(true)) => Some(true),
        _ => a.and(b),
    }
}

/// Whether two conditions both hold.
pub(super) fn both(a: Decision, b: Decision) -> Decision {
    match (a, b) {
        (Some(false), _) | (_, Some(false)) => Some(false),
        _ => a.and(b),
    }
}
