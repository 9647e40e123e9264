//! The stored half of OIDC sign-in: attempts under way, and turning verified claims into a session.

use chrono::TimeDelta;
use countersign_domain::{
    Timestamp,
    audit::Event,
    email::Email,
    i18n::{Message, t},
    ids::{OrganizationId, UserId},
    people::{PersonKey, PreferenceChanges, Preferences, Rights},
    problem::{ErrorCode, Failure},
    text,
    workflows::Assurance,
};
use sqlx::{PgConnection, PgExecutor, Postgres, Transaction};

use super::{
    account::{Account, NO_ISSUER},
    administrators, locales, sessions, store,
    users::MAX_NAME_CHARS,
};
pub use crate::compat::people_sign_in::*;
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{
        crypto,
        database::{Lock, retry_while_locked},
        scope::Scope,
    },
    organizations,
};

/// The domain of the placeholder addresses given to people who have none.
pub(crate) const NO_ADDRESS: &str = "no-address.invalid";

pub const ATTEMPT_LIFETIME: TimeDelta = TimeDelta::minutes(15);

pub struct SignInAttempt {
    pub issuer: String,
    pub nonce: String,
    pub pkce_verifier: String,
    pub return_to: String,
}

/// Stores a sign-in attempt. `browser` is a secret from a cookie, which binds the attempt to the browser that began it
/// and so prevents login CSRF.
pub async fn remember_attempt(core: &Core, state: &str, browser: &str, attempt: &SignInAttempt) -> Result<()> {
    sqlx::query!(
        "INSERT INTO sign_in_attempts (state_hash, browser_hash, nonce, pkce_verifier, return_to, expires_at, issuer)
         VALUES ($1, $2, $3, $4, $5, $6, $7)",
        crypto::hash(state),
        crypto::hash(browser),
        attempt.nonce,
        attempt.pkce_verifier,
        attempt.return_to,
        core.now() + ATTEMPT_LIFETIME,
        attempt.issuer,
    )
    .execute(&core.pool)
    .await?;
    Ok(())
}

/// Returns and deletes a sign-in attempt, so that it can be used only once.
pub async fn take_attempt(core: &Core, state: &str, browser: &str) -> Result<Option<SignInAttempt>> {
    let attempt = sqlx::query_as!(
        SignInAttempt,
        "DELETE FROM sign_in_attempts WHERE state_hash = $1 AND browser_hash = $2 AND expires_at > $3
         RETURNING issuer, nonce, pkce_verifier, return_to",
        crypto::hash(state),
        crypto::hash(browser),
        core.now(),
    );
    Ok(attempt.fetch_optional(&core.pool).await?)
}

/// What a provider's verified ID token says.
#[derive(Clone, Debug, Default)]
pub struct Claims {
    pub issuer: String,
    pub subject: String,
    pub email: Option<String>,
    /// The provider verified the address, or the operator trusts all of its addresses.
    pub email_trusted: bool,
    pub name: Option<String>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    /// The claims `locale` and `zoneinfo`.
    pub preferences: Preferences,
    pub upstream_issuer: Option<String>,
    pub upstream_id: Option<String>,
    pub expires_at: Option<Timestamp>,
    /// The id or name of the organization that the provider is restricted to. It can sign in nobody outside it.
    pub organization: Option<String>,
    pub assurance: Assurance,
}

/// Finds, links or creates the person, and returns a new session's secret.
pub async fn complete(core: &Core, claims: &Claims) -> Result<String> {
    retry_while_locked(|| async {
        let (mut tx, user) = admit(core, claims).await?;
        let secret = sessions::begin(&mut tx, core, user, &claims.assurance).await?;
        tx.commit().await?;
        Ok(secret)
    })
    .await
}

