//! The problem files that were bundled with a release still give what that release gave for them.

use crate::Folder;
use serde_json::Value;
use std::collections::BTreeMap;

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data");

/// The folder of each release, with its number of files. They are of a30e474 and 28c36eb. A later
/// folder holds only the files that its release added or changed.
const RELEASES: [(&str, usize); 2] = [("format-1", 14), ("format-1-second-release", 21)];

/// For each file: its name, its text, and its results. These are the norm that `solve` found, and
/// each published method's run of 100 iterations.
fn stored() -> impl Iterator<Item = (String, String, Value)> {
    RELEASES.into_iter().flat_map(|(folder, count)| {
        let read =
            move |name: &str| std::fs::read_to_string(format!("{DATA}/{folder}/{name}")).unwrap();
        let results: BTreeMap<String, Value> = serde_json::from_str(&read("results.json")).unwrap();
        assert_eq!(results.len(), count);
        results
            .into_iter()
            .map(move |(name, results)| (format!("{folder}/{name}"), read(&name), results))
    })
}

fn gap(found: &Value, stored: &Value) -> f64 {
    (found.as_f64().unwrap() - stored.as_f64().unwrap()).abs()
}

#[test]
fn each_file_has_the_same_solution() {
    for (name, text, stored) in stored() {
        let run = Folder::with(&text).json(&["solve", "p.toml"], 0);
        assert_eq!(run["status"], "converged", "{name}");
        assert!(gap(&run["norm"], &stored["norm"]) < 1e-8, "{name}: {run}");
    }
}

#[test]
fn each_published_method_makes_the_same_run() {
    for (name, text, stored) in stored() {
        let report = Folder::with(&text).json(&["compare", "p.toml", "--max-iterations", "100"], 0);
        let runs: Vec<&Value> = report["runs"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|run| run["method"] != "auto")
            .collect();
        let stored = stored["runs"].as_array().unwrap();
        assert_eq!(runs.len(), stored.len(), "{name}");
        for (run, stored) in runs.into_iter().zip(stored) {
            assert_eq!(
                [&run["method"], &run["status"], &run["iterations"]],
                [&stored[0], &stored[1], &stored[2]],
                "{name}"
            );
            assert!(gap(&run["norm"], &stored[3]) < 1e-12, "{name}: {run}");
        }
    }
}
