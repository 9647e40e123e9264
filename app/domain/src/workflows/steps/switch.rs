//! Evaluates an expression, and follows the route of the case that matches it.

use serde::Serialize;

use super::{Behaviour, Step};
use crate::{
    audit::Event,
    runs::{Execution, Finished, Halt, Progress, Scene},
    templates::{self, Shape},
    workflows::{MOST_WAYS, Outcome, editing::Syntax, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Switch {
    pub expression: String,
    /// The literal values to match. A group is matched by its key.
    pub cases: Vec<String>,
}

impl Switch {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { expression: reader.required_text("expression"), cases: reader.list("cases", MOST_WAYS, Reader::as_text) }
    }

    pub(crate) fn choose(&self, scene: Scene<'_>) -> Result<Outcome, Halt> {
        let value = scene.value_of(&self.expression)?;
        let mut cases = Outcome::ways(self.cases.len()).zip(&self.cases);
        if let Some((way, _)) = cases.find(|(_, case)| **case == value) {
            return Ok(way);
        }
        // Before taking the default, evaluate the match as a condition. That blocks the run if no case could ever have
        // matched: for several choices, or for a date with cases that are not dates.
        if !value.is_empty() {
            scene.condition(&format!("({}) in {}", self.expression, serde_json::json!(self.cases)))?;
        }
        Ok(Outcome::Default)
    }

    /// Finds the cases that the value can never equal.
    fn check_cases(&self, check: &mut StepCheck<'_>) {
        let shape = check.shape_of(&self.expression);
        if shape == Shape::List {
            let message = "A switch takes one route, but this can hold several choices. \
                Use a condition for each choice, like 'crm' in systems.";
            return check.error("expression", message);
        }
        for (index, case) in self.cases.iter().enumerate() {
            let key = &format!("cases[{index}]");
            match shape {
                Shape::Date if !templates::is_date(case) => check.error(key, templates::not_a_date(case)),
                Shape::Boolean if case.parse::<bool>().is_err() => {
                    check.warning(key, format!("\"{case}\" never matches: the value is true or false."));
                }
                Shape::Number if case.parse::<f64>().is_err() => {
                    check.warning(key, format!("\"{case}\" never matches: the value is a number, like 1200 or 12.5."));
                }
                _ => {}
            }
        }
    }
}

impl Behaviour for Switch {
    fn starter(_person: &str) -> Self {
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

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, Halt> {
        let outcome = self.choose(execution.scene())?;
        execution.record(Event::Switched { step: step.id.clone(), outcome });
        let mut finished = Finished::with(outcome, None);
        finished.payload["outcome"] = step.config.word_for(outcome).into();
        Ok(Progress::Finished(finished))
    }
}
