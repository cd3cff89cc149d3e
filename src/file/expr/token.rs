//! Splits an expression into tokens, and takes the symbols that people paste for plain ones.

use super::pasted::{self, INNER_PRODUCT};
use crate::model::fault::{Result, Span};
use winnow::Parser;
use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, delimited, not, opt};
use winnow::error::EmptyError;
use winnow::token::{one_of, take_till, take_while};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    Name(String),
    Text(String),
    Symbol(&'static str),
    /// A raised number, as in x².
    Exponent(f64),
    End,
}

/// Each symbol with its other spellings. Longer ones come first.
const SYMBOLS: [(&str, &[&str]); 25] = [
    (".*", &[".×", "⊙"]),
    ("./", &[]),
    (".^", &[]),
    ("<=", &["≤"]),
    (">=", &["≥"]),
    ("==", &[]),
    ("&&", &[]),
    ("||", &[]),
    ("!=", &["≠", "~="]),
    ("!", &[]),
    ("^", &["**"]),
    ("+", &[]),
    ("-", &["−", "–", "‐", "‑"]),
    ("*", &["×", "·", "⋅", "∗"]),
    ("/", &["÷", "∕"]),
    ("'", &["′", "’", "ᵀ"]),
    ("\\", &[]),
    ("(", &[]),
    (")", &[]),
    ("[", &[]),
    ("]", &[]),
    (",", &[]),
    (":", &[]),
    ("<", &[]),
    (">", &[]),
];

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

type Lexed<T> = std::result::Result<T, EmptyError>;

/// The point in `1./x` belongs to the operator, and the e in `2e` is the constant.
fn number(input: &mut &str) -> Lexed<Token> {
    let whole = (digit1, opt(('.', not(one_of(['*', '/', '^'])), digit0))).void();
    let exponent = (one_of(['e', 'E']), opt(one_of(['+', '-', '−'])), digit1);
    let text = (alt((whole, ('.', digit1).void())), opt(exponent)).take();
    text.verify_map(|text: &str| text.replace('−', "-").parse().ok().map(Token::Number))
        .parse_next(input)
}

fn name(input: &mut &str) -> Lexed<Token> {
    let letter = |c: char| (c.is_alphabetic() || c == '_') && c != 'ᵀ' && c != 'π';
    let word = (
        one_of(letter),
        take_while(0.., move |c: char| {
            letter(c) || c.is_alphanumeric() && !RAISED.contains(c) && !"ᵀπ".contains(c)
        }),
    )
        .take();
    alt(('π'.value("pi"), '∞'.value("inf"), '√'.value("sqrt"), word))
        .map(|name: &str| Token::Name(name.into()))
        .parse_next(input)
}

fn exponent(input: &mut &str) -> Lexed<Token> {
    let (minus, digits): (_, &str) =
        (opt('⁻'), take_while(1.., |c| RAISED.contains(c))).parse_next(input)?;
    let value = digits
        .chars()
        .filter_map(|c| RAISED.chars().position(|d| d == c))
        .fold(0.0, |sum, d| 10.0 * sum + d as f64);
    Ok(Token::Exponent(if minus.is_some() {
        -value
    } else {
        value
    }))
}

fn symbol(input: &mut &str) -> Lexed<Token> {
    let spellings = SYMBOLS.iter().flat_map(|(plain, others)| {
        others
            .iter()
            .chain([plain])
            .map(move |spelling| (*plain, *spelling))
    });
    let (plain, rest) = spellings
        .filter_map(|(plain, spelling)| Some((plain, input.strip_prefix(spelling)?)))
        .next()
        .ok_or(EmptyError)?;
    *input = rest;
    Ok(Token::Symbol(plain))
}

/// A file name in quotes. A single quote opens one only where no value precedes it.
fn text(input: &mut &str, single: bool) -> Lexed<Token> {
    let closes = |c: char| {
        if single && !input.starts_with(['"', '“']) {
            "'‘’".contains(c)
        } else {
            "\"“”".contains(c)
        }
    };
    let quotes: Vec<char> = "'‘’\"“”".chars().filter(|&c| closes(c)).collect();
    let is_quote = |c: char| quotes.contains(&c);
    delimited(one_of(is_quote), take_till(0.., is_quote), one_of(is_quote))
        .map(|text: &str| Token::Text(text.into()))
        .parse_next(input)
}

/// Whether `source` has a list such as `[1 -2]`, in which MATLAB begins a new entry at the sign.
pub fn has_tight_sign(source: &str) -> bool {
    let ends_value = |c: char| c.is_alphanumeric() || ")]'.".contains(c);
    let mut open = Vec::new();
    source.char_indices().any(|(at, c)| {
        let (before, after) = (&source[..at], &source[at + c.len_utf8()..]);
        match c {
            '(' | '[' => open.push(c == '[' && !before.ends_with(ends_value)),
            ')' | ']' => drop(open.pop()),
            _ => {}
        }
        "+-−–".contains(c)
            && open.last() == Some(&true)
            && before.ends_with(char::is_whitespace)
            && before.trim_end().ends_with(ends_value)
            && !after.starts_with(char::is_whitespace)
    })
}

/// The tokens of `source`, then [`Token::End`]. `place` turns a range of it into a span.
pub fn tokens(source: &str, place: &dyn Fn(usize, usize) -> Span) -> Result<Vec<(Token, Span)>> {
    let mut rest = source;
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_start_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
        });
        let from = source.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            tokens.push((Token::End, place(from, from)));
            return Ok(tokens);
        };
        if let Some(pasted) = pasted::at(&source[..from], rest) {
            return Err(place(from, from + pasted.length)
                .fault(pasted.message)
                .help(pasted.help));
        }
        let single = matches!(tokens.last(), Some((Token::Symbol("(" | ","), _)));
        let token = alt((
            number,
            name,
            exponent,
            |input: &mut &str| text(input, single),
            symbol,
        ))
        .parse_next(&mut rest);
        let token = token.map_err(|_| {
            let fault = place(from, from + first.len_utf8())
                .fault(format!("unexpected character {first:?}"));
            match first {
                ';' => fault.help("write a matrix as [[1, 2], [3, 4]], and each statement on a line of its own"),
                '|' | '‖' => fault.help("write abs(…) or norm(…)"),
                '@' if source[from + 1..].trim_start().starts_with('(') => fault.help("there are no function handles: write the expression itself, in x for a map, or as fun(sin(t)) or seq(1/k)"),
'@' => fault.help("write A * x"),
'⟨' | '〈' => fault.help(INNER_PRODUCT),
'.' if source[from..].starts_with(".T") => fault.help("write A' for the adjoint"),
'.' => fault.help("names have no prefix: write sin(x) for np.sin(x), and norm(x) for np.linalg.norm(x)"),
'=' => fault.help("write only the value; `==` compares"),
                '"' | '“' => fault.help("this quote is never closed"),
                _ => fault,
            }
        })?;
        tokens.push((token, place(from, source.len() - rest.len())));
    }
}
