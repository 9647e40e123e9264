//! Checks that a definition expects no account, permission or directory access of an external participant.

use super::Validation;
use crate::{
    external::sharing::outsiders_can_fill,
    workflows::{Definition, INITIATE, SUBMITTER, Variable, steps::StepType},
};

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    let is_target = |field: &Variable| field.is_person() && definition.subject_variable.as_ref() == Some(&field.name);
    let asking_outsiders = definition.steps.iter().filter(|step| step.waits() && !step.outside_references().is_empty());
    let stages: Vec<&str> =
        asking_outsiders.map(|step| step.id.as_str()).chain(definition.public_form.then_some(INITIATE)).collect();
    for (index, field) in definition.variables.iter().enumerate() {
        let is_theirs = stages.iter().any(|stage| field.is_editable_in(stage));
        if is_theirs && field.required && !outsiders_can_fill(field) && !is_target(field) {
            validation.findings.error(
                format!("variables[{index}].required"),
                "Someone outside cannot choose a person, a group or from a list, so this cannot be required of them.",
            );
        } else if is_theirs && !field.columns().is_empty() && !outsiders_can_fill(field) {
            validation.findings.error(
                format!("variables[{index}].editableIn"),
                "Someone outside cannot choose a person, a group or from a list, so they cannot edit a table that has such a column. Share it with them instead.",
            );
        }
    }
    if definition.public_form {
        check_public_form(definition, validation, is_target);
    }
}

fn check_public_form(definition: &Definition, validation: &mut Validation, is_target: impl Fn(&Variable) -> bool) {
    let findings = &mut validation.findings;
    if !definition.triggers.is_empty() {
        findings.error("publicForm", "Events start this workflow, so it has no form.");
    }
    if definition.allowed_group.is_some() {
        findings.error("publicForm", "This workflow is only for the members of a group, and nobody outside is one.");
    }
    let bound = definition.all_variables().into_iter().filter(|field| field.self_service || is_target(field));
    let bound: Vec<String> = bound.map(|field| field.name).chain([SUBMITTER.to_owned()]).collect();
    for (index, step) in definition.steps.iter().enumerate() {
        let reason = match bound.iter().find(|name| step.needs_account_of(name)) {
            Some(name) => {
                format!("This step needs \"{name}\" to have an account, and on a public form they have none.")
            }
            None if step.config.kind() == StepType::UserCreate => {
                "Creating a person needs a permission of the submitter's, and on a public form they have none.".into()
            }
            None => continue,
        };
        findings.error(format!("steps[{index}]"), reason);
    }
}
