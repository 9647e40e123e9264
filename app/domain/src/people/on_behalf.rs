//! Whom a submitter may make a request about.
//!
//! A [`Target`] other than the submitter comes only from an [`OnBehalfOfRight`], and that only from the permission
//! check. The check needs no lookup, so a refusal reveals nothing about who exists.

use countersign_i18n::{Message, t};

use super::{OnBehalfOfScope, Permission, Person, Rights, department_key};
pub use crate::compat::people_on_behalf::*;
use crate::{
    external::Outsider,
    ids::UserId,
    workflows::{OnBehalfOf, Workflow},
};

/// The person whom a run is about.
#[derive(Clone, Debug)]
pub struct Target(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Submitter,
    Other(Box<Person>),
    Outsider(Outsider),
}

impl Target {
    /// It names nobody, so it cannot be used to name somebody else.
    pub const SUBMITTER: Self = Self(Kind::Submitter);

    /// The person who was admitted, if they have an account.
    pub fn other(&self) -> Option<&Person> {
        if let Kind::Other(person) = &self.0 { Some(person) } else { None }
    }

    pub(crate) fn person<'a>(&'a self, submitter: &'a Person) -> Option<&'a Person> {
        if matches!(self.0, Kind::Submitter) { Some(submitter) } else { self.other() }
    }

    pub(crate) fn outsider(&self) -> Option<&Outsider> {
        if let Kind::Outsider(outsider) = &self.0 { Some(outsider) } else { None }
    }
}

/// The right to name any outsider. It is checked before the address is looked up.
#[derive(Debug)]
pub struct OutsiderRight(());

impl OutsiderRight {
    pub fn admit(self, outsider: Outsider) -> Target {
        Target(Kind::Outsider(outsider))
    }
}

/// Why a submitter may not submit a request for someone else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.message())]
pub enum OnBehalfError {
    NoPermission,
    NeverOnBehalf,
    OutOfScope,
    NotForOutsiders,
}

impl OnBehalfError {
    pub fn message(self) -> Message {
        match self {
            Self::NoPermission => t!("refusal-not-for-others", permission = Permission::SubmitOnBehalfOf),
            Self::NeverOnBehalf => t!("refusal-only-for-oneself"),
            Self::OutOfScope => t!("refusal-out-of-scope"),
            Self::NotForOutsiders => t!("refusal-only-with-account"),
        }
    }
}

/// Proof that a submitter may submit for others, and for whom. The people picker filters by these same fields.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OnBehalfOfRight {
    anyone: bool,
    department: Option<String>,
    reports_of: Option<UserId>,
}

impl OnBehalfOfRight {
    pub fn held_by(submitter: &Person, rights: &Rights) -> Result<Self, OnBehalfError> {
        if !rights.has(Permission::SubmitOnBehalfOf) {
            return Err(OnBehalfError::NoPermission);
        }
        Ok(Self {
            anyone: rights.reaches(OnBehalfOfScope::Any),
            department: submitter
                .profile
                .department
                .as_deref()
                .map(department_key)
                .filter(|_| rights.reaches(OnBehalfOfScope::Department)),
            reports_of: rights.reaches(OnBehalfOfScope::Reports).then_some(submitter.id),
        })
    }

    pub fn reaches_anyone(&self) -> bool {
        self.anyone
    }

    /// Its [`department_key`].
    pub fn department(&self) -> Option<&str> {
        self.department.as_deref()
    }

    pub fn reports_of(&self) -> Option<UserId> {
        self.reports_of
    }

    pub fn for_workflow(self, workflow: &Workflow) -> Result<Self, OnBehalfError> {
        if workflow.definition().on_behalf_of == OnBehalfOf::Never {
            Err(OnBehalfError::NeverOnBehalf)
        } else {
            Ok(self)
        }
    }

    /// Only the scope `any` covers an external participant, who has no department and no manager.
    pub fn for_outsiders(&self, workflow: &Workflow) -> Result<OutsiderRight, OnBehalfError> {
        if !workflow.is_open_to_outsiders() {
            return Err(OnBehalfError::NotForOutsiders);
        }
        if self.anyone { Ok(OutsiderRight(())) } else { Err(OnBehalfError::OutOfScope) }
    }

    pub fn admit(&self, person: Person) -> Result<Target, OnBehalfError> {
        // Two people with no department do not share one.
        let colleague =
            self.department.is_some() && self.department == person.profile.department.as_deref().map(department_key);
        let report = self.reports_of.is_some() && self.reports_of == person.manager_id;
        if self.anyone || colleague || report {
            Ok(Target(Kind::Other(Box::new(person))))
        } else {
            Err(OnBehalfError::OutOfScope)
        }
    }
}
