//! Products of a matrix, stored row after row, with a vector.

use super::kernel::{Element, sum_in_lanes, vectorized};
use super::parallel::{self, THRESHOLD};

/// Matrices with fewer entries than this go through the plain loops.
const SMALL: usize = 64;

fn dot_rows_plainly<T: Element>(rows: &[T], x: &[T], out: &mut [T]) {
    for (i, out) in out.iter_mut().enumerate() {
        *out = T::nearest(rows[i * x.len()..].iter().zip(x).fold(0.0, |sum, (a, x)| sum + a.as_() * x.as_()));
    }
}

fn add_rows_plainly<T: Element>(rows: &[T], y: &[T], out: &mut [T]) {
    let width = out.len();
    for (j, out) in out.iter_mut().enumerate() {
        *out = y.iter().enumerate().fold(T::zero(), |sum, (i, &y)| sum + y * rows[i * width + j]);
    }
}

#[inline(always)]
fn dot_block<T: Element>(rows: &[T], x: &[T], out: &mut [T]) {
    for (row, out) in rows.chunks_exact(x.len()).zip(out) {
        *out = T::nearest(sum_in_lanes(row, x, |a, x| a * x));
    }
}

/// out ← Ax.
#[inline]
pub(crate) fn dot_rows<T: Element>(rows: &[T], x: &[T], out: &mut [T]) {
    if rows.len() < SMALL {
        dot_rows_plainly(rows, x, out);
    } else if rows.len() < THRESHOLD {
        vectorized!(dot_block(rows, x, out));
    } else {
        let chunk = (THRESHOLD / 2).div_ceil(x.len());
        parallel::fill(out, chunk, |r, out| vectorized!(dot_block(&rows[r.start * x.len()..], x, out)));
    }
}

/// The entries of Aᵀy from column `first` on, four rows at a time.
#[inline(always)]
fn add_block<T: Element>(rows: &[T], width: usize, first: usize, y: &[T], out: &mut [T]) {
    let n = out.len();
    let row = |i: usize| &rows[i * width + first..][..n];
    let (fours, rest) = y.as_chunks::<4>();
    out.fill(T::zero());
    for (i, y) in fours.iter().enumerate() {
        let (a, b, c, d) = (row(4 * i), row(4 * i + 1), row(4 * i + 2), row(4 * i + 3));
        for j in 0..n {
            out[j] = out[j] + y[0] * a[j] + y[1] * b[j] + y[2] * c[j] + y[3] * d[j];
        }
    }
    for (i, &y) in (4 * fours.len()..).zip(rest) {
        out.iter_mut().zip(row(i)).for_each(|(out, &a)| *out = *out + y * a);
    }
}

/// out ← Aᵀy. Each entry is summed in the order of the rows, however the columns are shared out.
#[inline]
pub(crate) fn add_rows<T: Element>(rows: &[T], y: &[T], out: &mut [T]) {
    let width = out.len();
    if rows.len() < SMALL {
        add_rows_plainly(rows, y, out);
    } else if rows.len() < THRESHOLD {
        vectorized!(add_block(rows, width, 0, y, out));
    } else {
        let chunk = width.div_ceil(rayon::current_num_threads()).next_multiple_of(16).min(1 << 13);
        parallel::fill(out, chunk, |r, out| vectorized!(add_block(rows, width, r.start, y, out)));
    }
}

/// A matrix in compressed rows.
pub(crate) struct SparseRows<'a> {
    pub(crate) starts: &'a [usize],
    pub(crate) columns: &'a [u32],
    pub(crate) values: &'a [f64],
}

impl SparseRows<'_> {
    /// out ← Ax + offset.
    pub(crate) fn multiply(&self, x: &[f64], offset: Option<&[f64]>, out: &mut [f64]) {
        let block = |first: usize, out: &mut [f64]| {
            for (i, (out, &[from, to])) in
                (first..).zip(out.iter_mut().zip(self.starts[first..].array_windows()))
            {
                let entries = self.values[from..to].iter().zip(&self.columns[from..to]);
                *out = entries
                    .fold(offset.map_or(0.0, |offset| offset[i]), |sum, (a, &j)| sum + a * x[j as usize]);
            }
        };
        if self.values.len() < THRESHOLD {
            block(0, out)
        } else {
            parallel::fill(out, 1 << 12, |r, out| block(r.start, out))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_match_their_plain_twins_on_dirty_buffers() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut integers = |n: usize| (0..n).map(|_| f64::from(rng.i8(..))).collect::<Vec<f64>>();
        for (m, n) in [(9, 17), (1, 70), (70, 1), (403, 517), (3, 70_001)] {
            let (a, x, y) = (integers(m * n), integers(n), integers(m));
            let (mut tuned, mut plain) = (vec![f64::NAN; m], vec![0.0; m]);
            dot_rows(&a, &x, &mut tuned);
            dot_rows_plainly(&a, &x, &mut plain);
            assert_eq!(tuned, plain);
            let (mut tuned, mut plain) = (vec![f64::NAN; n], vec![0.0; n]);
            add_rows(&a, &y, &mut tuned);
            add_rows_plainly(&a, &y, &mut plain);
            assert_eq!(tuned, plain);
        }
    }
}
