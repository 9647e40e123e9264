//! Numbers as people type them into a page, with the separators of their own region or any other.

use countersign_i18n::{Locale, Message, NumberMarks, t};
use serde_json::{Value, json};

/// The JSON key that marks a number with two possible readings, so that validation can ask which one is meant.
const AMBIGUOUS: &str = "ambiguous";

/// Thousands separators: spaces of every width, and the Swiss apostrophe.
const GROUP_MARKS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

/// Normalizes a typed number for sending. Text that is not a number is passed on for validation to refuse.
pub fn read_typed_number(typed: &str, locale: &Locale) -> Value {
    let text = typed.trim().chars().map(as_ascii).collect::<String>();
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    if is_ambiguous(digits) {
        // People of every country use English browsers, and `30.000` is more likely their 30000 than anybody's 30.
        let is_doubtful = locale.language() == "en" && text.ends_with('0');
        return match locale.number_marks() {
            Some(NumberMarks { decimal, .. }) if text.contains(decimal) && !is_doubtful => {
                text.replace(decimal, ".").into()
            }
            Some(NumberMarks { thousands, .. }) if text.contains(thousands) => text.replace(thousands, "").into(),
            _ => json!({ AMBIGUOUS: text }),
        };
    }
    without_separators(digits).map_or_else(|| typed.into(), |plain| format!("{sign}{plain}").into())
}

/// East Asian keyboards type full-width digits and marks.
fn as_ascii(letter: char) -> char {
    const FULL_WIDTH_OFFSET: u32 = '０' as u32 - '0' as u32;
    match letter {
        '−' => '-',
        '＋'..='９' => char::from_u32(letter as u32 - FULL_WIDTH_OFFSET).unwrap_or(letter),
        _ => letter,
    }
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

/// Joins the digit groups if they are well formed: three digits each, or in Indian style two in all but the last.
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

/// A number as its reader would type it, and in a way that every region reads alike when a page sends it back.
pub fn as_typed_number(number: String, locale: &Locale) -> String {
    let has_comma = locale.number_marks().is_some_and(|marks| marks.decimal == ',');
    if has_comma { unambiguous(number).replace('.', ",") } else { unambiguous(number) }
}

/// Appends a zero to a number such as `1.200`, so that it is not ambiguous when a page sends it back.
pub fn unambiguous(number: String) -> String {
    if is_ambiguous(number.trim_start_matches('-')) { number + "0" } else { number }
}

/// Asks which number is meant, if a page has marked it as having two readings.
pub(crate) fn require_unambiguous(value: &Value) -> Result<(), Message> {
    let Some(typed) = value.get(AMBIGUOUS).and_then(Value::as_str) else { return Ok(()) };
    let typed = crate::text::one_line(typed, 20);
    let large = typed.replace(['.', ','], "");
    let small = typed.replace(',', ".");
    let small = unambiguous(small.trim_end_matches('0').trim_end_matches('.').to_owned());
    Err(t!("answer-ambiguous-number", large, small))
}
