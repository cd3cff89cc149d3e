//! Sums, multiples, compositions and transposes of linear operators.

use super::{Linear, Scratch, infallible_forms};
use crate::error::{Result, require};
use crate::space::Vector;

/// A + B.
pub fn sum<V: Vector, W: Vector>(a: impl Linear<V, W>, b: impl Linear<V, W>) -> impl Linear<V, W> {
    LinearSum {
        a,
        b,
        range: Scratch::default(),
        domain: Scratch::default(),
    }
}

/// factor · A.
pub fn scale<V: Vector, W: Vector>(factor: f64, a: impl Linear<V, W>) -> impl Linear<V, W> {
    Scaled(factor, a)
}

/// The product AB, which applies B first.
///
/// ```
/// use hilbert_vi::operator::{Diagonal, Linear, Shift, compose};
/// use hilbert_vi::Sequence;
///
/// // Ax = (0, x₁, x₂/2, x₃/3, …)
/// let a = compose(Shift::right(1), Diagonal::new(Sequence::power(1.0)?));
/// assert_eq!(a.image(&Sequence::unit(2)?)?.get(3), 0.5);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub fn compose<V: Vector, M: Vector, W: Vector>(
    a: impl Linear<M, W>,
    b: impl Linear<V, M>,
) -> impl Linear<V, W> {
    Composed {
        a,
        b,
        middle: Scratch::default(),
    }
}

/// The adjoint A*, as an operator of its own.
pub fn transpose<V: Vector, W: Vector>(a: impl Linear<V, W>) -> impl Linear<W, V> {
    Transposed(a)
}

struct LinearSum<A, B, V, W> {
    a: A,
    b: B,
    domain: Scratch<V>,
    range: Scratch<W>,
}

/// A buffer in the space of `model`.
fn buffer_like<'a, V: Vector>(kept: &'a mut Option<V>, model: &V) -> &'a mut V {
    kept.take_if(|buffer| buffer.same_space(model).is_err());
    kept.get_or_insert_with(|| model.zero_like())
}

impl<V: Vector, W: Vector, A: Linear<V, W>, B: Linear<V, W>> Linear<V, W>
    for LinearSum<A, B, V, W>
{
    infallible_forms!(V, W);

    fn try_apply(&self, x: &V, out: &mut W) -> Result<()> {
        self.range.with(|kept| {
            let part = buffer_like(kept, out);
            self.a.try_apply(x, part)?;
            self.b.try_apply_plus(x, part, out)
        })
    }

    fn try_apply_adjoint(&self, y: &W, out: &mut V) -> Result<()> {
        self.domain.with(|kept| {
            let part = buffer_like(kept, out);
            self.a.try_apply_adjoint(y, part)?;
            self.b.try_apply_adjoint(y, out)?;
            out.accumulate(1.0, [(1.0, part)]);
            Ok(())
        })
    }

    fn try_apply_plus(&self, x: &V, offset: &W, out: &mut W) -> Result<()> {
        self.try_apply(x, out)?;
        out.accumulate(1.0, [(1.0, offset)]);
        Ok(())
    }

    fn range_zero(&self, x: &V) -> Result<W> {
        let zero = self.a.range_zero(x)?;
        zero.same_space(&self.b.range_zero(x)?).map(|()| zero)
    }

    fn domain_zero(&self, y: &W) -> Result<V> {
        let zero = self.a.domain_zero(y)?;
        zero.same_space(&self.b.domain_zero(y)?).map(|()| zero)
    }
}

struct Scaled<A>(f64, A);

impl<V: Vector, W: Vector, A: Linear<V, W>> Linear<V, W> for Scaled<A> {
    infallible_forms!(V, W);

    fn try_apply(&self, x: &V, out: &mut W) -> Result<()> {
        self.1
            .try_apply(x, out)
            .map(|()| out.accumulate(self.0, []))
    }

    fn try_apply_adjoint(&self, y: &W, out: &mut V) -> Result<()> {
        self.1
            .try_apply_adjoint(y, out)
            .map(|()| out.accumulate(self.0, []))
    }

    fn range_zero(&self, x: &V) -> Result<W> {
        require("factor of an operator", self.0, true, "finite").and_then(|_| self.1.range_zero(x))
    }

    fn domain_zero(&self, y: &W) -> Result<V> {
        self.1.domain_zero(y)
    }

    fn try_apply_plus(&self, x: &V, offset: &W, out: &mut W) -> Result<()> {
        self.1
            .try_apply(x, out)
            .map(|()| out.accumulate(self.0, [(1.0, offset)]))
    }
}

struct Composed<A, B, M> {
    a: A,
    b: B,
    middle: Scratch<M>,
}

impl<A, B, M> Composed<A, B, M> {
    /// Calls `work` with a buffer in the middle space, which `zero` makes when there is none yet.
    #[inline]
    fn through(
        &self,
        zero: impl FnOnce() -> Result<M>,
        work: impl FnOnce(&mut M) -> Result<()>,
    ) -> Result<()> {
        self.middle.with(|kept| match kept {
            Some(middle) => work(middle),
            None => work(kept.insert(zero()?)),
        })
    }
}

impl<V: Vector, M: Vector, W: Vector, A: Linear<M, W>, B: Linear<V, M>> Linear<V, W>
    for Composed<A, B, M>
{
    infallible_forms!(V, W);

    fn try_apply(&self, x: &V, out: &mut W) -> Result<()> {
        self.through(
            || self.b.range_zero(x),
            |middle| {
                self.b.try_apply(x, middle)?;
                self.a.try_apply(middle, out)
            },
        )
    }

    fn try_apply_adjoint(&self, y: &W, out: &mut V) -> Result<()> {
        self.through(
            || self.a.domain_zero(y),
            |middle| {
                self.a.try_apply_adjoint(y, middle)?;
                self.b.try_apply_adjoint(middle, out)
            },
        )
    }

    fn try_apply_plus(&self, x: &V, offset: &W, out: &mut W) -> Result<()> {
        self.try_apply(x, out)?;
        out.accumulate(1.0, [(1.0, offset)]);
        Ok(())
    }

    fn range_zero(&self, x: &V) -> Result<W> {
        let middle = self.b.range_zero(x)?;
        self.middle
            .with(|kept| drop(kept.take_if(|buffer| buffer.same_space(&middle).is_err())));
        self.a.range_zero(&middle)
    }

    fn domain_zero(&self, y: &W) -> Result<V> {
        self.b.domain_zero(&self.a.domain_zero(y)?)
    }
}

struct Transposed<A>(A);

impl<V: Vector, W: Vector, A: Linear<V, W>> Linear<W, V> for Transposed<A> {
    infallible_forms!(W, V);

    fn try_apply(&self, y: &W, out: &mut V) -> Result<()> {
        self.0.try_apply_adjoint(y, out)
    }

    fn try_apply_adjoint(&self, x: &V, out: &mut W) -> Result<()> {
        self.0.try_apply(x, out)
    }

    fn try_apply_plus(&self, x: &W, offset: &V, out: &mut V) -> Result<()> {
        self.try_apply(x, out)?;
        out.accumulate(1.0, [(1.0, offset)]);
        Ok(())
    }

    fn range_zero(&self, y: &W) -> Result<V> {
        self.0.domain_zero(y)
    }

    fn domain_zero(&self, x: &V) -> Result<W> {
        self.0.range_zero(x)
    }
}
