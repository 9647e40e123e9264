//! Handles the end of a provisioning call: the audit log, incidents, and telling the requester.

use countersign_domain::{
    audit::{Event, Record},
    connectors::Connector,
    groups::Change,
    i18n::t,
    ids::{CallId, GroupId, RunId},
    incidents::IncidentKind,
    people::{Person, Principal},
    runs::{Link, Mail, MailBody},
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Core, Result, audit,
    incidents::NewIncident,
    jobs,
    mail::{SendMail, held},
    runs,
};

pub(super) struct EndedCall<'a> {
    pub id: CallId,
    pub group: GroupId,
    pub person: &'a Person,
    pub change: Change,
    pub error: Option<&'a str>,
}

/// The run whose membership change caused the call.
struct Request {
    run: RunId,
    /// The run's grant has expired, so nobody is waiting for the removal.
    is_expiry: bool,
    has_failed_before: bool,
}

impl EndedCall<'_> {
    /// Records the call's result, and wakes the calls and mail that waited for it. The caller holds `Lock::HeldMail`.
    pub async fn settle(&self, core: &Core, connection: &mut PgConnection) -> Result<()> {
        let request = self.request(connection).await?;
        let shown_on = request.as_ref().filter(|request| self.error.is_some() || request.has_failed_before);
        let event = Event::Provisioned { group: self.group, change: self.change, succeeded: self.error.is_none() };
        let record = Record::from(event).about(self.person.id);
        audit::record_all(&mut *connection, core.now(), shown_on.map(|request| request.run), &[record]).await?;
        supersede_earlier(core, connection, self.id).await?;
        if let Some(cause) = self.error {
            self.report(core, connection, request, cause).await?;
        }
        held::wake(connection, &[self.person.id.0]).await
    }

    async fn request(&self, connection: &mut PgConnection) -> Result<Option<Request>> {
        let latest = sqlx::query!(
            r#"SELECT (SELECT id FROM runs WHERE id = run_id) AS run_id, revision IS NULL AS "is_expiry!", EXISTS (
                   SELECT FROM events WHERE run_id = cause.run_id AND id > cause.id AND subject_id = $2
                       AND event->>'type' = 'provisioned' AND (event->>'group')::uuid = $1
               ) AS "has_failed_before!"
               FROM membership_events cause
               WHERE user_id = $2 AND group_id = $1 AND command = (SELECT command FROM connector_calls WHERE id = $3)
                   AND at >= coalesce((SELECT tied_at FROM entitlements WHERE group_id = $1), '-infinity')
               ORDER BY id DESC LIMIT 1"#,
            self.group.0,
            self.person.id.0,
            self.id.0,
        );
        Ok(latest.fetch_optional(connection).await?.and_then(|row| {
            Some(Request {
                run: RunId(row.run_id?),
                is_expiry: row.is_expiry,
                has_failed_before: row.has_failed_before,
            })
        }))
    }

    async fn report(
        &self,
        core: &Core,
        connection: &mut PgConnection,
        request: Option<Request>,
        cause: &str,
    ) -> Result<()> {
        let group = sqlx::query!(
            r#"SELECT organization_id, name AS "name!" FROM groups_with_deleted WHERE id = $1"#,
            self.group.0
        );
        let group = group.fetch_one(&mut *connection).await?;
        let kind = if self.change == Change::Add { IncidentKind::OutsideAdd } else { IncidentKind::OutsideRemoval };
        let incident = NewIncident {
            call: Some(self.id),
            person: Some(self.person.id),
            run: request.as_ref().map(|request| request.run),
            ..NewIncident::new(kind, group.organization_id, self.group.0, cause)
        };
        incident.raise(core, connection).await?;
        match request.filter(|request| !request.is_expiry && !request.has_failed_before) {
            Some(request) => self.tell_requester(core, connection, request.run, &group.name).await,
            None => Ok(()),
        }
    }

    /// Tells the submitter that provisioning failed, and the target too if it was an addition. Someone who was to be
    /// removed is not told that they still have access, unless they submitted the request.
    async fn tell_requester(&self, core: &Core, connection: &mut PgConnection, run: RunId, group: &str) -> Result<()> {
        let (stored, name) = (runs::store::load(core, connection, run).await?, &self.person.display_name);
        let beneficiary = stored.run.target().filter(|target| self.change == Change::Add && *target == self.person.id);
        let told: Vec<Principal> = stored.run.submitter().into_iter().chain(beneficiary).map(Principal::User).collect();
        let (person, name) = (name, stored.published.workflow.definition().title());
        let (subject, effect) = match self.change {
            Change::Add => (t!("mail-not-added", person, group), t!("mail-not-added-explained", name)),
            Change::Remove => (t!("mail-not-removed", person, group), t!("mail-not-removed-explained", name)),
        };
        let body = MailBody::from(effect).paragraph(t!("mail-menders-told"));
        let mail = Mail::automatic(told, Vec::new(), subject, body, Link::Request(run));
        jobs::enqueue(connection, &SendMail::new(Uuid::now_v7(), run, &stored.key(core)?, &mail, false)?).await
    }
}

