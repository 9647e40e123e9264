use countersign_i18n::{Message, t};
use serde::Serialize;
use serde_json::{Number, Value, json};

use super::{Kind, Range};
use crate::{
    forms,
    templates::ValueType,
    workflows::{reader::Reader, validate::FieldCheck},
};

/// The largest accepted number. Above 2^53, scripts and browsers would silently round.
const MAX_NUMBER: f64 = 9e15;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct NumberField {
    #[serde(flatten)]
    pub range: Range,
}

impl NumberField {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { range: Range::read(reader) }
    }
}

impl Kind for NumberField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        forms::require_unambiguous(value)?;
        // "1,200" is refused rather than guessed at: it is 1200 in London and 1.2 in Paris.
        let parsed =
            value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).filter(|number: &f64| number.is_finite());
        match parsed {
            None => Err(t!("answer-not-a-number", example = 12.5)),
            Some(number) if number.abs() > MAX_NUMBER => Err(t!("answer-number-too-large")),
            Some(number) if number.fract() == 0.0 => Ok((number as i64).into()),
            Some(number) => Ok(Number::from_f64(number).into()),
        }
    }

    fn value_type(&self) -> ValueType {
        ValueType::Number
    }

    fn schema(&self) -> Value {
        self.range.in_schema(json!({ "type": "number" }))
    }

    fn check(&self, check: &mut FieldCheck<'_>) {
        self.range.check(check);
    }
}
