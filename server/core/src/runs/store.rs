//! Loading a run, and storing a transition in one statement.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use countersign_domain::{
    Timestamp, Values,
    groups::Change,
    ids::{OrganizationId, RunId, UserId, WorkflowId},
    people::Principal,
    runs::{Course, Effect, MembershipChange, Run, RunStatus, Task, TaskStatus, Transition},
};
use serde_json::{Value, json};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{
    Core, Error, Result,
    crypto::RunKey,
    jobs::{self, RunScript},
    mail::SendMail,
    workflows::{self, Published},
};

pub(crate) struct StoredRun {
    pub run: Run,
    pub published: Arc<Published>,
    pub organization: Option<OrganizationId>,
    pub revision: i32,
    pub wrapped_key: Vec<u8>,
    pub created_at: Timestamp,
}

impl StoredRun {
    pub fn key(&self, core: &Core) -> Result<RunKey> {
        RunKey::unwrap(&core.settings.keys, self.run.id, &self.wrapped_key)
    }
}

pub(crate) struct Idempotency {
    pub key_hash: Vec<u8>,
    /// The workflow and the submission, as JSON.
    pub content: Vec<u8>,
}

pub(super) struct RunRow {
    pub id: Uuid,
    pub organization_id: Option<Uuid>,
    pub workflow_id: Uuid,
    pub version: i32,
    pub initiator_id: Uuid,
    pub subject_id: Option<Uuid>,
    pub status: String,
    pub variables: Json<Values>,
    pub sealed_variables: Option<Vec<u8>>,
    pub course: Json<Course>,
    pub error: Option<String>,
    pub revision: i32,
    pub wrapped_key: Vec<u8>,
    pub created_at: Timestamp,
}

impl RunRow {
    pub async fn restore(mut self, core: &Core, connection: &mut PgConnection) -> Result<StoredRun> {
        if let Some(sealed) = &self.sealed_variables {
            let key = RunKey::unwrap(&core.settings.keys, RunId(self.id), &self.wrapped_key)?;
            self.variables.extend(serde_json::from_str::<Values>(&key.open(sealed)?)?);
        }
        Ok(StoredRun {
            published: workflows::published(core, connection, WorkflowId(self.workflow_id), self.version).await?,
            run: Run {
                id: RunId(self.id),
                submitter: UserId(self.initiator_id),
                target: self.subject_id.map(UserId),
                status: RunStatus::from_word(&self.status)
                    .ok_or_else(|| Error::internal("a run has an unknown status"))?,
                variables: self.variables.0,
                error: self.error,
                course: self.course.0,
            },
            organization: self.organization_id.map(OrganizationId),
            revision: self.revision,
            wrapped_key: self.wrapped_key,
            created_at: self.created_at,
        })
    }
}

/// Newest first.
pub(super) async fn load_all(core: &Core, connection: &mut PgConnection, ids: &[Uuid]) -> Result<Vec<StoredRun>> {
    let rows = sqlx::query_as!(
        RunRow,
        r#"SELECT id, organization_id, workflow_id, version, initiator_id, subject_id, status, variables AS "variables: _",
                  sealed_variables, course AS "course: _", error, revision, wrapped_key, created_at
           FROM runs WHERE id = ANY($1) ORDER BY id DESC"#,
        ids,
    );
    let mut runs = Vec::new();
    for row in rows.fetch_all(&mut *connection).await? {
        runs.push(row.restore(core, connection).await?);
    }
    Ok(runs)
}

pub(crate) async fn load(core: &Core, connection: &mut PgConnection, id: RunId) -> Result<StoredRun> {
    load_all(core, connection, &[id.0]).await?.pop().ok_or_else(|| Error::not_found("request"))
}

/// Waits for whoever is changing the run, so two changes never both see the same state.
pub(crate) async fn lock(core: &Core, connection: &mut PgConnection, id: RunId) -> Result<StoredRun> {
    let row = sqlx::query_as!(
        RunRow,
        r#"SELECT id, organization_id, workflow_id, version, initiator_id, subject_id, status, variables AS "variables: _",
                  sealed_variables, course AS "course: _", error, revision, wrapped_key, created_at
           FROM runs WHERE id = $1 FOR NO KEY UPDATE"#,
        id.0,
    );
    row.fetch_optional(&mut *connection)
        .await?
        .ok_or_else(|| Error::not_found("request"))?
        .restore(core, connection)
        .await
}

/// The last change to each membership.
pub(super) fn net_changes(changes: impl Iterator<Item = MembershipChange>) -> Vec<MembershipChange> {
    changes.map(|change| ((change.group, change.user), change)).collect::<BTreeMap<_, _>>().into_values().collect()
}

/// A transition as lists of rows, for `jsonb_to_recordset`.
#[derive(Default)]
struct Rows {
    tasks: Vec<Value>,
    assignees: Vec<Value>,
    memberships: Vec<MembershipChange>,
    events: Vec<Value>,
    jobs: Vec<Value>,
}

