//! `results.mat`: the runs in MATLAB's format of version 5, which SciPy and Octave read too.
//!
//! A variable begins with its length. So the runs wait in a file of their own until all are made.

use super::Result;
use super::folder::{Staging, Stream};
use hilbert_vi::Outcome;
use hilbert_vi::report::{Report, Setting, Trial};
use hilbert_vi::run::Record;
use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Seek, Write};

const NAME: &str = "results.mat";

/// The types of element.
const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const UTF16: u32 = 17;
/// The classes of variable.
const STRUCT: u32 = 2;
const CHAR: u32 = 4;
const NUMERIC: u32 = 6;

/// The bytes of the header's text, and of the room for a field's name with its closing 0.
const HEADER_TEXT: usize = 116;
const FIELD_BYTES: usize = 64;
/// A name keeps this many characters, which leaves room for a prefix and a number.
const NAME_LENGTH: usize = 48;
/// MATLAB reads variables of under 2 GiB. Further runs go to `runs_2` and so on.
const VARIABLE_BYTES: usize = 2_000_000_000;
/// The runs are copied in pieces of this many bytes.
const PIECE: usize = 1 << 16;

/// The fields of a run. `case` is a keyword of MATLAB.
const FIELDS: [&str; 13] = [
    "label",
    "case_name",
    "sweep",
    "seed",
    "status",
    "iterations",
    "evaluations",
    "seconds",
    "step",
    "residual",
    "distance",
    "measures",
    "history",
];
const TOTALS: std::ops::Range<usize> = 5..11;
const HISTORY_FIELDS: [&str; 6] = [
    "iteration",
    "evaluations",
    "seconds",
    "step",
    "residual",
    "distance",
];

/// Each name as an identifier of ASCII. One that is taken, in any case of its letters, gets a number.
pub fn identifiers<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::new();
    let identifier = |name: &str| {
        let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        let mut stem: String = name.chars().take(NAME_LENGTH).map(plain).collect();
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert(0, 'x');
        }
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut choices = std::iter::once(stem.clone()).chain(numbered);
        let free = choices.find(|choice| taken.insert(choice.to_lowercase()));
        free.unwrap_or_default()
    };
    names.into_iter().map(identifier).collect()
}

fn words(words: [u32; 2]) -> Vec<u8> {
    words.map(u32::to_le_bytes).concat()
}

/// A type, a length and the data, filled up to a multiple of eight bytes.
fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&words([kind, data.len() as u32]), data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

/// An array, of which `to_come` further bytes are written apart. That of a field has no name.
fn array(name: &str, class: u32, shape: [usize; 2], data: &[u8], to_come: usize) -> Vec<u8> {
    let preamble = [
        element(UINT32, &words([class, 0])),
        element(INT32, &words(shape.map(|length| length as u32))),
        element(INT8, name.as_bytes()),
    ]
    .concat();
    let length = preamble.len() + data.len() + to_come;
    [&words([MATRIX, length as u32]), &preamble, data].concat()
}

/// A column of numbers. A missing one is NaN.
fn column(name: &str, values: impl IntoIterator<Item = Option<f64>>) -> Vec<u8> {
    let values = values.into_iter().map(|value| value.unwrap_or(f64::NAN));
    let data: Vec<u8> = values.flat_map(f64::to_le_bytes).collect();
    let shape = [data.len() / size_of::<f64>(), 1];
    array(name, NUMERIC, shape, &element(DOUBLE, &data), 0)
}

fn number(value: Option<f64>) -> Vec<u8> {
    column("", [value])
}

/// Readers disagree on the length of a character that takes two units of UTF-16, so it is replaced.
fn text(text: &str) -> Vec<u8> {
    let unit = |c: char| u16::try_from(c).unwrap_or(char::REPLACEMENT_CHARACTER as u16);
    let data: Vec<u8> = text.chars().flat_map(|c| unit(c).to_le_bytes()).collect();
    let shape = [usize::from(!text.is_empty()), text.chars().count()];
    array("", CHAR, shape, &element(UTF16, &data), 0)
}

/// What comes before the values of a struct.
fn field_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<u8> {
    let padded = |name: String| {
        let mut bytes = name.into_bytes();
        bytes.resize(FIELD_BYTES, 0);
        bytes
    };
    let names: Vec<u8> = identifiers(names).into_iter().flat_map(padded).collect();
    // The room for a name is in the short form, where the type and the length share a word.
    let room = words([(size_of::<u32>() as u32) << 16 | INT32, FIELD_BYTES as u32]);
    [room, element(INT8, &names)].concat()
}

fn record<'a>(fields: impl IntoIterator<Item = (&'a str, Vec<u8>)>) -> Vec<u8> {
    let (names, values): (Vec<&str>, Vec<Vec<u8>>) = fields.into_iter().unzip();
    let data = [field_names(names), values.concat()].concat();
    array("", STRUCT, [1, 1], &data, 0)
}

