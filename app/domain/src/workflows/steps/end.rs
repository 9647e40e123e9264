//! Finishes the run.

use serde::Serialize;

use super::{Behaviour, Step, Syntax};
use crate::{
    runs::{Execution, Progress, RunStatus, StepError},
    workflows::{
        Outcome,
        reader::{Reader, keywords},
        validate::StepCheck,
    },
};

keywords! {
    #[derive(Default)]
    EndStatus {
        #[default]
        Completed = "completed",
        Rejected = "rejected",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct End {
    pub status: EndStatus,
}

impl End {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { status: reader.keyword("status", EndStatus::WORDS).unwrap_or_default() }
    }
}

impl Behaviour for End {
    fn default_config(_person: &str) -> Self {
        Self::default()
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        Vec::new()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![]
    }

    fn check(&self, _check: &mut StepCheck<'_>) {}

    fn run(&self, _step: &Step, _execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        Ok(Progress::Finish(match self.status {
            EndStatus::Completed => RunStatus::Completed,
            EndStatus::Rejected => RunStatus::Rejected,
        }))
    }
}
