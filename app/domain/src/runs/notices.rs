//! The wording of automatic mail, whose subjects are also the notifications in the app.

use std::collections::BTreeSet;

use super::{Effect, Link, Mail, Run, RunStatus, Task, TaskKind, answered, changes_in_words, masked_values};
use crate::{
    Timestamp,
    ids::{UserId, WorkflowId},
    people::{Party, Person, Principal},
    templates::RichText,
    text,
    workflows::{Workflow, steps::Step},
};

/// Answers in mail are truncated to this many characters. The link leads to the full text.
const MAX_ANSWER_CHARS: usize = 500;

#[derive(Clone, Copy)]
pub(super) struct MailComposer<'a> {
    pub workflow: &'a Workflow,
    pub run: &'a Run,
    pub effects: &'a [Effect],
}

impl MailComposer<'_> {
    pub fn submitted_on_behalf(self) -> Option<Mail> {
        let target = self.run.submitter.and(self.run.other_target())?.into();
        let subject = format!("Requested for you: {}", self.workflow.definition().name);
        Some(self.about_run(&[target], &subject, self.introduction()))
    }

    /// The mail for an open task: to those in `only`, who have just been added, or to all assignees if it is empty.
    pub fn asked(self, step: &Step, only: Vec<Principal>) -> Option<Mail> {
        let kind = self.run.open_task()?.kind;
        self.about_task(step, if kind == TaskKind::Approval { "Approval needed" } else { "Task for you" }, only)
    }

    pub fn reminder(self, step: &Step) -> Option<Mail> {
        let claimant = self.run.open_task()?.claim.iter().map(|claim| Principal::User(claim.by)).collect();
        self.about_task(step, "Reminder", claimant)
    }

    /// A `notify` list is mailed in place of the approvers. Its people may not be allowed to see
    /// the run, so they are not sent the answers.
    fn about_task(self, step: &Step, what: &str, only: Vec<Principal>) -> Option<Mail> {
        let (task, mut body) = (self.run.open_task()?, self.introduction());
        let is_for_assignees = task.notify.is_empty() || !only.is_empty();
        let (to, cc) = if is_for_assignees {
            body = self.changes_since_last_time(task).iter().fold(body, |body, changes| body.paragraph(changes));
            for (field, answer) in answered(self.workflow, &masked_values(self.workflow, &self.run.variables)) {
                body = body.paragraph(&format!("{}\n{}", field.title(), text::one_line(&answer, MAX_ANSWER_CHARS)));
            }
            (if only.is_empty() { task.principals() } else { only }, Vec::new())
        } else {
            (task.notify.clone(), task.principals())
        };
        let (waits_for, link) = match task.kind {
            TaskKind::Approval => ("for a decision", Link::Approval(task.id)),
            TaskKind::Work => ("to be done", Link::Task(task.id)),
        };
        let due = task
            .deadline
            .map(|deadline| format!(" It is due by {}.", text::moment(deadline.due_at)))
            .unwrap_or_default();
        let body = body.paragraph(&format!("It is waiting {waits_for}: {}.{due}", step.title()));
        let to = to.into_iter().filter(|principal| principal.external().is_none()).collect();
        let mail = Mail::automatic(to, self.run.excluded_from_task(task), &self.subject(what), body, link);
        Some(Mail { cc, to_delegates: true, ..mail })
    }

    /// Describes how the answers have changed since this step was last decided, if they have.
    fn changes_since_last_time(self, task: &Task) -> Option<String> {
        let earlier = self.run.state.tasks.iter().filter(|earlier| earlier.step == task.step);
        let changes = self.run.changes_since(earlier.filter_map(|earlier| earlier.answers_seen).max()?);
        let words = changes_in_words(&changes, self.workflow.definition());
        (!changes.is_empty()).then(|| format!("Changed since this step was last decided: {words}."))
    }

    pub fn changed_after_approval(self, approvers: &BTreeSet<Principal>, by: &str) -> Option<Mail> {
        let to: Vec<Principal> = approvers.iter().copied().filter(|voter| voter.external().is_none()).collect();
        let changes = self.run.changes_at(self.run.state.answers_revision);
        let body = self
            .introduction()
            .paragraph(&format!("{by} changed {}.", changes_in_words(&changes, self.workflow.definition())))
            .paragraph("You approved it before that, and this workflow does not ask you again.");
        let subject = self.subject("Changed after your approval");
        (!to.is_empty()).then(|| Mail::automatic(to, Vec::new(), &subject, body, Link::Request(self.run.id)))
    }

    /// Tells the submitter and the target of the next step, in the app only. They are mailed when the run finishes.
    pub fn next_step_notice(self) -> Option<Mail> {
        let step = &self.workflow.definition().steps[self.run.state.position.step()?];
        let is_copied_on_a_letter = self.run.state.outside.target.is_some() && self.workflow.definition().send_email;
        let subject = self.subject(&format!("Now at {}", step.title()));
        let mail = Mail { by_mail: false, ..self.about_run(&self.run.parties(), &subject, RichText::default()) };
        Some(mail)
            .filter(|_| self.run.status == RunStatus::Waiting && self.run.submitter.is_some() && !is_copied_on_a_letter)
    }

    /// Tells the parties, earlier commenters and current assignees of a new comment. Some may no longer be allowed to
    /// see the run, so the mail links to the comment and does not quote it.
    pub fn commented(self, by: &Person) -> Vec<Mail> {
        let commenters = self.run.state.commenters.iter().copied().map(Party::User);
        let mut told: BTreeSet<Party> = self.followers().into_iter().chain(commenters).collect();
        told.retain(|told| told.user().is_some_and(|user| user != by.id));
        let (told, subject) = (Vec::from_iter(told), self.subject("New comment"));
        let body = self.introduction().paragraph(&format!("{} has written a comment on it.", by.display_name));
        let mut mails = Vec::from_iter((!told.is_empty()).then(|| self.about_run(&told, &subject, body.clone())));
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
            let mail = Mail::automatic(to, except, &subject, body.clone(), link);
            // If the step has a `notify` list, its approvers get no mail and are told only in the app.
            let mail = Mail { by_mail: task.notify.is_empty(), to_delegates: task.claim.is_none(), ..mail };
            mails.extend(Some(mail).filter(|mail| !mail.to.is_empty()));
        }
        mails
    }

    /// The people who get automatic updates: the submitter and the target. A triggered run has none, because nobody
    /// asked for it.
    fn followers(self) -> Vec<Party> {
        if self.run.state.cause.is_none() { self.run.parties() } else { Vec::new() }
    }

    pub fn sent_back(self, by: &str) -> Option<Mail> {
        let body = self.introduction().paragraph(&format!("{by} sent it back. Correct it and submit it again."));
        Some(self.about_run(&[self.run.submitter?.into()], &self.subject("Changes needed"), self.with_comment(body)))
    }

    pub fn blocked(self, step: &Step, cause: &str, owners: Vec<Principal>) -> Mail {
        let advice = "It goes on by itself once the cause is mended. Someone with the permission run:manage can also reassign it.";
        self.to_owners(owners, "Blocked", &format!("It is blocked at {}. {cause}", step.title()), advice)
    }

    pub fn failed(self, owners: Vec<Principal>) -> Option<Mail> {
        let cause = format!("It failed. {}", self.run.error.as_deref().unwrap_or_default());
        let advice = match self.run.stuck_step() {
            Some(_) => "Someone with the permission run:manage can try the step again.",
            None => "It cannot be tried again, so it must be submitted anew.",
        };
        let mail = self.to_owners(owners, "Failed", &cause, advice);
        Some(Mail { except: self.followers(), ..mail })
    }

    fn to_owners(self, owners: Vec<Principal>, what: &str, cause: &str, advice: &str) -> Mail {
        let body = self
            .introduction()
            .paragraph(cause)
            .paragraph(&format!("You are told because you look after this workflow. {advice}"));
        Mail::automatic(owners, Vec::new(), &self.subject(what), body, Link::Attention)
    }

    pub fn finished(self, cancelled_by: Option<UserId>) -> Option<Mail> {
        let told =
            self.followers().into_iter().filter(|party| party.user().is_some_and(|user| Some(user) != cancelled_by));
        // An external target is shown among the addressees only if the mail has no comment or cause, which a reply to
        // all would pass on to them.
        let is_private = self.run.error.is_some() || self.with_comment(RichText::default()) != RichText::default();
        let beside = self.run.state.outside.external_target().filter(|_| !is_private);
        let told: Vec<Party> = told.chain(beside.map(|target| target.id.into())).collect();
        let (word, sentence) = self.ending();
        let sentence = [sentence].into_iter().chain(self.run.error.as_deref()).collect::<Vec<_>>().join(" ");
        let body = self.with_comment(self.introduction().paragraph(&sentence));
        told.iter().any(|party| party.user().is_some()).then(|| self.about_run(&told, &self.subject(word), body))
    }

    pub fn ending(self) -> (&'static str, &'static str) {
        match self.run.status {
            RunStatus::Completed => ("Completed", "It has been completed."),
            RunStatus::Rejected => ("Rejected", "It has been rejected."),
            RunStatus::Cancelled => ("Cancelled", "It has been cancelled."),
            _ => ("Failed", "It could not be carried out."),
        }
    }

    pub fn bounced(self, label: &str) -> Option<Mail> {
        let advice = format!("An e-mail to {label} could not be delivered. Check the address, and correct it.");
        let body = self.introduction().paragraph(&advice);
        Some(self.about_run(&[self.run.submitter?.into()], &self.subject("Not delivered"), body))
    }

    fn about_run(self, to: &[Party], subject: &str, body: RichText) -> Mail {
        Mail::automatic(
            to.iter().copied().map(Principal::from).collect(),
            Vec::new(),
            subject,
            body,
            Link::Request(self.run.id),
        )
    }

    /// Builds a subject line. It says "for" someone only if the run has a target, and otherwise "from" the submitter.
    fn subject(self, what: &str) -> String {
        let whom = match self.run.other_target_name(self.workflow) {
            Some(target) => format!(" for {target}"),
            None if self.run.about().is_some() => format!(" for {}", self.run.submitter_name()),
            None if self.run.submitted_by().is_some() => format!(" from {}", self.run.submitter_name()),
            None => String::new(),
        };
        format!("{what}: {}{whom}", self.workflow.definition().name)
    }

    fn introduction(self) -> RichText {
        let behalf = self
            .run
            .other_target_name(self.workflow)
            .map(|target| format!(" on behalf of {target}"))
            .unwrap_or_default();
        RichText::default().paragraph(&format!(
            "{} requested \"{}\"{behalf}.",
            self.run.submitter_name(),
            self.workflow.definition().name
        ))
    }

    /// Adds the comment of the decision that caused this transition.
    pub fn with_comment(self, body: RichText) -> RichText {
        let comments = self.effects.iter().filter_map(|effect| match effect {
            Effect::Record(record) if record.actor.is_some() => record.note.as_ref(),
            _ => None,
        });
        comments.fold(body, |body, comment| body.paragraph(&format!("Comment: {comment}")))
    }
}

/// A time-limited membership that is ending, with no other grant to keep it going.
pub struct EndingAccess<'a> {
    /// The workflow that granted the membership.
    pub workflow: (WorkflowId, &'a Workflow),
    pub user: UserId,
    pub group_name: &'a str,
    pub until: Timestamp,
}

impl EndingAccess<'_> {
    pub fn warning(&self) -> Mail {
        self.mail("Access ends soon", "ends")
    }

    pub fn ended_mail(&self) -> Mail {
        self.mail("Access has ended", "ended")
    }

    fn mail(&self, what: &str, verb: &str) -> Mail {
        let (id, definition) = (self.workflow.0, self.workflow.1.definition());
        let body = RichText::default().paragraph(&format!(
            "Your access to {} {verb} on {}.",
            self.group_name,
            text::moment(self.until)
        ));
        let link = if definition.has_request_page() { Link::Renewal(id) } else { Link::Access };
        // This mail ignores `sendEmail`, which covers only assignments and outcomes.
        Mail::automatic(
            vec![Principal::User(self.user)],
            Vec::new(),
            &format!("{what}: {}", self.group_name),
            body,
            link,
        )
    }
}
