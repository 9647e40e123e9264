//! The checks that step types assemble their validation from. Keys are relative to `config`.

use std::collections::BTreeSet;

use super::{ChildCall, Requirement, Validation, name_error};
use crate::{
    Values, duration,
    external::Contact,
    people::{Permission, attributes::Schema},
    problem::suggestion,
    templates::{self, TypeScope, ValueType},
    text,
    workflows::{
        Category, Definition, Reference, ReferenceKind, TARGET_USER, Variable, script_scan,
        steps::subworkflow::{ITEM, Subworkflow},
    },
};

pub(crate) struct StepCheck<'a> {
    definition: &'a Definition,
    index: usize,
    scope: &'a TypeScope,
    validation: &'a mut Validation,
}

impl<'a> StepCheck<'a> {
    pub(super) fn new(
        definition: &'a Definition,
        index: usize,
        scope: &'a TypeScope,
        validation: &'a mut Validation,
    ) -> Self {
        Self { definition, index, scope, validation }
    }

    fn path(&self, key: &str) -> String {
        format!("steps[{}].config.{key}", self.index)
    }

    pub fn error(&mut self, key: &str, message: impl Into<String>) {
        self.validation.findings.error(self.path(key), message);
    }

    pub fn warning(&mut self, key: &str, message: impl Into<String>) {
        self.validation.findings.warning(self.path(key), message);
    }

    pub fn shape_of(&self, expression: &str) -> ValueType {
        templates::shape_of(expression, self.scope)
    }

    fn errors(&mut self, key: &str, messages: Vec<String>) {
        for message in messages {
            self.error(key, message);
        }
    }

    pub fn template(&mut self, key: &str, template: &str) {
        self.errors(key, templates::check_template(template, self.scope));
    }

    pub fn condition(&mut self, key: &str, expression: &str) {
        if expression.trim().is_empty() {
            return self.error(key, "Write a condition, like amount > 5000.");
        }
        self.errors(key, templates::check_condition(expression, self.scope));
    }

    pub fn script(&mut self, key: &str, script: &str) {
        self.validation.depend(self.path(key), Requirement::Script(script.to_owned()));
        // Only a warning, because a script may test for a variable on purpose.
        let names: BTreeSet<&str> = match script_scan::variables_read(script) {
            Some(reads) => reads.into_iter().map(|read| &script[read]).collect(),
            // An upgrade cannot rewrite such a script, so the usual old name is looked for as a word.
            None => {
                script.split(|letter: char| !letter.is_alphanumeric()).filter(|word| *word == "requestor").collect()
            }
        };
        for name in names {
            let message = match self.scope.get(name) {
                None => format!(
                    "There is no variable \"{name}\".{}",
                    suggestion(name, self.scope.keys().map(String::as_str))
                ),
                Some(ValueType::Unavailable(reason)) => format!("\"{name}\" may be undefined here: {reason}."),
                Some(_) => continue,
            };
            self.validation.findings.warning(self.path(key), message);
        }
    }

    pub fn permission(&mut self, key: &str, permission: Permission) {
        self.validation.depend(self.path(key), Requirement::Permission(permission));
    }

