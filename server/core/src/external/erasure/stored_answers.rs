//! Erasing an address from the answers that wait for future runs: those of schedules, and the presets of forms.

use countersign_domain::{
    external::erasure::{ERASED, Eraser},
    ids::ScheduleId,
    incidents::IncidentKind,
};
use serde_json::Value;
use sqlx::PgConnection;

use crate::{
    Core, Result,
    incidents::NewIncident,
    infra::{database::Lock, scope::Scope},
    schedules,
};

pub(super) async fn erase(core: &Core, eraser: &Eraser, scope: Scope) -> Result<()> {
    let mut tx = Lock::References.begin(core).await?;
    from_schedules(core, &mut tx, eraser, scope).await?;
    from_presets(core, &mut tx, eraser, scope).await?;
    Ok(tx.commit().await?)
}

/// The answers with the address erased, or `None` if they do not contain it. The name is erased only where the address
/// is found too.
fn erased(answers: &Value, eraser: &Eraser) -> Option<Value> {
    let without = |eraser: &Eraser| {
        let mut answers = answers.clone();
        eraser.value(&mut answers);
        answers
    };
    (without(&Eraser { name: None, ..eraser.clone() }) != *answers).then(|| without(eraser))
}

/// Whether a whole answer was erased, so that someone must supply a new one.
fn has_lost_an_answer(answers: &Value) -> bool {
    answers.as_object().is_some_and(|answers| answers.values().any(|answer| answer == ERASED))
}

async fn from_schedules(core: &Core, connection: &mut PgConnection, eraser: &Eraser, scope: Scope) -> Result<()> {
    let all = sqlx::query!(
        r#"SELECT id, variables, error, next_tick IS NOT NULL AS "is_on!" FROM schedules
           WHERE in_scope(organization_id, $1) AND strpos(variables::text, '@') > 0 ORDER BY id FOR NO KEY UPDATE"#,
        scope as _
    );
    for schedule in all.fetch_all(&mut *connection).await? {
        let Some(answers) = erased(&schedule.variables, eraser) else { continue };
        let stops = schedule.is_on && has_lost_an_answer(&answers);
        sqlx::query!(
            "WITH incident AS (UPDATE incidents SET cause = $3 WHERE source_id = $1 AND $3::text IS NOT NULL)
             UPDATE schedules SET variables = $2, error = $3,
                 next_tick = CASE WHEN NOT $4 THEN next_tick END, attend_at = CASE WHEN NOT $4 THEN attend_at END
             WHERE id = $1",
            schedule.id,
            answers,
            schedule.error.map(|cause| eraser.text(&cause)),
            stops,
        )
        .execute(&mut *connection)
        .await?;
        if stops {
            let cause = "One of its answers was an address that has been erased, so it was turned off.";
            schedules::stopping::report(core, connection, ScheduleId(schedule.id), cause).await?;
        }
    }
    Ok(())
}

/// Erases the address from forms' presets. The preset itself stays, or whoever fills in the form could choose its
/// value.
async fn from_presets(core: &Core, connection: &mut PgConnection, eraser: &Eraser, scope: Scope) -> Result<()> {
    let all = sqlx::query!(
        "SELECT id, organization_id, presets FROM entry_points
         WHERE in_scope(organization_id, $1) AND strpos(presets::text, '@') > 0 ORDER BY id FOR NO KEY UPDATE",
        scope as _
    );
    for form in all.fetch_all(&mut *connection).await? {
        let Some(presets) = erased(&form.presets, eraser) else { continue };
        sqlx::query!(
            "WITH published AS (UPDATE workflow_access SET presets = $2 WHERE entry_id = $1)
             UPDATE entry_points SET presets = $2 WHERE id = $1",
            form.id,
            presets,
        )
        .execute(&mut *connection)
        .await?;
        if has_lost_an_answer(&presets) {
            let cause = "One of its presets was an address that has been erased.";
            NewIncident::new(IncidentKind::Form, form.organization_id, form.id, cause).raise(core, connection).await?;
        }
    }
    Ok(())
}
