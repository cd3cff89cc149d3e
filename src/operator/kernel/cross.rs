//! A block of a kernel as a short sum of products, by Gaussian elimination on its slices.

use super::{Interval, Reach, Source, Term};
use crate::error::Result;
use crate::numeric::{kernel, max_abs};
use crate::space::Vector;

/// Points on each side of the grid on which pivots are sought.
const POINTS: usize = 160;

/// The most products in one block.
const RANK: usize = 40;

/// Points that crowd toward the ends. Different offsets keep the grid off the diagonal.
fn points((from, to): Interval, offset: f64) -> Vec<f64> {
    let share = |i: usize| ((i as f64 + offset) / POINTS as f64 * std::f64::consts::FRAC_PI_2).sin().powi(2);
    (0..POINTS).map(|i| from + share(i) * (to - from)).collect()
}

fn sample(source: &Source, ts: &[f64], ss: &[f64]) -> Result<Vec<f64>> {
    ts.iter().flat_map(|&t| ss.iter().map(move |&s| source.read(t, s))).collect()
}

pub(super) fn largest(source: &Source) -> Result<f64> {
    sample(source, &points(source.interval, 0.45), &points(source.interval, 0.55)).map(max_abs)
}

/// The terms of a block, or else the error that remains with as many as are allowed.
pub(super) fn approximate(
    source: &Source,
    [t, s]: [Interval; 2],
    slack: f64,
) -> Result<std::result::Result<Vec<Term>, f64>> {
    let (ts, ss) = (points(t, 0.45), points(s, 0.55));
    let (mut rest, mut pivots) = (sample(source, &ts, &ss)?, Vec::new());
    while let Some((at, &pivot)) = rest.iter().enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
        if pivot.abs() <= slack {
            break;
        }
        if pivots.len() == RANK {
            return Ok(Err(pivot.abs()));
        }
        let (i, j) = (at / POINTS, at % POINTS);
        let (column, row): (Vec<f64>, _) = (
            rest.iter().skip(j).step_by(POINTS).map(|v| v / pivot).collect(),
            rest[i * POINTS..][..POINTS].to_vec(),
        );
        for (line, &factor) in rest.chunks_mut(POINTS).zip(&column) {
            kernel::update(line, [&row], |v, [r]| v - factor * r);
        }
        pivots.push((i, j, pivot, column, row));
    }
    let mut terms: Vec<Term> = Vec::new();
    for (i, j, pivot, ..) in &pivots {
        let (mut g, mut h) =
            (source.on(t, |t| (source.k)(t, ss[*j]))?, source.on(s, |s| (source.k)(ts[*i], s))?);
        for (term, (.., column, row)) in terms.iter().zip(&pivots) {
            g.accumulate(1.0, [(-row[*j], &term.g)]);
            h.accumulate(1.0, [(-column[*i], &term.h)]);
        }
        terms.push(Term { g: g.scaled(pivot.recip()), h, reach: Reach::All });
    }
    // Confirm at other points, and close beside the diagonal, where a narrow ridge would lie.
    let (ts, ss) = (points(t, 0.13), points(s, 0.130_001));
    let pairs = (0..POINTS)
        .flat_map(|i| [i, (37 * i + 11) % POINTS, (101 * i + 59) % POINTS].map(|j| (ts[i], ss[j])));
    let gap = |(t, s): (f64, f64)| {
        Ok(source.read(t, s)? - terms.iter().map(|term| term.g.at(t) * term.h.at(s)).sum::<f64>())
    };
    let error = max_abs(pairs.map(gap).collect::<Result<Vec<f64>>>()?);
    Ok(if error <= 16.0 * slack { Ok(terms) } else { Err(error) })
}
