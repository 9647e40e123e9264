//! Reads a CSV or Excel file into rows of text, in any common encoding and dialect.

use std::{
    borrow::Cow,
    io::{self, Cursor, Read},
};

use calamine::{DataRef, Reader, Xlsx};
use countersign_domain::people::import::ImportError;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::errors::file_error;

/// These count what is below the header.
const MAX_ROWS: usize = 250_000;
const MAX_COLUMNS: usize = 300;
const MAX_CELLS: usize = 5_000_000;
const MAX_UNPACKED_BYTES: u64 = 256 << 20;
/// How many rows of titles and notes may stand above the header.
const HEADER_SEARCH: usize = 30;

const EMPTY: &str = "The file is empty.";

/// A row that is not empty, with its number as a spreadsheet shows it.
pub(crate) type Line = (usize, Vec<String>);

/// The header, and the rows below it. `score` says how much a row looks like the header; 0 is not at all.
pub(crate) fn read(
    bytes: &[u8],
    score: impl Fn(&[String]) -> usize,
    no_header: &str,
) -> Result<(Vec<String>, Vec<Line>), ImportError> {
    let best = |lines: &[Line]| {
        lines
            .iter()
            .take(HEADER_SEARCH)
            .enumerate()
            .rev()
            .map(|(index, (_, cells))| (score(cells), index))
            .max_by_key(|(score, _)| *score)
            .unwrap_or_default()
    };
    let mut lines = match bytes {
        [b'P', b'K', 3, 4, ..] => workbook(bytes, |lines| best(lines).0).map_err(file_error)?,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(file_error(
                "This is an old or password-protected Excel file. Save it as .xlsx or CSV, with no password.",
            ));
        }
        _ => {
            let text = decode(bytes);
            let delimiter = b"|\t;,".iter().max_by_key(|delimiter| {
                delimited(&text, **delimiter, HEADER_SEARCH).map_or(0, |start| best(&start.lines).0)
            });
            let all = delimited(&text, *delimiter.unwrap_or(&b','), usize::MAX).map_err(file_error)?;
            if let Some(row) = all.unclosed_quote {
                let message = "A quote is opened in this row and not closed, so the rows below it would be read as part of that cell.";
                return Err(ImportError { row: Some(row), path: format!("row {row}"), ..file_error(message) });
            }
            all.lines
        }
    };
    if lines.is_empty() {
        return Err(file_error(EMPTY));
    }
    let (1.., index) = best(&lines) else {
        return Err(file_error(no_header));
    };
    let (_, header) = lines.drain(..=index).next_back().unwrap_or_default();
    if lines.is_empty() {
        return Err(file_error("There are no rows below the header."));
    }
    // Exports of several pages repeat their header.
    lines.retain(|(_, cells)| *cells != header);
    if lines.len() > MAX_ROWS || lines.iter().map(|(_, cells)| cells.len()).sum::<usize>() > MAX_CELLS {
        return Err(file_error(too_large()));
    }
    Ok((header, lines))
}

/// Whether a cell holds what a spreadsheet shows for a formula that has failed.
pub(crate) fn is_formula_error(cell: &str) -> bool {
    matches!(
        cell,
        "#N/A" | "#REF!" | "#VALUE!" | "#NAME?" | "#DIV/0!" | "#ERROR!" | "#NV" | "#BEZUG!" | "#WERT!" | "#VALEUR!"
    )
}

fn too_large() -> String {
    format!("A file may have at most {MAX_ROWS} rows, {MAX_COLUMNS} columns and {MAX_CELLS} cells.")
}

pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [_, 0, ..]) => UTF_16LE,
        (None, [0, _, ..]) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => return bytes.split_inclusive(|byte| *byte == b'\n').map(decode_mixed).collect::<String>().into(),
    };
    encoding.decode(bytes).0
}

