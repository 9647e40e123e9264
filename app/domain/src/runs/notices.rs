//! The wording of automatic mail, whose subjects are also the notifications in the app.

use std::collections::BTreeSet;

use countersign_i18n::{Message, t};

use super::{
    Effect, Link, Mail, MailBody, Run, RunStatus, Task, TaskKind, TaskPurpose, answered, changes_in_words,
    masked_values, person_name,
};
use crate::{
    Timestamp,
    audit::Event,
    ids::{UserId, WorkflowId},
    people::{Party, Person, Principal},
    workflows::{Workflow, steps::Step},
};

#[derive(Clone, Copy)]
pub(super) struct MailComposer<'a> {
    pub workflow: &'a Workflow,
    pub run: &'a Run,
    pub effects: &'a [Effect],
}

impl MailComposer<'_> {
    pub fn submitted_on_behalf(self) -> Option<Mail> {
        let target = self
            .run
            .submitter
            .and(self.run.other_target())
            .map(Party::from)
            .filter(|target| self.followers().contains(target))?;
        let subject =
            t!("mail-subject", what = t!("mail-requested-for-you"), request = self.workflow.definition().title());
        Some(self.about_run(&[target], subject, self.introduction()))
    }

    /// The mail for an open task: to those in `only`, who have just been added, or to all assignees if it is empty.
    pub fn asked(self, step: &Step, only: Vec<Principal>) -> Option<Mail> {
        let task = self.run.open_task()?;
        let what = match task.purpose {
            Some(TaskPurpose::Consent) => t!("mail-consent-needed"),
            Some(TaskPurpose::Exception(_)) => t!("mail-exception-needed"),
            Some(TaskPurpose::EmergencyReview { .. }) => t!("mail-emergency-review"),
            _ => asked_for(task.kind),
        };
        self.about_task(step, what, only)
    }

    /// Its recipients may not be allowed to see the run, so it has no answers.
    pub fn emergency(self, to: Vec<Principal>, group: &str, time: Timestamp) -> Mail {
        let person = person_name(&self.run.submitter_name());
        let (subject, body) =
            (t!("mail-emergency", person = &person, group), t!("mail-emergency-explained", person, group, time));
        Mail::automatic(to, self.run.parties(), subject, body.into(), Link::Request(self.run.id))
    }

    pub fn reminder(self, step: &Step) -> Option<Mail> {
        let claimant = self.run.open_task()?.claim.iter().map(|claim| Principal::User(claim.by)).collect();
        self.about_task(step, t!("mail-reminder"), claimant)
    }

    /// A `notify` list is mailed in place of the approvers. Its people may not be allowed to see
    /// the run, so they are not sent the answers.
    fn about_task(self, step: &Step, what: Message, only: Vec<Principal>) -> Option<Mail> {
        let (task, definition, mut body) = (self.run.open_task()?, self.workflow.definition(), self.introduction());
        let is_for_assignees = task.notify.is_empty() || !only.is_empty();
        let (to, cc) = if is_for_assignees {
            body = body.paragraph(self.changes_since_last_time(task));
            for (field, answer) in answered(self.workflow, &masked_values(self.workflow, &self.run.variables)) {
                body = body.detail(definition.field_title(&field), answer);
            }
            (if only.is_empty() { task.principals() } else { only }, Vec::new())
        } else {
            (task.notify.clone(), task.principals())
        };
        let step = definition.step_title(step);
        let (waiting, link) = match task.kind {
            TaskKind::Approval => (t!("mail-waits-for-decision", step), Link::Approval(task.id)),
            TaskKind::Work => (t!("mail-waits-for-work", step), Link::Task(task.id)),
        };
        let body = body.paragraph(waiting.then(due(task)));
        let to = to.into_iter().filter(|principal| principal.external().is_none()).collect();
        let mail = Mail::automatic(to, self.run.excluded_from_task(task), self.subject(what), body, link);
        Some(Mail { cc, to_delegates: true, ..mail })
    }

    /// Describes how the answers have changed since this step was last decided, if they have.
    fn changes_since_last_time(self, task: &Task) -> Option<Message> {
        let earlier = self.run.state.tasks.iter().filter(|earlier| earlier.step == task.step);
        let changes = self.run.changes_since(earlier.filter_map(|earlier| earlier.answers_seen).max()?);
        let words = changes_in_words(&changes, self.workflow.definition());
        (!changes.is_empty()).then(|| t!("mail-changed-since-decided", changes = words))
    }

    pub fn changed_after_approval(self, approvers: &BTreeSet<Principal>, by: &str) -> Option<Mail> {
        let to: Vec<Principal> = approvers.iter().copied().filter(|voter| voter.external().is_none()).collect();
        let changes = self.run.changes_at(self.run.state.answers_revision);
        let body = self
            .introduction()
            .paragraph(t!(
                "mail-changed-by",
                by = person_name(by),
                changes = changes_in_words(&changes, self.workflow.definition())
            ))
            .paragraph(t!("mail-not-asked-again"));
        let subject = self.subject(t!("mail-changed-after-approval"));
        (!to.is_empty()).then(|| Mail::automatic(to, Vec::new(), subject, body, Link::Request(self.run.id)))
    }

    /// Tells the submitter and the target of the next step, in the app only. They are mailed when the run finishes.
    pub fn next_step_notice(self) -> Option<Mail> {
        let step = &self.workflow.definition().steps[self.run.state.position.step()?];
        let is_follower = |party: &Party| Some(*party) != self.run.submitted_by() || self.run.about() == Some(*party);
        let watchers = self.run.state.following.watchers.iter().map(|watcher| watcher.id.into());
        let parties = self.run.parties().into_iter().filter(is_follower).chain(self.run.owned_by());
        let told = Vec::from_iter(parties.chain(watchers).collect::<BTreeSet<_>>());
        let is_copied_on_a_letter = self.run.state.outside.target.is_some() && self.workflow.definition().send_email;
        let subject = self.subject(t!("mail-now-at", step = self.workflow.definition().step_title(step)));
        let mail = Mail { by_mail: false, ..self.about_run(&told, subject, MailBody::default()) };
        Some(mail)
            .filter(|_| self.run.status == RunStatus::Waiting && self.run.submitter.is_some() && !is_copied_on_a_letter)
    }

    /// Tells the parties, earlier commenters and current assignees of a new comment. Some may no longer be allowed to
    /// see the run, so the mail links to the comment and does not quote it.
    pub fn commented(self, by: &Person) -> Vec<Mail> {
        let commenters = self.run.state.commenters.iter().copied().map(Party::User);
        let mut told: BTreeSet<Party> = self.followers().into_iter().chain(commenters).collect();
        told.retain(|told| told.user().is_some_and(|user| user != by.id));
        let (told, subject) = (Vec::from_iter(told), self.subject(t!("mail-new-comment")));
        let body = self.introduction().paragraph(t!("mail-commented", by = &by.display_name));
        let mut mails =
            Vec::from_iter((!told.is_empty()).then(|| self.about_run(&told, subject.clone(), body.clone())));
        let mut named: Vec<Party> = told.into_iter().chain([by.id.into()]).collect();
        for task in self.run.open_tasks() {
            let except = [self.run.excluded_from_task(task), named.clone()].concat();
            let mut to = task.claim.as_ref().map_or_else(|| task.principals(), |claim| vec![Principal::User(claim.by)]);
            to.retain(|holder| holder.external().is_none() && except.iter().all(|party| *holder != (*party).into()));
            named.extend(to.iter().filter_map(|holder| match holder {
                Principal::User(user) => Some(Party::User(*user)),
                _ => None,
            }));
            let link = if task.kind == TaskKind::Approval { Link::Approval(task.id) } else { Link::Task(task.id) };
            let mail = Mail::automatic(to, except, subject.clone(), body.clone(), link);
            // If the step has a `notify` list, its approvers get no mail and are told only in the app.
            let mail = Mail { by_mail: task.notify.is_empty(), to_delegates: task.claim.is_none(), ..mail };
            mails.extend(Some(mail).filter(|mail| !mail.to.is_empty()));
        }
        mails
    }

    /// The people who get automatic updates: the owner, the target and the watchers. Nobody asked for a triggered run,
    /// so its target gets none. Those who follow a parent hear from that, and not from each of its children.
    fn followers(self) -> Vec<Party> {
        let (run, mut all) = (self.run, Vec::new());
        let is_told_above = |party: &Party| run.parent().is_some_and(|parent| parent.parties.contains(party));
        let parties = run.owned_by().into_iter().chain(run.about().filter(|_| run.state.cause.is_none()));
        let watchers = run.state.following.watchers.iter().map(|watcher| watcher.id.into());
        for party in parties.filter(|party| !is_told_above(party)).chain(watchers) {
            if !all.contains(&party) && party.user().is_none_or(|user| !run.is_concealed_from(user)) {
                all.push(party);
            }
        }
        all
    }

    pub fn handed_over(self, to: UserId) -> Mail {
        let body = self.introduction().paragraph(t!("mail-handed-over-explained"));
        self.about_run(&[to.into()], self.subject(t!("mail-handed-over")), body)
    }

    /// Tells former managers that they are no longer asked.
    pub fn moved(self, step: &Step, former: &[Principal]) -> Option<Mail> {
        let step = self.workflow.definition().step_title(step);
        let (subject, body) =
            (self.subject(t!("mail-moved")), self.introduction().paragraph(t!("mail-moved-explained", step)));
        (!former.is_empty())
            .then(|| Mail::automatic(former.to_vec(), Vec::new(), subject, body, Link::Request(self.run.id)))
    }

    pub fn now_watching(self, watcher: Principal) -> Mail {
        let (subject, body) =
            (self.subject(t!("mail-now-watching")), self.introduction().paragraph(t!("mail-now-watching-explained")));
        Mail::automatic(vec![watcher], Vec::new(), subject, body, Link::Request(self.run.id))
    }

    pub fn held(self, by: &Person) -> Option<Mail> {
        let step = self.workflow.definition().step_title(&self.workflow.definition().steps[self.run.open_task()?.step]);
        let told: Vec<Party> =
            self.followers().into_iter().filter(|party| party.user().is_some_and(|user| user != by.id)).collect();
        let body = self.with_comment(self.introduction().paragraph(t!("mail-held-by", by = &by.display_name, step)));
        (!told.is_empty()).then(|| self.about_run(&told, self.subject(t!("mail-on-hold")), body))
    }

    /// Tells the run's owner that it is blocked, unless they are among the workflow's `owners`, who are told more.
    pub fn stuck(self, step: &Step, owners: &[Principal]) -> Option<Mail> {
        let owner = self
            .run
            .owner()
            .filter(|owner| self.run.is_confidential() || !owners.contains(&Principal::User(*owner)))?;
        let body = self
            .introduction()
            .paragraph(t!("mail-stuck-explained", step = self.workflow.definition().step_title(step)));
        Some(self.about_run(&[owner.into()], self.subject(t!("mail-stuck")), body))
    }

    pub fn sent_back(self, by: &str) -> Option<Mail> {
        let body = self.introduction().paragraph(t!("mail-sent-back", by = person_name(by)));
        Some(self.about_run(
            &[self.run.owner()?.into()],
            self.subject(t!("mail-changes-needed")),
            self.with_comment(body),
        ))
    }

    pub fn blocked(self, step: &Step, cause: Message, owners: Vec<Principal>) -> Mail {
        let cause = t!("mail-blocked-at", step = self.workflow.definition().step_title(step)).then(cause);
        self.to_owners(owners, t!("mail-blocked"), cause, t!("mail-blocked-advice"))
    }

    pub fn failed(self, owners: Vec<Principal>) -> Option<Mail> {
        let advice = if self.run.stuck_step().is_some() { t!("mail-failed-retry") } else { t!("mail-failed-for-good") };
        let mail = self.to_owners(owners, t!("mail-failed"), t!("mail-it-failed").then(self.run.error.clone()), advice);
        Some(Mail { except: self.followers(), ..mail })
    }

    fn to_owners(self, owners: Vec<Principal>, what: Message, cause: Message, advice: Message) -> Mail {
        // Those who look after a workflow need not be entitled to its confidential requests.
        if self.run.is_confidential() {
            let subject = t!("mail-subject", what, request = t!("request-confidential-title"));
            return Mail::automatic(owners, Vec::new(), subject, t!("mail-confidential-stuck").into(), Link::Attention);
        }
        let body = self.introduction().paragraph(cause).paragraph(t!("mail-told-as-owner").then(advice));
        Mail::automatic(owners, Vec::new(), self.subject(what), body, Link::Attention)
    }

    pub fn finished(self, cancelled_by: Option<UserId>) -> Option<Mail> {
        let told =
            self.followers().into_iter().filter(|party| party.user().is_some_and(|user| Some(user) != cancelled_by));
        // An external target is shown among the addressees only if the mail has no comment or cause, which a reply to
        // all would pass on to them.
        let is_private = self.run.error.is_some()
            || self.closing_message().is_some()
            || self.with_comment(MailBody::default()) != MailBody::default();
        let beside = self.run.state.outside.external_target().filter(|_| !is_private);
        let told: Vec<Party> = told.chain(beside.map(|target| target.id.into())).collect();
        let (word, sentence) = self.ending();
        let body = self.with_comment(
            self.introduction().paragraph(sentence.then(self.run.error.clone())).paragraph(self.closing_message()),
        );
        told.iter().any(|party| party.user().is_some()).then(|| self.about_run(&told, self.subject(word), body))
    }

    pub fn closing_message(self) -> Option<Message> {
        self.effects.iter().find_map(|effect| effect.record()?.closing_message().cloned())
    }

    pub fn ending(self) -> (Message, Message) {
        match self.run.status {
            RunStatus::Completed => (t!("mail-completed"), t!("mail-it-was-completed")),
            RunStatus::Rejected => (t!("mail-rejected"), t!("mail-it-was-rejected")),
            RunStatus::Cancelled => (t!("mail-cancelled"), t!("mail-it-was-cancelled")),
            _ => (t!("mail-failed"), t!("mail-it-was-not-carried-out")),
        }
    }

    pub fn bounced(self, label: &str) -> Option<Mail> {
        let body = self.introduction().paragraph(t!("mail-bounced", person = person_name(label)));
        Some(self.about_run(&[self.run.owner()?.into()], self.subject(t!("mail-not-delivered")), body))
    }

    fn about_run(self, to: &[Party], subject: Message, body: MailBody) -> Mail {
        Mail::automatic(
            to.iter().copied().map(Principal::from).collect(),
            Vec::new(),
            subject,
            body,
            Link::Request(self.run.id),
        )
    }

    /// Builds a subject line. It says "for" someone only if the run has a target, and otherwise "from" the submitter.
    fn subject(self, what: Message) -> Message {
        if let Some(request) = super::title(self.workflow, &self.run.variables) {
            return t!("mail-subject", what, request);
        }
        let (name, submitter) = (self.workflow.definition().title(), || person_name(&self.run.submitter_name()));
        let request = match self.run.other_target_name(self.workflow) {
            Some(target) => t!("mail-request-for", name, person = person_name(&target)),
            None if self.run.about().is_some() => t!("mail-request-for", name, person = submitter()),
            None if self.run.submitted_by().is_some() => t!("mail-request-from", name, person = submitter()),
            None => name,
        };
        t!("mail-subject", what, request)
    }

    fn introduction(self) -> MailBody {
        let (name, submitter) = (self.workflow.definition().title(), person_name(&self.run.submitter_name()));
        MailBody::from(match self.run.other_target_name(self.workflow) {
            Some(target) => t!("mail-requested-on-behalf", submitter, name, target = person_name(&target)),
            None => t!("mail-requested", submitter, name),
        })
    }

    /// Adds the comment of the decision that caused this transition.
    pub fn with_comment(self, body: MailBody) -> MailBody {
        let comments = self.effects.iter().filter_map(|effect| match effect {
            Effect::Record(record) if record.actor.is_some() && !matches!(record.event, Event::Consented { .. }) => {
                record.note.as_ref()
            }
            _ => None,
        });
        comments.fold(body, |body, comment| body.paragraph(t!("mail-comment", comment)))
    }
}

