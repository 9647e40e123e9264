//! Notifies those who can fix an incident, in the app and by mail.

use countersign_domain::{
    i18n::Message,
    ids::UserId,
    incidents::IncidentKind,
    people::Permission,
    runs::{Link, Mail, MailBody},
};
use uuid::Uuid;

use super::{
    permissions_to_fix,
    wording::{self, StoredIncident},
};
use crate::{
    Core, Result,
    jobs::{self, MailIncident},
    notifications, people,
};

/// Limits announcements for each source, because one wrong password can fail a call for every member of a group.
const MAX_PER_HOUR: i64 = 10;

pub(crate) async fn announce(core: &Core, id: Uuid) -> Result<()> {
    let Some(incident) = wording::load(&core.pool, &[id]).await?.pop() else { return Ok(()) };
    let earlier = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM incidents own JOIN incidents other USING (source_id, kind)
           WHERE own.id = $1 AND other.number < own.number AND other.since > own.since - interval '1 hour'
               AND other.organization_id IS NOT DISTINCT FROM own.organization_id"#,
        id
    );
    if earlier.fetch_one(&core.pool).await? >= MAX_PER_HOUR {
        return Ok(());
    }
    let (notice, told) = (Uuid::now_v7(), recipients(core, &incident).await?);
    notifications::tell(core, notice, &told, None, &incident.subject().into(), &Link::Attention.path()).await?;
    let mails = told.into_iter().map(|user| jobs::spec(&MailIncident { id, notice, user: UserId(user) }));
    jobs::enqueue_all(&core.write_pool, mails.collect()).await
}

/// Who is notified: the owner of the schedule or trigger, if they can still act. Otherwise everyone who may fix it, and
/// the group's managers.
async fn recipients(core: &Core, incident: &StoredIncident) -> Result<Vec<Uuid>> {
    let mut needed = permissions_to_fix(*incident.kind).to_vec();
    if matches!(*incident.kind, IncidentKind::Schedule | IncidentKind::Workflow) {
        // Every author may fix these, which is too many people to mail, so only those who are also operators are
        // told.
        needed.push(Permission::RunManage);
    }
    let told = sqlx::query_scalar!(
        r#"WITH eligible AS NOT MATERIALIZED (SELECT id FROM users WHERE active AND global_or(organization_id, $2)),
           owner AS (
               SELECT id FROM eligible WHERE id IN (
                   SELECT configured_by FROM schedules WHERE id = $1
                   UNION ALL SELECT publisher_id FROM workflows JOIN workflow_publishers v
                       ON (workflow_id, v.version) = (workflows.id, workflows.version) WHERE workflows.id = $1 AND NOT $5
               ) AND EXISTS (SELECT FROM user_permissions WHERE user_id = id AND $4 = ANY(permissions))
           )
           SELECT id AS "id!" FROM owner
           UNION SELECT id FROM eligible WHERE NOT EXISTS (TABLE owner) AND id IN (
               SELECT user_id FROM user_permissions, unnest(permissions) held WHERE permissions && $3 AND held = ANY($3)
               GROUP BY user_id HAVING count(DISTINCT held) = cardinality($3)
               UNION ALL SELECT user_id FROM group_managers WHERE group_id = $1
               UNION ALL SELECT user_id FROM workflows JOIN groups ON key = owner_group JOIN group_managers ON group_id = groups.id
               WHERE workflows.id = $1 AND $5
           )"#,
        incident.source_id,
        incident.organization_id,
        &needed.iter().map(ToString::to_string).collect::<Vec<_>>(),
        Permission::WorkflowPublish.as_str(),
        *incident.kind == IncidentKind::Workflow,
    );
    Ok(told.fetch_all(&core.pool).await?)
}

pub(crate) async fn mail(core: &Core, id: Uuid, notice: Uuid, user: UserId) -> Result<()> {
    let Some(incident) = wording::load(&core.pool, &[id]).await?.pop() else { return Ok(()) };
    let whom = incident.person_name.as_ref().map(|name| format!("This concerns {name}. ")).unwrap_or_default();
    let body = MailBody::from(Message::from(format!("{whom}{}", incident.cause())))
        .paragraph(Message::from(incident.advice()));
    let mail = Mail::automatic(Vec::new(), Vec::new(), incident.subject().into(), body, Link::Attention);
    let recipient = people::store::account(&core.pool, user).await?;
    crate::mail::send_to_one(core, &format!("{notice}.{user}"), &mail, recipient).await
}
