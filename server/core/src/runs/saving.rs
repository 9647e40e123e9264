//! Storing a transition in one statement.

use std::collections::BTreeSet;

use countersign_domain::{
    Timestamp, Values,
    external::erasure::{marks, texts_in},
    groups::Change,
    people::{Party, Principal},
    runs::{
        self, Effect, Record, Run, Task, TaskStatus, Transition,
        copies::{self, Snapshot},
    },
    workflows::{SUBMITTER, VariableType, Workflow},
};
use serde_json::{Value, json};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::{search, store::StoredRun};
use crate::{
    Core, Error, Result, audit,
    crypto::DataKey,
    jobs::{self, RunScript},
    mail::{SendLetter, SendMail},
};

pub(crate) struct Idempotency {
    pub key_hash: Vec<u8>,
    /// The workflow and the submission, as JSON.
    pub content: Vec<u8>,
}

/// A transition as lists of rows, for `jsonb_to_recordset`.
#[derive(Default)]
struct Rows {
    tasks: Vec<Value>,
    assignees: Vec<Value>,
    memberships: Vec<Value>,
    events: Vec<Value>,
    copies: Vec<Value>,
    callouts: Vec<Value>,
    calls: Vec<Value>,
    files: Vec<Uuid>,
    jobs: Vec<Value>,
    address_marks: BTreeSet<i16>,
}

/// The run after the transition.
struct After<'a> {
    run: &'a Run,
    workflow: &'a Workflow,
    revision: i32,
    key: &'a DataKey,
}

impl Rows {
    fn add_task(&mut self, run: &Run, task: &Task) {
        self.tasks.push(json!({
            "id": task.id, "step_id": task.step_id, "kind": task.kind, "barred": run.barred_from(task).into_iter().map(Party::id).collect::<Vec<_>>(),
            "missing_votes": task.missing_votes(), "claimed_by": task.claim.as_ref().map(|claim| claim.by),
            "due_at": task.deadline.map(|deadline| deadline.due_at), "escalated": task.deadline.is_some_and(|deadline| deadline.escalated),
            "opened_at": task.opened_at,
            "status": task.status,
        }));
        // Those who decided or were once asked keep sight of the run, even after leaving the group that was asked.
        let (asked, spent): (_, BTreeSet<Principal>) = (task.principals(), task.spent().map(Principal::from).collect());
        for principal in asked.iter().chain(&task.former).chain(&spent).collect::<BTreeSet<_>>() {
            let open = task.status == TaskStatus::Open && asked.contains(principal) && !spent.contains(principal);
            let outsider = principal.external().and_then(|id| run.course.outside.find(id));
            self.assignees.push(json!({
                "task_id": task.id,
                "kind": principal.kind(),
                "principal_id": principal.id(),
                "email": outsider.map(|outsider| &outsider.email),
                "name": outsider.map(|outsider| outsider.display_name()),
                "open": open,
            }));
        }
    }

    /// Those of people with an account are left out, or every run would have some.
    fn mark_addresses(&mut self, workflow: &Workflow, run: &Run) {
        let is_person = |name: &str| {
            name == SUBMITTER
                || workflow.variables().iter().any(|field| field.name == name && field.kind == VariableType::User)
        };
        let typed = run.variables.iter().filter(|(name, _)| !is_person(name)).flat_map(|(_, value)| texts_in(value));
        let outsiders = run.course.outside.people.iter().map(|outsider| outsider.email.as_str());
        self.address_marks.extend(typed.chain(outsiders).flat_map(marks));
    }

    fn add_effect(&mut self, after: &After<'_>, effect: Effect) -> Result<()> {
        let run = after.run.id;
        match effect {
            Effect::Record(record) => self.add_record(after, record)?,
            Effect::Membership(change) => self.memberships.push(json!({ "group_id": change.group, "user_id": change.user, "adds": change.change == Change::Add, "until": change.until })),
            Effect::Mail(mail) => self.jobs.push(jobs::spec(&SendMail::new(run, after.key, &mail)?)),
            Effect::Letter(letter) => self.jobs.push(jobs::spec(&SendLetter::new(run, after.key, &letter)?)),
            Effect::RunScript { ticket } => self.jobs.push(jobs::after_the_rest(jobs::spec(&RunScript { run, ticket }))),
            Effect::CallOut { ticket, webhook } => self.callouts.push(json!({ "webhook_id": webhook, "ticket": ticket })),
            Effect::Call { ticket, connector, command } => self.calls.push(json!({ "connector_id": connector, "command": command, "ticket": ticket })),
            Effect::Attach(file) => self.files.push(file.0),
        }
        Ok(())
    }

