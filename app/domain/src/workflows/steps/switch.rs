//! Evaluates an expression, and follows the route of the case that matches it.

use serde::Serialize;

use super::{Behaviour, Step};
use crate::{
    audit::Event,
    runs::{Execution, Finished, Progress, StepContext, StepError},
    templates::{self, ValueType},
    workflows::{MAX_WAYS, Outcome, editing::Syntax, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Switch {
    pub expression: String,
    /// The literal values to match. A group is matched by its key.
    pub cases: Vec<String>,
}

impl Switch {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { expression: reader.required_text("expression"), cases: reader.list("cases", MAX_WAYS, Reader::as_text) }
    }

    pub(crate) fn choose(&self, context: StepContext<'_>) -> Result<Outcome, StepError> {
        let value = context.value_of(&self.expression)?;
        let mut cases = Outcome::ways(self.cases.len()).zip(&self.cases);
        if let Some((way, _)) = cases.find(|(_, case)| **case == value) {
            return Ok(way);
        }
        // Before taking the default, evaluate the match as a condition. That blocks the run if no case could ever have
        // matched: for several choices, or for a date with cases that are not dates.
        if !value.is_empty() {
            context.condition(&format!("({}) in {}", self.expression, serde_json::json!(self.cases)))?;
        }
        Ok(Outcome::Default)
    }

    /// Finds the cases that the value can never equal.
    fn check_cases(&self, check: &mut StepCheck<'_>) {
        let shape = check.shape_of(&self.expression);
        if matches!(shape, ValueType::List | ValueType::ListOf(_)) {
            let message = "A switch takes one route, but this can hold several choices. \
                Use a condition for each choice, like 'crm' in systems.";
            return check.error("expression", message);
        }
        for (index, case) in self.cases.iter().enumerate() {
            let key = &format!("cases[{index}]");
            match shape {
                ValueType::Date if !templates::is_date(case) => check.error(key, templates::not_a_date(case)),
                ValueType::Boolean if case.parse::<bool>().is_err() => {
                    check.warning(key, format!("\"{case}\" never matches: the value is true or false."));
                }
                ValueType::Number if case.parse::<f64>().is_err() => {
                    check.warning(key, format!("\"{case}\" never matches: the value is a number, like 1200 or 12.5."));
                }
                _ => {}
            }
        }
    }
}

impl Behaviour for Switch {
    fn default_config(_person: &str) -> Self {
        Self { expression: String::new(), cases: vec!["first".into()] }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        vec![(Syntax::Condition, &mut self.expression)]
    }

    fn outcomes(&self) -> Vec<Outcome> {
        Outcome::ways(self.cases.len()).chain([Outcome::Default]).collect()
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        match self.expression.trim() {
            "" => check.error("expression", "Name the value to go by, like targetUser.profile.department."),
            expression => check.condition("expression", expression),
        }
        check.ways("cases", &self.cases, 1);
        check.options_of(self.expression.trim(), "cases", &self.cases);
        self.check_cases(check);
        check.routed();
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let outcome = self.choose(execution.context())?;
        execution.record(Event::Switched { step: step.id.clone(), outcome });
        let mut finished = Finished::with(outcome, None);
        finished.payload["outcome"] = step.config.word_for(outcome).into();
        Ok(Progress::Finished(finished))
    }
}
