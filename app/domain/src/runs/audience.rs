//! Resolves references such as `manager:targetUser` to principals, and keeps the reason for each
//! one that gave nobody.

use countersign_i18n::{Joint, Message, t};

use super::{
    AddressStatus, AddressStatusQuery, Assignee, Effect, Eligibility, EligiblePeople, EligibleQuery, Pending,
    ReportingLine, StepContext, StepError, managers::split_levels, names::stored_label, person_name,
};
use crate::{
    email::Email,
    external::{self, AddressRejection, Contact, Outsider, mailbox},
    people::{Party, Person, Principal},
    templates, text,
    workflows::{Reference, ReferenceKind},
};

/// The result of resolving a list of references to people.
#[derive(Clone, Debug, Default)]
pub(crate) struct ResolvedAssignees {
    pub assignees: Vec<Assignee>,
    /// One sentence for each reference that resolved to nobody, saying why.
    pub gaps: Vec<Message>,
    /// The assignees who are external participants.
    pub outsiders: Vec<Outsider>,
    /// Whether one of the gaps is an external address that cannot be used.
    pub has_unusable_address: bool,
}

impl EligiblePeople {
    /// The people's names if they are few, and otherwise those of their groups and roles.
    pub(crate) fn names_among(&self, assignees: &[Assignee]) -> Vec<Message> {
        match self.names.is_empty() {
            true => assignees.iter().map(Assignee::name).collect(),
            false => self.names.iter().map(|name| person_name(name)).collect(),
        }
    }
}

impl ResolvedAssignees {
    pub fn principals(&self) -> Vec<Principal> {
        self.assignees.iter().map(|assignee| assignee.principal).collect()
    }

    /// The gaps, as one text.
    pub fn reasons(&self) -> Message {
        Message::List(Joint::Space, self.gaps.clone())
    }

    pub fn extend(&mut self, other: Self) {
        for assignee in other.assignees {
            match other.outsiders.iter().find(|outsider| Some(outsider.id) == assignee.principal.external()) {
                Some(outsider) => self.include_outsider(outsider),
                None => self.include(assignee),
            }
        }
        self.has_unusable_address |= other.has_unusable_address;
        self.gaps.extend(other.gaps);
    }

    /// Replaces every assignee with a gap. Call it when none of them turned out to be eligible.
    pub fn dismiss(&mut self) {
        let reason = |assignee: Assignee| match assignee.principal {
            Principal::User(_) => t!("cause-may-not-decide", person = assignee.name()),
            Principal::External(_) => t!("cause-cannot-be-mailed", person = assignee.name()),
            _ => t!("cause-nobody-among", people = assignee.name()),
        };
        self.gaps.extend(self.assignees.drain(..).map(reason));
    }

    fn include(&mut self, assignee: Assignee) {
        let Some(known) = self.assignees.iter_mut().find(|known| known.principal == assignee.principal) else {
            return self.assignees.push(assignee);
        };
        known.is_named |= assignee.is_named || known.lines.is_empty() != assignee.lines.is_empty();
        let new: Vec<ReportingLine> = assignee.lines.into_iter().filter(|line| !known.lines.contains(line)).collect();
        known.lines.extend(new);
    }

    pub(super) fn include_manager(&mut self, manager: &Person, line: ReportingLine) {
        let mut found = Self::default();
        found.include_person(manager);
        found.assignees.iter_mut().for_each(|assignee| assignee.lines.push(line));
        self.extend(found);
    }

    fn include_set(&mut self, principal: Principal, key: &str, name: &str) {
        self.include(Assignee {
            principal,
            reference: format!("{}:{key}", principal.kind()),
            label: stored_label(principal, name),
            lines: Vec::new(),
            is_named: false,
        });
    }

    /// Adds an external participant. Addresses that differ only in their `+tag` count as one person.
    pub(super) fn include_outsider(&mut self, outsider: &Outsider) {
        if !outsider.can_be_mailed() {
            return self
                .note_unreachable_outsider(t!("cause-cannot-be-mailed", person = person_name(&outsider.label())));
        }
        if self.outsiders.iter().all(|known| mailbox(&known.email) != mailbox(&outsider.email)) {
            self.include_set(Principal::External(outsider.id), &outsider.email, &outsider.label());
            self.outsiders.push(outsider.clone());
        }
    }

    fn note_unreachable_outsider(&mut self, reason: Message) {
        self.gaps.push(reason);
        self.has_unusable_address = true;
    }

