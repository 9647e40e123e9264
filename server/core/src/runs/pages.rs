//! A run as its page shows it.

use countersign_domain::{
    ids::RunId,
    people::Permission,
    runs::{
        self, Position,
        views::{RunDetail, Trace},
    },
    workflows::{Definition, INITIATE},
};

use super::{Lookups, changes::may_cancel, store, viewing};
use crate::{Actor, Core, Error, Result, approvals, workflows::catalog::form_view};

pub async fn detail(core: &Core, actor: &Actor, id: RunId) -> Result<RunDetail> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, id).await?;
    let stored = store::load(core, connection, id).await?;
    let (run, workflow) = (&stored.run, &stored.published.workflow);

    let mut approval = None;
    if let Some(task) = run
        .open_task()
        .filter(|task| actor.has(Permission::ApprovalDecide) && !run.barred_from(task).contains(&actor.id()))
        && approvals::standing(connection, actor, task.id).await?.is_assignee
    {
        approval = Some((
            task.id,
            form_view(
                connection,
                actor,
                &task.step_id,
                workflow.variables().to_vec(),
                runs::for_viewers(workflow, &run.variables),
            )
            .await?,
        ));
    }
    let mut resubmission = None;
    if run.course.position == Position::SentBack && run.submitter == actor.id() {
        resubmission = Some(
            form_view(
                connection,
                actor,
                INITIATE,
                runs::with_subject_fixed(workflow),
                runs::for_viewers(workflow, &run.variables),
            )
            .await?,
        );
    }
    Ok(RunDetail {
        stages: Lookups::new(&stored.published, [actor.person()]).stages(connection, run).await?,
        answers: runs::answered(workflow, &run.variables)
            .into_iter()
            .map(|(field, answer)| (field.title(), answer))
            .collect(),
        may_cancel: !run.status.is_finished() && may_cancel(actor, &stored),
        may_retry: matches!(run.course.position, Position::Blocked { .. }) && actor.has(Permission::RunManage),
        approval,
        resubmission,
        run: viewing::view(core, connection, &stored).await?,
    })
}

/// Lets an open page learn cheaply whether it is out of date.
pub async fn revision(core: &Core, actor: &Actor, id: RunId) -> Result<i32> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, id).await?;
    let revision = sqlx::query_scalar!("SELECT revision FROM runs WHERE id = $1", id.0);
    revision.fetch_optional(connection).await?.ok_or_else(|| Error::not_found("request"))
}

/// A run's own version of its definition, and its way through it. For operators: a requester
/// has no business with the scripts and references in a definition.
pub async fn graph(core: &Core, actor: &Actor, id: RunId) -> Result<(Definition, Trace)> {
    actor.require(Permission::RunRead)?;
    let stored = store::load(core, &mut *core.pool.acquire().await?, id).await?;
    Ok((stored.published.workflow.definition().clone(), Trace::of(&stored.run)))
}
