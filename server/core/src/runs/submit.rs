use std::sync::Arc;

use countersign_domain::{
    ids::{RunId, WorkflowId},
    people::{Permission, on_behalf::Target},
    runs::{
        Event, Input, Run, problems_with,
        views::{RunView, Submission},
    },
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    Lookups,
    store::{self, Idempotency, StoredRun},
    target, viewing,
};
use crate::{
    Actor, Core, Error, Result, audit,
    crypto::{self, RunKey},
    workflows,
};

const LONGEST_IDEMPOTENCY_KEY: usize = 255;

/// The submitter is `actor`; nothing in the submission can say otherwise.
///
/// It only reads until its last statement, which stores the run, its tasks, events and jobs at once.
pub async fn submit(
    core: &Core,
    actor: &Actor,
    id: WorkflowId,
    submission: &Submission,
    idempotency_key: Option<&str>,
) -> Result<RunView> {
    actor.require(Permission::WorkflowStart)?;
    let connection = &mut *core.pool.acquire().await?;
    let idempotency = idempotency_key.map(|key| idempotency(key, id, submission)).transpose()?;
    if let Some(first) = replay(core, connection, actor, idempotency.as_ref()).await? {
        return Ok(first);
    }

    let current = workflows::current(core, connection, id).await?;
    let target = match target::resolve(connection, actor, &current, submission).await {
        Err(Error::Refused(failure)) if failure.code == "ON_BEHALF_OF_FORBIDDEN" => {
            let refusal =
                Event::OnBehalfOfRefused { workflow: id }.by(actor.id()).about(submission.on_behalf_of_user_id);
            audit::record(connection, core.now(), refusal).await?;
            return Err(Error::Refused(failure));
        }
        Err(Error::Refused(failure)) if failure.status == 400 => {
            return Err([
                failure.errors,
                problems_with(&current.published.workflow, actor.person(), &submission.variables),
            ]
            .concat()
            .into());
        }
        other => other?,
    };

    let (run_id, now) = (RunId(Uuid::now_v7()), core.now());
    let mut stored = StoredRun {
        run: Run::new(run_id, &current.published.workflow, actor.person(), target.as_ref(), now),
        published: Arc::clone(&current.published),
        organization: actor.organization(),
        revision: 0,
        wrapped_key: RunKey::generate(&core.settings.encryption_key, run_id)?,
        created_at: now,
    };
    let mut lookups =
        Lookups::new(&current.published, [actor.person()].into_iter().chain(target.as_ref().map(Target::person)));
    let transition =
        lookups.advance(connection, &stored.run, Input::Start { answers: &submission.variables }, now).await?;
    match store::save(core, connection, &mut stored, transition, idempotency.as_ref(), now).await {
        // The same submission, sent twice at once.
        Err(error) if error.violates("runs_idempotency") => {
            return replay(core, connection, actor, idempotency.as_ref()).await?.ok_or(error);
        }
        Err(error) if error.violates("runs_version") => return Err(Error::not_found("published workflow")),
        other => other?,
    }

    if let Some(subject) = stored.run.other_target() {
        tracing::info!(run_id = %run_id, initiator_id = %actor.id(), subject_id = %subject, permission = %Permission::SubmitOnBehalfOf, "submitted on behalf of another person");
    }
    viewing::view(core, connection, &stored).await
}

fn idempotency(key: &str, workflow: WorkflowId, submission: &Submission) -> Result<Idempotency> {
    if key.is_empty() || key.len() > LONGEST_IDEMPOTENCY_KEY {
        return Err(Error::invalid("Idempotency-Key", format!("Use 1 to {LONGEST_IDEMPOTENCY_KEY} characters.")));
    }
    // Objects serialize with sorted keys, so the order that the caller wrote them in does not matter.
    Ok(Idempotency { key: key.to_owned(), submission_hash: crypto::hash(serde_json::to_vec(&(workflow, submission))?) })
}

async fn replay(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    idempotency: Option<&Idempotency>,
) -> Result<Option<RunView>> {
    let Some(Idempotency { key, submission_hash }) = idempotency else { return Ok(None) };
    let first = sqlx::query!(
        "SELECT id, submission_hash FROM runs WHERE initiator_id = $1 AND idempotency_key = $2",
        actor.id().0,
        key
    );
    let Some(first) = first.fetch_optional(&mut *connection).await? else { return Ok(None) };
    if first.submission_hash.as_ref() != Some(submission_hash) {
        return Err(Error::conflict(
            "IDEMPOTENCY_KEY_REUSED",
            "This Idempotency-Key was already used for a different submission.",
        ));
    }
    let stored = store::load(core, connection, RunId(first.id)).await?;
    viewing::view(core, connection, &stored).await.map(Some)
}
