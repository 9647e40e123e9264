//! Where an answer is in a form: `reason`, or for a cell `lines[r3].quantity`.
//!
//! A page names a row by a key, which stays the same when rows move. The server names it by its index.

use countersign_domain::forms::ROW;

use super::{Fields, fields::SINGLE};

pub(super) fn row_key(number: usize) -> String {
    format!("r{number}")
}

pub(super) fn cell(table: &str, row: &str, column: &str) -> String {
    format!("{table}[{row}].{column}")
}

/// The table, the row and the column, if it is a cell.
pub(super) fn split_cell(place: &str) -> Option<(&str, &str, &str)> {
    let (table, rest) = place.split_once('[')?;
    let (row, column) = rest.split_once("].")?;
    Some((table, row, column))
}

/// The field, or the table that the cell is in.
pub(super) fn root(place: &str) -> &str {
    place.split_once('[').map_or(place, |(table, _)| table)
}

/// The same for all cells of a column.
pub(super) fn in_any_row(place: &str) -> String {
    split_cell(place).map_or_else(|| place.to_owned(), |(table, _, column)| cell(table, "", column))
}

/// The table and the key of the row that this hidden field stands for. The order of those fields is that of the rows.
pub(super) fn row_marked_by(name: &str) -> Option<(&str, &str)> {
    split_cell(name.strip_prefix(SINGLE)?).filter(|(.., column)| *column == ROW).map(|(table, row, _)| (table, row))
}

/// The keys of each table's rows, in order.
pub(super) struct RowKeys<'a>(Vec<(&'a str, Vec<&'a str>)>);

impl<'a> RowKeys<'a> {
    pub fn of(fields: &'a Fields) -> Self {
        let mut tables: Vec<(&str, Vec<&str>)> = Vec::new();
        for (table, row) in fields.0.iter().filter_map(|(name, _)| row_marked_by(name)) {
            match tables.iter_mut().find(|(known, _)| *known == table) {
                Some((_, rows)) => rows.push(row),
                None => tables.push((table, vec![row])),
            }
        }
        Self(tables)
    }

    pub fn rows(&self, table: &str) -> &[&'a str] {
        self.0.iter().find(|(known, _)| *known == table).map_or(&[], |(_, rows)| rows)
    }

    /// The path of the control that shows what the server says about `path`. What is about a whole row, or about one of
    /// several answers, is shown at their field.
    pub fn control_path(&self, path: &str) -> String {
        let Some(place) = path.strip_prefix("variables.") else { return path.to_owned() };
        let place = match split_cell(place) {
            Some((table, row, column)) => {
                // Until the form has been read, its rows are the stored ones.
                let key = |index: usize| self.rows(table).get(index).map_or_else(|| row_key(index), |&key| key.into());
                cell(table, &row.parse().map_or_else(|_| row.to_owned(), key), root(column))
            }
            None => root(place).to_owned(),
        };
        countersign_domain::forms::path_of(&place)
    }
}

/// The number that people know the row by, if the server's path is in a row.
pub(super) fn row_number(path: &str) -> Option<usize> {
    Some(split_cell(path)?.1.parse::<usize>().ok()? + 1)
}
