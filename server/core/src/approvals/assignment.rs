//! Claiming, releasing and reassigning tasks.

use countersign_domain::{
    approvals::Reassignment,
    external::Contact,
    i18n::t,
    ids::{RunId, TaskId},
    people::Permission,
    runs::{Input, InputRejection, views::RunView},
};

use super::{require_assignee, run_of};
use crate::{
    Actor, Core, Error, Result,
    infra::scope::Scope,
    people::{store, users},
    runs::{finish, lock_visible},
};

const MAX_NAMED: usize = 50;

/// Takes a task out of the other assignees' inboxes.
pub async fn claim(core: &Core, actor: &Actor, task: TaskId) -> Result<RunView> {
    actor.require(Permission::ApprovalDecide)?;
    let (mut tx, stored) = lock_visible(core, actor, run_of(&core.pool, task).await?).await?;
    require_assignee(&mut tx, actor, &stored.run, task).await?;
    finish(core, actor, tx, stored, Input::Claim { task, by: actor.person() }).await
}

/// Puts a task on hold, or with no reason takes it up again.
pub async fn hold(core: &Core, actor: &Actor, task: TaskId, reason: Option<&str>) -> Result<RunView> {
    actor.require(Permission::ApprovalDecide)?;
    let (mut tx, stored) = lock_visible(core, actor, run_of(&core.pool, task).await?).await?;
    require_assignee(&mut tx, actor, &stored.run, task).await?;
    finish(core, actor, tx, stored, Input::Hold { task, by: actor.person(), reason }).await
}

pub async fn release(core: &Core, actor: &Actor, task: TaskId) -> Result<RunView> {
    let (tx, stored) = lock_visible(core, actor, run_of(&core.pool, task).await?).await?;
    let is_theirs = stored
        .run
        .open_tasks()
        .find(|open| open.id == task)
        .and_then(|open| open.claim.as_ref())
        .is_none_or(|claim| claim.by == actor.id());
    actor.require_any(if is_theirs {
        &[Permission::ApprovalDecide, Permission::RunManage]
    } else {
        &[Permission::RunManage]
    })?;
    if !is_theirs {
        actor.require_writable(stored.organization)?;
    }
    finish(core, actor, tx, stored, Input::Release { task, by: actor.id() }).await
}

/// Reassigns a task. This is refused unless that exact task is still open.
pub async fn reassign(core: &Core, actor: &Actor, task: TaskId, reassignment: &Reassignment) -> Result<RunView> {
    hand_over(core, actor, run_of(&core.pool, task).await?, TaskSelector::Task(task), reassignment).await
}

/// Reassigns a run's step, even if it was blocked before it could open a task. With no `step`, this means the branch
/// that most needs attention.
pub async fn reassign_run(
    core: &Core,
    actor: &Actor,
    run: RunId,
    step: Option<&str>,
    reassignment: &Reassignment,
) -> Result<RunView> {
    hand_over(core, actor, run, TaskSelector::Step(step), reassignment).await
}

enum TaskSelector<'a> {
    Task(TaskId),
    Step(Option<&'a str>),
}

async fn hand_over(
    core: &Core,
    actor: &Actor,
    run: RunId,
    selector: TaskSelector<'_>,
    reassignment: &Reassignment,
) -> Result<RunView> {
    let (mut tx, stored) = lock_visible(core, actor, run).await?;
    stored.require_reassignable_by(actor)?;
    stored.require_not_disabled()?;
    let step = match selector {
        TaskSelector::Task(id) => stored.run.open_tasks().find(|task| task.id == id).map(|task| task.step),
        TaskSelector::Step(Some(id)) => stored.published.workflow.definition().step_index(id),
        TaskSelector::Step(None) => Some(
            stored
                .run
                .state()
                .position
                .step()
                .ok_or_else(|| InputRejection::WrongState(t!("refusal-not-waiting-for-people")))?,
        ),
    };
    let step = step.ok_or(InputRejection::TaskClosed)?;
    if !(1..=MAX_NAMED).contains(&reassignment.to.len()) {
        return Err(Error::invalid("to", format!("Name 1 to {MAX_NAMED} people.")));
    }
    let (mut to, mut to_outside) = (Vec::new(), Vec::new());
    for named in &reassignment.to {
        if let Some(contact) = named.trim().strip_prefix("email:") {
            to_outside.push(Contact::parse(contact).map_err(|message| Error::invalid("to", message))?);
            continue;
        }
        let id = users::named(
            &mut *tx,
            Scope::GlobalOr(stored.organization),
            "to",
            named.strip_prefix("user:").unwrap_or(named),
        )
        .await?;
        to.push(store::account(&mut *tx, id).await?.person);
    }
    let input = Input::Reassign {
        step,
        by: actor.id(),
        to: &to,
        to_outside: &to_outside,
        keep_assignees: reassignment.keep_assignees,
        comment: reassignment.comment.as_deref(),
    };
    finish(core, actor, tx, stored, input).await
}
