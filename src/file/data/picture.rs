//! PNG, TIFF and JPEG files, as grey values in [0, 1].

use crate::model::limits;
use crate::model::table::{Matrix, Readings};
use crate::numeric::memory;
use ndarray::Array2;
use std::fmt::Display;
use std::io::Cursor;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

type Result<T> = std::result::Result<T, String>;
type Decode = fn(&[u8]) -> Result<Raster>;

/// The first bytes of each format. TIFF has two byte orders, and two widths of its offsets.
const FORMATS: [(&[u8], Decode); 6] = [
    (b"\x89PNG", png),
    (b"\xff\xd8\xff", jpeg),
    (b"II*\0", tiff),
    (b"MM\0*", tiff),
    (b"II+\0", tiff),
    (b"MM\0+", tiff),
];

/// The weights of red and blue in MATLAB's `rgb2gray`. Green has the rest.
const RED: f64 = 0.298_936_021_293_775;
const BLUE: f64 = 0.114_020_904_255_103;

/// The most bytes that a pixel takes while it is read: four samples of 16 bits, a copy, and its value.
const PIXEL_BYTES: usize = 24;

enum Samples {
    Eight(Vec<u8>),
    Sixteen(Vec<u16>),
}

/// The decoded samples of a picture, row by row.
struct Raster {
    shape: (usize, usize),
    samples: Samples,
    /// Whether each channel is stored whole, in place of each pixel.
    is_planar: bool,
    /// Whether the first three channels are red, green and blue. Otherwise the first is grey.
    is_colour: bool,
    has_further_channels: bool,
    has_further_pages: bool,
}

impl Raster {
    fn readings(&self) -> Result<Readings> {
        let (count, white) = match &self.samples {
            Samples::Eight(samples) => (samples.len(), f64::from(u8::MAX)),
            Samples::Sixteen(samples) => (samples.len(), f64::from(u16::MAX)),
        };
        let pixels = self.shape.0 * self.shape.1;
        let channels = count / pixels;
        if count % pixels != 0 || channels < if self.is_colour { 3 } else { 1 } {
            return Err("its samples do not fill the picture".into());
        }
        let (pixel_stride, channel_stride) = if self.is_planar {
            (1, pixels)
        } else {
            (channels, 1)
        };
        let sample = |pixel: usize, channel: usize| {
            let index = pixel * pixel_stride + channel * channel_stride;
            match &self.samples {
                Samples::Eight(samples) => f64::from(samples[index]),
                Samples::Sixteen(samples) => f64::from(samples[index]),
            }
        };
        let mut has_colour = false;
        let grey = Array2::from_shape_fn(self.shape, |(i, j)| {
            let pixel = i * self.shape.1 + j;
            if !self.is_colour {
                return sample(pixel, 0) / white;
            }
            let [red, green, blue] = [0, 1, 2].map(|channel| sample(pixel, channel));
            has_colour |= red != green || blue != green;
            // In this form a grey pixel keeps its value exactly.
            (green + RED * (red - green) + BLUE * (blue - green)) / white
        });
        let notes = [
            (
                has_colour,
                "its colours are read as grey, 0.299 R + 0.587 G + 0.114 B",
            ),
            (
                self.has_further_channels,
                "its alpha channel, or any other beside grey or colour, is left out",
            ),
            (
                self.has_further_pages,
                "it holds several pictures, and only the first is read",
            ),
        ];
        Ok(Readings {
            notes: notes
                .iter()
                .filter(|note| note.0)
                .map(|note| note.1.into())
                .collect(),
            ..Readings::of(Matrix::dense(grey))
        })
    }
}

/// The rows and columns that a header states, if there is room for them.
fn admitted(rows: u32, columns: u32) -> Result<(usize, usize)> {
    let pixels = u64::from(rows) * u64::from(columns);
    if pixels == 0 {
        return Err("it has no pixels".into());
    }
    if pixels > limits::PIXELS as u64 {
        return Err(format!(
            "its {rows}×{columns} pixels are past the limit of {}",
            limits::PIXELS
        ));
    }
    memory::ensure("this picture", pixels as usize * PIXEL_BYTES)
        .map_err(|error| error.to_string())?;
    Ok((rows as usize, columns as usize))
}

