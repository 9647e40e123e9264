//! Telling what someone changed in a form from what it merely showed, so that a stale page reverts nothing.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Fields;

/// The hidden field that carries a form's [`Originals`].
pub(super) const ORIGINALS: &str = "originals";

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Original {
    Text(String),
    /// The values of the boxes of this name that were ticked.
    Ticked(Vec<String>),
}

/// What each control held when the page was shown, by its name.
pub(super) type Originals = BTreeMap<String, Original>;

impl Fields {
    pub(super) fn originals(&self) -> Originals {
        self.get(ORIGINALS).and_then(crate::call::decode).unwrap_or_default()
    }
}

#[cfg(feature = "ssr")]
mod server {
    use countersign_domain::{
        Values,
        forms::{as_input, is_blank},
    };
    use serde::de::DeserializeOwned;
    use serde_json::Value;

    use super::Original;
    use crate::forms::{
        Fields, Form, UnreadableForm,
        decoding::BOOKKEEPING,
        fields::{NUMBERS, SEVERAL, SINGLE},
    };

    /// Where [`Fields::over`] finds the stored values of answer fields.
    const ANSWERS: &str = "answers";

    impl<Input: DeserializeOwned> Form<Input> {
        /// Whether the user changed this control. It is also true if the form does not say what the control held.
        pub fn is_changed(&self, name: &str) -> bool {
            self.fields.is_changed(name)
        }

        /// Applies the user's changes to `stored`, which is the edited thing as it is now, as JSON.
        /// Controls that the user left alone take their values from it.
        pub fn over(self, stored: &Value) -> Result<Self, UnreadableForm> {
            // The first decoding has already refused any answers that the action does not take.
            Self::decode(self.fields.over(stored), true)
        }

        /// Only the answers that the user changed.
        pub fn changed_answers(&self) -> Values {
            self.fields.changed().answers()
        }

        /// The answers that are not blank. One that reads the same as in `stored` keeps its stored JSON type.
        pub fn answers_over(&self, stored: &Values) -> Values {
            self.fields.answers_over(stored)
        }
    }

    impl Fields {
        /// The names and values that the user may have entered: no secrets, and nothing that was left as shown.
        pub fn entered(&self) -> Vec<(String, String)> {
            let mut entered = self.changed().without_secrets().0;
            entered.retain(|(name, value)| !value.is_empty() && !BOOKKEEPING.contains(&name.as_str()));
            entered
        }

        fn still_holds(&self, name: &str, original: &Original) -> bool {
            // Browsers rewrite line breaks, and drop one at the start of a text area.
            let tidy = |text: &str| text.replace('\r', "").trim().to_owned();
            match original {
                Original::Text(text) => tidy(text) == tidy(self.get(name).unwrap_or_default()),
                Original::Ticked(values) => self.all(name).eq(values),
            }
        }

        fn is_changed(&self, name: &str) -> bool {
            self.originals().get(name).is_none_or(|original| !self.still_holds(name, original))
        }

        /// The fields without the controls that the user left as they were.
        fn changed(&self) -> Self {
            let mut untouched = self.originals();
            untouched.retain(|name, original| self.still_holds(name, original));
            Self(self.0.iter().filter(|(name, _)| !untouched.contains_key(name)).cloned().collect())
        }

        /// What the form would have sent if it had shown `stored`, with the same changes made to it. Controls are
        /// named like the keys of `stored`, with dots for nested ones.
        fn over(&self, stored: &Value) -> Self {
            let (mut merged, originals) = (self.clone(), self.originals());
            for (name, original) in &originals {
                let Some(now) = look_up(stored, name) else { continue };
                let values = match original {
                    Original::Text(_) if !self.still_holds(name, original) => continue,
                    Original::Text(_) => vec![texts(now).join("\n")],
                    Original::Ticked(before) => self.merge_ticks(name, before, now),
                };
                merged.replace(name, values);
            }
            // Answers to fields that the workflow did not have when the page was shown.
            let answers = stored[ANSWERS].as_object().filter(|_| !originals.is_empty());
            for (variable, value) in answers.into_iter().flatten().filter(|(_, value)| !is_table(value)) {
                let name = format!("{}{variable}", if value.is_array() { SEVERAL } else { SINGLE });
                if !originals.contains_key(&name) && self.all(&name).next().is_none() {
                    merged.replace(&name, texts(value));
                }
            }
            merged
        }

        fn answers_over(&self, stored: &Values) -> Values {
            let given = self.answers().into_iter().filter(|(_, value)| !is_blank(value));
            given
                .map(|(name, value)| {
                    let unchanged = stored.get(&name).filter(|stored| texts(stored) == texts(&value));
                    (name, unchanged.cloned().unwrap_or(value))
                })
                .chain(stored.clone().into_iter().filter(|(_, value)| is_table(value)))
                .collect()
        }

        fn merge_ticks(&self, name: &str, before: &[String], now: &Value) -> Vec<String> {
            let mut values = if *now == false { Vec::new() } else { texts(now) };
            values.retain(|value| !before.contains(value) || self.all(name).any(|ticked| ticked == value));
            let added = self.all(name).map(str::to_owned).filter(|ticked| !before.contains(ticked));
            let added: Vec<String> = added.filter(|ticked| !values.contains(ticked)).collect();
            [values, added].concat()
        }

        /// Sets a field to stored values, which must not be parsed as numbers that a person typed.
        fn replace(&mut self, name: &str, values: Vec<String>) {
            self.0.retain(|(known, value)| known != name && !(known == NUMBERS && value == name));
            self.0.extend(values.into_iter().map(|value| (name.to_owned(), value)));
        }
    }

    /// The pages that give answers in advance have no control for rows.
    fn is_table(value: &Value) -> bool {
        value.get(0).is_some_and(Value::is_object)
    }

    fn look_up<'a>(stored: &'a Value, name: &str) -> Option<&'a Value> {
        match name.strip_prefix(SINGLE).or(name.strip_prefix(SEVERAL)) {
            Some(variable) => Some(&stored.get(ANSWERS)?[variable]),
            None => name.split('.').try_fold(stored, |value, key| value.get(key)),
        }
    }

    fn texts(value: &Value) -> Vec<String> {
        match value {
            Value::Null => Vec::new(),
            Value::Array(items) => items.iter().map(as_input).collect(),
            single => vec![as_input(single)],
        }
    }
}
