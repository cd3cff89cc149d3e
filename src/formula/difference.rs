//! A kernel in t and s as a sum of terms κ(t − s) · r(t, s), so that what is narrow or singular
//! along a diagonal is in the profiles κ.

use super::{Binary, Tree, Unary};

/// A product of sums is multiplied out up to this many terms.
const MOST_TERMS: usize = 16;

/// One term of a kernel.
#[derive(Clone)]
pub(crate) struct Factored {
    /// A formula in the one variable t − s.
    pub(crate) profile: Tree,
    /// A formula in t and s.
    pub(crate) rest: Tree,
}

impl Factored {
    fn join(&self, operation: Binary, other: &Self) -> Self {
        Self {
            profile: self
                .profile
                .clone()
                .binary(operation, other.profile.clone()),
            rest: self.rest.clone().binary(operation, other.rest.clone()),
        }
    }

    fn with_profile(self, change: impl FnOnce(Tree) -> Tree) -> Self {
        Self {
            profile: change(self.profile),
            ..self
        }
    }

    /// The exponential, if one of the two factors is a constant.
    fn exp(self) -> Option<Self> {
        let exp =
            |factor: f64, formula: Tree| formula.binary(Binary::Multiply, factor).unary(Unary::Exp);
        match (self.profile.constant(), self.rest.constant()) {
            (_, Some(factor)) => Some(Self {
                profile: exp(factor, self.profile),
                rest: 1.0.into(),
            }),
            (Some(factor), _) => Some(Self {
                profile: 1.0.into(),
                rest: exp(factor, self.rest),
            }),
            _ => None,
        }
    }
}

impl Tree {
    /// The factors of t and of s and the constant term, if the formula is affine.
    fn affine(&self) -> Option<[f64; 3]> {
        match self {
            Self::Constant(value) => Some([0.0, 0.0, *value]),
            Self::Variable(index) => Some([0, 1, 2].map(|i| f64::from(i == *index))),
            Self::Unary(Unary::Negate, inner) => Some(inner.affine()?.map(|c| -c)),
            Self::Binary(operation, pair) => {
                match (pair[0].affine()?, operation, pair[1].affine()?) {
                    (a, Binary::Add | Binary::Subtract, b) => {
                        Some([0, 1, 2].map(|i| operation.apply(a[i], b[i])))
                    }
                    (a, Binary::Multiply | Binary::Divide, [0.0, 0.0, b])
                    | ([0.0, 0.0, b], Binary::Multiply, a) => {
                        Some(a.map(|c| operation.apply(c, b)))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The same formula in the one variable t − s, if it depends on nothing else.
    fn in_difference(&self) -> Option<Self> {
        if let Some([t, s, constant]) = self.affine() {
            let line = || {
                Self::Variable(0)
                    .binary(Binary::Multiply, t)
                    .binary(Binary::Add, constant)
            };
            return (t == -s).then(|| if t == 0.0 { constant.into() } else { line() });
        }
        if let Self::Binary(operation, pair) = self
            && operation.is_comparison()
            && let gap = pair[0].clone().binary(Binary::Subtract, pair[1].clone())
            && gap.affine().is_some()
        {
            return Some(gap.in_difference()?.binary(*operation, 0.0));
        }
        let children: Vec<Self> = self
            .children()
            .iter()
            .map(Self::in_difference)
            .collect::<Option<_>>()?;
        Some(self.with_children(|i| children[i].clone()))
    }

    /// The terms of a kernel. A part in which no profile shows is a term whose profile is 1.
    pub(crate) fn factored(&self) -> Vec<Factored> {
        if let Some(profile) = self.in_difference() {
            return vec![Factored {
                profile,
                rest: 1.0.into(),
            }];
        }
        let is_worth = |terms: &Vec<Factored>| {
            terms.len() <= MOST_TERMS && terms.iter().any(|term| term.profile.uses(0))
        };
        self.factored_by_parts()
            .filter(is_worth)
            .unwrap_or_else(|| {
                vec![Factored {
                    profile: 1.0.into(),
                    rest: self.clone(),
                }]
            })
    }

    /// Whether a term of this kernel has a profile that is no constant.
    pub(crate) fn has_profile(&self) -> bool {
        self.factored().iter().any(|term| term.profile.uses(0))
    }

    fn factored_by_parts(&self) -> Option<Vec<Factored>> {
        let negated = |f: &Self| {
            f.factored()
                .into_iter()
                .map(|term| term.with_profile(|p| p.unary(Unary::Negate)))
                .collect()
        };
        Some(match self {
            Self::Unary(Unary::Negate, inner) => negated(inner),
            Self::Unary(Unary::Exp, inner) => {
                let factors = inner
                    .factored()
                    .into_iter()
                    .map(Factored::exp)
                    .collect::<Option<Vec<_>>>()?;
                vec![
                    factors
                        .into_iter()
                        .reduce(|a, b| a.join(Binary::Multiply, &b))?,
                ]
            }
            Self::Binary(Binary::Add, pair) => [pair[0].factored(), pair[1].factored()].concat(),
            Self::Binary(Binary::Subtract, pair) => {
                [pair[0].factored(), negated(&pair[1])].concat()
            }
            Self::Binary(operation @ (Binary::Multiply | Binary::Divide), pair) => {
                let others = Some(pair[1].factored())
                    .filter(|terms| *operation == Binary::Multiply || terms.len() == 1)?;
                pair[0]
                    .factored()
                    .iter()
                    .flat_map(|a| others.iter().map(|b| a.join(*operation, b)))
                    .collect()
            }
            Self::If(parts) => {
                let condition = parts[0].in_difference()?;
                let zero = || Self::from(0.0);
                let terms = |branch: &Self| {
                    branch
                        .factored()
                        .into_iter()
                        .filter(|term| term.profile.constant() != Some(0.0))
                };
                let yes = terms(&parts[1])
                    .map(|term| term.with_profile(|p| condition.clone().choice(p, zero())));
                yes.chain(
                    terms(&parts[2])
                        .map(|term| term.with_profile(|p| condition.clone().choice(zero(), p))),
                )
                .collect()
            }
            _ => return None,
        })
    }

    /// The largest parts of a kernel that use only one of its two variables, each as a formula in
    /// that one.
    pub(crate) fn parts_in(&self, variable: usize) -> Vec<Self> {
        match (self.uses(variable), self.uses(1 - variable)) {
            (false, _) => Vec::new(),
            (true, false) => vec![self.substitute(&[Self::Variable(0), Self::Variable(0)])],
            (true, true) => self
                .children()
                .iter()
                .flat_map(|child| child.parts_in(variable))
                .collect(),
        }
    }
}
