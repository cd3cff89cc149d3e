//! Several split conditions, as one in the product of their spaces.

use super::{Condition, Problem, Split, Target, Vi};
use crate::error::Result;
use crate::operator::{
    Identity, Linear, Operator, Scratch, in_place, infallible_forms, scale, try_in_place,
};
use crate::set::{Set, Whole};
use crate::space::{Vector, assign};
use std::any::Any;
use std::sync::Arc;

/// One condition as a map and a set, in the form that it shares with the others.
pub(crate) struct Pieces<W> {
    /// The fixed-point map, or the operator of a variational inequality.
    pub(crate) map: Arc<dyn Operator<W>>,
    pub(crate) set: Arc<dyn Set<W>>,
}

/// The plainest form that can hold some conditions.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum ConditionForm {
    Set,
    /// With the demicontractive constant. A set is then its projection.
    FixedPoint(f64),
    /// A fixed-point map T is then the operator I − T, which points away from every fixed point.
    Inequality,
}

impl<W: Vector> Condition<W> {
    pub(crate) fn form(&self) -> ConditionForm {
        match &self.0 {
            Target::Vi(Vi { operator: None, .. }) => ConditionForm::Set,
            Target::FixedPoint {
                demicontractive, ..
            } => ConditionForm::FixedPoint(*demicontractive),
            Target::Vi(_) => ConditionForm::Inequality,
        }
    }

    pub(crate) fn pieces(self, form: ConditionForm) -> Pieces<W> {
        let (map, set): (Arc<dyn Operator<W>>, _) = match (self.0, form) {
            (Target::FixedPoint { map, .. }, ConditionForm::FixedPoint(_)) => (map, None),
            (Target::FixedPoint { map, .. }, _) => {
                let displacement = move |y: &W, out: &mut W| {
                    map.try_apply(y, out)
                        .map(|()| out.accumulate(-1.0, [(1.0, y)]))
                };
                (Arc::new(try_in_place(displacement)), None)
            }
            (Target::Vi(Vi { set: Some(set), .. }), ConditionForm::FixedPoint(_)) => {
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
    let Pieces { map, set } = join(widest);
    match widest {
        ConditionForm::Set => Condition::in_set(set),
        ConditionForm::FixedPoint(constant) => {
            Condition::demicontractive(map, if constant < 0.0 { 0.0 } else { constant })
        }
        ConditionForm::Inequality => Condition::solves(map, set),
    }
}

/// x ↦ (Ax, Bx).
struct Stack<V, W, U>(Arc<dyn Linear<V, W>>, Arc<dyn Linear<V, U>>, Scratch<V>);

impl<V: Vector, W: Vector, U: Vector> Linear<V, (W, U)> for Stack<V, W, U> {
    infallible_forms!(V, (W, U));

    fn try_apply(&self, x: &V, out: &mut (W, U)) -> Result<()> {
        self.0.try_apply(x, &mut out.0)?;
        self.1.try_apply(x, &mut out.1)
    }

    fn try_apply_adjoint(&self, y: &(W, U), out: &mut V) -> Result<()> {
        self.0.try_apply_adjoint(&y.0, out)?;
        self.2.with(|kept| {
            let second = kept.get_or_insert_with(|| out.zero_like());
            self.1.try_apply_adjoint(&y.1, second)?;
            out.accumulate(1.0, [(1.0, second)]);
            Ok(())
        })
    }

    fn try_apply_plus(&self, x: &V, offset: &(W, U), out: &mut (W, U)) -> Result<()> {
        self.try_apply(x, out)?;
        out.accumulate(1.0, [(1.0, offset)]);
        Ok(())
    }

    fn range_zero(&self, x: &V) -> Result<(W, U)> {
        Ok((self.0.range_zero(x)?, self.1.range_zero(x)?))
    }

    fn domain_zero(&self, y: &(W, U)) -> Result<V> {
        let zero = self.0.domain_zero(&y.0)?;
        zero.same_space(&self.1.domain_zero(&y.1)?).map(|()| zero)
    }
}

impl<V: Vector, W: Vector> Problem<V, W> {
    /// Demands that `linear` x meets `condition`, as well as any earlier split. The conditions become one
    /// in the product of their spaces, so every method for a split takes them. A given norm of A is dropped.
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
        let Split {
            linear: earlier,
            target,
        } = self.split.take().unwrap_or_else(|| {
            let nothing = Split::<V, V> {
                linear: Arc::new(scale(0.0, Identity)),
                target: Condition::in_set(Whole).0,
            };
            *(Box::new(nothing) as Box<dyn Any>)
                .downcast()
                .expect("only a split makes W other than V")
        });
        let first = Condition(target);
        let merged = merge(&[first.form(), condition.form()], |form| {
            let (a, b) = (first.pieces(form), condition.pieces(form));
            let both = move |y: &(W, U), out: &mut (W, U)| {
                a.map.try_apply(&y.0, &mut out.0)?;
                b.map.try_apply(&y.1, &mut out.1)
            };
            Pieces {
                map: Arc::new(try_in_place(both)),
                set: Arc::new((a.set, b.set)),
            }
        });
        self.linear_norm = None;
        self.split(Stack(earlier, Arc::new(linear), Scratch::default()), merged)
    }
}
