//! Walks an expression, knowing the space in which a value is wanted. That space decides what `0`,
//! `seq(…)`, `identity` or `orthant` stand for, so one `[let]` name can serve both spaces.

use crate::model::code::instruction::{Instruction, Measure, Operation};

use crate::file::data::Readings;
use crate::file::expr::{Expr, Kind};
use crate::method::Schedule;
use crate::model::code::number::{Number, Variable};
use crate::model::code::scope::{Scope, Source};
use crate::model::fault::{At, Result, Span};
use crate::model::limits;
use crate::model::program::{Code, Program};
use crate::model::simplify::frame::Frame;
use crate::model::simplify::value::{Lazy, Value};
use crate::model::space::Space;
use crate::model::space::point::Point;
use crate::model::stack::Deep;
use crate::numeric::stack;
use crate::operator::Operator;
use crate::set::LevelSet;
use crate::space::Precision;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub struct Settings {
    /// H₁.
    pub space: Space,
    pub precision: Precision,
    pub seed: u64,
    /// Where `load` looks.
    pub folder: PathBuf,
    /// Whether a vector that misses the tolerance gets a note, and not an error.
    pub accepts_shortfalls: bool,
}

impl Settings {
    pub fn new(space: Space) -> Self {
        Self {
            space,
            precision: Precision::new(),
            seed: 0,
            folder: PathBuf::new(),
            accepts_shortfalls: false,
        }
    }
}

/// What has been found out about the `[let]` names.
#[derive(Default)]
pub(crate) struct Lets {
    /// What each comes to without variables, by the space that it was wanted in.
    pub(crate) closed: HashMap<String, Vec<(Space, Result<Value>)>>,
    /// Those that have had a value somewhere.
    pub(crate) used: HashSet<String>,
    /// Those that are being worked out, each with the number of those around it.
    pub(crate) open: HashMap<String, usize>,
}

impl Lets {
    /// Whether the definition of a name is being compiled.
    pub(crate) fn is_inside(&self) -> bool {
        !self.open.is_empty()
    }
}

type LevelSets = BTreeMap<(usize, String), (Space, Arc<LevelSet<Point>>)>;

pub struct Compiler {
    pub settings: Settings,
    /// How doubtful input was read, and which values are estimates.
    pub notes: Vec<String>,
    /// Every level set that was made, by its place and its space.
    pub level_sets: LevelSets,
    /// Each `[let]` name, with the place of the name and its expression.
    pub(crate) names: BTreeMap<String, (Span, Rc<Expr>)>,
    pub(crate) lets: Lets,
    /// What is being compiled and where it starts, for the seeds of random vectors.
    pub(crate) owner: (String, usize),
    pub(crate) tables: HashMap<(PathBuf, Vec<String>), Arc<Readings>>,
    /// The space of x, where x has a meaning.
    pub(crate) x: Option<Space>,
    /// The names of the variables that have a meaning, by [`Variable`].
    pub(crate) variables: &'static [&'static str],
    pub(crate) code: Code,
    /// Set while a recurrence is compiled.
    pub(crate) frame: Option<Frame>,
    depth: usize,
    /// The greatest depth so far, of an expression or of an operator or set that is made of others.
    pub(crate) deepest: usize,
    operations: usize,
}

fn is_finite(factor: &Number, source: &Source) -> bool {
    factor.constant().is_none_or(f64::is_finite)
        && source
            .constant()
            .is_none_or(|vector| crate::Vector::norm(vector).is_finite())
}

impl Compiler {
    pub fn new(settings: Settings) -> Self {
        let (notes, names, lets, owner, tables, code) = Default::default();
        Self {
            settings,
            notes,
            names,
            lets,
            owner,
            tables,
            x: None,
            variables: &[],
            code,
            frame: None,
            level_sets: BTreeMap::new(),
            depth: 0,
            deepest: 0,
            operations: 0,
        }
    }

    /// Starts on the expression of `key`, with x in the given space if it has one.
    pub(crate) fn begin(&mut self, key: &str, expr: &Expr, x: Option<Space>) {
        self.owner = (key.into(), expr.span.0);
        self.x = x;
        self.code = Code::default();
        self.operations = 0;
    }

