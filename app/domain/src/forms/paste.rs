//! Cells that were copied from a spreadsheet.

use chrono::NaiveDate;
use countersign_i18n::Locale;

use crate::workflows::{FieldKind, Variable, fields::TextStyle};

/// Splits the clipboard's text at tabs and line ends. A cell that has either of those is in quotes.
fn split(text: &str) -> Vec<Vec<String>> {
    let (text, mut rows) = (text.replace("\r\n", "\n"), vec![Vec::new()]);
    let mut rest = text.strip_suffix('\n').unwrap_or(&text);
    loop {
        let (cell, after) = quoted(rest).unwrap_or_else(|| {
            let (cell, after) = rest.split_at(rest.find(['\t', '\n']).unwrap_or(rest.len()));
            (cell.to_owned(), after)
        });
        rows.last_mut().into_iter().for_each(|row| row.push(cell.clone()));
        let Some(next) = after.get(1..) else { return rows };
        rows.extend(after.starts_with('\n').then(Vec::new));
        rest = next;
    }
}

fn quoted(text: &str) -> Option<(String, &str)> {
    let (mut cell, mut rest) = (String::new(), text.strip_prefix('"')?);
    loop {
        let (part, after) = rest.split_once('"')?;
        cell.push_str(part);
        match after.strip_prefix('"') {
            Some(more) => {
                cell.push('"');
                rest = more;
            }
            None => return (after.is_empty() || after.starts_with(['\t', '\n'])).then_some((cell, after)),
        }
    }
}

/// Reads pasted rows into these columns, as the text that each input should hold. A row of headings says which column
/// is which, and blank rows are left out. What it cannot read is kept as it is, for the form to refuse. `None` if
/// there is only one cell.
pub fn read_pasted(text: &str, columns: &[&Variable], locale: &Locale) -> Option<Vec<Vec<(String, String)>>> {
    let mut rows = split(text);
    if matches!(rows.as_slice(), [row] if row.len() < 2) {
        return None;
    }
    // What was copied from a sheet like the table has the calculated columns too.
    let is_whole = rows.iter().any(|row| row.len() >= columns.len());
    let in_order = columns.iter().copied().filter(|column| is_whole || column.takes_answer());
    let named = |heading: &String| columns.iter().copied().find(|column| is_alike(heading, &column.title()));
    let headed: Option<Vec<&Variable>> = rows.first()?.iter().map(named).collect();
    rows.drain(..usize::from(headed.is_some()));
    let columns = headed.unwrap_or_else(|| in_order.collect());
    rows.retain(|row| row.iter().any(|cell| !cell.trim().is_empty()));
    let cells = |row: Vec<String>| {
        let filled = row.into_iter().zip(&columns).filter(|(_, column)| column.takes_answer());
        filled.map(|(cell, column)| (column.name.clone(), read_cell(cell.trim(), column, locale))).collect()
    };
    Some(rows.into_iter().map(cells).collect())
}

fn is_alike(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}

/// A spreadsheet's cell as the text that the field's input should hold.
pub fn read_cell(cell: &str, column: &Variable, locale: &Locale) -> String {
    let read = match &column.kind {
        FieldKind::Choice(choice) => {
            let option = choice.options.iter().find(|option| is_alike(cell, option.label()) || cell == option.value());
            option.map(|option| option.value().to_owned())
        }
        FieldKind::Text(text) if text.style != TextStyle::Paragraphs => Some(cell.replace('\n', " ")),
        FieldKind::Flag(_) => {
            Some("true yes x 1 wahr ja vrai oui".split(' ').any(|word| is_alike(cell, word)).to_string())
        }
        FieldKind::Money(money) => {
            let symbols = [("EUR", "€"), ("USD", "$"), ("GBP", "£"), ("JPY", "¥"), ("INR", "₹")];
            let symbol =
                symbols.iter().find(|(code, _)| *code == money.currency).map_or(&*money.currency, |(_, symbol)| symbol);
            Some(cell.replace(&money.currency, "").replace(symbol, "").trim().to_owned())
        }
        FieldKind::Date(date) if !date.has_time => read_date(cell, locale).map(|day| day.to_string()),
        _ => None,
    };
    read.unwrap_or_else(|| cell.to_owned())
}

/// `3/4/2030` is read by the reader's region. With none, it is read only if it can mean just one day.
fn read_date(cell: &str, locale: &Locale) -> Option<NaiveDate> {
    let parts: Vec<u32> = cell.split(['.', '/', '-']).map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
    let day =
        |year: u32, month, day| NaiveDate::from_ymd_opt(year.try_into().ok().filter(|year| *year >= 1000)?, month, day);
    match (&parts[..], locale.tag()) {
        (&[year, month, number], _) if year >= 1000 => day(year, month, number),
        (&[month, number, year], "en-US") if cell.contains('/') => day(year, month, number),
        (&[one, other, year], "en") if cell.contains('/') && one != other => {
            day(year, other, one).xor(day(year, one, other))
        }
        (&[number, month, year], _) => day(year, month, number),
        _ => None,
    }
}
