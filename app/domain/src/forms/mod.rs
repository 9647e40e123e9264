//! Checks a form's answers. The browser runs this before sending, and the server again on arrival.

mod answer;
mod display;
mod file;
mod layout;
mod number;

pub use answer::{is_blank, parse_answer, plausible_date};
use countersign_i18n::{Message, t};
pub use display::{as_input, as_message, as_text};
pub use file::{Attachment, DEFAULT_MAX_FILE_BYTES, MAX_FILE_BYTES, attached, check_file, file_rules, size_in_words};
pub use layout::{Markup, Tag};
pub use number::{as_typed_number, read_typed_number, unambiguous};
use serde_json::Value;

use crate::{
    Values,
    people::attributes::MASK,
    problem::{Problem, hint},
    templates::Context,
    workflows::{INITIATE, SUBMITTER, Variable, VariableType},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completeness {
    /// Required fields must be answered.
    Complete,
    /// Required fields may be left empty, as when an approver rejects a request.
    Partial,
}

/// The form of one stage of a run: its fields, and the values known before it is filled in.
#[derive(Clone, Copy)]
pub struct Form<'a> {
    pub variables: &'a [Variable],
    /// The stage whose fields are being filled in: [`INITIATE`], or a step's id.
    pub stage: &'a str,
    /// The values known already: `submitter`, the self-service variables, and the answers of earlier stages.
    pub known: &'a Values,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Checked {
    /// The known values, with the acceptable answers put in. A newly named person or group is
    /// still text here; the server looks it up.
    pub values: Values,
    /// The fields to show, in order.
    pub visible: Vec<String>,
    pub problems: Vec<Problem>,
}

pub fn path_of(name: &str) -> String {
    format!("variables.{name}")
}

impl<'a> Form<'a> {
    pub fn fields(self) -> impl Iterator<Item = &'a Variable> {
        self.variables.iter().filter(move |variable| variable.is_editable_in(self.stage))
    }

    /// A field's initial value: its earlier answer, or else its default.
    pub fn initial(self, field: &Variable) -> Result<Value, String> {
        match (self.known.get(&field.name), &field.default_value) {
            (Some(earlier), _) => Ok(earlier.clone()),
            (None, Some(Value::String(template))) => {
                let context = Context { variables: self.variables, values: self.known };
                let picks = matches!(field.kind, VariableType::User | VariableType::Group);
                if picks { context.reference(template) } else { context.text(template) }.map(Value::String)
            }
            (None, default) => Ok(default.clone().unwrap_or_default()),
        }
    }

    /// Validates the `given` answers. A field that is left out keeps its initial value; a blank one is cleared.
    pub fn check(self, given: &Values, completeness: Completeness) -> Checked {
        let mut checked = Checked { values: self.known.clone(), ..Checked::default() };
        // This also visits the fields of earlier stages, because an answer given here may hide one of them.
        for field in self.variables.iter().filter(|variable| !variable.self_service) {
            let context = Context { variables: self.variables, values: &checked.values };
            let is_hidden = field.visible_when.as_ref().is_some_and(|condition| !context.shows(condition));
            if is_hidden || field.is_editable_in(self.stage) {
                checked.values.remove(&field.name);
            }
            if is_hidden || !field.is_editable_in(self.stage) {
                continue;
            }
            checked.visible.push(field.name.clone());
            // The form showed the earlier answer masked, and it came back untouched.
            let is_untouched = field.pii && given.get(&field.name).is_none_or(|answer| answer == MASK);
            if let Some(earlier) = self.known.get(&field.name).filter(|_| is_untouched) {
                checked.values.insert(field.name.clone(), earlier.clone());
                continue;
            }
            let value =
                given.get(&field.name).filter(|_| !is_untouched).cloned().map_or_else(|| self.initial(field), Ok);
            match value
                .map_err(Message::from)
                .and_then(|value| parse_answer(field, &value))
                .and_then(|answer| require(field, answer, completeness))
            {
                Ok(Some(answer)) => drop(checked.values.insert(field.name.clone(), answer)),
                Ok(None) => {}
                Err(message) => checked.problems.push(Problem::new(path_of(&field.name), message)),
            }
        }
        let strays =
            given.iter().filter_map(|(name, value)| Some(Problem::new(path_of(name), self.field_error(name, value)?)));
        checked.problems.extend(strays.take(100));
        checked
    }

    fn field_error(self, name: &str, value: &Value) -> Option<Message> {
        match self.variables.iter().find(|variable| variable.name == name) {
            _ if name == SUBMITTER => Some(t!("answer-submitter-is-reserved", name)),
            None => {
                Some(t!("answer-unknown-field", name).then(hint(name, self.fields().map(|field| field.name.as_str()))))
            }
            // The server sets self-service variables itself, so a value from the submitter is ignored, not refused.
            Some(variable) if variable.self_service && self.stage == INITIATE => None,
            Some(variable) if variable.is_editable_in(self.stage) || is_blank(value) => None,
            Some(_) => Some(t!("answer-not-at-this-stage")),
        }
    }
}

fn require(field: &Variable, answer: Option<Value>, completeness: Completeness) -> Result<Option<Value>, Message> {
    let missing = answer.as_ref().is_none_or(|answer| *answer == Value::Bool(false));
    if !(missing && field.required && completeness == Completeness::Complete) {
        return Ok(answer);
    }
    Err(match field.kind {
        VariableType::Boolean => t!("answer-must-be-ticked"),
        VariableType::Select | VariableType::Group => t!("answer-choose-one"),
        VariableType::Multiselect => t!("answer-choose-some"),
        VariableType::File => t!("answer-attach-a-file"),
        _ => t!("answer-required"),
    })
}
