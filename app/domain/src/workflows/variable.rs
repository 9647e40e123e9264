//! A workflow's variables, which are the fields of its form.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::reader::{Reader, keywords};
use crate::forms::MAX_FILE_BYTES;

/// In `editableIn`: the request form, as opposed to a step.
pub const INITIATE: &str = "initiate";

const MAX_OPTIONS: usize = 1_000;

keywords! {
    VariableType {
        String = "string",
        Text = "text",
        Number = "number",
        Boolean = "boolean",
        Date = "date",
        Email = "email",
        Select = "select",
        Multiselect = "multiselect",
        User = "user",
        Group = "group",
        File = "file",
    }
}

/// A field of the form.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Variable {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: VariableType,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub required: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub default_value: Option<Value>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<Choice>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub visible_when: Option<String>,
    /// The stages at which the field can be filled in. Empty means [`INITIATE`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub editable_in: Vec<String>,
    /// When a later step changes it, the approvals already given are asked again.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub reapprove: bool,
    /// Whether the server sets this variable itself, ignoring whatever the caller sends.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub self_service: bool,
    /// Stored encrypted, and shown masked.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pii: bool,
    /// Whether an unknown address in this field creates a new person.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub auto_provision_by_email: bool,
    /// For a file: the endings that its name may have, such as `.pdf`. Empty means any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub accept: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_bytes: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Choice {
    Plain(String),
    Labelled { value: String, label: String },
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

impl Variable {
    pub fn new(name: &str, kind: VariableType) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            label: None,
            description: None,
            required: false,
            default_value: None,
            options: Vec::new(),
            visible_when: None,
            editable_in: Vec::new(),
            reapprove: false,
            self_service: false,
            pii: false,
            auto_provision_by_email: false,
            accept: Vec::new(),
            max_bytes: None,
        }
    }

    /// The label, or the name in words: `deliveryDate` is "Delivery date".
    pub fn title(&self) -> String {
        self.label.clone().filter(|label| !label.trim().is_empty()).unwrap_or_else(|| in_words(&self.name))
    }

    /// Whether the field can be filled in at `stage`, which is [`INITIATE`] or a step's id.
    pub fn is_editable_in(&self, stage: &str) -> bool {
        let listed = self.editable_in.iter().any(|listed| listed == stage);
        !self.self_service && (listed || (self.editable_in.is_empty() && stage == INITIATE))
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let kind = reader.required_keyword("type", VariableType::WORDS);
        let variable = Self {
            name: reader.required_text("name"),
            kind: kind.unwrap_or(VariableType::String),
            label: reader.text("label"),
            description: reader.text("description"),
            required: reader.flag("required").unwrap_or(false),
            default_value: read_default(reader),
            options: reader.list("options", MAX_OPTIONS, Choice::read),
            visible_when: reader.text("visibleWhen"),
            editable_in: reader.texts("editableIn"),
            reapprove: reader.flag("reapprove").unwrap_or(false),
            self_service: read_self_service(reader),
            pii: reader.flag("pii").unwrap_or(false),
            auto_provision_by_email: reader.flag("autoProvisionByEmail").unwrap_or(false),
            accept: reader.texts("accept"),
            max_bytes: read_max_bytes(reader),
        };
        kind.map(|_| variable)
    }
}

fn read_default(reader: &mut Reader<'_>) -> Option<Value> {
    const KEY: &str = "defaultValue";
    match reader.value(KEY)? {
        scalar @ (Value::Bool(_) | Value::Number(_)) => Some(scalar.clone()),
        Value::Array(_) => Some(reader.list(KEY, MAX_OPTIONS, Reader::as_text).into()),
        other => reader.as_text(KEY, other).map(Value::String),
    }
}

fn read_max_bytes(reader: &mut Reader<'_>) -> Option<u64> {
    let bytes = reader.value("maxBytes")?.as_u64().filter(|bytes| (1..=MAX_FILE_BYTES).contains(bytes));
    if bytes.is_none() {
        reader.error("maxBytes", format!("Expected a whole number from 1 to {MAX_FILE_BYTES}."));
    }
    bytes
}

fn read_self_service(reader: &mut Reader<'_>) -> bool {
    const DEPRECATED: &str = "\"selfPopulate\" is the old name of \"selfService\", and is saved under the new one.";
    let (current, old) = (reader.flag("selfService"), reader.flag("selfPopulate"));
    if old.is_some() && !reader.findings.warnings.iter().any(|warning| warning.message == DEPRECATED) {
        reader.findings.warning(reader.path_of("selfPopulate"), DEPRECATED);
    }
    if current.zip(old).is_some_and(|(current, old)| current != old) {
        reader.error("selfPopulate", "\"selfPopulate\" contradicts \"selfService\". Remove it.");
    }
    current.or(old).unwrap_or(false)
}

pub(super) fn in_words(name: &str) -> String {
    let mut words = String::new();
    let mut previous = ' ';
    for letter in name.chars() {
        match letter {
            '_' | '-' => words.push(' '),
            _ if words.is_empty() => words.push(letter.to_ascii_uppercase()),
            _ if letter.is_ascii_uppercase() && previous.is_ascii_lowercase() => {
                words.extend([' ', letter.to_ascii_lowercase()]);
            }
            _ if letter.is_ascii_uppercase() => words.push(letter.to_ascii_lowercase()),
            _ => words.push(letter),
        }
        previous = letter;
    }
    words
}
