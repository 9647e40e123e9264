//! Which parts of a run an external participant may see and fill in.

use countersign_i18n::{Locale, t};
use serde_json::Value;

use crate::{
    Values,
    forms::{self, Completeness, Form},
    runs::{self, Run, views::AnswerView},
    templates,
    workflows::{Definition, Variable, VariableType, Workflow, steps::Step, views::FormView},
};

/// External participants may not fill in user or group fields, which would let them probe the directory.
pub fn outsiders_can_fill(field: &Variable) -> bool {
    !matches!(field.kind, VariableType::User | VariableType::Group)
}

/// Whether an external participant at this step sees the variable, either as shared or as a field to fill in.
pub fn is_shown(definition: &Definition, step: &Step, name: &str) -> bool {
    let is_theirs =
        |field: &Variable| field.name == name && field.is_editable_in(&step.id) && outsiders_can_fill(field);
    step.asking().is_some_and(|asking| asking.share.iter().any(|shared| shared == name))
        || definition.variables.iter().any(is_theirs)
}

/// The variables in the step's `share` list, in that order. Personal data that is listed there is not masked.
pub fn shared(workflow: &Workflow, step: &Step, values: &Values, locale: &Locale) -> Vec<AnswerView> {
    let definition = workflow.definition();
    let view = |name: &String| {
        let value = values.get(name)?;
        let declared = workflow.variables().iter().find(|field| field.name == *name).cloned();
        let kind = if value.get("displayName").is_some() { VariableType::User } else { VariableType::String };
        let field = declared.unwrap_or_else(|| Variable::new(name, kind));
        Some(AnswerView {
            name: name.clone(),
            label: locale.text(&definition.field_title(&field)),
            text: locale.text(&forms::as_message(&field, value, &definition.translations)),
            file: forms::attached(&field, value),
            set_by: String::new(),
            set_later: false,
        })
    };
    step.asking().into_iter().flat_map(|asking| asking.share).filter_map(view).collect()
}

/// The form of one stage for an external participant, without any of the run's other values. Their page has no scripts,
/// so a field whose visibility depends on another field of the same form is always shown, as optional.
pub fn form(workflow: &Workflow, stage: &str, run: &Run, locale: &Locale) -> FormView {
    let (mut variables, known) = (run.form_variables(workflow), runs::masked_values(workflow, &run.variables));
    workflow.definition().translations.apply(locale, &mut variables);
    let whole = Form { variables: &variables, stage, known: &known };
    let visible = whole.check(&Values::new(), Completeness::Partial).visible;
    let is_undecided = |field: &Variable| {
        let condition = field.visible_when.as_deref().unwrap_or_default();
        whole.fields().any(|other| !templates::uses_in_condition(condition, &other.name).is_empty())
    };
    let shown = || {
        whole
            .fields()
            .filter(|field| outsiders_can_fill(field) && (is_undecided(field) || visible.contains(&field.name)))
    };
    let alone = |field: &Variable| {
        let advice = is_undecided(field).then(|| locale.text(&t!("answer-only-if-it-applies")));
        let help: Vec<String> = field.description.clone().into_iter().chain(advice).collect();
        Variable {
            required: field.required && !is_undecided(field),
            description: Some(help.join(" ")).filter(|help| !help.is_empty()),
            default_value: None,
            visible_when: None,
            ..field.clone()
        }
    };
    let initial = |field: &Variable| {
        whole.initial(field).ok().filter(|value| *value != Value::Null).map(|value| (field.name.clone(), value))
    };
    FormView {
        stage: stage.to_owned(),
        variables: shown().map(alone).collect(),
        known: shown().filter_map(initial).collect(),
        groups: Vec::new(),
        group_search: None,
        directory: false,
        layout: None,
    }
}
