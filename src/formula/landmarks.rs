//! The places where a formula in one variable may switch, or hide a narrow feature.
//!
//! A spike or a bump is narrow because an outer function magnifies a zero or an extremum of an
//! inner one, which is itself wide. So the parts are searched from the inside out, and each place
//! that is found joins the grid on which the parts around it are searched.

use super::{Binary, Tree, Unary};
use crate::numeric::deadline;

/// The most jumps of one `floor`, or radians of one `sin`, that are followed.
const MOST_STEPS: f64 = 20_000.0;

/// A dip or a peak under this share of the values is taken for rounding.
const FLAT: f64 = 1e-13;

/// A golden section search gains a factor of 0.618 in each round, so this many exhaust a float.
const GOLDEN_ROUNDS: usize = 90;

/// The equal steps in which an interval is searched.
const EVEN_STEPS: usize = 1024;

/// The octaves by which the search of an interval closes in on its ends and on 0.
const OCTAVES: i32 = 120;

/// What a search found.
pub(crate) struct Landmarks {
    /// Where a part changes its sign or its branch, or has an extremum, in rising order.
    pub(crate) places: Vec<f64>,
    /// False if the formula switches or oscillates too often to be followed.
    pub(crate) complete: bool,
    grid: Vec<f64>,
}

/// The first float after `low` at which `test` differs from its value there. It must differ at
/// `high`.
fn switch(mut low: f64, mut high: f64, test: impl Fn(f64) -> bool) -> f64 {
    let before = test(low);
    if low < 0.0 && high > 0.0 {
        *(if test(0.0) == before {
            &mut low
        } else {
            &mut high
        }) = 0.0;
    }
    // Floats of one sign are in the order of their bits, so this ends in 64 rounds.
    let sign = (low + high).signum();
    let mut low = low.abs().to_bits();
    let mut high = high.abs().to_bits();
    while low.abs_diff(high) > 1 {
        let middle = low.midpoint(high);
        *(if test(sign * f64::from_bits(middle)) == before {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    sign * f64::from_bits(high) + 0.0
}

/// The place of the least value between `low` and `high`, by golden section search.
fn least(mut low: f64, mut best: f64, mut high: f64, f: impl Fn(f64) -> f64) -> f64 {
    let share = (3.0 - 5_f64.sqrt()) / 2.0;
    let mut value = f(best);
    for _ in 0..GOLDEN_ROUNDS {
        let rightward = high - best > best - low;
        let trial = best + share * (if rightward { high } else { low } - best);
        let at_trial = f(trial);
        if at_trial < value {
            *(if rightward { &mut low } else { &mut high }) = best;
            best = trial;
            value = at_trial;
        } else {
            *(if rightward { &mut high } else { &mut low }) = trial;
        }
    }
    best
}

fn insert(sorted: &mut Vec<f64>, places: &[f64]) {
    if !places.is_empty() {
        sorted.extend(places);
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
    }
}

impl Landmarks {
    /// Searches between the ends of `grid`, which rises and is fine enough for the innermost parts.
    pub(crate) fn find(formula: &Tree, grid: Vec<f64>) -> Self {
        let mut landmarks = Self {
            places: Vec::new(),
            complete: true,
            grid,
        };
        landmarks.visit(formula, false);
        landmarks.complete &= !deadline::has_cut();
        landmarks
    }

    /// Searches an interval, and most closely near its ends and near 0.
    pub(crate) fn between(formula: &Tree, (a, b): (f64, f64)) -> Self {
        let even = (0..EVEN_STEPS).map(|i| a + (b - a) * (i as f64 + 0.5) / EVEN_STEPS as f64);
        let distances = (1..=OCTAVES).map(|octave| (b - a) * 0.5_f64.powi(octave));
        let near = distances.flat_map(|distance| [a + distance, b - distance, distance, -distance]);
        let mut grid = Vec::new();
        insert(
            &mut grid,
            &even
                .chain(near)
                .filter(|&t| a < t && t < b)
                .collect::<Vec<f64>>(),
        );
        Self::find(formula, grid)
    }

    /// All places at which the formula was searched.
    pub(crate) fn grid(&self) -> &[f64] {
        &self.grid
    }

    /// `magnified` tells whether the part is the argument, or a factor of the argument, of a
    /// function.
    fn visit(&mut self, formula: &Tree, magnified: bool) {
        if deadline::has_cut() {
            return;
        }
        let passes_on = |child: usize| match formula {
            Tree::Binary(Binary::Add | Binary::Subtract, _) => false,
            Tree::Binary(Binary::Multiply, _) | Tree::Unary(Unary::Negate, _) => magnified,
            Tree::Binary(Binary::Divide, _) => magnified || child == 1,
            Tree::If(_) => magnified || child == 0,
            _ => true,
        };
        for (i, child) in formula.children().iter().enumerate() {
            self.visit(child, passes_on(i));
        }
        match formula {
            Tree::Unary(Unary::Floor | Unary::Ceil, inner) => {
                self.steps(&|t| inner.at(&[t]), true)
            }
            Tree::Binary(Binary::Modulo, pair) => {
                self.steps(&|t| pair[0].at(&[t]) / pair[1].at(&[t]), true)
            }
            Tree::Unary(function @ (Unary::Sin | Unary::Cos | Unary::Tan), inner)
                // A plain wave shows on any sample; only what magnifies it can hide something.
                if (magnified || *function == Unary::Tan) => {
                    self.steps(&|t| inner.at(&[t]), false);
                    self.search(&|t| formula.at(&[t]));
                }
            Tree::Binary(operation, pair)
                if operation.is_comparison() || matches!(operation, Binary::Min | Binary::Max) =>
            {
                self.search(&|t| pair[0].at(&[t]) - pair[1].at(&[t]));
            }
            Tree::Lookup(lookup, place) if !lookup.breaks.is_empty() => {
                if matches!(**place, Tree::Variable(_)) {
                    insert(&mut self.places, &lookup.breaks);
                    let middles = lookup
                        .breaks
                        .array_windows()
                        .map(|&[from, to]| f64::midpoint(from, to));
                    insert(&mut self.grid, &middles.collect::<Vec<f64>>());
                }
                if magnified {
                    self.search(&|t| formula.at(&[t]));
                }
            }
            Tree::Constant(_) | Tree::Lookup(..) => {}
            _ if magnified => self.search(&|t| formula.at(&[t])),
            _ => {}
        }
    }

    /// Adds the places where f crosses a whole number to the grid, and to the landmarks if it
    /// `jumps` there.
    fn steps(&mut self, f: &dyn Fn(f64) -> f64, jumps: bool) {
        let f = |t: f64| deadline::sample(|| f(t));
        let levels: Vec<f64> = self.grid.iter().map(|&t| f(t).floor()).collect();
        let mut found = Vec::new();
        for (&[low, high], &[first, last]) in self.grid.array_windows().zip(levels.array_windows())
        {
            let count = (last - first).abs();
            if found.len() as f64 + count > MOST_STEPS {
                self.complete = false;
            } else if count > 0.0 {
                let crossing = |i: usize| switch(low, high, |t| f(t) >= first.min(last) + i as f64);
                found.extend((1..=count as usize).map(crossing));
            }
        }
        if jumps {
            insert(&mut self.places, &found);
            found.extend(
                found
                    .clone()
                    .into_iter()
                    .map(f64::next_down)
                    .filter(|&t| t > self.grid[0]),
            );
        }
        insert(&mut self.grid, &found);
    }

    /// Adds the extrema of f, and then its zeros, which an extremum may reveal.
    fn search(&mut self, f: &dyn Fn(f64) -> f64) {
        let f = |t: f64| deadline::sample(|| f(t));
        let mut values: Vec<f64> = self.grid.iter().map(|&t| f(t)).collect();
        let mut found = Vec::new();
        for (&[low, middle, high], &[before, value, after]) in
            self.grid.array_windows().zip(values.array_windows())
        {
            for sign in [1.0, -1.0] {
                let rises = [before, after].map(|beside| sign * (beside - value));
                if rises[0] > FLAT * value.abs() && rises[1] >= 0.0 {
                    found.push(least(low, middle, high, |t| sign * f(t)));
                }
            }
        }
        if !found.is_empty() {
            insert(&mut self.grid, &found);
            values = self.grid.iter().map(|&t| f(t)).collect();
        }
        for (&[low, high], &[first, last]) in self.grid.array_windows().zip(values.array_windows())
        {
            let side = |value: f64| value.partial_cmp(&0.0);
            if side(first) != side(last) && !first.is_nan() && !last.is_nan() {
                let place = switch(low, high, |t| side(f(t)) == side(first));
                found.push(if first == 0.0 {
                    place.next_down()
                } else {
                    place
                });
            }
        }
        insert(&mut self.grid, &found);
        insert(&mut self.places, &found);
    }
}
