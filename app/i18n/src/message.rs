//! Text whose reader is not known yet.

use std::{borrow::Cow, collections::BTreeMap, fmt};

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use crate::Locale;

/// In JSON, plain text is a string, so whatever was once stored as a string reads as a message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Message {
    /// An id of the Fluent files, and its arguments.
    Id(Cow<'static, str>, Vec<(Cow<'static, str>, Message)>),
    /// Decimal digits, such as `-1200.5`.
    Number(String),
    Date(NaiveDate),
    Moment(DateTime<Utc>),
    List(Joint, Vec<Message>),
    /// What a workflow's author wrote.
    Authored(Translated<String>),
    /// A word of the API, such as a permission, and its name. Programs get the word, and people the name.
    Keyword(String, Box<Message>),
    /// Somebody's data, or text that has only one language.
    #[serde(untagged)]
    Text(String),
}

/// What stands between the items of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Joint {
    And,
    Or,
    Comma,
    /// The items are whole sentences.
    Space,
    Line,
}

/// An original, and its translations by language tag.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Translated<T> {
    pub original: T,
    pub translations: BTreeMap<String, T>,
}

impl<T> Translated<T> {
    pub fn for_reader(&self, locale: &Locale) -> &T {
        locale.fallbacks().find_map(|tag| self.translations.get(tag)).unwrap_or(&self.original)
    }

    pub fn all_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.translations.values_mut().chain([&mut self.original])
    }
}

impl Message {
    #[doc(hidden)]
    pub fn with<const N: usize>(id: &'static str, arguments: [(&'static str, Self); N]) -> Self {
        Self::Id(id.into(), arguments.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    pub fn list<Item: Into<Self>>(joint: Joint, items: impl IntoIterator<Item = Item>) -> Self {
        Self::List(joint, items.into_iter().map(Into::into).collect())
    }

    /// This sentence, followed by another if there is one.
    #[must_use]
    pub fn then(self, next: impl Into<Option<Self>>) -> Self {
        match next.into() {
            Some(next) => Self::List(Joint::Space, vec![self, next]),
            None => self,
        }
    }

    pub fn id(&self) -> Option<&str> {
        if let Self::Id(id, _) = self { Some(id) } else { None }
    }

    /// Calls `edit` on every text in it, at any depth. This is how erasure and masking reach the arguments.
    pub fn edit_texts(&mut self, edit: &mut dyn FnMut(&mut String)) {
        match self {
            Self::Text(text) => edit(text),
            Self::Authored(authored) => authored.all_mut().for_each(edit),
            Self::Id(_, arguments) => arguments.iter_mut().for_each(|(_, argument)| argument.edit_texts(edit)),
            Self::List(_, items) => items.iter_mut().for_each(|item| item.edit_texts(edit)),
            Self::Number(_) | Self::Date(_) | Self::Moment(_) | Self::Keyword(..) => {}
        }
    }
}

/// Renders for [`Locale::default`]: in English on the server, and in the page's language in the browser.
impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Locale::default().text(self))
    }
}

impl std::error::Error for Message {}

impl Default for Message {
    fn default() -> Self {
        Self::Text(String::new())
    }
}

impl From<Message> for String {
    fn from(message: Message) -> Self {
        match message {
            Message::Text(text) => text,
            other => Locale::default().text(&other),
        }
    }
}

impl From<Translated<String>> for Message {
    fn from(text: Translated<String>) -> Self {
        if text.translations.is_empty() { Self::Text(text.original) } else { Self::Authored(text) }
    }
}

macro_rules! conversions {
    ($($($from:ty),+ => $convert:expr;)*) => {$($(
        impl From<$from> for Message {
            fn from(value: $from) -> Self {
                let convert: fn($from) -> Self = $convert;
                convert(value)
            }
        }
    )+)*};
}

conversions! {
    String => Self::Text;
    &String, &str, Cow<'_, str>, Box<str> => |text| Self::Text(text.into());
    i32, i64, u16, u32, u64, usize, f64 => |number| Self::Number(number.to_string());
    // A pattern selects on a flag with `[yes]` and `*[no]`.
    bool => |flag| Self::Text(if flag { "yes" } else { "no" }.into());
    NaiveDate => Self::Date;
    DateTime<Utc> => Self::Moment;
    &Message => Self::clone;
}
