//! The directory, for those who read and manage it.

use countersign_domain::{
    choices::MAX_SUGGESTED,
    email::Email,
    i18n::t,
    ids::{OrganizationId, UserId},
    paging::{Page, Paging},
    people::{
        Permission, PreferenceChanges, Principal,
        views::{NewIdentity, NewUser, PersonCard, User, UserChanges},
    },
    text,
};
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use super::{
    account::{Account, NO_ISSUER},
    changes::save_changes,
    locales, organization_checks,
    search::{PeopleQuery, Readable},
    store,
};
use crate::{
    Actor, Core, Error, Result,
    infra::{database::Lock, error::Problems, paging::PageRequest, scope::Scope, search},
    organizations,
};

pub(crate) const MAX_NAME_CHARS: usize = 255;

pub async fn list(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<User>> {
    actor.require(Permission::UserRead)?;
    page(core, actor.writable_scope(), None, query, paging).await
}

/// The first few active people who match, for a picker.
pub async fn suggest(core: &Core, actor: &Actor, query: &str) -> Result<Vec<PersonCard>> {
    actor.require(Permission::UserRead)?;
    cards(core, actor.writable_scope(), PeopleQuery::new(query, Readable::Profile), MAX_SUGGESTED as i32).await
}

/// For someone who may not read the directory. It takes the start of a name, and gives a few people with no details, so
/// that it finds a colleague but lists nobody's department or the whole company.
pub(crate) async fn suggest_by_name(core: &Core, scope: Scope, query: &str) -> Result<Vec<PersonCard>> {
    const MAX_FOUND: i32 = 5;
    // Three Latin letters, or one of a script whose names are that short.
    const MIN_BYTES: usize = 3;
    let name = query.split('@').next().unwrap_or_default();
    if !search::words(name).iter().any(|word| word.len() >= MIN_BYTES) && query.split_whitespace().count() < 2 {
        return Ok(Vec::new());
    }
    let by_name = PeopleQuery { by_job: None, ..PeopleQuery::new(query, Readable::Card) };
    let mut found = if by_name.by_name.is_some() { cards(core, scope, by_name, MAX_FOUND).await? } else { Vec::new() };
    // An address's domain is among everybody's words.
    let words = search::words(query);
    found.retain(|card| {
        let own = [&card.display_name, &card.email].map(|text| text.split('@').next().unwrap_or_default());
        let own = search::fold(&own.join(" "));
        words.iter().any(|word| own.contains(word))
    });
    Ok(found.into_iter().map(|card| PersonCard { department: None, ..card }).collect())
}

/// Suggests colleagues to hand something to. Without `user:read`, they are found by name alone.
pub async fn suggest_colleagues(core: &Core, actor: &Actor, query: &str) -> Result<Vec<PersonCard>> {
    actor.require_any(&[Permission::WorkflowStart, Permission::ApprovalDecide, Permission::UserRead])?;
    match actor.has(Permission::UserRead) {
        true => suggest(core, actor, query).await,
        false => suggest_by_name(core, actor.organization().map_or(Scope::GlobalOr(None), Scope::Only), query).await,
    }
}

async fn cards(core: &Core, scope: Scope, query: PeopleQuery, limit: i32) -> Result<Vec<PersonCard>> {
    let found = sqlx::query_as!(
        PersonCard,
        "WITH found AS (SELECT search_people($1, $2, '', $3, $5::integer, NULL, true, true, NULL, NULL, $4) AS ids)
         SELECT id, display_name, email, department FROM users WHERE id = ANY((TABLE found)::uuid[])
         ORDER BY array_position((TABLE found), id)",
        query.by_name,
        query.by_job,
        Uuid::nil(),
        scope as _,
        limit,
    );
    Ok(found.fetch_all(&core.pool).await?)
}

pub(crate) async fn page(
    core: &Core,
    scope: Scope,
    among: Option<Principal>,
    query: &str,
    paging: &Paging,
) -> Result<Page<User>> {
    let window = PageRequest::<(String, Uuid)>::new(paging)?;
    let (after_name, after_id) = window.after.clone().unwrap_or_default();
    let query = PeopleQuery::new(query, Readable::Profile);
    let rows = sqlx::query!(
        r#"WITH found AS (SELECT search_people(
               $3, $8, $1, $2, $6,
               CASE WHEN $4::text IS NOT NULL
                   THEN ARRAY(SELECT user_id FROM principal_members WHERE kind = $4 AND principal_id = $5) END,
               false, true, NULL, NULL, $7
           ) AS ids)
           SELECT account AS "account!: Json<Account>", sort_name AS "sort_name!" FROM accounts
           WHERE id = ANY((TABLE found)::uuid[]) ORDER BY array_position((TABLE found), id)"#,
        after_name,
        after_id,
        query.by_name,
        among.map(Principal::kind),
        among.map(Principal::id),
        window.rows_to_fetch(),
        scope as _,
        query.by_job,
    )
    .fetch_all(&core.pool)
    .await?;
    Ok(window.page(rows, |row| (row.sort_name.clone(), row.account.person.id.0), |row| row.account.0.into()))
}

