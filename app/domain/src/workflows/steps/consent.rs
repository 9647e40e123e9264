//! Asks the person whom the request is for to agree to a text. Nobody can do that for them.

use countersign_i18n::Message;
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
pub struct Consent {
    /// A template for the wording, in Markdown.
    pub text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_in: Option<String>,
}

impl Consent {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { text: reader.required_text("text"), due_in: reader.text("dueIn") }
    }

    /// It names nobody, since the person comes from the run.
    pub(super) fn asking(&self) -> AssignmentConfig<'_> {
        AssignmentConfig { due_in: self.due_in.as_deref(), ..AssignmentConfig::of(TaskKind::Work, &[]) }
    }
}

impl Behaviour for Consent {
    fn default_config(_person: &str) -> Self {
        Self::default()
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        self.due_in.iter_mut().chain([&mut self.text]).map(|text| (Syntax::Template, text)).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        [Outcome::Done, Outcome::Rejected].into_iter().chain(self.due_in.as_ref().map(|_| Outcome::Expired)).collect()
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        if self.text.trim().is_empty() {
            check.error("text", "Write what the person is to agree to.");
        }
        check.template("text", &self.text);
        check.duration("dueIn", self.due_in.as_deref());
    }

    fn payload(&self, outcome: Outcome) -> ValueType {
        assignment::payload(outcome)
    }

    fn waits(&self) -> bool {
        true
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        execution.context().text(&self.text)?;
        let people = &[format!("user:{}", execution.context().person_concerned()?.id)];
        AssignmentConfig { people, ..self.asking() }.run_for(Some(TaskPurpose::Consent), step, execution)
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        Ok(Some(context.person_concerned()?.display_name.clone().into()))
    }
}
