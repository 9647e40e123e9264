//! One or several of the options that the author lists, or that come from a lookup list or a connector.

use std::collections::{BTreeMap, BTreeSet};

use countersign_i18n::{Message, t};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Kind, as_str};
use crate::{
    forms::as_input,
    lists::{LABEL, MAX_VALUE_CHARS, VALUE},
    problem::hint,
    templates::ValueType,
    text,
    workflows::{reader::Reader, validate::FieldCheck},
};

const MAX_OPTIONS: usize = 1_000;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ChoiceField {
    #[serde(skip)]
    pub is_multiselect: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<Choice>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub options_from: Option<OptionsFrom>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Choice {
    Plain(String),
    Labelled { value: String, label: String },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum OptionsFrom {
    List {
        list: String,
        /// The text that each of these columns must have. Each may be a template.
        #[serde(rename = "where", default, skip_serializing_if = "BTreeMap::is_empty")]
        filter: BTreeMap<String, String>,
    },
    Connector {
        connector: String,
        command: String,
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        params: BTreeMap<String, String>,
    },
}

impl Choice {
    pub fn value(&self) -> &str {
        let (Self::Plain(value) | Self::Labelled { value, .. }) = self;
        value
    }

    pub fn label(&self) -> &str {
        let (Self::Plain(label) | Self::Labelled { label, .. }) = self;
        label
    }

    fn read(reader: &mut Reader<'_>, key: &str, item: &Value) -> Option<Self> {
        if !item.is_object() {
            return reader.as_text(key, item).map(Self::Plain);
        }
        reader.nested(key, item, |choice| {
            Some(Self::Labelled { value: choice.required_text("value"), label: choice.required_text("label") })
        })
    }
}

impl OptionsFrom {
    /// The filter or the parameters.
    pub fn templates(&self) -> &BTreeMap<String, String> {
        let (Self::List { filter: templates, .. } | Self::Connector { params: templates, .. }) = self;
        templates
    }

    /// The answers that narrow the options.
    pub fn narrowed_by(&self) -> Vec<&str> {
        self.templates().values().flat_map(|template| crate::templates::names_in_template(template)).collect()
    }

    pub fn templates_mut(&mut self) -> &mut BTreeMap<String, String> {
        let (Self::List { filter: templates, .. } | Self::Connector { params: templates, .. }) = self;
        templates
    }

    fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let texts = |reader: &mut Reader<'_>, key| {
            let mut texts = BTreeMap::new();
            reader.entries(key, |reader, key, name, value| {
                let text = if value.is_number() { Some(value.to_string()) } else { reader.as_text(key, value) };
                texts.extend(text.map(|text| (name.to_owned(), text)));
            });
            texts
        };
        Some(match reader.text("connector") {
            None => Self::List { list: reader.required_text("list"), filter: texts(reader, "where") },
            Some(connector) => {
                Self::Connector { connector, command: reader.required_text("command"), params: texts(reader, "params") }
            }
        })
    }
}

impl ChoiceField {
    pub(super) fn read(is_multiselect: bool, reader: &mut Reader<'_>) -> Self {
        const SOURCE: &str = "optionsFrom";
        Self {
            is_multiselect,
            options: reader.list("options", MAX_OPTIONS, Choice::read),
            options_from: reader.value(SOURCE).and_then(|source| reader.nested(SOURCE, source, OptionsFrom::read)),
        }
    }

    fn one(&self, value: &Value) -> Result<String, Message> {
        let chosen = as_str(value)?.trim();
        if self.options.iter().any(|option| option.value() == chosen) {
            return Ok(chosen.to_owned());
        }
        let refusal = t!("answer-not-an-option", answer = text::one_line(chosen, 60));
        Err(refusal.then(hint(chosen, self.options.iter().map(Choice::value))))
    }
}

impl Kind for ChoiceField {
    fn parse(&self, value: &Value) -> Result<Value, Message> {
        if self.options_from.is_some() {
            let value = value.get(VALUE).unwrap_or(value);
            let chosen = if value.is_number() { value.to_string() } else { as_str(value)?.to_owned() };
            return Ok(text::name(&chosen, MAX_VALUE_CHARS)?.into());
        }
        if !self.is_multiselect {
            return self.one(value).map(Into::into);
        }
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let mut chosen = BTreeSet::new();
        for item in items {
            chosen.insert(self.one(item)?);
        }
        // In the order of the options, and each once.
        Ok(self.options.iter().map(Choice::value).filter(|option| chosen.contains(*option)).collect())
    }

    fn describe(&self, value: &Value) -> Option<Message> {
        value.get(LABEL).map(|label| as_input(label).into())
    }

    fn value_type(&self) -> ValueType {
        match self.options_from {
            Some(_) => ValueType::Entry,
            None if self.is_multiselect => ValueType::List,
            None => ValueType::Text,
        }
    }

    fn schema(&self) -> Value {
        let one = json!({ "type": "string", "enum": self.options.iter().map(Choice::value).collect::<Vec<_>>() });
        match self.options_from {
            Some(_) => json!({ "type": "string", "description": "An option's value, from find_options." }),
            None if self.is_multiselect => json!({ "type": "array", "items": one, "uniqueItems": true }),
            None => one,
        }
    }

    fn check(&self, check: &mut FieldCheck<'_>) {
        match (&self.options_from, self.options.is_empty()) {
            (None, true) => check.error("options", "List at least one option."),
            (Some(_), false) => check.error("options", "Either list the options, or say where they come from."),
            (Some(source), true) => check.options_from(source),
            (None, false) => {}
        }
        let mut seen = BTreeSet::new();
        for (index, value) in self.options.iter().map(Choice::value).enumerate() {
            let key = &format!("options[{index}]");
            if value.is_empty() || value != value.trim() || value.contains(['\n', '\r']) {
                check.error(key, "An option is one line, not empty and with no spaces around it.");
            } else if !seen.insert(value) {
                check.error(key, format!("\"{value}\" is listed twice."));
            }
        }
    }

    fn when_missing(&self) -> Message {
        if self.is_multiselect { t!("answer-choose-some") } else { t!("answer-choose-one") }
    }
}
