//! Reads one cell, as HR systems and directories write it.

use countersign_domain::{
    email::Email,
    i18n::negotiation,
    people::{
        attributes::{Attribute, DataType, MASK},
        import::{DateOrder, ImportError},
    },
    text,
};
use serde_json::Value;

use super::{columns::Column, dates::ParsedDate, errors::cell_error, table};
use crate::{infra::search, people::users::MAX_NAME_CHARS};

/// What systems write where they have no value. Some of these are also names, so names are not held to it.
const PLACEHOLDERS: [&str; 14] = [
    "n/a",
    "n.a.",
    "null",
    "none",
    "(none)",
    "(null)",
    "(blank)",
    "(leer)",
    "(vide)",
    "k.a.",
    "k. a.",
    "néant",
    "no_manager",
    "no_mgr",
];
/// What they write for a date that never comes.
const NEVER: [&str; 5] = ["never", "nie", "unbefristet", "jamais", "indéterminée"];

/// Each status word, without accents or punctuation. Someone who is on leave, or has not begun, has not left.
const ACTIVE: &str = "active aktiv actif true yes ja oui 1 enabled employed current onboarding prehire leave onleave leaveofabsence \
     auszeit beurlaubt elternzeit enconge present activeexternal";
const LEFT: &str = "terminated inactive false no nein non 0 disabled deactivated suspended archived retired resigned former left \
     deceased inactiveexternal inaktiv ausgeschieden ausgetreten deaktiviert gesperrt inactif sorti sortie parti desactive suspendu";
const LANGUAGES: [(&str, &str); 3] =
    [("en", "english englisch anglais"), ("de", "german deutsch allemand"), ("fr", "french franzosisch francais")];

pub(super) enum CellError {
    Invalid(String),
    AmbiguousDate(String),
    /// The cell is left out, and the import goes on.
    Ignored(String),
}

impl From<String> for CellError {
    fn from(message: String) -> Self {
        Self::Invalid(message)
    }
}

impl CellError {
    pub fn at(self, row: usize, column: &str) -> ImportError {
        match self {
            Self::Invalid(message) | Self::Ignored(message) => cell_error(row, column, message),
            Self::AmbiguousDate(text) => {
                let message = format!(
                    "The date \"{text}\" is ambiguous. Say which comes first: dateOrder=dmy for the day, or dateOrder=mdy for the month."
                );
                ImportError { path: "dateOrder".into(), ..cell_error(row, column, message) }
            }
        }
    }
}

pub(super) fn is_blank(column: &Column, cell: &str) -> bool {
    let is_name = matches!(column, Column::DisplayName | Column::FirstName | Column::LastName);
    let is_date = matches!(column, Column::Attribute(attribute) if attribute.data_type == DataType::Date);
    let word = cell.to_lowercase();
    let is_never = || {
        let digits = || cell.split(|letter: char| !letter.is_ascii_digit()).filter(|part| !part.is_empty());
        let is_zero =
            digits().map(str::len).sum::<usize>() >= 6 && digits().all(|part| part.trim_matches('0').is_empty());
        NEVER.contains(&&*word) || is_zero || digits().any(|part| ["9999", "99991231", "2958465"].contains(&part))
    };
    cell.chars().all(|letter| "-–—".contains(letter))
        || cell == MASK
        || word == "n/a"
        || (!is_name && PLACEHOLDERS.contains(&&*word))
        || (is_date && is_never())
}

pub(super) fn parse(column: &Column, cell: &str, order: Option<DateOrder>) -> Result<Value, CellError> {
    let shown = || text::one_line(cell, 40);
    match column {
        _ if is_blank(column, cell) => Ok(Value::Null),
        _ if table::is_formula_error(cell) => Err(format!("The spreadsheet left the error {cell} here.").into()),
        _ if cell.contains('\u{FFFD}') => {
            Err("A character here was lost before the file was saved. Export it again as UTF-8.".to_owned().into())
        }
        Column::Email => Ok(address(cell)?.into()),
        Column::Manager if cell.contains('@') => Ok(address(cell)?.into()),
        Column::DisplayName => Ok(text::name(&in_spoken_order(cell), MAX_NAME_CHARS).map_err(String::from)?.into()),
        Column::FirstName | Column::LastName => Ok(text::name(cell, MAX_NAME_CHARS).map_err(String::from)?.into()),
        Column::Manager | Column::UserId | Column::Groups => Ok(cell.into()),
        Column::Status => {
            let word = search::words(cell).concat();
            let known = [(ACTIVE, true), (LEFT, false)]
                .into_iter()
                .find(|(words, _)| words.split_whitespace().any(|known| known == word));
            let unknown = || {
                CellError::Ignored(format!("\"{}\" does not say whether they have left, so it is ignored.", shown()))
            };
            Ok(known.ok_or_else(unknown)?.1.into())
        }
        Column::Language => Ok(language(cell)
            .ok_or_else(|| {
                CellError::Ignored(format!("\"{}\" is not a language that is offered, so it is ignored.", shown()))
            })?
            .into()),
        Column::Attribute(attribute) => Ok(attribute.parse(&plain(attribute, cell, order)?.into())?),
    }
}

