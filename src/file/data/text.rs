//! From a file to its text, in whatever encoding it was saved.

use crate::model::fault::{Fault, Result};
use crate::numeric::memory;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// The first bytes, whose zeros show UTF-16 without a mark.
const BYTES_READ: usize = 400;

/// The bytes of a file, and its text before and after its line ends are made plain.
const COPIES: usize = 3;

/// The content of a file of at most `limit` bytes.
pub fn bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let failure =
        |error: std::io::Error| Fault::new(format!("cannot read {}: {error}", path.display()));
    let file = std::fs::File::open(path).map_err(failure)?;
    let mut bytes = Vec::new();
    let size = file.metadata().map_err(failure)?.len();
    if size <= limit {
        memory::ensure(&path.display().to_string(), COPIES * size as usize)?;
        bytes.reserve_exact(size as usize);
    }
    if size > limit
        || file
            .take(limit + 1)
            .read_to_end(&mut bytes)
            .map_err(failure)? as u64
            > limit
    {
        return Err(Fault::new(format!(
            "{} is larger than the limit of {} MiB",
            path.display(),
            limit >> 20
        )));
    }
    Ok(bytes)
}

/// The encoding of a text. Bytes that are not Unicode are taken as Windows-1252: every legacy code
/// page agrees with it on digits and separators.
fn encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(BYTES_READ)];
    let zeros = |parity: usize| {
        4 * start
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            > start.len()
    };
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros(1) => UTF_16LE,
        None if zeros(0) => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        None => WINDOWS_1252,
    }
}

/// Whether [`decode`] has to guess the letters of this text.
pub fn is_legacy(bytes: &[u8]) -> bool {
    encoding(bytes) == WINDOWS_1252
}

/// Whether a character has no width and only guides the layout: a joiner, a mark of direction, or
/// the byte order mark of a file that was appended.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// The text, with plain line ends.
pub fn decode(bytes: &[u8]) -> std::result::Result<String, String> {
    let text = encoding(bytes).decode(bytes).0;
    if text.contains('\0') || bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b") {
        return Err("it is not text in UTF-8, UTF-16 or a legacy code page; save a spreadsheet as CSV, and unpack an archive".into());
    }
    let text = text.trim_end_matches('\x1a').trim_start_matches('\u{feff}');
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into()
    })
}
