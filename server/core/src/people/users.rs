//! The directory, for those who read and manage it.

use countersign_domain::{
    ids::{GroupId, UserId},
    page::{Page, Paging},
    people::{
        Email, Permission, PersonKey, Principal, Role,
        views::{NewUser, PersonCard, User, UserChanges},
    },
    runs::Event,
    text,
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    administrators, search,
    store::{self, Account, AccountRow},
};
use crate::{Actor, Core, Error, Result, audit, database::Lock, error::Problems, paging::Window};

pub(super) const LONGEST_NAME: usize = 255;

pub async fn list(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<User>> {
    actor.require(Permission::UserRead)?;
    page(core, None, query, paging).await
}

/// The first few active people who match, for a picker.
pub async fn suggest(core: &Core, actor: &Actor, query: &str) -> Result<Vec<PersonCard>> {
    let found = list(core, actor, query, &Paging { limit: Some(20), cursor: None }).await?;
    Ok(found.items.iter().filter(|user| user.person.active).map(|user| PersonCard::from(&user.person)).collect())
}

pub(crate) async fn of_group(
    core: &Core,
    set: fn(GroupId) -> Principal,
    group: GroupId,
    paging: &Paging,
) -> Result<Page<User>> {
    page(core, Some(set(group)), "", paging).await
}

pub(super) async fn page(core: &Core, among: Option<Principal>, query: &str, paging: &Paging) -> Result<Page<User>> {
    let window = Window::<(String, Uuid)>::new(paging)?;
    let (after_name, after_id) = window.after.clone().unwrap_or_default();
    let rows = sqlx::query_as!(
        AccountRow,
        r#"SELECT person AS "person!: _", organization_id, iss AS "iss!", sub AS "sub!", roles AS "roles!: _", sort_name AS "sort_name!"
           FROM people
           WHERE (sort_name, id) > ($1, $2)
             AND ($3::text IS NULL OR search @@ $3::text::tsquery)
             AND ($4::text IS NULL OR id = ANY(ARRAY(SELECT user_id FROM principal_members WHERE kind = $4 AND principal_id = $5)))
           ORDER BY sort_name, id LIMIT $6"#,
        after_name,
        after_id,
        search::query(query),
        among.map(Principal::kind),
        among.map(Principal::id),
        window.rows_to_fetch(),
    )
    .fetch_all(&core.pool)
    .await?;
    Ok(window.page(rows, |row| (row.sort_name.clone(), row.person.id.0), |row| Account::from(row).into()))
}

pub async fn get(core: &Core, actor: &Actor, id: UserId) -> Result<User> {
    if id != actor.id() {
        actor.require(Permission::UserRead)?;
    }
    Ok(store::account(&core.pool, id).await?.into())
}

pub async fn create(core: &Core, actor: &Actor, new: NewUser) -> Result<User> {
    actor.require(Permission::UserManage)?;
    let mut problems = Problems::default();
    let email = problems.check("email", new.email.parse::<Email>());
    let display_name = optional_name(&mut problems, "displayName", new.display_name);
    let first_name = optional_name(&mut problems, "firstName", new.first_name);
    let last_name = optional_name(&mut problems, "lastName", new.last_name);
    problems.finish()?;
    let email = email.ok_or_else(|| Error::internal("an address with no problems is missing"))?;

    let mut account = Account { organization: new.organization_id, ..Account::unconfirmed(&email) };
    let person = &mut account.person;
    let full_name = [first_name.as_deref(), last_name.as_deref()].into_iter().flatten().collect::<Vec<_>>().join(" ");
    person.display_name =
        display_name.or(Some(full_name).filter(|name| !name.is_empty())).unwrap_or_else(|| email.to_string());
    (person.first_name, person.last_name, person.manager_id) = (first_name, last_name, new.manager_id);

    let mut tx = core.pool.begin().await?;
    require_unused(&mut tx, email).await?;
    store::create(&mut tx, core.now(), Some(actor.id()), &account).await?;
    let created = store::account(&mut *tx, account.person.id).await?;
    tx.commit().await?;
    Ok(created.into())
}

pub async fn update(core: &Core, actor: &Actor, id: UserId, changes: UserChanges) -> Result<User> {
    actor.require(Permission::UserManage)?;
    let mut tx = core.pool.begin().await?;
    Lock::Directory.take(&mut tx).await?;
    let mut account = store::account(&mut *tx, id).await?;
    let fields = apply(&mut account, changes)?;
    let changed = |field: &str| fields.iter().any(|changed| changed == field);

    // Whoever controls the address can become the person, and so gain their rights.
    if changed("email") || changed("active") {
        let objection = account
            .roles
            .iter()
            .filter(|role| role.name != Role::REQUESTOR)
            .find_map(|role| actor.rights().objection_to_granting(role));
        if let Some(right) = objection {
            return Err(Error::forbidden(format!(
                "This person holds {right}, which you could not grant, so you cannot change their address or deactivate them."
            )));
        }
    }
    if changed("email") {
        require_unused(&mut tx, account.person.email.parse().map_err(Error::internal)?).await?;
    }
    if let Some(manager) = account.person.manager_id.filter(|_| changed("managerId")) {
        refuse_cycle(&mut tx, id, manager).await?;
    }
    store::save(&mut tx, core.now(), &account).await?;
    if changed("active") && !account.person.active {
        administrators::require_one_left(&mut tx, &account.roles).await?;
        end_credentials(&mut tx, core, id).await?;
    }
    if !fields.is_empty() {
        audit::record(&mut *tx, core.now(), Event::UserUpdated { fields }.by(actor.id()).about(id)).await?;
    }
    tx.commit().await?;
    Ok(account.into())
}

/// Returns the names of the fields that changed.
fn apply(account: &mut Account, changes: UserChanges) -> Result<Vec<String>> {
    let (mut problems, mut changed) = (Problems::default(), Changed::default());
    let person = &mut account.person;
    let email = changes.email.and_then(|email| problems.check("email", email.parse::<Email>()));
    changed.set("email", &mut person.email, email.map(|email| email.to_string()));
    let name = changes.display_name.and_then(|name| problems.check("displayName", text::name(&name, LONGEST_NAME)));
    changed.set("displayName", &mut person.display_name, name);
    changed.set(
        "firstName",
        &mut person.first_name,
        changes.first_name.map(|name| optional_name(&mut problems, "firstName", name)),
    );
    changed.set(
        "lastName",
        &mut person.last_name,
        changes.last_name.map(|name| optional_name(&mut problems, "lastName", name)),
    );
    changed.set("managerId", &mut person.manager_id, changes.manager_id);
    changed.set("active", &mut person.active, changes.active);
    changed.set("organizationId", &mut account.organization, changes.organization_id);
    problems.finish().map(|()| changed.0)
}

/// The names of the fields that an update really changed, for the audit log.
#[derive(Default)]
pub(super) struct Changed(pub Vec<String>);

impl Changed {
    pub fn set<T: PartialEq>(&mut self, name: &str, field: &mut T, new: Option<T>) {
        if let Some(new) = new.filter(|new| new != field) {
            *field = new;
            self.0.push(name.to_owned());
        }
    }
}

/// Blank means none.
pub(super) fn optional_name(problems: &mut Problems, path: &str, name: Option<String>) -> Option<String> {
    name.filter(|name| !name.trim().is_empty()).and_then(|name| problems.check(path, text::name(&name, LONGEST_NAME)))
}

/// A second person with the same address would make every reference to it ambiguous.
async fn require_unused(connection: &mut PgConnection, email: Email) -> Result<()> {
    match store::find(connection, &PersonKey::Email(email)).await?.first() {
        Some(existing) => Err(store::duplicate(&existing.email)),
        None => Ok(()),
    }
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

/// For good: activating the person again does not bring them back.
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
