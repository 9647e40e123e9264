//! Deletes the runs whose retention has ended. Their events stay, since those hold only ids and the chain covers them.

use chrono::TimeDelta;
use countersign_domain::ids::{CopyId, RunId, WorkflowId};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Core, Result, copies,
    infra::storage,
    jobs::{self, RemoveObject},
};

pub(super) const INTERVAL: TimeDelta = TimeDelta::hours(1);
const RUNS_PER_TRANSACTION: i64 = 200;

pub(crate) async fn purge(core: &Core, workflow: WorkflowId) -> Result<()> {
    let mut after = Uuid::nil();
    loop {
        let (mut tx, now) = (core.write_pool.begin().await?, core.now());
        // The lock makes a new hold on the workflow wait, and then stops this.
        let policy = sqlx::query_scalar!(
            r#"UPDATE retention_policies SET attend_at = $2 WHERE workflow_id = $1 AND days IS NOT NULL AND NOT on_hold RETURNING days AS "days!""#,
            workflow.0,
            now + INTERVAL,
        );
        let Some(days) = policy.fetch_optional(&mut *tx).await? else { return Ok(()) };
        let old = sqlx::query_scalar!(
            "SELECT id FROM runs WHERE workflow_id = $1 AND id > $2 AND created_at <= $3
                 AND status NOT IN ('running', 'waiting', 'blocked') AND (course->>'since')::timestamptz <= $3
             ORDER BY id LIMIT $4 FOR UPDATE SKIP LOCKED",
            workflow.0,
            after,
            now - TimeDelta::days(days.into()),
            RUNS_PER_TRANSACTION,
        );
        let old = old.fetch_all(&mut *tx).await?;
        let Some(last) = old.last() else { return Ok(tx.commit().await?) };
        after = *last;
        let unneeded = unneeded(&mut tx, &old).await?;
        delete(core, &mut tx, &unneeded).await?;
        tx.commit().await?;
    }
}

/// Leaves out a run that is on hold, or under one that is on hold or can still go on, and one that has work left.
async fn unneeded(connection: &mut PgConnection, locked: &[Uuid]) -> Result<Vec<Uuid>> {
    let found = sqlx::query_scalar!(
        r#"WITH RECURSIVE line (own, id) AS (
               SELECT id, id FROM unnest($1::uuid[]) id UNION SELECT own, parent_id FROM line JOIN run_children ON run_id = line.id
           )
           SELECT unnest($1) AS "id!"
           EXCEPT SELECT own FROM line JOIN runs USING (id)
           WHERE (id <> own AND status NOT IN ('completed', 'rejected', 'cancelled')) OR id IN (SELECT run_id FROM legal_holds)
               OR workflow_id IN (SELECT workflow_id FROM retention_policies WHERE on_hold)
           EXCEPT SELECT parent_id FROM run_children JOIN runs ON id = run_id
           WHERE parent_id = ANY($1) AND status IN ('running', 'waiting', 'blocked')
           EXCEPT SELECT run_id FROM held_mail WHERE run_id = ANY($1)
           EXCEPT SELECT run_id FROM form_copies WHERE run_id = ANY($1) AND stored_in IS NULL
           EXCEPT SELECT run_id FROM webhook_deliveries WHERE status = 'pending' AND run_id = ANY($1)
           EXCEPT SELECT run_id FROM connector_calls WHERE status = 'pending' AND run_id = ANY($1)"#,
        locked
    );
    Ok(found.fetch_all(connection).await?)
}

/// Deleting a run destroys its key, and so whatever is still encrypted under that.
async fn delete(core: &Core, connection: &mut PgConnection, runs: &[Uuid]) -> Result<()> {
    let copies = sqlx::query!(
        r#"WITH copies AS (DELETE FROM form_copies WHERE run_id = ANY($1) RETURNING *),
           notes AS (DELETE FROM notes WHERE digest IN (SELECT note_digest FROM events WHERE run_id = ANY($1))),
           detached AS (DELETE FROM run_files WHERE run_id = ANY($1) RETURNING file_id),
           orphaned AS (UPDATE files SET attend_at = $2 WHERE id IN (TABLE detached)),
           tasks AS (DELETE FROM tasks WHERE run_id = ANY($1)),
           assignees AS (DELETE FROM task_assignees WHERE run_id = ANY($1)),
           words AS (DELETE FROM run_words WHERE run_id = ANY($1)),
           watchers AS (DELETE FROM run_watchers WHERE run_id = ANY($1)),
           participants AS (DELETE FROM run_participants WHERE run_id = ANY($1)),
           links AS (DELETE FROM external_links WHERE run_id = ANY($1)),
           children AS (DELETE FROM run_children WHERE run_id = ANY($1) OR parent_id = ANY($1)),
           told AS (DELETE FROM notifications WHERE run_id = ANY($1)),
           collected AS (DELETE FROM collected_mail WHERE run_id = ANY($1)),
           blocked AS (DELETE FROM blocked_on WHERE run_id = ANY($1)),
           deliveries AS (DELETE FROM webhook_deliveries WHERE run_id = ANY($1)),
           calls AS (DELETE FROM connector_calls WHERE run_id = ANY($1)),
           ticks AS (UPDATE schedules SET last_run_id = NULL WHERE last_run_id = ANY($1))
           SELECT run_id, id, stored_in AS "stored_in!" FROM copies WHERE snapshot IS NULL"#,
        runs,
        core.now(),
    );
    let mut removals = Vec::new();
    for copy in copies.fetch_all(&mut *connection).await? {
        let (store, path) =
            (storage::stored_in(&copy.stored_in)?, copies::path_of(RunId(copy.run_id), CopyId(copy.id)));
        removals.push(jobs::spec(&RemoveObject { store, path }));
    }
    sqlx::query!(
        r#"WITH gone AS (DELETE FROM runs WHERE id = ANY($1) RETURNING *),
           batches AS (
               DELETE FROM batches WHERE id IN (SELECT batch_id FROM gone)
                   AND NOT EXISTS (SELECT FROM runs WHERE batch_id = batches.id AND id <> ALL($1))
           ), kept AS (
               INSERT INTO purged_runs
               SELECT id, number, organization_id, workflow_id, version, initiator_id, subject_id, confidential, concealed_from FROM gone
           )
           INSERT INTO events (at, organization_id, run_id, event) SELECT $2, organization_id, id, '{"type": "run_purged"}' FROM gone"#,
        runs,
        core.now(),
    )
    .execute(&mut *connection)
    .await?;
    jobs::enqueue_all(connection, removals).await
}
