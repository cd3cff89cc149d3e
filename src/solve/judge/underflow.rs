//! Tells an operator that is 0 from one that is too small for a float, such as x·exp(−‖x‖²) far
//! out.

use crate::method::step::Field;
use crate::solve::thresholds::NEAR_UNDERFLOW;
use crate::space::Vector;

/// Halvings of the way to the origin. The range in which a fading operator is neither 0 nor
/// ordinary is a good share of its distance, and a start may be 2⁴⁰ times further out.
const BISECTIONS: usize = 48;

/// The first point that is tried lies this share of the way to the origin. At a true root F is
/// ordinary there.
const FIRST_SHARE: f64 = 1.0 / 1024.0;

/// Whether F, on the way from x to the point of the set nearest to 0, rises out of nothing through
/// the least floats.
pub(in crate::solve) fn has_underflowed<V: Vector>(vi: &mut impl Field<V>, x: &V) -> bool {
    let mut point = x.zero_like();
    let mut value = x.zero_like();
    let mut operator_size = |share: f64| {
        vi.descend(x, share, x, &mut point);
        vi.operator(&point, &mut value);
        value.norm()
    };
    let mut share = FIRST_SHARE;
    let mut vanishes = 0.0;
    let mut is_ordinary = None;
    for _ in 0..BISECTIONS {
        match operator_size(share) {
            0.0 if share < 1.0 => vanishes = share,
            0.0 => return false,
            operator_size if operator_size < NEAR_UNDERFLOW => return true,
            _ if vanishes == 0.0 => return false,
            _ => is_ordinary = Some(share),
        }
        share = is_ordinary.map_or(1.0, |share| 0.5 * (share + vanishes));
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Field<[f64; 1]> for fn(f64) -> f64 {
        fn operator(&mut self, x: &[f64; 1], out: &mut [f64; 1]) {
            *out = x.map(*self);
        }

        fn descend(&mut self, x: &[f64; 1], lambda: f64, d: &[f64; 1], out: &mut [f64; 1]) {
            *out = x.plus(-lambda, d);
        }
    }

    #[test]
    fn a_fading_operator_has_no_root_far_out_and_a_flat_one_has() {
        let at = |mut f: fn(f64) -> f64, x: f64| has_underflowed(&mut f, &[x]);
        assert!(
            [25.0, 40.0, 1e9]
                .into_iter()
                .all(|x| at(|x| (x - 1.0) * (-x * x).exp(), x))
        );
        assert!(
            !at(|x| x - 40.0, 40.0)
                && !at(|x| (x - 1.0).min(0.0).powi(3), 40.0)
                && !at(|_| 0.0, 40.0)
        );
    }
}
