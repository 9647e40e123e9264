//! The wording of automatic mail.

use super::{Effect, Link, Mail, Run, RunStatus, Task, answered, for_viewers};
use crate::{
    ids::UserId,
    people::{Person, Principal},
    templates::RichText,
    text,
    workflows::{Workflow, steps::Step},
};

/// Enough to see what a request is about; the link leads to the rest.
const LONGEST_ANSWER: usize = 500;

#[derive(Clone, Copy)]
pub(super) struct Notices<'a> {
    pub workflow: &'a Workflow,
    pub run: &'a Run,
    pub effects: &'a [Effect],
}

impl Notices<'_> {
    pub fn submitted_on_behalf(self) -> Option<Mail> {
        let target = self.run.other_target()?;
        let subject = format!("Requested for you: {}", self.workflow.definition().name);
        Some(self.about_run(&[target], &subject, self.introduction()))
    }

    /// A `notify` list replaces the approvers as recipients. Its people may not be allowed to see
    /// the run, so they are not sent the answers.
    pub fn asked(self, step: &Step, task: &Task, notify: Vec<Principal>) -> Option<Mail> {
        let mut body = self.introduction();
        let (to, except) = if notify.is_empty() {
            for (field, answer) in answered(self.workflow, &for_viewers(self.workflow, &self.run.variables)) {
                body = body.paragraph(&format!("{}\n{}", field.title(), text::one_line(&answer, LONGEST_ANSWER)));
            }
            (task.principals(), self.run.parties())
        } else {
            (notify, Vec::new())
        };
        let body = body.paragraph(&format!("It is waiting for a decision: {}.", step.title()));
        Some(Mail::automatic(to, except, &self.subject("Approval needed"), body, Link::Approval(task.id)))
    }

    pub fn sent_back(self, by: &Person) -> Option<Mail> {
        let body = self
            .introduction()
            .paragraph(&format!("{} sent it back. Correct it and submit it again.", by.display_name));
        Some(self.about_run(&[self.run.submitter], &self.subject("Changes needed"), self.with_comment(body)))
    }

    pub fn blocked(self, step: &Step, cause: &str, owner: UserId) -> Mail {
        let body = self.introduction().paragraph(&format!("It is blocked at {}. {cause}", step.title()));
        let advice = "You are told because you published this workflow. Once the cause is mended, someone with the permission run:manage can try the step again.";
        self.about_run(&[owner], &self.subject("Blocked"), body.paragraph(advice))
    }

    pub fn finished(self, cancelled_by: Option<UserId>) -> Option<Mail> {
        let (word, sentence) = match self.run.status {
            RunStatus::Completed => ("Completed", "It has been completed.".to_owned()),
            RunStatus::Rejected => ("Rejected", "It has been rejected.".to_owned()),
            RunStatus::Cancelled => ("Cancelled", "It has been cancelled.".to_owned()),
            _ => ("Failed", format!("It could not be carried out. {}", self.run.error.as_deref().unwrap_or_default())),
        };
        let told: Vec<UserId> = self.run.parties().into_iter().filter(|party| Some(*party) != cancelled_by).collect();
        let body = self.with_comment(self.introduction().paragraph(&sentence));
        (!told.is_empty()).then(|| self.about_run(&told, &self.subject(word), body))
    }

    fn about_run(self, to: &[UserId], subject: &str, body: RichText) -> Mail {
        Mail::automatic(
            to.iter().copied().map(Principal::User).collect(),
            Vec::new(),
            subject,
            body,
            Link::Request(self.run.id),
        )
    }

    fn subject(self, what: &str) -> String {
        let whom = self.run.other_target_name(self.workflow).unwrap_or(self.run.submitter_name());
        format!("{what}: {} for {whom}", self.workflow.definition().name)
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
    fn with_comment(self, body: RichText) -> RichText {
        let comments = self.effects.iter().filter_map(|effect| match effect {
            Effect::Record(record) if record.actor.is_some() => record.note.as_ref(),
            _ => None,
        });
        comments.fold(body, |body, comment| body.paragraph(&format!("Comment: {comment}")))
    }
}
