//! Granting and removing access in a step: how long it lasts, and what a policy or a conflict rule says to it.

use chrono::TimeDelta;
use countersign_i18n::{Joint, Message, t};

use super::{
    Effect, Execution, FoundGroup, FoundPackage, MembershipChange, MembershipFacts, MembershipQuery, Pending, Progress,
    StepContext, StepError, TaskKind, TaskPurpose,
};
use crate::{
    Timestamp,
    access::conflicts::OnConflict,
    audit::{Event, Record},
    duration,
    groups::{Change, Group},
    ids::{GroupId, UserId},
    people::{Person, Principal},
    workflows::{
        Outcome,
        steps::{AssignmentConfig, Step},
    },
};

/// What a step would grant, to whom.
#[derive(Clone, Copy)]
pub struct PlannedGrant<'a> {
    pub person: &'a Person,
    pub groups: &'a [FoundGroup],
    pub package: Option<&'a FoundPackage>,
    /// As the step asks, before any limit.
    pub(crate) lasts: Option<TimeDelta>,
    pub(crate) is_emergency: bool,
}

impl<'a> PlannedGrant<'a> {
    pub(crate) fn of(group: &'a FoundGroup, person: &'a Person) -> Self {
        Self { person, groups: std::slice::from_ref(group), package: None, lasts: None, is_emergency: false }
    }

    /// The package's, or the group's.
    pub fn name(&self) -> &'a str {
        self.package
            .map(|package| &*package.name)
            .or(self.groups.first().map(|found| &*found.group.name))
            .unwrap_or_default()
    }

    fn longest(&self) -> Option<TimeDelta> {
        let limits = self.groups.iter().map(|found| found.max_seconds).chain(self.package.map(|it| it.max_seconds));
        limits.flatten().min().map(TimeDelta::seconds)
    }

    fn duration(&self) -> Option<TimeDelta> {
        self.lasts.into_iter().chain(self.longest()).min()
    }

    /// The group with the strictest policy that applies.
    pub(super) fn strictest(&self) -> Option<&'a FoundGroup> {
        let applying = self.groups.iter().filter(|found| !(self.is_emergency && found.policy.allows_emergency));
        applying.max_by_key(|found| found.policy.min_approvers)
    }

    pub(super) fn changes(&self) -> impl Iterator<Item = MembershipChange> + use<'a> {
        let (user, package) = (self.person.id, self.package.map(|package| package.id));
        let addition = move |group| MembershipChange { package, ..MembershipChange::new(Change::Add, group, user) };
        self.groups.iter().map(move |found| addition(found.group.id))
    }
}

impl FoundPackage {
    pub(super) fn removals(&self, user: UserId) -> impl Iterator<Item = MembershipChange> {
        self.granted.iter().map(move |group| MembershipChange {
            package: Some(self.id),
            leaves_others: self.held_otherwise.contains(group),
            ..MembershipChange::new(Change::Remove, *group, user)
        })
    }
}

impl<'a> StepContext<'a> {
    pub fn package(self, template: &str, holder: Option<UserId>) -> Result<&'a FoundPackage, StepError> {
        let name = self.reference(template)?;
        self.facts.package(&name, holder)?.ok_or_else(|| StepError::Blocked(t!("cause-no-package", name)))
    }

    pub fn optional_duration(self, template: Option<&str>) -> Result<Option<TimeDelta>, StepError> {
        template.map(|template| self.duration(template)).transpose()
    }

    pub(super) fn membership(
        self,
        group: GroupId,
        user: UserId,
        also: Vec<GroupId>,
    ) -> Result<&'a MembershipFacts, Pending> {
        self.facts.membership(MembershipQuery { group, user, run: self.run.id, also })
    }

    /// The present end of what the grant renews.
    fn renews_from(self, grant: &PlannedGrant<'a>) -> Result<Option<Timestamp>, Pending> {
        Ok(match (grant.package, grant.groups) {
            _ if grant.is_emergency || grant.duration().is_none() => None,
            (Some(package), _) => package.held_until,
            (None, [found]) => self.membership(found.group.id, grant.person.id, Vec::new())?.renews_from,
            (None, _) => None,
        })
    }

    pub fn describe_grant(self, grant: &PlannedGrant<'a>) -> Result<Message, StepError> {
        let (person, group) = (&grant.person.display_name, grant.name());
        let groups = || Message::list(Joint::And, grant.groups.iter().map(|found| &found.group.name));
        let lasts = grant.duration().map(duration::in_words);
        Ok(match (self.renews_from(grant)?, lasts, grant.package) {
            (Some(time), Some(duration), _) => t!("stage-will-renew", person, group, duration, time),
            (_, Some(duration), None) => t!("stage-will-add-for", person, group, duration),
            (_, None, None) => t!("stage-will-add", person, group),
            (_, Some(duration), Some(_)) => {
                t!("stage-will-give-for", person, package = group, groups = groups(), duration)
            }
            (_, None, Some(_)) => t!("stage-will-give", person, package = group, groups = groups()),
        })
    }

    /// A renewal counts from the present end, but from no later than one longest duration ahead, so that renewals
    /// cannot be piled up.
    fn end_of(self, grant: &PlannedGrant<'a>, now: Timestamp) -> Result<Option<Timestamp>, Pending> {
        let latest_start = grant.longest().map(|longest| now + longest);
        let start = self.renews_from(grant)?.map(|end| latest_start.map_or(end, |latest| end.min(latest)));
        Ok(grant.duration().map(|lasts| start.unwrap_or(now).max(now) + lasts))
    }
}

