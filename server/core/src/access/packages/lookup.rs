//! A package as the engine needs it.

use countersign_domain::{
    ids::{GroupId, PackageId, UserId},
    people::Permission,
    runs::FoundPackage,
};
use sqlx::PgConnection;

use crate::{
    Result, groups,
    infra::{database::Db, scope::Scope},
};

/// Finds a package by key, says whether `publisher` may grant it now, and how `holder` holds it.
pub(crate) async fn find(
    connection: &mut PgConnection,
    key: &str,
    (publisher, holder): (UserId, Option<UserId>),
    scope: Scope,
) -> Result<Option<FoundPackage>> {
    let row = sqlx::query!(
        r#"SELECT id, name, revision, max_seconds, held AS "is_held!", until,
               ARRAY(SELECT key FROM package_groups JOIN groups ON groups.id = group_id WHERE package_id = packages.id ORDER BY key) AS "keys!",
               ARRAY(SELECT user_id FROM package_owners WHERE package_id = packages.id ORDER BY user_id) AS "owners!",
               ARRAY(SELECT DISTINCT group_id FROM grants WHERE user_id = $3 AND package_id = packages.id ORDER BY 1) AS "granted!",
               ARRAY(
                   SELECT group_id FROM grants WHERE user_id = $3 AND package_id IS DISTINCT FROM packages.id
                       AND group_id IN (SELECT group_id FROM package_groups WHERE package_id = packages.id)
               ) AS "held_otherwise!",
               EXISTS (
                   SELECT FROM users JOIN user_permissions ON user_id = users.id
                   WHERE users.id = $2 AND active AND $5 = ANY(permissions) AND global_or(users.organization_id, packages.organization_id)
               ) AS "may_manage!"
           FROM packages, LATERAL (
               SELECT count(*) > 0 AS held, CASE WHEN every(expires_at IS NOT NULL) THEN max(expires_at) END AS until
               FROM package_holdings WHERE (package_id, user_id) = (packages.id, $3)
           ) theirs
           WHERE key = $1 AND in_scope(organization_id, $4)"#,
        key,
        publisher.0,
        holder.map(|id| id.0),
        scope as _,
        Permission::GroupManage.as_str(),
    );
    let Some(row) = row.fetch_optional(&mut *connection).await? else { return Ok(None) };
    let mut groups = Vec::new();
    for key in &row.keys {
        groups.extend(groups::find(&mut Db::Connection(connection), key, publisher, Scope::All).await?);
    }
    Ok(Some(FoundPackage {
        id: PackageId(row.id),
        name: row.name,
        revision: row.revision,
        max_seconds: row.max_seconds,
        groups,
        owners: row.owners.into_iter().map(UserId).collect(),
        publisher_may_manage: row.may_manage,
        is_held: row.is_held,
        held_until: row.until,
        granted: row.granted.into_iter().map(GroupId).collect(),
        held_otherwise: row.held_otherwise.into_iter().map(GroupId).collect(),
    }))
}
