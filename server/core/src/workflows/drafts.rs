//! A workflow's draft must be well-formed, but may be unfinished: only publishing demands more.

use countersign_domain::{
    ids::{OrganizationId, WorkflowId},
    page::{Page, Paging},
    people::Permission,
    problem::Problem,
    runs::Event,
    workflows::{
        Definition, MAX_BYTES,
        editing::{self, Upgrade},
        file::FileError,
        views::{Availability, Choices, WorkflowChanges, WorkflowStatus, WorkflowView},
    },
};
use serde_json::Value;
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use super::authority::{self, Over};
use crate::{
    Actor, Core, Error, Result, audit,
    database::Lock,
    organizations,
    paging::Window,
    people::{attributes, roles, store::unknown_organization},
    portals,
    scope::Scope,
};

pub async fn list(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<WorkflowView>> {
    actor.require(Permission::WorkflowRead)?;
    let window = Window::<(String, Uuid)>::new(paging)?;
    let views = select(
        &core.pool,
        actor.visible(),
        None,
        query,
        window.after.clone().unwrap_or_default(),
        window.rows_to_fetch(),
    )
    .await?;
    Ok(window.page(views, |view| (view.definition.name.clone(), view.id.0), |view| view))
}

/// Every workflow's id and name, archived ones too, for filters.
pub async fn names(core: &Core, actor: &Actor) -> Result<Vec<(WorkflowId, String)>> {
    actor.require_any(&[Permission::WorkflowRead, Permission::WorkflowCreate, Permission::RunRead])?;
    let rows = sqlx::query!(
        "SELECT id, name FROM workflows WHERE in_scope(organization_id, $1) ORDER BY lower(name), id",
        actor.visible() as _
    );
    let rows = rows.fetch_all(&core.pool).await?;
    Ok(rows.into_iter().map(|row| (WorkflowId(row.id), row.name)).collect())
}

/// What the designer's pickers offer, and what the caller may do with this workflow.
pub async fn choices(core: &Core, actor: &Actor, id: WorkflowId) -> Result<Choices> {
    authority::require(&core.pool, actor, Permission::WorkflowRead, Over::Workflow(id)).await?;
    let mut permissions = actor.rights().permissions();
    for permission in [Permission::WorkflowUpdate, Permission::WorkflowPublish]
        .into_iter()
        .filter(|permission| !actor.has(*permission))
    {
        permissions
            .extend(authority::holds(&core.pool, actor, permission, Over::Workflow(id)).await?.then_some(permission));
    }
    let owner = authority::owner_of(&core.pool, actor, id).await?;
    let scope = Scope::Around(owner);
    if !actor.owned().admits(owner) {
        permissions.retain(|held| !matches!(held, Permission::WorkflowUpdate | Permission::WorkflowPublish));
    }
    let webhooks = sqlx::query_scalar!(
        "SELECT name FROM webhooks WHERE $1 AND in_scope(organization_id, $2) ORDER BY name",
        actor.has(Permission::WorkflowRead),
        scope as _
    );
    let webhooks = webhooks.fetch_all(&core.pool).await?;
    let (groups, roles) = (crate::groups::by_name(&core.pool, scope).await?, roles::names(&core.pool, scope).await?);
    let organizations = organizations::choices(core, actor, Permission::WorkflowUpdate).await?;
    let used_by = portals::impact::used_by(core, actor, id).await?;
    let mut schema = attributes::schema(&core.pool).await?;
    schema.0.iter_mut().for_each(|attribute| attribute.default_value = None);
    Ok(Choices {
        me: actor.person().clone(),
        permissions,
        groups,
        roles,
        webhooks,
        connectors: crate::connectors::offered(&core.pool, actor, scope).await?,
        organizations,
        used_by,
        attributes: schema,
    })
}

pub async fn get(core: &Core, actor: &Actor, id: WorkflowId) -> Result<WorkflowView> {
    authority::require(&core.pool, actor, Permission::WorkflowRead, Over::Workflow(id)).await?;
    view(&core.pool, id).await
}

pub async fn create(core: &Core, actor: &Actor, definition: &Value) -> Result<WorkflowView> {
    authority::require(&core.pool, actor, Permission::WorkflowCreate, Over::Definition(definition)).await?;
    let (mut definition, warnings) = read(definition)?;
    let id = WorkflowId(Uuid::now_v7());
    let mut tx = core.pool.begin().await?;
    definition.organization_id = authority::place(&mut tx, actor, &definition).await?;
    save(&mut tx, core, id, &definition).await?;
    audit::record(&mut *tx, core.now(), Event::WorkflowCreated { workflow: id }.by(actor.id())).await?;
    let created = view(&mut *tx, id).await?;
    tx.commit().await?;
    Ok(WorkflowView { warnings, ..created })
}

/// If the name is taken, the new workflow gets a numbered one.
pub async fn create_numbered(core: &Core, actor: &Actor, definition: &Definition) -> Result<WorkflowView> {
    let taken = sqlx::query_scalar!(
        "SELECT name FROM workflows WHERE archived_at IS NULL AND in_scope(organization_id, $1)",
        actor.owned() as _
    );
    let taken = taken.fetch_all(&core.pool).await?;
    let numbered = (2..).map(|number| format!("{} ({number})", definition.name));
    let is_free = |name: &String| taken.iter().all(|known| known.to_lowercase() != name.to_lowercase());
    let name = [definition.name.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
    create(core, actor, &serde_json::to_value(Definition { name, ..definition.clone() })?).await
}

/// With `based_on`, the save is refused if someone else has saved since that revision.
pub async fn replace(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    definition: &Value,
    based_on: Option<i32>,
) -> Result<WorkflowView> {
    for over in [Over::Workflow(id), Over::Definition(definition)] {
        authority::require(&core.pool, actor, Permission::WorkflowUpdate, over).await?;
    }
    let (mut definition, warnings) = read(definition)?;
    let mut tx = core.pool.begin().await?;
    if definition.organization_id.is_some() {
        Lock::References.share(&mut tx).await?;
    }
    let before = lock(&mut tx, id).await?;
    require_revision(&before, based_on)?;
    // A file that names no organization must not make a workflow global. Only `update` can.
    definition.organization_id = definition.organization_id.or(before.definition.organization_id);
    if definition.organization_id != before.definition.organization_id {
        prepare_move(&mut tx, actor, id, definition.organization_id).await?;
    }
    if definition != before.definition {
        save(&mut tx, core, id, &definition).await?;
        audit::record(&mut *tx, core.now(), Event::WorkflowUpdated { workflow: id }.by(actor.id())).await?;
    }
    let after = view(&mut *tx, id).await?;
    tx.commit().await?;
    Ok(WorkflowView { warnings, ..after })
}

/// A name that cannot be stored must not cost the author their other edits: the old name is kept, and the objection returned.
pub async fn autosave(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    mut definition: Value,
    based_on: i32,
) -> Result<(i32, Option<String>)> {
    let objection = match replace(core, actor, id, &definition, Some(based_on)).await {
        Err(Error::Refused(failure)) if failure.code == "DUPLICATE_NAME" => {
            "Another workflow has this name.".to_owned()
        }
        Err(Error::Refused(mut failure)) if matches!(failure.errors.as_slice(), [only] if only.path == "name") => {
            failure.errors.remove(0).message
        }
        other => return Ok((other?.revision, None)),
    };
    definition["name"] = view(&core.pool, id).await?.definition.name.into();
    Ok((replace(core, actor, id, &definition, Some(based_on)).await?.revision, Some(objection)))
}

pub async fn update(core: &Core, actor: &Actor, id: WorkflowId, changes: WorkflowChanges) -> Result<WorkflowView> {
    authority::require(&core.pool, actor, Permission::WorkflowUpdate, Over::Workflow(id)).await?;
    let mut tx = core.pool.begin().await?;
    Lock::References.share(&mut tx).await?;
    let before = lock(&mut tx, id).await?;
    if let Some(organization_id) = changes.organization_id.filter(|wanted| *wanted != before.definition.organization_id)
    {
        prepare_move(&mut tx, actor, id, organization_id).await?;
        save(&mut tx, core, id, &Definition { organization_id, ..before.definition }).await?;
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

/// The caller shares [`Lock::References`].
async fn prepare_move(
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
    // Its new owners could disable it, and so hold those up.
    let others = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM runs
           WHERE workflow_id = $1 AND status IN ('running', 'waiting', 'blocked') AND organization_id <> $2"#,
        id.0,
        organization.0
    );
    match others.fetch_one(connection).await? {
        0 => Ok(()),
        count => Err(Error::conflict(
            "IN_USE",
            format!(
                "Other organizations have requests under way in it ({count}). Let them end, or cancel them, first."
            ),
        )),
    }
}

/// A workflow that has runs is archived instead, and those under way finish.
pub async fn delete(core: &Core, actor: &Actor, id: WorkflowId) -> Result<()> {
    authority::require(&core.pool, actor, Permission::WorkflowUpdate, Over::Workflow(id)).await?;
    let mut tx = core.pool.begin().await?;
    Lock::References.share(&mut tx).await?;
    let organization = lock(&mut tx, id).await?.definition.organization_id;
    portals::impact::require_unused(&mut tx, id, None).await?;
    // A submission that is being stored holds its version; wait for it, so that it is counted.
    sqlx::query!("SELECT version FROM workflow_versions WHERE workflow_id = $1 FOR UPDATE", id.0)
        .fetch_all(&mut *tx)
        .await?;
    let deleted = sqlx::query!(
        "DELETE FROM workflows WHERE id = $1 AND NOT EXISTS (SELECT FROM runs WHERE workflow_id = $1)",
        id.0
    );
    let event = if deleted.execute(&mut *tx).await?.rows_affected() > 0 {
        Event::WorkflowDeleted { workflow: id }
    } else {
        // Nothing can enable it later, so its runs must be able to finish.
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

pub(super) fn require_revision(draft: &WorkflowView, based_on: Option<i32>) -> Result<()> {
    if based_on.is_some_and(|revision| revision != draft.revision) {
        return Err(Error::conflict("DRAFT_CHANGED", "Someone else has changed this draft since you loaded it."));
    }
    Ok(())
}

/// What upgrading a definition to `user_self_service` would make of it. Nothing is stored.
pub fn upgrade(actor: &Actor, definition: &Value) -> Result<Upgrade> {
    actor.require_any(&[Permission::WorkflowUpdate, Permission::WorkflowCreate])?;
    editing::upgrade(&read(definition)?.0).map_err(|objection| Error::invalid("", objection))
}

pub(super) fn read(definition: &Value) -> Result<(Definition, Vec<Problem>)> {
    match Definition::read(definition) {
        (Some(definition), _) if definition.to_file().len() > MAX_BYTES => {
            Err(Error::too_large(FileError::TooLarge.to_string()))
        }
        (Some(definition), findings) => Ok((definition, findings.warnings)),
        (None, findings) => Err(findings.errors.into()),
    }
}

async fn save(connection: &mut PgConnection, core: &Core, id: WorkflowId, definition: &Definition) -> Result<()> {
    let saved = sqlx::query!(
        "INSERT INTO workflows (id, organization_id, name, draft, created_at, updated_at) VALUES ($1, $2, $3, $4, $5, $5)
         ON CONFLICT (id) DO UPDATE SET organization_id = $2, name = $3, draft = $4, updated_at = $5, revision = workflows.revision + 1",
        id.0,
        definition.organization_id.map(|id| id.0),
        definition.name,
        Json(definition) as _,
        core.now(),
    );
    saved.execute(connection).await.map(drop).map_err(|error| match Error::from(error) {
        error if error.violates("workflows_name") => {
            Error::conflict("DUPLICATE_NAME", format!("A workflow named \"{}\" already exists.", definition.name))
        }
        error if error.violates("workflows_organization_id_fkey") => unknown_organization(),
        error => error,
    })
}

/// For changing it, which an archived workflow does not allow.
pub(super) async fn lock(connection: &mut PgConnection, id: WorkflowId) -> Result<WorkflowView> {
    sqlx::query!("SELECT id FROM workflows WHERE id = $1 FOR UPDATE", id.0).fetch_optional(&mut *connection).await?;
    let locked = view(connection, id).await?;
    if locked.status == WorkflowStatus::Archived {
        return Err(Error::conflict("WORKFLOW_ARCHIVED", "This workflow is archived, and cannot be changed."));
    }
    Ok(locked)
}

pub(super) async fn view(database: impl PgExecutor<'_>, id: WorkflowId) -> Result<WorkflowView> {
    select(database, Scope::All, Some(id), "", Default::default(), 1)
        .await?
        .pop()
        .ok_or_else(|| Error::not_found("workflow"))
}

/// One workflow, or a page of those that are not archived.
async fn select(
    database: impl PgExecutor<'_>,
    scope: Scope,
    only: Option<WorkflowId>,
    query: &str,
    after: (String, Uuid),
    limit: i64,
) -> Result<Vec<WorkflowView>> {
    let rows = sqlx::query!(
        r#"SELECT id, workflows.version, revision, availability, archived_at, draft AS "draft: Json<Definition>",
                  draft IS DISTINCT FROM definition AS "unpublished_changes!"
           FROM workflows LEFT JOIN workflow_versions ON workflow_id = id AND workflow_versions.version = workflows.version
           WHERE (id = $1 OR ($1 IS NULL AND archived_at IS NULL)) AND in_scope(organization_id, $6)
               AND strpos(lower(workflows.name), lower($2)) > 0
             AND (lower(workflows.name), id) > (lower($3), $4) ORDER BY lower(workflows.name), id LIMIT $5"#,
        only.map(|id| id.0),
        query.trim(),
        after.0,
        after.1,
        limit,
        scope as _,
    );
    let views = rows.fetch_all(database).await?.into_iter().map(|row| WorkflowView {
        id: WorkflowId(row.id),
        version: row.version,
        revision: row.revision,
        status: match (row.archived_at, row.version) {
            (Some(_), _) => WorkflowStatus::Archived,
            (None, 0) => WorkflowStatus::Draft,
            (None, _) => WorkflowStatus::Published,
        },
        enabled: Availability::from_stored(&row.availability),
        unpublished_changes: row.unpublished_changes,
        warnings: Vec::new(),
        definition: row.draft.0,
    });
    Ok(views.collect())
}
