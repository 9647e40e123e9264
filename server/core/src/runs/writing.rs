//! The batched statement that stores transitions with their common effects.
//! Its rows are composite types of the same names in the schema.

use std::collections::HashMap;

use countersign_domain::{Timestamp, audit::Event, i18n::Message, runs::RunNumber};
use serde_json::{Value, value::RawValue};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{Result, groups::grants::GrantChangeRow, infra::database::Statement};

#[derive(sqlx::Type)]
#[sqlx(type_name = "run_row")]
pub(super) struct RunRow {
    pub id: Uuid,
    pub organization: Option<Uuid>,
    pub workflow: Uuid,
    pub version: i32,
    pub initiator: Option<Uuid>,
    pub external_initiator: Option<Uuid>,
    pub subject: Option<Uuid>,
    pub status: String,
    pub variables: Json<Box<RawValue>>,
    pub sealed_variables: Option<Vec<u8>>,
    pub course: Value,
    pub error: Option<String>,
    pub address_marks: Vec<i16>,
    pub attend_at: Option<Timestamp>,
    pub revision: i32,
    pub wrapped_key: Vec<u8>,
    pub idempotency_key: Option<Vec<u8>>,
    pub submission_hash: Option<Vec<u8>>,
    pub created_at: Timestamp,
    pub words: Vec<String>,
    pub error_message: Option<Json<Message>>,
    pub number: Option<i64>,
    pub confidential: bool,
    pub concealed_from: Vec<Uuid>,
    pub owner: Option<Uuid>,
    pub batch: Option<Uuid>,
}

#[derive(sqlx::Type)]
#[sqlx(type_name = "task_row")]
pub(super) struct TaskRow {
    pub id: Uuid,
    pub run: Uuid,
    pub step: String,
    pub kind: String,
    pub barred: Vec<Uuid>,
    pub missing_votes: i32,
    pub claimed_by: Option<Uuid>,
    pub due_at: Option<Timestamp>,
    pub escalated: bool,
    pub opened_at: Timestamp,
    pub status: String,
    pub closed_at: Option<Timestamp>,
    pub delegable: bool,
    pub batch: Option<Uuid>,
}

#[derive(sqlx::Type)]
#[sqlx(type_name = "assignee_row")]
pub(super) struct AssigneeRow {
    pub run: Uuid,
    pub task: Uuid,
    pub kind: String,
    pub principal: Uuid,
    pub organization: Option<Uuid>,
    pub email: Option<String>,
    pub name: Option<String>,
    pub open: bool,
}

#[derive(sqlx::Type)]
#[sqlx(type_name = "event_row")]
pub(super) struct EventRow {
    pub at: Timestamp,
    pub organization: Option<Uuid>,
    pub run: Uuid,
    pub revision: i32,
    pub actor: Option<Uuid>,
    pub subject: Option<Uuid>,
    pub external_actor: Option<Uuid>,
    pub external_subject: Option<Uuid>,
    pub event: Json<Event>,
    pub note_digest: Option<Vec<u8>>,
}

#[derive(sqlx::Type)]
#[sqlx(type_name = "copy_row")]
pub(super) struct CopyRow {
    pub run: Uuid,
    pub id: Uuid,
    pub state: String,
    pub title: String,
    pub taken_at: Timestamp,
    pub snapshot: Vec<u8>,
    pub stays: bool,
}

#[derive(sqlx::Type)]
#[sqlx(type_name = "notice_row")]
pub(super) struct NoticeRow {
    pub id: Uuid,
    pub user: Uuid,
    pub run: Uuid,
    pub organization: Option<Uuid>,
    pub title: String,
    pub path: String,
    pub at: Timestamp,
    /// If set, the user's delegates are notified too, except for these people.
    pub barred: Option<Vec<Uuid>>,
    pub message: Json<Message>,
}

#[derive(Default)]
pub(super) struct Rows {
    pub tasks: Vec<TaskRow>,
    pub assignees: Vec<AssigneeRow>,
    pub events: Vec<EventRow>,
    pub copies: Vec<CopyRow>,
    pub notices: Vec<NoticeRow>,
    /// Each is tagged with the place of its event in `events`, counted from 1.
    pub grants: Vec<GrantChangeRow>,
    /// JSON objects with the columns of `notes`.
    pub notes: Vec<Value>,
    pub jobs: Vec<Value>,
}

pub(super) struct SaveTransition(pub RunRow, pub Rows);

impl Statement for SaveTransition {
    type Answer = RunNumber;
    const WRITES: bool = true;

