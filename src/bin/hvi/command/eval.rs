//! `hvi eval`.

use super::watch::{READING, Watch};
use super::{Answer, Failure, Result, output, show_notes};
use hilbert_vi::file::{Evaluation, FORMAT, Reader, Value};
use serde_json::json;

#[derive(Clone, clap::Args)]
pub struct Arguments {
    /// An expression, such as "norm(seq(1/k))^2"
    #[arg(allow_hyphen_values = true)]
    expr: String,
    /// The space of its vectors: R^4, l2 or "L2[0, 1]"
    #[arg(long, default_value = "l2")]
    space: String,
    /// Define a name; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE")]
    sets: Vec<String>,
    /// The relative tolerance of sequences and functions
    #[arg(long, value_name = "TOLERANCE")]
    tail_tolerance: Option<f64>,
}

pub fn run(arguments: &Arguments, json: bool, watch: &Watch) -> Result<Answer> {
    let arguments = arguments.clone();
    watch
        .attend(watch.due, READING, move || evaluate(&arguments, json))
        .map_err(|status| Failure::cut(status, "the expression was being evaluated"))?
}

fn evaluate(arguments: &Arguments, json: bool) -> Result<Answer> {
    let reader = arguments.sets.iter().fold(Reader::new(), Reader::set);
    let reader = arguments
        .tail_tolerance
        .into_iter()
        .fold(reader, Reader::tail_tolerance);
    let Evaluation {
        value, kind, notes, ..
    } = reader.evaluate(&arguments.expr, &arguments.space)?;
    show_notes(&notes);
    let text = match &value {
        _ if json => {
            let data = match &value {
                Value::Number(number) => json!(number).to_string(),
                Value::Vector(point) => output::listed(point),
                Value::Matrix(rows) => output::all_listed(rows),
                _ => "null".into(),
            };
            format!(
                "{{\"format\":{FORMAT},\"type\":{},\"value\":{data}}}",
                json!(kind)
            )
        }
        Value::Number(_) | Value::Vector(_) | Value::Matrix(_) => value.to_string(),
        _ => kind,
    };
    Ok(Answer::new(text + "\n", true))
}
