//! The mail that is sent to external participants. It never has answers or error causes in it, because mail is less
//! private than the page behind its link, which a step may protect with a code. The only comment that it includes is
//! the reason why the reader's own request was rejected.

use std::collections::BTreeSet;

use countersign_i18n::{Message, t};

use super::{
    Effect, Execution, ExternalMail, Invitation, Link, Mail, MailBody, RunStatus, TaskKind, TaskStatus,
    notices::{MailComposer, asked_for, due},
};
use crate::{
    ids::{ExternalId, TaskId},
    people::Principal,
    workflows::steps::Step,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InvitationReason {
    First,
    Reminder,
    Changed,
}

/// A status update, as the prefix of the mail's subject and its body.
pub(super) type StatusUpdate = (Message, MailBody);

impl MailComposer<'_> {
    pub fn received(self) -> Option<StatusUpdate> {
        let what =
            if self.run.state.outside.submitter.is_some() { t!("mail-received") } else { t!("mail-requested-for-you") };
        Some((what, t!("mail-outside-submitted").into()))
    }

    pub fn progress(self) -> Option<StatusUpdate> {
        let index = self.run.state.position.step().filter(|_| self.run.status == RunStatus::Waiting)?;
        let step = &self.workflow.definition().step_title(&self.workflow.definition().steps[index]);
        Some((t!("mail-now-at", step), t!("mail-outside-moved-on", step).into()))
    }

    pub fn outcome(self) -> Option<StatusUpdate> {
        let (word, sentence) = self.ending();
        let message = self.closing_message().filter(|_| self.run.state.outside.submitter.is_some());
        let records = self.effects.iter().filter_map(Effect::record);
        let reason = self.run.reason_for_outsider(records).map(|reason| t!("mail-outside-reason", reason));
        Some((word, MailBody::from(sentence).paragraph(reason).paragraph(message)))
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
            let waiting = t!("mail-outside-waiting-at", step = self.workflow.definition().step_title(step));
            let news = (t!("mail-waiting-for-decision"), waiting.into());
            if self.workflow.definition().send_email {
                self.write_to(to, self.mail_for(news), None);
            }
        }
    }

    /// Mails a link to the external assignees in `among`. This ignores `sendEmail` and `notify`, because the link is
    /// their only way to act.
    pub(super) fn invite(&mut self, step: &Step, among: &[Principal], occasion: InvitationReason) {
        let Some(task) = self.run.open_task().cloned() else { return };
        let title = self.workflow.definition().step_title(step);
        let asked = match (task.kind, step.name.is_some()) {
            (TaskKind::Approval, true) => t!("mail-outside-asked-to-decide-step", step = title),
            (TaskKind::Approval, false) => t!("mail-outside-asked-to-decide"),
            (TaskKind::Work, true) => t!("mail-outside-asked-to-work-step", step = title),
            (TaskKind::Work, false) => t!("mail-outside-asked-to-work"),
        };
        let changed = (occasion == InvitationReason::Changed).then(|| t!("mail-outside-changed"));
        let what = if occasion == InvitationReason::Reminder { t!("mail-reminder") } else { asked_for(task.kind) };
        let mail = self.mail_for((what, asked.then(changed).then(due(&task)).into()));
        for to in among.iter().filter_map(|principal| principal.external()).filter(|to| task.waits_for((*to).into())) {
            self.write_to(to, mail.clone(), Some(Invitation::Decide(task.id)));
        }
    }

    pub(super) fn tell_outsiders_of_change(&mut self, approvers: &BTreeSet<Principal>) {
        let mail = self.mail_for((t!("mail-changed-after-approval"), t!("mail-outside-not-asked-again").into()));
        let outsiders = approvers.iter().filter_map(|approver| approver.external());
        for to in outsiders.filter(|_| self.workflow.definition().send_email) {
            self.write_to(to, mail.clone(), None);
        }
    }

    pub(super) fn invite_to_correct(&mut self, task: TaskId) {
        let news = (t!("mail-changes-needed"), t!("mail-outside-sent-back").into());
        if let Some(submitter) = self.run.state.outside.submitter {
            self.write_to(submitter, self.mail_for(news), Some(Invitation::Correct(task)));
        }
    }

    pub(super) fn update_outside_parties(&mut self, news: impl FnOnce(MailComposer<'_>) -> Option<StatusUpdate>) {
        let outside = &self.run.state.outside;
        let Some(to) = outside.target.or(outside.submitter).filter(|_| self.workflow.definition().send_email) else {
            return;
        };
        let Some(news) = news(self.notices()) else { return };
        let mail = Mail { cc: self.run.submitter.map(Principal::User).into_iter().collect(), ..self.mail_for(news) };
        self.write_to(to, mail.clone(), Some(Invitation::Follow));
        // The submitter gets a separate copy with their own link. The copy for a finished run is sent elsewhere, with
        // the cause and the comment.
        if let Some(submitter) = self.run.submitter.filter(|_| !self.run.status.is_finished()) {
            let to = vec![Principal::External(to), Principal::User(submitter)];
            self.send(Mail::automatic(to, Vec::new(), mail.subject, mail.body, Link::Request(self.run.id)));
        }
    }

    pub(super) fn invite_to_follow(&mut self, to: ExternalId) {
        let news = (t!("mail-new-link"), t!("mail-outside-new-link").into());
        self.write_to(to, self.mail_for(news), Some(Invitation::Follow));
    }

    /// Sends a notification step's mail to both users and external participants.
    pub fn send_everywhere(&mut self, mail: Mail) {
        let outsiders = mail.to.iter().chain(&mail.cc).filter_map(|principal| principal.external());
        for to in outsiders.collect::<std::collections::BTreeSet<_>>() {
            self.write_to(to, mail.clone(), None);
        }
        self.send(mail);
    }

    fn mail_for(&self, (what, body): StatusUpdate) -> Mail {
        let subject = t!("mail-subject", what, request = self.workflow.definition().title());
        Mail::authored(Vec::new(), Vec::new(), subject, body)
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
