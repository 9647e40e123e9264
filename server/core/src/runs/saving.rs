//! Storing a transition.

use countersign_domain::{
    Timestamp, copies,
    runs::{Effect, Names, Transition},
    storage::Store,
};

use super::{
    Idempotency,
    history::{self, History, StoredEvent},
    rechecks::BlockedOn,
    rows::RowBuilder,
    store::StoredRun,
    unbatched::Unbatched,
    writing::Rows,
};
use crate::{Core, Result, infra::database::Db};

pub(super) struct Saving<'a> {
    pub core: &'a Core,
    pub now: Timestamp,
    /// The names that are already loaded.
    pub names: Names,
    pub blocked_on: Option<BlockedOn>,
    pub idempotency: Option<&'a Idempotency>,
}

/// A transition with only common effects is one statement, which needs no transaction. Any other effect begins one, as
/// the engine's writes have done, and it is committed here.
///
/// Returns the run's whole history if a copy of the form needed it.
pub(super) async fn save(
    Saving { core, now, names, blocked_on, idempotency }: Saving<'_>,
    db: &mut Db<'_>,
    stored: &mut StoredRun,
    Transition { run, effects }: Transition,
) -> Result<Option<History>> {
    let (records, revision) = (|| effects.iter().filter_map(Effect::record), stored.revision + 1);
    let mut history = None;
    if records().any(|record| copies::milestone(&record.event, stored.published.workflow.definition()).is_some()) {
        let mut events = match stored.revision {
            0 => Vec::new(),
            _ => history::load(core, db, std::slice::from_ref(stored)).await?,
        };
        for record in records() {
            events.push(StoredEvent {
                run: run.id.0,
                kind: record.event.kind(),
                at: now,
                revision: Some(revision),
                record: record.clone(),
            });
        }
        history = Some(History::named(events, names, db).await?);
    }
    let no_names = Names::new();
    let builder = RowBuilder {
        before: stored,
        run: &run,
        now,
        key: stored.key(core)?,
        names: history.as_ref().map_or(&no_names, |history| &history.names),
        copies_stay: core.settings.storage.current == Store::Database,
        burst: core.burst,
        rows: Rows::default(),
        unbatched: Unbatched { blocked_on, ..Unbatched::default() },
    };
    let (statement, unbatched) = builder.of(effects, idempotency)?;
    if !unbatched.is_empty() {
        db.transaction().await?;
    }
    let number = db.ask(statement).await?;
    if !unbatched.is_empty() {
        unbatched.store(&mut *db.connection().await?, &run, now).await?;
    }
    db.commit().await?;
    (stored.run, stored.number, stored.revision) = (run, number, revision);
    Ok(history)
}
