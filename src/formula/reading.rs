//! The value of a formula with a wide exponent and a running bound on its rounding error.

use super::{Binary, Tree, Unary};
use crate::numeric::double::Double;
use crate::numeric::wide::Wide;

/// The relative error of one rounding.
const ROUNDING: f64 = f64::EPSILON / 2.0;

/// A constant is kept apart from what is added to it while that is under this share of it.
const SMALL: f64 = 0.4;

/// Floats hold every whole number up to this one.
const WHOLE: f64 = 9_007_199_254_740_992.0;

/// Constants that were each rounded a few times may differ by this share.
const SAME_CONSTANT: f64 = 4.0 * f64::EPSILON;

/// The roundings that the library's gamma function may be out by.
const GAMMA_ROUNDINGS: f64 = 8.0;

/// constant + rest, to within `error`.
///
/// The constant is kept apart so that it can cancel exactly, as in log(1 + 1/k) and exp(x) − 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    constant: f64,
    rest: Wide,
    pub(crate) error: Wide,
}

impl From<Wide> for Reading {
    fn from(rest: Wide) -> Self {
        Self {
            constant: 0.0,
            rest,
            error: Wide::ZERO,
        }
    }
}

impl From<f64> for Reading {
    fn from(constant: f64) -> Self {
        Self {
            constant,
            rest: Wide::ZERO,
            error: Wide::ZERO,
        }
    }
}

/// A product in which 0 beats infinity, as it does for an exact argument under an infinite slope.
fn carried(error: Wide, slope: Wide) -> Wide {
    if error == Wide::ZERO || slope == Wide::ZERO {
        Wide::ZERO
    } else {
        error * slope.abs()
    }
}

/// f(x) for an f that is x itself below the range of floats.
fn near_identity(f: fn(f64) -> f64, x: Wide) -> Wide {
    if !x.is_plain() && x.float().abs() < 1.0 {
        x
    } else {
        f(x.float()).into()
    }
}

impl Reading {
    pub(crate) fn value(self) -> Wide {
        Wide::from(self.constant) + self.rest
    }

    /// A result whose `rest` was rounded `roundings` times, with the `error` that its operands
    /// bring.
    fn new(constant: f64, rest: Wide, error: Wide, roundings: f64) -> Self {
        let reading = Self {
            constant,
            rest,
            error: error + carried(rest.abs(), (roundings * ROUNDING).into()),
        };
        if constant == 0.0 || rest.float().abs() <= SMALL * constant.abs() {
            reading
        } else {
            reading.merged()
        }
    }

    fn merged(self) -> Self {
        let rounds = self.constant != 0.0 && self.rest != Wide::ZERO;
        Self::new(0.0, self.value(), self.error, f64::from(rounds))
    }

    fn is_constant(self) -> bool {
        self.rest == Wide::ZERO && self.error == Wide::ZERO
    }

    fn negated(self) -> Self {
        Self {
            constant: -self.constant,
            rest: -self.rest,
            ..self
        }
    }

    fn plus(self, other: Self) -> Self {
        let sum = Double::sum(self.constant, other.constant);
        let error = self.error + other.error;
        let roundings = f64::from(self.rest != Wide::ZERO && other.rest != Wide::ZERO);
        // Constants that agree to within their own rounding were meant to cancel.
        if sum.high.abs() <= SAME_CONSTANT * self.constant.abs() && sum.high.is_finite() {
            return Self::new(0.0, self.rest + other.rest, error, roundings);
        }
        Self::new(sum.high, self.rest + other.rest, error, roundings)
    }

    fn times(self, other: Self) -> Self {
        let a = self.value();
        let b = other.value();
        let constant = self.constant * other.constant;
        let error = carried(self.error, b) + carried(other.error, a);
        if !constant.is_normal() {
            return Self::new(0.0, a * b, error, 1.0);
        }
        let first = Wide::from(self.constant) * other.rest;
        let second = self.rest * b;
        Self::new(
            constant,
            first + second,
            error + (first.abs() + second.abs()) * ROUNDING.into(),
            1.0,
        )
    }

    fn over(self, other: Self) -> Self {
        let b = other.value();
        let constant = self.constant / other.constant;
        let quotient = self.value() / b;
        let error = carried(
            self.error + carried(other.error, quotient),
            Wide::from(1.0) / b,
        );
        if !constant.is_normal() {
            return Self::new(0.0, quotient, error, 1.0);
        }
        let first = self.rest / b;
        let second = Wide::from(constant) * other.rest / b;
        Self::new(
            constant,
            first - second,
            error + (first.abs() + second.abs()) * ROUNDING.into(),
            2.0,
        )
    }

    fn exp(self) -> Self {
        let factor = self.constant.exp();
        if self.rest.float().abs() < SMALL && factor.is_normal() {
            let rest = Wide::from(factor) * near_identity(f64::exp_m1, self.rest);
            return Self::new(factor, rest, carried(self.error, rest + factor.into()), 2.0);
        }
        let x = self.merged();
        let value = Wide::exp(x.rest.float());
        let lost = if value.float().is_normal() {
            2.0
        } else {
            x.rest.float().abs()
        };
        Self::new(0.0, value, carried(x.error, value), lost)
    }

