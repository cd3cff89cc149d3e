//! The sections of a problem file.

mod methods;
mod section;
mod settings;
mod statement;
mod sweep;

pub use methods::{Entrant, Labels};
pub use settings::{Changes, doubt_on_space, space};
pub use statement::{Choice, Map, Split, Statement, Vi};

use crate::file::data::text;
use crate::file::expr::Compiler;
use crate::file::sources::Sources;
use crate::model::fault::{At, Fault, Result};
use crate::model::limits;
use crate::model::space::Space;
use crate::model::space::point::Point;
use crate::report::Sweep;
use crate::set::LevelSet;
use crate::{Sequence, Start, Stop};
use section::Section;
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

/// The version of the file format, and of the JSON, that this release writes and reads.
pub const FORMAT: u64 = 1;

pub struct Document {
    pub title: Option<String>,
    pub statement: Statement,
    pub stop: Stop,
    pub cases: Vec<(String, Start<Point>)>,
    pub methods: Vec<Entrant>,
    pub labels: Labels,
    pub seed: u64,
    pub sweep: Sweep,
    /// Each level set, with the zero of its space.
    pub level_sets: Vec<(Point, Arc<LevelSet<Point>>)>,
    /// The raw LaTeX of the cases that have some.
    pub case_latex: Vec<(String, String)>,
    pub notes: Vec<String>,
}

const KEYS: [&str; 15] = [
    "title",
    "space",
    "solution",
    "tail_tolerance",
    "seed",
    "seeds",
    "format",
    "let",
    "vi",
    "split",
    "select",
    "stop",
    "sweep",
    "case",
    "method",
];

/// Reads the text of a file, whose `load` looks in `folder`.
pub fn read(
    name: &str,
    text: &str,
    folder: &Path,
    changes: &Changes,
    sources: &mut Sources,
) -> Result<Document> {
    let text = section::unpaste(text);
    let base = sources.add(name, &text);
    let document = section::parse(&text, base)?;
    let top = Section::top(&document, &text, base);
    settings::check_format(&top)?;
    top.allow(&KEYS)?;
    let mut compiler = Compiler::new(changes.applied_to(settings::read(&top, folder)?)?);
    for (name, at, item) in top.table("let")?.iter().flat_map(Section::entries) {
        compiler.define(name, at, item.expr()?)?;
    }
    let sweep = sweep::read(&top, changes, &mut compiler)?;
    changes.assign(&mut compiler, true, sources)?;
    let missing = || {
        top.span
            .fault("the key `space` is missing")
            .help("write space = \"R^4\", \"l2\" or \"L2[0, 1]\"")
    };
    let space = settings::stated_space(top.get("space").ok_or_else(missing)?, &mut compiler)?;
    compiler.set_space(space);
    let statement = Statement::read(&top, &mut compiler)?;
    let mut labels = Labels::default();
    let mut methods = methods::read(&top, &statement, &mut labels, &mut compiler, sources)?;
    let stop = stop(&top, statement.solution.is_some(), &mut compiler)?;
    let cases = cases(&top, &mut compiler)?;
    let spaces: Vec<Space> = std::iter::once(statement.space)
        .chain(statement.conditions.iter().map(|split| split.linear.range))
        .chain(statement.space.parts().iter().copied())
        .collect();
    compiler.check_unused(&spaces)?;
    for path in &changes.method_files {
        methods.extend(borrowed_methods(
            path,
            &statement,
            &mut labels,
            &mut compiler,
            sources,
        )?);
    }
    let latex = cases
        .iter()
        .zip(top.tables("case")?)
        .filter_map(|((name, _), case)| Some((name.clone(), case.get("latex")?)));
    let case_latex = latex
        .map(|(name, item)| Ok((name, item.text()?)))
        .collect::<Result<_>>()?;
    let level_sets = compiler
        .level_sets
        .values()
        .map(|(space, set)| {
            Ok((
                Point::zero(*space, compiler.settings.precision)?,
                set.clone(),
            ))
        })
        .collect::<Result<_>>()?;
    let title = top.get("title").map(|item| item.text()).transpose()?;
    Ok(Document {
        title,
        statement,
        stop,
        cases,
        methods,
        labels,
        seed: compiler.settings.seed,
        sweep,
        level_sets,
        case_latex,
        notes: compiler.notes,
    })
}

