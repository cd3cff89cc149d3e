//! A matrix as a grey picture.

use crate::error::{Error, Result};
use ndarray::{Array2, ArrayView2};

const WHITE: f64 = u8::MAX as f64;

/// A matrix counts as a picture if clipping it to [0, 1] changes it by at most this share of its
/// norm. Noise and the ringing of a restoration stay well under that.
const CLIPPED_SHARE: f64 = 0.25;

/// The values that are drawn as black and as white.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shades {
    black: f64,
    white: f64,
}

impl Shades {
    const UNIT: Self = Self {
        black: 0.0,
        white: 1.0,
    };

    /// 0 and 1, if clipping to those changes the matrix by at most a quarter of its norm. Otherwise
    /// its least and its greatest entry.
    pub fn of(matrix: ArrayView2<f64>) -> Self {
        let finite = || matrix.iter().copied().filter(|value| value.is_finite());
        let (black, white) = finite()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        // The squares are taken in this unit, so that they neither overflow nor vanish.
        let unit = black.abs().max(white.abs()).max(f64::MIN_POSITIVE);
        let squares = |part: fn(f64) -> f64| {
            finite()
                .map(|value| (part(value) / unit).powi(2))
                .sum::<f64>()
        };
        let clipped = squares(|value| value - value.clamp(0.0, 1.0));
        if clipped <= CLIPPED_SHARE.powi(2) * squares(|value| value) {
            Self::UNIT
        } else if black == white {
            Self {
                black: black.min(0.0),
                white: white.max(0.0),
            }
        } else {
            Self { black, white }
        }
    }

    /// The nearest grey level, which may lie outside 0 to 255. Halves keep the differences finite.
    fn level(self, value: f64) -> f64 {
        let from_black = |value: f64| value / 2.0 - self.black / 2.0;
        (from_black(value) / from_black(self.white) * WHITE).round()
    }

    /// The range in words, unless it is [0, 1].
    pub(super) fn scaling(self) -> Option<String> {
        (self != Self::UNIT).then(|| format!("scaled from {self}"))
    }
}

impl std::fmt::Display for Shades {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [black, white] = [self.black, self.white].map(rounded);
        write!(f, "[{black}, {white}]")
    }
}

/// A number with four digits.
pub(super) fn rounded(value: f64) -> String {
    /// The sizes that are no longer without an exponent.
    const PLAIN: std::ops::Range<f64> = 1e-3..1e6;
    let short: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if short == 0.0 || PLAIN.contains(&short.abs()) {
        short.to_string()
    } else {
        format!("{short:e}")
    }
}

/// A matrix in 256 levels of grey, with its first row at the top.
///
/// ```
/// use hilbert_vi::ndarray::array;
/// use hilbert_vi::report::{Picture, Shades};
///
/// let matrix = array![[0.0, 40.0], [-10.0, 5.0]];
/// let picture = Picture::new(matrix.view(), Shades::of(matrix.view()));
/// assert_eq!(picture.note().unwrap(), "it is scaled from [-10, 40]");
/// assert!(picture.png()?.starts_with(b"\x89PNG"));
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Picture {
    levels: Array2<u8>,
    pub(super) shades: Shades,
    /// The numbers of entries that lie beyond black or white, and that are NaN.
    clipped: usize,
    missing: usize,
}

impl Picture {
    /// Entries beyond the shades are clipped, and a NaN is black.
    pub fn new(matrix: ArrayView2<f64>, shades: Shades) -> Self {
        let (mut clipped, mut missing) = (0, 0);
        let levels = Array2::from_shape_fn(matrix.dim(), |place| {
            let level = shades.level(matrix[place]);
            missing += usize::from(level.is_nan());
            clipped += usize::from(level.clamp(0.0, WHITE) != level && !level.is_nan());
            level as u8
        });
        Self {
            levels,
            shades,
            clipped,
            missing,
        }
    }

    /// How it differs from the matrix: by scaling, by clipping, or in entries that are NaN.
    pub fn note(&self) -> Option<String> {
        let Self {
            shades,
            clipped,
            missing,
            ..
        } = self;
        let count = self.levels.len();
        let parts = [
            shades.scaling().map(|scaling| format!("it is {scaling}")),
            (*clipped > 0)
                .then(|| format!("it is clipped to {shades} in {clipped} of {count} pixels")),
            (*missing > 0).then(|| format!("NaN is black in {missing} of {count} pixels")),
        ];
        parts
            .into_iter()
            .flatten()
            .reduce(|first, second| format!("{first}; {second}"))
    }

    /// Its rows and columns.
    pub(super) fn shape(&self) -> (usize, usize) {
        self.levels.dim()
    }

    /// The means over the smallest square blocks that leave at most `side` rows and columns.
    pub(super) fn reduced(&self, side: usize) -> Self {
        let (rows, columns) = self.shape();
        let block = rows.max(columns).div_ceil(side).max(1);
        let shape = (rows.div_ceil(block), columns.div_ceil(block));
        let mut sums = Array2::from_elem(shape, (0_usize, 0_usize));
        for ((i, j), &level) in self.levels.indexed_iter() {
            let (sum, count) = &mut sums[(i / block, j / block)];
            *sum += usize::from(level);
            *count += 1;
        }
        Self {
            levels: sums.mapv(|(sum, count)| ((sum + count / 2) / count) as u8),
            ..*self
        }
    }

    /// The content of a PNG file.
    pub fn png(&self) -> Result<Vec<u8>> {
        let failed = |error: png::EncodingError| Error::invalid("picture", error.to_string());
        let side = |length: usize| u32::try_from(length).unwrap_or(0);
        let (rows, columns) = self.shape();
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, side(columns), side(rows));
        encoder.set_color(png::ColorType::Grayscale);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header().map_err(failed)?;
        writer
            .write_image_data(self.levels.as_slice().unwrap_or_default())
            .map_err(failed)?;
        writer.finish().map_err(failed)?;
        Ok(bytes)
    }
}
