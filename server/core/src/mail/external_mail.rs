//! Sends mail to external participants. Links and codes are generated at sending time, so that the queue never holds
//! one.

use countersign_domain::{
    audit::{Event, Record},
    external::erasure::Eraser,
    i18n::{Locale, Message, t},
    ids::{ExternalId, OrganizationId, RunId, UserId, WorkflowId},
    people::{Party, Principal},
    runs::{ExternalMail, Input, Invitation, Link, Mail, MailBody},
    text,
};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    held::{self, HoldDecision},
    message::{Addressee, Outgoing},
    queued,
};
use crate::{
    Core, Error, Result, audit, branding,
    external::{
        address_status, banner, codes,
        links::{self, LinkPurpose},
        policy, public_form,
    },
    infra::{crypto::DataKey, mailer::SendError},
    jobs, people,
    runs::{self, store},
};

#[derive(Serialize, Deserialize)]
pub(crate) struct SendExternalMail {
    id: Uuid,
    run: RunId,
    sealed: String,
}

impl jobs::Job for SendExternalMail {
    const KIND: &'static str = "send_letter";
}

impl SendExternalMail {
    pub fn new(run: RunId, key: &DataKey, mail: &ExternalMail) -> Result<Self> {
        Ok(Self { id: Uuid::now_v7(), run, sealed: queued::seal(key, mail)? })
    }

    pub async fn deliver(&self, core: &Core, attempts_left: i16) -> Result<()> {
        let mut connection = core.pool.acquire().await?;
        let stored = store::load(core, &mut connection, self.run).await?;
        let (run, key) = (&stored.run, stored.key(core)?);
        let ExternalMail { to, invitation, mail } = queued::open(&key, &self.sealed)?;
        let is_wanted = invitation.is_none_or(|invitation| run.is_invitation_open(to, invitation));
        let Some(outsider) = run.state().outside.find(to).filter(|outsider| is_wanted && outsider.can_be_mailed())
        else {
            return Ok(());
        };
        if !address_status::may_be_mailed(&mut connection, to).await? {
            return Ok(());
        }
        let policy = policy::load(&mut *connection).await?;
        let locale = outsiders_locale(core, &mut connection, to, run.submitter()).await?;
        drop(connection);
        let may_report_success = invitation.is_none() || held::reports_completion(&mail);
        if may_report_success
            && held::clear(core, self.id, run.id, jobs::spec_in(core.queue(), self)).await? == HoldDecision::Denied
        {
            return Ok(());
        }
        let button = match invitation {
            Some(invitation) => {
                Some((label(invitation), links::issue(core, &policy, to, LinkPurpose::Run(run.id, invitation)).await?))
            }
            None => None,
        };
        let (recipients, mut beside): (Vec<_>, Vec<_>) = Addressee::outside(&mail, &run.state().outside)
            .into_iter()
            .partition(|found| found.email == outsider.email);
        beside.extend(named_users(core, &mail).await?);
        let organization = stored.organization;
        let banner =
            banner::for_run(&branding::for_outsiders(core, &core.pool, organization).await?, &stored, to, invitation);
        let outside = Some((banner, links::issue_for_privacy(core, &policy, to, organization).await?));
        let id = &self.id.to_string();
        match (Outgoing {
            id,
            subject: &mail.subject,
            body: &mail.body,
            locale,
            request: Some(stored.number),
            recipients,
            beside,
            button,
            outside,
            organization,
        })
        .send(core)
        .await
        {
            Ok(()) => {
                let sent = Record::from(Event::LetterSent).about(to);
                audit::record_on_run(&mut *core.pool.acquire().await?, core.now(), (run.id, &key), &sent).await
            }
            Err(SendError::TryAgain(cause)) if attempts_left > 0 => Err(without_address(to, &outsider.email, &cause)),
            Err(SendError::Refused(cause) | SendError::TryAgain(cause)) => {
                let mut tx = core.write_pool.begin().await?;
                let bounce = Input::Bounced { outsider: to, cause: &text::one_line(&cause, 300) };
                let mut stored = store::lock(core, &mut tx, run.id).await?;
                runs::apply(core, &mut tx, &mut stored, bounce, None).await?;
                Ok(tx.commit().await?)
            }
        }
    }
}

/// The language of the browser in which they last acted. Until then, the submitter's is the best guess.
async fn outsiders_locale(
    core: &Core,
    connection: &mut PgConnection,
    id: ExternalId,
    submitter: Option<UserId>,
) -> Result<Locale> {
    let tag = sqlx::query_scalar!(
        "SELECT coalesce(locale, (SELECT tag FROM user_locales WHERE user_id = $2)) FROM external_participants WHERE id = $1",
        id.0,
        submitter.map(|id| id.0),
    );
    Ok(core.locale(tag.fetch_optional(connection).await?.flatten(), None))
}

fn label(invitation: Invitation) -> Message {
    match invitation {
        Invitation::Decide(_) => t!("mail-open-request"),
        Invitation::Correct(_) => t!("mail-open-correction"),
        Invitation::Follow => t!("mail-open-status"),
    }
}

/// Removes the address from an SMTP error, which often quotes it, because the queue stores and logs a job's error.
fn without_address(id: ExternalId, address: &str, cause: &str) -> Error {
    Error::internal(Eraser { id, address: address.to_owned(), name: None }.text(cause))
}

