//! What concerns a workflow with all of its versions: enabling, moving, archiving and deleting it.

use countersign_domain::{
    audit::Event,
    ids::{OrganizationId, WorkflowId},
    people::Permission,
    problem::ErrorCode,
    workflows::{
        Definition,
        views::{Availability, WorkflowChanges, WorkflowView},
    },
};
use sqlx::PgConnection;

use super::{
    history::store::Save,
    store::{lock, save, view},
};
use crate::{
    Actor, Core, Error, Result, audit,
    infra::database::Lock,
    organizations, portals,
    workflows::authorization::{self, PermissionTarget},
};

pub async fn update(core: &Core, actor: &Actor, id: WorkflowId, changes: WorkflowChanges) -> Result<WorkflowView> {
    authorization::require(&core.pool, actor, Permission::WorkflowUpdate, PermissionTarget::Workflow(id)).await?;
    let mut tx = Lock::References.begin_shared(core).await?;
    let before = lock(&mut tx, id).await?;
    if let Some(organization_id) = changes.organization_id.filter(|wanted| *wanted != before.definition.organization_id)
    {
        prepare_move(&mut tx, actor, id, organization_id).await?;
        save(&mut tx, Save::edit(core, actor, id, &Definition { organization_id, ..before.definition })).await?;
    }
    if let Some(availability) = changes.enabled {
        sqlx::query!("UPDATE workflows SET availability = $2 WHERE id = $1", id.0, availability.stored())
            .execute(&mut *tx)
            .await?;
    }
    audit::record(&mut *tx, core.now(), Event::WorkflowUpdated { workflow: id }.by(actor.id())).await?;
    let after = view(&mut *tx, id).await?;
    tx.commit().await?;
    Ok(after)
}

/// Checks and prepares a workflow's move to another organization. The caller holds [`Lock::References`] shared.
pub(super) async fn prepare_move(
    connection: &mut PgConnection,
    actor: &Actor,
    id: WorkflowId,
    to: Option<OrganizationId>,
) -> Result<()> {
    actor.require(Permission::WorkflowUpdate)?;
    let Some(organization) = organizations::destination(&mut *connection, actor, to).await? else {
        sqlx::query!("UPDATE schedules SET organization_id = NULL WHERE workflow_id = $1", id.0)
            .execute(connection)
            .await?;
        return Ok(());
    };
    portals::impact::require_unused(connection, id, Some(organization)).await?;
    // Refuse while other organizations have runs under way, which the new owner could stall by disabling the workflow.
    let others = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM runs
           WHERE workflow_id = $1 AND status IN ('running', 'waiting', 'blocked') AND organization_id <> $2"#,
        id.0,
        organization.0
    );
    match others.fetch_one(connection).await? {
        0 => Ok(()),
        count => Err(Error::conflict(
            ErrorCode::InUse,
            format!(
                "Other organizations have requests under way in it ({count}). Let them end, or cancel them, first."
            ),
        )),
    }
}

/// Deletes a workflow. One that has runs is archived instead, and those under way finish. So is one that a webhook
/// filters on, since the webhook would otherwise have to be deleted or widened to every workflow.
pub async fn delete(core: &Core, actor: &Actor, id: WorkflowId) -> Result<()> {
    authorization::require(&core.pool, actor, Permission::WorkflowUpdate, PermissionTarget::Workflow(id)).await?;
    let mut tx = Lock::References.begin_shared(core).await?;
    let organization = lock(&mut tx, id).await?.definition.organization_id;
    portals::impact::require_unused(&mut tx, id, None).await?;
    // A submission that is being stored holds its version; wait for it, so that it is counted.
    sqlx::query!("SELECT version FROM workflow_versions WHERE workflow_id = $1 FOR UPDATE", id.0)
        .fetch_all(&mut *tx)
        .await?;
    let deleted = sqlx::query!(
        "DELETE FROM workflows WHERE id = $1 AND NOT EXISTS (SELECT FROM runs WHERE workflow_id = $1)
             AND NOT EXISTS (SELECT FROM purged_runs WHERE workflow_id = $1)
             AND NOT EXISTS (SELECT FROM webhooks WHERE workflow_id = $1)",
        id.0
    );
    let event = if deleted.execute(&mut *tx).await?.rows_affected() > 0 {
        Event::WorkflowDeleted { workflow: id }
    } else {
        // An archived workflow can never be enabled again, so leave it in the state that lets its runs finish.
        sqlx::query!(
            "UPDATE workflows SET archived_at = $2, availability = $3 WHERE id = $1",
            id.0,
            core.now(),
            Availability::NoNewSubmissions.stored()
        )
        .execute(&mut *tx)
        .await?;
        Event::WorkflowArchived { workflow: id }
    };
    audit::record_in(&mut *tx, core.now(), organization, event.by(actor.id())).await?;
    Ok(tx.commit().await?)
}
