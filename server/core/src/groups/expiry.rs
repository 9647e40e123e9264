//! The end of a time-bound grant: a warning, and later its removal.

use countersign_domain::{
    Timestamp,
    audit::Event,
    ids::{GroupId, RunId, UserId},
    runs::{EndingAccess, Mail},
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::grants::{self, Attribution, GrantAction, GrantChange};
use crate::{
    Core, Result,
    catalog::submitters,
    jobs::{self, TellOfAccess},
    mail::{self, SendMail},
    notifications, people,
    runs::store,
};

/// Warns of a grant's end, or ends it. No mail is sent if another grant keeps the membership for longer, nor for a
/// package's grant.
pub(crate) async fn attend(core: &Core, id: Uuid) -> Result<()> {
    let (mut tx, now) = (core.write_pool.begin().await?, core.now());
    let grant = sqlx::query!(
        r#"SELECT group_id, user_id, run_id, origin, expires_at AS "expires_at!", name, EXISTS (
               SELECT FROM grants other WHERE (other.group_id, other.user_id) = (grants.group_id, grants.user_id)
               AND (other.expires_at IS NULL OR (other.expires_at, other.id) > (grants.expires_at, grants.id))
           ) AS "is_outlasted!"
           FROM grants JOIN groups ON groups.id = group_id WHERE grants.id = $1 AND expires_at IS NOT NULL"#,
        id
    );
    let Some(grant) = grant.fetch_optional(&mut *tx).await? else { return Ok(()) };
    let (group, user, run) = (GroupId(grant.group_id), UserId(grant.user_id), grant.run_id.map(RunId));
    if grant.origin == "rule" {
        tx.rollback().await?;
        return super::rules::end_grace(core, id).await;
    }
    let has_ended = grant.expires_at <= now;
    let is_news = if has_ended {
        // A manual grant may have been given a later end meanwhile.
        grants::lock(&mut tx, user).await?;
        let due = sqlx::query_scalar!("SELECT id FROM grants WHERE id = $1 AND expires_at <= $2", id, now);
        let expiry =
            due.fetch_optional(&mut *tx).await?.map(|id| GrantChange { group, user, action: GrantAction::Expire(id) });
        let records = grants::write(&mut tx, Attribution { at: now, actor: None, run }, expiry).await?;
        records.iter().any(|record| record.event == Event::MemberRemoved { group })
    } else {
        grants::mark_warned(&mut tx, id).await? && !grant.is_outlasted
    };
    if is_news && grant.origin != "package" {
        announce(core, &mut tx, (user, run), (&grant.name, grant.expires_at), has_ended).await?;
    }
    Ok(tx.commit().await?)
}

/// Tells the holder that a group or a package is about to end, or has.
pub(crate) async fn announce(
    core: &Core,
    connection: &mut PgConnection,
    (user, run): (UserId, Option<RunId>),
    (name, until): (&str, Timestamp),
    has_ended: bool,
) -> Result<()> {
    let mut ending = EndingAccess { user, name, until, renew_with: None, document: None };
    let mail = |ending: EndingAccess<'_>| if has_ended { ending.ended_mail() } else { ending.warning() };
    let Some(stored) = store::load_all(core, connection, &Vec::from_iter(run.map(|run| run.0))).await?.pop() else {
        return jobs::enqueue(connection, &TellOfAccess { id: Uuid::now_v7(), user, mail: mail(ending) }).await;
    };
    let (workflow, id) = (&stored.published.workflow, stored.published.id);
    let has_form = workflow.definition().has_request_page() && !workflow.definition().confidential;
    ending.renew_with = (has_form && submitters::includes(&mut *connection, id, user).await?).then_some(id);
    let document = stored.run.first_expiring_document(workflow);
    ending.document = document.filter(|(_, day)| *day == core.locale(None, None).day_of(until)).map(|(title, _)| title);
    let job = SendMail::new(Uuid::now_v7(), stored.run.id, &stored.key(core)?, &mail(ending), false)?;
    jobs::enqueue_all(connection, vec![jobs::spec_in(core.queue(), &job)]).await
}

/// Sends a mail about somebody's access that belongs to no run, and shows it in the app.
pub(crate) async fn tell(core: &Core, id: Uuid, user: UserId, mail: Mail) -> Result<()> {
    let path = mail.link.map(|link| link.path()).unwrap_or_default();
    notifications::tell(core, id, &[user.0], None, &mail.subject, &path).await?;
    mail::send_to_one(core, &format!("access.{id}"), &mail, people::store::account(&core.pool, user).await?).await
}
