//! Adds a person to a group, or removes them, with the rights of the version's publisher.

use countersign_i18n::{Message, t};
use serde::Serialize;

use super::{Behaviour, Step, Syntax};
use crate::{
    groups::Change,
    people::Person,
    runs::{Execution, FoundGroup, PlannedGrant, Progress, StepContext, StepError},
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Membership {
    pub group: String,
    pub user: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct GroupAdd {
    #[serde(flatten)]
    pub membership: Membership,
    #[serde(rename = "expiresIn", skip_serializing_if = "Option::is_none")]
    pub expires_in: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct GroupRemove {
    #[serde(flatten)]
    pub membership: Membership,
}

impl Membership {
    fn read(reader: &mut Reader<'_>) -> Self {
        Self { group: reader.required_text("group"), user: reader.required_text("user") }
    }

    // Authors know the `group:` and `user:` prefixes from references, so they are accepted here and stripped.
    pub(crate) fn group(&self) -> &str {
        self.group.strip_prefix("group:").unwrap_or(&self.group).trim()
    }

    pub(crate) fn user(&self) -> &str {
        self.user.strip_prefix("user:").unwrap_or(&self.user).trim()
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.managed_group("group", self.group());
        check.person("user", self.user());
        check.warn_unless_subject("user", self.user());
    }

    /// Resolves the group and the person, and checks that the change is allowed, so that a forecast never promises one
    /// that would fail.
    pub(crate) fn resolve<'a>(
        &self,
        change: Change,
        context: StepContext<'a>,
    ) -> Result<(&'a FoundGroup, &'a Person), StepError> {
        let found = context.group(self.group())?;
        if !found.publisher_may_manage {
            return Err(StepError::Error(t!("cause-group-forbidden", group = &found.group.name)));
        }
        let person = context.person(self.user())?;
        if change == Change::Add && !person.active {
            return Err(StepError::Error(t!("cause-deactivated", person = &person.display_name)));
        }
        Ok((found, person))
    }

    fn default_config(person: &str) -> Self {
        Self { group: String::new(), user: format!("{{{{{person}.id}}}}") }
    }

    fn texts(&mut self) -> impl Iterator<Item = (Syntax, &mut String)> {
        [&mut self.group, &mut self.user].into_iter().map(|text| (Syntax::Template, text))
    }
}

impl GroupAdd {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { membership: Membership::read(reader), expires_in: reader.text("expiresIn") }
    }

    pub(crate) fn planned<'a>(&self, context: StepContext<'a>) -> Result<PlannedGrant<'a>, StepError> {
        let (found, person) = self.membership.resolve(Change::Add, context)?;
        Ok(PlannedGrant {
            lasts: context.optional_duration(self.expires_in.as_deref())?,
            ..PlannedGrant::of(found, person)
        })
    }
}

impl Behaviour for GroupAdd {
    fn default_config(person: &str) -> Self {
        Self { membership: Membership::default_config(person), expires_in: None }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        self.membership.texts().chain(self.expires_in.as_mut().map(|text| (Syntax::Template, text))).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        self.membership.check(check);
        check.duration("expiresIn", self.expires_in.as_deref());
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        execution.grant(step, |context| self.planned(context))
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        context.describe_grant(&self.planned(context)?).map(Some)
    }
}

impl GroupRemove {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { membership: Membership::read(reader) }
    }
}

impl Behaviour for GroupRemove {
    fn default_config(person: &str) -> Self {
        Self { membership: Membership::default_config(person) }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        self.membership.texts().collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        self.membership.check(check);
    }

    fn run(&self, _step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let (found, person) = self.membership.resolve(Change::Remove, execution.context())?;
        let (group, user) = (found.group.id, person.id);
        execution.remove_member(group, user)?;
        Ok(Progress::outcome(Outcome::Done))
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        let (found, person) = self.membership.resolve(Change::Remove, context)?;
        Ok(Some(t!("stage-will-remove", person = &person.display_name, group = &found.group.name)))
    }
}
