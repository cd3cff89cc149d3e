//! Notation that people paste from papers and that expressions do not have: what to write instead.

/// LaTeX's commands, and what takes their place.
const COMMANDS: [(&[&str], &str); 16] = [
    (
        &["frac", "dfrac", "tfrac"],
        "write (a)/(b) for \\frac{a}{b}, as in 1/k or 1/(k + 1)",
    ),
    (
        &["sqrt"],
        "write sqrt(a) for \\sqrt{a}, and a^(1/n) for \\sqrt[n]{a}",
    ),
    (&["cdot", "times", "ast"], "write * for a product"),
    (&["div", "over"], "write / for a quotient"),
    (
        &[
            "left", "right", "big", "bigl", "bigr", "Big", "Bigl", "Bigr",
        ],
        "write plain brackets, ( and )",
    ),
    (&["dots", "ldots", "cdots"], GENERAL_TERM),
    (&["infty"], "write inf"),
    (
        &["le", "leq", "ge", "geq", "ne", "neq"],
        "compare with <=, >= and !=",
    ),
    (&["langle", "rangle"], INNER_PRODUCT),
    (
        &[
            "|", "lVert", "rVert", "Vert", "norm", "lvert", "rvert", "vert",
        ],
        "write norm(…) or abs(…)",
    ),
    (&["sum"], SUM),
    (&["int"], INTEGRAL),
    (&["top"], "write A' for the adjoint"),
    (&["nabla", "partial"], "write the derivative out"),
    (
        &["begin"],
        "write a matrix as [[1, 2], [3, 4]], and cases as if(condition, a, b)",
    ),
    (
        &[
            "text",
            "mathrm",
            "mathbf",
            "operatorname",
            "bar",
            "tilde",
            "hat",
        ],
        "write a plain name, without the command and its braces",
    ),
];
/// The commands that are functions here, or other names, once the backslash is gone.
const FUNCTIONS: [&str; 15] = [
    "sin", "cos", "tan", "sinh", "cosh", "tanh", "arcsin", "arccos", "arctan", "exp", "log", "ln",
    "min", "max", "cot",
];
const LETTERS: [&str; 17] = [
    "pi",
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "varepsilon",
    "eta",
    "theta",
    "lambda",
    "mu",
    "nu",
    "rho",
    "sigma",
    "tau",
    "phi",
    "omega",
];
/// What TOML's double quotes make of a backslash and a letter.
const ESCAPES: [(char, char); 6] = [
    ('\u{8}', 'b'),
    ('\u{1b}', 'e'),
    ('\u{c}', 'f'),
    ('\n', 'n'),
    ('\r', 'r'),
    ('\t', 't'),
];
/// Commands that leave no likely name when an escape takes their first letter. `\tan` leaves `an`,
/// which may be a name that a tab indents.
const UNMISTAKABLE: [&str; 4] = ["times", "right", "theta", "nabla"];

const BACKSLASH: &str = "write an expression with A \\ b in single quotes too";
pub const INNER_PRODUCT: &str = "write dot(x, y) for the inner product";
const GENERAL_TERM: &str =
    "write the general term in k, as in seq(1/k) for [1, 1/2, 1/3, …], or list every entry";
const SUM: &str = "write sum(seq(…)), with the general term in k";
const INTEGRAL: &str = "write sum(fun(…)), with the integrand in t";
const NOT_LATEX: &str = "expressions are plain text, as in sqrt(k + 1)/(2 * k)";

/// Notation that is not read: its length in bytes, what it is, and what to write.
pub struct Pasted {
    pub length: usize,
    pub message: String,
    pub help: String,
}

impl Pasted {
    fn new(text: &str, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            length: text.len(),
            message: message.into(),
            help: help.into(),
        }
    }
}

fn leading(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    text.split(|c| !belongs(c)).next().unwrap_or_default()
}

fn letters(text: &str) -> &str {
    leading(text, |c| c.is_ascii_alphabetic())
}

/// What to write for a command of LaTeX, if it is a known one.
fn instead(command: &str) -> Option<String> {
    if FUNCTIONS.contains(&command) {
        let name = command
            .replace("arc", "a")
            .replace("ln", "log")
            .replace("cot", "1/tan");
        Some(format!("write {name}(…), with brackets and no backslash"))
    } else if LETTERS.contains(&command) {
        Some(format!("write {command}, with no backslash"))
    } else {
        let (_, help) = COMMANDS
            .iter()
            .find(|(names, _)| names.contains(&command))?;
        Some((*help).into())
    }
}

