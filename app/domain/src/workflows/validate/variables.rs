//! Checks the form's fields, and the rules that bind a run to its subject.

use serde_json::Value;

use super::{FieldCheck, Requirement, Validation};
use crate::{
    people::Permission,
    problem::{Findings, suggestion},
    templates::{self, TypeScope, ValueType},
    workflows::{
        Category, Definition, INITIATE, SUBMITTER, Section, TARGET_USER, Variable, dependencies::evaluation_order,
        editing::Syntax, fields::OptionsFrom,
    },
};

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    let all = definition.all_variables();
    check_subject(definition, &all, &mut validation.findings);

    const TOO_EARLY: &str = "only the submitter, the target and, in visibleWhen, earlier fields are known";
    let unanswered = |variable: &Variable| {
        let shape = if variable.self_service { ValueType::person() } else { ValueType::Unavailable(TOO_EARLY.into()) };
        (variable.name.clone(), shape)
    };
    let mut before_the_form: TypeScope = all.iter().map(unanswered).collect();
    before_the_form.insert(SUBMITTER.into(), super::triggers::submitter_shape(definition));
    validation.form_scope = with_fields(&before_the_form, &all);
    validation.default_scope = before_the_form.clone();

    let (mut so_far, whole) = (before_the_form, validation.form_scope.clone());
    for (index, variable) in definition.variables.iter().enumerate() {
        let path = format!("variables[{index}]");
        let mut field = FieldCheck { path: path.clone(), field: variable, is_column: false, scope: &whole, validation };
        field.all(&definition.variables[..index], &so_far);
        field.stages(definition);
        field.binding(definition);
        check_columns(variable, &path, &whole, validation);
        if variable.creates_person() {
            validation
                .depend(format!("{path}.autoProvisionByEmail"), Requirement::Permission(Permission::ProvisionUsers));
        }
        for part in [variable].into_iter().chain(variable.columns()) {
            let default = part.default_value.as_ref().and_then(Value::as_str);
            validation.depend_on_attributes(
                &path,
                part.visible_when.iter().chain(&part.formula).map(String::as_str).chain(default),
            );
        }
        validation.field_scopes.push(so_far.clone());
        so_far.extend(while_answering(variable));
    }
    depend_on_columns(definition, validation);
    let provided = all.len() - definition.variables.len();
    check_cycle(&all, |index| format!("variables[{}]", index.saturating_sub(provided)), &mut validation.findings);
}

/// Adds to each list's requirement the columns that are read from its options, as in `centre.owner`.
fn depend_on_columns(definition: &Definition, validation: &mut Validation) {
    let parts = || definition.variables.iter().flat_map(|field| [field].into_iter().chain(field.columns()));
    if parts().all(|part| part.kind.options_from().is_none()) {
        return;
    }
    let mut steps = definition.steps.clone();
    let of_steps = steps
        .iter_mut()
        .flat_map(|step| step.config.behaviour_mut().texts())
        .map(|(syntax, text)| (syntax == Syntax::Condition, &*text));
    let expressions = parts()
        .flat_map(|part| part.formula.iter().chain(&part.visible_when))
        .chain(definition.checks.iter().map(|check| &check.expression));
    let filters = parts().flat_map(|part| part.kind.options_from()).flat_map(|source| source.templates().values());
    let texts: Vec<(bool, &String)> =
        of_steps.chain(expressions.map(|text| (true, text))).chain(filters.map(|text| (false, text))).collect();
    for part in parts() {
        let Some(OptionsFrom::List { list, .. }) = part.kind.options_from() else { continue };
        let read =
            texts.iter().flat_map(|(is_expression, text)| templates::attributes_of(text, *is_expression, &part.name));
        let needs = validation.dependencies.iter_mut().map(|dependency| &mut dependency.need);
        if let Some(Requirement::List(_, columns)) =
            needs.into_iter().find(|need| matches!(need, Requirement::List(key, _) if key == list))
        {
            columns.extend(read.map(str::to_owned));
        }
    }
}

