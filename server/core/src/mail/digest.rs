//! The daily digest: one mail to each person who has tasks left from an earlier day.

use chrono::NaiveDate;
use countersign_domain::{
    external::{Outside, Outsider},
    i18n::{Locale, t},
    ids::UserId,
    runs::{Link, Mail, MailBody, RunNumber, person_name},
};
use sqlx::types::Json;

use super::message::{self, Recipient};
use crate::{
    Core, Error, Result,
    infra::mailer::SendError,
    people::{locales, sign_in::NO_ADDRESS},
};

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
    let locale = locales::load(&core.pool, user).await?.locale(core);
    let Some(mail) = compose(core, user, day, &locale).await? else { return Ok(()) };
    let claimed = sqlx::query!(
        "WITH claim AS (INSERT INTO digests (user_id, day) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING user_id)
         SELECT email, display_name, organization_id FROM claim JOIN users ON id = user_id",
        user.0,
        day,
    );
    let claimed = claimed.fetch_optional(&core.write_pool).await?;
    let Some(person) = claimed.filter(|person| !person.email.ends_with(NO_ADDRESS)) else { return Ok(()) };
    let (email, display_name, organization) = (person.email, person.display_name, person.organization_id);
    let recipient = Recipient { id: user, email, display_name, organization, locale, is_copied: false };
    match message::send(core, &format!("digest.{day}.{user}"), (&mail, None), &[recipient], Vec::new()).await {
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
async fn compose(core: &Core, user: UserId, day: NaiveDate, locale: &Locale) -> Result<Option<Mail>> {
    let waiting = sqlx::query!(
        r#"SELECT name AS "name!", number, (SELECT display_name FROM users WHERE id = coalesce(subject_id, initiator_id)) AS whom,
                  (SELECT coalesce(course->'outside', '{}') FROM runs WHERE id = run_id) AS "outside!: Json<Outside>",
                  opened_at, due_at, total AS "total!"
           FROM (
               SELECT task_id, run_id, subject_id, initiator_id, number, coalesce(translated(translated_names, $6), v.name) AS name,
                   opened_at, due_at, count(*) OVER () AS total
               FROM inbox_of($1) task_id, LATERAL (SELECT * FROM tasks WHERE id = task_id LIMIT 1) task,
                   LATERAL (SELECT workflow_id, version, subject_id, initiator_id, number FROM runs WHERE id = run_id LIMIT 1) run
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
        &locales::languages_of(locale),
    );
    let waiting = waiting.fetch_all(&core.pool).await?;
    let Some(total) = waiting.first().map(|item| item.total) else { return Ok(None) };
    let subject = t!("mail-digest", count = total);
    let mut body = MailBody::from(match total - MAX_LISTED {
        count @ 1.. => t!("mail-digest-listed", count),
        _ => t!("mail-digest-all"),
    });
    for item in waiting {
        let outsider = item.outside.external_target().or(item.outside.submitter());
        let request = match outsider.map(Outsider::label).or(item.whom) {
            Some(whom) => t!("mail-request-for", name = item.name, person = person_name(&whom)),
            None => item.name.into(),
        };
        let since = match item.due_at {
            Some(due) => t!("mail-digest-since-and-due", time = item.opened_at, due),
            None => t!("mail-digest-since", time = item.opened_at),
        };
        body = body.detail(t!("mail-numbered", request, number = RunNumber(item.number).to_string()), since);
    }
    Ok(Some(Mail::automatic(Vec::new(), Vec::new(), subject, body, Link::Inbox)))
}