pub async fn get(core: &Core, actor: &Actor, id: UserId) -> Result<User> {
    if id != actor.id() {
        actor.require(Permission::UserRead)?;
    }
    Ok(store::account_in(&core.pool, id, actor.writable_scope()).await?.into())
}

/// A person's address. Unlike [`get`], this also finds people in no organization, because a manager may be one.
pub async fn address_of(core: &Core, actor: &Actor, id: UserId) -> Result<String> {
    actor.require(Permission::UserRead)?;
    Ok(store::account_in(&core.pool, id, actor.readable_scope()).await?.person.email)
}

/// Finds the person whom a form names by full address or id. This needs few rights, because any requester can do the
/// same in a person field.
pub async fn resolve(core: &Core, actor: &Actor, path: &str, text: &str) -> Result<UserId> {
    actor.require_any(&[
        Permission::UserRead,
        Permission::UserManage,
        Permission::GroupManage,
        Permission::WorkflowStart,
        Permission::ApprovalDecide,
    ])?;
    let manages = actor.require_any(&[Permission::UserManage, Permission::GroupManage]).is_ok();
    named(&core.pool, if manages { actor.readable_scope() } else { actor.requestable_scope() }, path, text).await
}

pub(crate) async fn named(database: impl PgExecutor<'_>, scope: Scope, path: &str, text: &str) -> Result<UserId> {
    let key = text.parse().map_err(|_| Error::invalid(path, t!("refusal-choose-a-person")))?;
    match store::find(database, &key, scope).await?.as_slice() {
        [person] => Ok(person.id),
        [] => Err(Error::invalid(path, t!("refusal-nobody-has-address"))),
        _ => Err(Error::invalid(path, t!("refusal-shared-address"))),
    }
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

    let organization = organizations::place(&core.pool, actor, new.organization_id).await?;
    let mut account = Account { organization, ..Account::unconfirmed(&email) };
    let person = &mut account.person;
    (person.first_name, person.last_name, person.manager_id) = (first_name, last_name, new.manager_id);
    account.name_as(display_name);

    let mut tx = Lock::Directory.begin(core).await?;
    require_linkable(&mut tx, core, &account).await?;
    organization_checks::require_manager_in_reach(&mut tx, &account).await?;
    store::create(&mut tx, core.now(), Some(actor.id()), &account).await?;
    let created = store::account(&mut *tx, account.person.id).await?;
    tx.commit().await?;
    Ok(created.into())
}

