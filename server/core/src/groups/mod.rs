//! Groups, their members and their managers.

pub mod access;
mod deleting;
pub(crate) mod expiry;
pub mod forms;
pub(crate) mod grants;
pub mod listing;
mod lookup;
pub mod membership;
pub(crate) mod policy;
pub mod rules;
pub mod transfer;

use countersign_domain::{
    audit::Event,
    groups::{Group, NewGroup, rule::GroupChanges},
    ids::{GroupId, OrganizationId, UserId},
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
    runs::FoundGroup,
    text,
};
pub use deleting::{delete, dependent_workflows};
pub(crate) use lookup::{IsMember, LoadMembershipFacts, find};
use sqlx::{PgConnection, PgExecutor};
use uuid::Uuid;

pub use crate::compat::groups::*;
use crate::{
    Actor, Core, Error, Result, audit, choices,
    infra::{error::Problems, paging::PageRequest, scope::Scope},
    organizations,
    people::store::unknown_organization,
};

/// Lists the groups that match `query`. A blank query matches all.
pub async fn list(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<Group>> {
    actor.require_any(&[Permission::UserRead, Permission::GroupManage])?;
    page(&core.pool, actor.readable_scope(), query, paging).await
}

struct GroupRow {
    id: Uuid,
    organization_id: Option<Uuid>,
    key: String,
    name: String,
}

impl From<GroupRow> for Group {
    fn from(GroupRow { id, organization_id, key, name }: GroupRow) -> Self {
        Self { id: GroupId(id), organization_id: organization_id.map(OrganizationId), key, name }
    }
}

pub(crate) async fn page(
    database: impl PgExecutor<'_>,
    scope: Scope,
    query: &str,
    paging: &Paging,
) -> Result<Page<Group>> {
    let window = PageRequest::<String>::new(paging)?;
    let groups = sqlx::query_as!(
        GroupRow,
        "SELECT id, organization_id, key, name FROM groups
         WHERE key > $1 AND in_scope(organization_id, $4) AND strpos(lower(key || ' ' || name), lower($3)) > 0
         ORDER BY key LIMIT $2",
        window.after.clone().unwrap_or_default(),
        window.rows_to_fetch(),
        query.trim(),
        scope as _,
    );
    Ok(window.page(groups.fetch_all(database).await?, |group| group.key.clone(), Group::from))
}

/// The groups whose key or name contains `query`, for pickers and suggestions: an exact match first, then those that
/// begin with it, and otherwise by name. With a `manager`, only the groups that they manage.
pub(crate) async fn matching(
    database: impl PgExecutor<'_>,
    scope: Scope,
    manager: Option<UserId>,
    query: &str,
    limit: i64,
) -> Result<Vec<Group>> {
    let groups = sqlx::query_as!(
        GroupRow,
        "SELECT id, organization_id, key, name FROM groups
         WHERE in_scope(organization_id, $1) AND strpos(lower(name || ' ' || key COLLATE \"default\"), lower($3)) > 0
             AND ($2::uuid IS NULL OR id IN (SELECT group_id FROM group_managers WHERE user_id = $2))
         ORDER BY key <> lower($3), lower(name) <> lower($3), strpos(lower(name), lower($3)) <> 1, lower(name), key LIMIT $4",
        scope as _,
        manager.map(|id| id.0),
        query.trim(),
        limit,
    );
    Ok(groups.fetch_all(database).await?.into_iter().map(Group::from).collect())
}

/// The first groups by name, as a page that has a picker is sent them.
pub(crate) async fn first(database: impl PgExecutor<'_>, scope: Scope) -> Result<Vec<Group>> {
    matching(database, scope, None, "", choices::FIRST).await
}

/// The arguments of [`matching`] for the groups whose members the caller may change.
pub(crate) fn managed_filter(actor: &Actor) -> (Scope, Option<UserId>) {
    if actor.has(Permission::GroupManage) { (actor.writable_scope(), None) } else { (Scope::All, Some(actor.id())) }
}

/// The first, by name, of the groups whose members the caller may change.
pub async fn managed_by(core: &Core, actor: &Actor) -> Result<Vec<Group>> {
    let (scope, manager) = managed_filter(actor);
    matching(&core.pool, scope, manager, "", choices::FIRST).await
}

pub async fn create(core: &Core, actor: &Actor, new: NewGroup) -> Result<Group> {
    actor.require(Permission::GroupManage)?;
    let mut problems = Problems::default();
    let key = problems.check("key", text::key(&new.key)).unwrap_or_default();
    let name = new.name.and_then(|name| problems.check("name", text::name(&name, 200)));
    problems.finish()?;
    let organization_id = organizations::place(&core.pool, actor, new.organization_id).await?;
    let group = Group { id: GroupId(Uuid::now_v7()), organization_id, name: name.unwrap_or_else(|| key.clone()), key };

    let changes = GroupChanges {
        rule: new.rule.map(Some),
        grace_days: new.grace_days,
        description: new.description.map(Some),
        max_duration: new.max_duration.map(Some),
        policy: new.policy.map(Some),
        ..GroupChanges::default()
    };
    let mut tx = rules::begin(core, &changes).await?;
    insert(&mut tx, core, actor, &group).await?;
    policy::change(&mut tx, group.id, &changes).await?;
    rules::change(core, &mut tx, actor, &group, &changes).await?;
    tx.commit().await?;
    Ok(group)
}

pub(crate) async fn insert(tx: &mut PgConnection, core: &Core, actor: &Actor, group: &Group) -> Result<()> {
    let inserted = sqlx::query!(
        "INSERT INTO groups (id, organization_id, key, name, created_at) VALUES ($1, $2, $3, $4, $5)",
        group.id.0,
        group.organization_id.map(|id| id.0),
        group.key,
        group.name,
        core.now(),
    );
    inserted.execute(&mut *tx).await.map_err(|error| match Error::from(error) {
        error if error.violates("groups_key") => {
            Error::conflict(ErrorCode::DuplicateKey, format!("The group \"{}\" already exists.", group.key))
        }
        error if error.violates("groups_organization_id_fkey") => unknown_organization(),
        error => error,
    })?;
    restore_triggers(tx, group).await?;
    audit::record(tx, core.now(), Event::GroupCreated { group: group.id }.by(actor.id())).await
}

/// Definitions name a group by its key, so a new group takes over the triggers of a deleted one with the same key, just
/// as it does its steps.
async fn restore_triggers(connection: &mut PgConnection, group: &Group) -> Result<()> {
    sqlx::query!(
        "INSERT INTO workflow_triggers (workflow_id, event_type, group_id, fields)
         SELECT id, replace(wanted->>'event', 'membership_', 'member_'), $1, '{}'
         FROM workflows JOIN workflow_versions v ON (workflow_id, v.version) = (id, workflows.version),
             jsonb_array_elements(definition->'triggers') wanted
         WHERE NOT in_catalog AND wanted->>'group' = $2 AND global_or($3, organization_id)",
        group.id.0,
        group.key,
        group.organization_id.map(|id| id.0),
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Loads a group, and says whether the caller may change its members.
pub async fn get(core: &Core, actor: &Actor, key: &str) -> Result<(Group, bool)> {
    let found = membership::authorized(core, actor, key, &[Permission::UserRead, Permission::GroupManage]).await?;
    let may_manage = may_manage(actor, &found);
    Ok((found.group, may_manage))
}

pub async fn rename(core: &Core, actor: &Actor, key: &str, name: &str) -> Result<Group> {
    update(core, actor, key, &GroupChanges { name: Some(name.into()), ..GroupChanges::default() }).await
}

/// Changes a group's name, description, limits or rule, and applies that rule.
pub async fn update(core: &Core, actor: &Actor, key: &str, changes: &GroupChanges) -> Result<Group> {
    actor.require(Permission::GroupManage)?;
    let name = changes
        .name
        .as_ref()
        .map(|name| text::name(name, 200))
        .transpose()
        .map_err(|message| Error::invalid("name", message))?;
    let mut group = get(core, actor, key).await?.0;
    actor.require_writable(group.organization_id)?;
    let mut tx = rules::begin(core, changes).await?;
    if policy::change(&mut tx, group.id, changes).await? || name.is_some() {
        sqlx::query!("UPDATE groups SET name = coalesce($2, name) WHERE id = $1", group.id.0, name)
            .execute(&mut *tx)
            .await?;
        group.name = name.unwrap_or(group.name);
        audit::record(&mut *tx, core.now(), Event::GroupUpdated { group: group.id }.by(actor.id())).await?;
    }
    rules::change(core, &mut tx, actor, &group, changes).await?;
    tx.commit().await?;
    Ok(group)
}

/// Whether the caller may change the group's members. Its managers may, unless their token's scope excludes that.
pub(crate) fn may_manage(actor: &Actor, found: &FoundGroup) -> bool {
    found.publisher_may_manage && actor.rights().token_allows(Permission::GroupManage)
}
