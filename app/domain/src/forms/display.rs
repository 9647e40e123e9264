//! Formats a stored answer, for display and for editing it again.

use chrono::{Datelike, NaiveDate};
use serde_json::Value;

use crate::workflows::{Variable, VariableType};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

pub fn as_text(field: &Variable, value: &Value) -> String {
    match (field.kind, value) {
        (_, Value::Bool(ticked)) => if *ticked { "Yes" } else { "No" }.to_owned(),
        (_, Value::Array(items)) => items.iter().map(|item| as_text(field, item)).collect::<Vec<_>>().join(", "),
        (VariableType::User, Value::Object(_)) => {
            format!("{} ({})", as_input(&value["displayName"]), as_input(&value["email"]))
        }
        (VariableType::Group, Value::Object(_)) => as_input(&value["name"]),
        (VariableType::File, Value::Object(_)) => format!(
            "{} ({})",
            as_input(&value["name"]),
            super::size_in_words(value["size"].as_u64().unwrap_or_default())
        ),
        (VariableType::Date, Value::String(text)) => text.parse::<NaiveDate>().map_or_else(
            |_| text.clone(),
            |date| format!("{} {} {}", date.day(), MONTHS[date.month0() as usize], date.year()),
        ),
        (_, Value::String(text)) => field
            .options
            .iter()
            .find(|option| option.value() == text)
            .map_or(text.as_str(), |option| option.label())
            .to_owned(),
        _ => as_input(value),
    }
}

/// What to put in an `<input>` so that sending it again gives the same answer.
pub fn as_input(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Object(object) => {
            ["key", "email", "id"].into_iter().find_map(|key| object.get(key)).map(as_input).unwrap_or_default()
        }
        other => other.to_string(),
    }
}
