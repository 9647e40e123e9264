//! Changes to a run's answers after its submission, kept so that people can be shown the old and the new value.

use countersign_i18n::{Joint, Message, t};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Execution, Run, masked_values};
use crate::{
    Values, forms, text,
    workflows::{Definition, TextKey, Variable},
};

/// Answers quoted in a sentence are truncated to this many characters. The copies of the form have them in full.
const MAX_QUOTED_CHARS: usize = 200;
const MAX_QUOTED_CELLS: usize = 10;
/// Where more rows than this have changed, they are paired in their order, since comparing all would take long.
const MAX_PAIRED_ROWS: usize = 50;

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
        let fields = definition.all_variables();
        let Some(field) = fields.iter().find(|field| field.name == self.field) else {
            return t!("quoted", text = &self.field);
        };
        let (title, quoted) = (definition.field_title(field), |value| quoted(definition, field, value));
        let rows = if field.columns().is_empty() { Vec::new() } else { self.in_rows(definition, field) };
        match rows.len() {
            0 if field.pii || field.is_restricted() || !field.columns().is_empty() => t!("quoted", text = title),
            0 => t!("answer-change", field = title, from = quoted(&self.from), to = quoted(&self.to)),
            count => {
                let more =
                    (count > MAX_QUOTED_CELLS).then(|| t!("answer-more-changes", count = count - MAX_QUOTED_CELLS));
                let changes = Message::list(Joint::Comma, rows.into_iter().take(MAX_QUOTED_CELLS).chain(more));
                t!("answer-table-change", field = title, changes)
            }
        }
    }

    /// Equal rows are the same row, wherever they have moved. The others are paired with the most similar.
    fn in_rows(&self, definition: &Definition, table: &Variable) -> Vec<Message> {
        let rows = |value: &'_ Value| value.as_array().cloned().unwrap_or_default().into_iter().enumerate();
        let (mut old, mut new): (Vec<_>, Vec<_>) = (rows(&self.from).collect(), rows(&self.to).collect());
        let asked = || table.columns().iter().filter(|column| column.takes_answer());
        let differing = |one: &Value, other: &Value| -> Vec<&Variable> {
            asked().filter(|column| !column.is_same(one.get(&column.name), other.get(&column.name))).collect()
        };
        new.retain(|(_, row)| {
            old.iter().position(|(_, earlier)| earlier == row).map(|place| old.remove(place)).is_none()
        });
        let (mut changes, may_pair) = (Vec::new(), old.len() <= MAX_PAIRED_ROWS);
        for (index, row) in new {
            let unlike = old
                .iter()
                .take(if may_pair { usize::MAX } else { 1 })
                .map(|(_, earlier)| differing(earlier, &row))
                .enumerate();
            let nearest =
                unlike.min_by_key(|(_, columns)| columns.len()).filter(|(_, columns)| columns.len() < asked().count());
            let Some((place, columns)) = nearest else {
                changes.push(t!("answer-row-added", row = index + 1));
                continue;
            };
            let earlier = old.remove(place).1;
            changes.extend(columns.into_iter().map(|column| {
                let name = format!("{}.{}", table.name, column.name);
                let title = definition.translations.of(&TextKey::FieldLabel(name.clone()), &column.title());
                let [from, to] = [&earlier, &row].map(|cells| {
                    quoted(definition, &Variable { name: name.clone(), ..column.clone() }, &cells[&column.name])
                });
                t!("answer-cell-change", row = index + 1, change = t!("answer-change", field = title, from, to))
            }));
        }
        changes.extend(old.into_iter().map(|(index, _)| t!("answer-row-removed", row = index + 1)));
        changes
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

/// Whether a field's answer differs between two sets of values.
pub(super) fn differs(one: &Values, other: &Values, field: &Variable) -> bool {
    !field.is_same(one.get(&field.name), other.get(&field.name))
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
        let fields = self.workflow.variables().iter().filter(|field| differs(before, &self.run.variables, field));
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
