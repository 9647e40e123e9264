//! Roles, and who holds them.

use countersign_domain::{
    Timestamp,
    audit::Event,
    groups::Change,
    ids::{OrganizationId, RoleId, UserId},
    paging::{Page, Paging},
    people::{Permission, Role, views::NewRole},
    problem::ErrorCode,
    text,
};
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use super::{administrators, store};
use crate::{
    Actor, Core, Error, Result, approvals, audit, catalog,
    infra::{database::Lock, error::Problems, paging::PageRequest, scope::Scope},
    organizations, portals,
};

/// Lists roles. `user:read` is enough, because authors name approvers by role.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Role>> {
    actor.require_any(&[Permission::RoleManage, Permission::UserRead])?;
    let window = PageRequest::<String>::new(paging)?;
    let roles = sqlx::query_scalar!(
        r#"SELECT role AS "role!: Json<Role>" FROM role_records WHERE name > $1 AND in_scope(organization_id, $3)
           ORDER BY name LIMIT $2"#,
        window.after.clone().unwrap_or_default(),
        window.rows_to_fetch(),
        actor.readable_scope() as _,
    );
    Ok(window.page(roles.fetch_all(&core.pool).await?, |role| role.name.clone(), |role| role.0))
}

pub async fn get(core: &Core, actor: &Actor, name: &str) -> Result<Role> {
    actor.require_any(&[Permission::RoleManage, Permission::UserRead])?;
    find(&core.pool, name, actor.readable_scope()).await?.ok_or_else(|| Error::not_found("role"))
}

/// The role that `new` describes, if the actor may hand that out.
fn grantable(actor: &Actor, id: RoleId, organization_id: Option<OrganizationId>, new: &NewRole) -> Result<Role> {
    let mut problems = Problems::default();
    let name = problems.check("name", text::key(&new.name)).unwrap_or_default();
    let parse = |(index, name): (usize, &String)| problems.check(&format!("permissions[{index}]"), name.parse());
    let mut permissions: Vec<Permission> = new.permissions.iter().enumerate().filter_map(parse).collect();
    problems.finish()?;
    permissions.sort();
    permissions.dedup();
    let role = Role {
        id,
        organization_id,
        name,
        permissions,
        on_behalf_of_scope: new.on_behalf_of_scope.unwrap_or_default(),
        built_in: false,
    };
    require_may_grant(actor, &role).map(|()| role)
}

pub async fn create(core: &Core, actor: &Actor, new: NewRole) -> Result<Role> {
    actor.require(Permission::RoleManage)?;
    let role = grantable(
        actor,
        RoleId(Uuid::now_v7()),
        organizations::place(&core.pool, actor, new.organization_id).await?,
        &new,
    )?;
    let event = Event::RoleCreated {
        role: role.id,
        permissions: role.permissions.clone(),
        on_behalf_of_scope: Some(role.on_behalf_of_scope),
    };
    save(core, actor, event, role).await
}

/// Changes what a role holds. Its name stays, because workflows refer to it.
pub async fn update(core: &Core, actor: &Actor, name: &str, new: NewRole) -> Result<Role> {
    let before = changeable(core, actor, name).await?;
    if new.name != before.name {
        return Err(Error::invalid("name", "A role cannot be renamed, because workflows refer to it by name."));
    }
    let role = grantable(actor, before.id, before.organization_id, &new)?;
    let event = Event::RoleUpdated {
        role: role.id,
        permissions: role.permissions.clone(),
        on_behalf_of_scope: Some(role.on_behalf_of_scope),
        previous_scope: Some(before.on_behalf_of_scope).filter(|scope| *scope != role.on_behalf_of_scope),
    };
    save(core, actor, event, role).await
}

/// Deletes a role, and revokes it from everyone who holds it.
pub async fn delete(core: &Core, actor: &Actor, name: &str) -> Result<()> {
    let role = changeable(core, actor, name).await?;
    let mut tx = core.write_pool.begin().await?;
    approvals::require_none_waiting(&mut tx, role.id.0).await?;
    portals::impact::require_role_unused(&mut tx, role.id).await?;
    catalog::submitters::require_role_unused(&mut tx, role.id).await?;
    let holders = sqlx::query_scalar!(
        "WITH role AS (DELETE FROM roles WHERE id = $1) DELETE FROM user_roles WHERE role_id = $1 RETURNING user_id",
        role.id.0
    );
    let revoked = |holder| Event::RoleRevoked { role: role.id }.by(actor.id()).about(UserId(holder));
    let revocations: Vec<_> = holders.fetch_all(&mut *tx).await?.into_iter().map(revoked).collect();
    audit::record_all(&mut *tx, core.now(), None, &revocations).await?;
    audit::record_in(&mut *tx, core.now(), role.organization_id, Event::RoleDeleted { role: role.id }.by(actor.id()))
        .await?;
    Ok(tx.commit().await?)
}

