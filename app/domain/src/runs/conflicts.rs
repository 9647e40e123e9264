//! Conflict rules as a run meets them: at a grant, and looking ahead.

use countersign_i18n::{Joint, Message, t};

use super::{
    Conflict, Effect, ExceptionRequest, Facts, MembershipChange, Pending, PlannedGrant, Position, Run, StepContext,
    StepError, views::StageState,
};
use crate::{
    Timestamp,
    access::{NoticeCode, conflicts::OnConflict},
    audit::Event,
    duration,
    groups::{Change, Group},
    ids::GroupId,
    workflows::{
        Outcome, Workflow,
        steps::{Config, Step, StepType, membership::GroupAdd, package::PackageGrant},
    },
};

pub(super) struct Clash<'a> {
    pub group: &'a Group,
    pub conflict: &'a Conflict,
}

#[derive(Default)]
pub(super) struct Clashes<'a> {
    /// Those that have no exception.
    pub open: Vec<Clash<'a>>,
    /// The earliest end of the exceptions that the others have.
    pub excepted_until: Option<Timestamp>,
}

/// A grant that a run is at, or may come to.
pub(super) struct GrantAhead<'a> {
    pub step: &'a Step,
    pub grant: PlannedGrant<'a>,
    pub is_sure: bool,
    /// The changes that are sure to come before it.
    earlier: Vec<MembershipChange>,
}

/// What the steps ahead may grant, as far as that can be known yet.
pub fn grants_ahead<'a>(
    workflow: &'a Workflow,
    run: &'a Run,
    facts: &'a Facts,
) -> Result<Vec<PlannedGrant<'a>>, Pending> {
    let ahead = StepContext { workflow, run, facts, effects: &[] }.grants_ahead(None)?;
    Ok(ahead.into_iter().map(|ahead| ahead.grant).collect())
}

/// The conflicts of the grants ahead, and those of them that the person holds already.
pub fn access_notices(workflow: &Workflow, run: &Run, facts: &Facts) -> Result<Vec<(NoticeCode, Message)>, Pending> {
    let (context, mut notices) = (StepContext { workflow, run, facts, effects: &[] }, Vec::new());
    for GrantAhead { grant, earlier, .. } in context.grants_ahead(None)? {
        let clashes = context.clashes(&grant, &earlier)?.open.into_iter().map(|clash| {
            let advice = match clash.conflict.on_conflict {
                OnConflict::Approve if !grant.is_emergency => t!("notice-conflict-needs-exception"),
                _ => t!("notice-conflict-refused"),
            };
            (NoticeCode::AccessConflict, context.conflict_in_words(&grant, &clash).then(advice))
        });
        for notice in clashes.chain(context.held_already(&grant)?.map(|held| (NoticeCode::AlreadyHeld, held))) {
            if !notices.contains(&notice) {
                notices.push(notice);
            }
        }
    }
    Ok(notices)
}

