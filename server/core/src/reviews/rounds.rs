//! Opening and closing a round, and asking its reviewers.

use chrono::TimeDelta;
use countersign_domain::{
    Timestamp,
    audit::Event,
    i18n::t,
    ids::{GroupId, ReviewId, UserId},
    runs::{Link, Mail, MailBody},
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Core, Result, audit,
    groups::grants::{self, Attribution, GrantAction, GrantChange},
    infra::cron::CronSchedule,
    jobs::{self, AskReviewer},
    mail, notifications, people,
};

pub(crate) async fn attend(core: &Core, id: ReviewId) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    advance(core, &mut tx, id).await?;
    ask_new_reviewers(core, &mut tx, id).await?;
    Ok(tx.commit().await?)
}

/// Opens the round if it is due, and closes it if its time is up or nothing is left to decide.
pub(super) async fn advance(core: &Core, connection: &mut PgConnection, id: ReviewId) -> Result<()> {
    let review =
        sqlx::query!("SELECT * FROM reviews WHERE id = $1 AND status IN ('scheduled', 'open') FOR NO KEY UPDATE", id.0);
    let Some(review) = review.fetch_optional(&mut *connection).await?.filter(|review| review.opens_at <= core.now())
    else {
        return Ok(());
    };
    let (group, now, mut due_at) = (GroupId(review.group_id), core.now(), review.due_at);
    if sqlx::query!("SELECT id FROM groups WHERE id = $1", group.0).fetch_optional(&mut *connection).await?.is_none() {
        // This round was stored while its group was being deleted.
        sqlx::query!("UPDATE reviews SET status = 'cancelled', attend_at = NULL WHERE id = $1", id.0)
            .execute(&mut *connection)
            .await?;
        return audit::record(connection, now, Event::ReviewCancelled { review: id, group }.into()).await;
    }
    if review.status == "scheduled" {
        // A round that opens late still gets all of its time. Rounds of one series never overlap.
        due_at = now + (review.due_at - review.opens_at);
        let next = review.cron.and_then(|cron| {
            CronSchedule::new(core, &cron, Some(&review.time_zone))
                .ok()?
                .next(due_at - TimeDelta::hours(1).min((due_at - now) / 2))
                .ok()
        });
        open(core, connection, (id, group), due_at, next).await?;
    }
    let undecided = sqlx::query_scalar!(
        r#"SELECT user_id AS "user_id!" FROM review_results WHERE review_id = $1 AND result IS NULL"#,
        id.0
    );
    let undecided = undecided.fetch_all(&mut *connection).await?;
    if !undecided.is_empty() && now < due_at {
        return Ok(());
    }
    // Access that was granted during the round is kept, because it was approved after the review began.
    let granted_again = match review.when_undecided == "remove" {
        true => remove(core, connection, group, &undecided, Some(review.opens_at), None).await?,
        false => Vec::new(),
    };
    sqlx::query!(
        "WITH review AS (UPDATE reviews SET status = 'closed', attend_at = NULL WHERE id = $1)
         UPDATE review_items SET decided_at = CASE WHEN user_id = ANY($4) THEN $3::timestamptz END,
             decision = CASE WHEN user_id = ANY($5) THEN 'keep' WHEN user_id = ANY($4) THEN $2 END,
             outcome = CASE WHEN user_id = ANY($5) THEN 'granted_again' WHEN user_id <> ALL($4) THEN 'left' END
         WHERE review_id = $1 AND decision IS NULL",
        id.0,
        review.when_undecided,
        now,
        &undecided,
        &granted_again,
    )
    .execute(&mut *connection)
    .await?;
    audit::record(connection, now, Event::ReviewClosed { review: id, group }.into()).await
}

