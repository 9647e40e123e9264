//! Erases each address once it has had nothing to do with any request for the retention period.

use chrono::TimeDelta;
use countersign_domain::{
    Timestamp,
    audit::{Event, Record},
    email::Email,
    ids::ExternalId,
};

use super::{erasure, policy};
use crate::{Core, Error, Result, audit, infra::scope::Scope};

pub(crate) async fn attend(core: &Core, id: ExternalId) -> Result<()> {
    let known = sqlx::query!(
        r#"SELECT email, erasing, opted_out_at, array_remove(array_agg(run_id), NULL) AS "runs!",
                  greatest(last_active_at, max(
                      CASE WHEN status IN ('running', 'waiting', 'blocked') THEN $2 ELSE (course->>'since')::timestamptz END
                  )) AS "since!"
           FROM external_participants own LEFT JOIN run_participants ON participant_id = own.id
           LEFT JOIN runs ON runs.id = run_id
           WHERE own.id = $1 GROUP BY own.id"#,
        id.0,
        core.now(),
    );
    let (known, policy) = (known.fetch_one(&core.pool).await?, policy::load(&core.pool).await?);
    let Some(address) = known.email else { return reschedule(core, id, None).await };
    let address: Email = address.parse().map_err(Error::internal)?;
    // Anybody can type any address into a public form, so one that led to no request is kept only briefly.
    let days =
        if known.runs.is_empty() { policy.retention_days.min(policy.link_days + 30) } else { policy.retention_days };
    let due = known.since + TimeDelta::days(days.into());
    if !known.erasing && due > core.now() {
        return reschedule(core, id, Some(due)).await;
    }
    if !known.erasing && crate::retention::is_any_held(&core.pool, &known.runs).await? {
        return reschedule(core, id, Some(core.now() + TimeDelta::days(1))).await;
    }
    // Someone who has since been given an account keeps their history.
    if !erasure::has_account(core, &address, Scope::All).await? {
        match known.erasing {
            true => erasure::from_everything(core, id, &address, Scope::All).await?,
            false => erasure::from_own_runs(core, id, &address).await?,
        };
    }
    match (known.erasing, known.opted_out_at) {
        // Keep the address of someone who opted out, or they could be mailed again.
        (false, Some(_)) => reschedule(core, id, None).await,
        (false, None) => {
            erasure::forget(core, id, &address).await?;
            audit::record(&core.pool, core.now(), Record::from(Event::ExternalErased).about(id)).await
        }
        (true, _) => erasure::forget(core, id, &address).await,
    }
}

async fn reschedule(core: &Core, id: ExternalId, at: Option<Timestamp>) -> Result<()> {
    sqlx::query!("UPDATE external_participants SET attend_at = $2 WHERE id = $1 AND NOT erasing", id.0, at)
        .execute(&core.write_pool)
        .await?;
    Ok(())
}
