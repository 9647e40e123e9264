//! Attribute paths and attribute selection in SCIM resources, whose names are case-insensitive.

use serde_json::{Map, Value};

use super::{ENTERPRISE, GROUP, USER};

/// The enterprise extension's attributes, which Entra sends without their schema's URN.
const ENTERPRISE_NAMES: [&str; 4] = ["manager", "department", "costcenter", "employeenumber"];

/// Splits an attribute path into lower-case names. An extension's URN counts as one name.
pub(super) fn path(text: &str) -> Vec<String> {
    let (text, enterprise) = (text.trim().to_lowercase(), ENTERPRISE.to_lowercase());
    let (schema, rest) = match text.rsplit_once(':') {
        _ if text == enterprise => return vec![text],
        Some((schema, rest)) if !schema.eq_ignore_ascii_case(USER) && !schema.eq_ignore_ascii_case(GROUP) => {
            (Some(schema), rest)
        }
        Some((_, rest)) => (None, rest),
        None => (
            ENTERPRISE_NAMES.contains(&text.split('.').next().unwrap_or_default()).then_some(enterprise.as_str()),
            text.as_str(),
        ),
    };
    schema.into_iter().chain(rest.split('.')).map(str::to_owned).collect()
}

pub fn lower_keys(value: Value) -> Value {
    match value {
        Value::Object(object) => {
            object.into_iter().map(|(key, value)| (key.to_lowercase(), lower_keys(value))).collect()
        }
        Value::Array(items) => items.into_iter().map(lower_keys).collect(),
        other => other,
    }
}

/// Every value at the path; a list counts as its items.
pub(super) fn values_at<'a>(value: &'a Value, path: &[String]) -> Vec<&'a Value> {
    match (value, path) {
        (Value::Array(items), _) => items.iter().flat_map(|item| values_at(item, path)).collect(),
        (Value::Null, _) => Vec::new(),
        (_, []) => vec![value],
        (Value::Object(object), [first, rest @ ..]) => object
            .iter()
            .filter(|(key, _)| key.eq_ignore_ascii_case(first))
            .flat_map(|(_, value)| values_at(value, rest))
            .collect(),
        _ => Vec::new(),
    }
}

/// Reads a boolean, also from a string, because Entra sends "True" and "False".
pub(super) fn boolean(value: &Value) -> Option<bool> {
    value.as_bool().or_else(|| value.as_str()?.to_lowercase().parse().ok())
}

/// Removes nulls, empty lists and empty objects, which SCIM counts as unassigned.
pub(super) fn assigned(value: Value) -> Value {
    match value {
        Value::Object(object) => {
            let kept: Map<String, Value> = object
                .into_iter()
                .map(|(key, value)| (key, assigned(value)))
                .filter(|(_, value)| !value.is_null())
                .collect();
            if kept.is_empty() { Value::Null } else { kept.into() }
        }
        Value::Array(items) if items.is_empty() => Value::Null,
        Value::Array(items) => items.into_iter().map(assigned).collect(),
        other => other,
    }
}

/// Which attributes a response includes, from the parameters `attributes` and `excludedAttributes`.
#[derive(Debug, Default)]
pub struct Selection {
    only: Vec<Vec<String>>,
    except: Vec<Vec<String>>,
}

impl Selection {
    /// Parses the two parameters, each of which is a comma-separated list of names.
    pub fn new(only: &str, except: &str) -> Self {
        let paths = |names: &str| names.split(',').filter(|name| !name.trim().is_empty()).map(path).collect();
        Self { only: paths(only), except: paths(except) }
    }

    /// Whether the attribute, or any part of it, is returned.
    pub(super) fn wants(&self, name: &str) -> bool {
        self.keeps(&path(name))
    }

    fn keeps(&self, at: &[String]) -> bool {
        let is_asked =
            self.only.is_empty() || self.only.iter().any(|only| only.starts_with(at) || at.starts_with(only));
        matches!(at, [name] if name == "id" || name == "schemas")
            || (is_asked && !self.except.iter().any(|except| at.starts_with(except)))
    }

    pub fn apply(&self, mut resource: Value) -> Value {
        self.prune(&mut resource, &mut Vec::new());
        assigned(resource)
    }

    fn prune(&self, value: &mut Value, at: &mut Vec<String>) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.prune(item, at)),
            Value::Object(object) => object.retain(|key, value| {
                at.push(key.to_lowercase());
                let keeps = self.keeps(at);
                self.prune(value, at);
                at.pop();
                keeps
            }),
            _ => {}
        }
    }
}
