//! Whom a submitter may make a request about.
//!
//! A [`Target`] other than the submitter comes only from [`Grant::admit`], and a [`Grant`] only
//! from the permission check. The check needs no lookup, so a refusal reveals nothing about who exists.

use super::{OnBehalfOfScope, Permission, Person, Rights};
use crate::{
    ids::UserId,
    workflows::{OnBehalfOf, Workflow},
};

/// The person whom a run is about.
#[derive(Clone, Debug)]
pub struct Target(Person);

impl Target {
    pub fn myself(submitter: &Person) -> Self {
        Self(submitter.clone())
    }

    /// Anybody, for a simulation, whose run is never stored.
    pub fn supposed(person: Person) -> Self {
        Self(person)
    }

    pub fn person(&self) -> &Person {
        &self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("Submitting for someone else needs the permission workflow:submit_on_behalf_of.")]
    NoPermission,
    #[error("This workflow can only be requested for oneself.")]
    NeverOnBehalf,
    #[error("That person is not among those you may submit for.")]
    OutOfScope,
    #[error("This workflow can only be requested for people who have an account.")]
    NotForOutsiders,
}

/// The people whom a submitter may name. The picker's search filters by these same fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grant {
    pub anyone: bool,
    pub department: Option<String>,
    pub reports_of: Option<UserId>,
}

impl Grant {
    pub fn held_by(submitter: &Person, rights: &Rights) -> Result<Self, Refusal> {
        if !rights.has(Permission::SubmitOnBehalfOf) {
            return Err(Refusal::NoPermission);
        }
        Ok(Self {
            anyone: rights.reaches(OnBehalfOfScope::Any),
            department: submitter.profile.department.clone().filter(|_| rights.reaches(OnBehalfOfScope::Department)),
            reports_of: rights.reaches(OnBehalfOfScope::Reports).then_some(submitter.id),
        })
    }

    pub fn for_workflow(self, workflow: &Workflow) -> Result<Self, Refusal> {
        if workflow.definition().on_behalf_of == OnBehalfOf::Never { Err(Refusal::NeverOnBehalf) } else { Ok(self) }
    }

    /// Someone outside is in no department and is nobody's report.
    pub fn admit_outsider(&self, workflow: &Workflow) -> Result<(), Refusal> {
        if !workflow.is_open_to_outsiders() {
            return Err(Refusal::NotForOutsiders);
        }
        if self.anyone { Ok(()) } else { Err(Refusal::OutOfScope) }
    }

    pub fn admit(&self, person: Person) -> Result<Target, Refusal> {
        // Two people with no department do not share one.
        let colleague = self.department.is_some() && self.department == person.profile.department;
        let report = self.reports_of.is_some() && self.reports_of == person.manager_id;
        if self.anyone || colleague || report { Ok(Target(person)) } else { Err(Refusal::OutOfScope) }
    }
}