async fn changeable(core: &Core, actor: &Actor, name: &str) -> Result<Role> {
    actor.require(Permission::RoleManage)?;
    let role = find(&core.pool, name, actor.readable_scope()).await?.ok_or_else(|| Error::not_found("role"))?;
    actor.require_writable(role.organization_id)?;
    if role.built_in {
        return Err(Error::conflict(ErrorCode::BuiltInRole, "A built-in role cannot be changed. Create another one."));
    }
    require_may_grant(actor, &role).map(|()| role)
}

async fn save(core: &Core, actor: &Actor, event: Event, role: Role) -> Result<Role> {
    let mut tx = core.write_pool.begin().await?;
    sqlx::query!(
        "INSERT INTO roles (id, name, permissions, on_behalf_of_scope, organization_id) VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (id) DO UPDATE SET permissions = $3, on_behalf_of_scope = $4",
        role.id.0,
        role.name,
        &role.permissions.iter().map(ToString::to_string).collect::<Vec<_>>(),
        role.on_behalf_of_scope.as_str(),
        role.organization_id.map(|id| id.0),
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::on_violation("roles_name", || {
        Error::conflict(ErrorCode::DuplicateName, format!("The role \"{}\" already exists.", role.name))
    }))?;
    audit::record_in(&mut *tx, core.now(), role.organization_id, event.by(actor.id())).await?;
    tx.commit().await?;
    Ok(role)
}

/// Grants or revokes a role. This is idempotent.
pub async fn change_holder(core: &Core, actor: &Actor, user: UserId, name: &str, change: Change) -> Result<()> {
    actor.require(Permission::RoleManage)?;
    let mut tx = Lock::Directory.begin(core).await?;
    let role = find(&mut *tx, name, actor.readable_scope()).await?.ok_or_else(|| Error::not_found("role"))?;
    let holder = store::account_in(&mut *tx, user, actor.writable_scope()).await?;
    require_may_grant(actor, &role)?;
    if change == Change::Add && !Scope::GlobalOr(holder.organization).admits(role.organization_id) {
        return Err(Error::invalid("role", "This role is for the people of its own organization."));
    }
    if change == Change::Add {
        grant(&mut tx, core.now(), Some(actor.id()), user, role.id).await?;
    } else {
        let revoked = sqlx::query!("DELETE FROM user_roles WHERE user_id = $1 AND role_id = $2", user.0, role.id.0)
            .execute(&mut *tx)
            .await?;
        if revoked.rows_affected() > 0 {
            audit::record(&mut *tx, core.now(), Event::RoleRevoked { role: role.id }.by(actor.id()).about(user))
                .await?;
            administrators::require_one_left(&mut tx, &[role]).await?;
        }
    }
    Ok(tx.commit().await?)
}

fn require_may_grant(actor: &Actor, role: &Role) -> Result<()> {
    match actor.rights().ungrantable_part(role) {
        Some(right) => Err(Error::forbidden(format!(
            "You do not hold {right}, and only a global administrator can hand out what they do not hold."
        ))),
        None => Ok(()),
    }
}

pub(crate) async fn find(database: impl PgExecutor<'_>, name: &str, scope: Scope) -> Result<Option<Role>> {
    let role = sqlx::query_scalar!(
        r#"SELECT role AS "role!: Json<Role>" FROM role_records WHERE name = $1 AND in_scope(organization_id, $2)"#,
        name,
        scope as _
    );
    Ok(role.fetch_optional(database).await?.map(|role| role.0))
}

pub(super) async fn grant(
    connection: &mut PgConnection,
    now: Timestamp,
    by: Option<UserId>,
    user: UserId,
    role: RoleId,
) -> Result<()> {
    let granted = sqlx::query!(
        "INSERT INTO user_roles (user_id, role_id) VALUES ($1, $2) ON CONFLICT DO NOTHING",
        user.0,
        role.0
    );
    if granted.execute(&mut *connection).await?.rows_affected() > 0 {
        audit::record(connection, now, Event::RoleGranted { role }.by(by).about(user)).await?;
    }
    Ok(())
}

/// The names of the roles that contain `query`, for pickers and suggestions. An exact match comes first.
pub(crate) async fn names(database: impl PgExecutor<'_>, scope: Scope, query: &str, limit: i64) -> Result<Vec<String>> {
    let names = sqlx::query_scalar!(
        "SELECT name FROM roles WHERE in_scope(organization_id, $1) AND strpos(name, lower($2)) > 0
         ORDER BY name <> lower($2), name LIMIT $3",
        scope as _,
        query.trim(),
        limit,
    );
    Ok(names.fetch_all(database).await?)
}
