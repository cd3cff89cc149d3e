//! The statements of a recurrence.

use crate::model::expression::Expression;
use crate::model::fault::Span;
use std::sync::Arc;

pub(crate) struct Statement {
    /// What messages during a run call it.
    pub(crate) origin: Arc<str>,
    pub(crate) form: Form,
}

pub(crate) enum Form {
    /// A name, its place, and its value.
    Assign(String, Option<Span>, Expression),
    If(Expression, [Vec<Statement>; 2]),
    While(Expression, Vec<Statement>),
    Break,
}

/// Calls `visit` with each statement, and whether it stands inside a block.
pub(crate) fn walk<'a>(
    statements: &'a [Statement],
    is_inner: bool,
    visit: &mut impl FnMut(&'a Form, bool),
) {
    for Statement { form, .. } in statements {
        visit(form, is_inner);
        match form {
            Form::If(_, branches) => branches.iter().for_each(|branch| walk(branch, true, visit)),
            Form::While(_, body) => walk(body, true, visit),
            _ => {}
        }
    }
}
