//! `[sweep]` and `seeds`.

use super::section::Section;
use super::settings::{Changes, define};
use crate::model::Model;
use crate::model::fault::Result;
use crate::report::Sweep;

/// Reads the sweep, and defines the swept names if a setting is chosen. A name that `--set` fixes is not swept.
pub(super) fn read(top: &Section, changes: &Changes, model: &mut Model) -> Result<Sweep> {
    let first = model.checker.seed;
    let count = top.get("seeds").map_or(Ok(1), |item| {
        let count = u32::try_from(item.integer()?)
            .ok()
            .filter(|&count| count > 0);
        count.ok_or_else(|| {
            item.span
                .fault("`seeds` is the number of seeds, from 1 to 2^32 - 1")
        })
    })?;
    let mut sweep = Sweep::new().seeds(first, count as usize);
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
        let mut values = std::collections::HashSet::new();
        for item in &items {
            let (expr, value) = (item.expr()?, item.written());
            if changes
                .setting
                .as_ref()
                .is_some_and(|setting| setting.values().any(|chosen| chosen == (name, &value)))
            {
                define(model, name, at, expr)?;
            }
            if !values.insert(value) {
                return Err(item.span.fault("this value is in the list twice"));
            }
        }
        if !changes.assigns(name) {
            sweep = sweep.over(name, items.iter().map(|item| item.written()));
        }
    }
    Ok(sweep)
}
