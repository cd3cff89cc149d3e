//! The room that LaTeX takes for a line, and the breaking of long ones.
//!
//! Widths are upper estimates in points, for Computer Modern at 10 points.

use super::latex::is_greek;
use std::iter::Peekable;
use std::str::CharIndices;

/// Bold letters are this much wider. Scripts have at most the second share of the width, and
/// `\scriptsize` the third.
const BOLD: f64 = 1.16;
const SMALLER: f64 = 0.87;
const SCRIPT_SIZE: f64 = 0.94;
/// The widest of the usual symbols, an arrow, with the space around it.
const SYMBOL: f64 = 16.0;
const GREEK: f64 = 8.4;
/// An italic letter is wider than an upright one by up to this, with its slant.
const ITALIC: f64 = 1.2;
/// The space around `+` or `=`, where that is no script.
const AROUND_OPERATOR: f64 = 5.6;
/// A label is cut short after this many lines, so that any row fits on a page.
const MOST_ROWS: usize = 8;

/// Commands that only change the look of what follows.
const INVISIBLE: &str = "bar big bm boldsymbol dot emph hat left mathbb mathbf mathcal mathit mathrm \
    mathsf operatorname overline right text textit textrm textsc textsf tilde vec widehat widetilde";

fn letter_width(c: char) -> f64 {
    match c {
        'i' | 'j' | 'l' | 'f' | '!' | '\'' | '`' | '[' | ']' | '|' | '.' => 3.1,
        'r' | 's' | 't' | 'I' | '(' | ')' | '-' | ' ' | '~' | ',' | ':' | ';' => 4.0,
        '0'..='9' | 'a' | 'c' | 'e' | 'g' | 'o' | 'z' | '/' => 5.0,
        'm' | 'w' | '%' | '#' => 8.4,
        'M' | 'W' => 10.3,
        'a'..='z' => 5.6,
        _ => 7.9,
    }
}

/// Reads LaTeX from left to right.
struct Reader<'a> {
    text: &'a str,
    rest: Peekable<CharIndices<'a>>,
}

/// What holds up to the end of a group.
#[derive(Clone, Copy)]
struct Style {
    factor: f64,
    is_math: bool,
    is_script: bool,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            text,
            rest: text.char_indices().peekable(),
        }
    }

    fn place(&mut self) -> usize {
        self.rest.peek().map_or(self.text.len(), |&(at, _)| at)
    }

    /// The width of the command after a backslash.
    fn command(&mut self, style: &mut Style) -> f64 {
        let start = self.place();
        while self
            .rest
            .next_if(|(_, c)| c.is_ascii_alphabetic())
            .is_some()
        {}
        let name = &self.text[start..self.place()];
        let width = match name {
            "" => match self.rest.next() {
                Some((_, c @ ('(' | ')'))) => {
                    style.is_math = c == '(';
                    0.0
                }
                symbol => symbol.map_or(0.0, |(_, c)| letter_width(c)),
            },
            "textbf" => {
                style.factor *= BOLD;
                0.0
            }
            "scriptsize" => {
                style.factor *= SCRIPT_SIZE;
                0.0
            }
            "boldmath" | "texttt" => 0.0,
            // In braces of its own an operator has no space around it.
            "times" if self.text[start..].starts_with("times}") => letter_width('+'),
            "times" => letter_width('+') + AROUND_OPERATOR,
            "dagger" => letter_width('0'),
            _ if INVISIBLE.split_whitespace().any(|known| known == name) => 0.0,
            _ if is_greek(name) => GREEK,
            _ => SYMBOL,
        };
        while !name.is_empty() && self.rest.next_if(|(_, c)| *c == ' ').is_some() {}
        width * style.factor
    }

    /// The next piece that a line cannot be broken in, and its width: a character, or a group, a
    /// formula or a command with its arguments.
    fn piece(&mut self) -> Option<(&'a str, f64)> {
        let start = self.place();
        let mut style = Style {
            factor: 1.0,
            is_math: false,
            is_script: false,
        };
        // The styles to return to, at the end of each open group and of a script of one symbol.
        let (mut outer, mut unraised) = (Vec::new(), None);
        let mut width = 0.0;
        while let Some((_, c)) = self.rest.next() {
            let before = unraised.take();
            match c {
                '{' => outer.push(before.unwrap_or(style)),
                '}' => style = outer.pop().unwrap_or(style),
                '$' => style.is_math = !style.is_math,
                '^' | '_' => {
                    unraised = Some(style);
                    style.factor *= SMALLER;
                    style.is_script = true;
                }
                '\\' => width += self.command(&mut style),
                ' ' if style.is_math => {}
                '+' | '-' | '=' | '<' | '>' if style.is_math => {
                    let around = f64::from(!style.is_script) * AROUND_OPERATOR;
                    width += style.factor * (letter_width('+') + around);
                }
                _ => {
                    let slant = f64::from(style.is_math && c.is_alphabetic()) * ITALIC;
                    width += style.factor * (letter_width(c) + slant);
                }
            }
            if c != '{' {
                style = before.unwrap_or(style);
            }
            let has_argument =
                matches!(c, '\\' | '}') && matches!(self.rest.peek(), Some((_, '{')));
            if outer.is_empty() && !style.is_math && !has_argument {
                break;
            }
        }
        let end = self.place();
        (end > start).then(|| (&self.text[start..end], width))
    }
}

