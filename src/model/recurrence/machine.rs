//! Runs a plan.
//!
//! Each vector has a stamp, a hash of how it was made. A call whose argument has a stamp that was met
//! before, in this iteration or the last, takes the value from then.

use super::plan::{Action, Home, Plan, PlanStep};
use crate::method::step::Viscosity;
use crate::model::code::instruction::{Instruction, Operation};
use crate::model::code::part::{Call, Role};
use crate::model::code::scope::{Scope, Source};
use crate::model::space::{Point, Space};
use crate::numeric::stack;
use crate::numeric::{deadline, random::Random};
use crate::run::{Method, Oracle, Setup, State, Step};
use crate::space::assign;
use crate::{Error, Result, Vector};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// The passes through loops in one iteration. A line search needs at most 2,100 halvings to cross all floats.
const MOST_PASSES: usize = 100_000;
/// The stamp of a register that holds nothing yet.
const BLANK: u64 = 0;

pub struct Recurrence {
    pub(super) plan: Arc<Plan>,
    pub(super) first_index: usize,
    pub(super) selects: bool,
}

/// Why a list of nodes was left early.
enum Exit {
    Break,
    /// The step has failed.
    Halt,
}

/// A place where a part is called.
struct Site {
    part: Role,
    register: usize,
    /// The register of its value before the last, where a later call may want that.
    older: Option<usize>,
}

pub(super) struct Machine {
    registers: Vec<Point>,
    stamps: Vec<u64>,
    pub(super) slots: Vec<f64>,
    x_stamp: u64,
    /// Gives stamps to vectors whose making is not followed.
    fresh: Random,
    sites: Vec<Site>,
    viscosity: Option<Viscosity<Point>>,
    passes: usize,
}

fn mix(stamp: u64, word: u64) -> u64 {
    Random::new(Random::new(stamp).bits() ^ word).bits()
}

fn stamp_of(source: &Source, x: u64, stamps: &[u64]) -> u64 {
    match source {
        Source::X => x,
        Source::Register(index) => stamps[*index],
        Source::Constant(point) => Arc::as_ptr(point).addr() as u64,
    }
}

/// Ends the run for a failure in a line.
fn blame(problem: &Oracle<Point>, error: &Error, origin: &str) -> Exit {
    let may_divide = matches!(error, Error::NotFinite { .. })
        && origin
            .rsplit('`')
            .nth(1)
            .is_some_and(|code| code.contains('/'));
    let hint = if may_divide {
        "; if that is 0/0, write ratio(a, b, c), which is a/b, or c where b is 0"
    } else {
        ""
    };
    problem.fail_at(error, &format!(", in {origin}{hint}"));
    Exit::Halt
}

impl Machine {
    pub(super) fn new(plan: &Plan) -> Self {
        let mut sites = Vec::new();
        find_sites(plan, &plan.opening, &mut sites);
        find_sites(plan, &plan.iteration, &mut sites);
        let mut registers = plan.registers.clone();
        let keeps_vectors = plan
            .states
            .iter()
            .any(|state| matches!(state.cells[0], Home::Register(_)));
        for index in 0..sites.len() {
            if keeps_vectors
                && sites
                    .iter()
                    .filter(|other| other.part == sites[index].part)
                    .count()
                    > 1
            {
                sites[index].older = Some(registers.len());
                registers.push(registers[sites[index].register].clone());
            }
        }
        let mut fresh = Random::new(0);
        let stamps = vec![BLANK; registers.len()];
        Self {
            registers,
            stamps,
            slots: plan.slots.clone(),
            x_stamp: fresh.bits(),
            fresh,
            sites,
            viscosity: None,
            passes: 0,
        }
    }

    pub(super) fn set(&mut self, home: Home, value: State<Point>) {
        match (home, value) {
            (Home::Slot(index), State::Number(number)) => self.slots[index] = number,
            (Home::Register(index), State::Vector(vector)) => {
                self.registers[index] = vector;
                self.stamps[index] = self.fresh.bits();
            }
            _ => {}
        }
    }

