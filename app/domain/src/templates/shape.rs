//! The static types of template values, for the validator.

use std::collections::BTreeMap;

use crate::workflows::{FieldKind, VariableType};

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
    /// A table's rows, or several people, groups or files.
    ListOf(Box<ValueType>),
    /// An option from a lookup list or a connector. It compares as its value, and its columns are its attributes.
    Entry,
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
        FieldKind::new(kind).value_type()
    }

    pub(crate) fn person() -> Self {
        Self::person_with(2)
    }

    /// A person with this many levels of managers above them.
    pub(crate) fn person_with(managers: usize) -> Self {
        let mut profile = texts(&["title", "department", "location", "costCenter"]);
        profile.extend([("startDate".into(), Self::Date), ("endDate".into(), Self::Date)]);
        let pii = ["phoneNumber", "employeeId"]
            .map(|name| (name.to_owned(), Self::Unavailable("it is PII, which runs never hold".into())));
        // Only the server knows which custom attributes exist.
        profile.extend([(crate::people::attributes::CUSTOM.to_owned(), Self::Any)].into_iter().chain(pii));
        let mut attributes = submitter_attributes();
        attributes.push(("profile".into(), Self::Object(profile)));
        attributes.extend(managers.checked_sub(1).map(|above| ("manager".into(), Self::person_with(above))));
        Self::Object(attributes)
    }

    pub(crate) fn submitter_with_manager() -> Self {
        Self::Object([submitter_attributes(), vec![("manager".into(), Self::person_with(1))]].concat())
    }

    /// The type of a list's items, or `None` if this cannot be a list.
    pub fn item(&self) -> Option<&Self> {
        match self {
            Self::ListOf(item) => Some(item),
            Self::List | Self::Any => Some(&Self::Any),
            _ => None,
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