/// The command that `rest` ends, if TOML has read its backslash and first letter as the escape `last`.
fn escaped(last: char, rest: &str) -> Option<Pasted> {
    let (_, letter) = ESCAPES.iter().find(|(control, _)| *control == last)?;
    let tail = letters(rest);
    let command = format!("{letter}{tail}");
    let is_clear = !matches!(last, '\t' | '\n' | '\r')
        || rest[tail.len()..].starts_with('{')
        || UNMISTAKABLE.contains(&command.as_str());
    let help = instead(&command).filter(|_| is_clear)?;
    let message = format!(
        "`\\{command}` is LaTeX, whose `\\{letter}` became a control character in double quotes"
    );
    Some(Pasted::new(tail, message, help))
}

/// A hint on an unknown name that an escape may have left of a command, as `\tau` leaves `au`.
pub fn remnant(name: &str) -> Option<String> {
    ['t', 'n', 'r']
        .into_iter()
        .filter(|_| name.len() > 1)
        .find_map(|letter| {
            let help = instead(&format!("{letter}{name}"))?;
            Some(format!(
                "if this was LaTeX's \\{letter}{name} in double quotes, {help}"
            ))
        })
}

/// The pasted notation with which `rest` begins, where a token should. `before` is the text up to there.
pub fn at(before: &str, rest: &str) -> Option<Pasted> {
    let first = rest.chars().next()?;
    let (sign, after) = rest.split_at(first.len_utf8());
    let found = match first {
        '\\' => {
            // A doubled backslash is how double quotes spell one.
            let name = after.trim_start_matches('\\');
            let command = if name.starts_with('|') {
                "|"
            } else {
                letters(name)
            };
            let text = &rest[..rest.len() - name.len() + command.len()];
            let divides = before
                .trim_end()
                .ends_with(|c: char| c.is_alphanumeric() || ")]'".contains(c))
                && !name[command.len()..].starts_with(['{', ',', ';']);
            match instead(command) {
                None if divides => return None,
                help => Pasted::new(
                    text,
                    format!("`{text}` is LaTeX, which is not read"),
                    help.unwrap_or(NOT_LATEX.into()),
                ),
            }
        }
        '\u{8}' | '\u{1b}' => match escaped(first, after) {
            Some(pasted) => Pasted {
                length: pasted.length + 1,
                ..pasted
            },
            None if first == '\u{8}' => Pasted::new(
                sign,
                "`\\b` became a control character in double quotes",
                BACKSLASH,
            ),
            None => return None,
        },
        '$' => Pasted::new(sign, "`$` opens LaTeX, which is not read", NOT_LATEX),
        '{' | '}' => {
            let help = if before.ends_with('_') {
                "write x[1] for an entry, and x_next for xₙ₊₁ in a recurrence"
            } else if before.trim_end().ends_with('^') {
                "write round brackets, as in 2^(-k)"
            } else {
                "write ( ) to group, [1, 2] for a vector, seq(1/k) for a sequence, and box(a, b) or ball(centre, radius) for a set"
            };
            Pasted::new(sign, "braces are not read", help)
        }
        '√' if !after.trim_start().starts_with('(') => {
            let operand = match leading(after.trim_start(), |c| {
                c.is_alphanumeric() || "._".contains(c)
            }) {
                "" => "…",
                operand => operand,
            };
            Pasted::new(
                sign,
                "`√` needs brackets, to show how far it reaches",
                format!("write sqrt({operand:.40}) or √({operand:.40})"),
            )
        }
        '.' | '…' | '⋯' if first != '.' || after.starts_with('.') => {
            let dots = leading(rest, |c| c == first);
            Pasted::new(dots, "dots do not continue a list or a sum", GENERAL_TERM)
        }
        '∛' | '∜' | '½' | '⅓' | '¼' | '¾' | '∑' | '∫' => {
            let help = match first {
                '∛' | '∜' => "write a power, as in a^(1/3)",
                '∑' => SUM,
                '∫' => INTEGRAL,
                _ => "write a quotient, as in 1/2",
            };
            Pasted::new(sign, format!("`{sign}` is not read"), help)
        }
        _ => escaped(before.chars().next_back()?, rest)?,
    };
    Some(found)
}

/// What to do where TOML itself is refused, at the end of `before` and the start of `rest`.
pub fn in_toml(before: &str, rest: &str) -> Option<String> {
    if before.ends_with('\\') {
        return Some(match instead(letters(rest)) {
            Some(help) => {
                format!("in an expression, {help}; put the LaTeX of a label in single quotes")
            }
            None => format!("put LaTeX and Windows paths in single quotes; {BACKSLASH}"),
        });
    }
    // A value without quotes, such as [1, 1/2, ...].
    let line = [before.rsplit('\n').next()?, rest.lines().next()?].concat();
    let value = line.split('#').next()?.split_once('=')?.1;
    if value.contains(['"', '\'']) {
        return None;
    }
    let pasted = value.char_indices().find_map(|(i, _)| {
        at(&value[..i], &value[i..]).filter(|_| !value[i..].starts_with(['{', '}']))
    })?;
    Some(format!("put an expression in quotes, and {}", pasted.help))
}
