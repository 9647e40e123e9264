//! How answers, the submitter and the target become a run's variables.

use crate::calendar::Calendar;
use std::collections::BTreeMap;

use countersign_i18n::{Locale, Message, t};
use serde_json::{Value, json};

use super::{Effect, Execution, Provenance, Run, managers::MANAGER, person_name, views::AnswerView};
use crate::{
    Values,
    external::Outsider,
    forms::{self, Completeness, Form},
    people::{Party, Person, PersonKey, attributes::END_DATE},
    problem::Problem,
    templates::Context,
    workflows::{Definition, FieldKind, INITIATE, SUBMITTER, TARGET_USER, Variable, Workflow},
};

/// The submitter's name on a run that an event started.
pub const SYSTEM_NAME: &str = "Countersign";

/// The variables that the server sets and no caller can: `submitter`, the subject, and the other self-service
/// variables. Those others hold the submitter, even in a request on behalf of someone else.
pub fn bound_values(workflow: &Workflow, submitter: &Person, target: Option<&Person>) -> Values {
    let self_service = workflow.variables().iter().filter(|variable| variable.self_service);
    let mut values: Values = self_service.map(|variable| (variable.name.clone(), submitter.as_variable())).collect();
    if let Some((variable, target)) = workflow.target_variable().zip(target) {
        values.insert(variable.name.clone(), target.as_variable());
    }
    values.insert(SUBMITTER.into(), submitter.as_submitter());
    values
}

/// The server-set variables for a public form, all of which hold the external submitter.
pub fn bound_for_outsider(workflow: &Workflow, submitter: &Outsider) -> Values {
    let bound = variables_with_bound_subject(workflow).into_iter().filter(|variable| variable.self_service);
    let people = bound.map(|variable| (variable.name, submitter.as_variable()));
    people.chain([(SUBMITTER.into(), submitter.as_submitter())]).collect()
}

pub(super) fn bound_for_system(workflow: &Workflow, target: Option<&Person>) -> Values {
    let subject =
        workflow.target_variable().zip(target).map(|(variable, target)| (variable.name.clone(), target.as_variable()));
    subject.into_iter().chain([(SUBMITTER.into(), json!({ "id": null, "displayName": SYSTEM_NAME }))]).collect()
}

/// The person whom the answers name as the subject, if the subject variable is an ordinary form field.
pub fn named_subject(workflow: &Workflow, submitter: &Person, given: &Values) -> Option<PersonKey> {
    let subject = workflow.target_variable().filter(|subject| !subject.self_service)?;
    let known = bound_values(workflow, submitter, None);
    let form = Form::new(workflow.variables(), INITIATE, &known);
    let value = given.get(&subject.name).cloned().or_else(|| form.initial(subject).ok())?;
    forms::parse_answer(subject, &value).ok()??.as_str()?.parse().ok()
}

/// The workflow's variables, with the subject marked as self-service so that answers cannot change it.
pub fn variables_with_bound_subject(workflow: &Workflow) -> Vec<Variable> {
    let subject = workflow.target_variable().map(|subject| &subject.name);
    let fix = |variable: &Variable| Variable {
        self_service: variable.self_service || Some(&variable.name) == subject,
        ..variable.clone()
    };
    workflow.variables().iter().map(fix).collect()
}

/// The fields and the bound values of the form that `viewer` would get for themselves. The draft need not be valid.
pub fn preview_fields(draft: Definition, viewer: &Person) -> (Vec<Variable>, Values) {
    let workflow = Workflow::unchecked(draft);
    (variables_with_bound_subject(&workflow), bound_values(&workflow, viewer, Some(viewer)))
}

/// The variables as any of a run's viewers may get them: with PII masked, and without those that have `visibleTo`.
pub fn masked_values(workflow: &Workflow, values: &Values) -> Values {
    let mut values = values.clone();
    values.retain(|name, _| !workflow.is_restricted(name));
    super::privacy::mask(workflow, &mut values);
    without_profiles(workflow, values)
}

/// Steps may read the profile of a person named in a field, but typing an address into a form must not be a way to read
/// the directory.
pub fn without_profiles(workflow: &Workflow, mut values: Values) -> Values {
    let is_named = |field: &&Variable| {
        !field.self_service && workflow.target_variable().is_none_or(|target| target.name != field.name)
    };
    for field in workflow.variables().iter().filter(is_named) {
        let Some(value) = values.get_mut(&field.name) else { continue };
        field.edit_answers(value, &mut |field, answer| {
            if let (FieldKind::Person(_), Value::Object(person)) = (&field.kind, answer) {
                person.remove("profile");
                person.remove(MANAGER);
                person.remove(crate::templates::MEMBERSHIPS);
            }
        });
    }
    edit_people(workflow, &mut values, &mut |person| {
        // That somebody is leaving is not for everyone who sees one of their requests.
        person.get_mut("profile").and_then(Value::as_object_mut).map(|profile| profile.remove(END_DATE));
        let mut above = person.get_mut(MANAGER);
        while let Some(Value::Object(manager)) = above {
            manager.remove("profile");
            manager.remove(crate::templates::MEMBERSHIPS);
            above = manager.get_mut(MANAGER);
        }
    });
    values
}

/// Visits each person among the variables: in fields at any depth, the submitter, and a target whom a step has set.
pub(super) fn edit_people(workflow: &Workflow, values: &mut Values, edit: &mut dyn FnMut(&mut Value)) {
    for (name, value) in values {
        match workflow.field(name) {
            Some(field) => field.edit_answers(value, &mut |field, answer| {
                if matches!(field.kind, FieldKind::Person(_)) && answer.is_object() {
                    edit(answer);
                }
            }),
            None if (name == SUBMITTER || name == TARGET_USER) && value["id"].is_string() => edit(value),
            None => {}
        }
    }
}

