//! The daily digest: one mail to each person who has tasks left from an earlier day.

use chrono::NaiveDate;
use countersign_domain::{
    external::{Outside, Outsider},
    ids::UserId,
    runs::{Link, Mail},
    templates::RichText,
    text,
};
use sqlx::types::Json;

use super::message::{self, Recipient};
use crate::{Core, Error, Result, infra::mailer::SendError, people::sign_in::NO_ADDRESS};

const MAX_LISTED: i64 = 25;

/// Queues the day's digests once the hour has come. Only the replica that advances `digest_day` queues anything. Each
/// group is expanded once, not for each of its tasks, so some of these people turn out to have nothing waiting.
pub(crate) async fn queue_if_due(core: &Core) -> Result<()> {
    sqlx::query!(
        "WITH today AS (
             UPDATE installation SET digest_day = local::date FROM (SELECT $1::timestamptz AT TIME ZONE $2 AS local) clock
             WHERE extract(hour FROM local) >= $3::integer AND (digest_day IS NULL OR digest_day < local::date)
             RETURNING digest_day
         )
         SELECT enqueue_jobs((
             SELECT jsonb_agg(jsonb_build_object('identifier', 'send_digest', 'payload', jsonb_build_object('user', user_id, 'day', digest_day)))
             FROM (
                 SELECT DISTINCT reached AS user_id
                 FROM (SELECT DISTINCT kind, principal_id FROM task_assignees WHERE open) asked, LATERAL (
                     SELECT user_id FROM principal_members WHERE kind = asked.kind AND principal_id = asked.principal_id OFFSET 0
                 ) member, LATERAL (
                     SELECT member.user_id UNION ALL SELECT delegate_id FROM delegations WHERE user_id = member.user_id AND in_force
                 ) _ (reached)
             ) waited_for
         )) FROM today",
        core.now(), core.settings.time_zone, i32::from(core.settings.digest_hour),
    )
    .execute(&core.write_pool)
    .await?;
    Ok(())
}

pub(crate) async fn send(core: &Core, user: UserId, day: NaiveDate) -> Result<()> {
    let Some(mail) = compose(core, user, day).await? else { return Ok(()) };
    let recipient = sqlx::query_as!(
        Recipient,
        r#"WITH claim AS (INSERT INTO digests (user_id, day) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING user_id)
           SELECT id, email, display_name, organization_id AS organization, false AS "is_copied!"
           FROM claim JOIN users ON id = user_id"#,
        user.0,
        day,
    );
    let Some(recipient) =
        recipient.fetch_optional(&core.write_pool).await?.filter(|person| !person.email.ends_with(NO_ADDRESS))
    else {
        return Ok(());
    };
    match message::send(core, &format!("digest.{day}.{user}"), &mail, &[recipient], Vec::new()).await {
        Ok(()) => {}
        Err(SendError::Refused(_)) => tracing::warn!(user_id = %user, "the mail server refused a digest"),
        Err(SendError::TryAgain(cause)) => {
            sqlx::query!("DELETE FROM digests WHERE user_id = $1 AND day = $2", user.0, day)
                .execute(&core.write_pool)
                .await?;
            return Err(Error::internal(cause));
        }
    }
    Ok(())
}

/// Builds a digest. Returns `None` if nothing is waiting, or if `day` is over, since the next day has its own.
async fn compose(core: &Core, user: UserId, day: NaiveDate) -> Result<Option<Mail>> {
    let waiting = sqlx::query!(
        r#"SELECT name, (SELECT display_name FROM users WHERE id = coalesce(subject_id, initiator_id)) AS whom,
                  (SELECT coalesce(course->'outside', '{}') FROM runs WHERE id = run_id) AS "outside!: Json<Outside>",
                  opened_at, due_at, total AS "total!"
           FROM (
               SELECT task_id, run_id, subject_id, initiator_id, v.name, opened_at, due_at, count(*) OVER () AS total
               FROM inbox_of($1) task_id, LATERAL (SELECT * FROM tasks WHERE id = task_id LIMIT 1) task,
                   LATERAL (SELECT workflow_id, version, subject_id, initiator_id FROM runs WHERE id = run_id LIMIT 1) run
                   JOIN workflow_versions v USING (workflow_id, version) JOIN workflows ON workflows.id = workflow_id
               WHERE sends_email AND availability <> 'disabled'
                   AND (opened_at AT TIME ZONE $2)::date < $3 AND ($4::timestamptz AT TIME ZONE $2)::date = $3
               ORDER BY task_id LIMIT $5
           ) listed ORDER BY task_id"#,
        user.0,
        core.settings.time_zone,
        day,
        core.now(),
        MAX_LISTED,
    );
    let waiting = waiting.fetch_all(&core.pool).await?;
    let Some(total) = waiting.first().map(|item| item.total) else { return Ok(None) };
    let mut body = RichText::default();
    for item in waiting {
        let outsider = item.outside.external_target().or(item.outside.submitter());
        let whom = outsider.map(Outsider::label).or(item.whom).map(|whom| format!(" for {whom}")).unwrap_or_default();
        let due = item.due_at.map(|due| format!(", due by {}", text::moment(due))).unwrap_or_default();
        body = body.paragraph(&format!("{}{whom}\nWaiting since {}{due}", item.name, text::moment(item.opened_at)));
    }
    if total > MAX_LISTED {
        body = body.paragraph(&format!("And {} more.", total - MAX_LISTED));
    }
    let subject = format!("{total} {} still waiting for you", if total == 1 { "request is" } else { "requests are" });
    Ok(Some(Mail::automatic(Vec::new(), Vec::new(), &subject, body, Link::Inbox)))
}
