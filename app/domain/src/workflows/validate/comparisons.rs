//! Checks the literals that conditions and templates compare with choice fields and custom attributes.

use super::{Requirement, Validation};
use crate::{
    templates::{self, LiteralComparison, Relation},
    workflows::{Definition, INITIATE, Variable, VariableType, editing::Syntax, steps::Config},
};

pub(super) fn check(definition: &Definition, validation: &mut Validation) {
    for (path, comparison) in in_conditions(definition) {
        depend_on_attribute(&path, &comparison, validation);
        for field in &definition.variables {
            if let Some(value) = compared_option(field, &comparison) {
                check_option(field, value, &path, validation);
            }
        }
    }
    for (index, field) in definition.variables.iter().enumerate() {
        let template = field.default_value.as_ref().and_then(|value| value.as_str()).unwrap_or_default();
        for comparison in templates::literal_comparisons_in_template(template) {
            depend_on_attribute(&format!("variables[{index}].defaultValue"), &comparison, validation);
        }
    }
    for (index, step) in definition.steps.iter().enumerate() {
        let mut config = step.config.clone();
        let texts = config.behaviour_mut().texts();
        let templates = texts.iter().filter(|(syntax, _)| matches!(syntax, Syntax::Template | Syntax::Reference));
        for comparison in templates.flat_map(|(_, text)| templates::literal_comparisons_in_template(text)) {
            depend_on_attribute(&format!("steps[{index}]"), &comparison, validation);
        }
    }
}

/// The literals that conditions compare this choice field with, each as its path and its value.
pub fn compared_options(definition: &Definition, field: &Variable) -> Vec<(String, String)> {
    let option = |(path, comparison)| Some((path, compared_option(field, &comparison)?.to_owned()));
    in_conditions(definition).filter_map(option).filter(|(_, value)| !value.is_empty()).collect()
}

fn in_conditions(definition: &Definition) -> impl Iterator<Item = (String, LiteralComparison)> {
    let in_fields =
        definition.variables.iter().enumerate().filter_map(|(index, field)| {
            Some((format!("variables[{index}].visibleWhen"), field.visible_when.as_ref()?))
        });
    let in_steps = definition.steps.iter().enumerate().filter_map(|(index, step)| match &step.config {
        Config::Condition(condition) => Some((format!("steps[{index}].config.expression"), &condition.expression)),
        _ => None,
    });
    in_fields.chain(in_steps).flat_map(|(path, expression)| {
        templates::literal_comparisons_in_condition(expression).into_iter().map(move |found| (path.clone(), found))
    })
}

fn compared_option<'a>(field: &Variable, comparison: &'a LiteralComparison) -> Option<&'a str> {
    let exact = if field.kind.tag() == VariableType::Multiselect { Relation::Membership } else { Relation::Equality };
    let is_ours = !field.kind.options().is_empty() && comparison.path == field.name && comparison.relation == exact;
    comparison.text.as_deref().filter(|_| is_ours)
}

fn check_option(field: &Variable, value: &str, path: &str, validation: &mut Validation) {
    if field.kind.options().iter().any(|option| option.value() == value) {
        return;
    }
    let (title, findings) = (field.title(), &mut validation.findings);
    let is_always_answered = field.required && field.visible_when.is_none() && field.is_editable_in(INITIATE);
    if !value.is_empty() {
        findings.warning(path, format!("\"{value}\" is not one of the options of \"{title}\"."));
    } else if is_always_answered || field.kind.tag() == VariableType::Multiselect {
        findings.error(path, format!("Choose one of the options of \"{title}\" to compare it with."));
    } else {
        let advice = format!("To test that it is unanswered, write: not {}", field.name);
        findings.warning(path, format!("This compares \"{title}\" with none of its options. {advice}"));
    }
}

/// Asks the server to check a comparison with a custom attribute, since only it knows which of those are dates.
fn depend_on_attribute(path: &str, comparison: &LiteralComparison, validation: &mut Validation) {
    let Some((_, name)) = comparison.path.split_once(".profile.customAttributes.") else { return };
    if comparison.relation != Relation::Membership && !comparison.text.as_deref().is_some_and(templates::is_date) {
        validation.depend(path, Requirement::NonDateAttribute(name.to_owned()));
    }
}
