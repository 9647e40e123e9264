//! Asks people, and waits until enough of them approve or one rejects.

use serde::Serialize;

use super::{
    Behaviour, Step, Syntax,
    asking::{self, Asking, ForOutsiders, Quorum},
};
use crate::{
    runs::{Execution, Halt, Progress, Scene, TaskKind},
    templates::Shape,
    workflows::{Outcome, SignInDemand, reader::Reader, validate::StepCheck},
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub escalate_to: Vec<String>,
    #[serde(skip_serializing_if = "SignInDemand::is_none")]
    pub sign_in: SignInDemand,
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
            escalate_to: reader.texts("escalateTo"),
            sign_in: SignInDemand::read(reader),
            outside: ForOutsiders::read(reader),
        }
    }

    pub(super) fn asking(&self) -> Asking<'_> {
        Asking {
            kind: TaskKind::Approval,
            people: &self.approvers,
            require: self.require,
            fallback: &self.fallback,
            notify: &self.notify,
            due_in: self.due_in.as_deref(),
            escalate_to: &self.escalate_to,
            share: &self.outside.share,
            require_code: self.outside.require_code,
        }
    }
}

impl Behaviour for Approval {
    fn starter(person: &str) -> Self {
        Self { approvers: vec![format!("manager:{person}")], ..Self::default() }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let references =
            [&mut self.approvers, &mut self.fallback, &mut self.notify, &mut self.escalate_to].into_iter().flatten();
        references
            .map(|text| (Syntax::Reference, text))
            .chain(self.due_in.as_mut().map(|text| (Syntax::Template, text)))
            .chain(self.outside.texts())
            .collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        [Outcome::Approved, Outcome::Rejected]
            .into_iter()
            .chain(self.due_in.as_ref().map(|_| Outcome::Expired))
            .collect()
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        self.asking().check("approvers", "approver", check);
    }

    fn payload(&self, outcome: Outcome) -> Shape {
        asking::payload(outcome)
    }

    fn waits(&self) -> bool {
        true
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, Halt> {
        self.asking().run(step, execution)
    }

    fn describe(&self, scene: Scene<'_>) -> Result<Option<String>, Halt> {
        self.asking().describe(scene)
    }
}
