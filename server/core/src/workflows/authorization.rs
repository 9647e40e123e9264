//! A group's managers have an author's permissions on that group's forms, and on nothing else.

use countersign_domain::{
    ids::{OrganizationId, WorkflowId},
    people::Permission,
    workflows::Definition,
};
use serde_json::Value;
use sqlx::{PgConnection, PgExecutor, PgPool};

use crate::{Actor, Error, Result, groups, infra::database::Db, organizations};

/// What a permission is checked against.
#[derive(Clone, Copy)]
pub(crate) enum PermissionTarget<'a> {
    Workflow(WorkflowId),
    /// A definition that is not stored yet.
    Definition(&'a Value),
    Group(&'a str),
}

pub(crate) async fn holds(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    permission: Permission,
    target: PermissionTarget<'_>,
) -> Result<bool> {
    if actor.has(permission) || !actor.rights().token_allows(permission) {
        return Ok(actor.has(permission));
    }
    let (id, key) = match target {
        PermissionTarget::Workflow(id) => (Some(id.0), None),
        PermissionTarget::Definition(definition) => (None, definition["ownerGroup"].as_str()),
        PermissionTarget::Group(key) => (None, Some(key)),
    };
    let manages = sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM group_managers JOIN groups ON id = group_id
               WHERE user_id = $1 AND key = coalesce($3, (SELECT owner_group FROM workflows WHERE id = $2))
           ) AS "manages!""#,
        actor.id().0,
        id,
        key,
    );
    Ok(manages.fetch_one(database).await?)
}

pub(crate) async fn require(
    database: &PgPool,
    actor: &Actor,
    permission: Permission,
    target: PermissionTarget<'_>,
) -> Result<()> {
    if !holds(database, actor, permission, target).await? {
        return Err(Error::needs(permission));
    }
    let PermissionTarget::Workflow(id) = target else { return Ok(()) };
    let owner = owner_of(database, actor, id).await?;
    if permission == Permission::WorkflowRead { Ok(()) } else { actor.require_writable(owner) }
}

/// The organization that owns a workflow. Another organization's workflow is reported as not found.
pub(crate) async fn owner_of(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    id: WorkflowId,
) -> Result<Option<OrganizationId>> {
    let owner = sqlx::query_scalar!(
        "SELECT organization_id FROM workflows WHERE id = $1 AND in_scope(organization_id, $2)",
        id.0,
        actor.readable_scope() as _
    );
    Ok(owner.fetch_optional(database).await?.ok_or_else(|| Error::not_found("workflow"))?.map(OrganizationId))
}

/// The organization that a submitted definition would belong to. A group's manager cannot choose: it is their own, or
/// else the group's.
pub(super) async fn place(
    connection: &mut PgConnection,
    actor: &Actor,
    definition: &Definition,
) -> Result<Option<OrganizationId>> {
    let is_author = actor
        .require_any(&[Permission::WorkflowCreate, Permission::WorkflowUpdate, Permission::WorkflowPublish])
        .is_ok();
    match &definition.owner_group {
        Some(key) if !is_author => {
            let found = groups::find(&mut Db::Connection(connection), key, actor.id(), actor.readable_scope()).await?;
            Ok(actor.organization().or(found.and_then(|found| found.group.organization_id)))
        }
        _ => organizations::place(connection, actor, definition.organization_id).await,
    }
}
