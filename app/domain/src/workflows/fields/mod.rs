//! The kinds of field. Each carries its own settings, and says how its answers are read, shown and described.
//!
//! To add one, write a file that implements [`Kind`], and list it in [`FieldKind`] and [`VariableType`]. Then give it an
//! input in `countersign-ui`'s `forms/inputs.rs`, and its settings in the designer's `form/settings.rs`.

mod choice;
mod date;
mod directory;
mod file;
mod flag;
mod limits;
mod money;
mod note;
mod number;
mod table;
mod text;

pub use choice::{Choice, ChoiceField, OptionsFrom};
use countersign_i18n::{Message, t};
pub use date::DateField;
pub use directory::{GroupField, PersonField};
pub use file::FileField;
pub use flag::FlagField;
pub use limits::Range;
pub use money::MoneyField;
pub use note::NoteField;
pub use number::NumberField;
use serde::Serialize;
use serde_json::Value;
pub use table::{MAX_COLUMNS, MAX_ROWS, TableField};
pub use text::{TextField, TextStyle};

use super::{
    reader::{Reader, keywords},
    validate::FieldCheck,
};
use crate::templates::ValueType;

keywords! {
    VariableType {
        String = "string",
        Text = "text",
        Number = "number",
        Money = "money",
        Boolean = "boolean",
        Date = "date",
        Datetime = "datetime",
        Email = "email",
        Select = "select",
        Multiselect = "multiselect",
        User = "user",
        Group = "group",
        File = "file",
        Table = "table",
        Note = "note",
    }
}

/// The keys that only some kinds have.
pub(super) const SETTINGS: [&str; 15] = [
    "accept",
    "autoProvisionByEmail",
    "currency",
    "fields",
    "max",
    "maxBytes",
    "maxLength",
    "maxRows",
    "mayApprove",
    "min",
    "minRows",
    "multiple",
    "options",
    "optionsFrom",
    "pattern",
];

/// What a kind knows about one answer. Where a field takes several, that is one of them.
pub(crate) trait Kind {
    /// Turns an answer that is not blank, as sent in JSON or by a page, into the value that a run stores. An error
    /// says how to correct it.
    fn parse(&self, value: &Value) -> Result<Value, Message>;

    /// A stored answer for any reader, unless its plain text will do.
    fn describe(&self, _value: &Value) -> Option<Message> {
        None
    }

    fn value_type(&self) -> ValueType;

    /// The JSON Schema of what callers send.
    fn schema(&self) -> Value;