    /// A run that has changed since it was loaded gets the revision 0, which `runs_unchanged_since_loaded` refuses.
    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<RunNumber>> {
        macro_rules! all {
            ($rows:ident) => {
                batch.iter().flat_map(|Self(_, rows)| &rows.$rows).collect::<Vec<_>>()
            };
        }
        let stored = sqlx::query!(
            r#"WITH run AS (
                 INSERT INTO runs (id, organization_id, workflow_id, version, initiator_id, external_initiator_id, subject_id, status, variables,
                     sealed_variables, course, error, error_message, address_marks, attend_at, revision, wrapped_key, idempotency_key, submission_hash, created_at,
                     number, confidential, concealed_from, owner_id, batch_id)
                 SELECT id, organization, workflow, version, initiator, external_initiator, subject, status, variables,
                     sealed_variables, course, error, error_message, address_marks, attend_at, revision, wrapped_key, idempotency_key, submission_hash, created_at,
                     coalesce(number, nextval('run_numbers')), confidential, concealed_from, owner, batch
                 FROM unnest($1::run_row[])
                 ON CONFLICT (id) DO UPDATE SET status = excluded.status, variables = excluded.variables, course = excluded.course,
                     sealed_variables = excluded.sealed_variables, error = excluded.error,
                     error_message = excluded.error_message, attend_at = excluded.attend_at,
                     subject_id = excluded.subject_id, concealed_from = excluded.concealed_from, owner_id = excluded.owner_id,
                     revision = CASE excluded.revision WHEN runs.revision + 1 THEN excluded.revision ELSE 0 END,
                     address_marks = runs.address_marks
                         || CASE WHEN NOT runs.address_marks @> excluded.address_marks THEN excluded.address_marks END
                 RETURNING id, number
             ), worded AS (
                 INSERT INTO run_words (run_id, words) SELECT id, array_to_tsvector(words) FROM unnest($1::run_row[])
                 ON CONFLICT (run_id) DO UPDATE SET words = excluded.words WHERE run_words.words <> excluded.words
             ), task AS (
                 INSERT INTO tasks (id, run_id, step_id, kind, barred, missing_votes, claimed_by, due_at, escalated, opened_at, status, closed_at,
                     delegable, batch_id)
                 SELECT * FROM unnest($2::task_row[])
                 ON CONFLICT (id) DO UPDATE SET barred = excluded.barred, missing_votes = excluded.missing_votes,
                     claimed_by = excluded.claimed_by, due_at = excluded.due_at, escalated = excluded.escalated,
                     status = excluded.status, closed_at = coalesce(tasks.closed_at, excluded.closed_at)
             ), assignee AS (
                 INSERT INTO task_assignees (run_id, task_id, kind, principal_id, organization_id, email, name, open)
                 SELECT * FROM unnest($3::assignee_row[]) ON CONFLICT (run_id, task_id, kind, principal_id) DO UPDATE SET open = excluded.open
             ), granted AS MATERIALIZED (
                 -- The runs come first, so that every writer takes its locks in the same order.
                 SELECT * FROM write_grants((SELECT $8::grant_change[] FROM (SELECT count(*) FROM run) written WHERE count >= 0))
             ), event AS (
                 -- The engine foresaw a membership's event without a lock, so the writer has the last word on its type.
                 INSERT INTO events (at, organization_id, run_id, revision, actor_id, subject_id, external_actor_id, external_subject_id, event, note_digest)
                 SELECT at, organization, run, revision, actor, subject, external_actor, external_subject,
                     coalesce((SELECT jsonb_set(event, '{type}', to_jsonb(event_type)) FROM granted WHERE change_tag = ordinality), event), note_digest
                 FROM unnest($4::event_row[]) WITH ORDINALITY
             ), form_copy AS (
                 INSERT INTO form_copies (run_id, id, state, title, taken_at, snapshot, stored_in, attend_at)
                 SELECT run, id, state, title, taken_at, snapshot, CASE WHEN stays THEN 'database' END, CASE WHEN NOT stays THEN taken_at END
                 FROM unnest($5::copy_row[])
             ), told AS (
                 INSERT INTO notifications (user_id, id, run_id, title, message, path, at)
                 SELECT DISTINCT ON (id, reached) reached, id, run, title, message, path, at FROM unnest($6::notice_row[]), LATERAL (
                     SELECT person UNION ALL SELECT stand_ins(person, barred) WHERE (SELECT true FROM delegations WHERE user_id = person LIMIT 1)
                 ) _ (reached)
                 WHERE reached <> ALL(coalesce(barred, '{}'))
                     AND (SELECT active AND global_or(organization_id, organization) FROM users WHERE id = reached)
             ), note AS (
                 INSERT INTO notes SELECT * FROM jsonb_populate_recordset(NULL::notes, $7)
             )
             SELECT enqueue_jobs($9) AS "queued: ()", ids AS "ids!", numbers AS "numbers!"
             FROM (SELECT count(*) FROM granted) written, (SELECT array_agg(id) AS ids, array_agg(number) AS numbers FROM run) saved
             WHERE count >= 0"#,
            batch.iter().map(|Self(run, _)| run).collect::<Vec<_>>() as _,
            all!(tasks) as _,
            all!(assignees) as _,
            all!(events) as _,
            all!(copies) as _,
            all!(notices) as _,
            Json(all!(notes)) as _,
            grant_changes(batch) as _,
            Json(all!(jobs)) as _,
        )
        .fetch_one(connection)
        .await?;
        let numbers: HashMap<Uuid, i64> = stored.ids.into_iter().zip(stored.numbers).collect();
        Ok(batch.iter().map(|Self(run, _)| RunNumber(numbers[&run.id])).collect())
    }
}

/// The batch's grant changes, with their tags counted over all of the batch's events.
fn grant_changes(batch: &[SaveTransition]) -> Vec<GrantChangeRow> {
    let (mut changes, mut earlier_events) = (Vec::new(), 0);
    for SaveTransition(_, rows) in batch {
        for mut change in rows.grants.iter().cloned() {
            change.tag += earlier_events;
            changes.push(change);
        }
        earlier_events += rows.events.len() as i64;
    }
    changes
}
