//! What a mail says, before its reader is known.

use countersign_i18n::{Locale, Message, Translated};
use serde::{Deserialize, Serialize};

use crate::{external::erasure::Eraser, templates::RichText, text};

/// A longer detail is cut short. The link leads to the full text.
const MAX_DETAIL_CHARS: usize = 500;

/// Queued mail is stored as this is serialized. Release 0.1 stored only the first kind.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum MailBody {
    Markdown(RichText),
    Translated(Translated<RichText>),
    Automatic {
        /// What comes before the button.
        paragraphs: Vec<Message>,
        /// What comes after it, each with its label.
        details: Vec<(Message, Message)>,
    },
}

/// A body in one reader's language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RenderedBody {
    pub text: RichText,
    pub details: Vec<(String, String)>,
}

impl Default for MailBody {
    fn default() -> Self {
        Self::Automatic { paragraphs: Vec::new(), details: Vec::new() }
    }
}

impl From<Message> for MailBody {
    fn from(first: Message) -> Self {
        Self::default().paragraph(first)
    }
}

impl MailBody {
    /// Adds a paragraph to an automatic mail, if there is one to add.
    #[must_use]
    pub fn paragraph(mut self, paragraph: impl Into<Option<Message>>) -> Self {
        if let Self::Automatic { paragraphs, .. } = &mut self {
            paragraphs.extend(paragraph.into());
        }
        self
    }

    #[must_use]
    pub fn detail(mut self, label: Message, mut value: Message) -> Self {
        value.edit_texts(&mut |part| *part = text::shortened(part, MAX_DETAIL_CHARS));
        if let Self::Automatic { details, .. } = &mut self {
            details.push((label, value));
        }
        self
    }

    pub fn for_reader(&self, locale: &Locale) -> RenderedBody {
        let whole = |text: &RichText| RenderedBody { text: text.clone(), details: Vec::new() };
        match self {
            Self::Markdown(text) => whole(text),
            Self::Translated(texts) => whole(texts.for_reader(locale)),
            Self::Automatic { paragraphs, details } => {
                let detail = |(label, value): &(Message, Message)| {
                    (locale.text(label), text::shortened(&locale.text(value), MAX_DETAIL_CHARS))
                };
                RenderedBody {
                    text: paragraphs.iter().fold(RichText::default(), |text, next| text.paragraph(&locale.text(next))),
                    details: details.iter().map(detail).collect(),
                }
            }
        }
    }

    pub fn erase(&mut self, eraser: &Eraser) {
        match self {
            Self::Markdown(text) => text.erase(eraser),
            Self::Translated(texts) => texts.all_mut().for_each(|text| text.erase(eraser)),
            Self::Automatic { paragraphs, details } => {
                let of_details = details.iter_mut().flat_map(|(label, value)| [label, value]);
                paragraphs.iter_mut().chain(of_details).for_each(|message| eraser.message(message));
            }
        }
    }
}

impl RenderedBody {
    /// As plain text, with the button's line if there is one.
    pub fn plain(&self, button: Option<String>) -> String {
        let details = self.details.iter().map(|(label, value)| format!("{label}\n{value}"));
        let parts: Vec<String> = [self.text.plain()].into_iter().chain(button).chain(details).collect();
        parts.join("\n\n")
    }
}
