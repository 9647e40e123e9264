//! Looks up what a form's answers name: people, groups, files and options from data.

use countersign_i18n::{Message, t};
use serde_json::{Value, json};

use super::{
    AddressStatus, AdvanceError, FactQuery, Facts, FoundFile, InputRejection, Pending, Run, StepContext, StepError,
};
use crate::{
    Values,
    external::{AddressRejection, sharing},
    forms::{self, Checked, Completeness, Form, Lookup},
    people::{Party, PersonKey},
    problem::Problem,
    text,
    workflows::{FieldKind, Variable, VariableType, Workflow, fields::OptionsFrom},
};

/// [`Form::options_at`], with the other options looked up among the facts.
pub fn options_at(
    (workflow, run, facts): (&Workflow, &Run, &Facts),
    form: Form<'_>,
    path: &str,
    given: Values,
) -> Result<Option<OptionsFrom>, Pending> {
    let (context, mut needed) = (StepContext { workflow, run, facts, effects: &[] }, Vec::new());
    let source = form.options_at(path, given, &mut |lookup| context.resolve(&lookup, None, &mut needed));
    if needed.is_empty() { Ok(source) } else { Err(Pending::Read(FactQuery::All(needed))) }
}

impl StepContext<'_> {
    /// Checks the answers, and looks up what they name.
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
        let (form, mut needed) = (form.of(self.workflow.definition(), self.facts.calendar()), Vec::new());
        let Checked { values, mut problems, .. } =
            form.check_with(&given, completeness, &mut |lookup| self.resolve(&lookup, by, &mut needed));
        // All at once, or a table would be checked again for each of its cells.
        if !needed.is_empty() {
            return Err(AdvanceError::Need(FactQuery::All(needed)));
        }
        for field in form.fields().filter(|field| field.kind.tag() == VariableType::Email) {
            let address =
                values.get(&field.name).filter(|address| self.run.variables.get(&field.name) != Some(address));
            if let Some(address) = address.and_then(Value::as_str) {
                problems.extend(self.recipient_error(field, address)?);
            }
        }
        if problems.is_empty() { Ok(values) } else { Err(InputRejection::Invalid(problems).into()) }
    }

    /// A fact that is not known yet is added to `needed`, and the answer stays as it is.
    fn resolve(self, lookup: &Lookup<'_>, by: Option<Party>, needed: &mut Vec<FactQuery>) -> Result<Value, Message> {
        let found = match lookup.field.kind {
            FieldKind::Person(_) => self.active_person(lookup.named),
            FieldKind::Group(_) => self.group_by(lookup.named).map(|found| found.group.as_variable()),
            FieldKind::File(_) => self.upload(lookup, by),
            _ => self.option(lookup, needed),
        };
        match found {
            Ok(value) => Ok(value),
            Err(StepError::Need(pending)) => {
                needed.extend(if let Pending::Read(question) = pending { Some(question) } else { None });
                Ok(lookup.named.into())
            }
            Err(StepError::Blocked(cause) | StepError::Error(cause)) => Err(cause),
        }
    }

    fn option(self, lookup: &Lookup<'_>, needed: &[FactQuery]) -> Result<Value, StepError> {
        if let Some(kept) = lookup.kept.filter(|kept| lookup.is_settled && kept.is_object()) {
            return Ok(kept.clone());
        }
        let found = match lookup.source() {
            Some(source) => self.facts.option(source, lookup.named)?.clone().map_err(StepError::Error)?,
            // What narrows it may be an option that is still to be looked up.
            None if !needed.is_empty() => return Ok(lookup.named.into()),
            None => None,
        };
        let refusal = || StepError::Error(t!("answer-not-an-option", answer = text::one_line(lookup.named, 60)));
        found.map(Value::Object).ok_or_else(refusal)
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

    /// Resolves a file answer. The file must be the caller's own upload or already be attached to the run or its parent,
    /// so that knowing the id of someone else's file is not enough to read it.
    fn upload(self, lookup: &Lookup<'_>, by: Option<Party>) -> Result<Value, StepError> {
        let missing = || StepError::Error(t!("answer-no-such-file"));
        let id = lookup.named.parse().map_err(|_| missing())?;
        // An external participant has not seen all of the run's files, so may only keep this field's current ones.
        let is_in_reach = |found: &FoundFile| match by {
            Some(Party::External(_)) => self
                .run
                .variables
                .get(&lookup.root.name)
                .is_some_and(|earlier| lookup.root.files_in(earlier).contains(&id)),
            _ => {
                let parent = self.run.parent().filter(|_| self.run.state.position == super::Position::New);
                found.runs.iter().any(|run| *run == self.run.id || parent.is_some_and(|parent| parent.run == *run))
            }
        };
        let found =
            self.facts.file(id)?.filter(|found| (by.is_some() && found.uploaded_by == by) || is_in_reach(found));
        let file = &found.ok_or_else(missing)?.attachment;
        if let FieldKind::File(rules) = &lookup.field.kind {
            rules.admit(&file.name, file.size).map_err(StepError::Error)?;
        }
        Ok(json!(file))
    }

    fn active_person(self, named: &str) -> Result<Value, StepError> {
        match self.person_by(named.parse::<PersonKey>().map_err(StepError::Error)?)? {
            person if person.active => Ok(person.as_variable()),
            _ => Err(StepError::Error(t!("answer-deactivated", name = named))),
        }
    }
}
