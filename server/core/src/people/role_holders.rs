//! Who holds a role. This is part of the directory, so it needs `user:read`.

use std::collections::BTreeMap;

use countersign_domain::{
    directory::{COUNT_LIMIT, ListQuery, Listed, PersonRow},
    ids::RoleId,
    paging::{Page, Paging},
    people::{Permission, Principal, Role, views::User},
};

use super::{listing, roles, users};
use crate::{Actor, Core, Result};

pub async fn list(core: &Core, actor: &Actor, name: &str, query: &str, paging: &Paging) -> Result<Page<User>> {
    users::page(core, actor.writable_scope(), Some(holders(core, actor, name).await?), query, paging).await
}

pub async fn rows(core: &Core, actor: &Actor, name: &str, list: &ListQuery) -> Result<Listed<PersonRow>> {
    listing::rows(core, actor, actor.writable_scope(), Some(holders(core, actor, name).await?), list).await
}

/// How many holders of each role the caller may see, up to [`COUNT_LIMIT`].
pub async fn counts(core: &Core, actor: &Actor, roles: &[Role]) -> Result<BTreeMap<RoleId, i64>> {
    actor.require(Permission::UserRead)?;
    let counts = sqlx::query!(
        r#"SELECT role AS "role!",
               cardinality(browse_people(NULL, NULL, NULL, NULL, $2, 'role', role, NULL, NULL, $3, NULL)) AS "count!"
           FROM unnest($1::uuid[]) role"#,
        &roles.iter().map(|role| role.id.0).collect::<Vec<_>>(),
        COUNT_LIMIT,
        actor.organization().map(|id| id.0),
    );
    Ok(counts.fetch_all(&core.pool).await?.into_iter().map(|row| (RoleId(row.role), row.count.into())).collect())
}

async fn holders(core: &Core, actor: &Actor, name: &str) -> Result<Principal> {
    actor.require(Permission::UserRead)?;
    Ok(Principal::Role(roles::get(core, actor, name).await?.id))
}
