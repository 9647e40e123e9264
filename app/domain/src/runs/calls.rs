//! The connector step: requests a call, and takes its result.

use countersign_i18n::t;
use serde_json::{Value, json};

use super::{
    AdvanceError, Effect, Execution, Facts, Finished, InputRejection, Position, Run, RunStatus, StepContext, StepError,
    TaskStatus,
};
use crate::{
    Values,
    audit::Event,
    connectors,
    ids::ConnectorId,
    text,
    workflows::{
        Outcome, Workflow,
        steps::{Config, Step, connector::Call, transform::storable},
    },
};

pub struct PendingCall<'w> {
    pub step: usize,
    pub call: &'w Call,
    /// The run's variables overlaid with the step's `params`, or the reason why those do not resolve.
    pub values: Result<Values, String>,
    /// Stays the same across retries, even an operator's, but is new each time that the run returns to the step.
    pub idempotency_key: String,
}

impl Run {
    /// The connector call with this ticket, if the run is still waiting for it. A ticket identifies one execution of a
    /// step.
    pub fn pending_call<'w>(
        &self,
        workflow: &'w Workflow,
        ticket: u32,
        calendar: Option<std::sync::Arc<crate::calendar::Calendar>>,
    ) -> Option<PendingCall<'w>> {
        let step =
            self.positions().find(|at| matches!(at, Position::Call { ticket: own, .. } if *own == ticket))?.step()?;
        let Config::Connector(call) = &workflow.definition().steps[step].config else { return None };
        let values =
            match (StepContext { workflow, run: self, facts: &Facts::on(calendar), effects: &[] }).parameters(call) {
                Ok(parameters) => Ok(self.variables.clone().into_iter().chain(parameters).collect()),
                Err(StepError::Blocked(cause) | StepError::Error(cause)) => Err(cause.into()),
                Err(StepError::Need(_)) => Err("Its values do not resolve.".into()),
            };
        Some(PendingCall { step, call, values, idempotency_key: format!("{}.{}", self.id, self.visit_of(step)) })
    }

    /// Names this visit to the step. An operator's retry is the same visit.
    pub(super) fn visit_of(&self, step: usize) -> String {
        let corrections = self.state.tasks.iter().filter(|task| task.status == TaskStatus::SentBack).count();
        let earlier = self.state.trail.iter().map(|visit| &visit.step).chain(&self.state.discarded_calls);
        let visits = earlier.filter(|earlier| **earlier == step).count();
        format!("{corrections}.{step}.{visits}")
    }
}

impl StepContext<'_> {
    pub fn connector(self, name: &str) -> Result<ConnectorId, StepError> {
        match self.facts.connector(name)? {
            None => Err(StepError::Blocked(t!("cause-no-connector", name))),
            Some((_, false)) => Err(StepError::Error(t!("cause-connector-forbidden", name))),
            Some((id, true)) => Ok(id),
        }
    }

    /// Renders the step's `params`. A template that is just one variable keeps its type if that is a number, a boolean
    /// or a list.
    pub fn parameters(self, call: &Call) -> Result<Values, StepError> {
        let resolve = |(name, value): (&String, &Value)| {
            let Some(template) = value.as_str() else { return Ok((name.clone(), value.clone())) };
            let typed =
                connectors::sole_placeholder(template).and_then(|path| connectors::look_up(&self.run.variables, path));
            let typed = typed.filter(|value| value.is_number() || value.is_boolean() || value.is_array()).cloned();
            Ok((name.clone(), typed.map_or_else(|| self.text(template).map(Value::from), Ok)?))
        };
        call.params.iter().map(resolve).collect()
    }
}

impl Execution<'_> {
    pub fn start_call(&mut self, step: &Step, connector: ConnectorId, command: &str) {
        let ticket = self.run.state.steps_taken;
        self.effects.push(Effect::Call { ticket, connector, command: command.to_owned() });
        self.rest(RunStatus::Running, Position::Call { step: self.index_of(step), ticket });
    }

    pub(super) fn finish_call(&mut self, ticket: u32, result: Result<&Value, &str>) -> Result<(), AdvanceError> {
        let pending = self
            .run
            .pending_call(self.workflow, ticket, self.env.facts.calendar.clone())
            .ok_or_else(|| InputRejection::WrongState("This request is not waiting for this call.".into()))?;
        self.run.switch_to_branch(pending.step);
        let kept = |answer: &Value| {
            storable(answer, 0).map_err(|fault| format!("The answer {fault}."))?;
            Ok(if answer.is_object() { answer.clone() } else { json!({ "value": answer }) })
        };
        let finished = match result.map_err(str::to_owned).and_then(kept) {
            Ok(payload) => {
                self.record(Event::ConnectorCalled { step: self.workflow.definition().steps[pending.step].id.clone() });
                Finished { payload, ..Finished::with(Outcome::Done, None) }
            }
            Err(cause) => Finished::with(Outcome::Error, Some(text::one_line(&cause, 500).into())),
        };
        let next = self.leave(pending.step, finished);
        Ok(self.proceed(next)?)
    }
}
