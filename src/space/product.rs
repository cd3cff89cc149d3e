//! The arithmetic of a product of spaces, and pairs as vectors.

use super::Vector;
use crate::error::Result;

/// The methods of [`Vector`] on a product with ⟨x, y⟩ = Σ ⟨xᵢ, yᵢ⟩. A linear combination of vectors
/// with another number of factors is NaN.
macro_rules! product_arithmetic {
    ($kind:ident) => {
        fn inner(&self, other: &Self) -> f64 {
            // −0 + a is a for every a, while 0 + (−0) is 0.
            let mut sum = -0.0;
            $crate::space::each_factor!($kind, i in [self, other] => {
                sum += i.of(self).inner(i.of(other));
            });
            sum
        }

        fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
            $crate::space::each_factor!($kind, i in [self] => match i.of_terms(terms, self) {
                Some(terms) => i.of_mut(self).combine(terms),
                None => i.of_mut(self).accumulate(f64::NAN, []),
            });
        }

        fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
            $crate::space::each_factor!($kind, i in [self] => match i.of_terms(terms, self) {
                Some(terms) => i.of_mut(self).accumulate(scale, terms),
                None => i.of_mut(self).accumulate(f64::NAN, []),
            });
        }

        fn norm(&self) -> f64 {
            let mut norm = 0.0_f64;
            $crate::space::each_factor!($kind, i in [self] => norm = norm.hypot(i.of(self).norm()));
            norm
        }

        fn distance(&self, other: &Self) -> f64 {
            let mut distance = 0.0_f64;
            $crate::space::each_factor!($kind, i in [self, other] => {
                distance = distance.hypot(i.of(self).distance(i.of(other)));
            });
            distance
        }

        fn resolution(&self) -> f64 {
            let mut coarsest = 0.0_f64;
            $crate::space::each_factor!($kind, i in [self] => {
                coarsest = coarsest.max(i.of(self).resolution());
            });
            coarsest
        }

        fn fault(&self) -> Option<$crate::error::Error> {
            let mut first = None;
            $crate::space::each_factor!($kind, i in [self] => {
                first = first.or_else(|| i.of(self).fault());
            });
            first
        }

        fn edge(
            &self,
            sealed: $crate::space::Sealed,
            place: &mut Option<f64>,
        ) -> Option<$crate::space::Edge> {
            let mut edge = None;
            $crate::space::each_factor!($kind, i in [self] => {
                edge = $crate::space::Edge::of_both(edge, i.of(self).edge(sealed, place));
            });
            edge
        }

        fn take_shortfall(&mut self, sealed: $crate::space::Sealed) -> f64 {
            let mut largest = 0.0_f64;
            $crate::space::each_factor!($kind, i in [self] => {
                largest = largest.max(i.of_mut(self).take_shortfall(sealed));
            });
            largest
    }

        fn set_tolerance(&mut self, sealed: $crate::space::Sealed, tolerance: f64, is_trial: bool) {
            $crate::space::each_factor!($kind, i in [self] => {
                i.of_mut(self).set_tolerance(sealed, tolerance, is_trial);
            });
        }

        fn scale_parts(&mut self, sealed: $crate::space::Sealed, factors: &mut dyn FnMut() -> f64) {
            $crate::space::each_factor!($kind, i in [self] => {
                i.of_mut(self).scale_parts(sealed, factors);
            });
        }

        fn coordinates(&self, _: $crate::space::Sealed) -> Option<Vec<f64>> {
            let mut all = Vec::new();
            $crate::space::each_factor!($kind, i in [self] => {
                all.extend(i.of(self).coordinates($crate::space::Sealed)?);
            });
            Some(all)
        }

        fn set_coordinates(
            &mut self,
            _: $crate::space::Sealed,
            entries: &mut dyn Iterator<Item = f64>,
        ) {
            $crate::space::each_factor!($kind, i in [self] => {
                i.of_mut(self).set_coordinates($crate::space::Sealed, entries);
            });
        }
    };
}
pub(crate) use product_arithmetic;

impl<V: Vector, W: Vector> Vector for (V, W) {
    product_arithmetic!(pair);

    fn zero_like(&self) -> Self {
        (self.0.zero_like(), self.1.zero_like())
    }

    fn same_space(&self, other: &Self) -> Result<()> {
        self.0.same_space(&other.0).and(self.1.same_space(&other.1))
    }

    fn sample(&self, seed: u64) -> Self {
        (self.0.sample(seed), self.1.sample(!seed))
    }
}
