//! The mail that is sent to external participants. It never has answers or error causes in it, because mail is less
//! private than the page behind its link, which a step may protect with a code. The only comment that it includes is
//! the reason why the reader's own request was rejected.

use std::collections::BTreeSet;

use super::{
    Effect, Execution, ExternalMail, Invitation, Link, Mail, RunStatus, TaskKind, TaskStatus, notices::MailComposer,
};
use crate::{
    ids::{ExternalId, TaskId},
    people::Principal,
    templates::RichText,
    text,
    workflows::steps::Step,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InvitationReason {
    First,
    Reminder,
    Changed,
}

/// A status update, as the prefix of the mail's subject and a sentence for its body.
pub(super) type StatusUpdate = (String, String);

impl MailComposer<'_> {
    pub fn received(self) -> Option<StatusUpdate> {
        let what = if self.run.state.outside.submitter.is_some() { "Received" } else { "Requested for you" };
        Some((what.into(), "The request has been submitted. You will be told how it goes.".into()))
    }

    pub fn progress(self) -> Option<StatusUpdate> {
        let index = self.run.state.position.step().filter(|_| self.run.status == RunStatus::Waiting)?;
        let step = self.workflow.definition().steps[index].title();
        Some((format!("Now at {step}"), format!("The request has moved on to its next step: {step}.")))
    }

    pub fn outcome(self) -> Option<StatusUpdate> {
        let (word, sentence) = self.ending();
        let records = self.effects.iter().filter_map(Effect::record);
        let reason = self.run.reason_for_outsider(records).map(|reason| format!("\n\nThe reason: {reason}"));
        Some((word.into(), sentence.to_owned() + &reason.unwrap_or_default()))
    }
}

