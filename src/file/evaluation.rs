//! The value of an expression that is given as text.

use super::document::{self, Changes};
use super::expr;
use super::sources::Sources;
use crate::model::Evaluation;
use crate::model::fault::{Result, Span};

pub(super) fn evaluate(
    expression: &str,
    space: &str,
    changes: &Changes,
    sources: &mut Sources,
) -> Result<Evaluation> {
    let base = sources.add("--space", space);
    let mut model = changes.applied_to(document::model("".as_ref()))?;
    model.checker.simplifier.accepts_shortfalls = true;
    model.notes_mut().extend(document::doubt_on_space(space));
    changes.assign(&mut model, false, sources)?;
    let space = document::space(space, Span(base, base + space.len()), &mut model)?;
    model.set_space(space);
    let base = sources.add("expression", expression);
    let expression = expr::parse(expression, &|from, to| Span(base + from, base + to))?;
    model.key("").evaluate(&expression, space)
}
