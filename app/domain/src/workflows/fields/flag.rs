//! A box to tick.

use countersign_i18n::{Message, t};
use serde::Serialize;
use serde_json::{Value, json};

use super::Kind;
use crate::templates::ValueType;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FlagField {}

impl Kind for FlagField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        let ticked = value.as_bool().or_else(|| value.as_str()?.trim().parse().ok());
        ticked.map(Value::Bool).ok_or_else(|| t!("answer-not-a-flag"))
    }

    fn value_type(&self) -> ValueType {
        ValueType::Boolean
    }

    fn schema(&self) -> Value {
        json!({ "type": "boolean" })
    }

    fn when_missing(&self) -> Message {
        t!("answer-must-be-ticked")
    }
}
