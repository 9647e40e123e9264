//! A line, several paragraphs, or an e-mail address.

use countersign_i18n::{Message, t};
use regex_lite::{Regex, RegexBuilder};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Kind, as_str};
use crate::{
    email::Email,
    templates::ValueType,
    text,
    workflows::{reader::Reader, validate::FieldCheck},
};

/// Matching takes the text's length times the pattern's size.
const MAX_PATTERN_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextStyle {
    Line,
    Paragraphs,
    Email,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TextField {
    #[serde(skip)]
    pub style: TextStyle,
    /// A regular expression that the whole answer must match.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pattern: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_length: Option<usize>,
}

impl TextField {
    pub(super) fn read(style: TextStyle, reader: &mut Reader<'_>) -> Self {
        let max_length = reader.count("maxLength", 1..=Self::most_chars(style));
        Self { style, pattern: reader.text("pattern"), max_length }
    }

    fn most_chars(style: TextStyle) -> usize {
        if style == TextStyle::Paragraphs { 20_000 } else { 1_000 }
    }

    fn regex(&self) -> Option<Result<Regex, regex_lite::Error>> {
        let build = |pattern: &str| RegexBuilder::new(pattern).size_limit(MAX_PATTERN_BYTES).build();
        // By itself first, since `a)|(b` would be valid between the anchors, and escape them.
        self.pattern.as_ref().map(|pattern| build(pattern).and_then(|_| build(&format!("^(?:{pattern})$"))))
    }
}

impl Kind for TextField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        let answer = text::paragraphs(as_str(value)?, self.max_length.unwrap_or(Self::most_chars(self.style)))?;
        let answer = if self.style == TextStyle::Email { answer.parse::<Email>()?.to_string() } else { answer };
        match self.regex() {
            Some(Ok(regex)) if !regex.is_match(&answer) => Err(t!("answer-wrong-format")),
            _ => Ok(answer.into()),
        }
    }

    fn value_type(&self) -> ValueType {
        ValueType::Text
    }

    fn schema(&self) -> Value {
        let mut schema = json!({ "type": "string" });
        let format = (self.style == TextStyle::Email).then(|| ("format", "email".into()));
        let pattern = self.pattern.as_ref().map(|pattern| ("pattern", format!("^(?:{pattern})$").into()));
        for (key, value) in
            [format, pattern, self.max_length.map(|most| ("maxLength", most.into()))].into_iter().flatten()
        {
            schema[key] = value;
        }
        schema
    }

    fn check(&self, check: &mut FieldCheck<'_>) {
        if let Some(Err(cause)) = self.regex() {
            check.error("pattern", format!("This is not a regular expression: {cause}."));
        }
    }
}
