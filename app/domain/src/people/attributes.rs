//! A profile's attributes: the standard ones, and those that administrators define.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use crate::{
    Values, forms,
    problem::{Problem, suggestion},
    text,
    workflows::{Variable, VariableType, reader::keywords},
};

/// Shown in place of a value that the viewer may not read. Writing it back leaves the value unchanged.
pub const MASK: &str = "********";
pub const CUSTOM: &str = "customAttributes";
/// Release 0.1 let a custom attribute have either of these names. Such a one takes the standard one's place.
pub const END_DATE: &str = "endDate";
/// Steps set it like an attribute.
pub const MANAGER_ID: &str = "managerId";

/// A person's built-in fields. They are not attributes, and no attribute may take one of these names.
pub const IDENTITY_FIELDS: [&str; 7] = ["id", "email", "name", "displayName", "firstName", "lastName", "manager"];

const MAX_VALUE_CHARS: usize = 255;
const SOURCES: &str = "attributeSources";

/// The standard attributes, each as its name, label, type, and whether it is PII.
const STANDARD: [(&str, &str, DataType, bool); 8] = [
    ("title", "Title", DataType::String, false),
    ("department", "Department", DataType::String, false),
    ("location", "Location", DataType::String, false),
    ("costCenter", "Cost center", DataType::String, false),
    ("startDate", "Start date", DataType::Date, false),
    (END_DATE, "End date", DataType::Date, false),
    ("phoneNumber", "Phone number", DataType::String, true),
    ("employeeId", "Employee id", DataType::String, true),
];

keywords! {
    #[derive(Default)]
    DataType {
        #[default]
        String = "string",
        Number = "number",
        Boolean = "boolean",
        Date = "date",
    }
}

