//! Dates as spreadsheets and people write them.

use chrono::{Days, NaiveDate};
use countersign_domain::people::import::DateOrder;
use std::collections::BTreeSet;

/// In English, German and French, without accents.
const MONTHS: [&str; 12] = [
    "january januar janvier",
    "february februar fevrier",
    "march marz mrz mars",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember decembre",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ParsedDate {
    Certain(NaiveDate),
    /// A date such as 01/02/2030, with each of its two readings that is a real date.
    ByOrder {
        day_first: Option<NaiveDate>,
        month_first: Option<NaiveDate>,
    },
    Unreadable,
}

impl ParsedDate {
    pub fn of(text: &str) -> Self {
        let text = crate::infra::search::fold(without_time(text));
        let parts: Vec<&str> = text
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|part| !part.is_empty() && !part.ends_with("day"))
            .collect();
        let number = |part: &str| part.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h', 'e']).parse::<u32>().ok();
        let month = |part: &str| {
            let is_it =
                |names: &str| part.len() >= 3 && part != "jui" && names.split(' ').any(|name| name.starts_with(part));
            MONTHS.into_iter().position(is_it).map(|index| index as u32 + 1)
        };
        let date =
            |year: &str, month: Option<u32>, day: &str| NaiveDate::from_ymd_opt(full_year(year)?, month?, number(day)?);
        let certain = match *parts.as_slice() {
            [digits] if digits.len() == 8 && digits.is_ascii() => {
                date(&digits[..4], number(&digits[4..6]), &digits[6..])
            }
            // A spreadsheet's serial date, which appears when a cell loses its format.
            [days] if days.len() == 5 && ("20000".."75000").contains(&days) => days
                .parse()
                .ok()
                .and_then(|days| NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(days))),
            [year, middle, day] if year.len() == 4 && year.parse::<u32>().is_ok() => {
                date(year, month(middle).or(number(middle)), day)
            }
            [day, name, year] | [name, day, year] if month(name).is_some() => date(year, month(name), day),
            [first, second, year] => {
                return Self::ByOrder {
                    day_first: date(year, number(second), first),
                    month_first: date(year, number(first), second),
                };
            }
            _ => None,
        };
        certain.map_or(Self::Unreadable, Self::Certain)
    }

    /// The order of day and month that this date proves, if only one reading is a real date.
    pub fn evidence(self) -> Option<DateOrder> {
        match self {
            Self::ByOrder { day_first: Some(_), month_first: None } => Some(DateOrder::DayFirst),
            Self::ByOrder { day_first: None, month_first: Some(_) } => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// `None` if it is no date, or could be either of two.
    pub fn read(self, order: Option<DateOrder>) -> Option<NaiveDate> {
        match (self, order) {
            (Self::Certain(date), _) => Some(date),
            (Self::Unreadable, _) => None,
            (Self::ByOrder { day_first, .. }, Some(DateOrder::DayFirst)) => day_first,
            (Self::ByOrder { month_first, .. }, Some(DateOrder::MonthFirst)) => month_first,
            (Self::ByOrder { day_first, month_first }, None) => day_first.filter(|_| day_first == month_first),
        }
    }
}

/// The order that a file's own dates prove, if they prove exactly one.
pub(crate) fn evident_order<'a>(cells: impl Iterator<Item = &'a String>) -> Option<DateOrder> {
    let orders: BTreeSet<DateOrder> = cells.filter_map(|cell| ParsedDate::of(cell).evidence()).collect();
    orders.first().copied().filter(|_| orders.len() == 1)
}

fn without_time(text: &str) -> &str {
    text.split_once(':').map_or(text, |(before, _)| {
        before.trim_end_matches(|digit: char| digit.is_ascii_digit()).trim_end_matches(['T', ' '])
    })
}

fn full_year(text: &str) -> Option<i32> {
    match (text.len(), text.parse().ok()?) {
        (4, year) => Some(year),
        (2, year @ 0..50) => Some(2000 + year),
        (2, year) => Some(1900 + year),
        _ => None,
    }
}