/// Decodes a line that may mix UTF-8 with Windows-1252, as concatenated files do. Windows-1252 text is rarely also
/// valid UTF-8.
fn decode_mixed(line: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let accented: usize =
        line.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|letter| !letter.is_ascii()).count()).sum();
    if accented < line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum() {
        return legacy(line).into_owned();
    }
    line.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
}

fn tidy(cell: &str) -> String {
    let cell = cell
        .trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{FEFF}' | '\u{200B}' | '\u{1A}'));
    // Exports write ="007" to keep a spreadsheet from dropping leading zeros.
    let cell = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
    // Collapse whitespace: a cell may contain line breaks, but every value is one line.
    let cell = cell.split_whitespace().collect::<Vec<_>>().join(" ");
    if cell.is_ascii() { cell } else { cell.nfc().collect() }
}

#[derive(Default)]
struct Lines {
    lines: Vec<Line>,
    cells: usize,
    /// The first row that has an unclosed quote.
    unclosed_quote: Option<usize>,
}

impl Lines {
    fn put(&mut self, row: usize, column: usize, text: String) -> Result<(), String> {
        if text.is_empty() {
            return Ok(());
        }
        if self.lines.last().is_none_or(|(number, _)| *number != row) {
            let width = self.lines.last().map_or(0, |(_, cells)| cells.len());
            self.lines.push((row, Vec::with_capacity(width)));
        }
        let count = self.lines.len();
        let Some((_, cells)) = self.lines.last_mut() else { return Ok(()) };
        self.cells += (column + 1).saturating_sub(cells.len());
        // The header is not known yet, so there is room for it and for what stands above it.
        if count > MAX_ROWS + HEADER_SEARCH
            || column >= MAX_COLUMNS
            || self.cells > MAX_CELLS + HEADER_SEARCH * MAX_COLUMNS
        {
            return Err(too_large());
        }
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
        Ok(())
    }
}

fn delimited(text: &str, delimiter: u8, most: usize) -> Result<Lines, String> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut lines, mut record, mut row) = (Lines::default(), csv::StringRecord::new(), 0);
    while lines.lines.len() < most {
        let start = reader.position().byte() as usize;
        if !reader.read_record(&mut record).map_err(|error| format!("The file cannot be read: {error}"))? {
            break;
        }
        // The reader skips empty lines, which a spreadsheet counts; and it may stop between a CR and its LF.
        let rest = if text[..start].ends_with('\r') {
            text[start..].strip_prefix('\n').unwrap_or(&text[start..])
        } else {
            &text[start..]
        };
        let skipped = &rest[..rest.len() - rest.trim_start_matches(['\r', '\n']).len()];
        row += 1 + skipped.len() - skipped.matches("\r\n").count();
        if has_unclosed_quote(&text.as_bytes()[start..reader.position().byte() as usize], delimiter) {
            lines.unclosed_quote.get_or_insert(row);
        }
        for (column, cell) in record.iter().enumerate() {
            // A space after the delimiter hides the quotes from the reader.
            let cell = cell.strip_prefix(" \"").and_then(|rest| rest.trim_end().strip_suffix('"')).unwrap_or(cell);
            lines.put(row, column, tidy(cell))?;
        }
    }
    Ok(lines)
}

