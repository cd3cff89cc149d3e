//! No row or column of a table is left out in silence.

use crate::{Folder, assert_has};
use hilbert_vi::file::Reader;

/// The value of `expr` as it is printed, and the notes on it; or the error. `FILE` holds `content`.
pub fn evaluate(content: impl AsRef<[u8]>, expr: &str, space: &str) -> Result<[String; 2], String> {
    let folder = Folder::new();
    folder.write("f", content);
    let path = format!("\"{}\"", folder.0.path().join("f").display());
    match Reader::new().evaluate(&expr.replace("FILE", &path), space) {
        Ok(found) => Ok([
            found.value.to_string().replace('\n', ""),
            found.notes.join("\n"),
        ]),
        Err(error) => Err(error.to_string()),
    }
}

#[test]
fn what_is_left_out_is_named() {
    for (content, options, value, notes) in [
        ("b\n\u{200b}1.5\n2.5", "", "[1.5, 2.5]", &[][..]),
        ("\u{202a}-1.5\u{202c}\n\u{feff}2.5", "", "[-1.5, 2.5]", &[]),
        ("# Costs\nx[1]\n1.5\n2.5", "", "[1.5, 2.5]", &[]),
        ("cost (USD)\n1.5\n2.5", "", "[1.5, 2.5]", &[]),
        ("Column 1,Column 2\n1.5,2.5", "", "[1.5, 2.5]", &[]),
        ("inf,sup\n1.5,2.5", "", "[1.5, 2.5]", &["row 1"]),
        ("b\nwithheld\n2\n3", "", "[2, 3]", &["row 2 (`withheld`)"]),
        ("b\nwithheld\n2\n3", ", 'header'", "[2, 3]", &["row 2"]),
        ("b\n2\n3", ", 'no-header'", "[2, 3]", &["row 1"]),
        ("EUR 1\n2\n3", "", "[2, 3]", &["row 1", "\"header\""]),
        ("EUR 1\n2\n3", ", 'header'", "[2, 3]", &[]),
        ("O.5\n2\n3", "", "[2, 3]", &["row 1"]),
        ("***\n2\n3", "", "[2, 3]", &["row 1"]),
        ("TRUE\n2\n3", "", "[2, 3]", &["row 1"]),
        ("2\n#HIÁNYZIK\n3", "", "[2, 3]", &["row 2", "comment"]),
        ("2,3,#ERR", "", "[2, 3]", &["`#ERR`", "comment"]),
        ("#1.5\n2\n3", "", "[2, 3]", &["row 1", "comment"]),
        ("1,2\n#ERR,3", "", "[1, 2]", &["row 2", "comment"]),
        ("A,\nB,2\nC,3", ", 'index'", "[2, 3]", &["row 1 (`A`)"]),
        ("A,2\nTotal,2", ", 'index'", "[2, 2]", &["row 2 (`Total`)"]),
        ("x,2,3", "", "[2, 3]", &["first column (`x`", "\"index\""]),
        ("name,value\nA,2\nB,3", ", 'index'", "[2, 3]", &[]),
        ("a\nb\nc\nd\ne\n2\n3", "", "[2, 3]", &["2 more up to row 5"]),
    ] {
        let [found, said] = evaluate(content, &format!("load(FILE{options})"), "R^2").unwrap();
        assert_eq!(
            (found.as_str(), said.is_empty()),
            (value, notes.is_empty()),
            "{content}\n{said}"
        );
        assert_has(&said, notes);
    }
}

#[test]
fn a_missing_first_value_is_an_error() {
    for mark in [
        "",
        "NA",
        "NaN",
        "null",
        "-",
        "—",
        "?",
        ".",
        "#N/A",
        "#n/a",
        "#NA",
        "<NA>",
        "n.a.",
        "-nan(ind)",
        "１",
    ] {
        for (content, row) in [
            (format!("name,value\nA,{mark}\nB,2\nC,3"), "row 2"),
            (format!("name;x;y\nA;{mark};{mark}\nB;2;3"), "row 2"),
            (format!("b\n\"{mark}\"\n2\n3"), "row 2"),
            (format!("{mark},1.5\n2,3"), "row 1"),
        ] {
            assert_has(
                &evaluate(&content, "load(FILE)", "R^2").expect_err(&content),
                &[row],
            );
        }
    }
}

#[test]
fn the_length_of_a_vector_shows_labels_among_whole_numbers() {
    for (content, value, notes) in [
        ("0\n10\n25\n7", "[10, 25, 7]", &["as a header"][..]),
        ("0,1,2\n10,25,7", "[10, 25, 7]", &["as a header"]),
        ("n,b\n1,10\n2,25\n3,7", "[10, 25, 7]", &["as an index"]),
        (
            "0,10\n1,25\n2,7",
            "[0.1, 1.25, 2.7]",
            &["decimal commas", "as an index", "\"index\""],
        ),
        ("0\n10\n25", "[0, 10, 25]", &["may be a header"]),
    ] {
        let [found, said] = evaluate(content, "seq(0) + load(FILE)", "R^3").unwrap();
        assert_eq!(found, value);
        assert_has(&said, notes);
    }
}

