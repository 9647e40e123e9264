//! Events outside any run's transition; those are written by `runs::store`.

use countersign_domain::{Timestamp, ids::RunId, runs::Record};
use serde_json::{Value, json};
use sqlx::PgExecutor;

use crate::Result;

pub(crate) async fn record(database: impl PgExecutor<'_>, at: Timestamp, record: Record) -> Result<()> {
    record_all(database, at, None, &[record]).await
}

/// With `run`, they also appear on its timeline.
pub(crate) async fn record_all(
    database: impl PgExecutor<'_>,
    at: Timestamp,
    run: Option<RunId>,
    records: &[Record],
) -> Result<()> {
    if records.is_empty() {
        return Ok(());
    }
    let rows: Value = records
        .iter()
        .map(|record| json!({ "actor": record.actor, "subject": record.subject, "event": record.event }))
        .collect();
    sqlx::query!(
        "INSERT INTO events (at, organization_id, run_id, actor_id, subject_id, event)
         SELECT $1, (SELECT organization_id FROM users WHERE id = coalesce(actor, subject)), $2, actor, subject, event
         FROM jsonb_to_recordset($3) AS record (actor uuid, subject uuid, event jsonb)",
        at,
        run.map(|run| run.0),
        rows,
    )
    .execute(database)
    .await?;
    Ok(())
}
