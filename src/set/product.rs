//! Products of sets.

use super::{Constraints, Set, written_out};
use crate::error::{Error, Result};
use crate::operator::Scratch;
use crate::space::Vector;
use ndarray::{Array1, Axis};

/// The product of two sets, in the product of their spaces.
impl<V: Vector, W: Vector, C: Set<V>, Q: Set<W>> Set<(V, W)> for (C, Q) {
    fn project(&self, x: &mut (V, W)) -> Result<()> {
        self.0.project(&mut x.0)?;
        self.1.project(&mut x.1)
    }

    fn project_relaxed(&self, at: &(V, W), x: &mut (V, W)) -> Result<()> {
        self.0.project_relaxed(&at.0, &mut x.0)?;
        self.1.project_relaxed(&at.1, &mut x.1)
    }

    fn is_box(&self) -> bool {
        self.0.is_box() && self.1.is_box()
    }

    fn constraints(&self, like: &(V, W)) -> Option<Constraints> {
        Some(written_out(&self.0, &like.0)?.then(written_out(&self.1, &like.1)?))
    }

    fn check(&self, x: &(V, W)) -> Result<()> {
        self.0.check(&x.0)?;
        self.1.check(&x.1)
    }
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
