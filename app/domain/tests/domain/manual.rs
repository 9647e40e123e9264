//! What the manual shows must be true.

use std::{
    fs,
    path::{Path, PathBuf},
};

use countersign_domain::connectors::Command;
use serde_json::Value;

use crate::support::errors;

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let paths =
        fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path()).chain([root.join("README.md")]);
    paths.filter(|path| path.is_file()).map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn every_definition_and_command_in_it_is_valid() {
    let mut definitions = 0;
    for (path, page) in pages() {
        for block in page.split("```json\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            let shown: Value = serde_json::from_str(block).unwrap_or_else(|error| panic!("{path:?}: {error}"));
            if shown.get("steps").is_some() {
                assert_eq!(errors(&shown), [""; 0], "{path:?}");
                definitions += 1;
            } else if shown.get("path").is_some() {
                serde_json::from_value::<Command>(shown).unwrap();
            }
        }
    }
    assert!(definitions > 0);
}

#[test]
fn every_link_in_it_leads_somewhere() {
    let anchor = |heading: &str| {
        heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-").replace([',', '\'', '`'], "")
    };
    for (path, page) in pages() {
        for link in page
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.starts_with("https:"))
        {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_section = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == section)
            };
            assert!(target.exists() && (section.is_empty() || has_section()), "{path:?}: {link}");
        }
    }
}
