//! Changes to a run's answers after its submission, kept so that people can be shown the old and the new value.

use countersign_i18n::{Joint, Message, t};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Execution, Run, answers::comparison_key, masked_values};
use crate::{
    Values, forms, text,
    workflows::{Definition, Variable},
};

/// Answers quoted in a sentence are truncated to this many characters. The copies of the form have them in full.
const MAX_QUOTED_CHARS: usize = 200;

/// A change to one answer. The values are as viewers see them, with personal data masked. Null means no answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AnswerChange {
    /// The run's `answers_revision` after the change.
    pub revision: u32,
    pub field: String,
    pub from: Value,
    pub to: Value,
}

impl AnswerChange {
    /// Describes the change, such as `"Amount" from 100 to 250`.
    pub fn in_words(&self, definition: &Definition) -> Message {
        let Some(field) = definition.variables.iter().find(|field| field.name == self.field) else {
            return t!("quoted", text = &self.field);
        };
        let (title, quoted) = (definition.field_title(field), |value| quoted(definition, field, value));
        match field.pii {
            true => t!("quoted", text = title),
            false => t!("answer-change", field = title, from = quoted(&self.from), to = quoted(&self.to)),
        }
    }
}

fn quoted(definition: &Definition, field: &Variable, value: &Value) -> Message {
    let mut answer = forms::as_message(field, value, &definition.translations);
    if answer.to_string().chars().nth(MAX_QUOTED_CHARS).is_some() {
        answer = answer.to_string().into();
    }
    answer.edit_texts(&mut |part| *part = text::one_line(part, MAX_QUOTED_CHARS));
    match value {
        Value::Null => t!("answer-none"),
        Value::Number(_) | Value::Bool(_) => answer,
        _ => t!("quoted", text = answer),
    }
}

/// Describes several changes, such as `"Amount" from 100 to 250 and "Reason" from no answer to "Travel"`.
pub fn changes_in_words(changes: &[AnswerChange], definition: &Definition) -> Message {
    Message::list(Joint::And, changes.iter().map(|change| change.in_words(definition)))
}

/// Whether a field's answer differs between two sets of values. An unticked box equals a missing answer.
pub(super) fn differs(one: &Values, other: &Values, field: &str) -> bool {
    let answer = |values| comparison_key(values, field).filter(|answer| **answer != Value::Bool(false));
    answer(one) != answer(other)
}

impl Run {
    /// One entry for each field that has changed since `revision`, from its value then to its value now.
    pub fn changes_since(&self, revision: u32) -> Vec<AnswerChange> {
        let mut net: Vec<AnswerChange> = Vec::new();
        for change in self.state.changes.iter().filter(|change| change.revision > revision) {
            match net.iter_mut().find(|earlier| earlier.field == change.field) {
                Some(earlier) => earlier.to = change.to.clone(),
                None => net.push(change.clone()),
            }
        }
        net
    }

    /// What one decision or resubmission changed.
    pub fn changes_at(&self, revision: u32) -> Vec<AnswerChange> {
        self.state.changes.iter().filter(|change| change.revision == revision).cloned().collect()
    }
}

impl Execution<'_> {
    /// Raises the answers' revision if any answer differs from `before`, and keeps the old values.
    pub(super) fn track_changes(&mut self, before: &Values) {
        let fields = self.workflow.variables().iter().filter(|field| differs(before, &self.run.variables, &field.name));
        let fields: Vec<&Variable> = fields.collect();
        if fields.is_empty() {
            return;
        }
        let (old, new) = (masked_values(self.workflow, before), masked_values(self.workflow, &self.run.variables));
        let state = &mut self.run.state;
        state.answers_revision += 1;
        state.changes.extend(fields.into_iter().map(|field| AnswerChange {
            revision: state.answers_revision,
            field: field.name.clone(),
            from: old.get(&field.name).cloned().unwrap_or_default(),
            to: new.get(&field.name).cloned().unwrap_or_default(),
        }));
    }
}