/// The caller behind a provider's verified access token. Someone unknown becomes a requestor.
pub async fn bearer(core: &Core, claims: &Claims) -> Result<Actor> {
    let user = match known(&core.pool, claims).await? {
        Some(user) => user,
        None => {
            // An access token need not carry an address. The placeholder can receive no mail, and matches nobody
            // else's.
            let placeholder = format!(
                "{}@{NO_ADDRESS}",
                hex::encode(&crypto::hash(format!("{} {}", claims.issuer, claims.subject))[..10])
            );
            let claims = Claims { email: claims.email.clone().or(Some(placeholder)), ..claims.clone() };
            let (tx, user) = retry_while_locked(|| admit(core, &claims)).await?;
            tx.commit().await?;
            user
        }
    };
    let account = Some(store::account(&core.pool, user).await?)
        .filter(|account| account.person.active)
        .ok_or_else(Error::not_signed_in)?;
    require_provider_organization(&core.pool, claims, &account).await?;
    let mut actor = Actor::new(account.person, account.organization, Rights::of(&account.roles));
    (actor.token_expiry, actor.assurance) = (claims.expires_at, claims.assurance.clone());
    Ok(actor)
}

/// Requires that the account is in the provider's organization, since a person may have been moved out of it.
async fn require_provider_organization(
    database: impl PgExecutor<'_>,
    claims: &Claims,
    account: &Account,
) -> Result<()> {
    let Some(name) = &claims.organization else { return Ok(()) };
    match organizations::named(database, name).await? {
        Some(organization) if account.organization == Some(organization) => Ok(()),
        _ => Err(refused(t!("refusal-account-elsewhere"))),
    }
}

async fn known(database: impl PgExecutor<'_>, claims: &Claims) -> Result<Option<UserId>> {
    let found = sqlx::query_scalar!("SELECT id FROM users WHERE iss = $1 AND sub = $2", claims.issuer, claims.subject);
    Ok(found.fetch_optional(database).await?.map(UserId))
}

/// Finds, links or creates the person, in a transaction that the caller commits. Only someone who is new here waits for
/// the directory lock, which an import holds for as long as it runs. The others use the pool for reads, where nobody
/// waits for long.
async fn admit(core: &Core, claims: &Claims) -> Result<(Transaction<'static, Postgres>, UserId)> {
    let email = claims.email.as_deref().and_then(|email| email.parse::<Email>().ok());
    let mut tx = core.pool.begin().await?;
    if !is_expected(&mut tx, claims, email.as_ref()).await? {
        tx.rollback().await?;
        tx = Lock::Directory.begin(core).await?;
    }
    let user = enter(&mut tx, core, claims, email).await?;
    Ok((tx, user))
}

/// Whether the person has an account, or one waits to be linked to them. It stays so until the transaction ends.
async fn is_expected(connection: &mut PgConnection, claims: &Claims, email: Option<&Email>) -> Result<bool> {
    let linked =
        sqlx::query!("SELECT id FROM users WHERE iss = $1 AND sub = $2 FOR KEY SHARE", claims.issuer, claims.subject);
    if linked.fetch_optional(&mut *connection).await?.is_some() {
        return Ok(true);
    }
    let waiting = sqlx::query!(
        "SELECT id FROM users WHERE email = $1 AND iss = $2 FOR UPDATE",
        email.map(Email::as_str),
        NO_ISSUER,
    );
    Ok(waiting.fetch_optional(connection).await?.is_some())
}

async fn enter(tx: &mut PgConnection, core: &Core, claims: &Claims, email: Option<Email>) -> Result<UserId> {
    let now = core.now();
    // Whoever is changing the account keeps it, and the next sign-in takes over what the provider says.
    let (mut account, may_save) = match known(&mut *tx, claims).await? {
        Some(user) => match store::try_lock(tx, user).await? {
            Some(account) => (account, true),
            None => (store::account(&mut *tx, user).await?, false),
        },
        None => (first_time(tx, core, claims, email.as_ref()).await?, true),
    };
    if !account.person.active {
        return Err(refused(t!("refusal-account-deactivated")));
    }
    require_provider_organization(&mut *tx, claims, &account).await?;

    let trusted_email = email.filter(|_| claims.email_trusted);
    // Adopt the provider's address only if nobody else has it.
    if let Some(email) = &trusted_email
        && store::find(&mut *tx, &PersonKey::Email(email.clone()), Scope::All).await?.is_empty()
    {
        account.person.email = email.to_string();
    }
    take_names(&mut account, claims);
    (account.issuer, account.subject) = (claims.issuer.clone(), claims.subject.clone());
    let upstream_changed = take_upstream(&mut account, claims);
    if may_save {
        store::save(tx, now, &account).await?;
        // A claim that is absent leaves what SCIM has said.
        let Preferences { locale, time_zone } = claims.preferences.clone();
        let claimed = PreferenceChanges { locale: locale.map(Some), time_zone: time_zone.map(Some) };
        locales::take_from_directory(tx, account.person.id, &account.locales, claimed).await?;
    }
    if upstream_changed {
        tracing::warn!(user_id = %account.person.id, "the upstream identity differs from the stored one; the proxy may have linked another account");
        audit::record(&mut *tx, now, Event::UpstreamIdentityChanged.by(account.person.id)).await?;
    }
    if claims.organization.is_none() && trusted_email.is_some_and(|email| core.settings.admin_emails.contains(&email)) {
        administrators::grant_admin(tx, now, account.person.id).await?;
    }
    Ok(account.person.id)
}