/// Validates the answers as far as is possible without a target and without lookups.
pub fn problems_with(workflow: &Workflow, submitter: &Person, given: &Values, calendar: &Calendar) -> Vec<Problem> {
    let (variables, known) = (variables_with_bound_subject(workflow), bound_values(workflow, submitter, None));
    let form = Form::new(&variables, INITIATE, &known).of(workflow.definition(), Some(calendar));
    form.check(given, Completeness::Complete).problems
}

/// Each answered field, other than the target, with its answer in words.
pub fn answered(workflow: &Workflow, values: &Values) -> Vec<(Variable, Message)> {
    let fields = in_form_order(workflow).into_iter();
    fields
        .filter_map(|field| {
            values
                .get(&field.name)
                .map(|value| forms::as_message(&field, value, &workflow.definition().translations))
                .map(|text| (field, text))
        })
        .collect()
}

/// Each answered field for display on a page or in a copy, with who set it and at which stage.
pub fn described(
    workflow: &Workflow,
    values: &Values,
    provenance: &BTreeMap<String, Provenance>,
    locale: &Locale,
) -> Vec<AnswerView> {
    let definition = workflow.definition();
    let origin = |Provenance { display_name, stage, .. }: &Provenance| match definition.step_index(stage) {
        Some(index) => t!(
            "answer-set-at-step",
            person = person_name(display_name),
            step = definition.step_title(&definition.steps[index])
        ),
        None => t!("answer-set-on-form", person = person_name(display_name)),
    };
    let view = |field: Variable| {
        let set = provenance.get(&field.name);
        let calculated = field.formula.as_ref().map(|_| t!("answer-calculated"));
        Some(AnswerView {
            set_by: set.map(origin).or(calculated).map(|origin| locale.text(&origin)).unwrap_or_default(),
            set_later: set.is_some_and(|set| set.stage != INITIATE),
            ..answer_view(definition, values.get(&field.name)?, field.clone(), locale)
        })
    };
    in_form_order(workflow).into_iter().filter_map(view).collect()
}

/// One answer in its reader's language, without who gave it.
pub fn answer_view(definition: &Definition, value: &Value, field: Variable, locale: &Locale) -> AnswerView {
    let mut translated = [field];
    definition.translations.apply(locale, &mut translated);
    let [field] = translated;
    let table = forms::table_of(&field, value, locale);
    AnswerView {
        label: field.title(),
        parts: if table.is_none() { forms::cells_of(&field, value, locale) } else { Vec::new() },
        table,
        set_by: String::new(),
        set_later: false,
        name: field.name,
    }
}

/// The fields other than the target, as the form shows them: section by section, after those that are in none.
pub fn in_form_order(workflow: &Workflow) -> Vec<Variable> {
    let mut fields = variables_with_bound_subject(workflow);
    fields.retain(|field| !field.self_service && !matches!(field.kind, FieldKind::Note(_)));
    let placed: Vec<&String> = workflow.definition().sections.iter().flat_map(|section| &section.fields).collect();
    fields.sort_by_key(|field| placed.iter().position(|name| **name == field.name));
    fields
}

impl Run {
    /// The stages whose fields somebody has filled in since the latest submission.
    pub(super) fn answered_stages<'w>(&self, workflow: &'w Workflow) -> Vec<&'w str> {
        let decided = self.state.trail.iter().chain(&self.state.carried).filter(|visit| !visit.by.is_empty());
        let voted = self.open_tasks().filter(|task| !task.votes.is_empty()).map(|task| task.step);
        let steps = decided.map(|visit| visit.step).chain(voted);
        steps.map(|step| workflow.definition().steps[step].id.as_str()).chain([INITIATE]).collect()
    }

    /// The variables for a form of a run that is under way. A field that somebody has left empty stays empty: its
    /// default is not offered a second time.
    pub fn form_variables(&self, workflow: &Workflow) -> Vec<Variable> {
        let mut variables = variables_with_bound_subject(workflow);
        if self.state.position == super::Position::New {
            return variables;
        }
        let (answered, templates) =
            (self.answered_stages(workflow), Context::new(workflow.variables(), &self.variables, None));
        for field in variables.iter_mut().filter(|field| field.default_value.is_some()) {
            let is_shown = field.visible_when.as_ref().is_none_or(|condition| templates.shows(condition));
            if is_shown && answered.iter().any(|stage| field.is_editable_in(stage)) {
                field.default_value = None;
            }
        }
        variables
    }
}

impl Execution<'_> {
    /// Replaces the run's variables with `values`, and records who set each field that changed.
    pub(super) fn adopt(&mut self, values: Values, by: Option<Party>, name: &str, stage: &str) {
        let provenance = &mut self.run.state.provenance;
        provenance.retain(|field, _| values.contains_key(field));
        for field in self.workflow.variables().iter().filter(|field| field.is_editable_in(stage)) {
            let Some(value) = values.get(&field.name) else { continue };
            let earlier = self.run.variables.get(&field.name);
            if earlier.is_none() || !field.is_same(Some(value), earlier) {
                let set = Provenance {
                    user_id: by.and_then(Party::user),
                    display_name: name.to_owned(),
                    stage: stage.to_owned(),
                    at: self.env.now,
                };
                provenance.insert(field.name.clone(), set);
                self.effects.extend(field.files_in(value).into_iter().map(Effect::Attach));
            }
        }
        self.run.variables = values;
        self.update_secrecy();
    }
}
