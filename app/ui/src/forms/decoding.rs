//! Turns a form's fields into its action's typed input.

use std::ops::Deref;

use countersign_domain::{Values, problem::Problem};
use serde::{Deserialize, Deserializer, de::DeserializeOwned};

use super::{
    Fields, UPLOAD,
    actions::{ACTION, BUILD, FORM_KEY},
    edits::ORIGINALS,
    fields::{NUMBERS, SECRETS, SEVERAL, SINGLE},
};

/// The fields that the form component adds, which belong to no action's input.
pub(super) const BOOKKEEPING: [&str; 6] = [ACTION, FORM_KEY, BUILD, ORIGINALS, NUMBERS, SECRETS];

/// A form that was sent. It dereferences to the action's input.
pub struct Form<Input> {
    input: Input,
    pub(super) fields: Fields,
}

impl<Input: DeserializeOwned> Form<Input> {
    pub fn decode(fields: Fields, takes_answers: bool) -> Result<Self, UnreadableForm> {
        match serde_html_form::from_str(&encode_input(&fields, takes_answers)) {
            Ok(input) => Ok(Self { input, fields }),
            Err(cause) => Err(UnreadableForm(cause)),
        }
    }

    pub fn into_input(self) -> Input {
        self.input
    }

    /// The answers to a workflow's variables, whose names are known only at run time.
    pub fn answers(&self) -> Values {
        self.fields.answers()
    }
}

impl<Input> Deref for Form<Input> {
    type Target = Input;

    fn deref(&self) -> &Input {
        &self.input
    }
}

fn encode_input(fields: &Fields, takes_answers: bool) -> String {
    let is_answer = |name: &str| [SINGLE, SEVERAL, UPLOAD].iter().any(|prefix| name.starts_with(prefix));
    let is_input = |name: &str| !(BOOKKEEPING.contains(&name) || takes_answers && is_answer(name));
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(fields.0.iter().filter(|(name, _)| is_input(name)))
        .finish()
}

/// A field is missing, unknown or of the wrong type. That is the page's fault, and not its user's.
pub struct UnreadableForm(serde_html_form::de::Error);

impl UnreadableForm {
    fn problems(self) -> Vec<Problem> {
        vec![Problem::new("", format!("The form could not be read ({}). Load the page again.", self.0))]
    }
}

impl From<UnreadableForm> for crate::call::CallError {
    fn from(error: UnreadableForm) -> Self {
        Self::invalid(error.problems())
    }
}

#[cfg(feature = "ssr")]
impl From<UnreadableForm> for countersign_core::Error {
    fn from(error: UnreadableForm) -> Self {
        error.problems().into()
    }
}

/// Reads an `Option<Option<T>>`, so that an empty field can be told from an absent one.
pub fn deserialize_present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(field: D) -> Result<Option<T>, D::Error> {
    T::deserialize(field).map(Some)
}
