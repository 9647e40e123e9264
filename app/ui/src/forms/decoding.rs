//! Turns a form's fields into its action's typed input.

use std::{collections::HashSet, ops::Deref};

use countersign_domain::{Values, choices::is_id, problem::Problem};
use serde::{Deserialize, Deserializer, de::DeserializeOwned};

use super::{
    Fields, UPLOAD,
    actions::{ACTION, BUILD, FORM_KEY},
    edits::ORIGINALS,
    fields::{IDS, LISTS, MOMENTS, NUMBERS, SECRETS, SEVERAL, SINGLE},
};
use crate::language::t;

/// The fields that the form component adds, which belong to no action's input.
pub(super) const BOOKKEEPING: [&str; 9] = [ACTION, FORM_KEY, BUILD, ORIGINALS, NUMBERS, MOMENTS, SECRETS, IDS, LISTS];

/// A form that was sent. It dereferences to the action's input.
pub struct Form<Input> {
    input: Input,
    pub(super) fields: Fields,
}

impl<Input: DeserializeOwned> Form<Input> {
    pub fn decode(fields: Fields, takes_answers: bool) -> Result<Self, UnreadableForm> {
        let fields = read_pickers(fields)?;
        match serde_html_form::from_str(&encode_input(&fields, takes_answers)) {
            Ok(input) => Ok(Self { input, fields }),
            // A field is missing, unknown or of the wrong type. That is the page's fault, and not its user's.
            Err(cause) => Err(UnreadableForm(Problem::new("", t!("form-unreadable", cause = cause.to_string())))),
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

/// Drops the blanks and repeats from lists, and refuses a search text, which must never count as choosing nothing.
fn read_pickers(mut fields: Fields) -> Result<Fields, UnreadableForm> {
    let named_in = |marker| fields.all(marker).map(str::to_owned).collect::<HashSet<_>>();
    let (ids, lists, mut seen) = (named_in(IDS), named_in(LISTS), HashSet::new());
    fields.0.retain(|field| !lists.contains(&field.0) || (!field.1.is_empty() && seen.insert(field.clone())));
    match fields.0.iter().find(|(name, value)| ids.contains(name) && !value.is_empty() && !is_id(value)) {
        Some((name, _)) => Err(UnreadableForm(Problem::new(name, t!("form-choose-a-match")))),
        None => Ok(fields),
    }
}

pub struct UnreadableForm(Problem);

impl From<UnreadableForm> for crate::call::CallError {
    fn from(error: UnreadableForm) -> Self {
        Self::invalid(vec![error.0])
    }
}

#[cfg(feature = "ssr")]
impl From<UnreadableForm> for countersign_core::Error {
    fn from(error: UnreadableForm) -> Self {
        vec![error.0].into()
    }
}

/// Reads an `Option<Option<T>>`, so that an empty field can be told from an absent one.
pub fn deserialize_present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(field: D) -> Result<Option<T>, D::Error> {
    T::deserialize(field).map(Some)
}
