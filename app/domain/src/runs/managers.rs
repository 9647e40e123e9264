//! People's managers: in templates, and as assignees, who change when the reporting line does.

use countersign_i18n::t;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    AdvanceError, Assignee, Execution, FactQuery, Facts, InputRejection, Pending, ResolvedAssignees, Run, StepContext,
    StepError, Task, answers::edit_people,
};
use crate::{
    Values,
    audit::Event,
    ids::UserId,
    people::{Party, Person, PersonKey, Principal},
    workflows::{Workflow, steps::Step},
};

pub(crate) const MANAGER: &str = "manager";
const MAX_LEVELS: usize = 2;

/// Somebody's manager, or with two levels their manager's manager.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReportingLine {
    pub of: UserId,
    pub levels: usize,
}

/// Splits what follows `manager:` into the person, and how many levels above them it asks.
pub(crate) fn split_levels(path: &str) -> (&str, usize) {
    let person = path.trim().trim_end_matches(".manager");
    (person, 1 + path.trim()[person.len()..].matches('.').count())
}

/// A run's variables with each person's `manager` and memberships as they are now, if the workflow reads those.
pub fn with_managers(workflow: &Workflow, run: &Run, facts: &Facts) -> Result<Option<Values>, Pending> {
    refreshed(StepContext { workflow, run, facts, effects: &[] })
}

fn refreshed(context: StepContext<'_>) -> Result<Option<Values>, Pending> {
    let mut values = add_managers(context.workflow, context.run, context.facts)?;
    if !context.workflow.tested_groups.is_empty() {
        context.add_memberships(values.get_or_insert_with(|| context.run.variables.clone()))?;
    }
    Ok(values)
}

fn add_managers(workflow: &Workflow, run: &Run, facts: &Facts) -> Result<Option<Values>, Pending> {
    if !workflow.reads_managers() {
        return Ok(None);
    }
    let (context, mut values, mut needed) =
        (StepContext { workflow, run, facts, effects: &[] }, run.variables.clone(), Vec::new());
    let mut find = |id: UserId| match context.people(PersonKey::Id(id)) {
        Ok(found) => found.first(),
        Err(_) => {
            needed.push(FactQuery::People(PersonKey::Id(id)));
            None
        }
    };
    edit_people(workflow, &mut values, &mut |mut place| {
        let mut person = place["id"].as_str().and_then(|id| id.parse().ok()).and_then(&mut find);
        for _ in 0..MAX_LEVELS {
            person = person.and_then(|person| find(person.manager_id?));
            place[MANAGER] = person.map_or(Value::Null, Person::as_variable);
            if person.is_none() {
                break;
            }
            place = &mut place[MANAGER];
        }
    });
    if needed.is_empty() { Ok(Some(values)) } else { Err(Pending::Read(FactQuery::All(needed))) }
}

impl<'a> StepContext<'a> {
    /// The manager at the end of the line, or else the person on it who has none.
    pub(super) fn manager_of(self, line: ReportingLine) -> Result<Result<&'a Person, &'a Person>, StepError> {
        let mut person = self.person_with_id(line.of)?;
        for _ in 0..line.levels {
            let Some(manager) = person.manager_id else { return Ok(Err(person)) };
            person = self.person_with_id(manager)?;
        }
        Ok(Ok(person))
    }

    fn holder_of(self, line: ReportingLine) -> Result<Option<&'a Person>, Pending> {
        match self.manager_of(line) {
            Err(StepError::Need(pending)) => Err(pending),
            found => Ok(found.ok().and_then(Result::ok)),
        }
    }

    /// Those of the assignee's lines that now end at somebody else. Who has voted keeps them all.
    fn lost_lines(self, task: &Task, assignee: &Assignee) -> Result<Vec<ReportingLine>, Pending> {
        let (has_voted, mut lost) = (task.used_voters().any(|voter| assignee.principal == voter.into()), Vec::new());
        for line in assignee.lines.iter().filter(|_| !has_voted) {
            if self.holder_of(*line)?.is_none_or(|holder| assignee.principal != Principal::User(holder.id)) {
                lost.push(*line);
            }
        }
        Ok(lost)
    }
}

