//! Expressions that make linear operators, and loaded tables as operators.

use crate::file::data::{self, Matrix};
use crate::file::expr::{Compiler, Expr, Kind};
use crate::model::code::number::{Number, Variable};
use crate::model::code::scope::{Scope, Source};
use crate::model::fault::{At, Fault, Result, Span};
use crate::model::simplify::value::{Lazy, LinearMap, Value};
use crate::model::space::Space;
use crate::model::space::lift::{self, AnyLinear};
use crate::model::space::point::{Held, Point};
use crate::model::stack::Deep;
use crate::operator::{
    Composition, Convolution, Diagonal, Every, Functionals, Kernel, Linear, Shift, from_closures,
};
use crate::space::Weights;
use crate::{Function, Sequence, Vector};
use ndarray::{Array1, Array2, Axis};
use std::sync::Arc;

fn functionals<T: Held>(rows: &[Point]) -> Result<AnyLinear> {
    Ok(lift::linear(Functionals::new(
        rows.iter().filter_map(T::of).cloned(),
    )?))
}

fn from_matrix(matrix: &Matrix) -> Result<LinearMap> {
    let (rows, columns) = matrix.shape();
    let operator = match matrix {
        Matrix::Dense(dense) => lift::linear::<Array1<f64>, Array1<f64>>(dense.clone()),
        Matrix::Sparse(sparse) => lift::linear::<Array1<f64>, Array1<f64>>(sparse.clone()),
    };
    Ok(LinearMap::new(
        operator,
        Space::euclidean(columns)?,
        Space::euclidean(rows)?,
    ))
}

/// An operator that works on the terms of a sequence, or the entries of an array.
pub(crate) fn on_terms<A>(name: &str, operator: A, space: Space) -> Result<LinearMap>
where
    A: Linear<Sequence> + Linear<Array1<f64>> + 'static,
{
    let space = space.with_terms();
    let operator = match space {
        Space::Euclidean(_) => lift::linear::<Array1<f64>, Array1<f64>>(operator),
        Space::Sequences => lift::linear::<Sequence, Sequence>(operator),
        _ => return Err(Fault::new(format!("there is no {name} in {space}"))),
    };
    Ok(LinearMap::new(operator, space, space))
}

impl Value {
    /// Whether this is a loaded matrix with as many rows as `space` has entries.
    pub(crate) fn is_table_of_rows(&self, space: Space) -> bool {
        matches!(self, Self::Data(readings) if readings.shape(space.dimension()).is_some_and(|(rows, columns)| columns > 1 && Some(rows) == space.dimension()))
    }
}

impl Compiler {
    /// A constant linear operator into `range`.
    pub fn linear_map(&mut self, key: &str, expr: &Expr, range: Space) -> Result<LinearMap> {
        self.begin(key, expr, None);
        let mut map = self.linear(expr, range)?;
        if let Some(depth) = self.needed_depth() {
            map.operator = Arc::new(Deep(map.operator, depth));
        }
        Ok(map)
    }

    pub(crate) fn linear(&mut self, expr: &Expr, range: Space) -> Result<LinearMap> {
        self.compile(expr, range)
            .and_then(|value| self.as_linear(value, range, expr.span))
    }

    pub(crate) fn as_linear(&mut self, value: Value, range: Space, at: Span) -> Result<LinearMap> {
        match value {
            Value::Linear(map) => Ok(map),
            Value::Data(readings) => {
                from_matrix(readings.matrix(range.dimension(), &mut self.notes).at(at)?)
            }
            other => Err(at
                .fault(format!(
                    "expected a linear operator, but this is {}",
                    other.kind()
                ))
                .help("a matrix of one row is written [[1, 2]]")),
        }
    }

    /// A table as what its shape suggests: a number, a vector or a matrix. Other values stay as
    /// they are.
    pub fn settle_table(&mut self, value: Value, space: Space, at: Span) -> Result<Value> {
        let Value::Data(readings) = &value else {
            return Ok(value);
        };
        match readings.shape(space.dimension()) {
            Some((1, 1)) => Ok(Value::Number(Number::Constant(
                readings.vector(None, &mut self.notes)?[0],
            ))),
            Some((2.., 2..)) => self.as_linear(value, space, at).map(Value::Linear),
            _ => self.as_vector(value, space, at).map(Value::Vector),
        }
    }

    pub(crate) fn load(&mut self, arguments: &[Expr]) -> Result<Value> {
        let text = |expr: &Expr| {
            if let Kind::Text(text) = &expr.kind {
                Ok(text.clone())
            } else {
                Err(expr.span.fault("expected text in quotes"))
            }
        };
        let mut words = arguments
            .iter()
            .map(text)
            .collect::<Result<Vec<String>>>()?;
        let key = (self.settings.folder.join(words.remove(0)), words);
        if !self.tables.contains_key(&key) {
            self.tables
                .insert(key.clone(), Arc::new(data::load(&key.0, &key.1)?));
        }
        Ok(Value::Data(self.tables[&key].clone()))
    }

