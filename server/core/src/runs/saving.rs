//! Storing a transition, which for most takes one statement.

use countersign_domain::{
    Timestamp, Values,
    runs::{
        Effect, Names, Run, Transition,
        copies::{self, Store},
    },
};
use serde_json::Value;
use sqlx::{Connection, PgConnection, types::Json};
use uuid::Uuid;

use super::{
    history::{self, Happening, History},
    rows::{After, Rows},
    search,
    store::StoredRun,
};
use crate::{Core, Error, Result};

pub(crate) struct Idempotency {
    pub key_hash: Vec<u8>,
    /// The workflow and the submission, as JSON.
    pub content: Vec<u8>,
}

pub(super) struct Saving<'a> {
    pub core: &'a Core,
    pub now: Timestamp,
    /// Those that are already at hand.
    pub names: Names,
    pub idempotency: Option<&'a Idempotency>,
}

/// Returns the run's whole history if a copy of the form needed it.
pub(super) async fn save(
    saving: Saving<'_>,
    connection: &mut PgConnection,
    stored: &mut StoredRun,
    Transition { run, effects }: Transition,
) -> Result<Option<History>> {
    let history = saving.history(connection, stored, &effects).await?;
    let (key, workflow, no_names) = (stored.key(saving.core)?, &stored.published.workflow, Names::new());
    let names = history.as_ref().map_or(&no_names, |history| &history.names);
    let (after, mut rows) =
        (After { run: &run, workflow, revision: stored.revision + 1, key: &key, names }, Rows::default());
    for task in run.course.tasks.iter().filter(|task| !stored.run.course.tasks.contains(task)) {
        rows.add_task(&run, task);
    }
    effects.into_iter().try_for_each(|effect| rows.add_effect(&after, effect))?;
    rows.mark_addresses(workflow, &run);

    let is_plain = [&rows.notes, &rows.callouts, &rows.calls].iter().all(|rows| rows.is_empty())
        && rows.files.is_empty()
        && run.course.outside.people.is_empty();
    if is_plain {
        saving.write(connection, stored, &after, &rows).await?;
    } else {
        let mut tx = connection.begin().await?;
        saving.write(&mut tx, stored, &after, &rows).await?;
        saving.write_the_rest(&mut tx, &run, &rows).await?;
        tx.commit().await?;
    }
    (stored.run, stored.revision) = (run, stored.revision + 1);
    Ok(history)
}