pub async fn update(core: &Core, actor: &Actor, id: UserId, changes: UserChanges) -> Result<User> {
    actor.require(Permission::UserManage)?;
    let mut tx = Lock::Directory.begin(core).await?;
    let before = store::lock_in(&mut tx, id, actor.writable_scope()).await?;
    let chosen = PreferenceChanges { locale: changes.locale.clone(), time_zone: changes.time_zone.clone() };
    let mut account = changed(before.clone(), changes)?;
    save_changes(&mut tx, core, actor, &before, &account, Vec::new()).await?;
    account.locales = locales::choose(&mut tx, core, actor, id, chosen).await?;
    tx.commit().await?;
    Ok(account.into())
}

/// Links a person to another identity. With the issuer `-`, their next sign-in links them by address.
pub async fn relink(core: &Core, actor: &Actor, id: UserId, identity: NewIdentity) -> Result<User> {
    actor.require(Permission::UserManage)?;
    let mut tx = Lock::Directory.begin(core).await?;
    let before = store::lock_in(&mut tx, id, actor.writable_scope()).await?;
    let issuer = identity.iss.trim().to_owned();
    let subject = match core.settings.issuers.iter().any(|(known, _)| *known == issuer) {
        _ if issuer == NO_ISSUER => before.person.email.clone(),
        // The identity might be that of somebody in another organization, who has yet to sign in.
        true if actor.organization().is_some() => {
            return Err(Error::forbidden(
                "An organization can only let the next sign-in link them. Give the issuer \"-\".",
            ));
        }
        true => text::name(&identity.sub, 500).map_err(|message| Error::invalid("sub", message))?,
        false => return Err(Error::invalid("iss", "This is not the issuer of any sign-in provider that is set up.")),
    };
    let account = Account { issuer, subject, ..before.clone() };
    save_changes(&mut tx, core, actor, &before, &account, Vec::new()).await?;
    tx.commit().await?;
    Ok(account.into())
}

fn changed(mut account: Account, changes: UserChanges) -> Result<Account> {
    fn set<T>(field: &mut T, new: Option<T>) {
        new.into_iter().for_each(|new| *field = new);
    }
    let (mut problems, person) = (Problems::default(), &mut account.person);
    set(
        &mut person.email,
        changes.email.and_then(|email| problems.check("email", email.parse::<Email>())).map(|email| email.to_string()),
    );
    set(
        &mut person.display_name,
        changes.display_name.and_then(|name| problems.check("displayName", text::name(&name, MAX_NAME_CHARS))),
    );
    set(&mut person.first_name, changes.first_name.map(|name| optional_name(&mut problems, "firstName", name)));
    set(&mut person.last_name, changes.last_name.map(|name| optional_name(&mut problems, "lastName", name)));
    set(&mut person.manager_id, changes.manager_id);
    set(&mut person.active, changes.active);
    set(&mut account.organization, changes.organization_id);
    problems.finish().map(|()| account)
}

/// Validates an optional name. A blank one becomes `None`.
pub(crate) fn optional_name(problems: &mut Problems, path: &str, name: Option<String>) -> Option<String> {
    name.filter(|name| !name.trim().is_empty()).and_then(|name| problems.check(path, text::name(&name, MAX_NAME_CHARS)))
}

/// Allows a second account with the same address only if there is a provider left at which it could sign in.
async fn require_linkable(connection: &mut PgConnection, core: &Core, new: &Account) -> Result<()> {
    let taken = sqlx::query!("SELECT iss, organization_id FROM users WHERE email = $1", new.person.email)
        .fetch_all(connection)
        .await?;
    let is_elsewhere = taken.iter().any(|holder| holder.organization_id.map(OrganizationId) != new.organization);
    let is_left = |issuer: &String| taken.iter().all(|holder| holder.iss != *issuer);
    let is_possible =
        taken.is_empty() || (!is_elsewhere && core.settings.issuers.iter().any(|(issuer, _)| is_left(issuer)));
    if is_possible { Ok(()) } else { Err(store::duplicate(&new.person.email)) }
}