impl Execution<'_> {
    pub(super) fn refresh_managers(&mut self) -> Result<(), Pending> {
        if let Some(values) = refreshed(self.context())? {
            self.run.variables = values;
        }
        Ok(())
    }

    /// Refuses a former manager from the moment of the change, since the task moves only a little later.
    pub(super) fn require_still_manager(&self, task: &Task, seat: Party) -> Result<(), AdvanceError> {
        let Some(own) = task.assignees.iter().find(|assignee| assignee.principal == seat.into()) else { return Ok(()) };
        let lost = self.context().lost_lines(task, own)?;
        match !own.is_named && !lost.is_empty() && lost == own.lines {
            true => Err(InputRejection::WrongState(t!("refusal-manager-changed")).into()),
            false => Ok(()),
        }
    }

    /// Asks the present managers in place of former ones. The votes so far and the quorum stay as they are.
    pub(super) fn follow_managers(&mut self, slot: usize, step: &Step) -> Result<(), Pending> {
        self.recall_lines(slot, step)?;
        let (context, mut task) = (self.context(), self.run.state.tasks[slot].clone());
        let (mut kept, mut from, mut found) = (Vec::new(), Vec::new(), ResolvedAssignees::default());
        for mut assignee in task.assignees.clone() {
            let lost = context.lost_lines(&task, &assignee)?;
            assignee.lines.retain(|line| !lost.contains(line));
            for line in &lost {
                let holder = context.holder_of(*line)?;
                if let Some(holder) =
                    holder.filter(|holder| task.former.iter().all(|id| *id != Principal::User(holder.id)))
                    && self.may_take_over(slot, holder)?
                {
                    found.include_manager(holder, *line);
                }
            }
            match lost.is_empty() || assignee.is_named || !assignee.lines.is_empty() {
                true => kept.push(assignee),
                false => from.push(assignee.principal),
            }
        }
        let mut all = ResolvedAssignees { assignees: kept, ..ResolvedAssignees::default() };
        all.extend(found);
        from.retain(|principal| !all.principals().contains(principal));
        let to: Vec<Principal> = all.principals().into_iter().filter(|new| !task.principals().contains(new)).collect();
        task.superseded.retain(|principal| !to.contains(principal));
        task.superseded.extend(&from);
        task.assignees = all.assignees;
        let id = task.id;
        self.run.state.tasks[slot] = task;
        if !from.is_empty() || !to.is_empty() {
            self.record(Event::ManagerChanged { step: step.id.clone(), task: id, from: from.clone(), to: to.clone() });
            self.notify(|notices| notices.moved(step, &from));
            self.ask_in_place_of(slot, step, &from, to);
        }
        Ok(())
    }

    /// A task of release 0.1 does not say why its people were asked. Whoever is the manager now was asked as that.
    fn recall_lines(&mut self, slot: usize, step: &Step) -> Result<(), Pending> {
        let task = &self.run.state.tasks[slot];
        let references = step.asking().into_iter().flat_map(|asking| asking.people);
        if task.assignees.iter().any(|assignee| !assignee.lines.is_empty()) || !task.former.is_empty() {
            return Ok(());
        }
        for reference in references.filter(|reference| reference.trim_start().starts_with("manager:")) {
            let managers = match self.context().recipients(std::slice::from_ref(reference)) {
                Err(StepError::Need(pending)) => return Err(pending),
                found => found.map(|found| found.assignees).unwrap_or_default(),
            };
            for known in &mut self.run.state.tasks[slot].assignees {
                let principal = known.principal;
                known.lines.extend(
                    managers.iter().filter(|found| found.principal == principal).flat_map(|found| &found.lines),
                );
            }
        }
        Ok(())
    }
}
