//! An author's translations of a workflow's texts. Whatever has none is shown as the author first wrote it.

use std::collections::BTreeMap;

use countersign_i18n::{Locale, Message, Translated, t};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use super::{
    Choice, Definition, Variable,
    reader::Reader,
    steps::{Config, Step, StepType},
};

pub const MAX_LANGUAGES: usize = 40;

/// Names one of a definition's texts. Fields and steps are named by their name or id, and options by their value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TextKey {
    Name,
    Description,
    Topic,
    Layout,
    FieldLabel(String),
    FieldDescription(String),
    OptionLabel(String, String),
    StepName(String),
    Instructions(String),
    MailSubject(String),
    MailBody(String),
}

impl TextKey {
    /// Where it is in a language's JSON object.
    pub fn path(&self) -> Vec<&str> {
        match self {
            Self::Name => vec!["name"],
            Self::Description => vec!["description"],
            Self::Topic => vec!["topic"],
            Self::Layout => vec!["layout"],
            Self::FieldLabel(field) => vec!["variables", field, "label"],
            Self::FieldDescription(field) => vec!["variables", field, "description"],
            Self::OptionLabel(field, value) => vec!["variables", field, "options", value],
            Self::StepName(step) => vec!["steps", step, "name"],
            Self::Instructions(step) => vec!["steps", step, "instructions"],
            Self::MailSubject(step) => vec!["steps", step, "subject"],
            Self::MailBody(step) => vec!["steps", step, "body"],
        }
    }

    /// The id of the step that renders this text, if it is a template.
    pub fn template_step(&self) -> Option<&str> {
        match self {
            Self::Instructions(step) | Self::MailSubject(step) | Self::MailBody(step) => Some(step),
            _ => None,
        }
    }
}

/// The translated texts, by language tag. A blank text counts as missing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Translations(pub BTreeMap<String, BTreeMap<TextKey, String>>);

impl Translations {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, language: &str, key: &TextKey) -> Option<&String> {
        self.0.get(language)?.get(key).filter(|text| !text.trim().is_empty())
    }

    /// The translation in the reader's language, if there is one.
    pub fn for_reader(&self, locale: &Locale, key: &TextKey) -> Option<&String> {
        locale.fallbacks().find_map(|language| self.get(language, key))
    }

    /// A text in all of its languages.
    pub fn of(&self, key: &TextKey, original: &str) -> Translated<String> {
        let translated = |language: &String| Some((language.clone(), self.get(language, key)?.clone()));
        Translated { original: original.to_owned(), translations: self.0.keys().filter_map(translated).collect() }
    }

    /// Puts the reader's language into the labels, descriptions and options of these fields.
    pub fn apply(&self, locale: &Locale, fields: &mut [Variable]) {
        for field in fields.iter_mut().filter(|_| !self.is_empty()) {
            let (name, text) = (&field.name, |key: TextKey| self.for_reader(locale, &key).cloned());
            field.label = text(TextKey::FieldLabel(name.clone())).or(field.label.take());
            field.description = text(TextKey::FieldDescription(name.clone())).or(field.description.take());
            for option in &mut field.options {
                let value = option.value().to_owned();
                if let Some(label) = text(TextKey::OptionLabel(name.clone(), value.clone())) {
                    *option = Choice::Labelled { value, label };
                }
            }
        }
    }

    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        const KEY: &str = "translations";
        let mut translations = Self::default();
        if reader.value(KEY).and_then(Value::as_object).is_some_and(|languages| languages.len() > MAX_LANGUAGES) {
            reader.error(KEY, format!("Use at most {MAX_LANGUAGES} languages."));
            return translations;
        }
        reader.entries(KEY, |reader, key, language, value| {
            if !is_language_tag(language) {
                return reader.error(key, "Name a language by its tag, like \"de\" or \"pt-BR\".");
            }
            let texts = reader.nested(key, value, |texts| Some(read_texts(texts)));
            translations.0.extend(texts.map(|texts| (language.to_owned(), texts)));
        });
        translations
    }
}

/// Whether it is a language, an optional script and an optional region, each in its usual case: `zh-Hant-TW`.
pub fn is_language_tag(tag: &str) -> bool {
    let all = |part: &str, test: fn(&u8) -> bool| part.as_bytes().iter().all(test);
    let mut parts = tag.split('-').peekable();
    let language = parts.next_if(|part| (2..=3).contains(&part.len()) && all(part, u8::is_ascii_lowercase));
    parts.next_if(|part| {
        let (first, rest) = part.split_at_checked(1).unwrap_or_default();
        rest.len() == 3 && all(first, u8::is_ascii_uppercase) && all(rest, u8::is_ascii_lowercase)
    });
    parts.next_if(|part| {
        (part.len() == 2 && all(part, u8::is_ascii_uppercase)) || (part.len() == 3 && all(part, u8::is_ascii_digit))
    });
    language.is_some() && parts.next().is_none()
}