    /// Finds what is wrong with the settings.
    fn check(&self, _check: &mut FieldCheck<'_>) {}

    fn when_missing(&self) -> Message {
        t!("answer-required")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum FieldKind {
    Text(TextField),
    Number(NumberField),
    Money(MoneyField),
    Flag(FlagField),
    Date(DateField),
    Choice(ChoiceField),
    Person(PersonField),
    Group(GroupField),
    File(FileField),
    Table(TableField),
    Note(NoteField),
}

/// A `match`, and not a trait object, whose table would bring the validator into every requestor's download.
macro_rules! each_kind {
    ($field_kind:expr, $kind:ident => $body:expr) => {
        match $field_kind {
            FieldKind::Text($kind) => $body,
            FieldKind::Number($kind) => $body,
            FieldKind::Money($kind) => $body,
            FieldKind::Flag($kind) => $body,
            FieldKind::Date($kind) => $body,
            FieldKind::Choice($kind) => $body,
            FieldKind::Person($kind) => $body,
            FieldKind::Group($kind) => $body,
            FieldKind::File($kind) => $body,
            FieldKind::Table($kind) => $body,
            FieldKind::Note($kind) => $body,
        }
    };
}

impl FieldKind {
    /// With no settings.
    pub fn new(tag: VariableType) -> Self {
        let (nothing, findings) = (Value::Object(Default::default()), &mut Default::default());
        let read = Reader::object(&nothing, String::new(), findings, |reader| Some(Self::read(tag, reader)));
        read.unwrap_or(Self::Note(NoteField {}))
    }

    pub(super) fn read(tag: VariableType, reader: &mut Reader<'_>) -> Self {
        match tag {
            VariableType::String => Self::Text(TextField::read(TextStyle::Line, reader)),
            VariableType::Text => Self::Text(TextField::read(TextStyle::Paragraphs, reader)),
            VariableType::Email => Self::Text(TextField::read(TextStyle::Email, reader)),
            VariableType::Number => Self::Number(NumberField::read(reader)),
            VariableType::Money => Self::Money(MoneyField::read(reader)),
            VariableType::Boolean => Self::Flag(FlagField {}),
            VariableType::Date => Self::Date(DateField::read(false, reader)),
            VariableType::Datetime => Self::Date(DateField::read(true, reader)),
            VariableType::Select => Self::Choice(ChoiceField::read(false, reader)),
            VariableType::Multiselect => Self::Choice(ChoiceField::read(true, reader)),
            VariableType::User => Self::Person(PersonField::read(reader)),
            VariableType::Group => Self::Group(GroupField::read(reader)),
            VariableType::File => Self::File(FileField::read(reader)),
            VariableType::Table => Self::Table(TableField::read(reader)),
            VariableType::Note => Self::Note(NoteField {}),
        }
    }

    /// Its `type` in a definition.
    pub fn tag(&self) -> VariableType {
        match self {
            Self::Text(TextField { style: TextStyle::Line, .. }) => VariableType::String,
            Self::Text(TextField { style: TextStyle::Paragraphs, .. }) => VariableType::Text,
            Self::Text(TextField { style: TextStyle::Email, .. }) => VariableType::Email,
            Self::Number(_) => VariableType::Number,
            Self::Money(_) => VariableType::Money,
            Self::Flag(_) => VariableType::Boolean,
            Self::Date(DateField { has_time: false, .. }) => VariableType::Date,
            Self::Date(_) => VariableType::Datetime,
            Self::Choice(ChoiceField { is_multiselect: false, .. }) => VariableType::Select,
            Self::Choice(_) => VariableType::Multiselect,
            Self::Person(_) => VariableType::User,
            Self::Group(_) => VariableType::Group,
            Self::File(_) => VariableType::File,
            Self::Table(_) => VariableType::Table,
            Self::Note(_) => VariableType::Note,
        }
    }

    /// Whether its answer names something that the server looks up, and stores as an object.
    pub fn is_looked_up(&self) -> bool {
        matches!(self, Self::Person(_) | Self::Group(_) | Self::File(_)) || self.options_from().is_some()
    }

    /// Whether its answer is a list of things that are each looked up.
    pub fn is_multiple(&self) -> bool {
        match self {
            Self::Person(PersonField { multiple, .. })
            | Self::Group(GroupField { multiple })
            | Self::File(FileField { multiple, .. }) => *multiple,
            Self::Choice(choice) => choice.is_multiselect && choice.options_from.is_some(),
            _ => false,
        }
    }

    pub fn options(&self) -> &[Choice] {
        if let Self::Choice(choice) = self { &choice.options } else { &[] }
    }

    pub fn options_from(&self) -> Option<&OptionsFrom> {
        if let Self::Choice(choice) = self { choice.options_from.as_ref() } else { None }
    }

    pub fn range(&self) -> Option<&Range> {
        match self {
            Self::Number(NumberField { range }) | Self::Money(MoneyField { range, .. }) => Some(range),
            Self::Date(DateField { range, .. }) => Some(range),
            _ => None,
        }
    }

    pub fn range_mut(&mut self) -> Option<&mut Range> {
        match self {
            Self::Number(NumberField { range }) | Self::Money(MoneyField { range, .. }) => Some(range),
            Self::Date(DateField { range, .. }) => Some(range),
            _ => None,
        }
    }

    pub fn can_be_computed(&self) -> bool {
        matches!(self, Self::Text(_) | Self::Number(_) | Self::Money(_) | Self::Flag(_) | Self::Date(_))
    }

    /// Whether its answers can be stored encrypted and shown masked.
    pub fn can_be_masked(&self) -> bool {
        !self.is_looked_up() && !matches!(self, Self::Note(_))
    }

    /// Whether a template for people prints it as a page shows it, and not as it is stored.
    pub(crate) fn prints_as_label(&self) -> bool {
        matches!(self, Self::Choice(_) | Self::Money(_) | Self::Date(DateField { has_time: true, .. }))
    }

    /// What templates read while it has no answer.
    pub(crate) fn unanswered(&self) -> &'static Value {
        static EMPTY: [Value; 4] =
            [Value::Array(Vec::new()), Value::String(String::new()), Value::Bool(false), Value::Null];
        &EMPTY[match self {
            _ if self.is_multiple() => 0,
            Self::Table(_) | Self::Choice(ChoiceField { is_multiselect: true, .. }) => 0,
            Self::Text(_) | Self::Choice(_) => 1,
            Self::Flag(_) => 2,
            _ => 3,
        }]
    }

    pub(crate) fn parse(&self, value: &Value) -> Result<Value, Message> {
        each_kind!(self, kind => kind.parse(value))
    }

    pub(crate) fn describe(&self, value: &Value) -> Option<Message> {
        each_kind!(self, kind => kind.describe(value))
    }

    pub fn value_type(&self) -> ValueType {
        let one = each_kind!(self, kind => kind.value_type());
        if self.is_multiple() { ValueType::ListOf(Box::new(one)) } else { one }
    }

    pub(crate) fn schema(&self) -> Value {
        let one = each_kind!(self, kind => kind.schema());
        if self.is_multiple() { serde_json::json!({ "type": "array", "items": one }) } else { one }
    }

    pub(super) fn check(&self, check: &mut FieldCheck<'_>) {
        each_kind!(self, kind => kind.check(check))
    }

    pub(crate) fn when_missing(&self) -> Message {
        each_kind!(self, kind => kind.when_missing())
    }
}

fn as_str(value: &Value) -> Result<&str, Message> {
    value.as_str().ok_or_else(|| t!("answer-not-text"))
}
