//! The checks of one field or column. Its kind adds those of its own settings.

use serde_json::Value;

use super::{Requirement, Validation, name_error};
use crate::{
    forms,
    templates::{self, TypeScope, ValueType},
    text,
    workflows::{FieldKind, Variable, fields::OptionsFrom},
};

pub(crate) struct FieldCheck<'a> {
    pub(super) path: String,
    pub field: &'a Variable,
    pub is_column: bool,
    /// What its formula, its limits and its filter may use.
    pub(super) scope: &'a TypeScope,
    pub(super) validation: &'a mut Validation,
}

impl FieldCheck<'_> {
    pub fn error(&mut self, key: &str, message: impl Into<String>) {
        self.validation.findings.error(format!("{}.{key}", self.path), message);
    }

    fn errors(&mut self, key: &str, messages: Vec<String>) {
        messages.into_iter().for_each(|message| self.error(key, message));
    }

    /// `earlier` are the fields before it, and `shown_by` is what its condition may use.
    pub(super) fn all(&mut self, earlier: &[Variable], shown_by: &TypeScope) {
        let field = self.field;
        let is_taken = earlier.iter().any(|other| other.name == field.name);
        let twice = is_taken.then(|| format!("Two variables are named \"{}\".", field.name));
        self.errors("name", name_error(&field.name).or(twice).into_iter().collect());
        field.kind.check(self);
        self.misplaced();
        self.masking();
        self.default_value();
        self.formula();
        if let Some(condition) = &field.visible_when {
            self.errors("visibleWhen", templates::check_condition(condition, shown_by));
        }
        if self.is_column && matches!(field.kind, FieldKind::Note(_)) {
            self.error("type", "A note cannot be a column.");
        }
    }

    fn misplaced(&mut self) {
        for key in self.field.misplaced.keys() {
            let message = match key.as_str() {
                "options" | "optionsFrom" => "Only select and multiselect have options.".into(),
                "accept" | "maxBytes" => "This is only for a file.".into(),
                "autoProvisionByEmail" => "This is only for a person whom the submitter names.".into(),
                _ => format!("A field of the type \"{}\" has no \"{key}\".", self.field.kind.tag()),
            };
            self.error(key, message);
        }
    }

    fn masking(&mut self) {
        let message = match &self.field.kind {
            kind if !self.field.pii || kind.can_be_masked() => return,
            FieldKind::Person(_) | FieldKind::Group(_) => {
                "A person or a group cannot be marked as PII; a person's own PII never enters a run."
            }
            FieldKind::File(_) => {
                "A file cannot be masked. It is always stored encrypted, and whoever sees the request can download it."
            }
            _ => "A note, or an option from a list or a connector, cannot be masked.",
        };
        self.error("pii", message);
    }

    fn default_value(&mut self) {
        let messages = match &self.field.default_value {
            Some(Value::String(template)) if !templates::is_literal(template) => {
                templates::check_template(template, &self.validation.default_scope)
            }
            Some(value) if self.field.columns().is_empty() => {
                forms::parse_answer(self.field, value).err().into_iter().map(String::from).collect()
            }
            _ => Vec::new(),
        };
        self.errors("defaultValue", messages);
    }

    fn formula(&mut self) {
        let field = self.field;
        let Some(formula) = &field.formula else { return };
        if !field.kind.can_be_computed() {
            return self.error("formula", "Only text, a number, money, a date or a checkbox can be calculated.");
        }
        if formula.trim().is_empty() {
            return self.error("formula", "Write a formula, like quantity * price.");
        }
        self.errors("formula", templates::check_condition(formula, self.scope));
        if !self.suits(&templates::shape_of(formula, self.scope)) {
            self.error("formula", format!("Its result is not of the field's type, \"{}\".", field.kind.tag()));
        }
        for (key, is_given) in
            [("defaultValue", field.default_value.is_some()), ("editableIn", !field.editable_in.is_empty())]
        {
            if is_given {
                self.error(key, "Nobody fills in a field that has a formula.");
            }
        }
    }

    fn suits(&self, result: &ValueType) -> bool {
        let wanted = self.field.kind.value_type();
        *result == ValueType::Any || *result == wanted || matches!(wanted, ValueType::Text | ValueType::Boolean)
    }

    pub fn limit_template(&mut self, key: &str, template: &str) {
        self.errors(key, templates::check_template(template, self.scope));
        let result = templates::only_expression(template).map(|expression| templates::shape_of(expression, self.scope));
        if result.is_some_and(|result| result != ValueType::Text && !self.suits(&result)) {
            self.error(key, format!("This does not give a value of the field's type, \"{}\".", self.field.kind.tag()));
        }
    }

    pub fn options_from(&mut self, source: &OptionsFrom) {
        let names = source.templates().keys().cloned().collect();
        let (key, templates, need) = match source {
            OptionsFrom::List { list, .. } => {
                ("list", "where", text::key(list).map(|list| Requirement::List(list, names)))
            }
            OptionsFrom::Connector { connector, command, .. } => {
                let both = text::key(connector).and_then(|connector| Ok((connector, text::key(command)?)));
                if let Ok((connector, command)) = both.clone() {
                    let path = format!("{}.optionsFrom.command", self.path);
                    self.validation.depend(path, Requirement::ReadingCommand(connector, command));
                }
                (
                    "command",
                    "params",
                    both.map(|(connector, command)| Requirement::Command { connector, command, known: names }),
                )
            }
        };
        match need {
            Ok(need) => self.validation.depend(format!("{}.optionsFrom.{key}", self.path), need),
            Err(_) => self.error(&format!("optionsFrom.{key}"), "Choose where the options come from."),
        }
        for (name, template) in source.templates() {
            self.errors(&format!("optionsFrom.{templates}.{name}"), templates::check_template(template, self.scope));
        }
    }
}
