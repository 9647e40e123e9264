//! Calls one of a connector's commands. The call is made in a job, and its answer comes back as an input.

use serde::Serialize;
use serde_json::Value;

use super::{Behaviour, Step};
use crate::{
    Values,
    runs::{Execution, Progress, StepError},
    templates::{self, ValueType},
    workflows::{Outcome, editing::Syntax, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Call {
    /// The connector and the command are names, never templates, so that no answer can choose where a call goes.
    pub connector: String,
    pub command: String,
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub params: Values,
    /// What a simulation takes as the answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample: Option<Value>,
}

impl Call {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        let params = reader.value("params").map_or(Some(Values::new()), |params| params.as_object().cloned());
        if params.is_none() {
            reader.error("params", "Expected an object, like { \"userName\": \"{{targetUser.email}}\" }.");
        }
        let sample = reader.value("sample").cloned();
        for (key, value) in [("params", params.clone().map(Value::from)), ("sample", sample.clone())] {
            if let Some(Err(fault)) = value.map(|value| super::transform::storable(&value, 0)) {
                reader.error(key, format!("This {fault}."));
            }
        }
        Self {
            connector: reader.required_text("connector"),
            command: reader.required_text("command"),
            params: params.unwrap_or_default(),
            sample,
        }
    }
}

impl Behaviour for Call {
    fn default_config(_person: &str) -> Self {
        Self::default()
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let texts = self
            .params
            .values_mut()
            .filter_map(|value| if let Value::String(text) = value { Some(text) } else { None });
        texts.map(|text| (Syntax::Template, text)).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.command(self);
        for (name, value) in &self.params {
            check.template(&format!("params.{name}"), value.as_str().unwrap_or_default());
        }
    }

    fn payload(&self, outcome: Outcome) -> ValueType {
        if outcome.is_success() { ValueType::Any } else { ValueType::Object(templates::texts(&["outcome", "error"])) }
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let connector = execution.context().connector(&self.connector)?;
        // The params are rendered when the call is made. Render them now too, so that a faulty one blocks the run.
        execution.context().parameters(self)?;
        execution.start_call(step, connector, &self.command);
        Ok(Progress::Waiting)
    }
}
