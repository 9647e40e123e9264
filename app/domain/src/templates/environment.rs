//! The filters and tests that authors may use, and how values are printed.

use std::sync::LazyLock;

use minijinja::{Environment, Error, ErrorKind, UndefinedBehavior, Value, filters, tests, value::ValueKind};

use super::{ValueType, rich_text};

const FUEL: u64 = 20_000;

/// The allowed filters, each with the type of its result. None can grow its input by more than a small factor.
pub(super) const FILTERS: &[(&str, ValueType)] = &[
    ("abs", ValueType::Number),
    ("capitalize", ValueType::Text),
    ("default", ValueType::Any),
    ("first", ValueType::Any),
    ("float", ValueType::Number),
    ("int", ValueType::Number),
    ("join", ValueType::Text),
    ("last", ValueType::Any),
    ("length", ValueType::Number),
    ("lower", ValueType::Text),
    ("round", ValueType::Number),
    ("split", ValueType::List),
    ("string", ValueType::Text),
    ("title", ValueType::Text),
    ("trim", ValueType::Text),
    ("upper", ValueType::Text),
];

pub(super) const TESTS: &[&str] = &["defined", "endingwith", "none", "startingwith", "undefined"];

pub(super) static TEXT: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut environment = base();
    environment.set_formatter(|output, _, value| Ok(output.write_str(&rich_text::mark(&readable(value)))?));
    environment
});

pub(super) static REFERENCES: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut environment = base();
    environment.set_formatter(|output, _, value| {
        Ok(output.write_str(&first_attribute(value, &["key", "id"]).unwrap_or_else(|| readable(value)))?)
    });
    environment
});

fn base() -> Environment<'static> {
    let mut environment = Environment::empty();
    // An undefined value is an error when printed or compared, but `{% if optional %}` must work.
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.set_fuel(Some(FUEL));
    environment.add_filter("abs", filters::abs);
    environment.add_filter("capitalize", filters::capitalize);
    environment.add_filter("default", default);
    environment.add_filter("first", filters::first);
    environment.add_filter("float", filters::float);
    environment.add_filter("int", filters::int);
    environment.add_filter("join", join);
    environment.add_filter("last", filters::last);
    environment.add_filter("length", filters::length);
    environment.add_filter("lower", filters::lower);
    environment.add_filter("round", filters::round);
    environment.add_filter("split", filters::split);
    environment.add_filter("string", |value: &Value| readable(value));
    environment.add_filter("title", filters::title);
    environment.add_filter("trim", filters::trim);
    environment.add_filter("upper", filters::upper);
    environment.add_test("defined", |value: &Value| !is_empty(value));
    environment.add_test("undefined", is_empty);
    environment.add_test("none", is_empty);
    environment.add_test("startingwith", tests::is_startingwith);
    environment.add_test("endingwith", tests::is_endingwith);
    environment
}

/// Treats undefined, none and "" alike, so that authors need not know which one an unanswered field holds.
fn is_empty(value: &Value) -> bool {
    value.is_undefined() || value.is_none() || value.as_str() == Some("")
}

fn default(value: &Value, fallback: &Value) -> Value {
    if is_empty(value) { fallback.clone() } else { value.clone() }
}

fn join(value: &Value, separator: Option<&str>) -> Result<String, Error> {
    const MAX_SEPARATOR_LENGTH: usize = 20;
    let separator = separator.unwrap_or(", ");
    if !is_list(value) || separator.len() > MAX_SEPARATOR_LENGTH {
        return Err(Error::new(ErrorKind::InvalidOperation, "join takes a list and a short separator"));
    }
    let joined = value.try_iter()?.map(|item| readable(&item)).collect::<Vec<_>>().join(separator);
    if joined.len() > super::MAX_RENDERED_BYTES {
        return Err(ErrorKind::WriteFailure.into());
    }
    Ok(joined)
}

fn is_list(value: &Value) -> bool {
    matches!(value.kind(), ValueKind::Seq | ValueKind::Iterable)
}

fn readable(value: &Value) -> String {
    match value.kind() {
        ValueKind::Undefined | ValueKind::None => String::new(),
        ValueKind::Bool => value.is_true().to_string(),
        _ if is_list(value) => {
            value.try_iter().into_iter().flatten().map(|item| readable(&item)).collect::<Vec<_>>().join(", ")
        }
        _ => first_attribute(value, &["displayName", "name"]).unwrap_or_else(|| value.to_string()),
    }
}

fn first_attribute(value: &Value, names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| value.get_attr(name).ok()?.as_str().map(str::to_owned))
}
