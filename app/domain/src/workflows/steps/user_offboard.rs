//! Offboards a person, with the rights of the version's publisher.

use countersign_i18n::{Message, t};
use serde::Serialize;

use super::{Behaviour, Step, Syntax};
use crate::{
    audit::{Event, Record},
    people::Permission,
    runs::{Execution, Progress, StepContext, StepError},
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct UserOffboard {
    pub user: String,
    /// If the template gives nobody, there is no successor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub successor: Option<String>,
}

impl UserOffboard {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { user: reader.required_text("user"), successor: reader.text("successor") }
    }
}

/// Authors know the prefix from references.
fn bare(person: &str) -> &str {
    person.strip_prefix("user:").unwrap_or(person).trim()
}

impl Behaviour for UserOffboard {
    fn default_config(person: &str) -> Self {
        Self { user: format!("{{{{{person}.id}}}}"), successor: None }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        self.successor.iter_mut().chain([&mut self.user]).map(|text| (Syntax::Template, text)).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.person("user", bare(&self.user));
        check.warn_unless_subject("user", bare(&self.user));
        check.permission("user", Permission::UserManage);
        self.successor.iter().for_each(|successor| check.person("successor", bare(successor)));
    }

    fn run(&self, _step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let context = execution.context();
        context.require_of_publisher(execution.publisher(), Permission::UserManage)?;
        let successor =
            self.successor.as_deref().map(|successor| context.optional_person(bare(successor))).transpose()?;
        let written =
            context.offboard(context.person(bare(&self.user))?.id, successor.flatten().map(|person| person.id))?;
        let (person, _) = written.result.clone().map_err(StepError::Error)?;
        execution.record(Record::from(Event::OffboardedByStep).about(person.id));
        Ok(Progress::outcome(Outcome::Done))
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        Ok(Some(t!("stage-will-offboard", person = &context.person(bare(&self.user))?.display_name)))
    }
}
