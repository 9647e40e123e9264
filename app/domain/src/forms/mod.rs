//! Checks a form's answers. The browser runs this before sending, and the server again on arrival.

mod checking;
mod display;
mod file;
mod judging;
mod layout;
mod narrowing;
mod number;
mod paste;
mod rows;
mod schema;
mod walk;

use crate::calendar::Calendar;
use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, NaiveDate};
use countersign_i18n::{Message, t};
pub use display::{Cell, TableView, as_input, as_message, as_text, cells_of, table_of};
pub use file::{Attachment, DEFAULT_MAX_FILE_BYTES, MAX_FILE_BYTES, attached, size_in_words};
pub use layout::{Markup, Tag};
pub(crate) use number::require_unambiguous;
pub use number::{as_typed_number, read_typed_number, unambiguous};
pub use paste::{read_cell, read_pasted};
pub use schema::object_schema;
use serde_json::Value;

pub use crate::compat::forms::*;
use crate::{
    Values,
    problem::{Problem, hint},
    templates::Context,
    workflows::{Check, Definition, FieldKind, INITIATE, SUBMITTER, Translations, Variable, dependencies::sources},
};

/// In a row that is sent again: the index that it had. That is how a masked cell keeps its value when rows move.
pub const ROW: &str = "_row";
/// How many people, groups, files or options from a list one answer can have.
pub const MAX_ITEMS: usize = 50;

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
    pub checks: &'a [Check],
    /// Those of the checks' messages.
    pub translations: Option<&'a Translations>,
    pub calendar: Option<&'a Calendar>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Checked {
    /// The known values, with the acceptable answers put in. What only the server can look up, such as a
    /// newly named person, may still be text.
    pub values: Values,
    /// The fields to fill in, in order.
    pub visible: Vec<String>,
    /// The paths of the fields and cells whose conditions are false.
    pub hidden: BTreeSet<String>,
    /// The result of each formula, by its path.
    pub computed: BTreeMap<String, Value>,
    pub problems: Vec<Problem>,
}

/// An answer that names a person, a group, a file or an option from data.
pub struct Lookup<'a> {
    pub field: &'a Variable,
    /// The field itself, or its table.
    pub root: &'a Variable,
    pub path: &'a str,
    pub named: &'a str,
    /// The earlier answer, if it names the same thing.
    pub kept: Option<&'a Value>,
    /// Whether an earlier stage has accepted it, and nothing that narrows the options has changed.
    pub is_settled: bool,
    /// The answers so far.
    pub context: Context<'a>,
}

pub fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        _ => false,
    }
}

/// Parses an answer by its field's kind, with no lookups and no limits. Returns `None` if it is blank.
pub fn parse_answer(field: &Variable, value: &Value) -> Result<Option<Value>, Message> {
    match value {
        _ if is_blank(value) => Ok(None),
        Value::Array(items) if field.kind.is_multiple() => {
            items.iter().map(|item| field.kind.parse(item)).collect::<Result<_, _>>().map(Some)
        }
        _ => field.kind.parse(value).map(Some),
    }
}

/// Refuses years such as 30, which is what "30-03-31" would otherwise mean.
pub fn plausible_date(date: NaiveDate) -> Result<NaiveDate, Message> {
    if (1000..=9999).contains(&date.year()) { Ok(date) } else { Err(t!("answer-not-a-date")) }
}

pub fn path_of(name: &str) -> String {
    format!("variables.{name}")
}

impl<'a> Form<'a> {
    pub fn new(variables: &'a [Variable], stage: &'a str, known: &'a Values) -> Self {
        Self { variables, stage, known, checks: &[], translations: None, calendar: None }
    }

    /// With the definition's checks.
    #[must_use]
    pub fn of(self, definition: &'a Definition, calendar: Option<&'a Calendar>) -> Self {
        Self { checks: &definition.checks, translations: Some(&definition.translations), calendar, ..self }
    }

