//! Circuit breakers. Once a destination has stopped answering, attempts on it fail at once instead of each waiting
//! for its time limit, and one at a time is let through to see whether it is back. What failed follows its own retry
//! schedule, so it is still given up, and reported, on time.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use chrono::TimeDelta;
use countersign_domain::Timestamp;

use super::Infra;

const TIMEOUTS_TO_OPEN: u32 = 4;
const PAUSE: TimeDelta = TimeDelta::seconds(10);
/// A trial that has not reported by then is taken to be lost.
const LONGEST_TRIAL: TimeDelta = TimeDelta::seconds(90);

pub(crate) const BACKED_OFF: &str = "It has stopped answering, so this attempt was left out.";

/// The destinations whose last attempt timed out. Each replica counts for itself.
#[derive(Default)]
pub(super) struct Breakers(Mutex<HashMap<String, Timeouts>>);

#[derive(Default)]
struct Timeouts {
    in_a_row: u32,
    next_trial: Timestamp,
}

pub(crate) struct Breaker<'a> {
    infra: &'a Infra,
    destination: &'a str,
}

impl Infra {
    /// `destination` is its address, so that correcting the address takes effect at once.
    pub(crate) fn breaker<'a>(&'a self, destination: &'a str) -> Breaker<'a> {
        Breaker { infra: self, destination }
    }
}

impl Breaker<'_> {
    /// Whether to make an attempt. Report its end with [`Self::record`].
    pub fn admits(&self) -> bool {
        let (now, mut all) = (self.infra.now(), self.all());
        let Some(open) = all.get_mut(self.destination).filter(|timeouts| timeouts.in_a_row >= TIMEOUTS_TO_OPEN) else {
            return true;
        };
        let is_trial = now >= open.next_trial;
        if is_trial {
            open.next_trial = now + LONGEST_TRIAL;
        }
        is_trial
    }

    /// A refusal counts as an answer, because it holds nothing up.
    pub fn record(&self, timed_out: bool) {
        if timed_out {
            let mut all = self.all();
            let timeouts = all.entry(self.destination.to_owned()).or_default();
            *timeouts =
                Timeouts { in_a_row: timeouts.in_a_row.saturating_add(1), next_trial: self.infra.now() + PAUSE };
        } else {
            self.all().remove(self.destination);
        }
    }

    fn all(&self) -> MutexGuard<'_, HashMap<String, Timeouts>> {
        self.infra.breakers.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
