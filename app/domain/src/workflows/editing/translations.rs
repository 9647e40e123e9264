//! Editing translations, and keeping them with what they translate.

use std::collections::BTreeSet;

use super::{ChangeKind, DefinitionChange};
use crate::workflows::{Category, Choice, Definition, FieldKind, TextKey, Variable};

impl TextKey {
    /// The name of the field that the text belongs to. For a column, that is its table.
    pub fn field(&self) -> Option<&str> {
        match self {
            Self::FieldLabel(field) | Self::FieldDescription(field) | Self::OptionLabel(field, _) => {
                field.split('.').next()
            }
            _ => None,
        }
    }

    /// The full name of the field or the column, such as `lines.quantity`.
    pub fn column(&self) -> Option<&str> {
        match self {
            Self::FieldLabel(field) | Self::FieldDescription(field) | Self::OptionLabel(field, _) => Some(field),
            _ => None,
        }
    }

    pub fn section(&self) -> Option<&str> {
        if let Self::SectionTitle(title) | Self::SectionDescription(title) = self { Some(title) } else { None }
    }

    pub fn check(&self) -> Option<&str> {
        if let Self::CheckMessage(message) = self { Some(message) } else { None }
    }

    /// The id of the step that the text belongs to.
    pub fn step(&self) -> Option<&str> {
        match self {
            Self::StepName(step) => Some(step),
            other => other.template_step(),
        }
    }

    /// The same text of another field or step.
    fn moved_to(mut self, from: &str, to: &str) -> Self {
        match &mut self {
            Self::FieldLabel(name)
            | Self::FieldDescription(name)
            | Self::OptionLabel(name, _)
            | Self::StepName(name)
            | Self::Instructions(name)
            | Self::MailSubject(name)
            | Self::MailBody(name)
            | Self::EndMessage(name)
            | Self::SectionTitle(name)
            | Self::SectionDescription(name)
            | Self::CheckMessage(name) => name.replace_range(..from.len(), to),
            Self::Name | Self::Description | Self::Title | Self::Topic | Self::Layout => {}
        }
        self
    }

    /// What the designer calls this text.
    pub fn caption(&self) -> &'static str {
        match self {
            Self::Name | Self::StepName(_) => "Name",
            Self::Description => "Description",
            Self::Title => "Title of a request",
            Self::Topic => "Topic",
            Self::Layout => "Layout",
            Self::FieldLabel(_) => "Label",
            Self::FieldDescription(_) => "Help text",
            Self::OptionLabel(..) => "Option",
            Self::Instructions(_) => "Instructions",
            Self::MailSubject(_) => "Subject",
            Self::MailBody(_) => "Body",
            Self::SectionTitle(_) => "Section",
            Self::SectionDescription(_) => "Section's text",
            Self::CheckMessage(_) => "Check",
            Self::EndMessage(_) => "Message",
        }
    }
}

/// Says which field, or which step, a text belongs to.
type Owner = fn(&TextKey) -> Option<&str>;

impl Definition {
    /// An empty text removes the translation. A language that the workflow does not have is not added.
    pub fn set_translation(&mut self, language: &str, key: TextKey, text: String) {
        if let Some(texts) = self.translations.0.get_mut(language) {
            drop(if text.is_empty() { texts.remove(&key) } else { texts.insert(key, text) });
        }
    }

    pub fn is_translated(&self, key: &TextKey) -> bool {
        self.translations.0.keys().any(|language| self.translations.get(language, key).is_some())
    }

    /// Removes a language's translations of texts that the workflow does not have.
    pub fn remove_unused_translations(&mut self, language: &str) {
        let used: BTreeSet<TextKey> = self.translatable_texts().into_iter().map(|(key, _)| key).collect();
        self.translations.0.get_mut(language).into_iter().for_each(|texts| texts.retain(|key, _| used.contains(key)));
    }

    pub fn delete_field(&mut self, index: usize) {
        let deleted = self.variables.remove(index).name;
        self.subject_variable.take_if(|subject| *subject == deleted && self.category != Category::UserSelfService);
        if !self.variables.iter().any(|other| other.name == deleted) {
            self.drop_translations(|key| key.field() == Some(&deleted));
            self.sections.iter_mut().for_each(|section| section.fields.retain(|name| *name != deleted));
            self.summary.retain(|name| *name != deleted);
        }
    }

