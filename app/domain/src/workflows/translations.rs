//! An author's translations of a workflow's texts. Whatever has none is shown as the author first wrote it.

use std::collections::BTreeMap;

use countersign_i18n::{Locale, Message, Translated, t};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use super::{
    Check, Choice, Definition, FieldKind, Section, Variable,
    reader::Reader,
    steps::{Config, Step, StepType},
};

pub const MAX_LANGUAGES: usize = 40;

/// Names one of a definition's texts. Fields and steps are named by their name or id, a column like `lines.quantity`,
/// options by their value, sections by their title and checks by their message.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TextKey {
    Name,
    Description,
    Title,
    Topic,
    Layout,
    FieldLabel(String),
    FieldDescription(String),
    OptionLabel(String, String),
    SectionTitle(String),
    SectionDescription(String),
    CheckMessage(String),
    StepName(String),
    EndMessage(String),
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
            Self::Title => vec!["title"],
            Self::Topic => vec!["topic"],
            Self::Layout => vec!["layout"],
            Self::FieldLabel(field) => [field_path(field), vec!["label"]].concat(),
            Self::FieldDescription(field) => [field_path(field), vec!["description"]].concat(),
            Self::OptionLabel(field, value) => [field_path(field), vec!["options", value]].concat(),
            Self::SectionTitle(title) => vec!["sections", title, "title"],
            Self::SectionDescription(title) => vec!["sections", title, "description"],
            Self::CheckMessage(message) => vec!["checks", message],
            Self::EndMessage(step) => vec!["steps", step, "message"],
            Self::StepName(step) => vec!["steps", step, "name"],
            Self::Instructions(step) => vec!["steps", step, "instructions"],
            Self::MailSubject(step) => vec!["steps", step, "subject"],
            Self::MailBody(step) => vec!["steps", step, "body"],
        }
    }

    /// The id of the step that renders this text, if it is a template.
    pub fn template_step(&self) -> Option<&str> {
        match self {
            Self::Instructions(step) | Self::MailSubject(step) | Self::MailBody(step) | Self::EndMessage(step) => {
                Some(step)
            }
            _ => None,
        }
    }
}

