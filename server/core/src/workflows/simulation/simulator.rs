//! Plays the parts of the approvers, scripts, connectors and timers of a simulated run.

use countersign_domain::{
    Values,
    audit::{Event, Record},
    choices::ChoiceList,
    i18n::Locale,
    ids::OrganizationId,
    people::{Participant, Party, Principal},
    problem::Problem,
    runs::{
        self, Decision, Effect, Input, Mail, Position, Run, RunStatus, TaskStatus,
        views::{DecisionInput, StageState},
    },
    workflows::{
        Outcome,
        simulation::{Scenario, SimulatedMail, WaitingApproval},
        steps::Config,
    },
};
use sqlx::PgConnection;

use super::Uploads;
use crate::{
    Actor, Core, Error, Result,
    catalog::form_view,
    infra::{database::Db, scripts},
    mail,
    people::store,
    runs::{Lookups, history},
    workflows::Published,
};

/// Limits the automatic steps between two decisions, because a loop through a `wait` would otherwise never end.
const MAX_UNATTENDED_STEPS: usize = 100;

pub(super) struct Simulator<'a> {
    pub core: &'a Core,
    pub connection: &'a mut PgConnection,
    pub published: &'a Published,
    pub organization: Option<OrganizationId>,
    pub run: Run,
    pub failing: &'a [String],
    pub uploads: Uploads,
    pub effects: Vec<Effect>,
}

