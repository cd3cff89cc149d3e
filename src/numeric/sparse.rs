//! Products of a sparse matrix with a vector. Each entry is summed in the order of the columns.

use super::parallel::{self, THRESHOLD};
use sprs::CsMatI;

/// The rows that a thread takes at a time, which is enough to hide the cost of handing them out.
const ROWS_IN_A_SHARE: usize = 1 << 12;

pub(crate) type Rows = CsMatI<f64, u32, usize>;

/// The rows in one band. Their sums fit in a core's own cache.
const BAND: usize = 1 << 15;

/// A sparse matrix, and a second copy where another order of its entries is quicker.
#[derive(Clone, Debug)]
pub(crate) struct SparseProduct {
    pub(crate) rows: Rows,
    /// For each band of rows, its entries (column, row in the band, value) by column. Row by row, a
    /// large matrix with scattered entries would wait for memory at each of them.
    bands: Vec<Vec<(u32, u32, f64)>>,
}

impl SparseProduct {
    pub(crate) fn new(rows: Rows) -> Self {
        let diagonal = rows.cols() as f64 / rows.rows() as f64;
        let is_far = |(_, (i, j)): &(&f64, (u32, u32))| {
            (f64::from(*j) - f64::from(*i) * diagonal).abs() > BAND as f64
        };
        let is_scattered =
            rows.rows() > 2 * BAND && 2 * rows.iter().filter(is_far).count() > rows.nnz();
        let mut bands = vec![
            Vec::new();
            if is_scattered {
                rows.rows().div_ceil(BAND)
            } else {
                0
            }
        ];
        for (&value, (i, j)) in rows.iter().take_while(|_| is_scattered) {
            bands[i as usize / BAND].push((j, i % BAND as u32, value));
        }
        bands
            .iter_mut()
            .for_each(|band| band.sort_unstable_by_key(|&(column, row, _)| (column, row)));
        Self { rows, bands }
    }

    /// out ← Ax + offset.
    pub(crate) fn multiply(&self, x: &[f64], offset: Option<&[f64]>, out: &mut [f64]) {
        let starts = self.rows.indptr();
        let columns = self.rows.indices();
        let values = self.rows.data();
        let start = |i: usize| offset.map_or(0.0, |offset| offset[i]);
        let by_rows = |first: usize, out: &mut [f64]| {
            for (i, (out, &[from, to])) in (first..).zip(
                out.iter_mut()
                    .zip(starts.raw_storage()[first..].array_windows()),
            ) {
                *out = values[from..to]
                    .iter()
                    .zip(&columns[from..to])
                    .fold(start(i), |sum, (a, &j)| sum + a * x[j as usize]);
            }
        };
        if !self.bands.is_empty() {
            parallel::fill(out, BAND, |range, out| {
                out.iter_mut()
                    .zip(range.clone())
                    .for_each(|(out, i)| *out = start(i));
                self.bands[range.start / BAND]
                    .iter()
                    .for_each(|&(j, i, a)| out[i as usize] += a * x[j as usize]);
            });
        } else if values.len() < THRESHOLD {
            by_rows(0, out);
        } else {
            parallel::fill(out, ROWS_IN_A_SHARE, |range, out| by_rows(range.start, out));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_orders_match_their_plain_twin_on_a_dirty_buffer() {
        let n = 5 * BAND + 3;
        let x: Vec<f64> = (0..n).map(|i| (i % 17) as f64).collect();
        for (stride, scattered) in [(1, false), (7919, true)] {
            let mut triplets = sprs::TriMatI::<f64, u32>::new((n, n));
            (0..2 * n).for_each(|k| {
                triplets.add_triplet(k / 2, (k / 2 * stride + k % 2) % n, (1 + k % 2) as f64)
            });
            let product = SparseProduct::new(triplets.to_csr());
            let mut out = vec![f64::NAN; n];
            product.multiply(&x, Some(&x), &mut out);
            assert_eq!(product.bands.is_empty(), !scattered);
            assert!(
                (0..n).all(|i| out[i] == x[i] + x[i * stride % n] + 2.0 * x[(i * stride + 1) % n])
            );
        }
    }
}