/// The values of the fields `TOTALS`.
fn totals<V>(outcome: Option<&Outcome<V>>) -> [Option<f64>; 6] {
    outcome.map_or([None; 6], |outcome| {
        [
            Some(outcome.counts.iterations as f64),
            Some(outcome.counts.evaluations as f64),
            Some(outcome.seconds),
            outcome.step,
            outcome.residual,
            outcome.distance,
        ]
    })
}

fn history<V>(outcome: Option<&Outcome<V>>, measures: &[String]) -> Vec<u8> {
    let records = outcome.map_or(&[][..], |outcome| &outcome.history);
    let values = |record: &Record| {
        [
            Some(record.iteration as f64),
            Some(record.evaluations as f64),
            Some(record.seconds),
            Some(record.step),
            record.residual,
            record.distance,
        ]
    };
    let own = HISTORY_FIELDS.iter().enumerate().map(|(place, &name)| {
        let values = records.iter().map(|record| values(record)[place]);
        (name, column("", values))
    });
    let measured = measures.iter().map(|name| {
        let mut all = outcome.iter().flat_map(|outcome| &outcome.measures);
        let measured = all.find(|measured| measured.name == *name);
        let values = (0..records.len()).map(|index| *measured?.history.get(index)?);
        (name.as_str(), column("", values))
    });
    record(own.chain(measured))
}

/// The values of a run's `FIELDS`.
fn run<V>(trial: &Trial<V>, setting: &Setting, measures: &[String]) -> Vec<u8> {
    let outcome = trial.result.as_ref().ok();
    let swept = setting.values().map(|(name, written)| {
        let value = written.parse().ok();
        (name, value.map_or_else(|| text(written), |_| number(value)))
    });
    let measured = measures.iter().map(|name| {
        let value = outcome.and_then(|outcome| outcome.measure(name));
        (name.as_str(), number(value))
    });
    [
        text(&trial.label),
        text(&trial.case),
        record(swept),
        number(Some(setting.seed().cast_signed() as f64)),
        text(&outcome.map_or("error".into(), |outcome| outcome.status.to_string())),
        totals(outcome).map(number).concat(),
        record(measured),
        history(outcome, measures),
    ]
    .concat()
}

/// The runs so far.
pub struct MatFile {
    waiting: File,
    measures: Vec<String>,
    /// The runs and the bytes of each variable.
    variables: Vec<(usize, usize)>,
}

impl MatFile {
    pub fn new(staging: &Staging, measures: Vec<String>) -> Result<Self> {
        Ok(Self {
            waiting: staging.scratch(NAME)?,
            measures,
            variables: Vec::new(),
        })
    }

    pub fn add<V>(&mut self, staging: &Staging, setting: &Setting, trial: &Trial<V>) -> Result<()> {
        let bytes = run(trial, setting, &self.measures);
        match self.variables.last_mut() {
            Some((runs, length)) if *length + bytes.len() <= VARIABLE_BYTES => {
                *runs += 1;
                *length += bytes.len();
            }
            _ => self.variables.push((1, bytes.len())),
        }
        let written = self.waiting.write_all(&bytes);
        written.map_err(|error| staging.failure(NAME, &error))
    }

    /// Writes the file. `report` has the same runs.
    pub fn write(mut self, staging: &Staging, report: &Report<()>) -> Result<()> {
        let mut stream = staging.create(NAME)?;
        let title = "MATLAB 5.0 MAT-file, written by hvi";
        // No offset of further data, the version, and the order of the bytes.
        let header = format!("{title:HEADER_TEXT$}\0\0\0\0\0\0\0\0\0\x01IM");
        staging.append(&mut stream, &header)?;
        self.copy_runs(staging, &mut stream)?;
        let measures = self.measures.iter().map(String::as_str);
        let names = identifiers(FIELDS[TOTALS].iter().copied().chain(measures));
        for (place, name) in names.iter().enumerate() {
            let value = |trial: &Trial<()>| {
                let outcome = trial.result.as_ref().ok();
                match place.checked_sub(TOTALS.len()) {
                    Some(place) => outcome?.measure(&self.measures[place]),
                    None => totals(outcome)[place],
                }
            };
            let values = report.trials().iter().map(value);
            staging.append(&mut stream, &column(&format!("final_{name}"), values))?;
        }
        staging.finish(stream);
        Ok(())
    }

    fn copy_runs(&mut self, staging: &Staging, stream: &mut Stream) -> Result<()> {
        let failure = |error| staging.failure(NAME, &error);
        self.waiting.rewind().map_err(failure)?;
        let names = identifiers(self.variables.iter().map(|_| "runs"));
        let mut buffer = vec![0; PIECE];
        for (name, &(runs, length)) in names.iter().zip(&self.variables) {
            let head = array(name, STRUCT, [runs, 1], &field_names(FIELDS), length);
            staging.append(stream, &head)?;
            for start in (0..length).step_by(PIECE) {
                let piece = &mut buffer[..PIECE.min(length - start)];
                self.waiting.read_exact(piece).map_err(failure)?;
                staging.append(stream, piece)?;
            }
        }
        Ok(())
    }
}
