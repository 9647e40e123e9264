//! The status of an external address: whether it may be added to a run, and whether it may still be mailed.

use chrono::TimeDelta;
use countersign_domain::{
    email::Email,
    external::{AddressRejection, mailbox},
    i18n::t,
    ids::ExternalId,
    people::{Person, PersonKey},
    runs::{AddressStatus, AddressStatusQuery},
};
use sqlx::{PgConnection, PgExecutor};
use uuid::Uuid;

use super::policy;
use crate::{Core, Result, infra::scope::Scope, people::store};

/// Finds the users who have this address, or else those who have it without its `+tag`.
pub(crate) async fn accounts(connection: &mut PgConnection, address: &Email, scope: Scope) -> Result<Vec<Person>> {
    let exact = store::find(&mut *connection, &PersonKey::Email(address.clone()), scope).await?;
    match mailbox(address.as_str()).parse::<Email>() {
        Ok(bare) if exact.is_empty() && bare != *address => {
            store::find(connection, &PersonKey::Email(bare), scope).await
        }
        _ => Ok(exact),
    }
}

pub(crate) async fn of(
    core: &Core,
    connection: &mut PgConnection,
    query: &AddressStatusQuery,
    scope: Scope,
) -> Result<AddressStatus> {
    let (address, people) = (&query.address, accounts(connection, &query.address, scope).await?);
    if !people.is_empty() {
        return Ok(AddressStatus::Account(people));
    }
    let policy = policy::load(&mut *connection).await?;
    let known = sqlx::query!(
        r#"WITH same AS (SELECT * FROM external_participants WHERE mailbox = $1)
           SELECT EXISTS (SELECT FROM same WHERE opted_out_at IS NOT NULL OR erasing) AS "opted_out!",
                  EXISTS (SELECT FROM run_participants JOIN same ON id = participant_id
                      WHERE run_id = $3 AND email = $2) AS "is_in_already!",
                  (SELECT count(*) FROM run_participants JOIN same ON id = participant_id WHERE at > $5) AS "to_address!",
                  (SELECT count(*) FROM run_participants WHERE sender_id = $4 AND at > $5) AS "from_sender!""#,
        mailbox(address.as_str()),
        address.as_str(),
        query.run.0,
        query.sender.map(|sender| sender.id()),
        core.now() - TimeDelta::hours(1),
    );
    let known = known.fetch_one(connection).await?;
    let excess = match () {
        () if known.is_in_already || !core.settings.limits_rates => None,
        () if known.to_address >= policy.requests_per_address.into() => {
            Some(t!("cause-too-many-to-address", address = address.as_str()))
        }
        () if known.from_sender >= policy.addresses_per_sender.into() => Some(t!("cause-too-many-addresses")),
        () => None,
    };
    let excess = excess.map(AddressRejection::TooMany);
    let rejection =
        policy::rejection_of(&policy, address).or(known.opted_out.then_some(AddressRejection::OptedOut)).or(excess);
    Ok(rejection.map_or(AddressStatus::Allowed, AddressStatus::Refused))
}

pub(crate) async fn find(database: impl PgExecutor<'_>, address: &Email) -> Result<Option<ExternalId>> {
    let id = sqlx::query_scalar!("SELECT id FROM external_participants WHERE email = $1", address.as_str());
    Ok(id.fetch_optional(database).await?.map(ExternalId))
}

pub(crate) async fn find_or_create_participant(
    core: &Core,
    connection: &mut PgConnection,
    address: &Email,
) -> Result<ExternalId> {
    // Read first, to avoid the row lock: two runs that name the same two addresses could otherwise deadlock.
    let known = sqlx::query_scalar!(
        "SELECT id FROM external_participants WHERE email = $1 AND attend_at IS NOT NULL",
        address.as_str()
    );
    if let Some(id) = known.fetch_optional(&mut *connection).await? {
        return Ok(ExternalId(id));
    }
    let id = sqlx::query_scalar!(
        "INSERT INTO external_participants (id, email, last_active_at, attend_at)
         VALUES ($1, $2, $3, $3::timestamptz + interval '1 day')
         ON CONFLICT (email) DO UPDATE SET attend_at = excluded.attend_at RETURNING id",
        Uuid::now_v7(),
        address.as_str(),
        core.now(),
    );
    Ok(ExternalId(id.fetch_one(connection).await?))
}

/// The participant's address, or `None` once it is erased or being erased.
pub(crate) async fn address_of(database: impl PgExecutor<'_>, id: ExternalId) -> Result<Option<String>> {
    let address = sqlx::query_scalar!("SELECT email FROM external_participants WHERE id = $1 AND NOT erasing", id.0);
    Ok(address.fetch_optional(database).await?.flatten())
}

/// Whether the participant may still be mailed. Denying a domain also stops the mail and links of runs under way.
pub(crate) async fn may_be_mailed(connection: &mut PgConnection, id: ExternalId) -> Result<bool> {
    let known = sqlx::query!(
        r#"SELECT email, erasing OR EXISTS (
               SELECT FROM external_participants same WHERE same.mailbox = own.mailbox AND same.opted_out_at IS NOT NULL
           ) AS "is_closed!" FROM external_participants own WHERE id = $1"#,
        id.0
    );
    // An id with no row was made up by a forecast, for an address that was already found acceptable.
    let Some(known) = known.fetch_optional(&mut *connection).await? else { return Ok(true) };
    let Some(address) = known.email.and_then(|address| address.parse().ok()).filter(|_| !known.is_closed) else {
        return Ok(false);
    };
    Ok(policy::rejection_of(&policy::load(connection).await?, &address).is_none())
}
