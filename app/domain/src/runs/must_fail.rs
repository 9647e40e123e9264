//! Detects that a request is bound to fail, before anybody is asked to approve it.

use countersign_i18n::{Message, t};

use super::{Execution, Facts, Pending, PersonWriteResult, ProvisionOutcome, Run, RunStatus, StepContext, StepError};
use crate::{
    audit::Event,
    people::{Permission, Person, PersonKey},
    templates,
    workflows::{
        Definition, Next, Outcome, Workflow,
        steps::{Config, Step, StepType, end::EndStatus},
    },
};

/// For each step: whether a run can be completed from there if everybody approves and the `failing` steps fail.
/// `settled` has the outcomes of the conditions that can be judged already.
fn can_complete(definition: &Definition, failing: &[usize], settled: &[(usize, Outcome)]) -> Vec<bool> {
    let mut can = vec![false; definition.steps.len()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (index, step) in definition.steps.iter().enumerate().rev() {
            let leads_there = |outcome: Outcome| match definition.next(index, outcome) {
                Next::Step(next) => can[next],
                Next::Finish(status) => status == RunStatus::Completed,
            };
            let is_possible =
                |outcome: Outcome| settled.iter().all(|(step, known)| *step != index || *known == outcome);
            let mut good = step.outcomes().into_iter().filter(|outcome| outcome.is_success() && is_possible(*outcome));
            let now = match &step.config {
                Config::End(end) => end.status == EndStatus::Completed,
                Config::Fork(_) => good.all(leads_there),
                _ if failing.contains(&index) => leads_there(Outcome::Error),
                _ => good.any(leads_there),
            };
            has_grown |= now && !can[index];
            can[index] |= now;
        }
    }
    can
}

fn changed_group(step: &Step) -> Option<&str> {
    match &step.config {
        Config::GroupAdd(add) => Some(add.membership.group()),
        Config::EmergencyAccess(emergency) => Some(emergency.group()),
        Config::GroupRemove(remove) => Some(remove.membership.group()),
        _ => None,
    }
}

impl Definition {
    /// Returns one of the `failing` steps if, because of them, no run at step `from` can complete.
    fn dead_end(&self, from: usize, failing: &[usize], settled: &[(usize, Outcome)]) -> Option<&Step> {
        let step = failing.iter().find(|step| **step >= from).or(failing.first())?;
        (!can_complete(self, failing, settled)[from] && can_complete(self, &[], settled)[from])
            .then(|| &self.steps[*step])
    }

    /// The step that would fail every run at `from`, and the permission that the submitter lacks for it.
    fn forbidden_step(&self, from: usize, permissions: &[Permission]) -> Option<(&Step, Permission)> {
        let mut lacking = [Permission::ProvisionUsers, Permission::SubmitOnBehalfOf]
            .into_iter()
            .filter(|it| !permissions.contains(it));
        lacking.find_map(|permission| {
            let needs_it = |index: &usize| {
                matches!(&self.steps[*index].config, Config::UserCreate(create)
                    if permission == Permission::ProvisionUsers || create.set_as_subject)
            };
            Some((self.dead_end(from, &(0..self.steps.len()).filter(needs_it).collect::<Vec<_>>(), &[])?, permission))
        })
    }

    /// Whether every request would have to change the members of this group in order to be completed.
    pub fn must_fail_without_group(&self, key: &str) -> bool {
        self.dead_end(0, &self.steps_changing(key), &[]).is_some()
    }

    fn steps_changing(&self, key: &str) -> Vec<usize> {
        (0..self.steps.len()).filter(|index| changed_group(&self.steps[*index]) == Some(key)).collect()
    }

    /// Whether no request could be completed for a submitter who has only these permissions.
    pub fn must_fail_with(&self, permissions: &[Permission]) -> bool {
        self.forbidden_step(0, permissions).is_some()
    }
}

impl Run {
    /// Whether it asks for access for this person. One that would offboard them does not, whatever else it does.
    pub fn asks_access_for(&self, workflow: &Workflow, person: &Person) -> bool {
        let (context, steps) =
            (StepContext { workflow, run: self, facts: &Facts::default(), effects: &[] }, &workflow.definition().steps);
        let is_for_them = |user: &str| {
            context.reference(user).is_ok_and(|name| name.parse().is_ok_and(|key: PersonKey| key.names(person)))
        };
        steps.iter().all(|step| step.config.kind() != StepType::UserOffboard)
            && steps.iter().any(|step| step.grantee().is_some_and(is_for_them))
    }
}

impl StepContext<'_> {
    /// Returns a cause for blocking at this approval if the target is deactivated and the run cannot complete without
    /// granting them access. Workflows that only remove access still run for such people.
    pub(super) fn deactivated_target(self, at: usize) -> Result<Option<Message>, Pending> {
        let definition = self.workflow.definition();
        let grants = definition.steps.iter().enumerate().filter_map(|(index, step)| Some((index, step.grantee()?)));
        let is_approval = definition.steps[at].config.kind() == StepType::Approval;
        let Some(target) = self.run.target.filter(|_| is_approval && grants.clone().next().is_some()) else {
            return Ok(None);
        };
        let target = match self.person_with_id(target) {
            Err(StepError::Need(pending)) => return Err(pending),
            Ok(target) if !target.active => target,
            _ => return Ok(None),
        };
        let names_target = |user: &str| {
            self.reference(user).is_ok_and(|name| name.parse().is_ok_and(|key: PersonKey| key.names(target)))
        };
        let failing: Vec<usize> = grants.filter(|(_, user)| names_target(user)).map(|(index, _)| index).collect();
        let cause = || t!("cause-target-deactivated", person = &target.display_name);
        Ok(self.is_dead_end(at, &failing).then(cause))
    }

    /// Returns a cause for blocking at this approval if the run cannot complete without a group that is gone. Only
    /// rechecks ask, since a deletion closes the workflow to new submissions.
    pub(super) fn deleted_group(self, at: usize) -> Result<Option<Message>, Pending> {
        let definition = self.workflow.definition();
        if definition.steps[at].config.kind() != StepType::Approval {
            return Ok(None);
        }
        for key in definition.steps.iter().filter_map(changed_group).filter(|key| templates::is_literal(key)) {
            if self.facts.group(key)?.is_none() && self.is_dead_end(at, &definition.steps_changing(key)) {
                return Ok(Some(t!("cause-group-deleted")));
            }
        }
        Ok(None)
    }

    fn is_dead_end(self, at: usize, failing: &[usize]) -> bool {
        let definition = self.workflow.definition();
        let settled: Vec<_> =
            (0..definition.steps.len()).filter_map(|step| Some((step, self.predicted_outcome(step)?))).collect();
        definition.dead_end(at, failing, &settled).is_some()
    }
}

impl Execution<'_> {
    /// Returns whether the run must fail instead of asking people at this step, and records why.
    pub(super) fn must_fail_at(&mut self, index: usize) -> bool {
        let definition = self.workflow.definition();
        let waits = definition.steps[index].waits();
        let Some((step, permission)) =
            waits.then(|| definition.forbidden_step(index, &self.run.state.permissions)).flatten()
        else {
            return false;
        };
        let cause = t!("cause-submitter-lacks", permission);
        let denied =
            PersonWriteResult { outcome: ProvisionOutcome::DeniedMissingPermission, result: Err(cause.clone()) };
        self.note_provisioning(step, &denied);
        self.record(Event::StepFailed { step: step.id.clone() }.with_note(cause.clone()));
        self.run.error = Some(cause);
        true
    }
}
