//! What follows from people's attributes and from the date: rules, date triggers and scheduled offboardings.

use uuid::Uuid;

use crate::{
    Core, Result, groups,
    infra::database::{Lock, extend_timeouts},
    jobs::{self, FollowPeople},
    offboarding,
    runs::date_triggers,
};

/// Queues the work if somebody has changed, or a new day has begun.
pub(crate) async fn queue_if_due(core: &Core) -> Result<()> {
    let is_due = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM changed_people) OR people_day IS DISTINCT FROM $1 AS "is_due!" FROM installation"#,
        core.today()
    );
    if is_due.fetch_one(&core.pool).await? {
        jobs::enqueue_all(&core.write_pool, vec![jobs::keyed(jobs::spec(&FollowPeople {}), "follow_people".into())])
            .await?;
    }
    Ok(())
}

/// Takes all the changes so far as one, so that a rule can tell how many people an import would remove.
pub(crate) async fn follow(core: &Core) -> Result<()> {
    let (mut tx, today) = (Lock::Rules.begin(core).await?, core.today());
    extend_timeouts(&mut tx).await?;
    let changed = sqlx::query_scalar!(
        "WITH taken AS (DELETE FROM changed_people RETURNING user_id) SELECT DISTINCT user_id FROM taken"
    );
    let changed: Vec<Uuid> = changed.fetch_all(&mut *tx).await?;
    let is_new_day =
        sqlx::query_scalar!("SELECT people_day FROM installation").fetch_one(&mut *tx).await? != Some(today);
    groups::rules::follow(core, &mut tx, &changed, is_new_day).await?;
    date_triggers::fire(core, &mut tx, (!is_new_day).then_some(&changed)).await?;
    offboarding::wake_due(core, &mut tx).await?;
    if is_new_day {
        sqlx::query!("UPDATE installation SET people_day = $1", today).execute(&mut *tx).await?;
    }
    Ok(tx.commit().await?)
}
