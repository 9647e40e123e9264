//! Formats a stored answer, for display and for editing it again.

use countersign_i18n::{Joint, Locale, Message, t};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    ids::FileId,
    workflows::{FieldKind, TextKey, Translations, Variable},
};

/// A table's answer, in one reader's language.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableView {
    /// Each heading, and whether the column holds numbers.
    pub columns: Vec<(String, bool)>,
    pub rows: Vec<Vec<Cell>>,
}

/// An answer's text in parts, of which each file is one.
pub type Cell = Vec<(String, Option<FileId>)>;

/// An answer in neutral English, with the author's own labels.
pub fn as_text(field: &Variable, value: &Value) -> String {
    as_message(field, value, &Translations::default()).into()
}

/// An answer for any reader. A table has a line for each row.
pub fn as_message(field: &Variable, value: &Value, translations: &Translations) -> Message {
    describe(&field.name, field, value, translations)
}

/// `name` is the one by which the field's texts are translated.
fn describe(name: &str, field: &Variable, value: &Value, translations: &Translations) -> Message {
    match (&field.kind, value) {
        (FieldKind::Table(table), Value::Array(rows)) => {
            let cell = |row: &Value, column: &Variable| {
                let name = format!("{name}.{}", column.name);
                let answer = describe(&name, column, row.get(&column.name)?, translations);
                Some(t!(
                    "requests-answer",
                    label = translations.of(&TextKey::FieldLabel(name), &column.title()),
                    answer
                ))
            };
            let line = |row| Message::list(Joint::Comma, table.columns.iter().filter_map(|column| cell(row, column)));
            Message::list(Joint::Line, rows.iter().map(line))
        }
        (_, Value::Array(items)) => {
            Message::list(Joint::Comma, items.iter().map(|item| describe(name, field, item, translations)))
        }
        (kind, _) => kind.describe(value).unwrap_or_else(|| match value {
            Value::Bool(ticked) => t!("answer-flag", ticked = *ticked),
            Value::Number(number) => Message::Number(number.to_string()),
            _ => match kind.options().iter().find(|option| value == option.value()) {
                Some(option) => {
                    translations.of(&TextKey::OptionLabel(name.into(), option.value().into()), option.label()).into()
                }
                None => as_input(value).into(),
            },
        }),
    }
}

/// `field` has its reader's labels already.
pub fn cells_of(field: &Variable, value: &Value, locale: &Locale) -> Cell {
    let text = |value| locale.text(&as_message(field, value, &Translations::default()));
    match field.kind {
        FieldKind::File(_) => {
            field.answers_in(value).into_iter().map(|(_, file)| (text(file), super::attached(field, file))).collect()
        }
        _ => vec![(text(value), None)],
    }
}

/// `field` has its reader's labels already. A column that no row has an answer for is left out.
pub fn table_of(field: &Variable, value: &Value, locale: &Locale) -> Option<TableView> {
    let rows = value.as_array().filter(|_| !field.columns().is_empty())?;
    let is_used = |column: &&Variable| rows.iter().any(|row| row.get(&column.name).is_some());
    let columns: Vec<&Variable> = field.columns().iter().filter(is_used).collect();
    let heading =
        |column: &&Variable| (column.title(), matches!(column.kind, FieldKind::Number(_) | FieldKind::Money(_)));
    let cell = |row: &Value, column: &Variable| {
        row.get(&column.name).map(|cell| cells_of(column, cell, locale)).unwrap_or_default()
    };
    Some(TableView {
        columns: columns.iter().map(heading).collect(),
        rows: rows.iter().map(|row| columns.iter().map(|column| cell(row, column)).collect()).collect(),
    })
}

/// What to put in an `<input>` so that sending it again gives the same answer.
pub fn as_input(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Object(object) => [crate::lists::VALUE, "key", "email", "id"]
            .into_iter()
            .find_map(|key| object.get(key))
            .map(as_input)
            .unwrap_or_default(),
        other => other.to_string(),
    }
}
