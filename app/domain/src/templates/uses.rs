//! Where a template or a condition names a variable.

use std::ops::Range;

use minijinja::machinery::{self, Token, WhitespaceConfig};

pub(crate) fn uses_in_template(template: &str, name: &str) -> Vec<Range<usize>> {
    uses(template, false, name)
}

pub(crate) fn uses_in_condition(expression: &str, name: &str) -> Vec<Range<usize>> {
    uses(expression, true, name)
}

/// Finds the byte ranges where the variable `name` is used. Attributes, filters, tests, strings and loop variables of
/// the same name do not count.
fn uses(source: &str, is_expression: bool, name: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    // For each open loop: whether its variable shadows the name. Shadowing starts at the end of the `for` tag.
    let (mut loops, mut opening_loop) = (Vec::new(), None);
    let (mut previous, mut after_is) = (Token::VariableStart, false);
    for (token, span) in machinery::tokenize(source, is_expression, Default::default(), WhitespaceConfig::default())
        .map_while(Result::ok)
    {
        match (&previous, &token) {
            (_, Token::VariableEnd) if is_expression => break,
            (Token::BlockStart, Token::Ident("endfor")) => drop(loops.pop()),
            (Token::Ident("for"), Token::Ident(item)) => opening_loop = Some(*item == name),
            (_, Token::BlockEnd) => loops.extend(opening_loop.take()),
            (Token::Dot | Token::Pipe | Token::BlockStart, _) => {}
            (_, Token::Ident(word)) if *word == name && !after_is && !loops.contains(&true) => {
                found.push(span.start_offset as usize..span.end_offset as usize);
            }
            _ => {}
        }
        after_is = matches!(token, Token::Ident("is")) || (after_is && matches!(token, Token::Ident("not")));
        previous = token;
    }
    found
}

/// The custom attributes that a template, a condition or a script names.
pub(crate) fn custom_attributes_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(".profile.customAttributes").skip(1).filter_map(|rest| {
        let name = [".", "[\"", "['"].iter().find_map(|opener| rest.strip_prefix(opener))?;
        name.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
            .next()
            .filter(|name| !name.is_empty())
    })
}
