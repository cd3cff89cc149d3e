//! What expressions need to know before they are compiled: the space, the tolerance, the seed, the
//! overrides.

use super::FORMAT;
use super::section::{Item, Section};
use crate::file::expr;
use crate::file::host::{FileHost, Loaded};
use crate::file::sources::Sources;
use crate::model::Model;
use crate::model::Space;
use crate::model::expression::{Expression, Node};
use crate::model::fault::{At, Fault, Result, Span};
use crate::numeric::memory;
use crate::report::Setting;
use crate::space::Precision;
use std::path::{Path, PathBuf};

/// The vectors that a small problem and one method's run keep.
const WORKING_VECTORS: usize = 14;

/// A note on a capital L with no interval.
pub fn doubt_on_space(text: &str) -> Option<String> {
    (text.trim_start().starts_with('L') && !text.contains(['[', '('])).then(|| format!("the space `{text}` has no interval, and is read as the sequences l2; for functions write L2[0, 1]"))
}

/// The space that `text` names, in any letter case. Only an interval tells L² from ℓ². A dimension and the ends of an interval may use `[let]`.
pub fn space(text: &str, at: Span, model: &mut Model) -> Result<Space> {
    let plain = |c: char| {
        "⁰¹²³⁴⁵⁶⁷⁸⁹"
            .chars()
            .position(|raised| raised == c)
            .and_then(|digit| char::from_digit(digit as u32, 10))
            .unwrap_or(c)
    };
    let written = text
        .trim()
        .strip_prefix(['R', 'r', 'ℝ'])
        .and_then(|rest| rest.trim_start().strip_prefix('^'));
    if let Some(dimension) =
        written.filter(|rest| rest.contains(|c: char| c.is_alphabetic() || "(+-*/".contains(c)))
    {
        let dimension = dimension.trim().replace('{', "(").replace('}', ")");
        let inner = dimension
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'));
        if let Some(Ok(shape)) = inner.map(|inner| expr::parse(&format!("[{inner}]"), &|_, _| at))
            && let Node::List(sides) = shape.node()
            && let [rows, columns] = &sides[..]
        {
            let mut side = |side| {
                model
                    .checker
                    .euclidean(side)
                    .map(|space| space.entries().unwrap_or(0))
            };
            return Space::matrices(side(rows)?, side(columns)?)
                .and_then(with_room_for)
                .at(at);
        }
        let dimension = expr::parse(&dimension, &|_, _| at)?;
        return with_room_for(model.checker.euclidean(&dimension)?).at(at);
    }
    let (name, interval) = text.split_at(text.find(['[', '(']).unwrap_or(text.len()));
    let name: String = name
        .chars()
        .filter(|c| !c.is_whitespace() && !"^_{}".contains(*c))
        .map(plain)
        .collect();
    let name = name
        .replace('ℝ', "r")
        .replace('ℓ', "l")
        .to_lowercase()
        .replace("ell", "l");
    let unknown = || {
        at.fault(format!("unknown space `{text}`"))
            .help("write R^4, l2 or L2[0, 1]")
    };
    match (name.as_str(), interval.trim()) {
        ("l2", "") => Ok(Space::Sequences),
        ("l2", interval) => {
            // As in L^2([0, 1]).
            let interval = interval
                .strip_prefix('(')
                .and_then(|rest| rest.strip_suffix(')'))
                .map(str::trim)
                .filter(|rest| rest.starts_with('['))
                .unwrap_or(interval);
            let inner = interval
                .get(1..)
                .and_then(|rest| rest.strip_suffix([']', ')']))
                .ok_or_else(unknown)?;
            let list = expr::parse(&format!("[{inner}]"), &|_, _| at)?;
            let Node::List(ends) = list.node() else {
                return Err(unknown());
            };
            let [a, b] = &ends[..] else {
                return Err(unknown());
            };
            let space = Space::Functions(model.key("").real(a)?, model.key("").real(b)?);
            space.zero().map(|_| space).at(at)
        }
        ("r", "") => Ok(Space::Euclidean(1)),
        (name, "") => {
            let digits = name
                .strip_prefix('r')
                .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
                .ok_or_else(unknown)?;
            Space::euclidean(digits.parse().unwrap_or(usize::MAX))
                .and_then(with_room_for)
                .at(at)
        }
        _ => Err(unknown()),
    }
}

/// The space that the key `space` names.
pub(super) fn stated_space(item: Item, model: &mut Model) -> Result<Space> {
    if let Some(items) = item.items() {
        let parts = items
            .into_iter()
            .map(|part| stated_space(part, model))
            .collect::<Result<Vec<Space>>>()?;
        return if parts.len() < 2 {
            Err(item.span.fault("a product has two spaces or more"))
        } else {
            Ok(Space::product(&parts))
        };
    }
    let text = item.text()?;
    model.notes_mut().extend(doubt_on_space(&text));
    space(&text, item.span, model)
}

fn with_room_for(space: Space) -> crate::Result<Space> {
    memory::ensure_numbers(
        &format!("a problem in {space}"),
        WORKING_VECTORS * space.entries().unwrap_or(0),
    )
    .map(|()| space)
}