    /// `A'`.
    pub(crate) fn transpose(&mut self, inner: &Expr, space: Space) -> Result<Value> {
        match self.compile(inner, space)? {
            Value::Vector(_) => Err(Fault::new("a vector has no transpose here")
                .help("write dot(a, b) for the inner product")),
            // The space that is wanted says nothing of a table's rows.
            value => Ok(Value::Linear(
                self.as_linear(value, Space::Sequences, inner.span)?
                    .adjoint(),
            )),
        }
    }

    /// `[a, b, …]` for vectors: the map x ↦ (⟨a, x⟩, ⟨b, x⟩, …), which in ℝⁿ is the matrix of these
    /// rows.
    pub(crate) fn rows(&mut self, values: Vec<Value>, items: &[Expr]) -> Result<Value> {
        let mut rows: Vec<Point> = Vec::with_capacity(items.len());
        for (value, item) in values.into_iter().zip(items) {
            if matches!(value, Value::Number(_)) {
                return Err(item
                    .span
                    .fault("expected a row, like the first entry, but this is a number"));
            }
            let row = self.stored(value, self.settings.space, item.span)?;
            if let Some(first) = rows
                .first()
                .map(Point::space)
                .filter(|&first| first != row.space())
            {
                return Err(item.span.fault(format!(
                    "this row is in {}, but the first is in {first}",
                    row.space()
                )));
            }
            if !row.norm().is_finite()
                || row
                    .space()
                    .dimension()
                    .is_some_and(|n| n * items.len() > crate::model::limits::ENTRIES)
            {
                return Err(item.span.fault(
                    "this row is not finite, or the matrix has more entries than the limit",
                ));
            }
            rows.push(row);
        }
        let domain = rows[0].space();
        let operator = match domain {
            Space::Sequences => functionals::<Sequence>(&rows)?,
            Space::Product(_) => functionals::<crate::file::Tuple<Point>>(&rows)?,
            Space::Functions(..) => functionals::<Function>(&rows)?,
            Space::Euclidean(_) => {
                let views: Vec<_> = rows
                    .iter()
                    .filter_map(Array1::of)
                    .map(|row| row.view())
                    .collect();
                lift::linear::<Array1<f64>, Array1<f64>>(
                    ndarray::stack(Axis(0), &views).map_err(Fault::new)?,
                )
            }
        };
        Ok(Value::Linear(LinearMap::new(
            operator,
            domain,
            Space::Euclidean(rows.len()),
        )))
    }

