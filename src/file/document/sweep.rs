//! `[sweep]` and `seeds`.

use super::section::{Gap, Section};
use super::settings::{Changes, define};
use crate::model::Model;
use crate::model::expression::Expression;
use crate::model::fault::Result;
use crate::report::Sweep;
use std::collections::HashMap;
use std::sync::Arc;

/// The lists of a sweep, which are read once. Each setting reads the file without them, so that its
/// cost does not depend on their length.
pub struct Lists {
    /// The whole text.
    pub(super) text: Arc<str>,
    /// The text with each list emptied, and what that left out.
    pub(super) rest: String,
    pub(super) gaps: Vec<Gap>,
    /// For each list, its values by the way they are written.
    values: Vec<HashMap<String, Expression>>,
    sweep: Sweep,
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
        let (mut values, mut sweep, mut insides) = (Vec::new(), Sweep::new(), Vec::new());
        for (name, at, list) in top.table("sweep")?.iter().flat_map(Section::entries) {
            if !model.checker.names().any(|known| known == name) {
                return Err(at.fault(format!("there is no `{name}` in [let]")).help("give it a value there, which `solve` takes, and use that name where it should vary"));
            }
            let items = list
                .items()
                .filter(|items| !items.is_empty())
                .ok_or_else(|| {
                    list.span
                        .fault("expected a list of values, such as [5, 10, 20]")
                })?;
            let mut read = HashMap::new();
            for item in &items {
                if read.insert(item.written(), item.expr()?).is_some() {
                    return Err(item.span.fault("this value is in the list twice"));
                }
            }
            values.push(read);
            insides.push(list.span.0 - base + 1..list.span.1 - base - 1);
            if !changes.assigns(name) {
                sweep = sweep.over(name, items.iter().map(|item| item.written()));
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
            values,
            sweep,
        })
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
        let table = top.table("sweep")?;
        for ((name, at, _), values) in table.iter().flat_map(Section::entries).zip(&self.values) {
            let mut chosen = changes.setting.iter().flat_map(|setting| setting.values());
            if let Some((_, written)) = chosen.find(|(known, _)| *known == name)
                && let Some(value) = values.get(written)
            {
                define(model, name, at, value.clone())?;
            }
        }
        Ok(self.sweep.clone().seeds(model.checker.seed, count as usize))
    }
}
