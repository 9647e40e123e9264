//! How answers, the submitter and the target become a run's variables.

use std::collections::BTreeMap;

use countersign_i18n::{Locale, Message, t};
use serde_json::{Value, json};

use super::{
    AddressStatus, AdvanceError, Effect, Execution, FoundFile, InputRejection, Provenance, Run, StepContext, StepError,
    person_name, views::AnswerView,
};
use crate::{
    Values,
    external::{AddressRejection, Outsider, sharing},
    forms::{self, Checked, Completeness, Form},
    people::{Party, Person, PersonKey},
    problem::Problem,
    templates::Context,
    workflows::{Definition, INITIATE, SUBMITTER, Variable, VariableType, Workflow},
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
    let form =
        Form { variables: workflow.variables(), stage: INITIATE, known: &bound_values(workflow, submitter, None) };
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

/// The variables as a run's viewers get them, with PII masked. Steps may read the profile of a person named in a
/// field, but typing an address into a form must not be a way to read the directory.
pub fn masked_values(workflow: &Workflow, values: &Values) -> Values {
    let mut values = values.clone();
    super::privacy::mask(workflow, &mut values);
    for field in variables_with_bound_subject(workflow)
        .iter()
        .filter(|field| field.kind == VariableType::User && !field.self_service)
    {
        if let Some(Value::Object(person)) = values.get_mut(&field.name) {
            person.remove("profile");
        }
    }
    values
}

/// Validates the answers as far as is possible without a target and without lookups.
pub fn problems_with(workflow: &Workflow, submitter: &Person, given: &Values) -> Vec<Problem> {
    let form = Form {
        variables: &variables_with_bound_subject(workflow),
        stage: INITIATE,
        known: &bound_values(workflow, submitter, None),
    };
    form.check(given, Completeness::Complete).problems
}

/// Each answered field, other than the target, with its answer in words.
pub fn answered(workflow: &Workflow, values: &Values) -> Vec<(Variable, Message)> {
    let fields = variables_with_bound_subject(workflow).into_iter().filter(|field| !field.self_service);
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
    let view = |(field, text): (Variable, Message)| AnswerView {
        label: locale.text(&definition.field_title(&field)),
        file: values.get(&field.name).and_then(|value| forms::attached(&field, value)),
        set_by: provenance.get(&field.name).map(|set| locale.text(&origin(set))).unwrap_or_default(),
        set_later: provenance.get(&field.name).is_some_and(|set| set.stage != INITIATE),
        name: field.name,
        text: locale.text(&text),
    };
    answered(workflow, values).into_iter().map(view).collect()
}

/// The part of an answer that is compared to detect a change. For a person, group or file this is the id, so that a
/// changed profile does not count as a changed answer.
pub(super) fn comparison_key<'a>(values: &'a Values, name: &str) -> Option<&'a Value> {
    values.get(name).map(|value| value.get("id").unwrap_or(value))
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
            (self.answered_stages(workflow), Context { variables: workflow.variables(), values: &self.variables });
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
            if comparison_key(&values, &field.name) != comparison_key(&self.run.variables, &field.name) {
                let set = Provenance {
                    user_id: by.and_then(Party::user),
                    display_name: name.to_owned(),
                    stage: stage.to_owned(),
                    at: self.env.now,
                };
                provenance.insert(field.name.clone(), set);
                self.effects.extend(forms::attached(field, value).map(Effect::Attach));
            }
        }
        self.run.variables = values;
    }
}

impl StepContext<'_> {
    /// Checks the answers, and looks up the people, groups and files that they name.
    pub(super) fn settle(
        self,
        form: Form<'_>,
        given: &Values,
        completeness: Completeness,
        by: Option<Party>,
    ) -> Result<Values, AdvanceError> {
        let is_closed = |name: &String| {
            matches!(by, Some(Party::External(_)))
                && form.fields().any(|field| field.name == *name && !sharing::outsiders_can_fill(field))
        };
        let given: Values = given.clone().into_iter().filter(|(name, _)| !is_closed(name)).collect();
        let Checked { mut values, mut problems, .. } = form.check(&given, completeness);
        for field in form.fields() {
            let Some(Value::String(named)) = values.get(&field.name) else { continue };
            let found = match field.kind {
                VariableType::User => self.active_person(named),
                VariableType::Group => self.group_by(named).map(|found| found.group.as_variable()),
                VariableType::File => self.upload(field, named, by),
                VariableType::Email if self.run.variables.get(&field.name).is_none_or(|earlier| earlier != named) => {
                    problems.extend(self.recipient_error(field, named)?);
                    continue;
                }
                _ => continue,
            };
            match found {
                Ok(value) => drop(values.insert(field.name.clone(), value)),
                Err(StepError::Need(pending)) => return Err(pending.into()),
                Err(StepError::Blocked(cause) | StepError::Error(cause)) => {
                    problems.push(Problem::new(forms::path_of(&field.name), cause))
                }
            }
        }
        if problems.is_empty() { Ok(values) } else { Err(InputRejection::Invalid(problems).into()) }
    }

    /// Checks an external address as it is entered, so that the user hears now of what would block the run later.
    fn recipient_error(self, field: &Variable, address: &str) -> Result<Option<Problem>, AdvanceError> {
        let Some(address) = address.parse().ok().filter(|_| self.workflow.definition().writes_to(field)) else {
            return Ok(None);
        };
        match self.address_status(&address)? {
            AddressStatus::Refused(AddressRejection::Domain(cause)) => {
                Ok(Some(Problem::new(forms::path_of(&field.name), cause)))
            }
            AddressStatus::Refused(AddressRejection::TooMany(cause)) => {
                Err(InputRejection::TooMany(cause.clone()).into())
            }
            _ => Ok(None),
        }
    }

    /// Resolves a file answer. The file must be the caller's own upload or already be attached to the run, so that
    /// knowing the id of someone else's file is not enough to read it.
    fn upload(self, field: &Variable, id: &str, by: Option<Party>) -> Result<Value, StepError> {
        let missing = || StepError::Error(t!("answer-no-such-file"));
        // An external participant has not seen all of the run's files, so may only keep this field's current one.
        let is_in_reach = |found: &FoundFile| match by {
            Some(Party::External(_)) => {
                comparison_key(&self.run.variables, &field.name).is_some_and(|earlier| earlier == id)
            }
            _ => found.runs.contains(&self.run.id),
        };
        let found = self.facts.file(id.parse().map_err(|_| missing())?)?;
        let file = &found
            .filter(|found| (by.is_some() && found.uploaded_by == by) || is_in_reach(found))
            .ok_or_else(missing)?
            .attachment;
        forms::check_file(field, &file.name, file.size).map_err(StepError::Error)?;
        Ok(json!(file))
    }

    fn active_person(self, named: &str) -> Result<Value, StepError> {
        match self.person_by(named.parse::<PersonKey>().map_err(StepError::Error)?)? {
            person if person.active => Ok(person.as_variable()),
            _ => Err(StepError::Error(t!("answer-deactivated", name = named))),
        }
    }
}
