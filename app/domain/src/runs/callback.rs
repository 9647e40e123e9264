//! The callback step: hands a request to an external service, and takes its answer.

use chrono::TimeDelta;
use countersign_i18n::t;

use super::{
    AdvanceError, Effect, Execution, Finished, InputRejection, Position, Run, RunStatus, comments::tidy,
    names::OUTSIDE_SERVICE,
};
use crate::{
    Values,
    audit::Event,
    ids::WebhookId,
    problem::Problem,
    workflows::{
        Outcome,
        steps::{Step, transform::declared_outputs},
    },
};

impl Run {
    /// The step whose callback has this ticket, if the run is still waiting for it.
    pub fn pending_callback(&self, ticket: u32) -> Option<usize> {
        self.positions().find(|at| matches!(at, Position::Callback { ticket: own, .. } if *own == ticket))?.step()
    }
}

impl Execution<'_> {
    pub fn call_out(&mut self, step: &Step, webhook: WebhookId, allowed: TimeDelta) {
        self.record(Event::CalledOut { step: step.id.clone(), webhook });
        let ticket = self.run.state.steps_taken;
        self.effects.push(Effect::CallOut { ticket, webhook });
        self.rest(
            RunStatus::Waiting,
            Position::Callback { step: self.index_of(step), ticket, due: self.env.now + allowed },
        );
    }

    pub(super) fn take_callback(
        &mut self,
        ticket: u32,
        outcome: Outcome,
        comment: Option<&str>,
        given: &Values,
    ) -> Result<(), AdvanceError> {
        let index = self
            .run
            .pending_callback(ticket)
            .ok_or_else(|| InputRejection::WrongState("This request is not waiting for this callback.".into()))?;
        self.run.switch_to_branch(index);
        let (step, comment) = (&self.workflow.definition().steps[index], tidy(comment)?);
        let mut finished = Finished { by: vec![OUTSIDE_SERVICE.into()], ..Finished::with(outcome, None) };
        match outcome {
            Outcome::Approved => {
                let names: Vec<String> = step.config.behaviour().outputs().into_iter().map(|(name, _)| name).collect();
                finished.outputs = declared_outputs(&names, given, "The service")
                    .map_err(|message| Problem::new("outputs", message))?;
            }
            Outcome::Rejected => {}
            Outcome::Error => finished.error = Some(comment.clone().unwrap_or_else(|| t!("cause-no-reason"))),
            _ => return Err(Problem::new("outcome", "Expected \"approved\", \"rejected\" or \"error\".").into()),
        }
        self.record(
            Event::CalledBack { step: step.id.clone(), outcome }
                .with_note(comment.filter(|_| outcome != Outcome::Error)),
        );
        let next = self.leave(index, finished);
        Ok(self.proceed(next)?)
    }
}
