//! Converts a head and a series to panels, by adaptive interpolation of the series.

use super::terms::{Buffer, Terms};
use crate::numeric::lobatto::NODES;
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::panels::Panels;
use crate::space::sequence::panels::build::or_nan;
use crate::space::sequence::panels::cell::Place;
use crate::space::sequence::panels::sample::{Sampler, TermSample};
use crate::space::sequence::spectrum::Spectrum;

impl Terms {
    /// The same sequence in the general form. The series is evaluated at each node, where
    /// cancellation among its powers costs half as many digits as in its squared norm.
    pub(crate) fn expand(&self, class: SequenceClass) -> Spectrum {
        let n = self.len().max(NODES);
        let mut quality = self.quality;
        let head = Panels::plain(class, self.first(n, &mut Buffer::new()));
        if self.tail.is_zero() {
            return Spectrum::smooth(head, quality);
        }
        let term = |place: Place, residue: usize, head: &[f64]| {
            let stored = TermSample {
                value: head[0],
                noise: 0.0,
            };
            Ok(if place <= Place::Whole(n as u64) {
                stored
            } else {
                self.tail.sample(place, residue % 2 == 1, class)
            })
        };
        let period = 1 + usize::from(self.tail.families.iter().any(|family| family.alternating));
        let sampler = Sampler {
            class,
            period,
            inputs: &[&head],
            indexed: true,
            checkpoints: &[],
            last: None,
            term: &term,
        };
        Spectrum::smooth(or_nan(sampler.build(&mut quality)), quality)
    }
}
