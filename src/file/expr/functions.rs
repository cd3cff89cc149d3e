//! How the built-in functions are spelt.

use super::pasted::{self, INNER_PRODUCT};
use crate::formula::{Binary, Unary};
use crate::model::expression::{Builtin, Expression, Node};
use crate::model::fault::Fault;
use unicode_normalization::UnicodeNormalization;

const FUNCTIONS: [(&str, Unary); 23] = [
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("asin", Unary::Asin),
    ("acos", Unary::Acos),
    ("atan", Unary::Atan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("exp", Unary::Exp),
    ("expm1", Unary::Expm1),
    ("log", Unary::Log),
    ("ln", Unary::Log),
    ("log1p", Unary::Log1p),
    ("log2", Unary::Log2),
    ("log10", Unary::Log10),
    ("sqrt", Unary::Sqrt),
    ("abs", Unary::Abs),
    ("sign", Unary::Sign),
    ("gamma", Unary::Gamma),
    ("factorial", Unary::Factorial),
    ("floor", Unary::Floor),
    ("ceil", Unary::Ceil),
];

const PAIRWISE: [(&str, Binary); 3] = [
    ("min", Binary::Min),
    ("max", Binary::Max),
    ("mod", Binary::Modulo),
];

/// A file's name, and up to three options.
const LOAD_WORDS: std::ops::RangeInclusive<usize> = 1..=4;

/// The built-in functions that are written with arguments in brackets.
fn builtins() -> impl Iterator<Item = Builtin> {
    Builtin::ALL
        .iter()
        .copied()
        .filter(|builtin| builtin.form().contains('('))
}

/// The names of all the functions.
pub(crate) fn names() -> Vec<&'static str> {
    let plain = FUNCTIONS
        .map(|(name, _)| name)
        .into_iter()
        .chain(PAIRWISE.map(|(name, _)| name));
    plain
        .chain(builtins().map(Builtin::name))
        .chain(["load"])
        .collect()
}

fn miscounted(name: &str, arguments: &str, count: usize) -> Node {
    Node::Mistake(Fault::new(format!(
        "`{name}` is written {name}({arguments}), but has {count} arguments here"
    )))
}

/// How a function of numbers is written.
pub(crate) fn form(name: &str) -> Option<String> {
    let unary = FUNCTIONS
        .iter()
        .find(|(known, _)| *known == name)
        .map(|_| "a");
    let arguments = unary.or(PAIRWISE
        .iter()
        .find(|(known, _)| *known == name)
        .map(|_| "a, b"))?;
    Some(format!("{name}({arguments})"))
}

/// The node of a call, after `serial` random ones that began at its place.
pub(super) fn call(name: String, arguments: Vec<Expression>, serial: usize) -> Node {
    let function = FUNCTIONS.iter().find(|(known, _)| *known == name);
    let operation = PAIRWISE.iter().find(|(known, _)| *known == name);
    match (function, operation, &arguments[..]) {
        (Some(&(_, function)), _, [a]) => Node::Function(function, a.clone()),
        (_, Some(&(_, operation)), [a, b]) => Node::Entrywise(operation, [a.clone(), b.clone()]),

        (_, Some(_), [] | [_, _, ..]) => Node::NamedCall(name, arguments),
        _ => match builtins().find(|builtin| builtin.name() == name) {
            Some(builtin) => builtin.node(arguments, serial),
            None => Node::NamedCall(name, arguments),
        },
    }
}

pub(super) fn load(words: Vec<String>) -> Node {
    if LOAD_WORDS.contains(&words.len()) {
        Node::Stored(words)
    } else {
        miscounted("load", "\"file\"", words.len())
    }
}

/// What to write for a name from MATLAB, NumPy or LaTeX.
pub(crate) fn foreign(name: &str) -> Option<String> {
    let entry = name
        .strip_prefix('x')
        .map(|rest| rest.trim_start_matches('_').nfkc().collect::<String>());
    if let Some(index) = entry.and_then(|digits| digits.parse::<u32>().ok()) {
        return Some(format!(
            "write x[{}] for an entry; they are counted from 1",
            index.max(1)
        ));
    }
    let hint = match name {
        "rand" | "random" => "write uniform(0, 1), or uniform(0, 1, rows, columns) for a matrix",
        "randn" => "write normal(0, 1), or normal(0, 1, rows, columns) for a matrix",
        "pinv" | "solve" | "mldivide" | "linsolve" => "write A \\ b, in single quotes",
        "length" | "numel" => "write size(v, 1)",
        "imread" => "write load(\"picture.png\")",
        "fspecial" => "write gaussian(size, deviation) or motion(length, angle)",
        "imfilter" | "conv2" => "write convolve(K) * x",
        "P_C" | "PC" | "proj" => "in a recurrence, the projection on C is P(v)",
        "P_Q" => "in a recurrence, the projection on Q is PQ(v)",
        "A'" => "outside a recurrence, write A' * v",
        "transpose" => "write A' for the adjoint",
        "inner" | "vdot" => INNER_PRODUCT,
        "linspace" | "arange" => "write the entry in k, as in seq((k - 1)/10)",
        "integral" | "quad" | "trapz" => "write sum(f) for the integral of a function",
        "maximum" | "minimum" | "clip" => "write max(a, b) or min(a, b), which work term by term",
        "where" => "write if(condition, a, b)",
        "readmatrix" | "csvread" | "loadtxt" | "loadmat" => "write load(\"file\")",
        _ => return pasted::remnant(name),
    };
    Some(hint.into())
}
