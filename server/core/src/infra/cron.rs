//! Cron expressions in a time zone.

use chrono::DateTime;
use chrono_tz::Tz;
use countersign_domain::{Timestamp, problem::suggestion, text};
use croner::{
    Cron,
    parser::{CronParser, FixedTimeRule, Seconds, Year},
};

use super::Infra;
use crate::{Error, Result};

pub(crate) struct CronSchedule {
    cron: Cron,
    zone: Tz,
}

impl CronSchedule {
    /// Parses a cron expression. If a daylight saving change skips a fixed time, it fires right after the change; if
    /// the change repeats it, it fires once.
    pub fn new(infra: &Infra, cron: &str, zone: Option<&str>) -> Result<Self> {
        let name = text::one_line(zone.unwrap_or(&infra.settings.time_zone), 100);
        let hint = || suggestion(&name, chrono_tz::TZ_VARIANTS.iter().map(|zone| zone.name()));
        let zone = name
            .parse()
            .map_err(|_| Error::invalid("timeZone", format!("Name a time zone, like Europe/Oslo.{}", hint())))?;
        let parser = CronParser::builder()
            .seconds(Seconds::Disallowed)
            .year(Year::Disallowed)
            .fixed_time_rule(FixedTimeRule::NoWildcard)
            .build();
        let malformed = |cause: String| {
            Error::invalid("cron", format!("Write minute, hour, day, month and weekday, like 0 7 * * MON. {cause}"))
        };
        let cron = parser
            .parse(&text::name(cron, 200).map_err(|cause| malformed(cause.into()))?)
            .map_err(|error| malformed(error.to_string()))?;
        Ok(Self { cron, zone })
    }

    pub fn zone(&self) -> &'static str {
        self.zone.name()
    }

    pub fn times_after(&self, moment: Timestamp) -> impl Iterator<Item = DateTime<Tz>> {
        let next = |after: &DateTime<Tz>| self.cron.find_next_occurrence(after, false).ok();
        let whole = DateTime::from_timestamp(moment.timestamp(), 0).unwrap_or(moment);
        std::iter::successors(next(&whole.with_timezone(&self.zone)), next)
    }

    pub fn next(&self, after: Timestamp) -> Result<Timestamp> {
        self.times_after(after)
            .next()
            .map(|time| time.to_utc())
            .ok_or_else(|| Error::invalid("cron", "That time never comes."))
    }
}