fn read_texts(reader: &mut Reader<'_>) -> BTreeMap<TextKey, String> {
    let mut texts = BTreeMap::new();
    let mut keep = |key: TextKey, text: Option<String>| texts.extend(text.map(|text| (key, text)));
    keep(TextKey::Name, reader.text("name"));
    keep(TextKey::Description, reader.text("description"));
    keep(TextKey::Topic, reader.text("topic"));
    keep(TextKey::Layout, reader.text("layout"));
    reader.entries("variables", |reader, key, name, value| {
        reader.nested(key, value, |field| {
            keep(TextKey::FieldLabel(name.into()), field.text("label"));
            keep(TextKey::FieldDescription(name.into()), field.text("description"));
            field.entries("options", |field, key, option, label| {
                keep(TextKey::OptionLabel(name.into(), option.into()), field.as_text(key, label));
            });
            Some(())
        });
    });
    reader.entries("steps", |reader, key, id, value| {
        reader.nested(key, value, |step| {
            keep(TextKey::StepName(id.into()), step.text("name"));
            keep(TextKey::Instructions(id.into()), step.text("instructions"));
            keep(TextKey::MailSubject(id.into()), step.text("subject"));
            keep(TextKey::MailBody(id.into()), step.text("body"));
            Some(())
        });
    });
    texts
}

impl Serialize for Translations {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(language, texts)| {
            let mut object = Value::Object(Map::new());
            for (key, text) in texts {
                *key.path().into_iter().fold(&mut object, |place, part| &mut place[part]) = text.as_str().into();
            }
            (language, object)
        }))
    }
}

impl Definition {
    /// Every text that can be translated, with its original, in the order in which people meet them.
    pub fn translatable_texts(&self) -> Vec<(TextKey, String)> {
        let mut texts = vec![(TextKey::Name, self.name.clone())];
        texts.extend(self.description.clone().map(|text| (TextKey::Description, text)));
        texts.extend(self.topic.clone().map(|text| (TextKey::Topic, text)));
        texts.extend(self.layout.clone().map(|html| (TextKey::Layout, html)));
        for field in self.variables.iter().filter(|field| !field.self_service) {
            let name = || field.name.clone();
            texts.push((TextKey::FieldLabel(name()), field.title()));
            texts.extend(field.description.clone().map(|text| (TextKey::FieldDescription(name()), text)));
            let option = |option: &Choice| (TextKey::OptionLabel(name(), option.value().into()), option.label().into());
            texts.extend(field.options.iter().map(option));
        }
        for step in &self.steps {
            let id = || step.id.clone();
            texts.extend(step.name.clone().map(|name| (TextKey::StepName(id()), name)));
            match &step.config {
                Config::Task(work) => texts.push((TextKey::Instructions(id()), work.instructions.clone())),
                Config::Notification(mail) => texts.extend([
                    (TextKey::MailSubject(id()), mail.subject.clone()),
                    (TextKey::MailBody(id()), mail.body.clone()),
                ]),
                _ => {}
            }
        }
        texts.retain(|(_, original)| !original.trim().is_empty());
        texts
    }

    /// The workflow's name, for any reader.
    pub fn title(&self) -> Message {
        self.translations.of(&TextKey::Name, &self.name).into()
    }

    pub fn description_for(&self, locale: &Locale) -> Option<String> {
        self.translations.for_reader(locale, &TextKey::Description).or(self.description.as_ref()).cloned()
    }

    /// A translated layout is used only while there is an original.
    pub fn layout_for(&self, locale: &Locale) -> Option<&str> {
        let original = self.layout.as_ref()?;
        Some(self.translations.for_reader(locale, &TextKey::Layout).unwrap_or(original))
    }

    pub fn field_title(&self, field: &Variable) -> Message {
        self.translations.of(&TextKey::FieldLabel(field.name.clone()), &field.title()).into()
    }

    /// A step's name, or else its type's.
    pub fn step_title(&self, step: &Step) -> Message {
        match &step.name {
            Some(name) if !name.trim().is_empty() => {
                self.translations.of(&TextKey::StepName(step.id.clone()), name).into()
            }
            _ => type_title(step.config.kind()),
        }
    }
}

fn type_title(kind: StepType) -> Message {
    t!("step-type", kind = kind.as_str())
}
