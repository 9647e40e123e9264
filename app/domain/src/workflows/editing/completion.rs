//! What can be typed next in a template or a condition.

use crate::{
    lists::{LABEL, LookupList, VALUE},
    templates::{TODAY, TypeScope, ValueType},
    workflows::{Variable, fields::OptionsFrom},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typing {
    /// Names are completed after `{{`.
    Template,
    /// Names are completed anywhere outside quotes.
    Condition,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub path: String,
    /// The text on either side of the caret once this is chosen.
    pub before: String,
    pub after: String,
}

/// Every variable and attribute that can be used, such as `targetUser.profile.department`.
pub fn paths(scope: &TypeScope) -> Vec<(String, ValueType)> {
    fn add(all: &mut Vec<(String, ValueType)>, path: String, shape: &ValueType) {
        match shape {
            ValueType::Unavailable(_) => {}
            ValueType::Object(attributes) => {
                attributes.iter().for_each(|(name, shape)| add(all, format!("{path}.{name}"), shape))
            }
            _ => all.push((path, shape.clone())),
        }
    }
    let mut all = Vec::new();
    scope.iter().for_each(|(name, shape)| add(&mut all, name.clone(), shape));
    // Sort the form's own fields before attribute paths, and managers last.
    all.sort_by_key(|(path, _)| (path.matches(".manager.").count(), path.contains('.')));
    all
}

/// Adds the columns of the options that come from data, which the validator does not know.
pub fn with_entry_columns(mut scope: TypeScope, fields: &[Variable], lists: &[LookupList]) -> TypeScope {
    let columns_of = |field: &Variable| -> Vec<(String, ValueType)> {
        let own = match field.kind.options_from().filter(|_| !field.kind.is_multiple()) {
            None => return Vec::new(),
            Some(OptionsFrom::List { list, .. }) => lists.iter().find(|known| known.key == *list),
            Some(OptionsFrom::Connector { .. }) => None,
        };
        let names = own.into_iter().flat_map(|list| list.columns.iter().map(String::as_str)).chain([LABEL, VALUE]);
        names.map(|column| (format!("{}.{column}", field.name), ValueType::Text)).collect()
    };
    for field in fields {
        for part in [field].into_iter().chain(field.columns()) {
            if scope.get(&part.name) == Some(&ValueType::Entry) {
                scope.extend(columns_of(part));
            }
        }
        if let Some(ValueType::ListOf(row)) = scope.get_mut(&field.name)
            && let ValueType::Object(cells) = &mut **row
        {
            cells.extend(field.columns().iter().flat_map(columns_of));
        }
    }
    scope
}

/// What can be done with a table or a date.
fn filters_for(scope: &TypeScope, name: &str) -> Vec<String> {
    let shape = scope.get(name).or((name == TODAY).then_some(&ValueType::Date));
    match (shape, shape.and_then(ValueType::item)) {
        (Some(ValueType::Date), _) => {
            ["add_days(1)", "add_working_days(1)", "days_until(today)"].map(String::from).into()
        }
        (_, Some(ValueType::Object(columns))) => {
            let over = |(column, shape): &(String, ValueType)| {
                let filters: &[&str] = match shape {
                    ValueType::Number => &["sum", "min", "max"],
                    ValueType::Date => &["min", "max"],
                    _ => &["map"],
                };
                filters.iter().map(|filter| format!("{filter}(attribute='{column}')")).collect::<Vec<_>>()
            };
            columns.iter().flat_map(over).chain(["length".into()]).collect()
        }
        _ => Vec::new(),
    }
}

/// Lists the completions at the caret. `before` and `after` are the text on either side of it.
pub fn complete(scope: &TypeScope, typing: Typing, before: &str, after: &str) -> Vec<Completion> {
    let is_path = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '.');
    let stem = before.trim_end_matches(is_path);
    let typed = before[stem.len()..].to_lowercase();
    let expression = match typing {
        Typing::Template => stem.rsplit_once("{{").map(|(_, open)| open).filter(|open| !open.contains("}}")),
        Typing::Condition => Some(stem).filter(|_| !typed.is_empty() || stem.trim_end().ends_with('|')),
    };
    let is_quoted = |expression: &str| expression.matches(['"', '\'']).count() % 2 == 1;
    let Some(expression) = expression.filter(|expression| !is_quoted(expression)) else { return Vec::new() };
    let is_closed = after.split("{{").next().is_some_and(|rest| rest.contains("}}"));
    let (closer, after) =
        if typing == Typing::Template && !is_closed { ("}}", after) } else { ("", after.trim_start_matches(is_path)) };
    let matches = |path: &str| {
        let path = path.to_lowercase();
        path.starts_with(&typed) || (typing == Typing::Template && path.contains(&format!(".{typed}")))
    };
    let offered = match expression.trim_end().strip_suffix('|') {
        Some(input) => {
            filters_for(scope, input.trim_end().rsplit(|letter| !is_path(letter)).next().unwrap_or_default())
        }
        None => {
            let today = (!typed.is_empty() && !scope.contains_key(TODAY)).then(|| TODAY.to_owned());
            paths(scope).into_iter().map(|(path, _)| path).chain(today).collect()
        }
    };
    let found = offered.into_iter().filter(|path| matches(path));
    let completion =
        |path: String| Completion { before: format!("{stem}{path}{closer}"), after: after.to_owned(), path };
    found.map(completion).filter(|completion| completion.before != before).collect()
}
