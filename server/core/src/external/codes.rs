//! One-time codes. A link may have been forwarded; a code shows that its holder can read the mailbox now.

use chrono::TimeDelta;
use countersign_domain::{
    audit::Event,
    i18n::t,
    ids::{ExternalId, RunId},
};

use super::{
    Visitor,
    link_actions::{hold, wrong_link_purpose},
    links,
    page::LinkUnavailable,
};
use crate::{
    Core, Error, Result, audit,
    infra::crypto::{hash, random_bytes},
    jobs::{self, SendCode},
    random_secret,
};

pub(crate) const CODE_LIFETIME: TimeDelta = TimeDelta::minutes(10);
const PASS_LIFETIME: TimeDelta = TimeDelta::hours(12);
const MAX_ATTEMPTS: i32 = 5;

fn hash_of(token_hash: &[u8], code: &str) -> Vec<u8> {
    hash([token_hash, code.as_bytes()].concat())
}

fn require_locked(unavailability: Option<LinkUnavailable>) -> Result<()> {
    match unavailability {
        Some(LinkUnavailable::Locked) => Ok(()),
        other => Err(other.map_or_else(wrong_link_purpose, Into::into)),
    }
}

pub async fn request(core: &Core, visitor: &Visitor) -> Result<()> {
    require_locked(hold(core, visitor).await?.2)?;
    links::rate_limit_mail(core, &visitor.email).await?;
    jobs::enqueue(&core.pool, &SendCode { link: hex::encode(&visitor.token_hash) }).await
}

/// Issues a code, replacing any earlier one. Returns `None` if the link has been closed meanwhile.
pub(crate) async fn issue(core: &Core, token_hash: &[u8]) -> Result<Option<(ExternalId, RunId, String)>> {
    let code = format!("{:06}", u64::from_le_bytes(random_bytes()) % 1_000_000);
    let link = sqlx::query!(
        r#"UPDATE external_links SET code_hash = $2, code_attempts = 0, pass_hash = NULL, secret_expires_at = $3
           WHERE token_hash = $1 AND NOT closed RETURNING participant_id, run_id AS "run_id!""#,
        token_hash,
        hash_of(token_hash, &code),
        core.now() + CODE_LIFETIME,
    );
    Ok(link
        .fetch_optional(&core.write_pool)
        .await?
        .map(|link| (ExternalId(link.participant_id), RunId(link.run_id), code)))
}

/// Checks a code. Returns a pass: a secret that the page's forms send from then on, in place of a session.
pub async fn enter(core: &Core, visitor: &Visitor, code: &str) -> Result<String> {
    let (mut tx, stored, unavailability) = hold(core, visitor).await?;
    require_locked(unavailability)?;
    let attempt = sqlx::query_scalar!(
        r#"UPDATE external_links SET code_attempts = code_attempts + 1
           WHERE token_hash = $1 AND code_hash IS NOT NULL AND secret_expires_at > $3 AND code_attempts < $4
           RETURNING code_hash = $2 AS "is_right!""#,
        visitor.token_hash,
        hash_of(&visitor.token_hash, &code.replace(char::is_whitespace, "")),
        core.now(),
        MAX_ATTEMPTS,
    );
    let reason = match attempt.fetch_optional(&mut *tx).await? {
        Some(true) => None,
        Some(false) => Some(t!("outside-wrong-code")),
        None => Some(t!("outside-code-expired")),
    };
    if let Some(reason) = reason {
        tx.commit().await?;
        return Err(Error::invalid("code", reason));
    }
    let pass = random_secret();
    sqlx::query!(
        "UPDATE external_links SET code_hash = NULL, pass_hash = $2, secret_expires_at = $3 WHERE token_hash = $1",
        visitor.token_hash,
        hash(&pass),
        core.now() + PASS_LIFETIME,
    )
    .execute(&mut *tx)
    .await?;
    audit::record_all(&mut *tx, core.now(), stored.map(|stored| stored.run.id), &[Event::CodeEntered.by(visitor.id)])
        .await?;
    tx.commit().await?;
    Ok(pass)
}
