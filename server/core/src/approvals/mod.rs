//! The inbox, and decisions on tasks. `record` is the only function that records a decision.

mod assignment;
mod delegation_notices;
pub mod delegations;
mod double_submit;
mod inbox;
mod listing;

pub use assignment::{claim, hold, reassign, reassign_run, release};
use countersign_domain::{
    Values,
    access::{NoticeCode, RequestNotice},
    approvals::{BulkApproval, BulkResult, MAX_BULK_APPROVALS},
    external::sharing,
    i18n::{Locale, Message, t},
    ids::{RunId, TaskId, UserId},
    people::{Participant, Permission, Person, Principal},
    problem::{ErrorCode, Failure},
    runs::{
        Decision, Input, InputRejection, Run, Task, TaskKind, TaskPurpose,
        views::{DecisionInput, RunView},
    },
    workflows::SignInRequirement,
};
pub(crate) use delegation_notices::{DelegationChange, announce_delegation};
pub use double_submit::just_decided;
pub(crate) use inbox::require_none_waiting;
pub use inbox::{MAX_BADGE_COUNT, count, detail, details};
pub use listing::{entries, list, listing};
use sqlx::{PgConnection, PgExecutor};

pub use crate::compat::approvals::*;
use crate::{
    Actor, Core, Error, Result,
    infra::{
        database::{Db, retry_while_locked},
        scope::Scope,
    },
    jobs, people,
    runs::{
        self,
        history::History,
        store::{self, StoredRun},
        viewing,
    },
};

pub async fn decide(core: &Core, actor: &Actor, task: TaskId, input: &DecisionInput) -> Result<RunView> {
    actor.require(Permission::ApprovalDecide)?;
    let mut stored = store::load_at(core, task).await?;
    // Conflicts on a run are rare, so first try optimistically, without a lock. A failed attempt changes nothing, but
    // may have read stale state, so the attempt under the lock decides which error is returned.
    let attempt = decide_on(core, &mut Db::Shared(core), actor, &mut stored, task, input).await;
    match attempt {
        Ok(history) => return viewing::view_after_commit(core, &stored, history, actor).await,
        Err(Error::Refused(failure)) if failure.status == 503 => return Err(Error::Refused(failure)),
        Err(error)
            if matches!(error, Error::Refused(_))
                || error.is_lock_timeout()
                || error.violates("runs_unchanged_since_loaded") =>
        {
            tracing::debug!(%error, run_id = %stored.run.id, "a decision is tried again under the run's lock");
        }
        Err(error) => tracing::warn!(%error, run_id = %stored.run.id, "a decision failed, and is tried again"),
    }
    let decided = retry_while_locked(|| decide_under_lock(core, actor, stored.run.id, task, input)).await;
    // An exception that no longer fits what the person has, or is to get, must be asked for anew.
    let asks_exception = stored.run.open_tasks().any(|open| matches!(open.purpose, Some(TaskPurpose::Exception(_))));
    if asks_exception && matches!(&decided, Err(Error::Refused(failure)) if failure.code == ErrorCode::WrongState) {
        jobs::enqueue_all(&core.write_pool, vec![runs::recheck_job(stored.run.id.0)]).await?;
    }
    decided
}

async fn decide_under_lock(
    core: &Core,
    actor: &Actor,
    run: RunId,
    task: TaskId,
    input: &DecisionInput,
) -> Result<RunView> {
    let mut tx = core.write_pool.begin().await?;
    let mut stored = store::lock(core, &mut tx, run).await?;
    let history = decide_on(core, &mut Db::Connection(&mut tx), actor, &mut stored, task, input).await?;
    let view = viewing::view_after(core, &mut Db::Connection(&mut tx), &stored, history, actor).await?;
    tx.commit().await?;
    Ok(view)
}

pub(crate) async fn decide_on(
    core: &Core,
    db: &mut Db<'_>,
    actor: &Actor,
    stored: &mut StoredRun,
    task: TaskId,
    input: &DecisionInput,
) -> Result<Option<History>> {
    if stored.run.is_concealed_from(actor.id()) {
        return Err(Error::not_found("request"));
    }
    let is_named = stored.run.open_tasks().any(|open| open.id == task && open.waits_for(actor.id().into()))
        && Scope::GlobalOr(stored.organization).admits(actor.organization());
    let in_place_of =
        if is_named { None } else { require_assignee(&mut *db.connection().await?, actor, &stored.run, task).await? };
    sign_in_requirement_at(stored, task)
        .into_iter()
        .try_for_each(|requirement| actor.require_sign_in(requirement, core.now()))?;
    record(core, db, stored, task, (Participant::Member(actor.person()), in_place_of.as_ref(), actor.locale()), input)
        .await
}

