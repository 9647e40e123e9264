//! How steps create people and write profiles.
//!
//! Later steps must find the person in the directory, so this is a [`Write`](super::Write) and not an effect.

use countersign_i18n::{Message, t};
use serde_json::Value;

use super::{StepContext, StepError};
use crate::{
    Values,
    email::Email,
    ids::UserId,
    people::{Permission, Person, attributes},
    workflows::reader::keywords,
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

    /// Requires that the submitter had the permission when submitting, within their token's scope, and still has it.
    pub fn require_of_submitter(self, permission: Permission) -> Result<(), StepError> {
        let state = &self.run.state;
        let answerable = self.run.submitter.or(state.cause.as_ref().map(|cause| cause.configured_by));
        let is_held = answerable.map(|person| self.facts.holds(person, permission)).transpose()? == Some(true);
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
            all.insert(
                name.clone(),
                value.as_str().map_or_else(|| Ok(value.clone()), |template| self.text(template).map(Value::String))?,
            );
        }
        Ok(all)
    }

    pub fn write_person(self, whom: PersonSelector, attributes: Values) -> Result<&'a PersonWriteResult, StepError> {
        Ok(self.facts.written(PersonWrite {
            ticket: self.run.state.steps_taken,
            whom,
            attributes: Value::from(attributes).to_string(),
        })?)
    }
}
