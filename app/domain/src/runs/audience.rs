//! Resolves references such as `manager:targetUser` to principals, and keeps the reason for each
//! one that gave nobody.

use super::{Assignee, Effect, Halt, Purpose, Roster, RosterQuery, Scene};
use crate::{
    ids::UserId,
    people::{Person, Principal},
    templates,
    workflows::{Reference, ReferenceKind},
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Audience {
    pub assignees: Vec<Assignee>,
    /// One sentence for each reference that gave nobody.
    pub gaps: Vec<String>,
}

pub(super) fn label(principal: Principal, name: &str) -> String {
    match principal {
        Principal::User(_) => name.to_owned(),
        Principal::Group(_) => format!("the members of {name}"),
        Principal::Managers(_) => format!("the managers of {name}"),
        Principal::Role(_) => format!("everyone with the role {name}"),
    }
}

impl Audience {
    pub fn principals(&self) -> Vec<Principal> {
        self.assignees.iter().map(|assignee| assignee.principal).collect()
    }

    pub fn labels(&self) -> Vec<String> {
        self.assignees.iter().map(|assignee| assignee.label.clone()).collect()
    }

    /// The people themselves if they are few, and otherwise the sets that they are in.
    pub fn names(&self, roster: &Roster) -> Vec<String> {
        if roster.names.is_empty() { self.labels() } else { roster.names.clone() }
    }

    pub fn extend(&mut self, other: Self) {
        other.assignees.into_iter().for_each(|assignee| self.include(assignee));
        self.gaps.extend(other.gaps);
    }

    /// Turns the assignees, among whom nobody turned out to be eligible, into gaps.
    pub fn dismiss(&mut self) {
        let reason = |assignee: Assignee| match assignee.principal {
            Principal::User(_) => format!("{} lacks the permission approval:decide.", assignee.label),
            _ => format!("There is nobody eligible among {}.", assignee.label),
        };
        self.gaps.extend(self.assignees.drain(..).map(reason));
    }

    fn include(&mut self, assignee: Assignee) {
        if !self.assignees.iter().any(|known| known.principal == assignee.principal) {
            self.assignees.push(assignee);
        }
    }

    fn include_set(&mut self, principal: Principal, key: &str, name: &str) {
        self.include(Assignee {
            principal,
            reference: format!("{}:{key}", principal.kind()),
            label: label(principal, name),
        });
    }

    pub(super) fn include_person(&mut self, person: &Person) {
        if person.active {
            self.include_set(Principal::User(person.id), &person.id.to_string(), &person.display_name);
        } else {
            self.gaps.push(format!("{} is deactivated.", person.display_name));
        }
    }
}

impl<'a> Scene<'a> {
    pub fn recipients(self, references: &[String]) -> Result<Audience, Halt> {
        let mut audience = Audience::default();
        for text in references {
            let Reference { kind, template } = Reference::parse(text).map_err(Halt::Blocked)?;
            match kind {
                ReferenceKind::User => audience.include_person(self.person(template)?),
                ReferenceKind::Manager => {
                    let report = self.person_in(template)?;
                    match report.manager_id {
                        Some(manager) => audience.include_person(self.person_with_id(manager)?),
                        None => audience.gaps.push(format!("{} has no manager.", report.display_name)),
                    }
                }
                ReferenceKind::Group | ReferenceKind::Managers => {
                    let group = &self.group(template)?.group;
                    let set = if kind == ReferenceKind::Group { Principal::Group } else { Principal::Managers };
                    audience.include_set(set(group.id), &group.key, &group.name);
                }
                ReferenceKind::Role => {
                    let name = self.reference(template)?;
                    let role = self
                        .facts
                        .role(&name)?
                        .ok_or_else(|| Halt::Blocked(format!("There is no role \"{name}\".")))?;
                    audience.include_set(Principal::Role(role), &name, &name);
                }
            }
        }
        Ok(audience)
    }

    fn excluded_from(self, purpose: Purpose) -> Vec<UserId> {
        if purpose == Purpose::Deciding { self.run.parties() } else { Vec::new() }
    }

    /// As [`Self::recipients`], but the submitter and the target are never asked to decide.
    pub fn asked(self, references: &[String], purpose: Purpose) -> Result<Audience, Halt> {
        let Audience { assignees, mut gaps } = self.recipients(references)?;
        let parties = self.excluded_from(purpose);
        let is_party = |assignee: &Assignee| matches!(assignee.principal, Principal::User(id) if parties.contains(&id));
        let (barred, assignees): (Vec<_>, Vec<_>) = assignees.into_iter().partition(is_party);
        gaps.extend(
            barred.iter().map(|party| format!("{} cannot approve a request made by or for them.", party.label)),
        );
        Ok(Audience { assignees, gaps })
    }

    /// Who in the audience could decide now.
    pub fn roster(self, audience: &Audience, purpose: Purpose, count_up_to: Option<u32>) -> Result<Roster, Halt> {
        if audience.assignees.is_empty() {
            return Ok(Roster::default());
        }
        self.count(audience.principals(), purpose, count_up_to)
    }

    /// Turns each set in which there is nobody for the purpose into a gap.
    pub fn drop_empty_sets(self, audience: &mut Audience, purpose: Purpose) -> Result<(), Halt> {
        let mut empty = Audience::default();
        for assignee in std::mem::take(&mut audience.assignees) {
            let is_known_good = purpose == Purpose::Mail && matches!(assignee.principal, Principal::User(_));
            let has_somebody = is_known_good || self.count(vec![assignee.principal], purpose, Some(1))?.count > 0;
            if has_somebody { &mut *audience } else { &mut empty }.assignees.push(assignee);
        }
        empty.dismiss();
        audience.extend(empty);
        Ok(())
    }

    fn count(self, principals: Vec<Principal>, purpose: Purpose, count_up_to: Option<u32>) -> Result<Roster, Halt> {
        let except = self.excluded_from(purpose);
        let after = self.effects.iter().filter_map(Effect::membership).collect();
        Ok(self.facts.roster(RosterQuery { principals, purpose, except, count_up_to, after })?.clone())
    }

    fn person_in(self, variable_or_template: &str) -> Result<&'a Person, Halt> {
        if templates::is_literal(variable_or_template) {
            self.person(&format!("{{{{{variable_or_template}}}}}"))
        } else {
            self.person(variable_or_template)
        }
    }
}
