//! What an external participant can do through their link: decide, submit, renew it, and transfer files.

use countersign_domain::{
    Values,
    external::{Contact, Outsider, sharing},
    forms::Attachment,
    i18n::t,
    ids::{FileId, RunId},
    people::Participant,
    problem::ErrorCode,
    runs::{AddressStatus, AddressStatusQuery, AdmittedRun, Input, Invitation, views::DecisionInput},
};
use sqlx::{PgConnection, Postgres, Transaction};
use uuid::Uuid;

use super::{
    Visitor, address_status,
    links::{self, LinkPurpose},
    page::{LinkUnavailable, unavailability},
    privacy::{self, Consent},
    public_form,
};
use crate::{
    Core, Error, Result, approvals,
    files::{self, Content, Download},
    infra::{database::Db, scope::Scope},
    jobs::{self, SendFormLink},
    runs::{
        self, NewRun,
        store::{self, StoredRun},
    },
    workflows::CurrentVersion,
};

pub(super) fn wrong_link_purpose() -> Error {
    Error::forbidden(t!("outside-wrong-link"))
}

/// Locks the link's run, or the link itself for a form, so that it cannot be used twice at once. Returns the
/// transaction, the run if there is one, and any reason why the link cannot be used.
pub(super) async fn hold(
    core: &Core,
    visitor: &Visitor,
) -> Result<(Transaction<'static, Postgres>, Option<StoredRun>, Option<LinkUnavailable>)> {
    let mut tx = core.write_pool.begin().await?;
    let stored = match visitor.purpose {
        LinkPurpose::Run(run, _) => Some(store::lock(core, &mut tx, run).await?),
        LinkPurpose::Form(_) => {
            let link =
                sqlx::query!("SELECT closed FROM external_links WHERE token_hash = $1 FOR UPDATE", visitor.token_hash);
            link.fetch_optional(&mut *tx).await.map(|_| None)?
        }
        LinkPurpose::Privacy => return Err(wrong_link_purpose()),
    };
    let visitor = visitor.reload(core, &mut tx).await?;
    let unavailability = unavailability(&mut tx, &visitor, stored.as_ref()).await?;
    Ok((tx, stored, unavailability))
}

async fn hold_usable(core: &Core, visitor: &Visitor) -> Result<(Transaction<'static, Postgres>, Option<StoredRun>)> {
    let (tx, stored, unavailability) = hold(core, visitor).await?;
    unavailability.map_or(Ok((tx, stored)), |unavailability| Err(unavailability.into()))
}

pub async fn decide(core: &Core, visitor: &Visitor, input: &DecisionInput, consent: Consent) -> Result<()> {
    let (mut tx, stored) = hold_usable(core, visitor).await?;
    let (LinkPurpose::Run(_, Invitation::Decide(task)), Some(mut stored)) = (visitor.purpose, stored) else {
        return Err(wrong_link_purpose());
    };
    let outsider = stored.run.state().outside.find(visitor.id).cloned().ok_or_else(wrong_link_purpose)?;
    let consented = privacy::require_consent(core, &mut tx, visitor, consent).await;
    let decided = approvals::record(
        core,
        &mut Db::Connection(&mut tx),
        &mut stored,
        task,
        (Participant::Outsider(&outsider), None, &Default::default()),
        input,
    )
    .await;
    match both(decided.map(drop), consented) {
        // Replace the message, which would reveal the claimant's name to an external participant.
        Err(Error::Refused(failure)) if failure.code == ErrorCode::TaskClaimed => {
            Err(Error::conflict(failure.code, t!("outside-claimed")))
        }
        Err(error) => Err(error),
        Ok(()) => Ok(tx.commit().await?),
    }
}

/// Merges two results' validation problems, so that the form shows them all at once.
fn both(first: Result<()>, second: Result<()>) -> Result<()> {
    match (first, second) {
        (Err(Error::Refused(first)), Err(Error::Refused(second))) if first.status == 400 && second.status == 400 => {
            Err([first.errors, second.errors].concat().into())
        }
        (first, second) => first.and(second),
    }
}

/// Submits a public form, or resubmits one that was sent back. The submitter is the address that the link was mailed
/// to.
pub async fn submit(core: &Core, visitor: &Visitor, name: &str, answers: &Values, consent: Consent) -> Result<()> {
    let (mut tx, stored) = hold_usable(core, visitor).await?;
    let consented = privacy::require_consent(core, &mut tx, visitor, consent).await;
    let submitted = match (visitor.purpose, stored) {
        (LinkPurpose::Run(_, Invitation::Correct(_)), Some(mut stored)) => {
            stored.require_not_disabled()?;
            runs::apply(core, &mut tx, &mut stored, Input::Resubmit { answers }, None).await.map(drop)
        }
        (LinkPurpose::Form(_), _) => start(core, &mut tx, visitor, name, answers).await,
        _ => return Err(wrong_link_purpose()),
    };
    both(submitted, consented)?;
    Ok(tx.commit().await?)
}

