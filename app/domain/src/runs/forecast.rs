//! A run's forecast: the steps that it has passed, who has it now, and what happens next.

use std::collections::BTreeSet;

use super::{
    Facts, Names, Pending, Position, ProvisionOutcome, Run, RunStatus, StepContext, StepError, StepResult, Task,
    labels,
    timeline::name_in,
    views::{Stage, StageState},
};
use crate::{
    Timestamp,
    audit::{Event, Record},
    text,
    workflows::{
        Next, Outcome, Workflow,
        steps::{Config, Step, StepType},
    },
};

/// Limits the past and the future stages listed, since each can cost a lookup.
const MAX_STAGES: usize = 20;

/// A run's events with their times, and the names that they mention.
#[derive(Clone, Copy)]
pub struct RunEvents<'a> {
    pub records: &'a [(Timestamp, &'a Record)],
    pub names: &'a Names,
}

impl RunEvents<'_> {
    /// Says how a failure in an external system undid a step's result, if one did.
    fn provisioning_failure(self, result: &Record) -> Option<&'static str> {
        let records = || self.records.iter().map(|(_, record)| *record);
        let has_failed_outside = |change: &Record| {
            let (Event::MemberAdded { group, .. } | Event::GrantAdded { group, .. } | Event::MemberRemoved { group }) =
                change.event
            else {
                return false;
            };
            let latest = records().rfind(|record| {
                matches!(record.event, Event::Provisioned { group: other, .. } if other == group)
                    && record.subject == change.subject
            });
            latest.is_some_and(|record| matches!(record.event, Event::Provisioned { succeeded: false, .. }))
        };
        let mut earlier = records().take_while(|record| !std::ptr::eq(*record, result));
        match result.event {
            Event::NotificationQueued { .. } => earlier.any(has_failed_outside).then_some("which was held back"),
            _ => has_failed_outside(result).then_some("but that failed in the outside system"),
        }
    }
}

/// Lists a run's past, current and future stages, without the results of finished steps. For a run that has not
/// started, every stage is in the future.
pub fn stages(workflow: &Workflow, run: &Run, facts: &Facts) -> Result<Vec<Stage>, Pending> {
    stages_with_past(workflow, run, facts, RunEvents { records: &[], names: &Names::new() })
}

/// Like [`stages`], with the results of finished steps. These come from their events, because rendering their templates
/// again could give different values.
pub fn stages_with_past(
    workflow: &Workflow,
    run: &Run,
    facts: &Facts,
    past: RunEvents<'_>,
) -> Result<Vec<Stage>, Pending> {
    let context = StepContext { workflow, run, facts, effects: &[] };
    let mut unclaimed = past.records.to_vec();
    let mut finished = |visit: &StepResult| {
        let step = context.step(visit.step);
        // A step's events have its timestamp, but the database keeps only microseconds.
        let is_own = |(at, record): &(Timestamp, &Record)| {
            (*at - visit.at).num_microseconds() == Some(0) && is_result_of(step, &record.event)
        };
        let place = unclaimed.iter().rposition(is_own).filter(|_| visit.outcome.is_success());
        let record = place.map(|place| unclaimed.remove(place).1);
        let stage = finished_stage(step, visit, record.and_then(|record| result_in_words(record, past.names)));
        match record.and_then(|record| past.provisioning_failure(record)) {
            Some(provisioning_failure) => Stage {
                state: StageState::Stopped,
                detail: stage.detail.as_ref().map(|result| format!("{result}, {provisioning_failure}")),
                ..stage
            },
            None => stage,
        }
    };
    let shown = run.state.trail.iter().rev().filter(|visit| is_shown(context.step(visit.step), visit.outcome));
    let mut stages: Vec<Stage> = shown.take(MAX_STAGES).map(&mut finished).collect();
    stages.reverse();
    for branch in run.branches() {
        stages.extend(StepContext { run: &branch, ..context }.present()?);
    }
    let next = match run.state.position {
        Position::New | Position::SentBack => BTreeSet::from([0]),
        _ => run.positions().filter_map(Position::step).flat_map(|step| context.after(step)).collect(),
    };
    for (index, state) in context.ahead(next).into_iter().take(MAX_STAGES) {
        stages.push(match run.state.carried.iter().find(|visit| visit.step == index) {
            Some(visit) if run.state.position != Position::SentBack => finished(visit),
            _ => context.future(context.step(index), state)?,
        });
    }
    Ok(stages)
}