/// Also reads `Ines Vogt <ines@example.com>`.
fn address(cell: &str) -> Result<String, String> {
    let inner = cell
        .rsplit_once(['<', '('])
        .and_then(|(_, rest)| rest.strip_suffix(['>', ')']))
        .filter(|inner| inner.contains('@'));
    Ok(inner.unwrap_or(cell).trim_start_matches("mailto:").parse::<Email>()?.to_string())
}

/// Splits off what Workday puts after a name, as in "Ines Vogt (21007)" and "Ines Vogt (On Leave)". Returns the id.
pub(super) fn without_suffix(mut name: &str) -> (&str, Option<&str>) {
    let mut id = None;
    while let Some((before, note)) = name.strip_suffix(')').and_then(|name| name.rsplit_once(" (")) {
        match note.to_lowercase().as_str() {
            "on leave" | "terminated" | "retired" => {}
            _ if note.contains(|letter: char| letter.is_ascii_digit()) && !note.contains(' ') => id = Some(note),
            _ => break,
        }
        name = before;
    }
    // "[C]" marks a contractor.
    (name.strip_suffix(" [C]").unwrap_or(name), id)
}

/// Turns "Vogt, Ines" round. What follows the comma in "Sam Reed, Jr." or "Ada Obi, PhD" is no first name.
pub(super) fn in_spoken_order(cell: &str) -> String {
    const SUFFIXES: [&str; 16] =
        ["jr", "sr", "ii", "iii", "iv", "phd", "md", "esq", "mba", "cpa", "msc", "bsc", "rn", "inc", "ltd", "llc"];
    let name = without_suffix(cell).0;
    let is_plain =
        name.chars().all(|letter| !letter.is_ascii() || letter.is_ascii_alphabetic() || " ,.-'".contains(letter));
    match name.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [last, first] if is_plain && !first.is_empty() && !SUFFIXES.contains(&&*search::words(first).concat()) => {
            format!("{first} {last}")
        }
        _ => name.to_owned(),
    }
}

fn language(cell: &str) -> Option<String> {
    let word = search::words(cell).into_iter().next()?;
    let named = LANGUAGES.iter().find(|(_, names)| names.split(' ').any(|name| name == word));
    negotiation::best_tag(&named.map_or_else(|| cell.replace('_', "-"), |(tag, _)| (*tag).to_owned()))
}

/// Normalizes a cell to the text that the API would take for this attribute.
fn plain(attribute: &Attribute, cell: &str, order: Option<DateOrder>) -> Result<String, CellError> {
    let is_rounded = cell
        .split_once("E+")
        .is_some_and(|(digits, power)| digits.replace(',', ".").parse::<f64>().is_ok() && power.parse::<u8>().is_ok());
    Ok(match (attribute.data_type, cell.to_lowercase().as_str()) {
        (DataType::String, _) if is_rounded => {
            return Err("The spreadsheet has rounded this number. Format the column as text, and export it again."
                .to_owned()
                .into());
        }
        (DataType::Boolean, "true" | "yes" | "y" | "1" | "x" | "ja" | "wahr" | "oui" | "vrai") => "true".into(),
        (DataType::Boolean, "false" | "no" | "n" | "0" | "nein" | "falsch" | "non" | "faux") => "false".into(),
        (DataType::Date, _) => date(cell, order)?,
        _ => cell.to_owned(),
    })
}

fn date(cell: &str, order: Option<DateOrder>) -> Result<String, CellError> {
    let parsed = ParsedDate::of(cell);
    match (parsed.read(order), parsed) {
        (Some(date), _) => Ok(date.to_string()),
        (None, ParsedDate::ByOrder { day_first, month_first }) if order.is_none() && day_first != month_first => {
            Err(CellError::AmbiguousDate(cell.to_owned()))
        }
        _ => Err(format!("\"{}\" is not a date. Write it like 2030-03-31.", text::one_line(cell, 40)).into()),
    }
}
