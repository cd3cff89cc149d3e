//! Fits a head and a series to a closure, by weighted least squares at Chebyshev points in 1/k.
//!
//! A fit is accepted only if it also agrees with the probes and the scanned terms, which it was not
//! fitted to. Otherwise the head is lengthened. Throughout, `slack` is the error allowed in the
//! norm.

use super::ORDER;
use super::decay;
use super::probe::{LAST_OCTAVE, ProbedTerms, Rounding};
use super::tail::Tail;
use super::terms::{SHORTEST, Terms};
use crate::error::{Error, Result};
use crate::numeric::deadline;
use crate::numeric::{kernel, max_abs, unit_scale};
use crate::space::LeastSquares;
use crate::space::precision::Quality;
use crate::space::sequence::class::SequenceClass;

/// The most powers fitted in one family. The other coefficients, up to `ORDER`, are left for the
/// higher powers that shifts and products create.
const MOST_POWERS: usize = 11;

/// The number of Chebyshev points in 1/k at which a tail is fitted, several for each power of a
/// family. The half with the smaller k set the scale of the leading power.
const FIT_NODES: i32 = 40;

/// At its nodes a fit must be within the slack divided by this. The error is larger between the
/// nodes, and adds up over the octaves.
const FIT_MARGIN: f64 = 8.0;

/// A fitted exponent must exceed this for its family to lie in ℓ². The margin over 1/2 keeps an
/// inexact estimate of 1/2 from being accepted.
const LEAST_EXPONENT: f64 = 0.5 + 1e-9;

/// The looser model of rounding is tried only for heads of at least this length, so that a closure
/// which fits the tight model after a short head gets the more accurate series.
const LOOSE_FROM: usize = 256;

/// Noise in the terms near the end of the head perturbs the fitted series over several octaves. The
/// error bound counts the norm of that noise on one octave this many times.
const CARRIED_NOISE: f64 = 8.0;

/// A bound on the norm of the terms after the n-th.
pub(crate) type TailBound<'a> = Option<&'a dyn Fn(usize) -> f64>;

/// Fits the even or odd terms beyond n from these leading exponents. Powers are added, slowest
/// first, until the residual at every node is within its rounding error and its share of `slack`.
fn fit_parity(
    f: &ProbedTerms,
    exponents: &[f64],
    odd: bool,
    n: usize,
    slack: f64,
    rounding: Rounding,
) -> Option<Tail> {
    let chebyshev = (0..FIT_NODES).map(|i| {
        n as f64
            / (f64::from(i) * std::f64::consts::PI / f64::from(2 * FIT_NODES))
                .cos()
                .powi(2)
    });
    let far = (n.ilog2() as i32 + 3..=LAST_OCTAVE)
        .step_by(2)
        .map(|m| 1.5 * 2_f64.powi(m));
    let mut nodes: Vec<f64> = chebyshev
        .chain(far)
        .map(|k| 2.0 * (k / 2.0).floor() + if odd { 1.0 } else { 2.0 })
        .collect();
    nodes.sort_by(f64::total_cmp);
    nodes.dedup();
    let values: Vec<f64> = nodes.iter().map(|&k| f.raw(k)).collect();
    let power = |k: f64, p: f64| (k / n as f64).powf(-p);
    let leading = exponents.iter().copied().fold(f64::INFINITY, f64::min);
    // Each node is weighted by the inverse of its rounding error.
    let size = max_abs(
        nodes
            .iter()
            .zip(&values)
            .take(FIT_NODES as usize / 2)
            .map(|(&k, v)| v / power(k, leading)),
    );
    let scale = unit_scale(size);
    let errors: Vec<f64> = nodes
        .iter()
        .map(|&k| (rounding.of(size * power(k, leading)) + (f.noise)(k)) * scale)
        .collect();
    let target: Vec<f64> = values
        .iter()
        .zip(&errors)
        .map(|(v, e)| v * scale / e)
        .collect();
    let mut powers: Vec<(f64, usize)> = exponents
        .iter()
        .map(|&a| f.class.split(a))
        .flat_map(|(base, whole)| (whole..ORDER.min(whole + MOST_POWERS)).map(move |j| (base, j)))
        .collect();
    powers.sort_by(|a, b| (a.0 + a.1 as f64).total_cmp(&(b.0 + b.1 as f64)));
    let mut system = LeastSquares::default();
    let mut taken = Vec::new();
    for (base, j) in powers.into_iter().take(nodes.len() / 2) {
        let column = nodes
            .iter()
            .zip(&errors)
            .map(|(&k, e)| power(k, base) * power(k, j as f64) / e);
        if !system.push(column.collect()) {
            continue;
        }
        taken.push((base, j));
        let mut tail = Tail::default();
        for (&(base, j), c) in taken.iter().zip(system.solve(&target)) {
            tail.coefficients(false, base)[j] +=
                c / scale * (n as f64).powf(base) * (n as f64).powi(j as i32);
        }
        let fits = |((&k, v), e): ((&f64, &f64), &f64)| {
            (tail.at(k as u64) - v).abs() <= e / scale + slack * f.share(k)
        };
        if nodes.iter().zip(&values).zip(&errors).all(fits) {
            return Some(tail);
        }
    }
    None
}

