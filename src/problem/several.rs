//! Several split conditions, as one in the product of their spaces. The merged condition keeps its
//! members, so that the default solver can give each a step size of its own.

use super::{Condition, MonotoneTerm, Problem, Split, Target, TermKind, Vi};
use crate::error::Result;
use crate::operator::{
    Each, Identity, Linear, Operator, Scratch, Stack, in_place, scale, try_in_place,
};
use crate::penalty::Resolvent;
use crate::set::{Set, Whole};
use crate::space::{Vector, assign};
use std::any::Any;
use std::sync::Arc;

/// One condition as a map and a set, in the form that it shares with the others.
pub(crate) struct Pieces<W> {
    /// The fixed-point map, or the operator of a variational inequality.
    pub(crate) map: Arc<dyn Operator<W>>,
    pub(crate) set: Arc<dyn Set<W>>,
    /// The B of an inclusion, which is 0 for a condition that has none.
    pub(crate) resolvent: Arc<dyn Resolvent<W>>,
}

/// The normal cone of a set, whose resolvent is the projection.
struct NormalCone<W>(Arc<dyn Set<W>>);

impl<W: Vector> Resolvent<W> for NormalCone<W> {
    fn resolve(&self, _: f64, y: &mut W) -> crate::Result<()> {
        self.0.project(y)
    }

    fn check(&self, y: &W) -> crate::Result<()> {
        self.0.check(y)
    }
}

impl<V: Vector, W: Vector> Resolvent<(V, W)>
    for Each<(Arc<dyn Resolvent<V>>, Arc<dyn Resolvent<W>>)>
{
    fn resolve(&self, lambda: f64, (v, w): &mut (V, W)) -> crate::Result<()> {
        self.0.0.resolve(lambda, v)?;
        self.0.1.resolve(lambda, w)
    }

    fn check(&self, (v, w): &(V, W)) -> crate::Result<()> {
        self.0.0.check(v)?;
        self.0.1.check(w)
    }
}

/// The plainest form that can hold some conditions.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum ConditionForm {
    Set,
    /// A set is then its normal cone.
    Inclusion,
    /// With the demicontractive constant. A set is then its projection.
    FixedPoint(f64),
    /// A fixed-point map T is then the operator I − T, which points away from every fixed point.
    Inequality,
    /// The same, with a B beside the operator.
    Sum,
}

impl<W: Vector> Condition<W> {
    pub(crate) fn form(&self) -> ConditionForm {
        match &self.0 {
            Target::Vi(Vi { operator: None, .. }) => ConditionForm::Set,
            Target::FixedPoint {
                resolvent: Some(_), ..
            } => ConditionForm::Inclusion,
            Target::Vi(Vi { term: Some(_), .. }) => ConditionForm::Sum,
            Target::FixedPoint {
                demicontractive, ..
            } => ConditionForm::FixedPoint(*demicontractive),
            Target::Vi(_) => ConditionForm::Inequality,
        }
    }

    pub(crate) fn pieces(self, form: ConditionForm) -> Pieces<W> {
        let resolvent: Arc<dyn Resolvent<W>> = match (&self.0, form) {
            (
                Target::FixedPoint {
                    resolvent: Some(b), ..
                },
                ConditionForm::Inclusion,
            ) => b.clone(),
            (Target::Vi(Vi { set: Some(set), .. }), ConditionForm::Inclusion) => {
                Arc::new(NormalCone(set.clone()))
            }
            (
                Target::Vi(Vi {
                    term: Some(term), ..
                }),
                _,
            ) => term.resolvent.clone(),
            _ => Arc::new(NormalCone(Arc::new(Whole))),
        };
        let (map, set): (Arc<dyn Operator<W>>, _) = match (self.0, form) {
            (
                Target::FixedPoint { map, .. },
                ConditionForm::Inclusion | ConditionForm::FixedPoint(_),
            ) => (map, None),
            (Target::FixedPoint { map, .. }, _) => {
                let displacement = move |y: &W, out: &mut W| {
                    map.try_apply(y, out)
                        .map(|()| out.accumulate(-1.0, [(1.0, y)]))
                };
                (Arc::new(try_in_place(displacement)), None)
            }
            (
                Target::Vi(Vi { set: Some(set), .. }),
                ConditionForm::Inclusion | ConditionForm::FixedPoint(_),
            ) => {
                let projection = move |y: &W, out: &mut W| {
                    assign(out, y);
                    set.project(out)
                };
                (Arc::new(try_in_place(projection)), None)
            }
            (Target::Vi(vi), _) => (
                vi.operator
                    .unwrap_or_else(|| Arc::new(in_place(|y: &W, out| out.combine([(0.0, y)])))),
                vi.set,
            ),
        };
        Pieces {
            map,
            set: set.unwrap_or_else(|| Arc::new(Whole)),
            resolvent,
        }
    }
}

