//! The hourly cleanup.

use super::kinds::TIDY;
use crate::{Core, Result, people::sessions};

/// Only the replica that advances `tidied_at` queues the job.
pub(super) async fn queue_if_due(core: &Core) -> Result<()> {
    sqlx::query!(
        "WITH due AS (UPDATE installation SET tidied_at = now() WHERE tidied_at <= now() - interval '1 hour' RETURNING 1)
         SELECT enqueue_jobs(jsonb_build_array(jsonb_build_object('identifier', $1::text, 'job_key', $1::text))) FROM due",
        TIDY,
    )
    .execute(&core.write_pool)
    .await?;
    Ok(())
}

/// Deletes expired rows. It also has every open task and blocked run checked, because a task can open, or a run
/// be blocked, at the very moment when the directory changes.
pub(super) async fn tidy(core: &Core) -> Result<()> {
    sqlx::query!(
        "WITH notices AS (DELETE FROM notifications WHERE at < $1::timestamptz - interval '90 days'),
         deliveries AS (DELETE FROM webhook_deliveries WHERE status <> 'pending' AND created_at < $1 - interval '30 days'),
         calls AS (
             DELETE FROM connector_calls WHERE status <> 'pending' AND created_at < $1 - interval '30 days'
                 AND NOT EXISTS (SELECT FROM incidents WHERE call_id = connector_calls.id)
                 AND NOT EXISTS (SELECT FROM provisions
                     WHERE call_id = id AND (command, status) <> ('removeFromGroup', 'done'))
         ),
         drafts AS (DELETE FROM request_drafts WHERE saved_at < $2),
         days AS (DELETE FROM digests WHERE day < $1 - interval '7 days'),
         counts AS (DELETE FROM rate_limits WHERE since < $1 - interval '1 hour'),
         links AS (DELETE FROM external_links WHERE purpose <> 'privacy' AND expires_at < $1 - interval '365 days'),
         finished AS (DELETE FROM blocked_on
             WHERE (SELECT status FROM runs WHERE id = run_id) NOT IN ('running', 'waiting', 'blocked'))
         INSERT INTO directory_changes (takes_away) VALUES (true)",
        core.now(),
        core.now() - crate::drafts::LIFETIME,
    )
    .execute(&core.write_pool)
    .await?;
    sessions::forget_expired(core).await
}
