//! Making a run. Only an [`AdmittedRun`] can be stored as a new one.

use super::{Cause, Following, Run, answers::bound_for_system, bound_for_outsider, bound_values};
use crate::{
    Timestamp,
    external::{Outside, Outsider},
    ids::{BatchId, RunId, WorkflowId},
    people::{Permission, Person, on_behalf::Target},
    workflows::Workflow,
};

/// A run that waits for [`Input::Start`](super::Input::Start), and whose target is its submitter or has passed the
/// on-behalf-of check.
#[derive(Clone, Debug)]
pub struct AdmittedRun(Run);

impl AdmittedRun {
    pub fn submitted(
        id: RunId,
        workflow: &Workflow,
        submitter: &Person,
        target: Option<&Target>,
        now: Timestamp,
    ) -> Self {
        let person = target.and_then(|target| target.person(submitter));
        let mut run = submitted(id, workflow, submitter, person, now);
        if let Some(outsider) = target.and_then(Target::outsider) {
            run.set_external_target(workflow, outsider);
        }
        Self(run)
    }

    /// Submitted by the system. `configurer` is the person whom the cause names, and under whose rights it runs.
    pub fn caused(
        id: RunId,
        workflow: &Workflow,
        (cause, configurer): (Cause, &Person),
        target: Option<&Target>,
        now: Timestamp,
    ) -> Self {
        Self(caused(id, workflow, cause, target.and_then(|target| target.person(configurer)), now))
    }

    /// From a public form. Its submitter has no permissions, so it is about nobody else.
    pub fn from_outside(id: RunId, workflow: &Workflow, submitter: Outsider, now: Timestamp) -> Self {
        let mut run = Run::unstarted(id, None, bound_for_outsider(workflow, &submitter), now);
        let target = workflow.target_variable().map(|_| submitter.id);
        run.state.outside = Outside { submitter: Some(submitter.id), target, people: vec![submitter] };
        Self(run)
    }

    /// What the submitter may do as they submit. Without this, the run has no permissions.
    #[must_use]
    pub fn with_permissions(mut self, permissions: Vec<Permission>) -> Self {
        self.0.state.permissions = permissions;
        self
    }

    /// The fields that a form has filled in.
    #[must_use]
    pub fn with_presets(mut self, fields: Vec<String>) -> Self {
        self.0.state.presets = fields;
        self
    }

    /// Makes it one of `count` children of a run of `workflow`, whose secrecy and owner it shares.
    #[must_use]
    pub fn child_of(mut self, parent: &Run, workflow: WorkflowId, count: usize) -> Self {
        let state = &mut self.0.state;
        (state.parent, state.secrecy) = (Some(parent.as_parent(workflow, count)), parent.state.secrecy.clone());
        state.following = Following { watchers: Vec::new(), reminded_at: None, ..parent.state.following.clone() };
        self
    }

    #[must_use]
    pub fn in_batch(mut self, batch: Option<BatchId>) -> Self {
        self.0.state.batch = batch;
        self
    }

    pub fn run(&self) -> &Run {
        &self.0
    }

    pub fn into_run(self) -> Run {
        self.0
    }
}

impl Run {
    /// A run about anybody, with no check, for a simulation. With a cause, the system is its submitter.
    pub fn simulated(
        workflow: &Workflow,
        (submitter, permissions): (&Person, Vec<Permission>),
        cause: Option<Cause>,
        target: Option<&Person>,
        now: Timestamp,
    ) -> Self {
        let id = RunId(uuid::Uuid::nil());
        let mut run = match cause {
            Some(cause) => caused(id, workflow, cause, target, now),
            None => submitted(id, workflow, submitter, target, now),
        };
        run.state.permissions = permissions;
        run
    }
}

fn submitted(id: RunId, workflow: &Workflow, submitter: &Person, target: Option<&Person>, now: Timestamp) -> Run {
    Run { submitter: Some(submitter.id), ..Run::unstarted(id, target, bound_values(workflow, submitter, target), now) }
}

fn caused(id: RunId, workflow: &Workflow, cause: Cause, target: Option<&Person>, now: Timestamp) -> Run {
    let mut run = Run::unstarted(id, target, bound_for_system(workflow, target), now);
    run.state.cause = Some(cause);
    run
}
