//! `hvi`: state a variational inequality in a text file, and get the answer, the table and the
//! plots.

mod command;

use clap::{Parser, Subcommand};
use command::watch::Watch;
use command::{Answer, Result, catalogue, check, compare, eval, solve};
use std::io::Write;
use std::process::ExitCode;

const AFTER_HELP: &str = "\
To begin:
  hvi example starter-sequences > p.toml && hvi solve p.toml
  hvi example owolabi-5-2 > p.toml && hvi compare p.toml --out results

Exit status: 0 done, 1 not solved, stopped early or a check failed, 2 bad input.";

/// Variational inequalities in ℝⁿ, ℓ² and L², from a problem file
#[derive(Parser)]
#[command(name = "hvi", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Write one JSON object to standard output
    #[arg(long, global = true)]
    json: bool,
    /// Stop after this many seconds, with what there is; for `compare`, the limit of each run and of
    /// each reading of the file
    #[arg(long, global = true, value_name = "SECONDS", value_parser = command::limits::seconds, allow_negative_numbers = true)]
    max_seconds: Option<f64>,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem, with the default solver or a published method
    Solve(solve::Arguments),
    /// Run every [[method]] of a file on every [[case]], and print a table
    Compare(compare::Arguments),
    /// Sample the adjoint identity, monotonicity and parameter ranges, and show any counter-example
    Check(command::Input),
    /// Print the value of an expression
    Eval(eval::Arguments),
    /// List the methods, or show one's recurrence, parameters and defaults
    Methods {
        /// A method, such as owolabi
        id: Option<String>,
    },
    /// List the bundled problem files, or print one
    Example {
        /// An example, such as owolabi-5-2
        name: Option<String>,
    },
}

/// Without the control characters, from a file or a label, that could steer a terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', " ")
}

/// Writes a line to standard error. If that is closed, there is no one to tell.
fn say(text: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable(text));
}

fn dispatch(
    Arguments {
        command,
        json,
        max_seconds,
    }: &Arguments,
) -> Result<bool> {
    let watch = &Watch::new(*max_seconds);
    let Answer {
        text,
        success,
        late,
    } = match command {
        Command::Solve(arguments) => solve::run(arguments, *json, watch),
        Command::Compare(arguments) => compare::run(arguments, *json, watch),
        Command::Check(input) => check::run(input, *json, watch),
        Command::Eval(arguments) => eval::run(arguments, *json, watch),
        Command::Methods { id } => catalogue::methods(id.as_deref(), *json),
        Command::Example { name } => catalogue::example(name.as_deref(), *json),
    }?;
    // A comparison has cleaned its own text, which may be bold.
    let is_clean = *json || matches!(command, Command::Compare(_));
    watch.print(if is_clean { text } else { printable(&text) });
    watch.printed()?;
    late.map_or(Ok(success), Err)
}

fn main() -> ExitCode {
    command::limits::refuse_rather_than_abort();
    match dispatch(&Arguments::parse()) {
        Ok(success) => ExitCode::from(u8::from(!success)),
        Err(failure) => {
            say(&failure.message);
            ExitCode::from(if failure.is_cut { 1 } else { 2 })
        }
    }
}
