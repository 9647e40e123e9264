//! Writes CSV that is safe from formula injection.

use crate::{Error, Result};

/// The header row, after a byte order mark, without which Excel reads the file in the computer's legacy encoding.
pub(crate) fn heading<'n>(names: impl IntoIterator<Item = &'n str>) -> Result<Vec<u8>> {
    Ok(["\u{FEFF}".into(), rows([names.into_iter().map(str::to_owned)])?].concat())
}

pub(crate) fn rows(rows: impl IntoIterator<Item = impl IntoIterator<Item = String>>) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.into_iter().map(|cell| as_text(&cell))).map_err(Error::internal)?;
    }
    writer.into_inner().map_err(Error::internal)
}

/// Escapes whatever a spreadsheet would run as a formula. One that splits on semicolons also starts cells after those,
/// and on new lines.
fn as_text(cell: &str) -> String {
    let mut text = String::new();
    for part in cell.split_inclusive([';', '\n', '\t']) {
        text.extend(part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']).then_some('\''));
        text.push_str(part);
    }
    text
}

/// Undoes the escape at the start of an exported cell.
pub(crate) fn unescaped(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell)
}
