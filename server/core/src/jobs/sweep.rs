//! What every replica looks for each second. The sweeps run side by side, so that a slow one delays no other.

use futures_util::future::{BoxFuture, FutureExt};

use super::{
    kinds::{
        AttendException, AttendGrant, AttendHolding, AttendOffboarding, AttendParticipant, AttendReview,
        DeliverWebhook, MakeCall, PurgeRuns, Reconcile, RemoveFile, StoreCopy, TickSchedule, WakeRun,
    },
    tidying,
};
use crate::{
    Core, Result,
    approvals::delegations,
    audit::{chain, streaming},
    calendar,
    infra::queue::{Destination, Job, Timer},
    mail::{digest, summaries},
    people, runs, schedules,
};

type Sweep = for<'a> fn(&'a Core) -> BoxFuture<'a, Result<()>>;

/// In an order in which one pass finds all that follows from the earlier ones.
pub(super) const SWEEPS: [Sweep; 4] = [
    |core| follow_calendar(core).boxed(),
    |core| follow_directory(core).boxed(),
    |core| fire_timers(core).boxed(),
    |core| follow_log(core).boxed(),
];

const fn timer(table: &'static str, job: &'static str) -> Timer {
    Timer { table, key: "id", job, destination: None }
}

const fn connector(order: &'static str) -> Option<Destination> {
    Some(Destination { table: "connectors", column: "connector_id", order })
}

/// The most urgent come first.
const TIMERS: [Timer; 14] = [
    timer("grants", AttendGrant::KIND),
    timer("conflict_exceptions", AttendException::KIND),
    timer("package_holdings", AttendHolding::KIND),
    timer("offboardings", AttendOffboarding::KIND),
    timer("runs", WakeRun::KIND),
    timer("schedules", TickSchedule::KIND),
    timer("reviews", AttendReview::KIND),
    Timer { destination: connector("number"), ..timer("connector_calls", MakeCall::KIND) },
    Timer {
        destination: Some(Destination { table: "webhooks", column: "webhook_id", order: "number" }),
        ..timer("webhook_deliveries", DeliverWebhook::KIND)
    },
    Timer { key: "group_id", destination: connector("group_id"), ..timer("entitlements", Reconcile::KIND) },
    timer("form_copies", StoreCopy::KIND),
    timer("files", RemoveFile::KIND),
    timer("external_participants", AttendParticipant::KIND),
    Timer { key: "workflow_id", ..timer("retention_policies", PurgeRuns::KIND) },
];

/// A table that is locked or at fault keeps only its own timers from firing.
async fn fire_timers(core: &Core) -> Result<()> {
    let mut result = Ok(());
    for timer in &TIMERS {
        match timer.fire(core).await {
            Err(error) if error.is_lock_timeout() => tracing::warn!(table = timer.table, "timers wait for a lock"),
            fired => result = result.and(fired),
        }
    }
    result
}

async fn follow_calendar(core: &Core) -> Result<()> {
    let results = [
        calendar::reload(core).await,
        people::following::queue_if_due(core).await,
        delegations::start_and_end(core).await,
        schedules::stopping::watch_owners(core).await,
        digest::queue_if_due(core).await,
        tidying::queue_if_due(core).await,
    ];
    results.into_iter().collect()
}

async fn follow_log(core: &Core) -> Result<()> {
    chain::extend_chain(core).await?;
    streaming::queue_if_due(core).await
}

async fn follow_directory(core: &Core) -> Result<()> {
    runs::queue_rechecks(core).await?;
    summaries::release_if_quiet(core).await
}