    /// The value of an expression that depends on no variable.
    pub fn value(&mut self, key: &str, expr: &Expr, space: Space) -> Result<Value> {
        self.begin(key, expr, None);
        self.compile(expr, space)
            .and_then(|value| self.settle_table(value, space, expr.span))
    }

    pub fn real(&mut self, key: &str, expr: &Expr) -> Result<f64> {
        self.begin(key, expr, None);
        self.constant(expr)
    }

    /// A number or a function of n.
    pub fn schedule(&mut self, key: &str, expr: &Expr) -> Result<Schedule> {
        self.begin(key, expr, None);
        let number = self.with_variables(&["n"], |compiler| {
            compiler.number(expr, compiler.settings.space)
        })?;
        Ok(match (number.constant(), self.needed_depth()) {
            (Some(value), _) => value.into(),
            (_, Some(depth)) => {
                Schedule::from(move |n: f64| stack::with_room(depth, || number.at(n, 0.0)))
            }
            _ => Schedule::from(move |n: f64| number.at(n, 0.0)),
        })
    }

    /// A program as an operator.
    pub fn operator(&self, program: Program) -> Arc<dyn Operator<Point>> {
        match self.needed_depth() {
            Some(depth) => Arc::new(Deep(program, depth)),
            None => Arc::new(program),
        }
    }

    /// A map of x in `space`. A linear operator by itself stands for its product with x.
    pub fn map(&mut self, key: &str, expr: &Expr, space: Space) -> Result<Program> {
        self.begin(key, expr, Some(space));
        self.program(expr, space)
    }

    pub(crate) fn program(&mut self, expr: &Expr, space: Space) -> Result<Program> {
        let value = match self
            .compile(expr, space)
            .map(|value| self.settle_table(value, space, expr.span))??
        {
            Value::Linear(map) => self.apply(&map, Lazy::stored(space, Source::X), expr.span)?,
            value => value,
        };
        let vector = self.vector_in(value, space, expr.span)?;
        let mut last = self.operation(vector).at(expr.span)?;
        if matches!(&last, Operation::Combine(terms) if terms.iter().any(|(factor, source)| !is_finite(factor, source)))
        {
            return Err(expr
                .span
                .fault("a constant in this map is not finite (NaN or infinite)"));
        }
        self.fuse(&mut last);
        Ok(Program::new(std::mem::take(&mut self.code), last))
    }

    /// Lets the last instruction write the result itself, where only a constant would be added to
    /// it.
    fn fuse(&mut self, last: &mut Operation) {
        let Operation::Combine(terms) = last else {
            return;
        };
        let newest = Source::Register(self.code.registers.len().wrapping_sub(1));
        let (Some(Instruction::Vector(operation)), [(_, source), rest @ ..]) =
            (self.code.instructions.last_mut(), terms.as_slice())
        else {
            return;
        };
        if *source != newest
            || terms
                .iter()
                .any(|(factor, _)| factor.constant() != Some(1.0))
        {
            return;
        }
        match (operation, rest) {
            (_, []) => {}
            (Operation::Apply(_, _, offset), [(_, other)]) => *offset = Some(other.clone()),
            _ => return,
        }
        if let Some(Instruction::Vector(operation)) = self.code.instructions.pop() {
            self.code.registers.pop();
            *last = operation;
        }
    }

