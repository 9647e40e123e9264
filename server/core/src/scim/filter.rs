//! Filters (RFC 7644, 3.4.2.2), and the paths of PATCH, which contain them.

use std::{cmp::Ordering, iter::Peekable, vec::IntoIter};

use serde_json::Value;

use super::document::{boolean, path, values_at};

/// Limits a filter's length, which also bounds the depth of the parser's recursion.
const MAX_TOKENS: usize = 400;
const OPERATORS: [&str; 9] = ["eq", "ne", "co", "sw", "ew", "gt", "ge", "lt", "le"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Filter {
    And(Box<Filter>, Box<Filter>),
    Or(Box<Filter>, Box<Filter>),
    Not(Box<Filter>),
    Present(Vec<String>),
    Compare(Vec<String>, &'static str, Value),
    /// Some item of a list matches.
    Within(Vec<String>, Box<Filter>),
}

impl Filter {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser(tokens(text)?.into_iter().peekable());
        let filter = parser.any()?;
        parser.0.next().map_or(Ok(filter), |extra| Err(format!("Unexpected {extra} in the filter.")))
    }

    pub fn matches(&self, resource: &Value) -> bool {
        match self {
            Self::And(one, other) => one.matches(resource) && other.matches(resource),
            Self::Or(one, other) => one.matches(resource) || other.matches(resource),
            Self::Not(inner) => !inner.matches(resource),
            Self::Present(at) => values_at(resource, at).iter().any(|value| **value != ""),
            Self::Within(at, inner) => values_at(resource, at).into_iter().any(|item| inner.matches(item)),
            Self::Compare(at, "ne", wanted) => !Self::Compare(at.clone(), "eq", wanted.clone()).matches(resource),
            Self::Compare(at, _, Value::Null) => values_at(resource, at).is_empty(),
            Self::Compare(at, operator, wanted) => {
                let is_exact = at == &["externalid"];
                values_at(resource, at)
                    .into_iter()
                    .any(|value| compare(value.get("value").unwrap_or(value), operator, wanted, is_exact))
            }
        }
    }

    /// The text that an attribute must equal for this to match, which an index can look up.
    pub fn requires(&self, attribute: &str) -> Option<&str> {
        let (list, rest) = attribute.split_once('.').unwrap_or((attribute, ""));
        match self {
            Self::And(one, other) => one.requires(attribute).or_else(|| other.requires(attribute)),
            Self::Compare(at, "eq", value) if *at == path(attribute) => value.as_str(),
            Self::Within(at, inner) if *at == path(list) => inner.requires(rest),
            _ => None,
        }
    }

    pub fn mentions(&self, name: &str) -> bool {
        match self {
            Self::And(one, other) | Self::Or(one, other) => one.mentions(name) || other.mentions(name),
            Self::Not(inner) => inner.mentions(name),
            Self::Present(at) | Self::Compare(at, ..) => at.iter().any(|part| part == name),
            Self::Within(at, inner) => at.iter().any(|part| part == name) || inner.mentions(name),
        }
    }
}

fn compare(value: &Value, operator: &str, wanted: &Value, is_exact: bool) -> bool {
    let (Some(text), Some(wanted)) = (value.as_str(), wanted.as_str()) else {
        return operator == "eq"
            && (value == wanted || value.as_bool().is_some_and(|value| Some(value) == boolean(wanted)));
    };
    let (text, wanted) =
        if is_exact { (text.to_owned(), wanted.to_owned()) } else { (text.to_lowercase(), wanted.to_lowercase()) };
    match (operator, text.cmp(&wanted)) {
        ("co", _) => text.contains(&wanted),
        ("sw", _) => text.starts_with(&wanted),
        ("ew", _) => text.ends_with(&wanted),
        ("eq" | "ge" | "le", Ordering::Equal) | ("gt" | "ge", Ordering::Greater) | ("lt" | "le", Ordering::Less) => {
            true
        }
        _ => false,
    }
}

fn tokens(text: &str) -> Result<Vec<&str>, String> {
    const PUNCTUATION: [char; 4] = ['(', ')', '[', ']'];
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => {
                let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
                strings.next().and_then(Result::ok).ok_or("A string in the filter is not closed.")?;
                strings.byte_offset()
            }
            _ if PUNCTUATION.contains(&first) => 1,
            _ => {
                rest.find(|letter: char| letter.is_whitespace() || PUNCTUATION.contains(&letter)).unwrap_or(rest.len())
            }
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
        if tokens.len() > MAX_TOKENS {
            return Err(format!("A filter may have at most {MAX_TOKENS} words and symbols."));
        }
    }
    Ok(tokens)
}

struct Parser<'a>(Peekable<IntoIter<&'a str>>);

impl<'a> Parser<'a> {
    fn takes(&mut self, word: &str) -> bool {
        self.0.next_if(|token| token.eq_ignore_ascii_case(word)).is_some()
    }

    fn next(&mut self) -> Result<&'a str, String> {
        self.0.next().ok_or_else(|| "The filter ends too early.".into())
    }

    fn until(&mut self, closer: &str) -> Result<Filter, String> {
        let inner = self.any()?;
        if self.takes(closer) { Ok(inner) } else { Err(format!("The filter lacks a {closer}.")) }
    }

    fn any(&mut self) -> Result<Filter, String> {
        let first = self.all()?;
        Ok(if self.takes("or") { Filter::Or(first.into(), self.any()?.into()) } else { first })
    }

    fn all(&mut self) -> Result<Filter, String> {
        let first = self.one()?;
        Ok(if self.takes("and") { Filter::And(first.into(), self.all()?.into()) } else { first })
    }

    fn one(&mut self) -> Result<Filter, String> {
        if self.takes("not") {
            return Ok(Filter::Not(self.one()?.into()));
        }
        if self.takes("(") {
            return self.until(")");
        }
        let at = path(self.next()?);
        if !self.takes("[") {
            return self.test(at);
        }
        let inner = self.until("]")?;
        // Entra adds a sub-attribute after the bracket: emails[type eq "work"].value eq "…".
        let inner = match self.0.next_if(|token| token.starts_with('.')) {
            Some(name) => Filter::And(inner.into(), self.test(path(&name[1..]))?.into()),
            None => inner,
        };
        Ok(Filter::Within(at, inner.into()))
    }

    fn test(&mut self, at: Vec<String>) -> Result<Filter, String> {
        if self.takes("pr") {
            return Ok(Filter::Present(at));
        }
        let word = self.next()?;
        let operator = OPERATORS
            .into_iter()
            .find(|known| known.eq_ignore_ascii_case(word))
            .ok_or_else(|| format!("Unknown operator {word}."))?;
        let word = self.next()?;
        let value =
            if word.starts_with('"') { serde_json::from_str(word) } else { serde_json::from_str(&word.to_lowercase()) };
        Ok(Filter::Compare(at, operator, value.map_err(|_| format!("Put quotes around {word}."))?))
    }
}
