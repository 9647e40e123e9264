//! Keeps the variables that an author marked `pii` out of what is shown.

use countersign_i18n::{Message, t};
use serde_json::Value;

use crate::{
    Values,
    people::attributes::MASK,
    workflows::{
        Workflow,
        script_scan::variables_read,
        steps::{Config, Step},
    },
};

/// Values shorter than this are not redacted, because they would also match ordinary words.
const MIN_REDACTED_LENGTH: usize = 3;

pub(super) fn mask(workflow: &Workflow, values: &mut Values) {
    for (name, value) in values.iter_mut().filter(|(name, _)| workflow.is_pii(name)) {
        match workflow.field(name) {
            Some(field) => field.edit_answers(value, &mut |field, answer| {
                if field.pii {
                    *answer = MASK.into();
                }
            }),
            None => *value = MASK.into(),
        }
    }
}

/// Redacts a step's error. A script can encode a value in any way, so its whole message is withheld if it can read or
/// write personal data.
pub(super) fn redact_error(workflow: &Workflow, step: &Step, values: &Values, cause: Message) -> Message {
    let Config::Transform(transform) = &step.config else { return redact(workflow, values, cause) };
    let sees_pii = match variables_read(&transform.script) {
        Some(reads) => reads.into_iter().any(|read| workflow.is_protected(&transform.script[read])),
        None => values.keys().any(|name| workflow.is_protected(name)),
    };
    if sees_pii || step.pii { t!("cause-script-withheld") } else { cause }
}

/// Masks personal data in an error message, which may quote the value that caused it.
pub(super) fn redact(workflow: &Workflow, values: &Values, mut cause: Message) -> Message {
    fn leaves(value: &Value, found: &mut Vec<String>) {
        match value {
            Value::Object(object) => object.values().for_each(|item| leaves(item, found)),
            Value::Array(items) => items.iter().for_each(|item| leaves(item, found)),
            Value::String(text) => {
                found.extend([text.clone(), text.to_lowercase(), text.to_uppercase(), crate::text::one_line(text, 300)])
            }
            Value::Number(number) => found.push(number.to_string()),
            Value::Bool(_) | Value::Null => {}
        }
    }
    let mut secrets = Vec::new();
    for (name, value) in values.iter().filter(|(name, _)| workflow.is_protected(name)) {
        match workflow.field(name).filter(|field| !field.is_restricted()) {
            Some(field) => field
                .answers_in(value)
                .into_iter()
                .filter(|(field, _)| field.pii)
                .for_each(|(_, answer)| leaves(answer, &mut secrets)),
            None => leaves(value, &mut secrets),
        }
    }
    secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
    secrets.retain(|secret| secret.len() >= MIN_REDACTED_LENGTH);
    cause.edit_texts(&mut |text| secrets.iter().for_each(|secret| *text = text.replace(secret, MASK)));
    cause
}
