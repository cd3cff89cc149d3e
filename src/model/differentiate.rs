//! The derivative of a compiled map of ℝⁿ along a direction, by the chain rule, instruction by
//! instruction.

use crate::Vector;
use crate::model::code::instruction::{Instruction, Measure, Operation};
use crate::model::code::number::Number;
use crate::model::code::scope::{Scope, Source};
use crate::model::space::point::{Held, Point};
use crate::space::Bound;
use ndarray::Array1;

/// The values of all that a number may depend on, and their derivatives.
#[derive(Clone, Copy)]
pub(crate) struct Tangent<'a> {
    pub(crate) values: Scope<'a>,
    pub(crate) slopes: Scope<'a>,
}

/// A product in which a derivative of 0 beats an infinite slope.
fn chain(slope: f64, derivative: f64) -> f64 {
    if derivative == 0.0 {
        0.0
    } else {
        slope * derivative
    }
}

impl<'a> Tangent<'a> {
    fn value(&self, source: &'a Source) -> Option<&'a Array1<f64>> {
        Array1::of(source.get(&self.values)?)
    }

    /// `None` for a constant.
    fn slope(&self, source: &'a Source) -> Option<&'a Point> {
        source
            .get(&self.slopes)
            .filter(|_| source.constant().is_none())
    }

    fn entry(&self, source: &'a Source, i: usize) -> f64 {
        self.slope(source)
            .and_then(Array1::of)
            .and_then(|slope| slope.get(i))
            .copied()
            .unwrap_or(0.0)
    }

    /// The value of a number, and its derivative.
    fn number(&self, number: &'a Number) -> [f64; 2] {
        match number {
            Number::Slot(_) | Number::Input(_) => {
                [number.value(&self.values), number.value(&self.slopes)]
            }
            Number::Entry(source, index) => [
                number.value(&self.values),
                self.entry(source, (index.value(&self.values) as usize).wrapping_sub(1)),
            ],
            Number::Unary(f, inner) => {
                let [x, derivative] = self.number(inner);
                [f.apply(x), chain(f.slope(x), derivative)]
            }
            Number::Binary(operation, pair) => {
                let [[a, da], [b, db]] = pair.each_ref().map(|part| self.number(part));
                let slopes = operation.slopes(a, b);
                [
                    operation.apply(a, b),
                    chain(slopes[0], da) + chain(slopes[1], db),
                ]
            }
            Number::If(parts) => self.number(
                &parts[if parts[0].value(&self.values) == 0.0 {
                    2
                } else {
                    1
                }],
            ),
            _ => [number.value(&self.values), 0.0],
        }
    }

    /// Writes the derivative of an operation's result. `None` if it has no rule here.
    pub(crate) fn operation(&self, operation: &'a Operation, out: &mut Point) -> Option<()> {
        let entrywise = |out: &mut Point, rule: &mut dyn FnMut(usize) -> f64| {
            Array1::of_mut(out).map(|out| {
                out.iter_mut()
                    .enumerate()
                    .for_each(|(i, entry)| *entry = rule(i))
            })
        };
        match operation {
            Operation::Combine(terms) => {
                Array1::of_mut(out)?.fill(0.0);
                for (factor, source) in terms {
                    let [factor, slope] = self.number(factor);
                    let parts = [
                        self.slope(source).map(|v| (factor, v)),
                        source
                            .get(&self.values)
                            .filter(|_| slope != 0.0)
                            .map(|v| (slope, v)),
                    ];
                    parts
                        .into_iter()
                        .flatten()
                        .for_each(|part| out.accumulate(1.0, [part]));
                }
                Some(())
            }
            Operation::Apply(linear, source, offset) => {
                match self.slope(source) {
                    Some(slope) => linear.apply(slope, out),
                    None => Array1::of_mut(out)?.fill(0.0),
                }
                offset
                    .iter()
                    .filter_map(|offset| self.slope(offset))
                    .for_each(|slope| out.accumulate(1.0, [(1.0, slope)]));
                Some(())
            }
            Operation::Product([a, b]) => {
                let u = self.value(a)?;
                let v = self.value(b)?;
                entrywise(out, &mut |i| {
                    chain(u[i], self.entry(b, i)) + chain(v[i], self.entry(a, i))
                })
            }
            Operation::Clamp(source, [Bound::Constant(lower), Bound::Constant(upper)]) => {
                let x = self.value(source)?;
                entrywise(out, &mut |i| {
                    if (lower..=upper).contains(&&x[i]) {
                        self.entry(source, i)
                    } else {
                        0.0
                    }
                })
            }
            Operation::Map(rule, inputs) => {
                let arrays = inputs
                    .iter()
                    .map(|input| self.value(input))
                    .collect::<Option<Vec<_>>>()?;
                let mut values = vec![0.0; inputs.len()];
                let mut slopes = vec![0.0; inputs.len()];
                let is_local =
                    !rule.any(&|part| matches!(part, Number::Slot(_) | Number::Entry(..)));
                entrywise(out, &mut |i| {
                    (0..inputs.len()).for_each(|j| {
                        (values[j], slopes[j]) = (arrays[j][i], self.entry(&inputs[j], i))
                    });
                    let values = Scope {
                        variables: [(i + 1) as f64, 0.0],
                        inputs: &values,
                        ..self.values
                    };
                    let is_still = is_local && slopes.iter().all(|&slope| slope == 0.0);
                    if is_still {
                        0.0
                    } else {
                        Tangent {
                            values,
                            slopes: Scope {
                                inputs: &slopes,
                                ..self.slopes
                            },
                        }
                        .number(rule)[1]
                    }
                })
            }
            Operation::List(entries) => entrywise(out, &mut |i| self.number(&entries[i])[1]),
            Operation::Clamp(..)
            | Operation::Project(..)
            | Operation::ProjectOnMoving(..)
            | Operation::Call(_) => None,
        }
    }

    /// The derivative of a measure.
    pub(crate) fn measure(&self, measure: &'a Measure) -> Option<f64> {
        let along = |a: &'a Source, b: &'a Source| {
            Some(self.slope(b).map_or(0.0, |slope| {
                a.get(&self.values).map_or(f64::NAN, |a| a.inner(slope))
            }))
        };
        match measure {
            // At 0 the norm has no derivative, but its square and x times it have that of 0.
            Measure::Norm(x) => Some(chain(self.value(x)?.norm().recip(), along(x, x)?)),
            Measure::Dot([a, b]) => Some(along(a, b)? + along(b, a)?),
            Measure::Sum(x) => self
                .slope(x)
                .map_or(Some(0.0), |slope| Some(Array1::of(slope)?.sum())),
            Measure::Number(number) => Some(self.number(number)[1]),
        }
    }
}

impl Operation {
    /// Whether the result is an affine function of the vectors and numbers that vary.
    pub(crate) fn is_affine(&self) -> bool {
        match self {
            Self::Combine(terms) => terms.iter().all(|(factor, source)| {
                factor.degree(&[]) + usize::from(source.constant().is_none()) <= 1
            }),
            Self::Apply(..) => true,
            Self::Product(pair) => pair.iter().any(|source| source.constant().is_some()),
            Self::Map(rule, inputs) => rule.degree(inputs) <= 1,
            Self::List(entries) => entries.iter().all(|entry| entry.degree(&[]) <= 1),
            Self::Clamp(..) | Self::Project(..) | Self::ProjectOnMoving(..) | Self::Call(_) => {
                false
            }
        }
    }
}

impl Instruction {
    pub(crate) fn is_affine(&self) -> bool {
        match self {
            Self::Vector(operation) => operation.is_affine(),
            Self::Number(Measure::Norm(_)) => false,
            Self::Number(Measure::Dot(pair)) => {
                pair.iter().any(|source| source.constant().is_some())
            }
            Self::Number(Measure::Sum(_)) => true,
            Self::Number(Measure::Number(number)) => number.degree(&[]) <= 1,
        }
    }
}

impl Number {
    /// 0 if it does not vary with x, 1 if it is affine in what does, and else 2.
    fn degree(&self, inputs: &[Source]) -> usize {
        use crate::model::code::number::{Binary, Unary};
        let varies = |source: &Source| usize::from(source.constant().is_none());
        let degree = match self {
            Self::Constant(_) | Self::Variable(_) => 0,
            Self::Slot(_) => 1,
            Self::Element(source) => varies(source),
            Self::Input(index) => varies(&inputs[*index]),
            Self::Entry(source, index) => varies(source) + 2 * index.degree(inputs),
            Self::Unary(f, inner) => inner.degree(inputs) * if *f == Unary::Negate { 1 } else { 2 },
            Self::Binary(operation, pair) => {
                match (operation, pair.each_ref().map(|part| part.degree(inputs))) {
                    (Binary::Add | Binary::Subtract, [a, b]) => a.max(b),
                    (Binary::Multiply, [a, b]) => a + b,
                    (Binary::Divide, [a, b]) => a + 2 * b,
                    (_, [a, b]) => 2 * (a + b),
                }
            }
            Self::If(parts) => (2 * parts[0].degree(inputs))
                .max(parts[1].degree(inputs))
                .max(parts[2].degree(inputs)),
        };
        degree.min(2)
    }
}
