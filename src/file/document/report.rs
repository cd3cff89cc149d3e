//! `[report]`.

use super::Lists;
use super::section::{Item, Section};
use crate::model::fault::Result;
use crate::report::{Style, column_fault};

/// The choices of a file that has these lists in its sweep, and these measures.
pub(super) fn read(top: &Section, lists: &Lists, measures: &[&str]) -> Result<Style> {
    let mut style = Style::default();
    let Some(section) = top.table("report")? else {
        return Ok(style);
    };
    section.allow(&["columns", "lines", "figures"])?;
    for (key, _, item) in section.entries() {
        match key {
            "columns" => style.columns = Some(columns(item, measures)?),
            "lines" => style.lines = Some(lines(item, lists)?),
            _ => style.figures = Some(figures(item)?),
        }
    }
    Ok(style)
}

fn columns(list: Item, measures: &[&str]) -> Result<Vec<String>> {
    let items = list.items().filter(|items| !items.is_empty());
    let items = items.ok_or_else(|| {
        list.span
            .fault("expected a list of columns, such as [\"iterations\", \"seconds\"]")
    })?;
    let mut names = Vec::new();
    for item in items {
        let name = item.text()?;
        if let Some(fault) = column_fault(&name, &names, measures) {
            return Err(item.span.fault(fault));
        }
        names.push(name);
    }
    Ok(names)
}

/// Of names that change together, any one stands for all.
fn lines(item: Item, lists: &Lists) -> Result<String> {
    let text = item.text()?;
    let swept = || lists.names.iter().map(|swept| swept.name.as_str());
    let names: Vec<&str> = text.split(',').map(str::trim).collect();
    if let Some(name) = names
        .iter()
        .find(|&&name| !swept().any(|known| known == name))
    {
        let fault = item.span.fault(format!("there is no `{name}` in [sweep]"));
        return Err(fault.suggest(name, swept()));
    }
    if !lists.are_together(&names) {
        let fault = "`lines` takes one swept name, or names that change together";
        return Err(item.span.fault(fault));
    }
    Ok(names[0].into())
}

fn figures(item: Item) -> Result<usize> {
    let count = item.integer().ok().and_then(|count| count.try_into().ok());
    let all = (item.written() == "all").then_some(usize::MAX);
    count.or(all).ok_or_else(|| {
        item.span
            .fault("`figures` is the most figures of convergence: a whole number, or \"all\"")
    })
}
