//! The operators and the elementary functions as Rust spells them, for formulas and expressions
//! alike.

/// Gives a type the elementary functions, the comparisons and `+ - * /`. The type has private
/// constructors `unary(self, Unary)` and `binary(self, Binary, Self)`, and `arithmetic` for the
/// operations that have a sign of their own.
macro_rules! scalar_operations {
    ($type:ty) => {
        $crate::formula::scalar_operations!(@functions $type:
            sin Sin "The sine", cos Cos "The cosine", tan Tan "The tangent",
            asin Asin "The inverse sine", acos Acos "The inverse cosine",
            atan Atan "The inverse tangent", sinh Sinh "The hyperbolic sine",
            cosh Cosh "The hyperbolic cosine", tanh Tanh "The hyperbolic tangent",
            exp Exp "The exponential", expm1 Expm1 "exp(·) − 1", log Log "The natural logarithm",
            log1p Log1p "log(1 + ·)", log2 Log2 "The logarithm to the base 2",
            log10 Log10 "The logarithm to the base 10", sqrt Sqrt "The square root", abs Abs "The absolute value",
            sign Sign "−1, 0 or 1", floor Floor "The whole number below",
            ceil Ceil "The whole number above", gamma Gamma "The gamma function",
            factorial Factorial "Γ(· + 1)");
        $crate::formula::scalar_operations!(@pairs $type:
            pow Power "This to the power `other`, entry by entry",
            modulo Modulo "The remainder that has the sign of `other`",
            min Min "The smaller of the two", max Max "The larger of the two",
            less Less "1 where this is below `other`, and else 0",
            at_most AtMost "1 where this is not above `other`, and else 0",
            greater Greater "1 where this is above `other`, and else 0",
            at_least AtLeast "1 where this is not below `other`, and else 0",
            equals Equal "1 where the two are equal, and else 0",
            differs Unequal "1 where the two differ, and else 0");
        $crate::formula::scalar_operations!(@signs $type:
            Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

        impl std::ops::Neg for $type {
            type Output = $type;
            fn neg(self) -> $type {
                self.unary($crate::formula::Unary::Negate)
            }
        }

        impl std::ops::Neg for &$type {
            type Output = $type;
            fn neg(self) -> $type {
                -self.clone()
            }
        }

        impl From<&$type> for $type {
            fn from(borrowed: &$type) -> Self {
                borrowed.clone()
            }
        }

        impl From<i32> for $type {
            fn from(value: i32) -> Self {
                f64::from(value).into()
            }
        }
    };
    (@functions $type:ty: $($name:ident $function:ident $doc:literal),*) => {
        impl $type {$(
            #[doc = concat!($doc, ".")]
            pub fn $name(&self) -> Self {
                self.clone().unary($crate::formula::Unary::$function)
            }
        )*}
    };
    (@pairs $type:ty: $($name:ident $operation:ident $doc:literal),*) => {
        impl $type {$(
            #[doc = concat!($doc, ".")]
            pub fn $name(&self, other: impl Into<Self>) -> Self {
                self.clone().binary($crate::formula::Binary::$operation, other.into())
            }
        )*}
    };
    (@signs $type:ty: $($trait:ident $name:ident $operation:ident),*) => {$(
        impl<T: Into<$type>> std::ops::$trait<T> for $type {
            type Output = $type;
            fn $name(self, other: T) -> $type {
                self.arithmetic($crate::formula::Binary::$operation, other.into())
            }
        }

        impl<T: Into<$type>> std::ops::$trait<T> for &$type {
            type Output = $type;
            fn $name(self, other: T) -> $type {
                std::ops::$trait::$name(self.clone(), other)
            }
        }

        impl std::ops::$trait<$type> for f64 {
            type Output = $type;
            fn $name(self, other: $type) -> $type {
                std::ops::$trait::$name(<$type>::from(self), other)
            }
        }

        impl std::ops::$trait<&$type> for f64 {
            type Output = $type;
            fn $name(self, other: &$type) -> $type {
                std::ops::$trait::$name(<$type>::from(self), other)
            }
        }
    )*};
}
pub(crate) use scalar_operations;
