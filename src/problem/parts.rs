//! The parts of a problem: a variational inequality, a split condition, a selection.

use crate::error::{Error, PartFailure, require};
use crate::operator::{Linear, Operator, check_value};
use crate::penalty::{OnBox, Resolvent, Splitting, SumResolvent};
use crate::set::Set;
use crate::space::{Vector, assign, poison, validate};
use std::sync::Arc;

/// A variational inequality. Without an operator F is 0; without a set C is the whole space.
#[derive(Clone)]
pub(crate) struct Vi<V> {
    pub(crate) operator: Option<Arc<dyn Operator<V>>>,
    pub(crate) set: Option<Arc<dyn Set<V>>>,
    pub(crate) lipschitz: Option<f64>,
    /// The B of an inclusion 0 ∈ F(x) + B(x) + N_C(x).
    pub(crate) term: Option<MonotoneTerm<V>>,
    pub(crate) is_box: bool,
    /// The resolvent of B + N_C, if there is a B.
    pub(crate) backward: Option<Arc<dyn Resolvent<V>>>,
    /// The same with its splitting, if it has no formula.
    pub(crate) sum: Option<Arc<SumResolvent>>,
}

#[derive(Clone)]
pub(crate) struct MonotoneTerm<V> {
    pub(crate) resolvent: Arc<dyn Resolvent<V>>,
    pub(crate) kind: TermKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TermKind {
    /// The subdifferential of any convex function.
    Penalty,
    /// Any maximal monotone operator.
    Operator,
}

/// Checks that a map, called `name` in errors, keeps the space of `x`.
fn check_map<V: Vector>(name: &str, map: &dyn Operator<V>, x: &V) -> Result<(), PartFailure> {
    map.check(x).map_err(misfit(name))?;
    check_value(map, x).map_err(|e| PartFailure::of(name, e.about(&format!("the value of {name}"))))
}

/// Names the part whose check gave an error.
fn misfit(name: &str) -> impl Fn(Error) -> PartFailure {
    move |error| PartFailure::of(name, error.about(name))
}

/// What the operator and the set of a variational inequality are called in messages.
pub(crate) struct Names {
    pub(crate) operator: &'static str,
    pub(crate) set: &'static str,
}

impl Names {
    pub(crate) const FIRST: &Self = &Self {
        operator: "the operator F",
        set: "the set C",
    };
    pub(crate) const SECOND: &Self = &Self {
        operator: "the operator in H₂",
        set: "the set Q",
    };
}

impl<V: Vector> Vi<V> {
    pub(crate) fn trivial() -> Self {
        Self {
            operator: None,
            set: None,
            lipschitz: None,
            term: None,
            is_box: false,
            backward: None,
            sum: None,
        }
    }

    /// An inclusion whose `resolvent` is that of B and the set together.
    pub(crate) fn with_resolvent(
        operator: Arc<dyn Operator<V>>,
        set: Option<Arc<dyn Set<V>>>,
        resolvent: Arc<dyn Resolvent<V>>,
    ) -> Self {
        Self {
            operator: Some(operator),
            set,
            backward: Some(resolvent.clone()),
            term: Some(MonotoneTerm {
                resolvent,
                kind: TermKind::Operator,
            }),
            ..Self::trivial()
        }
    }

    /// B and the set, divided among the primal and the dual variables.
    pub(crate) fn splitting(&self) -> Option<Splitting> {
        let term = self.term.as_ref()?;
        Some(Splitting::new(
            term.resolvent.clone(),
            self.set.clone(),
            self.is_box,
        ))
    }

    /// Makes `backward` anew, after a change of the set or the term.
    pub(super) fn rejoin(&mut self) {
        let splitting = self
            .splitting()
            .filter(|splitting| !splitting.duals.is_empty());
        self.sum = splitting.map(|splitting| Arc::new(SumResolvent::new(splitting)));
        self.backward = self.term.as_ref().map(|term| match (&self.sum, &self.set) {
            (Some(sum), _) => sum.clone() as Arc<dyn Resolvent<V>>,
            (None, Some(set)) => Arc::new(OnBox(term.resolvent.clone(), set.clone())),
            (None, None) => term.resolvent.clone(),
        });
    }

