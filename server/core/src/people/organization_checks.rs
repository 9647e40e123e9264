//! Checks that a person has no manager, report, group or role in an organization other than their own.

use countersign_domain::{audit::Event, people::PersonKey, problem::ErrorCode, text};
use sqlx::PgConnection;

use super::{account::Account, store};
use crate::{Actor, Core, Error, Result, audit, infra::scope::Scope, organizations};

pub(super) async fn require_manager_in_reach(connection: &mut PgConnection, account: &Account) -> Result<()> {
    let Some(manager) = account.person.manager_id else { return Ok(()) };
    match store::find(connection, &PersonKey::Id(manager), Scope::readable_by(account.organization)).await?.is_empty() {
        true => Err(Error::invalid("managerId", "There is no such user.")),
        false => Ok(()),
    }
}

/// Refuses a move while the person has such links to the old organization, so that none is dropped unnoticed.
pub(super) async fn prepare_move(
    connection: &mut PgConnection,
    core: &Core,
    actor: &Actor,
    before: &Account,
    after: &Account,
) -> Result<()> {
    let (from, to) =
        (before.organization, organizations::destination(&mut *connection, actor, after.organization).await?);
    let ties = sqlx::query_scalar!(
        r#"SELECT tie AS "tie!" FROM (
               SELECT 'the group ' || name, organization_id FROM groups
               WHERE id IN (SELECT principal_id FROM principal_members WHERE user_id = $1)
               UNION SELECT 'their manager ' || display_name, organization_id FROM users WHERE id = $3
               UNION SELECT 'their report ' || display_name, organization_id FROM users WHERE manager_id = $1
           ) _ (tie, organization_id) WHERE organization_id <> $2
           UNION SELECT 'the role ' || name FROM roles JOIN user_roles ON role_id = id
           WHERE user_id = $1 AND NOT global_or(organization_id, $2)
           ORDER BY 1 LIMIT 10"#,
        after.person.id.0,
        to.map(|id| id.0),
        after.person.manager_id.map(|id| id.0),
    );
    let ties = ties.fetch_all(&mut *connection).await?;
    if !ties.is_empty() {
        return Err(Error::conflict(
            ErrorCode::InUse,
            format!("They are still tied to another organization, by {}.", text::list(&ties, "and")),
        ));
    }
    audit::record(connection, core.now(), Event::UserMoved { from, to }.by(actor.id()).about(after.person.id)).await
}