    fn add_record(&mut self, After { run, workflow, revision, key }: &After<'_>, record: Record) -> Result<()> {
        self.address_marks.extend(record.note.iter().flat_map(|note| marks(note)));
        self.events.push(audit::row(&record, Some(key))?);
        if let Some((state, title)) = copies::milestone(&record.event, workflow.definition()) {
            let mut values = runs::for_viewers(workflow, &run.variables);
            values.retain(|name, _| run.course.provenance.contains_key(name));
            let snapshot = Snapshot {
                values,
                provenance: run.course.provenance.clone(),
                revision: *revision,
                events: self.events.len(),
            };
            let snapshot = hex::encode(key.seal(&serde_json::to_string(&snapshot)?)?);
            self.copies.push(json!({ "id": Uuid::now_v7(), "state": state, "title": title, "snapshot": snapshot }));
        }
        Ok(())
    }
}

pub(super) async fn save(
    core: &Core,
    connection: &mut PgConnection,
    stored: &mut StoredRun,
    Transition { run, effects }: Transition,
    idempotency: Option<&Idempotency>,
    now: Timestamp,
) -> Result<()> {
    let (key, workflow, mut rows) = (stored.key(core)?, &stored.published.workflow, Rows::default());
    let after = After { run: &run, workflow, revision: stored.revision + 1, key: &key };
    for task in run.course.tasks.iter().filter(|task| !stored.run.course.tasks.contains(task)) {
        rows.add_task(&run, task);
    }
    effects.into_iter().try_for_each(|effect| rows.add_effect(&after, effect))?;
    rows.mark_addresses(workflow, &run);
    let outsiders: Vec<Uuid> = run.course.outside.people.iter().map(|outsider| outsider.id.0).collect();
    let (pii, open): (Values, Values) = run.variables.clone().into_iter().partition(|(name, _)| workflow.is_pii(name));
    let sealed = (!pii.is_empty()).then(|| key.seal(&Value::from(pii).to_string())).transpose()?;
    sqlx::query!(
        "WITH run AS (
             INSERT INTO runs (id, organization_id, workflow_id, version, initiator_id, subject_id, status, variables, course, error,
                               revision, wrapped_key, idempotency_key, submission_hash, created_at, sealed_variables, search, attend_at,
                               external_initiator_id, address_marks)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $21, array_to_tsvector($22), $23, $27, $28)
             ON CONFLICT (id) DO UPDATE SET status = $7, variables = $8, course = $9, error = $10, revision = $11,
                                            sealed_variables = $21, search = excluded.search, attend_at = $23,
                 address_marks = runs.address_marks || ARRAY(SELECT unnest($28::smallint[]) EXCEPT SELECT unnest(runs.address_marks))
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
         ), note AS (
             INSERT INTO notes SELECT * FROM jsonb_populate_recordset(NULL::notes, $19) WHERE sealed IS NOT NULL
         ), participant AS (
             INSERT INTO run_participants (run_id, participant_id, sender_id, at)
             SELECT $1, unnest($29::uuid[]), coalesce($5, $27), $15 ON CONFLICT DO NOTHING
         ), form_copy AS (
             INSERT INTO form_copies (id, run_id, state, title, taken_at, snapshot, attend_at)
             SELECT id, $1, state, title, $15, decode(snapshot, 'hex'), $15
             FROM jsonb_to_recordset($24) AS form_copy (id uuid, state text, title text, snapshot text)
         ), callout AS (
             INSERT INTO webhook_deliveries (webhook_id, run_id, type, ticket, created_at, attend_at)
             SELECT webhook_id, $1, 'callback_requested', ticket, $15, $15
             FROM jsonb_to_recordset($25) AS callout (webhook_id uuid, ticket integer)
         ), call AS (
             INSERT INTO connector_calls (connector_id, command, run_id, ticket, created_at)
             SELECT connector_id, command, $1, ticket, $15 FROM jsonb_populate_recordset(NULL::connector_calls, $30)
         ), attached AS (
             INSERT INTO run_files (file_id, run_id) SELECT unnest($26::uuid[]), $1 ON CONFLICT DO NOTHING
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
        after.revision,
        stored.wrapped_key,
        idempotency.map(|idempotency| idempotency.key_hash.as_slice()),
        idempotency.map(|idempotency| key.fingerprint(&idempotency.content)),
        now,
        Value::from(rows.tasks),
        Value::from(rows.assignees),
        Value::from(rows.memberships),
        Value::from(rows.events),
        Value::from(rows.jobs),
        sealed,
        &search::words_of(workflow, &run, &open),
        run.wake_at(),
        Value::from(rows.copies),
        Value::from(rows.callouts),
        &rows.files,
        run.course.outside.submitter.map(|id| id.0),
        &Vec::from_iter(rows.address_marks),
        &outsiders,
Value::from(rows.calls),
    )
    .execute(connection)
    .await
    .map_err(Error::on_violation("run_files_file", || Error::invalid("variables", "A file was not attached in time. Upload it again.")))?;
    (stored.run, stored.revision) = (run, stored.revision + 1);
    Ok(())
}