impl Rows {
    fn add_task(&mut self, run: &Run, task: &Task) {
        self.tasks.push(json!({ "id": task.id, "step_id": task.step_id, "barred": run.barred_from(task), "opened_at": task.opened_at }));
        // Those who decided keep sight of the run, even after leaving the group that was asked.
        let voters: BTreeSet<Principal> = task.voters.iter().map(|(voter, _)| Principal::User(*voter)).collect();
        for principal in task.principals().into_iter().chain(voters.iter().copied()).collect::<BTreeSet<_>>() {
            let open = task.status == TaskStatus::Open && !voters.contains(&principal);
            self.assignees.push(
                json!({ "task_id": task.id, "kind": principal.kind(), "principal_id": principal.id(), "open": open }),
            );
        }
    }

    fn add_effect(&mut self, run: RunId, key: &RunKey, effect: Effect) -> Result<()> {
        match effect {
            Effect::Record(record) => {
                let note = record.note.map(|note| key.seal(&note).map(hex::encode)).transpose()?;
                self.events.push(
                    json!({ "actor": record.actor, "subject": record.subject, "event": record.event, "note": note }),
                );
            }
            Effect::Membership(change) => self.memberships.push(change),
            Effect::Mail(mail) => self.jobs.push(jobs::spec(&SendMail::new(run, key, &mail)?)),
            Effect::RunScript { ticket } => self.jobs.push(jobs::spec(&RunScript { run, ticket })),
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
    let (key, mut rows) = (stored.key(core)?, Rows::default());
    for task in run.course.tasks.iter().filter(|task| !stored.run.course.tasks.contains(task)) {
        rows.add_task(&run, task);
    }
    for effect in effects {
        rows.add_effect(run.id, &key, effect)?;
    }
    let (pii, open): (Values, Values) =
        run.variables.clone().into_iter().partition(|(name, _)| stored.published.workflow.is_pii(name));
    let sealed = (!pii.is_empty()).then(|| key.seal(&Value::from(pii).to_string())).transpose()?;
    let membership = |change: MembershipChange| json!({ "group_id": change.group, "user_id": change.user, "member": change.change == Change::Add });
    let memberships: Vec<Value> = net_changes(rows.memberships.into_iter()).into_iter().map(membership).collect();

    sqlx::query!(
        "WITH run AS (
             INSERT INTO runs (id, organization_id, workflow_id, version, initiator_id, subject_id, status, variables, course, error,
                               revision, wrapped_key, idempotency_key, submission_hash, created_at, sealed_variables)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $21)
             ON CONFLICT (id) DO UPDATE SET status = $7, variables = $8, course = $9, error = $10, revision = $11, sealed_variables = $21
         ), task AS (
             INSERT INTO tasks (id, run_id, step_id, barred, opened_at)
             SELECT id, $1, step_id, barred, opened_at
             FROM jsonb_to_recordset($16) AS task (id uuid, step_id text, barred uuid[], opened_at timestamptz)
             ON CONFLICT (id) DO UPDATE SET barred = excluded.barred
         ), assignee AS (
             INSERT INTO task_assignees (run_id, task_id, kind, principal_id, open)
             SELECT $1, * FROM jsonb_to_recordset($17) AS assignee (task_id uuid, kind text, principal_id uuid, open boolean)
             ON CONFLICT (run_id, task_id, kind, principal_id) DO UPDATE SET open = excluded.open
         ), membership AS (
             SELECT * FROM jsonb_to_recordset($18) AS membership (group_id uuid, user_id uuid, member boolean)
         ), added AS (
             INSERT INTO group_members (group_id, user_id) SELECT group_id, user_id FROM membership WHERE member ON CONFLICT DO NOTHING
         ), removed AS (
             DELETE FROM group_members WHERE (group_id, user_id) IN (SELECT group_id, user_id FROM membership WHERE NOT member)
         ), event AS (
             INSERT INTO events (at, organization_id, run_id, actor_id, subject_id, event, note)
             SELECT $15, $2, $1, actor, subject, event, decode(note, 'hex')
             FROM jsonb_to_recordset($19) AS event (actor uuid, subject uuid, event jsonb, note text)
         )
         SELECT enqueue_jobs($20)",
        run.id.0,
        stored.organization.map(|id| id.0),
        stored.published.id.0,
        stored.published.version,
        run.submitter.0,
        run.target.map(|id| id.0),
        run.status.as_str(),
        Json(&open) as _,
        Json(&run.course) as _,
        run.error,
        stored.revision + 1,
        stored.wrapped_key,
        idempotency.map(|idempotency| idempotency.key_hash.as_slice()),
        idempotency.map(|idempotency| key.fingerprint(&idempotency.content)),
        now,
        Value::from(rows.tasks),
        Value::from(rows.assignees),
        Value::from(memberships),
        Value::from(rows.events),
        Value::from(rows.jobs),
        sealed,
    )
    .execute(connection)
    .await?;
    (stored.run, stored.revision) = (run, stored.revision + 1);
    Ok(())
}
