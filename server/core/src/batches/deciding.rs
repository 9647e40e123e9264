//! A batch as its approver sees it, and approving many of its runs at once.

use countersign_domain::{
    Values,
    approvals::BulkResult,
    batches::{BatchApproval, BatchDecision, MAX_BATCH_ITEMS},
    forms::{Completeness, Form},
    i18n::t,
    ids::{BatchId, RunId},
    people::Permission,
    problem::{ErrorCode, Failure},
    runs::{self, Decision, Task, TaskKind, views::DecisionInput},
};
use sqlx::Connection;

use crate::{
    Actor, Core, Error, Result, approvals,
    infra::database::{Db, extend_timeouts},
    notifications,
    runs::{
        instructions, reading,
        store::{self, StoredRun},
    },
};

/// Whether the step wants answers, or has defaults that would be stored as the approver's although they never saw them.
fn asks_for_answers(core: &Core, StoredRun { run, published, .. }: &StoredRun, task: &Task) -> bool {
    let (variables, calendar) = (run.form_variables(&published.workflow), core.calendar());
    let form = Form::new(&variables, task.stage(), &run.variables).of(published.workflow.definition(), Some(&calendar));
    let checked = form.check(&Values::new(), Completeness::Complete);
    !checked.problems.is_empty() || checked.values.keys().any(|name| !run.variables.contains_key(name))
}

/// The batch's approvals and tasks that wait for the caller, in the order of its items.
pub async fn waiting(core: &Core, actor: &Actor, id: BatchId) -> Result<Vec<BatchApproval>> {
    super::get(core, actor, id).await?;
    let connection = &mut *core.pool.acquire().await?;
    let open = sqlx::query!(
        "SELECT id, run_id FROM tasks WHERE id IN (SELECT task_id FROM inbox WHERE (user_id, batch_id) = ($1, $2)) AND $3",
        actor.id().0,
        id.0,
        actor.has(Permission::ApprovalDecide),
    );
    let open = open.fetch_all(&mut *connection).await?;
    let mut stored =
        store::load_all(core, connection, &open.iter().map(|task| task.run_id).collect::<Vec<_>>()).await?;
    stored.reverse();
    let (roles, locale) =
        (reading::roles_in(core, &mut Db::Connection(connection), actor, &stored).await?, actor.locale());
    let mut all = Vec::new();
    for (stored, roles) in stored.iter().zip(roles) {
        let (run, workflow) = (&stored.run, &stored.published.workflow);
        let (definition, values) = (workflow.definition(), roles.values(workflow, &run.variables));
        let answers = runs::answered(workflow, &values);
        let has_files = answers.iter().any(|(field, _)| !field.files_in(&values[&field.name]).is_empty());
        let has_history =
            !run.state().commenters.is_empty() || !run.state().changes.iter().all(|change| change.from.is_null());
        for task in run.open_tasks().filter(|task| open.iter().any(|theirs| theirs.id == task.id.0)) {
            let step = &definition.steps[task.step];
            let is_objected =
                match approvals::require_fit_for_bulk(core, &mut Db::Connection(connection), actor, stored, task.id)
                    .await
                {
                    Err(Error::Refused(_)) => true,
                    checked => checked.map(|()| false)?,
                };
            let in_words =
                |(field, answer): &(_, _)| (locale.text(&definition.field_title(field)), locale.text(answer));
            all.push(BatchApproval {
                id: task.id,
                run_id: run.id,
                number: stored.number,
                title: stored.title(locale),
                subject_name: run.other_target_name(workflow),
                step: locale.text(&definition.step_title(step)),
                is_task: task.kind == TaskKind::Work,
                instructions: instructions(core, workflow, step, run, locale),
                answers: answers.iter().map(in_words).collect(),
                answers_revision: run.state().answers_revision,
                needs_opening: is_objected
                    || task.hold.is_some()
                    || has_files
                    || has_history
                    || asks_for_answers(core, stored, task),
            });
        }
    }
    Ok(all)
}

/// Each is a decision of its own, which may be refused. They are stored together, so that whoever is next is told once.
pub async fn approve(core: &Core, actor: &Actor, id: BatchId, decision: &BatchDecision) -> Result<Vec<BulkResult>> {
    actor.require(Permission::ApprovalDecide)?;
    super::get(core, actor, id).await?;
    let revisions = &decision.answers_revisions;
    if !(1..=MAX_BATCH_ITEMS).contains(&revisions.len()) {
        return Err(Error::invalid("answersRevisions", t!("batch-choose-some", most = MAX_BATCH_ITEMS)));
    }
    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    let tasks = sqlx::query!(
        "SELECT id, run_id FROM tasks WHERE id = ANY($1) AND batch_id = $2 ORDER BY run_id, id",
        &revisions.keys().map(|task| task.0).collect::<Vec<_>>(),
        id.0,
    );
    let tasks = tasks.fetch_all(&mut *tx).await?;
    let (mut results, mut approved) = (Vec::new(), Vec::new());
    for row in &tasks {
        let (task, mut attempt) = (row.id.into(), tx.begin().await?);
        let mut stored = store::lock(core, &mut attempt, RunId(row.run_id)).await?;
        let input = DecisionInput {
            decision: Decision::Approve,
            comment: decision.comment.clone(),
            variables: Values::new(),
            answers_revision: revisions.get(&task).copied(),
        };
        let needs_answers =
            stored.run.open_tasks().any(|open| open.id == task && asks_for_answers(core, &stored, open));
        let is_held = stored.run.open_tasks().any(|open| open.id == task && open.hold.is_some());
        let decided = async {
            let db = &mut Db::Connection(&mut attempt);
            approvals::require_fit_for_bulk(core, db, actor, &stored, task).await?;
            approvals::decide_on(core, db, actor, &mut stored, task, &input).await
        };
        let error = match decided.await {
            Err(Error::Refused(failure)) => Some(failure),
            Err(error) => return Err(error),
            Ok(_) if is_held => Some(Failure::new(409, ErrorCode::WrongState, t!("refusal-on-hold"))),
            Ok(_) => needs_answers.then(|| Failure::new(409, ErrorCode::WrongState, t!("bulk-needs-answers"))),
        };
        match error {
            None => attempt.commit().await.map(|()| approved.push(stored.run.id))?,
            Some(_) => attempt.rollback().await?,
        }
        results.push(BulkResult { id: task, error: error.map(|failure| failure.localized(actor.locale())) });
    }
    tx.commit().await?;
    notifications::mark_read_about(core, actor, &approved).await;
    let strays = revisions.keys().filter(|task| tasks.iter().all(|known| known.id != task.0));
    let not_found = || Some(Failure::from(Error::not_found("request")).localized(actor.locale()));
    Ok(results.into_iter().chain(strays.map(|task| BulkResult { id: *task, error: not_found() })).collect())
}
