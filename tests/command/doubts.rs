//! Input with two readings, or from another language: it gets a note or a hint.

use crate::{Folder, assert_has};
use std::io::Write;

/// What `hvi eval` prints for the file `f`, and its notes.
fn load(content: impl AsRef<[u8]>, options: &str, space: &str) -> [String; 2] {
    let folder = Folder::new();
    folder.write("f", content);
    let arguments = ["eval", &format!("load('f'{options})"), "--space", space];
    let output = folder.command(&arguments).output().unwrap();
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap().replace('\n', ""))
}

#[test]
fn a_doubtful_table_is_read_with_a_note_and_a_plain_one_without() {
    const SQUARE: &str = "[[1.5, 2.5], [3.5, 4.5]]";
    for (content, value, note) in [
        (
            "0,1\n1,1\n-1,2\n",
            "[[0, 1], [1, 1], [-1, 2]]",
            "\"header\"",
        ),
        ("0\n1.5\n2.5\n", "[1.5, 2.5]", "\"no-header\""),
        ("1,000\n2,500\n750\n", "[1, 2.5, 750]", "\"decimal-point\""),
        ("-0,1\n2,3\n", "[-0.1, 2.3]", "\"decimal-point\""),
        ("firm,2021,2022\nA,1.5,2.5\nB,3.5,4.5\n", SQUARE, "`2021`"),
        ("node,0,1\n0,1.5,2.5\n1,3.5,4.5\n", SQUARE, "\"no-index\""),
        (" 0 1\n0 1.5 2.5\n1 3.5 4.5\n", SQUARE, "\"no-index\""),
        (
            "\"\",\"1\",\"2\"\n\"1\",1.5,2.5\n\"2\",3.5,4.5\n",
            SQUARE,
            "\"no-index\"",
        ),
        (
            "\"x\"\n\"1\" 1.5\n\"2\" 2.5\n",
            "[1.5, 2.5]",
            "\"no-index\"",
        ),
        ("1.5\n#SPILL!\n3.5\n", "", "row 2"),
        ("1.5\n#####\n3.5\n", "", "row 2"),
        (
            "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1e308\n1 1 1e308\n",
            "",
            "finite",
        ),
        ("1.5 2.5 # north\n3.5 4.5 # south\n", SQUARE, ""),
        ("b\n‑1.5\n2.5\n", "[-1.5, 2.5]", ""),
        ("\"1,5\", \"2,5\"\n", "[1.5, 2.5]", ""),
        ("Report\n\"\"\nb\n1.5\n2.5\n", "[1.5, 2.5]", "row 1"),
        (
            "%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 5\n",
            "[[5, 0], [0, 0]]",
            "",
        ),
        (
            "%%MatrixMarket matrix coordinate unsigned-integer general\n2 2 1\n1 2 2\n",
            "[[0, 2], [0, 0]]",
            "",
        ),
        (
            "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 2\n1 1 0\n2 1 -1.5\n",
            "[[0, 1.5], [-1.5, 0]]",
            "",
        ),
        (
            "# name: A\n# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n2 1 4\n",
            "[[0, 0], [4, 0]]",
            "",
        ),
    ] {
        let [found, notes] = load(content, "", "R^2");
        assert_eq!(
            (found.as_str(), notes.is_empty()),
            (value, note.is_empty()),
            "{content}{notes}"
        );
        assert_has(&notes, &[note]);
    }
    for first in ["<0.01", "1.5kg"] {
        assert_has(
            &load(format!("{first}\n2.5\n3.5\n"), "", "R^2")[1],
            &[first],
        );
    }
    assert_eq!(
        load("1,000\n2,500\n750\n", ", 'decimal-point'", "R^3"),
        ["[1000, 2500, 750]", ""]
    );
}

/// A data element of a MAT-file of level 5.
pub fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    const COMPRESSED: u32 = 15;
    let unit = if kind == COMPRESSED { 1 } else { 8 };
    let padding = vec![0; data.len().next_multiple_of(unit) - data.len()];
    [
        &kind.to_le_bytes(),
        &(data.len() as u32).to_le_bytes(),
        data,
        &padding,
    ]
    .concat()
}

pub fn matlab_matrix(name: &str, rows: u32, entries: &[f64]) -> Vec<u8> {
    let words = |pair: [u32; 2]| pair.map(u32::to_le_bytes).concat();
    let entries: Vec<_> = entries.iter().map(|entry| entry.to_le_bytes()).collect();
    let (class_of_doubles, shape) = (words([6, 0]), words([rows, entries.len() as u32 / rows]));
    let parts = [
        element(6, &class_of_doubles),
        element(5, &shape),
        element(1, name.as_bytes()),
        element(9, &entries.concat()),
    ];
    element(14, &parts.concat())
}

