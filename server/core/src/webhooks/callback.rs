//! The answer to a `callback` step. Its token is good for one execution of one step, and nothing else.

use countersign_domain::{
    ids::RunId,
    runs::{self, Input},
    webhooks::Callback,
};
use serde_json::{Value, json};

use crate::{
    Core, Error, Result,
    crypto::{DataKey, hash},
    runs::{
        apply,
        store::{self, StoredRun},
    },
    workflows,
};

/// Derived from the run's key, so it is stored nowhere and is the same at every attempt.
fn token(key: &DataKey, ticket: u32) -> String {
    format!("{ticket}.{}", hex::encode(key.fingerprint(format!("callback {ticket}").as_bytes())))
}

/// What the service is sent besides the run's ids; `None` if the run no longer waits for it.
pub(super) fn request(core: &Core, stored: &StoredRun, ticket: u32) -> Result<Option<Value>> {
    let (run, workflow) = (&stored.run, &stored.published.workflow);
    let Some(index) = run.pending_callback(ticket) else { return Ok(None) };
    Ok(Some(json!({
        "stepId": workflow.definition().steps[index].id,
        "variables": runs::for_viewers(workflow, &run.variables),
        "dueAt": run.wake_at(),
        "callbackUrl": format!("{}api/runs/{}/callback", core.settings.public_url, run.id),
        "callbackToken": token(&stored.key(core)?, ticket),
    })))
}

pub async fn call_back(core: &Core, id: RunId, given_token: &str, answer: &Callback) -> Result<()> {
    let refused = || {
        Error::Refused(countersign_domain::problem::Failure::new(
            401,
            "NOT_SIGNED_IN",
            "Send the callbackToken as a bearer token.",
        ))
    };
    let ticket: u32 = given_token.split('.').next().and_then(|ticket| ticket.parse().ok()).ok_or_else(refused)?;
    let mut tx = core.pool.begin().await?;
    let wrapped = sqlx::query_scalar!("SELECT wrapped_key FROM runs WHERE id = $1", id.0)
        .fetch_optional(&mut *tx)
        .await?
        .ok_or_else(refused)?;
    // By their hashes, so that the time that this takes says nothing about the token.
    if hash(given_token) != hash(token(&DataKey::unwrap(&core.settings.keys, id.0, &wrapped)?, ticket)) {
        return Err(refused());
    }
    let mut stored = store::lock(core, &mut tx, id).await?;
    workflows::require_not_disabled(&mut *tx, stored.published.id).await?;
    let input = Input::CalledBack {
        ticket,
        outcome: answer.outcome,
        comment: answer.comment.as_deref(),
        outputs: &answer.outputs,
    };
    apply(core, &mut tx, &mut stored, input, None).await?;
    Ok(tx.commit().await?)
}
