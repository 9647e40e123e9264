//! A run's forecast: the steps that it has passed, who has it now, and what happens next.

use std::collections::BTreeSet;

use countersign_i18n::{Joint, Locale, Message, t};

use super::{
    Facts, Names, Pending, Position, ProvisionOutcome, Run, RunStatus, StepContext, StepError, StepResult, Task,
    labels, person_name,
    timeline::name_in,
    views::{Stage, StageState},
};
use crate::{
    Timestamp,
    audit::{Event, Record},
    ids::GroupId,
    workflows::{
        Next, Outcome, Workflow,
        steps::{Config, Step, StepType, subworkflow::Subworkflow},
    },
};

/// Limits the past and the future stages listed, since each can cost a lookup.
const MAX_STAGES: usize = 20;

/// A [`Stage`] whose reader is not known yet.
struct Outline {
    title: Message,
    state: StageState,
    detail: Option<Message>,
    at: Option<Timestamp>,
}

/// A run's events with their times, and the names that they mention.
#[derive(Clone, Copy)]
pub struct RunEvents<'a> {
    pub records: &'a [(Timestamp, &'a Record)],
    pub names: &'a Names,
}

impl RunEvents<'_> {
    /// Says how a failure in an external system undid a step's result, if one did.
    fn provisioning_failure(self, result: &Record) -> Option<fn(Message) -> Message> {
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
            Event::NotificationQueued { .. } => {
                earlier.any(has_failed_outside).then_some(|result| t!("stage-held-back", result))
            }
            _ => has_failed_outside(result).then_some(|result| t!("stage-failed-outside", result)),
        }
    }
}

/// Lists a run's past, current and future stages, without the results of finished steps. For a run that has not
/// started, every stage is in the future.
pub fn stages(workflow: &Workflow, run: &Run, facts: &Facts, reader: Reader<'_>) -> Result<Vec<Stage>, Pending> {
    stages_with_past(workflow, run, facts, RunEvents { records: &[], names: &Names::new() }, reader)
}

/// Like [`stages`], with the results of finished steps. These come from their events, because rendering their templates
/// again could give different values.
pub fn stages_with_past(
    workflow: &Workflow,
    run: &Run,
    facts: &Facts,
    past: RunEvents<'_>,
    reader: Reader<'_>,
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
        let stage = context.finished_stage(step, visit, record.and_then(|record| result_in_words(record, past.names)));
        match record.and_then(|record| past.provisioning_failure(record)) {
            Some(with_failure) => {
                Outline { state: StageState::Stopped, detail: stage.detail.map(with_failure), ..stage }
            }
            None => stage,
        }
    };
    let shown = run.state.trail.iter().rev().filter(|visit| reader.is_shown(context.step(visit.step), visit.outcome));
    let mut stages: Vec<Outline> = shown.take(MAX_STAGES).map(&mut finished).collect();
    stages.reverse();
    for branch in run.branches() {
        stages.extend(StepContext { run: &branch, ..context }.present()?);
    }
    let next = match run.state.position {
        Position::New | Position::SentBack => BTreeSet::from([0]),
        _ => run.positions().filter_map(Position::step).flat_map(|step| context.after(step)).collect(),
    };
    for (index, state) in context.ahead(next, |step| reader.is_shown(step, Outcome::Done)).into_iter().take(MAX_STAGES)
    {
        stages.push(match run.state.carried.iter().find(|visit| visit.step == index) {
            Some(visit) if run.state.position != Position::SentBack => finished(visit),
            _ => context.future(context.step(index), state)?,
        });
    }
    let worded = |Outline { title, state, detail, at }| Stage {
        title: reader.locale.text(&title),
        state,
        detail: detail.map(|detail| reader.locale.text(&detail)),
        at,
    };
    Ok(stages.into_iter().map(worded).collect())
}

/// The subworkflow steps that the run is at or is sure to reach, and whose failure would end it.
pub fn children_ahead<'a>(workflow: &'a Workflow, run: &'a Run, facts: &'a Facts) -> Vec<&'a Subworkflow> {
    let (context, present) =
        (StepContext { workflow, run, facts, effects: &[] }, || run.positions().filter_map(Position::step));
    let ahead = context.ahead(present().flat_map(|step| context.after(step)).collect(), |_| true);
    let sure = ahead.into_iter().filter(|(_, state)| *state == StageState::Upcoming).map(|(index, _)| index);
    let is_fatal =
        |index: &usize| workflow.definition().next(*index, Outcome::Error) == Next::Finish(RunStatus::Failed);
    let configs = present().chain(sure).filter(is_fatal).map(|index| &workflow.definition().steps[index].config);
    configs.filter_map(|config| if let Config::Subworkflow(step) = config { Some(step) } else { None }).collect()
}

