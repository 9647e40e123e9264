//! Rows, each with an answer for every column. `forms::Form` checks the cells, as it does any other answer.

use countersign_i18n::{Message, t};
use serde::Serialize;
use serde_json::{Value, json};

use super::Kind;
use crate::{
    forms,
    templates::ValueType,
    workflows::{Variable, reader::Reader, validate::FieldCheck},
};

pub const MAX_ROWS: usize = 500;
pub const MAX_COLUMNS: usize = 30;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TableField {
    #[serde(rename = "fields")]
    pub columns: Vec<Variable>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_rows: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_rows: Option<usize>,
}

impl TableField {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        let column = |list: &mut Reader<'_>, key: &str, item: &Value| {
            if item["type"] == "table" {
                list.error(&format!("{key}.type"), "A table cannot hold a table.");
                return None;
            }
            list.nested(key, item, Variable::read)
        };
        Self {
            columns: reader.list("fields", MAX_COLUMNS, column),
            min_rows: reader.count("minRows", 0..=MAX_ROWS),
            max_rows: reader.count("maxRows", 1..=MAX_ROWS),
        }
    }

    pub fn most_rows(&self) -> usize {
        self.max_rows.unwrap_or(MAX_ROWS)
    }
}

impl Kind for TableField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        if value.is_array() { Ok(value.clone()) } else { Err(t!("answer-not-rows")) }
    }

    fn value_type(&self) -> ValueType {
        let row = self.columns.iter().map(|column| (column.name.clone(), column.kind.value_type()));
        ValueType::ListOf(Box::new(ValueType::Object(row.collect())))
    }

    fn schema(&self) -> Value {
        let row = forms::object_schema(self.columns.iter().filter(|column| column.takes_answer()));
        json!({ "type": "array", "items": row, "minItems": self.min_rows.unwrap_or(0), "maxItems": self.most_rows() })
    }

    fn check(&self, check: &mut FieldCheck<'_>) {
        if !self.columns.iter().any(Variable::takes_answer) {
            check.error("fields", "Add at least one column that people fill in.");
        }
        if self.min_rows > Some(self.most_rows()) {
            check.error("maxRows", "This is below the fewest rows, so no answer would do.");
        }
        if check.field.default_value.is_some() {
            check.error("defaultValue", "A table cannot have a default, but its columns can.");
        }
    }

    fn when_missing(&self) -> Message {
        t!("answer-too-few-rows", count = self.min_rows.unwrap_or(1).max(1))
    }
}
