//! Builds the page that an external participant's link opens. Nothing here writes.

use std::sync::Arc;

use countersign_domain::{
    audit::Event,
    external::{
        Contact, Outsider, sharing,
        views::{LinkContent, LinkPage},
    },
    i18n::{Locale, Message, t},
    ids::{ExternalId, RunId},
    problem::{ErrorCode, Failure},
    runs::{self, AdmittedRun, Invitation, Position, Run, RunStatus, TaskStatus, views::Stage},
    workflows::{INITIATE, Workflow, steps::Step},
};
use sqlx::PgConnection;

use super::{Visitor, address_status, banner, links::LinkPurpose, policy, public_form};
use crate::{
    Core, Error, Result, branding,
    infra::{database::Db, scope::Scope},
    runs::{
        Lookups, history, instructions,
        store::{self, StoredRun},
    },
    workflows::{Published, layout},
};

/// Why a link does not lead to what it was sent for.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum LinkUnavailable {
    Closed(Message),
    Expired,
    Locked,
}

impl From<LinkUnavailable> for Error {
    fn from(unavailability: LinkUnavailable) -> Self {
        Self::Refused(match unavailability {
            LinkUnavailable::Closed(explanation) => Failure::new(410, ErrorCode::LinkClosed, explanation),
            LinkUnavailable::Expired => Failure::new(410, ErrorCode::LinkExpired, t!("outside-link-has-expired")),
            LinkUnavailable::Locked => Failure::new(403, ErrorCode::CodeNeeded, t!("outside-code-first")),
        })
    }
}

/// Says why the link cannot be used now, if so. `stored` is the link's run, if it has one.
pub(super) async fn unavailability(
    connection: &mut PgConnection,
    visitor: &Visitor,
    stored: Option<&StoredRun>,
) -> Result<Option<LinkUnavailable>> {
    let (mut closed, mut is_locked) = (None, false);
    if let (LinkPurpose::Run(_, invitation), Some(stored @ StoredRun { run, published, .. })) =
        (visitor.purpose, stored)
    {
        closed = match run.is_invitation_open(visitor.id, invitation) {
            true => account_restriction(connection, stored, visitor.id, invitation).await?,
            false => Some(why_closed(run, visitor.id, invitation)),
        };
        is_locked = step_to_decide(run, &published.workflow, invitation).is_some_and(|(_, step)| step.requires_code());
    }
    let used = match visitor.purpose {
        LinkPurpose::Form(_) => t!("outside-closed-sent"),
        _ => t!("outside-closed-replaced"),
    };
    Ok(match closed.or(visitor.is_closed.then_some(used)) {
        Some(explanation) => Some(LinkUnavailable::Closed(explanation)),
        None if visitor.is_opted_out => Some(LinkUnavailable::Closed(t!("outside-closed-opted-out"))),
        None if !address_status::may_be_mailed(connection, visitor.id).await? => {
            Some(LinkUnavailable::Closed(t!("outside-closed-domain")))
        }
        None if visitor.is_expired => Some(LinkUnavailable::Expired),
        None => (is_locked && !visitor.has_pass).then_some(LinkUnavailable::Locked),
    })
}

/// The address may have been given an account since the link was sent. The link closes if that account is deactivated
/// or is barred from the task.
async fn account_restriction(
    connection: &mut PgConnection,
    StoredRun { run, organization, .. }: &StoredRun,
    outsider: ExternalId,
    invitation: Invitation,
) -> Result<Option<Message>> {
    let address = run.state().outside.find(outsider).and_then(|outsider| outsider.email.parse().ok());
    let Some(address) = address.filter(|_| invitation != Invitation::Follow) else { return Ok(None) };
    let accounts = address_status::accounts(connection, &address, Scope::GlobalOr(*organization)).await?;
    let task = run.open_tasks().find(|task| invitation == Invitation::Decide(task.id));
    let barred = task.map(|task| run.excluded_from_task(task)).unwrap_or_default();
    Ok(if accounts.iter().any(|account| !account.active) {
        Some(t!("outside-closed-deactivated"))
    } else {
        let has_answered = accounts.iter().any(|account| barred.contains(&account.id.into()));
        has_answered.then_some(t!("outside-closed-with-account"))
    })
}

pub(super) fn step_to_decide<'a>(
    run: &'a Run,
    workflow: &'a Workflow,
    invitation: Invitation,
) -> Option<(&'a runs::Task, &'a Step)> {
    let task = run.open_tasks().find(|task| invitation == Invitation::Decide(task.id))?;
    Some((task, &workflow.definition().steps[task.step]))
}

fn why_closed(run: &Run, outsider: ExternalId, invitation: Invitation) -> Message {
    let task = match invitation {
        Invitation::Decide(id) => run.state().tasks.iter().find(|task| task.id == id),
        Invitation::Correct(_) => return t!("outside-closed-corrected"),
        Invitation::Follow => return t!("outside-closed-readdressed"),
    };
    match task.map(|task| (task.used_voters().any(|voter| voter == outsider.into()), task.status)) {
        Some((true, _)) => t!("outside-closed-answered"),
        Some((_, TaskStatus::Open)) => t!("outside-closed-reassigned"),
        Some((_, TaskStatus::Cancelled)) if run.status == RunStatus::Cancelled => {
            t!("outside-closed-cancelled")
        }
        Some((_, TaskStatus::Cancelled)) => {
            t!("outside-closed-withdrawn")
        }
        Some((_, TaskStatus::SentBack)) => {
            t!("outside-closed-sent-back")
        }
        Some((_, TaskStatus::Expired)) => t!("outside-closed-too-late"),
        _ => t!("outside-closed-by-other"),
    }
}

