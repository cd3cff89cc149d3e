//! A map of x as a list of operations on kept buffers.

use crate::model::code::instruction::{Instruction, Operation};
use crate::model::code::number::Number;
use crate::model::code::scope::{Scope, Source};
use crate::model::differentiate::Tangent;
use crate::model::space::point::Point;
use crate::numeric::deadline;
use crate::operator::{Derivative, Diagonal, Operator, blend_diagonal};
use crate::{Result, Vector};
use std::sync::{Arc, Mutex, PoisonError};

/// A long program looks at the run's deadline after this many vectors.
const BETWEEN_LOOKS: usize = 16;

/// The instructions so far, with a buffer for the result of each.
#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub registers: Vec<Point>,
    pub slots: Vec<f64>,
    /// For each register, the place of its instruction.
    pub makers: Vec<Option<usize>>,
    /// The last product with constant weights.
    pub diagonal: Option<Arc<Diagonal<Point>>>,
}

impl Code {
    /// The instruction that writes a register, unless a recurrence assigns to it.
    pub(crate) fn maker_of(&self, register: usize) -> Option<&Instruction> {
        self.instructions.get(self.makers.get(register).copied()??)
    }
}

/// The registers and the slots.
type Buffers = (Vec<Point>, Vec<f64>);

/// A compiled map of x. Where an operation fails, its value is NaN.
pub struct Program {
    instructions: Vec<Instruction>,
    last: Operation,
    diagonal: Option<Arc<Diagonal<Point>>>,
    buffers: Mutex<Buffers>,
    /// The values and derivatives at the last x where a derivative was asked for, and that x.
    tangents: Mutex<Option<([Buffers; 2], Point)>>,
}

impl Program {
    pub(crate) fn new(code: Code, last: Operation) -> Self {
        Self {
            instructions: code.instructions,
            last,
            diagonal: code.diagonal,
            buffers: Mutex::new((code.registers, code.slots)),
            tangents: Mutex::default(),
        }
    }

    /// Whether this is the map 0.
    pub fn is_zero(&self) -> bool {
        let vanishes = |(factor, source): &(Number, Source)| {
            factor.constant() == Some(0.0) || source.constant().is_some_and(|v| v.norm() == 0.0)
        };
        matches!(&self.last, Operation::Combine(terms) if terms.iter().all(vanishes))
    }

    /// out ← the value at x, or the reason why there is none.
    pub fn run(&self, x: &Point, out: &mut Point) -> Result<()> {
        let base = Scope {
            x: Some(x),
            ..Scope::default()
        };
        if self.instructions.is_empty() {
            return self.last.run(&base, out);
        }
        let buffers = &mut *self.buffers.lock().unwrap_or_else(PoisonError::into_inner);
        self.fill(x, 0, buffers)?;
        self.last.run(
            &Scope {
                registers: &buffers.0,
                slots: &buffers.1,
                ..base
            },
            out,
        )
    }

    /// The same for a program whose first slot is a parameter.
    pub(crate) fn run_with(&self, parameter: f64, x: &Point, out: &mut Point) -> Result<()> {
        let buffers = &mut *self.buffers.lock().unwrap_or_else(PoisonError::into_inner);
        buffers.1[0] = parameter;
        self.fill(x, 1, buffers)?;
        self.last.run(
            &Scope {
                x: Some(x),
                registers: &buffers.0,
                slots: &buffers.1,
                ..Scope::default()
            },
            out,
        )
    }

    /// Runs all instructions but the last. They write the slots from `slot` on.
    #[inline]
    fn fill(&self, x: &Point, mut slot: usize, (registers, slots): &mut Buffers) -> Result<()> {
        let base = Scope {
            x: Some(x),
            ..Scope::default()
        };
        let mut register = 0;
        for instruction in &self.instructions {
            if register % BETWEEN_LOOKS == BETWEEN_LOOKS - 1 {
                deadline::check()?;
            }
            let (done, rest) = registers.split_at_mut(register);
            let scope = Scope {
                registers: done,
                slots,
                ..base
            };
            match instruction {
                Instruction::Vector(operation) => {
                    operation.run(&scope, &mut rest[0])?;
                    register += 1;
                }
                Instruction::Number(measure) => {
                    slots[slot] = measure.run(&scope)?;
                    slot += 1;
                }
            }
        }
        Ok(())
    }

    /// out ← the derivative at x along a direction, if every instruction has a rule for it.
    fn differentiate(&self, x: &Point, direction: &Point, out: &mut Point) -> Option<()> {
        let fresh = || {
            self.buffers
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .clone()
        };
        let kept = &mut *self.tangents.lock().unwrap_or_else(PoisonError::into_inner);
        // A Jacobian asks for many directions at one point.
        if kept.as_ref().is_none_or(|(_, at)| at.distance(x) != 0.0) {
            let mut values = fresh();
            self.fill(x, 0, &mut values).ok()?;
            *kept = Some(([values, fresh()], x.clone()));
        }
        let ([values, (registers, slots)], _) = kept.as_mut()?;
        let values = Scope {
            x: Some(x),
            registers: &values.0,
            slots: &values.1,
            ..Scope::default()
        };
        let base = Scope {
            x: Some(direction),
            ..Scope::default()
        };
        let mut register = 0;
        let mut slot = 0;
        for instruction in &self.instructions {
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
        .operation(&self.last, out)
    }
}

impl Operator<Point> for Program {
    fn blend_into(&self, x: &Point, weights: [f64; 3], out: &mut Point) -> bool {
        let (Operation::Apply(linear, Source::X, Some(Source::Constant(offset))), Some(diagonal)) =
            (&self.last, &self.diagonal)
        else {
            return false;
        };
        let (Point::Array(d), Point::Array(q), Point::Array(x), Point::Array(out)) =
            (&diagonal.0, &**offset, x, out)
        else {
            return false;
        };
        std::ptr::addr_eq(Arc::as_ptr(linear), Arc::as_ptr(diagonal))
            && blend_diagonal([d, q, x], weights, out)
    }

    fn derivative(&self, x: &Point, direction: &Point, out: &mut Point) -> Derivative {
        match x
            .space()
            .dimension()
            .and_then(|_| self.differentiate(x, direction, out))
        {
            None => Derivative::Unknown,
            Some(())
                if self.last.is_affine()
                    && self.instructions.iter().all(Instruction::is_affine) =>
            {
                Derivative::Constant
            }
            Some(()) => Derivative::Local,
        }
    }

    fn apply(&self, x: &Point, out: &mut Point) {
        if self.run(x, out).is_err() {
            out.combine([(f64::NAN, x)]);
        }
    }
}
