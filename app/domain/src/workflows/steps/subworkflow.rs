//! Starts another workflow as a child run, once or for each item of a list, and waits.

use countersign_i18n::{Message, t};
use serde::Serialize;
use serde_json::Value;

use super::{Behaviour, Config, Step, Syntax};
use crate::{
    Values,
    runs::{Execution, Progress, StepContext, StepError},
    templates,
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

/// The present element of `forEach`.
pub const ITEM: &str = "item";

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Subworkflow {
    /// Its name or its id. Publishing binds that to one workflow, so renaming it breaks nothing.
    pub workflow: String,
    /// The child's answers. A text is a template, and one that is a single `{{ expression }}` keeps its type.
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub variables: Values,
    /// Whom the child is for. By default, whom this run is for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
    /// An expression that gives a list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub for_each: Option<String>,
}

impl Subworkflow {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        let mut variables = Values::new();
        reader.entries("variables", |reader, key, name, value| {
            let is_plain = |value: &Value| value.is_number() || value.is_boolean();
            let value = match value {
                Value::Array(items) => items.iter().map(|item| reader.as_text(key, item).map(Value::from)).collect(),
                _ if is_plain(value) => Some(value.clone()),
                _ => reader.as_text(key, value).map(Value::from),
            };
            variables.extend(value.map(|value| (name.to_owned(), value)));
        });
        let for_each = reader.text("forEach").map(|list| templates::only_expression(&list).unwrap_or(&list).to_owned());
        Self { workflow: reader.required_text("workflow"), variables, target: reader.text("target"), for_each }
    }
}

impl Step {
    /// The list for each of whose items it starts a child.
    pub fn repeats_for(&self) -> Option<&str> {
        if let Config::Subworkflow(step) = &self.config { step.for_each.as_deref() } else { None }
    }
}

impl Behaviour for Subworkflow {
    fn default_config(_person: &str) -> Self {
        Self::default()
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let answers = self
            .variables
            .values_mut()
            .filter_map(|value| if let Value::String(text) = value { Some(text) } else { None });
        let templates = answers.chain(&mut self.target).map(|text| (Syntax::Template, text));
        self.for_each.iter_mut().map(|text| (Syntax::Condition, text)).chain(templates).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Rejected, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.subworkflow(self);
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        execution.start_children(step, self)
    }

    fn describe(&self, _context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        Ok(Some(t!("stage-will-start-children", several = self.for_each.is_some())))
    }
}
