//! The `[[method]]` entries.

use super::section::Section;
use super::{Split, Statement};
use crate::expr::Compiler;
use crate::fault::{At, Fault, Result, Span};
use crate::point::Point;
use hilbert_vi::Auto;
use hilbert_vi::method::{Parameter, Schedule, by_name, catalogue};
use hilbert_vi::run::Method;

/// A method with its parameters.
pub struct Entrant {
    pub id: &'static str,
    pub label: String,
    pub method: Box<dyn Method<Point>>,
    pub split: Option<Split>,
    /// Where each parameter stands in the file; and, under the empty name, the entry itself.
    places: Vec<(String, Span)>,
}

/// The id that `name` stands for, in any letter case and with any kind of dash.
pub fn known_id(name: &str) -> Result<&'static str> {
    let plain = name.trim().to_lowercase().replace(['_', ' ', '–', '−', '‐'], "-");
    let ids = || catalogue().iter().map(|entry| entry.id()).chain(["auto"]);
    ids()
        .find(|id| *id == plain)
        .ok_or_else(|| Fault::new(format!("unknown method `{name}`")).suggest(&plain, ids()))
}

impl Entrant {
    /// A method with its defaults.
    pub fn plain(id: &'static str) -> Result<Self> {
        let method = if id == "auto" { Box::new(Auto::default()) } else { by_name(id, &[])? };
        Ok(Self { id, label: id.into(), method, split: None, places: Vec::new() })
    }

    /// With an addition to its label.
    pub fn labelled(self, addition: &str) -> Self {
        Self { label: self.label + addition, ..self }
    }

    /// The error of a run that could not start, at the parameter that it names or else at the entry.
    pub fn blame(&self, error: hilbert_vi::Error) -> Fault {
        let message = error.to_string();
        let place = self
            .places
            .iter()
            .find(|(name, _)| name.is_empty() || message.contains(&format!("parameter `{name}`")));
        place.map_or_else(|| Fault::new(&message), |(_, at)| at.fault(&message))
    }
}

pub fn read(top: &Section, statement: &Statement, compiler: &mut Compiler) -> Result<Vec<Entrant>> {
    let mut entrants: Vec<Entrant> = Vec::new();
    for section in top.tables("method")? {
        let item = section.get("name").ok_or_else(|| section.span.fault("this method has no `name`"))?;
        let mut entrant = Entrant::plain(known_id(&item.text()?).at(item.span)?)?;
        let names: Vec<&str> = catalogue()
            .iter()
            .filter(|entry| entry.id() == entrant.id)
            .flat_map(|entry| entry.parameters())
            .map(Parameter::name)
            .collect();
        section.allow(&[&names[..], &["name", "label", "split"]].concat())?;
        let mut parameters: Vec<(&str, Schedule)> = Vec::new();
        for (key, _, item) in section.entries().filter(|(key, ..)| names.contains(key)) {
            parameters.push((key, compiler.schedule(key, &item.expr()?)?));
            entrant.method = by_name(entrant.id, &parameters).at(item.span)?;
            entrant.places.push((key.into(), item.span));
        }
        entrant.places.push((String::new(), item.span));
        entrant.split = section
            .table("split")?
            .map(|split| Split::read(&split, statement.split.as_ref(), compiler))
            .transpose()?;
        let label = section.get("label").map_or(Ok(entrant.id.into()), |item| item.label())?;
        let mut labels =
            (1..).map(|copy| if copy == 1 { label.clone() } else { format!("{label} ({copy})") });
        entrant.label =
            labels.find(|label| entrants.iter().all(|other| other.label != *label)).unwrap_or_default();
        entrants.push(entrant);
    }
    Ok(entrants)
}
