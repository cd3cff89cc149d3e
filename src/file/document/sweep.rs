//! `[sweep]` and `seeds`.

use super::section::{Gap, Item, Section};
use super::settings::{Changes, define};
use crate::model::Model;
use crate::model::expression::Expression;
use crate::model::fault::{Result, Span};
use crate::report::Sweep;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// The lists of a sweep, which are read once. Each setting reads the file without them, so that its
/// cost does not depend on their length.
pub struct Lists {
    /// The whole text.
    pub(super) text: Arc<str>,
    /// The text with each list emptied, and what that left out.
    pub(super) rest: String,
    pub(super) gaps: Vec<Gap>,
    pub(super) names: Vec<SweptName>,
    sweep: Sweep,
}

pub(super) struct SweptName {
    pub(super) name: String,
    latex: Option<String>,
    at: Span,
    /// Its values, by the way they are written.
    values: HashMap<String, Expression>,
}

/// The items of a row, which has one for each of `count` names. For a single name it is the item itself.
fn row(item: Item<'_>, count: usize) -> Result<Vec<Item<'_>>> {
    if count == 1 {
        return Ok(vec![item]);
    }
    let items = item.items().filter(|items| items.len() == count);
    items.ok_or_else(|| {
        item.span
            .fault(format!("expected a list of {count}, one for each name"))
            .help("write \"m, k\" = [[10, 20], [30, 60]]")
    })
}

/// The list of an entry, and its `latex`.
fn unpacked(entry: Item<'_>) -> Result<(Item<'_>, Option<Item<'_>>)> {
    let Some(table) = entry.section() else {
        return Ok((entry, None));
    };
    table.allow(&["values", "latex"])?;
    let list = table.get("values");
    let list = list.ok_or_else(|| entry.span.fault("the key `values` is missing"))?;
    Ok((list, table.get("latex")))
}

/// The rows of a list as they are written. Each value is added to those of its name.
fn rows(list: Item, names: &mut [SweptName]) -> Result<Vec<Vec<String>>> {
    let items = list.items().filter(|items| !items.is_empty());
    let items = items.ok_or_else(|| {
        list.span
            .fault("expected a list of values, such as [5, 10, 20]")
    })?;
    let (mut rows, mut seen) = (Vec::new(), HashSet::new());
    for item in items {
        let values = row(item, names.len())?;
        let written: Vec<String> = values.iter().map(Item::written).collect();
        for (name, value) in names.iter_mut().zip(&values) {
            name.values.insert(value.written(), value.expr()?);
        }
        if !seen.insert(written.clone()) {
            return Err(item.span.fault("this value is in the list twice"));
        }
        rows.push(written);
    }
    Ok(rows)
}

impl Lists {
    /// Reads the lists of `text`, which starts at `base` among the sources. A name that `--set` fixes
    /// is not swept.
    pub(super) fn read(
        top: &Section,
        (text, base): (Arc<str>, usize),
        changes: &Changes,
        model: &Model,
    ) -> Result<Self> {
        let (mut sweep, mut insides) = (Sweep::new(), Vec::new());
        let mut names: Vec<SweptName> = Vec::new();
        for (key, at, entry) in top.table("sweep")?.iter().flat_map(Section::entries) {
            let first = names.len();
            for name in key.split(',').map(str::trim) {
                if !model.checker.names().any(|known| known == name) {
                    return Err(at.fault(format!("there is no `{name}` in [let]")).help("give it a value there, which `solve` takes, and use that name where it should vary"));
                }
                if names.iter().any(|known| known.name == name) {
                    return Err(at.fault(format!("`{name}` is swept twice")));
                }
                names.push(SweptName {
                    name: name.into(),
                    latex: None,
                    at,
                    values: HashMap::new(),
                });
            }
            let names = &mut names[first..];
            let (list, latex) = unpacked(entry)?;
            let labels = latex.map_or(Ok(Vec::new()), |latex| row(latex, names.len()))?;
            for (name, label) in names.iter_mut().zip(labels) {
                name.latex = Some(label.text()?);
            }
            let rows = rows(list, names)?;
            insides.push(list.span.0 - base + 1..list.span.1 - base - 1);
            let free: Vec<usize> = (0..names.len())
                .filter(|&place| !changes.assigns(&names[place].name))
                .collect();
            if !free.is_empty() {
                // Rows may differ only in a name that is fixed.
                let mut seen = HashSet::new();
                let rows = rows
                    .iter()
                    .map(|row| Vec::from_iter(free.iter().map(|&place| row[place].clone())))
                    .filter(|row| seen.insert(row.clone()));
                let free = free.iter().map(|&place| names[place].name.clone());
                sweep = sweep.with_list(free.collect(), rows.collect());
            }
        }
        insides.sort_by_key(|inside| inside.start);
        let (mut rest, mut gaps, mut passed) = (String::new(), Vec::new(), 0);
        for inside in insides {
            rest += &text[passed..inside.start];
            gaps.push(Gap {
                at: rest.len(),
                length: inside.len(),
            });
            passed = inside.end;
        }
        rest += &text[passed..];
        Ok(Self {
            text,
            rest,
            gaps,
            names,
            sweep,
        })
    }

    /// Whether these names are in one list.
    pub(super) fn are_together(&self, names: &[&str]) -> bool {
        let named = self
            .names
            .iter()
            .filter(|swept| names.contains(&&*swept.name));
        let keys: Vec<usize> = named.map(|swept| swept.at.0).collect();
        keys.iter().all(|&key| key == keys[0])
    }

    /// Each swept name that has raw LaTeX, with that.
    pub fn latex(&self) -> impl Iterator<Item = (&str, &str)> {
        (self.names.iter()).filter_map(|swept| Some((swept.name.as_str(), swept.latex.as_deref()?)))
    }

    /// The sweep with its seeds. If a setting is chosen, this defines the swept names.
    pub(super) fn apply(
        &self,
        top: &Section,
        changes: &Changes,
        model: &mut Model,
    ) -> Result<Sweep> {
        let count = top.get("seeds").map_or(Ok(1), |item| {
            let count = u32::try_from(item.integer()?)
                .ok()
                .filter(|&count| count > 0);
            count.ok_or_else(|| {
                item.span
                    .fault("`seeds` is the number of seeds, from 1 to 2^32 - 1")
            })
        })?;
        for swept in &self.names {
            let mut chosen = changes.setting.iter().flat_map(|setting| setting.values());
            if let Some((_, written)) = chosen.find(|(known, _)| *known == swept.name)
                && let Some(value) = swept.values.get(written)
            {
                define(model, &swept.name, swept.at, value.clone())?;
            }
        }
        Ok(self.sweep.clone().seeds(model.checker.seed, count as usize))
    }
}