    /// Whether anything but the set acts on a point.
    pub(crate) fn has_force(&self) -> bool {
        self.operator.is_some() || self.term.is_some()
    }

    /// out ← J_λ(x − λd), where J is the projection unless there is a term.
    #[inline]
    pub(crate) fn descend(&self, x: &V, lambda: f64, d: &V, out: &mut V) -> Result<(), Error> {
        if let (Some(set), None) = (&self.set, &self.backward) {
            return set.project_step(x, -lambda, d, out);
        }
        out.combine([(1.0, x), (-lambda, d)]);
        self.backward
            .as_ref()
            .map_or(Ok(()), |backward| backward.resolve(lambda, out))
    }

    /// What [`descend`](Self::descend) calls, for messages.
    pub(crate) fn backward_name(&self, names: &Names) -> &'static str {
        match (&self.term, &self.set) {
            (None, _) => names.set,
            (Some(_), None) => "the resolvent",
            (Some(_), Some(_)) if names.set == Names::SECOND.set => "the resolvent or the set Q",
            (Some(_), Some(_)) => "the resolvent or the set C",
        }
    }

    pub(super) fn check(&self, names: &Names, x: &V) -> Result<(), PartFailure> {
        self.lipschitz
            .map(|l| require("Lipschitz constant", l, l > 0.0, "positive"))
            .transpose()?;
        self.set
            .iter()
            .try_for_each(|set| set.check(x).map_err(misfit(names.set)))?;
        self.term
            .iter()
            .try_for_each(|term| term.resolvent.check(x).map_err(misfit("the penalty")))?;
        let Some(f) = &self.operator else {
            return Ok(());
        };
        // The operator may be undefined outside its set.
        let inside = match self.set.as_ref().map(|set| set.projection(x)) {
            Some(Err(error)) if error.is_custom() => return Err(PartFailure::of(names.set, error)),
            nearest => nearest.and_then(Result::ok),
        };
        check_map(names.operator, f.as_ref(), inside.as_ref().unwrap_or(x))
    }
}

#[derive(Clone)]
pub(crate) enum Target<W> {
    FixedPoint {
        map: Arc<dyn Operator<W>>,
        demicontractive: f64,
        /// The B of an inclusion 0 ∈ B(Ax), whose resolvent at some λ is the map.
        resolvent: Option<Arc<dyn Resolvent<W>>>,
    },
    Vi(Vi<W>),
}

/// The map (I + λB)⁻¹.
struct ResolventMap<W>(Arc<dyn Resolvent<W>>, f64);

impl<W: Vector> Operator<W> for ResolventMap<W> {
    fn apply(&self, y: &W, out: &mut W) {
        self.try_apply(y, out).unwrap_or_else(|_| poison(out));
    }

    fn try_apply(&self, y: &W, out: &mut W) -> Result<(), Error> {
        assign(out, y);
        self.0.resolve(self.1, out)
    }

    fn check(&self, y: &W) -> Result<(), Error> {
        require("λ of the resolvent", self.1, self.1 > 0.0, "positive")?;
        self.0.check(y)
    }
}

/// What Ax must satisfy in the second space of a split problem.
#[derive(Clone)]
pub struct Condition<W>(pub(crate) Target<W>);

impl<W: Vector> Condition<W> {
    /// Ax lies in the set Q.
    pub fn in_set(set: impl Set<W> + 'static) -> Self {
        Self(Target::Vi(Vi {
            set: Some(Arc::new(set)),
            ..Vi::trivial()
        }))
    }

    /// Ax solves the variational inequality of `operator` on the set Q.
    pub fn solves(operator: impl Operator<W> + 'static, set: impl Set<W> + 'static) -> Self {
        Self(Target::Vi(Vi {
            operator: Some(Arc::new(operator)),
            set: Some(Arc::new(set)),
            ..Vi::trivial()
        }))
    }

