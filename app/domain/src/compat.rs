//! Deprecated aliases for the public items of release 0.1 that have been renamed or moved. Each module here is
//! re-exported where its items used to be.

#![expect(non_snake_case, non_upper_case_globals, reason = "some of these stand in for variants")]

use crate::{
    audit::{Event, Record},
    external::{AddressRejection, Outside, Outsider, Policy},
    ids::ExternalId,
    people::{
        Party, Rights, Role,
        on_behalf::{OnBehalfError, OnBehalfOfRight},
    },
    problem::Problem,
    runs::{
        AddressStatus, AddressStatusQuery, Answer, Effect, Eligibility, EligiblePeople, EligibleQuery, EndingAccess,
        ExternalMail, FactQuery, Input, Invitation, Mail, Run, Task,
    },
    templates::ValueType,
    workflows::{Definition, Outcome, TriggerEvent, Workflow, editing::Operator},
};

pub mod root {
    #[deprecated(note = "use `incidents`")]
    pub mod attention {
        pub use crate::incidents::*;
    }
    #[deprecated(note = "use `paging`")]
    pub mod page {
        pub use crate::paging::*;
    }
    #[deprecated(note = "use `workflows::statistics`")]
    pub mod statistics {
        pub use crate::workflows::statistics::*;
    }
}

pub mod approvals {
    #[deprecated(note = "use `MAX_BULK_APPROVALS`")]
    pub const MOST_APPROVED_AT_ONCE: usize = crate::approvals::MAX_BULK_APPROVALS;
    #[deprecated(note = "use `ViewerTask`")]
    pub type Turn = crate::approvals::ViewerTask;
}

pub mod entitlements {
    #[deprecated(note = "use `GroupMapping`")]
    pub type Tie = crate::entitlements::GroupMapping;
}

pub mod external {
    #[deprecated(note = "use `AddressRejection`")]
    pub type Objection = crate::external::AddressRejection;
}

pub mod external_erasure {
    #[deprecated]
    pub fn marks(text: &str) -> impl Iterator<Item = i16> {
        crate::external::erasure::address_hashes(text)
    }
}

pub mod external_views {
    #[deprecated(note = "use `PublicFormInfo`")]
    pub type PublicOffer = crate::external::views::PublicFormInfo;
}

pub mod people {
    #[deprecated(note = "use `email::Email`")]
    pub type Email = crate::email::Email;
}

pub mod people_on_behalf {
    #[deprecated(note = "use `OnBehalfOfRight`")]
    pub type Grant = crate::people::on_behalf::OnBehalfOfRight;
    #[deprecated(note = "use `OnBehalfError`")]
    pub type Refusal = crate::people::on_behalf::OnBehalfError;
}

pub mod reviews {
    #[deprecated(note = "use `ReviewChoice`")]
    pub type Finding = crate::reviews::ReviewChoice;
}

pub mod runs {
    #[deprecated]
    pub mod copies {
        pub use crate::{copies::*, storage::Store};
    }
    #[deprecated(note = "use `forecast`")]
    pub mod outlook {
        pub use crate::runs::forecast::*;
    }
    #[deprecated(note = "use `RunState`")]
    pub type Course = crate::runs::RunState;
    #[deprecated(note = "use `audit::Event`")]
    pub type Event = crate::audit::Event;
    #[deprecated(note = "use `ExternalMail`")]
    pub type Letter = crate::runs::ExternalMail;
    #[deprecated(note = "use `NewPerson`")]
    pub type Newcomer = crate::runs::NewPerson;
    #[deprecated(note = "use `Eligibility`")]
    pub type Purpose = crate::runs::Eligibility;
    #[deprecated(note = "use `FactQuery`")]
    pub type Question = crate::runs::FactQuery;
    #[deprecated(note = "use `audit::Record`")]
    pub type Record = crate::audit::Record;
    #[deprecated(note = "use `InputRejection`")]
    pub type Refusal = crate::runs::InputRejection;
    #[deprecated(note = "use `EligiblePeople`")]
    pub type Roster = crate::runs::EligiblePeople;
    #[deprecated(note = "use `EligibleQuery`")]
    pub type RosterQuery = crate::runs::EligibleQuery;
    #[deprecated(note = "use `AddressStatus`")]
    pub type Standing = crate::runs::AddressStatus;
    #[deprecated(note = "use `AddressStatusQuery`")]
    pub type StandingQuery = crate::runs::AddressStatusQuery;
    #[deprecated(note = "use `AdvanceError`")]
    pub type Stop = crate::runs::AdvanceError;
    #[deprecated(note = "use `StepResult`")]
    pub type Visit = crate::runs::StepResult;
    #[deprecated(note = "use `PersonSelector`")]
    pub type Whom = crate::runs::PersonSelector;
    #[deprecated(note = "use `TransitionEnv`")]
    pub type World<'a> = crate::runs::TransitionEnv<'a>;
    #[deprecated(note = "use `PersonWriteResult`")]
    pub type Written = crate::runs::PersonWriteResult;
    #[deprecated]
    pub fn for_viewers(workflow: &crate::workflows::Workflow, values: &crate::Values) -> crate::Values {
        crate::runs::masked_values(workflow, values)
    }
    #[deprecated]
    pub fn with_subject_fixed(workflow: &crate::workflows::Workflow) -> Vec<crate::workflows::Variable> {
        crate::runs::variables_with_bound_subject(workflow)
    }
}

