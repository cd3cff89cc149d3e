//! The operations that formulas are made of, on plain floats.

/// Whether a result has left the range of floats, although its arguments are ordinary numbers.
fn is_out_of_range(result: f64, arguments: &[f64]) -> bool {
    !result.is_normal() && !result.is_nan() && arguments.iter().all(|argument| argument.is_normal())
}

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names are those of mathematics")]
pub enum Unary {
    Negate,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Expm1,
    Log,
    Log1p,
    Log2,
    Log10,
    Sqrt,
    Abs,
    Sign,
    Floor,
    Ceil,
    Gamma,
    Factorial,
}

impl Unary {
    /// Whether its value at a constant may be too large or too small for a float, and must be kept
    /// as a formula.
    pub fn overflows(self, x: f64) -> bool {
        matches!(
            self,
            Self::Exp | Self::Sinh | Self::Cosh | Self::Gamma | Self::Factorial
        ) && is_out_of_range(self.apply(x), &[x])
    }

    /// The derivative at x. It is 0 at a jump, that from the right at a kink, and NaN where there
    /// is no rule.
    pub fn slope(self, x: f64) -> f64 {
        match self {
            Self::Negate => -1.0,
            Self::Sin => x.cos(),
            Self::Cos => -x.sin(),
            Self::Tan => x.cos().powi(-2),
            Self::Asin => (1.0 - x * x).sqrt().recip(),
            Self::Acos => -Self::Asin.slope(x),
            Self::Atan => (1.0 + x * x).recip(),
            Self::Sinh => x.cosh(),
            Self::Cosh => x.sinh(),
            Self::Tanh => x.cosh().powi(-2),
            Self::Exp | Self::Expm1 => x.exp(),
            Self::Log => x.recip(),
            Self::Log1p => (1.0 + x).recip(),
            Self::Log2 => std::f64::consts::LOG2_E / x,
            Self::Log10 => std::f64::consts::LOG10_E / x,
            Self::Sqrt => 0.5 / x.sqrt(),
            Self::Abs => (x + 0.0).signum(),
            Self::Sign | Self::Floor | Self::Ceil => 0.0,
            Self::Gamma | Self::Factorial => f64::NAN,
        }
    }

    /// The value at x.
    #[inline]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Exp => x.exp(),
            Self::Expm1 => x.exp_m1(),
            Self::Log => x.ln(),
            Self::Log1p => x.ln_1p(),
            Self::Log2 => x.log2(),
            Self::Log10 => x.log10(),
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Gamma => libm::tgamma(x),
            Self::Factorial => libm::tgamma(x + 1.0),
        }
    }
}

/// An operation on two numbers. A comparison gives 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names are those of mathematics")]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    /// The remainder that has the divisor's sign; as in MATLAB, a divisor of 0 leaves the number.
    Modulo,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl Binary {
    /// The derivatives by a and by b.
    pub fn slopes(self, a: f64, b: f64) -> [f64; 2] {
        match self {
            Self::Add => [1.0, 1.0],
            Self::Subtract => [1.0, -1.0],
            Self::Multiply => [b, a],
            Self::Divide => [b.recip(), -a / b / b],
            Self::Power => [b * self.apply(a, b - 1.0), self.apply(a, b) * a.ln()],
            Self::Modulo => [1.0, -(a / b).floor()],
            Self::Min => [f64::from(a <= b), f64::from(a > b)],
            Self::Max => [f64::from(a >= b), f64::from(a < b)],
            _ => [0.0; 2],
        }
    }

    /// The value at a and b.
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if b == 2.0 => a * a,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power => a.powf(b),
            Self::Modulo if b == 0.0 => a,
            Self::Modulo => b.signum() * (a * b.signum()).rem_euclid(b.abs()) + 0.0,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::AtLeast => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
        }
    }

    /// Whether its value at two constants is too large or too small for a float, and must be kept
    /// as a formula.
    pub fn overflows(self, a: f64, b: f64) -> bool {
        matches!(self, Self::Multiply | Self::Divide | Self::Power)
            && is_out_of_range(self.apply(a, b), &[a, b])
    }

    pub(super) fn is_comparison(self) -> bool {
        use Binary::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
        matches!(self, Less | AtMost | Greater | AtLeast | Equal | Unequal)
    }
}
