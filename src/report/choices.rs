//! The calls by which an author sets the style of a report.

use super::Report;
use super::style::{CASES, METHODS, SWEPT, column_fault};
use crate::error::{Error, Result};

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
