//! The `[[method]]` entries.

use super::section::{Item, Section};
use super::statement;
use crate::Auto;
use crate::file::expr::{self, RecurrenceLine};
use crate::file::sources::{Error, Sources};
use crate::method::{Parameter, Schedule, by_name, catalogue};
use crate::model::Model;
use crate::model::check::Parts;
use crate::model::fault::{At, Fault, Result, Span};
use crate::model::recurrence::Definition;
use crate::model::statement::{StatedProblem, StatedSplit};
use crate::model::{Point, Space};
use crate::run::Method;
use std::collections::HashMap;
use std::sync::Arc;

/// A method with its parameters and its label. Any [`Method`] converts into one, under its own
/// name.
#[derive(Clone)]
pub struct Entrant {
    label: String,
    method: Arc<dyn Method<Point>>,
    pub(in crate::file) split: Option<StatedSplit>,
    pub(in crate::file) latex: Option<String>,
    /// The states of a recurrence, each with its space if it is a vector.
    pub(super) states: Vec<(String, Option<Space>)>,
    /// Where each parameter stands in the file, by the name that errors give it.
    parameters: Vec<(String, Span)>,
    /// Where the entry itself stands.
    place: Option<Span>,
}

impl<M: Method<Point> + 'static> From<M> for Entrant {
    fn from(method: M) -> Self {
        Self::of(Arc::new(method))
    }
}

/// The id that `name` stands for, in any letter case and with any kind of dash.
fn known_id(name: &str) -> Result<&'static str> {
    let plain = name
        .trim()
        .to_lowercase()
        .replace(['_', ' ', '–', '−', '‐'], "-");
    let ids = || catalogue().iter().map(|entry| entry.id()).chain(["auto"]);
    ids()
        .find(|id| *id == plain)
        .ok_or_else(|| {
        let fault = Fault::new(format!("unknown method `{name}`")).suggest(&plain, ids());
        let known = fault.help.clone().unwrap_or_else(|| "`hvi methods` lists the published ones".into());
        fault.help(format!("{known}\nfor a method of your own, write its `recurrence` in place of `name`: see `hvi example own-method`"))
    })
}

impl Entrant {
    fn of(method: Arc<dyn Method<Point>>) -> Self {
        Self {
            label: method.name().into(),
            method,
            split: None,
            latex: None,
            states: Vec::new(),
            parameters: Vec::new(),
            place: None,
        }
    }

    fn plain(name: &str) -> Result<Self> {
        Ok(match known_id(name)? {
            "auto" => Auto::default().into(),
            id => Self::of(by_name(id, &[])?.into()),
        })
    }

    /// The method that a file would call by this name, with its defaults.
    pub fn named(name: &str) -> std::result::Result<Self, Error> {
        Ok(Self::plain(name)?)
    }

    /// The same under another label.
    #[must_use]
    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    /// What tables and plots call it.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The method, whose `name` is its id.
    pub fn method(&self) -> &dyn Method<Point> {
        &*self.method
    }

    /// The error of a run that could not start, at the parameter that it names or else at the
    /// entry.
    pub(in crate::file) fn blame(&self, error: &crate::Error) -> Fault {
        let is_named = |(known, _): &&(String, Span)| matches!(error, crate::Error::Invalid { name, .. } if name == known);
        let place = self
            .parameters
            .iter()
            .find(is_named)
            .map(|&(_, at)| at)
            .or(self.place);
        Fault {
            span: place,
            ..Fault::new(error)
        }
    }
}

/// The labels that are taken, each with the last number that a copy of it got.
#[derive(Default)]
pub struct Labels(HashMap<String, usize>);

impl Labels {
    /// The entrant, with a number after its label if that is taken.
    pub fn admit(&mut self, entrant: Entrant) -> Entrant {
        let mut label = entrant.label.clone();
        while self.0.contains_key(&label) {
            let copy = self.0.entry(entrant.label.clone()).or_insert(1);
            *copy += 1;
            label = format!("{} ({copy})", entrant.label);
        }
        self.0.insert(label.clone(), 1);
        entrant.labelled(label)
    }
}

