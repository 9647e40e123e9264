//! Events in words. Names are looked up when the timeline is read, because events hold only ids.

use std::{borrow::Cow, collections::BTreeMap};

use countersign_i18n::{Joint, Message, t};
use uuid::Uuid;

use super::{ProvisionOutcome, Run, SYSTEM_NAME, changes_in_words, names::principal_name, person_name};
use crate::{
    audit::{Event, Record},
    groups::Change,
    people::{Party, Principal},
    workflows::{Definition, Outcome},
};

/// The names of people, groups and roles.
pub type Names = BTreeMap<Uuid, String>;

/// The ids that [`message`] will want names for.
pub fn mentioned_ids(record: &Record) -> Vec<Uuid> {
    let in_event = match &record.event {
        Event::Assigned { assignees: principals, .. }
        | Event::ManagerChanged { to: principals, .. }
        | Event::Reassigned { to: principals, .. }
        | Event::NotificationQueued { recipients: principals, .. } => {
            principals.iter().map(|principal| principal.id()).collect()
        }
        Event::MemberAdded { group, .. }
        | Event::GrantAdded { group, .. }
        | Event::GrantExpired { group }
        | Event::GrantRemoved { group }
        | Event::MemberAbsent { group }
        | Event::MemberKept { group }
        | Event::Provisioned { group, .. }
        | Event::EmergencyAccessUsed { group }
        | Event::MemberRemoved { group } => vec![group.0],
        Event::PackageGranted { package, .. } | Event::PackageEnded { package } | Event::PackageAbsent { package } => {
            vec![package.0]
        }
        Event::ExceptionGranted { rule, .. } => vec![rule.0],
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

pub(super) fn name_in(names: &Names, id: Uuid) -> Message {
    names.get(&id).map_or_else(|| t!("name-removed"), |name| person_name(name))
}

pub fn labels(principals: &[Principal], names: &Names) -> Vec<Message> {
    principals.iter().map(|principal| principal_name(*principal, name_in(names, principal.id()))).collect()
}

/// The sentence for one of a run's events, and the comment that came with it.
#[deny(clippy::wildcard_enum_match_arm)]
pub fn message(record: &Record, definition: &Definition, names: &Names) -> (Message, Option<Message>) {
    let name = |id: Uuid| name_in(names, id);
    let person = |party: Option<Party>| party.map_or_else(|| SYSTEM_NAME.into(), |party| name(party.id()));
    let people = |joint: Joint, principals: &[Principal]| Message::List(joint, labels(principals, names));
    let title = |step: &str| {
        definition.step_index(step).map_or_else(|| step.into(), |index| definition.step_title(&definition.steps[index]))
    };
    let (actor, subject) = (person(record.actor), person(record.subject));
    let decider = || match record.subject {
        Some(_) => t!("event-standing-in", actor = &actor, subject = &subject),
        None => actor.clone(),
    };
    let at = |step: &str, what: Message| t!("event-at-step", step = title(step), what);
    let sentence = match &record.event {
        Event::Triggered { trigger, configured_by } => {
            t!("event-triggered", trigger = trigger.as_str(), owner = name(configured_by.0))
        }
        Event::Submitted => t!("event-submitted", actor),
        Event::SubmittedOnBehalf { step: Some(_), .. } => t!("event-target-set", actor, subject),
        Event::SubmittedOnBehalf { .. } => t!("event-submitted-on-behalf", actor, subject),
        Event::Assigned { step, assignees, required: 1, .. } => {
            at(step, t!("event-asked", people = people(Joint::Or, assignees)))
        }
        Event::Assigned { step, assignees, required, .. } => {
            at(step, t!("event-asked-several", people = people(Joint::And, assignees), count = *required))
        }
        Event::FallbackUsed { step } => at(step, t!("event-fallback-used")),
        Event::PeopleLeftOut { step } => at(step, t!("event-people-left-out")),
        Event::Approved { .. } => t!("event-approved", actor = decider()),
        Event::Rejected { .. } => t!("event-rejected", actor = decider()),
        Event::SentBack { .. } => t!("event-sent-back", actor = decider()),
        Event::TaskDone { step, .. } => at(step, t!("event-task-done", actor = decider())),
        Event::Claimed { step, .. } => at(step, t!("event-claimed", actor)),
        Event::Released { step, .. } if record.actor == record.subject => at(step, t!("event-released", actor)),
        Event::Released { step, .. } => at(step, t!("event-taken-back", actor, subject)),
        Event::Reassigned { step, from, to, .. } if from.is_empty() => {
            at(step, t!("event-assigned", actor, people = people(Joint::And, to)))
        }
        Event::Reassigned { step, to, .. } => at(step, t!("event-reassigned", actor, people = people(Joint::And, to))),
        Event::ManagerChanged { step, to, .. } if to.is_empty() => at(step, t!("event-manager-gone")),
        Event::ManagerChanged { step, to, .. } => {
            at(step, t!("event-manager-changed", people = people(Joint::And, to)))
        }
        Event::Overdue { step } => at(step, t!("event-overdue")),
        Event::OffboardedByStep => t!("event-offboarded", subject),
        Event::MemberKept { group } => t!("event-member-kept", subject, group = name(group.0)),
        Event::TaskHeld { step, .. } => at(step, t!("event-held", actor)),
        Event::TaskResumed { step, .. } => at(step, t!("event-hold-ended", actor)),
        Event::HandedOver => t!("event-handed-over", actor, subject),
        Event::WatcherAdded => t!("event-watcher-added", actor, subject),
        Event::WatcherRemoved => t!("event-watcher-removed", subject),
        Event::ConfidentialRead => t!("event-confidential-read", actor),
        Event::Reminded { step } if record.actor.is_some() => at(step, t!("event-nudged", actor)),
        Event::Reminded { step } => at(step, t!("event-reminded")),
        Event::Escalated { step } => at(step, t!("event-escalated")),
        Event::Expired { step } => at(step, t!("event-expired")),
        Event::ChildrenRequested { step, count } => at(step, t!("event-children-requested", count = *count)),
        Event::ChildrenFinished { step, outcome } => {
            at(step, t!("event-children-finished", done = *outcome == Outcome::Done))
        }
        Event::CalledOut { step, .. } => at(step, t!("event-called-out")),
        Event::CalledBack { step, outcome } => at(step, t!("event-called-back", outcome = outcome.to_string())),
        Event::CameThrough { entry, kind } => t!("event-came-through", kind = kind.to_string(), name = name(entry.0)),
        Event::Commented => t!("event-commented", actor),
        Event::AnswersChanged { fields, .. } => {
            let changed = definition.variables.iter().filter(|variable| fields.contains(&variable.name));
            let titles = changed.map(|field| t!("quoted", text = definition.field_title(field)));
            t!("event-answers-changed", actor, changes = Message::list(Joint::And, titles))
        }
        Event::ApprovalsReset { steps } => {
            let step = Message::list(Joint::And, steps.iter().map(|step| title(step)));
            t!("event-at-step", step, what = t!("event-approvals-reset"))
        }
        Event::Resubmitted => t!("event-resubmitted", actor),
        Event::MemberAdded { group, until: None } => t!("event-member-added", subject, group = name(group.0)),
        Event::MemberAdded { group, until: Some(until) } => {
            t!("event-member-added-until", subject, group = name(group.0), time = *until)
        }
        Event::GrantAdded { group, until: None } => t!("event-grant-added", subject, group = name(group.0)),
        Event::GrantAdded { group, until: Some(until) } => {
            t!("event-grant-added-until", subject, group = name(group.0), time = *until)
        }
        Event::GrantExpired { group } => t!("event-grant-expired", subject, group = name(group.0)),
        Event::MemberAbsent { group } => t!("event-member-absent", subject, group = name(group.0)),
        Event::MemberRemoved { group } => t!("event-member-removed", subject, group = name(group.0)),
        Event::NotificationQueued { recipients, .. } => t!("event-notified", people = people(Joint::And, recipients)),
        Event::UserProvisioned { outcome: ProvisionOutcome::Created, .. } => t!("event-account-created", subject),
        Event::UserProvisioned { outcome: ProvisionOutcome::Reused, .. } => t!("event-account-reused", subject),
        Event::UserProvisioned { outcome, .. } => t!("event-account-denied", outcome = outcome.as_str()),
        Event::UserUpdated { .. } => t!("event-profile-updated", subject),
        Event::PiiRevealed { .. } => t!("event-revealed", actor),
        Event::MailFailed => t!("event-mail-failed", subject),
        Event::MailWithheld => t!("event-mail-withheld"),
        Event::Provisioned { group, change: Change::Add, succeeded } => {
            t!("event-added-outside", subject, group = name(group.0), succeeded = *succeeded)
        }
        Event::Provisioned { group, succeeded, .. } => {
            t!("event-removed-outside", subject, group = name(group.0), succeeded = *succeeded)
        }
        Event::LetterSent => t!("event-mail-sent", subject),
        Event::LinkRenewed => t!("event-link-renewed", actor),
        Event::CodeSent => t!("event-code-sent", subject),
        Event::CodeEntered => t!("event-code-entered", actor),
        Event::AddressCorrected => t!("event-address-corrected", actor, subject),
        Event::ExternalConsented => t!("event-consented", actor),
        Event::ExternalOptedOut => t!("event-opted-out", actor),
        Event::ExternalOptedIn => t!("event-opted-in", actor),
        Event::ExternalErased => t!("event-erased"),
        Event::FileDownloaded { .. } => t!("event-file-downloaded", actor),
        Event::ConditionEvaluated { step, result } => at(step, t!("event-condition", result = *result)),
        Event::Switched { step, outcome } => at(step, case_taken(definition, step, *outcome).into()),
        Event::WaitBegan { step, until } => at(step, t!("event-wait-began", time = *until)),
        Event::WaitEnded { step } => at(step, t!("event-wait-ended")),
        Event::ConnectorCalled { step } => at(step, t!("event-connector-called")),
        Event::ScriptRan { step } => t!("event-script-ran", step = title(step)),
        Event::StepFailed { step } => t!("event-step-failed", step = title(step)),
        Event::RunBlocked { step } => t!("event-blocked", step = title(step)),
        Event::RunRetried => t!("event-retried", actor),
        Event::RunResumed => t!("event-resumed"),
        Event::RunCompleted => t!("event-completed"),
        Event::RunRejected => t!("event-run-rejected"),
        Event::RunCancelled => t!("event-cancelled", actor),
        Event::RunFailed => t!("event-failed"),
        Event::GrantRemoved { group } => t!("event-grant-removed", subject, group = name(group.0)),
        Event::PackageGranted { package, until: None } => {
            t!("event-package-granted", subject, package = name(package.0))
        }
        Event::PackageGranted { package, until: Some(until) } => {
            t!("event-package-granted-until", subject, package = name(package.0), time = *until)
        }
        Event::PackageEnded { package } => t!("event-package-ended", subject, package = name(package.0)),
        Event::PackageAbsent { package } => t!("event-package-absent", subject, package = name(package.0)),
        Event::ExceptionGranted { rule, until, .. } => {
            t!("event-exception-granted", actor, subject, rule = name(rule.0), time = *until)
        }
        Event::Consented { step } => at(step, t!("event-consent-given", actor)),
        Event::EmergencyAccessUsed { group } => t!("event-emergency-access", actor, group = name(group.0)),
        Event::NoteRedacted { .. } => t!("event-note-redacted"),
        // These are not recorded on runs. Should one appear there, its type says what happened.
        Event::TriggerSkipped { .. }
        | Event::ExternalPolicyChanged
        | Event::TopicsChanged
        | Event::ListSaved { .. }
        | Event::ListDeleted { .. }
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
        | Event::DateReached { .. }
        | Event::HolidaysChanged
        | Event::GroupRuleChanged { .. }
        | Event::RemovalsHeld { .. }
        | Event::RemovalsConfirmed { .. }
        | Event::GroupsExported
        | Event::OffboardingScheduled
        | Event::OffboardingCancelled
        | Event::UserOffboarded { .. }
        | Event::OffboardingExported
        | Event::AccountDeactivated { .. }
        | Event::WorkflowAdopted { .. }
        | Event::PackageSaved { .. }
        | Event::PackageDeleted { .. }
        | Event::ConflictRuleSaved { .. }
        | Event::ConflictRuleDeleted { .. }
        | Event::ConflictRecorded { .. }
        | Event::ExceptionEnded { .. }
        | Event::AccessExported
        | Event::RetentionChanged { .. }
        | Event::LegalHoldPlaced { .. }
        | Event::LegalHoldReleased { .. }
        | Event::RunPurged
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
        | Event::Unknown(_) => format!("{actor}: {}", record.event.kind().replace('_', " ")).into(),
    };
    match &record.note {
        Some(cause) if record.actor.is_none() && record.closing_message().is_none() => {
            (t!("event-with-cause", event = sentence, cause), None)
        }
        comment => (sentence, comment.clone()),
    }
}

/// Like [`message`], for those who may see the run's answers: a change shows its old and new values.
pub fn message_with_answers(
    record: &Record,
    run: &Run,
    definition: &Definition,
    names: &Names,
) -> (Message, Option<Message>) {
    let (Event::AnswersChanged { fields, revision: Some(revision) }, Some(actor)) = (&record.event, record.actor)
    else {
        return message(record, definition, names);
    };
    let mut changes = run.changes_at(*revision);
    changes.retain(|change| fields.contains(&change.field));
    (
        t!(
            "event-answers-changed",
            actor = name_in(names, actor.id()),
            changes = changes_in_words(&changes, definition)
        ),
        None,
    )
}

/// The case that a switch took. It equals the value switched on, so it is masked if that might be personal data.
fn case_taken(definition: &Definition, step: &str, outcome: Outcome) -> String {
    let Some(step) = definition.step_index(step).map(|index| &definition.steps[index]) else { return String::new() };
    let fields = definition.pii_fields().into_iter().chain(definition.restrictions().into_keys());
    let mut personal =
        fields.chain(definition.steps.iter().filter(|step| step.pii).flat_map(|step| step.output_names()));
    if personal.any(|name| step.may_read(&name)) {
        crate::people::attributes::MASK.into()
    } else {
        step.config.word_for(outcome)
    }
}