    /// Replaces the options of a field, or of a column such as `lines.unit`. A value that is no longer among them loses
    /// its translations.
    pub fn set_options(&mut self, index: usize, column: Option<usize>, options: Vec<Choice>) {
        let Some(name) = self.full_name(index, column) else { return };
        self.drop_translations(|key| {
            let is_offered = |value: &str| options.iter().any(|option| option.value() == value);
            matches!(key, TextKey::OptionLabel(field, value) if *field == name && !is_offered(value))
        });
        if let Some(FieldKind::Choice(choice)) = self.field_mut(index, column).map(|field| &mut field.kind) {
            choice.options = options;
        }
    }

    /// A field, or one of its columns.
    pub fn field(&self, index: usize, column: Option<usize>) -> Option<&Variable> {
        let field = self.variables.get(index)?;
        column.map_or(Some(field), |column| field.columns().get(column))
    }

    pub fn field_mut(&mut self, index: usize, column: Option<usize>) -> Option<&mut Variable> {
        let field = self.variables.get_mut(index)?;
        match column {
            Some(column) => field.columns_mut().get_mut(column),
            None => Some(field),
        }
    }

    /// Such as `reason`, or for a column `lines.quantity`.
    pub fn full_name(&self, index: usize, column: Option<usize>) -> Option<String> {
        let (table, own) = (&self.field(index, None)?.name, &self.field(index, column)?.name);
        Some(if column.is_some() { format!("{table}.{own}") } else { own.clone() })
    }

    /// Such as `Field "Reason"`, for the field or step that a text belongs to.
    pub fn owner_of(&self, key: &TextKey) -> String {
        match (key.field(), key.step()) {
            (Some(name), _) => {
                let field = self.variables.iter().find(|field| field.name == name);
                format!("Field \"{}\"", field.map_or_else(|| name.to_owned(), |field| field.title()))
            }
            (_, Some(id)) => format!("Step \"{}\"", self.step_index(id).map_or(id, |index| self.steps[index].title())),
            _ => "Workflow".into(),
        }
    }

    pub fn drop_translations(&mut self, is_gone: impl Fn(&TextKey) -> bool) {
        self.translations.0.values_mut().for_each(|texts| texts.retain(|key, _| !is_gone(key)));
    }

    /// Gives `to` the translations of `from`.
    pub(super) fn copy_translations(&mut self, owner: Owner, from: &str, to: &str) {
        for texts in self.translations.0.values_mut() {
            let own = texts.iter().filter(|(key, _)| owner(key) == Some(from));
            let copies: Vec<_> = own.map(|(key, text)| (key.clone().moved_to(from, to), text.clone())).collect();
            texts.extend(copies);
        }
    }

    pub fn move_translations(&mut self, owner: Owner, from: &str, to: &str) {
        if from != to {
            self.copy_translations(owner, from, to);
            self.drop_translations(|key| owner(key) == Some(from));
        }
    }
}

/// One change for each language that differs.
pub(super) fn changes(old: &Definition, new: &Definition) -> Vec<DefinitionChange> {
    let languages: BTreeSet<&String> = old.translations.0.keys().chain(new.translations.0.keys()).collect();
    let change = |language: &String| {
        let what = format!("Translation \"{language}\"");
        let (before, after) = (old.translations.0.get(language), new.translations.0.get(language));
        let Some(after) = after else {
            return Some(DefinitionChange { kind: ChangeKind::Removed, what, details: vec![] });
        };
        let keys: BTreeSet<&TextKey> = before.into_iter().flatten().chain(after).map(|(key, _)| key).collect();
        let detail = |key: &TextKey| {
            let [was, is] = [old, new].map(|definition| definition.translations.get(language, key));
            let caption = || match key {
                TextKey::OptionLabel(_, value) => format!("option \"{value}\""),
                other => other.caption().to_lowercase(),
            };
            (was != is).then(|| {
                let owner = if is.is_some() { new } else { old }.owner_of(key);
                (format!("{owner}: {}", caption()), was.cloned().unwrap_or_default(), is.cloned().unwrap_or_default())
            })
        };
        let details: Vec<_> = keys.into_iter().filter_map(detail).collect();
        let kind = if before.is_some() { ChangeKind::Changed } else { ChangeKind::Added };
        (before.is_none() || !details.is_empty()).then_some(DefinitionChange { kind, what, details })
    };
    languages.into_iter().filter_map(change).collect()
}
