//! Asks people to do something, and waits until one of them has.

use countersign_i18n::Message;
use serde::Serialize;

use super::{
    Behaviour, Step, Syntax,
    assignment::{self, AssignmentConfig, Due, ForOutsiders, Quorum, WhenDue},
};
use crate::{
    runs::{Execution, Progress, StepContext, StepError, TaskKind},
    templates::ValueType,
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Work {
    pub assignees: Vec<String>,
    /// A template for the instructions, in Markdown.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub instructions: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fallback: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_in: Option<String>,
    #[serde(flatten)]
    pub due: Due,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub escalate_to: Vec<String>,
    #[serde(flatten)]
    pub outside: ForOutsiders,
}

impl Work {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            assignees: reader.texts("assignees"),
            instructions: reader.text("instructions").unwrap_or_default(),
            fallback: reader.texts("fallback"),
            due_in: reader.text("dueIn"),
            due: Due::read(reader),
            escalate_to: reader.texts("escalateTo"),
            outside: ForOutsiders::read(reader),
        }
    }

    pub(super) fn asking(&self) -> AssignmentConfig<'_> {
        AssignmentConfig {
            kind: TaskKind::Work,
            people: &self.assignees,
            require: Quorum::Any,
            fallback: &self.fallback,
            notify: &[],
            due_in: self.due_in.as_deref(),
            due: &self.due,
            escalate_to: &self.escalate_to,
            share: &self.outside.share,
            require_code: self.outside.require_code,
        }
    }
}

impl Behaviour for Work {
    fn default_config(person: &str) -> Self {
        let due = Due { due_at: None, when_due: WhenDue::Remind };
        Self { assignees: vec![format!("manager:{person}")], due, ..Self::default() }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let references = [&mut self.assignees, &mut self.fallback, &mut self.escalate_to].into_iter().flatten();
        let templates = self
            .due_in
            .iter_mut()
            .chain(&mut self.due.due_at)
            .chain([&mut self.instructions])
            .map(|text| (Syntax::Template, text));
        references.map(|text| (Syntax::Reference, text)).chain(templates).chain(self.outside.texts()).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        if self.asking().can_expire() { vec![Outcome::Done, Outcome::Expired] } else { vec![Outcome::Done] }
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        self.asking().check("assignees", "assignee", check);
        check.template("instructions", &self.instructions);
        check.shown_to_assignees("instructions", &self.instructions, &self.outside.share);
    }

    fn payload(&self, outcome: Outcome) -> ValueType {
        assignment::payload(outcome)
    }

    fn waits(&self) -> bool {
        true
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        // The instructions are rendered when they are shown. Render them now too, so that faulty ones block the run.
        execution.context().text(&self.instructions)?;
        self.asking().run(step, execution)
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        self.asking().describe(context)
    }
}
