//! Adaptive interpolation of a sequence that is given term by term. Each interpolant is also
//! compared with the sequence at checkpoints, to catch features between its nodes.

use super::Panels;
use super::build::{Built, Uncertainty, build};
use super::cell::{FAR_END, IndexCell, Place, Strand, USUAL_END};
use super::mesh::{Extent, align};
use crate::error::Result;
use crate::numeric::deadline;
use crate::numeric::lobatto::{NODES, NodeBlock};
use crate::numeric::{kernel, max_abs};
use crate::space::precision::Quality;
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::limits::NEGLIGIBLE_SHARE;
use smallvec::SmallVec;

/// A difference at a checkpoint counts only beyond the error that is expected of interpolation.
/// That is `LEBESGUE`, a bound on the Lebesgue constant of the nodes, times the noise in the
/// values, plus `ROUGHNESS_SAFETY` times the roughness, which may understate the error at a single
/// point.
const LEBESGUE: f64 = 4.0;
const ROUGHNESS_SAFETY: f64 = 16.0;

/// What is stored at one place, and a bound on its rounding error.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TermSample {
    pub(crate) value: f64,
    pub(crate) noise: f64,
}

/// The sample at a place, for a residue, from what the inputs store there.
pub(crate) type SampleFn<'a> = &'a dyn Fn(Place, usize, &[f64]) -> Result<TermSample>;

/// A sequence that is given term by term.
pub(crate) struct Sampler<'a> {
    pub(crate) class: SequenceClass,
    /// The term's own period; the inputs add theirs.
    pub(crate) period: usize,
    pub(crate) inputs: &'a [&'a Panels],
    /// Whether the term depends on k other than through the inputs. If so, near terms are evaluated
    /// at whole k and interpolated to the nodes. If not, they are computed from the inputs' values
    /// at the nodes.
    pub(crate) indexed: bool,
    /// Places, in rising order, at which the interpolant is compared with the term.
    pub(crate) checkpoints: &'a [Place],
    /// The end of the last root cell. Without one, root cells are added up to the last whose norm
    /// is not negligible.
    pub(crate) last: Option<Place>,
    pub(crate) term: SampleFn<'a>,
}

/// The uncertainty of the block `values`, made from `samples`: their noise, and the largest
/// difference from the sequence at `others` that the error of interpolation does not explain.
pub(super) fn uncertainty_of(
    strand: &Strand,
    values: &NodeBlock,
    samples: &[TermSample; NODES],
    others: impl Iterator<Item = Result<(Place, TermSample)>>,
) -> Result<Uncertainty> {
    let noises = samples.map(|sample| sample.noise);
    let mut uncertainty = Uncertainty {
        noise: strand.rule.size(&noises),
        ..Uncertainty::default()
    };
    if strand.cell.far {
        // The coordinate w of a node is rounded by εw, which changes the value by that times the
        // mean slope.
        let variation: f64 = values.array_windows().map(|[a, b]| (a - b).abs()).sum();
        uncertainty.noise += f64::EPSILON * strand.cell.end() * variation / strand.cell.length;
    }
    let mut interpolation_error = None;
    for other in others.take_while(|_| !strand.rule.is_plain()) {
        let (place, sample) = other?;
        // The expected error of the interpolant: amplified noise, plus truncation.
        let interpolation_error = interpolation_error.get_or_insert_with(|| {
            LEBESGUE
                * (kernel::largest(&noises).max(uncertainty.noise)
                    + f64::EPSILON * kernel::largest(values))
                + ROUGHNESS_SAFETY * strand.rule.roughness(values)
        });
        uncertainty.hidden = uncertainty.hidden.max(
            (sample.value - strand.value(values, place)).abs()
                - sample.noise
                - *interpolation_error,
        );
    }
    Ok(uncertainty)
}

