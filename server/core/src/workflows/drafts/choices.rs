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
    let published = sqlx::query_scalar!(
        "SELECT name FROM workflows WHERE id <> $1 AND version > 0 AND archived_at IS NULL AND in_scope(organization_id, $2)
         ORDER BY lower(name) LIMIT $3",
        id.0,
        scope as _,
        if actor.has(Permission::WorkflowRead) { FIRST } else { 0 },
    );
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
        lists: crate::lists::select(&core.pool, scope, None, "", FIRST).await?,
        workflows: published.fetch_all(&core.pool).await?,
        calendar: core.calendar().as_ref().clone(),
        attributes: schema,
        topics: catalog::topics::suggested(core, actor).await?,
    })
}

/// The commands of a connector that [`choices`] had no room for. There are none if the caller may not use it.
pub async fn connector_commands(core: &Core, actor: &Actor, id: WorkflowId, name: &str) -> Result<Vec<Signature>> {
    let scope = choice_scope(core, actor, id).await?;
    Ok(connectors::commands(&core.pool, actor, scope, name).await?.unwrap_or_default())
}

/// The name and the label of each answer that a subworkflow step can give to the published workflow `name`.
pub async fn child_fields(core: &Core, actor: &Actor, id: WorkflowId, name: &str) -> Result<Vec<(String, String)>> {
    let scope = choice_scope(core, actor, id).await?;
    actor.require(Permission::WorkflowRead)?;
    let definition = crate::workflows::calls::definition_of(&mut *core.pool.acquire().await?, name, scope).await?;
    let fields = definition.into_iter().flat_map(|definition| definition.variables);
    let asked = fields.filter(|field| field.is_editable_in(countersign_domain::workflows::INITIATE));
    Ok(asked.map(|field| (field.name.clone(), field.title())).collect())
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
