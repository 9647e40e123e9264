//! The end of a time-bound grant: a warning, and later its removal.

use countersign_domain::{
    ids::{GroupId, RunId, UserId},
    runs::{EndingAccess, Event, Record},
};
use uuid::Uuid;

use crate::{Core, Result, audit, database::Db, jobs, mail::SendMail, runs::store};

/// Nobody is troubled about a membership that another grant keeps up for longer.
pub(crate) async fn attend(core: &Core, id: Uuid) -> Result<()> {
    let (mut tx, now) = (core.pool.begin().await?, core.now());
    let grant = sqlx::query!(
        r#"SELECT group_id, user_id, run_id AS "run_id!", expires_at AS "expires_at!", warned, name, EXISTS (
               SELECT FROM grants other WHERE (other.group_id, other.user_id) = (grants.group_id, grants.user_id)
               AND (other.expires_at IS NULL OR (other.expires_at, other.id) > (grants.expires_at, grants.id))
           ) AS "is_outlasted!"
           FROM grants JOIN groups ON groups.id = group_id WHERE grants.id = $1 FOR UPDATE OF grants"#,
        id
    );
    let Some(grant) = grant.fetch_optional(&mut *tx).await? else { return Ok(()) };
    let (group, user, run) = (GroupId(grant.group_id), UserId(grant.user_id), RunId(grant.run_id));
    let stored = store::load(core, &mut tx, run).await?;
    let ending = EndingAccess {
        workflow: (stored.published.id, &stored.published.workflow),
        user,
        group_name: &grant.name,
        until: grant.expires_at,
    };

    let mail = if now < grant.expires_at {
        sqlx::query!("UPDATE grants SET warned = true, attend_at = expires_at WHERE id = $1", id)
            .execute(&mut *tx)
            .await?;
        (!grant.warned && !grant.is_outlasted).then(|| ending.warning())
    } else {
        sqlx::query!("DELETE FROM grants WHERE id = $1", id).execute(&mut *tx).await?;
        let has_left = !Db::Own(&mut tx).ask(super::IsMember(group, user)).await?;
        let events =
            [Event::GrantExpired { group }].into_iter().chain(has_left.then_some(Event::MemberRemoved { group }));
        audit::record_all(
            &mut *tx,
            now,
            Some(run),
            &events.map(|event| Record::from(event).about(user)).collect::<Vec<_>>(),
        )
        .await?;
        has_left.then(|| ending.farewell())
    };
    if let Some(mail) = mail {
        let job = jobs::spec(&SendMail::new(Uuid::now_v7(), run, &stored.key(core)?, &mail, false)?);
        sqlx::query!("SELECT enqueue_jobs($1)", serde_json::json!([job])).execute(&mut *tx).await?;
    }
    Ok(tx.commit().await?)
}
