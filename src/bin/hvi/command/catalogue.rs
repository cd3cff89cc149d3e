//! `hvi methods` and `hvi example`.

use super::{Answer, Failure, Result};
use hilbert_vi::file::{Entrant, FORMAT};
use hilbert_vi::method::{Entry, Parameter, catalogue};
use hilbert_vi::report::Table;
use serde_json::json;

const AUTO: &str = "The default solver, for every form of problem.

It needs no step size, Lipschitz constant or operator norm, and has no parameters. It takes
extragradient and split steps under safeguarded acceleration, or Newton steps in R^n, and reaches a
selected solution by cuts, a multiplier or continuation. It solves to `residual` or `distance`,
and passes over `step`.
";

/// The id, the manual and the parameters of each method.
fn manuals() -> impl Iterator<Item = (&'static str, String, &'static [Parameter])> {
    std::iter::once(("auto", AUTO.to_owned(), &[][..])).chain(
        catalogue()
            .iter()
            .map(|entry: &Entry| (entry.id(), entry.manual(), entry.parameters())),
    )
}

fn summary(manual: &str) -> &str {
    manual.lines().next().unwrap_or_default()
}

pub fn methods(name: Option<&str>, json: bool) -> Result<Answer> {
    let wanted = name.map(Entrant::named).transpose()?;
    let chosen: Vec<_> = manuals()
        .filter(|(id, ..)| wanted.as_ref().is_none_or(|wanted| wanted.label() == *id))
        .collect();
    if json {
        let entries = chosen.iter().map(|(id, manual, parameters)| {
            let parameters: Vec<_> = parameters
                .iter()
                .map(|p| json!({ "name": p.name(), "default": p.default(), "about": p.about() }))
                .collect();
            json!({ "id": id, "summary": summary(manual), "manual": manual, "parameters": parameters })
        });
        return Ok(Answer::new(
            format!(
                "{}\n",
                json!({ "format": FORMAT, "methods": entries.collect::<Vec<_>>() })
            ),
            true,
        ));
    }
    let [(id, manual, parameters)] = &chosen[..] else {
        let width = chosen.iter().map(|(id, ..)| id.len()).max().unwrap_or(0);
        return Ok(Answer::new(
            chosen
                .iter()
                .map(|(id, manual, _)| format!("{id:width$}  {}\n", summary(manual)))
                .collect::<String>(),
            true,
        ));
    };
    let mut table = Table::new(["parameter", "default", "meaning"]);
    parameters
        .iter()
        .for_each(|p| table.add([p.name(), p.default(), p.about()].map(Into::into)));
    let manual = manual.replace("```text\n", "").replace("```\n", "");
    Ok(Answer::new(
        if parameters.is_empty() {
            format!("{id}: {manual}")
        } else {
            format!("{id}: {manual}\n{table}")
        },
        true,
    ))
}

macro_rules! bundled {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../../../examples/problems/", $name, ".toml")))),*]
    };
}

const EXAMPLES: &[(&str, &str)] = &bundled![
    "starter-rn",
    "starter-sequences",
    "starter-functions",
    "own-method",
    "owolabi-recurrence",
    "ogwo-recurrence",
    "van-anh-recurrence",
    "subgradient-extragradient-recurrence",
    "wu-mann-recurrence",
    "golden-ratio-recurrence",
    "compressed-sensing",
    "deblurring",
    "split-inclusion",
    "harker-pang",
    "owolabi-5-1",
    "owolabi-5-2",
    "anh-4-1",
    "anh-4-2",
    "anh-4-3",
    "thang-loan-4-1",
    "thang-loan-table-1",
    "thang-loan-table-2",
    "thang-loan-table-3",
    "thang-loan-table-4",
    "van-anh-1",
    "van-anh-2",
    "van-anh-3",
    "van-anh-bilevel",
    "wu",
    "nash-cournot",
    "braess",
    "bang-bang",
    "least-effort",
    "abel",
    "lasso",
    "matrix-game",
    "output-sets",
];

pub fn example(name: Option<&str>, json: bool) -> Result<Answer> {
    let title = |text: &'static str| {
        text.lines()
            .find_map(|line| line.strip_prefix("title = "))
            .unwrap_or_default()
            .trim_matches('"')
    };
    let Some(name) = name else {
        let entries = EXAMPLES
            .iter()
            .map(|(name, text)| json!({ "name": name, "title": title(text) }))
            .collect::<Vec<_>>();
        let width = EXAMPLES
            .iter()
            .map(|(name, _)| name.len())
            .max()
            .unwrap_or(0);
        let lines: String = EXAMPLES
            .iter()
            .map(|(name, text)| format!("{name:width$}  {}\n", title(text)))
            .collect();
        return Ok(Answer::new(
            if json {
                format!("{}\n", json!({ "format": FORMAT, "examples": entries }))
            } else {
                lines
            },
            true,
        ));
    };
    let found = EXAMPLES
        .iter()
        .copied()
        .find(|(known, _)| known.eq_ignore_ascii_case(name.trim_end_matches(".toml")));
    let (name, text) = found.ok_or_else(|| {
        let names: Vec<&str> = EXAMPLES.iter().map(|(name, _)| *name).collect();
        let nearest =
            names.iter().min_by_key(|known| strsim::damerau_levenshtein(name, known)).unwrap_or(&names[0]);
        Failure::new(format!(
            "there is no example `{name}`\n  = help: did you mean `{nearest}`? `hvi example` lists them all"
        ))
    })?;
    Ok(Answer::new(
        if json {
            format!(
                "{}\n",
                json!({ "format": FORMAT, "name": name, "text": text })
            )
        } else {
            text.into()
        },
        true,
    ))
}
