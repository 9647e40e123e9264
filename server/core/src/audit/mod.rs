//! The event log. A run's transitions are written to it by `runs::saving`, and everything else from here.

pub(crate) mod chain;
mod listing;
pub(crate) mod notes;
pub mod reading;
pub(crate) mod streaming;
pub mod verifying;

use countersign_domain::{
    Timestamp,
    audit::Record,
    ids::{OrganizationId, RunId},
    people::Party,
};
pub use listing::listing;
use serde_json::{Value, json};
use sqlx::PgExecutor;

use crate::{
    Result,
    infra::{
        crypto::{DataKey, hash},
        database::Db,
    },
};

/// Formats bytes as PostgreSQL's `bytea` text, for use inside JSON.
pub(crate) fn bytea(bytes: &[u8]) -> String {
    format!("\\x{}", hex::encode(bytes))
}

/// Builds JSON that `jsonb_populate_recordset` reads both as a row of `events` and as a row of `notes`. A note is
/// stored only if its run's `key` is given.
fn row(record: &Record, key: Option<&DataKey>) -> Result<Value> {
    let sealed = key.zip(record.note.as_ref()).map(|(key, note)| notes::seal(key, note)).transpose()?;
    let digest = sealed.as_ref().map(|sealed| bytea(&hash(sealed)));
    Ok(json!({
        "actor_id": record.actor.and_then(Party::user),
        "subject_id": record.subject.and_then(Party::user),
        "external_actor_id": record.actor.and_then(Party::external),
        "external_subject_id": record.subject.and_then(Party::external),
        "event": record.event,
        "note_digest": digest,
        "digest": digest,
        "sealed": sealed.as_deref().map(bytea),
    }))
}

pub(crate) async fn record(database: impl PgExecutor<'_>, at: Timestamp, record: Record) -> Result<()> {
    record_all(database, at, None, &[record]).await
}

/// Records an event under `organization`, for when the actor belongs to none.
pub(crate) async fn record_in(
    database: impl PgExecutor<'_>,
    at: Timestamp,
    organization: Option<OrganizationId>,
    record: Record,
) -> Result<()> {
    let mut row = row(&record, None)?;
    row["organization_id"] = json!(organization);
    insert(database, at, None, json!([row])).await
}

/// Records several events. With `run`, they also appear on that run's timeline.
pub(crate) async fn record_all(
    database: impl PgExecutor<'_>,
    at: Timestamp,
    run: Option<RunId>,
    records: &[Record],
) -> Result<()> {
    if records.is_empty() {
        return Ok(());
    }
    insert(database, at, run, records.iter().map(|record| row(record, None)).collect::<Result<_>>()?).await
}

/// Records who has read what of each run. Pages reload by themselves, so a repeat within the hour is left out. So is the
/// opening of a confidential run by someone who needs no permission for that.
pub(crate) async fn record_reads(db: &mut Db<'_>, at: Timestamp, reads: &[(RunId, Record)]) -> Result<()> {
    if reads.is_empty() {
        return Ok(());
    }
    let with_run = |(run, record): &(RunId, Record)| {
        row(record, None).map(|mut row| {
            row["run_id"] = json!(run);
            row
        })
    };
    sqlx::query!(
        "INSERT INTO events (at, organization_id, run_id, actor_id, subject_id, external_subject_id, event)
         SELECT $1, (SELECT organization_id FROM runs WHERE id = run_id), run_id, actor_id, subject_id, external_subject_id, event
         FROM jsonb_populate_recordset(NULL::events, $2) read
         WHERE NOT EXISTS (
             SELECT FROM events WHERE (run_id, actor_id, event) = (read.run_id, read.actor_id, read.event)
                 AND at > $1::timestamptz - interval '1 hour' OFFSET 0
         ) AND (event->>'type' <> 'confidential_read'
             OR NOT EXISTS (SELECT FROM run_viewers WHERE (run_id, user_id) = (read.run_id, read.actor_id) OFFSET 0))",
        at,
        reads.iter().map(with_run).collect::<Result<Value>>()?,
    )
    .execute(&mut *db.connection().await?)
    .await?;
    Ok(())
}

/// Records an event on a run outside a transition, and raises the run's revision so that its open pages reload.
pub(crate) async fn record_on_run(
    connection: &mut sqlx::PgConnection,
    at: Timestamp,
    (run, key): (RunId, &DataKey),
    record: &Record,
) -> Result<()> {
    insert(&mut *connection, at, Some(run), json!([row(record, Some(key))?])).await?;
    sqlx::query!("UPDATE runs SET revision = revision + 1 WHERE id = $1", run.0).execute(connection).await?;
    Ok(())
}

async fn insert(database: impl PgExecutor<'_>, at: Timestamp, run: Option<RunId>, rows: Value) -> Result<()> {
    sqlx::query!(
        "WITH note AS (INSERT INTO notes SELECT * FROM jsonb_populate_recordset(NULL::notes, $3) WHERE sealed IS NOT NULL)
         INSERT INTO events (at, organization_id, run_id, actor_id, subject_id, external_actor_id, external_subject_id,
             event, note_digest)
         SELECT $1, coalesce(
                 (SELECT organization_id FROM runs WHERE id = $2), (SELECT organization_id FROM users WHERE id = actor_id),
                 organization_id, (SELECT organization_id FROM users WHERE id = subject_id),
                 (SELECT organization_id FROM groups WHERE id = (event->>'group')::uuid),
                 (SELECT organization_id FROM workflows WHERE id = (event->>'workflow')::uuid)
             ), $2, actor_id, subject_id, external_actor_id, external_subject_id, event, note_digest
         FROM jsonb_populate_recordset(NULL::events, $3)",
        at,
        run.map(|run| run.0),
        rows,
    )
    .execute(database)
    .await?;
    Ok(())
}
