//! Who looks after a run once it is submitted: its owner and its watchers, and their reminders.

use chrono::TimeDelta;
use countersign_i18n::{Message, t};
use serde::{Deserialize, Serialize};

use super::{AdvanceError, Execution, InputRejection, Run};
use crate::{
    Timestamp,
    audit::Event,
    ids::UserId,
    people::{Party, Person, Principal},
    problem::Problem,
    workflows::Workflow,
};

pub const MAX_WATCHERS: usize = 20;
const BETWEEN_REMINDERS: TimeDelta = TimeDelta::days(1);

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Following {
    /// Set once it has been handed over.
    pub owner: Option<UserId>,
    pub owner_name: Option<String>,
    /// All who have owned it. Each could have changed its answers, so none may approve it.
    pub all_owners: Vec<UserId>,
    pub watchers: Vec<Watcher>,
    pub reminded_at: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Watcher {
    pub id: UserId,
    pub name: String,
}

impl Following {
    pub(super) fn is_none(&self) -> bool {
        *self == Self::default()
    }
}

impl Run {
    /// Who follows, corrects and cancels it: whoever it was handed over to, or else its submitter.
    pub fn owner(&self) -> Option<UserId> {
        self.state.following.owner.or(self.submitter)
    }

    /// Like [`Self::owner`], with an account or without.
    pub(super) fn owned_by(&self) -> Option<Party> {
        self.owner().map(Party::User).or(self.submitted_by())
    }

    pub(super) fn owner_name(&self) -> String {
        self.state.following.owner_name.clone().unwrap_or_else(|| self.submitter_name())
    }

    /// Whether they are its target, and its author has not let them cancel it. Then no permission helps.
    pub fn denies_cancelling_to(&self, workflow: &Workflow, user: UserId) -> bool {
        let is_denied = !workflow.definition().target_may_cancel || self.parent().is_some();
        is_denied && self.other_target() == Some(user)
    }

    pub fn can_be_reminded(&self, now: Timestamp) -> bool {
        let is_due = self.state.following.reminded_at.is_none_or(|at| at + BETWEEN_REMINDERS <= now);
        is_due && self.open_tasks().any(|task| task.hold.is_none())
    }
}

fn refused(cause: Message) -> AdvanceError {
    Problem::new("userId", cause).into()
}

impl Execution<'_> {
    pub(super) fn nudge(&mut self, by: UserId) -> Result<(), AdvanceError> {
        if self.run.open_tasks().all(|task| task.hold.is_some()) {
            return Err(InputRejection::WrongState(t!("refusal-nobody-to-remind")).into());
        }
        if !self.run.can_be_reminded(self.env.now) {
            return Err(InputRejection::TooMany(t!("refusal-reminded-today")).into());
        }
        self.run.state.following.reminded_at = Some(self.env.now);
        Ok(self.on_each_branch(|branch| {
            if let Some(task) = branch.run.open_task().filter(|task| task.hold.is_none()) {
                let step = &branch.workflow.definition().steps[task.step];
                branch.record(Event::Reminded { step: step.id.clone() }.by(by));
                branch.remind(step);
            }
            Ok(())
        })?)
    }

    pub(super) fn hand_over(&mut self, by: UserId, to: &Person) -> Result<(), AdvanceError> {
        let (run, person) = (&self.run, &to.display_name);
        if !run.can_be_cancelled() {
            return Err(InputRejection::WrongState(t!("refusal-finished")).into());
        }
        if run.owner() == Some(to.id) {
            return Ok(());
        }
        if run.other_target() == Some(to.id) || run.is_concealed_from(to.id) {
            return Err(refused(t!("refusal-about-them", person)));
        }
        // Making an approver a party would be a way to choose who approves.
        let approvals = || run.state.tasks.iter().filter(|task| task.kind == super::TaskKind::Approval);
        let has_voted = approvals().flat_map(|task| task.used_voters()).any(|voter| voter == to.id.into());
        if has_voted || approvals().any(|task| task.waits_for(to.id.into())) {
            return Err(refused(t!("refusal-approves-it", person)));
        }
        let following = &mut self.run.state.following;
        (following.owner, following.owner_name) = (Some(to.id), Some(person.clone()));
        following.all_owners.extend((!following.all_owners.contains(&to.id)).then_some(to.id));
        self.record(Event::HandedOver.by(by).about(to.id));
        if self.run.parent().is_none() && by != to.id {
            self.notify(|notices| Some(notices.handed_over(to.id)));
        }
        Ok(self.review()?)
    }

    pub(super) fn add_watcher(&mut self, by: UserId, person: &Person) -> Result<(), AdvanceError> {
        let watchers = &self.run.state.following.watchers;
        if watchers.iter().any(|watcher| watcher.id == person.id) {
            return Ok(());
        }
        if self.run.is_concealed_from(person.id) {
            return Err(refused(t!("refusal-about-them", person = &person.display_name)));
        }
        if watchers.len() >= MAX_WATCHERS {
            return Err(refused(t!("refusal-too-many-watchers", count = MAX_WATCHERS)));
        }
        self.run.state.following.watchers.push(Watcher { id: person.id, name: person.display_name.clone() });
        self.record(Event::WatcherAdded.by(by).about(person.id));
        if by != person.id {
            self.notify(|notices| Some(notices.now_watching(Principal::User(person.id))));
        }
        Ok(())
    }

    pub(super) fn remove_watcher(&mut self, by: UserId, person: UserId) {
        let watchers = &mut self.run.state.following.watchers;
        if let Some(place) = watchers.iter().position(|watcher| watcher.id == person) {
            watchers.remove(place);
            self.record(Event::WatcherRemoved.by(by).about(person));
        }
    }
}
