//! Deleting a group. Its name, its reviews and its pending removals in outside systems outlive it.

use countersign_domain::{
    audit::{Event, Record},
    groups::Group,
    ids::{GroupId, ReviewId, UserId, WorkflowId},
    people::Permission,
    problem::ErrorCode,
    workflows::{self, Definition, Requirement, views::Availability},
};
use sqlx::{PgConnection, types::Json};

use super::grants::{self, Attribution, GrantAction, GrantChange};
use crate::{Actor, Core, Error, Result, approvals, audit, jobs, runs};

const MAX_WORKFLOWS_NAMED: i64 = 50;

async fn deletable(core: &Core, actor: &Actor, key: &str) -> Result<Group> {
    actor.require(Permission::GroupManage)?;
    let group = super::get(core, actor, key).await?.0;
    actor.require_writable(group.organization_id).map(|()| group)
}

/// The names of the published workflows that would not work without the group.
pub async fn dependent_workflows(core: &Core, actor: &Actor, key: &str) -> Result<Vec<String>> {
    actor.require(Permission::GroupManage)?;
    let mentioning = sqlx::query_scalar!(
        r#"SELECT definition AS "definition: Json<Definition>"
           FROM workflows JOIN workflow_versions v ON (workflow_id, v.version) = (id, workflows.version)
           WHERE archived_at IS NULL AND in_scope(organization_id, $2) AND strpos(definition::text, $1) > 0
           ORDER BY lower(v.name) LIMIT $3"#,
        key,
        actor.readable_scope() as _,
        MAX_WORKFLOWS_NAMED,
    );
    let needs_it = |definition: &Definition| {
        let mut needs = workflows::validate(definition).dependencies.into_iter().map(|dependency| dependency.need);
        needs.any(|need| matches!(need, Requirement::Group(named) | Requirement::ManagedGroup(named) if named == key))
    };
    let found = mentioning.fetch_all(&core.pool).await?.into_iter().map(|definition| definition.0);
    Ok(found.filter(needs_it).map(|definition| definition.name).collect())
}

/// Removes its members and managers, closes its forms, and cancels the reviews that are not over.
pub async fn delete(core: &Core, actor: &Actor, key: &str) -> Result<()> {
    let Group { id: group, organization_id, key, .. } = deletable(core, actor, key).await?;
    let mut tx = core.write_pool.begin().await?;
    // Every new grant locks this row too, so no member can join without their removal being recorded.
    let locked = sqlx::query!("SELECT id FROM groups WHERE id = $1 FOR UPDATE", group.0);
    locked.fetch_optional(&mut *tx).await?.ok_or_else(|| Error::not_found("group"))?;
    require_unused(&mut tx, group).await?;
    // Before the group goes, so that the triggers which name it still see its members leave.
    remove_members(&mut tx, Attribution::new(core.now(), actor.id()), group).await?;
    let mut records = remove_managers(&mut tx, group).await?;
    records.extend(close_forms(&mut tx, &key).await?);
    recheck_waiting_runs(&mut tx, &key).await?;
    records.extend(cancel_reviews(&mut tx, group).await?);
    records.iter_mut().for_each(|record| record.actor = Some(actor.id().into()));
    audit::record_all(&mut *tx, core.now(), None, &records).await?;
    let tied = || Error::conflict(ErrorCode::InUse, "It is tied to an outside system. Untie it first.");
    sqlx::query!("DELETE FROM groups WHERE id = $1", group.0)
        .execute(&mut *tx)
        .await
        .map_err(Error::on_violation("entitlements_group", tied))?;
    audit::record_in(&mut *tx, core.now(), organization_id, Event::GroupDeleted { group }.by(actor.id())).await?;
    Ok(tx.commit().await?)
}

