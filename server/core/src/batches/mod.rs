//! Batches: many requests that are submitted together, each a run of its own.

mod deciding;
mod gathering;
mod sheet;
mod submitting;

use std::collections::BTreeMap;

use countersign_domain::{
    batches::BatchView,
    ids::{BatchId, RunId, UserId, WorkflowId},
    people::Permission,
    runs::{Input, RunStatus, views::ChangedRuns},
};
pub use deciding::{approve, waiting};
pub use gathering::preview;
pub use sheet::template;
pub use submitting::submit;

use crate::{
    Actor, Core, Error, Result,
    infra::database::extend_timeouts,
    people::locales::languages_of,
    runs::{self, store},
};

/// The batch, as far as the caller may see its runs. If they see none, it does not exist.
pub async fn get(core: &Core, actor: &Actor, id: BatchId) -> Result<BatchView> {
    let seen = sqlx::query!(
        r#"SELECT id, status, organization_id, coalesce(owner_id, initiator_id) = $2 AS "is_owned!", version FROM runs
           WHERE batch_id = $1 AND (
               (opens(confidential, concealed_from, $2, $3, $4) AND in_scope(organization_id, $5))
               OR EXISTS (SELECT FROM run_viewers WHERE run_id = runs.id AND user_id = $2 OFFSET 0)
           )
           ORDER BY id"#,
        id.0,
        actor.id().0,
        actor.has(Permission::RunRead),
        actor.has(Permission::RunReadConfidential),
        actor.writable_scope() as _,
    );
    let seen = seen.fetch_all(&core.pool).await?;
    let version = seen.first().ok_or_else(|| Error::not_found("batch"))?.version;
    let batch = sqlx::query!(
        r#"SELECT batches.workflow_id, initiator_id, display_name, batches.created_at,
               coalesce(translated(translated_names, $3), name) AS "name!"
           FROM batches JOIN users ON users.id = initiator_id
           JOIN workflow_versions v ON (v.workflow_id, version) = (batches.workflow_id, $2) WHERE batches.id = $1"#,
        id.0,
        version,
        &languages_of(actor.locale()),
    );
    let (batch, mut counts) = (batch.fetch_one(&core.pool).await?, BTreeMap::new());
    seen.iter().for_each(|run| *counts.entry(run.status.clone()).or_default() += 1);
    let is_finished = |status: &str| RunStatus::from_word(status).is_some_and(RunStatus::is_finished);
    let cancellable = seen.iter().filter(|run| !is_finished(&run.status)).filter(|run| {
        (run.is_owned && actor.rights().token_allows(Permission::WorkflowStart))
            || actor.has_for_organization(Permission::RunCancel, run.organization_id.map(Into::into))
    });
    Ok(BatchView {
        id,
        definition_id: WorkflowId(batch.workflow_id),
        name: batch.name,
        initiator_id: UserId(batch.initiator_id),
        initiator_name: batch.display_name,
        created_at: batch.created_at,
        total: seen.len(),
        finished: seen.iter().filter(|run| is_finished(&run.status)).count(),
        counts,
        run_ids: seen.iter().map(|run| RunId(run.id)).collect(),
        cancellable: cancellable.count(),
    })
}

/// Cancels those of its unfinished runs that the caller may cancel. It is one transaction, so that each person is told once.
pub async fn cancel(core: &Core, actor: &Actor, id: BatchId) -> Result<ChangedRuns> {
    let batch = get(core, actor, id).await?;
    if batch.cancellable == 0 && batch.finished < batch.total {
        return Err(Error::needs(Permission::RunCancel));
    }
    let (mut tx, mut changed) = (core.write_pool.begin().await?, ChangedRuns::default());
    extend_timeouts(&mut tx).await?;
    for id in batch.run_ids {
        let mut stored = store::lock(core, &mut tx, id).await?;
        if !stored.run.status.is_finished() && runs::may_cancel(actor, &stored) {
            runs::apply(core, &mut tx, &mut stored, Input::Cancel { by: actor.id() }, None).await?;
            runs::cancel_abandoned(core, &mut tx, &stored).await?;
            changed.run_ids.push(id);
        }
    }
    tx.commit().await?;
    Ok(changed)
}