impl<'a> StepContext<'a> {
    /// What a step grants, without its duration, which may not have been chosen yet. `None` if it grants nothing, or does not resolve.
    pub(super) fn planned(self, step: &Step) -> Result<Option<PlannedGrant<'a>>, Pending> {
        resolved(match &step.config {
            Config::GroupAdd(add) => GroupAdd { expires_in: None, ..add.clone() }.planned(self),
            Config::PackageGrant(grant) => PackageGrant { expires_in: None, ..grant.clone() }.planned(self),
            Config::EmergencyAccess(emergency) => emergency.planned(self),
            _ => return Ok(None),
        })
    }

    fn removals(self, step: &Step) -> Result<Vec<MembershipChange>, Pending> {
        let removals = match &step.config {
            Config::GroupRemove(remove) => resolved(remove.membership.resolve(Change::Remove, self))?
                .map(|(found, person)| vec![MembershipChange::new(Change::Remove, found.group.id, person.id)]),
            Config::PackageRevoke(revoke) => resolved(revoke.holding.resolve(self))?
                .map(|(package, person)| package.removals(person.id).filter(|it| !it.leaves_others).collect()),
            _ => None,
        };
        Ok(removals.unwrap_or_default())
    }

    /// Looks from the step `from`, or else from wherever the run is.
    pub(super) fn grants_ahead(self, from: Option<usize>) -> Result<Vec<GrantAhead<'a>>, Pending> {
        let steps = &self.workflow.definition().steps;
        if steps.iter().all(|step| step.granted().is_none()) {
            return Ok(Vec::new());
        }
        let present = || self.run.positions().filter_map(Position::step);
        // Emergency access has been granted by the time that the run waits there.
        let at_grants = present().filter(|index| from.is_none() && steps[*index].grantee().is_some());
        let next = match (from, &self.run.state.position) {
            (Some(from), _) => self.after(from).into_iter().collect(),
            (None, Position::New | Position::SentBack) => [0].into(),
            (None, _) => present().flat_map(|step| self.after(step)).collect(),
        };
        let is_wanted = |step: &Step| {
            step.granted().is_some() || matches!(step.config.kind(), StepType::GroupRemove | StepType::PackageRevoke)
        };
        let (mut found, mut earlier) = (Vec::new(), Vec::from_iter(self.effects.iter().filter_map(Effect::membership)));
        for (index, state) in at_grants.map(|index| (index, StageState::Upcoming)).chain(self.ahead(next, is_wanted)) {
            let (step, is_sure) = (&steps[index], state == StageState::Upcoming);
            let Some(grant) = self.planned(step)? else {
                // A removal that may happen is enough to keep an approval from being refused.
                earlier.extend(self.removals(step)?);
                continue;
            };
            found.push(GrantAhead { step, grant, is_sure, earlier: earlier.clone() });
            earlier.extend(grant.changes().filter(|_| is_sure));
        }
        Ok(found)
    }

    /// The conflicts that the grant would have after the `earlier` changes.
    pub(super) fn clashes(
        self,
        grant: &PlannedGrant<'a>,
        earlier: &[MembershipChange],
    ) -> Result<Clashes<'a>, Pending> {
        let user = grant.person.id;
        let (mut changes, mut clashes) = (earlier.to_vec(), Clashes::default());
        changes.retain(|change| change.user == user);
        for (found, addition) in grant.groups.iter().zip(grant.changes()) {
            let last = |group: GroupId| changes.iter().rfind(|it| it.group == group).map(|it| it.change);
            let also = changes.iter().map(|change| change.group).filter(|group| last(*group) == Some(Change::Add));
            for conflict in &self.membership(found.group.id, user, also.collect())?.conflicts {
                if last(conflict.other) == Some(Change::Remove) && !conflict.is_by_rule {
                    continue;
                }
                let just_granted =
                    self.effects.iter().filter_map(Effect::record).find_map(|record| match &record.event {
                        Event::ExceptionGranted { rule, groups, until } if record.subject == Some(user.into()) => {
                            let covers = [found.group.id, conflict.other].iter().all(|group| groups.contains(group));
                            (*rule == conflict.rule && covers).then_some(*until)
                        }
                        _ => None,
                    });
                match just_granted.max(conflict.excepted_until) {
                    Some(until) => {
                        clashes.excepted_until = Some(clashes.excepted_until.map_or(until, |it| it.min(until)))
                    }
                    None => clashes.open.push(Clash { group: &found.group, conflict }),
                }
            }
            changes.push(addition);
        }
        Ok(clashes)
    }

    /// Whether the run's viewers may learn what this person has. Naming somebody in a field must not show that.
    fn may_describe(self, grant: &PlannedGrant<'_>) -> bool {
        [self.run.target, self.run.submitter].contains(&Some(grant.person.id))
    }

    pub(super) fn conflict_in_words(self, grant: &PlannedGrant<'_>, Clash { group, conflict }: &Clash<'_>) -> Message {
        let (person, group) = (&grant.person.display_name, &group.name);
        match self.may_describe(grant) && !conflict.is_confidential {
            true => t!("notice-conflict", person, group, other = &conflict.other_name, rule = &conflict.name),
            false => t!("notice-conflict-unnamed", person, group),
        }
    }

    fn held_already(self, grant: &PlannedGrant<'a>) -> Result<Option<Message>, Pending> {
        let (is_held, until) = match (grant.package, grant.groups) {
            (Some(package), _) => (package.is_held, package.held_until),
            (None, [found]) => {
                let membership = self.membership(found.group.id, grant.person.id, Vec::new())?;
                (membership.has_other_grant && !membership.is_confidential, membership.ends_at)
            }
            (None, _) => (false, None),
        };
        let (person, access) = (&grant.person.display_name, grant.name());
        Ok((is_held && self.may_describe(grant)).then(|| match until {
            Some(time) => t!("notice-held-until", person, access, time),
            None => t!("notice-held", person, access),
        }))
    }

    /// The exception that the first of the open clashes needs, and who is to be asked.
    pub(super) fn exception_to_ask(
        self,
        grant: &PlannedGrant<'_>,
        clashes: &Clashes<'_>,
    ) -> Option<(ExceptionRequest, Vec<String>)> {
        let first = clashes.open.first()?.conflict;
        let (mut groups, mut names) = (Vec::new(), Vec::new());
        for Clash { group, conflict } in clashes.open.iter().filter(|clash| clash.conflict.rule == first.rule) {
            let other =
                if conflict.is_confidential { t!("name-other-access") } else { conflict.other_name.clone().into() };
            for (id, name) in [(conflict.other, other), (group.id, group.name.clone().into())] {
                if !groups.contains(&id) {
                    groups.push(id);
                    names.push(name);
                }
            }
        }
        let question = t!(
            "inbox-exception",
            person = &grant.person.display_name,
            groups = Message::list(Joint::And, names),
            access = grant.name(),
            rule = &first.name,
            duration = duration::in_words(chrono::TimeDelta::seconds(first.exception_seconds))
        );
        let (rule, revision, seconds) = (first.rule, first.revision, first.exception_seconds);
        Some((
            ExceptionRequest { rule, revision, user: grant.person.id, groups, seconds, question },
            first.approvers.clone(),
        ))
    }

    /// The conflict at which the run is sure to fail, if it goes on from this step.
    pub(super) fn refusal_ahead(self, from: usize) -> Result<Option<Message>, Pending> {
        for GrantAhead { step, grant, is_sure, earlier } in self.grants_ahead(Some(from))? {
            // After a wait, the person may well have lost what they have now.
            let waits = self.workflow.definition().steps[from..].iter().take_while(|it| it.id != step.id);
            let may_be_later = waits.into_iter().any(|step| step.config.kind() == StepType::Wait);
            if !is_sure || may_be_later || step.transitions.contains_key(&Outcome::Error) {
                continue;
            }
            let clashes = self.clashes(&grant, &earlier)?.open;
            if let Some(clash) = clashes.iter().find(|clash| clash.conflict.on_conflict == OnConflict::Refuse) {
                return Ok(Some(self.conflict_in_words(&grant, clash)));
            }
        }
        Ok(None)
    }
}

fn resolved<T>(result: Result<T, StepError>) -> Result<Option<T>, Pending> {
    match result {
        Err(StepError::Need(pending)) => Err(pending),
        other => Ok(other.ok()),
    }
}
