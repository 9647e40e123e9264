//! Asks people, and waits until enough of them approve or one rejects.

use countersign_i18n::Message;
use serde::Serialize;

use super::{
    Behaviour, Step, Syntax,
    assignment::{self, AssignmentConfig, Due, ForOutsiders, Quorum},
};
use crate::{
    runs::{Execution, Progress, StepContext, StepError, TaskKind},
    templates::ValueType,
    workflows::{Outcome, SignInRequirement, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Approval {
    pub approvers: Vec<String>,
    #[serde(skip_serializing_if = "Quorum::is_any")]
    pub require: Quorum,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fallback: Vec<String>,
    /// Who is mailed when the task opens, in place of the approvers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notify: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_in: Option<String>,
    #[serde(flatten)]
    pub due: Due,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub escalate_to: Vec<String>,
    #[serde(skip_serializing_if = "SignInRequirement::is_none")]
    pub sign_in: SignInRequirement,
    #[serde(flatten)]
    pub outside: ForOutsiders,
}

impl Approval {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            approvers: reader.texts("approvers"),
            require: Quorum::read(reader),
            fallback: reader.texts("fallback"),
            notify: reader.texts("notify"),
            due_in: reader.text("dueIn"),
            due: Due::read(reader),
            escalate_to: reader.texts("escalateTo"),
            sign_in: SignInRequirement::read(reader),
            outside: ForOutsiders::read(reader),
        }
    }

    pub(super) fn asking(&self) -> AssignmentConfig<'_> {
        AssignmentConfig {
            kind: TaskKind::Approval,
            people: &self.approvers,
            require: self.require,
            fallback: &self.fallback,
            notify: &self.notify,
            due_in: self.due_in.as_deref(),
            due: &self.due,
            escalate_to: &self.escalate_to,
            share: &self.outside.share,
            require_code: self.outside.require_code,
        }
    }
}

impl Behaviour for Approval {
    fn default_config(person: &str) -> Self {
        Self { approvers: vec![format!("manager:{person}")], ..Self::default() }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let references =
            [&mut self.approvers, &mut self.fallback, &mut self.notify, &mut self.escalate_to].into_iter().flatten();
        references
            .map(|text| (Syntax::Reference, text))
            .chain(self.due_in.iter_mut().chain(&mut self.due.due_at).map(|text| (Syntax::Template, text)))
            .chain(self.outside.texts())
            .collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        [Outcome::Approved, Outcome::Rejected]
            .into_iter()
            .chain(self.asking().can_expire().then_some(Outcome::Expired))
            .collect()
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        self.asking().check("approvers", "approver", check);
    }

    fn payload(&self, outcome: Outcome) -> ValueType {
        assignment::payload(outcome)
    }

    fn waits(&self) -> bool {
        true
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        self.asking().run(step, execution)
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        self.asking().describe(context)
    }
}