    fn get(&self, home: Home) -> State<Point> {
        match home {
            Home::Slot(index) => State::Number(self.slots[index]),
            Home::Register(index) => State::Vector(self.registers[index].clone()),
        }
    }

    fn scope<'a>(&'a self, x: &'a Point) -> Scope<'a> {
        Scope {
            x: Some(x),
            registers: &self.registers,
            slots: &self.slots,
            ..Scope::default()
        }
    }

    fn copy(&mut self, from: usize, to: usize) {
        if let Ok([source, target]) = self.registers.get_disjoint_mut([from, to]) {
            assign(target, source);
        }
        self.stamps[to] = self.stamps[from];
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.registers.swap(a, b);
        self.stamps.swap(a, b);
    }

    fn call(
        &mut self,
        call: &Call,
        target: usize,
        problem: &Oracle<Point>,
        x: &Point,
    ) -> Result<()> {
        let step = call.step.value(&self.scope(x));
        let stamp = mix(
            stamp_of(&call.argument, self.x_stamp, &self.stamps),
            step.to_bits() ^ call.part as u64,
        );
        let stamp = call.relaxed_at.iter().fold(stamp, |stamp, at| {
            mix(stamp, stamp_of(at, self.x_stamp, &self.stamps))
        });
        if self.stamps[target] == stamp && !problem.is_watching() {
            return Ok(());
        }
        if let Some(older) = self
            .sites
            .iter()
            .find(|site| site.register == target)
            .and_then(|site| site.older)
        {
            self.swap(target, older);
        }
        let mut known = self
            .sites
            .iter()
            .flat_map(|site| [Some(site.register), site.older])
            .flatten();
        if let Some(known) = known
            .find(|&register| self.stamps[register] == stamp)
            .filter(|_| !problem.is_watching())
        {
            self.copy(known, target);
            return Ok(());
        }
        self.stamps[target] = stamp;
        let (done, rest) = self.registers.split_at_mut(target);
        let scope = Scope {
            x: Some(x),
            registers: done,
            ..Scope::default()
        };
        let (v, out) = (call.argument.read(&scope)?, &mut rest[0]);
        if let Some(at) = &call.relaxed_at {
            let vi = problem
                .split_vi()
                .filter(|_| call.part == Role::SecondProjection)
                .unwrap_or(problem.vi());
            assign(out, v);
            vi.project_relaxed(at.read(&scope)?, out);
            return Ok(());
        }
        match call.part {
            Role::Operator => problem.vi().operator(v, out),
            Role::Projection => {
                assign(out, v);
                problem.vi().project(out);
            }
            Role::Resolvent => {
                assign(out, v);
                problem.vi().resolve(step, out);
            }
            Role::Linear => problem.linear(v, out),
            Role::Adjoint => problem.adjoint(v, out),
            Role::FixedPointMap => problem.fixed_point_map(v, out),
            Role::SecondProjection => {
                assign(out, v);
                problem
                    .split_vi()
                    .into_iter()
                    .for_each(|vi| vi.project(out));
            }
            Role::SecondResolvent => {
                assign(out, v);
                problem.split_resolve(step, out);
            }
            Role::SecondOperator => problem
                .split_vi()
                .into_iter()
                .for_each(|vi| vi.operator(v, out)),
            Role::Contraction => match &mut self.viscosity {
                Some(g) => assign(out, g.at(problem, v)),
                // In a measure, g = I − S.
                None => {
                    problem.upper_level(v, out);
                    out.accumulate(-1.0, [(1.0, v)]);
                }
            },
            Role::UpperLevel => problem.upper_level(v, out),
        }
        Ok(())
    }

