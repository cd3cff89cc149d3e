//! A block of a kernel as a short sum of products, by Gaussian elimination on its slices.

use super::Interval;
use super::source::{RankOneKernel, RawKernel, Reach};
use crate::error::Result;
use crate::numeric::{kernel, max_abs};
use crate::space::{Vector, around};

/// Points on each side of the grid on which pivots are sought.
const POINTS: usize = 160;

/// The most products in one block.
const RANK: usize = 40;

/// The most points that are added to a side of the grid for its landmarks.
const MOST_MARKED: usize = 240;

/// Between the points of the grid, the error may be this many times that on them.
pub(super) const LEEWAY: f64 = 16.0;

/// Elimination adds up the rounding errors of this many values.
const ROUNDINGS: f64 = 4.0;

/// Where the points of t and of s lie within their steps, for pivots and for confirming. The last
/// pair is close beside the diagonal.
const PIVOT_OFFSETS: [f64; 2] = [0.45, 0.55];
const CONFIRMING_OFFSETS: [f64; 2] = [0.13, 0.130_001];

/// Point i of t is confirmed with point (ai + b) mod `POINTS` of s: the diagonal, and two
/// scatterings.
const PAIRINGS: [(usize, usize); 3] = [(1, 0), (37, 11), (101, 59)];

/// Points that crowd toward the ends. Different offsets keep the grid off the diagonal.
fn points((from, to): Interval, offset: f64) -> Vec<f64> {
    let share = |i: usize| {
        ((i as f64 + offset) / POINTS as f64 * std::f64::consts::FRAC_PI_2)
            .sin()
            .powi(2)
    };
    (0..POINTS).map(|i| from + share(i) * (to - from)).collect()
}

/// The values of t and of s on which pivots are sought.
fn grid(source: &RawKernel, block: [Interval; 2]) -> [Vec<f64>; 2] {
    [0, 1].map(|side| {
        let offset = PIVOT_OFFSETS[side];
        let part @ (from, to) = block[side];
        let marks = &source.marks[side];
        let mut marked = around(marks, source.interval);
        marked.retain(|&place| {
            from < place
                && place < to
                && marks
                    .iter()
                    .all(|mark| (place - mark).abs() > f64::EPSILON.sqrt() * (to - from))
        });
        if marked.len() > MOST_MARKED {
            marked = marks
                .windows(2)
                .map(|pair| f64::midpoint(pair[0], pair[1]))
                .filter(|&place| from < place && place < to)
                .take(MOST_MARKED)
                .collect();
        }
        // Uneven distances keep these points off the diagonal too.
        marked
            .iter_mut()
            .for_each(|place| *place += offset * f64::EPSILON.sqrt() * (to - *place));
        [points(part, offset), marked].concat()
    })
}

fn sample(source: &RawKernel, ts: &[f64], ss: &[f64]) -> Result<Vec<f64>> {
    ts.iter()
        .flat_map(|&t| ss.iter().map(move |&s| source.read(t, s)))
        .collect()
}

/// The largest size of the kernel, and the error that rounding its arguments leaves in a sum of
/// products.
pub(super) fn largest_and_noise(source: &RawKernel) -> Result<(f64, f64)> {
    let [ts, ss] = grid(source, [source.interval; 2]);
    let [next_ts, next_ss] = [&ts, &ss].map(|side| {
        side.iter()
            .map(|place| place.next_up())
            .collect::<Vec<f64>>()
    });
    let values = sample(source, &ts, &ss)?;
    let beside = sample(source, &next_ts, &next_ss)?;
    let noise = max_abs(
        values
            .iter()
            .zip(beside)
            .map(|(value, beside)| value - beside),
    );
    Ok((max_abs(values), ROUNDINGS * noise))
}

/// The terms of a block, or else the error that remains with as many as are allowed.
pub(super) fn approximate(
    source: &RawKernel,
    block: [Interval; 2],
    slack: f64,
) -> Result<std::result::Result<Vec<RankOneKernel>, f64>> {
    let terms = match eliminate(source, block, slack, false)? {
        Ok(terms) => terms,
        Err(error) => return Ok(Err(error)),
    };
    let error = max_abs(gaps(source, block, &terms)?.into_iter().map(|(gap, _)| gap));
    Ok(if error <= LEEWAY * slack {
        Ok(terms)
    } else {
        Err(error)
    })
}

