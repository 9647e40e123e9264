//! The queue of connector calls: making them, retrying them, and their log.

use chrono::TimeDelta;
use countersign_domain::{
    Values,
    connectors::{ConnectorKind, LoggedCall},
    groups::Change,
    ids::{CallId, ConnectorId, GroupId, RunId, UserId},
    paging::{Page, Paging},
    people::Person,
    runs::Input,
    webhooks::{Attempt, DeliveryStatus},
};
use serde_json::{Value, json};
use sqlx::{PgConnection, types::Json};

use super::{CallError, ConnectorClient, outcomes::EndedCall};
use crate::{
    Actor, Core, Result,
    infra::{database::Lock, paging::PageRequest},
    people, runs,
};

/// The backoff after each failed attempt, about nine hours in total.
const BACKOFF_SECONDS: [i64; 7] = [5, 30, 120, 600, 1_800, 7_200, 21_600];

/// Lists a connector's calls, newest first.
pub async fn log(core: &Core, actor: &Actor, connector: ConnectorId, paging: &Paging) -> Result<Page<LoggedCall>> {
    super::get(core, actor, connector).await?;
    let window = PageRequest::<i64>::new(paging)?;
    let rows = sqlx::query!(
        r#"SELECT id, number, command, run_id, status, attempts AS "attempts: Json<Vec<Attempt>>", created_at, attend_at
           FROM connector_calls WHERE connector_id = $1 AND number < $2 ORDER BY number DESC LIMIT $3"#,
        connector.0,
        window.after.unwrap_or(i64::MAX),
        window.rows_to_fetch(),
    );
    Ok(window.page(
        rows.fetch_all(&core.pool).await?,
        |row| row.number,
        |row| LoggedCall {
            id: CallId(row.id),
            command: row.command,
            run_id: row.run_id.map(RunId),
            status: DeliveryStatus::from_word(&row.status).unwrap_or(DeliveryStatus::Failed),
            attempts: row.attempts.0,
            created_at: row.created_at,
            next_attempt_at: row.attend_at.map(|at| at.max(row.created_at)),
        },
    ))
}

struct QueuedCall {
    id: CallId,
    command: String,
    attempts: usize,
}

/// Makes one attempt at a call. Calls for the same membership run in order: a later one is skipped here, and is woken
/// when the earlier ones end.
pub(crate) async fn make_call(core: &Core, id: CallId) -> Result<()> {
    let row = sqlx::query!(
        r#"SELECT connector_id, command, run_id, ticket, group_id, user_id, outside_group,
               jsonb_array_length(attempts) AS "attempts!"
           FROM connector_calls call
           WHERE id = $1 AND status = 'pending' AND NOT EXISTS (
               SELECT FROM connector_calls WHERE number < call.number AND status = 'pending'
                   AND (user_id, connector_id, outside_group) = (call.user_id, call.connector_id, call.outside_group)
           )"#,
        id.0
    );
    let Some(row) = row.fetch_optional(&core.pool).await? else { return Ok(()) };
    let session = ConnectorClient::open(core, ConnectorId(row.connector_id)).await?.backing_off();
    let call = QueuedCall { id, command: row.command, attempts: row.attempts as usize };
    match (row.run_id.zip(row.ticket), row.group_id.zip(row.user_id).zip(row.outside_group)) {
        (Some((run, ticket)), _) => call.for_step(core, session, RunId(run), ticket.cast_unsigned()).await,
        (_, Some(((group, user), name))) => {
            call.for_membership(core, session, (GroupId(group), &name), UserId(user)).await
        }
        _ => match row.user_id {
            Some(user) => call.for_account(core, session, UserId(user)).await,
            None => Ok(()),
        },
    }
}

/// What a command about a person is given.
fn values_of(person: &Person, address: &str, group: &str) -> Result<Values> {
    Ok(serde_json::from_value(json!({
        "group": group, "userId": person.id, "userName": address, "displayName": person.display_name,
        "givenName": person.first_name, "familyName": person.last_name,
    }))?)
}

impl QueuedCall {
    async fn for_step(&self, core: &Core, session: ConnectorClient<'_>, run: RunId, ticket: u32) -> Result<()> {
        let stored = runs::store::load(core, &mut *core.pool.acquire().await?, run).await?;
        let result = match stored.run.pending_call(&stored.published.workflow, ticket, Some(core.calendar())) {
            None => Err("The request no longer waits for this.".to_owned().into()),
            // The workflow is disabled. The sweep queues this call again when its lease expires.
            Some(_) if stored.is_disabled => return Ok(()),
            Some(pending) => {
                async { session.keyed(pending.idempotency_key).run(&self.command, &pending.values?).await }.await
            }
        };
        let mut tx = core.write_pool.begin().await?;
        let mut stored = runs::store::lock(core, &mut tx, run).await?;
        if self.note(core, &mut tx, &result).await?
            && stored.run.pending_call(&stored.published.workflow, ticket, Some(core.calendar())).is_some()
        {
            let input = Input::CallFinished { ticket, result: result.as_ref().map_err(|fault| fault.cause.as_str()) };
            runs::apply(core, &mut tx, &mut stored, input, None).await?;
        }
        Ok(tx.commit().await?)
    }