/// Detects an unclosed quote, after which the CSV reader would swallow everything up to the next quote or the file's
/// end.
fn has_unclosed_quote(record: &[u8], delimiter: u8) -> bool {
    let is_break = |byte: &u8| matches!(byte, b'\r' | b'\n');
    let (mut bytes, mut starts_cell, mut column) = (record.iter().peekable(), true, 0);
    while let Some(byte) = bytes.next() {
        if starts_cell && *byte == b'"' {
            // What the cell holds after its last line break, if it has one.
            let mut last_line: Option<Vec<u8>> = None;
            loop {
                match bytes.next() {
                    None => return true,
                    Some(b'"') if bytes.next_if_eq(&&b'"').is_none() => break,
                    Some(inner) if is_break(inner) => last_line = Some(Vec::new()),
                    Some(inner) => last_line.iter_mut().for_each(|line| line.push(*inner)),
                }
            }
            while bytes.next_if_eq(&&b' ').is_some() {}
            let ends_within_a_cell = bytes.peek().is_some_and(|next| **next != delimiter && !is_break(next));
            // The cell seems to have swallowed another person's row, up to a stray quote in the same column.
            let is_a_row = |line: &[u8]| {
                column > 0 && line.contains(&b'@') && line.iter().filter(|byte| **byte == delimiter).count() == column
            };
            if last_line.is_some_and(|line| ends_within_a_cell || is_a_row(&line)) {
                return true;
            }
        }
        starts_cell = *byte == delimiter || is_break(byte);
        column += usize::from(*byte == delimiter);
    }
    false
}

/// Reads an Excel workbook's first visible sheet with the highest `score`.
fn workbook(bytes: &[u8], score: impl Fn(&[Line]) -> usize) -> Result<Vec<Line>, String> {
    let unreadable = |error: calamine::XlsxError| format!("This is not an .xlsx file that can be read: {error}");
    require_modest_size(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let visible = book.sheets_metadata().iter().filter(|sheet| sheet.visible == calamine::SheetVisible::Visible);
    let (names, mut chosen): (Vec<String>, _) = (visible.map(|sheet| sheet.name.clone()).collect(), Vec::new());
    for name in names {
        let Ok(mut cells) = book.worksheet_cells_reader(&name) else { continue };
        // A number formatted as 00000 shows leading zeros, and those are what people mean.
        let pattern = |style: &calamine::Style| {
            let code = style.number_format.as_ref().map(|format| format.format_code.replace(['\\', '"'], ""));
            code.filter(|code| code.chars().all(|letter| "0 -()+".contains(letter))).unwrap_or_default()
        };
        let patterns: Vec<String> = cells.styles().iter().map(pattern).collect();
        let mut lines = Lines::default();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
            let (row, column) = cell.get_position();
            lines.put(
                row as usize + 1,
                column as usize,
                as_text(cell.get_value(), patterns.get(style).map_or("", String::as_str)),
            )?;
        }
        if chosen.is_empty() || score(&lines.lines) > score(&chosen) {
            chosen = lines.lines;
        }
    }
    Ok(chosen)
}

fn as_text(value: &DataRef<'_>, pattern: &str) -> String {
    match value {
        DataRef::Int(number) => in_pattern(number.to_string(), pattern),
        DataRef::Float(number) => in_pattern(number.to_string(), pattern),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => tidy(text),
        DataRef::SharedString(text) => tidy(text),
        DataRef::Bool(ticked) => ticked.to_string(),
        DataRef::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn in_pattern(number: String, pattern: &str) -> String {
    let width = pattern.matches('0').count();
    if number.len() > width || !number.bytes().all(|digit| digit.is_ascii_digit()) {
        return number;
    }
    let padded = format!("{number:0>width$}");
    let mut digits = padded.chars();
    pattern.chars().filter_map(|letter| if letter == '0' { digits.next() } else { Some(letter) }).collect()
}

/// Refuses a zip bomb. The archive is really unpacked, because its declared sizes can lie.
fn require_modest_size(bytes: &[u8]) -> Result<(), String> {
    let unreadable = |error: &dyn std::fmt::Display| format!("This is not an .xlsx file that can be read: {error}");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| unreadable(&error))?;
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|error| unreadable(&error))?;
        left -= io::copy(&mut entry.take(left), &mut io::sink()).map_err(|error| unreadable(&error))?;
        if left == 0 {
            return Err(format!(
                "Unpacked, this workbook is larger than {} MB. Save the sheet as CSV.",
                MAX_UNPACKED_BYTES >> 20
            ));
        }
    }
    Ok(())
}
