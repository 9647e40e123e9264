//! A day, or a moment. A moment is stored in UTC and to the second, so that it sorts as text.

use chrono::{DateTime, NaiveDate, SecondsFormat};
use countersign_i18n::{Message, t};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Kind, Range};
use crate::{
    forms::plausible_date,
    templates::ValueType,
    workflows::{reader::Reader, validate::FieldCheck},
};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DateField {
    #[serde(skip)]
    pub has_time: bool,
    #[serde(flatten)]
    pub range: Range,
}

impl DateField {
    pub(super) fn read(has_time: bool, reader: &mut Reader<'_>) -> Self {
        Self { has_time, range: Range::read(reader) }
    }
}

impl Kind for DateField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        let text = value.as_str().unwrap_or_default().trim();
        if !self.has_time {
            return Ok(plausible_date(text.parse().map_err(|_| t!("answer-not-a-date"))?)?.to_string().into());
        }
        let moment = DateTime::parse_from_rfc3339(text).ok().map(|moment| moment.to_utc());
        let moment = moment.filter(|moment| plausible_date(moment.date_naive()).is_ok());
        Ok(moment.ok_or_else(|| t!("answer-not-a-moment"))?.to_rfc3339_opts(SecondsFormat::Secs, true).into())
    }

    fn describe(&self, value: &Value) -> Option<Message> {
        let text = value.as_str()?;
        text.parse::<NaiveDate>().map(Message::Date).or_else(|_| text.parse().map(Message::Moment)).ok()
    }

    fn value_type(&self) -> ValueType {
        ValueType::Date
    }

    fn schema(&self) -> Value {
        json!({ "type": "string", "format": if self.has_time { "date-time" } else { "date" } })
    }

    fn check(&self, check: &mut FieldCheck<'_>) {
        self.range.check(check);
    }
}