fn damaged(format: &str, cause: impl Display) -> String {
    format!(
        "this {format} file is damaged or cut short ({})",
        cause.to_string().trim()
    )
}

fn png(bytes: &[u8]) -> Result<Raster> {
    let failed = |error: png::DecodingError| damaged("PNG", error);
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    let header = decoder.read_header_info().map_err(failed)?;
    let shape = admitted(header.height, header.width)?;
    // Palettes become colours, and fewer bits become 8.
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(failed)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut samples).map_err(failed)?;
    reader.finish().map_err(failed)?;
    let channels = frame.color_type.samples();
    Ok(Raster {
        shape,
        samples: match frame.bit_depth {
            png::BitDepth::Sixteen => Samples::Sixteen(
                samples
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&pair| u16::from_be_bytes(pair))
                    .collect(),
            ),
            _ => Samples::Eight(samples),
        },
        is_planar: false,
        is_colour: channels >= 3,
        has_further_channels: matches!(channels, 2 | 4),
        has_further_pages: reader
            .info()
            .animation_control
            .is_some_and(|animation| animation.num_frames > 1),
    })
}

fn tiff(bytes: &[u8]) -> Result<Raster> {
    use tiff::decoder::{Decoder, DecodingResult};
    use tiff::{ColorType, TiffError, tags::Tag};
    let unread = |kind: &dyn Display| {
        format!(
            "this kind of TIFF is not read ({kind}); save it as PNG, or as grey or RGB with 8 or 16 bits"
        )
    };
    let failed = |error| match error {
        TiffError::UnsupportedError(kind) => unread(&kind),
        other => damaged("TIFF", other),
    };
    let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(failed)?;
    let (columns, rows) = decoder.dimensions().map_err(failed)?;
    let shape = admitted(rows, columns)?;
    let is_colour = match decoder.colortype().map_err(failed)? {
        ColorType::Gray(8 | 16)
        | ColorType::GrayA(8 | 16)
        | ColorType::Multiband {
            bit_depth: 8 | 16, ..
        } => false,
        ColorType::RGB(8 | 16) | ColorType::RGBA(8 | 16) => true,
        other => return Err(unread(&format!("{other:?}"))),
    };
    let channels: Option<u16> = decoder
        .find_tag_unsigned(Tag::SamplesPerPixel)
        .map_err(failed)?;
    let mut samples = DecodingResult::U8(Vec::new());
    let layout = decoder.read_image_to_buffer(&mut samples).map_err(failed)?;
    Ok(Raster {
        shape,
        samples: match samples {
            DecodingResult::U8(samples) => Samples::Eight(samples),
            DecodingResult::U16(samples) => Samples::Sixteen(samples),
            _ => return Err(unread(&"its samples are signed, or floats")),
        },
        is_planar: layout.planes > 1,
        is_colour,
        has_further_channels: channels > Some(if is_colour { 3 } else { 1 }),
        has_further_pages: decoder.more_images(),
    })
}

fn jpeg(bytes: &[u8]) -> Result<Raster> {
    let failed = |error| damaged("JPEG", error);
    // Unless it is strict, the decoder fills what is missing with grey.
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(failed)?;
    let header = decoder.info().unwrap_or_default();
    let shape = admitted(header.height.into(), header.width.into())?;
    Ok(Raster {
        shape,
        samples: Samples::Eight(decoder.decode().map_err(failed)?),
        is_planar: false,
        is_colour: true,
        has_further_channels: false,
        has_further_pages: header.multi_picture_information.is_some(),
    })
}

/// The grey values of a picture, or nothing if the bytes do not begin as one.
pub fn read(bytes: &[u8], words: &[String]) -> Option<Result<Readings>> {
    let (_, decode) = FORMATS.iter().find(|(start, _)| bytes.starts_with(start))?;
    Some(match words {
        [] => decode(bytes).and_then(|raster| raster.readings()),
        [word, ..] => Err(format!(
            "it is a picture, which takes no option such as `{word}`"
        )),
    })
}
