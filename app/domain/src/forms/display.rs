//! Formats a stored answer, for display and for editing it again.

use chrono::NaiveDate;
use countersign_i18n::{Joint, Message, t};
use serde_json::Value;

use crate::workflows::{TextKey, Translations, Variable, VariableType};

/// An answer in neutral English, with the author's own labels.
pub fn as_text(field: &Variable, value: &Value) -> String {
    as_message(field, value, &Translations::default()).into()
}

/// An answer for any reader.
pub fn as_message(field: &Variable, value: &Value, translations: &Translations) -> Message {
    match (field.kind, value) {
        (_, Value::Bool(ticked)) => t!("answer-flag", ticked = *ticked),
        (_, Value::Number(number)) => Message::Number(number.to_string()),
        (_, Value::Array(items)) => {
            Message::list(Joint::Comma, items.iter().map(|item| as_message(field, item, translations)))
        }
        (VariableType::User, Value::Object(_)) => {
            format!("{} ({})", as_input(&value["displayName"]), as_input(&value["email"])).into()
        }
        (VariableType::Group, Value::Object(_)) => as_input(&value["name"]).into(),
        (VariableType::File, Value::Object(_)) => {
            let size = super::size_in_words(value["size"].as_u64().unwrap_or_default());
            t!("answer-file", name = as_input(&value["name"]), size)
        }
        (VariableType::Date, Value::String(text)) => text.parse::<NaiveDate>().map_or_else(|_| text.into(), Into::into),
        (_, Value::String(text)) => match field.options.iter().find(|option| option.value() == text) {
            Some(option) => {
                translations.of(&TextKey::OptionLabel(field.name.clone(), text.clone()), option.label()).into()
            }
            None => text.into(),
        },
        _ => as_input(value).into(),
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