/// Whom a forecast is for.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub locale: &'a Locale,
    pub is_operator: bool,
}

impl Reader<'_> {
    /// Control flow and scripts are hidden unless they fail, and mail is shown only to operators.
    fn is_shown(self, step: &Step, outcome: Outcome) -> bool {
        use StepType::{Condition, End, Fork, Join, Notification, Switch, Transform};
        match step.config.kind() {
            Condition | Switch | Fork | Join | Transform | End => outcome == Outcome::Error,
            Notification => self.is_operator,
            _ => true,
        }
    }
}

fn is_result_of(step: &Step, event: &Event) -> bool {
    match event {
        Event::MemberAdded { .. } | Event::GrantAdded { .. } => step.config.kind() == StepType::GroupAdd,
        Event::MemberRemoved { .. } | Event::MemberAbsent { .. } | Event::MemberKept { .. } => {
            step.config.kind() == StepType::GroupRemove
        }
        Event::PackageGranted { .. } => step.config.kind() == StepType::PackageGrant,
        Event::PackageEnded { .. } | Event::PackageAbsent { .. } => step.config.kind() == StepType::PackageRevoke,
        Event::OffboardedByStep => step.config.kind() == StepType::UserOffboard,
        Event::UserUpdated { .. } => step.config.kind() == StepType::ProfileUpdate,
        Event::NotificationQueued { step: id, .. } | Event::UserProvisioned { step: Some(id), .. } => *id == step.id,
        _ => false,
    }
}

fn result_in_words(record: &Record, names: &Names) -> Option<Message> {
    let person = record.subject.map(|subject| name_in(names, subject.id())).unwrap_or_default();
    let name = |group: &GroupId| name_in(names, group.0);
    Some(match &record.event {
        Event::MemberAdded { group, until } | Event::GrantAdded { group, until } => match *until {
            Some(time) => t!("stage-added-until", person, group = name(group), time),
            None => t!("stage-added", person, group = name(group)),
        },
        Event::MemberRemoved { group } => t!("stage-removed", person, group = name(group)),
        Event::MemberAbsent { group } => t!("stage-was-absent", person, group = name(group)),
        Event::MemberKept { group } => t!("stage-kept", person, group = name(group)),
        Event::PackageGranted { package, until } => match *until {
            Some(time) => t!("stage-given-until", person, package = name_in(names, package.0), time),
            None => t!("stage-given", person, package = name_in(names, package.0)),
        },
        Event::PackageEnded { package } | Event::PackageAbsent { package } => {
            t!("stage-package-ended", person, package = name_in(names, package.0))
        }
        Event::OffboardedByStep => t!("stage-offboarded", person),
        Event::UserUpdated { .. } => t!("stage-profile-updated", person),
        Event::NotificationQueued { recipients, .. } => {
            t!("stage-mailed", people = Message::List(Joint::And, labels(recipients, names)))
        }
        Event::UserProvisioned { outcome: ProvisionOutcome::Created, .. } => t!("stage-account-created", person),
        Event::UserProvisioned { .. } => t!("stage-account-found", person),
        _ => return None,
    })
}

