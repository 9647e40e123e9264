//! A workflow's published versions, for authors.

use countersign_domain::{
    ids::WorkflowId,
    paging::{Page, Paging},
    workflows::{
        Definition,
        views::{VersionSummary, WorkflowView},
    },
};

use super::drafts;
use crate::{
    Actor, Core, Result,
    infra::{database::Db, paging::PageRequest},
};

/// Lists a workflow's published versions, newest first.
pub async fn list(core: &Core, actor: &Actor, id: WorkflowId, paging: &Paging) -> Result<Page<VersionSummary>> {
    drafts::get(core, actor, id).await?;
    let window = PageRequest::<i32>::new(paging)?;
    let versions = sqlx::query_as!(
        VersionSummary,
        r#"SELECT version, published_at, display_name AS published_by,
                  (SELECT count(*) FROM runs
                      WHERE workflow_id = $1 AND runs.version = v.version AND in_scope(runs.organization_id, $4)
                AND $5 <> ALL(concealed_from)
                AND status IN ('running', 'waiting', 'blocked')) AS "runs_under_way!"
           FROM workflow_versions v JOIN users ON users.id = v.published_by
           WHERE workflow_id = $1 AND version < $2 ORDER BY version DESC LIMIT $3"#,
        id.0,
        window.after.unwrap_or(i32::MAX),
        window.rows_to_fetch(),
        actor.writable_scope() as _,
        actor.id().0,
    );
    Ok(window.page(versions.fetch_all(&core.pool).await?, |summary| summary.version, |summary| summary))
}

pub async fn get(core: &Core, actor: &Actor, id: WorkflowId, version: i32) -> Result<Definition> {
    // This authorizes, and also checks that the workflow exists, because the version cache outlives a deleted one.
    drafts::get(core, actor, id).await?;
    let connection = &mut *core.pool.acquire().await?;
    Ok(super::published(core, &mut Db::Connection(connection), id, version).await?.workflow.definition().clone())
}

/// Makes an old version the draft. Publishing that makes a new version.
pub async fn restore(core: &Core, actor: &Actor, id: WorkflowId, version: i32) -> Result<WorkflowView> {
    drafts::restore(core, actor, id, get(core, actor, id, version).await?, None).await
}
