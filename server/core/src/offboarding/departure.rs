//! All that depends on a person.

use countersign_domain::{
    ids::UserId,
    people::{
        Permission,
        departure::{Departure, Dependent},
    },
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{Actor, Core, Result, people::store};

pub(super) struct PublishedWorkflow {
    pub id: Uuid,
    pub name: String,
    pub organization_id: Option<Uuid>,
}

pub(super) async fn published_by(connection: &mut PgConnection, user: UserId) -> Result<Vec<PublishedWorkflow>> {
    let theirs = sqlx::query_as!(
        PublishedWorkflow,
        "SELECT id, name, organization_id FROM workflows WHERE id IN (SELECT workflow_id FROM versions_in_use WHERE publisher_id = $1) ORDER BY name",
        user.0
    );
    Ok(theirs.fetch_all(connection).await?)
}

/// A request is named by its number and its workflow, and never by its title, which is made from answers.
pub async fn departure(core: &Core, actor: &Actor, user: UserId) -> Result<Departure> {
    actor.require(Permission::UserManage)?;
    let connection = &mut *core.pool.acquire().await?;
    let account = store::account_in(&mut *connection, user, actor.writable_scope()).await?;
    let found = sqlx::query_scalar!(
        r#"WITH seen AS NOT MATERIALIZED (
               SELECT runs.id, 'REQ-' || number AS number, name, status, subject_id, initiator_id, owner_id
               FROM runs JOIN workflow_versions USING (workflow_id, version)
               WHERE opens(confidential, concealed_from, $2, true, $3) AND in_scope(organization_id, $4)
           ), dependents (list, id, name, key, run, number) AS (
               SELECT 'reports', id, display_name, NULL, NULL::uuid, NULL FROM users
               WHERE manager_id = $1 AND active AND in_scope(organization_id, $4)
               UNION ALL SELECT 'approvals', task_id, seen.name, NULL, run_id, number FROM task_assignees JOIN seen ON id = run_id
               WHERE open AND principal_id = $1 AND kind = 'user'
               UNION ALL SELECT 'requests', id, name, NULL, id, number FROM seen
               WHERE (subject_id = $1 OR owner_id = $1 OR (initiator_id = $1 AND owner_id IS NULL)) AND status IN ('running', 'waiting', 'blocked')
               UNION ALL SELECT 'schedules', id, name, NULL, NULL, NULL FROM schedules
               WHERE (configured_by = $1 OR (target_id = $1 AND next_tick IS NOT NULL)) AND in_scope(organization_id, $4)
               UNION ALL SELECT 'groups', id, name, key, NULL, NULL FROM group_members JOIN groups ON id = group_id WHERE user_id = $1
               UNION ALL SELECT 'managedGroups', id, name, key, NULL, NULL FROM group_managers JOIN groups ON id = group_id WHERE user_id = $1
               UNION ALL SELECT 'ownedPackages', id, name, key, NULL, NULL FROM package_owners JOIN packages ON id = package_id WHERE user_id = $1
           )
           SELECT coalesce(json_object_agg(list, items), '{}') AS "all!: Json<Departure>" FROM (
               SELECT list, json_agg(json_build_object('id', id, 'name', name, 'key', key, 'runId', run, 'number', number) ORDER BY run, name) AS items
               FROM dependents GROUP BY list
           ) lists"#,
        user.0,
        actor.id().0,
        actor.has(Permission::RunReadConfidential),
        actor.writable_scope() as _,
    );
    let (found, named) =
        (found.fetch_one(&mut *connection).await?.0, |id, name| Dependent { id, name, ..Dependent::default() });
    Ok(Departure {
        workflows: published_by(connection, user)
            .await?
            .into_iter()
            .map(|workflow| named(workflow.id, workflow.name))
            .collect(),
        accounts: super::ending::linked_connectors(connection, &account)
            .await?
            .into_iter()
            .map(|it| named(it.id.0, it.name))
            .collect(),
        roles: account.roles.into_iter().map(|role| named(role.id.0, role.name)).collect(),
        ..found
    })
}
