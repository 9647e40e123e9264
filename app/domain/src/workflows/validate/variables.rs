//! Checks the form's fields, and the rules that bind a run to its subject.

use serde_json::Value;

use super::{Requirement, Validation, name_error};
use crate::{
    forms,
    people::Permission,
    problem::{Findings, suggestion},
    templates::{self, TypeScope, ValueType},
    workflows::{Category, Definition, INITIATE, SUBMITTER, TARGET_USER, Variable, VariableType},
};

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    let findings = &mut validation.findings;
    let all = definition.all_variables();
    check_subject(definition, &all, findings);

    let unanswered = |variable: &Variable| {
        let shape = if variable.self_service {
            ValueType::of(VariableType::User)
        } else {
            ValueType::Unavailable(
                "only the submitter, the target and, in visibleWhen, earlier fields are known".into(),
            )
        };
        (variable.name.clone(), shape)
    };
    let mut before_the_form: TypeScope = all.iter().map(unanswered).collect();
    before_the_form.insert(SUBMITTER.into(), super::triggers::submitter_shape(definition));

    let mut so_far = before_the_form.clone();
    for (index, variable) in definition.variables.iter().enumerate() {
        let mut field = FieldCheck { path: format!("variables[{index}]"), variable, findings };
        field.name(definition, index);
        field.options();
        field.switches();
        field.file_limits();
        field.stages(definition);
        field.binding(definition);
        field.default_value(&before_the_form);
        for message in variable.visible_when.iter().flat_map(|condition| templates::check_condition(condition, &so_far))
        {
            field.error("visibleWhen", message);
        }
        validation.field_scopes.push(so_far.clone());
        if !variable.self_service {
            let picked = matches!(variable.kind, VariableType::User | VariableType::Group | VariableType::File);
            so_far.insert(
                variable.name.clone(),
                if picked { ValueType::Unresolved } else { ValueType::of(variable.kind) },
            );
        }
    }
    validation.default_scope = before_the_form;
    for (index, variable) in definition.variables.iter().enumerate() {
        if variable.auto_provision_by_email {
            validation.depend(
                format!("variables[{index}].autoProvisionByEmail"),
                Requirement::Permission(Permission::ProvisionUsers),
            );
        }
        let texts =
            variable.visible_when.as_deref().into_iter().chain(variable.default_value.as_ref().and_then(Value::as_str));
        validation.depend_on_attributes(&format!("variables[{index}]"), texts);
    }
}

fn check_subject(definition: &Definition, all: &[Variable], findings: &mut Findings) {
    const PATH: &str = "subjectVariable";
    let Some(name) = &definition.subject_variable else { return };
    if definition.category == Category::UserSelfService && name != TARGET_USER {
        return findings
            .error(PATH, format!("A self-service workflow is always about \"{TARGET_USER}\". Remove \"{PATH}\"."));
    }
    match all.iter().find(|variable| variable.name == *name) {
        None => {
            let hint = suggestion(name, all.iter().map(|variable| variable.name.as_str()));
            findings.error(PATH, format!("There is no variable \"{name}\".{hint}"));
        }
        Some(subject) if definition.category == Category::User && subject.kind != VariableType::User => {
            findings.error(PATH, format!("In the category \"user\", \"{name}\" must be of type \"user\"."));
        }
        Some(_) => {}
    }
}

struct FieldCheck<'a> {
    path: String,
    variable: &'a Variable,
    findings: &'a mut Findings,
}

