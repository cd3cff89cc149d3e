//! Caches of the Hurwitz zeta sums, powers and binomial coefficients that arithmetic on series
//! needs.

use super::ORDER;
use crate::numeric::zeta::power_sum;
use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::OnceLock;

/// The sums that give the inner product of two families whose bases add up to s. Here z is −1 if
/// just one of them alternates, and otherwise 1.
pub(crate) struct Zeta {
    /// Σ zᵏ k⁻⁽ˢ⁺ʲ⁾ over k > n, for j = 0, 1, …
    pub(crate) sums: [f64; 2 * ORDER - 1],
    /// The square roots of the sums with even j: for z = 1, the norms of the powers k⁻⁽ˢ/²⁺ʲ⁾.
    pub(crate) norms: [f64; ORDER],
}

/// The tables for s = 2, which arises from whole exponents, by sign pattern and log₂ n.
static WHOLE: [[OnceLock<Zeta>; 32]; 2] = [const { [const { OnceLock::new() }; 32] }; 2];

/// A thread clears its tables for other s when it has this many, which take about 6 MB.
const KEPT_ZETA_TABLES: usize = 1 << 14;

thread_local! {
    static FRACTIONAL: RefCell<HashMap<(u64, bool, usize), Zeta>> = RefCell::default();
}

/// Calls `work` with the table for the exponent `s` and the head length `n`, a power of two.
#[inline]
pub(crate) fn with_zeta(
    s: f64,
    alternating: bool,
    n: usize,
    work: impl FnOnce(&Zeta) -> f64,
) -> f64 {
    let compute = || {
        let sums = std::array::from_fn(|j| power_sum(s + j as f64, n, alternating));
        Zeta {
            sums,
            norms: std::array::from_fn(|j| sums[2 * j].abs().sqrt()),
        }
    };
    if s == 2.0 {
        return work(WHOLE[usize::from(alternating)][n.ilog2() as usize].get_or_init(compute));
    }
    FRACTIONAL.with_borrow_mut(|tables| {
        if tables.len() >= KEPT_ZETA_TABLES {
            tables.clear();
        }
        work(
            tables
                .entry((s.to_bits(), alternating, n))
                .or_insert_with(compute),
        )
    })
}

/// The last k for which k⁻ᵇᵃˢᵉ is cached. It covers the longest head that an operation grows, which
/// is twice `LONGEST_GROWN` in a shift.
pub(crate) const KEPT_POWERS: usize = 1 << 10;

thread_local! {
    static POWERS: RefCell<HashMap<u64, Box<[f64]>>> = RefCell::default();
}

/// Calls `work` with k⁻ᵇᵃˢᵉ for k = 0, 1, …, `KEPT_POWERS`.
pub(crate) fn with_powers(base: f64, work: impl FnOnce(&[f64])) {
    /// The cache is cleared at this many bases. A run needs only a few, and each table takes 8 kB.
    const KEPT_BASES: usize = 256;
    POWERS.with_borrow_mut(|tables| {
        if tables.len() >= KEPT_BASES {
            tables.clear();
        }
        work(
            tables
                .entry(base.to_bits())
                .or_insert_with(|| (0..=KEPT_POWERS).map(|k| (k as f64).powf(-base)).collect()),
        );
    });
}

/// Powers that a shift computes: those of a family, and a few more that measure what is dropped.
pub(crate) const SHIFT_ORDER: usize = ORDER + 4;

/// Row j holds (k − by)⁻⁽ᵇᵃˢᵉ⁺ʲ⁾ as a series in k⁻ᵇᵃˢᵉ, k⁻⁽ᵇᵃˢᵉ⁺¹⁾, …
pub(crate) type Binomials = [[f64; SHIFT_ORDER]; ORDER];

/// Calls `work` with the table that re-expands a family after a shift.
#[inline]
pub(crate) fn with_binomials<R>(base: f64, by: i64, work: impl FnOnce(&Binomials) -> R) -> R {
    static BY_ONE: [OnceLock<Binomials>; 2] = [const { OnceLock::new() }; 2];
    let compute = || {
        std::array::from_fn(|j| {
            let mut row = [0.0; SHIFT_ORDER];
            row[j] = 1.0;
            for i in j + 1..SHIFT_ORDER {
                row[i] = row[i - 1] * by as f64 * (base + (i - 1) as f64) / (i - j) as f64;
            }
            row
        })
    };
    if base == 1.0 && by.unsigned_abs() == 1 {
        work(BY_ONE[usize::from(by > 0)].get_or_init(compute))
    } else {
        work(&compute())
    }
}