pub async fn page(core: &Core, visitor: &Visitor) -> Result<LinkPage> {
    let connection = &mut *core.pool.acquire().await?;
    let policy = policy::load(&mut *connection).await?;
    let brand = branding::for_outsiders(core, &mut *connection, visitor.organization).await?;
    let organization = brand.name();
    let bare = |content| LinkPage {
        brand: brand.clone(),
        organization: organization.into(),
        banner: None,
        notice: None,
        content,
    };
    let stored = match visitor.purpose {
        LinkPurpose::Run(run, _) => Some(store::load(core, connection, run).await?),
        LinkPurpose::Form(_) => None,
        LinkPurpose::Privacy => {
            return Ok(bare(LinkContent::Privacy {
                notice: policy.notice_for(visitor.locale()),
                opted_out: visitor.is_opted_out,
            }));
        }
    };
    let (content, banner) =
        match (unavailability(connection, visitor, stored.as_ref()).await?, visitor.purpose, &stored) {
            (Some(LinkUnavailable::Closed(explanation)), ..) => {
                return Ok(bare(LinkContent::Closed { explanation: visitor.locale().text(&explanation) }));
            }
            (Some(LinkUnavailable::Expired), ..) => return Ok(bare(LinkContent::Expired)),
            (Some(LinkUnavailable::Locked), ..) => {
                return Ok(bare(LinkContent::Locked { code_sent: visitor.awaits_code }));
            }
            (None, LinkPurpose::Run(_, invitation), Some(stored)) => {
                let banner = banner::for_run(&brand, stored, visitor.id, Some(invitation));
                (
                    of_run(core, connection, stored, invitation, visitor.locale()).await?,
                    Some(visitor.locale().text(&banner)),
                )
            }
            (None, LinkPurpose::Form(workflow), _) => {
                (blank_form(core, visitor, &public_form::open(core, connection, workflow).await?.published)?, None)
            }
            _ => return Err(Error::internal("a link has no run")),
        };
    Ok(LinkPage {
        banner,
        notice: (!visitor.has_consented).then(|| policy.notice_for(visitor.locale())),
        ..bare(content)
    })
}

fn blank_form(core: &Core, visitor: &Visitor, published: &Arc<Published>) -> Result<LinkContent> {
    let contact = Contact { email: visitor.email.parse().map_err(Error::internal)?, name: None };
    let run = AdmittedRun::from_outside(
        RunId(uuid::Uuid::nil()),
        &published.workflow,
        Outsider::new(visitor.id, contact),
        core.now(),
    );
    Ok(request_form(core, published, run.run(), None, visitor.locale()))
}

fn request_form(
    core: &Core,
    published: &Published,
    run: &Run,
    feedback: Option<String>,
    locale: &Locale,
) -> LinkContent {
    let definition = published.workflow.definition();
    let mut form = layout::with_notes(sharing::form(
        &published.workflow,
        INITIATE,
        run,
        (locale, &core.calendar_for(&published.workflow)),
    ));
    form.layout = definition.layout_for(locale).map(|html| layout::read(html).markup);
    LinkContent::Form {
        name: locale.text(&definition.title()),
        description: definition.description_for(locale),
        feedback,
        form,
    }
}

async fn of_run(
    core: &Core,
    connection: &mut PgConnection,
    stored: &StoredRun,
    invitation: Invitation,
    locale: &Locale,
) -> Result<LinkContent> {
    let (run, workflow) = (&stored.run, &stored.published.workflow);
    let name = locale.text(&workflow.definition().title());
    Ok(match invitation {
        Invitation::Decide(_) => {
            let (task, step) = step_to_decide(run, workflow, invitation).ok_or(runs::InputRejection::TaskClosed)?;
            LinkContent::Task {
                name,
                step: locale.text(&workflow.definition().step_title(step)),
                kind: task.kind,
                shared: sharing::shared(workflow, step, &run.variables, locale),
                instructions: instructions(core, workflow, step, run, locale),
                form: layout::with_notes(sharing::form(
                    workflow,
                    &step.id,
                    run,
                    (locale, &core.calendar_for(workflow)),
                )),
                due_at: task.deadline.map(|deadline| deadline.due_at),
                can_send_back: run.submitted_by().is_some(),
                answers_revision: run.state().answers_revision,
            }
        }
        Invitation::Correct(_) => {
            let history = history::load(core, &mut Db::Connection(connection), std::slice::from_ref(stored)).await?;
            let sent_back = history.into_iter().rfind(|event| matches!(event.record.event, Event::SentBack { .. }));
            request_form(
                core,
                &stored.published,
                run,
                Some(sent_back.and_then(|event| event.record.note).unwrap_or_default().into()),
                locale,
            )
        }
        Invitation::Follow => {
            let stages =
                Lookups::new(core, &stored.published, stored.organization, []).stages(connection, run, locale).await?;
            let history = history::load(core, &mut Db::Connection(connection), std::slice::from_ref(stored)).await?;
            LinkContent::Status {
                name,
                reason: run
                    .reason_for_outsider(history.iter().map(|event| &event.record))
                    .map(|reason| locale.text(reason)),
                status: run.status,
                sent_back: run.state().position == Position::SentBack,
                // Drop each stage's detail, which names people and causes.
                stages: stages.into_iter().map(|stage| Stage { detail: None, ..stage }).collect(),
            }
        }
    })
}
