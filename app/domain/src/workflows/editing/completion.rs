//! What can be typed next in a template or a condition.

use crate::templates::{TypeScope, ValueType};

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
    // Sort the form's own fields before attribute paths.
    all.sort_by_key(|(path, _)| path.contains('.'));
    all
}

/// Lists the completions at the caret. `before` and `after` are the text on either side of it.
pub fn complete(scope: &TypeScope, typing: Typing, before: &str, after: &str) -> Vec<Completion> {
    let is_path = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '.');
    let stem = before.trim_end_matches(is_path);
    let typed = before[stem.len()..].to_lowercase();
    let expression = match typing {
        Typing::Template => stem.rsplit_once("{{").map(|(_, open)| open).filter(|open| !open.contains("}}")),
        Typing::Condition => Some(stem).filter(|_| !typed.is_empty()),
    };
    let is_quoted = |expression: &str| expression.matches(['"', '\'']).count() % 2 == 1;
    if expression.is_none_or(|expression| is_quoted(expression) || expression.trim_end().ends_with('|')) {
        return Vec::new();
    }
    let is_closed = after.split("{{").next().is_some_and(|rest| rest.contains("}}"));
    let (closer, after) =
        if typing == Typing::Template && !is_closed { ("}}", after) } else { ("", after.trim_start_matches(is_path)) };
    let matches = |path: &str| {
        let path = path.to_lowercase();
        path.starts_with(&typed) || (typing == Typing::Template && path.contains(&format!(".{typed}")))
    };
    let found = paths(scope).into_iter().map(|(path, _)| path).filter(|path| matches(path));
    let completion =
        |path: String| Completion { before: format!("{stem}{path}{closer}"), after: after.to_owned(), path };
    found.map(completion).filter(|completion| completion.before != before).collect()
}