    fn operate(&mut self, operation: &Operation, target: usize, x: &Point) -> Result<()> {
        let (done, rest) = self.registers.split_at_mut(target);
        let scope = Scope {
            x: Some(x),
            registers: done,
            slots: &self.slots,
            ..Scope::default()
        };
        let stamp = |source: &Source| stamp_of(source, self.x_stamp, &self.stamps);
        self.stamps[target] = match operation {
            Operation::Combine(terms) => match &terms[..] {
                [(factor, source)] if factor.fixed() == Some(1.0) => stamp(source),
                _ => terms.iter().fold(1, |sum, (factor, source)| {
                    mix(mix(sum, stamp(source)), factor.value(&scope).to_bits())
                }),
            },
            Operation::Apply(linear, source, None) => {
                mix(stamp(source), Arc::as_ptr(linear).addr() as u64)
            }
            _ => self.fresh.bits(),
        };
        operation.run(&scope, &mut rest[0])
    }

    /// Returns whether the result may be passed on. It is looked at only while a failed step is watched.
    fn instruct(
        &mut self,
        instruction: &Instruction,
        target: usize,
        problem: &Oracle<Point>,
        x: &Point,
    ) -> Result<bool> {
        match instruction {
            Instruction::Number(measure) => {
                self.slots[target] = measure.run(&self.scope(x))?;
                return Ok(!(problem.is_watching() && self.slots[target].is_nan()));
            }
            Instruction::Vector(Operation::Call(call)) => self.call(call, target, problem, x)?,
            Instruction::Vector(operation) => self.operate(operation, target, x)?,
        }
        Ok(!problem.is_spoilt()
            && (!problem.is_watching() || self.registers[target].norm().is_finite()))
    }

    fn run(
        &mut self,
        plan: &Plan,
        nodes: &[PlanStep],
        problem: &Oracle<Point>,
        x: &Point,
    ) -> std::result::Result<(), Exit> {
        for PlanStep { action, origin } in nodes {
            let not_finite = || blame(problem, &Error::not_finite("a value"), origin);
            match action {
                Action::Run(place, target) => {
                    match self.instruct(&plan.instructions[*place], *target, problem, x) {
                        Ok(true) => {}
                        Ok(false) => return Err(not_finite()),
                        Err(Error::NotFinite { .. }) if !problem.is_watching() => {
                            return Err(Exit::Halt);
                        }
                        Err(error) => return Err(blame(problem, &error, origin)),
                    }
                }
                Action::CopyVector(Source::Register(from), to) => self.copy(*from, *to),
                Action::CopyVector(source, to) => {
                    assign(&mut self.registers[*to], source.fixed().unwrap_or(x));
                    self.stamps[*to] = stamp_of(source, self.x_stamp, &self.stamps);
                }
                Action::CopyNumber(number, to) => {
                    self.slots[*to] = number.value(&self.scope(x));
                    if problem.is_watching() && self.slots[*to].is_nan() {
                        return Err(not_finite());
                    }
                }
                Action::KeepError(rounding, to) => self.slots[*to] = rounding.error(&self.scope(x)),
                Action::If(condition, [yes, no]) => match condition.value(&self.scope(x)) {
                    value if value.is_nan() => {
                        return Err(if problem.is_watching() {
                            not_finite()
                        } else {
                            Exit::Halt
                        });
                    }
                    value => self.run(plan, if value == 0.0 { no } else { yes }, problem, x)?,
                },
                Action::Loop(body) => self.repeat(plan, body, origin, problem, x)?,
                Action::Break => return Err(Exit::Break),
            }
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        plan: &Plan,
        body: &[PlanStep],
        origin: &str,
        problem: &Oracle<Point>,
        x: &Point,
    ) -> std::result::Result<(), Exit> {
        while self.passes < MOST_PASSES {
            self.passes += 1;
            match self.run(plan, body, problem, x) {
                Ok(()) if !deadline::has_passed() => {}
                Err(Exit::Break) => return Ok(()),
                _ => return Err(Exit::Halt),
            }
        }
        problem.abandon(format!(
            "the loop in {origin} has not ended after {MOST_PASSES} passes"
        ));
        Err(Exit::Halt)
    }

    /// Moves every state on by one iteration.
    fn rotate(&mut self, plan: &Plan) {
        self.x_stamp = stamp_of(&plan.result, self.x_stamp, &self.stamps);
        for pair in plan
            .states
            .iter()
            .flat_map(|state| state.cells.windows(2).rev())
        {
            match *pair {
                [Home::Register(a), Home::Register(b)] => self.swap(a, b),
                [Home::Slot(a), Home::Slot(b)] => self.slots.swap(a, b),
                _ => {}
            }
        }
    }

    fn are_states_sound(&self, plan: &Plan, age: usize) -> bool {
        plan.states.iter().all(|state| match state.cells[age] {
            Home::Slot(index) => !self.slots[index].is_nan(),
            Home::Register(index) => {
                self.stamps[index] == self.x_stamp || self.registers[index].norm().is_finite()
            }
        })
    }

    /// Runs nodes at the index n. Returns whether they ran to their end.
    pub(super) fn pass(
        &mut self,
        plan: &Plan,
        nodes: &[PlanStep],
        n: usize,
        problem: &Oracle<Point>,
        x: &Point,
    ) -> bool {
        self.slots[0] = n as f64;
        self.passes = 0;
        match plan.depth {
            Some(depth) => stack::with_room(depth, || self.run(plan, nodes, problem, x)),
            None => self.run(plan, nodes, problem, x),
        }
        .is_ok()
    }
}

fn find_sites(plan: &Plan, nodes: &[PlanStep], sites: &mut Vec<Site>) {
    for node in nodes {
        match &node.action {
            &Action::Run(place, register) => {
                if let Instruction::Vector(Operation::Call(call)) = &plan.instructions[place] {
                    sites.push(Site {
                        part: call.part,
                        register,
                        older: None,
                    });
                }
            }
            Action::If(_, branches) => branches
                .iter()
                .for_each(|branch| find_sites(plan, branch, sites)),
            Action::Loop(body) => find_sites(plan, body, sites),
            _ => {}
        }
    }
}

impl Recurrence {
    /// Its states, each with its space if it is a vector.
    pub(crate) fn states(&self) -> Vec<(String, Option<Space>)> {
        let space = |home: Home| match home {
            Home::Register(index) => Some(self.plan.registers[index].space()),
            Home::Slot(_) => None,
        };
        let named = self.plan.named.iter();
        named
            .map(|(name, home)| (name.clone(), space(*home)))
            .collect()
    }
}

impl Method<Point> for Recurrence {
    fn name(&self) -> &str {
        "recurrence"
    }