/// The methods of another file. Its `[let]` serves where the problem's has no such name.
fn borrowed_methods(
    path: &Path,
    statement: &Statement,
    labels: &mut Labels,
    compiler: &mut Compiler,
    sources: &mut Sources,
) -> Result<Vec<Entrant>> {
    let text = section::unpaste(&text_of(path, &mut compiler.notes)?);
    let base = sources.add(&path.display().to_string(), &text);
    let document = section::parse(&text, base)?;
    let top = Section::top(&document, &text, base);
    settings::check_format(&top)?;
    top.allow(&KEYS)?;
    for (name, at, item) in top.table("let")?.iter().flat_map(Section::entries) {
        if !compiler.names().any(|known| known == name) {
            compiler.define(name, at, item.expr()?)?;
        }
    }
    let methods = methods::read(&top, statement, labels, compiler, sources)?;
    if methods.is_empty() {
        Err(top.span.fault("this file has no [[method]]"))
    } else {
        Ok(methods)
    }
}

/// The text of a problem file.
pub fn text_of(path: &Path, notes: &mut Vec<String>) -> Result<String> {
    let name = path.display();
    let bytes = text::bytes(path, limits::PROBLEM_BYTES)?;
    if text::is_legacy(&bytes) {
        notes.push(format!("{name} is not UTF-8, and is read as Windows-1252; if its letters come out wrong, save it as UTF-8"));
    }
    Ok(text::decode(&bytes)
        .map_err(|cause| Fault::new(format!("{name}: {cause}")))?
        .to_string())
}

fn stop(top: &Section, has_solution: bool, compiler: &mut Compiler) -> Result<Stop> {
    let (Some(section), mut stop) = (top.table("stop")?, Stop::new()) else {
        return Ok(Stop::new());
    };
    section.allow(&[
        "residual",
        "step",
        "distance",
        "max_iterations",
        "max_seconds",
    ])?;
    for (key, at, item) in section.entries() {
        let value = compiler.real(key, &item.expr()?)?;
        stop = match key {
            _ if value < 0.0 || !value.is_finite() => {
                return Err(item
                    .span
                    .fault(format!("`{key}` must be finite and not negative")));
            }
            "residual" => stop.residual(value),
            "step" => stop.step(value),
            "distance" if has_solution => stop.distance(value),
            "distance" => return Err(at.fault("a rule on the distance needs a known `solution`")),
            "max_seconds" => stop.max_seconds(value),
            _ if value.fract() == 0.0 => stop.max_iterations(value as usize),
            _ => return Err(item.span.fault("`max_iterations` must be a whole number")),
        };
    }
    Ok(stop)
}

fn cases(top: &Section, compiler: &mut Compiler) -> Result<Vec<(String, Start<Point>)>> {
    let space = compiler.settings.space;
    let precision = compiler.settings.precision;
    let mut cases: Vec<(String, Start<Point>)> = Vec::new();
    let mut names = HashSet::new();
    for (number, case) in (1..).zip(top.tables("case")?) {
        case.allow(&["name", "latex", "start", "previous"])?;
        let name = case
            .get("name")
            .map_or(Ok(format!("{number}")), |item| item.label())?;
        if !names.insert(name.clone()) {
            return Err(case.span.fault(format!("two cases are called `{name}`")));
        }
        let mut point = |key: String, item: section::Item| -> Result<Point> {
            // A run takes its precision from its start.
            Ok(
                match compiler.point(&key, &item.expr()?, space).at(item.span)? {
                    Point::Sequence(x) => Sequence::with_precision(*x, precision).into(),
                    other => other,
                },
            )
        };
        let mut start = Start::new(case.get("start").map_or_else(
            || Ok(Point::zero(space, precision)?),
            |item| point(format!("start {number}"), item),
        )?);
        for (age, item) in case
            .get("previous")
            .map_or(Ok(Vec::new()), |item| item.points())?
            .into_iter()
            .enumerate()
        {
            start = start.previous(point(format!("previous {number} {age}"), item)?);
        }
        cases.push((name, start));
    }
    if cases.is_empty() {
        cases.push(("1".into(), Start::new(Point::zero(space, precision)?)));
    }
    Ok(cases)
}
