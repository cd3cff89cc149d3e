//! The residual of a point, on kept buffers.

use super::separator::Separator;
use super::{Names, Problem, Target, Vi};
use crate::error::{Error, PartFailure};
use crate::space::{Sealed, Vector, assign, validate};

/// A residual under this share of F may have lost F in rounding beside x. It is measured again,
/// with a step that moves x by the second share, about √ε.
const SUSPECT: f64 = 1e-3;
const VISIBLE: f64 = 1e-8;

pub(crate) struct Residual<V, W> {
    first: [V; 3],
    second: Option<(W, [W; 3])>,
    /// Made when a stopping rule first asks about a split.
    separator: Option<Separator<V>>,
    /// Whether the second of the `first` buffers holds F at the last point.
    has_value: bool,
    /// Whether the residual need be no more accurate than the rounding of its point. Near a solution
    /// that spares operators in ℓ² and L² from resolving differences that are mere noise.
    is_rough: bool,
}

/// The norm of the value that a call of the operator `name` wrote, if it succeeded with a sound one.
#[inline]
fn value_of<V: Vector>(name: &str, call: Result<(), Error>, value: &V) -> Result<f64, PartFailure> {
    call.map_err(|error| PartFailure::of_operator(name, error))?;
    validate("", value).map_err(|error| {
        PartFailure::of_operator(name, error.about(&format!("the value of {name}")))
    })
}

/// The natural residual at the projection of x, where F is sure to have a meaning, together with
/// the distance to there. If that distance alone is over `limit`, the rest is left out.
/// Also returns the distance.
///
/// If `screens`, the distance to the relaxed set is tried first. That set holds the exact one, so the
/// distance is a lower bound.
fn natural<V: Vector>(
    names: &Names,
    vi: &Vi<V>,
    x: &V,
    (limit, screens): (f64, bool),
    [inside, value, nearest]: &mut [V; 3],
) -> Result<[f64; 2], PartFailure> {
    let mut distance = 0.0;
    if let Some(set) = &vi.set {
        if screens {
            assign(inside, x);
            set.project_relaxed(x, inside)
                .map_err(|e| PartFailure::of(names.set, e))?;
            distance = inside.distance(x);
            if distance > limit {
                return Ok([distance; 2]);
            }
        }
        assign(inside, x);
        set.project(inside)
            .map_err(|e| PartFailure::of(names.set, e))?;
        inside
            .fault()
            .map_or(Ok(()), |fault| Err(fault.about("the projection")))?;
        distance = inside.distance(x);
    }
    if !vi.has_force() || distance > limit {
        return Ok([distance; 2]);
    }
    let inside = if distance == 0.0 { x } else { inside };
    Ok([
        distance.hypot(natural_inside(names, vi, inside, [value, nearest])?),
        distance,
    ])
}

/// ‖x − P(x − F(x))‖.
fn natural_inside<V: Vector>(
    names: &Names,
    vi: &Vi<V>,
    x: &V,
    [value, nearest]: [&mut V; 2],
) -> Result<f64, PartFailure> {
    let mut size = 0.0;
    if let Some(f) = &vi.operator {
        size = value_of(names.operator, f.try_apply(x, value), value)?;
    }
    if vi.set.is_none() && vi.term.is_none() {
        return Ok(size);
    }
    let blame = |error| PartFailure::of(vi.backward_name(names), error);
    if let Some(sum) = &vi.sum {
        nearest.combine([(1.0, x), (-1.0, value)]);
        return sum.distance(x, nearest).map_err(blame);
    }
    vi.descend(x, 1.0, value, nearest).map_err(blame)?;
    nearest
        .fault()
        .map_or(Ok(()), |fault| Err(fault.about("the projection")))?;
    let residual = nearest.distance(x);
    let stretch = if size > 0.0 && residual < SUSPECT * size {
        VISIBLE * x.norm() / size
    } else {
        0.0
    };
    if stretch <= 1.0 || !stretch.is_finite() {
        return Ok(residual);
    }
    // F may have been lost in rounding beside x. A longer step, over its length, is a lower bound.
    vi.descend(x, stretch, value, nearest).map_err(blame)?;
    Ok(residual.max(nearest.distance(x) / stretch))
}

impl<V: Vector, W: Vector> Residual<V, W> {
    pub(crate) fn new(x: &V, image: Option<W>) -> Self {
        Self {
            first: [(); 3].map(|()| x.zero_like()),
            second: image.map(|y| (y.clone(), [y.clone(), y.clone(), y])),
            separator: None,
            has_value: false,
            is_rough: false,
        }
    }

    /// For the default solver, whose sweeps are no more accurate than that either.
    pub(crate) fn rough(self, is_rough: bool) -> Self {
        Self { is_rough, ..self }
    }

