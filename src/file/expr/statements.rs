//! Assignments, `if`, `while` and `for`, one on a line.

use super::parse::{parse, range};
use crate::model::expression::{Expression, Node};
use crate::model::fault::{Result, Span};
use crate::model::recurrence::{Form, Statement};

/// The most blocks inside one another.
const DEEPEST: usize = 32;

/// A line of a recurrence.
pub struct RecurrenceLine {
    pub text: String,
    /// Where it stands. If escapes make that longer than the text, only the whole can be pointed at.
    pub span: Span,
    /// Its number and its file, for messages during a run.
    pub place: String,
}

impl RecurrenceLine {
    /// The text without its comment, and without the semicolon of MATLAB.
    fn code(&self) -> &str {
        self.text
            .split(['#', '%'])
            .next()
            .unwrap_or_default()
            .trim_end()
            .trim_end_matches(';')
    }

    fn within(&self, from: usize, to: usize) -> Span {
        if self.span.1 - self.span.0 == self.text.len() {
            Span(self.span.0 + from, self.span.0 + to)
        } else {
            self.span
        }
    }

    /// The first word, and where it ends.
    fn keyword(&self) -> (&str, usize) {
        let rest = self.code().trim_start();
        let word = rest
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .next()
            .unwrap_or_default();
        (word, self.code().len() - rest.len() + word.len())
    }

    fn expression(&self, start: usize) -> Result<Expression> {
        parse(&self.code()[start..], &|from, to| {
            self.within(start + from, start + to)
        })
    }

    /// Refuses anything after the keyword.
    fn alone(&self) -> Result<()> {
        let (word, end) = self.keyword();
        if self.code()[end..].trim().is_empty() {
            return Ok(());
        }
        Err(self
            .within(end, self.code().len())
            .fault(format!("`{word}` stands alone on its line"))
            .help("a further condition is written `elseif`"))
    }

    fn assignment(&self) -> Result<Form> {
        let Some((left, _)) = self.code().split_once('=') else {
            return Err(self
                .span
                .fault("expected `name = expression`, `if` or `while`"));
        };
        let target = parse(left, &|from, to| self.within(from, to));
        match target.as_ref().map(|target| (target.node(), target.span)) {
            Ok((Node::Name(name), span)) => Ok(Form::Assign(
                name.clone(),
                span,
                self.expression(left.len() + 1)?,
            )),
            _ => Err(self
                .within(0, left.len())
                .fault("expected a name before `=`")
                .help("write x_next for xₙ₊₁, and a whole vector at once")),
        }
    }
}

struct LineReader<'a>(std::slice::Iter<'a, RecurrenceLine>);

impl<'a> LineReader<'a> {
    /// The statements up to the next `else`, `elseif` or `end`, and that line.
    fn block(
        &mut self,
        depth: usize,
        is_in_loop: bool,
    ) -> Result<(Vec<Statement>, Option<&'a RecurrenceLine>)> {
        let mut statements = Vec::new();
        while let Some(line) = self.0.find(|line| !line.code().trim().is_empty()) {
            let form = match line.keyword() {
                ("else" | "elseif" | "end", _) => return Ok((statements, Some(line))),
                ("for", _) => self.counted(line, depth + 1)?,
                ("if" | "while", _) => self.compound(line, depth + 1, is_in_loop)?,
                ("break", _) if is_in_loop => line.alone().map(|()| Form::Break)?,
                ("break", _) => {
                    return Err(line
                        .span
                        .fault("`break` belongs inside `while` or `for`")
                        .help("a run ends by the rules of [stop]"));
                }
                _ => line.assignment()?,
            };
            statements.push(statement(line, form));
        }
        Ok((statements, None))
    }

    /// The loop that a `for` opens, up to its `end`.
    fn counted(&mut self, line: &RecurrenceLine, depth: usize) -> Result<Form> {
        if depth > DEEPEST {
            return Err(line
                .span
                .fault(format!("nested deeper than the limit of {DEEPEST}")));
        }
        let (_, start) = line.keyword();
        let expected = || line.span.fault("expected `for name = first:last`");
        let (left, right) = line.code()[start..].split_once('=').ok_or_else(expected)?;
        let counter = parse(left, &|from, to| line.within(start + from, start + to))?;
        let Node::Name(name) = counter.node() else {
            return Err(expected());
        };
        let offset = start + left.len() + 1;
        let bounds = range(right, &|from, to| line.within(offset + from, offset + to))?;
        let (body, last) = self.block(depth, true)?;
        last.filter(|last| last.keyword().0 == "end")
            .ok_or_else(|| line.span.fault("this `for` has no `end`"))?
            .alone()?;
        let origin = statement(line, Form::Break).origin;
        Ok(Form::counted((name, counter.span), &bounds, body, &origin))
    }

    /// What `line` opens, up to its `end`.
    fn compound(&mut self, line: &RecurrenceLine, depth: usize, is_in_loop: bool) -> Result<Form> {
        if depth > DEEPEST {
            return Err(line
                .span
                .fault(format!("nested deeper than the limit of {DEEPEST}")));
        }
        let (word, end) = line.keyword();
        let condition = line.expression(end)?;
        let (body, mut last) = self.block(depth, is_in_loop || word == "while")?;
        let mut other = Vec::new();
        match last
            .filter(|_| word != "while")
            .map(|last| (last, last.keyword().0))
        {
            Some((next, "elseif")) => {
                other.push(statement(next, self.compound(next, depth + 1, is_in_loop)?));
                return Ok(Form::If(condition, [body, other]));
            }
            Some((next, "else")) => {
                (other, last) = next.alone().and_then(|()| self.block(depth, is_in_loop))?
            }
            _ => {}
        }
        last.filter(|last| last.keyword().0 == "end")
            .ok_or_else(|| line.span.fault(format!("this `{word}` has no `end`")))?
            .alone()?;
        Ok(if word == "while" {
            Form::While(condition, body)
        } else {
            Form::If(condition, [body, other])
        })
    }
}

fn statement(line: &RecurrenceLine, form: Form) -> Statement {
    Statement {
        origin: format!("{} (`{}`)", line.place, line.code().trim()).into(),
        form,
    }
}

pub fn statements(lines: &[RecurrenceLine]) -> Result<Vec<Statement>> {
    match LineReader(lines.iter()).block(0, false)? {
        (statements, None) => Ok(statements),
        (_, Some(line)) => Err(line.span.fault(format!(
            "this `{}` has no `if` or `while`",
            line.keyword().0
        ))),
    }
}
