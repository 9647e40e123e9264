//! How steps create people and write profiles.
//!
//! Later steps must find the person in the directory, so this is a [`Write`](super::Write) and not an effect.

use countersign_i18n::{Message, t};
use serde_json::Value;

use super::{Execution, StepContext, StepError, Write};
use crate::{
    Values,
    audit::Event,
    email::Email,
    ids::UserId,
    people::{Permission, Person, PersonKey, attributes},
    workflows::{reader::keywords, steps::Step},
};

keywords! {
    ProvisionOutcome {
        Created = "created",
        Reused = "reused",
        DeniedMissingPermission = "denied_missing_permission",
        DeniedInvalidConfig = "denied_invalid_config",
        DeniedIfExistsFail = "denied_if_exists_fail",
        /// Nobody was created, because creating and writing are one.
        CreatedAttributeWriteFailed = "created_attribute_write_failed",
        /// The profile is as it was.
        ReusedAttributeWriteFailed = "reused_attribute_write_failed",
    }
}

keywords! {
    ProvisionSource {
        Step = "user_create_step",
        Variable = "auto_provision_by_email",
    }
}

keywords! {
    #[derive(Default)]
    IfExists {
        #[default]
        Reuse = "reuse",
        Fail = "fail",
    }
}

/// A step's request to create a person or to change their attributes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PersonWrite {
    /// Distinguishes two executions of a step with the same values.
    pub ticket: u32,
    pub whom: PersonSelector,
    /// A JSON object, serialized so that the write can be used as a map key.
    pub attributes: String,
    /// The person is to become the run's target, so this submitter's on-behalf-of scope must reach them.
    pub target_of: Option<UserId>,
}

/// A step's request to offboard a person.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct OffboardingWrite {
    pub ticket: u32,
    pub person: UserId,
    pub successor: Option<UserId>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PersonSelector {
    Existing(UserId),
    ByEmail(NewPerson),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NewPerson {
    pub email: Email,
    pub display_name: Option<String>,
    pub upstream_issuer: Option<String>,
    pub upstream_id: Option<String>,
    pub if_exists: IfExists,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PersonWriteResult {
    pub outcome: ProvisionOutcome,
    /// The person and the attributes that changed, or why nothing was written.
    pub result: Result<(Person, Vec<String>), Message>,
}

impl<'a> StepContext<'a> {
    pub fn require_of_publisher(self, publisher: UserId, permission: Permission) -> Result<(), StepError> {
        match self.facts.holds(publisher, permission)? {
            true => Ok(()),
            false => Err(StepError::Error(t!("cause-publisher-lacks", permission))),
        }
    }

    /// The submitter, or the person under whose rights the system submitted the run.
    fn answerable(self) -> Option<UserId> {
        self.run.submitter.or(self.run.state.cause.as_ref().map(|cause| cause.configured_by))
    }

    /// Requires that the submitter had the permission when submitting, within their token's scope, and still has it.
    pub fn require_of_submitter(self, permission: Permission) -> Result<(), StepError> {
        let state = &self.run.state;
        let is_held = self.answerable().map(|person| self.facts.holds(person, permission)).transpose()? == Some(true);
        match state.permissions.contains(&permission) && is_held {
            true => Ok(()),
            false => Err(StepError::Error(t!("cause-submitter-lacks", permission))),
        }
    }

    /// Merges the object at the path `from` with the `listed` attributes, which take precedence.
    pub fn attributes(self, listed: &Values, from: Option<&str>) -> Result<Values, StepError> {
        let mut all =
            match from {
                None => Values::new(),
                Some(path) => {
                    let (first, rest) = path.split_once('.').unwrap_or((path, ""));
                    let found =
                        rest.split_terminator('.').fold(self.run.variables.get(first), |value, key| value?.get(key));
                    let object = found.and_then(Value::as_object);
                    attributes::flatten(object.ok_or_else(|| {
                        StepError::Error(format!("attributesFrom: \"{path}\" is not an object.").into())
                    })?)
                }
            };
        // The result of a lookup usually includes identity fields, which are not attributes, so drop them.
        all.retain(|name, _| !attributes::IDENTITY_FIELDS.contains(&name.as_str()));
        for (name, value) in listed {
            let rendered = |template| match name.as_str() {
                attributes::MANAGER_ID => self.template_context().reference(template).map_err(StepError::of_template),
                _ => self.text(template),
            };
            all.insert(
                name.clone(),
                value.as_str().map_or_else(|| Ok(value.clone()), |template| rendered(template).map(Value::String))?,
            );
        }
        Ok(all)
    }

    pub fn write_person(
        self,
        whom: PersonSelector,
        attributes: Values,
        becomes_target: bool,
    ) -> Result<&'a PersonWriteResult, StepError> {
        let (ticket, attributes) = (self.run.state.steps_taken, Value::from(attributes).to_string());
        let target_of = self.answerable().filter(|_| becomes_target);
        Ok(self.facts.written(Write::Person(Box::new(PersonWrite { ticket, whom, attributes, target_of })))?)
    }

    pub fn offboard(self, person: UserId, successor: Option<UserId>) -> Result<&'a PersonWriteResult, StepError> {
        Ok(self.facts.written(Write::Offboarding(OffboardingWrite {
            ticket: self.run.state.steps_taken,
            person,
            successor,
        }))?)
    }

    /// Requires that the run has no other target, and that whoever has this address has not approved it.
    pub fn require_fit_target(self, address: &Email) -> Result<(), StepError> {
        let holders = self.people(PersonKey::Email(address.clone()))?;
        let is_theirs = |id: UserId| holders.iter().any(|holder| holder.id == id);
        if self.run.about().is_some_and(|target| !target.user().is_some_and(is_theirs)) {
            return Err(StepError::Error(t!("cause-has-target")));
        }
        let approvals = self.run.state.tasks.iter().filter(|task| task.kind == super::TaskKind::Approval);
        let is_approver = |voter: crate::people::Party| match voter
            .external()
            .and_then(|id| self.run.state.outside.find(id))
        {
            Some(outsider) => crate::external::mailbox(&outsider.email) == crate::external::mailbox(address.as_str()),
            None => voter.user().is_some_and(is_theirs),
        };
        match approvals.flat_map(|task| task.used_voters()).any(is_approver) {
            true => Err(StepError::Error(t!("cause-target-has-decided", address = address.as_str()))),
            false => Ok(()),
        }
    }
}

impl Execution<'_> {
    /// Makes the person the run's target, after a write that has checked the on-behalf-of scope.
    pub fn set_target(&mut self, step: &Step, person: &Person) {
        if self.run.target.replace(person.id).is_some() {
            return;
        }
        self.run.variables.insert(crate::workflows::TARGET_USER.into(), person.as_variable());
        self.update_secrecy();
        if self.run.other_target().is_some() {
            let event =
                Event::SubmittedOnBehalf { permission: Permission::SubmitOnBehalfOf, step: Some(step.id.clone()) };
            self.record(event.by(self.run.submitter).about(person.id));
            self.notify(|notices| notices.submitted_on_behalf());
        }
    }
}