impl Saving<'_> {
    async fn history(
        &self,
        connection: &mut PgConnection,
        stored: &StoredRun,
        effects: &[Effect],
    ) -> Result<Option<History>> {
        let records = || {
            effects.iter().filter_map(|effect| if let Effect::Record(record) = effect { Some(record) } else { None })
        };
        if records().all(|record| copies::milestone(&record.event, stored.published.workflow.definition()).is_none()) {
            return Ok(None);
        }
        let mut happenings = match stored.revision {
            0 => Vec::new(),
            _ => history::load(self.core, connection, std::slice::from_ref(stored)).await?,
        };
        for record in records() {
            let kind = serde_json::to_value(&record.event)?["type"].as_str().unwrap_or_default().to_owned();
            happenings.push(Happening {
                run: stored.run.id.0,
                kind,
                at: self.now,
                revision: Some(stored.revision + 1),
                record: record.clone(),
            });
        }
        History::named(happenings, self.names.clone(), connection).await.map(Some)
    }

    async fn write(
        &self,
        connection: &mut PgConnection,
        stored: &StoredRun,
        after: &After<'_>,
        rows: &Rows,
    ) -> Result<()> {
        let After { run, workflow, revision, key, .. } = after;
        let (pii, open): (Values, Values) =
            run.variables.clone().into_iter().partition(|(name, _)| workflow.is_pii(name));
        let sealed = (!pii.is_empty()).then(|| key.seal(&Value::from(pii).to_string())).transpose()?;
        sqlx::query!(
            "WITH run AS (
                 INSERT INTO runs (id, organization_id, workflow_id, version, initiator_id, subject_id, status, variables, course, error,
                                   revision, wrapped_key, idempotency_key, submission_hash, created_at, sealed_variables, search, attend_at,
                                   external_initiator_id, address_marks)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $21, array_to_tsvector($22), $23, $24, $25)
                 ON CONFLICT (id) DO UPDATE SET status = $7, variables = $8, course = $9, error = $10, revision = $11,
                     sealed_variables = $21, search = excluded.search, attend_at = $23,
                     address_marks = CASE WHEN runs.address_marks @> $25 THEN runs.address_marks ELSE runs.address_marks || $25 END
             ), task AS (
                 INSERT INTO tasks (id, run_id, step_id, kind, barred, missing_votes, claimed_by, due_at, escalated, opened_at, status, closed_at)
                 SELECT id, $1, step_id, kind, barred, missing_votes, claimed_by, due_at, escalated, opened_at, status,
                     CASE WHEN status <> 'open' THEN $15 END
                 FROM jsonb_populate_recordset(NULL::tasks, $16)
                 ON CONFLICT (id) DO UPDATE SET barred = excluded.barred, missing_votes = excluded.missing_votes,
                     claimed_by = excluded.claimed_by, due_at = excluded.due_at, escalated = excluded.escalated,
                     status = excluded.status, closed_at = coalesce(tasks.closed_at, excluded.closed_at)
             ), assignee AS (
                 INSERT INTO task_assignees (run_id, task_id, kind, principal_id, email, name, open, organization_id)
                 SELECT $1, task_id, kind, principal_id, email, name, open, $2 FROM jsonb_populate_recordset(NULL::task_assignees, $17)
                 ON CONFLICT (run_id, task_id, kind, principal_id) DO UPDATE SET open = excluded.open
             ), event AS (
                 INSERT INTO events (at, organization_id, run_id, revision, actor_id, subject_id, external_actor_id, external_subject_id, event, note_digest)
                 SELECT $15, $2, $1, $11, actor_id, subject_id, external_actor_id, external_subject_id, event, note_digest
                 FROM jsonb_populate_recordset(NULL::events, $19)
             ), form_copy AS (
                 INSERT INTO form_copies (run_id, taken_at, stored_in, attend_at, id, state, title, snapshot)
                 SELECT $1, $15, $30, CASE WHEN $30::text IS NULL THEN $15 END,
                     unnest($26::uuid[]), unnest($27::text[]), unnest($28::text[]), unnest($29::bytea[])
             ), told AS (
                 INSERT INTO notifications (user_id, id, run_id, title, path, at)
                 SELECT reached, id, $1, title, path, $15
                 FROM jsonb_to_recordset($31) AS notice (id uuid, user_id uuid, title text, path text, barred uuid[]),
                     unnest(user_id || ARRAY(SELECT stand_ins(user_id, barred) WHERE barred IS NOT NULL)) reached
                 WHERE reached <> ALL(coalesce(barred, '{}'))
                     AND (SELECT active AND global_or(organization_id, $2) FROM users WHERE id = reached)
                 ON CONFLICT DO NOTHING
             )
             SELECT change_memberships($1, $15, $18), enqueue_jobs($20)",
            run.id.0,
            stored.organization.map(|id| id.0),
            stored.published.id.0,
            stored.published.version,
            run.submitter.map(|id| id.0),
            run.target.map(|id| id.0),
            run.status.as_str(),
            Json(&open) as _,
            Json(&run.course) as _,
            run.error,
            revision,
            stored.wrapped_key,
            self.idempotency.map(|idempotency| idempotency.key_hash.as_slice()),
            self.idempotency.map(|idempotency| key.fingerprint(&idempotency.content)),
            self.now,
            Json(&rows.tasks) as _,
            Json(&rows.assignees) as _,
            Json(&rows.memberships) as _,
            Json(&rows.events) as _,
            Json(&rows.jobs) as _,
            sealed,
            &search::words_of(workflow, run, &open),
            run.wake_at(),
            run.course.outside.submitter.map(|id| id.0),
            &Vec::from_iter(rows.address_marks.iter().copied()),
            &rows.copies.ids,
            &rows.copies.states,
            &rows.copies.titles,
            &rows.copies.snapshots,
            (self.core.settings.storage.current == Store::Database).then_some(Store::Database.as_str()),
            Json(&rows.notifications) as _,
        )
        .execute(connection)
        .await?;
        Ok(())
    }

    /// Apart, because PostgreSQL sets up every part of a statement, even one that has no rows.
    async fn write_the_rest(&self, connection: &mut PgConnection, run: &Run, rows: &Rows) -> Result<()> {
        let outsiders: Vec<Uuid> = run.course.outside.people.iter().map(|outsider| outsider.id.0).collect();
        let too_late = || Error::invalid("variables", "A file was not attached in time. Upload it again.");
        sqlx::query!(
            "WITH note AS (
                 INSERT INTO notes SELECT * FROM jsonb_populate_recordset(NULL::notes, $3)
             ), participant AS (
                 INSERT INTO run_participants (run_id, participant_id, sender_id, at)
                 SELECT $1, unnest($4::uuid[]), $5, $2 ON CONFLICT DO NOTHING
             ), callout AS (
                 INSERT INTO webhook_deliveries (webhook_id, run_id, type, ticket, created_at, attend_at)
                 SELECT webhook_id, $1, 'callback_requested', ticket, $2, $2
                 FROM jsonb_to_recordset($6) AS callout (webhook_id uuid, ticket integer)
             ), call AS (
                 INSERT INTO connector_calls (connector_id, command, run_id, ticket, created_at)
                 SELECT connector_id, command, $1, ticket, $2 FROM jsonb_populate_recordset(NULL::connector_calls, $7)
             )
             INSERT INTO run_files (file_id, run_id) SELECT unnest($8::uuid[]), $1 ON CONFLICT DO NOTHING",
            run.id.0,
            self.now,
            Json(&rows.notes) as _,
            &outsiders,
            run.submitted_by().map(|party| party.id()),
            Json(&rows.callouts) as _,
            Json(&rows.calls) as _,
            &rows.files,
        )
        .execute(connection)
        .await
        .map_err(Error::on_violation("run_files_file", too_late))?;
        Ok(())
    }
}
