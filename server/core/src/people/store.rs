//! Reading and writing rows of `users`. Callers have authorized.

use countersign_domain::{
    Timestamp,
    ids::{OrganizationId, UserId},
    people::{Email, Person, PersonKey, Profile, Role, views::User},
    runs::Event,
};
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use super::search;
use crate::{Error, Result, audit};

/// The issuer of a person who has not signed in yet.
pub(crate) const UNCONFIRMED: &str = "-";

pub(crate) struct Account {
    pub person: Person,
    pub organization: Option<OrganizationId>,
    pub issuer: String,
    pub subject: String,
    pub roles: Vec<Role>,
}

pub(crate) struct AccountRow {
    pub person: Json<Person>,
    pub organization_id: Option<Uuid>,
    pub iss: String,
    pub sub: String,
    pub roles: Json<Vec<Role>>,
    pub sort_name: String,
}

impl From<AccountRow> for Account {
    fn from(row: AccountRow) -> Self {
        Self {
            person: row.person.0,
            organization: row.organization_id.map(OrganizationId),
            issuer: row.iss,
            subject: row.sub,
            roles: row.roles.0,
        }
    }
}

impl From<Account> for User {
    fn from(account: Account) -> Self {
        Self {
            person: account.person,
            organization_id: account.organization,
            confirmed: account.issuer != UNCONFIRMED,
            roles: account.roles.into_iter().map(|role| role.name).collect(),
        }
    }
}

impl Account {
    /// Not stored yet. Its name is its address until it is given a better one.
    pub fn unconfirmed(email: &Email) -> Self {
        let person = Person {
            id: UserId(Uuid::now_v7()),
            email: email.to_string(),
            display_name: email.to_string(),
            first_name: None,
            last_name: None,
            manager_id: None,
            active: true,
            profile: Profile::default(),
        };
        Self { person, organization: None, issuer: UNCONFIRMED.into(), subject: email.to_string(), roles: Vec::new() }
    }
}

pub(crate) async fn find(database: impl PgExecutor<'_>, key: &PersonKey) -> Result<Vec<Person>> {
    let found = match key {
        PersonKey::Id(id) => {
            sqlx::query_scalar!(r#"SELECT person AS "person!: Json<Person>" FROM people WHERE id = $1"#, id.0)
                .fetch_all(database)
                .await?
        }
        PersonKey::Email(email) => {
            sqlx::query_scalar!(
                r#"SELECT person AS "person!: Json<Person>" FROM people WHERE email = $1"#,
                email.as_str()
            )
            .fetch_all(database)
            .await?
        }
    };
    Ok(found.into_iter().map(|person| person.0).collect())
}

pub(crate) async fn account(database: impl PgExecutor<'_>, id: UserId) -> Result<Account> {
    let row = sqlx::query_as!(
        AccountRow,
        r#"SELECT person AS "person!: _", organization_id, iss AS "iss!", sub AS "sub!", roles AS "roles!: _", sort_name AS "sort_name!"
           FROM people WHERE id = $1"#,
        id.0,
    );
    row.fetch_optional(database).await?.map(Account::from).ok_or_else(|| Error::not_found("user"))
}

/// Everyone starts as a requestor.
pub(crate) async fn create(
    connection: &mut PgConnection,
    now: Timestamp,
    by: Option<UserId>,
    account: &Account,
) -> Result<()> {
    save(connection, now, account).await?;
    sqlx::query!(
        "INSERT INTO user_roles (user_id, role_id) SELECT $1, id FROM roles WHERE name = $2",
        account.person.id.0,
        Role::REQUESTOR
    )
    .execute(&mut *connection)
    .await?;
    audit::record(connection, now, Event::UserCreated.by(by).about(account.person.id)).await
}

pub(crate) async fn save(connection: &mut PgConnection, now: Timestamp, account: &Account) -> Result<()> {
    let Account { person, .. } = account;
    let Profile { title, department, location, cost_center, start_date } = person.profile.clone();
    let subject = if account.issuer == UNCONFIRMED { &person.email } else { &account.subject };
    let saved = sqlx::query!(
        "INSERT INTO users (id, organization_id, iss, sub, email, display_name, first_name, last_name, manager_id, active,
                            title, department, location, cost_center, start_date, sort_name, search, created_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, array_to_tsvector($17::text[]), $18)
         ON CONFLICT (id) DO UPDATE SET
             (organization_id, iss, sub, email, display_name, first_name, last_name, manager_id, active,
              title, department, location, cost_center, start_date, sort_name, search)
           = ($2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, excluded.search)",
        person.id.0,
        account.organization.map(|id| id.0),
        account.issuer,
        subject,
        person.email,
        person.display_name,
        person.first_name,
        person.last_name,
        person.manager_id.map(|id| id.0),
        person.active,
        title,
        department,
        location,
        cost_center,
        start_date,
        search::fold(&person.display_name),
        &search::words(&format!("{} {}", person.display_name, person.email)),
        now,
    );
    saved.execute(connection).await.map(drop).map_err(|error| match Error::from(error) {
        error if error.violates("users_address") || error.violates("users_identity") => duplicate(&person.email),
        error if error.violates("users_manager_id_fkey") => Error::invalid("managerId", "There is no such user."),
        error if error.violates("users_organization_id_fkey") => unknown_organization(),
        error => error,
    })
}

pub(crate) fn duplicate(email: &str) -> Error {
    Error::conflict("DUPLICATE_EMAIL", format!("A user with the email address '{email}' already exists."))
}

pub(crate) fn unknown_organization() -> Error {
    Error::invalid("organizationId", "There is no such organization.")
}