    pub(crate) fn at(&mut self, problem: &Problem<V, W>, x: &V) -> Result<f64, PartFailure> {
        self.up_to(f64::INFINITY, false, problem, x)
    }

    /// The residual if it is at most `limit`. The work ends as soon as a bound shows that it is not.
    /// With `screens`, relaxed sets give such bounds, so that a method which never projects exactly
    /// does not pay for that at every step.
    pub(crate) fn within(
        &mut self,
        limit: f64,
        screens: bool,
        problem: &Problem<V, W>,
        x: &V,
    ) -> Result<Option<f64>, PartFailure> {
        self.has_value = false;
        if self
            .separator
            .as_mut()
            .is_some_and(|separator| separator.rules_out(x, limit))
        {
            return Ok(None);
        }
        Ok(Some(self.up_to(limit, screens, problem, x)?).filter(|&residual| residual <= limit))
    }

    /// F at the point of the last call, if that was evaluated on the way. The caller may overwrite it.
    pub(crate) fn take_value(&mut self) -> Option<&mut V> {
        std::mem::take(&mut self.has_value).then_some(&mut self.first[1])
    }

    /// The residual, or a part of it that is over `limit`.
    fn up_to(
        &mut self,
        limit: f64,
        screens: bool,
        problem: &Problem<V, W>,
        x: &V,
    ) -> Result<f64, PartFailure> {
        self.has_value = false;
        let trial =
            (self.is_rough && x.resolution() > f64::EPSILON && x.fault().is_none()).then(|| {
                let mut trial = x.clone();
                trial.set_tolerance(Sealed, x.resolution(), true);
                trial
            });
        let x = trial.as_ref().unwrap_or(x);
        // A relaxed method nears its set long before it meets the split condition, so that is
        // tested before any exact projection.
        let mut split = None;
        if screens && !problem.vi.has_force() {
            split = Some(self.of_split((limit, screens), problem, x)?);
        }
        if let Some(split) = split.filter(|&split| split > limit) {
            return Ok(split);
        }
        let [residual, outside] = natural(
            Names::FIRST,
            &problem.vi,
            x,
            (limit, screens),
            &mut self.first,
        )?;
        self.has_value = outside == 0.0 && trial.is_none() && problem.vi.operator.is_some();
        if residual > limit {
            return Ok(residual);
        }
        let residual = match split {
            Some(split) => residual.hypot(split),
            None if problem.split.is_none() => residual,
            None => residual.hypot(self.of_split((limit, screens), problem, x)?),
        };
        if residual.is_finite() {
            Ok(residual)
        } else {
            Err(Error::not_finite("the residual").into())
        }
    }

    /// The residual of the split condition, or a part of it that is over `limit`.
    fn of_split(
        &mut self,
        (limit, screens): (f64, bool),
        problem: &Problem<V, W>,
        x: &V,
    ) -> Result<f64, PartFailure> {
        let (Some(split), Some((image, buffers))) = (&problem.split, &mut self.second) else {
            return Ok(0.0);
        };
        value_of(
            "the linear operator A",
            split.linear.try_apply(x, image),
            image,
        )?;
        Ok(match &split.target {
            Target::Vi(vi) => {
                let [residual, outside] =
                    natural(Names::SECOND, vi, image, (limit, screens), buffers)?;
                if outside > limit {
                    self.separator
                        .get_or_insert_with(|| Separator::new(x))
                        .renew(&*split.linear, x, image, &mut buffers[0])
                        .map_err(|e| PartFailure::of_operator("the adjoint of A", e))?;
                }
                residual
            }
            Target::FixedPoint {
                resolvent: Some(resolvent),
                ..
            } => {
                let value = &mut buffers[0];
                crate::space::assign(value, image);
                value_of("the resolvent in H₂", resolvent.resolve(1.0, value), value)?;
                value.distance(image)
            }
            Target::FixedPoint { map, .. } => {
                let value = &mut buffers[0];
                value_of("the fixed-point map", map.try_apply(image, value), value)?;
                value.distance(image)
            }
        })
    }
}

impl<V: Vector, W: Vector> Problem<V, W> {
    /// The root of the squares of ‖x − P_C(x − F(x))‖ and of the same measure at Ax, or of
    /// ‖Ax − T(Ax)‖. It is 0 at every solution, whether selected or not.
    ///
    /// With a penalty, its resolvent at λ = 1 takes the place of P_C. Where that has no formula, the
    /// residual is found by iteration, to about two digits. That of a split inclusion takes the place of T.
    ///
    /// A point outside a set counts with its distance from it and with the measure at its
    /// projection, so no operator is evaluated outside its set.
    pub fn residual(&self, x: &V) -> crate::Result<f64> {
        Residual::new(x, self.check(x)?)
            .at(self, x)
            .map_err(|failure| failure.error)
    }
}