/// As many terms of a block as are allowed, and an estimate of the Hilbert–Schmidt norm of their error.
pub(super) fn estimate(
    source: &RawKernel,
    block: [Interval; 2],
    slack: f64,
) -> Result<(Vec<RankOneKernel>, f64)> {
    let terms = eliminate(source, block, slack, true)?.unwrap_or_default();
    let gaps = gaps(source, block, &terms)?;
    let error = gaps
        .into_iter()
        .map(|(gap, area)| gap * area.sqrt())
        .fold(0.0, f64::hypot);
    Ok((terms, LEEWAY * error))
}

/// The errors at other points than the pivots, and close beside the diagonal, where a narrow ridge
/// would lie. Each comes with the area that it stands for.
fn gaps(
    source: &RawKernel,
    [t, s]: [Interval; 2],
    terms: &[RankOneKernel],
) -> Result<Vec<(f64, f64)>> {
    let (ts, ss) = (
        points(t, CONFIRMING_OFFSETS[0]),
        points(s, CONFIRMING_OFFSETS[1]),
    );
    let spacing = |side: &[f64], i: usize| side[(i + 1).min(POINTS - 1)] - side[i.min(POINTS - 2)];
    let pairs = (0..POINTS).flat_map(|i| PAIRINGS.map(|(a, b)| (i, (a * i + b) % POINTS)));
    let gap = |(i, j): (usize, usize)| {
        let sum: f64 = terms
            .iter()
            .map(|term| term.g.at(ts[i]) * term.h.at(ss[j]))
            .sum();
        let area = spacing(&ts, i) * spacing(&ss, j) * (POINTS / PAIRINGS.len()) as f64;
        Ok((source.read(ts[i], ss[j])? - sum, area))
    };
    pairs.map(gap).collect()
}

/// The terms that leave at most `slack` on the grid. If that takes too many, the error that is left,
/// unless it `insists` on the terms so far.
fn eliminate(
    source: &RawKernel,
    [t, s]: [Interval; 2],
    slack: f64,
    insists: bool,
) -> Result<std::result::Result<Vec<RankOneKernel>, f64>> {
    let [ts, ss] = grid(source, [t, s]);
    let columns = ss.len();
    let mut rest = sample(source, &ts, &ss)?;
    let mut pivots = Vec::new();
    while let Some((at, &pivot)) = rest
        .iter()
        .enumerate()
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    {
        if pivot.abs() <= slack || insists && pivots.len() == RANK {
            break;
        }
        if pivots.len() == RANK {
            return Ok(Err(pivot.abs()));
        }
        let i = at / columns;
        let j = at % columns;
        let (column, row): (Vec<f64>, _) = (
            rest.iter()
                .skip(j)
                .step_by(columns)
                .map(|v| v / pivot)
                .collect(),
            rest[i * columns..][..columns].to_vec(),
        );
        for (line, &factor) in rest.chunks_mut(columns).zip(&column) {
            kernel::update(line, [&row], |v, [r]| v - factor * r);
        }
        pivots.push((i, j, pivot, column, row));
    }
    let mut terms: Vec<RankOneKernel> = Vec::new();
    for (i, j, pivot, ..) in &pivots {
        let mut g = source.on(t, |t| (source.k)(t, ss[*j]))?;
        let mut h = source.on(s, |s| (source.k)(ts[*i], s))?;
        for (term, (.., column, row)) in terms.iter().zip(&pivots) {
            g.accumulate(1.0, [(-row[*j], &term.g)]);
            h.accumulate(1.0, [(-column[*i], &term.h)]);
        }
        terms.push(RankOneKernel {
            g: g.scaled(pivot.recip()),
            h,
            reach: Reach::All,
        });
    }
    Ok(Ok(terms))
}