impl Execution<'_> {
    /// Notifies the open task's assignees: those in `only`, who have just been added, or all of them if it is empty.
    pub(super) fn ask(&mut self, step: &Step, only: Vec<Principal>) {
        let (index, state) = (self.index_of(step), &self.run.state);
        let mut approved = state.tasks.iter().filter(|task| task.step == index && task.status == TaskStatus::Approved);
        let has_changed = approved.any(|task| task.answers_seen.is_some_and(|seen| seen < state.answers_revision));
        self.ask_outsiders(step, &only, if has_changed { InvitationReason::Changed } else { InvitationReason::First });
        self.notify(|notices| notices.asked(step, only));
    }

    pub(super) fn remind(&mut self, step: &Step) {
        if self.run.open_task().is_some_and(|task| task.claim.is_none()) {
            self.ask_outsiders(step, &[], InvitationReason::Reminder);
        }
        self.notify(|notices| notices.reminder(step));
    }

    fn ask_outsiders(&mut self, step: &Step, only: &[Principal], occasion: InvitationReason) {
        let Some(task) = self.run.open_task() else { return };
        let (asked, notified) = (task.principals(), task.notify.clone());
        self.invite(step, if only.is_empty() { &asked } else { only }, occasion);
        let is_only_told = |principal: &Principal| only.is_empty() && !asked.contains(principal);
        for to in notified.into_iter().filter(is_only_told).filter_map(Principal::external) {
            let news = ("Waiting for a decision".into(), format!("The request is waiting at: {}.", step.title()));
            if self.workflow.definition().send_email {
                self.write_to(to, self.mail_for(&news), None);
            }
        }
    }

    /// Mails a link to the external assignees in `among`. This ignores `sendEmail` and `notify`, because the link is
    /// their only way to act.
    pub(super) fn invite(&mut self, step: &Step, among: &[Principal], occasion: InvitationReason) {
        let Some(task) = self.run.open_task().cloned() else { return };
        let (what, verb) = match task.kind {
            TaskKind::Approval => ("Approval needed", "approve or reject this request"),
            TaskKind::Work => ("Task for you", "do a task for this request"),
        };
        let due = task.deadline.map(|deadline| format!(" It is due by {}.", text::moment(deadline.due_at)));
        let changed = (occasion == InvitationReason::Changed).then_some(" It has been changed since it was approved.");
        let named = step.name.as_ref().map(|_| format!(": {}", step.title()));
        let sentence = format!(
            "You are asked to {verb}{}.{}{}",
            named.unwrap_or_default(),
            changed.unwrap_or_default(),
            due.unwrap_or_default()
        );
        let mail =
            self.mail_for(&(if occasion == InvitationReason::Reminder { "Reminder" } else { what }.into(), sentence));
        for to in among.iter().filter_map(|principal| principal.external()).filter(|to| task.waits_for((*to).into())) {
            self.write_to(to, mail.clone(), Some(Invitation::Decide(task.id)));
        }
    }

    pub(super) fn tell_outsiders_of_change(&mut self, approvers: &BTreeSet<Principal>) {
        let sentence = "The request was changed after you had approved it. This workflow does not ask you again.";
        let mail = self.mail_for(&("Changed after your approval".into(), sentence.into()));
        let outsiders = approvers.iter().filter_map(|approver| approver.external());
        for to in outsiders.filter(|_| self.workflow.definition().send_email) {
            self.write_to(to, mail.clone(), None);
        }
    }

    pub(super) fn invite_to_correct(&mut self, task: TaskId) {
        let news = ("Changes needed".into(), "Your request was sent back. Correct it and submit it again.".into());
        if let Some(submitter) = self.run.state.outside.submitter {
            self.write_to(submitter, self.mail_for(&news), Some(Invitation::Correct(task)));
        }
    }

    pub(super) fn update_outside_parties(&mut self, news: impl FnOnce(MailComposer<'_>) -> Option<StatusUpdate>) {
        let outside = &self.run.state.outside;
        let Some(to) = outside.target.or(outside.submitter).filter(|_| self.workflow.definition().send_email) else {
            return;
        };
        let Some(news) = news(self.notices()) else { return };
        let mail = Mail { cc: self.run.submitter.map(Principal::User).into_iter().collect(), ..self.mail_for(&news) };
        self.write_to(to, mail.clone(), Some(Invitation::Follow));
        // The submitter gets a separate copy with their own link. The copy for a finished run is sent elsewhere, with
        // the cause and the comment.
        if let Some(submitter) = self.run.submitter.filter(|_| !self.run.status.is_finished()) {
            let to = vec![Principal::External(to), Principal::User(submitter)];
            self.send(Mail::automatic(to, Vec::new(), &mail.subject, mail.body, Link::Request(self.run.id)));
        }
    }

    pub(super) fn invite_to_follow(&mut self, to: ExternalId) {
        let news = ("Your new link".into(), "Here is a new link to see how the request is going.".into());
        self.write_to(to, self.mail_for(&news), Some(Invitation::Follow));
    }

    /// Sends a notification step's mail to both users and external participants.
    pub fn send_everywhere(&mut self, mail: Mail) {
        let outsiders = mail.to.iter().chain(&mail.cc).filter_map(|principal| principal.external());
        for to in outsiders.collect::<std::collections::BTreeSet<_>>() {
            self.write_to(to, mail.clone(), None);
        }
        self.send(mail);
    }

    fn mail_for(&self, (what, sentence): &StatusUpdate) -> Mail {
        let subject = format!("{what}: {}", self.workflow.definition().name);
        Mail::authored(Vec::new(), Vec::new(), &subject, RichText::default().paragraph(sentence))
    }

    fn write_to(&mut self, to: ExternalId, mut mail: Mail, invitation: Option<Invitation>) {
        if self.run.state.outside.find(to).is_some_and(|outsider| outsider.can_be_mailed()) {
            if mail.to.is_empty() && !mail.cc.contains(&Principal::External(to)) {
                mail.to.push(Principal::External(to));
            }
            self.effects.push(Effect::ExternalMail(ExternalMail { to, invitation, mail }));
        }
    }
}
