//! Work that can come by the thousand. The mail and the scripts that it causes go to a queue of their own, so that
//! those of an ordinary request do not wait behind them.

use super::kinds::{AttendGrant, ReviewRun, StartFromEvent, TendChildren, WakeRun};
use crate::infra::queue::{ClaimedJob, Job};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Burst {
    Expiries,
    /// Reminders, escalations and ended waits.
    Deadlines,
    /// Runs that are checked again after a change in the directory.
    Rechecks,
    Triggers,
    /// The child runs of a subworkflow step.
    Children,
    /// Whatever happens to the runs of a batch.
    Batches,
    /// One mail to a large group.
    Broadcast,
}

impl Burst {
    /// The names are stored with the jobs.
    pub fn queue(self) -> &'static str {
        match self {
            Self::Expiries => "expiries",
            Self::Deadlines => "deadlines",
            Self::Rechecks => "rechecks",
            Self::Triggers => "triggers",
            Self::Children => "children",
            Self::Batches => "batches",
            Self::Broadcast => "broadcast",
        }
    }

    /// The burst that a job begins, or else the one that it follows from.
    pub(super) fn of(job: &ClaimedJob) -> Option<Self> {
        match job.kind.as_str() {
            AttendGrant::KIND => Some(Self::Expiries),
            WakeRun::KIND => Some(Self::Deadlines),
            ReviewRun::KIND => Some(Self::Rechecks),
            StartFromEvent::KIND => Some(Self::Triggers),
            TendChildren::KIND => Some(Self::Children),
            _ => [
                Self::Batches,
                Self::Children,
                Self::Expiries,
                Self::Deadlines,
                Self::Rechecks,
                Self::Triggers,
                Self::Broadcast,
            ]
            .into_iter()
            .find(|burst| job.queue.as_deref() == Some(burst.queue())),
        }
    }
}
