//! The grammar, from loosest to tightest: `||`, `&&`, comparison, sum, product, sign, `2n`, power, postfix.

use super::functions;
use super::pasted::INNER_PRODUCT;
use super::token::{Token, has_tight_sign, tokens};
use crate::formula::{Binary, Unary};
use crate::model::expression::{Builtin, Expression, Node};
use crate::model::fault::{Fault, Result, Span};
use crate::model::limits;
use std::collections::HashMap;

const TIGHT_SIGN: &str = "in a list such as [1 -2], the sign adds or subtracts, which leaves one entry; write [1, -2] for two, or [1 - 2] to confirm it";

fn span_of(expr: &Expression) -> Span {
    expr.span.unwrap_or_default()
}

fn binary(symbol: &str, left: Expression, right: Expression) -> Result<Expression> {
    let span = left.span_to(&right);
    if symbol == "&&" || symbol == "||" {
        let constant = |value| Expression::new(Node::Number(value), span);
        let second = binary("!=", right, constant(0.0)?)?;
        let arguments = if symbol == "&&" {
            vec![left, second, constant(0.0)?]
        } else {
            vec![left, constant(1.0)?, second]
        };
        return Expression::new(Node::Call(Builtin::If, arguments), span);
    }
    if symbol == "\\" {
        return Expression::new(Node::Call(Builtin::Solve, vec![left, right]), span);
    }
    let operation = match symbol.trim_start_matches('.') {
        "+" => Binary::Add,
        "-" => Binary::Subtract,
        "*" => Binary::Multiply,
        "/" => Binary::Divide,
        "^" => Binary::Power,
        "<" => Binary::Less,
        "<=" => Binary::AtMost,
        ">" => Binary::Greater,
        ">=" => Binary::AtLeast,
        "==" => Binary::Equal,
        _ => Binary::Unequal,
    };
    let node = if "*/^".contains(symbol) {
        Node::Algebraic
    } else {
        Node::Entrywise
    };
    Expression::new(node(operation, [left, right]), span)
}

struct Parser {
    /// In reverse, so that the next is last. The end is never taken.
    tokens: Vec<(Token, Span)>,
    nesting: usize,
    /// The random calls so far that began at each place.
    draws: HashMap<usize, usize>,
}

/// Parses `source`. `place` turns a range of it into a span.
pub fn parse(source: &str, place: &dyn Fn(usize, usize) -> Span) -> Result<Expression> {
    let mut parser = Parser::new(source, place)?;
    let expr = parser.either()?;
    if parser.peek().0 != Token::End {
        return Err(parser.unexpected("an operator"));
    }
    let span = expr.span;
    if has_tight_sign(source) {
        Expression::new(Node::Noted(TIGHT_SIGN, expr), span)
    } else {
        Ok(expr)
    }
}

/// The two or three parts of a range, `first:last` or `first:step:last`.
pub fn range(source: &str, place: &dyn Fn(usize, usize) -> Span) -> Result<Vec<Expression>> {
    let mut parser = Parser::new(source, place)?;
    let mut parts = vec![parser.either()?];
    while parts.len() < 3 && parser.take(&[":"]).is_some() {
        parts.push(parser.either()?);
    }
    if parts.len() == 1 || parser.peek().0 != Token::End {
        return Err(parser
            .peek()
            .1
            .fault("expected a range")
            .help("write for j = 1:m, or for j = m:-1:1"));
    }
    Ok(parts)
}

impl Parser {
    fn new(source: &str, place: &dyn Fn(usize, usize) -> Span) -> Result<Self> {
        let mut tokens = tokens(source, place)?;
        tokens.reverse();
        Ok(Self {
            tokens,
            nesting: 0,
            draws: HashMap::new(),
        })
    }

    fn peek(&self) -> &(Token, Span) {
        self.tokens.last().unwrap_or(&(Token::End, Span(0, 0)))
    }

    fn take(&mut self, symbols: &[&str]) -> Option<(&'static str, Span)> {
        let &(Token::Symbol(symbol), span) = self.peek() else {
            return None;
        };
        symbols
            .contains(&symbol)
            .then(|| self.tokens.pop())
            .map(|_| (symbol, span))
    }

