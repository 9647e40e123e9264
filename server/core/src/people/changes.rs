//! The checks and the side effects of changing an account.

use countersign_domain::{
    audit::Event,
    ids::UserId,
    people::{PersonKey, Role},
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{account::Account, administrators, organization_checks, store};
use crate::{Actor, Core, Error, Result, audit, infra::scope::Scope};

/// Validates, saves and audits one person's change to another's account. The caller holds
/// [`Lock::Directory`](crate::infra::database::Lock).
pub(crate) async fn save_changes(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    before: &Account,
    after: &Account,
    changed_attributes: Vec<String>,
) -> Result<()> {
    let (id, fields) = (after.person.id, [after.differences(before), changed_attributes].concat());
    let changed = |field: &str| fields.iter().any(|changed| changed == field);
    if changed("email")
        || changed("identity")
        || changed("organizationId")
        || (changed("active") && after.person.active)
    {
        require_no_greater_rights(actor, before)?;
    }
    if changed("email") {
        let address = PersonKey::Email(after.person.email.parse().map_err(Error::internal)?);
        if !store::find(&mut *connection, &address, Scope::All).await?.is_empty() {
            return Err(store::duplicate(&after.person.email));
        }
    }
    if let Some(manager) = after.person.manager_id.filter(|_| changed("managerId")) {
        refuse_cycle(connection, id, manager).await?;
    }
    if changed("managerId") {
        organization_checks::require_manager_in_reach(connection, after).await?;
    }
    if changed("organizationId") {
        organization_checks::prepare_move(connection, core, actor, before, after).await?;
    }
    store::save(connection, core.now(), after).await?;
    if changed("organizationId") {
        administrators::require_one_left(connection, &before.roles).await?;
    }
    match (changed("active"), after.person.active) {
        (true, false) => follow_deactivation(connection, core, Some(actor.id()), &[before]).await?,
        (true, true) => follow_activation(connection, core, actor.id(), &[id.0]).await?,
        (false, _) => {}
    }
    if changed("identity") {
        end_credentials(connection, core, &[id.0]).await?;
    }
    if !fields.is_empty() {
        audit::record(connection, core.now(), Event::UserUpdated { fields }.by(actor.id()).about(id)).await?;
    }
    Ok(())
}

/// Whoever controls the address or the identity can become the person, and so gain their rights.
pub(super) fn require_no_greater_rights(actor: &Actor, account: &Account) -> Result<()> {
    let mut privileged = account.roles.iter().filter(|role| role.name != Role::REQUESTOR);
    match privileged.find_map(|role| actor.rights().ungrantable_part(role)) {
        Some(right) => Err(Error::forbidden(format!(
            "This person holds {right}, which you could not grant, \
             so you cannot change their address, identity or organization, or activate them."
        ))),
        None => Ok(()),
    }
}

/// Call it once these people are stored as deactivated. The database takes them out of their outside groups.
pub(crate) async fn follow_deactivation(
    connection: &mut PgConnection,
    core: &Core,
    by: Option<UserId>,
    people: &[&Account],
) -> Result<()> {
    let roles: Vec<Role> = people.iter().flat_map(|account| account.roles.clone()).collect();
    administrators::require_one_left(connection, &roles).await?;
    let records: Vec<_> = people.iter().map(|account| Event::UserDeactivated.by(by).about(account.person.id)).collect();
    audit::record_all(&mut *connection, core.now(), None, &records).await?;
    end_credentials(connection, core, &people.iter().map(|account| account.person.id.0).collect::<Vec<_>>()).await
}

/// Undoes any SCIM deletion, so that the provider sees the person again and can deactivate them later. A sign-in does not
/// wait for a deactivation, so it may have left a session, which must not come to life now. Someone who was offboarded
/// starts again as a requestor.
pub(super) async fn follow_activation(
    connection: &mut PgConnection,
    core: &Core,
    by: UserId,
    people: &[Uuid],
) -> Result<()> {
    let returned = sqlx::query!(
        "WITH ended AS (DELETE FROM sessions WHERE user_id = ANY($1)),
         seen AS (DELETE FROM scim_users WHERE user_id = ANY($1) AND deleted)
         INSERT INTO user_roles (user_id, role_id)
         SELECT DISTINCT user_id, roles.id FROM offboardings, roles WHERE user_id = ANY($1) AND status <> 'scheduled' AND name = $2
         ON CONFLICT DO NOTHING RETURNING user_id, role_id",
        people,
        Role::REQUESTOR,
    );
    let returned = returned.fetch_all(&mut *connection).await?.into_iter();
    let records: Vec<_> =
        returned.map(|row| Event::RoleGranted { role: row.role_id.into() }.by(by).about(UserId(row.user_id))).collect();
    audit::record_all(connection, core.now(), None, &records).await
}

pub(super) async fn refuse_cycle(connection: &mut PgConnection, user: UserId, manager: UserId) -> Result<()> {
    let cycle = sqlx::query_scalar!(
        r#"WITH RECURSIVE chain (id) AS (SELECT $2::uuid UNION SELECT manager_id FROM users JOIN chain USING (id))
           SELECT EXISTS (SELECT FROM chain WHERE id = $1) AS "cycle!""#,
        user.0,
        manager.0,
    );
    if cycle.fetch_one(connection).await? {
        return Err(Error::invalid(
            "managerId",
            "That would make this person their own manager, directly or through others.",
        ));
    }
    Ok(())
}

/// Ends the person's sessions and revokes their tokens. Activating the person again does not restore them.
async fn end_credentials(connection: &mut PgConnection, core: &Core, people: &[Uuid]) -> Result<()> {
    sqlx::query!(
        "WITH ended AS (DELETE FROM sessions WHERE user_id = ANY($1))
         UPDATE api_tokens SET revoked_at = $2 WHERE user_id = ANY($1) AND revoked_at IS NULL",
        people,
        core.now(),
    )
    .execute(connection)
    .await?;
    Ok(())
}
