//! Pictures in and out.

use crate::{Folder, assert_has};
use hilbert_vi::ndarray::{Array2, array};
use hilbert_vi::report::{Picture, Shades};
use png::{BitDepth, ColorType};
use serde_json::{Value, json};
use std::io::Cursor;
use tiff::encoder::{TiffEncoder, colortype};

/// Pillow wrote these from the 16×24 levels 6i + 5j: as grey, as red and green, and with an alpha channel.
const JPEG: &[u8] = include_bytes!("../data/pictures/ramp.jpg");
const PROGRESSIVE: &[u8] = include_bytes!("../data/pictures/ramp-yellow-progressive.jpg");
const TIFF: &[u8] = include_bytes!("../data/pictures/ramp-alpha.tif");

/// The weights of `rgb2gray`.
const WEIGHTS: [f64; 3] = [
    0.298_936_021_293_775,
    0.587_043_074_451_121,
    0.114_020_904_255_103,
];

/// A PNG with two rows and two columns.
fn png(colour: ColorType, depth: BitDepth, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 2);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(samples)
        .unwrap();
    bytes
}

/// A TIFF with two rows and two columns on each page.
fn tiff(pages: &[[u16; 4]]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
    for page in pages {
        encoder
            .write_image::<colortype::Gray16>(2, 2, page)
            .unwrap();
    }
    bytes.into_inner()
}

/// The rows of a file whose name tells nothing, if it is read; and the notes or the error.
fn loaded(bytes: &[u8]) -> (Option<Vec<Vec<f64>>>, String) {
    let folder = Folder::new();
    folder.write("a.dat", bytes);
    let output = folder
        .command(&["eval", "load(\"a.dat\")", "--json"])
        .output()
        .unwrap();
    assert!(matches!(output.status.code(), Some(0 | 2)), "{output:?}");
    let answer = serde_json::from_slice::<Value>(&output.stdout)
        .ok()
        .filter(|_| output.status.success());
    let rows = answer.map(|answer| serde_json::from_value(answer["value"].clone()).unwrap());
    (rows, String::from_utf8(output.stderr).unwrap())
}

#[track_caller]
fn assert_read(bytes: &[u8], expected: &Array2<f64>, tolerance: f64, notes: &[&str]) {
    let (rows, said) = loaded(bytes);
    let rows = rows.expect(&said);
    assert_eq!((rows.len(), rows[0].len()), expected.dim());
    for ((i, j), value) in expected.indexed_iter() {
        assert!((rows[i][j] - value).abs() <= tolerance, "{rows:?}");
    }
    assert_eq!(said.lines().count(), notes.len(), "{said}");
    assert_has(&said, notes);
}

fn levels(bytes: &[u8]) -> Vec<u8> {
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let mut levels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut levels).unwrap();
    levels
}

impl Folder {
    fn levels(&self, name: &str) -> Vec<u8> {
        levels(&std::fs::read(self.0.path().join(name)).unwrap())
    }
}

#[test]
fn each_format_gives_its_grey_values() {
    use {BitDepth::*, ColorType::*};
    let eight = array![[0.0, 0.2], [0.4, 1.0]];
    assert_read(&png(Grayscale, Eight, &[0, 51, 102, 255]), &eight, 0.0, &[]);
    assert_read(
        &png(GrayscaleAlpha, Eight, &[0, 9, 51, 9, 102, 9, 255, 9]),
        &eight,
        0.0,
        &["alpha"],
    );
    assert_read(
        &png(Rgb, Eight, &[[0; 3], [51; 3], [102; 3], [255; 3]].concat()),
        &eight,
        0.0,
        &[],
    );
    assert_read(
        &png(Grayscale, One, &[0x80, 0x40]),
        &Array2::eye(2),
        0.0,
        &[],
    );
    let colours = png(
        Rgba,
        Eight,
        &[[255, 0, 0, 9], [0, 255, 0, 9], [0, 0, 255, 9], [255; 4]].concat(),
    );
    let [red, green, blue] = WEIGHTS;
    assert_read(
        &colours,
        &array![[red, green], [blue, 1.0]],
        2e-15,
        &["a.dat: its colours", "alpha"],
    );

    let words = [0, 1, 258, u16::MAX];
    let sixteen = array![[0.0, 1.0], [258.0, 65535.0]] / 65535.0;
    assert_read(
        &png(Grayscale, Sixteen, &words.map(u16::to_be_bytes).concat()),
        &sixteen,
        0.0,
        &[],
    );
    assert_read(&tiff(&[words]), &sixteen, 0.0, &[]);
    assert_read(&tiff(&[words, [7; 4]]), &sixteen, 0.0, &["only the first"]);

    let ramp = Array2::from_shape_fn((16, 24), |(i, j)| (6 * i + 5 * j) as f64 / 255.0);
    assert_read(TIFF, &ramp, 0.0, &["alpha"]);
    // JPEG is lossy, here by under two levels.
    assert_read(JPEG, &ramp, 2.0 / 255.0, &[]);
    assert_read(
        PROGRESSIVE,
        &(ramp * (red + green)),
        2.0 / 255.0,
        &["colours"],
    );
}

