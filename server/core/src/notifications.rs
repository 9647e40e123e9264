//! In-app notifications.

use countersign_domain::{
    external::erasure::Eraser,
    i18n::{Locale, Message},
    ids::RunId,
    notifications::Notice,
    paging::{Page, Paging},
    runs::{RunNumber, subject_line},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{Actor, Core, Error, Result, approvals::MAX_BADGE_COUNT, infra::paging::PageRequest};

/// Lists the caller's notifications, newest first.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Notice>> {
    let window = PageRequest::<Uuid>::new(paging)?;
    let rows = sqlx::query!(
        r#"SELECT id, coalesce(message, to_jsonb(title)) AS "message!: Json<Message>", path, at, read,
               (SELECT number FROM runs WHERE runs.id = run_id AND ($1 = ANY(concealed_from)) IS NOT TRUE) AS number
           FROM notifications WHERE user_id = $1 AND id < $2 ORDER BY id DESC LIMIT $3"#,
        actor.id().0,
        window.after.unwrap_or(Uuid::max()),
        window.rows_to_fetch(),
    );
    Ok(window.page(
        rows.fetch_all(&core.pool).await?,
        |row| row.id,
        |row| Notice {
            id: row.id,
            title: subject_line(&row.message, actor.locale()),
            number: row.number.map(RunNumber),
            path: row.path,
            at: row.at,
            read: row.read,
        },
    ))
}

/// Counts the unread notifications, up to [`MAX_BADGE_COUNT`].
pub async fn count_unread(core: &Core, actor: &Actor) -> Result<i64> {
    Ok(unread_and_latest(core, actor).await?.0)
}

/// Like [`count_unread`], with the id of the latest notification. The unread are nearly always among the newest, so only
/// those are looked at.
pub async fn unread_and_latest(core: &Core, actor: &Actor) -> Result<(i64, Option<Uuid>)> {
    let found = sqlx::query!(
        r#"SELECT least(count(*) FILTER (WHERE NOT read), $2) AS "unread!", (array_agg(id ORDER BY id DESC))[1] AS latest
           FROM (SELECT id, read FROM notifications WHERE user_id = $1 ORDER BY id DESC LIMIT 3 * $2::bigint) newest"#,
        actor.id().0,
        MAX_BADGE_COUNT,
    );
    Ok(found.fetch_one(&core.pool).await.map(|row| (row.unread, row.latest))?)
}

/// Marks one notification as read, and returns the path of the page that it is about.
pub async fn open(core: &Core, actor: &Actor, id: Uuid) -> Result<String> {
    let path = sqlx::query_scalar!(
        "UPDATE notifications SET read = true WHERE user_id = $1 AND id = $2 RETURNING path",
        actor.id().0,
        id
    );
    path.fetch_optional(&core.write_pool).await?.ok_or_else(|| Error::not_found("notification"))
}

/// Marks notifications as read up to and including `up_to`, so that one that has just arrived stays unread. `None`
/// marks all.
pub async fn mark_read(core: &Core, actor: &Actor, up_to: Option<Uuid>) -> Result<()> {
    sqlx::query!(
        "UPDATE notifications SET read = true WHERE user_id = $1 AND NOT read AND id <= $2",
        actor.id().0,
        up_to.unwrap_or(Uuid::max())
    )
    .execute(&core.write_pool)
    .await?;
    Ok(())
}

/// For someone who has just dealt with these requests, and so knows what they were told about them.
pub async fn mark_read_about(core: &Core, actor: &Actor, runs: &[RunId]) {
    let runs: Vec<Uuid> = runs.iter().map(|run| run.0).collect();
    let marking = sqlx::query!(
        "UPDATE notifications SET read = true WHERE run_id = ANY($2) AND user_id = $1 AND NOT read",
        actor.id().0,
        &runs
    );
    // What they did is recorded, so this must not make it look as if it had failed.
    if let Err(cause) = marking.execute(&core.write_pool).await {
        tracing::warn!(%cause, "cannot mark notifications as read");
    }
}

/// Notifies these people in the app. This is idempotent for the same `id`.
pub(crate) async fn tell(
    core: &Core,
    id: Uuid,
    people: &[Uuid],
    run: Option<RunId>,
    title: &Message,
    path: &str,
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO notifications (user_id, id, run_id, title, path, at, message)
         SELECT unnest($1::uuid[]), $2, $3, $4, $5, $6, $7 ON CONFLICT DO NOTHING",
        people,
        id,
        run.map(|run| run.0),
        subject_line(title, &Locale::default()),
        path,
        core.now(),
        Json(title) as _,
    )
    .execute(&core.write_pool)
    .await?;
    Ok(())
}

/// Erases an address from the notifications about a run.
pub(crate) async fn erase(connection: &mut PgConnection, run: RunId, eraser: &Eraser) -> Result<()> {
    let notices = sqlx::query!(
        r#"SELECT DISTINCT id, coalesce(message, to_jsonb(title)) AS "message!: Json<Message>" FROM notifications WHERE run_id = $1"#,
        run.0
    );
    for notice in notices.fetch_all(&mut *connection).await? {
        let mut erased = notice.message.0.clone();
        eraser.message(&mut erased);
        if erased != notice.message.0 {
            let rewrite = sqlx::query!(
                "UPDATE notifications SET title = $3, message = $4 WHERE run_id = $1 AND id = $2",
                run.0,
                notice.id,
                subject_line(&erased, &Locale::default()),
                Json(&erased) as _,
            );
            rewrite.execute(&mut *connection).await?;
        }
    }
    Ok(())
}