keywords! {
    /// What last set an attribute.
    Source {
        Manual = "manual",
        Workflow = "workflow",
        Scim = "scim",
        Import = "import",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct Attribute {
    /// Given by the server; a standard attribute has none.
    pub id: Option<Uuid>,
    pub name: String,
    pub display_label: String,
    pub data_type: DataType,
    pub is_pii: bool,
    pub is_required: bool,
    /// What everyone without a value of their own has.
    pub default_value: Option<Value>,
    pub sort_order: i32,
}

impl Attribute {
    pub fn is_custom(&self) -> bool {
        self.id.is_some()
    }

    /// Parses a value by the attribute's type; a blank gives null. An error never quotes the value, which may be PII.
    pub fn parse(&self, value: &Value) -> Result<Value, String> {
        let kind = match (self.data_type, value) {
            _ if forms::is_blank(value) => return Ok(Value::Null),
            (DataType::String, Value::String(text)) => return Ok(text::name(text, MAX_VALUE_CHARS)?.into()),
            (DataType::String, Value::Number(number)) => return Ok(number.to_string().into()),
            (DataType::String, _) => VariableType::String,
            (DataType::Number, _) => VariableType::Number,
            (DataType::Boolean, _) => VariableType::Boolean,
            (DataType::Date, _) => VariableType::Date,
        };
        Ok(forms::parse_answer(&Variable::new(&self.name, kind), value)?.unwrap_or_default())
    }

    /// Normalizes and validates a new or changed attribute definition.
    pub fn checked(mut self) -> Result<Self, Vec<Problem>> {
        let mut problems = Vec::new();
        let is_taken = IDENTITY_FIELDS
            .into_iter()
            .chain([CUSTOM, SOURCES])
            .chain(STANDARD.map(|(name, ..)| name).into_iter().filter(|name| *name != END_DATE))
            .any(|taken| taken.eq_ignore_ascii_case(&self.name));
        let reason = crate::workflows::name_error(&self.name)
            .or_else(|| is_taken.then(|| format!("\"{}\" is a standard field.", self.name)));
        problems.extend(reason.map(|message| Problem::new("name", message)));
        match text::name(
            if self.display_label.trim().is_empty() { &self.name } else { &self.display_label },
            MAX_VALUE_CHARS,
        ) {
            Ok(label) => self.display_label = label,
            Err(message) => problems.push(Problem::new("displayLabel", message)),
        }
        match self.parse(self.default_value.as_ref().unwrap_or(&Value::Null)) {
            Ok(default) => self.default_value = Some(default).filter(|default| !default.is_null()),
            Err(message) => problems.push(Problem::new("defaultValue", message)),
        }
        if problems.is_empty() { Ok(self) } else { Err(problems) }
    }

    pub fn needs_a_value(&self) -> bool {
        self.is_required && self.default_value.is_none()
    }

    pub fn path(&self) -> String {
        if self.is_custom() { format!("{CUSTOM}.{}", self.name) } else { self.name.clone() }
    }
}

/// All attribute definitions: the standard ones, then the custom ones in their sort order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schema(pub Vec<Attribute>);

impl Schema {
    pub fn with_custom(custom: Vec<Attribute>) -> Self {
        let standard = STANDARD.map(|(name, label, data_type, is_pii)| Attribute {
            name: name.into(),
            display_label: label.into(),
            data_type,
            is_pii,
            ..Attribute::default()
        });
        let mut all = Vec::from(standard);
        all.retain(|standard| custom.iter().all(|own| own.name != standard.name));
        all.extend(custom);
        Self(all)
    }

    pub fn get(&self, name: &str) -> Option<&Attribute> {
        self.0.iter().find(|attribute| attribute.name == name)
    }

    pub fn unknown(&self, name: &str) -> String {
        format!(
            "There is no attribute \"{}\".{}",
            text::one_line(name, 80),
            suggestion(name, self.0.iter().map(|attribute| attribute.name.as_str()))
        )
    }

    /// Parses changes to a profile into typed values by name, where null clears an attribute. Custom attributes may be
    /// nested under `customAttributes` or given at the top level.
    pub fn parse(&self, given: &Values) -> Result<Values, Vec<Problem>> {
        let (mut changes, mut problems) = (Values::new(), Vec::new());
        for (name, value) in flatten(given).into_iter().filter(|(name, value)| name != SOURCES && *value != MASK) {
            let Some(attribute) = self.get(&name) else {
                problems.push(Problem::new(&name, self.unknown(&name)));
                continue;
            };
            match attribute.parse(&value) {
                Ok(Value::Null) if attribute.needs_a_value() => {
                    problems.push(Problem::new(attribute.path(), "This is required."))
                }
                Ok(value) => drop(changes.insert(name, value)),
                Err(message) => problems.push(Problem::new(attribute.path(), message)),
            }
        }
        if problems.is_empty() { Ok(changes) } else { Err(problems) }
    }

    /// Turns `given` into a full replacement, by adding null for every attribute that it leaves out. The end date
    /// stays, because a program that was written before there was one must not clear it.
    pub fn replacing(&self, given: &Values) -> Values {
        let replaced = self.0.iter().filter(|attribute| attribute.is_custom() || attribute.name != END_DATE);
        replaced.map(|attribute| (attribute.name.clone(), Value::Null)).chain(flatten(given)).collect()
    }

    /// Builds a profile from the person's own `values`, with defaults for the attributes that they lack.
    pub fn view(&self, values: &Values, attribute_sources: BTreeMap<String, Source>) -> ProfileView {
        let value = |attribute: &Attribute| {
            (
                attribute.name.clone(),
                values.get(&attribute.name).or(attribute.default_value.as_ref()).cloned().unwrap_or_default(),
            )
        };
        let (custom, standard): (Vec<_>, Vec<_>) = self.0.iter().partition(|attribute| attribute.is_custom());
        ProfileView {
            standard: standard.into_iter().map(value).collect(),
            custom_attributes: custom.into_iter().map(value).collect(),
            attribute_sources,
        }
    }
}

pub fn flatten(given: &Values) -> Values {
    let mut flat = given.clone();
    match flat.remove(CUSTOM) {
        Some(Value::Object(custom)) => flat.extend(custom),
        None | Some(Value::Null) => {}
        Some(other) => drop(flat.insert(CUSTOM.into(), other)),
    }
    flat
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ProfileView {
    /// `title`, `department`, `location`, `costCenter`, `startDate`, `endDate`, `phoneNumber` and `employeeId`.
    #[serde(flatten)]
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub standard: Values,
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub custom_attributes: Values,
    pub attribute_sources: BTreeMap<String, Source>,
}

impl ProfileView {
    pub fn get(&self, name: &str) -> &Value {
        self.standard.get(name).or(self.custom_attributes.get(name)).unwrap_or(&Value::Null)
    }
}
