//! Products of sets.

use super::{Constraints, Set, written_out};
use crate::error::{Error, Result};
use crate::operator::Scratch;
use crate::space::Vector;
use ndarray::{Array1, Axis};

/// The methods of [`Set`] for C₁ × C₂ × …, whose projection is x ↦ (P₁x₁, P₂x₂, …).
macro_rules! product_set {
    ($kind:ident, $vector:ty) => {
        fn project(&self, x: &mut $vector) -> $crate::error::Result<()> {
            $crate::space::each_factor!($kind, i in [self, x] => i.of(self).project(i.of_mut(x))?);
            Ok(())
        }

        fn project_relaxed(&self, at: &$vector, x: &mut $vector) -> $crate::error::Result<()> {
            $crate::space::each_factor!($kind, i in [self, at, x] => {
                i.of(self).project_relaxed(i.of(at), i.of_mut(x))?;
            });
            Ok(())
        }

        fn is_box(&self) -> bool {
            let mut all = true;
            $crate::space::each_factor!($kind, i in [self] => all = all && i.of(self).is_box());
            all
        }

        fn constraints(&self, like: &$vector) -> Option<$crate::set::Constraints> {
            let mut all = $crate::set::Constraints::default();
            $crate::space::each_factor!($kind, i in [self, like] => {
                all = all.then($crate::set::written_out(i.of(self), i.of(like))?);
            });
            Some(all)
        }

        fn check(&self, x: &$vector) -> $crate::error::Result<()> {
            $crate::space::each_factor!($kind, i in [self, x] => i.of(self).check(i.of(x))?);
            Ok(())
        }
    };
}
pub(crate) use product_set;

/// The product of two sets, in the product of their spaces.
impl<V: Vector, W: Vector, C: Set<V>, Q: Set<W>> Set<(V, W)> for (C, Q) {
    product_set!(pair, (V, W));
}

type Block = (usize, Box<dyn Set<Array1<f64>>>, Scratch<Array1<f64>>);

/// The product of sets that each hold a run of consecutive entries of a vector of ℝⁿ.
///
/// ```
/// use hilbert_vi::ndarray::array;
/// use hilbert_vi::set::{Blocks, Set, Simplex};
///
/// let strategies = Blocks::new().then(2, Simplex::new(1.0)?).then(1, Simplex::new(1.0)?);
/// assert_eq!(strategies.projection(&array![3.0, 3.0, 3.0])?, array![0.5, 0.5, 1.0]);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Default)]
pub struct Blocks(Vec<Block>);

impl Blocks {
    /// The product of no sets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Puts the next `len` entries in `set`.
    #[must_use]
    pub fn then(mut self, len: usize, set: impl Set<Array1<f64>> + 'static) -> Self {
        self.0.push((len, Box::new(set), Scratch::default()));
        self
    }

    fn fits(&self, x: &Array1<f64>) -> Result<()> {
        let total = self
            .0
            .iter()
            .fold(0_usize, |total, block| total.saturating_add(block.0));
        if total == x.len() {
            Ok(())
        } else {
            Err(Error::mismatch(
                "the blocks",
                format!("{total} entries"),
                x.len().to_string(),
            ))
        }
    }
}

impl Set<Array1<f64>> for Blocks {
    fn project(&self, x: &mut Array1<f64>) -> Result<()> {
        self.fits(x)?;
        let mut first = 0;
        self.0.iter().try_for_each(|(len, set, scratch)| {
            let mut entries = x.slice_axis_mut(Axis(0), (first..first + len).into());
            first += len;
            scratch.with(|kept| {
                let part = kept.get_or_insert_with(|| Array1::zeros(*len));
                part.assign(&entries);
                set.project(part).map(|()| entries.assign(part))
            })
        })
    }

    fn is_box(&self) -> bool {
        self.0.iter().all(|(_, set, _)| set.is_box())
    }

    fn constraints(&self, _like: &Array1<f64>) -> Option<Constraints> {
        self.0
            .iter()
            .try_fold(Constraints::default(), |all, (len, set, _)| {
                Some(all.then(written_out(&**set, &Array1::zeros(*len))?))
            })
    }

    fn check(&self, x: &Array1<f64>) -> Result<()> {
        self.fits(x)?;
        self.0
            .iter()
            .try_for_each(|(len, set, _)| set.check(&Array1::zeros(*len)))
    }
}
