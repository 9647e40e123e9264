//! Submitting a batch. Each item goes through the same checks as a request of its own, and all are stored or none.

use countersign_domain::{
    audit::Event,
    batches::{BatchItem, BatchSubmission, MAX_BATCH_ITEMS, NewBatch},
    i18n::t,
    ids::{BatchId, RunId},
    people::Permission,
    portals::Entry,
    problem::{ErrorCode, Failure, Problem},
    runs::views::Submission,
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, audit,
    infra::{
        crypto,
        database::{Db, extend_timeouts},
    },
    portals::{self, access::AuthorizedEntry},
    runs::{Creation, Idempotency, UnsavedRun, save_new, target},
};

const MAX_LISTED_PROBLEMS: usize = 1_000;

/// Authorizes the caller to submit this workflow many times at once.
pub(super) async fn admit(core: &Core, actor: &Actor, entry: Entry) -> Result<AuthorizedEntry> {
    actor.require(Permission::WorkflowStart)?;
    let admitted = portals::access::admit(core, &mut Db::Shared(core), actor, entry).await?;
    let workflow = &admitted.current.published.workflow;
    if workflow.target_variable().is_some() {
        target::on_behalf_of_right(actor, workflow)?;
    }
    Ok(admitted)
}

pub(super) fn require_size(count: usize) -> Result<()> {
    match count {
        1..=MAX_BATCH_ITEMS => Ok(()),
        _ => Err(Error::invalid("items", t!("batch-size", most = MAX_BATCH_ITEMS, count))),
    }
}

/// Makes each item's run, or says why not. Nothing is stored yet, other than people whom the answers create.
pub(super) async fn prepare(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    (entry, AuthorizedEntry { current, presets }, id): (Entry, &AuthorizedEntry, BatchId),
    batch: &BatchSubmission,
) -> Result<Vec<Result<UnsavedRun, Failure>>> {
    let (subject, mut all) = (current.published.workflow.target_variable(), Vec::new());
    for BatchItem { on_behalf_of_user_id, variables } in &batch.items {
        let variables = batch.variables.clone().into_iter().chain(variables.clone()).chain(presets.clone()).collect();
        let mut submission =
            Submission { variables, on_behalf_of_user_id: *on_behalf_of_user_id, ..Submission::default() };
        match (subject, on_behalf_of_user_id) {
            // An item that names nobody must not become a request for the submitter.
            (Some(subject), None) if subject.self_service => {
                all.push(Err(Failure::invalid(vec![Problem::new(target::ON_BEHALF_OF, t!("submit-choose-someone"))])));
                continue;
            }
            (Some(subject), Some(person)) if !subject.self_service => {
                submission.variables.insert(subject.name.clone(), person.to_string().into());
                submission.on_behalf_of_user_id = None;
            }
            _ => {}
        }
        let creation = Creation {
            core,
            actor,
            entry,
            presets,
            current,
            submission: &submission,
            idempotency: None,
            batch: Some(id),
        };
        all.push(match creation.prepare(&mut Db::Connection(connection)).await {
            Err(Error::Refused(failure)) if failure.status < 500 => Err(failure),
            prepared => Ok(prepared?),
        });
    }
    Ok(all)
}

/// A refusal's problems. One that has none is about the person.
pub(super) fn problems_of(failure: Failure) -> Vec<Problem> {
    if failure.errors.is_empty() { vec![Problem::new(target::ON_BEHALF_OF, failure.cause())] } else { failure.errors }
}

pub async fn submit(
    core: &Core,
    actor: &Actor,
    entry: Entry,
    batch: &BatchSubmission,
    idempotency_key: Option<&str>,
) -> Result<NewBatch> {
    actor.require(Permission::WorkflowStart)?;
    // The key salts the content's hash, since it is not stored itself.
    let hashes = idempotency_key.map(|key| {
        let Idempotency { key_hash, content } = Idempotency::of(key, entry, batch)?;
        Ok::<_, Error>((key_hash, crypto::hash([key.as_bytes(), &content].concat())))
    });
    let hashes = hashes.transpose()?;
    if let Some(first) = replay(core, actor, hashes.as_ref()).await? {
        return Ok(first);
    }
    let (admitted, id) = (admit(core, actor, entry).await?, BatchId(Uuid::now_v7()));
    let published = &admitted.current.published;
    actor.require_sign_in(&published.workflow.definition().sign_in, core.now())?;
    require_size(batch.items.len())?;

    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    // If the same batch is being stored at this moment, this waits for it.
    let claimed = sqlx::query!(
        "INSERT INTO batches VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING",
        id.0,
        published.id.0,
        actor.id().0,
        hashes.as_ref().map(|(key, _)| key.as_slice()),
        hashes.as_ref().map(|(_, content)| content.as_slice()),
        core.now(),
    );
    if claimed.execute(&mut *tx).await?.rows_affected() == 0 {
        drop(tx);
        return replay(core, actor, hashes.as_ref()).await?.ok_or_else(|| Error::internal("a batch has vanished"));
    }
    let (mut runs, mut problems, mut forbidden) = (Vec::new(), Vec::new(), Vec::new());
    for (index, result) in prepare(core, &mut tx, actor, (entry, &admitted, id), batch).await?.into_iter().enumerate() {
        match result {
            Ok(run) => runs.push(run),
            Err(failure) => {
                if failure.code == ErrorCode::OnBehalfOfForbidden {
                    let person = batch.items[index].on_behalf_of_user_id;
                    forbidden.push(Event::OnBehalfOfRefused { workflow: published.id }.by(actor.id()).about(person));
                }
                let place = |problem: Problem| Problem {
                    path: format!("items[{index}].{}", problem.path).trim_end_matches('.').into(),
                    ..problem
                };
                problems.extend(problems_of(failure).into_iter().map(place));
            }
        }
    }
    if !problems.is_empty() {
        tx.rollback().await?;
        audit::record_all(&core.write_pool, core.now(), None, &forbidden).await?;
        problems.truncate(MAX_LISTED_PROBLEMS);
        let invalid = Failure::invalid(problems);
        let (status, code) =
            if forbidden.is_empty() { (400, invalid.code) } else { (403, ErrorCode::OnBehalfOfForbidden) };
        return Err(Error::Refused(Failure { status, code, ..invalid }));
    }
    let run_ids = runs.iter().map(UnsavedRun::id).collect();
    save_new(&mut tx, runs).await?;
    tx.commit().await?;
    Ok(NewBatch { id, run_ids })
}

async fn replay(core: &Core, actor: &Actor, hashes: Option<&(Vec<u8>, Vec<u8>)>) -> Result<Option<NewBatch>> {
    let Some((key, content)) = hashes else { return Ok(None) };
    let earlier = sqlx::query!(
        r#"SELECT id, submission_hash, ARRAY(SELECT id FROM runs WHERE batch_id = batches.id ORDER BY id) AS "runs!"
           FROM batches WHERE (initiator_id, idempotency_key) = ($1, $2)"#,
        actor.id().0,
        key,
    );
    let Some(earlier) = earlier.fetch_optional(&core.pool).await? else { return Ok(None) };
    if earlier.submission_hash.as_ref() != Some(content) {
        return Err(Idempotency::reused());
    }
    Ok(Some(NewBatch { id: BatchId(earlier.id), run_ids: earlier.runs.into_iter().map(RunId).collect() }))
}
