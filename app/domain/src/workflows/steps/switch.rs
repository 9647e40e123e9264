//! Goes one of several ways, by a value.

use serde::Serialize;

use super::{Behaviour, Step};
use crate::{
    runs::{Event, Execution, Finished, Halt, Progress, Scene},
    workflows::{MOST_WAYS, Outcome, editing::Syntax, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Switch {
    pub expression: String,
    /// Values as they are written. A group is its key.
    pub cases: Vec<String>,
}

impl Switch {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { expression: reader.required_text("expression"), cases: reader.list("cases", MOST_WAYS, Reader::as_text) }
    }

    pub(crate) fn choose(&self, scene: Scene<'_>) -> Result<Outcome, Halt> {
        let value = scene.value_of(&self.expression)?;
        let mut cases = Outcome::ways(self.cases.len()).zip(&self.cases);
        Ok(cases.find(|(_, case)| **case == value).map_or(Outcome::Default, |(way, _)| way))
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
