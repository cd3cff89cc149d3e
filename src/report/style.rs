//! What the author chooses about the summary and the figures.

use super::Report;
use super::latex::Label;
use super::metric::BUILT_IN;
use crate::error::{Error, Result};
use std::collections::HashMap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Style {
    /// Raw LaTeX for the labels of methods, the names of cases and the swept names.
    pub(super) latex: [HashMap<String, String>; 3],
    pub(crate) columns: Option<Vec<String>>,
    pub(crate) lines: Option<String>,
    pub(crate) figures: Option<usize>,
}

const METHODS: usize = 0;
const CASES: usize = 1;
const SWEPT: usize = 2;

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

impl<V> Report<V> {
    /// Gives raw LaTeX to stand for a method's label in the summary and the figures.
    pub fn method_latex(&mut self, label: impl Into<String>, latex: impl Into<String>) {
        self.style.latex[METHODS].insert(label.into(), latex.into());
    }

    /// The same for the name of a case.
    pub fn case_latex(&mut self, case: impl Into<String>, latex: impl Into<String>) {
        self.style.latex[CASES].insert(case.into(), latex.into());
    }

    /// The same for a swept name.
    pub fn sweep_latex(&mut self, name: impl Into<String>, latex: impl Into<String>) {
        self.style.latex[SWEPT].insert(name.into(), latex.into());
    }

    /// Chooses the columns of the summary, among `iterations`, `evaluations`, `seconds`, `step`,
    /// `residual`, `distance`, `rate` and the measures of the runs.
    pub fn choose_columns(
        &mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<()> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let measures = self.measures();
        let measures: Vec<&str> = measures.iter().map(|measure| measure.name()).collect();
        let fault = (0..names.len())
            .find_map(|index| column_fault(&names[index], &names[..index], &measures))
            .or_else(|| names.is_empty().then(|| "the list is empty".into()));
        if let Some(fault) = fault {
            return Err(Error::invalid("columns", fault));
        }
        self.style.columns = Some(names);
        Ok(())
    }

    /// Puts the curves for all values of this swept name in one figure.
    pub fn choose_lines(&mut self, name: &str) -> Result<()> {
        let mut settings = self.trials.iter().map(|trial| &trial.setting);
        if !settings.any(|setting| setting.list_of(name).is_some()) {
            return Err(Error::invalid("lines", format!("`{name}` is not swept")));
        }
        self.style.lines = Some(name.into());
        Ok(())
    }

    /// Lets a sweep draw this many figures of convergence, instead of 36. Each case is drawn for one
    /// setting at least.
    pub fn limit_figures(&mut self, count: usize) {
        self.style.figures = Some(count);
    }
}
