use crate::access::history;
use countersign_domain::{
    access::{
        GrantTerms,
        history::{HistoryQuery, PastMembership},
    },
    groups::{Grant, Member},
};
use sqlx::types::Json;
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

/// The members, each with their grants. With `at`, those of that time.
pub async fn members(
    core: &Core,
    actor: &Actor,
    key: &str,
    at: Option<Timestamp>,
    paging: &Paging,
) -> Result<Page<Member>> {
    let with_grants = |user: User, grants: Vec<Grant>| Member { user, expires_at: Grant::last_expiry(&grants), grants };
    if at.is_some() {
        let past = history::report(
            core,
            actor,
            &HistoryQuery { group: Some(key.into()), at, ..HistoryQuery::default() },
            paging,
        )
        .await?;
        let accounts =
            store::accounts(&core.pool, &Vec::from_iter(past.items.iter().map(|item| item.user_id.0))).await?;
        let member = |item: PastMembership| {
            Some(with_grants(
                accounts.iter().find(|account| account.person.id == item.user_id)?.clone().into(),
                item.grants,
            ))
        };
        return Ok(Page { items: past.items.into_iter().filter_map(member).collect(), next_cursor: past.next_cursor });
    }
    let found = authorized(core, actor, key, &[Permission::UserRead, Permission::GroupManage]).await?;
    let page = users::page(core, member_scope(actor, &found.group), Some(Principal::Group(found.group.id)), "", paging)
        .await?;
    let mut grants =
        grants_of(core, actor, found.group.id, &Vec::from_iter(page.items.iter().map(|user| user.person.id.0))).await?;
    Ok(page.map(|user| {
        let theirs = grants.remove(&user.person.id).unwrap_or_default();
        with_grants(user, theirs)
    }))
}

/// These people's present grants of a group whose members the caller may list.
pub(crate) async fn grants_of(
    core: &Core,
    actor: &Actor,
    group: GroupId,
    users: &[uuid::Uuid],
) -> Result<BTreeMap<UserId, Vec<Grant>>> {
    let rows = sqlx::query!(
        r#"SELECT user_id AS "user_id!", json_agg(describe_grant(given, $3, $4) ORDER BY granted_at) AS "grants!: Json<Vec<Grant>>"
           FROM all_grants given WHERE group_id = $1 AND user_id = ANY($2) AND ended_at = 'infinity' GROUP BY user_id"#,
        group.0,
        users,
        actor.readable_scope() as _,
        &crate::people::locales::languages_of(actor.locale()),
    );
    Ok(rows.fetch_all(&core.pool).await?.into_iter().map(|row| (UserId(row.user_id), row.grants.0)).collect())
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

/// Adds a person for as long as the group allows, or removes all of their grants to it. It is idempotent.
pub async fn change(
    core: &Core,
    actor: &Actor,
    key: &str,
    role: GroupRole,
    user: UserId,
    change: Change,
) -> Result<()> {
    change_on_terms(core, actor, key, (role, change), user, &GrantTerms::default()).await
}

/// Gives a person a manual grant, or gives the one that they have these terms.
pub async fn add(core: &Core, actor: &Actor, key: &str, user: UserId, terms: &GrantTerms) -> Result<()> {
    change_on_terms(core, actor, key, (GroupRole::Member, Change::Add), user, terms).await
}

async fn change_on_terms(
    core: &Core,
    actor: &Actor,
    key: &str,
    (role, change): (GroupRole, Change),
    user: UserId,
    terms: &GrantTerms,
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
        GroupRole::Member if change == Change::Add => {
            let (until, reason) = crate::access::checked_terms(terms, found.max_seconds, core.now())?;
            let attribution = Attribution::new(core.now(), actor.id());
            let mut row = GrantChange { group, user, action: GrantAction::SetManually { until } }.row(0, attribution);
            row.reason = reason;
            grants::write_rows(&mut tx, attribution, vec![row]).await?;
        }
        GroupRole::Member => {
            let removals = super::rules::removals(&mut tx, group, &[user]).await?;
            grants::write(&mut tx, Attribution::new(core.now(), actor.id()), removals).await?;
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
