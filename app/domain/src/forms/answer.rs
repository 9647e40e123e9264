//! Parses one answer, as sent in JSON or by an HTML form, into the value that a run stores.

use chrono::{Datelike, NaiveDate};
use countersign_i18n::{Message, t};
use serde_json::{Number, Value};

use crate::{
    email::Email,
    ids::FileId,
    people::PersonKey,
    problem::hint,
    text,
    workflows::{Choice, Variable, VariableType},
};

const MAX_STRING_CHARS: usize = 1_000;
const MAX_TEXT_CHARS: usize = 20_000;
/// The largest accepted number. Above 2^53, scripts and browsers would silently round.
const MAX_NUMBER: f64 = 9e15;

pub fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        _ => false,
    }
}

/// Parses an answer by its field's type. Returns `None` if it is blank. An error tells the user how to correct it.
pub fn parse_answer(field: &Variable, value: &Value) -> Result<Option<Value>, Message> {
    if is_blank(value) {
        return Ok(None);
    }
    let answer = match field.kind {
        VariableType::String => text::paragraphs(as_str(value)?, MAX_STRING_CHARS)?.into(),
        VariableType::Text => text::paragraphs(as_str(value)?, MAX_TEXT_CHARS)?.into(),
        VariableType::Number => number(value)?,
        VariableType::Boolean => boolean(value)?.into(),
        VariableType::Date => date(value)?.into(),
        VariableType::Email => as_str(value)?.parse::<Email>()?.to_string().into(),
        VariableType::Select => choice(&field.options, value)?.into(),
        VariableType::Multiselect => choices(&field.options, value)?.into(),
        VariableType::User => as_str(value.get("id").unwrap_or(value))?.parse::<PersonKey>()?.to_string().into(),
        VariableType::File => {
            let id = value.get("id").unwrap_or(value).as_str().and_then(|id| id.parse::<FileId>().ok());
            id.ok_or_else(|| t!("answer-not-a-file"))?.to_string().into()
        }
        VariableType::Group => {
            text::key(as_str(value.get("key").unwrap_or(value))?).map_err(|_| t!("answer-not-a-group"))?.into()
        }
    };
    Ok(Some(answer))
}

fn as_str(value: &Value) -> Result<&str, Message> {
    value.as_str().ok_or_else(|| t!("answer-not-text"))
}

fn number(value: &Value) -> Result<Value, Message> {
    if let Some(typed) = value.get(super::number::AMBIGUOUS).and_then(Value::as_str) {
        return Err(super::number::ambiguous_number_error(&text::one_line(typed, 20)));
    }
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

fn boolean(value: &Value) -> Result<bool, Message> {
    value.as_bool().or_else(|| value.as_str()?.trim().parse().ok()).ok_or_else(|| t!("answer-not-a-flag"))
}

fn date(value: &Value) -> Result<String, Message> {
    let parsed = value.as_str().and_then(|text| text.trim().parse().ok()).ok_or_else(|| t!("answer-not-a-date"))?;
    plausible_date(parsed).map(|date| date.to_string())
}

/// Refuses years such as 30, which is what "30-03-31" would otherwise mean.
pub fn plausible_date(date: NaiveDate) -> Result<NaiveDate, Message> {
    if (1000..=9999).contains(&date.year()) { Ok(date) } else { Err(t!("answer-not-a-date")) }
}

fn choice(options: &[Choice], value: &Value) -> Result<String, Message> {
    let chosen = as_str(value)?.trim();
    if options.iter().any(|option| option.value() == chosen) {
        return Ok(chosen.to_owned());
    }
    let refusal = t!("answer-not-an-option", answer = text::one_line(chosen, 60));
    Err(refusal.then(hint(chosen, options.iter().map(Choice::value))))
}

/// Parses a multiselect's answer, removing duplicates and sorting it in the order of the options.
fn choices(options: &[Choice], value: &Value) -> Result<Vec<String>, Message> {
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let chosen =
        items.iter().map(|item| choice(options, item)).collect::<Result<std::collections::BTreeSet<_>, _>>()?;
    Ok(options.iter().map(Choice::value).filter(|option| chosen.contains(*option)).map(str::to_owned).collect())
}
