//! The checks and the side effects of changing an account.

use countersign_domain::{
    audit::Event,
    ids::UserId,
    people::{PersonKey, Role},
};
use sqlx::PgConnection;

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
    // Whoever controls the address or the identity can become the person, and so gain their rights.
    if changed("email")
        || changed("identity")
        || changed("organizationId")
        || (changed("active") && after.person.active)
    {
        let mut privileged = before.roles.iter().filter(|role| role.name != Role::REQUESTOR);
        if let Some(right) = privileged.find_map(|role| actor.rights().ungrantable_part(role)) {
            return Err(Error::forbidden(format!(
                "This person holds {right}, which you could not grant, \
                 so you cannot change their address, identity or organization, or activate them."
            )));
        }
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
    let deactivated = changed("active") && !after.person.active;
    if deactivated {
        administrators::require_one_left(connection, &before.roles).await?;
        audit::record(&mut *connection, core.now(), Event::UserDeactivated.by(actor.id()).about(id)).await?;
    }
    // Undo any SCIM deletion, so that the provider sees the person again and can deactivate them later. A sign-in does
    // not wait for a deactivation, so it may have left a session, which must not come to life now.
    if changed("active") && after.person.active {
        sqlx::query!(
            "WITH ended AS (DELETE FROM sessions WHERE user_id = $1) DELETE FROM scim_users WHERE user_id = $1 AND deleted",
            id.0
        ).execute(&mut *connection).await?;
    }
    if deactivated || changed("identity") {
        end_credentials(connection, core, id).await?;
    }
    if !fields.is_empty() {
        audit::record(connection, core.now(), Event::UserUpdated { fields }.by(actor.id()).about(id)).await?;
    }
    Ok(())
}

async fn refuse_cycle(connection: &mut PgConnection, user: UserId, manager: UserId) -> Result<()> {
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
async fn end_credentials(connection: &mut PgConnection, core: &Core, user: UserId) -> Result<()> {
    sqlx::query!(
        "WITH ended AS (DELETE FROM sessions WHERE user_id = $1)
         UPDATE api_tokens SET revoked_at = $2 WHERE user_id = $1 AND revoked_at IS NULL",
        user.0,
        core.now(),
    )
    .execute(connection)
    .await?;
    Ok(())
}
