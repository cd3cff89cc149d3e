//! The grammar, from loosest to tightest: `||`, `&&`, comparison, sum, product, sign, `2n`, power, postfix.

use crate::file::expr::token::{INNER_PRODUCT, Token, has_tight_sign, tokens};
use crate::model::code::number::Binary;
use crate::model::fault::{Fault, Result, Span};
use crate::model::limits;
use std::collections::{HashMap, HashSet};

/// The name of the call that `v[a:b]` stands for. Nobody can type it.
pub(crate) const SLICE: &str = "[:]";

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
    /// The height of the tree.
    depth: usize,
    /// For a random call, the number of earlier ones with its span. A string with an escape gives all its parts one span.
    pub(crate) serial: usize,
    /// Whether this whole expression has a list such as `[1 -2]`.
    pub(crate) has_tight_sign: bool,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Number(f64),
    Name(String),
    Text(String),
    List(Vec<Expr>),
    Call(String, Vec<Expr>),
    Negate(Box<Expr>),
    Transpose(Box<Expr>),
    Index(Box<[Expr; 2]>),
    /// `*`, `/` or `^`, which have their own meanings for vectors and operators.
    Algebraic(Binary, Box<[Expr; 2]>),
    /// Any other operator, which works term by term.
    Termwise(Binary, Box<[Expr; 2]>),
}

impl Kind {
    /// The expressions that this one is made of.
    pub(crate) fn children(&self) -> &[Expr] {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Text(_) => &[],
            Self::List(items) | Self::Call(_, items) => items,
            Self::Negate(inner) | Self::Transpose(inner) => std::slice::from_ref(inner),
            Self::Index(pair) | Self::Algebraic(_, pair) | Self::Termwise(_, pair) => &**pair,
        }
    }
}

impl Expr {
    /// Adds the names that it mentions.
    pub(crate) fn mention<'a>(&'a self, names: &mut HashSet<&'a str>) {
        if let Kind::Name(name) = &self.kind {
            names.insert(name);
        }
        self.kind
            .children()
            .iter()
            .for_each(|child| child.mention(names));
    }

    pub fn new(kind: Kind, span: Span) -> Result<Self> {
        let children = kind.children();
        let depth = 1 + children.iter().map(|child| child.depth).max().unwrap_or(0);
        if depth > limits::CHAIN {
            return Err(span.fault(format!(
                "more than the limit of {} operations in a row",
                limits::CHAIN
            )));
        }
        Ok(Self {
            kind,
            span,
            depth,
            serial: 0,
            has_tight_sign: false,
        })
    }

    fn binary(symbol: &str, left: Self, right: Self) -> Result<Self> {
        let span = left.span.to(right.span);
        if symbol == "&&" || symbol == "||" {
            let constant = |value| Self::new(Kind::Number(value), span);
            let second = Self::binary("!=", right, constant(0.0)?)?;
            let arguments = if symbol == "&&" {
                vec![left, second, constant(0.0)?]
            } else {
                vec![left, constant(1.0)?, second]
            };
            return Self::new(Kind::Call("if".into(), arguments), span);
        }
        let pair = Box::new([left, right]);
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
        Self::new(
            if "*/^".contains(symbol) {
                Kind::Algebraic(operation, pair)
            } else {
                Kind::Termwise(operation, pair)
            },
            span,
        )
    }
}

struct Parser {
    /// In reverse, so that the next is last. The end is never taken.
    tokens: Vec<(Token, Span)>,
    nesting: usize,
    /// The random calls so far that began at each place.
    draws: HashMap<usize, usize>,
}

/// Parses `source`. `place` turns a range of it into a span.
pub fn parse(source: &str, place: &dyn Fn(usize, usize) -> Span) -> Result<Expr> {
    let mut parser = Parser {
        tokens: tokens(source, place)?,
        nesting: 0,
        draws: HashMap::new(),
    };
    parser.tokens.reverse();
    let expr = parser.either()?;
    if parser.peek().0 == Token::End {
        Ok(Expr {
            has_tight_sign: has_tight_sign(source),
            ..expr
        })
    } else {
        Err(parser.unexpected("an operator"))
    }
}

impl Parser {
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

    fn chain(&mut self, symbols: &[&str], operand: fn(&mut Self) -> Result<Expr>) -> Result<Expr> {
        let mut left = operand(self)?;
        while let Some((symbol, _)) = self.take(symbols) {
            left = Expr::binary(symbol, left, operand(self)?)?;
        }
        Ok(left)
    }

    fn either(&mut self) -> Result<Expr> {
        self.chain(&["||"], |parser| parser.chain(&["&&"], Self::comparison))
    }

