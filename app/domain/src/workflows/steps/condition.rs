//! Evaluates a condition, and follows the `true` or the `false` route.

use serde::Serialize;

use super::{Behaviour, Step, Syntax};
use crate::{
    audit::Event,
    runs::{Execution, Progress, StepError},
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Condition {
    pub expression: String,
}

impl Condition {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { expression: reader.required_text("expression") }
    }
}

impl Behaviour for Condition {
    fn default_config(_person: &str) -> Self {
        Self::default()
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        vec![(Syntax::Condition, &mut self.expression)]
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::True, Outcome::False]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.condition("expression", &self.expression);
        check.routed();
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let result = execution.context().condition(&self.expression)?;
        execution.record(Event::ConditionEvaluated { step: step.id.clone(), result });
        Ok(Progress::outcome(if result { Outcome::True } else { Outcome::False }))
    }
}
