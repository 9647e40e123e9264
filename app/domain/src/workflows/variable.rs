//! A workflow's variables, which are the fields of its form.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{FieldKind, VariableType, fields::SETTINGS, reader::Reader};
use crate::{
    Values,
    problem::{Findings, Problem},
};

/// In `editableIn`: the request form, as opposed to a step.
pub const INITIATE: &str = "initiate";

const MAX_DEFAULTS: usize = 1_000;

/// A field of the form, or a column of a table.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Variable {
    pub name: String,
    pub kind: FieldKind,
    pub label: Option<String>,
    pub description: Option<String>,
    pub required: bool,
    pub default_value: Option<Value>,
    /// An expression that gives its value, whatever the caller sends.
    pub formula: Option<String>,
    pub visible_when: Option<String>,
    /// The stages at which the field can be filled in. Empty means [`INITIATE`].
    pub editable_in: Vec<String>,
    /// When a later step changes it, the approvals already given are asked again.
    pub reapprove: bool,
    /// Whether the server sets this variable itself, ignoring whatever the caller sends.
    pub self_service: bool,
    /// Stored encrypted, and shown masked.
    pub pii: bool,
    /// `submitter`, `target` and step ids: the only people who may read it. Empty means all who see the run.
    pub visible_to: Vec<String>,
    /// The settings of other kinds. A draft keeps them, and publishing refuses them.
    pub misplaced: Values,
}

impl Serialize for Variable {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct Written<'a> {
            name: &'a str,
            #[serde(rename = "type")]
            tag: VariableType,
            #[serde(skip_serializing_if = "Option::is_none")]
            label: &'a Option<String>,
            #[serde(skip_serializing_if = "Option::is_none")]
            description: &'a Option<String>,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            required: bool,
            #[serde(skip_serializing_if = "Option::is_none")]
            default_value: &'a Option<Value>,
            #[serde(flatten)]
            settings: &'a FieldKind,
            #[serde(skip_serializing_if = "Option::is_none")]
            formula: &'a Option<String>,
            #[serde(skip_serializing_if = "Option::is_none")]
            visible_when: &'a Option<String>,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            editable_in: &'a Vec<String>,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            reapprove: bool,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            self_service: bool,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            pii: bool,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            visible_to: &'a Vec<String>,
            #[serde(flatten)]
            misplaced: &'a Values,
        }
        let Self {
            name, kind, label, description, default_value, formula, visible_when, editable_in, misplaced, ..
        } = self;
        let Self { required, reapprove, self_service, pii, .. } = *self;
        Written {
            name,
            tag: kind.tag(),
            label,
            description,
            required,
            default_value,
            settings: kind,
            formula,
            visible_when,
            editable_in,
            reapprove,
            self_service,
            pii,
            visible_to: &self.visible_to,
            misplaced,
        }
        .serialize(serializer)
    }
}

impl TryFrom<Value> for Variable {
    type Error = Problem;

    fn try_from(value: Value) -> Result<Self, Problem> {
        let mut findings = Findings::default();
        let read = Reader::object(&value, String::new(), &mut findings, Self::read);
        findings.errors.into_iter().next().map_or_else(|| read.ok_or_else(|| Problem::new("", "Not a field.")), Err)
    }
}

impl Variable {
    pub fn new(name: &str, kind: VariableType) -> Self {
        Self {
            name: name.to_owned(),
            kind: FieldKind::new(kind),
            label: None,
            description: None,
            required: false,
            default_value: None,
            formula: None,
            visible_when: None,
            editable_in: Vec::new(),
            reapprove: false,
            self_service: false,
            pii: false,
            visible_to: Vec::new(),
            misplaced: Values::new(),
        }
    }

    /// The label, or the name in words: `deliveryDate` is "Delivery date".
    pub fn title(&self) -> String {
        self.label.clone().filter(|label| !label.trim().is_empty()).unwrap_or_else(|| in_words(&self.name))
    }

    /// Whether anybody fills it in.
    pub fn takes_answer(&self) -> bool {
        !self.self_service && self.formula.is_none() && !matches!(self.kind, FieldKind::Note(_))
    }

    /// Whether the field can be filled in at `stage`, which is [`INITIATE`] or a step's id.
    pub fn is_editable_in(&self, stage: &str) -> bool {
        self.takes_answer() && self.belongs_to(stage)
    }

    pub(crate) fn belongs_to(&self, stage: &str) -> bool {
        self.editable_in.iter().any(|listed| listed == stage) || (self.editable_in.is_empty() && stage == INITIATE)
    }

    /// Whether it holds exactly one person.
    pub fn is_person(&self) -> bool {
        matches!(&self.kind, FieldKind::Person(person) if !person.multiple)
    }

    /// Whether an unknown address in it creates a person.
    pub fn creates_person(&self) -> bool {
        matches!(&self.kind, FieldKind::Person(person) if person.auto_provision_by_email)
    }

    /// Empty unless it is a table.
    pub fn columns(&self) -> &[Self] {
        if let FieldKind::Table(table) = &self.kind { &table.columns } else { &[] }
    }

    pub fn columns_mut(&mut self) -> &mut [Self] {
        if let FieldKind::Table(table) = &mut self.kind { &mut table.columns } else { &mut [] }
    }

    /// Whether this is true of the field, or of one of its columns.
    pub fn has(&self, test: impl Fn(&Self) -> bool) -> bool {
        test(self) || self.columns().iter().any(test)
    }

    pub fn is_restricted(&self) -> bool {
        !self.visible_to.is_empty()
    }

    pub fn holds_pii(&self) -> bool {
        self.has(|field| field.pii)
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Option<Self> {
        let tag = reader.required_keyword("type", VariableType::WORDS);
        let variable = Self {
            name: reader.required_text("name"),
            label: reader.text("label"),
            description: reader.text("description"),
            required: reader.flag("required").unwrap_or(false),
            default_value: read_default(reader),
            kind: FieldKind::read(tag.unwrap_or(VariableType::String), reader),
            formula: reader.text("formula"),
            visible_when: reader.text("visibleWhen"),
            editable_in: reader.texts("editableIn"),
            reapprove: reader.flag("reapprove").unwrap_or(false),
            self_service: read_self_service(reader),
            pii: reader.flag("pii").unwrap_or(false),
            visible_to: reader.texts("visibleTo"),
            misplaced: reader.unasked(&SETTINGS),
        };
        tag.map(|_| variable)
    }
}

fn read_default(reader: &mut Reader<'_>) -> Option<Value> {
    const KEY: &str = "defaultValue";
    match reader.value(KEY)? {
        scalar @ (Value::Bool(_) | Value::Number(_)) => Some(scalar.clone()),
        Value::Array(_) => Some(reader.list(KEY, MAX_DEFAULTS, Reader::as_text).into()),
        other => reader.as_text(KEY, other).map(Value::String),
    }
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
