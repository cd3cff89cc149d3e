//! Several split conditions, as one in the product of their spaces.

use super::{Condition, Problem, Split, Target, Vi};
use crate::operator::{
    Each, Identity, Linear, Operator, Scratch, Stack, in_place, scale, try_in_place,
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
            Pieces {
                map: Arc::new(Each((a.map, b.map))),
                set: Arc::new((a.set, b.set)),
            }
        });
        self.linear_norm = None;
        let stack = Stack {
            operators: (earlier, Arc::new(linear) as Arc<dyn Linear<V, U>>),
            range: (),
            term: Scratch::default(),
        };
        self.split(stack, merged)
    }
}
