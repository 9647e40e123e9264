//! Visits the answers inside a stored value: a table's cells, and each of several people, groups or files. Masking,
//! erasure, search and change detection all go this way, so none of them needs to know about depth.

use serde_json::Value;

use crate::{
    ids::FileId,
    lists::VALUE,
    workflows::{FieldKind, Variable},
};

impl Variable {
    /// Each single answer in this field's value, with the field or the column that it answers.
    pub fn answers_in<'a>(&'a self, value: &'a Value) -> Vec<(&'a Self, &'a Value)> {
        match (value, &self.kind) {
            (Value::Array(rows), FieldKind::Table(table)) => {
                let cells = |row: &'a Value| {
                    table.columns.iter().filter_map(|column| Some(column.answers_in(row.get(&column.name)?)))
                };
                rows.iter().flat_map(cells).flatten().collect()
            }
            (Value::Array(items), kind) if kind.is_multiple() => items.iter().map(|item| (self, item)).collect(),
            _ => vec![(self, value)],
        }
    }

    pub fn edit_answers(&self, value: &mut Value, edit: &mut dyn FnMut(&Self, &mut Value)) {
        match (value, &self.kind) {
            (Value::Array(rows), FieldKind::Table(table)) => {
                for row in rows {
                    for column in &table.columns {
                        row.get_mut(&column.name).into_iter().for_each(|cell| column.edit_answers(cell, edit));
                    }
                }
            }
            (Value::Array(items), kind) if kind.is_multiple() => items.iter_mut().for_each(|item| edit(self, item)),
            (value, _) => edit(self, value),
        }
    }

    pub fn files_in(&self, value: &Value) -> Vec<FileId> {
        self.answers_in(value).into_iter().filter_map(|(field, answer)| super::attached(field, answer)).collect()
    }

    /// Whether two values are the same answer. What was looked up counts by its id, so that a changed profile is no
    /// change, and an unticked box equals no answer.
    pub fn is_same(&self, one: Option<&Value>, other: Option<&Value>) -> bool {
        one == other || self.comparable(one) == self.comparable(other)
    }

    fn comparable(&self, value: Option<&Value>) -> Value {
        let mut value = value.cloned().unwrap_or_default();
        self.edit_answers(&mut value, &mut |field, answer| {
            let key = if field.kind.options_from().is_some() { VALUE } else { "id" };
            *answer =
                Some(answer.get(key).unwrap_or(answer).clone()).filter(|answer| *answer != false).unwrap_or_default();
        });
        for row in value.as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut) {
            row.retain(|_, cell| !cell.is_null());
        }
        value
    }
}
