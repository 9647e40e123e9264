//! The end of a time-bound grant: a warning, and later its removal.

use countersign_domain::{
    audit::Event,
    ids::{GroupId, RunId, UserId},
    runs::{EndingAccess, Link},
};
use uuid::Uuid;

use super::grants::{self, Attribution, GrantAction, GrantChange};
use crate::{Core, Result, catalog::submitters, jobs, mail::SendMail, runs::store};

/// Warns of a grant's end, or ends it. No mail is sent if another grant keeps the membership for longer.
pub(crate) async fn attend(core: &Core, id: Uuid) -> Result<()> {
    let (mut tx, now) = (core.write_pool.begin().await?, core.now());
    let grant = sqlx::query!(
        r#"SELECT group_id, user_id, run_id, expires_at AS "expires_at!", name, EXISTS (
               SELECT FROM grants other WHERE (other.group_id, other.user_id) = (grants.group_id, grants.user_id)
               AND (other.expires_at IS NULL OR (other.expires_at, other.id) > (grants.expires_at, grants.id))
           ) AS "is_outlasted!"
           FROM grants JOIN groups ON groups.id = group_id WHERE grants.id = $1 AND expires_at IS NOT NULL"#,
        id
    );
    let Some(grant) = grant.fetch_optional(&mut *tx).await? else { return Ok(()) };
    let (group, user) = (GroupId(grant.group_id), UserId(grant.user_id));
    let Some(run) = grant.run_id.map(RunId) else {
        tx.rollback().await?;
        return super::rules::end_grace(core, id).await;
    };
    let stored = store::load(core, &mut tx, run).await?;
    let ending = EndingAccess {
        workflow: (stored.published.id, &stored.published.workflow),
        user,
        group_name: &grant.name,
        until: grant.expires_at,
    };

    let mail = if now < grant.expires_at {
        (grants::mark_warned(&mut tx, id).await? && !grant.is_outlasted).then(|| ending.warning())
    } else {
        let attribution = Attribution { at: now, actor: None, run: Some(run) };
        let expiry = GrantChange { group, user, action: GrantAction::Expire(id) };
        let records = grants::write(&mut tx, attribution, [expiry]).await?;
        records.iter().any(|record| record.event == Event::MemberRemoved { group }).then(|| ending.ended_mail())
    };
    if let Some(mut mail) = mail {
        if !submitters::includes(&mut *tx, stored.published.id, user).await? {
            // The request form would not open for them.
            mail.link = Some(Link::Access);
        }
        let job = SendMail::new(Uuid::now_v7(), run, &stored.key(core)?, &mail, false)?;
        jobs::enqueue_all(&mut *tx, vec![jobs::spec_in(core.queue(), &job)]).await?;
    }
    Ok(tx.commit().await?)
}