/// The keys of every entry.
const COMMON: [&str; 3] = ["label", "latex", "split"];

fn published(section: &Section, name: Item, model: &mut Model) -> Result<Entrant> {
    let mut entrant = Entrant::plain(&name.text()?).at(name.span)?;
    let id = entrant.label.clone();
    let names: Vec<&str> = catalogue()
        .iter()
        .filter(|entry| entry.id() == id)
        .flat_map(|entry| entry.parameters())
        .map(Parameter::name)
        .collect();
    section.allow(&[&names[..], &["name"], &COMMON].concat())?;
    let mut parameters: Vec<(&str, Schedule)> = Vec::new();
    for (key, _, item) in section.entries().filter(|(key, ..)| names.contains(key)) {
        parameters.push((key, model.key(key).schedule(&item.expr()?)?));
        entrant.method = by_name(&id, &parameters).at(item.span)?.into();
        entrant
            .parameters
            .push((crate::error::parameter(key), item.span));
    }
    Ok(entrant)
}

fn written(
    section: &Section,
    text: Item,
    parts: Parts,
    model: &mut Model,
    sources: &Sources,
) -> Result<Entrant> {
    const OWN: [&str; 3] = ["recurrence", "selects", "first_index"];
    let line = |(text, span)| RecurrenceLine {
        text,
        span,
        place: sources.line_of(span),
    };
    let keys = section
        .entries()
        .filter(|(key, ..)| !OWN.contains(key) && !COMMON.contains(key));
    let first_index = section.get("first_index").map_or(Ok(1), |item| {
        u32::try_from(item.integer()?)
            .map_err(|_| item.span.fault("`first_index` must be from 0 to 2^32 - 1"))
    })?;
    let definition = Definition {
        span: text.span,
        statements: expr::statements(&text.lines()?.into_iter().map(line).collect::<Vec<_>>())?,
        keys: keys
            .map(|(key, _, item)| Ok((key.to_owned(), item.expr()?)))
            .collect::<Result<_>>()?,
        parts,
        first_index: first_index as usize,
        selects: section
            .get("selects")
            .map_or(Ok(false), |item| item.boolean())?,
    };
    let recurrence = model.checker.recurrence(&definition)?;
    Ok(Entrant {
        states: recurrence.states(),
        ..recurrence.into()
    })
}

pub fn read(
    top: &Section,
    statement: &StatedProblem,
    labels: &mut Labels,
    model: &mut Model,
    sources: &Sources,
) -> Result<Vec<Entrant>> {
    let mut entrants: Vec<Entrant> = Vec::new();
    for section in top.tables("method")? {
        let split = section
            .table("split")?
            .map(|split| statement::split(&split, "split", statement.split.as_ref(), model))
            .transpose()?;
        let (item, entrant) = match (section.get("name"), section.get("recurrence")) {
            (Some(name), None) => (name, published(&section, name, model)?),
            (None, Some(text)) => (
                text,
                written(
                    &section,
                    text,
                    statement.parts(split.as_ref()),
                    model,
                    sources,
                )?,
            ),
            (Some(name), _) => {
                return Err(name
                    .span
                    .fault("a method has a `name` or a `recurrence`, not both")
                    .help("write `label` here"));
            }
            _ => {
                return Err(section
                    .span
                    .fault("this method has no `name`")
                    .help("name a published method, or write your own as a `recurrence`"));
            }
        };
        let label = section
            .get("label")
            .map_or(Ok(entrant.label.clone()), |item| item.label())?;
        entrants.push(labels.admit(Entrant {
            label,
            split,
            latex: section.get("latex").map(|item| item.text()).transpose()?,
            place: Some(item.span),
            ..entrant
        }));
    }
    Ok(entrants)
}
