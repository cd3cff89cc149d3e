//! The binary formats of MATLAB and SciPy, and infinite bounds in every format.

use crate::assert_has;
use crate::data::npy;
use crate::doubts::{element, matlab_matrix};
use crate::tables::evaluate;
use std::io::Write;

#[track_caller]
fn value(content: &[u8], expr: &str) -> String {
    let [value, notes] = evaluate(content, expr, "R^2").unwrap();
    assert_eq!(notes, "");
    value
}

#[track_caller]
fn refusal(content: &[u8], expr: &str) -> String {
    evaluate(content, expr, "R^2").unwrap_err()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn doubles(entries: &[f64]) -> Vec<u8> {
    entries
        .iter()
        .flat_map(|entry| entry.to_le_bytes())
        .collect()
}

fn version_5(variable: Vec<u8>) -> Vec<u8> {
    [
        format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(),
        variable,
    ]
    .concat()
}

fn version_4(kind: u32, name: u8, rows: u32, entries: &[f64]) -> Vec<u8> {
    let header = words(&[kind, rows, entries.len() as u32 / rows, 0, 2]);
    [header, vec![name, 0], doubles(entries)].concat()
}

#[test]
fn mat_files_of_version_4() {
    let sparse = version_4(2, b'S', 3, &[1.0, 2.0, 2.0, 3.0, 1.0, 3.0, 7.0, 8.0, 0.0]);
    let both = [version_4(0, b'A', 2, &[1.0, 3.0, 2.0, 4.0]), sparse].concat();
    assert_eq!(value(&both, "load(FILE, 'A')"), "[[1, 2], [3, 4]]");
    assert_eq!(value(&both, "load(FILE, 'S')"), "[[0, 0, 7], [8, 0, 0]]");
    assert_has(&refusal(&both, "load(FILE)"), &["it holds A, S"]);
    assert_has(
        &refusal(&both[..both.len() - 1], "load(FILE, 'S')"),
        &["cut short"],
    );
    assert_has(
        &refusal(&version_4(1, b't', 1, &[72.0]), "load(FILE)"),
        &["not a real matrix"],
    );
    let header = [1030, 2, 1, 0, 2].map(u32::to_be_bytes).concat();
    let big_endian_shorts = [&header[..], b"b\0\x01\x00\xff\xfe"].concat();
    assert_eq!(value(&big_endian_shorts, "load(FILE)"), "[256, -2]");
}

#[test]
fn version_7_3_is_refused_by_name() {
    let header = format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file");
    assert_has(
        &refusal(header.as_bytes(), "load(FILE)"),
        &["version 7.3", "'-v7'"],
    );
    assert_has(&refusal(b"\x89HDF\r\n\x1a\n\0", "load(FILE)"), &["HDF5"]);
}

#[test]
fn a_stored_false_is_zero() {
    const LOGICAL_SPARSE: u32 = 0x205;
    // SciPy's bytes, MATLAB's bytes under the type of a double, and true doubles.
    for values in [
        element(2, &[1, 0, 1]),
        element(9, &[1, 0, 1]),
        element(9, &doubles(&[1.0, 0.0, 1.0])),
    ] {
        let parts = [
            element(6, &words(&[LOGICAL_SPARSE, 3])),
            element(5, &words(&[2, 2])),
            element(1, b"A"),
            element(5, &words(&[0, 1, 1])),
            element(5, &words(&[0, 2, 3])),
            values,
        ];
        assert_eq!(
            value(&version_5(element(14, &parts.concat())), "load(FILE)"),
            "[[1, 0], [0, 1]]"
        );
    }
}

/// An archive of SciPy. Each array has a name, a shape and small entries.
fn sparse_archive(layout: &str, arrays: &[(&str, &str, &[i8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mut add = |name: &str, content: Vec<u8>| {
        archive
            .start_file(
                format!("{name}.npy"),
                zip::write::SimpleFileOptions::default(),
            )
            .unwrap();
        archive.write_all(&content).unwrap();
    };
    add("format", npy("|S3", "False", "()", layout.bytes()));
    for (name, shape, entries) in arrays {
        add(
            name,
            npy(
                "|i1",
                "False",
                shape,
                entries.iter().map(|&entry| entry as u8),
            ),
        );
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn blocks_and_diagonals_of_scipy() {
    let blocks = |column| {
        sparse_archive(
            "bsr",
            &[
                ("shape", "(2,)", &[2, 4]),
                ("data", "(1, 2, 2)", &[1, 2, 3, 4]),
                ("indptr", "(2,)", &[0, 1]),
                ("indices", "(1,)", &[column]),
            ],
        )
    };
    assert_eq!(
        value(&blocks(1), "load(FILE)"),
        "[[0, 0, 1, 2], [0, 0, 3, 4]]"
    );
    assert!(evaluate(blocks(2), "load(FILE)", "R^2").is_err());
    let diagonals = sparse_archive(
        "dia",
        &[
            ("shape", "(2,)", &[2, 3]),
            ("data", "(2, 3)", &[1, 2, 3, 4, 5, 6]),
            ("offsets", "(2,)", &[-1, 1]),
        ],
    );
    assert_eq!(value(&diagonals, "load(FILE)"), "[[0, 5, 0], [1, 0, 6]]");
}

#[test]
fn only_a_bound_may_be_infinite() {
    let entries = [f64::NEG_INFINITY, 2.0];
    let texts = [
        "-inf\n2",
        "lower\n-Inf\n2",
        "−∞;2,0",
        "-Infinity 2",
        "name,lower\na,-inf\nb,2",
        "%%MatrixMarket matrix array real general\n2 1\n-inf\n2",
        "%%MatrixMarket matrix coordinate real general\n2 1 2\n1 1 -Inf\n2 1 2",
        "# name: l\n# type: matrix\n# rows: 2\n# columns: 1\n -Inf\n 2",
    ];
    let binary = [
        npy("<f8", "False", "(2,)", doubles(&entries).into_iter()),
        npy("<f2", "False", "(2,)", [0, 0xfc, 0, 0x40].into_iter()),
        version_5(matlab_matrix("l", 2, &entries)),
        version_4(0, b'l', 2, &entries),
    ];
    for content in texts.map(Vec::from).into_iter().chain(binary) {
        for (expr, nearest) in [
            ("project(box(load(FILE), inf), [-9, -9])", "[-9, 2]"),
            ("project(box(-inf, -load(FILE)), [9, 9])", "[9, -2]"),
        ] {
            assert_eq!(evaluate(&content, expr, "R^2").unwrap()[0], nearest);
        }
        for expr in [
            "load(FILE)",
            "load(FILE) * [1]",
            "ball(load(FILE), 1)",
            "l1(load(FILE))",
        ] {
            assert_has(
                &refusal(&content, expr),
                &["row ", "not a finite number", "bound"],
            );
        }
    }
    assert_eq!(
        value(b"Inf", "project(box(0, load(FILE)), [-1, 9])"),
        "[0, 9]"
    );
    for content in ["NaN\n2", "1e999\n2"] {
        assert_has(
            &refusal(content.as_bytes(), "box(0, load(FILE))"),
            &["row 1"],
        );
    }
}
