//! Reading and writing rows of `users`. Callers have authorized.

use countersign_domain::{
    Timestamp,
    audit::Event,
    ids::UserId,
    people::{Permission, Person, PersonKey, Role, department_key},
    problem::ErrorCode,
};
use serde_json::{Value, json};
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use super::{
    account::{Account, NO_ISSUER},
    search,
};
use crate::{
    Error, Result, audit,
    infra::{scope::Scope, search::fold},
};

pub(crate) async fn find(database: impl PgExecutor<'_>, key: &PersonKey, scope: Scope) -> Result<Vec<Person>> {
    let found = match key {
        PersonKey::Id(id) => {
            sqlx::query_scalar!(
                r#"SELECT person AS "person!: Json<Person>" FROM people
                   WHERE id = $1 AND in_scope(organization_id, $2)"#,
                id.0,
                scope as _,
            )
            .fetch_all(database)
            .await?
        }
        PersonKey::Email(email) => {
            sqlx::query_scalar!(
                r#"SELECT person AS "person!: Json<Person>" FROM people
                   WHERE email = $1 AND in_scope(organization_id, $2)"#,
                email.as_str(),
                scope as _,
            )
            .fetch_all(database)
            .await?
        }
    };
    Ok(found.into_iter().map(|person| person.0).collect())
}

pub(crate) async fn holds(
    database: impl PgExecutor<'_>,
    user: UserId,
    permission: Permission,
    scope: Scope,
) -> Result<bool> {
    let holds = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM user_permissions JOIN users ON id = user_id
               WHERE id = $1 AND active AND $2 = ANY(permissions) AND in_scope(organization_id, $3)) AS "holds!""#,
        user.0,
        permission.as_str(),
        scope as _,
    );
    Ok(holds.fetch_one(database).await?)
}

pub(crate) async fn accounts(database: impl PgExecutor<'_>, ids: &[Uuid]) -> Result<Vec<Account>> {
    let found = sqlx::query_scalar!(
        r#"SELECT account AS "account!: Json<Account>" FROM accounts WHERE id = ANY($1) ORDER BY id"#,
        ids
    );
    Ok(found.fetch_all(database).await?.into_iter().map(|account| account.0).collect())
}

pub(crate) async fn account(database: impl PgExecutor<'_>, id: UserId) -> Result<Account> {
    accounts(database, &[id.0]).await?.pop().ok_or_else(|| Error::not_found("user"))
}

/// Loads an account within a scope. Use this for any id that a caller supplied.
pub(crate) async fn account_in(database: impl PgExecutor<'_>, id: UserId, scope: Scope) -> Result<Account> {
    within(account(database, id).await?, scope)
}

pub(crate) async fn lock_in(connection: &mut PgConnection, id: UserId, scope: Scope) -> Result<Account> {
    within(lock(connection, id).await?, scope)
}

fn within(account: Account, scope: Scope) -> Result<Account> {
    if scope.admits(account.organization) { Ok(account) } else { Err(Error::not_found("user")) }
}

/// Loads and locks accounts. Saving writes the whole row, so whoever will save must load this way.
pub(crate) async fn lock_all(connection: &mut PgConnection, ids: &[Uuid]) -> Result<Vec<Account>> {
    sqlx::query!("SELECT id FROM users WHERE id = ANY($1) ORDER BY id FOR NO KEY UPDATE", ids)
        .fetch_all(&mut *connection)
        .await?;
    accounts(connection, ids).await
}

pub(crate) async fn lock(connection: &mut PgConnection, id: UserId) -> Result<Account> {
    lock_all(connection, &[id.0]).await?.pop().ok_or_else(|| Error::not_found("user"))
}

/// Like [`lock`], but returns `None` at once if someone else holds the lock.
pub(crate) async fn try_lock(connection: &mut PgConnection, id: UserId) -> Result<Option<Account>> {
    let locked = sqlx::query!("SELECT id FROM users WHERE id = $1 FOR NO KEY UPDATE SKIP LOCKED", id.0);
    match locked.fetch_optional(&mut *connection).await? {
        Some(_) => account(connection, id).await.map(Some),
        None => Ok(None),
    }
}

pub(crate) async fn create(
    connection: &mut PgConnection,
    now: Timestamp,
    by: Option<UserId>,
    account: &Account,
) -> Result<()> {
    create_all(connection, now, by, std::slice::from_ref(account)).await
}

