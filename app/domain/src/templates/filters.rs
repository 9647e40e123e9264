//! The filters, tests and arithmetic that authors may use. None can grow its input beyond a template's limit.

use countersign_i18n::Locale;
use minijinja::machinery::ast::BinOpKind;

use super::{
    Fault, MAX_RENDERED_BYTES, Number, ValueType, dates,
    value::{Data, Value},
};
use crate::calendar::Calendar;

/// Each filter with the type of its result. The checker knows more about those that give `Any`.
pub(super) const FILTERS: &[(&str, ValueType)] = &[
    ("abs", ValueType::Number),
    ("add_days", ValueType::Date),
    ("add_working_days", ValueType::Date),
    ("capitalize", ValueType::Text),
    ("days_until", ValueType::Number),
    ("default", ValueType::Any),
    ("first", ValueType::Any),
    ("float", ValueType::Number),
    ("int", ValueType::Number),
    ("join", ValueType::Text),
    ("label", ValueType::Text),
    ("last", ValueType::Any),
    ("length", ValueType::Number),
    ("lower", ValueType::Text),
    ("map", ValueType::List),
    ("max", ValueType::Any),
    ("min", ValueType::Any),
    ("round", ValueType::Number),
    ("split", ValueType::List),
    ("string", ValueType::Text),
    ("sum", ValueType::Number),
    ("title", ValueType::Text),
    ("trim", ValueType::Text),
    ("upper", ValueType::Text),
    ("working_days_until", ValueType::Number),
];

/// The filters that take `attribute=`, to work on one column of a table.
pub(super) const OVER_COLUMN: [&str; 4] = ["map", "max", "min", "sum"];

pub(super) const MEMBER_OF: &str = "member_of";
/// The attribute in which a run keeps, for each person, those of the tested groups that they are in.
pub(crate) const MEMBERSHIPS: &str = "memberOf";

pub(super) const TESTS: &[&str] = &["defined", "endingwith", MEMBER_OF, "none", "startingwith", "undefined"];

pub(super) fn test(name: &str, input: Value<'_>, arguments: &[Value<'_>]) -> Result<bool, Fault> {
    match (name, arguments) {
        ("defined", []) => Ok(!input.is_empty()),
        ("undefined" | "none", []) => Ok(input.is_empty()),
        ("startingwith", [start]) => Ok(input.defined()?.spelled().starts_with(&start.spelled())),
        (MEMBER_OF, [_]) if input.is_empty() => Ok(false),
        (MEMBER_OF, [key]) => {
            let person = input.to_json();
            Ok(person[MEMBERSHIPS].as_array().ok_or(Fault::Masked)?.iter().any(|held| *held == key.spelled()))
        }
        ("endingwith", [end]) => Ok(input.defined()?.spelled().ends_with(&end.spelled())),
        _ => Err(misused(name)),
    }
}