async fn open(
    core: &Core,
    connection: &mut PgConnection,
    (id, group): (ReviewId, GroupId),
    due_at: Timestamp,
    next: Option<Timestamp>,
) -> Result<()> {
    sqlx::query!(
        "WITH following AS (
             INSERT INTO reviews (id, group_id, status, reviewers, when_undecided, cron, time_zone, created_by,
                 opens_at, due_at, attend_at)
             SELECT $5, group_id, status, reviewers, when_undecided, cron, time_zone, created_by,
                 $6, $6::timestamptz + extract(epoch FROM due_at - opens_at) * interval '1 second', $6
             FROM reviews WHERE id = $1 AND $6::timestamptz IS NOT NULL
         ), item AS (
             INSERT INTO review_items (review_id, user_id, member_since)
             SELECT $1, user_id, min(granted_at) FROM grants WHERE group_id = $2 AND origin <> 'rule' GROUP BY user_id
         )
         UPDATE reviews SET status = 'open', opens_at = $3, due_at = $4, attend_at = $4 WHERE id = $1",
        id.0,
        group.0,
        core.now(),
        due_at,
        Uuid::now_v7(),
        next,
    )
    .execute(&mut *connection)
    .await?;
    ask_new_reviewers(core, connection, id).await?;
    audit::record(connection, core.now(), Event::ReviewOpened { review: id, group }.into()).await
}

/// Asks the reviewers who have not been asked yet, since reviewers can change while a round is open. The review's
/// notification marks who has been asked.
async fn ask_new_reviewers(core: &Core, connection: &mut PgConnection, id: ReviewId) -> Result<()> {
    let group =
        sqlx::query_scalar!("SELECT name FROM reviews JOIN groups ON groups.id = group_id WHERE reviews.id = $1", id.0);
    let Some(group) = group.fetch_optional(&mut *connection).await? else { return Ok(()) };
    let title = t!("mail-review", group);
    let unasked = sqlx::query_scalar!(
        "INSERT INTO notifications (user_id, id, title, path, at, message)
         SELECT DISTINCT reviewer_id, $1::uuid, $2::text, $3::text, $4::timestamptz, $5::jsonb
         FROM review_seats JOIN review_results USING (review_id, user_id) WHERE review_id = $1 AND result IS NULL
         ON CONFLICT DO NOTHING RETURNING user_id",
        id.0,
        title.to_string(),
        Link::Review(id).path(),
        core.now(),
        sqlx::types::Json(&title) as _,
    );
    let job = |user: Uuid| jobs::spec(&AskReviewer { review: id, user: UserId(user) });
    let asking = unasked.fetch_all(&mut *connection).await?.into_iter().map(job).collect();
    jobs::enqueue_all(connection, asking).await
}

/// Ends these people's grants to the group, except those made after `granted_up_to`. Returns who is still a member.
pub(super) async fn remove(
    core: &Core,
    connection: &mut PgConnection,
    group: GroupId,
    users: &[Uuid],
    granted_up_to: Option<Timestamp>,
    by: Option<UserId>,
) -> Result<Vec<Uuid>> {
    let action = granted_up_to.map_or(GrantAction::RemoveAll, GrantAction::RemoveGrantedUpTo);
    let removals = users.iter().copied().map(UserId).map(|user| GrantChange { group, user, action });
    grants::write(connection, Attribution::new(core.now(), by), removals.collect::<Vec<_>>()).await?;
    let staying = sqlx::query_scalar!(
        "SELECT user_id FROM group_members WHERE group_id = $1 AND user_id = ANY($2)",
        group.0,
        users
    );
    Ok(staying.fetch_all(connection).await?)
}

pub(crate) async fn ask(core: &Core, id: ReviewId, user: UserId) -> Result<()> {
    let review = sqlx::query!(
        "SELECT name, due_at, when_undecided FROM reviews JOIN groups ON groups.id = group_id
         WHERE reviews.id = $1 AND status = 'open'",
        id.0
    );
    let Some(review) = review.fetch_optional(&core.pool).await? else { return Ok(()) };
    let (group, time) = (&review.name, review.due_at);
    let body = MailBody::from(t!("mail-review-asked", group)).paragraph(match review.when_undecided.as_str() {
        "remove" => t!("mail-review-undecided-lose", time),
        _ => t!("mail-review-undecided-keep", time),
    });
    let mail = Mail::automatic(Vec::new(), Vec::new(), t!("mail-review", group), body, Link::Review(id));
    // A job that release 0.1 queued has no notification yet.
    notifications::tell(core, id.0, &[user.0], None, &mail.subject, &Link::Review(id).path()).await?;
    mail::send_to_one(core, &format!("review.{id}.{user}"), &mail, people::store::account(&core.pool, user).await?)
        .await
}
