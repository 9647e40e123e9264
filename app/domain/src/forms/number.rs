//! Numbers as people type them into a page, with the separators of any country.

use serde_json::{Value, json};

/// The key of the object that stands for a spelling with two meanings, so that checking the form can ask which.
pub(super) const AMBIGUOUS: &str = "ambiguous";

/// Spaces of every width, and the Swiss apostrophe.
const GROUP_MARKS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

/// The answer to send for what was typed. Text that is no number is passed on, for the form's check to refuse.
pub fn read_typed_number(typed: &str) -> Value {
    let text = typed.trim().replace('−', "-");
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    if is_ambiguous(digits) {
        return json!({ AMBIGUOUS: text });
    }
    without_separators(digits).map_or_else(|| typed.into(), |plain| format!("{sign}{plain}").into())
}

/// `1.200` and `1,200` are each 1200 in one country and 1.2 in another.
fn is_ambiguous(digits: &str) -> bool {
    digits
        .split_once(['.', ','])
        .is_some_and(|(whole, rest)| is_first_group(whole) && rest.len() == 3 && is_digits(rest))
}

fn without_separators(digits: &str) -> Option<String> {
    // A decimal mark comes last, and only once.
    let mark = digits.rfind(['.', ',']).filter(|at| digits.matches(&digits[*at..=*at]).count() == 1);
    let (whole, fraction) = mark.map_or((digits, None), |at| (&digits[..at], Some(&digits[at + 1..])));
    let whole = match whole.chars().find(|letter| !letter.is_ascii_digit()) {
        None => whole.to_owned(),
        Some(mark @ ('.' | ',')) => ungrouped(whole.split(mark).collect())?,
        Some(_) => ungrouped(whole.split(GROUP_MARKS).collect())?,
    };
    match fraction {
        Some(fraction) => is_digits(fraction).then(|| format!("{whole:0>1}.{fraction}")),
        None => Some(whole),
    }
}

/// Groups have three digits. In India, all but the last have two.
fn ungrouped(groups: Vec<&str>) -> Option<String> {
    let [first, middle @ .., last] = groups.as_slice() else { return None };
    let are_regular = [3, 2].iter().any(|size| middle.iter().all(|group| group.len() == *size));
    (is_first_group(first) && are_regular && last.len() == 3).then(|| groups.concat()).filter(|all| is_digits(all))
}

fn is_first_group(group: &str) -> bool {
    group.len() <= 3 && is_digits(group) && !group.starts_with('0')
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A stored number, spelled so that sending it back from a page is not ambiguous.
pub fn unambiguous(number: String) -> String {
    if is_ambiguous(number.trim_start_matches('-')) { number + "0" } else { number }
}

pub(super) fn which_is_meant(typed: &str) -> String {
    let large = typed.replace(['.', ','], "");
    let small = typed.replace(',', ".");
    let small = unambiguous(small.trim_end_matches('0').trim_end_matches('.').to_owned());
    format!("Do you mean {large} or {small}? Type the one that you mean.")
}
