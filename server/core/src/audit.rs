//! Events outside any run's transition; those are written by `runs::store`.

use countersign_domain::{Timestamp, runs::Record};
use sqlx::{PgExecutor, types::Json};

use crate::Result;

pub(crate) async fn record(database: impl PgExecutor<'_>, at: Timestamp, record: Record) -> Result<()> {
    sqlx::query!(
        "INSERT INTO events (at, organization_id, actor_id, subject_id, event)
         VALUES ($1, (SELECT organization_id FROM users WHERE id = coalesce($2::uuid, $3::uuid)), $2, $3, $4)",
        at,
        record.actor.map(|actor| actor.0),
        record.subject.map(|subject| subject.0),
        Json(&record.event) as _,
    )
    .execute(database)
    .await?;
    Ok(())
}
