//! Holds back mail that reports success until provisioning has succeeded. A run completes when a membership changes
//! here, which may be long before the external system has it. If provisioning is abandoned, the mail is never sent.
//!
//! Whoever ends a call holds [`Lock::HeldMail`], so no mail starts to wait for a call that has just ended.

use countersign_domain::{
    audit::{Event, Record},
    i18n::t,
    ids::{CallId, RunId},
    people::Principal,
    runs::{Link, Mail, MailBody},
};
use serde_json::Value;
use sqlx::PgConnection;
use uuid::Uuid;

use super::SendMail;
use crate::{Core, Result, audit, connectors, infra::database::Lock, jobs, runs};

/// Whether a mail may be sent now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum HoldDecision {
    Immediate,
    AfterWaiting,
    /// The mail is held, or has been discarded.
    Denied,
}

/// Whether this is the mail that says that its run has been completed. It is known by its English subject, which is all
/// that mail queued by release 0.1 has.
pub(crate) fn reports_completion(mail: &Mail) -> bool {
    mail.subject.to_string().starts_with("Completed: ")
}

/// Whether the mail might claim that access works, as any mail written by an author might. Mail about tasks, comments
/// and failures is never held.
pub(super) fn may_report_success(mail: &Mail) -> bool {
    matches!(mail.link, None | Some(Link::Renewal(_) | Link::Access)) || reports_completion(mail)
}

/// A membership that the run changed, and whose call has not succeeded.
struct PendingProvision {
    group_id: Uuid,
    user_id: Uuid,
    call_id: Uuid,
    has_failed: bool,
    has_incident: bool,
    /// The run did not change the membership, so it queued no call; the failed call is an earlier one.
    is_inherited: bool,
}

/// Decides whether a mail may be sent now. If it is held, `job` is queued again when the call that it waits for ends.
pub(crate) async fn clear(core: &Core, id: Uuid, run: RunId, job: Value) -> Result<HoldDecision> {
    let is_concerned = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM held_mail WHERE id = $1) OR EXISTS (
               SELECT FROM membership_events JOIN entitlements USING (group_id) WHERE run_id = $2
           ) AS "is_concerned!""#,
        id,
        run.0,
    );
    if !is_concerned.fetch_one(&core.pool).await? {
        return Ok(HoldDecision::Immediate);
    }
    let mut tx = Lock::HeldMail.begin(core).await?;
    let held_at = sqlx::query_scalar!("DELETE FROM held_mail WHERE id = $1 RETURNING last_event_id", id);
    let held_at = held_at.fetch_optional(&mut *tx).await?;
    let mut clearance = if held_at.is_some() { HoldDecision::AfterWaiting } else { HoldDecision::Immediate };
    for change in unsettled(&mut tx, run, held_at).await? {
        let is_resent = held_at.is_none()
            && change.has_failed
            && change.is_inherited
            && connectors::resend(&mut tx, CallId(change.call_id)).await?;
        if is_resent || !change.has_failed || change.has_incident {
            hold(&mut tx, (id, run, &job), held_at, &change).await?;
        } else if held_at.is_some() {
            withhold(core, &mut tx, run, change.user_id).await?;
        } else {
            // The failure was dismissed before this mail was written.
            continue;
        }
        clearance = HoldDecision::Denied;
        break;
    }
    tx.commit().await?;
    Ok(clearance)
}