/// What may take the place of a number. None of them is a plain word.
const DAMAGE: [&str; 30] = [
    "", "NA", "NaN", "nan", "null", "None", "-", "--", "?", ".", "*", "n/a", "n.a.", "<NA>", "NaT",
    "nil", "\\N", "#N/A", "#NA", "#DIV/0!", "#WERT!", "TRUE", "inf", "1e999", "1.2.3", "O.5",
    "5kg", "<0.1", "'7", "½",
];
/// A plain word alone above one column is its header, so these damage only other places.
const WORDS: [&str; 2] = ["withheld", "x"];

/// Neither 0 nor 1, with which an index may count, and with no three digits after a mark.
fn entry(random: &mut fastrand::Rng, is_whole: bool) -> f64 {
    let size = f64::from(random.i32(2..90)) + if is_whole { 0.0 } else { 0.25 };
    if random.bool() { size } else { -size }
}

#[test]
fn one_damaged_cell_never_loads_in_silence() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut silent_originals = 0;
    for _ in 0..2000 {
        let (rows, columns, is_whole) = (random.usize(1..5), random.usize(1..4), random.bool());
        let table: Vec<Vec<f64>> = (0..rows)
            .map(|_| (0..columns).map(|_| entry(&mut random, is_whole)).collect())
            .collect();
        let separator = [",", ", ", ";", "\t", "|", " "][random.usize(..6)];
        // One column with decimal commas is also a sound table of two.
        let mark = if separator == ";" && columns > 1 && random.bool() {
            ","
        } else {
            "."
        };
        let end = ["\n", "\r\n", "\r", "\n\n"][random.usize(..4)];
        let quote = if random.usize(..4) == 0 { "\"" } else { "" };
        let preamble = ["", "", "\u{feff}", "# costs\n", "Costs\n\n"][random.usize(..5)];
        let (has_header, has_index) = (random.bool(), random.usize(..3) == 0);
        let line = |label: &str, cells: Vec<String>| {
            let cells = has_index.then(|| label.to_owned()).into_iter().chain(cells);
            let cells: Vec<String> = cells.map(|cell| format!("{quote}{cell}{quote}")).collect();
            cells.join(separator) + end
        };
        let text = |damage: Option<(usize, usize, &str)>| {
            let mut text = preamble.to_owned();
            if has_header {
                text += &line("name", (1..=columns).map(|j| format!("x{j}")).collect());
            }
            for (i, row) in table.iter().enumerate() {
                let mut cells: Vec<String> = row
                    .iter()
                    .map(|value| value.to_string().replace('.', mark))
                    .collect();
                if let Some((_, j, damage)) = damage.filter(|place| place.0 == i) {
                    cells[j] = damage.into();
                }
                text += &line(["north", "south", "east", "west"][i], cells);
            }
            text
        };
        // The option keeps the note on the index from covering for a lost row.
        let expr = if has_index {
            "load(FILE, 'index')"
        } else {
            "load(FILE)"
        };
        let space = format!("R^{}", random.usize(1..5));

        let whole = text(None);
        let [found, notes] = evaluate(&whole, expr, &space).expect(&whole);
        let numbers = found
            .split(['[', ']', ',', ' '])
            .filter(|word| !word.is_empty());
        let numbers: Vec<f64> = numbers.map(|word| word.parse().unwrap()).collect();
        assert!(
            numbers == table.concat() || !notes.is_empty(),
            "{whole}\n{found}"
        );
        silent_originals += usize::from(notes.is_empty());

        let (i, j) = (
            random.usize(..rows) * random.usize(..2),
            random.usize(..columns),
        );
        let may_be_word = i > 0 || has_header || columns > 1;
        let damage = match may_be_word && random.usize(..5) == 0 {
            true => WORDS[random.usize(..WORDS.len())],
            false => DAMAGE[random.usize(..DAMAGE.len())],
        };
        // Emptying the only cell of a row or a column leaves a sound, smaller table.
        if damage.is_empty() && (columns == 1 && !has_index || rows == 1 && !has_header) {
            continue;
        }
        let damaged = text(Some((i, j, damage)));
        if let Ok([found, notes]) = evaluate(&damaged, expr, &space) {
            assert!(!notes.is_empty(), "{damaged:?} is {found} in {space}");
        }
    }
    assert!(
        silent_originals > 1200,
        "only {silent_originals} sound tables have no note"
    );
}
