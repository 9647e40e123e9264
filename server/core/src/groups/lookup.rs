//! The batched group lookups that the engine needs.

use countersign_domain::{
    Timestamp,
    groups::{Group, Policy},
    ids::{GroupId, OrganizationId, UserId, WorkflowId},
    people::Permission,
    runs::{Conflict, FoundGroup, MembershipFacts, MembershipQuery},
};
use sqlx::{PgConnection, types::Json};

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
            r#"SELECT place, id AS "id!", organization_id, key AS "key!", name AS "name!", max_seconds,
                   min_approvers AS "min_approvers!", allows_emergency AS "allows_emergency!", (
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
            let policy =
                Policy { min_approvers: row.min_approvers.cast_unsigned(), allows_emergency: row.allows_emergency };
            (
                row.place,
                FoundGroup { group, publisher_may_manage: row.may_manage, max_seconds: row.max_seconds, policy },
            )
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

pub(crate) struct LoadMembershipFacts {
    pub query: MembershipQuery,
    /// The run's.
    pub workflow: WorkflowId,
    pub now: Timestamp,
}

impl Statement for LoadMembershipFacts {
    type Answer = MembershipFacts;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<MembershipFacts>> {
        let column = |id: fn(&Self) -> uuid::Uuid| batch.iter().map(id).collect::<Vec<_>>();
        let list = |asked: &Self| Vec::from_iter(asked.query.also.iter().map(GroupId::to_string)).join(",");
        let rows = sqlx::query!(
            r#"SELECT own IS TRUE AS "own!", other IS TRUE AS "other!", ends_at, renews_from,
               other IS TRUE AND is_held_in_confidence(person, wanted) AS "is_confidential!", (
                   SELECT json_agg(json_build_object(
                       'rule', id, 'revision', revision, 'name', name, 'on_conflict', on_conflict, 'approvers', approvers,
                       'exception_seconds', exception_seconds, 'other', other_id, 'excepted_until', excepted_until,
                       'other_name', (SELECT name FROM groups WHERE id = other_id),
                       'is_confidential', is_held_in_confidence(person, other_id),
                       'is_by_rule', EXISTS (SELECT FROM grants WHERE (group_id, user_id, origin) = (other_id, person, 'rule'))
                   ) ORDER BY id, other_id)
                   FROM conflicts_with(person, wanted, string_to_array(also, ',')::uuid[], moment) JOIN conflict_rules ON id = rule_id
                   WHERE (SELECT true FROM conflict_groups WHERE group_id = wanted LIMIT 1)
               ) AS "conflicts: Json<Vec<Conflict>>"
               FROM unnest($1::uuid[], $2::uuid[], $3::uuid[], $4::uuid[], $5::text[], $6::timestamptz[])
                   WITH ORDINALITY asked (wanted, person, run, workflow, also, moment, place), LATERAL (
                   SELECT bool_or(run_id = run) AS own, bool_or(run_id IS DISTINCT FROM run) AS other,
                       CASE WHEN every(expires_at IS NOT NULL) THEN max(expires_at) END AS ends_at,
                       max(expires_at) FILTER (WHERE origin = 'request' AND expires_at IS NOT NULL AND run_id <> run
                           AND (SELECT workflow_id FROM known_runs WHERE id = run_id) = workflow) AS renews_from
                   FROM grants WHERE (group_id, user_id) = (wanted, person)
               ) held ORDER BY place"#,
            &column(|asked| asked.query.group.0),
            &column(|asked| asked.query.user.0),
            &column(|asked| asked.query.run.0),
            &column(|asked| asked.workflow.0),
            &batch.iter().map(list).collect::<Vec<_>>(),
            &batch.iter().map(|asked| asked.now).collect::<Vec<_>>(),
        );
        let found = rows.fetch_all(connection).await?.into_iter().map(|row| MembershipFacts {
            has_grant_of_this_run: row.own,
            has_other_grant: row.other,
            is_confidential: row.is_confidential,
            ends_at: row.ends_at,
            renews_from: row.renews_from,
            conflicts: row.conflicts.map(|found| found.0).unwrap_or_default(),
        });
        Ok(found.collect())
    }
}