pub(super) fn apply<'a>(
    name: &str,
    input: Value<'a>,
    arguments: &[Value<'a>],
    locale: Option<&Locale>,
    calendar: &Calendar,
) -> Result<Value<'a>, Fault> {
    match (name, arguments) {
        ("default", [fallback]) => return Ok(if input.is_empty() { fallback.clone() } else { input }),
        ("string", []) => return Ok(input.readable().into()),
        ("label", []) => return Ok(input.labelled(locale.unwrap_or(&Locale::default())).readable().into()),
        _ => {}
    }
    let input = input.defined()?;
    let (text, end) = (|| input.spelled(), |item: Option<&Value<'a>>| item.cloned().unwrap_or(Data::Undefined.into()));
    Ok(match (name, arguments) {
        ("lower", []) => text().to_lowercase().into(),
        ("upper", []) => text().to_uppercase().into(),
        ("capitalize", []) => capitalized(&text(), |_| false).into(),
        ("title", []) => capitalized(&text(), |mark| mark.is_ascii_punctuation() || mark.is_whitespace()).into(),
        ("trim", []) => text().trim().to_owned().into(),
        ("trim", [marks]) => text().trim_matches(|mark| marks.spelled().contains(mark)).to_owned().into(),
        ("split", [] | [_] | [_, _]) => split(input.text().ok_or_else(|| not_a("text", &input))?, arguments)?,
        ("join", [] | [_]) => join(&input, arguments.first())?,
        ("length" | "first" | "last", []) if input.is_absent() => return Err(Fault::Empty),
        ("length", []) => input.items()?.len().into(),
        ("first", []) => end(input.items()?.first()),
        ("last", []) => end(input.items()?.last()),
        ("int", []) => converted(&input)?.truncated().into(),
        ("float", []) => converted(&input)?.as_fraction().into(),
        ("abs", []) => {
            let number = as_number(&input)?;
            if number.compare(0.into()).is_lt() { number.negated() } else { number }.into()
        }
        ("round", []) => as_number(&input)?.rounded(0).into(),
        ("round", [digits]) => as_number(&input)?.rounded(as_whole(digits)?).into(),
        ("map", [_]) => column(&input, arguments.first())?.into_iter().collect(),
        ("sum", [] | [_]) => sum(&column(&input, arguments.first())?)?,
        ("min" | "max", [] | [_]) => extreme(column(&input, arguments.first())?, name == "max")?,
        ("add_days", [days]) => dates::add_days(as_date(&input)?, as_whole(days)?)?.into(),
        ("add_working_days", [days]) => dates::add_working_days(as_date(&input)?, as_whole(days)?, calendar)?.into(),
        ("days_until", [last]) => Number::from(dates::days_until(as_date(&input)?, as_date(last)?)?).into(),
        ("working_days_until", [last]) => {
            Number::from(dates::working_days_until(as_date(&input)?, as_date(last)?, calendar)?).into()
        }
        _ => return Err(misused(name)),
    })
}

pub(super) fn calculate<'a>(left: &Value<'a>, operator: &BinOpKind, right: &Value<'a>) -> Result<Value<'a>, Fault> {
    let repeat = |text: &str, times: &Value<'_>| {
        let times = usize::try_from(as_whole(times)?).map_err(|_| not_a("count", times))?;
        if text.len().saturating_mul(times) > MAX_RENDERED_BYTES { Err(Fault::TooLong) } else { Ok(text.repeat(times)) }
    };
    match (&left.data, operator, &right.data) {
        (Data::Text(one), BinOpKind::Add, Data::Text(other)) => return bounded(format!("{one}{other}")),
        (Data::List(one), BinOpKind::Add, Data::List(other)) => {
            return Ok(one.iter().chain(other.iter()).cloned().collect());
        }
        (Data::Text(text), BinOpKind::Mul, _) => return repeat(text, right).map(Into::into),
        (_, BinOpKind::Mul, Data::Text(text)) => return repeat(text, left).map(Into::into),
        _ => {}
    }
    let operand = |value: &Value<'_>| value.number().ok_or_else(|| not_a("number", value));
    let (one, other) = (operand(left)?, operand(right)?);
    let result = if matches!(operator, BinOpKind::Rem) { one.remainder(other) } else { one.apply(operator, other) };
    result.map(Into::into).ok_or_else(|| Fault::Invalid("its result is not a number that can be held".into()))
}

pub(super) fn bounded<'a>(text: String) -> Result<Value<'a>, Fault> {
    if text.len() > MAX_RENDERED_BYTES { Err(Fault::TooLong) } else { Ok(text.into()) }
}

fn misused(name: &str) -> Fault {
    Fault::Invalid(format!("{name} does not take these arguments"))
}

fn not_a(wanted: &str, value: &Value<'_>) -> Fault {
    if value.is_absent() { Fault::Empty } else { Fault::Invalid(format!("it takes a {} for a {wanted}", value.kind())) }
}

pub(super) fn as_number(value: &Value<'_>) -> Result<Number, Fault> {
    if let Data::Number(number) = value.data { Ok(number) } else { Err(not_a("number", value)) }
}