impl<'a> Simulator<'a> {
    fn lookups(&self) -> Lookups<'a> {
        Lookups::new(self.core, self.published, self.organization, [])
            .assuming(self.effects.iter().filter_map(Effect::membership).collect())
    }

    /// Submits the scenario's answers and applies its decisions. Returns the problems of the first input that has any.
    pub async fn play(&mut self, scenario: &Scenario) -> Result<Vec<Problem>> {
        let played = async {
            self.apply(Input::Start { answers: &scenario.variables }).await?;
            for input in &scenario.decisions {
                self.decide(input).await?;
            }
            Ok(())
        };
        match played.await {
            Err(Error::Refused(failure)) if !failure.errors.is_empty() => Ok(failure.errors),
            other => other.map(|()| Vec::new()),
        }
    }

    async fn apply(&mut self, input: Input<'_>) -> Result<()> {
        self.step(input).await?;
        let workflow = &self.published.workflow;
        let needs_nobody = |position: &&Position| {
            matches!(position, Position::Script { .. } | Position::Call { .. } | Position::Timer { .. })
        };
        for _ in 0..MAX_UNATTENDED_STEPS {
            let Some(position) = self.run.positions().find(needs_nobody).cloned() else { break };
            let step = &workflow.definition().steps[position.step().unwrap_or_default()];
            match (position, &step.config) {
                (Position::Script { ticket, .. }, Config::Transform(transform)) => {
                    let result = scripts::run(&transform.script, &self.run.variables).await;
                    self.step(Input::ScriptFinished { ticket, result: result.as_ref().map_err(String::as_str) })
                        .await?;
                }
                (Position::Call { ticket, .. }, Config::Connector(call)) => {
                    let sample = call.sample.clone().unwrap_or_else(|| Values::new().into());
                    let result = if self.failing.contains(&step.id) {
                        Err("The call failed, as you chose.")
                    } else {
                        Ok(&sample)
                    };
                    self.step(Input::CallFinished { ticket, result }).await?;
                }
                _ => self.step(Input::SkipWaits).await?,
            }
        }
        Ok(())
    }

    async fn step(&mut self, input: Input<'_>) -> Result<()> {
        let transition =
            self.lookups().advance(&mut Db::Connection(self.connection), &self.run, input, self.core.now()).await?;
        self.run = transition.run;
        self.effects.extend(transition.effects);
        Ok(())
    }

    /// Applies one decision. An approval is repeated by as many eligible people as the step needs.
    async fn decide(&mut self, input: &DecisionInput) -> Result<()> {
        let steps = &self.published.workflow.definition().steps;
        if let Position::Callback { step, ticket, .. } = self.run.state().position
            && let Config::Callback(callback) = &steps[step].config
        {
            let outputs: Values =
                callback.outputs.iter().map(|name| (name.clone(), format!("(the service's {name})").into())).collect();
            let outcome = if input.decision == Decision::Approve { Outcome::Approved } else { Outcome::Rejected };
            return self.apply(Input::CalledBack { ticket, outcome, comment: None, outputs: &outputs }).await;
        }
        if let Position::Children { ticket, .. } = self.run.state().position {
            let outcome = if input.decision == Decision::Approve { Outcome::Done } else { Outcome::Rejected };
            return self.apply(Input::ChildrenFinished { ticket, outcome, cause: None }).await;
        }
        let id = self
            .run
            .open_task()
            .ok_or_else(|| Error::invalid("decisions", "There are more decisions than approvals."))?
            .id;
        while let Some(task) =
            self.run.state().tasks.iter().find(|task| task.id == id && task.status == TaskStatus::Open)
        {
            let query = self.run.eligible_query(task);
            let first = self.lookups().eligible(self.connection, &query).await?.first;
            if let Some(decider) = first {
                self.uploads.reassign_uploader(self.connection, decider).await?;
            }
            let outsider = query.outsiders.iter().find(|outsider| first == Some(outsider.id.into()));
            let member = match first.and_then(Party::user) {
                Some(user) => Some(store::account(&mut *self.connection, user).await?.person),
                None => None,
            };
            let by = member.as_ref().map(Participant::Member).or(outsider.map(Participant::Outsider));
            let by = by.ok_or_else(|| Error::invalid("decisions", "Nobody is left to decide."))?;
            let comment =
                input.comment.as_deref().or((input.decision == Decision::Reject).then_some("(the approver's reason)"));
            self.apply(Input::Decide {
                task: id,
                by,
                in_place_of: None,
                decision: input.decision,
                comment,
                answers: &input.variables,
                locale: &Locale::default(),
            })
            .await?;
        }
        Ok(())
    }

    pub async fn waiting(&mut self, actor: &Actor) -> Result<Option<WaitingApproval>> {
        let workflow = &self.published.workflow;
        let waiting = self.run.state().position.step().filter(|_| self.run.status == RunStatus::Waiting);
        let Some(step) = waiting.map(|index| &workflow.definition().steps[index]) else { return Ok(None) };
        let stages = self.lookups().stages(self.connection, &self.run, actor.locale()).await?;
        let form = form_view(
            self.core,
            self.connection,
            actor,
            (self.organization, ChoiceList::Groups),
            workflow,
            self.run.open_task().map_or(&step.id, |task| task.stage()),
            self.run.variables.clone(),
        )
        .await?;
        let current = stages.into_iter().find(|stage| stage.state == StageState::Current);
        Ok(current.map(|stage| WaitingApproval {
            kind: step.config.kind(),
            title: stage.title,
            approvers: stage.detail.unwrap_or_default(),
            form,
        }))
    }

    /// Describes the simulated run's effects: its timeline, its membership changes and its mail.
    pub async fn in_words(&mut self) -> Result<(Vec<String>, Vec<String>, Vec<SimulatedMail>)> {
        let records: Vec<&Record> = self
            .effects
            .iter()
            .filter_map(|effect| if let Effect::Record(record) = effect { Some(record) } else { None })
            .collect();
        let mails: Vec<&Mail> = self
            .effects
            .iter()
            .filter_map(|effect| match effect {
                Effect::Mail(mail) => {
                    Some(mail).filter(|mail| mail.to.iter().chain(&mail.cc).any(|to| to.external().is_none()))
                }
                // An author's own mail is listed once, with all of its recipients.
                Effect::ExternalMail(external) => Some(&external.mail).filter(|mail| {
                    external.invitation.is_some() || mail.to.iter().chain(&mail.cc).all(|to| to.external().is_some())
                }),
                _ => None,
            })
            .filter(|mail| mail.by_mail)
            .collect();
        let recipients = mails.iter().flat_map(|mail| mail.to.iter().chain(&mail.cc)).map(|principal| principal.id());
        let names = history::names(
            &mut Db::Connection(self.connection),
            records.iter().flat_map(|record| runs::mentioned_ids(record)).chain(recipients).collect(),
        )
        .await?;

        let names = runs::with_outsiders(&names, &self.run);
        let sentence =
            |record: &&Record| runs::message(record, self.published.workflow.definition(), &names).0.to_string();
        let is_grant = |record: &&&Record| {
            matches!(record.event, Event::MemberAdded { .. } | Event::GrantAdded { .. } | Event::MemberRemoved { .. })
        };
        let labels =
            |principals: &[Principal]| runs::labels(principals, &names).into_iter().map(String::from).collect();
        let preview = |mail: &&Mail| SimulatedMail {
            to: labels(&mail.to),
            cc: labels(&mail.cc),
            subject: runs::subject_line(&mail.subject, &Locale::default()),
            html: mail::html::body(&mail.body.for_reader(&Locale::default()), ""),
        };
        Ok((
            records.iter().map(sentence).collect(),
            records.iter().filter(is_grant).map(sentence).collect(),
            mails.iter().map(preview).collect(),
        ))
    }
}
