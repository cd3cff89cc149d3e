//! A kernel as a sum of products g(t)h(s), each on a block of the square or on one side of its
//! diagonal.

use super::source::{RankOneKernel, RawKernel, Reach};
use super::{Interval, cross, triangle};
use crate::error::{Error, Result};
use crate::formula::{Landmarks, Tree, Unary};
use crate::space::{Function, Pointwise, Precision, Vector, around};

/// The best accuracy of a kernel's values, relative to the largest.
const ACCURACY: f64 = 2e-14;

/// The slices along which a formula is searched for narrow features, besides those at its
/// landmarks.
const SLICES: usize = 7;

/// The most landmarks in t that get a slice.
const MOST_SLICES: usize = 32;

/// A value that is off by this share of the largest shows a feature that was missed. Less may be
/// rounding on a steep slope.
const MISSED: f64 = 1e-9;

/// A square is halved at most this often.
const DEEPEST: usize = 5;

/// The smallest blocks that may miss the tolerance. A singular point touches at most four, and a
/// slanted line crosses dozens.
const MOST_ROUGH_BLOCKS: usize = 4;

/// The largest error of those blocks that is accepted, relative to the norm of the kernel.
const ROUGHEST: f64 = 1e-2;

/// The terms of a kernel so far, and the norm of the error of each block that missed the tolerance.
#[derive(Default)]
struct Cover {
    terms: Vec<RankOneKernel>,
    rough: Vec<f64>,
}

