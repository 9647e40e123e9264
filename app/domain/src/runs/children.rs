//! The subworkflow step: says which child runs to start, and takes their result. A job starts and watches them.

use countersign_i18n::{Message, t};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    AdvanceError, Effect, Execution, Finished, InputRejection, Position, Progress, Run, RunStatus, StepError,
    variables_with_bound_subject,
};
use crate::{
    Values,
    audit::Event,
    ids::{RunId, WorkflowId},
    people::Party,
    templates::{self, Context},
    workflows::{
        INITIATE, Outcome, Variable, Workflow,
        steps::{
            Config, Step,
            subworkflow::{ITEM, Subworkflow},
        },
    },
};

/// How many generations a run may have below it.
pub const MAX_DEPTH: usize = 5;
/// The most that the numbers of children may come to, when those of each generation are multiplied.
pub const MAX_CHILDREN: usize = 500;

/// What a child run knows of the runs above it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Parent {
    pub run: RunId,
    /// Their workflows, the oldest first.
    pub workflows: Vec<WorkflowId>,
    /// Their submitters and targets, who may not approve in the child.
    pub parties: Vec<Party>,
    /// The addresses of those who have accounts, so that a second account or a mailed link is no way around that.
    pub addresses: Vec<String>,
    /// How many children its step started, times the same for each run above.
    pub breadth: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ChildRequest {
    pub answers: Values,
    /// A person's id or address.
    pub target: Option<String>,
}

pub struct PendingChildren<'w> {
    pub ticket: u32,
    /// The step's `workflow`.
    pub workflow: &'w str,
    /// Stays the same when an operator tries the step again, so that the children who completed are not repeated.
    pub visit: String,
    /// One for each child, or why they do not resolve.
    pub requests: Result<Vec<ChildRequest>, String>,
}

pub(super) fn requests(step: &Subworkflow, context: Context<'_>) -> Result<Vec<ChildRequest>, String> {
    let Some(list) = &step.for_each else { return Ok(vec![request(step, context)?]) };
    let items = match context.compute(list).map_err(|fault| fault.explain(list))?.json {
        Value::Array(items) => items,
        Value::Null => Vec::new(),
        _ => return Err(format!("\"{list}\" is not a list.")),
    };
    // An item of a field knows that field's columns and labels.
    let field = context.variables.iter().find(|field| field.name == list.trim());
    let declared = Vec::from_iter(field.map(|field| Variable { name: ITEM.into(), ..field.clone() }));
    let one =
        |item| request(step, Context { row: Some((&declared, &Values::from_iter([(ITEM.into(), item)]))), ..context });
    items.into_iter().map(one).collect()
}

fn request(step: &Subworkflow, context: Context<'_>) -> Result<ChildRequest, String> {
    let answer = |(name, value): (&String, &Value)| {
        let answer = match value.as_str().map(|template| (template, templates::only_expression(template))) {
            Some((template, Some(expression))) => match context.compute(expression) {
                Ok(computed) => computed.plain,
                Err(templates::Fault::Empty) => Value::Null,
                Err(fault) => return Err(fault.explain(template)),
            },
            Some((template, None)) => context.text(template)?.into(),
            None => value.clone(),
        };
        Ok((name.clone(), answer))
    };
    let target = |template: &String| match context.reference(template)? {
        empty if empty.is_empty() => Err(format!("\"{template}\" names nobody.")),
        named => Ok(named),
    };
    Ok(ChildRequest {
        answers: step.variables.iter().map(answer).collect::<Result<_, _>>()?,
        target: step.target.as_ref().map(target).transpose()?,
    })
}

impl Run {
    pub fn parent(&self) -> Option<&Parent> {
        self.state.parent.as_ref()
    }

    /// False if nobody submitted it, or if its parent has given it every answer.
    pub fn can_be_sent_back(&self, workflow: &Workflow) -> bool {
        let is_open = |field: &Variable| field.is_editable_in(INITIATE) && !self.state.presets.contains(&field.name);
        self.submitted_by().is_some()
            && (self.parent().is_none() || variables_with_bound_subject(workflow).iter().any(is_open))
    }