/// Stores the upstream identity from the claims. Returns whether it replaced a different stored value.
fn take_upstream(account: &mut Account, claims: &Claims) -> bool {
    let mut changed = false;
    for (stored, claimed) in
        [(&mut account.upstream_issuer, &claims.upstream_issuer), (&mut account.upstream_id, &claims.upstream_id)]
    {
        if let Some(claimed) = claimed.as_deref().map(|claimed| text::one_line(claimed, 500)) {
            changed |= stored.replace(claimed.clone()).is_some_and(|before| before != claimed);
        }
    }
    changed
}

async fn first_time(
    connection: &mut PgConnection,
    core: &Core,
    claims: &Claims,
    email: Option<&Email>,
) -> Result<Account> {
    let email = email.ok_or_else(|| refused(t!("refusal-no-address-claim")))?;
    let organization = match &claims.organization {
        Some(name) => Some(
            organizations::named(&mut *connection, name)
                .await?
                .ok_or_else(|| refused(t!("refusal-organization-missing", name)))?,
        ),
        None => None,
    };
    let holders = sqlx::query!("SELECT id, iss, organization_id FROM users WHERE email = $1", email.as_str());
    let holders = holders.fetch_all(&mut *connection).await?;
    if holders.iter().any(|holder| !Scope::writable_by(organization).admits(holder.organization_id.map(OrganizationId)))
    {
        return Err(refused(t!("refusal-address-elsewhere", address = email.as_str())));
    }
    if !claims.email_trusted && (!holders.is_empty() || core.settings.admin_emails.contains(email)) {
        return Err(refused(t!("refusal-address-unverified", address = email.as_str())));
    }
    if let Some(waiting) = holders.iter().find(|holder| holder.iss == NO_ISSUER) {
        audit::record(&mut *connection, core.now(), Event::UserConfirmed.by(UserId(waiting.id))).await?;
        return store::lock(connection, UserId(waiting.id)).await;
    }
    if holders.iter().any(|holder| holder.iss == claims.issuer) {
        return Err(refused(t!("refusal-address-taken", address = email.as_str())));
    }
    let account = Account {
        organization,
        issuer: claims.issuer.clone(),
        subject: claims.subject.clone(),
        ..Account::unconfirmed(email)
    };
    store::create(connection, core.now(), None, &account).await?;
    Ok(account)
}

fn take_names(account: &mut Account, claims: &Claims) {
    let tidy = |name: &Option<String>| {
        name.as_deref().map(|name| text::one_line(name, MAX_NAME_CHARS)).filter(|name| !name.is_empty())
    };
    let person = &mut account.person;
    let (first_name, last_name) = (tidy(&claims.first_name), tidy(&claims.last_name));
    let full_name = first_name.as_ref().zip(last_name.as_ref()).map(|(first, last)| format!("{first} {last}"));
    if let Some(name) = tidy(&claims.name).or(full_name) {
        person.display_name = name;
    }
    person.first_name = first_name.or(person.first_name.take());
    person.last_name = last_name.or(person.last_name.take());
}

fn refused(message: Message) -> Error {
    Error::Refused(Failure::new(403, ErrorCode::SignInRefused, message))
}
