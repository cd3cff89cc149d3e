//! Norms, means, extremes and the quality of a signal. Most are written in plainer operations.

use super::{Checked, Checker};
use crate::model::code::number::{Binary, Unary};
use crate::model::expression::{Builtin, Expression, Node};
use crate::model::fault::{Fault, Result};
use crate::model::space::Space;
use crate::model::typed::{Op, Typed};
use crate::model::types::Type;
use crate::numeric::picture;

/// The number of entries, or the length of the interval: the sum of the vector that is 1 everywhere.
fn extent(space: Space, name: &str) -> Result<f64> {
    match (space, space.entries()) {
        (_, Some(count)) => Ok(count as f64),
        (Space::Functions(a, b), _) => Ok(b - a),
        (Space::Product(parts), _) => parts.iter().map(|&part| extent(part, name)).sum(),
        _ => Err(Fault::new(format!(
            "there is no {name} in {space}, which has infinitely many terms"
        ))),
    }
}

/// 20 log₁₀(signal/noise).
fn decibels(signal: Typed, noise: Typed) -> Typed {
    Typed::number(20.0).entrywise(
        Binary::Multiply,
        signal
            .entrywise(Binary::Divide, noise)
            .function(Unary::Log10),
    )
}

impl Checker {
    /// The one argument of a statistic, as a vector. Of a matrix, all entries count.
    fn sample(&mut self, argument: &Expression, wanted: Space) -> Result<(Typed, Space)> {
        // A list is taken as it is written, without the zeros that ℓ² would add.
        let is_list = wanted == Space::Sequences && matches!(argument.node(), Node::List(_));
        let checked = self.check(argument, if is_list { Space::Euclidean(1) } else { wanted })?;
        let vector = match checked.ty() {
            _ if checked.is_matrix() => self.as_matrix(checked)?,
            Some(Type::Number) => self.as_vector(checked, Space::Euclidean(1))?,
            _ => self.as_vector(checked, wanted)?,
        };
        let space = vector.vector_space().unwrap_or(wanted);
        Ok((vector, space))
    }

    pub(super) fn statistic(
        &mut self,
        builtin: Builtin,
        arguments: &[Expression],
        wanted: Space,
    ) -> Result<Typed> {
        let (vector, space) = self.sample(&arguments[0], wanted)?;
        let Some(reference) = arguments.get(1) else {
            return Ok(match builtin {
                Builtin::Mean => vector
                    .measured(Builtin::Sum)
                    .entrywise(Binary::Divide, Typed::number(extent(space, "mean")?)),
                Builtin::Least => vector.negative().measured(Builtin::Greatest).negative(),
                _ => vector.measured(Builtin::Greatest),
            });
        };
        let reference = self.vector_in(reference, space)?;
        let reference = self.shared(reference);
        let noise = vector
            .clone()
            .plus(reference.clone().negative())
            .measured(Builtin::Norm);
        match (builtin, space) {
            (Builtin::Snr, _) => Ok(decibels(reference.measured(Builtin::Norm), noise)),
            (Builtin::Psnr, _) => Ok(decibels(
                Typed::number(extent(space, "psnr")?.sqrt()),
                noise,
            )),
            (_, Space::Matrices(rows, columns)) => {
                picture::ensure_window_fits((rows, columns))?;
                Ok(Typed::new(
                    Op::Call(builtin),
                    [vector, reference],
                    Type::Number,
                ))
            }
            _ => Err(Fault::new(format!(
                "`ssim` compares images, but this is a vector of {space}"
            ))
            .help("write space = \"R^(rows, columns)\"")),
        }
    }

    /// `norm(v, p)`. A matrix that is an operator has the norms that MATLAB gives it.
    pub(super) fn p_norm(
        &mut self,
        argument: &Expression,
        power: &Expression,
        wanted: Space,
    ) -> Result<Typed> {
        let checked = self.check(argument, wanted)?;
        if let Node::Word(word) = power.node() {
            return match word.as_str() {
                "fro" => Ok(self.sample(argument, wanted)?.0.measured(Builtin::Norm)),
                "nuc" => {
                    let values = self.matrix_function(
                        Builtin::SingularValues,
                        std::slice::from_ref(argument),
                        wanted,
                    )?;
                    Ok(values.measured(Builtin::Sum))
                }
                _ => Err(power
                    .fault(format!("unknown norm `{word}`"))
                    .suggest(word, ["fro", "nuc"])),
            };
        }
        let p = self.constant(power)?;
        if p < 1.0 {
            return Err(power
                .fault("a norm has a power of 1 or more")
                .help("to count the entries that are not 0, write sum(v != 0)"));
        }
        match (checked.ty(), p) {
            (Some(Type::Vector(Space::Matrices(..))), 2.0) => Err(power
                .fault("the 2-norm of a matrix has two readings")
                .help("write norm(A) for the root of the sum of squares, or max(svd(A))")),
            (_, 2.0) => Ok(self
                .measured(Builtin::Norm, argument, wanted)?
                .measured(Builtin::Norm)),
            (_, 1.0 | f64::INFINITY) if checked.is_matrix() => self.operator_p_norm(checked, p),
            _ if checked.is_matrix() => {
                Err(power.fault("a matrix has the norms 1, 2, inf and \"fro\""))
            }
            _ => {
                let sizes = self.sample(argument, wanted)?.0.function(Unary::Abs);
                Ok(match p {
                    1.0 => sizes.measured(Builtin::Sum),
                    f64::INFINITY => sizes.measured(Builtin::Greatest),
                    _ => sizes
                        .entrywise(Binary::Power, Typed::number(p))
                        .measured(Builtin::Sum)
                        .entrywise(Binary::Power, Typed::number(p.recip())),
                })
            }
        }
    }

    /// The largest sum of sizes in a column if p is 1, and else in a row.
    fn operator_p_norm(&mut self, operator: Checked, p: f64) -> Result<Typed> {
        let matrix = self.as_matrix(operator)?;
        let sums = self
            .simplifier
            .constant_matrix(&matrix)?
            .abs()
            .sum_axis(ndarray::Axis(usize::from(p != 1.0)));
        Ok(Typed::point(sums).measured(Builtin::Greatest))
    }
}
