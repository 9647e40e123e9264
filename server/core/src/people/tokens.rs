//! API tokens. A token never does more than its owner may do at the time.

use countersign_domain::{
    Timestamp,
    ids::OrganizationId,
    people::{Email, Permission, Person, PersonKey, Rights, Role},
    runs::{Event, Record},
};
use sqlx::types::Json;
use uuid::Uuid;

use super::store;
use crate::{Actor, Core, Error, Result, audit, crypto, database::Database};

/// Lets people and secret scanners recognize a token.
const PREFIX: &str = "cs_";

pub async fn authenticate(core: &Core, token: &str) -> Result<Actor> {
    let row = sqlx::query!(
        r#"SELECT person AS "person!: Json<Person>", roles AS "roles!: Json<Vec<Role>>", organization_id, permissions
           FROM api_tokens JOIN people ON people.id = user_id
           WHERE secret_hash = $1 AND revoked_at IS NULL AND active"#,
        crypto::hash(token),
    );
    let row = row.fetch_optional(&core.pool).await?.ok_or_else(Error::not_signed_in)?;
    let rights = match row.permissions {
        Some(scope) => Rights::of(&row.roles).narrowed_to(scope.iter().filter_map(|name| name.parse().ok()).collect()),
        None => Rights::of(&row.roles),
    };
    Ok(Actor::new(row.person.0, row.organization_id.map(OrganizationId), rights))
}

/// For the command line. It takes the database rather than an actor, because whoever can open the
/// database is its operator.
pub async fn create_as_operator(
    database: &Database,
    now: Timestamp,
    email: &Email,
    permissions: Option<Vec<Permission>>,
) -> Result<String> {
    let mut tx = database.pool.begin().await?;
    let owner = match store::find(&mut *tx, &PersonKey::Email(email.clone())).await?.as_slice() {
        [person] if person.active => person.id,
        [_] => return Err(Error::invalid("", format!("{email} is deactivated."))),
        [] => {
            return Err(Error::invalid(
                "",
                format!(
                    "There is no person with the address {email}. Create them first, or list them in COUNTERSIGN_ADMIN_EMAILS."
                ),
            ));
        }
        _ => return Err(Error::invalid("", format!("More than one person has the address {email}."))),
    };
    let (id, token) = (Uuid::now_v7(), format!("{PREFIX}{}", crypto::random_secret()));
    let scope: Option<Vec<String>> =
        permissions.as_ref().map(|permissions| permissions.iter().map(ToString::to_string).collect());
    sqlx::query!(
        "INSERT INTO api_tokens (id, secret_hash, user_id, permissions, created_at) VALUES ($1, $2, $3, $4, $5)",
        id,
        crypto::hash(&token),
        owner.0,
        scope.as_deref(),
        now,
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut *tx, now, Record::from(Event::TokenCreated { token: id, permissions }).about(owner)).await?;
    tx.commit().await?;
    Ok(token)
}