    fn start(&self, setup: &Setup<Point>) -> Result<Step<Point>> {
        let (plan, first) = (self.plan.clone(), self.first_index);
        let mut machine = Machine::new(&plan);
        for &(register, age) in &plan.starts {
            machine.set(
                Home::Register(register),
                State::Vector(setup.start().before(age).clone()),
            );
        }
        let has_contraction = machine
            .sites
            .iter()
            .any(|site| site.part == Role::Contraction);
        machine.viscosity = has_contraction.then(|| Viscosity::new(setup));
        let machine = Rc::new(RefCell::new(machine));
        let (shown, named) = (machine.clone(), plan.named.clone());
        let step = Step::new(move |n, problem, x, next: &mut Point| {
            let mut machine = machine.borrow_mut();
            // A step that fails is made once more, with every result watched.
            if n > first && !problem.is_watching() {
                machine.rotate(&plan);
            }
            let is_sound = (n > first
                || machine.pass(&plan, &plan.opening, n, problem, x)
                    && machine.are_states_sound(&plan, 1))
                && machine.pass(&plan, &plan.iteration, n, problem, x)
                && machine.are_states_sound(&plan, 0);
            let result = plan.result.get(&machine.scope(x)).unwrap_or(x);
            next.combine([(if is_sound { 1.0 } else { f64::NAN }, result)]);
        });
        let step = step.counting_from(first).showing(move |name| {
            let (_, home) = named.iter().find(|(known, _)| known == name)?;
            Some(shown.borrow().get(*home))
        });
        Ok(if self.selects { step.selecting() } else { step })
    }
}