async fn require_unused(connection: &mut PgConnection, group: GroupId) -> Result<()> {
    approvals::require_none_waiting(connection, group.0).await?;
    let users = sqlx::query_scalar!(
        r#"SELECT format('the package "%s"', name) AS "user!" FROM packages JOIN package_groups ON package_id = id WHERE group_id = $1
           UNION ALL SELECT format('the conflict rule "%s"', name) FROM conflict_rules
           WHERE id IN (SELECT rule_id FROM conflict_groups WHERE group_id = $1)
               OR approvers && (SELECT ARRAY['group:' || key, 'managers:' || key] FROM groups WHERE id = $1)
           LIMIT $2"#,
        group.0,
        MAX_WORKFLOWS_NAMED,
    );
    let users = users.fetch_all(&mut *connection).await?;
    if !users.is_empty() {
        let users = countersign_domain::text::list(&users, "and");
        return Err(Error::conflict(ErrorCode::InUse, format!("It is part of {users}. Take it out there first.")));
    }
    let user = sqlx::query_scalar!(
        "SELECT name FROM workflows WHERE $1 IN (allowed_group_id, viewers_group_id) LIMIT 1",
        group.0
    );
    match user.fetch_optional(connection).await? {
        Some(workflow) => Err(Error::conflict(
            ErrorCode::InUse,
            format!("It is the allowed or viewers' group of the workflow \"{workflow}\"."),
        )),
        None => Ok(()),
    }
}

async fn remove_members(connection: &mut PgConnection, attribution: Attribution, group: GroupId) -> Result<()> {
    let members = sqlx::query!(
        "SELECT user_id, (SELECT id FROM grants WHERE (group_id, user_id, origin) = ($1, member.user_id, 'rule')) AS by_rule
         FROM group_members member WHERE group_id = $1",
        group.0
    );
    let removals = members.fetch_all(&mut *connection).await?.into_iter().flat_map(|member| {
        let actions = member.by_rule.map(GrantAction::Remove).into_iter().chain([GrantAction::RemoveAll]);
        actions.map(move |action| GrantChange { group, user: UserId(member.user_id), action })
    });
    grants::write(connection, attribution, removals).await.map(drop)
}

async fn remove_managers(connection: &mut PgConnection, group: GroupId) -> Result<Vec<Record>> {
    let removed = sqlx::query_scalar!("DELETE FROM group_managers WHERE group_id = $1 RETURNING user_id", group.0);
    let record = |user| Record::from(Event::ManagerRemoved { group }).about(UserId(user));
    Ok(removed.fetch_all(connection).await?.into_iter().map(record).collect())
}

/// Stops new submissions to the group's own forms, and to any other workflow that could not complete without it.
async fn close_forms(connection: &mut PgConnection, key: &str) -> Result<Vec<Record>> {
    let mentioning = sqlx::query!(
        r#"SELECT id, definition AS "definition: Json<Definition>"
           FROM workflows JOIN workflow_versions v ON (workflow_id, v.version) = (id, workflows.version)
           WHERE availability = 'enabled' AND strpos(definition::text, $1) > 0"#,
        key,
    );
    let needs_it = |definition: &Definition| {
        // Triggered workflows stay open: a closed one would drop its events, whereas a blocked run waits for the group.
        definition.owner_group.as_deref() == Some(key)
            || (definition.triggers.is_empty() && definition.must_fail_without_group(key))
    };
    let rows = mentioning.fetch_all(&mut *connection).await?.into_iter();
    let closed = sqlx::query_scalar!(
        "UPDATE workflows SET availability = $2 WHERE id = ANY($1) AND availability = 'enabled' RETURNING id",
        &rows.filter(|row| needs_it(&row.definition)).map(|row| row.id).collect::<Vec<_>>(),
        Availability::NoNewSubmissions.stored(),
    );
    let closed = closed.fetch_all(connection).await?.into_iter();
    Ok(closed.map(|id| Event::WorkflowUpdated { workflow: WorkflowId(id) }.into()).collect())
}

/// So that nobody approves a request that could now only fail.
async fn recheck_waiting_runs(connection: &mut PgConnection, key: &str) -> Result<()> {
    let waiting = sqlx::query_scalar!(
        "SELECT id FROM runs JOIN workflow_versions USING (workflow_id, version)
         WHERE status = 'waiting' AND strpos(definition::text, to_json($1::text)::text) > 0",
        key,
    );
    let checks = waiting.fetch_all(&mut *connection).await?.into_iter().map(runs::recheck_job).collect();
    jobs::enqueue_all(connection, checks).await
}

async fn cancel_reviews(connection: &mut PgConnection, group: GroupId) -> Result<Vec<Record>> {
    let cancelled = sqlx::query_scalar!(
        "UPDATE reviews SET status = 'cancelled', attend_at = NULL
         WHERE group_id = $1 AND status IN ('scheduled', 'open') RETURNING id",
        group.0
    );
    let cancelled = cancelled.fetch_all(connection).await?.into_iter();
    Ok(cancelled.map(|id| Event::ReviewCancelled { review: ReviewId(id), group }.into()).collect())
}