/// Creates accounts, each with the role `requestor`.
pub(crate) async fn create_all(
    connection: &mut PgConnection,
    now: Timestamp,
    by: Option<UserId>,
    accounts: &[Account],
) -> Result<()> {
    let Some(first) = accounts.first() else { return Ok(()) };
    let inserted = sqlx::query!(
        "WITH searchable AS (INSERT INTO user_search SELECT * FROM search_rows($1))
         INSERT INTO users SELECT * FROM jsonb_populate_recordset(NULL::users, $1)",
        accounts.iter().map(|account| row(account, now)).collect::<Value>(),
    );
    inserted.execute(&mut *connection).await.map_err(|error| refusal(error, first))?;
    let ids: Vec<Uuid> = accounts.iter().map(|account| account.person.id.0).collect();
    sqlx::query!(
        "INSERT INTO user_roles (user_id, role_id) SELECT unnest($1::uuid[]), id FROM roles WHERE name = $2",
        &ids,
        Role::REQUESTOR
    )
    .execute(&mut *connection)
    .await?;
    let records: Vec<_> = accounts.iter().map(|account| Event::UserCreated.by(by).about(account.person.id)).collect();
    audit::record_all(connection, now, None, &records).await
}

pub(crate) async fn save(connection: &mut PgConnection, now: Timestamp, account: &Account) -> Result<()> {
    save_all(connection, now, std::slice::from_ref(account)).await
}

/// This is no upsert, because one that names a unique column locks out every row that refers to the person, such as a
/// new session or grant, even if that column stays the same.
pub(crate) async fn save_all(connection: &mut PgConnection, now: Timestamp, accounts: &[Account]) -> Result<()> {
    let Some(first) = accounts.first() else { return Ok(()) };
    let saved = sqlx::query!(
        "WITH searchable AS (
             INSERT INTO user_search SELECT * FROM search_rows($1)
             ON CONFLICT (id) DO UPDATE SET organization_id = excluded.organization_id,
                 manager_id = excluded.manager_id, active = excluded.active,
                 department = excluded.department, sort_name = excluded.sort_name, search = excluded.search
         )
         UPDATE users SET
             organization_id = saved.organization_id, iss = saved.iss, sub = saved.sub, email = saved.email,
             display_name = saved.display_name, first_name = saved.first_name, last_name = saved.last_name,
             manager_id = saved.manager_id, active = saved.active, title = saved.title,
             department = saved.department, location = saved.location, cost_center = saved.cost_center,
             start_date = saved.start_date, end_date = saved.end_date,
             custom_attributes = saved.custom_attributes, pii = saved.pii, pii_names = saved.pii_names,
             attribute_sources = saved.attribute_sources, upstream_issuer = saved.upstream_issuer,
             upstream_id = saved.upstream_id, sort_name = saved.sort_name
         FROM jsonb_populate_recordset(NULL::users, $1) saved WHERE users.id = saved.id",
        accounts.iter().map(|account| row(account, now)).collect::<Value>(),
    );
    saved.execute(connection).await.map(drop).map_err(|error| refusal(error, first))
}

/// Words a broken constraint for the caller. `first` is the first of the accounts that were being stored.
fn refusal(error: sqlx::Error, first: &Account) -> Error {
    match Error::from(error) {
        error if error.violates("users_address") || (error.violates("users_identity") && first.issuer == NO_ISSUER) => {
            duplicate(&first.person.email)
        }
        error if error.violates("users_identity") => {
            Error::conflict(ErrorCode::DuplicateIdentity, "Another person has that issuer and subject.")
        }
        error if error.violates("users_manager_id_fkey") => Error::invalid("managerId", "There is no such user."),
        error if error.violates("users_organization_id_fkey") => unknown_organization(),
        error => error,
    }
}

fn row(account: &Account, now: Timestamp) -> Value {
    let (person, profile) = (&account.person, &account.person.profile);
    json!({
        "id": person.id, "organization_id": account.organization, "iss": account.issuer,
        "sub": if account.issuer == NO_ISSUER { &person.email } else { &account.subject },
        "email": person.email, "display_name": person.display_name, "first_name": person.first_name, "last_name": person.last_name,
        "manager_id": person.manager_id, "active": person.active, "title": profile.title, "department": profile.department,
        "location": profile.location, "cost_center": profile.cost_center, "start_date": profile.start_date,
        "end_date": profile.end_date, "department_key": profile.department.as_deref().map(department_key),
        "custom_attributes": account.custom, "pii": account.pii.as_ref().map(|hex| format!("\\x{hex}")), "pii_names": account.pii_names,
        "attribute_sources": account.sources, "upstream_issuer": account.upstream_issuer, "upstream_id": account.upstream_id,
        "sort_name": fold(&person.display_name),
        "search": search::stored(&person.display_name, &person.email, profile.title.as_deref(), profile.department.as_deref()),
        "created_at": now,
    })
}

pub(crate) fn duplicate(email: &str) -> Error {
    Error::conflict(ErrorCode::DuplicateEmail, format!("A user with the email address '{email}' already exists."))
}

pub(crate) fn unknown_organization() -> Error {
    Error::invalid("organizationId", "There is no such organization.")
}

/// Those of these people who are deactivated.
pub(crate) async fn deactivated_among(database: impl PgExecutor<'_>, ids: &[Uuid]) -> Result<Vec<Uuid>> {
    Ok(sqlx::query_scalar!("SELECT id FROM users WHERE id = ANY($1) AND NOT active", ids).fetch_all(database).await?)
}
