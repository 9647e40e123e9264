//! Compiles a Fluent file into [patterns](crate::pattern).

use std::collections::BTreeMap;

use fluent_syntax::{
    ast::{Entry, Expression, InlineExpression, Pattern, PatternElement, VariantKey},
    parser,
    unicode::unescape_unicode_to_string,
};

use crate::pattern::{BODY, CASE, CLOSE, OPEN};

/// Returns the patterns by id, and a sentence for each entry that cannot be used. `edit` is applied to all text.
pub fn compile(source: &str, edit: fn(&str) -> String) -> (BTreeMap<String, String>, Vec<String>) {
    let source = source.trim_start_matches('\u{FEFF}');
    let (mut patterns, mut errors) = (BTreeMap::new(), Vec::new());
    let resource = parser::parse_runtime(source).unwrap_or_else(|(resource, found)| {
        let line = |at: usize| source.as_bytes()[..at.min(source.len())].split(|byte| *byte == b'\n').count();
        errors.extend(found.iter().map(|error| format!("Line {}: {error}.", line(error.pos.start))));
        resource
    });
    for entry in resource.body {
        let message = match entry {
            Entry::Message(message) => message,
            Entry::Term(term) => {
                errors.push(format!("-{}: terms are not supported.", term.id.name));
                continue;
            }
            _ => continue,
        };
        let id = message.id.name;
        match message.value.filter(|_| message.attributes.is_empty()).and_then(|value| pattern(&value, edit)) {
            Some(compiled) if patterns.insert(id.to_owned(), compiled.clone()).is_none() => {}
            Some(_) => errors.push(format!("{id}: defined twice.")),
            None => errors.push(format!("{id}: use only text, variables, and selections on a variable.")),
        }
    }
    (patterns, errors)
}

fn pattern(source: &Pattern<&str>, edit: fn(&str) -> String) -> Option<String> {
    let element = |element: &PatternElement<&str>| match element {
        PatternElement::TextElement { value } => text(value, edit),
        PatternElement::Placeable { expression } => placeable(expression, edit),
    };
    source.elements.iter().map(element).collect()
}

fn text(text: &str, edit: fn(&str) -> String) -> Option<String> {
    (!text.contains([OPEN, CLOSE, CASE, BODY])).then(|| edit(text))
}

fn placeable(expression: &Expression<&str>, edit: fn(&str) -> String) -> Option<String> {
    match expression {
        Expression::Inline(InlineExpression::StringLiteral { value }) => text(&unescape_unicode_to_string(value), edit),
        Expression::Inline(InlineExpression::VariableReference { id }) => Some(format!("{OPEN}{}{CLOSE}", id.name)),
        Expression::Select { selector: InlineExpression::VariableReference { id }, variants } => {
            let mut variants: Vec<_> = variants.iter().collect();
            variants.sort_by_key(|variant| variant.default);
            let cases = variants.into_iter().map(|variant| {
                let (VariantKey::Identifier { name: key } | VariantKey::NumberLiteral { value: key }) = variant.key;
                Some(format!("{CASE}{key}{BODY}{}", pattern(&variant.value, edit)?))
            });
            Some(format!("{OPEN}{}{}{CLOSE}", id.name, cases.collect::<Option<String>>()?))
        }
        _ => None,
    }
}
