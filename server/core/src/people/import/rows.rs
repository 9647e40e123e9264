//! Parses rows of text into typed values.

use countersign_domain::{
    email::Email,
    people::{
        attributes::{Attribute, CUSTOM, DataType, MASK, Schema},
        import::{DateOrder, ImportError, ImportReport},
    },
    text,
};
use serde::{Serialize, Serializer, ser::SerializeMap};
use serde_json::Value;

use super::{
    columns::{Column, is_vague},
    dates::{self, ParsedDate},
    errors::{Errors, MAX_HEADER_CHARS, cell_error, file_error},
    table::{self, Line},
};
use crate::people::users::MAX_NAME_CHARS;

/// The parsed rows. Each is a list, because maps would take several times the memory for a large file.
#[derive(Default)]
pub struct Rows {
    /// The recognized columns, each with its header as written.
    pub(super) columns: Vec<(Column, String)>,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Row {
    pub number: usize,
    /// One for each column; null for an empty cell.
    pub values: Vec<Value>,
    pub action: Option<&'static str>,
}

impl Rows {
    pub(super) fn text<'a>(&self, row: &'a Row, wanted: &Column) -> Option<&'a str> {
        row.values[self.columns.iter().position(|(column, _)| column == wanted)?].as_str()
    }

    pub(super) fn header(&self, wanted: &Column) -> &str {
        self.columns.iter().find(|(column, _)| column == wanted).map_or("", |(_, header)| header)
    }
}

pub(super) fn read(bytes: &[u8], schema: &Schema, order: Option<DateOrder>) -> (ImportReport<Rows>, Errors) {
    let (mut report, mut errors) = (ImportReport::<Rows>::default(), Errors::default());
    let score = |cells: &[String]| {
        let columns: Vec<Column> = cells.iter().filter_map(|cell| Column::named(cell, schema)).collect();
        if columns.contains(&Column::Email) { columns.len() } else { 0 }
    };
    let no_header = "No header with a column for the e-mail address was found. Name that column \"email\".";
    let (header, lines) = match table::read(bytes, score, no_header) {
        Ok(table) => table,
        Err(error) => {
            errors.push(error);
            return (report, errors);
        }
    };

    let mut positions = Vec::new();
    for (position, title) in header.iter().enumerate().filter(|(_, title)| !title.is_empty()) {
        let has_better = |column: &Column| {
            header.iter().any(|other| !is_vague(other) && Column::named(other, schema).as_ref() == Some(column))
        };
        match Column::named(title, schema).filter(|column| !(is_vague(title) && has_better(column))) {
            None => report.ignored_columns.push(text::one_line(title, MAX_HEADER_CHARS)),
            Some(column) if report.columns.iter().any(|key| key == column.key()) => {
                errors.push(file_error(format!(
                    "The columns \"{}\" and \"{title}\" mean the same. Remove one.",
                    report.rows.header(&column)
                )));
            }
            Some(column) => {
                report.columns.push(column.key().to_owned());
                report.rows.columns.push((column, title.clone()));
                positions.push(position);
            }
        }
    }
    let order = order.or_else(|| evident_order(&report.rows, &positions, &lines));
    for (number, cells) in lines {
        if cells.len() > header.len() {
            let column = (header.len() + 1).to_string();
            errors.push(cell_error(
                number,
                &column,
                "This row has more cells than the header. Put quotes around values that hold the separator.",
            ));
        }
        let value = |((column, title), position): (&(Column, String), &usize)| {
            parse(column, cells.get(*position).map_or("", String::as_str), order).unwrap_or_else(|fault| {
                errors.push(fault.at(number, title));
                Value::Null
            })
        };
        let values = report.rows.columns.iter().zip(&positions).map(value).collect();
        report.rows.rows.push(Row { number, values, action: None });
    }
    (report, errors)
}

fn evident_order(rows: &Rows, positions: &[usize], lines: &[Line]) -> Option<DateOrder> {
    let is_date =
        |column: &Column| matches!(column, Column::Attribute(attribute) if attribute.data_type == DataType::Date);
    let dated = rows.columns.iter().zip(positions).filter(|((column, _), _)| is_date(column));
    dates::evident_order(dated.flat_map(|(_, position)| lines.iter().filter_map(|(_, cells)| cells.get(*position))))
}

enum CellError {
    Invalid(String),
    AmbiguousDate(String),
}

impl From<String> for CellError {
    fn from(message: String) -> Self {
        Self::Invalid(message)
    }
}

impl CellError {
    fn at(self, row: usize, column: &str) -> ImportError {
        match self {
            Self::Invalid(message) => cell_error(row, column, message),
            Self::AmbiguousDate(text) => {
                let message = format!(
                    "The date \"{text}\" is ambiguous. Say which comes first: dateOrder=dmy for the day, or dateOrder=mdy for the month."
                );
                ImportError { path: "dateOrder".into(), ..cell_error(row, column, message) }
            }
        }
    }
}

fn parse(column: &Column, cell: &str, order: Option<DateOrder>) -> Result<Value, CellError> {
    match column {
        Column::Email if cell.is_empty() => Err("Every row needs an e-mail address.".to_owned().into()),
        _ if cell.is_empty() || cell == MASK => Ok(Value::Null),
        _ if table::is_formula_error(cell) => Err(format!("The spreadsheet left the error {cell} here.").into()),
        _ if cell.contains('\u{FFFD}') => {
            Err("A character here was lost before the file was saved. Export it again as UTF-8.".to_owned().into())
        }
        Column::Email | Column::ManagerEmail => {
            Ok(cell.trim_start_matches("mailto:").parse::<Email>().map_err(String::from)?.to_string().into())
        }
        Column::DisplayName | Column::FirstName | Column::LastName => {
            Ok(text::name(cell, MAX_NAME_CHARS).map_err(String::from)?.into())
        }
        Column::Attribute(attribute) => Ok(attribute.parse(&plain(attribute, cell, order)?.into())?),
    }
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
        (DataType::Boolean, "true" | "yes" | "y" | "1" | "x") => "true".into(),
        (DataType::Boolean, "false" | "no" | "n" | "0") => "false".into(),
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

impl Serialize for Rows {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows.iter().map(|row| RowReport(&self.columns, row)))
    }
}

struct RowReport<'a>(&'a [(Column, String)], &'a Row);

impl Serialize for RowReport<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Self(columns, row), mut map) = (self, serializer.serialize_map(None)?);
        map.serialize_entry("row", &row.number)?;
        map.serialize_entry("action", &row.action)?;
        let mut custom = std::collections::BTreeMap::new();
        for ((column, _), value) in columns.iter().zip(&row.values) {
            match column {
                Column::Attribute(attribute) if attribute.is_custom() => drop(custom.insert(column.key(), value)),
                _ => map.serialize_entry(column.key(), value)?,
            }
        }
        map.serialize_entry(CUSTOM, &custom)?;
        map.end()
    }
}
