//! What depends on a workflow, a role or a place on an allowlist.

use countersign_domain::{
    ids::{EntryId, OrganizationId, PageId, RoleId, WorkflowId},
    people::Permission,
    problem::{Affected, ErrorCode, Failure},
    text,
};
use sqlx::{PgConnection, PgExecutor};

use crate::{
    Actor, Core, Error, Result,
    infra::{database::Lock, scope::Scope},
    workflows::authorization::{self, PermissionTarget},
};

struct Dependant {
    workflow: WorkflowId,
    organization: Option<OrganizationId>,
    is_listing: bool,
    affected: Affected,
}

async fn dependants(
    database: impl PgExecutor<'_>,
    workflow: Option<WorkflowId>,
    entry: Option<EntryId>,
) -> Result<Vec<Dependant>> {
    let rows = sqlx::query!(
        r#"SELECT used.workflow_id AS "workflow_id!", id, page_id, kind, organization_id, is_listing AS "is_listing!",
               coalesce(
               (SELECT name FROM app_pages WHERE id = page_id),
               (SELECT page->>'name' FROM published_pages WHERE id = page_id), name
           ) AS "name!"
           FROM workflow_references used JOIN entry_points ON id = entry_id
           WHERE used.workflow_id = $1 OR entry_id = $2 ORDER BY lower(name), id, page_id NULLS FIRST"#,
        workflow.map(|id| id.0),
        entry.map(|id| id.0),
    );
    let dependants = rows.fetch_all(database).await?.into_iter().map(|row| Dependant {
        workflow: WorkflowId(row.workflow_id),
        organization: row.organization_id.map(OrganizationId),
        is_listing: row.is_listing,
        affected: Affected {
            kind: row.page_id.map_or(row.kind, |_| "page".into()),
            id: row.page_id.unwrap_or(row.id),
            name: row.name,
            application_id: row.page_id.and(Some(row.id)),
        },
    });
    Ok(dependants.collect())
}

/// What depends on a workflow: its portals, its schedules, and the workflows that start it.
async fn of_workflow(connection: &mut PgConnection, workflow: WorkflowId) -> Result<Vec<Dependant>> {
    let schedules = sqlx::query!(
        "SELECT id, name, organization_id FROM schedules WHERE workflow_id = $1 ORDER BY lower(name), id",
        workflow.0
    );
    let schedules = schedules.fetch_all(&mut *connection).await?.into_iter().map(|row| Dependant {
        workflow,
        organization: row.organization_id.map(OrganizationId),
        is_listing: false,
        affected: Affected { kind: "schedule".into(), id: row.id, name: row.name, application_id: None },
    });
    let parents = sqlx::query!(
        "SELECT id, name, organization_id FROM workflows WHERE id IN (SELECT workflow_id FROM current_workflow_calls WHERE child_id = $1)
         ORDER BY lower(name), id",
        workflow.0
    );
    let parents = parents.fetch_all(&mut *connection).await?.into_iter().map(|row| Dependant {
        workflow,
        organization: row.organization_id.map(OrganizationId),
        is_listing: false,
        affected: Affected { kind: "workflow".into(), id: row.id, name: row.name, application_id: None },
    });
    Ok(dependants(connection, Some(workflow), None).await?.into_iter().chain(schedules).chain(parents).collect())
}

fn those(dependants: Vec<Dependant>, counts: impl Fn(&Dependant) -> bool) -> Vec<Affected> {
    let mut affected: Vec<Affected> =
        dependants.into_iter().filter(counts).map(|dependant| dependant.affected).collect();
    affected.dedup();
    affected
}

fn require_none(affected: Vec<Affected>, advice: &str) -> Result<()> {
    if affected.is_empty() {
        return Ok(());
    }
    let names: Vec<String> = affected.iter().take(10).map(|one| format!("the {} \"{}\"", one.kind, one.name)).collect();
    let message = format!("Nothing was changed, because this would break {}. {advice}", text::list(&names, "and"));
    Err(Error::Refused(Failure { affected, ..Failure::new(409, ErrorCode::InUse, message) }))
}

pub async fn used_by(core: &Core, actor: &Actor, workflow: WorkflowId) -> Result<Vec<Affected>> {
    authorization::require(&core.pool, actor, Permission::WorkflowRead, PermissionTarget::Workflow(workflow)).await?;
    Ok(those(of_workflow(&mut *core.pool.acquire().await?, workflow).await?, |dependant| {
        actor.readable_scope().admits(dependant.organization)
    }))
}

/// Refuses if moving the workflow to an organization, or deleting it (`None`), would break what depends on it. The
/// caller holds `Lock::References` shared.
pub(crate) async fn require_unused(
    connection: &mut PgConnection,
    workflow: WorkflowId,
    moving_to: Option<OrganizationId>,
) -> Result<()> {
    let is_stranded =
        |dependant: &Dependant| moving_to.is_none_or(|to| !Scope::Only(to).admits(dependant.organization));
    require_none(those(of_workflow(connection, workflow).await?, is_stranded), "Take the workflow out there first.")
}

/// Refuses if changing an app's or a page's allowlist to `allowed` would break a page.
pub(super) async fn require_pages_within(
    connection: &mut PgConnection,
    app: EntryId,
    page: Option<PageId>,
    allowed: &[WorkflowId],
) -> Result<()> {
    let is_stranded = |dependant: &Dependant| {
        let is_ours = page.is_none_or(|page| page.0 == dependant.affected.id && !dependant.is_listing);
        dependant.affected.application_id.is_some() && is_ours && !allowed.contains(&dependant.workflow)
    };
    require_none(
        those(dependants(connection, None, Some(app)).await?, is_stranded),
        "Take the workflow out there, and publish that, first.",
    )
}

/// Refuses if an entry point uses the role, because losing its last role would open it to everyone.
pub(crate) async fn require_role_unused(connection: &mut PgConnection, role: RoleId) -> Result<()> {
    Lock::References.share(connection).await?;
    let affected = sqlx::query_as!(
        Affected,
        "SELECT kind, id, name, NULL::uuid AS application_id FROM entry_points WHERE $1 = ANY(role_ids)
         ORDER BY lower(name)",
        role.0
    );
    require_none(affected.fetch_all(connection).await?, "Take the role out there first.")
}
