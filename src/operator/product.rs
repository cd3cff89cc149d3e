//! Operators into a product of spaces.

use super::{Linear, Operator, Scratch};
use crate::error::Result;
use crate::space::Vector;
use std::sync::Arc;

/// A pair or a list of maps or sets, with one for each factor of a product.
pub(crate) struct Each<T>(pub(crate) T);

/// The methods of [`Operator`] for [`Each`]: x ↦ (F₁x₁, F₂x₂, …).
macro_rules! product_map {
    ($kind:ident, $vector:ty) => {
        fn apply(&self, x: &$vector, out: &mut $vector) {
            self.try_apply(x, out)
                .unwrap_or_else(|_| $crate::space::poison(out));
        }

        fn try_apply(&self, x: &$vector, out: &mut $vector) -> $crate::error::Result<()> {
            $crate::space::each_factor!($kind, i in [&self.0, x, out] => {
                i.of(&self.0).try_apply(i.of(x), i.of_mut(out))?;
            });
            Ok(())
        }
    };
}
pub(crate) use product_map;

impl<V: Vector, W: Vector, F: Operator<V>, G: Operator<W>> Operator<(V, W)> for Each<(F, G)> {
    product_map!(pair, (V, W));
}

/// x ↦ (A₁x, A₂x, …) on `V`, for a pair or a list of operators. Its adjoint is y ↦ Σ Aᵢ*yᵢ.
pub(crate) struct Stack<A, V, S = ()> {
    pub(crate) operators: A,
    /// The product of the ranges, where a type does not tell it.
    pub(crate) range: S,
    /// One term of the adjoint's sum.
    pub(crate) term: Scratch<V>,
}

/// The methods of [`Linear`] that apply a [`Stack`] and its adjoint. With `copies_first`, the first
/// term of the adjoint is copied from the buffer and not written in place. The two can differ in
/// rounding, since a copy of a sequence is compressed again.
macro_rules! stack_actions {
    ($kind:ident, $domain:ty, $range:ty, copies_first: $copies_first:literal) => {
        $crate::operator::infallible_forms!($domain, $range);

        fn try_apply(&self, x: &$domain, out: &mut $range) -> $crate::error::Result<()> {
            $crate::space::each_factor!($kind, i in [&self.operators, out] => {
                i.of(&self.operators).try_apply(x, i.of_mut(out))?;
            });
            Ok(())
        }

        fn try_apply_adjoint(&self, y: &$range, out: &mut $domain) -> $crate::error::Result<()> {
            let mut is_first = true;
            self.term.with(|kept| {
                $crate::space::each_factor!($kind, i in [&self.operators, y] => {
                    let (operator, y) = (i.of(&self.operators), i.of(y));
                    let starts_sum = std::mem::take(&mut is_first);
                    if starts_sum && !$copies_first {
                        operator.try_apply_adjoint(y, out)?;
                    } else {
                        let term = kept.get_or_insert_with(|| out.zero_like());
                        operator.try_apply_adjoint(y, term)?;
                        if starts_sum {
                            $crate::space::assign(out, term);
                        } else {
                            out.accumulate(1.0, [(1.0, term)]);
                        }
                    }
                });
                Ok(())
            })
        }

        fn try_apply_plus(
            &self,
            x: &$domain,
            offset: &$range,
            out: &mut $range,
        ) -> $crate::error::Result<()> {
            self.try_apply(x, out)?;
            out.accumulate(1.0, [(1.0, offset)]);
            Ok(())
        }
    };
}
pub(crate) use stack_actions;

impl<V: Vector, W: Vector, U: Vector> Linear<V, (W, U)>
    for Stack<(Arc<dyn Linear<V, W>>, Arc<dyn Linear<V, U>>), V>
{
    stack_actions!(pair, V, (W, U), copies_first: false);

    fn range_zero(&self, x: &V) -> Result<(W, U)> {
        let (a, b) = &self.operators;
        Ok((a.range_zero(x)?, b.range_zero(x)?))
    }

    fn domain_zero(&self, y: &(W, U)) -> Result<V> {
        let (a, b) = &self.operators;
        let zero = a.domain_zero(&y.0)?;
        zero.same_space(&b.domain_zero(&y.1)?).map(|()| zero)
    }
}
