//! The table of a webhook's deliveries.

use countersign_domain::{
    directory::{COUNT_LIMIT, CallRow, ListQuery, Listed},
    ids::{RunId, WebhookId},
    people::Permission,
    runs::RunNumber,
    webhooks::{Attempt, DeliveryStatus},
};
use sqlx::types::Json;

use crate::{Actor, Core, Result, infra::paging::PageRequest};

/// Newest first. They are searched by their event, or by their request's number.
pub async fn delivery_rows(core: &Core, actor: &Actor, id: WebhookId, list: &ListQuery) -> Result<Listed<CallRow>> {
    super::get(core, actor, id).await?;
    let window = PageRequest::<i64>::new(&list.paging())?;
    let reads_runs = actor.has(Permission::RunRead);
    let found = sqlx::query!(
        r#"WITH matching AS NOT MATERIALIZED (
               SELECT id, number FROM webhook_deliveries
               WHERE webhook_id = $1 AND ($2::text IS NULL OR status = $2)
                   AND NOT EXISTS (SELECT FROM concealments WHERE run_id = webhook_deliveries.run_id AND $9 = ANY(concealed_from)) AND (
                   strpos(lower(replace(type, '_', ' ')), lower(replace($3, '_', ' '))) > 0
                   OR run_id = (SELECT id FROM runs WHERE number = $4 AND NOT confidential)
               )
           )
           SELECT (SELECT count(*) FROM (SELECT FROM matching LIMIT $5) counted) AS "count!",
               CASE WHEN $6 THEN ARRAY(SELECT id FROM matching WHERE number > $7 ORDER BY number LIMIT $8)
               ELSE ARRAY(SELECT id FROM matching WHERE number < $7 ORDER BY number DESC LIMIT $8) END AS "ids!""#,
        id.0,
        list.state_among(&["pending", "delivered", "failed"]),
        list.text(),
        list.text().parse::<RunNumber>().ok().filter(|_| reads_runs).map(|number| number.0),
        COUNT_LIMIT,
        list.is_oldest_first(),
        window.after.unwrap_or(if list.is_oldest_first() { 0 } else { i64::MAX }),
        window.rows_to_fetch(),
        actor.id().0,
    )
    .fetch_one(&core.pool)
    .await?;
    let rows = sqlx::query!(
        r#"SELECT id, number, type AS name, run_id AS "run_id?", status, attempts AS "attempts: Json<Vec<Attempt>>",
               created_at, attend_at, (SELECT number FROM runs WHERE id = run_id AND $2 AND NOT confidential) AS run_number
           FROM webhook_deliveries WHERE id = ANY($1) ORDER BY array_position($1, id)"#,
        &found.ids,
        reads_runs,
    );
    let page = window.page(
        rows.fetch_all(&core.pool).await?,
        |row| row.number,
        |row| CallRow {
            id: row.id,
            name: row.name,
            run: row.run_id.map(RunId).zip(row.run_number.map(RunNumber)),
            status: DeliveryStatus::from_word(&row.status).unwrap_or(DeliveryStatus::Failed),
            attempts: row.attempts.0,
            created_at: row.created_at,
            next_attempt_at: row.attend_at,
        },
    );
    Ok(Listed { page, count: found.count })
}