    /// Keeps the assignees that `keep` accepts, and returns the others.
    pub(super) fn partition_off(&mut self, keep: impl Fn(Principal, Option<&Outsider>) -> bool) -> Vec<Assignee> {
        let outsider =
            |principal: Principal| self.outsiders.iter().find(|known| Some(known.id) == principal.external());
        let (kept, others): (Vec<_>, Vec<_>) =
            self.assignees.drain(..).partition(|assignee| keep(assignee.principal, outsider(assignee.principal)));
        self.outsiders
            .retain(|outsider| kept.iter().any(|assignee| assignee.principal.external() == Some(outsider.id)));
        self.assignees = kept;
        others
    }

    pub(super) fn include_person(&mut self, person: &Person) {
        if person.active {
            self.include_set(Principal::User(person.id), &person.id.to_string(), &person.display_name);
        } else {
            self.gaps.push(t!("cause-deactivated", person = &person.display_name));
        }
    }
}

impl<'a> StepContext<'a> {
    pub fn recipients(self, references: &[String]) -> Result<ResolvedAssignees, StepError> {
        let mut audience = ResolvedAssignees::default();
        for text in references.iter().flat_map(|text| self.one_for_each_item(text)) {
            let text = &text;
            let Reference { kind, template } = Reference::parse(text).map_err(StepError::of_template)?;
            match kind {
                ReferenceKind::User => match self.outside_party(template)? {
                    Some(party) => audience.include_outsider(party),
                    None => audience.include_person(self.person(template)?),
                },
                ReferenceKind::Email => audience.extend(self.reach(self.contact(template)?)?),
                ReferenceKind::Manager => {
                    let (template, levels) = split_levels(template);
                    let template = &as_template(template);
                    if let Some(party) = self.outside_party(template)? {
                        audience.gaps.push(t!("cause-no-manager", person = person_name(&party.label())));
                        continue;
                    }
                    let line = ReportingLine { of: self.person(template)?.id, levels };
                    match self.manager_of(line)? {
                        Ok(manager) => audience.include_manager(manager, line),
                        Err(report) => audience.gaps.push(t!("cause-no-manager", person = &report.display_name)),
                    }
                }
                ReferenceKind::Group | ReferenceKind::Managers => {
                    let group = &self.group(template)?.group;
                    let set = if kind == ReferenceKind::Group { Principal::Group } else { Principal::Managers };
                    audience.include_set(set(group.id), &group.key, &group.name);
                }
                ReferenceKind::Owners => {
                    for owner in &self.package(template, None)?.owners {
                        audience.include_person(self.person_with_id(*owner)?);
                    }
                }
                ReferenceKind::Role => {
                    let name = self.reference(template)?;
                    let role =
                        self.facts.role(&name)?.ok_or_else(|| StepError::Blocked(t!("cause-no-role", name = &name)))?;
                    audience.include_set(Principal::Role(role), &name, &name);
                }
            }
        }
        Ok(audience)
    }

    /// A reference whose template gives a list, such as several people, stands for one reference for each item.
    fn one_for_each_item(self, text: &str) -> Vec<String> {
        let expanded = Reference::parse(text).ok().filter(|reference| reference.kind != ReferenceKind::Email).and_then(
            |reference| {
                let (template, above) = match split_levels(reference.template) {
                    (person, levels) if reference.kind == ReferenceKind::Manager => {
                        (as_template(person), ".manager".repeat(levels - 1))
                    }
                    _ => (reference.template.to_owned(), String::new()),
                };
                let (kind, items) = (text.split(':').next()?, self.template_context().references_in_list(&template)?);
                // As a string literal, so that an item is never read as a template itself.
                let literal = |item: &String| format!("{kind}:{{{{ {} }}}}{above}", serde_json::json!(item));
                Some(
                    items
                        .iter()
                        .collect::<std::collections::BTreeSet<_>>()
                        .into_iter()
                        .map(literal)
                        .collect::<Vec<_>>(),
                )
            },
        );
        expanded.filter(|references| !references.is_empty()).unwrap_or_else(|| vec![text.to_owned()])
    }

    /// Renders the name and the address separately, so that a value in the name cannot inject another address.
    fn contact(self, template: &str) -> Result<Contact, StepError> {
        let (name, address) = Contact::split(template);
        let address = self.reference(address)?;
        let email = address.parse().map_err(|_| StepError::Blocked(t!("cause-not-an-address", address = &address)))?;
        let name = text::one_line(&self.text(name)?, external::MAX_NAME_CHARS);
        Ok(Contact { email, name: Some(name).filter(|name| !name.is_empty()) })
    }

