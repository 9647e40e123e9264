//! Adds a person to a group, or removes them, with the rights of the version's publisher.

use serde::Serialize;

use super::{Behaviour, Step, Syntax};
use crate::{
    groups::Change,
    runs::{Execution, Halt, MembershipChange, Progress, Scene},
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

    // Authors are used to the prefixes from references, and here they can mean nothing else.
    fn group(&self) -> &str {
        self.group.strip_prefix("group:").unwrap_or(&self.group).trim()
    }

    fn user(&self) -> &str {
        self.user.strip_prefix("user:").unwrap_or(&self.user).trim()
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        check.managed_group("group", self.group());
        check.person("user", self.user());
        check.beneficiary("user", self.user());
    }

    fn run(&self, change: Change, execution: &mut Execution<'_>) -> Result<Progress, Halt> {
        let found = execution.scene().group(self.group())?;
        if !found.publisher_may_manage {
            return Err(Halt::Error(format!(
                "The person who published this workflow may not manage {}.",
                found.group.name
            )));
        }
        let person = execution.scene().person(self.user())?;
        if change == Change::Add && !person.active {
            return Err(Halt::Error(format!("{} is deactivated.", person.display_name)));
        }
        execution.change_membership(MembershipChange { change, group: found.group.id, user: person.id });
        Ok(Progress::outcome(Outcome::Done))
    }

    fn describe(&self, verb: &str, scene: Scene<'_>) -> Result<Option<String>, Halt> {
        let (person, found) = (scene.person(self.user())?, scene.group(self.group())?);
        Ok(Some(format!("{} is {verb} {}", person.display_name, found.group.name)))
    }
}

macro_rules! membership_step {
    ($config:ident, $change:expr, $verb:literal) => {
        impl $config {
            pub(super) fn read(reader: &mut Reader<'_>) -> Self {
                Self { membership: Membership::read(reader) }
            }
        }

        impl Behaviour for $config {
            fn starter(person: &str) -> Self {
                Self { membership: Membership { group: String::new(), user: format!("{{{{{person}.id}}}}") } }
            }

            fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
                vec![(Syntax::Template, &mut self.membership.group), (Syntax::Template, &mut self.membership.user)]
            }

            fn outcomes(&self) -> &'static [Outcome] {
                &[Outcome::Done, Outcome::Error]
            }

            fn check(&self, check: &mut StepCheck<'_>) {
                self.membership.check(check);
            }

            fn run(&self, _step: &Step, execution: &mut Execution<'_>) -> Result<Progress, Halt> {
                self.membership.run($change, execution)
            }

            fn describe(&self, scene: Scene<'_>) -> Result<Option<String>, Halt> {
                self.membership.describe($verb, scene)
            }
        }
    };
}

membership_step!(GroupAdd, Change::Add, "added to");
membership_step!(GroupRemove, Change::Remove, "removed from");
