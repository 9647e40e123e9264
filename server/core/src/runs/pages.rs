//! A run as its page shows it.

use countersign_domain::{
    Values,
    ids::RunId,
    people::Permission,
    runs::{
        self, Event, Position,
        views::{RunDetail, Trace},
    },
    workflows::{Definition, INITIATE},
};

use super::{Lookups, changes::may_cancel, store, viewing};
use crate::{Actor, Core, Error, Result, approvals, audit, workflows::catalog::form_view};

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
        stages: Lookups::new(core, &stored.published, [actor.person()]).stages(connection, run).await?,
        answers: runs::answered(workflow, &runs::for_viewers(workflow, &run.variables))
            .into_iter()
            .map(|(field, answer)| (field.title(), answer))
            .collect(),
        may_reveal: actor.has(Permission::UserReadPii) && run.variables.keys().any(|name| workflow.is_pii(name)),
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

/// The variables that the run's author marked `pii`, in clear. The run's timeline says who looked.
pub async fn reveal(core: &Core, actor: &Actor, id: RunId) -> Result<Values> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, id).await?;
    actor.require(Permission::UserReadPii)?;
    let stored = store::load(core, connection, id).await?;
    let pii: Values =
        stored.run.variables.into_iter().filter(|(name, _)| stored.published.workflow.is_pii(name)).collect();
    let reveal = Event::PiiRevealed { fields: pii.keys().cloned().collect() }.by(actor.id()).about(stored.run.target);
    audit::record_all(connection, core.now(), Some(id), (!pii.is_empty()).then_some(reveal).as_slice()).await?;
    Ok(pii)
}