pub mod runs_views {
    #[deprecated(note = "use `DecisionInput`")]
    pub type Ruling = crate::runs::views::DecisionInput;
    #[deprecated(note = "use `ReassignableStep`")]
    pub type Vacancy = crate::runs::views::ReassignableStep;
}

pub mod forms {
    use crate::workflows::{FieldKind, Variable};

    #[deprecated(note = "use `FileField::rules`")]
    pub fn file_rules(field: &Variable) -> String {
        if let FieldKind::File(file) = &field.kind { file.rules().into() } else { String::new() }
    }

    #[deprecated(note = "use `FileField::admit`")]
    pub fn check_file(field: &Variable, name: &str, size: u64) -> Result<(), String> {
        if let FieldKind::File(file) = &field.kind { file.admit(name, size).map_err(Into::into) } else { Ok(()) }
    }
}

pub mod templates {
    #[deprecated(note = "use `TypeScope`")]
    pub type Scope = crate::templates::TypeScope;
    #[deprecated(note = "use `ValueType`")]
    pub type Shape = crate::templates::ValueType;
}

pub mod workflows {
    #[deprecated(note = "use `MAX_WAYS`")]
    pub const MOST_WAYS: usize = crate::workflows::MAX_WAYS;
    #[deprecated(note = "use `Requirement`")]
    pub type Need = crate::workflows::Requirement;
    #[deprecated(note = "use `SignInRequirement`")]
    pub type SignInDemand = crate::workflows::SignInRequirement;
    #[deprecated(note = "use `TriggerSkipReason`")]
    pub type TriggerRefusal = crate::workflows::TriggerSkipReason;
}

pub mod workflows_editing {
    #[deprecated(note = "use `DefinitionChange`")]
    pub type Change = crate::workflows::editing::DefinitionChange;
}

pub mod workflows_file {
    #[deprecated(note = "use `LineColumn`")]
    pub type Place = crate::workflows::file::LineColumn;
}

pub mod workflows_views {
    #[deprecated(note = "use `catalog::CatalogItem`")]
    pub type CatalogItem = crate::catalog::CatalogItem;
    #[deprecated(note = "use `catalog::RequestForm`")]
    pub type RequestForm = crate::catalog::RequestForm;
    #[deprecated(note = "use `ValidationReport`")]
    pub type Verdict = crate::workflows::views::ValidationReport;
}

impl AddressStatus {
    #[deprecated(note = "use `Allowed`")]
    pub const Welcome: Self = Self::Allowed;
}

impl Answer {
    #[deprecated(note = "use `EligiblePeople`")]
    pub fn Roster(people: EligiblePeople) -> Self {
        Self::EligiblePeople(people)
    }

    #[deprecated(note = "use `AddressStatus`")]
    pub fn Standing(status: AddressStatus) -> Self {
        Self::AddressStatus(status)
    }
}

impl Definition {
    #[deprecated(note = "use `problems_for_group_manager`")]
    pub fn beyond_a_group_manager(&self) -> Vec<Problem> {
        self.problems_for_group_manager()
    }

