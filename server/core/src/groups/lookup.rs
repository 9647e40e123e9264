//! The batched group lookups that the engine needs.

use countersign_domain::{
    groups::Group,
    ids::{GroupId, OrganizationId, UserId},
    people::Permission,
    runs::FoundGroup,
};
use sqlx::PgConnection;

use crate::{
    Result,
    infra::{
        database::{Db, Statement, one_by_place},
        scope::Scope,
    },
};

/// Finds a group by key, and says whether `publisher` may change its members now.
pub(crate) async fn find(db: &mut Db<'_>, key: &str, publisher: UserId, scope: Scope) -> Result<Option<FoundGroup>> {
    Ok(db
        .ask(LoadGroup { key: key.to_owned(), publisher })
        .await?
        .filter(|found| scope.admits(found.group.organization_id)))
}

struct LoadGroup {
    key: String,
    publisher: UserId,
}

impl Statement for LoadGroup {
    type Answer = Option<FoundGroup>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Self::Answer>> {
        let (keys, publishers): (Vec<_>, Vec<_>) =
            batch.iter().map(|asked| (asked.key.clone(), asked.publisher.0)).unzip();
        let rows = sqlx::query!(
            r#"SELECT place, id AS "id!", organization_id, key AS "key!", name AS "name!", (
                   SELECT (SELECT true FROM group_managers WHERE group_id = found.id AND user_id = publisher)
                       OR (global_or(users.organization_id, found.organization_id)
                           AND (SELECT true FROM user_permissions WHERE user_id = publisher AND $3 = ANY(permissions)
                               LIMIT 1))
                   FROM users WHERE id = publisher AND active
               ) IS TRUE AS "may_manage!"
               FROM unnest($1::text[], $2::uuid[]) WITH ORDINALITY asked (wanted, publisher, place),
                   LATERAL (SELECT * FROM groups WHERE key = wanted LIMIT 1) found"#,
            &keys,
            &publishers,
            Permission::GroupManage.as_str(),
        );
        let found = rows.fetch_all(connection).await?.into_iter().map(|row| {
            let organization_id = row.organization_id.map(OrganizationId);
            let group = Group { id: GroupId(row.id), organization_id, key: row.key, name: row.name };
            (row.place, FoundGroup { group, publisher_may_manage: row.may_manage })
        });
        Ok(one_by_place(batch.len(), found))
    }
}

pub(crate) struct IsMember(pub GroupId, pub UserId);

impl Statement for IsMember {
    type Answer = bool;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<bool>> {
        let (groups, users): (Vec<_>, Vec<_>) = batch.iter().map(|Self(group, user)| (group.0, user.0)).unzip();
        let answers = sqlx::query_scalar!(
            r#"SELECT (SELECT true FROM group_members
                   WHERE (group_id, user_id) = (asked.group_id, asked.user_id)) IS TRUE AS "is_member!"
               FROM unnest($1::uuid[], $2::uuid[]) WITH ORDINALITY asked (group_id, user_id, place) ORDER BY place"#,
            &groups,
            &users,
        );
        Ok(answers.fetch_all(connection).await?)
    }
}
