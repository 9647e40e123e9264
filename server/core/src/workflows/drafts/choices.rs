//! The groups, roles, webhooks and connectors that the designer offers an author.

use countersign_domain::{ids::WorkflowId, people::Permission, workflows::views::Choices};

use crate::{
    Actor, Core, Result,
    choices::FIRST,
    connectors, groups,
    infra::scope::Scope,
    organizations,
    people::{attributes, roles},
    portals,
    workflows::authorization::{self, PermissionTarget},
};

/// What the designer's pickers offer, and what the caller may do with this workflow.
pub async fn choices(core: &Core, actor: &Actor, id: WorkflowId) -> Result<Choices> {
    authorization::require(&core.pool, actor, Permission::WorkflowRead, PermissionTarget::Workflow(id)).await?;
    let mut permissions = actor.rights().permissions();
    for permission in [Permission::WorkflowUpdate, Permission::WorkflowPublish]
        .into_iter()
        .filter(|permission| !actor.has(*permission))
    {
        permissions.extend(
            authorization::holds(&core.pool, actor, permission, PermissionTarget::Workflow(id))
                .await?
                .then_some(permission),
        );
    }
    let owner = authorization::owner_of(&core.pool, actor, id).await?;
    let scope = Scope::GlobalOr(owner);
    if !actor.writable_scope().admits(owner) {
        permissions.retain(|held| !matches!(held, Permission::WorkflowUpdate | Permission::WorkflowPublish));
    }
    let webhooks = sqlx::query_scalar!(
        "SELECT name FROM webhooks WHERE $1 AND in_scope(organization_id, $2) ORDER BY name",
        actor.has(Permission::WorkflowRead),
        scope as _
    );
    let webhooks = webhooks.fetch_all(&core.pool).await?;
    let (groups, roles) = (groups::first(&core.pool, scope).await?, roles::names(&core.pool, scope, "", FIRST).await?);
    let organizations = organizations::offered(core, actor, &[Permission::WorkflowUpdate], "", i64::MAX).await?;
    let used_by = portals::impact::used_by(core, actor, id).await?;
    let mut schema = attributes::schema(&core.pool).await?;
    schema.0.iter_mut().for_each(|attribute| attribute.default_value = None);
    Ok(Choices {
        me: actor.person().clone(),
        permissions,
        groups,
        roles,
        webhooks,
        connectors: connectors::offered(&core.pool, actor, scope).await?,
        organizations,
        used_by,
        attributes: schema,
    })
}

/// Where the groups and roles are that the caller may name in this workflow.
pub(crate) async fn choice_scope(core: &Core, actor: &Actor, id: WorkflowId) -> Result<Scope> {
    authorization::require(&core.pool, actor, Permission::WorkflowRead, PermissionTarget::Workflow(id)).await?;
    Ok(Scope::GlobalOr(authorization::owner_of(&core.pool, actor, id).await?))
}
