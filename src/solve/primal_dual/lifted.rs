//! The problem on x and the dual variables together.
//!
//! With yᵢ ∈ ∂gᵢ(Dᵢx − bᵢ) for each dual term, and the resolvent part B of the splitting, it is
//!
//! ```text
//! 0 ∈ F(x) + Σ Dᵢ*yᵢ + B(x),    0 ∈ bᵢ − Dᵢx + ∂gᵢ*(yᵢ).
//! ```
//!
//! The terms in D are skew, so it is monotone if F is, and its resolvent acts on each part by itself.
//! A point holds x and then vᵢ = yᵢ/sᵢ. A step λ on it is one of λsᵢ² on yᵢ, so the *units* sᵢ set the
//! ratio of the dual steps to the primal one.

use crate::error::Result;
use crate::operator::{Linear, Operator, Scratch, infallible_forms, try_in_place};
use crate::penalty::{Erased, Resolvent, Splitting};
use crate::problem::{MonotoneTerm, Problem, SelectionRule, Split, Target, Vi};
use crate::set::Set;
use crate::space::{Boxed, Stacked, Vector, assign, poison};
use std::sync::Arc;

/// A problem with its vector types hidden, and its penalty apart.
pub(super) struct Parts {
    pub(super) splitting: Splitting,
    pub(super) operator: Option<Arc<dyn Operator<Boxed>>>,
    pub(super) selection: Option<SelectionRule<Boxed>>,
    split: Option<Split<Stacked, Boxed>>,
}

fn erased<V: Vector>(map: &Arc<dyn Operator<V>>) -> Arc<dyn Operator<Boxed>> {
    Arc::new(Erased(map.clone()))
}

fn erased_resolvent<V: Vector>(b: &Arc<dyn Resolvent<V>>) -> Arc<dyn Resolvent<Boxed>> {
    Arc::new(Erased(b.clone()))
}

/// The same condition on the first part of a point.
fn lifted_split<V: Vector, W: Vector>(
    split: &Split<V, W>,
    zero: &Stacked,
) -> Split<Stacked, Boxed> {
    Split {
        linear: Arc::new(OnPrimal {
            linear: Arc::new(Erased(split.linear.clone())),
            zero: zero.clone(),
        }),
        members: (split.members.iter())
            .map(|member| lifted_split(member, zero))
            .collect(),
        target: match &split.target {
            Target::FixedPoint {
                map,
                demicontractive,
                resolvent,
            } => Target::FixedPoint {
                map: erased(map),
                demicontractive: *demicontractive,
                resolvent: resolvent.as_ref().map(erased_resolvent),
            },
            Target::Vi(vi) => Target::Vi(Vi {
                operator: vi.operator.as_ref().map(erased),
                set: vi
                    .set
                    .clone()
                    .map(|set| Arc::new(Erased(set)) as Arc<dyn Set<Boxed>>),
                term: vi.term.as_ref().map(|term| MonotoneTerm {
                    resolvent: erased_resolvent(&term.resolvent),
                    kind: term.kind,
                }),
                is_box: vi.is_box,
                backward: vi.backward.as_ref().map(erased_resolvent),
                ..Vi::trivial()
            }),
        },
    }
}

impl Parts {
    pub(super) fn new<V: Vector, W: Vector>(
        problem: &Problem<V, W>,
        splitting: &Splitting,
        zero: &Stacked,
    ) -> Self {
        Self {
            splitting: splitting.clone(),
            operator: problem.vi.operator.as_ref().map(erased),
            selection: problem.selection.as_ref().map(|rule| match rule {
                SelectionRule::Nearest(anchor) => {
                    SelectionRule::Nearest(Boxed::new(anchor.clone()))
                }
                SelectionRule::LeastNorm => SelectionRule::LeastNorm,
                SelectionRule::Contraction(g) => SelectionRule::Contraction(erased(g)),
                SelectionRule::Upper(s) => SelectionRule::Upper(erased(s)),
            }),
            split: problem
                .split
                .as_ref()
                .map(|split| lifted_split(split, zero)),
        }
    }

    /// The problem in these units, without a selection.
    pub(super) fn lifted(&self, units: &[f64]) -> Problem<Stacked, Boxed> {
        let saddle = Arc::new(Saddle {
            operator: self.operator.clone(),
            splitting: self.splitting.clone(),
            units: units.into(),
            spare: Scratch::default(),
        });
        let set = self
            .splitting
            .set
            .is_some()
            .then(|| saddle.clone() as Arc<dyn Set<Stacked>>);
        Problem {
            vi: Vi::with_resolvent(saddle.clone(), set, saddle),
            split: self.split.clone(),
            selection: None,
            solution: None,
            linear_norm: None,
        }
    }