/// The run's membership changes that are not provisioned yet. Mail that is already held keeps waiting even if the group
/// has since been unmapped.
async fn unsettled(connection: &mut PgConnection, run: RunId, held_at: Option<i64>) -> Result<Vec<PendingProvision>> {
    let rows = sqlx::query_as!(
        PendingProvision,
        r#"SELECT group_id AS "group_id!", user_id AS "user_id!", call.id AS "call_id!", status = 'failed' AS "has_failed!",
               EXISTS (SELECT FROM incidents WHERE call_id = call.id) AS "has_incident!",
               kind IN ('grant_added', 'member_absent') AND NOT EXISTS (
                   SELECT FROM events WHERE run_id = $1 AND subject_id = user_id AND event->>'type' = 'provisioned'
                       AND (event->>'group')::uuid = group_id
               ) AS "is_inherited!"
           FROM (
               SELECT DISTINCT ON (group_id, user_id) group_id, user_id, kind, command FROM membership_events
               WHERE run_id = $1 AND ($2::bigint IS NULL OR id <= $2) ORDER BY group_id, user_id, id DESC
           ) change, LATERAL (
               SELECT id, status FROM connector_calls
               WHERE (group_id, user_id, command) = (change.group_id, change.user_id, change.command)
                   AND (NOT untied OR $2 IS NOT NULL)
               ORDER BY number DESC LIMIT 1
           ) call
           WHERE status <> 'delivered'"#,
        run.0,
        held_at,
    );
    Ok(rows.fetch_all(connection).await?)
}

/// Holds the mail, and withdraws the matching in-app notification until it is released.
async fn hold(
    connection: &mut PgConnection,
    (id, run, job): (Uuid, RunId, &Value),
    held_at: Option<i64>,
    change: &PendingProvision,
) -> Result<()> {
    sqlx::query!(
        "WITH notice AS (DELETE FROM notifications WHERE run_id = $2 AND id = $1)
         INSERT INTO held_mail (id, run_id, job, last_event_id, group_id, user_id)
         VALUES ($1, $2, $3, coalesce($4, (SELECT max(id) FROM events WHERE run_id = $2)), $5, $6)",
        id,
        run.0,
        job,
        held_at,
        change.group_id,
        change.user_id,
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Queues the mail that is held for these people's calls, to be checked again. The caller holds [`Lock::HeldMail`].
pub(crate) async fn wake(connection: &mut PgConnection, people: &[Uuid]) -> Result<()> {
    sqlx::query!(
        "WITH woken AS (UPDATE held_mail SET group_id = NULL, user_id = NULL WHERE user_id = ANY($1) RETURNING id, job)
         SELECT enqueue_jobs(jsonb_agg(job ORDER BY id)) FROM woken HAVING count(*) > 0",
        people,
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Drops the mail that waits for this membership. The caller holds [`Lock::HeldMail`].
pub(crate) async fn discard(core: &Core, connection: &mut PgConnection, group: Uuid, person: Uuid) -> Result<()> {
    let runs = sqlx::query_scalar!(
        "DELETE FROM held_mail WHERE user_id = $2 AND group_id = $1 RETURNING run_id",
        group,
        person
    );
    for run in runs.fetch_all(&mut *connection).await? {
        withhold(core, connection, RunId(run), person).await?;
    }
    Ok(())
}

/// Records that held mail was discarded, and tells the submitter and the target, once, that the access is not
/// confirmed.
async fn withhold(core: &Core, connection: &mut PgConnection, run: RunId, person: Uuid) -> Result<()> {
    let is_awaited = sqlx::query_scalar!(
        r#"SELECT NOT EXISTS (SELECT FROM events WHERE run_id = $1 AND event->>'type' = 'mail_withheld')
               AND EXISTS (SELECT FROM grants WHERE run_id = $1 AND user_id = $2) AS "is_awaited!""#,
        run.0,
        person,
    );
    let is_awaited = is_awaited.fetch_one(&mut *connection).await?;
    audit::record_all(&mut *connection, core.now(), Some(run), &[Record::from(Event::MailWithheld)]).await?;
    if !is_awaited {
        return Ok(());
    }
    let stored = runs::store::load(core, connection, run).await?;
    let beneficiary = stored.run.target().filter(|target| target.0 == person);
    let told = stored.run.submitter().into_iter().chain(beneficiary).map(Principal::User).collect();
    let name = &stored.published.workflow.definition().title();
    let body = MailBody::from(t!("mail-access-not-set-up", name)).paragraph(t!("mail-ask-an-administrator"));
    let subject = t!("mail-subject", what = t!("mail-not-confirmed"), request = name);
    let mail = Mail::automatic(told, Vec::new(), subject, body, Link::Request(run));
    jobs::enqueue(connection, &SendMail::new(Uuid::now_v7(), run, &stored.key(core)?, &mail, false)?).await
}