/// Control-flow and script steps are hidden from requesters unless they fail.
fn is_shown(step: &Step, outcome: Outcome) -> bool {
    outcome == Outcome::Error
        || !matches!(
            step.config.kind(),
            StepType::Condition
                | StepType::Switch
                | StepType::Fork
                | StepType::Join
                | StepType::Transform
                | StepType::End
        )
}

fn stage(step: &Step, state: StageState, detail: Option<String>) -> Stage {
    Stage { title: step.title().to_owned(), state, detail, at: None }
}

fn finished_stage(step: &Step, visit: &StepResult, result: Option<String>) -> Stage {
    let names = text::list(&visit.by, "and");
    let (state, detail) = match visit.outcome {
        Outcome::Approved => (StageState::Done, Some(format!("Approved by {names}"))),
        Outcome::Rejected => (StageState::Stopped, Some(format!("Rejected by {names}"))),
        Outcome::Error => (StageState::Stopped, Some("Could not be done".into())),
        Outcome::Expired => (StageState::Stopped, Some("The time ran out".into())),
        _ if !names.is_empty() => (StageState::Done, Some(format!("Done by {names}"))),
        _ => (StageState::Done, result),
    };
    Stage { at: Some(visit.at), ..stage(step, state, detail) }
}

fn is_result_of(step: &Step, event: &Event) -> bool {
    match event {
        Event::MemberAdded { .. } | Event::GrantAdded { .. } => step.config.kind() == StepType::GroupAdd,
        Event::MemberRemoved { .. } | Event::MemberAbsent { .. } => step.config.kind() == StepType::GroupRemove,
        Event::UserUpdated { .. } => step.config.kind() == StepType::ProfileUpdate,
        Event::NotificationQueued { step: id, .. } | Event::UserProvisioned { step: Some(id), .. } => *id == step.id,
        _ => false,
    }
}

fn result_in_words(record: &Record, names: &Names) -> Option<String> {
    let person = record.subject.map_or("", |subject| name_in(names, subject.id()));
    Some(match &record.event {
        Event::MemberAdded { group, until } | Event::GrantAdded { group, until } => {
            let until = until.map(|at| format!(" until {}", text::moment(at))).unwrap_or_default();
            format!("Added {person} to {}{until}", name_in(names, group.0))
        }
        Event::MemberRemoved { group } => format!("Removed {person} from {}", name_in(names, group.0)),
        Event::MemberAbsent { group } => format!("{person} had not been in {}", name_in(names, group.0)),
        Event::UserUpdated { .. } => format!("Updated the profile of {person}"),
        Event::NotificationQueued { recipients, .. } => {
            format!("An e-mail to {}", text::list(&labels(recipients, names), "and"))
        }
        Event::UserProvisioned { outcome: ProvisionOutcome::Created, .. } => format!("Created an account for {person}"),
        Event::UserProvisioned { .. } => format!("Found the account of {person}"),
        _ => return None,
    })
}

