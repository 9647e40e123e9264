//! Markdown that a form shows between its fields. The text is the field's `description`, and it holds nothing.

use countersign_i18n::{Message, t};
use serde::Serialize;
use serde_json::Value;

use super::Kind;
use crate::{templates::ValueType, workflows::validate::FieldCheck};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct NoteField {}

impl Kind for NoteField {
    fn parse(&self, _value: &Value) -> Result<Value, Message> {
        Err(t!("answer-not-at-this-stage"))
    }

    fn value_type(&self) -> ValueType {
        ValueType::Unavailable("it is a note, which holds nothing".into())
    }

    fn schema(&self) -> Value {
        Value::Null
    }

    fn check(&self, check: &mut FieldCheck<'_>) {
        let field = check.field;
        if field.description.iter().chain(&field.label).all(|text| text.trim().is_empty()) {
            check.error("description", "Write the note's text.");
        }
        if field.required {
            check.error("required", "A note takes no answer.");
        }
    }
}
