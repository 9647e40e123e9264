//! Where a template or a condition names a variable.

use std::ops::Range;

use minijinja::machinery::{self, Token, WhitespaceConfig};

pub(crate) fn uses_in_template(template: &str, name: &str) -> Vec<Range<usize>> {
    uses(template, false, name)
}

pub(crate) fn uses_in_condition(expression: &str, name: &str) -> Vec<Range<usize>> {
    uses(expression, true, name)
}

pub(crate) fn names_in_template(template: &str) -> Vec<&str> {
    words(template, false).into_iter().map(|place| &template[place]).collect()
}

/// Every word that may be a variable. Jinja's own words, such as `and`, are among them.
pub(crate) fn names_in_condition(expression: &str) -> Vec<&str> {
    words(expression, true).into_iter().map(|place| &expression[place]).collect()
}

fn uses(source: &str, is_expression: bool, name: &str) -> Vec<Range<usize>> {
    let mut found = if source.contains(name) { words(source, is_expression) } else { Vec::new() };
    found.retain(|place| source[place.clone()] == *name);
    found
}

/// Finds the byte ranges of variables. Attributes, filters, tests, arguments' names, strings and loop variables do not
/// count.
fn words(source: &str, is_expression: bool) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    // The variable of each open loop. It shadows a name from the end of the `for` tag.
    let (mut loops, mut opening_loop) = (Vec::new(), None);
    let (mut previous, mut after_is) = (Token::VariableStart, false);
    for (token, span) in machinery::tokenize(source, is_expression, Default::default(), WhitespaceConfig::default())
        .map_while(Result::ok)
    {
        match (&previous, &token) {
            (_, Token::VariableEnd) if is_expression => break,
            (Token::BlockStart, Token::Ident("endfor")) => drop(loops.pop()),
            (Token::Ident("for"), Token::Ident(item)) => opening_loop = Some(*item),
            (_, Token::BlockEnd) => loops.extend(opening_loop.take()),
            (Token::Ident(_), Token::Assign) => drop(found.pop()),
            (Token::Dot | Token::Pipe | Token::BlockStart, _) => {}
            (_, Token::Ident(word)) if !after_is && !loops.contains(word) => {
                found.push(span.start_offset as usize..span.end_offset as usize);
            }
            _ => {}
        }
        after_is = matches!(token, Token::Ident("is")) || (after_is && matches!(token, Token::Ident("not")));
        previous = token;
    }
    found
}

fn places_of_tokens(source: &str, is_expression: bool) -> Vec<Range<usize>> {
    let tokens = machinery::tokenize(source, is_expression, Default::default(), WhitespaceConfig::default());
    // The tokenizer panics if asked to go on after an expression's `}}`.
    let tokens =
        tokens.map_while(Result::ok).take_while(|(token, _)| !is_expression || !matches!(token, Token::VariableEnd));
    tokens.map(|(_, span)| span.start_offset as usize..span.end_offset as usize).collect()
}

/// The attributes that are read from a variable or a column of this name: `owner` in `line.centre.owner` and in
/// `map(attribute='centre.owner')`.
pub(crate) fn attributes_of<'s>(source: &'s str, is_expression: bool, name: &str) -> Vec<&'s str> {
    let words: Vec<&str> = places_of_tokens(source, is_expression).into_iter().map(|place| &source[place]).collect();
    let attribute = |three: &[&'s str]| match *three {
        [owner, ".", attribute] if owner == name => Some(attribute),
        ["attribute", "=", path] => path.trim_matches(['\'', '"']).strip_prefix(name)?.strip_prefix('.'),
        _ => None,
    };
    words.windows(3).filter_map(attribute).collect()
}

/// Where a column is read from its table: by `attribute='column'`, from a loop's variable or from an indexed row. The
/// flag says that `item` is a row too.
pub(crate) fn uses_of_column(
    source: &str,
    is_expression: bool,
    (table, has_item): (&str, bool),
    column: &str,
) -> Vec<Range<usize>> {
    let places = places_of_tokens(source, is_expression);
    let words: Vec<&str> = places.iter().map(|place| &source[place.clone()]).collect();
    let (mut rows, mut found) = (Vec::from_iter(has_item.then_some("item")), Vec::new());
    for (index, place) in places.iter().enumerate() {
        match words[..=index] {
            [.., "for", row, "in", list] if list == table => rows.push(row),
            [.., list, "|", _, "(", "attribute", "=", path] if list == table => {
                let is_ours = path.get(1..).is_some_and(|path| path.split(['.', '\'', '"']).next() == Some(column));
                found.extend(is_ours.then(|| place.start + 1..place.start + 1 + column.len()));
            }
            [.., list, "[", _, "]", ".", name] if list == table && name == column => found.push(place.clone()),
            [.., row, ".", name] if rows.contains(&row) && name == column => found.push(place.clone()),
            _ => {}
        }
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

/// The keys in each `member_of('key')` of a text, which may be JSON.
pub(crate) fn tested_groups(text: &str) -> Vec<&str> {
    let key = |rest| {
        let quoted = str::trim_start_matches(rest, [' ', '(', '\\']).strip_prefix(['\'', '"'])?;
        quoted.split(['\'', '"', '\\']).next()
    };
    text.split(super::filters::MEMBER_OF).skip(1).filter_map(key).collect()
}