    pub(super) fn address_status(self, address: &Email) -> Result<&'a AddressStatus, Pending> {
        self.facts.address_status(AddressStatusQuery {
            address: address.clone(),
            run: self.run.id,
            sender: self.run.submitted_by(),
        })
    }

    /// Resolves an `email:` contact. If the address belongs to a user, that user is asked instead, because a link would
    /// let them vote twice, or act after being deactivated.
    pub(super) fn reach(self, contact: Contact) -> Result<ResolvedAssignees, StepError> {
        let mut audience = ResolvedAssignees::default();
        match self.address_status(&contact.email)? {
            AddressStatus::Account(people) => match people.as_slice() {
                [person] => audience.include_person(person),
                _ => {
                    return Err(StepError::Blocked(t!("cause-shared-address", address = contact.email.as_str())));
                }
            },
            AddressStatus::Refused(AddressRejection::TooMany(cause)) => return Err(StepError::Blocked(cause.clone())),
            AddressStatus::Refused(rejection) => {
                audience.note_unreachable_outsider(rejection.in_words(contact.email.as_str()))
            }
            AddressStatus::Allowed => {
                let id = self.facts.outsider_id(&contact.email)?;
                audience.include_outsider(self.run.state.outside.find(id).unwrap_or(&Outsider::new(id, contact)));
            }
        }
        Ok(audience)
    }

    fn excluded_from(self, purpose: Eligibility) -> Vec<Party> {
        if purpose == Eligibility::ForApproval {
            self.run.barred()
        } else {
            self.run.concealed_parties().filter(|_| purpose != Eligibility::Mail).collect()
        }
    }

    /// Like [`Self::recipients`], but leaves out the submitter and the target if the purpose is an approval.
    pub fn asked(self, references: &[String], purpose: Eligibility) -> Result<ResolvedAssignees, StepError> {
        let (mut audience, parties) = (self.recipients(references)?, self.excluded_from(purpose));
        let mut second_accounts = Vec::new();
        for principal in audience.principals().into_iter().filter(|_| purpose == Eligibility::ForApproval) {
            if let Principal::User(id) = principal
                && self.run.is_party_address(&self.person_with_id(id)?.email)
            {
                second_accounts.push(principal);
            }
        }
        let barred = audience.partition_off(|principal, outsider| {
            let is_party = parties.iter().any(|party| Principal::from(*party) == principal)
                || second_accounts.contains(&principal)
                || outsider.is_some_and(|outsider| self.run.is_party_address(&outsider.email));
            let is_concealed = parties.iter().any(|party| Principal::from(*party) == principal);
            !is_concealed && (purpose != Eligibility::ForApproval || !is_party)
        });
        let reason = |party: &Assignee| t!("cause-own-request", person = party.name());
        audience.gaps.extend(barred.iter().map(reason));
        Ok(audience)
    }

    /// Counts the people in the audience who are eligible for the purpose now, other than those beside it.
    pub fn eligible(
        self,
        audience: &ResolvedAssignees,
        purpose: (Eligibility, &[Party]),
        count_up_to: Option<u32>,
    ) -> Result<EligiblePeople, StepError> {
        if audience.assignees.is_empty() {
            return Ok(EligiblePeople::default());
        }
        self.count(audience.principals(), &audience.outsiders, purpose, count_up_to)
    }

    /// Replaces each assignee that has nobody eligible for the purpose with a gap.
    pub fn drop_empty_sets(self, audience: &mut ResolvedAssignees, purpose: Eligibility) -> Result<(), StepError> {
        let mut staffed = Vec::new();
        for principal in audience.principals() {
            let is_known_good = purpose == Eligibility::Mail && matches!(principal, Principal::User(_));
            if is_known_good || self.count(vec![principal], &audience.outsiders, (purpose, &[]), Some(1))?.count > 0 {
                staffed.push(principal);
            }
        }
        let mut empty = ResolvedAssignees {
            assignees: audience.partition_off(|found, _| staffed.contains(&found)),
            ..ResolvedAssignees::default()
        };
        empty.has_unusable_address = empty.principals().iter().any(|principal| principal.external().is_some());
        empty.dismiss();
        audience.extend(empty);
        Ok(())
    }

    fn count(
        self,
        principals: Vec<Principal>,
        outsiders: &[Outsider],
        (purpose, others): (Eligibility, &[Party]),
        count_up_to: Option<u32>,
    ) -> Result<EligiblePeople, StepError> {
        let except = [&self.excluded_from(purpose), others].concat();
        let after = self.effects.iter().filter_map(Effect::membership).collect();
        let is_counted = |outsider: &&Outsider| principals.contains(&Principal::External(outsider.id));
        let outsiders = outsiders.iter().filter(is_counted).cloned().collect();
        Ok(self.facts.eligible(EligibleQuery { principals, purpose, except, outsiders, count_up_to, after })?.clone())
    }
}

/// `manager:` may be followed by a bare variable name, which this wraps in `{{ }}`.
fn as_template(name_or_template: &str) -> String {
    if templates::is_literal(name_or_template) {
        format!("{{{{{name_or_template}}}}}")
    } else {
        name_or_template.into()
    }
}