    /// What its children are to know, if there are `count` of them.
    pub fn as_parent(&self, workflow: WorkflowId, count: usize) -> Parent {
        let above = self.parent();
        Parent {
            run: self.id,
            workflows: above.into_iter().flat_map(|above| above.workflows.clone()).chain([workflow]).collect(),
            parties: self.barred(),
            addresses: self.account_addresses().into_iter().map(str::to_owned).collect(),
            breadth: above.map_or(1, |above| above.breadth) * count,
        }
    }

    fn child_tickets(&self) -> impl Iterator<Item = (usize, u32)> {
        self.positions()
            .filter_map(|at| if let Position::Children { step, ticket } = at { Some((*step, *ticket)) } else { None })
    }

    /// The subworkflow steps that the run is waiting at.
    pub fn pending_children<'w>(
        &self,
        workflow: &'w Workflow,
        calendar: &crate::calendar::Calendar,
    ) -> Vec<PendingChildren<'w>> {
        let context = Context::new(workflow.variables(), &self.variables, Some(calendar));
        let pending = |(index, ticket): (usize, u32)| {
            let Config::Subworkflow(step) = &workflow.definition().steps[index].config else { return None };
            Some(PendingChildren {
                ticket,
                workflow: &step.workflow,
                visit: self.visit_of(index),
                requests: requests(step, context),
            })
        };
        self.child_tickets().filter_map(pending).collect()
    }
}

impl Execution<'_> {
    pub fn start_children(&mut self, step: &Step, config: &Subworkflow) -> Result<Progress, StepError> {
        let count = requests(config, self.context().template_context()).map_err(StepError::of_template)?.len();
        let (depth, breadth) = self.run.parent().map_or((0, 1), |parent| (parent.workflows.len(), parent.breadth));
        if count == 0 {
            return Ok(Progress::outcome(Outcome::Done));
        }
        if depth >= MAX_DEPTH || count * breadth > MAX_CHILDREN {
            return Err(StepError::Error(t!("cause-too-many-children", count = MAX_CHILDREN, depth = MAX_DEPTH)));
        }
        self.record(Event::ChildrenRequested { step: step.id.clone(), count });
        self.rest(
            RunStatus::Waiting,
            Position::Children { step: self.index_of(step), ticket: self.run.state.steps_taken },
        );
        Ok(Progress::Waiting)
    }

    pub(super) fn finish_children(
        &mut self,
        ticket: u32,
        outcome: Outcome,
        cause: Option<&Message>,
    ) -> Result<(), AdvanceError> {
        let waiting = self.run.child_tickets().find(|(_, own)| *own == ticket);
        let (index, _) =
            waiting.ok_or_else(|| InputRejection::WrongState("This request is not waiting for these.".into()))?;
        self.run.switch_to_branch(index);
        if outcome != Outcome::Error {
            self.record(Event::ChildrenFinished { step: self.workflow.definition().steps[index].id.clone(), outcome });
        }
        if outcome == Outcome::Rejected {
            self.closing_message = cause.cloned();
        }
        let next = self.leave(index, Finished::with(outcome, cause.filter(|_| outcome == Outcome::Error).cloned()));
        Ok(self.proceed(next)?)
    }

    /// Ends every transition. Whichever way a run has entered or left a subworkflow step, its children must follow, and
    /// its parent must hear of its end.
    pub(super) fn tell_relatives(&mut self, before: &Run) {
        let tickets = |run: &Run| run.child_tickets().collect::<std::collections::BTreeSet<_>>();
        let own = (tickets(before) != tickets(&self.run)).then_some(self.run.id);
        let has_ended =
            self.run.status != before.status && (self.run.status.is_finished() || before.status.is_finished());
        let parent = self.run.parent().filter(|_| has_ended).map(|parent| parent.run);
        self.effects.extend(own.into_iter().chain(parent).map(Effect::TendChildren));
    }
}
