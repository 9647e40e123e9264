//! The authenticated caller that services take, and its authorization checks.

use countersign_domain::{
    Timestamp, duration,
    i18n::{Locale, t},
    ids::{OrganizationId, UserId},
    people::{Permission, Person, Rights, views::Me},
    problem::{ErrorCode, Failure},
    workflows::{Assurance, SignInRequirement},
};

use super::locales::LocaleSources;
use crate::{Error, Result, infra::scope::Scope};

/// An authenticated caller. Only checking a session or a token makes one, so whoever holds an
/// `Actor` knows who is asking.
///
/// ```no_run
/// # use countersign_core::Actor; use countersign_domain::people::{Person, Rights};
/// fn read(actor: &Actor) -> (&Person, &Rights) { (actor.person(), actor.rights()) }
/// ```
///
/// ```compile_fail,E0624
/// # use countersign_core::Actor; use countersign_domain::people::{Person, Rights};
/// fn impersonate(person: Person, rights: Rights) -> Actor { Actor::new(person, None, rights) }
/// ```
#[derive(Clone, Debug)]
pub struct Actor {
    person: Person,
    organization: Option<OrganizationId>,
    rights: Rights,
    /// When the caller's token expires, if they authenticated with one.
    pub(super) token_expiry: Option<Timestamp>,
    pub(super) assurance: Assurance,
    pub(super) locale: Locale,
    /// Set for a caller with a session.
    pub(super) locales: Option<LocaleSources>,
}

impl Actor {
    pub(super) fn new(person: Person, organization: Option<OrganizationId>, rights: Rights) -> Self {
        Self {
            person,
            organization,
            rights: rights.within(organization),
            token_expiry: None,
            assurance: Assurance::default(),
            locale: Locale::default(),
            locales: None,
        }
    }

    pub fn id(&self) -> UserId {
        self.person.id
    }

    pub fn person(&self) -> &Person {
        &self.person
    }

    pub fn organization(&self) -> Option<OrganizationId> {
        self.organization
    }

    pub fn rights(&self) -> &Rights {
        &self.rights
    }

    /// What this call is answered in: a session's person's own, and neutral English for a token.
    pub fn locale(&self) -> &Locale {
        &self.locale
    }

    /// Answers this call in another language, or with `None` in neutral English.
    pub fn answer_in(&mut self, tag: Option<String>) {
        self.locale = self.locale.with_tag(tag);
    }

    pub fn has(&self, permission: Permission) -> bool {
        self.rights.has(permission)
    }

    pub fn me(&self) -> Me {
        Me {
            id: self.person.id,
            email: self.person.email.clone(),
            display_name: self.person.display_name.clone(),
            organization_id: self.organization,
            permissions: self.rights.permissions(),
            preferences: self.locales.as_ref().map(LocaleSources::effective).unwrap_or_default(),
        }
    }

    pub fn require(&self, permission: Permission) -> Result<()> {
        self.require_any(&[permission])
    }

    /// The scope in which the caller may change things: their own organization, or everything if they have none.
    pub(crate) fn writable_scope(&self) -> Scope {
        Scope::writable_by(self.organization)
    }

    /// The scope in which the caller may read things: as [`Self::writable_scope`], plus what is global.
    pub(crate) fn readable_scope(&self) -> Scope {
        Scope::readable_by(self.organization)
    }

    /// The scope in which the caller may request workflows and name people. Someone in no organization gets only what
    /// is global, unless a permission lets them work across organizations.
    pub(crate) fn requestable_scope(&self) -> Scope {
        let across =
            [Permission::WorkflowRead, Permission::SubmitOnBehalfOf, Permission::PortalManage, Permission::UserRead];
        if self.require_any(&across).is_ok() { self.readable_scope() } else { Scope::GlobalOr(self.organization) }
    }

    pub fn has_for_organization(&self, permission: Permission, owner: Option<OrganizationId>) -> bool {
        self.has(permission) && self.writable_scope().admits(owner)
    }

    /// Requires that the caller may change something that they can see, which belongs to `owner`.
    pub fn require_writable(&self, owner: Option<OrganizationId>) -> Result<()> {
        match self.writable_scope().admits(owner) {
            true => Ok(()),
            false => Err(Error::forbidden(
                "This is shared by all organizations, so only someone who belongs to none can change it.",
            )),
        }
    }

    pub(crate) fn require_for_organization(&self, permission: Permission, owner: Option<OrganizationId>) -> Result<()> {
        self.require(permission).and_then(|()| self.require_writable(owner))
    }

    pub fn require_globally(&self, permission: Permission) -> Result<()> {
        self.require_for_organization(permission, None)
    }

    pub(crate) fn require_sign_in(&self, requirement: &SignInRequirement, now: Timestamp) -> Result<()> {
        if requirement.is_met(&self.assurance, now) {
            return Ok(());
        }
        let age = requirement.longest_age();
        let mut query = url::form_urlencoded::Serializer::new(String::new());
        // Ask the provider for half the allowed age, to leave time to come back and submit.
        query
            .extend_pairs(age.map(|age| ("maxAge", (age.num_seconds() / 2).to_string())))
            .extend_pairs(requirement.acr.iter().map(|acr| ("acr", acr)));
        let message = match (&requirement.acr, age.map(duration::in_words)) {
            (Some(level), Some(age)) => t!("refusal-sign-in-level-and-age", level, age),
            (Some(level), None) => t!("refusal-sign-in-level", level),
            (None, age) => t!("refusal-sign-in-age", age = age.unwrap_or_default()),
        };
        let failure = Failure::new(403, ErrorCode::SignInRequired, message.then(t!("refusal-token-does-not-count")));
        Err(Error::Refused(Failure {
            sign_in_path: Some(format!("/auth/sign-in?{}", query.finish()).into()),
            ..failure
        }))
    }

    /// Requires at least one of the permissions. The error names the first.
    pub fn require_any(&self, permissions: &[Permission]) -> Result<()> {
        if permissions.iter().any(|permission| self.has(*permission)) {
            Ok(())
        } else {
            Err(Error::needs(permissions[0]))
        }
    }
}

/// The person for whom a run goes on acting, with those of the permissions that they had then and still have.
pub(crate) async fn acting_for(
    connection: &mut sqlx::PgConnection,
    person: UserId,
    held: Vec<Permission>,
) -> Result<Actor> {
    let account = super::store::account(connection, person).await?;
    let rights = Rights::of(&account.roles).narrowed_to(if account.person.active { held } else { Vec::new() });
    Ok(Actor::new(account.person, account.organization, rights))
}
