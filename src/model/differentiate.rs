//! The third pass: the derivative of straight-line code along a direction, by the chain rule,
//! instruction by instruction. It has rules for ℝⁿ only.

use crate::Vector;
use crate::formula::chain;
use crate::model::code::instruction::{Instruction, Measure, Operation};
use crate::model::code::number::{Binary, Leaf, Number, Unary};
use crate::model::code::scope::{Scope, Source};
use crate::model::space::{Point, Variant};
use crate::space::Bound;
use ndarray::Array1;

/// out ← the derivative along `direction` of some instructions and a last operation, whose results
/// at x are the `values`. The derivative of each instruction is written to its own register or slot.
/// `None` if some instruction has no rule.
pub(crate) fn forward(
    (instructions, last): (&[Instruction], &Operation),
    values: Scope,
    direction: &Point,
    (registers, slots): (&mut [Point], &mut [f64]),
    out: &mut Point,
) -> Option<()> {
    let base = Scope {
        x: Some(direction),
        ..Scope::default()
    };
    let (mut register, mut slot) = (0, 0);
    for instruction in instructions {
        let (done, rest) = registers.split_at_mut(register);
        let tangent = Tangent {
            values,
            slopes: Scope {
                registers: done,
                slots,
                ..base
            },
        };
        match instruction {
            Instruction::Vector(operation) => {
                tangent.operation(operation, &mut rest[0])?;
                register += 1;
            }
            Instruction::Number(measure) => {
                slots[slot] = tangent.measure(measure)?;
                slot += 1;
            }
        }
    }
    Tangent {
        values,
        slopes: Scope {
            registers,
            slots,
            ..base
        },
    }
    .operation(last, out)
}

/// The values of all that a number may depend on, and their derivatives.
#[derive(Clone, Copy)]
struct Tangent<'a> {
    values: Scope<'a>,
    slopes: Scope<'a>,
}

impl<'a> Tangent<'a> {
    fn value(&self, source: &'a Source) -> Option<&'a Array1<f64>> {
        Array1::of(source.get(&self.values)?)
    }

    /// `None` for a constant.
    fn slope(&self, source: &'a Source) -> Option<&'a Point> {
        source
            .get(&self.slopes)
            .filter(|_| source.fixed().is_none())
    }

    fn entry(&self, source: &'a Source, i: usize) -> f64 {
        self.slope(source)
            .and_then(Array1::of)
            .and_then(|slope| slope.get(i))
            .copied()
            .unwrap_or(0.0)
    }

    /// The value of a number, and its derivative.
    fn number(&self, number: &Number) -> [f64; 2] {
        number.with_derivative(&|leaf| {
            let derivative = match leaf {
                Leaf::Slot(_) | Leaf::Input(_) => leaf.value(&self.slopes),
                Leaf::Entry(source, place) => {
                    self.entry(source, (place.value(&self.values) as usize).wrapping_sub(1))
                }
                Leaf::Variable(_) | Leaf::Element(_) => 0.0,
            };
            [leaf.value(&self.values), derivative]
        })
    }

    /// Writes the derivative of an operation's result. `None` if it has no rule here.
    fn operation(&self, operation: &'a Operation, out: &mut Point) -> Option<()> {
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
                let is_local = !rule.any(&|leaf| matches!(leaf, Leaf::Slot(_) | Leaf::Entry(..)));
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
            | Operation::Routine(..)
            | Operation::Call(_) => None,
        }
    }

    /// The derivative of a measure.
    fn measure(&self, measure: &'a Measure) -> Option<f64> {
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
                factor.degree(&[]) + usize::from(source.fixed().is_none()) <= 1
            }),
            Self::Apply(..) => true,
            Self::Product(pair) => pair.iter().any(|source| source.fixed().is_some()),
            Self::Map(rule, inputs) => rule.degree(inputs) <= 1,
            Self::List(entries) => entries.iter().all(|entry| entry.degree(&[]) <= 1),
            Self::Clamp(..)
            | Self::Project(..)
            | Self::ProjectOnMoving(..)
            | Self::Routine(..)
            | Self::Call(_) => false,
        }
    }
}

impl Instruction {
    pub(crate) fn is_affine(&self) -> bool {
        match self {
            Self::Vector(operation) => operation.is_affine(),
            Self::Number(Measure::Norm(_)) => false,
            Self::Number(Measure::Dot(pair)) => pair.iter().any(|source| source.fixed().is_some()),
            Self::Number(Measure::Sum(_)) => true,
            Self::Number(Measure::Number(number)) => number.degree(&[]) <= 1,
        }
    }
}

impl Number {
    /// 0 if it does not vary with x, 1 if it is affine in what does, and else 2.
    fn degree(&self, inputs: &[Source]) -> usize {
        let varies = |source: &Source| usize::from(source.fixed().is_none());
        let degree = match self {
            Self::Constant(_) | Self::Variable(Leaf::Variable(_)) => 0,
            Self::Variable(Leaf::Slot(_)) => 1,
            Self::Variable(Leaf::Element(source)) => varies(source),
            Self::Variable(Leaf::Input(index)) => varies(&inputs[*index]),
            Self::Variable(Leaf::Entry(source, place)) => varies(source) + 2 * place.degree(inputs),
            Self::Lookup(_, place) => 2 * place.degree(inputs),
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