/// The users that the mail names individually. Groups are not expanded, so that the headers do not reveal their members
/// to an external participant.
async fn named_users(core: &Core, mail: &Mail) -> Result<Vec<Addressee>> {
    let users = mail.to.iter().chain(&mail.cc).filter(|principal| matches!(principal, Principal::User(_)));
    let accounts = people::store::accounts(&core.pool, &users.map(|user| user.id()).collect::<Vec<_>>()).await?;
    let people = accounts.into_iter().map(|account| account.person);
    let reachable = people.filter(|person| person.active && !person.email.ends_with(people::sign_in::NO_ADDRESS));
    Ok(reachable
        .map(|person| Addressee {
            is_copied: !mail.to.contains(&Principal::User(person.id)),
            email: person.email,
            name: person.display_name,
        })
        .collect())
}

/// Sends a mail that belongs to no run, and returns whether it was accepted. A bounce is only recorded, since the
/// person who asked for it can ask again.
async fn send_plain(core: &Core, to: ExternalId, mut outgoing: Outgoing<'_>, banner: Message) -> Result<bool> {
    let Some(email) = address_status::address_of(&core.pool, to).await? else { return Ok(false) };
    outgoing.recipients = vec![Addressee { name: email.clone(), email: email.clone(), is_copied: false }];
    outgoing.outside = Some((
        banner,
        links::issue_for_privacy(core, &policy::load(&core.pool).await?, to, outgoing.organization).await?,
    ));
    match outgoing.send(core).await {
        Ok(()) => Ok(true),
        Err(SendError::Refused(_)) => {
            audit::record(&core.pool, core.now(), Record::from(Event::MailFailed).about(to)).await.map(|()| false)
        }
        Err(SendError::TryAgain(cause)) => Err(without_address(to, &email, &cause)),
    }
}

fn plain<'a>(
    id: &'a str,
    (subject, body): (&'a Message, &'a MailBody),
    locale: Locale,
    organization: Option<OrganizationId>,
) -> Outgoing<'a> {
    Outgoing {
        id,
        subject,
        body,
        locale,
        request: None,
        recipients: Vec::new(),
        beside: Vec::new(),
        button: None,
        outside: None,
        organization,
    }
}

pub(crate) async fn send_form_link(
    core: &Core,
    id: Uuid,
    to: Party,
    workflow: WorkflowId,
    tag: Option<String>,
) -> Result<()> {
    let locale = match to {
        Party::User(user) => people::locales::load(&core.pool, user).await?.effective().locale.or(tag),
        Party::External(_) => tag,
    };
    let locale = core.locale(locale, None);
    let offer = match public_form::offer(core, workflow, &locale).await {
        Err(Error::Refused(_)) => return Ok(()),
        offer => offer?,
    };
    let organization = offer.organization_id;
    let (id, subject) = (&id.to_string(), &t!("mail-confirm-address", name = &offer.name));
    match to {
        Party::External(outsider) => {
            let body = &t!("mail-open-to-confirm").into();
            let path =
                links::issue(core, &policy::load(&core.pool).await?, outsider, LinkPurpose::Form(workflow)).await?;
            let outgoing = Outgoing {
                button: Some((t!("mail-open-form"), path)),
                ..plain(id, (subject, body), locale, organization)
            };
            send_plain(core, outsider, outgoing, banner::for_form(&offer)).await.map(drop)
        }
        Party::User(user) => {
            let person = people::store::account(&core.pool, user).await?.person;
            let body = &MailBody::from(banner::for_form(&offer)).paragraph(t!("mail-you-have-an-account"));
            let recipients = vec![Addressee { email: person.email, name: person.display_name, is_copied: false }];
            let subject = &t!("mail-sign-in-to-request", name = &offer.name);
            let button = Some((t!("mail-open-sign-in"), Link::Renewal(workflow).path()));
            match (Outgoing { recipients, button, ..plain(id, (subject, body), locale, organization) }).send(core).await
            {
                Err(SendError::TryAgain(cause)) => Err(Error::internal(cause)),
                Ok(()) | Err(SendError::Refused(_)) => Ok(()),
            }
        }
    }
}

/// Issues and mails a one-time code. `link` is the hash of the link's token, in hex.
pub(crate) async fn send_code(core: &Core, link: &str) -> Result<()> {
    let Some((to, run, code)) = codes::issue(core, &hex::decode(link).map_err(Error::internal)?).await? else {
        return Ok(());
    };
    let body = &t!("mail-code", code, minutes = codes::CODE_LIFETIME.num_minutes()).into();
    let mut connection = core.pool.acquire().await?;
    let stored = store::load(core, &mut connection, run).await?;
    let (organization, locale) =
        (stored.organization, outsiders_locale(core, &mut connection, to, stored.run.submitter()).await?);
    drop(connection);
    let banner = banner::for_code(&branding::for_outsiders(core, &core.pool, organization).await?);
    // Each attempt has a new code, so it gets a new Message-ID and is not dropped as a duplicate.
    if send_plain(
        core,
        to,
        plain(&Uuid::now_v7().to_string(), (&t!("mail-your-code"), body), locale, organization),
        banner,
    )
    .await?
    {
        audit::record_all(&core.pool, core.now(), Some(run), &[Record::from(Event::CodeSent).about(to)]).await?;
    }
    Ok(())
}
