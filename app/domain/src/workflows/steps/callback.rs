//! Hands the request to an outside service, and waits for its answer.

use countersign_i18n::{Message, t};
use serde::Serialize;

use super::{Behaviour, Step, Syntax};
use crate::{
    runs::{Execution, Progress, StepContext, StepError},
    templates::ValueType,
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

/// The default time limit, so that a service that never answers cannot hold a request for ever.
const DEFAULT_DUE_IN: &str = "7d";

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Callback {
    /// A webhook's name, so that no definition or answer chooses where a request is sent.
    pub webhook: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_in: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<String>,
}

impl Callback {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            webhook: reader.required_text("webhook"),
            due_in: reader.text("dueIn"),
            outputs: reader.texts("outputs"),
        }
    }
}

impl Behaviour for Callback {
    fn default_config(_person: &str) -> Self {
        Self::default()
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        self.due_in.iter_mut().map(|text| (Syntax::Template, text)).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Approved, Outcome::Rejected, Outcome::Expired, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.webhook("webhook", &self.webhook);
        check.duration("dueIn", self.due_in.as_deref());
        check.outputs(&self.outputs);
    }

    fn outputs(&self) -> Vec<(String, ValueType)> {
        self.outputs.iter().map(|name| (name.clone(), ValueType::Any)).collect()
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let context = execution.context();
        let (webhook, allowed) =
            (context.webhook(&self.webhook)?, context.duration(self.due_in.as_deref().unwrap_or(DEFAULT_DUE_IN))?);
        execution.call_out(step, webhook, allowed);
        Ok(Progress::Waiting)
    }

    fn describe(&self, _context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        Ok(Some(t!("stage-will-call-out")))
    }
}
