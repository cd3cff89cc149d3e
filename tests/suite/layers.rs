//! No folder imports from one below it, and no two files import each other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const LAYERS: [&str; 16] = [
    "error",
    "numeric",
    "formula",
    "complementarity",
    "space",
    "operator",
    "set",
    "penalty",
    "problem",
    "run",
    "method",
    "solve",
    "check",
    "report",
    "model",
    "file",
];

/// The names from the crate's root down to a module or an item.
type Names = Vec<String>;

/// The names and signs of some code, without its comments. `::` is one sign.
fn tokens(code: &str) -> Vec<String> {
    let mut spaced = String::new();
    for line in code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
    {
        for c in line.replace("::", "¦").chars().chain([' ']) {
            if c.is_alphanumeric() || c == '_' {
                spaced.push(c)
            } else {
                spaced.extend([' ', c, ' '])
            }
        }
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Adds each path of the tree that begins the tokens, such as `a::{b, c::{d, e}}`. Returns the
/// tokens after it.
fn read_tree<'a>(
    mut tokens: &'a [String],
    mut prefix: Names,
    paths: &mut Vec<Names>,
) -> &'a [String] {
    match tokens[0].as_str() {
        "{" => {
            while tokens[0] != "}" && tokens[1] != "}" {
                tokens = read_tree(&tokens[1..], prefix.clone(), paths);
                tokens = &tokens[tokens
                    .iter()
                    .position(|token| token == "," || token == "}")
                    .unwrap()..];
            }
            return &tokens[1 + usize::from(tokens[0] != "}")..];
        }
        "crate" => prefix.clear(),
        "super" => drop(prefix.pop()),
        name => prefix.push(name.into()),
    }
    if tokens.get(1).is_some_and(|token| token == "¦") {
        return read_tree(&tokens[2..], prefix, paths);
    }
    paths.push(prefix);
    &tokens[1..]
}

/// The paths in the code of a module that begin with one of these words.
fn paths(code: &str, module: &Names, first: &[&str]) -> Vec<Names> {
    let (tokens, mut paths) = (tokens(code), Vec::new());
    for i in 1..tokens.len() - 1 {
        if first.contains(&tokens[i].as_str()) && tokens[i - 1] != "¦" && tokens[i + 1] == "¦" {
            read_tree(&tokens[i..], module.clone(), &mut paths);
        }
    }
    paths
}

/// The code of each module of the library, without its unit tests.
fn modules(folder: &Path, parent: &Names, found: &mut BTreeMap<Names, String>) {
    for path in std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = [parent.clone(), vec![name.into()]].concat();
        if path.is_file() {
            let code = std::fs::read_to_string(&path).unwrap();
            let module = if ["mod", "lib"].contains(&name) {
                parent.clone()
            } else {
                own
            };
            found.insert(module, code.split("mod tests {").next().unwrap().into());
        } else if name != "bin" {
            modules(&path, &own, found);
        }
    }
}

/// The paths by which a module names items of its children.
fn exports(module: &Names, modules: &BTreeMap<Names, String>) -> Vec<Names> {
    let children: Vec<&str> = modules
        .keys()
        .filter(|child| child.len() == module.len() + 1 && child.starts_with(module))
        .map(|child| child[module.len()].as_str())
        .collect();
    paths(&modules[module], module, &children)
}

/// Where a path leads, through all re-exports on its way.
fn resolved(path: &Names, exports: &BTreeMap<Names, Vec<Names>>) -> Names {
    let depth = (0..=path.len())
        .rfind(|&depth| exports.contains_key(&path[..depth]))
        .unwrap();
    let (module, Some(item)) = (path[..depth].to_vec(), path.get(depth)) else {
        return path.clone();
    };
    exports[&module]
        .iter()
        .find(|export| export.last() == Some(item))
        .map_or(module, |export| resolved(export, exports))
}

/// Each pair of a module and one that it imports from.
fn imports(modules: &BTreeMap<Names, String>) -> BTreeSet<(Names, Names)> {
    let exports = modules
        .keys()
        .map(|module| (module.clone(), exports(module, modules)))
        .collect();
    let of = |(module, code): (&Names, &String)| -> Vec<_> {
        paths(code, module, &["crate", "super"])
            .iter()
            .map(|path| (module.clone(), resolved(path, &exports)))
            .collect()
    };
    modules.iter().flat_map(of).collect()
}

fn library() -> BTreeMap<Names, String> {
    let mut found = BTreeMap::new();
    modules(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("src"),
        &Vec::new(),
        &mut found,
    );
    found
}

fn upward(modules: &BTreeMap<Names, String>) -> Vec<(Names, Names)> {
    let layer = |module: &Names| {
        module
            .first()
            .map(|name| LAYERS.iter().position(|layer| layer == name).expect(name))
    };
    imports(modules)
        .into_iter()
        .filter(|(from, to)| !from.is_empty() && layer(to) > layer(from))
        .collect()
}

#[test]
fn imports_follow_the_layers() {
    assert_eq!(upward(&library()), []);
}

#[test]
fn a_breach_shows_in_a_group_and_through_a_re_export() {
    for import in [
        "use crate::{Error, space::{Vector}, run::{self, Run as R}};",
        "use crate::Auto;",
        "use super::super::Problem;",
    ] {
        let mut modules = library();
        modules.insert(vec!["set".into(), "breach".into()], import.into());
        assert!(!upward(&modules).is_empty(), "{import}");
    }
}

/// A module and its children may use each other, since a type's functions are spread over them.
#[test]
fn no_two_files_import_each_other() {
    let imports = imports(&library());
    let is_mutual = |(a, b): &&(Names, Names)| {
        a < b && !b.starts_with(a) && imports.contains(&(b.clone(), a.clone()))
    };
    let pairs: Vec<String> = imports
        .iter()
        .filter(is_mutual)
        .map(|(a, b)| format!("{} and {}", a.join("/"), b.join("/")))
        .collect();
    assert!(pairs.is_empty(), "{pairs:#?}");
}
