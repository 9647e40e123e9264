//! Finds due timers and queues their jobs. Timers are `attend_at` columns, so that they follow the services' clock and
//! change with their row. Every replica sweeps, and row locks give each timer to only one.

use crate::{Core, Result, approvals::delegations, audit::chain, mail::digest, people::sessions, schedules};

const BATCH: i64 = 1_000;

pub(super) async fn sweep(core: &Core) -> Result<()> {
    delegations::start_and_end(core).await?;
    queue_assignee_checks(core).await?;
    schedules::stopping::watch_owners(core).await?;
    queue_due(core).await?;
    digest::queue_if_due(core).await?;
    chain::extend_chain(core).await
}

/// Queues a job for each due row. The timer is leased for five minutes, not cleared, so it fires again if the job fails
/// to reset it.
async fn queue_due(core: &Core) -> Result<()> {
    sqlx::query!(
        "WITH lease AS (SELECT $1::timestamptz + interval '5 minutes' AS later),
         run AS (UPDATE runs SET attend_at = later FROM lease WHERE id = ANY(ARRAY(
             SELECT id FROM runs WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING id),
         access AS (UPDATE grants SET attend_at = later FROM lease WHERE id = ANY(ARRAY(
             SELECT id FROM grants WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING id),
         form_copy AS (UPDATE form_copies SET attend_at = later FROM lease WHERE stored_in IS NULL AND id = ANY(ARRAY(
             SELECT id FROM form_copies WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING id),
         file AS (UPDATE files SET attend_at = later FROM lease WHERE id = ANY(ARRAY(
             SELECT id FROM files WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING id),
         delivery AS (UPDATE webhook_deliveries SET attend_at = later FROM lease WHERE id = ANY(ARRAY(
             SELECT id FROM webhook_deliveries WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING id, number),
         participant AS (UPDATE external_participants SET attend_at = later FROM lease WHERE id = ANY(ARRAY(
             SELECT id FROM external_participants WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING id),
         call AS (UPDATE connector_calls SET attend_at = later FROM lease WHERE id = ANY(ARRAY(
             SELECT id FROM connector_calls WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING id),
         entitlement AS (UPDATE entitlements SET attend_at = later FROM lease WHERE group_id = ANY(ARRAY(
             SELECT group_id FROM entitlements WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING group_id),
         schedule AS (UPDATE schedules SET attend_at = later FROM lease WHERE id = ANY(ARRAY(
             SELECT id FROM schedules WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING id),
         review AS (UPDATE reviews SET attend_at = later FROM lease WHERE id = ANY(ARRAY(
             SELECT id FROM reviews WHERE attend_at <= $1 LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED
         )) RETURNING id),
         due (job, id, priority) AS (
             SELECT 'wake_run', id, 0 FROM run UNION ALL SELECT 'attend_grant', id, 0 FROM access
             UNION ALL (SELECT 'deliver_webhook', id, 1 FROM delivery ORDER BY number)
             UNION ALL SELECT 'store_copy', id, 2 FROM form_copy UNION ALL SELECT 'remove_file', id, 2 FROM file
             UNION ALL SELECT 'attend_participant', id, 2 FROM participant
             UNION ALL SELECT 'make_call', id, 1 FROM call UNION ALL SELECT 'reconcile', group_id, 2 FROM entitlement
             UNION ALL SELECT 'tick_schedule', id, 0 FROM schedule UNION ALL SELECT 'attend_review', id, 0 FROM review
         )
         SELECT enqueue_jobs(jsonb_agg(jsonb_build_object(
             'identifier', job, 'payload', jsonb_build_object('id', id), 'job_key', concat(job, id), 'priority', priority
         ))) FROM due",
        core.now(),
        BATCH,
    )
    .execute(&core.pool)
    .await?;
    Ok(())
}

/// After a directory change, queues a check of every blocked run, of runs whose target is deactivated, and of the tasks
/// and access reviews that may now be short of people.
async fn queue_assignee_checks(core: &Core) -> Result<()> {
    sqlx::query!(
        "WITH change AS (
             DELETE FROM directory_changes
             WHERE ctid = ANY(ARRAY(SELECT ctid FROM directory_changes FOR UPDATE SKIP LOCKED)) RETURNING *
         ), touched AS (
             SELECT task_id FROM task_assignees
             WHERE open AND EXISTS (SELECT FROM change WHERE takes_away AND group_id IS NULL)
             UNION SELECT task_id FROM task_assignees JOIN change ON principal_id = group_id WHERE open AND takes_away
         ), doubtful AS (
             SELECT id FROM runs WHERE status = 'blocked' AND EXISTS (SELECT FROM change)
             UNION SELECT runs.id FROM runs LEFT JOIN users ON users.id = initiator_id
             WHERE course->'position'->>'at' = 'sent_back' AND active IS NOT TRUE
                 AND EXISTS (SELECT FROM change WHERE takes_away)
             UNION SELECT runs.id FROM runs JOIN users ON users.id = subject_id
             WHERE status = 'waiting' AND NOT active AND EXISTS (SELECT FROM change WHERE takes_away AND group_id IS NULL)
             UNION SELECT run_id FROM touched JOIN tasks ON id = task_id
             WHERE claimed_by IS NOT NULL OR missing_votes > (SELECT count(*) FROM (
                 SELECT DISTINCT user_id FROM assigned_people JOIN deciders USING (user_id)
                 WHERE run_id = tasks.run_id AND task_id = tasks.id AND open AND user_id <> ALL(barred)
                 LIMIT tasks.missing_votes
             ) eligible)
         )
         SELECT enqueue_jobs(jsonb_agg(jsonb_build_object(
             'identifier', job, 'payload', jsonb_build_object('id', id), 'job_key', concat(job, id)
         ))) FROM (
             SELECT 'review_run' AS job, id FROM doubtful
             UNION ALL SELECT 'attend_review', id FROM reviews WHERE status = 'open'
                 AND EXISTS (SELECT FROM change WHERE takes_away AND coalesce(change.group_id, reviews.group_id) = reviews.group_id)
         ) due"
    )
    .execute(&core.pool)
    .await?;
    Ok(())
}

/// Deletes expired rows, hourly. It also has every open task checked, because one can open at the very moment when its
/// last approver leaves.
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
         days AS (DELETE FROM digests WHERE day < $1 - interval '7 days'),
         counts AS (DELETE FROM rate_limits WHERE since < $1 - interval '1 hour'),
         links AS (DELETE FROM external_links WHERE purpose <> 'privacy' AND expires_at < $1 - interval '365 days')
         INSERT INTO directory_changes (takes_away) VALUES (true)",
        core.now(),
    )
    .execute(&core.pool)
    .await?;
    sessions::forget_expired(core).await
}
