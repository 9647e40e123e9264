//! Has the person whom the request is for hand in a document, which reviewers then accept. What the request grants
//! afterwards ends when the document expires.

use countersign_i18n::{Message, t};
use serde::Serialize;

use super::{
    Behaviour, Step, Syntax,
    assignment::{self, AssignmentConfig},
};
use crate::{
    runs::{Execution, Progress, StepContext, StepError, TaskKind, TaskPurpose},
    templates::ValueType,
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct DocumentSubmission {
    /// The name of a file field.
    pub document: String,
    /// The name of a date field: the last day on which the document is valid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expiry: Option<String>,
    pub reviewers: Vec<String>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub instructions: String,
    /// How long the person has to hand it in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_in: Option<String>,
}

impl DocumentSubmission {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            document: reader.required_text("document"),
            expiry: reader.text("expiry"),
            reviewers: reader.texts("reviewers"),
            instructions: reader.text("instructions").unwrap_or_default(),
            due_in: reader.text("dueIn"),
        }
    }

    pub(super) fn reviewing(&self) -> AssignmentConfig<'_> {
        AssignmentConfig::of(TaskKind::Approval, &self.reviewers)
    }
}

impl Behaviour for DocumentSubmission {
    fn default_config(person: &str) -> Self {
        Self { reviewers: vec![format!("manager:{person}")], ..Self::default() }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let fields = self.expiry.iter_mut().chain([&mut self.document]).map(|name| (Syntax::Condition, name));
        let templates = self.due_in.iter_mut().chain([&mut self.instructions]).map(|text| (Syntax::Template, text));
        self.reviewers.iter_mut().map(|text| (Syntax::Reference, text)).chain(fields).chain(templates).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        let expired = self.due_in.as_ref().map(|_| Outcome::Expired);
        [Outcome::Approved, Outcome::Rejected].into_iter().chain(expired).collect()
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        self.reviewing().check("reviewers", "reviewer", check);
        check.template("instructions", &self.instructions);
        check.shown_to_assignees("instructions", &self.instructions, &[]);
        check.duration("dueIn", self.due_in.as_deref());
    }

    fn payload(&self, outcome: Outcome) -> ValueType {
        assignment::payload(outcome)
    }

    fn waits(&self) -> bool {
        true
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let context = execution.context();
        if context.awaits_review(step, &self.document) {
            return self.reviewing().run_for(Some(TaskPurpose::DocumentReview), step, execution);
        }
        context.text(&self.instructions)?;
        let people = &[format!("user:{}", context.person_concerned()?.id)];
        let asking =
            AssignmentConfig { due_in: self.due_in.as_deref(), ..AssignmentConfig::of(TaskKind::Work, people) };
        asking.run_for(Some(TaskPurpose::Document), step, execution)
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        let (person, reviewers) = (&context.person_concerned()?.display_name, self.reviewing().describe(context)?);
        Ok(Some(t!("stage-document", person, people = reviewers.unwrap_or_default())))
    }
}