    /// `diag(…)` in k, or `multiply(…)` in t.
    pub(crate) fn diagonal(
        &mut self,
        variable: &'static [&'static str],
        weights: &Expr,
        space: Space,
    ) -> Result<LinearMap> {
        let vector: Lazy =
            match self.with_variables(variable, |compiler| compiler.compile(weights, space))? {
                Value::Number(rule) if rule.depends_on_x() => {
                    return Err(weights
                        .span
                        .fault("the weights cannot depend on x")
                        .help("use `.*`"));
                }
                Value::Number(rule) if space == Space::Sequences => {
                    let weights = Weights::from_tree(rule.formula(&Scope::default()))?;
                    let operator = lift::linear::<Sequence, Sequence>(Diagonal::new(weights));
                    return Ok(LinearMap::new(operator, space, space).with_diagonal(rule));
                }
                Value::Number(rule) => self.tabulate(rule, space)?,
                value => self.as_vector(value, space, weights.span)?,
            };
        let point = self.stored(Value::Vector(vector), space, weights.span)?;
        let rule = Number::Entry(
            Source::Constant(Arc::new(point.clone())),
            Arc::new(Number::Variable(Variable::Place)),
        );
        let space = point.space();
        let diagonal = Diagonal::new(point);
        diagonal.range_zero(&self.zero(space)?)?;
        Ok(LinearMap::new(Arc::new(diagonal), space, space).with_diagonal(rule))
    }

    pub(crate) fn shift(&mut self, places: &Expr, space: Space) -> Result<LinearMap> {
        let by = self.constant(places)?;
        if by.fract() != 0.0 || by.abs() > crate::model::limits::SHIFT {
            return Err(places
                .span
                .fault("a shift is a whole number of places, up to the limit of a million"));
        }
        let shift = if by < 0.0 {
            Shift::left(-by as u32)
        } else {
            Shift::right(by as u32)
        };
        on_terms("shift", shift, space)
    }

    /// `every(period)` or `every(period, first)`.
    pub(crate) fn every(
        &mut self,
        period: &Expr,
        first: Option<&Expr>,
        space: Space,
    ) -> Result<LinearMap> {
        let mut whole = |expr: &Expr| {
            let value = self.constant(expr)?;
            let fits = value.fract() == 0.0 && (1.0..=f64::from(u32::MAX)).contains(&value);
            fits.then_some(value as u32).ok_or_else(|| {
                expr.span
                    .fault("this must be a whole number, from 1 to 2^32 - 1")
            })
        };
        on_terms(
            "every",
            Every::starting_at(whole(period)?, whole(first.unwrap_or(period))?)?,
            space,
        )
    }

    pub(crate) fn kernel(&mut self, expr: &Expr, space: Space) -> Result<LinearMap> {
        if let Some((at, _)) = self.names.get("s") {
            return Err(at
                .fault(
                    "`s` is the variable of `kernel`, and cannot be defined in a file that uses it",
                )
                .help("choose another name"));
        }
        let rule = self.with_variables(&["t", "s"], |compiler| compiler.number(expr, space))?;
        let (Space::Functions(a, b), false) = (space, rule.depends_on_x()) else {
            return Err(expr.span.fault("a kernel cannot depend on x"));
        };
        Ok(LinearMap::new(
            lift::linear(Kernel::from_tree(
                a,
                b,
                &rule.formula(&Scope::default()),
                self.settings.precision,
            )?),
            space,
            space,
        ))
    }

    pub(crate) fn composition(&mut self, expr: &Expr, space: Space) -> Result<LinearMap> {
        let rule = self.with_variables(&["t"], |compiler| compiler.number(expr, space))?;
        let (Space::Functions(a, b), false) = (space, rule.depends_on_x()) else {
            return Err(expr
                .span
                .fault("the map of a composition cannot depend on x"));
        };
        let [map, same] = [(); 2].map(|()| rule.formula(&Scope::default()));
        let operator =
            Composition::new(a, b, move |t| map.at(&[t]), move |t| same.slope(t)).at(expr.span)?;
        if !operator.is_bounded() {
            self.note(
                "the slope of a composition's map vanishes, so the operator is unbounded on L²"
                    .into(),
            );
        }
        Ok(LinearMap::new(lift::linear(operator), space, space))
    }

    /// `convolve(kernel)` on a signal, or `convolve(matrix, rows)` on an image stored row by row.
    pub(crate) fn convolution(
        &mut self,
        kernel: &Expr,
        rows: Option<&Expr>,
        space: Space,
    ) -> Result<LinearMap> {
        let n = space
            .dimension()
            .ok_or_else(|| Fault::new(format!("`convolve` works in R^n, not in {space}")))?;
        let Some(rows) = rows else {
            let taps = self
                .compile(kernel, space)
                .and_then(|value| self.stored(value, space, kernel.span))?;
            let taps =
                Array1::of(&taps).ok_or_else(|| kernel.span.fault("expected a list of numbers"))?;
            return Ok(LinearMap::new(
                lift::linear(Convolution::zero_padded(taps, n)?),
                space,
                space,
            ));
        };
        let height = self.constant(rows)?;
        if height < 1.0 || height.fract() != 0.0 || n % height as usize != 0 {
            return Err(rows
                .span
                .fault(format!("an image of {n} entries cannot have {height} rows")));
        }
        let shape = (height as usize, n / height as usize);
        let taps = self.linear(kernel, Space::Sequences)?;
        let taps = self.rows_of(&taps).at(kernel.span)?;
        let views: Vec<_> = taps
            .iter()
            .filter_map(Array1::of)
            .map(|row| row.view())
            .collect();
        let blur = Arc::new(Convolution::zero_padded(
            &ndarray::stack(Axis(0), &views).map_err(Fault::new)?,
            shape,
        )?);
        let [forward, backward] = [false, true].map(|adjoint| {
            let blur = blur.clone();
            move |x: &Array1<f64>| {
                let image = Array2::from_shape_fn(shape, |(i, j)| x[i * shape.1 + j]);
                let mut out = Array2::zeros(shape);
                if adjoint {
                    blur.apply_adjoint(&image, &mut out)
                } else {
                    blur.apply(&image, &mut out)
                }
                Array1::from_iter(out)
            }
        });
        Ok(LinearMap::new(
            lift::linear(from_closures(forward, backward)),
            space,
            space,
        ))
    }

    /// The vectors aᵢ of an operator x ↦ (⟨a₁, x⟩, …, ⟨aₘ, x⟩).
    pub fn rows_of(&self, map: &LinearMap) -> Result<Vec<Point>> {
        let m = map.range.dimension().ok_or_else(|| {
            Fault::new(format!(
                "expected a matrix, or an operator into R^m, but this maps into {}",
                map.range
            ))
        })?;
        if m * map.domain.dimension().unwrap_or(1).max(m) > crate::model::limits::ENTRIES {
            return Err(Fault::new(format!(
                "written out, this matrix has more entries than the limit of {}",
                crate::model::limits::ENTRIES
            )));
        }
        (0..m)
            .map(|i| {
                Ok(map
                    .operator
                    .adjoint_image(&Array1::from_shape_fn(m, |j| f64::from(i == j)).into())?)
            })
            .collect()
    }
}
