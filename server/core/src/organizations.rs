//! Organizations. Only people who belong to none can manage them.

use countersign_domain::{
    audit::Event,
    ids::OrganizationId,
    organizations::{Organization, OrganizationSettings},
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
    text,
};
use sqlx::PgExecutor;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, audit, branding,
    choices::FIRST,
    infra::{paging::PageRequest, scope::Scope},
};

/// Lists organizations, sorted by name. Someone who belongs to one sees only their own.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Organization>> {
    if actor.organization().is_none() && actor.requestable_scope() != Scope::All {
        actor.require_any(&[
            Permission::SettingsManage,
            Permission::UserRead,
            Permission::UserManage,
            Permission::GroupManage,
            Permission::RoleManage,
            Permission::ConnectorManage,
        ])?;
    }
    let window = PageRequest::<String>::new(paging)?;
    let found =
        select(&core.pool, actor.writable_scope(), &window.after.clone().unwrap_or_default(), window.rows_to_fetch())
            .await?;
    Ok(window.page(found, |organization| organization.name.clone(), |organization| organization))
}

/// The names of these rows' organizations, or none at all for a reader who belongs to one.
pub(crate) async fn names_for_list(
    database: impl PgExecutor<'_>,
    reader: &Actor,
    owners: Vec<Option<OrganizationId>>,
) -> Result<Vec<Option<String>>> {
    if reader.organization().is_some() || owners.iter().all(Option::is_none) {
        return Ok(Vec::new());
    }
    let owners: Vec<Uuid> = owners.into_iter().map(|owner| owner.map(|id| id.0).unwrap_or_default()).collect();
    let names = sqlx::query_scalar!(
        r#"SELECT name AS "name?" FROM unnest($1::uuid[]) WITH ORDINALITY owners (id, place)
           LEFT JOIN organizations USING (id) ORDER BY place"#,
        &owners,
    );
    Ok(names.fetch_all(database).await?)
}

/// The first of the organizations that a form offers the caller. There are none if the caller belongs to one.
pub async fn choices(core: &Core, actor: &Actor, permission: Permission) -> Result<Vec<Organization>> {
    offered(core, actor, &[permission], "", FIRST).await
}

/// Every organization, for telling a list's rows apart. There are none for a caller who belongs to one.
pub async fn for_lists(core: &Core, actor: &Actor) -> Result<Vec<Organization>> {
    use Permission::{ConnectorManage, GroupManage, RoleManage, UserManage, UserRead};
    offered(core, actor, &[ConnectorManage, GroupManage, RoleManage, UserManage, UserRead], "", i64::MAX).await
}

/// Searches for whoever has any form that places something in an organization.
pub(crate) async fn search(core: &Core, actor: &Actor, query: &str, limit: i64) -> Result<Vec<Organization>> {
    use Permission::{ConnectorManage, GroupManage, PortalManage, RoleManage, UserManage};
    let placing = [ConnectorManage, GroupManage, PortalManage, RoleManage, UserManage];
    actor.require_any(&placing)?;
    offered(core, actor, &placing, query, limit).await
}

/// The organizations whose name contains `query`, or whose id it is. An exact match comes first.
pub(crate) async fn offered(
    core: &Core,
    actor: &Actor,
    any_of: &[Permission],
    query: &str,
    limit: i64,
) -> Result<Vec<Organization>> {
    if !any_of.iter().any(|permission| actor.has_for_organization(*permission, None)) {
        return Ok(Vec::new());
    }
    let found = sqlx::query_as!(
        Organization,
        "SELECT id, name FROM organizations WHERE strpos(lower(name), lower($1)) > 0 OR id::text = $1
         ORDER BY lower(name) <> lower($1), lower(name) LIMIT $2",
        query.trim(),
        limit,
    );
    Ok(found.fetch_all(&core.pool).await?)
}

async fn select(database: impl PgExecutor<'_>, scope: Scope, after: &str, limit: i64) -> Result<Vec<Organization>> {
    let found = sqlx::query_as!(
        Organization,
        "SELECT id, name FROM organizations WHERE in_scope(id, $1) AND lower(name) > lower($2) ORDER BY lower(name)
         LIMIT $3",
        scope as _,
        after,
        limit,
    );
    Ok(found.fetch_all(database).await?)
}