pub(super) fn asked_for(kind: TaskKind) -> Message {
    if kind == TaskKind::Approval { t!("mail-approval-needed") } else { t!("mail-task-for-you") }
}

pub(super) fn due(task: &Task) -> Option<Message> {
    task.deadline.map(|deadline| t!("mail-due", time = deadline.due_at))
}

/// A time-limited membership or package that is ending, with no other grant to keep it going.
pub struct EndingAccess<'a> {
    pub user: UserId,
    /// The group's, or the package's.
    pub name: &'a str,
    pub until: Timestamp,
    /// The workflow whose form the mail offers.
    pub renew_with: Option<WorkflowId>,
    /// The title of the document whose expiry ends it.
    pub document: Option<Message>,
}

impl EndingAccess<'_> {
    pub fn warning(&self) -> Mail {
        let group = self.name;
        self.mail(t!("mail-access-ends-soon", group), t!("mail-your-access-ends", group, time = self.until))
    }

    pub fn ended_mail(&self) -> Mail {
        let group = self.name;
        self.mail(t!("mail-access-has-ended", group), t!("mail-your-access-ended", group, time = self.until))
    }

    fn mail(&self, subject: Message, body: Message) -> Mail {
        let body = body.then(self.document.clone().map(|document| t!("mail-depends-on-document", document)));
        let link = self.renew_with.map_or(Link::Access, Link::Renewal);
        // This mail ignores `sendEmail`, which covers only assignments and outcomes.
        Mail::automatic(vec![Principal::User(self.user)], Vec::new(), subject, body.into(), link)
    }
}
