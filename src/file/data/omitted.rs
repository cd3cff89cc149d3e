//! How a note names the rows that are left out of a table.

/// The rows whose text a note quotes. The others are given by their numbers alone.
const QUOTED_ROWS: usize = 3;

/// The subject and the verb of a note on these rows, each with its number and its text.
pub fn named(rows: &[(usize, impl AsRef<str>)]) -> String {
    let (quoted, others) = rows.split_at(rows.len().min(QUOTED_ROWS));
    let quoted: Vec<String> = quoted
        .iter()
        .map(|(line, text)| format!("row {line} (`{:.40}`)", text.as_ref().replace('\n', " ")))
        .collect();
    let quoted = quoted.join(", ");
    match others.last() {
        Some((last, _)) => format!("{quoted} and {} more up to row {last} are", others.len()),
        None if rows.len() > 1 => format!("{quoted} are"),
        None => format!("{quoted} is"),
    }
}
