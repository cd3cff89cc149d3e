//! What the author chooses about the summary and the figures.

use super::latex::Label;
use super::metric::BUILT_IN;
use std::collections::HashMap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Style {
    /// Raw LaTeX for the labels of methods, the names of cases and the swept names.
    pub(super) latex: [HashMap<String, String>; 3],
    pub(crate) columns: Option<Vec<String>>,
    pub(crate) lines: Option<String>,
    pub(crate) figures: Option<usize>,
}

pub(super) const METHODS: usize = 0;
pub(super) const CASES: usize = 1;
pub(super) const SWEPT: usize = 2;

impl Style {
    /// Takes over what `other` has chosen.
    pub(super) fn merge(&mut self, other: &Self) {
        for (ours, theirs) in self.latex.iter_mut().zip(&other.latex) {
            ours.extend(theirs.clone());
        }
        self.columns = other.columns.clone().or(self.columns.take());
        self.lines = other.lines.clone().or(self.lines.take());
        self.figures = other.figures.or(self.figures);
    }

    /// `usual`, with the author's LaTeX if there is any.
    fn label(&self, kind: usize, name: &str, usual: Label) -> Label {
        match self.latex[kind].get(name) {
            Some(latex) => Label::new(&usual.plain, latex),
            None => usual,
        }
    }

    pub(super) fn method(&self, label: &str) -> Label {
        self.label(METHODS, label, Label::of(label))
    }

    pub(super) fn case(&self, case: &str) -> Label {
        self.label(CASES, case, Label::of(&format!("Case {case}")))
    }

    pub(super) fn swept(&self, name: &str) -> Label {
        self.label(SWEPT, name, Label::of_name(name))
    }

    /// Each swept name with its value.
    pub(super) fn values(&self, values: &[(&str, &str)]) -> Vec<Label> {
        let label = |&(name, value): &(&str, &str)| self.swept(name).with_value(value);
        values.iter().map(label).collect()
    }
}

/// Why `name` cannot follow the columns `earlier`, in a report with these measures.
pub(crate) fn column_fault(name: &str, earlier: &[String], measures: &[&str]) -> Option<String> {
    let built_in = BUILT_IN.iter().filter(|name| !measures.contains(name));
    let choices: Vec<&str> = built_in.chain(measures).copied().collect();
    if !choices.contains(&name) {
        let choices = choices.join(", ");
        return Some(format!(
            "there is no column `{name}`; the choices are {choices}"
        ));
    }
    let is_repeated = earlier.iter().any(|known| known == name);
    is_repeated.then(|| format!("the column `{name}` is in the list twice"))
}