#[test]
fn a_variable_is_picked_from_a_mat_or_an_npz() {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packer
        .write_all(&matlab_matrix("b", 2, &[5.0, 6.0]))
        .unwrap();
    let header = format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes();
    let mat = [
        header,
        matlab_matrix("A", 2, &[1.0, 3.0, 2.0, 4.0]),
        element(15, &packer.finish().unwrap()),
    ]
    .concat();

    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, shape, entries) in [
        ("A.npy", "(2, 2)", &[1, 2, 3, 4][..]),
        ("b.npy", "(2,)", &[5, 6]),
    ] {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive
            .write_all(&crate::data::npy(
                "|u1",
                "False",
                shape,
                entries.iter().copied(),
            ))
            .unwrap();
    }
    for content in [mat, archive.finish().unwrap().into_inner()] {
        assert_eq!(load(&content, ", 'A'", "R^2"), ["[[1, 2], [3, 4]]", ""]);
        assert_eq!(load(&content, ", 'b'", "R^2"), ["[5, 6]", ""]);
        assert_has(&load(&content, "", "R^2")[1], &["it holds A, b"]);
        assert_has(
            &load(&content[..content.len() - 24], ", 'b'", "R^2")[1],
            &["error"],
        );
    }
    let booleans = crate::data::npy("|b1", "False", "(3,)", [0, 1, 255].into_iter());
    assert_eq!(load(booleans, "", "R^3")[0], "[0, 1, 1]");
}

#[test]
fn what_matlab_and_numpy_users_type() {
    let folder = Folder::new();
    for (expr, hint) in [
        ("rand(3)", "uniform(0, 1)"),
        ("pinv([[1]])", "A \\ b"),
        ("<x, y>", "dot(x, y)"),
        ("@(t) t", "fun(sin(t))"),
        ("x1", "x[1]"),
    ] {
        assert_has(&folder.text(&["eval", expr], 2), &[hint]);
    }
    assert_has(
        &folder.evaluate("R^1", "sum([1 -2 -3])", -4.0, 0.0),
        &["[1, -2]"],
    );
    assert_eq!(folder.evaluate("R^1", "sum([1 - 2 - 3])", -4.0, 0.0), "");
    assert_has(
        &folder.evaluate("L2", "norm(unit(1))", 1.0, 0.0),
        &["L2[0, 1]"],
    );
    assert_eq!(
        folder.evaluate("L^2([0,4])", "norm(fun(1))", 2.0, 1e-15),
        ""
    );
    for (entry, hint) in [
        ("vi.set = '[-2, 5]'", "box(a, b)"),
        ("method = [{ name = 'tseng', lambda = 1 }]", "`step`"),
    ] {
        assert_has(
            &Folder::with(&format!("space = 'R^2'\n{entry}")).text(&["solve", "p.toml"], 2),
            &[hint],
        );
    }
    folder.write("p.toml", b"title = '\xc7\xe0\xe4'\nspace = 'R^2'");
    let notes = folder
        .command(&["solve", "p.toml", "--max-iterations", "1e6"])
        .output()
        .unwrap();
    assert!(notes.status.success());
    assert_has(&String::from_utf8(notes.stderr).unwrap(), &["not UTF-8"]);
}

fn start(seed: i64, expr: &str) -> String {
    let file = format!(
        "space = 'R^2'\nseed = {seed}\nlet.u = 'uniform(-1, 1)'\n[[case]]\nstart = \"{expr}\""
    );
    let arguments = ["solve", "p.toml", "--method", "tseng"];
    Folder::with(&file).json(&arguments, 0)["solution"].to_string()
}

#[test]
fn stored_seeds_draw_what_they_always_have() {
    assert_eq!(
        start(0, "uniform(0, 1)"),
        "[0.3604151327501484,0.36614634054762274]"
    );
    assert_eq!(start(7, "u"), "[0.2354288644697311,0.8818513387858788]");
    assert_eq!(
        start(-3, "uniform(0, 1) - uniform(0, 1)"),
        "[-0.2586785865833596,0.29850370585436925]"
    );
    assert_ne!(start(0, "uniform(0, 1) -\\tuniform(0, 1)"), "[0.0,0.0]");
}
