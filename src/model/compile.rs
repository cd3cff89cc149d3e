//! The last pass: straight-line code into a map of x that runs on kept buffers.

use crate::model::code::Code;
use crate::model::code::instruction::{Instruction, Operation};
use crate::model::code::number::Number;
use crate::model::code::scope::{Scope, Source};
use crate::model::differentiate;
use crate::model::fault::Fault;
use crate::model::space::{Point, Space};
use crate::numeric::deadline;
use crate::numeric::stack;
use crate::operator::Scratch;
use crate::operator::{Derivative, Operator, blend_diagonal};
use crate::penalty::Resolvent;
use crate::{Error, Result, Vector};
use std::sync::{Mutex, PoisonError};

/// A long program looks at the run's deadline after this many vectors.
const BETWEEN_LOOKS: usize = 16;

/// The registers and the slots.
type Buffers = (Vec<Point>, Vec<f64>);

fn is_finite((factor, source): &(Number, Source)) -> bool {
    factor.fixed().is_none_or(f64::is_finite)
        && source
            .fixed()
            .is_none_or(|vector| vector.norm().is_finite())
}

/// Lets the last instruction write the result itself, where only a constant would be added to it.
fn fuse(code: &mut Code, last: &mut Operation) {
    let Operation::Combine(terms) = last else {
        return;
    };
    let newest = Source::Register(code.registers.len().wrapping_sub(1));
    let (Some(Instruction::Vector(operation)), [(_, source), rest @ ..]) =
        (code.instructions.last_mut(), terms.as_slice())
    else {
        return;
    };
    if *source != newest || terms.iter().any(|(factor, _)| factor.fixed() != Some(1.0)) {
        return;
    }
    match (operation, rest) {
        (_, []) => {}
        (Operation::Apply(_, _, offset), [(_, other)]) => *offset = Some(other.clone()),
        _ => return,
    }
    if let Some(Instruction::Vector(operation)) = code.instructions.pop() {
        code.registers.pop();
        *last = operation;
    }
}

/// A compiled map of x.
pub struct Program {
    instructions: Vec<Instruction>,
    last: Operation,
    /// The space that it maps into itself, if it was told.
    space: Option<Space>,

    buffers: Mutex<Buffers>,
    /// The values and derivatives at the last x where a derivative was asked for, and that x.
    tangents: Mutex<Option<([Buffers; 2], Point)>>,
}

impl Program {
    /// The map that runs the code, and then the `last` operation for its value.
    pub(crate) fn compile(mut code: Code, mut last: Operation) -> std::result::Result<Self, Fault> {
        if matches!(&last, Operation::Combine(terms) if !terms.iter().all(is_finite)) {
            return Err(Fault::new(
                "a constant in this map is not finite (NaN or infinite)",
            ));
        }
        fuse(&mut code, &mut last);
        Ok(Self {
            instructions: code.instructions,
            last,
            space: None,

            buffers: Mutex::new((code.registers, code.slots)),
            tangents: Mutex::default(),
        })
    }

    /// The same as an operator that refuses the points of any other space.
    pub(crate) fn on(self, space: Space) -> Self {
        Self {
            space: Some(space),
            ..self
        }
    }

    /// Whether this is the map 0.
    pub fn is_zero(&self) -> bool {
        let vanishes = |(factor, source): &(Number, Source)| {
            factor.fixed() == Some(0.0) || source.fixed().is_some_and(|v| v.norm() == 0.0)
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
    fn run_with(&self, parameter: f64, x: &Point, out: &mut Point) -> Result<()> {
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
        differentiate::forward(
            (&self.instructions, &self.last),
            values,
            direction,
            (registers, slots),
            out,
        )
    }
}

/// The resolvent of a program in x and lambda, which has this depth.
pub(crate) struct WrittenResolvent(Program, usize, Scratch<Point>);

impl WrittenResolvent {
    pub(crate) fn new(program: Program, depth: usize) -> Self {
        Self(program, depth, Scratch::default())
    }
}

impl Resolvent<Point> for WrittenResolvent {
    fn resolve(&self, lambda: f64, x: &mut Point) -> Result<()> {
        self.2.with(|kept| {
            let out = kept.get_or_insert_with(|| x.zero_like());
            stack::with_room(self.1, || self.0.run_with(lambda, x, out))?;
            std::mem::swap(x, out);
            Ok(())
        })
    }
}

impl Operator<Point> for Program {
    fn blend_into(&self, x: &Point, weights: [f64; 3], out: &mut Point) -> bool {
        let Operation::Apply(linear, Source::X, Some(Source::Constant(offset))) = &self.last else {
            return false;
        };
        linear
            .as_diagonal()
            .is_some_and(|diagonal| blend_diagonal([diagonal, offset, x], weights, out))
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

    fn check(&self, x: &Point) -> Result<()> {
        match self.space.filter(|&space| space != x.space()) {
            Some(space) => Err(Error::mismatch(
                "spaces differ",
                space.to_string(),
                x.space().to_string(),
            )),
            None => Ok(()),
        }
    }

    /// A set that is empty, or has a radius that is NaN, at one x may be sound at another.
    fn try_apply(&self, x: &Point, out: &mut Point) -> Result<()> {
        self.run(x, out).map_err(|error| match error {
            Error::EmptySet { .. } | Error::Invalid { .. } if !deadline::has_cut() => {
                Error::Undefined {
                    reason: error.to_string(),
                }
            }
            other => other,
        })
    }

    fn apply(&self, x: &Point, out: &mut Point) {
        if self.run(x, out).is_err() {
            out.combine([(f64::NAN, x)]);
        }
    }
}
