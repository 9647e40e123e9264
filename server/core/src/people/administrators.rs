//! Ensures that there is always an administrator: the first come from a setting, and the last cannot be removed.

use countersign_domain::{
    Timestamp,
    email::Email,
    ids::UserId,
    people::{PersonKey, Role},
    problem::ErrorCode,
};
use sqlx::PgConnection;

use super::{account::Account, roles, store};
pub use crate::compat::people_administrators::*;
use crate::{
    Error, Result,
    infra::{
        database::{Database, Lock},
        scope::Scope,
    },
};

/// Creates those of `emails` that nobody has yet, as administrators. Someone who already has the
/// address becomes one only by signing in with it verified: having typed it proves nothing.
pub async fn ensure_admins(database: &Database, now: Timestamp, emails: &[Email]) -> Result<()> {
    let mut tx = database.pool.begin().await?;
    Lock::Directory.take(&mut tx).await?;
    for email in emails {
        if store::find(&mut *tx, &PersonKey::Email(email.clone()), Scope::All).await?.is_empty() {
            let account = Account::unconfirmed(email);
            store::create(&mut tx, now, None, &account).await?;
            grant_admin(&mut tx, now, account.person.id).await?;
        }
    }
    Ok(tx.commit().await?)
}

pub(super) async fn grant_admin(connection: &mut PgConnection, now: Timestamp, user: UserId) -> Result<()> {
    let admin = roles::find(&mut *connection, Role::ADMIN, Scope::All)
        .await?
        .ok_or_else(|| Error::internal("the role admin is missing"))?;
    roles::grant(connection, now, None, user, admin.id).await
}

/// Fails if no active global administrator is left. Call it under [`Lock::Directory`], after someone has lost
/// `lost_roles`.
pub(super) async fn require_one_left(connection: &mut PgConnection, lost_roles: &[Role]) -> Result<()> {
    let Some(admin) = lost_roles.iter().find(|role| role.name == Role::ADMIN) else { return Ok(()) };
    let one_left = sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM user_roles JOIN users ON id = user_id WHERE role_id = $1 AND active AND organization_id IS NULL
           ) AS "one_left!""#,
        admin.id.0,
    );
    if one_left.fetch_one(connection).await? {
        Ok(())
    } else {
        Err(Error::conflict(ErrorCode::LastAdministrator, "This is the last administrator. Appoint another one first."))
    }
}

/// Whether an administrator would be left without these.
pub(super) async fn would_be_left(connection: &mut PgConnection, without: &[uuid::Uuid]) -> Result<bool> {
    let one_left = sqlx::query_scalar!(
        r#"SELECT cardinality($2::uuid[]) = 0 OR EXISTS (
               SELECT FROM user_roles JOIN users ON users.id = user_id JOIN roles ON roles.id = role_id
               WHERE name = $1 AND active AND users.organization_id IS NULL AND user_id <> ALL($2)
           ) AS "one_left!""#,
        Role::ADMIN,
        without,
    );
    Ok(one_left.fetch_one(connection).await?)
}
