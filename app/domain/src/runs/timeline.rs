//! Events in words. Names are looked up when the timeline is read, because events hold only ids.

use std::{borrow::Cow, collections::BTreeMap};

use uuid::Uuid;

use super::{ProvisionOutcome, Run, SYSTEM_NAME, audience::label, changes_in_words};
use crate::{
    Timestamp,
    audit::{Event, Record},
    groups::Change,
    people::{Party, Principal},
    text,
    workflows::{Definition, Outcome},
};

/// The names of people, groups and roles.
pub type Names = BTreeMap<Uuid, String>;

/// The ids that [`message`] will want names for.
pub fn mentioned_ids(record: &Record) -> Vec<Uuid> {
    let in_event = match &record.event {
        Event::Assigned { assignees: principals, .. }
        | Event::Reassigned { to: principals, .. }
        | Event::NotificationQueued { recipients: principals, .. } => {
            principals.iter().map(|principal| principal.id()).collect()
        }
        Event::MemberAdded { group, .. }
        | Event::GrantAdded { group, .. }
        | Event::GrantExpired { group }
        | Event::GrantRemoved { group }
        | Event::MemberAbsent { group }
        | Event::Provisioned { group, .. }
        | Event::MemberRemoved { group } => vec![group.0],
        Event::Triggered { configured_by, .. } => vec![configured_by.0],
        Event::CameThrough { entry, .. } => vec![entry.0],
        _ => Vec::new(),
    };
    record.actor.into_iter().chain(record.subject).map(Party::id).chain(in_event).collect()
}

/// Adds the names of the run's outsiders, which each run keeps for itself.
pub fn with_outsiders<'a>(names: &'a Names, run: &Run) -> Cow<'a, Names> {
    let mut names = Cow::Borrowed(names);
    for outsider in &run.state.outside.people {
        names.to_mut().insert(outsider.id.0, outsider.label());
    }
    names
}

pub(super) fn name_in(names: &Names, id: Uuid) -> &str {
    names.get(&id).map_or("(removed)", String::as_str)
}

pub fn labels(principals: &[Principal], names: &Names) -> Vec<String> {
    principals.iter().map(|principal| label(*principal, name_in(names, principal.id()))).collect()
}

