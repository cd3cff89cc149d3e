//! Applies a rule for numbers at every place of some vectors.

use crate::model::code::number::Number;
use crate::model::code::scope::Scope;
use crate::model::space::point::{Held, Point};
use crate::{Error, Result, Vector};
use ndarray::Array1;
use smallvec::SmallVec;

/// A map of up to this many vectors allocates nothing.
const FEW_INPUTS: usize = 16;

pub(crate) type Inputs<'a, T = Point> = SmallVec<[&'a T; FEW_INPUTS]>;

fn mixed() -> Error {
    Error::invalid("expression", "it mixes spaces")
}

fn held<'a, T: Held>(inputs: &[&'a Point]) -> Result<Inputs<'a, T>> {
    inputs
        .iter()
        .map(|input| T::of(input).ok_or_else(mixed))
        .collect()
}

/// out ← the rule's value at each place, where the inputs have their values there.
pub(crate) fn map(rule: &Number, inputs: &[&Point], scope: &Scope, out: &mut Point) -> Result<()> {
    let at = |place: f64, inputs: &[f64]| {
        rule.value(&Scope {
            variables: [place, 0.0],
            inputs,
            ..*scope
        })
    };
    match out {
        Point::Array(out) => {
            let arrays = held::<Array1<f64>>(inputs)?;
            let mut values = SmallVec::<[f64; FEW_INPUTS]>::from_elem(0.0, inputs.len());
            for (i, entry) in out.iter_mut().enumerate() {
                values
                    .iter_mut()
                    .zip(&arrays)
                    .for_each(|(value, array)| *value = array[i]);
                *entry = at((i + 1) as f64, &values);
            }
        }
        Point::Sequence(out) => **out = out.map_formula(&held(inputs)?, &rule.formula(scope))?,
        // A constant is worth the search of its formula.
        Point::Function(out) if scope.x.is_none() => {
            **out = out.map_formula(&held(inputs)?, &rule.formula(scope))?
        }
        Point::Function(out) => {
            **out = out
                .zero_like()
                .map_with(&held(inputs)?, |t, values| at(t, &values[1..]))?
        }
        Point::Product(_) => {
            for (index, part) in out.parts_mut().iter_mut().enumerate() {
                let parts = inputs
                    .iter()
                    .map(|input| input.parts().get(index).ok_or_else(mixed))
                    .collect::<Result<Inputs>>()?;
                map(rule, &parts, scope, part)?;
            }
        }
    }
    Ok(())
}