    /// Ax is a fixed point of a map T that moves no point away from any fixed point.
    pub fn fixed_point(map: impl Operator<W> + 'static) -> Self {
        Self::demicontractive(map, 0.0)
    }

    /// Ax is a fixed point of a map T with ‖Ty − p‖² ≤ ‖y − p‖² + κ‖y − Ty‖² for each of its fixed
    /// points p, where κ, the `constant`, is below 1.
    pub fn demicontractive(map: impl Operator<W> + 'static, constant: f64) -> Self {
        Self(Target::FixedPoint {
            map: Arc::new(map),
            demicontractive: constant,
            resolvent: None,
        })
    }

    /// 0 ∈ B(Ax), for a maximal monotone B such as a [penalty](crate::penalty): a split inclusion.
    /// Methods see the fixed-point map T = (I + B)⁻¹.
    ///
    /// ```
    /// use hilbert_vi::penalty::from_resolvent;
    /// use hilbert_vi::{Condition, Problem, Selection, Vector, solve};
    ///
    /// // B(y) = y − 4.
    /// let b = from_resolvent(|lambda, y: &[f64; 1]| [(y[0] + 4.0 * lambda) / (1.0 + lambda)]);
    /// let problem = Problem::new().split([[1.0, 1.0]], Condition::inclusion(b)).select(Selection::least_norm());
    /// assert!(solve(&problem, [0.0; 2])?.point.distance(&[2.0, 2.0]) < 1e-8);
    /// # Ok::<(), hilbert_vi::Error>(())
    /// ```
    pub fn inclusion(b: impl Resolvent<W> + 'static) -> Self {
        Self::inclusion_with_step(b, 1.0)
    }

    /// The same with T = (I + λB)⁻¹, for a positive λ. The solutions and the residual do not depend on λ.
    pub fn inclusion_with_step(b: impl Resolvent<W> + 'static, lambda: f64) -> Self {
        let resolvent: Arc<dyn Resolvent<W>> = Arc::new(b);
        Self(Target::FixedPoint {
            map: Arc::new(ResolventMap(resolvent.clone(), lambda)),
            demicontractive: 0.0,
            resolvent: Some(resolvent),
        })
    }

    /// 0 ∈ G(Ax) + B(Ax), for an `operator` G and a maximal monotone B.
    pub fn inclusion_with_operator(
        operator: impl Operator<W> + 'static,
        b: impl Resolvent<W> + 'static,
    ) -> Self {
        let term = MonotoneTerm {
            resolvent: Arc::new(b),
            kind: TermKind::Operator,
        };
        Self::with_term(Some(Arc::new(operator)), None, term, 1.0)
    }

