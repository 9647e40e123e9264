//! How a definition involves external participants.

use super::{
    Definition, OnBehalfOf, Reference, ReferenceKind, Variable, VariableType,
    editing::Syntax,
    steps::{Config, Step},
};
use crate::{external::Contact, templates};

impl Step {
    /// What follows `email:` in each of its references.
    pub(super) fn outside_references(&self) -> Vec<String> {
        let mut config = self.config.clone();
        let texts = config.behaviour_mut().texts().into_iter().filter(|(syntax, _)| *syntax == Syntax::Reference);
        let references = texts.filter_map(|(_, text)| Reference::parse(text).ok());
        references.filter(|found| found.kind == ReferenceKind::Email).map(|found| found.template.to_owned()).collect()
    }

    /// Whether the step asks or mails the very person in this variable, and not just a set that may include them.
    pub(crate) fn names_person_in(&self, variable: &str) -> bool {
        let mut config = self.config.clone();
        let texts = config.behaviour_mut().texts().into_iter().filter(|(syntax, _)| *syntax == Syntax::Reference);
        let is_them = |template: &str| {
            let is_own = |after: &str| !after.starts_with(".profile");
            templates::uses_in_template(template, variable).into_iter().any(|place| is_own(&template[place.end..]))
        };
        let mut references = texts.filter_map(|(_, text)| Reference::parse(text).ok());
        references
            .any(|found| matches!(found.kind, ReferenceKind::User | ReferenceKind::Email) && is_them(found.template))
    }

    /// Whether the step needs the person in this variable to have an account: for their manager, memberships or
    /// profile.
    pub(super) fn needs_account_of(&self, variable: &str) -> bool {
        let names_them = |template: &str| !templates::uses_in_template(template, variable).is_empty();
        let is_their_manager = |text: &String| {
            Reference::parse(text).is_ok_and(|Reference { kind, template }| {
                kind == ReferenceKind::Manager
                    && (crate::runs::managers::split_levels(template).0 == variable || names_them(template))
            })
        };
        match &self.config {
            Config::GroupAdd(add) => names_them(&add.membership.user),
            Config::GroupRemove(remove) => names_them(&remove.membership.user),
            Config::PackageGrant(grant) => names_them(&grant.holding.user),
            Config::PackageRevoke(revoke) => names_them(&revoke.holding.user),
            Config::Consent(_) | Config::DocumentSubmission(_) | Config::EmergencyAccess(_) => true,
            Config::UserOffboard(offboard) => names_them(&offboard.user),
            Config::ProfileUpdate(update) => names_them(&update.user_id),
            _ => self
                .asking()
                .is_some_and(|asking| asking.fallback.is_empty() && asking.people.iter().all(is_their_manager)),
        }
    }
}

impl Definition {
    pub fn is_open_to_outsiders(&self) -> bool {
        let needs_account = |subject: &String| self.steps.iter().any(|step| step.needs_account_of(subject));
        self.on_behalf_of == OnBehalfOf::Allowed
            && !self.confidential
            && self.allowed_group.is_none()
            && !self.subject_variable.as_ref().is_some_and(needs_account)
    }

    /// Whether a step sends mail to the address that is typed into this field.
    pub(crate) fn writes_to(&self, field: &Variable) -> bool {
        let is_the_field = |reference: String| {
            Contact::split(&reference).1.split_whitespace().collect::<String>() == format!("{{{{{}}}}}", field.name)
        };
        field.kind.tag() == VariableType::Email
            && self.steps.iter().flat_map(Step::outside_references).any(is_the_field)
    }
}