    /// The problem's selection on x, with that of the dual variables nearest to those of `near`.
    pub(super) fn selection(&self, near: &Stacked) -> Option<SelectionRule<Stacked>> {
        let mut near = near.clone();
        let (map, is_contraction) = match self.selection.clone()? {
            SelectionRule::Nearest(anchor) => {
                near.0[0] = anchor;
                return Some(SelectionRule::Nearest(near));
            }
            SelectionRule::LeastNorm => {
                near.0[0] = near.0[0].zero_like();
                return Some(SelectionRule::Nearest(near));
            }
            SelectionRule::Contraction(g) => (g, true),
            SelectionRule::Upper(s) => (s, false),
        };
        Some(SelectionRule::Upper(Arc::new(try_in_place(
            move |z: &Stacked, out: &mut Stacked| {
                out.combine([(1.0, z), (-1.0, &near)]);
                map.try_apply(&z.0[0], &mut out.0[0])?;
                if is_contraction {
                    out.0[0].accumulate(-1.0, [(1.0, &z.0[0])]);
                }
                Ok(())
            },
        ))))
    }
}

/// The operator, the set and the resolvent of the problem.
struct Saddle {
    operator: Option<Arc<dyn Operator<Boxed>>>,
    splitting: Splitting,
    units: Vec<f64>,
    spare: Scratch<Stacked>,
}

impl Operator<Stacked> for Saddle {
    fn apply(&self, z: &Stacked, out: &mut Stacked) {
        self.try_apply(z, out).unwrap_or_else(|_| poison(out));
    }

    fn try_apply(&self, z: &Stacked, out: &mut Stacked) -> Result<()> {
        let x = &z.0[0];
        match &self.operator {
            Some(f) => f.try_apply(x, &mut out.0[0])?,
            None => out.0[0].combine([(0.0, x)]),
        }
        self.spare.with(|kept| {
            let spare = &mut kept.get_or_insert_with(|| z.zero_like()).0[0];
            for ((term, &unit), i) in self.splitting.duals.iter().zip(&self.units).zip(1..) {
                term.add_adjoint(unit, &z.0[i], spare, &mut out.0[0])?;
                term.argument(-unit, x, &mut out.0[i])?;
            }
            Ok(())
        })
    }
}

impl Set<Stacked> for Saddle {
    fn project(&self, z: &mut Stacked) -> Result<()> {
        self.splitting
            .set
            .iter()
            .try_for_each(|set| set.project(&mut z.0[0]))
    }
}

impl Resolvent<Stacked> for Saddle {
    fn resolve(&self, lambda: f64, z: &mut Stacked) -> Result<()> {
        self.splitting.resolve_primal(lambda, &mut z.0[0])?;
        self.spare.with(|kept| {
            let spare = kept.get_or_insert_with(|| z.zero_like());
            for ((term, &unit), i) in self.splitting.duals.iter().zip(&self.units).zip(1..) {
                term.resolve_dual(lambda * unit * unit, unit, &mut z.0[i], &mut spare.0[i])?;
            }
            Ok(())
        })
    }
}

/// A linear operator on the first part of a point.
struct OnPrimal {
    linear: Arc<dyn Linear<Boxed>>,
    zero: Stacked,
}

impl Linear<Stacked, Boxed> for OnPrimal {
    infallible_forms!(Stacked, Boxed);

    fn try_apply(&self, z: &Stacked, out: &mut Boxed) -> Result<()> {
        self.linear.try_apply(&z.0[0], out)
    }

    fn try_apply_adjoint(&self, y: &Boxed, out: &mut Stacked) -> Result<()> {
        assign(out, &self.zero);
        self.linear.try_apply_adjoint(y, &mut out.0[0])
    }

    fn try_apply_plus(&self, z: &Stacked, offset: &Boxed, out: &mut Boxed) -> Result<()> {
        self.linear.try_apply_plus(&z.0[0], offset, out)
    }

    fn range_zero(&self, z: &Stacked) -> Result<Boxed> {
        self.linear.range_zero(&z.0[0])
    }

    fn domain_zero(&self, _: &Boxed) -> Result<Stacked> {
        Ok(self.zero.clone())
    }
}
