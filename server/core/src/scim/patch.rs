//! PATCH (RFC 7644, 3.5.2), also as Entra and Okta write it. All keys are in lower case.

use std::collections::HashSet;

use countersign_domain::problem::ErrorCode;
use serde_json::{Map, Value, json};

use super::{document::path, filter::Filter, refusal};
use crate::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Add,
    Replace,
    Remove,
}

const LISTS: [&str; 3] = ["emails", "phonenumbers", "members"];

pub(super) fn apply(resource: &mut Value, request: &Value) -> Result<()> {
    let operations = request["operations"]
        .as_array()
        .ok_or_else(|| refusal(ErrorCode::ScimInvalidSyntax, "A PATCH needs a list of Operations."))?;
    for given in operations {
        let operation = match given["op"].as_str().map(str::to_lowercase).as_deref() {
            Some("add") => Operation::Add,
            Some("replace") => Operation::Replace,
            Some("remove") => Operation::Remove,
            _ => return Err(refusal(ErrorCode::ScimInvalidSyntax, "An op is add, replace or remove.")),
        };
        match (given["path"].as_str().filter(|path| !path.is_empty()), &given["value"]) {
            (Some(path), value) => at_path(resource, operation, path, value)?,
            (None, _) if operation == Operation::Remove => {
                return Err(refusal(ErrorCode::ScimNoTarget, "A remove needs a path."));
            }
            (None, Value::Object(values)) => {
                values.iter().try_for_each(|(path, value)| at_path(resource, operation, path, value))?
            }
            (None, _) => {
                return Err(refusal(ErrorCode::ScimInvalidValue, "With no path, the value must be an object."));
            }
        }
    }
    Ok(())
}

fn at_path(resource: &mut Value, operation: Operation, text: &str, value: &Value) -> Result<()> {
    let Some((list, rest)) = text.split_once('[') else {
        let names = path(text);
        if operation == Operation::Remove && matches!(names.as_slice(), [name] if name == "username" || name == "id") {
            return Err(refusal(ErrorCode::ScimMutability, format!("{text} cannot be removed.")));
        }
        return match names.as_slice() {
            [list, part] if LISTS.contains(&list.as_str()) => {
                in_items(place(resource, &names[..1]), operation, None, Some(part), value)
            }
            _ => {
                change(
                    place(resource, &names),
                    operation,
                    matches!(names.as_slice(), [name] if LISTS.contains(&name.as_str())),
                    value,
                );
                Ok(())
            }
        };
    };
    // Ignore filtered paths into lists that are not stored, such as Entra's roles and addresses, so that they do not
    // fail a deactivation in the same request.
    if !matches!(path(list).as_slice(), [name] if LISTS.contains(&name.as_str())) {
        return Ok(());
    }
    let (filter, part) = rest
        .rsplit_once(']')
        .ok_or_else(|| refusal(ErrorCode::ScimInvalidPath, format!("The path {text} lacks a ].")))?;
    let filter = Filter::parse(filter).map_err(|cause| refusal(ErrorCode::ScimInvalidPath, cause))?;
    in_items(
        place(resource, &path(list)),
        operation,
        Some(&filter),
        part.strip_prefix('.').map(str::to_lowercase).as_deref(),
        value,
    )
}

/// Returns the value at a path, creating the objects that lead to it.
fn place<'a>(resource: &'a mut Value, names: &[String]) -> &'a mut Value {
    names.iter().take(4).fold(resource, |value, name| {
        if !value.is_object() {
            *value = Map::new().into();
        }
        &mut value[name]
    })
}

fn items_of(value: &Value) -> Vec<Value> {
    match value {
        Value::Array(items) => items.clone(),
        Value::Null => Vec::new(),
        one => vec![one.clone()],
    }
}

/// The key by which the items of a list are compared.
fn identity(item: &Value) -> String {
    item.get("value").unwrap_or(item).to_string().to_lowercase()
}

fn change(target: &mut Value, operation: Operation, is_list: bool, value: &Value) {
    let named: HashSet<String> = items_of(value).iter().map(identity).collect();
    let others = items_of(target).into_iter().filter(|item| !named.contains(&identity(item)));
    *target = match (operation, &mut *target, value) {
        // Entra lists those to remove in the value. Ignoring it would empty the group.
        (Operation::Remove, ..) if is_list && !value.is_null() => others.collect(),
        (Operation::Remove, ..) => Value::Null,
        (Operation::Add, ..) if is_list => others.chain(items_of(value)).collect(),
        (Operation::Replace, ..) if is_list => items_of(value).into(),
        (_, Value::Object(current), Value::Object(new)) => {
            std::mem::take(current).into_iter().chain(new.clone()).collect()
        }
        _ => value.clone(),
    };
}

fn in_items(
    list: &mut Value,
    operation: Operation,
    filter: Option<&Filter>,
    part: Option<&str>,
    value: &Value,
) -> Result<()> {
    let mut items = items_of(list);
    let is_meant = |item: &Value| filter.is_none_or(|filter| filter.matches(item));
    if operation != Operation::Remove && !items.iter().any(is_meant) {
        // Entra sets emails[type eq "work"].value whether or not there is one yet.
        let fresh = json!({ "type": filter.and_then(|filter| filter.requires("type")) });
        if !is_meant(&fresh) {
            return Err(refusal(ErrorCode::ScimNoTarget, "Nothing matches the path's filter."));
        }
        items.push(fresh);
    }
    match (operation, part) {
        (Operation::Remove, None | Some("value")) => items.retain(|item| !is_meant(item)),
        _ => {
            let names: Vec<String> = part.map(str::to_owned).into_iter().collect();
            items
                .iter_mut()
                .filter(|item| is_meant(item))
                .for_each(|item| change(place(item, &names), operation, false, value));
        }
    }
    *list = items.into();
    Ok(())
}