impl FieldCheck<'_> {
    fn error(&mut self, key: &str, message: impl Into<String>) {
        self.findings.error(format!("{}.{key}", self.path), message);
    }

    fn name(&mut self, definition: &Definition, index: usize) {
        let name = &self.variable.name;
        if let Some(reason) = name_error(name) {
            self.error("name", reason);
        } else if name == TARGET_USER && definition.category == Category::UserSelfService {
            self.error(
                "name",
                format!("A self-service workflow provides \"{TARGET_USER}\" itself. Remove this variable."),
            );
        } else if definition.variables[..index].iter().any(|earlier| earlier.name == *name) {
            self.error("name", format!("Two variables are named \"{name}\"."));
        }
    }

    fn options(&mut self) {
        let options = &self.variable.options;
        let chooses = matches!(self.variable.kind, VariableType::Select | VariableType::Multiselect);
        if chooses == options.is_empty() {
            self.error(
                "options",
                if chooses { "List at least one option." } else { "Only select and multiselect have options." },
            );
        }
        for (index, option) in options.iter().enumerate() {
            let value = option.value();
            if value.is_empty() || value != value.trim() || value.contains(['\n', '\r']) {
                self.error(
                    &format!("options[{index}]"),
                    "An option is one line, not empty and with no spaces around it.",
                );
            } else if options[..index].iter().any(|earlier| earlier.value() == value) {
                self.error(&format!("options[{index}]"), format!("\"{value}\" is listed twice."));
            }
        }
    }

    fn switches(&mut self) {
        let variable = self.variable;
        if variable.pii && matches!(variable.kind, VariableType::User | VariableType::Group) {
            self.error("pii", "A person or a group cannot be marked as PII; a person's own PII never enters a run.");
        }
        let is_picked_at_start = variable.kind == VariableType::User
            && !variable.self_service
            && variable.editable_in.iter().all(|stage| stage == INITIATE);
        if variable.auto_provision_by_email && !is_picked_at_start {
            self.error("autoProvisionByEmail", "This is only for a person whom the submitter names.");
        }
    }

    fn file_limits(&mut self) {
        let variable = self.variable;
        if variable.kind != VariableType::File {
            let given = [("accept", !variable.accept.is_empty()), ("maxBytes", variable.max_bytes.is_some())];
            return given
                .into_iter()
                .filter(|(_, is_given)| *is_given)
                .for_each(|(key, _)| self.error(key, "This is only for a file."));
        }
        if variable.pii {
            self.error(
                "pii",
                "A file cannot be masked. It is always stored encrypted, and whoever sees the request can download it.",
            );
        }
        if variable.default_value.is_some() {
            self.error("defaultValue", "A file cannot have a default.");
        }
        let is_ending = |text: &str| {
            text.len() > 1 && text.starts_with('.') && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '.')
        };
        for (index, _) in variable.accept.iter().enumerate().filter(|(_, ending)| !is_ending(ending)) {
            self.error(&format!("accept[{index}]"), "Write the ending of a file's name, like .pdf.");
        }
    }

    fn stages(&mut self, definition: &Definition) {
        let waiting = definition.steps.iter().filter(|step| step.waits());
        let stages: Vec<&str> = [INITIATE].into_iter().chain(waiting.map(|step| step.id.as_str())).collect();
        for (index, stage) in
            self.variable.editable_in.iter().enumerate().filter(|(_, stage)| !stages.contains(&stage.as_str()))
        {
            let hint = suggestion(stage, stages.iter().copied());
            self.error(
                &format!("editableIn[{index}]"),
                format!("There is no step \"{stage}\" at which people fill in fields.{hint}"),
            );
        }
    }

    /// Checks the subject and self-service variables. They are set and authorized once, at submission, so no step may
    /// edit or hide them.
    fn binding(&mut self, definition: &Definition) {
        let variable = self.variable;
        if variable.self_service && variable.kind != VariableType::User {
            self.error("selfService", "Only a variable of type \"user\" can be self-service.");
        } else if variable.self_service
            && definition.category == Category::UserSelfService
            && variable.name != TARGET_USER
        {
            self.error(
                "selfService",
                format!("This competes with \"{TARGET_USER}\". Use \"{TARGET_USER}\" or \"{SUBMITTER}\" instead."),
            );
        }
        if !variable.self_service && definition.subject_variable.as_ref() != Some(&variable.name) {
            return;
        }
        if variable.editable_in.iter().any(|stage| stage != INITIATE) {
            self.error(
                "editableIn",
                "The subject and self-service variables are fixed at submission; no step can edit them.",
            );
        }
        if variable.visible_when.is_some() {
            self.error("visibleWhen", "The subject and self-service variables cannot be hidden.");
        }
    }

    fn default_value(&mut self, scope: &TypeScope) {
        let messages = match &self.variable.default_value {
            None => Vec::new(),
            Some(Value::String(template)) if !templates::is_literal(template) => {
                templates::check_template(template, scope)
            }
            Some(value) => forms::parse_answer(self.variable, value).err().into_iter().map(String::from).collect(),
        };
        for message in messages {
            self.error("defaultValue", message);
        }
    }
}