impl Sampler<'_> {
    fn fill(
        &self,
        strand: &Strand,
        blocks: &[&NodeBlock],
        out: &mut NodeBlock,
    ) -> Result<Uncertainty> {
        deadline::check()?;
        let read = |place: Place, input: &dyn Fn(&NodeBlock) -> f64| {
            (self.term)(
                place,
                strand.residue,
                &blocks[1..]
                    .iter()
                    .map(|block| input(block))
                    .collect::<SmallVec<[f64; 4]>>(),
            )
        };
        let all_zero = blocks[1..].iter().all(|block| **block == [0.0; NODES]);
        let at = |place: Place| {
            read(place, &|block| {
                if all_zero {
                    0.0
                } else {
                    strand.value(block, place)
                }
            })
        };
        let mut samples = [TermSample::default(); NODES];
        for (i, place) in strand.places().into_iter().enumerate() {
            samples[i] = if self.indexed && !strand.cell.far {
                at(place)?
            } else {
                read(place, &|block| block[i])?
            };
        }
        let values = samples.map(|sample| sample.value);
        *out = if self.indexed {
            strand.block(&values)
        } else {
            values
        };
        let [from, to] = [strand.cell.before(), strand.cell.last()]
            .map(|end| self.checkpoints.partition_point(|&place| place <= end));
        let checkpoints = self.checkpoints[from..to]
            .iter()
            .filter(|&&place| strand.holds(place));
        uncertainty_of(
            strand,
            out,
            &samples,
            checkpoints.map(|&place| Ok((place, at(place)?))),
        )
    }

    /// An estimate of the norm on the root cell from w to 2w, from the terms at its start and
    /// middle.
    fn root_norm(&self, w: f64) -> Result<f64> {
        let zeros = vec![0.0; self.inputs.len()];
        let sizes = (0..self.period)
            .flat_map(|r| [w, 1.5 * w].map(|w| (self.term)(Place::Far(w), r, &zeros)));
        Ok(max_abs(
            sizes
                .map(|sample| Ok(sample?.value))
                .collect::<Result<Vec<f64>>>()?,
        ) * w.sqrt())
    }

    fn build_to(&self, last: Place, quality: &mut Quality) -> Result<Built> {
        let roots = Panels::blank(self.class, last);
        let operands: Vec<&Panels> = std::iter::once(&roots)
            .chain(self.inputs.iter().copied())
            .collect();
        let aligned = align(&operands, self.period, Extent::Longest, quality);
        build(
            self.class,
            &aligned,
            &|strand: &Strand, blocks: &[&NodeBlock], out: &mut NodeBlock| {
                self.fill(strand, blocks, out)
            },
            quality,
        )
    }

    /// Builds the panels. An error that is due to the cap on stored values, or to the end of the
    /// far zone, is recorded in `quality` as a shortfall if it passes the tolerance.
    pub(crate) fn build(&self, quality: &mut Quality) -> Result<Built> {
        if let Some(last) = self
            .last
            .or((self.class == SequenceClass::Bounded).then_some(Place::Far(FAR_END)))
        {
            return Ok(self.build_to(last, quality)?.trimmed());
        }
        let before = *quality;
        let built = self.build_to(Place::Far(USUAL_END), quality)?;
        let negligible = NEGLIGIBLE_SHARE * quality.allowance(built.panels.norm());
        let mut end = USUAL_END;
        for root in IndexCell::roots().filter(|root| root.far && root.start >= USUAL_END) {
            if self.root_norm(root.start)? > negligible {
                end = root.end();
            }
        }
        if end == USUAL_END {
            return Ok(built.trimmed());
        }
        *quality = before;
        let built = self.build_to(Place::Far(end), quality)?;
        if end == FAR_END {
            // The norms of the root cells after the last are extrapolated as a geometric series.
            let earlier = self.root_norm(0.25 * end)?;
            let last = self.root_norm(0.5 * end)?;
            let rest = last / (1.0 - (last / earlier).powi(2)).max(f64::EPSILON).sqrt();
            quality.leave_out(rest, quality.allowance(built.panels.norm()));
        }
        Ok(built.trimmed())
    }
}
