//! A person's group memberships, with the reason for each and when it ends.

use countersign_domain::{
    entitlements::ProvisionStatus,
    groups::{Access, Grant, Group},
    i18n::t,
    ids::{GroupId, OrganizationId, RunId, UserId, WorkflowId},
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
};
use sqlx::types::Json;

use super::grants::{self, Attribution, GrantAction, GrantChange};
use crate::{
    Actor, Core, Error, Result,
    infra::paging::PageRequest,
    people::{locales::languages_of, store},
};

/// Lists a person's memberships, sorted by group key.
pub async fn of_person(core: &Core, actor: &Actor, user: UserId, paging: &Paging) -> Result<Page<Access>> {
    require_readable(core, actor, user).await?;
    let window = PageRequest::<String>::new(paging)?;
    let rows = sqlx::query!(
        r#"SELECT id, organization_id, key, name, description, grants AS "grants!: Json<Vec<Grant>>", renew_with,
               pending_renewal(renew_with, $1, key) AS pending,
               (SELECT status FROM provisions WHERE (group_id, user_id) = (groups.id, $1)) AS provisioning
           FROM group_members JOIN groups ON id = group_id, LATERAL (
               SELECT json_agg(describe_grant(given, $4, $6) ORDER BY granted_at) AS grants,
                   CASE WHEN every(expires_at IS NOT NULL)
                       THEN renewing_workflow(array_agg(run_id ORDER BY expires_at DESC) FILTER (WHERE origin = 'request'), $5)
                   END AS renew_with
               FROM all_grants given WHERE (group_id, user_id) = (groups.id, $1) AND ended_at = 'infinity'
           ) held
           WHERE user_id = $1 AND key > $2 ORDER BY key LIMIT $3"#,
        user.0,
        window.after.clone().unwrap_or_default(),
        window.rows_to_fetch(),
        actor.readable_scope() as _,
        actor.id().0,
        &languages_of(actor.locale()),
    );
    Ok(window.page(
        rows.fetch_all(&core.pool).await?,
        |row| row.key.clone(),
        |row| Access {
            group: Group {
                id: GroupId(row.id),
                organization_id: row.organization_id.map(OrganizationId),
                key: row.key,
                name: row.name,
            },
            description: row.description,
            expires_at: Grant::last_expiry(&row.grants),
            grants: row.grants.0,
            provisioning: row.provisioning.as_deref().and_then(ProvisionStatus::from_word),
            renew_with: row.renew_with.map(WorkflowId),
            pending_renewal: row.pending.map(RunId),
        },
    ))
}

pub(crate) async fn require_readable(core: &Core, actor: &Actor, user: UserId) -> Result<()> {
    if user != actor.id() {
        actor.require(Permission::UserRead)?;
        store::account_in(&core.pool, user, actor.writable_scope()).await?;
    }
    Ok(())
}

/// A token that may not request anything may not give anything up either.
pub(crate) fn require_may_give_up(actor: &Actor) -> Result<()> {
    if actor.rights().token_allows(Permission::WorkflowStart) {
        Ok(())
    } else {
        Err(Error::needs(Permission::WorkflowStart))
    }
}

/// Ends the caller's own grants of the group, other than those of a directory, a rule or a package.
pub async fn give_up(core: &Core, actor: &Actor, key: &str) -> Result<()> {
    require_may_give_up(actor)?;
    let (user, mut tx) = (actor.id(), core.write_pool.begin().await?);
    let held = sqlx::query!(
        "SELECT id, name FROM groups JOIN group_members ON group_id = id WHERE key = $1 AND user_id = $2",
        key,
        user.0
    );
    let held = held.fetch_optional(&mut *tx).await?.ok_or_else(|| Error::not_found("group"))?;
    let change = GrantChange { group: GroupId(held.id), user, action: GrantAction::GiveUp };
    if grants::write(&mut tx, Attribution::new(core.now(), user), [change]).await?.is_empty() {
        return Err(Error::conflict(ErrorCode::WrongState, t!("refusal-cannot-give-up", group = held.name)));
    }
    Ok(tx.commit().await?)
}