    /// 0 ∈ G(Ax) + B(Ax) + N_Q(Ax). Without G, Ax is a fixed point of the resolvent of the rest at `lambda`.
    pub(crate) fn with_term(
        operator: Option<Arc<dyn Operator<W>>>,
        set: Option<Arc<dyn Set<W>>>,
        term: MonotoneTerm<W>,
        lambda: f64,
    ) -> Self {
        let mut vi = Vi {
            operator,
            is_box: set.as_ref().is_some_and(|set| set.is_box()),
            set,
            term: Some(term),
            ..Vi::trivial()
        };
        vi.rejoin();
        match vi.backward {
            Some(backward) if vi.operator.is_none() => Self::inclusion_with_step(backward, lambda),
            _ => Self(Target::Vi(vi)),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Split<V, W> {
    pub(crate) linear: Arc<dyn Linear<V, W>>,
    pub(crate) target: Target<W>,
    /// The conditions that were merged into this one, if there were several.
    pub(crate) members: Vec<Self>,
}

impl<V: Vector, W: Vector> Split<V, W> {
    pub(crate) fn new(linear: Arc<dyn Linear<V, W>>, condition: Condition<W>) -> Self {
        Self {
            linear,
            target: condition.0,
            members: Vec::new(),
        }
    }

    /// Each condition as it was stated. Together they are equivalent to this one.
    pub(crate) fn conditions(&self) -> &[Self] {
        if self.members.is_empty() {
            std::slice::from_ref(self)
        } else {
            &self.members
        }
    }

    pub(super) fn check(&self, x: &V) -> Result<W, PartFailure> {
        let blame = misfit("the linear operator A");
        let mut image = self.linear.range_zero(x).map_err(&blame)?;
        match self.linear.try_apply(x, &mut image) {
            // The run will meet this, unless it has no need of A at its start.
            Err(error) if error.is_pointwise() => image = image.zero_like(),
            result => result.map_err(blame)?,
        }
        let zero = self.linear.domain_zero(&image);
        x.same_space(&zero.map_err(|e| PartFailure::of("the adjoint of A", e))?)
            .map_err(misfit("the adjoint of A"))?;
        match &self.target {
            Target::Vi(vi) => vi.check(Names::SECOND, &image)?,
            Target::FixedPoint {
                map,
                demicontractive,
                ..
            } => {
                require(
                    "demicontractive constant",
                    *demicontractive,
                    *demicontractive < 1.0,
                    "below 1",
                )?;
                check_map("the fixed-point map", map.as_ref(), &image)?;
            }
        }
        Ok(image.zero_like())
    }
}

#[derive(Clone)]
pub(crate) enum SelectionRule<V> {
    Nearest(V),
    LeastNorm,
    Contraction(Arc<dyn Operator<V>>),
    Upper(Arc<dyn Operator<V>>),
}

/// The choice of one point among the solutions: the x with ⟨S(x), y − x⟩ ≥ 0 for every solution y.
#[derive(Clone)]
pub struct Selection<V>(pub(crate) SelectionRule<V>);

impl<V: Vector> Selection<V> {
    /// The solution nearest to `anchor`: S = I − anchor.
    pub fn nearest(anchor: V) -> Self {
        Self(SelectionRule::Nearest(anchor))
    }

    /// The solution of least norm: S = I.
    pub fn least_norm() -> Self {
        Self(SelectionRule::LeastNorm)
    }

    /// The solution that is nearest to its own image under the contraction g: S = I − g.
    pub fn contraction(g: impl Operator<V> + 'static) -> Self {
        Self(SelectionRule::Contraction(Arc::new(g)))
    }

    /// The solution chosen by a strongly monotone, Lipschitz upper-level operator S.
    pub fn operator(s: impl Operator<V> + 'static) -> Self {
        Self(SelectionRule::Upper(Arc::new(s)))
    }
}

impl<V: Vector> SelectionRule<V> {
    pub(super) fn check(&self, x: &V) -> Result<(), PartFailure> {
        match self {
            Self::LeastNorm => Ok(()),
            Self::Nearest(anchor) => {
                validate("the anchor", anchor)?;
                x.same_space(anchor).map_err(misfit("the anchor"))
            }
            Self::Contraction(map) | Self::Upper(map) => {
                check_map("the selection's map", map.as_ref(), x)
            }
        }
    }
}

impl<W> std::fmt::Debug for Condition<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self.0 {
            Target::FixedPoint {
                resolvent: Some(_), ..
            }
            | Target::Vi(Vi { term: Some(_), .. }) => "Condition::inclusion(..)",
            Target::FixedPoint { .. } => "Condition::fixed_point(..)",
            Target::Vi(Vi { operator: None, .. }) => "Condition::in_set(..)",
            Target::Vi(_) => "Condition::solves(..)",
        })
    }
}

impl<V> std::fmt::Debug for Selection<V> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self.0 {
            SelectionRule::Nearest(_) => "Selection::nearest(..)",
            SelectionRule::LeastNorm => "Selection::least_norm()",
            SelectionRule::Contraction(_) => "Selection::contraction(..)",
            SelectionRule::Upper(_) => "Selection::operator(..)",
        })
    }
}