    /// The fields to fill in.
    pub fn fields(self) -> impl Iterator<Item = &'a Variable> {
        self.variables.iter().filter(move |variable| variable.is_editable_in(self.stage))
    }

    /// The fields to fill in, with the stage's notes and the formulas that depend on it.
    pub fn shown(self) -> impl Iterator<Item = &'a Variable> {
        self.variables.iter().filter(move |field| match field.formula {
            Some(_) => {
                let asked: Vec<_> = sources(self.variables, vec![&field.name])
                    .into_iter()
                    .filter(|source| source.takes_answer())
                    .collect();
                asked.iter().any(|source| source.is_editable_in(self.stage))
                    || (asked.is_empty() && self.stage == INITIATE)
            }
            None => !field.self_service && field.belongs_to(self.stage),
        })
    }

    /// A field's initial value: its earlier answer, or else its default.
    pub fn initial(self, field: &Variable) -> Result<Value, String> {
        self.known.get(&field.name).cloned().map_or_else(|| self.default_of(field), Ok)
    }

    /// The default of a field or a column.
    pub fn default_of(self, field: &Variable) -> Result<Value, String> {
        let Some(Value::String(template)) = &field.default_value else {
            return Ok(field.default_value.clone().unwrap_or_default());
        };
        let context = Context::new(self.variables, self.known, self.calendar);
        let picks = matches!(field.kind, FieldKind::Person(_) | FieldKind::Group(_));
        if picks { context.reference(template) } else { context.text(template) }.map(Value::String)
    }

    /// Validates the `given` answers. A field that is left out keeps its initial value; a blank one is cleared.
    pub fn check(self, given: &Values, completeness: Completeness) -> Checked {
        self.check_with(given, completeness, &mut |lookup| {
            Ok(lookup.kept.cloned().unwrap_or_else(|| lookup.named.into()))
        })
    }

    /// Like [`Self::check`], where `resolve` gives what a run stores for each answer that names something.
    pub fn check_with(self, given: &Values, completeness: Completeness, resolve: checking::Resolver<'_>) -> Checked {
        let checked = Checked { values: self.known.clone(), ..Checked::default() };
        let mut checker = checking::Checker {
            form: self,
            completeness,
            resolve,
            checked,
            changed: BTreeSet::new(),
            rows: Vec::new(),
        };
        checker.settle_all(given);
        checker.judge();
        let mut checked = checker.checked;
        checked.problems.sort_by_cached_key(|problem| self.place_of(&problem.path));
        let strays =
            given.iter().filter_map(|(name, value)| Some(Problem::new(path_of(name), self.field_error(name, value)?)));
        checked.problems.extend(strays.take(100));
        checked
    }

    /// Sorts problems as the form shows their fields and rows.
    fn place_of(self, path: &str) -> [usize; 3] {
        let mut parts = path.split(['.', '[', ']']).filter(|part| !part.is_empty()).skip(1);
        let index_in = |fields: &[Variable], name| fields.iter().position(|field| Some(&*field.name) == name);
        let (field, row) = (index_in(self.variables, parts.next()), parts.next().and_then(|row| row.parse().ok()));
        let column = field.and_then(|field| index_in(self.variables[field].columns(), parts.next()));
        [field, row, column].map(|index| index.unwrap_or(usize::MAX))
    }

    fn field_error(self, name: &str, value: &Value) -> Option<Message> {
        match self.variables.iter().find(|variable| variable.name == name) {
            _ if name == SUBMITTER => Some(t!("answer-submitter-is-reserved", name)),
            None => {
                Some(t!("answer-unknown-field", name).then(hint(name, self.fields().map(|field| field.name.as_str()))))
            }
            // The server sets self-service variables itself, so a value from the submitter is ignored, not refused.
            Some(variable) if variable.self_service && self.stage == INITIATE => None,
            Some(variable) if variable.formula.is_some() => None,
            Some(variable) if variable.is_editable_in(self.stage) || is_blank(value) => None,
            Some(_) => Some(t!("answer-not-at-this-stage")),
        }
    }
}