    fn ln(self) -> Self {
        let error = carried(self.error, Wide::from(1.0) / self.value());
        if self.constant > 0.0 {
            return Self::new(
                self.constant.ln(),
                near_identity(f64::ln_1p, self.rest / self.constant.into()),
                error,
                2.0,
            );
        }
        Self::new(0.0, self.value().ln().into(), error, 2.0)
    }

    fn power(self, exponent: Self) -> Self {
        let base = self.value();
        let power = exponent.value();
        if exponent.is_constant() && exponent.constant == 2.0 {
            return self.times(self);
        }
        if self.constant > 0.0 && self.rest != Wide::ZERO {
            let constant = Self::from(self.constant);
            let factor = Self::from(self.constant.powf(exponent.constant));
            let factor = if exponent.is_constant() && factor.constant.is_normal() {
                factor
            } else {
                constant.power(exponent)
            };
            return factor.times(exponent.times(self.over(constant).ln()).exp());
        }
        // A root of a number that is within its error of 0 is within that root of the error, and the
        // number counts as 0 if it came out negative.
        let is_root =
            exponent.is_constant() && exponent.constant > 0.0 && exponent.constant.fract() != 0.0;
        if is_root && self.error != Wide::ZERO && (base.abs() - self.error).sign() <= 0.0 {
            let root = |x: Wide| x.power(exponent.constant).0;
            let value = if base.sign() > 0.0 {
                root(base)
            } else {
                Wide::ZERO
            };
            return Self::new(0.0, value, root(self.error + self.error), 0.0);
        }
        if exponent.is_constant() {
            let (value, lost) = base.power(exponent.constant);
            let slope = if self.error == Wide::ZERO {
                Wide::ZERO
            } else {
                power * base.abs().power(exponent.constant - 1.0).0
            };
            return Self::new(0.0, value, carried(self.error, slope), lost);
        }
        let logarithm = Wide::from(base.abs().ln());
        if base.sign() > 0.0 && (power * logarithm).float().abs() < SMALL {
            return exponent.times(self.ln()).exp();
        }
        let (value, lost) = base.power(power.float());
        let relative =
            carried(self.error, power / base) + carried(exponent.merged().error, logarithm);
        Self::new(0.0, value, carried(value.abs(), relative), lost)
    }

    fn gamma(self) -> Self {
        let x = self.merged();
        let plain = libm::tgamma(x.rest.float());
        let at = x.rest.float();
        let (value, lost) = if plain.is_finite() || at < 1.0 {
            (plain.into(), GAMMA_ROUNDINGS)
        } else {
            (Wide::exp(libm::lgamma(at)), 2.0 * libm::lgamma(at))
        };
        let digamma = at.abs().ln().abs() + at.abs().recip();
        Self::new(
            0.0,
            value,
            carried(value.abs(), carried(x.error, digamma.into())),
            lost,
        )
    }