fn pieces(latex: &str) -> impl Iterator<Item = (&str, f64)> {
    let mut reader = Reader::new(latex);
    std::iter::from_fn(move || reader.piece())
}

/// The width of one line.
pub(super) fn width(latex: &str) -> f64 {
    pieces(latex).map(|(_, width)| width).sum()
}

/// LaTeX that keeps within a width.
pub(super) struct Paragraph {
    pub(super) latex: String,
    pub(super) rows: usize,
}

impl Paragraph {
    /// For a node of a figure, which makes room only above its line.
    pub(super) fn ragged(latex: &str, room: f64) -> Self {
        Self::new(latex, room, 1.0, 'b', "raggedright")
    }

    pub(super) fn centred(latex: &str, room: f64) -> Self {
        Self::new(latex, room, 1.0, 'b', "centering")
    }

    /// The text as it is if it fits in `room`, and else in a box of that width. `size` is the width
    /// of the font beside that of 10 points. The box has its first or last row, `t` or `b`, on the line.
    pub(super) fn new(latex: &str, room: f64, size: f64, anchor: char, alignment: &str) -> Self {
        if size * width(latex) <= room {
            return Self {
                latex: latex.into(),
                rows: 1,
            };
        }
        let pieces: Vec<(&str, f64)> = pieces(latex).collect();
        let length = |pieces: &[(&str, f64)]| size * pieces.iter().map(|p| p.1).sum::<f64>();
        let (mut text, mut rows, mut filled) = (String::new(), 1, 0.0);
        'words: for word in pieces.split_inclusive(|piece| piece.0 == " ") {
            // A word that is longer than a line may be broken anywhere.
            let is_long = length(word) > room;
            for part in word.chunks(if is_long { 1 } else { word.len() }) {
                filled += length(part);
                if filled > room && !text.is_empty() {
                    if rows == MOST_ROWS {
                        text += "\\ldots";
                        break 'words;
                    }
                    (rows, filled) = (rows + 1, length(part));
                }
                for &(piece, width) in part {
                    // TeX breaks a formula after its operators, but nothing in a group.
                    rows += (size * width / room) as usize;
                    text += piece;
                }
                text += if is_long { "\\allowbreak{}" } else { "" };
                rows = rows.min(MOST_ROWS);
            }
        }
        Self {
            latex: format!(
                "\\parbox[{anchor}]{{{room:.1}pt}}{{\\{alignment}\\strut {text}\\strut}}"
            ),
            rows,
        }
    }
}
