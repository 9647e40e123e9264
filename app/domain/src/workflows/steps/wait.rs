//! Waits for a duration, or until a given time.

use countersign_i18n::{Message, t};
use serde::Serialize;

use super::{Behaviour, Step};
use crate::{
    duration,
    runs::{Execution, Progress, StepContext, StepError},
    workflows::{Outcome, editing::Syntax, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Wait {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<String>,
    /// A date, which begins in the installation's time zone, or a moment with its offset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
}

pub(crate) const NOT_A_TIME: &str = "Write a date like 2030-03-31, or a moment like 2030-03-31T09:00:00+02:00.";

impl Wait {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { duration: reader.text("duration"), until: reader.text("until") }
    }
}

impl Behaviour for Wait {
    fn default_config(_person: &str) -> Self {
        Self { duration: Some("1d".into()), until: None }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        self.duration.iter_mut().chain(&mut self.until).map(|text| (Syntax::Template, text)).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        if self.duration.is_some() == self.until.is_some() {
            check.error("duration", "Give either a duration or a time to wait until.");
        }
        check.duration("duration", self.duration.as_deref());
        check.moment("until", self.until.as_deref());
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let context = execution.context();
        let until = match &self.until {
            Some(until) => context.moment(until)?,
            None => execution.now() + context.duration(self.duration.as_deref().unwrap_or_default())?,
        };
        Ok(execution.sleep(step, until))
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        Ok(Some(match &self.until {
            Some(until) => t!("stage-until", time = context.moment(until)?),
            None => {
                t!(
                    "stage-for",
                    duration = duration::in_words(context.duration(self.duration.as_deref().unwrap_or_default())?)
                )
            }
        }))
    }
}