#[test]
fn a_damaged_picture_is_an_error_that_names_the_file() {
    let whole = png(ColorType::Grayscale, BitDepth::Eight, &[0, 51, 102, 255]);
    let mut flipped = whole.clone();
    flipped[whole.len() - 22] ^= 1;
    let cuts = [&whole[..], JPEG, PROGRESSIVE, TIFF]
        .into_iter()
        .flat_map(|bytes| {
            [6, bytes.len() / 2, bytes.len() * 7 / 8, bytes.len() - 9]
                .map(|length| bytes[..length].to_vec())
        });
    let closed_early = [&JPEG[..JPEG.len() - 20], b"\xff\xd9"].concat();
    for bytes in cuts.chain([flipped, closed_early]) {
        let (rows, said) = loaded(&bytes);
        assert_eq!(rows, None);
        assert_has(&said, &["a.dat", "damaged or cut short"]);
    }
}

#[test]
fn a_huge_size_is_refused_from_the_header() {
    let mut png = Vec::new();
    drop(
        png::Encoder::new(&mut png, 60_000, 50_000)
            .write_header()
            .unwrap(),
    );
    let mut jpeg = JPEG.to_vec();
    let frame = jpeg
        .windows(2)
        .position(|marker| marker == b"\xff\xc0")
        .unwrap();
    jpeg[frame + 5..frame + 9].copy_from_slice(&[50_000, 60_000].map(u16::to_be_bytes).concat());
    // The width, the height, the bits, black as 0, and the place and length of the one strip.
    let tags = [
        (256_u16, 60_000_u32),
        (257, 50_000),
        (258, 8),
        (262, 1),
        (273, 8),
        (279, 1),
    ];
    let entries = tags.map(|(tag, value)| {
        [
            &tag.to_le_bytes()[..],
            b"\x04\0\x01\0\0\0",
            &value.to_le_bytes(),
        ]
        .concat()
    });
    let tiff = [b"II*\0\x08\0\0\0\x06\0", &entries.concat()[..], &[0; 4]].concat();
    for bytes in [png, jpeg, tiff] {
        assert_has(
            &loaded(&bytes).1,
            &["a.dat", "50000×60000 pixels are past the limit"],
        );
    }
}

#[test]
fn a_matrix_is_clipped_if_it_is_mostly_a_picture_and_else_scaled() {
    for (row, expected, note) in [
        ([0.0, 0.2, 1.0 + 1e-9], [0, 51, 255], ""),
        (
            [-0.1, 0.2, 1.1],
            [0, 51, 255],
            "it is clipped to [0, 1] in 2 of 3 pixels",
        ),
        ([-1.0, 0.0, 4.0], [0, 51, 255], "it is scaled from [-1, 4]"),
        ([-1e-200, 0.0, 4e-200], [0, 0, 0], ""),
        (
            [-4e-200, 0.0, 1e-200],
            [0, 204, 255],
            "it is scaled from [-4e-200, 1e-200]",
        ),
        (
            [-4e307, 0.0, 1.6e308],
            [0, 51, 255],
            "it is scaled from [-4e307, 1.6e308]",
        ),
        ([7.0; 3], [255; 3], "it is scaled from [0, 7]"),
        (
            [f64::NAN, 0.2, 1.0],
            [0, 51, 255],
            "NaN is black in 1 of 3 pixels",
        ),
    ] {
        let matrix = Array2::from(vec![row]);
        let picture = Picture::new(matrix.view(), Shades::of(matrix.view()));
        assert_eq!(levels(&picture.png().unwrap()), expected, "{row:?}");
        assert_eq!(picture.note().unwrap_or_default(), note);
    }
}

