//! Starting a schedule's run. The system is its submitter, with no more rights than whoever set the schedule up.

use countersign_domain::{
    Values,
    ids::{RunId, ScheduleId, UserId, WorkflowId},
    people::{
        Permission, Rights,
        on_behalf::{OnBehalfOfRight, Target},
    },
    problem::Failure,
    runs::{AdmittedRun, Cause},
    workflows::TriggerEvent,
};
use sqlx::{Acquire, PgConnection, types::Json};
use uuid::Uuid;

use super::stopping;
use crate::{
    Core, Error, Result,
    infra::{cron::CronSchedule, crypto, database::Db, scope::Scope},
    people::store,
    portals::checks,
    runs::{self, Idempotency, NewRun, target},
    workflows::{self, SubmissionChannel},
};

/// Starts a due schedule's run. The row is locked and advanced in the run's own transaction, so a tick starts one run
/// however many replicas try. Ticks missed during downtime count as one.
pub(crate) async fn tick(core: &Core, id: ScheduleId) -> Result<()> {
    let (mut tx, now) = (core.write_pool.begin().await?, core.now());
    let row = sqlx::query!(
        r#"SELECT workflow_id, cron, time_zone, variables AS "variables: Json<Values>", target_id, configured_by,
               permissions, next_tick AS "tick!"
           FROM schedules WHERE id = $1 AND next_tick IS NOT NULL FOR NO KEY UPDATE"#,
        id.0
    );
    let Some(row) = row.fetch_optional(&mut *tx).await? else { return Ok(()) };
    if row.tick > now {
        sqlx::query!("UPDATE schedules SET attend_at = next_tick WHERE id = $1", id.0).execute(&mut *tx).await?;
        return Ok(tx.commit().await?);
    }
    let permissions = row.permissions.iter().filter_map(|name| name.parse().ok()).collect();
    let order = ScheduledSubmission {
        workflow: WorkflowId(row.workflow_id),
        answers: &row.variables,
        target: row.target_id.map(UserId),
        by: UserId(row.configured_by),
        permissions,
    };
    let mut attempt = tx.begin().await?;
    let (run, error) = match order.start(core, &mut attempt, &format!("{id} {}", row.tick)).await {
        Ok(run) => attempt.commit().await.map(|()| (Some(run.0), None))?,
        Err(Error::Refused(failure)) => {
            attempt.rollback().await?;
            (None, Some(cause_of(&mut tx, WorkflowId(row.workflow_id), failure).await?))
        }
        Err(error) => return Err(error),
    };
    let next = CronSchedule::new(core, &row.cron, Some(&row.time_zone))?.next(now).ok();
    let moved = sqlx::query!(
        "UPDATE schedules SET next_tick = $2, attend_at = $2, last_run_id = coalesce($3, last_run_id),
             error = CASE WHEN $3 IS NULL THEN error END
         WHERE id = $1",
        id.0,
        next,
        run,
    );
    moved.execute(&mut *tx).await?;
    if let Some(cause) = error {
        stopping::report(core, &mut tx, id, &cause).await?;
    }
    Ok(tx.commit().await?)
}

/// Rewords a failure for a schedule's owner, because the original is meant for someone filling in the form.
async fn cause_of(connection: &mut PgConnection, workflow: WorkflowId, failure: Failure) -> Result<String> {
    let is_archived = sqlx::query_scalar!(
        r#"SELECT archived_at IS NOT NULL AS "is_archived!" FROM workflows WHERE id = $1"#,
        workflow.0
    );
    if is_archived.fetch_one(&mut *connection).await? {
        return Ok("Its workflow has been archived.".into());
    }
    let Some(problem) = failure.errors.first() else { return Ok(failure.message) };
    let fields = checks::definition_of(connection, workflow).await?.variables;
    Ok(match fields.iter().find(|field| problem.path == format!("variables.{}", field.name)) {
        Some(field) => format!("Its answer to \"{}\" is refused. {}", field.title(), problem.message),
        None => problem.message.clone(),
    })
}

/// What a schedule submits at each tick, and on whose authority.
pub(super) struct ScheduledSubmission<'a> {
    pub workflow: WorkflowId,
    pub answers: &'a Values,
    pub target: Option<UserId>,
    pub by: UserId,
    /// The permissions that `by` held when saving the schedule. A run may use only those that they still hold.
    pub permissions: Vec<Permission>,
}

impl ScheduledSubmission<'_> {
    pub async fn start(self, core: &Core, connection: &mut PgConnection, tick: &str) -> Result<RunId> {
        const TARGET: &str = target::ON_BEHALF_OF;
        let current =
            workflows::accepting(core, &mut Db::Connection(connection), self.workflow, SubmissionChannel::Other)
                .await?;
        let (workflow, owner) = (&current.published.workflow, store::account(&mut *connection, self.by).await?);
        let rights = Rights::of(&owner.roles).narrowed_to(self.permissions).within(owner.organization);
        let name = &owner.person.display_name;
        if !owner.person.active {
            return Err(Error::forbidden(stopping::owner_has_left(name)));
        }
        if !rights.has(Permission::WorkflowPublish)
            || !Scope::writable_by(owner.organization).admits(current.organization)
        {
            return Err(Error::forbidden(format!(
                "{name}, who set this schedule up, may no longer publish its workflow. Someone who may must save it again."
            )));
        }
        if workflow.definition().needs_submitter() {
            return Err(Error::invalid(
                "workflowId",
                "This workflow uses its submitter, and nobody submits a scheduled run.",
            ));
        }
        let (target, organization) = match (workflow.target_variable(), self.target) {
            (None, None) => (None, None),
            (None, Some(_)) => return Err(Error::invalid(TARGET, "This workflow is not about a person.")),
            (Some(_), None) => return Err(Error::invalid(TARGET, "This workflow is about a person. Say whom.")),
            (Some(_), Some(id)) if id == self.by => (Some(Target::SUBMITTER), owner.organization),
            (Some(_), Some(id)) => {
                let right = OnBehalfOfRight::held_by(&owner.person, &rights)?.for_workflow(workflow)?;
                let account = store::account_in(&mut *connection, id, Scope::writable_by(current.organization)).await?;
                (Some(right.admit(account.person)?), account.organization)
            }
        };
        target::require_allowed(&mut Db::Connection(connection), current.allowed_group, self.target.unwrap_or(self.by))
            .await?;
        let cause = Cause { event: TriggerEvent::Schedule, configured_by: self.by, chain: Vec::new() };
        let run =
            AdmittedRun::caused(RunId(Uuid::now_v7()), workflow, (cause, &owner.person), target.as_ref(), core.now())
                .with_permissions(rights.permissions());
        let new_run = NewRun {
            published: &current.published,
            run,
            organization: current.organization.or(organization),
            answers: self.answers,
            known: Vec::new(),
            provisioned: Vec::new(),
            idempotency: Some(&Idempotency { key_hash: crypto::hash(tick), content: Vec::new() }),
        };
        Ok(runs::begin(core, connection, new_run).await?.run.id)
    }
}
