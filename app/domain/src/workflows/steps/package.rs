//! Gives a person a package, or ends it, with the rights of the version's publisher.

use countersign_i18n::{Message, t};
use serde::Serialize;

use super::{Behaviour, Step, Syntax};
use crate::{
    people::Person,
    runs::{Execution, FoundPackage, PlannedGrant, Progress, StepContext, StepError},
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Holding {
    pub package: String,
    pub user: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct PackageGrant {
    #[serde(flatten)]
    pub holding: Holding,
    #[serde(rename = "expiresIn", skip_serializing_if = "Option::is_none")]
    pub expires_in: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct PackageRevoke {
    #[serde(flatten)]
    pub holding: Holding,
}

impl Holding {
    fn read(reader: &mut Reader<'_>) -> Self {
        Self { package: reader.required_text("package"), user: reader.required_text("user") }
    }

    fn of(person: &str) -> Self {
        Self { package: String::new(), user: format!("{{{{{person}.id}}}}") }
    }

    pub(crate) fn package(&self) -> &str {
        self.package.trim()
    }

    pub(crate) fn user(&self) -> &str {
        self.user.strip_prefix("user:").unwrap_or(&self.user).trim()
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.managed_package("package", self.package());
        check.person("user", self.user());
        check.warn_unless_subject("user", self.user());
    }

    pub(crate) fn resolve<'a>(&self, context: StepContext<'a>) -> Result<(&'a FoundPackage, &'a Person), StepError> {
        let person = context.person(self.user())?;
        let package = context.package(self.package(), Some(person.id))?;
        match package.publisher_may_manage {
            true => Ok((package, person)),
            false => Err(StepError::Error(t!("cause-group-forbidden", group = &package.name))),
        }
    }
}

impl PackageGrant {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { holding: Holding::read(reader), expires_in: reader.text("expiresIn") }
    }

    pub(crate) fn planned<'a>(&self, context: StepContext<'a>) -> Result<PlannedGrant<'a>, StepError> {
        let (package, person) = self.holding.resolve(context)?;
        if !person.active {
            return Err(StepError::Error(t!("cause-deactivated", person = &person.display_name)));
        }
        let lasts = context.optional_duration(self.expires_in.as_deref())?;
        Ok(PlannedGrant { person, groups: &package.groups, package: Some(package), lasts, is_emergency: false })
    }
}

impl Behaviour for PackageGrant {
    fn default_config(person: &str) -> Self {
        Self { holding: Holding::of(person), expires_in: None }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let texts = [&mut self.holding.package, &mut self.holding.user].into_iter().chain(&mut self.expires_in);
        texts.map(|text| (Syntax::Template, text)).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        self.holding.check(check);
        check.duration("expiresIn", self.expires_in.as_deref());
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        execution.grant(step, |context| self.planned(context))
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        context.describe_grant(&self.planned(context)?).map(Some)
    }
}

impl PackageRevoke {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self { holding: Holding::read(reader) }
    }
}

impl Behaviour for PackageRevoke {
    fn default_config(person: &str) -> Self {
        Self { holding: Holding::of(person) }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        vec![(Syntax::Template, &mut self.holding.package), (Syntax::Template, &mut self.holding.user)]
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done, Outcome::Error]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        self.holding.check(check);
    }

    fn run(&self, _step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let (package, person) = self.holding.resolve(execution.context())?;
        let (package, user) = (package.clone(), person.id);
        execution.end_package(&package, user);
        Ok(Progress::outcome(Outcome::Done))
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        let (package, person) = self.holding.resolve(context)?;
        Ok(Some(t!("stage-will-end-package", person = &person.display_name, package = &package.name)))
    }
}