pub(super) fn as_whole(value: &Value<'_>) -> Result<i64, Fault> {
    value.number().and_then(Number::whole).ok_or_else(|| not_a("whole number", value))
}

fn as_date<'v>(value: &'v Value<'_>) -> Result<&'v str, Fault> {
    value.text().ok_or_else(|| not_a("date", value))
}

fn converted(value: &Value<'_>) -> Result<Number, Fault> {
    let number =
        if value.is_absent() { Some(0.into()) } else { value.number().or_else(|| Number::parse(value.text()?)) };
    number.ok_or_else(|| not_a("number", value))
}

fn capitalized(text: &str, ends_word: fn(char) -> bool) -> String {
    let capitalize = |word: &str| {
        let mut letters = word.chars();
        let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
        first + &letters.as_str().to_lowercase()
    };
    text.split_inclusive(ends_word).map(capitalize).collect()
}

fn split<'a>(text: &str, arguments: &[Value<'_>]) -> Result<Value<'a>, Fault> {
    let given = |index: usize| arguments.get(index).filter(|argument| !argument.is_absent());
    let cuts = given(1).map(as_whole).transpose()?.and_then(|cuts| usize::try_from(cuts).ok());
    let most = cuts.map_or(usize::MAX, |cuts| cuts.saturating_add(1));
    if let Some(separator) = given(0) {
        return Ok(text.splitn(most, &separator.spelled()).map(|part| part.to_owned().into()).collect());
    }
    let (mut parts, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let cut = rest.split_once(char::is_whitespace).filter(|_| parts.len() + 1 < most);
        let (part, after) = cut.unwrap_or((rest, ""));
        parts.push(Value::from(part.to_owned()));
        rest = after.trim_start();
    }
    Ok(parts.into_iter().collect())
}

fn join<'a>(list: &Value<'_>, separator: Option<&Value<'_>>) -> Result<Value<'a>, Fault> {
    const MAX_SEPARATOR_LENGTH: usize = 20;
    let separator = separator.filter(|separator| !separator.is_absent()).map_or(Some(", "), Value::text);
    match (&list.data, separator) {
        (Data::List(items), Some(separator)) if separator.len() <= MAX_SEPARATOR_LENGTH => {
            bounded(items.iter().map(Value::readable).collect::<Vec<_>>().join(separator))
        }
        _ => Err(Fault::Invalid("join takes a list and a short separator".into())),
    }
}

/// A list's items, or with an attribute that one of each. Empty ones are left out, as in a spreadsheet.
fn column<'a>(list: &Value<'a>, attribute: Option<&Value<'_>>) -> Result<Vec<Value<'a>>, Fault> {
    let Data::List(items) = &list.data else { return Err(not_a("list", list)) };
    let (path, mut cells) = (attribute.map(Value::spelled), Vec::new());
    for item in items.iter() {
        let mut names = path.iter().flat_map(|path| path.split('.'));
        let cell = names
            .try_fold(item.clone(), |cell, name| if cell.is_absent() { Ok(cell) } else { cell.attribute(name) })?;
        cells.extend(Some(cell).filter(|cell| !cell.is_empty()));
    }
    Ok(cells)
}

fn sum<'a>(cells: &[Value<'a>]) -> Result<Value<'a>, Fault> {
    let total = cells.iter().try_fold(Value::from(0), |total, cell| calculate(&total, &BinOpKind::Add, cell))?;
    // A sum of money is money.
    Ok(Value { field: cells.first().and_then(|cell| cell.field).filter(|field| field.kind.prints_as_label()), ..total })
}

fn extreme(cells: Vec<Value<'_>>, is_largest: bool) -> Result<Value<'_>, Fault> {
    if let Some([one, other]) = cells.windows(2).find(|pair| pair[0].kind() != pair[1].kind()) {
        return Err(Fault::Invalid(format!("it compares a {} with a {}", one.kind(), other.kind())));
    }
    let cells = cells.into_iter();
    Ok(if is_largest { cells.max_by(Value::order) } else { cells.min_by(Value::order) }.unwrap_or(Data::None.into()))
}