fn field_path(name: &str) -> Vec<&str> {
    name.split_once('.')
        .map_or_else(|| vec!["variables", name], |(table, column)| vec!["variables", table, "fields", column])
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
        let mut translations = BTreeMap::new();
        translations.extend(self.0.keys().filter_map(translated));
        Translated { original: original.to_owned(), translations }
    }

    /// Puts the reader's language into the labels, descriptions and options of these fields.
    pub fn apply(&self, locale: &Locale, fields: &mut [Variable]) {
        for field in fields.iter_mut().filter(|_| !self.is_empty()) {
            let name = field.name.clone();
            self.apply_to(locale, &name, field);
            for column in field.columns_mut() {
                self.apply_to(locale, &format!("{name}.{}", column.name), column);
            }
        }
    }

    fn apply_to(&self, locale: &Locale, name: &str, field: &mut Variable) {
        let text = |key: TextKey| self.for_reader(locale, &key).cloned();
        field.label = text(TextKey::FieldLabel(name.into())).or(field.label.take());
        field.description = text(TextKey::FieldDescription(name.into())).or(field.description.take());
        let FieldKind::Choice(choice) = &mut field.kind else { return };
        for option in &mut choice.options {
            let value = option.value().to_owned();
            if let Some(label) = text(TextKey::OptionLabel(name.into(), value.clone())) {
                *option = Choice::Labelled { value, label };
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
    keep(TextKey::Title, reader.text("title"));
    keep(TextKey::Topic, reader.text("topic"));
    keep(TextKey::Layout, reader.text("layout"));
    reader.entries("variables", |reader, key, name, value| {
        reader.nested(key, value, |field| {
            read_field(field, name, &mut keep);
            field.entries("fields", |table, key, column, value| {
                table.nested(key, value, |field| {
                    read_field(field, &format!("{name}.{column}"), &mut keep);
                    Some(())
                });
            });
            Some(())
        });
    });
    reader.entries("sections", |reader, key, title, value| {
        reader.nested(key, value, |section| {
            keep(TextKey::SectionTitle(title.into()), section.text("title"));
            keep(TextKey::SectionDescription(title.into()), section.text("description"));
            Some(())
        });
    });
    reader.entries("checks", |reader, key, message, value| {
        keep(TextKey::CheckMessage(message.into()), reader.as_text(key, value));
    });
    reader.entries("steps", |reader, key, id, value| {
        reader.nested(key, value, |step| {
            keep(TextKey::StepName(id.into()), step.text("name"));
            keep(TextKey::Instructions(id.into()), step.text("instructions"));
            keep(TextKey::MailSubject(id.into()), step.text("subject"));
            keep(TextKey::MailBody(id.into()), step.text("body"));
            keep(TextKey::EndMessage(id.into()), step.text("message"));
            Some(())
        });
    });
    texts
}

fn read_field(field: &mut Reader<'_>, name: &str, keep: &mut impl FnMut(TextKey, Option<String>)) {
    keep(TextKey::FieldLabel(name.into()), field.text("label"));
    keep(TextKey::FieldDescription(name.into()), field.text("description"));
    field.entries("options", |field, key, option, label| {
        keep(TextKey::OptionLabel(name.into(), option.into()), field.as_text(key, label));
    });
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
        texts.extend(self.run_title.clone().map(|text| (TextKey::Title, text)));
        texts.extend(self.topic.clone().map(|text| (TextKey::Topic, text)));
        texts.extend(self.layout.clone().map(|html| (TextKey::Layout, html)));
        for field in self.variables.iter().filter(|field| !field.self_service) {
            let columns = field.columns().iter().map(|column| (format!("{}.{}", field.name, column.name), column));
            for (name, field) in [(field.name.clone(), field)].into_iter().chain(columns) {
                let is_untitled_note = matches!(field.kind, FieldKind::Note(_)) && field.label.is_none();
                texts.extend((!is_untitled_note).then(|| (TextKey::FieldLabel(name.clone()), field.title())));
                texts.extend(field.description.clone().map(|text| (TextKey::FieldDescription(name.clone()), text)));
                let option = |option: &Choice| {
                    (TextKey::OptionLabel(name.clone(), option.value().into()), option.label().into())
                };
                texts.extend(field.kind.options().iter().map(option));
            }
        }
        for Section { title, description, .. } in &self.sections {
            texts.push((TextKey::SectionTitle(title.clone()), title.clone()));
            texts.extend(description.clone().map(|text| (TextKey::SectionDescription(title.clone()), text)));
        }
        texts.extend(
            self.checks.iter().map(|check| (TextKey::CheckMessage(check.message.clone()), check.message.clone())),
        );
        for step in &self.steps {
            let id = || step.id.clone();
            texts.extend(step.name.clone().map(|name| (TextKey::StepName(id()), name)));
            texts.extend(step.instructions().map(|text| (TextKey::Instructions(id()), text.to_owned())));
            match &step.config {
                Config::Notification(mail) => texts.extend([
                    (TextKey::MailSubject(id()), mail.subject.clone()),
                    (TextKey::MailBody(id()), mail.body.clone()),
                ]),
                Config::End(end) => texts.push((TextKey::EndMessage(id()), end.message.clone())),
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

    pub fn sections_for(&self, locale: &Locale) -> Vec<Section> {
        let text = |key| self.translations.for_reader(locale, &key).cloned();
        let translate = |section: &Section| Section {
            title: text(TextKey::SectionTitle(section.title.clone())).unwrap_or_else(|| section.title.clone()),
            description: text(TextKey::SectionDescription(section.title.clone())).or(section.description.clone()),
            ..section.clone()
        };
        self.sections.iter().map(translate).collect()
    }

    pub fn checks_for(&self, locale: &Locale) -> Vec<Check> {
        let translate = |check: &Check| {
            let translated = self.translations.for_reader(locale, &TextKey::CheckMessage(check.message.clone()));
            Check { message: translated.unwrap_or(&check.message).clone(), ..check.clone() }
        };
        self.checks.iter().map(translate).collect()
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