/// Records a decision. The caller has checked that `by`, or the person whose delegate they are, is an assignee.
pub(crate) async fn record(
    core: &Core,
    db: &mut Db<'_>,
    stored: &mut StoredRun,
    task: TaskId,
    (by, in_place_of, locale): (Participant<'_>, Option<&Person>, &Locale),
    DecisionInput { decision, comment, variables, answers_revision }: &DecisionInput,
) -> Result<Option<History>> {
    stored.require_not_disabled()?;
    if matches!(by, Participant::Outsider(_)) && sign_in_requirement_at(stored, task).is_some() {
        return Err(Error::forbidden(t!("refusal-needs-account")));
    }
    if let Some(open) = stored.run.open_tasks().find(|open| open.id == task) {
        let definition = stored.published.workflow.definition();
        stored.require_answers_unchanged(*answers_revision, |field| {
            matches!(by, Participant::Member(_)) || sharing::is_shown(definition, &definition.steps[open.step], field)
        })?;
    }
    let input = Input::Decide {
        task,
        by,
        in_place_of,
        decision: *decision,
        comment: comment.as_deref(),
        answers: variables,
        locale,
    };
    let known = if let Participant::Member(person) = by { Some(person) } else { None };
    runs::apply_in(core, db, stored, input, known).await
}

fn sign_in_requirement_at(stored: &StoredRun, task: TaskId) -> Option<&SignInRequirement> {
    stored.published.workflow.definition().steps[stored.run.open_tasks().find(|open| open.id == task)?.step].sign_in()
}

/// Approves several tasks. Each is a separate decision, so one that is refused does not hold up the others.
pub async fn approve_all(core: &Core, actor: &Actor, bulk: &BulkApproval) -> Result<Vec<BulkResult>> {
    let work = work_among(core, actor, bulk).await?;
    decide_each(core, actor, bulk, |id| work.iter().any(|(task, _)| *task == id).then(|| t!("refusal-is-a-task"))).await
}

/// Marks several tasks as done. They must be of the same step of the same workflow as the first.
pub async fn complete_all(core: &Core, actor: &Actor, bulk: &BulkApproval) -> Result<Vec<BulkResult>> {
    let work = work_among(core, actor, bulk).await?;
    let is_alike =
        |id| work.iter().any(|(task, step)| *task == id && Some(step) == work.first().map(|(_, first)| first));
    decide_each(core, actor, bulk, |id| (!is_alike(id)).then(|| t!("refusal-not-the-same-task"))).await
}

/// Those of the ids that are tasks in the caller's inbox, in their order, each with its workflow and its step.
async fn work_among(core: &Core, actor: &Actor, bulk: &BulkApproval) -> Result<Vec<(TaskId, (uuid::Uuid, String))>> {
    actor.require(Permission::ApprovalDecide)?;
    if !(1..=MAX_BULK_APPROVALS).contains(&bulk.ids.len()) {
        return Err(Error::invalid("ids", format!("Choose 1 to {MAX_BULK_APPROVALS} requests.")));
    }
    let work = sqlx::query!(
        "SELECT tasks.id, workflow_id, step_id FROM tasks JOIN inbox ON task_id = tasks.id JOIN runs ON runs.id = run_id
         WHERE tasks.id = ANY($1) AND kind = $2 AND user_id = $3 ORDER BY array_position($1, tasks.id)",
        &bulk.ids.iter().map(|id| id.0).collect::<Vec<_>>(),
        TaskKind::Work.as_str(),
        actor.id().0,
    );
    Ok(work
        .fetch_all(&core.pool)
        .await?
        .into_iter()
        .map(|row| (TaskId(row.id), (row.workflow_id, row.step_id)))
        .collect())
}

async fn decide_each(
    core: &Core,
    actor: &Actor,
    bulk: &BulkApproval,
    objection: impl Fn(TaskId) -> Option<Message>,
) -> Result<Vec<BulkResult>> {
    let mut results = Vec::new();
    for id in bulk.ids.iter().copied() {
        let input = DecisionInput {
            decision: Decision::Approve,
            comment: bulk.comment.clone(),
            variables: Values::new(),
            answers_revision: bulk.answers_revisions.get(&id).copied(),
        };
        let error = match objection(id) {
            Some(message) => Some(Error::conflict(ErrorCode::WrongState, message)),
            None => decide_unopened(core, actor, id, &input).await.err(),
        };
        results.push(BulkResult { id, error: error.map(|error| Failure::from(error).localized(actor.locale())) });
    }
    Ok(results)
}

async fn decide_unopened(core: &Core, actor: &Actor, task: TaskId, input: &DecisionInput) -> Result<RunView> {
    let stored = store::load_at(core, task).await?;
    if voting_as(&core.pool, stored.run.id, task, actor.id()).await?.is_some()
        && !stored.run.is_concealed_from(actor.id())
    {
        require_fit_for_bulk(core, &mut Db::Shared(core), actor, &stored, task).await?;
    }
    decide(core, actor, task, input).await
}

pub(crate) async fn require_fit_for_bulk(
    core: &Core,
    db: &mut Db<'_>,
    actor: &Actor,
    stored: &StoredRun,
    task: TaskId,
) -> Result<()> {
    let Some(task) = stored.run.open_tasks().find(|open| open.id == task) else { return Ok(()) };
    let notices = crate::access::notices::of_run(core, db, actor, stored).await?;
    objection_to_bulk(task, &notices).map_or(Ok(()), |failure| Err(Error::Refused(failure)))
}

/// Why the task must be opened and decided by itself, given its run's notices.
pub(crate) fn objection_to_bulk(task: &Task, notices: &[RequestNotice]) -> Option<Failure> {
    if task.kind == TaskKind::Approval && notices.iter().any(|notice| notice.code == NoticeCode::AccessConflict) {
        return Some(Failure::new(409, ErrorCode::AccessConflict, t!("bulk-has-conflict")));
    }
    task.purpose.as_ref().map(|_| Failure::new(409, ErrorCode::WrongState, t!("bulk-needs-opening")))
}

async fn run_of(database: impl PgExecutor<'_>, task: TaskId) -> Result<RunId> {
    let run = sqlx::query_scalar!("SELECT run_id FROM tasks WHERE id = $1", task.0).fetch_optional(database).await?;
    run.map(RunId).ok_or_else(|| Error::not_found("request"))
}

/// Returns whose vote this user would cast on an open task now: their own if they are an assignee, or else a
/// delegator's. `None` means that they cannot act on it.
pub(crate) async fn voting_as(
    database: impl PgExecutor<'_>,
    run: RunId,
    task: TaskId,
    user: UserId,
) -> Result<Option<UserId>> {
    let voting_as = sqlx::query_scalar!(
        r#"SELECT seat_id AS "seat_id!" FROM task_seats JOIN deciders USING (user_id)
           WHERE run_id = $1 AND task_id = $2 AND user_id = $3
           ORDER BY seat_id <> $3, seat_id LIMIT 1"#,
        run.0,
        task.0,
        user.0,
    );
    Ok(voting_as.fetch_optional(database).await?.map(UserId))
}

/// Requires that the caller can act on the task. Returns the delegator if they act as a delegate.
async fn require_assignee(
    connection: &mut PgConnection,
    actor: &Actor,
    run: &Run,
    id: TaskId,
) -> Result<Option<Person>> {
    match voting_as(&mut *connection, run.id, id, actor.id()).await? {
        Some(own) if own == actor.id() => return Ok(None),
        Some(other) => return Ok(Some(people::store::account(connection, other).await?.person)),
        None => viewing::require_visible(connection, actor, run.id).await?,
    }
    let task = run.state().tasks.iter().find(|task| task.id == id);
    let is_open = run.open_tasks().any(|open| open.id == id);
    let has_decided = |task: &Task| task.used_voters().any(|voter| voter == actor.id().into());
    Err(match task {
        Some(task) if task.kind == TaskKind::Approval && run.is_party(actor.id()) => InputRejection::OwnRequest.into(),
        _ if !is_open => InputRejection::TaskClosed.into(),
        Some(task) if has_decided(task) => InputRejection::AlreadyDecided.into(),
        Some(task) if task.superseded.contains(&Principal::User(actor.id())) => {
            Error::forbidden(t!("refusal-manager-changed"))
        }
        _ => Error::forbidden(t!("refusal-not-assigned")),
    })
}
