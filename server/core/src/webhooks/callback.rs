//! The answer to a `callback` step. Its token is good for one execution of one step, and nothing else.

use countersign_domain::{
    ids::RunId,
    problem::{ErrorCode, Failure},
    runs::{self, Input},
    webhooks::Callback,
};
use serde_json::{Value, json};

use crate::{
    Core, Error, Result,
    infra::crypto::{DataKey, hash},
    runs::{
        apply,
        store::{self, StoredRun},
    },
};

/// The callback's token. It is derived from the run's key, so it is stored nowhere and is the same at every attempt.
fn token(key: &DataKey, ticket: u32) -> String {
    format!("{ticket}.{}", hex::encode(key.fingerprint(format!("callback {ticket}").as_bytes())))
}

/// What the service is sent besides the run's ids; `None` if the run no longer waits for it.
pub(super) fn request(core: &Core, stored: &StoredRun, ticket: u32) -> Result<Option<Value>> {
    let (run, workflow) = (&stored.run, &stored.published.workflow);
    let Some(index) = run.pending_callback(ticket) else { return Ok(None) };
    Ok(Some(json!({
        "stepId": workflow.definition().steps[index].id,
        "variables": runs::masked_values(workflow, &run.variables),
        "dueAt": run.at_step(index).and_then(|branch| branch.wake_here_at()),
        "callbackUrl": format!("{}api/runs/{}/callback", core.settings.public_url, run.id),
        "callbackToken": token(&stored.key(core)?, ticket),
    })))
}

/// An external service that has been authenticated by its callback token.
pub struct CallbackCaller {
    run: RunId,
    ticket: u32,
}

impl CallbackCaller {
    pub async fn authenticate(core: &Core, run: RunId, given_token: &str) -> Result<Self> {
        let refused =
            || Error::Refused(Failure::new(401, ErrorCode::NotSignedIn, "Send the callbackToken as a bearer token."));
        let ticket: u32 = given_token.split('.').next().and_then(|ticket| ticket.parse().ok()).ok_or_else(refused)?;
        let wrapped = sqlx::query_scalar!("SELECT wrapped_key FROM runs WHERE id = $1", run.0);
        let wrapped = wrapped.fetch_optional(&core.pool).await?.ok_or_else(refused)?;
        let expected = token(&DataKey::unwrap(&core.settings.keys, run.0, &wrapped)?, ticket);
        // Compare hashes, so that the timing reveals nothing about the token.
        if hash(given_token) == hash(expected) { Ok(Self { run, ticket }) } else { Err(refused()) }
    }

    pub async fn answer(self, core: &Core, answer: &Callback) -> Result<()> {
        let mut tx = core.write_pool.begin().await?;
        let mut stored = store::lock(core, &mut tx, self.run).await?;
        stored.require_not_disabled()?;
        let input = Input::CalledBack {
            ticket: self.ticket,
            outcome: answer.outcome,
            comment: answer.comment.as_deref(),
            outputs: &answer.outputs,
        };
        apply(core, &mut tx, &mut stored, input, None).await?;
        Ok(tx.commit().await?)
    }
}
