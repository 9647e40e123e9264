//! Sends a run down several branches at once, and waits for all of them.

use serde::Serialize;

use super::{Behaviour, Step};
use crate::{
    runs::{Execution, Progress, StepError},
    workflows::{MAX_WAYS, Outcome, editing::Syntax, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Fork {
    pub branches: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Join {}

impl Fork {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { branches: reader.list("branches", MAX_WAYS, Reader::as_text) }
    }
}

impl Behaviour for Fork {
    fn default_config(_person: &str) -> Self {
        Self { branches: vec!["first".into(), "second".into()] }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        Vec::new()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        Outcome::ways(self.branches.len()).collect()
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.ways("branches", &self.branches, 2);
        check.routed();
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        execution.fork(step);
        Ok(Progress::Waiting)
    }
}

impl Join {
    pub(super) fn read(_reader: &mut Reader<'_>) -> Self {
        Self {}
    }
}

impl Behaviour for Join {
    fn default_config(_person: &str) -> Self {
        Self {}
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        Vec::new()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done]
    }

    fn check(&self, _check: &mut StepCheck<'_>) {}

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        Ok(execution.join(step))
    }
}