/// The condition on a product. `join` makes its map and its set in the form that it is given.
pub(crate) fn merge<P: Vector>(
    forms: &[ConditionForm],
    join: impl FnOnce(ConditionForm) -> Pieces<P>,
) -> Condition<P> {
    let widest = forms
        .iter()
        .copied()
        .fold(ConditionForm::Set, |a, b| if b > a { b } else { a });
    let Pieces {
        map,
        set,
        resolvent,
    } = join(widest);
    match widest {
        ConditionForm::Set => Condition::in_set(set),
        ConditionForm::FixedPoint(constant) => {
            Condition::demicontractive(map, if constant < 0.0 { 0.0 } else { constant })
        }
        ConditionForm::Inequality => Condition::solves(map, set),
        ConditionForm::Inclusion => Condition(Target::FixedPoint {
            map,
            demicontractive: 0.0,
            resolvent: Some(resolvent),
        }),
        ConditionForm::Sum => {
            let kind = TermKind::Operator;
            Condition::with_term(Some(map), Some(set), MonotoneTerm { resolvent, kind }, 1.0)
        }
    }
}

/// The zero operator between the spaces of another.
struct ZeroLike<V, W>(Arc<dyn Linear<V, W>>);

impl<V: Vector, W: Vector> Linear<V, W> for ZeroLike<V, W> {
    fn apply(&self, _: &V, out: &mut W) {
        *out = out.zero_like();
    }

    fn apply_adjoint(&self, _: &W, out: &mut V) {
        *out = out.zero_like();
    }

    fn range_zero(&self, x: &V) -> Result<W> {
        self.0.range_zero(x)
    }

    fn domain_zero(&self, y: &W) -> Result<V> {
        self.0.domain_zero(y)
    }
}

impl<V: Vector, W: Vector> Split<V, W> {
    /// The condition in the same space that every point meets.
    fn vacuous(&self) -> Self {
        Self::new(
            Arc::new(ZeroLike(self.linear.clone())),
            Condition::in_set(Whole),
        )
    }

    /// Both conditions as one.
    fn paired<U: Vector>(&self, other: &Split<V, U>) -> Split<V, (W, U)> {
        let first = Condition(self.target.clone());
        let second = Condition(other.target.clone());
        let merged = merge(&[first.form(), second.form()], |form| {
            let (a, b) = (first.pieces(form), second.pieces(form));
            Pieces {
                map: Arc::new(Each((a.map, b.map))),
                set: Arc::new((a.set, b.set)),
                resolvent: Arc::new(Each((a.resolvent, b.resolvent))),
            }
        });
        let stack = Stack {
            operators: (self.linear.clone(), other.linear.clone()),
            range: (),
            term: Scratch::default(),
        };
        Split::new(Arc::new(stack), merged)
    }
}

impl<V: Vector, W: Vector> Problem<V, W> {
    /// Demands that `linear` x meets `condition`, as well as any earlier split. The conditions become one
    /// in the product of their spaces, so every method for a split takes them. A given norm of A is dropped.
    /// The default solver scales each condition by the norm of its own operator.
    ///
    /// ```
    /// use hilbert_vi::set::BoxSet;
    /// use hilbert_vi::{Condition, Problem, Selection, Vector, solve};
    ///
    /// let problem = Problem::new()
    ///     .split([[1.0, 1.0]], Condition::in_set(BoxSet::new(4.0, 9.0)?))
    ///     .and_split([[1.0, 0.0]], Condition::fixed_point(|y: &[f64; 1]| [(y[0] + 1.0) / 2.0]))
    ///     .select(Selection::least_norm());
    /// assert!(solve(&problem, [0.0; 2])?.point.distance(&[1.0, 3.0]) < 1e-8);
    /// # Ok::<(), hilbert_vi::Error>(())
    /// ```
    #[must_use]
    pub fn and_split<U: Vector>(
        mut self,
        linear: impl Linear<V, U> + 'static,
        condition: Condition<U>,
    ) -> Problem<V, (W, U)> {
        let earlier = self.split.take().unwrap_or_else(|| {
            let nothing =
                Split::<V, V>::new(Arc::new(scale(0.0, Identity)), Condition::in_set(Whole));
            *(Box::new(nothing) as Box<dyn Any>)
                .downcast()
                .expect("only a split makes W other than V")
        });
        let added = Split::new(Arc::new(linear), condition);
        // The members must have one type, so each is paired with a condition that always holds.
        let members = (earlier.conditions().iter())
            .map(|member| member.paired(&added.vacuous()))
            .chain([earlier.vacuous().paired(&added)])
            .collect();
        self.linear_norm = None;
        self.with_split(Split {
            members,
            ..earlier.paired(&added)
        })
    }
}
