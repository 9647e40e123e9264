//! Triggers that fire some days before or after a date in a person's profile, once for each person and date.

use countersign_domain::{audit::Event, ids::WorkflowId, workflows::Definition};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{
    Core, Result,
    jobs::{self, StartFromEvent},
};

/// How many days late a trigger still fires, for a date that was entered late or after an outage.
const CATCH_UP_DAYS: i32 = 30;

/// Stores a version's date triggers. A new one passes over those whose day has gone by.
pub(crate) async fn store(
    core: &Core,
    connection: &mut PgConnection,
    id: WorkflowId,
    definition: &Definition,
) -> Result<()> {
    let dated = definition
        .triggers
        .iter()
        .filter_map(|trigger| Some((trigger.field.clone()?, trigger.offset_days.unwrap_or_default())));
    let (fields, offsets): (Vec<String>, Vec<i32>) = dated.unzip();
    sqlx::query!(
        "WITH wanted AS (SELECT DISTINCT * FROM unnest($2::text[], $3::integer[]) _ (field, offset_days)),
         dropped AS (DELETE FROM date_triggers WHERE workflow_id = $1 AND (field, offset_days) NOT IN (TABLE wanted)),
         added AS (INSERT INTO date_triggers SELECT $1, field, offset_days, $4 FROM wanted ON CONFLICT DO NOTHING RETURNING *),
         dates AS (SELECT field, offset_days, users.id, date_of(users, field) AS day FROM added, users),
         -- Those whose day is today are looked at within the second.
         due AS (INSERT INTO changed_people SELECT id FROM dates WHERE day + offset_days = $4)
         INSERT INTO reached_dates SELECT $1, field, offset_days, id, day FROM dates WHERE day >= $4 AND day + offset_days < $4
         ON CONFLICT DO NOTHING",
        id.0,
        &fields,
        &offsets,
        core.today(),
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Fires the triggers whose day has come for these people, or for anybody. Only an end date counts for someone who is
/// deactivated.
pub(crate) async fn fire(core: &Core, connection: &mut PgConnection, among: Option<&Vec<Uuid>>) -> Result<()> {
    let triggers = sqlx::query!(
        "SELECT workflow_id, field, offset_days, since, organization_id FROM date_triggers JOIN workflows ON id = workflow_id
         WHERE archived_at IS NULL"
    );
    for trigger in triggers.fetch_all(&mut *connection).await? {
        let event = Event::DateReached { field: trigger.field.clone(), offset_days: trigger.offset_days };
        let events = sqlx::query_scalar!(
            "WITH dates AS (
                 SELECT id, active, organization_id, start_date, date_of(users, $2) AS day FROM users WHERE $6::uuid[] IS NULL
                 UNION ALL SELECT id, active, organization_id, start_date, date_of(users, $2) FROM users WHERE id = ANY($6)
             ), reached AS (
                 INSERT INTO reached_dates SELECT $1, $2, $3, id, day FROM dates
                 WHERE (active OR $2 = 'endDate') AND global_or($7, organization_id) AND day + $3::integer <= $4::date
                     AND (day >= $4 OR day + $3 >= greatest($5::date, $4 - $8::integer))
                     -- A rehire's old end date is not caught up on, nor does it count once they are back.
                     AND ($2 = 'endDate' AND start_date > day AND (start_date <= $4 OR day + $3 < $4)) IS NOT TRUE
                 ON CONFLICT DO NOTHING RETURNING user_id
             )
             INSERT INTO events (at, organization_id, subject_id, event)
             SELECT $9, organization_id, id, $10 FROM reached JOIN users ON id = user_id RETURNING id",
            trigger.workflow_id,
            trigger.field,
            trigger.offset_days,
            core.today(),
            trigger.since,
            among.map(Vec::as_slice),
            trigger.organization_id,
            CATCH_UP_DAYS,
            core.now(),
            Json(event) as _,
        );
        let (events, workflow) = (events.fetch_all(&mut *connection).await?, WorkflowId(trigger.workflow_id));
        let start = |event| jobs::spec_in(Some(&workflow.to_string()), &StartFromEvent { event, workflow });
        jobs::enqueue_all(&mut *connection, events.into_iter().map(start).collect()).await?;
    }
    Ok(())
}