impl Execution<'_> {
    /// Makes the grant, unless a policy or a conflict rule forbids it, or an exception must be asked for first.
    pub fn grant(
        &mut self,
        step: &Step,
        plan: impl for<'c> Fn(StepContext<'c>) -> Result<PlannedGrant<'c>, StepError>,
    ) -> Result<Progress, StepError> {
        let (context, now) = (self.context(), self.env.now);
        let grant = plan(context)?;
        let (given, user) = (self.run.approver_count(), grant.person.id);
        if let Some(found) = grant.strictest().filter(|found| given < found.policy.min_approvers) {
            let (group, required) = (&found.group.name, found.policy.min_approvers);
            return Err(StepError::Error(t!("cause-too-few-approvers", group, required, count = given)));
        }
        let earlier: Vec<_> = self.effects.iter().filter_map(Effect::membership).collect();
        let clashes = context.clashes(&grant, &earlier)?;
        let is_refused = |rule: OnConflict| rule == OnConflict::Refuse || grant.is_emergency;
        if let Some(clash) = clashes.open.iter().find(|clash| is_refused(clash.conflict.on_conflict)) {
            let cause = context.conflict_in_words(&grant, clash);
            self.conflict = (!step.transitions.contains_key(&Outcome::Error)).then(|| cause.clone());
            return Err(StepError::Error(cause));
        }
        if let Some((request, approvers)) = context.exception_to_ask(&grant, &clashes) {
            if !self.run.is_party(user) {
                self.run.state.named_parties.push(user);
            }
            let asking = AssignmentConfig::of(TaskKind::Approval, &approvers);
            return asking.run_for(Some(TaskPurpose::Exception(request)), step, self);
        }
        let limits = context.end_of(&grant, now)?.into_iter().chain(clashes.excepted_until);
        let until = limits.chain(context.documents_end(now)?).min();
        let (package, changes) = (grant.package.map(|it| (it.id, it.revision)), Vec::from_iter(grant.changes()));
        if let Some((package, revision)) = package {
            self.record(Record::from(Event::PackageGranted { package, until }).about(user));
            self.effects.push(Effect::Hold { package, revision, user, until });
        }
        for change @ MembershipChange { group, .. } in changes {
            // Only a real change of membership is `MemberAdded`, because that can trigger other workflows.
            let is_member = self.context().is_member(group, user)?;
            let event =
                if is_member { Event::GrantAdded { group, until } } else { Event::MemberAdded { group, until } };
            self.change_membership(event, MembershipChange { until, ..change });
        }
        Ok(Progress::outcome(Outcome::Done))
    }

    /// The event comes right before its change, by which the two are matched when they are stored.
    fn change_membership(&mut self, event: Event, change: MembershipChange) {
        self.record(Record::from(event).about(change.user));
        self.effects.push(Effect::Membership(change));
    }

    fn remove(&mut self, change @ MembershipChange { group, .. }: MembershipChange) {
        let event = if change.leaves_others { Event::GrantRemoved { group } } else { Event::MemberRemoved { group } };
        self.change_membership(event, change);
    }

    pub fn remove_member(&mut self, group: GroupId, user: UserId) -> Result<(), Pending> {
        let is_member = self.context().is_member(group, user)?;
        let event = if is_member { Event::MemberRemoved { group } } else { Event::MemberAbsent { group } };
        self.change_membership(event, MembershipChange::new(Change::Remove, group, user));
        Ok(())
    }

    /// Leaves what the person holds for another reason.
    pub fn end_package(&mut self, found: &FoundPackage, user: UserId) {
        let (package, mut found) = (found.id, found.clone());
        // The facts are from before this transition.
        for change in self.effects.iter().filter_map(Effect::membership).filter(|change| change.user == user) {
            found.granted.retain(|group| *group != change.group || change.change == Change::Add);
            match (change.change, change.package == Some(package)) {
                (Change::Add, true) if !found.granted.contains(&change.group) => found.granted.push(change.group),
                (Change::Add, false) => found.held_otherwise.push(change.group),
                _ => {}
            }
        }
        let is_held = found.is_held || !found.granted.is_empty();
        let event = if is_held { Event::PackageEnded { package } } else { Event::PackageAbsent { package } };
        self.record(Record::from(event).about(user));
        self.effects.push(Effect::EndHolding(package, user));
        found.removals(user).for_each(|change| self.remove(change));
    }

    /// Takes away what this run has granted of the group, unless that has expired.
    pub(super) fn take_back(&mut self, group: GroupId, user: UserId) -> Result<(), Pending> {
        let membership = self.context().membership(group, user, Vec::new())?;
        if membership.has_grant_of_this_run {
            let (removal, leaves_others) =
                (MembershipChange::new(Change::Remove, group, user), membership.has_other_grant);
            self.remove(MembershipChange { is_own_only: true, leaves_others, ..removal });
        }
        Ok(())
    }

    /// Call it right after the grant. The mail ignores `sendEmail`.
    pub fn announce_emergency(&mut self, group: &Group, mut told: Vec<Principal>) {
        let until = self.effects.iter().filter_map(Effect::membership).next_back().and_then(|change| change.until);
        told.push(Principal::Managers(group.id));
        self.record(Event::EmergencyAccessUsed { group: group.id }.by(self.run.submitter));
        self.send(self.notices().emergency(told, &group.name, until.unwrap_or(self.env.now)));
    }
}
