//! The sections of a problem file.

mod methods;
mod report;
mod section;
mod settings;
mod statement;
mod stop;
mod sweep;

pub use methods::{Entrant, Labels};
pub use settings::{Changes, doubt_on_space, model, space};
pub use sweep::Lists;

use crate::file::data::text;
use crate::file::host::Loaded;
use crate::file::sources::Sources;
use crate::model::Model;
use crate::model::Point;
use crate::model::Space;
use crate::model::audit::{Audited, Competitor};
use crate::model::fault::{At, Fault, Result};
use crate::model::limits;
use crate::model::measure::Offer;
use crate::model::statement::StatedProblem;
use crate::report::{Style, Sweep};
use crate::run::Measure;
use crate::set::LevelSet;
use crate::{Start, Stop};
use section::Section;
use settings::define;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The version of the file format, and of the JSON, that this release writes and reads.
pub const FORMAT: u64 = 1;

pub struct Document {
    pub title: Option<String>,
    pub statement: StatedProblem,
    pub measures: Vec<Measure<Point>>,
    pub stop: Stop,
    pub cases: Vec<(String, Start<Point>)>,
    pub methods: Vec<Entrant>,
    pub labels: Labels,
    pub seed: u64,
    pub sweep: Sweep,
    pub lists: Arc<Lists>,
    pub(crate) style: Style,
    /// The data files that were loaded.
    pub loaded: Vec<PathBuf>,
    /// Each level set, with the zero of its space.
    pub level_sets: Vec<(Point, Arc<LevelSet<Point>>)>,
    /// The raw LaTeX of the cases that have some.
    pub case_latex: Vec<(String, String)>,
    pub notes: Vec<String>,
}

impl Document {
    /// What the checks look at.
    pub fn audited(&self) -> Audited<'_> {
        let methods = self.methods.iter().map(|entrant| Competitor {
            label: entrant.label(),
            method: entrant.method(),
            split: entrant.split.as_ref(),
        });
        Audited {
            statement: &self.statement,
            stop: &self.stop,
            cases: &self.cases,
            methods: methods.collect(),
            level_sets: &self.level_sets,
            seed: self.seed,
        }
    }
}

const KEYS: [&str; 17] = [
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
    "measure",
    "stop",
    "sweep",
    "report",
    "case",
    "method",
];

/// Reads the text of a file, whose `load` looks in `folder`. `lists` are those of an earlier reading.
pub fn read(
    name: &str,
    text: &str,
    folder: &Path,
    changes: &Changes,
    lists: Option<&Arc<Lists>>,
    sources: &mut Sources,
) -> Result<Document> {
    let whole = lists.map_or_else(|| section::unpaste(text).into(), |lists| lists.text.clone());
    let base = sources.share(name, whole.clone());
    let (text, gaps) = lists.map_or((&*whole, &[][..]), |lists| (&lists.rest, &lists.gaps));
    let document = section::parse(text, base)?;
    let top = Section::top(&document, text, base).with_gaps(gaps);
    settings::check_format(&top)?;
    top.allow(&KEYS)?;
    let loaded = Loaded::default();
    let mut model = changes.applied_to(settings::read(&top, folder, &loaded)?)?;
    for (name, at, item) in top.table("let")?.iter().flat_map(Section::entries) {
        define(&mut model, name, at, item.expr()?)?;
    }
    let lists = match lists {
        Some(lists) => lists.clone(),
        None => Lists::read(&top, (whole.clone(), base), changes, &model)?.into(),
    };
    let sweep = lists.apply(&top, changes, &mut model)?;
    changes.assign(&mut model, true, sources)?;
    let missing = || {
        top.span
            .fault("the key `space` is missing")
            .help("write space = \"R^4\", \"l2\" or \"L2[0, 1]\"")
    };
    let space = settings::stated_space(top.get("space").ok_or_else(missing)?, &mut model)?;
    model.set_space(space);
    let statement = statement::read(&top, &mut model)?;
    let mut labels = Labels::default();
    let mut methods = methods::read(&top, &statement, &mut labels, &mut model, sources)?;
    let cases = cases(&top, &mut model)?;
    let spaces: Vec<Space> = std::iter::once(statement.space)
        .chain(statement.conditions.iter().map(|split| split.linear.range))
        .chain(statement.space.parts().iter().copied())
        .collect();
    let own_names: HashSet<String> = model.checker.names().map(Into::into).collect();
    for path in &changes.method_files {
        methods.extend(borrowed_methods(
            path,
            &statement,
            &mut labels,
            &mut model,
            sources,
        )?);
    }
    let plain = Offer {
        parts: statement.parts(None),
        states: Vec::new(),
    };
    let offers = methods.iter().map(|entrant| Offer {
        parts: statement.parts(entrant.split.as_ref()),
        states: entrant.states.clone(),
    });
    let offers: Vec<Offer> = std::iter::once(plain).chain(offers).collect();
    let measures = stop::measures(&top, &offers, &mut model)?;
    let stop = stop::rules(&top, statement.solution.is_some(), &offers, &mut model)?;
    model.checker.check_unused(&spaces, &own_names)?;
    let latex = cases
        .iter()
        .zip(top.tables("case")?)
        .filter_map(|((name, _), case)| Some((name.clone(), case.get("latex")?)));
    let case_latex = latex
        .map(|(name, item)| Ok((name, item.text()?)))
        .collect::<Result<_>>()?;
    let level_sets = model
        .checker
        .simplifier
        .level_sets
        .values()
        .map(|(space, set)| Ok((Point::zero(*space, model.precision())?, set.clone())))
        .collect::<Result<_>>()?;
    let measured: Vec<&str> = measures.iter().map(Measure::name).collect();
    let style = report::read(&top, &lists, &measured)?;
    let title = top.get("title").map(|item| item.text()).transpose()?;
    Ok(Document {
        title,
        statement,
        measures,
        stop,
        cases,
        methods,
        labels,
        seed: model.checker.seed,
        sweep,
        lists,
        style,
        loaded: loaded.paths(),
        level_sets,
        case_latex,
        notes: model.notes().to_vec(),
    })
}

/// The methods of another file. Its `[let]` serves where the problem's has no such name.
fn borrowed_methods(
    path: &Path,
    statement: &StatedProblem,
    labels: &mut Labels,
    model: &mut Model,
    sources: &mut Sources,
) -> Result<Vec<Entrant>> {
    let text = section::unpaste(&text_of(path, model.notes_mut())?);
    let base = sources.add(&path.display().to_string(), &text);
    let document = section::parse(&text, base)?;
    let top = Section::top(&document, &text, base);
    settings::check_format(&top)?;
    top.allow(&KEYS)?;
    for (name, at, item) in top.table("let")?.iter().flat_map(Section::entries) {
        let function = name.split_once('(').map(|(function, _)| function.trim());
        if !function.map_or(model.checker.defines(name), |function| {
            model.checker.has_function(function)
        }) {
            define(model, name, at, item.expr()?)?;
        }
    }
    let methods = methods::read(&top, statement, labels, model, sources)?;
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

fn cases(top: &Section, model: &mut Model) -> Result<Vec<(String, Start<Point>)>> {
    let space = model.space();
    let precision = model.precision();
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
            model.key(&key).point(&item.expr()?, space).at(item.span)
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