    pub(crate) fn with_variables<T>(
        &mut self,
        variables: &'static [&'static str],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.variables, variables);
        let result = work(self);
        self.variables = outer;
        result
    }

    pub(crate) fn compile(&mut self, expr: &Expr, space: Space) -> Result<Value> {
        self.operations += usize::from(!matches!(expr.kind, Kind::Number(_) | Kind::Negate(_)));
        if self.depth > limits::CHAIN || self.operations > limits::OPERATIONS {
            let limits = format!(
                "{} operations in a row, or {} in all",
                limits::CHAIN,
                limits::OPERATIONS
            );
            return Err(expr.span.fault(format!(
                "with its [let] names written out, this passes the limit of {limits}"
            )));
        }
        if expr.has_tight_sign {
            self.note("in a list such as [1 -2], the sign adds or subtracts, which leaves one entry; write [1, -2] for two, or [1 - 2] to confirm it".into());
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let value = stack::with_room(self.deepest, || self.compile_kind(expr, space));
        self.depth -= 1;
        self.deepest = self.deepest.max(value.as_ref().map_or(0, Value::parts));
        value.at(expr.span)
    }

    fn compile_kind(&mut self, expr: &Expr, space: Space) -> Result<Value> {
        match &expr.kind {
            Kind::Number(value) => Ok(Value::Number(Number::Constant(*value))),
            Kind::Name(name) => self.name(name, expr.span, space),
            Kind::Text(_) => Err(expr.span.fault("text in quotes belongs in load(…)")),
            Kind::List(items) => self.list(items, expr.span, space),
            Kind::Call(name, arguments) => self.call(name, arguments, expr, space),
            Kind::Negate(inner) => self
                .compile(inner, space)
                .and_then(|value| self.negate(value, space, expr.span)),
            Kind::Transpose(inner) => self.transpose(inner, space),
            Kind::Index(pair) => self.index(pair.each_ref(), space),
            Kind::Algebraic(operation, pair) => self.algebraic(*operation, pair, space),
            Kind::Termwise(operation, pair) => self.termwise(*operation, pair, space),
        }
    }

    /// The depth that what was compiled may need of the stack, unless it is shallow.
    pub(crate) fn needed_depth(&self) -> Option<usize> {
        Some(self.deepest).filter(|&depth| depth > stack::SHALLOW)
    }

    fn name(&mut self, name: &str, at: Span, space: Space) -> Result<Value> {
        if let Some(index) = self.variables.iter().position(|variable| *variable == name) {
            return Ok(Value::Number(Number::Variable(if index == 0 {
                Variable::Place
            } else {
                Variable::Second
            })));
        }
        if let Some(value) = self.local(name, at)? {
            return Ok(value);
        }
        if let Some(space) = self.x.filter(|_| name == "x") {
            return Ok(Value::Vector(Lazy::stored(space, Source::X)));
        }
        match self.names.get(name).cloned() {
            Some((_, expr)) => self.defined(name, &expr, at, space),
            None => self.built_in(name, at, space),
        }
    }

    pub(crate) fn number(&mut self, expr: &Expr, space: Space) -> Result<Number> {
        match self
            .compile(expr, space)
            .and_then(|value| self.settle_table(value, space, expr.span))?
        {
            Value::Number(number) => Ok(number),
            other => Err(expr
                .span
                .fault(format!("expected a number, but this is {}", other.kind()))),
        }
    }

    pub(crate) fn constant(&mut self, expr: &Expr) -> Result<f64> {
        self.constant_in(expr, self.settings.space)
    }

    pub(crate) fn constant_in(&mut self, expr: &Expr, space: Space) -> Result<f64> {
        match self.number(expr, space)?.constant() {
            Some(value) if value.is_nan() => Err(expr.span.fault("this is not a number (NaN)")),
            value => value.ok_or_else(|| expr.span.fault("this must be a constant")),
        }
    }

    pub(crate) fn zero(&self, space: Space) -> Result<Point> {
        Ok(Point::zero(space, self.settings.precision)?)
    }

    /// Computes a vector now if it is a constant, and else adds its operation to the program.
    pub(crate) fn emit(&mut self, operation: Operation, space: Space) -> Result<Lazy> {
        let mut result = self.zero(space)?;
        if !operation.depends_on_x() {
            operation.run(&Scope::default(), &mut result)?;
            return Ok(Lazy::of(result));
        }
        self.code.makers.push(Some(self.code.instructions.len()));
        self.code.instructions.push(Instruction::Vector(operation));
        self.code.registers.push(result);
        Ok(Lazy::stored(
            space,
            Source::Register(self.code.registers.len() - 1),
        ))
    }

    /// The same for a number.
    pub(crate) fn measure(&mut self, measure: Measure) -> Result<Number> {
        if !measure.depends_on_x() {
            return self.measure_now(&measure).map(Number::Constant);
        }
        self.code.instructions.push(Instruction::Number(measure));
        self.code.slots.push(0.0);
        Ok(Number::Slot(self.code.slots.len() - 1))
    }
}
