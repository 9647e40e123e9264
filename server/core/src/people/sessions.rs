//! Browser sessions, which have an idle timeout and an absolute lifetime.

use chrono::TimeDelta;
use countersign_domain::{
    audit::Event,
    ids::{OrganizationId, UserId},
    people::{Person, Rights, Role},
    workflows::Assurance,
};
use sqlx::{PgConnection, types::Json};

use super::locales::LocaleSources;
pub use crate::compat::people_sessions::*;
use crate::{Actor, Core, Error, Result, audit, infra::crypto};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequestOrigin {
    /// The user made this request, so the idle timeout starts again.
    Person,
    /// A page is refreshing itself, which must not keep an abandoned session alive.
    Background,
}

pub async fn authenticate(core: &Core, secret: &str, activity: RequestOrigin) -> Result<Actor> {
    let (now, hash) = (core.now(), crypto::hash(secret));
    let row = sqlx::query!(
        r#"SELECT person AS "person!: Json<Person>", roles AS "roles!: Json<Vec<Role>>", organization_id, last_seen_at,
               authenticated_at, acr,
               (SELECT to_json(user_locales) FROM user_locales WHERE user_id = people.id) AS "locales: Json<LocaleSources>"
           FROM sessions JOIN people ON people.id = user_id
           WHERE secret_hash = $1 AND active AND last_seen_at > $2 AND sessions.created_at > $3"#,
        hash,
        now - core.settings.session_idle,
        now - core.settings.session_max,
    );
    let row = row.fetch_optional(&core.pool).await?.ok_or_else(Error::not_signed_in)?;
    // Update the time only now and then, or every read would become a write.
    let precision = (core.settings.session_idle / 10).min(TimeDelta::minutes(1));
    if activity == RequestOrigin::Person && now - row.last_seen_at > precision {
        sqlx::query!(
            "UPDATE sessions SET last_seen_at = $2
             WHERE secret_hash = (SELECT secret_hash FROM sessions WHERE secret_hash = $1 FOR UPDATE SKIP LOCKED)",
            hash,
            now
        )
        .execute(&core.pool)
        .await?;
    }
    let mut actor = Actor::new(row.person.0, row.organization_id.map(OrganizationId), Rights::of(&row.roles));
    actor.assurance = Assurance { at: row.authenticated_at, acr: row.acr };
    let locales = row.locales.map(|locales| locales.0).unwrap_or_default();
    (actor.locale, actor.locales) = (locales.locale(core), Some(locales));
    Ok(actor)
}

pub(super) async fn begin(
    connection: &mut PgConnection,
    core: &Core,
    user: UserId,
    assurance: &Assurance,
) -> Result<String> {
    let secret = crypto::random_secret();
    sqlx::query!(
        "INSERT INTO sessions (secret_hash, user_id, created_at, last_seen_at, authenticated_at, acr)
         VALUES ($1, $2, $3, $3, $4, $5)",
        crypto::hash(&secret),
        user.0,
        core.now(),
        assurance.at,
        assurance.acr,
    )
    .execute(&mut *connection)
    .await?;
    audit::record(connection, core.now(), Event::SignedIn.by(user)).await?;
    Ok(secret)
}

/// The provider that the session's owner signs in with.
pub async fn issuer(core: &Core, secret: &str) -> Result<Option<String>> {
    let issuer = sqlx::query_scalar!(
        "SELECT iss FROM sessions JOIN users ON id = user_id WHERE secret_hash = $1",
        crypto::hash(secret)
    );
    Ok(issuer.fetch_optional(&core.pool).await?)
}

pub async fn end(core: &Core, secret: &str) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let owner =
        sqlx::query_scalar!("DELETE FROM sessions WHERE secret_hash = $1 RETURNING user_id", crypto::hash(secret));
    if let Some(user) = owner.fetch_optional(&mut *tx).await? {
        audit::record(&mut *tx, core.now(), Event::SignedOut.by(UserId(user))).await?;
    }
    Ok(tx.commit().await?)
}

pub(crate) async fn forget_expired(core: &Core) -> Result<()> {
    let now = core.now();
    sqlx::query!(
        "WITH attempts AS (DELETE FROM sign_in_attempts WHERE expires_at <= $1),
              imports AS (DELETE FROM import_progress WHERE updated_at <= $3)
         DELETE FROM sessions WHERE last_seen_at <= $2 OR created_at <= $3",
        now,
        now - core.settings.session_idle,
        now - core.settings.session_max,
    )
    .execute(&core.write_pool)
    .await?;
    Ok(())
}