async fn start(
    core: &Core,
    connection: &mut PgConnection,
    visitor: &Visitor,
    name: &str,
    answers: &Values,
) -> Result<()> {
    let LinkPurpose::Form(workflow) = visitor.purpose else { return Err(wrong_link_purpose()) };
    let CurrentVersion { published, organization, .. } = public_form::open(core, connection, workflow).await?;
    let (published, id) = (&published, RunId(Uuid::now_v7()));
    let email = visitor.email.parse().map_err(Error::internal)?;
    let query = AddressStatusQuery { address: email, run: id, sender: Some(visitor.id.into()) };
    match address_status::of(core, connection, &query, Scope::readable_by(organization)).await? {
        AddressStatus::Allowed => {}
        AddressStatus::Account(_) => return Err(Error::forbidden(t!("outside-has-account"))),
        AddressStatus::Refused(rejection) => return Err(Error::too_many_requests(rejection.in_words(&visitor.email))),
    }
    let name = Contact::name_from(name).and_then(|name| name.ok_or_else(|| t!("answer-required")));
    let submitter = Outsider::new(visitor.id, Contact { email: query.address, name: name.clone().ok() });
    let run = AdmittedRun::from_outside(id, &published.workflow, submitter, core.now());

    let new_run =
        NewRun { published, run, organization, answers, known: Vec::new(), provisioned: Vec::new(), idempotency: None };
    let begun = runs::begin(core, connection, new_run).await;
    both(name.map(drop).map_err(|message| Error::invalid("name", message)), begun.map(drop))?;
    sqlx::query!("UPDATE external_links SET closed = true WHERE token_hash = $1", visitor.token_hash)
        .execute(connection)
        .await?;
    Ok(())
}

/// Mails a new link in place of an expired one. It always goes to the same address; the visitor cannot name another.
pub async fn renew(core: &Core, visitor: &Visitor) -> Result<()> {
    links::rate_limit_mail(core, &visitor.email).await?;
    let (mut tx, stored, unavailability) = hold(core, visitor).await?;
    match (unavailability, visitor.purpose, stored) {
        (Some(LinkUnavailable::Expired), LinkPurpose::Run(_, invitation), Some(mut stored)) => {
            runs::apply(core, &mut tx, &mut stored, Input::Renew { outsider: visitor.id, invitation }, None).await?;
        }
        (Some(LinkUnavailable::Expired), LinkPurpose::Form(workflow), _) => {
            public_form::open(core, &mut tx, workflow).await?;
            jobs::enqueue(
                &mut *tx,
                &SendFormLink {
                    id: Uuid::now_v7(),
                    to: visitor.id.into(),
                    workflow,
                    tag: Some(visitor.locale().tag().into()),
                },
            )
            .await?;
        }
        (Some(closed @ LinkUnavailable::Closed(_)), ..) => return Err(closed.into()),
        _ => return Err(Error::conflict(ErrorCode::WrongState, t!("outside-not-expired"))),
    }
    Ok(tx.commit().await?)
}

pub async fn upload(core: &Core, visitor: &Visitor, name: &str, content: Content<'_>) -> Result<Attachment> {
    drop(hold_usable(core, visitor).await?);
    if visitor.may_post_files() {
        files::keep(core, visitor.id.into(), name, content).await
    } else {
        Err(wrong_link_purpose())
    }
}

/// Downloads a file, if the step shares it with external participants.
pub async fn download(core: &Core, visitor: &Visitor, file: FileId) -> Result<Download> {
    let (_, stored) = hold_usable(core, visitor).await?;
    let is_shared = |StoredRun { run, published, .. }: StoredRun| {
        let LinkPurpose::Run(_, invitation) = visitor.purpose else { return false };
        let step = super::page::step_to_decide(&run, &published.workflow, invitation);
        let shared = step.map(|(_, step)| sharing::shared(&published.workflow, step, &run.variables, visitor.locale()));
        shared.into_iter().flatten().any(|answer| answer.files().any(|(_, shared)| shared == file))
    };
    if !stored.is_some_and(is_shared) {
        return Err(Error::not_found("file"));
    }
    files::read_and_audit(core, visitor.id.into(), file).await
}
