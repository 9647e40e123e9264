//! The static types of template values, for the validator.

use std::collections::BTreeMap;

use crate::workflows::VariableType;

/// What the validator knows about a value before there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ValueType {
    /// A value whose type is unknown, such as a script's output.
    Any,
    Text,
    Number,
    Date,
    Boolean,
    List,
    Object(Vec<(String, ValueType)>),
    /// A person, group or file in a form that is still being filled in. It can only be tested for presence.
    Unresolved,
    /// A name that exists but cannot be used here, and why.
    Unavailable(String),
}

/// The names that a template may use at some place.
pub type TypeScope = BTreeMap<String, ValueType>;

impl ValueType {
    pub fn submitter() -> Self {
        Self::Object(submitter_attributes())
    }

    pub fn of(kind: VariableType) -> Self {
        match kind {
            VariableType::String | VariableType::Text | VariableType::Email | VariableType::Select => Self::Text,
            VariableType::Number => Self::Number,
            VariableType::Date => Self::Date,
            VariableType::Boolean => Self::Boolean,
            VariableType::Multiselect => Self::List,
            VariableType::Group => Self::Object(texts(&["id", "key", "name"])),
            VariableType::File => Self::Object([texts(&["id", "name"]), vec![("size".into(), Self::Number)]].concat()),
            VariableType::User => {
                let mut profile = texts(&["title", "department", "location", "costCenter"]);
                profile.push(("startDate".into(), Self::Date));
                let pii = ["phoneNumber", "employeeId"]
                    .map(|name| (name.to_owned(), Self::Unavailable("it is PII, which runs never hold".into())));
                // Only the server knows which custom attributes exist.
                profile.extend([(crate::people::attributes::CUSTOM.to_owned(), Self::Any)].into_iter().chain(pii));
                let profile = Self::Object(profile);
                Self::Object([submitter_attributes(), vec![("profile".into(), profile)]].concat())
            }
        }
    }

    pub fn may_be_person(&self) -> bool {
        match self {
            Self::Object(attributes) => attributes.iter().any(|(name, _)| name == "displayName"),
            other => *other == Self::Any,
        }
    }
}

fn submitter_attributes() -> Vec<(String, ValueType)> {
    texts(&["id", "email", "displayName", "firstName", "lastName"])
}

pub(crate) fn texts(names: &[&str]) -> Vec<(String, ValueType)> {
    names.iter().map(|name| ((*name).to_owned(), ValueType::Text)).collect()
}
