//! Tables of groups: all of them, and those of one person.

use countersign_domain::{
    directory::{Affiliation, COUNT_LIMIT, GroupRow, ListQuery, Listed, NamedPerson},
    groups::Group,
    ids::{GroupId, OrganizationId, UserId},
    people::Permission,
};
use sqlx::types::Json;
use uuid::Uuid;

use super::membership;
use crate::{
    Actor, Core, Error, Result,
    infra::{paging::PageRequest, scope::Scope},
    people::{listing::openable, store},
};

const READERS: [Permission; 2] = [Permission::UserRead, Permission::GroupManage];

/// The name in lower case, and the key.
type Position = (String, String);

/// Sorted by name, or by key.
pub async fn all(core: &Core, actor: &Actor, list: &ListQuery) -> Result<Listed<GroupRow>> {
    actor.require_any(&READERS)?;
    let window = PageRequest::<Position>::new(&list.paging())?;
    let (after_name, after_key) = window.after.clone().unzip();
    // Above every name and key, in the order of bytes.
    let start = if list.is_descending() { char::MAX.to_string() } else { String::new() };
    let found = sqlx::query!(
        r#"WITH matching AS NOT MATERIALIZED (
               SELECT id, key, lower(name) COLLATE "C" AS folded FROM groups
               WHERE in_scope(organization_id, $1) AND ($2::uuid IS NULL OR organization_id = $2)
                   AND ($3 = '' OR strpos(lower(name || ' ' || key COLLATE "default"), lower($3)) > 0)
                   AND CASE $4::text
                       WHEN 'tied' THEN in_scope(organization_id, $5) AND id IN (SELECT group_id FROM entitlements)
                       WHEN 'unmanaged' THEN NOT EXISTS (
                           SELECT FROM group_managers JOIN users ON users.id = user_id
                           WHERE group_id = groups.id AND active
                               AND (groups.organization_id IS NOT NULL OR in_scope(users.organization_id, $12))
                       )
                       ELSE true END
           )
           SELECT (SELECT count(*) FROM (SELECT FROM matching LIMIT $6) counted) AS "count!", CASE
               WHEN $7 AND $8 THEN ARRAY(SELECT id FROM matching WHERE key < $10 ORDER BY key DESC LIMIT $11)
               WHEN $7 THEN ARRAY(SELECT id FROM matching WHERE key > $10 ORDER BY key LIMIT $11)
               WHEN $8 THEN ARRAY(SELECT id FROM matching WHERE (folded, key) < ($9, $10) ORDER BY folded DESC, key DESC LIMIT $11)
               ELSE ARRAY(SELECT id FROM matching WHERE (folded, key) > ($9, $10) ORDER BY folded, key LIMIT $11)
           END AS "ids!""#,
        actor.readable_scope() as _,
        list.organization.map(|id| id.0),
        list.text(),
        list.state,
        tie_scope(actor) as _,
        COUNT_LIMIT,
        list.is_sorted_by("key"),
        list.is_descending(),
        after_name.unwrap_or_else(|| start.clone()),
        after_key.unwrap_or(start),
        window.rows_to_fetch(),
        actor.writable_scope() as _,
    )
    .fetch_one(&core.pool)
    .await?;
    let rows = describe(core, actor, &found.ids, tie_scope(actor)).await?;
    let page = window.page(rows, |(folded, row)| (folded.clone(), row.group.key.clone()), |(_, row)| row);
    Ok(Listed { page, count: found.count })
}

/// One group's row, which its managers may read too.
pub async fn one(core: &Core, actor: &Actor, key: &str) -> Result<GroupRow> {
    let found = membership::authorized(core, actor, key, &READERS).await?;
    let ties = if super::may_manage(actor, &found) { actor.writable_scope() } else { tie_scope(actor) };
    let row = describe(core, actor, &[found.group.id.0], ties).await?.pop();
    row.map(|(_, row)| row).ok_or_else(|| Error::not_found("group"))
}

/// The scope of the groups whose ties to outside systems the caller's permissions show.
fn tie_scope(actor: &Actor) -> Scope {
    let sees_ties = actor.has(Permission::GroupManage) || actor.has(Permission::ConnectorManage);
    if sees_ties { actor.writable_scope() } else { Scope::Nothing }
}

