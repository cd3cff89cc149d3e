//! The text that Octave's `save` writes: for each variable, lines such as `# rows: 3`, and then
//! its numbers.

use super::cell::{Mark, extended};
use super::{Matrix, check_shape, pick, table};

const NAME: &str = "# name: ";

pub fn recognises(text: &str) -> bool {
    let opening = || {
        text.lines()
            .take_while(|line| line.starts_with('#') || line.is_empty())
    };
    opening().any(|line| line.starts_with(NAME))
        && opening().any(|line| line.starts_with("# type: "))
        && opening().any(|line| {
            ["# Created by Octave", "# rows: ", "# ndims: "]
                .iter()
                .any(|mark| line.starts_with(mark))
        })
}

fn variable(text: &str) -> Result<Matrix, String> {
    let field = |key: &str| {
        text.lines().find_map(|line| {
            line.strip_prefix("# ")?
                .strip_prefix(key)?
                .strip_prefix(": ")
        })
    };
    let size = |key: &str| field(key).and_then(|size| size.trim().parse::<usize>().ok());
    let kind = field("type").unwrap_or_default().trim();
    let refusal = || format!("its type `{kind}` is not a real matrix, or it is damaged");
    if ["complex", "struct", "cell", "string", "permutation"]
        .iter()
        .any(|word| kind.contains(word))
    {
        return Err(refusal());
    }
    let words = text
        .lines()
        .skip(1)
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace);
    let numbers = words
        .map(|word| {
            extended(word, Mark::Point)
                .ok_or_else(|| format!("`{word:.40}` is not a finite number"))
        })
        .collect::<Result<Vec<f64>, String>>()?;
    match (size("rows").zip(size("columns")), &numbers[..]) {
        (Some(shape), _) if kind.contains("sparse") => {
            let (triplets, []) = numbers.as_chunks::<3>() else {
                return Err(refusal());
            };
            if size("nnz") != Some(triplets.len())
                || triplets.iter().any(|&[i, j, _]| i.min(j) < 1.0)
            {
                return Err(refusal());
            }
            Matrix::sparse(
                shape,
                triplets
                    .iter()
                    .map(|&[i, j, value]| (i as usize - 1, j as usize - 1, value)),
            )
        }
        (Some(shape), _) if kind.contains("diagonal") && numbers.len() == shape.0.min(shape.1) => {
            Matrix::sparse(
                shape,
                numbers.iter().enumerate().map(|(i, &value)| (i, i, value)),
            )
        }
        (Some(shape), _) => Matrix::without_nan(shape, false, numbers),
        (None, &[rows, columns, ref entries @ ..]) if size("ndims") == Some(2) => {
            Matrix::without_nan((rows as usize, columns as usize), true, entries.to_vec())
        }
        (None, &[first, last, step]) if kind.ends_with("range") => {
            // The last entry counts, though rounding may put it just past the end.
            let count = ((last - first) / step * (1.0 + 4.0 * f64::EPSILON) + 1.0) as usize;
            check_shape(1, count, true)?;
            Matrix::without_nan(
                (1, count),
                false,
                (0..count).map(|i| first + step * i as f64).collect(),
            )
        }
        (None, [_]) => Matrix::without_nan((1, 1), false, numbers),
        _ => Err(refusal()),
    }
}

pub fn read(text: &str, words: &[String]) -> Result<Matrix, String> {
    let variables: Vec<&str> = text.split(NAME).skip(1).collect();
    let names: Vec<&str> = variables
        .iter()
        .map(|text| text.lines().next().unwrap_or_default().trim())
        .collect();
    // Such a file needs none of a table's options.
    let words = if names.len() == 1 && table::Options::parse(words).is_ok() {
        &[]
    } else {
        words
    };
    let chosen = pick(&names, words)?;
    variable(variables[chosen]).map_err(|cause| format!("`{}`: {cause}", names[chosen]))
}