    fn comparison(&mut self) -> Result<Expr> {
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
            None => Expr::binary(symbol, left, right),
        }
    }

    fn product(&mut self) -> Result<Expr> {
        let mut left = self.signed(true)?;
        while let Some((symbol, _)) = self.take(&["*", "/", ".*", "./"]) {
            left = Expr::binary(symbol, left, self.signed(symbol.ends_with('*'))?)?;
        }
        Ok(left)
    }

    /// A factor with its signs. `2n` is one only where `may_imply`: after `/` or `^` it has two
    /// readings.
    fn signed(&mut self, may_imply: bool) -> Result<Expr> {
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
                let span = span.to(inner.span);
                Expr::new(Kind::Negate(Box::new(inner)), span)?
            }
            None => self.implied(may_imply)?,
        };
        self.nesting -= 1;
        Ok(expr)
    }

    fn implied(&mut self, may_imply: bool) -> Result<Expr> {
        let is_literal = matches!(self.peek().0, Token::Number(_));
        let mut left = self.power()?;
        let mut may_follow = is_literal && matches!(left.kind, Kind::Number(_));
        while may_follow && matches!(self.peek().0, Token::Name(_) | Token::Symbol("(")) {
            if !may_imply {
                let fault = left
                    .span
                    .to(self.peek().1)
                    .fault("this is ambiguous: 1/2n could be 1/(2n) or (1/2)n");
                return Err(fault.help("add brackets"));
            }
            // As in 2πt.
            may_follow = self.peek().0 == Token::Name("pi".into());
            left = Expr::binary("*", left, self.power()?)?;
        }
        Ok(left)
    }

    fn power(&mut self) -> Result<Expr> {
        let base = self.postfix()?;
        match self.take(&["^", ".^"]) {
            Some((symbol, _)) => Expr::binary(symbol, base, self.signed(false)?),
            None => Ok(base),
        }
    }

    fn postfix(&mut self) -> Result<Expr> {
        let mut expr = self.atom()?;
        loop {
            let span = expr.span;
            expr = if let Some((_, end)) = self.take(&["'"]) {
                Expr::new(Kind::Transpose(Box::new(expr)), span.to(end))?
            } else if let Some((_, end)) = self.take(&["!"]) {
                Expr::new(Kind::Call("factorial".into(), vec![expr]), span.to(end))?
            } else if self.take(&["["]).is_some() {
                let index = self.comparison()?;
                let kind = match self.take(&[":"]) {
                    Some(_) => Kind::Call(SLICE.into(), vec![expr, index, self.comparison()?]),
                    None => Kind::Index(Box::new([expr, index])),
                };
                Expr::new(kind, span.to(self.close("]")?))?
            } else if let &(Token::Exponent(power), at) = self.peek() {
                self.tokens.pop();
                Expr::binary(".^", expr, Expr::new(Kind::Number(power), at)?)?
            } else {
                return Ok(expr);
            };
        }
    }

    fn items(&mut self, closing: &str) -> Result<(Vec<Expr>, Span)> {
        let mut items = Vec::new();
        while !matches!(self.peek().0, Token::Symbol(symbol) if symbol == closing) {
            items.push(self.either()?);
            if self.take(&[","]).is_none() {
                break;
            }
        }
        Ok((items, self.close(closing)?))
    }

    fn atom(&mut self) -> Result<Expr> {
        let (token, span) = self.peek().clone();
        if matches!(token, Token::End | Token::Exponent(_))
            || matches!(token, Token::Symbol(symbol) if !"([".contains(symbol))
        {
            return Err(self.unexpected("a value"));
        }
        self.tokens.pop();
        match token {
            Token::Number(value) if value.is_finite() => Expr::new(Kind::Number(value), span),
            Token::Text(text) => Expr::new(Kind::Text(text), span),
            Token::Name(name) if name == "A" && self.is_at(["'", "("]) => {
                self.tokens.truncate(self.tokens.len() - 2);
                let (arguments, end) = self.items(")")?;
                Expr::new(Kind::Call("A'".into(), arguments), span.to(end))
            }
            Token::Name(name) if name != "pi" && self.take(&["("]).is_some() => {
                let (arguments, end) = self.items(")")?;
                let is_random = name == "uniform" || name == "normal";
                let mut call = Expr::new(Kind::Call(name, arguments), span.to(end))?;
                if is_random {
                    let earlier = self.draws.entry(span.0).or_default();
                    call.serial = std::mem::replace(earlier, *earlier + 1);
                }
                Ok(call)
            }
            Token::Name(name) => Expr::new(Kind::Name(name), span),
            Token::Symbol("[") => self
                .items("]")
                .and_then(|(items, end)| Expr::new(Kind::List(items), span.to(end))),
            Token::Symbol(_) => {
                let inner = self.either()?;
                Ok(Expr {
                    span: span.to(self.close(")")?),
                    ..inner
                })
            }
            _ => Err(span.fault("this number is too large")),
        }
    }
}