    #[deprecated(note = "use `default_person_variable`")]
    pub fn person_in_focus(&self) -> String {
        self.default_person_variable()
    }
}

impl Effect {
    #[deprecated(note = "use `ExternalMail`")]
    pub fn Letter(mail: ExternalMail) -> Self {
        Self::ExternalMail(mail)
    }
}

impl Eligibility {
    #[deprecated(note = "use `ForApproval`")]
    pub const Deciding: Self = Self::ForApproval;

    #[deprecated(note = "use `ForTask`")]
    pub const Working: Self = Self::ForTask;
}

impl EligiblePeople {
    #[deprecated(note = "use `MAX_NAMED`")]
    pub const MOST_NAMED: u32 = Self::MAX_NAMED;
}

impl EndingAccess<'_> {
    #[deprecated(note = "use `ended_mail`")]
    pub fn farewell(&self) -> Mail {
        self.ended_mail()
    }
}

impl Event {
    #[deprecated(note = "use `with_note`")]
    pub fn noting(self, note: impl Into<Option<String>>) -> Record {
        self.with_note(note.into().map(Into::into))
    }
}

impl FactQuery {
    #[deprecated(note = "use `EligiblePeople`")]
    pub fn Roster(query: EligibleQuery) -> Self {
        Self::EligiblePeople(query)
    }

    #[deprecated(note = "use `AddressStatus`")]
    pub fn Standing(query: AddressStatusQuery) -> Self {
        Self::AddressStatus(query)
    }
}

impl Input<'_> {
    #[deprecated(note = "use `RestartDeadlines`")]
    pub const Postpone: Self = Self::RestartDeadlines;
}

impl OnBehalfOfRight {
    #[deprecated(note = "use `for_outsiders`")]
    pub fn admit_outsider(&self, workflow: &Workflow) -> Result<(), OnBehalfError> {
        self.for_outsiders(workflow).map(drop)
    }
}

impl Operator {
    #[deprecated(note = "use `for_type`")]
    pub fn suiting(value_type: &ValueType) -> &'static [Self] {
        Self::for_type(value_type)
    }
}

impl Outcome {
    #[deprecated(note = "use `is_success`")]
    pub fn is_good(self) -> bool {
        self.is_success()
    }
}

impl Outside {
    #[deprecated(note = "use `external_target`")]
    pub fn beneficiary(&self) -> Option<&Outsider> {
        self.external_target()
    }
}

impl Policy {
    #[deprecated(note = "use `rejection_of_domain`")]
    pub fn objection_to(&self, domain: &str, is_disposable: impl Fn(&str) -> bool) -> Option<AddressRejection> {
        self.rejection_of_domain(domain, is_disposable)
    }
}

impl Record {
    #[deprecated(note = "use `with_note`")]
    pub fn noting(self, note: impl Into<Option<String>>) -> Self {
        self.with_note(note.into().map(Into::into))
    }
}

impl Rights {
    #[deprecated(note = "use `ungrantable_part`")]
    pub fn objection_to_granting(&self, role: &Role) -> Option<String> {
        self.ungrantable_part(role)
    }
}

impl Run {
    #[deprecated(note = "use `excluded_from_task`")]
    pub fn barred_from(&self, task: &Task) -> Vec<Party> {
        self.excluded_from_task(task)
    }

    #[deprecated(note = "use `is_invitation_open`")]
    pub fn honours(&self, outsider: ExternalId, invitation: Invitation) -> bool {
        self.is_invitation_open(outsider, invitation)
    }

    #[deprecated(note = "use `is_party_address`")]
    pub fn reaches_a_party(&self, address: &str) -> bool {
        self.is_party_address(address)
    }

    #[deprecated(note = "use `eligible_query`")]
    pub fn remaining_deciders(&self, task: &Task) -> EligibleQuery {
        self.eligible_query(task)
    }
}

impl Task {
    #[deprecated(note = "use `used_voters`")]
    pub fn spent(&self) -> impl Iterator<Item = Party> {
        self.used_voters()
    }
}

impl TriggerEvent {
    #[deprecated(note = "use `directory_events`")]
    pub fn of_the_directory() -> Vec<(&'static str, Self)> {
        Self::directory_events()
    }
}
