use std::collections::{BTreeMap, BTreeSet};

use countersign_domain::{
    Timestamp,
    audit::Event,
    directory::{ListQuery, Listed, PersonRow},
    groups::{Change, Group},
    ids::{GroupId, UserId},
    paging::{Page, Paging},
    people::{Permission, Principal, views::User},
    runs::FoundGroup,
};
use sqlx::PgConnection;

use super::grants::{self, Attribution, GrantAction, GrantChange};
pub use crate::compat::groups_membership::*;
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{database::Db, scope::Scope},
    people::{listing, store, users},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupRole {
    Member,
    Manager,
}

pub async fn list(core: &Core, actor: &Actor, key: &str, role: GroupRole, paging: &Paging) -> Result<Page<User>> {
    let found = authorized(core, actor, key, &[Permission::UserRead, Permission::GroupManage]).await?;
    let set = if role == GroupRole::Member { Principal::Group } else { Principal::Managers };
    users::page(core, member_scope(actor, &found.group), Some(set(found.group.id)), "", paging).await
}

/// As [`list`], for a table.
pub async fn rows(
    core: &Core,
    actor: &Actor,
    key: &str,
    role: GroupRole,
    list: &ListQuery,
) -> Result<Listed<PersonRow>> {
    let found = authorized(core, actor, key, &[Permission::UserRead, Permission::GroupManage]).await?;
    let set = if role == GroupRole::Member { Principal::Group } else { Principal::Managers };
    listing::rows(core, actor, member_scope(actor, &found.group), Some(set(found.group.id)), list).await
}

/// When each of these memberships ends, for the members whose grants all expire.
pub async fn ends(core: &Core, actor: &Actor, key: &str, members: &[User]) -> Result<BTreeMap<UserId, Timestamp>> {
    let found = authorized(core, actor, key, &[Permission::UserRead, Permission::GroupManage]).await?;
    let ends = sqlx::query!(
        r#"SELECT user_id, max(expires_at) AS "at!" FROM grants WHERE group_id = $1 AND user_id = ANY($2)
           GROUP BY user_id HAVING every(expires_at IS NOT NULL)"#,
        found.group.id.0,
        &members.iter().map(|member| member.person.id.0).collect::<Vec<_>>(),
    );
    Ok(ends.fetch_all(&core.pool).await?.into_iter().map(|end| (UserId(end.user_id), end.at)).collect())
}

/// A global group may have members of every organization, and each organization sees only its own.
pub(crate) fn member_scope(actor: &Actor, group: &Group) -> Scope {
    if group.organization_id.is_some() { Scope::GlobalOr(group.organization_id) } else { actor.writable_scope() }
}

/// Adds a person permanently, or removes all of their grants to the group. It is idempotent.
pub async fn change(
    core: &Core,
    actor: &Actor,
    key: &str,
    role: GroupRole,
    user: UserId,
    change: Change,
) -> Result<()> {
    if role == GroupRole::Manager {
        actor.require(Permission::GroupManage)?;
    }
    let found = authorized(core, actor, key, &[Permission::GroupManage]).await?;
    if role == GroupRole::Manager || !super::may_manage(actor, &found) {
        actor.require_writable(found.group.organization_id)?;
    }
    let (group, mut tx) = (found.group.id, core.write_pool.begin().await?);
    // The lock keeps the person from moving to another organization meanwhile.
    let person = store::lock_in(&mut tx, user, actor.readable_scope()).await?;
    if !member_scope(actor, &found.group).admits(person.organization) {
        return Err(Error::invalid("person", "That person belongs to another organization."));
    }
    match role {
        GroupRole::Member => {
            let changes = match change {
                Change::Add => vec![GrantChange { group, user, action: GrantAction::AddManually }],
                Change::Remove => super::rules::removals(&mut tx, group, &[user]).await?,
            };
            grants::write(&mut tx, Attribution::new(core.now(), actor.id()), changes).await?;
        }
        GroupRole::Manager => {
            let event = change_manager(&mut tx, group, user, change).await?;
            let record = event.map(|event| event.by(actor.id()).about(user));
            audit::record_all(&mut *tx, core.now(), None, record.as_slice()).await?;
        }
    }
    Ok(tx.commit().await?)
}

/// Removes all of these people's grants to the group, or nobody's.
pub async fn remove_members(core: &Core, actor: &Actor, key: &str, users: &[UserId]) -> Result<()> {
    let found = authorized(core, actor, key, &[Permission::GroupManage]).await?;
    if !super::may_manage(actor, &found) {
        actor.require_writable(found.group.organization_id)?;
    }
    if users.is_empty() || users.len() > Paging::MAX_LIMIT as usize {
        return Err(Error::invalid("", format!("Select 1 to {} members.", Paging::MAX_LIMIT)));
    }
    // In the order of their ids, so that two removals cannot deadlock.
    let users: BTreeSet<UserId> = users.iter().copied().collect();
    let mut tx = core.write_pool.begin().await?;
    for user in &users {
        let person = store::lock_in(&mut tx, *user, actor.readable_scope()).await?;
        if !member_scope(actor, &found.group).admits(person.organization) {
            return Err(Error::invalid("", "One of them belongs to another organization."));
        }
    }
    let removals = super::rules::removals(&mut tx, found.group.id, &Vec::from_iter(users)).await?;
    grants::write(&mut tx, Attribution::new(core.now(), actor.id()), removals).await?;
    Ok(tx.commit().await?)
}

/// Returns the event, unless nothing changed.
pub(crate) async fn change_manager(
    connection: &mut PgConnection,
    group: GroupId,
    user: UserId,
    change: Change,
) -> Result<Option<Event>> {
    let (statement, event) = match change {
        Change::Add => (
            sqlx::query!(
                "INSERT INTO group_managers (group_id, user_id) VALUES ($1, $2) ON CONFLICT DO NOTHING",
                group.0,
                user.0
            ),
            Event::ManagerAdded { group },
        ),
        Change::Remove => (
            sqlx::query!("DELETE FROM group_managers WHERE group_id = $1 AND user_id = $2", group.0, user.0),
            Event::ManagerRemoved { group },
        ),
    };
    Ok((statement.execute(connection).await?.rows_affected() > 0).then_some(event))
}

/// Finds the group for its managers and for holders of any of `permissions`. Others cannot learn whether it exists.
pub(crate) async fn authorized(
    core: &Core,
    actor: &Actor,
    key: &str,
    permissions: &[Permission],
) -> Result<FoundGroup> {
    let found = super::find(&mut Db::Shared(core), key, actor.id(), actor.readable_scope()).await?;
    if !found.as_ref().is_some_and(|found| super::may_manage(actor, found)) {
        actor.require_any(permissions)?;
    }
    found.ok_or_else(|| Error::not_found("group"))
}
