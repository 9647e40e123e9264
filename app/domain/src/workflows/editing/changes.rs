//! The differences between two definitions, in words.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::workflows::{Definition, Next, reader::keywords, variable::in_words};

keywords! {
    ChangeKind {
        Added = "added",
        Changed = "changed",
        Removed = "removed",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = Change))]
pub struct DefinitionChange {
    pub kind: ChangeKind,
    /// Such as `Step "Manager approval"`.
    pub what: String,
    /// A setting, what it was, and what it is.
    pub details: Vec<(String, String, String)>,
}

struct Part {
    key: String,
    what: String,
    settings: BTreeMap<String, String>,
}

pub fn changes(old: &Definition, new: &Definition) -> Vec<DefinitionChange> {
    let (old_parts, new_parts) = (parts(old, new), parts(new, old));
    let find = |parts: &[Part], key: &str| parts.iter().position(|part| part.key == key);
    let none = BTreeMap::new();
    let present = new_parts.iter().map(|part| match find(&old_parts, &part.key) {
        Some(index) => change(ChangeKind::Changed, part, &old_parts[index].settings, &part.settings),
        None => change(ChangeKind::Added, part, &none, &part.settings),
    });
    let removed = old_parts
        .iter()
        .filter(|part| find(&new_parts, &part.key).is_none())
        .map(|part| change(ChangeKind::Removed, part, &none, &none));
    let differing =
        present.chain(removed).filter(|change| change.kind != ChangeKind::Changed || !change.details.is_empty());
    differing.chain(super::translations::changes(old, new)).collect()
}

fn change(
    kind: ChangeKind,
    part: &Part,
    old: &BTreeMap<String, String>,
    new: &BTreeMap<String, String>,
) -> DefinitionChange {
    let differing = old.keys().chain(new.keys()).filter(|key| old.get(*key) != new.get(*key)).collect::<BTreeSet<_>>();
    let detail = |key: &String| {
        (in_words(key), old.get(key).cloned().unwrap_or_default(), new.get(key).cloned().unwrap_or_default())
    };
    DefinitionChange { kind, what: part.what.clone(), details: differing.into_iter().map(detail).collect() }
}

fn parts(definition: &Definition, other: &Definition) -> Vec<Part> {
    let mut general = settings(&json!(definition), &["variables", "steps", "translations", "checks", "sections"]);
    general.extend(definition.steps.first().map(|step| ("firstStep".into(), step.id.clone())));
    let shared = definition
        .variables
        .iter()
        .map(|variable| variable.name.as_str())
        .filter(|name| other.variables.iter().any(|theirs| theirs.name == *name));
    general.insert("orderOfFields".into(), shared.collect::<Vec<_>>().join(", "));
    let titles = definition.sections.iter().map(|section| section.title.as_str());
    let shared_sections = titles.filter(|title| other.sections.iter().any(|theirs| theirs.title == *title));
    general.insert("orderOfSections".into(), shared_sections.collect::<Vec<_>>().join(", "));

    let fields = definition.variables.iter().flat_map(|field| {
        let mut own = settings(&json!(field), &["name", "fields"]);
        let names: Vec<&str> = field.columns().iter().map(|column| column.name.as_str()).collect();
        own.extend((!names.is_empty()).then(|| ("columns".into(), names.join(", "))));
        let columns = field.columns().iter().map(|column| Part {
            key: format!("column {} {}", field.name, column.name),
            what: format!("Column \"{}\" of \"{}\"", column.title(), field.title()),
            settings: settings(&json!(column), &["name"]),
        });
        let what = format!("Field \"{}\"", field.title());
        [Part { key: format!("field {}", field.name), what, settings: own }].into_iter().chain(columns)
    });
    let sections = definition.sections.iter().map(|section| Part {
        key: format!("section {}", section.title),
        what: format!("Section \"{}\"", section.title),
        settings: settings(&json!(section), &["title"]),
    });
    let checks = definition.checks.iter().map(|check| Part {
        key: format!("check {}", check.expression),
        what: format!("Check \"{}\"", check.expression),
        settings: settings(&json!(check), &["expression"]),
    });
    let steps = definition.steps.iter().enumerate().map(|(index, step)| {
        let mut all = settings(&json!(step), &["id", "config", "transitions"]);
        all.extend(settings(&json!(step)["config"], &[]));
        // Compare where each outcome really leads, which also depends on the order of the steps.
        all.extend(step.outcomes().iter().map(|outcome| {
            let target = match definition.next(index, *outcome) {
                Next::Step(next) => definition.steps[next].id.clone(),
                Next::Finish(status) => format!("({status})"),
            };
            (format!("when_{}", step.config.word_for(*outcome)), target)
        }));
        Part { key: format!("step {}", step.id), what: format!("Step \"{}\"", step.title()), settings: all }
    });
    [Part { key: String::new(), what: "Settings".into(), settings: general }]
        .into_iter()
        .chain(fields)
        .chain(sections)
        .chain(checks)
        .chain(steps)
        .collect()
}

fn settings(object: &Value, except: &[&str]) -> BTreeMap<String, String> {
    let entries = object
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(key, value)| !except.contains(&key.as_str()) && !value.is_null());
    entries.map(|(key, value)| (key.clone(), in_text(value))).collect()
}

fn in_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(in_text).collect::<Vec<_>>().join(", "),
        Value::Object(entries) => {
            let entries: Vec<_> = entries.iter().map(|(key, value)| format!("{key}: {}", in_text(value))).collect();
            format!("({})", entries.join("; "))
        }
        other => other.to_string(),
    }
}
