//! External participants' consent to the privacy notice, and opting out of mail.

use countersign_domain::{audit::Event, i18n::t};
use sqlx::PgConnection;

use super::{Visitor, link_actions::wrong_link_purpose, links::LinkPurpose, policy};
pub use crate::compat::external_privacy::*;
use crate::{Core, Error, Result, audit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consent {
    Given,
    NotGiven,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MailPreference {
    NoMail,
    Mail,
}

/// Requires consent unless it was given before, and records it with the notice's current text.
pub(super) async fn require_consent(
    core: &Core,
    connection: &mut PgConnection,
    visitor: &Visitor,
    consent: Consent,
) -> Result<()> {
    match (visitor.has_consented, consent) {
        (true, _) => return Ok(()),
        (false, Consent::NotGiven) => return Err(Error::invalid("consent", t!("outside-consent-needed"))),
        (false, Consent::Given) => {}
    }
    let agreed = sqlx::query!(
        "UPDATE external_participants SET consented_at = $2, consented_to = $3, last_active_at = $2
         WHERE id = $1 AND consented_at IS NULL",
        visitor.id.0,
        core.now(),
        policy::load(&mut *connection).await?.notice_for(visitor.locale()),
    );
    if agreed.execute(&mut *connection).await?.rows_affected() == 1 {
        audit::record(connection, core.now(), Event::ExternalConsented.by(visitor.id)).await?;
    }
    Ok(())
}

/// Records consent on its own, for someone who only follows a request and so submits no form.
pub async fn agree(core: &Core, visitor: &Visitor, consent: Consent) -> Result<()> {
    if visitor.is_expired || visitor.is_closed {
        return Err(wrong_link_purpose());
    }
    let mut tx = core.write_pool.begin().await?;
    require_consent(core, &mut tx, visitor, consent).await?;
    Ok(tx.commit().await?)
}

/// Opts out of mail, or back in. This applies to the whole mailbox, whatever `+tag` is used.
pub async fn choose(core: &Core, visitor: &Visitor, wish: MailPreference) -> Result<()> {
    if visitor.purpose != LinkPurpose::Privacy {
        return Err(wrong_link_purpose());
    }
    if visitor.is_opted_out == (wish == MailPreference::NoMail) {
        return Ok(());
    }
    let mut tx = core.write_pool.begin().await?;
    sqlx::query!(
        "UPDATE external_participants SET opted_out_at = $2, attend_at = coalesce(attend_at, $3)
         WHERE mailbox = (SELECT mailbox FROM external_participants WHERE id = $1)",
        visitor.id.0,
        (wish == MailPreference::NoMail).then(|| core.now()),
        core.now(),
    )
    .execute(&mut *tx)
    .await?;
    let event = if wish == MailPreference::NoMail { Event::ExternalOptedOut } else { Event::ExternalOptedIn };
    audit::record(&mut *tx, core.now(), event.by(visitor.id)).await?;
    Ok(tx.commit().await?)
}
