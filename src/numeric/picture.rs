//! Blur kernels, and the structural similarity of two images.

use crate::error::{Error, Result, require};
use ndarray::{Array2, ArrayView2};

/// The longest side of a blur kernel, which is far wider than any blur that can be undone.
const WIDEST: f64 = 2001.0;

/// The side and the deviation of the window of Wang, Bovik, Sheikh and Simoncelli (2004).
const WINDOW: usize = 11;
const WINDOW_DEVIATION: f64 = 1.5;

/// Their constants (K₁L)² and (K₂L)², for values in [0, 1].
const STABILISERS: [f64; 2] = [0.01 * 0.01, 0.03 * 0.03];

/// A Gaussian on `size` places about their middle, with the sum 1.
fn bell(size: usize, deviation: f64) -> Vec<f64> {
    let square = |i: usize| (i as f64 - (size - 1) as f64 / 2.0).powi(2);
    // The largest value is 1, so that a narrow bell on an even number of places does not underflow.
    let values: Vec<f64> = (0..size)
        .map(|i| (-0.5 * (square(i) - square(size / 2)) / deviation / deviation).exp())
        .collect();
    let sum: f64 = values.iter().sum();
    values.into_iter().map(|value| value / sum).collect()
}

/// The square Gaussian kernel of this side.
pub(crate) fn gaussian(size: f64, deviation: f64) -> Result<Array2<f64>> {
    require(
        "size of the kernel",
        size,
        size.fract() == 0.0 && (1.0..=WIDEST).contains(&size),
        "a whole number from 1 to 2001",
    )?;
    let line = bell(
        size as usize,
        require("deviation", deviation, deviation > 0.0, "positive")?,
    );
    Ok(Array2::from_shape_fn((line.len(), line.len()), |(i, j)| {
        line[i] * line[j]
    }))
}

/// The kernel of a straight motion over `length` pixels, at an angle in degrees counterclockwise from
/// the horizontal. A pixel weighs 1 less its distance from the path of the centre.
pub(crate) fn motion(length: f64, angle: f64) -> Result<Array2<f64>> {
    /// A cosine under this is that of a right angle, which is not 0 in floats.
    const RIGHT_ANGLE: f64 = 1e-12;
    let half = (require(
        "length of the motion",
        length,
        (1.0..=WIDEST).contains(&length),
        "from 1 to 2001",
    )? - 1.0)
        / 2.0;
    let (sin, cos) = require("angle", angle, true, "finite")?
        .to_radians()
        .sin_cos();
    let [rows, columns] =
        [sin, cos].map(|share| (half * (share.abs() - RIGHT_ANGLE)).ceil().max(0.0));
    let weights = Array2::from_shape_fn(
        (2 * rows as usize + 1, 2 * columns as usize + 1),
        |(i, j)| {
            let (right, up) = (j as f64 - columns, rows - i as f64);
            let along = (right * cos + up * sin).clamp(-half, half);
            (1.0 - (right - along * cos).hypot(up - along * sin)).max(0.0)
        },
    );
    let sum = weights.sum();
    Ok(weights / sum)
}

/// The means under the window, at the places where it fits.
fn local_means(image: &Array2<f64>, window: &[f64]) -> Array2<f64> {
    let (rows, columns) = (image.nrows() + 1 - WINDOW, image.ncols() + 1 - WINDOW);
    let mean = |value: &dyn Fn(usize) -> f64| {
        window
            .iter()
            .enumerate()
            .map(|(k, weight)| weight * value(k))
            .sum::<f64>()
    };
    let across = Array2::from_shape_fn((image.nrows(), columns), |(i, j)| {
        mean(&|k| image[(i, j + k)])
    });
    Array2::from_shape_fn((rows, columns), |(i, j)| mean(&|k| across[(i + k, j)]))
}

/// The mean structural similarity of two images of one shape.
pub(crate) fn similarity(x: ArrayView2<f64>, y: ArrayView2<f64>) -> Result<f64> {
    let window = bell(WINDOW, WINDOW_DEVIATION);
    ensure_window_fits(x.dim())?;
    let [mean_x, mean_y, squares, products] =
        [x.to_owned(), y.to_owned(), &x * &x + &y * &y, &x * &y]
            .map(|image| local_means(&image, &window));
    let [c1, c2] = STABILISERS;
    let local = mean_x
        .iter()
        .zip(&mean_y)
        .zip(squares.iter().zip(&products))
        .map(|((a, b), (squares, product))| {
            let of_means = a * a + b * b;
            (2.0 * a * b + c1) * (2.0 * (product - a * b) + c2)
                / ((of_means + c1) * (squares - of_means + c2))
        });
    Ok(local.sum::<f64>() / mean_x.len() as f64)
}

pub(crate) fn ensure_window_fits((rows, columns): (usize, usize)) -> Result<()> {
    if rows.min(columns) >= WINDOW {
        return Ok(());
    }
    Err(Error::invalid(
        "image",
        format!("`ssim` needs at least {WINDOW}×{WINDOW} pixels, but it has {rows}×{columns}"),
    ))
}
