//! How answers, the submitter and the target become a run's variables.

use serde_json::Value;

use super::{Halt, Refusal, Scene, Stop};
use crate::{
    Values,
    forms::{self, Checked, Completeness, Form},
    people::{Person, PersonKey, on_behalf::Target},
    problem::Problem,
    workflows::{INITIATE, SUBMITTER, Variable, VariableType, Workflow},
};

/// The variables that no caller supplies: `submitter`, the subject, and every other self-service
/// variable, which is the submitter even on behalf of someone.
pub fn bound_values(workflow: &Workflow, submitter: &Person, target: Option<&Target>) -> Values {
    let self_service = workflow.variables().iter().filter(|variable| variable.self_service);
    let mut values: Values = self_service.map(|variable| (variable.name.clone(), submitter.as_variable())).collect();
    if let Some((variable, target)) = workflow.target_variable().zip(target) {
        values.insert(variable.name.clone(), target.person().as_variable());
    }
    values.insert(SUBMITTER.into(), submitter.as_submitter());
    values
}

/// Whom the answers name in a subject variable that is an ordinary field of the form.
pub fn named_subject(workflow: &Workflow, submitter: &Person, given: &Values) -> Option<PersonKey> {
    let subject = workflow.target_variable().filter(|subject| !subject.self_service)?;
    let form =
        Form { variables: workflow.variables(), stage: INITIATE, known: &bound_values(workflow, submitter, None) };
    let value = given.get(&subject.name).cloned().or_else(|| form.initial(subject).ok())?;
    forms::parse_answer(subject, &value).ok()??.as_str()?.parse().ok()
}

/// The variables, with the target's no longer open to answers.
pub fn with_subject_fixed(workflow: &Workflow) -> Vec<Variable> {
    let subject = workflow.target_variable().map(|subject| &subject.name);
    let fix = |variable: &Variable| Variable {
        self_service: variable.self_service || Some(&variable.name) == subject,
        ..variable.clone()
    };
    workflow.variables().iter().map(fix).collect()
}

/// The variables as a run's viewers get them, with PII masked. Steps may read the profile of a person named in a
/// field, but typing an address into a form must not be a way to read the directory.
pub fn for_viewers(workflow: &Workflow, values: &Values) -> Values {
    let mut values = values.clone();
    super::privacy::mask(workflow, &mut values);
    for field in
        with_subject_fixed(workflow).iter().filter(|field| field.kind == VariableType::User && !field.self_service)
    {
        if let Some(Value::Object(person)) = values.get_mut(&field.name) {
            person.remove("profile");
        }
    }
    values
}

/// What is wrong with the answers, as far as can be told with no target and no lookups.
pub fn problems_with(workflow: &Workflow, submitter: &Person, given: &Values) -> Vec<Problem> {
    let form = Form {
        variables: &with_subject_fixed(workflow),
        stage: INITIATE,
        known: &bound_values(workflow, submitter, None),
    };
    form.check(given, Completeness::Complete).problems
}

/// Each answered field, other than the target, with its answer in words.
pub fn answered(workflow: &Workflow, values: &Values) -> Vec<(Variable, String)> {
    let fields = with_subject_fixed(workflow).into_iter().filter(|field| !field.self_service);
    fields
        .filter_map(|field| {
            values.get(&field.name).map(|value| forms::as_text(&field, value)).map(|text| (field, text))
        })
        .collect()
}

impl Scene<'_> {
    /// Checks the answers, and looks up the people and groups that they name.
    pub(super) fn settle(self, form: Form<'_>, given: &Values, completeness: Completeness) -> Result<Values, Stop> {
        let Checked { mut values, mut problems, .. } = form.check(given, completeness);
        for field in form.fields() {
            let Some(Value::String(named)) = values.get(&field.name) else { continue };
            let found = match field.kind {
                VariableType::User => self.active_person(named),
                VariableType::Group => self.group_by(named).map(|found| found.group.as_variable()),
                _ => continue,
            };
            match found {
                Ok(value) => drop(values.insert(field.name.clone(), value)),
                Err(Halt::Need(question)) => return Err(Stop::Need(question)),
                Err(Halt::Blocked(cause) | Halt::Error(cause)) => {
                    problems.push(Problem::new(forms::path_of(&field.name), cause))
                }
            }
        }
        if problems.is_empty() { Ok(values) } else { Err(Refusal::Invalid(problems).into()) }
    }

    fn active_person(self, named: &str) -> Result<Value, Halt> {
        match self.person_by(named.parse().map_err(Halt::Error)?)? {
            person if person.active => Ok(person.as_variable()),
            _ => Err(Halt::Error(format!("\"{named}\" is deactivated."))),
        }
    }
}
