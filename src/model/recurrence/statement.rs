//! The statements of a recurrence.

use crate::model::expression::Expression;
use crate::model::expression::functions::name;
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

/// As in MATLAB, a range ends at its last value if rounding leaves that short by under this many steps.
const RANGE_SLACK: f64 = 1e-10;

impl Form {
    /// The loop in which a name runs through `first:last` or `first:step:last`. The range is worked out
    /// once. The test comes after the body, so a name that the body assigns has a value after a loop
    /// whose range is a constant and not empty.
    pub(crate) fn counted(
        (counter, at): (&str, Option<Span>),
        range: &[Expression],
        body: Vec<Statement>,
        origin: &Arc<str>,
    ) -> Self {
        let (first, last) = (&range[0], &range[range.len() - 1]);
        let step = if range.len() == 3 {
            range[1].clone()
        } else {
            1.0.into()
        };
        let steps = step
            .equals(0)
            .choose(-1, ((last - first) / &step + RANGE_SLACK).floor());
        // No name of a user's has a space.
        let [start, stride, most, done] =
            ["start", "stride", "most", "done"].map(|role| format!("{role} of {origin}"));
        let statement = |form| Statement {
            origin: origin.clone(),
            form,
        };
        let assign =
            |name: &str, value: Expression| statement(Self::Assign(name.into(), at, value));
        let mut pass = vec![assign(counter, name(&start) + name(&done) * name(&stride))];
        pass.extend(body);
        pass.push(assign(&done, name(&done) + 1));
        pass.push(statement(Self::If(
            name(&done).greater(name(&most)),
            [vec![statement(Self::Break)], Vec::new()],
        )));
        let whole = vec![
            assign(&start, first.clone()),
            assign(&stride, step),
            assign(&most, steps.clone()),
            assign(&done, 0.0.into()),
            statement(Self::While(1.0.into(), pass)),
        ];
        Self::If(steps.at_least(0), [whole, Vec::new()])
    }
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