/// The sentence for one of a run's events, and the comment that came with it.
#[deny(clippy::wildcard_enum_match_arm)]
pub fn message(record: &Record, definition: &Definition, names: &Names) -> (String, Option<String>) {
    let name = |id: Uuid| name_in(names, id);
    let person = |party: Option<Party>| party.map_or(SYSTEM_NAME, |party| name(party.id()));
    let people = |principals: &[Principal]| labels(principals, names);
    let title =
        |step: &str| definition.step_index(step).map_or(step, |index| definition.steps[index].title()).to_owned();
    let (actor, subject) = (person(record.actor), person(record.subject));

    let decider =
        if record.subject.is_some() { format!("{actor}, standing in for {subject},") } else { actor.to_owned() };
    let ending = |until: &Option<Timestamp>| until.map(|at| format!(" until {}", text::moment(at))).unwrap_or_default();
    let sentence = match &record.event {
        Event::Triggered { trigger: crate::workflows::TriggerEvent::Schedule, configured_by } => {
            format!("Started by a schedule that {} set up", name(configured_by.0))
        }
        Event::Triggered { trigger, configured_by } => {
            format!("Started because {}, by a trigger that {} set up", trigger.in_words(), name(configured_by.0))
        }
        Event::Submitted => format!("{actor} submitted the request"),
        Event::SubmittedOnBehalf { .. } => format!("{actor} (initiator) submitted on behalf of {subject} (subject)"),
        Event::Assigned { step, assignees, required: 1, .. } => {
            format!("{}: asked {}", title(step), text::list(&people(assignees), "or"))
        }
        Event::Assigned { step, assignees, required, .. } => {
            format!("{}: asked {}; {required} must approve", title(step), text::list(&people(assignees), "and"))
        }
        Event::FallbackUsed { step } => format!("{}: went to the fallback approvers", title(step)),
        Event::PeopleLeftOut { step } => format!("{}: not everyone named could be included", title(step)),
        Event::Approved { .. } => format!("{decider} approved"),
        Event::Rejected { .. } => format!("{decider} rejected"),
        Event::SentBack { .. } => format!("{decider} sent the request back for changes"),
        Event::TaskDone { step, .. } => format!("{}: {decider} marked it as done", title(step)),
        Event::Claimed { step, .. } => format!("{}: {actor} claimed it", title(step)),
        Event::Released { step, .. } if record.actor == record.subject => {
            format!("{}: {actor} released it", title(step))
        }
        Event::Released { step, .. } => format!("{}: {actor} took it back from {subject}", title(step)),
        Event::Reassigned { step, from, to, .. } => {
            let verb = if from.is_empty() { "assigned" } else { "reassigned" };
            format!("{}: {actor} {verb} it to {}", title(step), text::list(&people(to), "and"))
        }
        Event::Reminded { step } => format!("{}: sent a reminder", title(step)),
        Event::Escalated { step } => format!("{}: overdue, and escalated", title(step)),
        Event::Expired { step } => format!("{}: the time ran out", title(step)),
        Event::CalledOut { step, .. } => format!("{}: handed to an outside service", title(step)),
        Event::CalledBack { step, outcome: Outcome::Error } => {
            format!("{}: the outside service could not decide", title(step))
        }
        Event::CalledBack { step, outcome } => format!("{}: the outside service {outcome}", title(step)),
        Event::CameThrough { entry, kind } => format!("It came through the {kind} {}", name(entry.0)),
        Event::Commented => format!("{actor} commented"),
        Event::AnswersChanged { fields, .. } => {
            let changed = definition.variables.iter().filter(|variable| fields.contains(&variable.name));
            format!(
                "{actor} changed {}",
                text::list(&changed.map(|variable| format!("\"{}\"", variable.title())).collect::<Vec<_>>(), "and")
            )
        }
        Event::ApprovalsReset { steps } => {
            let titles: Vec<String> = steps.iter().map(|step| title(step)).collect();
            format!("{}: approved on other answers, which no longer counts", text::list(&titles, "and"))
        }
        Event::Resubmitted => format!("{actor} resubmitted the request"),
        Event::MemberAdded { group, until } => format!("{subject} was added to {}{}", name(group.0), ending(until)),
        Event::GrantAdded { group, until } => format!(
            "{subject} was already in {}, and now holds it through this request too{}",
            name(group.0),
            ending(until)
        ),
        Event::GrantExpired { group } => {
            format!("The access to {} that this request gave {subject} has expired", name(group.0))
        }
        Event::MemberAbsent { group } => format!("{subject} was not in {}", name(group.0)),
        Event::MemberRemoved { group } => format!("{subject} was removed from {}", name(group.0)),
        Event::NotificationQueued { recipients, .. } => format!("Notified {}", text::list(&people(recipients), "and")),
        Event::UserProvisioned { outcome: ProvisionOutcome::Created, .. } => format!("{subject} was given an account"),
        Event::UserProvisioned { outcome: ProvisionOutcome::Reused, .. } => format!("{subject} already had an account"),
        Event::UserProvisioned { outcome, .. } => format!("No account was made or changed ({outcome})"),
        Event::UserUpdated { .. } => format!("The profile of {subject} was updated"),
        Event::PiiRevealed { .. } => format!("{actor} revealed the masked answers"),
        Event::MailFailed => format!("An e-mail to {subject} could not be delivered"),
        Event::MailWithheld => "An e-mail was not sent, because the outside system never got the change".to_owned(),
        Event::Provisioned { group, change, succeeded } => {
            let what = if *change == Change::Add { "added to" } else { "removed from" };
            let verb = if *succeeded { "has now been" } else { "could not be" };
            format!("{subject} {verb} {what} {} in the outside system", name(group.0))
        }
        Event::LetterSent => format!("An e-mail was sent to {subject}"),
        Event::LinkRenewed => format!("{actor} asked for a new link"),
        Event::CodeSent => format!("A one-time code was sent to {subject}"),
        Event::CodeEntered => format!("{actor} entered their one-time code"),
        Event::AddressCorrected => format!("{actor} gave {subject} as the right address"),
        Event::ExternalConsented => format!("{actor} agreed to the privacy notice"),
        Event::ExternalOptedOut => format!("{actor} asked not to be e-mailed"),
        Event::ExternalOptedIn => format!("{actor} asked to be e-mailed again"),
        Event::ExternalErased => "An outside address was erased".to_owned(),
        Event::FileDownloaded { .. } => format!("{actor} downloaded a file"),
        Event::ConditionEvaluated { step, result } => {
            format!("{}: {}", title(step), if *result { "yes" } else { "no" })
        }
        Event::Switched { step, outcome } => format!("{}: {}", title(step), case_taken(definition, step, *outcome)),
        Event::WaitBegan { step, until } => format!("{}: waiting until {}", title(step), text::moment(*until)),
        Event::WaitEnded { step } => format!("{}: the wait is over", title(step)),
        Event::ConnectorCalled { step } => format!("{}: the outside system answered", title(step)),
        Event::ScriptRan { step } => format!("{} ran", title(step)),
        Event::StepFailed { step } => format!("{} failed", title(step)),
        Event::RunBlocked { step } => format!("Blocked at {}", title(step)),
        Event::RunRetried => format!("{actor} tried the step again"),
        Event::RunResumed => "The cause was mended, and the request went on".to_owned(),
        Event::RunCompleted => "The request was completed".to_owned(),
        Event::RunRejected => "The request was rejected".to_owned(),
        Event::RunCancelled => format!("{actor} cancelled the request"),
        Event::RunFailed => "The request failed".to_owned(),
        Event::GrantRemoved { group } => {
            format!("{subject} lost one of their grants to {}, and is still a member", name(group.0))
        }
        Event::NoteRedacted { .. } => "An erased address was removed from a comment".to_owned(),
        // These are not recorded on runs. Should one appear there, its type says what happened.
        Event::TriggerSkipped { .. }
        | Event::ExternalPolicyChanged
        | Event::TopicsChanged
        | Event::ManagerAdded { .. }
        | Event::ManagerRemoved { .. }
        | Event::GroupCreated { .. }
        | Event::OnBehalfOfRefused { .. }
        | Event::SignedIn
        | Event::SignedOut
        | Event::TokenCreated { .. }
        | Event::TokenRevoked { .. }
        | Event::UpstreamIdentityChanged
        | Event::AttributeSaved { .. }
        | Event::AttributeDeleted { .. }
        | Event::KeysRotated
        | Event::GroupUpdated { .. }
        | Event::GroupDeleted { .. }
        | Event::RoleUpdated { .. }
        | Event::RoleDeleted { .. }
        | Event::DelegationCreated { .. }
        | Event::DelegationStarted { .. }
        | Event::DelegationEnded { .. }
        | Event::WebhookSaved { .. }
        | Event::WebhookDeleted { .. }
        | Event::ConnectorSaved { .. }
        | Event::ConnectorDeleted { .. }
        | Event::GroupTied { .. }
        | Event::GroupUntied { .. }
        | Event::DriftFound { .. }
        | Event::ScheduleSaved { .. }
        | Event::ScheduleDeleted { .. }
        | Event::ReviewCreated { .. }
        | Event::ReviewOpened { .. }
        | Event::ReviewDecided { .. }
        | Event::ReviewClosed { .. }
        | Event::ReviewCancelled { .. }
        | Event::ReviewExported { .. }
        | Event::IncidentRetried { .. }
        | Event::IncidentDismissed { .. }
        | Event::AuditExported
        | Event::CheckpointExported
        | Event::RunsExported
        | Event::BrandingChanged { .. }
        | Event::OrganizationSaved { .. }
        | Event::OrganizationDeleted { .. }
        | Event::UserMoved { .. }
        | Event::EntrySaved { .. }
        | Event::EntryDeleted { .. }
        | Event::AppPublished { .. }
        | Event::PageSaved { .. }
        | Event::PageDeleted { .. }
        | Event::UserDeactivated
        | Event::UserDeleted
        | Event::UserCreated
        | Event::UserConfirmed
        | Event::RoleCreated { .. }
        | Event::RoleGranted { .. }
        | Event::RoleRevoked { .. }
        | Event::WorkflowCreated { .. }
        | Event::WorkflowUpdated { .. }
        | Event::WorkflowPublished { .. }
        | Event::WorkflowArchived { .. }
        | Event::WorkflowDeleted { .. }
        | Event::Unknown(_) => format!("{actor}: {}", record.event.kind().replace('_', " ")),
    };
    match &record.note {
        Some(cause) if record.actor.is_none() => (format!("{sentence}. {cause}"), None),
        comment => (sentence, comment.clone()),
    }
}

/// Like [`message`], for those who may see the run's answers: a change shows its old and new values.
pub fn message_with_answers(
    record: &Record,
    run: &Run,
    definition: &Definition,
    names: &Names,
) -> (String, Option<String>) {
    let (Event::AnswersChanged { fields, revision: Some(revision) }, Some(actor)) = (&record.event, record.actor)
    else {
        return message(record, definition, names);
    };
    let mut changes = run.changes_at(*revision);
    changes.retain(|change| fields.contains(&change.field));
    (format!("{} changed {}", name_in(names, actor.id()), changes_in_words(&changes, definition)), None)
}

/// The case that a switch took. It equals the value switched on, so it is masked if that might be personal data.
fn case_taken(definition: &Definition, step: &str, outcome: Outcome) -> String {
    let Some(step) = definition.step_index(step).map(|index| &definition.steps[index]) else { return String::new() };
    let fields = definition.variables.iter().filter(|field| field.pii).map(|field| field.name.clone());
    let mut personal =
        fields.chain(definition.steps.iter().filter(|step| step.pii).flat_map(|step| step.output_names()));
    if personal.any(|name| step.may_read(&name)) {
        crate::people::attributes::MASK.into()
    } else {
        step.config.word_for(outcome)
    }
}
