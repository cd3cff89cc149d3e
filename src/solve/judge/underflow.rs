//! A bisection that tells a true root of F from a point where F has underflowed to 0, as
//! x·exp(−‖x‖²) does far from the origin.

use crate::method::step::Field;
use crate::solve::thresholds::NEAR_UNDERFLOW;
use crate::space::Vector;

/// The most evaluations of F. The range where ‖F‖ is positive but under `NEAR_UNDERFLOW` is a
/// sizeable share of its distance from the origin. These find it from an x that is 2⁴⁰ times as
/// far.
const BISECTIONS: usize = 48;

/// The first point lies this share of the way to the origin. That is far enough from an isolated
/// root for F to have an ordinary size, so that one evaluation settles the usual case.
const FIRST_SHARE: f64 = 1.0 / 1024.0;

/// Whether ‖F‖ is positive but under `NEAR_UNDERFLOW` at a point P((1 − s)x), 0 < s ≤ 1. The search
/// bisects between an s where F is 0 and one where it has an ordinary size.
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
