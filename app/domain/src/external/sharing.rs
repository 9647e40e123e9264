//! Which parts of a run an external participant may see and fill in.

use crate::calendar::Calendar;
use countersign_i18n::{Locale, t};
use serde_json::Value;

use crate::{
    Values,
    forms::{self, Completeness, Form},
    runs::{self, Run, views::AnswerView},
    workflows::{Definition, Variable, VariableType, Workflow, dependencies::sources, steps::Step, views::FormView},
};

/// External participants may not choose people, groups or options from data, which would let them probe those.
pub fn outsiders_can_fill(field: &Variable) -> bool {
    !field.has(|part| part.kind.is_looked_up() && part.kind.tag() != VariableType::File)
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
        Some(runs::answer_view(definition, value, field, locale))
    };
    step.asking().into_iter().flat_map(|asking| asking.share).filter_map(view).collect()
}

/// The form of one stage for an external participant, without any of the run's other values. Their page has no scripts,
/// so a field whose visibility depends on another field of the same form is always shown, as optional.
pub fn form(workflow: &Workflow, stage: &str, run: &Run, (locale, calendar): (&Locale, &Calendar)) -> FormView {
    let known = runs::masked_values(workflow, &run.variables);
    let view = FormView::of(workflow.definition(), run.form_variables(workflow), stage, known, locale);
    let whole = Form { calendar: Some(calendar), ..view.as_form() };
    let hidden = whole.check(&Values::new(), Completeness::Partial).hidden;
    let is_own = |name: &str| whole.shown().any(|field| field.name == name);
    let is_undecided = |field: &Variable| {
        field.visible_when.iter().flat_map(|condition| crate::templates::names_in_condition(condition)).any(is_own)
    };
    // A result that needs any other answer would tell them about it.
    let is_theirs = |field: &Variable| match field.formula {
        Some(_) => sources(&view.variables, vec![&field.name])
            .iter()
            .all(|source| is_own(&source.name) && outsiders_can_fill(source)),
        None => outsiders_can_fill(field),
    };
    let shown = || {
        whole
            .shown()
            .filter(|field| is_theirs(field) && (is_undecided(field) || !hidden.contains(&forms::path_of(&field.name))))
    };
    let alone = |field: &Variable| {
        let advice =
            (is_undecided(field) && field.takes_answer()).then(|| locale.text(&t!("answer-only-if-it-applies")));
        let help: Vec<String> = field.description.clone().into_iter().chain(advice).collect();
        let mut alone = Variable {
            required: field.required && !is_undecided(field),
            description: Some(help.join(" ")).filter(|help| !help.is_empty()),
            default_value: None,
            visible_when: None,
            ..field.clone()
        };
        for column in alone.columns_mut() {
            column.default_value = whole.default_of(column).ok().filter(|value| !forms::is_blank(value));
        }
        alone
    };
    let initial = |field: &Variable| {
        whole.initial(field).ok().filter(|value| *value != Value::Null).map(|value| (field.name.clone(), value))
    };
    FormView {
        stage: stage.to_owned(),
        variables: shown().map(alone).collect(),
        known: shown().filter_map(initial).collect(),
        sections: view.sections.clone(),
        calendar: Some(calendar.clone()),
        ..FormView::default()
    }
}