/// A field's type while the form is being filled in, when people, groups and files have not been looked up yet.
fn while_answering(field: &Variable) -> Option<(String, ValueType)> {
    let shape = match field.kind.value_type() {
        _ if field.self_service => return None,
        _ if !field.columns().is_empty() => {
            ValueType::ListOf(Box::new(ValueType::Object(field.columns().iter().filter_map(while_answering).collect())))
        }
        ValueType::Object(_) => ValueType::Unresolved,
        ValueType::ListOf(item) if matches!(*item, ValueType::Object(_)) => {
            ValueType::ListOf(Box::new(ValueType::Unresolved))
        }
        other => other,
    };
    Some((field.name.clone(), shape))
}

/// The scope with these fields in it, as they are while the form is being filled in.
pub fn with_fields(scope: &TypeScope, fields: &[Variable]) -> TypeScope {
    scope.clone().into_iter().chain(fields.iter().filter_map(while_answering)).collect()
}

fn check_columns(table: &Variable, path: &str, whole: &TypeScope, validation: &mut Validation) {
    let columns = table.columns();
    if columns.is_empty() {
        return;
    }
    let (scope, path_of) = (with_fields(whole, columns), |index| format!("{path}.fields[{index}]"));
    for (index, column) in columns.iter().enumerate() {
        let mut check = FieldCheck { path: path_of(index), field: column, is_column: true, scope: &scope, validation };
        check.all(&columns[..index], &scope);
        for (key, is_given) in [
            ("editableIn", !column.editable_in.is_empty()),
            ("selfService", column.self_service),
            ("reapprove", column.reapprove),
        ] {
            if is_given {
                check.error(key, "A column cannot have this. It goes by its table.");
            }
        }
    }
    check_cycle(columns, path_of, &mut validation.findings);
}

fn check_cycle(fields: &[Variable], path_of: impl Fn(usize) -> String, findings: &mut Findings) {
    let cycle = evaluation_order(fields).1;
    let Some(&blamed) = cycle.iter().find(|index| fields[**index].formula.is_some()).or(cycle.first()) else { return };
    let key = if fields[blamed].formula.is_some() { ".formula" } else { "" };
    let path = path_of(blamed);
    // A condition that reads a later field has been refused for that already.
    if cycle.iter().all(|index| findings.errors.iter().all(|error| error.path != path_of(*index) + ".visibleWhen")) {
        let names: Vec<&str> = cycle.iter().chain(cycle.first()).map(|index| fields[*index].name.as_str()).collect();
        findings.error(path + key, format!("These depend on each other in a cycle: {}.", names.join(" → ")));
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
        Some(subject) if subject.kind.is_multiple() || !subject.columns().is_empty() => {
            findings.error(PATH, format!("A request has one subject, and \"{name}\" can hold several."));
        }
        Some(subject) if definition.category == Category::User && !subject.is_person() => {
            findings.error(PATH, format!("In the category \"user\", \"{name}\" must be of type \"user\"."));
        }
        Some(_) => {}
    }
}

impl FieldCheck<'_> {
    fn stages(&mut self, definition: &Definition) {
        let waiting = definition.steps.iter().filter(|step| step.waits());
        let stages: Vec<&str> = [INITIATE].into_iter().chain(waiting.map(|step| step.id.as_str())).collect();
        for (index, stage) in
            self.field.editable_in.iter().enumerate().filter(|(_, stage)| !stages.contains(&stage.as_str()))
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
        let variable = self.field;
        if variable.name == TARGET_USER && definition.category == Category::UserSelfService {
            self.error(
                "name",
                format!("A self-service workflow provides \"{TARGET_USER}\" itself. Remove this variable."),
            );
        }
        if variable.self_service && !variable.is_person() {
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
        let hides_it = |section: &Section| section.visible_when.is_some() && section.fields.contains(&variable.name);
        if variable.visible_when.is_some() || definition.sections.iter().any(hides_it) {
            self.error("visibleWhen", "The subject and self-service variables cannot be hidden.");
        }
    }
}