    async fn for_membership(
        &self,
        core: &Core,
        session: ConnectorClient<'_>,
        (group, name): (GroupId, &str),
        user: UserId,
    ) -> Result<()> {
        let person = people::store::account(&core.pool, user).await?.person;
        let change = if self.command == "addToGroup" { Change::Add } else { Change::Remove };
        let former = self.former_address(core, change, &person).await?;
        let values_for = |address: &str| values_of(&person, address, name);
        let (values, former) = (values_for(&person.email)?, former.as_deref().map(values_for).transpose()?);
        let session = session.keyed(self.id.to_string());
        let result = match change {
            Change::Add => self.add(&session, &person, &values).await,
            Change::Remove => self.remove(session, &values, former.as_ref()).await,
        };
        let mut tx = Lock::HeldMail.begin(core).await?;
        if self.note(core, &mut tx, &result).await? {
            let error = result.as_ref().err().map(|fault| fault.cause.as_str());
            EndedCall { id: self.id, group, person: &person, change, error }.settle(core, &mut tx).await?;
        }
        Ok(tx.commit().await?)
    }

    /// Deactivates a leaver's account, also under the address that it was last given a group with.
    async fn for_account(&self, core: &Core, session: ConnectorClient<'_>, user: UserId) -> Result<()> {
        let (person, connector) = (people::store::account(&core.pool, user).await?.person, session.connector.clone());
        let former = sqlx::query_scalar!(
            "SELECT added_as FROM connector_calls WHERE (user_id, connector_id) = ($1, $2) AND added_as IS NOT NULL
                 AND NOT EXISTS (SELECT FROM users WHERE email = added_as) ORDER BY number DESC LIMIT 1",
            user.0,
            connector.id.0,
        );
        let former = former
            .fetch_optional(&core.pool)
            .await?
            .flatten()
            .map(|address| values_of(&person, &address, ""))
            .transpose()?;
        let result = match person.active {
            true => Err("They are active here again.".to_owned().into()),
            false => {
                self.remove(
                    session.keyed(self.id.to_string()),
                    &values_of(&person, &person.email, "")?,
                    former.as_ref(),
                )
                .await
            }
        };
        let mut tx = core.write_pool.begin().await?;
        if self.note(core, &mut tx, &result).await? {
            let error = result.as_ref().err().map(|fault| fault.cause.as_str());
            super::outcomes::settle_account(core, &mut tx, (self.id, &connector), &person, error).await?;
        }
        Ok(tx.commit().await?)
    }

    /// Records the address under which the member was added to the external system. Returns that address if the person
    /// has changed it since and no other member has it now.
    async fn former_address(&self, core: &Core, change: Change, person: &Person) -> Result<Option<String>> {
        let former = sqlx::query_scalar!(
            r#"UPDATE connector_calls call SET added_as = CASE WHEN $2 THEN $3 ELSE coalesce(added_as, (
                   SELECT added_as FROM connector_calls
                   WHERE (group_id, user_id) = (call.group_id, call.user_id) AND number < call.number
                   ORDER BY number DESC LIMIT 1
               )) END WHERE id = $1
               RETURNING CASE WHEN added_as <> $3 AND NOT EXISTS (
                   SELECT FROM users JOIN group_members member ON member.user_id = users.id
                   WHERE email = added_as AND member.group_id = call.group_id
               ) THEN added_as END"#,
            self.id.0,
            change == Change::Add,
            person.email,
        );
        Ok(former.fetch_optional(&core.write_pool).await?.flatten())
    }

    async fn add(&self, session: &ConnectorClient<'_>, person: &Person, values: &Values) -> Result<Value, CallError> {
        if !person.active {
            return Err("They are deactivated here.".to_owned().into());
        }
        if session.connector.kind == ConnectorKind::Scim
            && session.ensure_user(&person.email, values).await?.0["active"] == false
        {
            return Err("Their account there is deactivated.".to_owned().into());
        }
        session.run(&self.command, values).await
    }

    /// Removes the member under both their current and former address, since the external system may know either.
    async fn remove(
        &self,
        session: ConnectorClient<'_>,
        values: &Values,
        former: Option<&Values>,
    ) -> Result<Value, CallError> {
        let first = session.run(&self.command, values).await;
        let Some(former) = former else { return first };
        let second = session.keyed(format!("{}-former", self.id)).run(&self.command, former).await;
        match (first, second) {
            (Err(fault), other) | (other, Err(fault)) if fault.status == Some(404) => other,
            (first, second) => first.and(second),
        }
    }

    /// Records an attempt and schedules any retry. Returns whether the call has now succeeded or finally failed.
    async fn note(
        &self,
        core: &Core,
        connection: &mut PgConnection,
        result: &Result<Value, CallError>,
    ) -> Result<bool> {
        let (fault, at) = (result.as_ref().err(), core.now());
        let pause = fault
            .and_then(|fault| Some(fault.retry_after?.max(TimeDelta::seconds(*BACKOFF_SECONDS.get(self.attempts)?))));
        let status = match (fault, pause) {
            (None, _) => DeliveryStatus::Delivered,
            (_, Some(_)) => DeliveryStatus::Pending,
            (_, None) => DeliveryStatus::Failed,
        };
        let noted = sqlx::query!(
            "UPDATE connector_calls SET status = $2, attempts = attempts || $3, attend_at = $4
             WHERE id = $1 AND status = 'pending'",
            self.id.0,
            status.as_str(),
            json!([Attempt { at, error: fault.map(|fault| fault.cause.clone()) }]),
            pause.map(|pause| at + pause),
        )
        .execute(connection)
        .await?;
        Ok(pause.is_none() && noted.rows_affected() > 0)
    }
}