impl<'a> StepContext<'a> {
    fn step(self, index: usize) -> &'a Step {
        &self.workflow.definition().steps[index]
    }

    fn describe(self, step: &Step) -> Result<Result<Option<String>, String>, Pending> {
        match step.config.behaviour().describe(self) {
            Ok(description) => Ok(Ok(description)),
            Err(StepError::Need(pending)) => Err(pending),
            Err(StepError::Blocked(cause) | StepError::Error(cause)) => {
                Ok(Err(super::privacy::redact(self.workflow, &self.run.variables, cause)))
            }
        }
    }

    fn present(self) -> Result<Option<Stage>, Pending> {
        let run = self.run;
        let present = match (&run.state.position, run.open_task()) {
            (Position::Task { step }, Some(task)) if run.status != RunStatus::Blocked => {
                stage(self.step(*step), StageState::Current, Some(self.waiting_for(task)?))
            }
            (Position::Timer { step, until }, _) => {
                stage(self.step(*step), StageState::Current, Some(format!("Until {}", text::moment(*until))))
            }
            (Position::Script { step, .. } | Position::Call { step, .. }, _) => {
                stage(self.step(*step), StageState::Current, Some("Running".into()))
            }
            (Position::Callback { step, .. }, _) => {
                stage(self.step(*step), StageState::Current, Some("Waiting for an outside service".into()))
            }
            (Position::Blocked { step } | Position::Task { step }, _) => {
                stage(self.step(*step), StageState::Stopped, Some("Blocked".into()))
            }
            (Position::SentBack, _) => Stage {
                title: "Sent back".into(),
                state: StageState::Current,
                detail: Some(format!("Waiting for {} to correct it", run.submitter_name())),
                at: None,
            },
            _ => return Ok(None),
        };
        Ok(Some(Stage { at: Some(run.state.since), ..present }))
    }

    fn waiting_for(self, task: &Task) -> Result<String, Pending> {
        if let Some(claim) = &task.claim {
            return Ok(format!("Claimed by {}", claim.name));
        }
        let query = self.run.eligible_query(task);
        let eligible = self.facts.eligible(query)?;
        let labels = || task.assignees.iter().map(|assignee| assignee.label.clone()).collect();
        let names = if eligible.names.is_empty() { labels() } else { eligible.names.clone() };
        let missing = task.missing_votes() as usize;
        let mut sentence =
            format!("Waiting for {}", text::list(&names, if missing == names.len() { "and" } else { "or" }));
        if task.required > 1 {
            sentence += &format!(" ({} of {} approvals given)", task.votes.len(), task.required);
        }
        Ok(sentence)
    }

    fn future(self, step: &Step, state: StageState) -> Result<Stage, Pending> {
        let config = serde_json::to_string(&step.config).unwrap_or_default();
        let detail = match self.describe(step)? {
            Ok(description) => description,
            // The step may fail to resolve only because a field or an output is not filled in yet.
            Err(_) if self.unknown_names().any(|name| config.contains(name.as_str())) => {
                Some("Depends on the answers".into())
            }
            Err(cause) => Some(cause),
        };
        Ok(stage(step, state, detail))
    }

    fn unknown_names(self) -> impl Iterator<Item = String> {
        let outputs = self.workflow.definition().steps.iter().flat_map(Step::output_names);
        let fields = self.workflow.variables().iter().filter(move |field| {
            let may_change = field.editable_in.iter().any(|stage| stage != crate::workflows::INITIATE);
            may_change || (self.run.state.position == Position::New && !field.self_service)
        });
        outputs.chain(fields.map(|field| field.name.clone())).filter(move |name| !self.run.variables.contains_key(name))
    }

    /// Evaluates a condition or a switch in advance, if all the variables that it reads are known.
    pub(super) fn predicted_outcome(self, index: usize) -> Option<Outcome> {
        match &self.step(index).config {
            Config::Condition(condition)
                if !self.unknown_names().any(|name| condition.expression.contains(name.as_str())) =>
            {
                self.condition(&condition.expression)
                    .ok()
                    .map(|result| if result { Outcome::True } else { Outcome::False })
            }
            Config::Switch(switch) if !self.unknown_names().any(|name| switch.expression.contains(name.as_str())) => {
                switch.choose(self).ok()
            }
            _ => None,
        }
    }

    /// The steps that follow this one on a good outcome. A condition that cannot be evaluated yet gives both routes.
    fn after(self, index: usize) -> Vec<usize> {
        let (step, predicted_outcome) = (self.step(index), self.predicted_outcome(index));
        let outcomes = step.outcomes().into_iter().filter(|outcome| {
            outcome.is_success() && predicted_outcome.is_none_or(|predicted_outcome| predicted_outcome == *outcome)
        });
        let routes = outcomes.map(|outcome| self.workflow.definition().next(index, outcome));
        routes.filter_map(|next| if let Next::Step(index) = next { Some(index) } else { None }).collect()
    }

    /// Lists the steps reachable from `firsts`. A step that some path avoids is marked as only possible.
    fn ahead(self, firsts: BTreeSet<usize>) -> Vec<(usize, StageState)> {
        let passed = self.run.positions().filter_map(Position::step).collect();
        let (mut seen, mut frontier): (BTreeSet<usize>, _) = (passed, firsts);
        let (mut ahead, mut a_branch_ended) = (Vec::new(), false);
        // A parallel branch of a fork, or its join, does not count as a path that avoids the step.
        let are_abreast = |one: usize, other: usize| {
            let places = self.workflow.spans.iter().filter_map(|span| Some((span, span.branch_of(one)?)));
            places
                .into_iter()
                .any(|(span, own)| span.branch_of(other).map_or(other == span.join, |theirs| theirs != own))
        };
        while let Some(index) = frontier.pop_first() {
            if !seen.insert(index) {
                continue;
            }
            if is_shown(self.step(index), Outcome::Done) {
                let certain = frontier.iter().all(|other| are_abreast(index, *other)) && !a_branch_ended;
                ahead.push((index, if certain { StageState::Upcoming } else { StageState::Possible }));
            }
            let following = self.after(index);
            a_branch_ended |= following.is_empty();
            frontier.extend(following);
        }
        ahead
    }
}