pub async fn get(core: &Core, actor: &Actor, id: OrganizationId) -> Result<Organization> {
    list(core, actor, &Paging { limit: Some(1), cursor: None }).await?;
    let found = select(&core.pool, Scope::Only(id), "", 1).await?.pop();
    found.filter(|_| actor.writable_scope().admits(Some(id))).ok_or_else(unknown)
}

/// Creates an organization, or with `id` renames it.
pub async fn save(
    core: &Core,
    actor: &Actor,
    id: Option<OrganizationId>,
    settings: &OrganizationSettings,
) -> Result<Organization> {
    if let Some(id) = id {
        get(core, actor, id).await?;
    }
    actor.require_globally(Permission::SettingsManage)?;
    let name = text::name(&settings.name, 200).map_err(|message| Error::invalid("name", message))?;
    let id = id.unwrap_or_else(|| OrganizationId(Uuid::now_v7()));

    let mut tx = core.write_pool.begin().await?;
    sqlx::query!(
        "INSERT INTO organizations (id, name, created_at) VALUES ($1, $2, $3) ON CONFLICT (id) DO UPDATE SET name = $2",
        id.0,
        name,
        core.now()
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::on_violation("organizations_name", || {
        Error::conflict(ErrorCode::DuplicateName, format!("The organization \"{name}\" already exists."))
    }))?;
    branding::set_default_name(&mut tx, Some(id), core.now(), &name).await?;
    audit::record_in(&mut *tx, core.now(), Some(id), Event::OrganizationSaved { organization: id }.by(actor.id()))
        .await?;
    tx.commit().await?;
    core.brands.clear();
    Ok(Organization { id, name })
}

/// Deletes an organization. This is refused while anything still belongs to it.
pub async fn delete(core: &Core, actor: &Actor, id: OrganizationId) -> Result<()> {
    get(core, actor, id).await?;
    actor.require_globally(Permission::SettingsManage)?;
    let mut tx = core.write_pool.begin().await?;
    sqlx::query!("DELETE FROM organizations WHERE id = $1", id.0).execute(&mut *tx).await.map_err(
        |error| match error
            .as_database_error()
            .filter(|cause| cause.is_foreign_key_violation())
            .and_then(|cause| cause.table())
        {
            Some(table) => {
                Error::conflict(ErrorCode::InUse, format!("This organization still has {}.", table.replace('_', " ")))
            }
            None => error.into(),
        },
    )?;
    branding::remove_unused_logos(&mut tx).await?;
    audit::record(&mut *tx, core.now(), Event::OrganizationDeleted { organization: id }.by(actor.id())).await?;
    Ok(tx.commit().await?)
}

/// The organization that a new object belongs to: the caller's own if they have one, and otherwise the one they ask
/// for.
pub(crate) async fn place(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    wanted: Option<OrganizationId>,
) -> Result<Option<OrganizationId>> {
    let Some(wanted) = wanted.filter(|wanted| Some(*wanted) != actor.organization()) else {
        return Ok(actor.organization());
    };
    match actor.organization() {
        None if !select(database, Scope::Only(wanted), "", 1).await?.is_empty() => Ok(Some(wanted)),
        None => Err(Error::invalid("organizationId", "There is no such organization.")),
        Some(_) => Err(unknown()),
    }
}

/// Validates the organization that an existing object is moved to. `None` makes it global.
pub(crate) async fn destination(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    wanted: Option<OrganizationId>,
) -> Result<Option<OrganizationId>> {
    let placed = place(database, actor, wanted).await?;
    actor.require_writable(wanted).map(|()| placed)
}

/// Finds an organization by the id or the name that a setting gives.
pub(crate) async fn named(database: impl PgExecutor<'_>, name: &str) -> Result<Option<OrganizationId>> {
    let id = sqlx::query_scalar!("SELECT id FROM organizations WHERE lower($1) IN (id::text, lower(name))", name);
    Ok(id.fetch_optional(database).await?.map(OrganizationId))
}

fn unknown() -> Error {
    Error::not_found("organization")
}