    fn is_at(&self, symbols: [&'static str; 2]) -> bool {
        let ahead = self.tokens.iter().rev().take(symbols.len());
        ahead
            .map(|(token, _)| token.clone())
            .eq(symbols.map(Token::Symbol))
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        match self.peek() {
            (Token::End, span) => span.fault(format!("expected {wanted}, but the expression ends")),
            (Token::Symbol("<"), span) => span
                .fault(format!("expected {wanted}, but found `<`"))
                .help(INNER_PRODUCT),
            (Token::Symbol("||"), span) => span
                .fault(format!("expected {wanted}, but found `||`"))
                .help("write norm(…)"),
            (Token::Symbol(symbol), span) if *symbol != "(" => {
                span.fault(format!("expected {wanted}, but found `{symbol}`"))
            }
            (_, span) => span
                .fault(format!("expected {wanted}"))
                .help("put `*` between factors, and `,` between entries"),
        }
    }

    fn close(&mut self, symbol: &str) -> Result<Span> {
        self.take(&[symbol])
            .map(|(_, span)| span)
            .ok_or_else(|| self.unexpected(&format!("`{symbol}`")))
    }

    fn chain(
        &mut self,
        symbols: &[&str],
        operand: fn(&mut Self) -> Result<Expression>,
    ) -> Result<Expression> {
        let mut left = operand(self)?;
        while let Some((symbol, _)) = self.take(symbols) {
            left = binary(symbol, left, operand(self)?)?;
        }
        Ok(left)
    }

    fn either(&mut self) -> Result<Expression> {
        self.chain(&["||"], |parser| parser.chain(&["&&"], Self::comparison))
    }

    fn comparison(&mut self) -> Result<Expression> {
        const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
        let left = self.chain(&["+", "-"], Self::product)?;
        let Some((symbol, _)) = self.take(&COMPARISONS) else {
            return Ok(left);
        };
        let right = self.chain(&["+", "-"], Self::product)?;
        match self.take(&COMPARISONS) {
            Some((_, span)) => Err(span
                .fault("comparisons do not chain")
                .help("nest two `if`s")),
            None => binary(symbol, left, right),
        }
    }

    fn product(&mut self) -> Result<Expression> {
        let mut left = self.signed(true)?;
        while let Some((symbol, _)) = self.take(&["*", "/", ".*", "./", "\\"]) {
            left = binary(symbol, left, self.signed(symbol.ends_with('*'))?)?;
        }
        Ok(left)
    }

    /// A factor with its signs. `2n` is one only where `may_imply`: after `/` or `^` it has two
    /// readings.
    fn signed(&mut self, may_imply: bool) -> Result<Expression> {
        self.nesting += 1;
        if self.nesting > limits::NESTING {
            return Err(self.peek().1.fault(format!(
                "nested deeper than the limit of {}",
                limits::NESTING
            )));
        }
        let expr = match self.take(&["-", "+"]) {
            Some(("+", _)) => self.signed(may_imply)?,
            Some((_, span)) => {
                let inner = self.signed(may_imply)?;
                let span = span.to(span_of(&inner));
                Expression::new(Node::Negate(inner), span)?
            }
            None => self.implied(may_imply)?,
        };
        self.nesting -= 1;
        Ok(expr)
    }

    fn implied(&mut self, may_imply: bool) -> Result<Expression> {
        let is_literal = matches!(self.peek().0, Token::Number(_));
        let mut left = self.power()?;
        let mut may_follow = is_literal && matches!(left.node(), Node::Number(_));
        while may_follow && matches!(self.peek().0, Token::Name(_) | Token::Symbol("(")) {
            if !may_imply {
                let fault = span_of(&left)
                    .to(self.peek().1)
                    .fault("this is ambiguous: 1/2n could be 1/(2n) or (1/2)n");
                return Err(fault.help("add brackets"));
            }
            // As in 2πt.
            may_follow = self.peek().0 == Token::Name("pi".into());
            left = binary("*", left, self.power()?)?;
        }
        Ok(left)
    }

    fn power(&mut self) -> Result<Expression> {
        let base = self.postfix()?;
        match self.take(&["^", ".^"]) {
            Some((symbol, _)) => binary(symbol, base, self.signed(false)?),
            None => Ok(base),
        }
    }

    fn postfix(&mut self) -> Result<Expression> {
        let mut expr = self.atom()?;
        loop {
            let span = span_of(&expr);
            expr = if let Some((_, end)) = self.take(&["'"]) {
                Expression::new(Node::Adjoint(expr), span.to(end))?
            } else if let Some((_, end)) = self.take(&["!"]) {
                Expression::new(Node::Function(Unary::Factorial, expr), span.to(end))?
            } else if self.take(&["["]).is_some() {
                let index = self.comparison()?;
                let kind = match self.take(&[":"]) {
                    Some(_) => Node::Call(Builtin::Slice, vec![expr, index, self.comparison()?]),
                    None if self.take(&[","]).is_some() => {
                        Node::Call(Builtin::Entry, vec![expr, index, self.comparison()?])
                    }
                    None => Node::Call(Builtin::Entry, vec![expr, index]),
                };
                Expression::new(kind, span.to(self.close("]")?))?
            } else if let &(Token::Exponent(power), at) = self.peek() {
                self.tokens.pop();
                binary(".^", expr, Expression::new(Node::Number(power), at)?)?
            } else {
                return Ok(expr);
            };
        }
    }

    fn items(&mut self, closing: &str) -> Result<(Vec<Expression>, Span)> {
        let mut items = Vec::new();
        while !matches!(self.peek().0, Token::Symbol(symbol) if symbol == closing) {
            items.push(self.either()?);
            if self.take(&[","]).is_none() {
                break;
            }
        }
        Ok((items, self.close(closing)?))
    }

    /// The words of `load`, whose name stands `at` some place.
    fn load(&mut self, at: Span) -> Result<Expression> {
        let mut words = Vec::new();
        while !matches!(self.peek().0, Token::Symbol(")")) {
            let (Token::Text(word), _) = self.peek().clone() else {
                return Err(span_of(&self.either()?).fault("expected text in quotes"));
            };
            self.tokens.pop();
            words.push(word);
            if self.take(&[","]).is_none() {
                break;
            }
        }
        let span = at.to(self.close(")")?);
        Expression::new(functions::load(words), span)
    }

    fn atom(&mut self) -> Result<Expression> {
        let (token, span) = self.peek().clone();
        if matches!(token, Token::End | Token::Exponent(_))
            || matches!(token, Token::Symbol(symbol) if !"([".contains(symbol))
        {
            return Err(self.unexpected("a value"));
        }
        self.tokens.pop();
        match token {
            Token::Number(value) if value.is_finite() => Expression::new(Node::Number(value), span),
            Token::Text(word) => Expression::new(Node::Word(word), span),
            Token::Name(name) if name == "load" && self.take(&["("]).is_some() => self.load(span),
            Token::Name(name) if name == "A" && self.is_at(["'", "("]) => {
                self.tokens.truncate(self.tokens.len() - 2);
                let (arguments, end) = self.items(")")?;
                Expression::new(Node::NamedCall("A'".into(), arguments), span.to(end))
            }
            Token::Name(name) if name != "pi" && self.take(&["("]).is_some() => {
                let (arguments, end) = self.items(")")?;
                let earlier = self.draws.entry(span.0).or_default();
                let call = functions::call(name, arguments, *earlier);
                *earlier += usize::from(matches!(call, Node::Draw(..)));
                Expression::new(call, span.to(end))
            }
            Token::Name(name) => Expression::new(Node::Name(name), span),
            Token::Symbol("[") => self
                .items("]")
                .and_then(|(items, end)| Expression::new(Node::List(items), span.to(end))),
            Token::Symbol(_) => {
                let inner = self.either()?;
                Ok(inner.placed(span.to(self.close(")")?)))
            }
            _ => Err(span.fault("this number is too large")),
        }
    }
}
