//! Finishes the run.

use countersign_i18n::Translated;
use serde::Serialize;

use super::{Behaviour, Step, Syntax};
use crate::{
    runs::{Execution, Progress, RunStatus, StepError},
    workflows::{
        Outcome, TextKey,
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
    /// A template for what the requestor is told.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub message: String,
}

impl End {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            status: reader.keyword("status", EndStatus::WORDS).unwrap_or_default(),
            message: reader.text("message").unwrap_or_default(),
        }
    }
}

impl Behaviour for End {
    fn default_config(_person: &str) -> Self {
        Self::default()
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        vec![(Syntax::Template, &mut self.message)]
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.template("message", &self.message);
        check.warn_if_pii("message", &self.message);
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        if !self.message.trim().is_empty() {
            let texts = execution.context().rich_text(&TextKey::EndMessage(step.id.clone()), &self.message)?;
            let translations =
                texts.translations.into_iter().map(|(language, text)| (language, text.plain())).collect();
            execution.close_with(Translated { original: texts.original.plain(), translations }.into());
        }
        Ok(Progress::Finish(match self.status {
            EndStatus::Completed => RunStatus::Completed,
            EndStatus::Rejected => RunStatus::Rejected,
        }))
    }
}
