//! Today's date and the holidays, by which working days are counted.

use chrono::{Datelike, NaiveDate, TimeDelta};
use serde::{Deserialize, Serialize};

pub const MAX_HOLIDAYS: usize = 2_000;
pub const MAX_CALENDAR_BYTES: usize = 2 << 20;

/// A working day is a Monday to Friday that is not a holiday.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Calendar {
    /// In the installation's time zone.
    pub today: NaiveDate,
    /// Those that fall on a weekday, in order.
    holidays: Vec<NaiveDate>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Holiday {
    pub date: NaiveDate,
    pub name: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct HolidayImport {
    pub added: Vec<Holiday>,
    /// How many of the file's days were holidays already.
    pub unchanged: usize,
    /// The events that were left out, each with the reason.
    pub skipped: Vec<String>,
}

fn is_weekday(day: NaiveDate) -> bool {
    day.weekday().number_from_monday() <= 5
}

/// How many weekdays there have been up to and including this day.
fn weekdays_so_far(day: NaiveDate) -> i64 {
    // The first day of the era is a Monday.
    let days = i64::from(day.num_days_from_ce());
    days / 7 * 5 + (days % 7).min(5)
}

fn add_weekdays(day: NaiveDate, count: i64) -> Option<NaiveDate> {
    // Going back from a weekend, the Friday is the first step.
    let wanted =
        weekdays_so_far(day).saturating_add(count + i64::from(count < 0 && !is_weekday(day))).saturating_sub(1);
    let in_era = wanted.div_euclid(5).saturating_mul(7).saturating_add(wanted.rem_euclid(5) + 1);
    day.checked_add_signed(TimeDelta::try_days(in_era.saturating_sub(day.num_days_from_ce().into()))?)
}

impl Calendar {
    pub fn new(today: NaiveDate, mut holidays: Vec<NaiveDate>) -> Self {
        holidays.retain(|day| is_weekday(*day));
        holidays.sort();
        holidays.dedup();
        Self { today, holidays }
    }

    #[must_use]
    pub fn on(&self, today: NaiveDate) -> Self {
        Self { today, holidays: self.holidays.clone() }
    }

    /// How many holidays there are among those that pass the test, which must hold for the earliest ones only.
    fn holidays_while(&self, is_counted: impl Fn(&NaiveDate) -> bool) -> i64 {
        self.holidays.iter().take_while(|day| is_counted(day)).count() as i64
    }

    /// `None` if the result is out of range.
    pub fn add_working_days(&self, mut day: NaiveDate, mut count: i64) -> Option<NaiveDate> {
        // Each holiday that a move lands on or passes takes one more step.
        while count != 0 {
            let up_to =
                |last: NaiveDate| self.holidays_while(|holiday| *holiday < last || (count > 0 && *holiday == last));
            let next = add_weekdays(day, count)?;
            (day, count) = (next, up_to(next) - up_to(day));
        }
        Some(day)
    }

    /// Counts those after `first`, up to and including `last`.
    pub fn working_days_until(&self, first: NaiveDate, last: NaiveDate) -> i64 {
        let so_far = |day: NaiveDate| weekdays_so_far(day) - self.holidays_while(|holiday| *holiday <= day);
        so_far(last) - so_far(first)
    }
}
