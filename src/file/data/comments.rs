//! Comments in a text table, which a spreadsheet's errors resemble.

use super::cell::{is_hashes, is_number, is_spreadsheet_error};
use super::omitted::named;

const BETWEEN_CELLS: [char; 6] = [',', ';', '|', ' ', '\t', '"'];

fn opens_with_error(text: &str) -> bool {
    text.split(BETWEEN_CELLS)
        .next()
        .is_some_and(is_spreadsheet_error)
}

pub fn has_number(line: &str) -> bool {
    line.split(BETWEEN_CELLS).any(is_number)
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    // As in `### results`.
    let is_headline = line.split_once(' ').is_some_and(|(hashes, rest)| {
        is_hashes(hashes)
            && rest
                .split_whitespace()
                .any(|word| !is_number(word) && !is_spreadsheet_error(word))
    });
    line.starts_with('%')
        || line.starts_with("//")
        || line.starts_with('#') && (is_headline || !opens_with_error(line))
}

/// Whether a comment is a row of numbers but for its first cell, as `#1.5,2` and `#ERR,2` are, or
/// is one word in capitals, as a spreadsheet's error is in any language.
fn resembles_row(comment: &str) -> bool {
    let text = comment.trim().trim_start_matches(['#', '%', '/']);
    let mut cells = text.split(BETWEEN_CELLS);
    let first = cells.next().unwrap_or_default();
    let mut others = cells.filter(|cell| !cell.is_empty()).peekable();
    let is_parted = text[first.len()..].starts_with([',', ';', '|', '\t']);
    let is_capitals = first.contains(char::is_uppercase) && !first.contains(char::is_lowercase);
    (is_number(first) || is_capitals || is_parted && others.peek().is_some())
        && others.all(is_number)
}

/// A line of numbers without the comment that follows them.
fn uncommented(line: &str) -> &str {
    let opens_comment = |&(at, mark): &(usize, &str)| {
        let (before, rest) = line.split_at(at);
        let is_remark = if mark == "#" {
            !opens_with_error(rest) && !before.ends_with('#')
        } else {
            before.ends_with([' ', '\t']) && rest[1..].trim_start().starts_with(char::is_alphabetic)
        };
        let last_cell = before
            .trim_end_matches(BETWEEN_CELLS)
            .rsplit(BETWEEN_CELLS)
            .next();
        // `1.#INF` is how old C libraries print what is no number.
        is_remark
            && !before.ends_with('.')
            && last_cell.is_some_and(is_number)
            && before.matches('"').count() % 2 == 0
    };
    line.match_indices(['#', '%'])
        .find(opens_comment)
        .map_or(line, |(at, _)| line[..at].trim_end())
}

/// The lines of `text`, with comments left empty. A line of hashes is a ruler beside a comment,
/// and a lost number among numbers; anywhere else it gets a note.
pub fn lines<'a>(text: &'a str, notes: &mut Vec<String>) -> Vec<&'a str> {
    let all: Vec<&str> = text.lines().collect();
    let is_data = |line: &&str| !is_comment(line) && has_number(line);
    let data =
        all.iter().position(is_data).unwrap_or(0)..all.iter().rposition(is_data).unwrap_or(0);
    let mut kept = Vec::with_capacity(all.len());
    let mut doubtful = Vec::new();
    for (i, &line) in all.iter().enumerate() {
        let beside_comment = || {
            [i.wrapping_sub(1), i + 1]
                .iter()
                .any(|&j| all.get(j).is_some_and(|line| is_comment(line)))
        };
        kept.push(match is_hashes(line.trim()) {
            true if beside_comment() => "",
            true if data.contains(&i) => line,
            true => {
                notes.push(format!("row {} is taken for a comment; a spreadsheet also writes hashes for a number that is too wide", i + 1));
                ""
            }
            false => {
                let data = if is_comment(line) { "" } else { uncommented(line) };
                let comment = line[data.len()..].trim();
                doubtful.extend(resembles_row(comment).then_some((i + 1, comment)));
                data
            }
        });
    }
    if !doubtful.is_empty() {
        notes.push(format!(
            "{} left out as a comment, but may be data; a space after the mark confirms a comment",
            named(&doubtful)
        ));
    }
    kept
}