/// A call supersedes the incidents of earlier calls for the same membership or account, and unblocks the next call.
async fn supersede_earlier(core: &Core, connection: &mut PgConnection, call: CallId) -> Result<()> {
    sqlx::query!(
        "WITH related AS (
             SELECT other.id, other.status FROM connector_calls own
             JOIN connector_calls other USING (user_id, connector_id, outside_group) WHERE own.id = $1
         ), superseded AS (DELETE FROM incidents WHERE call_id IN (SELECT id FROM related))
         UPDATE connector_calls SET attend_at = $2 WHERE id IN (SELECT id FROM related WHERE status = 'pending')",
        call.0,
        core.now(),
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Records the end of a call that was to deactivate an account.
pub(super) async fn settle_account(
    core: &Core,
    connection: &mut PgConnection,
    (call, connector): (CallId, &Connector),
    person: &Person,
    error: Option<&str>,
) -> Result<()> {
    let event = Event::AccountDeactivated { connector: connector.id, succeeded: error.is_none() };
    audit::record(&mut *connection, core.now(), Record::from(event).about(person.id)).await?;
    supersede_earlier(core, connection, call).await?;
    let Some(cause) = error.filter(|_| !person.active) else { return Ok(()) };
    let incident =
        NewIncident::new(IncidentKind::OutsideAccount, connector.organization_id.map(|id| id.0), connector.id.0, cause);
    NewIncident { call: Some(call), person: Some(person.id), ..incident }.raise(core, connection).await
}

/// Queues a membership's call again, unless a later one has superseded it. Returns whether it did.
pub(crate) async fn resend(connection: &mut PgConnection, call: CallId) -> Result<bool> {
    // Wait for any concurrent change of the membership to commit, so that the queries below see its call.
    sqlx::query!(
        "SELECT id FROM groups WHERE id = (SELECT group_id FROM connector_calls WHERE id = $1) FOR UPDATE",
        call.0
    )
    .fetch_optional(&mut *connection)
    .await?;
    sqlx::query!(
        "SELECT grant_count FROM group_members
         WHERE (group_id, user_id) = (SELECT group_id, user_id FROM connector_calls WHERE id = $1) FOR SHARE",
        call.0
    )
    .fetch_optional(&mut *connection)
    .await?;
    // Do not retry a removal if the group has since been unmapped and the person has rejoined it.
    let obsolete = sqlx::query!(
        "DELETE FROM incidents WHERE call_id = $1 AND EXISTS (
             SELECT FROM connector_calls JOIN group_members USING (group_id, user_id)
             WHERE id = $1 AND command = 'removeFromGroup' AND untied AND (SELECT active FROM users WHERE users.id = user_id)
         )",
        call.0
    );
    if obsolete.execute(&mut *connection).await?.rows_affected() > 0 {
        return Ok(false);
    }
    let queued = sqlx::query!(
        "INSERT INTO connector_calls (connector_id, command, group_id, user_id, outside_group, added_as, untied)
         SELECT connector_id, command, group_id, user_id, outside_group, added_as, untied FROM connector_calls call
         WHERE id = $1 AND NOT EXISTS (
             SELECT FROM connector_calls WHERE number > call.number
                 AND (user_id, connector_id, outside_group) = (call.user_id, call.connector_id, call.outside_group)
         )",
        call.0
    );
    Ok(queued.execute(connection).await?.rows_affected() > 0)
}