impl<'a> StepContext<'a> {
    fn step(self, index: usize) -> &'a Step {
        &self.workflow.definition().steps[index]
    }

    fn stage(self, step: &Step, state: StageState, detail: Option<Message>) -> Outline {
        Outline { title: self.workflow.definition().step_title(step), state, detail, at: None }
    }

    fn finished_stage(self, step: &Step, visit: &StepResult, result: Option<Message>) -> Outline {
        let people = Message::list(Joint::And, visit.by.iter().map(|name| self.run.decider_name(name)));
        let (state, detail) = match visit.outcome {
            Outcome::Approved => (StageState::Done, Some(t!("stage-approved-by", people))),
            Outcome::Rejected if visit.by.is_empty() => (StageState::Stopped, Some(t!("stage-child-rejected"))),
            Outcome::Rejected => (StageState::Stopped, Some(t!("stage-rejected-by", people))),
            Outcome::Error => (StageState::Stopped, Some(t!("stage-failed"))),
            Outcome::Expired => (StageState::Stopped, Some(t!("stage-expired"))),
            _ if !visit.by.is_empty() => (StageState::Done, Some(t!("stage-done-by", people))),
            _ => (StageState::Done, result),
        };
        Outline { at: Some(visit.at), ..self.stage(step, state, detail) }
    }

    fn describe(self, step: &Step) -> Result<Result<Option<Message>, Message>, Pending> {
        match step.config.behaviour().describe(self) {
            Ok(description) => Ok(Ok(description)),
            Err(StepError::Need(pending)) => Err(pending),
            Err(StepError::Blocked(cause) | StepError::Error(cause)) => {
                Ok(Err(super::privacy::redact(self.workflow, &self.run.variables, cause)))
            }
        }
    }

    fn present(self) -> Result<Option<Outline>, Pending> {
        let run = self.run;
        let present = match (&run.state.position, run.open_task()) {
            (Position::Task { step }, Some(task)) if run.status != RunStatus::Blocked => {
                self.stage(self.step(*step), StageState::Current, Some(self.waiting_for(task)?))
            }
            (Position::Timer { step, until }, _) => {
                self.stage(self.step(*step), StageState::Current, Some(t!("stage-until", time = *until)))
            }
            (Position::Script { step, .. } | Position::Call { step, .. }, _) => {
                self.stage(self.step(*step), StageState::Current, Some(t!("stage-running")))
            }
            (Position::Children { step, .. }, _) => {
                self.stage(self.step(*step), StageState::Current, Some(t!("stage-waiting-for-children")))
            }
            (Position::Callback { step, .. }, _) => {
                self.stage(self.step(*step), StageState::Current, Some(t!("stage-waiting-outside")))
            }
            (Position::Blocked { step } | Position::Task { step }, _) => {
                self.stage(self.step(*step), StageState::Stopped, Some(t!("stage-blocked")))
            }
            (Position::SentBack, _) => Outline {
                title: t!("stage-sent-back"),
                state: StageState::Current,
                detail: Some(t!("stage-waiting-for-correction", person = person_name(&run.submitter_name()))),
                at: None,
            },
            _ => return Ok(None),
        };
        Ok(Some(Outline { at: Some(run.state.since), ..present }))
    }

    fn waiting_for(self, task: &Task) -> Result<Message, Pending> {
        if let Some(claim) = &task.claim {
            return Ok(t!("stage-claimed-by", person = &claim.name));
        }
        let query = self.run.eligible_query(task);
        let eligible = self.facts.eligible(query)?;
        let names = eligible.names_among(&task.assignees);
        let joint = if task.missing_votes() as usize == names.len() { Joint::And } else { Joint::Or };
        let people = Message::List(joint, names);
        Ok(match task.required {
            _ if matches!(task.purpose, Some(super::TaskPurpose::Exception(_))) => {
                t!("stage-waiting-for-exception", people)
            }
            0 | 1 => t!("stage-waiting-for", people),
            required => t!("stage-waiting-for-more", people, given = task.votes.len(), required),
        })
    }

    fn future(self, step: &Step, state: StageState) -> Result<Outline, Pending> {
        let config = serde_json::to_string(&step.config).unwrap_or_default();
        let detail = match self.describe(step)? {
            Ok(description) => description,
            // The step may fail to resolve only because a field or an output is not filled in yet.
            Err(_) if self.unknown_names().any(|name| config.contains(name.as_str())) => {
                Some(t!("stage-depends-on-answers"))
            }
            Err(cause) => Some(cause),
        };
        Ok(self.stage(step, state, detail))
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
    pub(super) fn after(self, index: usize) -> Vec<usize> {
        let (step, predicted_outcome) = (self.step(index), self.predicted_outcome(index));
        let outcomes = step.outcomes().into_iter().filter(|outcome| {
            outcome.is_success() && predicted_outcome.is_none_or(|predicted_outcome| predicted_outcome == *outcome)
        });
        let routes = outcomes.map(|outcome| self.workflow.definition().next(index, outcome));
        routes.filter_map(|next| if let Next::Step(index) = next { Some(index) } else { None }).collect()
    }

    /// Lists the steps reachable from `firsts`. A step that some path avoids is marked as only possible.
    pub(super) fn ahead(self, firsts: BTreeSet<usize>, is_wanted: impl Fn(&Step) -> bool) -> Vec<(usize, StageState)> {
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
            if is_wanted(self.step(index)) {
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