impl RawKernel<'_> {
    /// Adds the terms of one block, to within `slack` in each value.
    fn cover(
        &self,
        block @ [t, s]: [Interval; 2],
        slack: f64,
        depth: usize,
        cover: &mut Cover,
    ) -> Result<()> {
        let mut found = cross::approximate(self, block, slack)?;
        if t == s && found.is_err() {
            found = triangle::approximate(self, t, slack)?.ok_or(found.err().unwrap_or(f64::NAN));
        }
        match found {
            Ok(found) => cover.terms.extend(found),
            Err(_)
                if depth == DEEPEST
                    && self.accepts_estimate
                    && cover.rough.len() < MOST_ROUGH_BLOCKS =>
            {
                let (terms, error) = cross::estimate(self, block, slack)?;
                cover.terms.extend(terms);
                cover.rough.push(error);
            }
            Err(error) if depth == DEEPEST => {
                let tolerance = self.precision.tolerance().max(ACCURACY);
                return Err(Error::Unresolved {
                    what: "the kernel".into(),
                    reached: tolerance * error / slack,
                    tolerance,
                });
            }
            Err(_) => {
                let halves = |(from, to): Interval| {
                    [
                        (from, f64::midpoint(from, to)),
                        (f64::midpoint(from, to), to),
                    ]
                };
                for t in halves(t) {
                    halves(s)
                        .into_iter()
                        .try_for_each(|s| self.cover([t, s], slack, depth + 1, cover))?;
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub(super) struct Products {
    terms: Vec<RankOneKernel>,
    /// Bounds on the norm of the operator, and on that of its error.
    norm: f64,
    error: f64,
    /// The part of that error by which it misses the tolerance, relative to its norm.
    pub(super) shortfall: f64,
}

/// A slice that is no function of L² says nothing of whether the operator is bounded.
fn of_a_slice(error: Error) -> Error {
    match error {
        Error::NotInSpace { .. } => Error::invalid(
            "kernel",
            "it is singular other than in t − s, and cannot be resolved",
        ),
        other => other,
    }
}

impl Products {
    fn new(source: &RawKernel) -> Result<Self> {
        let mut cover = Cover::default();
        let (largest, noise) = cross::largest_and_noise(source)?;
        let slack =
            (source.precision.tolerance().max(ACCURACY) * largest).max(noise.min(MISSED * largest));
        source
            .cover([source.interval; 2], slack, 0, &mut cover)
            .map_err(of_a_slice)?;
        let length = source.interval.1 - source.interval.0;
        let rough = cover.rough.into_iter().fold(0.0, f64::hypot);
        let products = Self {
            terms: cover.terms,
            norm: largest * length,
            error: slack * length + rough,
            shortfall: 0.0,
        };
        if rough == 0.0 {
            return Ok(products);
        }
        let norm = products
            .terms
            .iter()
            .map(|term| term.g.norm() * term.h.norm())
            .fold(0.0, f64::hypot);
        if rough > ROUGHEST * norm {
            let tolerance = source.precision.tolerance().max(ACCURACY);
            return Err(Error::Unresolved {
                what: "the kernel".into(),
                reached: rough / norm,
                tolerance,
            });
        }
        Ok(Self {
            shortfall: rough / norm,
            ..products
        })
    }

    pub(super) fn of_closure(
        k: &dyn Fn(f64, f64) -> f64,
        interval: Interval,
        precision: Precision,
    ) -> Result<Self> {
        Self::new(&RawKernel {
            k,
            interval,
            marks: Default::default(),
            accepts_estimate: false,
            precision,
        })
    }

    pub(super) fn of_formula(
        formula: &Tree,
        interval @ (a, b): Interval,
        (precision, accepts_estimate): (Precision, bool),
    ) -> Result<Self> {
        let marks = [0, 1].map(|variable| {
            // Whatever holds a part may magnify it.
            let of_part = |part: Tree| {
                Landmarks::between(&Tree::Unary(Unary::Abs, part.into()), interval).places
            };
            let mut marks: Vec<f64> = formula
                .parts_in(variable)
                .into_iter()
                .flat_map(of_part)
                .collect();
            marks.sort_by(f64::total_cmp);
            marks.dedup();
            marks
        });
        let source = RawKernel {
            k: &|t, s| formula.at(&[t, s]),
            interval,
            marks,
            accepts_estimate,
            precision,
        };
        let products = Self::new(&source)?;
        let spread = (0..SLICES)
            .map(|i| a + (b - a) * (i as f64 + std::f64::consts::FRAC_1_PI) / SLICES as f64);
        let at_marks = source.marks[0]
            .iter()
            .take(MOST_SLICES)
            .map(|t| t + MISSED * (b - t));
        let mut largest = products.norm / (b - a);
        let mut missed = 0.0_f64;
        for t in spread.chain(at_marks) {
            let slice = formula.substitute(&[t.into(), Tree::Variable(0)]);
            let marks = Landmarks::between(&slice, interval).places;
            // The side of a jump is in doubt within rounding of it.
            let is_clear = |s: &f64| {
                marks[marks.partition_point(|mark| *mark < s - ACCURACY * (b - a))..]
                    .first()
                    .is_none_or(|mark| *mark > s + ACCURACY * (b - a))
            };
            for s in around(&marks, interval).into_iter().filter(is_clear) {
                let (value, error) = slice.value_and_error(s);
                largest = largest.max(value.abs() - error);
                missed = missed.max((value - products.at(t, s)).abs() - error);
            }
        }
        let tolerance = MISSED.max(cross::LEEWAY * precision.tolerance().max(products.shortfall));
        if missed > tolerance * largest {
            return Err(Error::Unresolved {
                what: "the kernel".into(),
                reached: missed / largest,
                tolerance,
            });
        }
        Ok(products)
    }

    fn at(&self, t: f64, s: f64) -> f64 {
        let reaches = |term: &&RankOneKernel| {
            term.reach == Reach::All || (term.reach == Reach::Below) == (s < t)
        };
        self.terms
            .iter()
            .filter(reaches)
            .map(|term| term.g.at(t) * term.h.at(s))
            .sum()
    }

    /// Self, if every term covers both sides of the diagonal.
    pub(super) fn without_kinks(self) -> Result<Self> {
        if self.terms.iter().all(|term| term.reach == Reach::All) {
            return Ok(self);
        }
        Err(Error::invalid(
            "kernel",
            "beside a factor in t − s, the rest must be smooth across t = s",
        ))
    }

    /// Σ g · inner(h · x): the image under the kernel of `inner` times this one.
    pub(super) fn around(
        &self,
        x: &Function,
        adjoint: bool,
        inner: impl Fn(&Function) -> Function,
    ) -> Function {
        let term = |RankOneKernel { g, h, .. }: &RankOneKernel| {
            if adjoint {
                h.times(&inner(&g.times(x)))
            } else {
                g.times(&inner(&h.times(x)))
            }
        };
        self.terms
            .iter()
            .map(term)
            .fold(x.zero_like(), |sum, term| sum.plus(1.0, &term))
    }

    pub(super) fn image(&self, x: &Function, adjoint: bool) -> Function {
        let [mut out, mut integral, mut product] = [(); 3].map(|()| x.zero_like());
        for RankOneKernel { g, h, reach } in &self.terms {
            let (g, h) = if adjoint { (h, g) } else { (g, h) };
            if *reach == Reach::All {
                out.accumulate(1.0, [(h.inner(x), g)]);
            } else {
                h.times(x)
                    .integrate_into((*reach == Reach::Above) != adjoint, &mut integral);
                product.set_product(g, &integral);
                out.accumulate(1.0, [(1.0, &product)]);
            }
        }
        out.made_from(x, self.norm, self.error)
    }
}