    pub(super) fn unary(self, function: Unary) -> Self {
        let wide = self.value();
        let one = Self::from(1.0);
        let x = wide.float();
        let smooth = |f: fn(f64) -> f64, slope: f64| {
            Self::new(
                0.0,
                near_identity(f, wide),
                carried(self.merged().error, slope.into()),
                2.0,
            )
        };
        match function {
            Unary::Negate => self.negated(),
            Unary::Abs if wide.sign() < 0.0 => self.negated(),
            Unary::Abs => self,
            Unary::Sign => function.apply(wide.sign()).into(),
            Unary::Exp => self.exp(),
            Unary::Expm1 => self.exp().plus(one.negated()),
            Unary::Log => self.ln(),
            // A power of the base has a whole logarithm, which a product with 1/ln(base) would miss.
            Unary::Log2 | Unary::Log10
                if self.error == Wide::ZERO && function.apply(x).fract() == 0.0 =>
            {
                Wide::from(function.apply(x)).into()
            }
            Unary::Log2 => self.ln().times(std::f64::consts::LOG2_E.into()),
            Unary::Log10 => self.ln().times(std::f64::consts::LOG10_E.into()),
            Unary::Log1p => one.plus(self).ln(),
            Unary::Sqrt => self.power(0.5.into()),
            Unary::Gamma => self.gamma(),
            Unary::Factorial => one.plus(self).gamma(),
            Unary::Floor | Unary::Ceil if x.abs() >= WHOLE => self,
            Unary::Floor | Unary::Ceil => Wide::from(function.apply(if x == 0.0 {
                wide.sign() * f64::MIN_POSITIVE
            } else {
                x
            }))
            .into(),
            Unary::Cos | Unary::Cosh if x.abs() < SMALL => {
                let (odd, sign) = if function == Unary::Cos {
                    (Unary::Sin, -2.0)
                } else {
                    (Unary::Sinh, 2.0)
                };
                let half = self.times(0.5.into()).unary(odd);
                one.plus(half.times(half).times(sign.into()))
            }
            Unary::Sinh | Unary::Cosh if !x.cosh().is_finite() => {
                let sign = if function == Unary::Sinh {
                    x.signum()
                } else {
                    1.0
                };
                self.unary(Unary::Abs).exp().times((0.5 * sign).into())
            }
            // An argument that is within its error of the domain counts as its end.
            Unary::Asin | Unary::Acos
                if x.abs() > 1.0 && x.abs() - 1.0 <= self.merged().error.float() =>
            {
                Self::new(
                    0.0,
                    function.apply(x.signum()).into(),
                    (2.0 * self.merged().error.float().sqrt()).into(),
                    1.0,
                )
            }
            // Nothing is known of the phase.
            Unary::Sin | Unary::Cos
                if wide.is_finite() && (self.error.float() > 1.0 || x.is_infinite()) =>
            {
                Self::new(0.0, Wide::ZERO, 1.0.into(), 0.0)
            }
            Unary::Sin => smooth(f64::sin, 1.0),
            Unary::Tan => smooth(f64::tan, x.cos().powi(-2)),
            Unary::Asin => smooth(f64::asin, (1.0 - x * x).max(f64::EPSILON).sqrt().recip()),
            Unary::Atan => smooth(f64::atan, (1.0 + x * x).recip()),
            Unary::Sinh => smooth(f64::sinh, x.cosh()),
            Unary::Tanh => smooth(f64::tanh, x.cosh().powi(-2)),
            Unary::Cos | Unary::Cosh | Unary::Acos => {
                let slope = match function {
                    Unary::Cos => 1.0,
                    Unary::Cosh => x.sinh(),
                    _ => (1.0 - x * x).max(f64::EPSILON).sqrt().recip(),
                };
                Self::new(
                    0.0,
                    function.apply(x).into(),
                    carried(self.merged().error, slope.into()),
                    2.0,
                )
            }
        }
    }

    pub(super) fn binary(self, operation: Binary, other: Self) -> Self {
        let gap = || {
            let a = self.value();
            let b = other.value();
            if a.is_finite() && b.is_finite() {
                self.plus(other.negated()).value().sign()
            } else if a == b {
                0.0
            } else {
                (a - b).sign()
            }
        };
        match operation {
            Binary::Add => self.plus(other),
            Binary::Subtract => self.plus(other.negated()),
            Binary::Multiply => self.times(other),
            Binary::Divide => self.over(other),
            Binary::Power => self.power(other),
            Binary::Min | Binary::Max => match gap() {
                gap if gap.is_nan() => f64::NAN.into(),
                gap if (gap < 0.0) == (operation == Binary::Min) => self,
                _ => other,
            },
            Binary::Modulo => {
                let a = self.merged();
                let b = other.value();
                if a.rest.float().abs() > WHOLE * b.float().abs() && b != Wide::ZERO {
                    return Self::new(0.0, b * 0.5.into(), b.abs(), 0.0);
                }
                Self::new(
                    0.0,
                    operation.apply(a.rest.float(), b.float()).into(),
                    a.error,
                    0.0,
                )
            }
            _ => operation.apply(gap(), 0.0).into(),
        }
    }
}

impl Tree {
    /// The value of a formula in one variable as a float, and a bound on its rounding error.
    pub(crate) fn value_and_error(&self, t: f64) -> (f64, f64) {
        let reading = self.read(&[t.into()]);
        (reading.value().float(), reading.error.float())
    }

    /// The same at a place, for these values of the other variables.
    pub(crate) fn read_at(&self, place: f64, others: &[f64]) -> Reading {
        let variables = std::iter::once(&place)
            .chain(others)
            .map(|&value| value.into());
        self.read(&variables.collect::<smallvec::SmallVec<[Wide; 8]>>())
    }

    /// The value, and a bound on its rounding error to first order.
    pub(crate) fn read(&self, variables: &[Wide]) -> Reading {
        match self {
            Self::Constant(value) => (*value).into(),
            Self::Variable(index) => variables[*index].into(),
            Self::Unary(function, inner) => inner.read(variables).unary(*function),
            Self::Binary(operation, pair) => pair[0]
                .read(variables)
                .binary(*operation, pair[1].read(variables)),
            Self::If(parts) => match parts[0].read(variables).value().sign() {
                0.0 => parts[2].read(variables),
                condition if condition.is_nan() => f64::NAN.into(),
                _ => parts[1].read(variables),
            },
            Self::Lookup(lookup, place) => {
                let place = place.read(variables).value().float();
                let value = if place.abs() <= WHOLE {
                    (lookup.value)(place)
                } else {
                    f64::NAN
                };
                Reading::new(0.0, value.into(), Wide::ZERO, 2.0)
            }
        }
    }
}
