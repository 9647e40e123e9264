//! Storing a transition.

use countersign_domain::{
    Timestamp, copies,
    runs::{Effect, Names, Run, Transition},
    storage::Store,
};
use sqlx::PgConnection;

use super::{
    Idempotency, UnsavedRun,
    history::{self, History, StoredEvent},
    rechecks::BlockedOn,
    rows::RowBuilder,
    store::StoredRun,
    unbatched::Unbatched,
    writing::{Rows, SaveTransition},
};
use crate::{
    Core, Result,
    infra::database::{Db, Statement},
    jobs::Burst,
};

pub(super) struct Saving<'a> {
    pub core: &'a Core,
    pub now: Timestamp,
    /// The names that are already loaded.
    pub names: Names,
    pub blocked_on: Option<BlockedOn>,
    pub idempotency: Option<&'a Idempotency>,
}

/// How many new runs go into one statement.
const RUNS_PER_STATEMENT: usize = 100;

/// A transition as rows, not yet stored.
pub(super) struct Prepared {
    statement: SaveTransition,
    unbatched: Unbatched,
    pub run: Run,
    now: Timestamp,
    history: Option<History>,
}

/// Returns the run's whole history if a copy of the form needed it.
pub(super) async fn save(
    saving: Saving<'_>,
    db: &mut Db<'_>,
    stored: &mut StoredRun,
    transition: Transition,
) -> Result<Option<History>> {
    prepare(saving, db, stored, transition).await?.store(db, stored).await
}

pub(super) async fn prepare(
    Saving { core, now, names, blocked_on, idempotency }: Saving<'_>,
    db: &mut Db<'_>,
    stored: &StoredRun,
    Transition { run, effects }: Transition,
) -> Result<Prepared> {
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
        burst: run.state().batch.map(|_| Burst::Batches).or(core.burst),
        rows: Rows::default(),
        unbatched: Unbatched { blocked_on, ..Unbatched::default() },
    };
    let (statement, unbatched) = builder.of(effects, idempotency)?;
    Ok(Prepared { statement, unbatched, run, now, history })
}

impl Prepared {
    /// A transition with only common effects is one statement, which needs no transaction. Any other effect begins one,
    /// as the engine's writes have done, and it is committed here.
    pub async fn store(self, db: &mut Db<'_>, stored: &mut StoredRun) -> Result<Option<History>> {
        let Self { statement, unbatched, run, now, history } = self;
        if !unbatched.is_empty() {
            db.transaction().await?;
        }
        let number = db.ask(statement).await?;
        if !unbatched.is_empty() {
            unbatched.store(&mut *db.connection().await?, &run, now).await?;
        }
        db.commit().await?;
        (stored.run, stored.number, stored.revision) = (run, number, stored.revision + 1);
        Ok(history)
    }
}

/// Stores many new runs in the caller's transaction, numbered in their order.
pub(crate) async fn save_new(transaction: &mut PgConnection, runs: Vec<UnsavedRun>) -> Result<()> {
    let (statements, rest): (Vec<_>, Vec<_>) = (runs.into_iter().map(|unsaved| unsaved.prepared))
        .map(|Prepared { statement, unbatched, run, now, .. }| (statement, (unbatched, run, now)))
        .unzip();
    for some in statements.chunks(RUNS_PER_STATEMENT) {
        SaveTransition::run(transaction, some).await?;
    }
    for (unbatched, run, now) in rest {
        unbatched.store(transaction, &run, now).await?;
    }
    Ok(())
}