#[test]
fn a_solution_is_written_as_rows_and_read_back_exactly() {
    // The second could pass for a table with a header and an index.
    for (space, rows) in [
        (
            "R^(2, 3)",
            json!([[0.1, 1.0 / 3.0, -1e-300], [5.0, 1e20, 0.0]]),
        ),
        (
            "R^(3, 3)",
            json!([[0.0, 1.0, 2.0], [1.0, 5.0, 6.0], [2.0, 7.0, 8.0]]),
        ),
        ("R^(1, 2)", json!([[1.0, 5.0]])),
        ("R^(2, 1)", json!([[1.0], [5.0]])),
    ] {
        let folder = Folder::with(&format!(
            "space = '{space}'\n[[case]]\nname = 'a'\nstart = '{rows}'"
        ));
        assert_eq!(
            folder.json(&["solve", "p.toml", "--out", "."], 0)["solution"],
            rows
        );
        let read = folder.json(&["eval", "load(\"solution.csv\")", "--space", space], 0);
        assert_eq!(read["value"], rows);
    }
}

#[test]
fn a_picture_that_is_loaded_and_solved_for_comes_out_the_same() {
    let folder = Folder::with(
        "space = 'R^(size(a, 1), size(a, 2))'\nlet.a = 'load(\"a.tif\")'\nvi.operator = 'x - a'",
    );
    folder.write("a.tif", TIFF);
    folder.text(&["solve", "p.toml", "--out", "out/b.csv"], 0);
    let ramp: Vec<u8> = (0..16)
        .flat_map(|i| (0..24).map(move |j| 6 * i + 5 * j))
        .collect();
    assert_eq!(folder.levels("out/b.png"), ramp);
}

#[test]
fn a_comparison_draws_each_matrix_of_a_product_in_the_shades_of_the_solution() {
    let folder = Folder::with(
        "space = ['R^2', 'R^(1, 3)']\nsolution = 'z'\nseeds = 2\nstop.iterations = 1\n\
         let = { c = 1, z = 'join([1, 2], [[0, 10, 50]])' }\nmeasure.size = 'norm(x)/norm(z)'\n\
         sweep.c = [2, 0.4, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]\n\
         [[method]]\nlabel = 'a < b'\nlatex = '$a < b$'\nrecurrence = 'x_next = c * z'",
    );
    let output = folder
        .command(&["compare", "p.toml", "--out", "."])
        .output()
        .unwrap();
    assert_has(
        &String::from_utf8(output.stderr).unwrap(),
        &["scaled from [0, 50]", "the first 12"],
    );
    assert_eq!(folder.levels("case-1-sweep-1-solution-2.png"), [0, 51, 255]);
    assert_eq!(folder.levels("case-1-sweep-1-start-2.png"), [0, 0, 0]);
    assert_eq!(
        folder.levels("case-1-sweep-1-method-1-2.png"),
        [0, 102, 255]
    );
    assert_eq!(folder.levels("case-1-sweep-2-method-1-2.png"), [0, 20, 102]);
    assert_has(
        &folder.read("pictures.txt"),
        &["clipped to [0, 50] in 1 of 3 pixels"],
    );
    let figure = folder.read("case-1-sweep-2-pictures-2.svg");
    assert_eq!(figure.matches("<image").count(), 3);
    assert_has(&figure, &["c = 0.4, part 2", "a &lt; b", "size = 0.4"]);
    assert_has(
        &folder.read("case-1-sweep-2-pictures-2.tex"),
        &["{case-1-sweep-2-method-1-2.png}", "$a < b$"],
    );
    assert!(!folder.0.path().join("case-1-sweep-13-start-2.png").exists());

    let solved = folder.json(&["solve", "p.toml", "--method", "a < b", "--out", "."], 0);
    assert_eq!(solved["solution"], json!([[1.0, 2.0], [[0.0, 10.0, 50.0]]]));
    assert_eq!(folder.read("solution-1.csv"), "1e0\n2e0\n");
    assert_eq!(folder.read("solution-2.csv"), "0e0,1e1,5e1\n");
}
