//! Floats with a far wider exponent, in which 2ᵏ/3ᵏ and k⁻⁰·⁵⁰⁰¹ at k = 2¹⁰⁰⁰⁰⁰ are ordinary
//! numbers.

use super::double::Double;
use std::f64::consts::{LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Numbers of these sizes are kept as plain floats. A product of two cannot overflow or underflow.
const PLAIN: std::ops::Range<f64> = 1e-150..1e150;

/// Scaling by more than this power of two takes every float to 0 or to infinity.
const FULL_RANGE: f64 = 2200.0;

/// mantissa · 2^exponent, where the exponent is a whole number, and 0 for a plain float.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Wide {
    mantissa: f64,
    exponent: f64,
}

impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0.0)
    }
}

fn scaled(value: f64, exponent: f64) -> f64 {
    libm::scalbn(value, exponent.clamp(-FULL_RANGE, FULL_RANGE) as i32)
}

impl Wide {
    pub(crate) const ZERO: Self = Self {
        mantissa: 0.0,
        exponent: 0.0,
    };

    #[inline]
    fn new(mantissa: f64, exponent: f64) -> Self {
        if exponent == 0.0 && PLAIN.contains(&mantissa.abs()) || mantissa == 0.0 {
            Self {
                mantissa,
                exponent: 0.0,
            }
        } else {
            Self::normalized(mantissa, exponent)
        }
    }

    fn normalized(mantissa: f64, exponent: f64) -> Self {
        if !mantissa.is_finite() || !exponent.is_finite() {
            let mantissa = if exponent.is_finite() {
                mantissa
            } else {
                mantissa * exponent.exp2()
            };
            return Self {
                mantissa,
                exponent: 0.0,
            };
        }
        let plain = scaled(mantissa, exponent);
        if PLAIN.contains(&plain.abs()) {
            return Self {
                mantissa: plain,
                exponent: 0.0,
            };
        }
        let (mantissa, shift) = libm::frexp(mantissa);
        Self {
            mantissa,
            exponent: exponent + f64::from(shift),
        }
    }

    /// 2ˣ.
    pub(crate) fn exp2(x: f64) -> Self {
        Self::exp2_of(x.into())
    }

    fn exp2_of(x: Double) -> Self {
        if !x.high.is_finite() {
            return x.high.exp2().into();
        }
        let whole = x.high.round();
        let carry = x.low.round();
        Self::new(((x.high - whole) + (x.low - carry)).exp2(), whole + carry)
    }

    /// The nearest float, which may be 0 or infinite.
    #[inline]
    pub(crate) fn float(self) -> f64 {
        if self.exponent == 0.0 {
            self.mantissa
        } else {
            scaled(self.mantissa, self.exponent)
        }
    }

    /// Whether this is within the range in which it is kept as a float.
    pub(crate) fn is_plain(self) -> bool {
        self.exponent == 0.0
    }

    /// The mantissa and the exponent.
    pub(crate) fn split(self) -> (f64, f64) {
        (self.mantissa, self.exponent)
    }

    pub(crate) fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    /// A float of the same sign, which is 0 or NaN only if this is.
    pub(crate) fn sign(self) -> f64 {
        self.mantissa
    }

    pub(crate) fn abs(self) -> Self {
        Self {
            mantissa: self.mantissa.abs(),
            ..self
        }
    }

    pub(crate) fn ln(self) -> f64 {
        self.mantissa.ln() + self.exponent * LN_2
    }

    pub(crate) fn exp(x: f64) -> Self {
        let plain = x.exp();
        if plain.is_normal() {
            plain.into()
        } else {
            Self::exp2(x * LOG2_E)
        }
    }

    /// This number to a power, with the relative error that its computation adds, in units of ε.
    pub(crate) fn power(self, power: f64) -> (Self, f64) {
        let plain = self.mantissa.powf(power);
        let special = self.mantissa == 0.0 || !self.is_finite() || plain.is_nan();
        if special || self.is_plain() && plain.is_normal() {
            return (plain.into(), 1.0);
        }
        // The mantissa nearest to 1 keeps its own power within range for longest.
        let shift = f64::from(libm::frexp(self.mantissa * std::f64::consts::FRAC_1_SQRT_2).1);
        let near_one = scaled(self.mantissa.abs(), -shift);
        let exponent = Double::product(self.exponent + shift, power);
        let sign = Self::from(1_f64.copysign(plain));
        if near_one.powf(power).is_normal() {
            return (
                sign * near_one.powf(power).into() * Self::exp2_of(exponent),
                2.0,
            );
        }
        if !power.is_finite() {
            return (Self::exp(self.abs().ln() * power), 1.0);
        }
        let rest = power * near_one.log2();
        (sign * Self::exp2_of(exponent + rest.into()), rest.abs())
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            mantissa: -self.mantissa,
            ..self
        }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.exponent == other.exponent {
            return Self::new(self.mantissa + other.mantissa, self.exponent);
        }
        if self.mantissa == 0.0 || other.mantissa == 0.0 {
            return if self.mantissa == 0.0 { other } else { self };
        }
        let top = self.exponent.max(other.exponent);
        Self::new(
            scaled(self.mantissa, self.exponent - top)
                + scaled(other.mantissa, other.exponent - top),
            top,
        )
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.mantissa * other.mantissa,
            self.exponent + other.exponent,
        )
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::new(
            self.mantissa / other.mantissa,
            self.exponent - other.exponent,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::Wide;
    use approx::assert_relative_eq;

    #[test]
    fn survives_overflow_and_underflow_on_the_way() {
        let power = |base: f64, power: f64| Wide::from(base).power(power).0;
        assert_relative_eq!(
            (power(2.0, 1100.0) / power(3.0, 700.0)).float(),
            0.0014064261301652214,
            max_relative = 1e-15
        );
        let k = Wide::exp2(1e6);
        assert_relative_eq!(
            (k.power(-0.25).0 * k.power(0.25).0 + Wide::exp(-1e5)).float(),
            1.0,
            max_relative = 1e-15
        );
        assert_relative_eq!(k.ln(), 1e6 * std::f64::consts::LN_2, max_relative = 1e-15);
        assert_eq!((power(-2.0, 2001.0) / power(2.0, 2000.0)).float(), -2.0);
    }
}
