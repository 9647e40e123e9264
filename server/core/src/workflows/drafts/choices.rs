//! The groups, roles, webhooks, connectors and organizations that the designer offers an author.

use countersign_domain::{
    connectors::Signature, ids::WorkflowId, organizations::Organization, people::Permission, workflows::views::Choices,
};

use crate::{
    Actor, Core, Result, catalog,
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
    let webhooks = webhook_names(core, actor, scope, "", FIRST).await?;
    let connectors = connectors::offered(&core.pool, actor, scope, "", FIRST).await?;
    let (groups, roles) = (groups::first(&core.pool, scope).await?, roles::names(&core.pool, scope, "", FIRST).await?);
    let mut organizations = destinations(core, actor, "", FIRST).await?;
    // The list of changes names the workflow's own organization, wherever that sorts.
    if let Some(owner) = owner.filter(|owner| organizations.iter().all(|listed| listed.id != *owner)) {
        organizations.extend(destinations(core, actor, &owner.to_string(), 1).await?);
    }
    let used_by = portals::impact::used_by(core, actor, id).await?;
    let mut schema = attributes::schema(&core.pool).await?;
    schema.0.iter_mut().for_each(|attribute| attribute.default_value = None);
    Ok(Choices {
        me: actor.person().clone(),
        permissions,
        groups,
        roles,
        webhooks,
        connectors: connectors.iter().map(|connector| (connector.name.clone(), connector.signatures())).collect(),
        organizations,
        used_by,
        attributes: schema,
        topics: catalog::topics::suggested(core, actor).await?,
    })
}

/// The commands of a connector that [`choices`] had no room for. There are none if the caller may not use it.
pub async fn connector_commands(core: &Core, actor: &Actor, id: WorkflowId, name: &str) -> Result<Vec<Signature>> {
    let scope = choice_scope(core, actor, id).await?;
    Ok(connectors::commands(&core.pool, actor, scope, name).await?.unwrap_or_default())
}

/// The names that contain `query`. An exact match comes first.
pub(crate) async fn webhook_names(
    core: &Core,
    actor: &Actor,
    scope: Scope,
    query: &str,
    limit: i64,
) -> Result<Vec<String>> {
    let names = sqlx::query_scalar!(
        "SELECT name FROM webhooks WHERE $1 AND in_scope(organization_id, $2) AND strpos(lower(name), lower($3)) > 0
         ORDER BY lower(name) <> lower($3), name LIMIT $4",
        actor.has(Permission::WorkflowRead),
        scope as _,
        query.trim(),
        limit,
    );
    Ok(names.fetch_all(&core.pool).await?)
}

/// The organizations that the caller may move a workflow to.
pub(crate) async fn destinations(core: &Core, actor: &Actor, query: &str, limit: i64) -> Result<Vec<Organization>> {
    organizations::offered(core, actor, &[Permission::WorkflowUpdate], query, limit).await
}

/// Where the things are that the caller may name in this workflow.
pub(crate) async fn choice_scope(core: &Core, actor: &Actor, id: WorkflowId) -> Result<Scope> {
    authorization::require(&core.pool, actor, Permission::WorkflowRead, PermissionTarget::Workflow(id)).await?;
    Ok(Scope::GlobalOr(authorization::owner_of(&core.pool, actor, id).await?))
}
