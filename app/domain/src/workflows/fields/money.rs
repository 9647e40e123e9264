//! An exact amount in one currency.

use countersign_i18n::{Message, t};
use rust_decimal::Decimal;
use serde::Serialize;
use serde_json::{Value, json};

use super::{Kind, Range};
use crate::{
    forms,
    templates::{Number, ValueType},
    workflows::{reader::Reader, validate::FieldCheck},
};

/// Every decimal of this many digits comes back unchanged from a JSON number, in any program that reads it.
const MAX_DIGITS: u32 = 15;

/// The currencies of ISO 4217 that do not have two decimal places.
const MINOR_UNITS: [(u32, &str); 3] = [
    (0, "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF"),
    (3, "BHD IQD JOD KWD LYD OMR TND"),
    (4, "CLF UYW"),
];

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MoneyField {
    /// Its ISO 4217 code.
    pub currency: String,
    #[serde(flatten)]
    pub range: Range,
}

impl MoneyField {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { currency: reader.text("currency").unwrap_or_default(), range: Range::read(reader) }
    }

    pub fn decimal_places(&self) -> u32 {
        let is_listed = |codes: &str| codes.split(' ').any(|code| code == self.currency);
        MINOR_UNITS.iter().find(|(_, codes)| is_listed(codes)).map_or(2, |(places, _)| *places)
    }

    /// A stored amount with all of its currency's places, such as `12.50`.
    pub fn digits(&self, amount: &serde_json::Number) -> String {
        let padded = Number::of_json(amount).exact().map(|mut exact| {
            exact.rescale(self.decimal_places().max(exact.scale()));
            exact.to_string()
        });
        padded.unwrap_or_else(|| amount.to_string())
    }
}

impl Kind for MoneyField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        forms::require_unambiguous(value)?;
        let number = value.as_number().map(Number::of_json).or_else(|| Number::parse(value.as_str()?.trim()));
        let number = number.filter(|number| number.to_f64().is_finite());
        let has_unit = |text: &str| text.contains(|sign: char| sign.is_alphabetic() || "$€£¥₹".contains(sign));
        let number = number.ok_or_else(|| match value.as_str().is_some_and(has_unit) {
            true => t!("answer-not-an-amount", currency = &self.currency, example = 12.5),
            false => t!("answer-not-a-number", example = 12.5),
        })?;
        let places = self.decimal_places();
        let limit = Number::Integer(Decimal::from(10_i64.pow(MAX_DIGITS - places)));
        if number.compare(limit).is_ge() || number.compare(limit.negated()).is_le() {
            return Err(t!("answer-number-too-large"));
        }
        match number.exact() {
            Some(exact) if exact.normalize().scale() <= places => Ok(number.to_json()),
            _ => Err(t!("answer-too-many-decimals", count = places)),
        }
    }

    fn describe(&self, value: &Value) -> Option<Message> {
        Some(t!("answer-money", amount = Message::Number(self.digits(value.as_number()?)), currency = &self.currency))
    }

    fn value_type(&self) -> ValueType {
        ValueType::Number
    }

    fn schema(&self) -> Value {
        let about = format!("In {}, with at most {} decimal places.", self.currency, self.decimal_places());
        self.range.in_schema(json!({ "type": "number", "description": about }))
    }

    fn check(&self, check: &mut FieldCheck<'_>) {
        if self.currency.len() != 3 || !self.currency.bytes().all(|letter| letter.is_ascii_uppercase()) {
            check.error("currency", "Give the currency's code of three capitals, like EUR or USD.");
        }
        self.range.check(check);
    }
}
