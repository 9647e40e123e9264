//! The least and the most that a number, an amount or a date may be.

use serde::Serialize;
use serde_json::Value;

use crate::{
    templates,
    workflows::{reader::Reader, validate::FieldCheck},
};

/// Each end is a value of the field's kind, or a template that gives one.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Range {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<Value>,
}

impl Range {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        let mut end = |key| match reader.value(key)? {
            number @ Value::Number(_) => Some(number.clone()),
            other => reader.as_text(key, other).map(Value::String),
        };
        Self { min: end("min"), max: end("max") }
    }

    pub fn templates(&self) -> impl Iterator<Item = &str> {
        self.min.iter().chain(&self.max).filter_map(Value::as_str).filter(|text| !templates::is_literal(text))
    }

    pub(super) fn check(&self, check: &mut FieldCheck<'_>) {
        let mut literal = |key, end: &Option<Value>| match end.as_ref()? {
            Value::String(template) if !templates::is_literal(template) => {
                check.limit_template(key, template);
                None
            }
            value => check.field.kind.parse(value).map_err(|message| check.error(key, message)).ok(),
        };
        if let (Some(min), Some(max)) = (literal("min", &self.min), literal("max", &self.max))
            && Self::is_below(&max, &min)
        {
            check.error("max", "This is below the least, so no answer would do.");
        }
    }

    /// For two parsed values of one kind. Dates and moments are stored so that they sort as text.
    pub(crate) fn is_below(one: &Value, other: &Value) -> bool {
        one.as_f64() < other.as_f64() || one.as_str() < other.as_str()
    }

    /// Adds the ends that are numbers to a JSON Schema.
    pub(super) fn in_schema(&self, mut schema: Value) -> Value {
        for (key, end) in [("minimum", &self.min), ("maximum", &self.max)] {
            end.iter().filter(|end| end.is_number()).for_each(|end| schema[key] = end.clone());
        }
        schema
    }
}