/// Each row comes with its name in lower case. People are counted as [`membership::member_scope`] lists them.
async fn describe(core: &Core, actor: &Actor, ids: &[Uuid], ties: Scope) -> Result<Vec<(String, GroupRow)>> {
    let rows = sqlx::query!(
        r#"SELECT id, organization_id, key, name, lower(name) AS "folded!",
               CASE WHEN confined IS NULL
                   THEN (SELECT count(*) FROM (SELECT FROM group_members WHERE group_id = groups.id LIMIT $3) counted)
                   ELSE cardinality(browse_people(NULL, NULL, NULL, NULL, $3, 'group', id, NULL, NULL, confined, NULL))
               END AS "members!",
               managers.count AS "managers!", coalesce(array_to_json(managers.named[:3]), '[]') AS "first!: Json<Vec<NamedPerson>>",
               (SELECT connectors.name FROM entitlements JOIN connectors ON connectors.id = connector_id
                   WHERE group_id = groups.id AND in_scope(groups.organization_id, $5)) AS outside_system
           FROM groups, LATERAL (SELECT CASE WHEN organization_id IS NULL THEN $2::uuid END) _ (confined), LATERAL (
               SELECT count(*), array_agg(named_person(manager, $4) ORDER BY NOT (manager).active, (manager).sort_name) AS named
               FROM (
                   SELECT users AS manager FROM group_managers JOIN users ON users.id = user_id
                   WHERE group_id = groups.id AND (confined IS NULL OR users.organization_id = confined) LIMIT $3
               ) seen
           ) managers
           WHERE id = ANY($1) ORDER BY array_position($1, id)"#,
        ids,
        actor.organization().map(|id| id.0),
        COUNT_LIMIT,
        openable(actor) as _,
        ties as _,
    );
    let described = rows.fetch_all(&core.pool).await?.into_iter().map(|row| {
        let organization_id = row.organization_id.map(OrganizationId);
        let described = GroupRow {
            group: Group { id: GroupId(row.id), organization_id, key: row.key, name: row.name },
            members: row.members,
            managers: row.managers,
            first_managers: row.first.0,
            is_partly_seen: organization_id.is_none() && actor.organization().is_some(),
            outside_system: row.outside_system,
        };
        (row.folded, described)
    });
    Ok(described.collect())
}

/// The groups that a person belongs to or manages, by name.
pub async fn of_person(core: &Core, actor: &Actor, user: UserId, list: &ListQuery) -> Result<Listed<Affiliation>> {
    if user != actor.id() {
        actor.require(Permission::UserRead)?;
        store::account_in(&core.pool, user, actor.writable_scope()).await?;
    }
    let window = PageRequest::<Position>::new(&list.paging())?;
    let (after_name, after_key) = window.after.clone().unzip();
    let rows = sqlx::query!(
        r#"SELECT id, organization_id, key, name, folded AS "folded!", is_member AS "is_member!", is_manager AS "is_manager!",
               total AS "total!",
               (SELECT max(expires_at) FROM grants WHERE (group_id, user_id) = (matching.id, $1)
                   HAVING every(expires_at IS NOT NULL)) AS ends_at
           FROM (
               SELECT groups.*, lower(name) AS folded, is_member, is_manager, count(*) OVER () AS total
               FROM groups JOIN (
                   SELECT principal_id AS id, bool_or(kind = 'group') AS is_member, bool_or(kind = 'managers') AS is_manager
                   FROM principal_members WHERE user_id = $1 AND kind IN ('group', 'managers') GROUP BY principal_id
               ) held USING (id)
               WHERE strpos(lower(name || ' ' || key COLLATE "default"), lower($2)) > 0
                   AND CASE $3::text WHEN 'member' THEN is_member WHEN 'manager' THEN is_manager ELSE true END
           ) matching
           WHERE $5::text IS NULL OR CASE WHEN $4 THEN (folded, key) < ($5, $6) ELSE (folded, key) > ($5, $6) END
           ORDER BY CASE WHEN $4 THEN folded END DESC, CASE WHEN $4 THEN key END DESC, folded, key LIMIT $7"#,
        user.0,
        list.text(),
        list.state,
        list.is_descending(),
        after_name,
        after_key,
        window.rows_to_fetch(),
    )
    .fetch_all(&core.pool)
    .await?;
    let count = rows.first().map_or(0, |row| row.total.min(COUNT_LIMIT));
    let page = window.page(
        rows,
        |row| (row.folded.clone(), row.key.clone()),
        |row| Affiliation {
            group: Group {
                id: GroupId(row.id),
                organization_id: row.organization_id.map(OrganizationId),
                key: row.key,
                name: row.name,
            },
            is_member: row.is_member,
            is_manager: row.is_manager,
            ends_at: row.ends_at,
        },
    );
    Ok(Listed { page, count })
}