    pub fn attributes(&mut self, key: &str, listed: &Values, from: Option<&str>) {
        for (name, value) in listed {
            let (key, template) = (format!("{key}.{name}"), value.as_str().filter(|text| !templates::is_literal(text)));
            self.template(&key, template.unwrap_or_default());
            match Schema::with_custom(Vec::new()).get(name).map(|standard| standard.is_pii) {
                Some(true) => self.warn_unless_pii(&key, template.unwrap_or_default()),
                Some(false) => self.warn_if_pii(&key, template.unwrap_or_default()),
                None => {}
            }
            self.validation.depend(
                self.path(&key),
                Requirement::WritableAttribute(name.clone(), template.is_none().then(|| value.clone())),
            );
        }
        match from {
            Some(path)
                if path
                    .split('.')
                    .all(|name| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')) =>
            {
                self.condition("attributesFrom", path);
            }
            Some(_) => self.error("attributesFrom", "Name an object with no braces, like hrLookup.user."),
            None => {}
        }
    }

    fn is_pii(&self, name: &str) -> bool {
        self.definition.pii_fields().iter().any(|field| field == name)
    }

    fn field_in(&self, template: &str, pii: bool) -> Option<String> {
        let is_used = |field: &&Variable| {
            !templates::uses_in_template(template, &field.name).is_empty() && self.is_pii(&field.name) == pii
        };
        self.definition.variables.iter().find(is_used).map(Variable::title)
    }

    /// Warns if personal data is used in a value that is stored unencrypted.
    pub fn warn_if_pii(&mut self, key: &str, template: &str) {
        if let Some(title) = self.field_in(template, true) {
            self.validation.findings.warning(
                self.path(key),
                format!("\"{title}\" is personal data, and here it would be stored and shown in clear."),
            );
        }
    }

    /// Warns if a text that all assignees read includes personal data, or a field that is not shared with external
    /// participants.
    pub fn shown_to_assignees(&mut self, key: &str, template: &str, shared: &[String]) {
        let reaches_outside = !self.definition.steps[self.index].outside_references().is_empty();
        for field in self
            .definition
            .variables
            .iter()
            .filter(|field| !templates::uses_in_template(template, &field.name).is_empty())
        {
            let state = match self.is_pii(&field.name) {
                true => "is personal data",
                false if reaches_outside && !shared.contains(&field.name) => "is not shared with people outside",
                false => continue,
            };
            self.validation
                .findings
                .warning(self.path(key), format!("\"{}\" {state}, but all who are asked read it here.", field.title()));
        }
    }

    fn warn_unless_pii(&mut self, key: &str, template: &str) {
        if let Some(title) = self.field_in(template, false) {
            self.validation.findings.warning(
                self.path(key),
                format!("Mark \"{title}\" as personal data, or the request keeps it in clear."),
            );
        }
    }

    pub fn routed(&mut self) {
        let step = &self.definition.steps[self.index];
        for outcome in step.outcomes().into_iter().filter(|outcome| !step.transitions.contains_key(outcome)) {
            let word = step.config.word_for(outcome);
            let path = format!("steps[{}].transitions.{word}", self.index);
            self.validation.findings.error(path, format!("Say which step follows \"{word}\"."));
        }
    }

    pub fn ways(&mut self, key: &str, names: &[String], fewest: usize) {
        if names.len() < fewest {
            self.error(key, format!("List at least {fewest}."));
        }
        for (index, name) in names.iter().enumerate() {
            let reason = match text::name(name, 200) {
                Err(reason) => reason.to_string(),
                Ok(tidy) if tidy != *name => "Remove the spaces around it.".into(),
                Ok(_) if name == "default" => "\"default\" is reserved.".into(),
                Ok(_) if names[..index].contains(name) => format!("\"{name}\" is listed twice."),
                Ok(_) => continue,
            };
            self.error(&format!("{key}[{index}]"), reason);
        }
    }

    /// Warns of values that the field, if it is a choice, can never have.
    pub fn options_of(&mut self, field: &str, key: &str, values: &[String]) {
        let Some(field) =
            self.definition.variables.iter().find(|known| known.name == field && !known.kind.options().is_empty())
        else {
            return;
        };
        for value in values.iter().filter(|value| field.kind.options().iter().all(|option| option.value() != *value)) {
            self.validation
                .findings
                .warning(self.path(key), format!("\"{value}\" is not one of the options of \"{}\".", field.title()));
        }
    }

    pub fn command(&mut self, call: &crate::workflows::steps::connector::Call) {
        match (text::key(&call.connector), text::key(&call.command)) {
            (Err(_), _) => self.error("connector", "Choose a connector by its name."),
            (_, Err(_)) => self.error("command", "Choose one of its commands."),
            (Ok(connector), Ok(command)) => {
                let variables = self.scope.iter().filter(|(_, shape)| !matches!(shape, ValueType::Unavailable(_)));
                let known = call.params.keys().chain(variables.map(|(name, _)| name)).cloned().collect();
                self.validation.depend(self.path("command"), Requirement::Command { connector, command, known });
            }
        }
    }

    pub fn subworkflow(&mut self, step: &Subworkflow) {
        let mut scope = self.scope.clone();
        if let Some(list) = &step.for_each {
            self.condition("forEach", list);
            let item = self.shape_of(list).item().cloned();
            if item.is_none() {
                self.error("forEach", "Name a list, such as a table or several choices.");
            }
            scope.insert(ITEM.into(), item.unwrap_or(ValueType::Any));
        }
        if self.definition.public_form {
            self.error("workflow", "A child has its parent's submitter, who needs an account. This form is public.");
        }
        let (personal, mut answers) = (self.definition.pii_fields(), Vec::new());
        let rows = self
            .definition
            .all_variables()
            .into_iter()
            .find(|field| Some(&*field.name) == step.for_each.as_deref().map(str::trim));
        let mut inner = StepCheck { scope: &scope, validation: self.validation, ..*self };
        for (name, value) in &step.variables {
            let template = value.as_str().unwrap_or_default();
            inner.template(&format!("variables.{name}"), template);
            let reads = |place: std::ops::Range<usize>| {
                let column = template[place.end..]
                    .strip_prefix('.')
                    .and_then(|rest| rest.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next());
                rows.iter().any(|rows| {
                    rows.holds_pii() && rows.columns().iter().all(|open| open.pii || Some(&*open.name) != column)
                })
            };
            let is_personal = personal.iter().any(|field| !templates::uses_in_template(template, field).is_empty())
                || templates::uses_in_template(template, ITEM).into_iter().any(reads);
            answers.push((name.clone(), is_personal));
        }
        step.target.iter().for_each(|target| inner.person("target", target));
        match step.workflow.trim() {
            "" => self.error("workflow", "Choose a workflow."),
            named if !templates::is_literal(named) => {
                self.error("workflow", "Name one workflow. This cannot be a template.")
            }
            named => {
                let hidden = self.definition.restrictions();
                let is_item_hidden = step
                    .for_each
                    .iter()
                    .flat_map(|list| templates::names_in_condition(list))
                    .any(|name| hidden.contains_key(name));
                let reads_hidden = |answer: &serde_json::Value| {
                    let names = templates::names_in_template(answer.as_str().unwrap_or_default());
                    names.into_iter().any(|name| hidden.contains_key(name) || (name == ITEM && is_item_hidden))
                };
                let restricted = step
                    .variables
                    .iter()
                    .filter(|(_, answer)| reads_hidden(answer))
                    .map(|(name, _)| name.clone())
                    .collect();
                let call = ChildCall { workflow: named.into(), answers, restricted, has_target: step.target.is_some() };
                self.validation.depend(self.path("workflow"), Requirement::Workflow(call));
            }
        }
    }

    pub fn references(&mut self, key: &str, references: &[String]) {
        for (index, text) in references.iter().enumerate() {
            let key = &format!("{key}[{index}]");
            match Reference::parse(text) {
                Err(message) => self.error(key, message),
                Ok(Reference { kind, template }) => match kind {
                    ReferenceKind::User => self.person(key, template),
                    ReferenceKind::Manager if templates::is_literal(template) => self.person_variable(key, template),
                    ReferenceKind::Manager => self.template(key, template),
                    ReferenceKind::Group | ReferenceKind::Managers => {
                        self.named(key, template, "a group", Requirement::Group)
                    }
                    ReferenceKind::Owners => self.named(key, template, "a package", Requirement::Package),
                    ReferenceKind::Role => self.named(key, template, "a role", Requirement::Role),
                    ReferenceKind::Email => self.contact(key, template),
                },
            }
        }
    }

    fn contact(&mut self, key: &str, template: &str) {
        let (name, address) = Contact::split(template);
        self.template(key, name);
        self.template(key, address);
        self.warn_if_pii(key, template);
        if templates::is_literal(address) {
            match Contact::parse(if templates::is_literal(name) { template } else { address }) {
                Ok(contact) => self.validation.depend(self.path(key), Requirement::OutsideAddress(contact.email)),
                Err(message) => self.error(key, message),
            }
        }
    }

    pub fn shared(&mut self, key: &str, names: &[String]) {
        for (index, name) in names.iter().enumerate() {
            let key = &format!("{key}[{index}]");
            match self.scope.get(name) {
                None => {
                    let hint = suggestion(name, self.scope.keys().map(String::as_str));
                    self.error(key, format!("There is no variable \"{name}\".{hint}"));
                }
                Some(_) if self.is_pii(name) => {
                    let message = format!("\"{name}\" is personal data, and someone outside would see it in clear.");
                    self.validation.findings.warning(self.path(key), message);
                }
                Some(_) => {}
            }
        }
    }

    pub fn person(&mut self, key: &str, template: &str) {
        if !templates::is_literal(template) {
            return self.template(key, template);
        }
        match template.parse() {
            Err(_) if template.is_empty() => self.error(key, "Choose a person."),
            Ok(person) => self.validation.depend(self.path(key), Requirement::Person(person)),
            Err(_) if self.scope.get(template).is_some_and(ValueType::may_be_person) => {
                self.error(key, format!("Write {{{{{template}.id}}}} to use that variable."));
            }
            Err(message) => self.error(key, message),
        }
    }

    /// Warns if a step changes a person other than the subject. Only the subject is guarded by the on-behalf-of
    /// permission and barred from approving.
    pub fn warn_unless_subject(&mut self, key: &str, template: &str) {
        let is_guarded = |variable: &Variable| {
            variable.self_service || self.definition.subject_variable.as_ref() == Some(&variable.name)
        };
        let mut named = self
            .definition
            .variables
            .iter()
            .filter(|variable| !templates::uses_in_template(template, &variable.name).is_empty());
        if let Some(Variable { name, .. }) = named.find(|variable| !is_guarded(variable)) {
            let message = format!(
                "Anybody can name anybody in \"{name}\", and that person could approve their own access. To prevent both, make a person field the workflow's subject and use it here."
            );
            self.validation.findings.warning(self.path(key), message);
        }
    }

    pub fn managed_group(&mut self, key: &str, template: &str) {
        self.named(key, template, "a group", Requirement::ManagedGroup);
        if !templates::is_literal(template) {
            self.validation.depend(self.path(key), Requirement::SomeManagedGroup);
        }
    }

    pub fn managed_package(&mut self, key: &str, template: &str) {
        self.named(key, template, "a package", Requirement::ManagedPackage);
        if !templates::is_literal(template) {
            self.permission(key, Permission::GroupManage);
        }
    }

    fn named(&mut self, key: &str, template: &str, what: &str, need: fn(String) -> Requirement) {
        if !templates::is_literal(template) {
            return self.template(key, template);
        }
        match text::key(template) {
            Ok(name) => self.validation.depend(self.path(key), need(name)),
            Err(_) if template.is_empty() => self.error(key, format!("Choose {what}.")),
            Err(message) => self.error(key, format!("\"{template}\" cannot name {what}. {message}")),
        }
    }

    fn person_variable(&mut self, key: &str, name: &str) {
        let (name, levels) = crate::runs::managers::split_levels(name);
        if levels > 2 {
            return self.error(key, "A manager's manager is as far up as a step can ask.");
        }
        match self.scope.get(name) {
            Some(shape) if shape.may_be_person() => {}
            Some(ValueType::ListOf(item)) if **item == ValueType::person() => {}
            Some(ValueType::Unavailable(_)) => self.condition(key, name),
            _ => {
                let people =
                    self.scope.iter().filter(|(_, shape)| shape.may_be_person()).map(|(name, _)| name.as_str());
                self.error(key, format!("There is no user variable \"{name}\".{}", suggestion(name, people)));
            }
        }
    }

    pub fn outputs(&mut self, names: &[String]) {
        for (index, name) in names.iter().enumerate() {
            if let Some(reason) = self.output_name_error(name) {
                self.error(&format!("outputs[{index}]"), reason);
            }
        }
    }

    pub fn duration(&mut self, key: &str, template: Option<&str>) {
        match template {
            Some(text) if templates::is_literal(text) => {
                self.errors(key, duration::check_for_step(text).err().into_iter().collect())
            }
            Some(template) if self.can_give_duration(template) => self.template(key, template),
            Some(_) => self.error(key, "This can never be a duration. Follow a number by its unit, like {{days}}d."),
            None => {}
        }
    }

    /// A date or a moment, or a template that gives one.
    pub fn moment(&mut self, key: &str, template: Option<&str>) {
        match template.map(str::trim) {
            Some(template) if !templates::is_literal(template) => self.template(key, template),
            Some(time) if time.parse::<chrono::NaiveDate>().is_err() && time.parse::<crate::Timestamp>().is_err() => {
                self.error(key, crate::workflows::steps::wait::NOT_A_TIME);
            }
            _ => {}
        }
    }

    /// For a step that gives the run its target.
    pub fn sets_target(&mut self, key: &str) {
        let (definition, fields) = (self.definition, self.definition.all_variables());
        if fields.iter().any(|field| definition.subject_variable.as_ref() == Some(&field.name)) {
            self.error(
                key,
                "This workflow is about somebody or something already. Use the category general, with no subject.",
            );
        } else if fields.iter().any(|field| field.name == TARGET_USER) {
            self.error(key, format!("The new person will be \"{TARGET_USER}\". Rename the field of that name."));
        }
        if definition.on_behalf_of == crate::workflows::OnBehalfOf::Never {
            self.error(key, "This makes it a request for somebody else, which the workflow's settings do not allow.");
        }
    }

    fn can_give_duration(&self, template: &str) -> bool {
        let samples = |shape: ValueType, path: Option<String>| -> Vec<String> {
            let field = self.definition.variables.iter().find(|field| Some(&field.name) == path.as_ref());
            let options = field.map_or(&[][..], |field| field.kind.options());
            let texts: Vec<&str> = match shape {
                _ if !options.is_empty() => options.iter().map(|option| option.value()).chain([""]).collect(),
                ValueType::Number => vec!["", "1"],
                ValueType::Date | ValueType::Boolean | ValueType::Object(_) => vec!["", "?"],
                _ => vec!["", "1", "d", "1d"],
            };
            texts.into_iter().map(str::to_owned).collect()
        };
        let texts = templates::possible_texts(template, self.scope, &samples);
        texts.is_none_or(|texts| texts.iter().any(|text| duration::check_for_step(text).is_ok()))
    }

    pub fn webhook(&mut self, key: &str, name: &str) {
        match text::key(name) {
            Ok(name) => self.validation.depend(self.path(key), Requirement::Webhook(name)),
            Err(_) => self.error(key, "Choose a webhook by its name."),
        }
    }

    pub(super) fn output_key(&mut self) {
        let step = &self.definition.steps[self.index];
        let Some(name) = &step.output_key else { return };
        let clash = step.config.behaviour().outputs().iter().any(|(output, _)| output == name);
        let reason = self
            .output_name_error(name)
            .or_else(|| clash.then(|| format!("\"{name}\" is also one of this step's outputs.")));
        if let Some(reason) = reason {
            self.validation.findings.error(format!("steps[{}].outputKey", self.index), reason);
        }
    }

    /// An output may not overwrite a declared variable, so that the answers and the target stay as they were approved.
    fn output_name_error(&self, name: &str) -> Option<String> {
        let provided = name == TARGET_USER && self.definition.category == Category::UserSelfService;
        let declared = provided || self.definition.variables.iter().any(|variable| variable.name == name);
        name_error(name).or_else(|| declared.then(|| format!("An output cannot overwrite the variable \"{name}\".")))
    }
}