pub fn check_format(top: &Section) -> Result<()> {
    match top.get("format") {
        Some(item) if item.integer()? != i128::from(FORMAT) => Err(item
            .span
            .fault(format!("this version of hvi reads format {FORMAT} only"))),
        _ => Ok(()),
    }
}

/// A model whose `load` looks in `folder`, with ℓ² in place of the space until that is known.
pub fn model(folder: &Path) -> Model {
    model_noting(folder, &Loaded::default())
}

fn model_noting(folder: &Path, loaded: &Loaded) -> Model {
    let mut model = Model::new(Space::Sequences);
    model.checker.host = Some(Box::new(FileHost::new(folder.into(), loaded.clone())));
    model
}

/// The same with the tolerance and the seed of a file.
pub fn read(top: &Section, folder: &Path, loaded: &Loaded) -> Result<Model> {
    let model = |folder| model_noting(folder, loaded);
    let mut precision = Precision::new();
    if let Some(expr) = top.expr("tail_tolerance")? {
        precision = precision
            .with_tolerance(model(folder).key("").real(&expr)?)
            .at(expr.span)?;
    }
    let seed = top.get("seed").map_or(Ok(0), |item| item.integer())? as u64;
    Ok(model(folder).with_precision(precision).with_seed(seed))
}

/// Names that `[let]` cannot define. Other built-in names give way to it, so that new ones break no
/// file.
const RESERVED: &str = "pi e sin cos tan acos exp log sqrt abs sign min max if seq unit fun norm dot sum uniform load \
    identity diag shift volterra multiply kernel ball box orthant halfspace hyperplane simplex l1ball affine polyhedron intersect project";

/// Adds a `[let]` entry, which is a function if its name has parameters. The name stands `at` some place.
pub fn define(model: &mut Model, name: &str, at: Span, value: Expression) -> Result<()> {
    let head = name
        .trim()
        .strip_suffix(')')
        .and_then(|head| head.split_once('('));
    let Some((name, parameters)) = head else {
        check_name(name, at, true)?;
        return model.checker.define(name, Some(at), value);
    };
    let name = name.trim();
    let parameters: Vec<&str> = parameters
        .split(',')
        .map(str::trim)
        .filter(|_| !parameters.trim().is_empty())
        .collect();
    // `ln` is another spelling of `log`, so a call cannot tell the two apart.
    check_name(if name == "ln" { "log" } else { name }, at, true)?;
    parameters
        .iter()
        .try_for_each(|parameter| check_name(parameter, at, false))?;
    model
        .checker
        .define_function(name, &parameters, Some(at), value)
}

/// Refuses what is no name, and if it `is_global` a reserved one.
fn check_name(name: &str, at: Span, is_global: bool) -> Result<()> {
    if is_global && RESERVED.split(' ').any(|reserved| reserved == name) {
        return Err(at
            .fault(format!(
                "`{name}` is a built-in name, and cannot be defined in [let]"
            ))
            .help("choose another name"));
    }
    if !expr::parse(name, &|_, _| at)
        .is_ok_and(|read| matches!(read.node(), Node::Name(read) if read == name))
    {
        return Err(at
            .fault(format!("`{name}` is not a name"))
            .help("use letters, digits and `_`, and begin with a letter"));
    }
    Ok(())
}

/// What is changed from outside a file.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// Each of the form `NAME=VALUE`.
    pub assignments: Vec<String>,
    pub tail_tolerance: Option<f64>,
    pub seed: Option<u64>,
    /// The swept values to take in place of those in `[let]`.
    pub setting: Option<Setting>,
    /// Other files, whose methods are added.
    pub method_files: Vec<PathBuf>,
}

impl Changes {
    pub fn applied_to(&self, model: Model) -> Result<Model> {
        let seed = self
            .setting
            .as_ref()
            .map(Setting::seed)
            .or(self.seed)
            .unwrap_or(model.checker.seed);
        let precision = model.precision();
        let precision = self.tail_tolerance.map_or(Ok(precision), |tolerance| {
            precision.with_tolerance(tolerance)
        })?;
        Ok(model.with_seed(seed).with_precision(precision))
    }

    /// Whether a name is assigned.
    pub fn assigns(&self, name: &str) -> bool {
        self.assignments.iter().any(|set| {
            set.split_once('=')
                .is_some_and(|(known, _)| known.trim() == name)
        })
    }

    /// Makes the assignments. If `replacing`, each name must be in `[let]` already.
    pub fn assign(&self, model: &mut Model, replacing: bool, sources: &mut Sources) -> Result<()> {
        for set in &self.assignments {
            let base = sources.add("--set", set);
            let (name, value) = set.split_once('=').ok_or_else(|| {
                Fault::new(format!("`--set {set}` must have the form NAME=VALUE"))
            })?;
            let at = Span(base, base + name.len());
            let start = base + name.len() + 1;
            let name = name.trim();
            if replacing && !model.checker.names().any(|known| known == name) {
                return Err(at
                    .fault(format!("there is no `{name}` in [let]"))
                    .suggest(name, model.checker.names()));
            }
            define(
                model,
                name,
                at,
                expr::parse(value, &|from, to| Span(start + from, start + to))?,
            )?;
        }
        Ok(())
    }
}
