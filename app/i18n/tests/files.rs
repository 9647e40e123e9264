//! The Fluent files against each other, and against the sources that name their messages.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use countersign_i18n::catalog::{self, Catalog};

/// Each id that the product's sources name, with the arguments of each use and its file.
fn uses() -> BTreeMap<String, Vec<(BTreeSet<String>, String)>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let (mut folders, mut found) = (vec![root.join("app"), root.join("server")], BTreeMap::<_, Vec<_>>::new());
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).expect("a source folder").map(|entry| entry.expect("a file").path()) {
            if path.is_dir() && !path.ends_with("tests") {
                folders.push(path);
            } else if path.extension().is_some_and(|ending| ending == "rs") {
                for (id, arguments) in uses_in(&fs::read_to_string(&path).expect("a source file")) {
                    found.entry(id).or_default().push((arguments, path.display().to_string()));
                }
            }
        }
    }
    found
}

fn uses_in(source: &str) -> Vec<(String, BTreeSet<String>)> {
    let is_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let one = |(at, _): (usize, &str)| {
        let name = code[..at].rsplit(|letter| !is_name(letter)).next()?;
        let (id, rest) = code[at + 2..].trim_start().strip_prefix('"')?.split_once('"')?;
        ["t", "tr"].contains(&name).then_some(())?;
        let first_word = |argument: &str| argument.trim_start().split(|letter| !is_name(letter)).next().map(Into::into);
        Some((
            id.to_owned(),
            arguments(rest).into_iter().filter_map(first_word).filter(|name: &String| !name.is_empty()).collect(),
        ))
    };
    code.match_indices("!(").filter_map(one).collect()
}

/// Splits at the commas that are in no brackets or quotes, up to the bracket that closes the macro.
fn arguments(code: &str) -> Vec<&str> {
    let (mut parts, mut start, mut depth, mut is_quoted, mut previous) = (Vec::new(), 0, 0, false, ' ');
    for (at, letter) in code.char_indices() {
        match letter {
            '"' if previous != '\\' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            ',' | ')' if depth == 0 => {
                parts.push(&code[start..at]);
                start = at + 1;
                if letter == ')' {
                    break;
                }
            }
            _ => {}
        }
        previous = letter;
    }
    parts
}

fn english() -> &'static Catalog {
    catalog::find("en").expect("locales/en.ftl")
}

#[test]
fn every_file_compiles() {
    for catalog in catalog::all() {
        assert_eq!(catalog.errors(), [""; 0], "in {}.ftl", catalog.language());
    }
}

#[test]
fn every_message_that_is_named_exists_and_gets_its_arguments() {
    let mut faults = Vec::new();
    for (id, uses) in uses() {
        for (given, file) in uses {
            if english().pattern(&id).is_none() {
                faults.push(format!("{id} is missing ({file})"));
            } else if !english().arguments(&id).into_iter().eq(given.iter().map(String::as_str)) {
                faults.push(format!("{id} takes {:?}, not {given:?} ({file})", english().arguments(&id)));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_message_is_used() {
    let uses = uses();
    let unused: Vec<&str> = english().ids().into_iter().filter(|id| !uses.contains_key(*id)).collect();
    assert_eq!(unused, [""; 0]);
}

#[test]
fn every_language_has_the_english_messages_with_their_arguments() {
    for catalog in catalog::all() {
        let (own, wanted) = (catalog.ids(), english().ids());
        let differing: Vec<_> = own.symmetric_difference(&wanted).collect();
        assert!(differing.is_empty(), "only one of en.ftl and {}.ftl has {differing:#?}", catalog.language());
        for id in own {
            assert_eq!(catalog.arguments(id), english().arguments(id), "{id} in {}.ftl", catalog.language());
        }
    }
}

#[test]
fn the_scan_reads_arguments_through_nested_code() {
    let source = r#"format!("no"); tr!( "a-b", name, count = f(x, ")"), inner = t!("c"),)"#;
    let names = |names: &[&str]| names.iter().map(|name| name.to_string()).collect();
    assert_eq!(uses_in(source), [("a-b".to_owned(), names(&["count", "inner", "name"])), ("c".to_owned(), names(&[]))]);
}
