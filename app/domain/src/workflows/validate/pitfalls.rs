//! Warnings about what is valid, but would surprise its author in a run.

use std::{collections::BTreeSet, ops::Range};

use super::Validation;
use crate::{
    templates::{self, Scope},
    workflows::{
        Definition, Variable, VariableType,
        editing::{Operator, Rule, Syntax},
        steps::{Config, StepType},
    },
};

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    for field in &definition.variables {
        if may_be_missing(field) && definition.subject_variable.as_ref() != Some(&field.name) {
            unguarded_uses(definition, field, validation);
        }
        changes_after_approval(definition, field, validation);
        for (path, value) in compared_options(definition, field) {
            if !field.options.iter().any(|option| option.value() == value) {
                validation
                    .findings
                    .warning(path, format!("\"{value}\" is not one of the options of \"{}\".", field.title()));
            }
        }
    }
}

/// The other types have an empty value that can be compared and printed.
fn may_be_missing(field: &Variable) -> bool {
    let has_no_empty_value = matches!(
        field.kind,
        VariableType::Number | VariableType::Date | VariableType::User | VariableType::Group | VariableType::File
    );
    has_no_empty_value && !field.self_service && (!field.required || field.visible_when.is_some())
}

fn unguarded_uses(definition: &Definition, field: &Variable, validation: &mut Validation) {
    for (index, step) in definition.steps.iter().enumerate() {
        let mut config = step.config.clone();
        for (syntax, text) in config.behaviour_mut().texts() {
            let uses = match syntax {
                Syntax::Condition => templates::uses_in_condition(text, &field.name),
                Syntax::Script => Vec::new(),
                _ => templates::uses_in_template(text, &field.name),
            };
            let names_manager = text.strip_prefix("manager:") == Some(&field.name);
            if names_manager || (uses.iter().all(|place| needs_a_value(text, place)) && !uses.is_empty()) {
                let (title, name) = (field.title(), &field.name);
                let message = format!(
                    "\"{title}\" may be left empty, and a request would then be blocked here. Make it required, or first test that {name} is filled in."
                );
                return validation.findings.warning(format!("steps[{index}]"), message);
            }
            // The author has thought of it, and later steps may depend on this test.
            if syntax == Syntax::Condition && !uses.is_empty() {
                return;
            }
        }
    }
}

/// A task's assignee may be the very person who asks.
fn changes_after_approval(definition: &Definition, field: &Variable, validation: &mut Validation) {
    let steps = &definition.steps;
    let is_task =
        |index: &usize| steps[*index].config.kind() == StepType::Task && field.is_editable_in(&steps[*index].id);
    for task in (0..steps.len()).filter(is_task) {
        let (mut reached, mut open) = (BTreeSet::from([task]), vec![task]);
        while let Some(index) = open.pop() {
            let step = &steps[index];
            match step.config.kind() {
                StepType::Approval | StepType::Callback => {}
                StepType::GroupAdd if step.may_read(&field.name) => {
                    let (title, task) = (field.title(), steps[task].title());
                    let message = format!(
                        "\"{title}\" decides what is granted here, but can be changed at {task} with no approval after that."
                    );
                    return validation.findings.warning(format!("steps[{index}]"), message);
                }
                _ => open.extend(
                    definition.successors(index).into_iter().map(|(_, next)| next).filter(|next| reached.insert(*next)),
                ),
            }
        }
    }
}

fn needs_a_value(text: &str, place: &Range<usize>) -> bool {
    let (before, after) = (text[..place.start].trim_end(), text[place.end..].trim_start());
    after.starts_with(['<', '>', '.', '+', '*', '/']) || before.trim_end_matches('=').ends_with(['<', '>'])
}

/// What rules compare a choice with, and where.
pub fn compared_options(definition: &Definition, field: &Variable) -> Vec<(String, String)> {
    if field.options.is_empty() {
        return Vec::new();
    }
    let in_fields =
        definition.variables.iter().enumerate().filter_map(|(index, other)| {
            Some((format!("variables[{index}].visibleWhen"), other.visible_when.as_ref()?))
        });
    let in_steps = definition.steps.iter().enumerate().filter_map(|(index, step)| match &step.config {
        Config::Condition(condition) => Some((format!("steps[{index}].config.expression"), &condition.expression)),
        _ => None,
    });
    let scope = Scope::from([(field.name.clone(), templates::Shape::of(field.kind))]);
    let exact: &[Operator] =
        if field.kind == VariableType::Multiselect { &[Operator::Contains] } else { &[Operator::Is, Operator::IsNot] };
    let values = |(path, expression): (String, &String)| {
        let clauses = Rule::parse(expression, &scope).map(|rule| rule.clauses).unwrap_or_default();
        let ours = clauses
            .into_iter()
            .filter(|clause| clause.path == field.name && exact.contains(&clause.operator) && !clause.value.is_empty());
        ours.map(move |clause| (path.clone(), clause.value))
    };
    in_fields.chain(in_steps).flat_map(values).collect()
}
