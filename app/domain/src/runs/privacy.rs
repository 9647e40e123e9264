//! Keeps the variables that an author marked `pii` out of what is shown.

use serde_json::Value;

use crate::{Values, people::attributes::MASK, workflows::Workflow};

/// Shorter values would also match ordinary words.
const SHORTEST_REDACTED: usize = 3;

pub(super) fn mask(workflow: &Workflow, values: &mut Values) {
    values.iter_mut().filter(|(name, _)| workflow.is_pii(name)).for_each(|(_, value)| *value = MASK.into());
}

/// For a cause, which may quote the value that it stumbled on.
pub(super) fn redact(workflow: &Workflow, values: &Values, cause: String) -> String {
    fn leaves(value: &Value, found: &mut Vec<String>) {
        match value {
            Value::Object(object) => object.values().for_each(|item| leaves(item, found)),
            Value::Array(items) => items.iter().for_each(|item| leaves(item, found)),
            Value::String(text) => found.extend([text.clone(), text.to_lowercase(), crate::text::one_line(text, 300)]),
            Value::Number(number) => found.push(number.to_string()),
            Value::Bool(_) | Value::Null => {}
        }
    }
    let mut secrets = Vec::new();
    values.iter().filter(|(name, _)| workflow.is_pii(name)).for_each(|(_, value)| leaves(value, &mut secrets));
    secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    secrets
        .iter()
        .filter(|secret| secret.len() >= SHORTEST_REDACTED)
        .fold(cause, |cause, secret| cause.replace(secret, MASK))
}
