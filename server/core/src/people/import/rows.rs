//! Parses rows of text into typed values.

use countersign_domain::{
    people::{
        attributes::{CUSTOM, DataType},
        import::{DateOrder, HeaderMapping, ImportReport},
    },
    text,
};
use serde::{Serialize, Serializer, ser::SerializeMap};
use serde_json::Value;

use super::{
    cells::{self, CellError},
    columns::{self, Certainty, Column, Vocabulary},
    dates,
    errors::{Errors, MAX_HEADER_CHARS, cell_error, file_error},
    table::{self, Line},
};

const NO_ADDRESS: &str =
    "No header with a column for the e-mail address was found. Name that column \"email\", or say which one it is.";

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
    pub(super) fn value<'a>(&self, row: &'a Row, wanted: &Column) -> &'a Value {
        self.columns.iter().position(|(column, _)| column == wanted).map_or(&Value::Null, |place| &row.values[place])
    }

    pub(super) fn text<'a>(&self, row: &'a Row, wanted: &Column) -> Option<&'a str> {
        self.value(row, wanted).as_str()
    }

    pub(super) fn has_left(&self, row: &Row) -> bool {
        *self.value(row, &Column::Status) == false
    }

    pub(super) fn header<'a>(&'a self, wanted: &'a Column) -> &'a str {
        self.columns.iter().find(|(column, _)| column == wanted).map_or(wanted.key(), |(_, header)| header)
    }
}

pub(super) fn read(bytes: &[u8], vocabulary: &Vocabulary, order: Option<DateOrder>) -> (ImportReport<Rows>, Errors) {
    let (mut report, mut errors) = (
        ImportReport { fields: columns::fields(&vocabulary.schema), ..ImportReport::<Rows>::default() },
        Errors::default(),
    );
    // A header with no known column for the address is still shown, so that one can be chosen.
    let score = |cells: &[String]| {
        let columns: Vec<Column> = vocabulary.read_all(cells).into_iter().flatten().map(|(column, _)| column).collect();
        let has_values = cells.iter().any(|cell| cell.contains('@'));
        usize::from(cells.len() > 1 && !has_values)
            + 2 * columns.len()
            + if columns.contains(&Column::Email) { 1_000 } else { 0 }
    };
    let (header, mut lines) = match table::read(bytes, score, NO_ADDRESS) {
        Ok(table) => table,
        Err(error) => {
            errors.push(error);
            return (report, errors);
        }
    };
    let positions = map_columns(&header, vocabulary, &mut report, &mut errors);
    let Some(address) = report.rows.columns.iter().position(|(column, _)| *column == Column::Email) else {
        errors.push(file_error(NO_ADDRESS));
        return (report, errors);
    };
    // SuccessFactors has a row of keys and a row of labels.
    let is_header = |(_, cells): &Line| {
        cells
            .get(positions[address])
            .and_then(|cell| vocabulary.read(cell))
            .is_some_and(|(column, _)| column == Column::Email)
    };
    lines.drain(
        ..usize::from(
            lines.first().is_some_and(|line| is_header(line) && line.1.iter().all(|cell| !cell.contains('@'))),
        ),
    );
    let order = order.or_else(|| evident_order(&report.rows, &positions, &lines));
    let principal_name = header.iter().position(|title| columns::normalize_header(title) == "userprincipalname");
    for (number, mut cells) in lines {
        if cells.len() > header.len() {
            let message = "This row has more cells than the header. Put quotes around values that hold the separator.";
            errors.push(cell_error(number, &(header.len() + 1).to_string(), message));
        }
        cells.resize(cells.len().max(header.len()), String::new());
        // Entra leaves `mail` empty for someone who has no mailbox.
        if let Some(place) = principal_name.filter(|_| cells[positions[address]].is_empty()) {
            cells[positions[address]] = cells[place].clone();
        }
        let value = |((column, title), position): (&(Column, String), &usize)| {
            cells::parse(column, &cells[*position], order).unwrap_or_else(|fault| {
                match fault {
                    CellError::Ignored(_) => errors.warn(fault.at(number, title)),
                    _ => errors.push(fault.at(number, title)),
                }
                Value::Null
            })
        };
        let row = Row { number, values: report.rows.columns.iter().zip(&positions).map(value).collect(), action: None };
        // HR systems clear the address of someone who has left.
        if cells::is_blank(&Column::Email, &cells[positions[address]]) && !report.rows.has_left(&row) {
            errors.push(cell_error(number, report.rows.header(&Column::Email), "Every row needs an e-mail address."));
        }
        report.rows.rows.push(row);
    }
    (report, errors)
}

/// Fills in the report's columns, and returns where each is in the file.
fn map_columns(
    header: &[String],
    vocabulary: &Vocabulary,
    report: &mut ImportReport<Rows>,
    errors: &mut Errors,
) -> Vec<usize> {
    let (readings, mut positions) = (vocabulary.read_all(header), Vec::new());
    for (position, title) in header.iter().enumerate().filter(|(_, title)| !title.is_empty()) {
        let best = |column: &Column| {
            readings.iter().flatten().filter(|(other, _)| other == column).map(|(_, rank)| *rank).max()
        };
        let is_read = |column: &Column| report.rows.columns.iter().any(|(known, _)| known == column);
        let column = match &readings[position] {
            Some((column, (certainty, _)))
                if *certainty >= Certainty::Exact
                    && best(column).is_some_and(|(best, _)| best == *certainty)
                    && is_read(column) =>
            {
                errors.push(file_error(format!(
                    "The columns \"{}\" and \"{title}\" mean the same. Remove one.",
                    report.rows.header(column)
                )));
                None
            }
            Some((column, rank))
                if !is_read(column)
                    && best(column)
                        .is_some_and(|best| best == *rank || (rank.0 >= Certainty::Exact && best.0 == rank.0)) =>
            {
                Some(column)
            }
            _ => None,
        };
        let shown = text::one_line(title, MAX_HEADER_CHARS);
        report
            .headers
            .push(HeaderMapping { header: shown.clone(), field: column.map(|column| column.key().to_owned()) });
        match column {
            Some(column) => {
                report.columns.push(column.key().to_owned());
                report.rows.columns.push((column.clone(), title.clone()));
                positions.push(position);
            }
            None => report.ignored_columns.push(shown),
        }
    }
    positions
}

fn evident_order(rows: &Rows, positions: &[usize], lines: &[Line]) -> Option<DateOrder> {
    let is_date =
        |column: &Column| matches!(column, Column::Attribute(attribute) if attribute.data_type == DataType::Date);
    let dated = rows.columns.iter().zip(positions).filter(|((column, _), _)| is_date(column));
    dates::evident_order(dated.flat_map(|(_, position)| lines.iter().filter_map(|(_, cells)| cells.get(*position))))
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
