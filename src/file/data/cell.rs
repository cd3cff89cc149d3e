//! One cell of a text table, with its decimal and grouping marks.

/// The dashes that word processors and web pages put for a minus sign.
const MINUS_SIGNS: [char; 8] = ['−', '–', '‐', '‑', '‒', '—', '﹣', '－'];
/// What may stand before the digits of a number with a slip in it, such as `<0.01` or `$5`.
const PREFIXES: &str = "-+.([$€£¥<>=≤≥~≈± ";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// The decimal mark, and the one that then groups thousands.
    fn signs(self) -> (char, char) {
        if self == Self::Point {
            ('.', ',')
        } else {
            (',', '.')
        }
    }
}

/// The cell's number, if it is a finite one under this decimal mark.
pub fn number(cell: &str, mark: Mark) -> Option<f64> {
    let quick = cell
        .parse::<f64>()
        .ok()
        .filter(|_| mark == Mark::Point || !cell.contains('.'));
    quick
        .or_else(|| plain(cell, mark)?.parse().ok())
        .filter(|value: &f64| value.is_finite())
}

/// The cell's number, or the infinity that it spells. A number that overflows is neither.
pub fn extended(cell: &str, mark: Mark) -> Option<f64> {
    const SPELLINGS: [&str; 4] = ["inf", "infinity", "∞", "1.#INF"];
    number(cell, mark).or_else(|| {
        let negated = cell.strip_prefix(|c| c == '-' || MINUS_SIGNS.contains(&c));
        let word = negated.or(cell.strip_prefix('+')).unwrap_or(cell);
        let sign = if negated.is_some() { -1.0 } else { 1.0 };
        SPELLINGS
            .iter()
            .any(|spelling| word.eq_ignore_ascii_case(spelling))
            .then_some(sign * f64::INFINITY)
    })
}

/// The cell as Rust writes a number. Groups must have three digits.
fn plain(cell: &str, mark: Mark) -> Option<String> {
    let (decimal, grouping) = mark.signs();
    let cell = cell.replace(MINUS_SIGNS, "-").replace(['D', 'd'], "e");
    let (whole, rest) = cell.split_at(cell.find([decimal, 'e', 'E']).unwrap_or(cell.len()));
    let digits = whole.trim_start_matches(['-', '+']);
    let groups: Vec<&str> = digits
        .split([grouping, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'])
        .collect();
    let well_grouped = groups.len() == 1
        || (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
    (well_grouped && !rest.contains(grouping)).then(|| {
        [
            &whole[..whole.len() - digits.len()],
            &groups.concat(),
            &rest.replace(decimal, "."),
        ]
        .concat()
    })
}

pub fn is_finite(cell: &str) -> bool {
    number(cell, Mark::Point)
        .or_else(|| number(cell, Mark::Comma))
        .is_some()
}

pub fn is_number(cell: &str) -> bool {
    extended(cell, Mark::Point)
        .or_else(|| number(cell, Mark::Comma))
        .is_some()
}

/// Whether a cell is what a program writes for a value that it lacks, as `NaN`, `<NA>` or `n.a.`.
pub fn is_missing(cell: &str) -> bool {
    const MARKS: [&str; 10] = [
        "nan", "nan(ind", "inf", "infinity", "na", "n/a", "n.a", "null", "none", "missing",
    ];
    let letters = cell.trim_matches(|c: char| !c.is_alphanumeric() && c != '_');
    MARKS.iter().any(|mark| letters.eq_ignore_ascii_case(mark))
}

/// Whether a cell is a word, rather than a number, a number with a slip in it, or a mark for a
/// missing one.
pub fn is_word(cell: &str) -> bool {
    let bare = bare(cell);
    let is_slip = looks_like_data(cell) && bare.chars().filter(|c| c.is_alphabetic()).count() <= 1;
    !(is_slip
        || is_spreadsheet_error(bare)
        || is_number(cell)
        || ["", "?"].contains(&bare)
        || is_missing(cell))
}

/// Whether a cell can only be a name: a word with a letter, that neither begins as a number does
/// nor is used for a value.
pub fn is_plain_word(cell: &str) -> bool {
    /// Words that head some columns, and stand for a value in others.
    const VALUES: [&str; 26] = [
        "true",
        "false",
        "yes",
        "no",
        "nil",
        "nat",
        "nd",
        "n/d",
        "n.d",
        "nv",
        "k.a",
        "s/o",
        "tbd",
        "unknown",
        "undefined",
        "undef",
        "indeterminate",
        "empty",
        "blank",
        "void",
        "invalid",
        "err",
        "error",
        "nothing",
        "not available",
        "no data",
    ];
    let letters = cell.trim_matches(|c: char| !c.is_alphanumeric());
    is_word(cell)
        && letters.contains(char::is_alphabetic)
        && !letters.starts_with(char::is_numeric)
        && cell != "\\N"
        && !VALUES.iter().any(|word| letters.eq_ignore_ascii_case(word))
}

/// Whether a cell has a number in it, as `EUR 5` and `O.5` do. A digit that follows a letter, as in
/// `x1` or `x[1]`, is part of a name.
pub fn holds_number(cell: &str) -> bool {
    cell.chars()
        .zip(cell.chars().skip(1))
        .any(|(before, c)| c.is_numeric() && !before.is_alphanumeric() && !"_[^".contains(before))
}

fn bare(cell: &str) -> &str {
    cell.trim_start_matches(|c| PREFIXES.contains(c) || MINUS_SIGNS.contains(&c))
}

/// Whether a cell begins as a number does, like `1.5kg`.
pub fn looks_like_data(cell: &str) -> bool {
    bare(cell).starts_with(char::is_numeric)
}

/// Whether a cell is only hashes: what a spreadsheet shows in a column that is too narrow.
pub fn is_hashes(cell: &str) -> bool {
    cell.len() > 2 && cell.bytes().all(|byte| byte == b'#')
}

/// Whether a cell is an error such as `#SPILL!`, `#WERT!` or `#N/A`, in any language.
pub fn is_spreadsheet_error(cell: &str) -> bool {
    const UNMARKED: [&str; 9] = [
        "N/A",
        "NV",
        "N/D",
        "N/B",
        "Н/Д",
        "NUM",
        "REF",
        "VALUE",
        "GETTING_DATA",
    ];
    let Some(name) = cell.strip_prefix('#') else {
        return false;
    };
    let is_shouted = name.ends_with(['!', '?'])
        && name.contains(char::is_uppercase)
        && !name.contains(char::is_lowercase);
    is_shouted
        || UNMARKED.contains(&name)
        || name.starts_with(char::is_alphabetic) && is_missing(name)
        || is_hashes(cell)
}
