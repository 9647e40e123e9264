//! Writing `workflow_access` from the allowlists.

use countersign_domain::{
    audit::Event,
    ids::{EntryId, PageId, WorkflowId},
    portals::{EntryKind, EntryPoint},
};
use sqlx::PgConnection;

use super::entries;
use crate::{Actor, Core, Error, Result, audit};

/// Saving a form or an agent publishes it. For an app, only changes to its roles and organization, and removals from
/// its allowlist, apply before it is published.
pub(super) async fn after_saving(connection: &mut PgConnection, core: &Core, entry: &EntryPoint) -> Result<()> {
    if entry.kind != EntryKind::App {
        return write(connection, core, entry.id).await;
    }
    sqlx::query!(
        "UPDATE workflow_access SET organization_id = app.organization_id, role_ids = app.role_ids
         FROM entry_points app WHERE id = $1 AND entry_id = $1",
        entry.id.0
    )
    .execute(&mut *connection)
    .await?;
    withdraw(connection, entry.id, None, &entry.allowlist.allowed_workflow_ids).await
}

/// Revokes access to every workflow but `kept`, on one page or on all.
pub(super) async fn withdraw(
    connection: &mut PgConnection,
    app: EntryId,
    page: Option<PageId>,
    kept: &[WorkflowId],
) -> Result<()> {
    sqlx::query!(
        "DELETE FROM workflow_access WHERE entry_id = $1 AND ($2::uuid IS NULL OR page_id = $2) AND workflow_id <> ALL($3)",
        app.0, page.map(|id| id.0), &kept.iter().map(|id| id.0).collect::<Vec<_>>(),
    )
    .execute(connection)
    .await?;
    Ok(())
}

pub async fn publish(core: &Core, actor: &Actor, id: EntryId) -> Result<EntryPoint> {
    let (mut tx, app) = entries::begin_edit(core, actor, EntryKind::App, id).await?;
    sqlx::query!("DELETE FROM published_pages WHERE app_id = $1", id.0).execute(&mut *tx).await?;
    let pages =
        sqlx::query!("INSERT INTO published_pages SELECT id, app_id, page FROM page_records WHERE app_id = $1", id.0);
    if pages.execute(&mut *tx).await?.rows_affected() == 0 {
        return Err(Error::invalid("pages", "Add a page first."));
    }
    write(&mut tx, core, id).await?;
    audit::record_in(&mut *tx, core.now(), app.organization_id, Event::AppPublished { entry: id }.by(actor.id()))
        .await?;
    let published = entries::find(&mut *tx, actor, None, id).await?;
    tx.commit().await?;
    Ok(published)
}

async fn write(connection: &mut PgConnection, core: &Core, id: EntryId) -> Result<()> {
    withdraw(connection, id, None, &[]).await?;
    sqlx::query!(
        "WITH entry AS (UPDATE entry_points SET published_at = $2, unpublished_changes = false WHERE id = $1 RETURNING *),
             allowed (page_id, workflow_id) AS (
                 SELECT id, workflow_id FROM entry WHERE kind = 'form'
                 UNION ALL SELECT entry_id, workflow_id FROM agent_workflows WHERE entry_id = $1
                 UNION ALL SELECT page_id, workflow_id FROM app_page_workflows WHERE app_id = $1
                 UNION ALL SELECT id, workflow_id FROM app_pages JOIN app_workflows ON entry_id = app_id
                     WHERE app_id = $1 AND NOT EXISTS (SELECT FROM app_page_workflows WHERE page_id = app_pages.id)
             )
         INSERT INTO workflow_access
         SELECT id, page_id, allowed.workflow_id, kind, organization_id, role_ids, presets, EXISTS (
             SELECT FROM workflow_references used
             WHERE (used.page_id, used.workflow_id) = (allowed.page_id, allowed.workflow_id) AND NOT is_listing
         ) FROM entry, allowed",
        id.0, core.now(),
    )
    .execute(connection)
    .await?;
    Ok(())
}