/// A tail that is within `slack` of the probes beyond n. The even terms are fitted first; the odd
/// ones get their own fit only if neither that tail nor its alternating form agrees with them.
fn fit_tail(
    f: &ProbedTerms,
    guesses: &[Vec<f64>],
    n: usize,
    slack: f64,
    rounding: Rounding,
) -> Option<Tail> {
    let fit = |odd: bool| {
        let confirms = |tail: &Tail| f.misfit(tail, n, rounding, odd) <= slack;
        let fits = guesses
            .iter()
            .filter_map(|exponents| fit_parity(f, exponents, odd, n, slack / FIT_MARGIN, rounding));
        std::iter::once(Tail::default()).chain(fits).find(confirms)
    };
    let even = fit(false)?;
    let mut alternating = even.clone();
    alternating
        .families
        .iter_mut()
        .for_each(|family| family.alternating = true);
    let serves_odd_terms = |tail: &Tail| f.misfit(tail, n, rounding, true) <= slack;
    [even.clone(), alternating]
        .into_iter()
        .find(serves_odd_terms)
        .or_else(|| Some(Tail::interleave(&even, &fit(true)?)))
}

/// The guesses at the exponents of `f` that its class admits.
fn exponents(f: &ProbedTerms) -> Vec<Vec<f64>> {
    let mut guesses = decay::candidates(&|k| f.raw(k), false);
    for list in decay::candidates(&|k| f.raw(k), true) {
        if !guesses.contains(&list) {
            guesses.push(list);
        }
    }
    let admitted = |a: &f64| {
        if f.class == SequenceClass::Bounded {
            *a >= 0.0
        } else {
            *a > LEAST_EXPONENT
        }
    };
    guesses.retain(|list| list.iter().all(admitted));
    guesses
}

/// A head of at most `limit` terms and a series, if they are within the tolerance of `f`.
pub(crate) fn series(f: &mut ProbedTerms, limit: usize, quality: Quality) -> Result<Option<Terms>> {
    let guesses = exponents(f);
    let noisy = f.is_noisy();
    let mut n = SHORTEST;
    let mut terms = Terms::zero(quality);
    while n <= limit.min(terms.longest()) {
        deadline::check()?;
        f.read_to(n)?;
        let slack = quality.allowance(f.size());
        // A closure such as ln(1 + 1/k) has an absolute rounding error, which does not fall with
        // its terms. The second model allows for that.
        let roundings = [
            Rounding::TIGHT,
            Rounding::loose(if noisy { f.largest() } else { 0.0 }),
        ];
        let mut needed = 2 * n;
        for (loose, rounding) in
            roundings
                .into_iter()
                .enumerate()
                .take(if n >= LOOSE_FROM && !guesses.is_empty() {
                    2
                } else {
                    1
                })
        {
            let Some(tail) = fit_tail(f, &guesses, n, slack, rounding) else {
                continue;
            };
            if let Some(k) = f.last_disagreement(&tail, n, rounding, slack) {
                needed = needed.max(k.next_power_of_two());
                continue;
            }
            terms.head = f.first(n).into();
            terms.tail = tail;
            // The error is only an estimate if a nonzero tail of unknown decay was dropped on the
            // evidence of probes, or if a series was fitted to noisy terms.
            terms.quality.estimated |= if terms.tail.is_zero() {
                guesses.is_empty() && f.has_far_terms()
            } else {
                noisy
            };
            // The error has three parts: the misfits that the tests above allow, the noise that the
            // series was fitted to, and the rounding of the closure.
            terms.quality.error += 3.0 * slack
                + CARRIED_NOISE * (f.noise)(2.0 * n as f64) * (n as f64).sqrt()
                + rounding.of(f.size()) * if loose == 1 { (n as f64).sqrt() } else { 1.0 };
            return Ok(Some(terms));
        }
        n = needed;
    }
    Ok(None)
}

/// Truncates `f` to the shortest head whose remainder is within the tolerance, or else to the
/// longest that the cap allows, with the remainder as a shortfall.
pub(crate) fn head_alone(
    f: &mut ProbedTerms,
    tail_bound: TailBound,
    quality: Quality,
) -> Result<Terms> {
    let mut terms = Terms::zero(quality);
    let mut n = SHORTEST;
    loop {
        deadline::check()?;
        f.read_to(n)?;
        let rest = tail_bound.map_or_else(|| f.estimate_rest(n), |bound| bound(n));
        if tail_bound.is_some() && (rest.is_nan() || rest < 0.0) {
            return Err(Error::invalid(
                "tail bound",
                format!("it is negative or NaN at n = {n}"),
            ));
        }
        let allowance = quality.precision.tolerance() * kernel::norm(f.first(n));
        if rest <= allowance || n >= terms.longest() {
            terms.head = f.first(n).into();
            terms.quality.leave_out(rest, allowance);
            terms.quality.estimated |= tail_bound.is_none();
            return Ok(terms);
        }
        n *= 2;
    }
}
