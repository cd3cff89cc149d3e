//! A formula as programs build it.

use super::{Binary, Tree, Unary};
use crate::error::{Error, Result};
use crate::numeric::stack::{self, CHAIN, OPERATIONS};
use std::fmt;

/// A number that depends on the index k of a sequence, or on the t of a function and the s of a
/// kernel.
///
/// Unlike a closure, a formula can be searched for its jumps, peaks and periods, and can be read
/// beyond the range of floats. So a vector that is made from one keeps narrow features and far
/// tails that samples would miss. Problem files make their vectors from the same formulas.
///
/// ```
/// use hilbert_vi::{Formula, Function, Sequence, Vector};
///
/// let (k, t) = (Formula::k(), Formula::t());
/// let far = Sequence::from_formula(&(1.0 / &k + k.equals(1e9)))?;
/// assert!((far.get(1_000_000_000) - 1.000000001).abs() < 1e-12);
///
/// let narrow = Function::from_formula(0.0, 1.0, &(-((t - 0.3) / 1e-7).pow(2)).exp())?;
/// assert!((narrow.integral() / 1e-7 - std::f64::consts::PI.sqrt()).abs() < 1e-8);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Formula {
    /// `None` once the formula has passed the limits on its size.
    tree: Option<Tree>,
    /// Upper bounds on the height of the tree, and on its operations with shared parts written out.
    height: usize,
    operations: usize,
}

impl Formula {
    fn leaf(tree: Tree) -> Self {
        Self {
            tree: Some(tree),
            height: 1,
            operations: 0,
        }
    }

    fn joined<const K: usize>(parts: [Self; K], join: impl FnOnce([Tree; K]) -> Tree) -> Self {
        let height = 1 + parts.iter().map(|part| part.height).max().unwrap_or(0);
        let operations = 1 + parts.iter().map(|part| part.operations).sum::<usize>();
        if height > CHAIN || operations > OPERATIONS {
            return Self {
                tree: None,
                height: CHAIN,
                operations: 0,
            };
        }
        match join(parts.map(|part| part.tree.unwrap_or(f64::NAN.into()))) {
            constant @ Tree::Constant(_) => Self::leaf(constant),
            tree => Self {
                tree: Some(tree),
                height,
                operations,
            },
        }
    }

    /// The index of a sequence, from 1. It is the same variable as [`t`](Self::t).
    pub fn k() -> Self {
        Self::leaf(Tree::Variable(0))
    }

    /// The variable of a function, and the first of a kernel.
    pub fn t() -> Self {
        Self::k()
    }

    /// The variable over which a kernel integrates.
    pub fn s() -> Self {
        Self::leaf(Tree::Variable(1))
    }

    /// `yes` where this is not 0, and else `no`.
    pub fn choose(&self, yes: impl Into<Self>, no: impl Into<Self>) -> Self {
        Self::joined(
            [self.clone(), yes.into(), no.into()],
            |[condition, yes, no]| condition.choice(yes, no),
        )
    }

    /// The value of a formula in one variable.
    pub fn at(&self, place: f64) -> Result<f64> {
        self.with_tree(1, |tree| Ok(tree.value_and_error(place).0))
    }

    /// Does work on the tree, which may use only the first `variables` variables.
    pub(crate) fn with_tree<T>(
        &self,
        variables: usize,
        work: impl FnOnce(&Tree) -> Result<T>,
    ) -> Result<T> {
        let tree = self.tree.as_ref().ok_or_else(|| {
            Error::invalid(
                "formula",
                format!(
                    "it passes the limit of {CHAIN} operations in a row, or {OPERATIONS} in all"
                ),
            )
        })?;
        stack::with_room(self.height, || {
            if tree.any(&|&index| index >= variables) {
                return Err(Error::invalid(
                    "formula",
                    "`s` has a meaning only in a kernel",
                ));
            }
            work(tree)
        })
    }

    fn unary(self, function: Unary) -> Self {
        Self::joined([self], |[inner]| inner.unary(function))
    }

    fn binary(self, operation: Binary, other: Self) -> Self {
        Self::joined([self, other], |[a, b]| a.binary(operation, b))
    }

    fn arithmetic(self, operation: Binary, other: Self) -> Self {
        self.binary(operation, other)
    }
}

super::spelling::scalar_operations!(Formula);

impl From<f64> for Formula {
    fn from(value: f64) -> Self {
        Self::leaf(value.into())
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Formula")
            .field("operations", &self.operations)
            .finish_non_exhaustive()
    }
}
