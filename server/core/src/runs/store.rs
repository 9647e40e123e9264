//! Loading a run.

use std::sync::Arc;

use countersign_domain::{
    Timestamp, Values,
    i18n::{Locale, Message, t},
    ids::{OrganizationId, RunId, TaskId, UserId, WorkflowId},
    people::Permission,
    problem::ErrorCode,
    runs::{self, Run, RunNumber, RunParts, RunState, RunStatus},
    workflows::views::Availability,
};
use serde_json::Value;
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result,
    infra::{
        crypto::DataKey,
        database::{Db, Statement, one_by_place},
    },
    workflows::{self, Published},
};

pub(crate) struct StoredRun {
    pub run: Run,
    /// A new run gets it when it is first stored.
    pub number: RunNumber,
    pub published: Arc<Published>,
    pub organization: Option<OrganizationId>,
    pub revision: i32,
    pub wrapped_key: Vec<u8>,
    pub created_at: Timestamp,
    /// The workflow is disabled, so this run may not advance.
    pub is_disabled: bool,
}

impl StoredRun {
    pub fn require_not_disabled(&self) -> Result<()> {
        match self.is_disabled {
            true => Err(Error::conflict(ErrorCode::WorkflowDisabled, t!("refusal-workflow-disabled"))),
            false => Ok(()),
        }
    }

    /// Choosing who decides uses the workflow's rights, so an organization's operator cannot reassign in a global
    /// workflow.
    pub fn require_reassignable_by(&self, actor: &Actor) -> Result<()> {
        actor.require_for_organization(Permission::RunManage, self.organization)?;
        actor.require_for_organization(Permission::RunManage, self.published.workflow.definition().organization_id)
    }

    /// What its workflow's `title` gives, or else that workflow's name.
    pub fn title(&self, locale: &Locale) -> String {
        let workflow = &self.published.workflow;
        locale.text(&runs::title(workflow, &self.run.variables).unwrap_or_else(|| workflow.definition().title()))
    }

    pub fn key(&self, core: &Core) -> Result<DataKey> {
        DataKey::unwrap(&core.settings.keys, self.run.id.0, &self.wrapped_key)
    }
}

pub(super) struct LoadedRunRow {
    /// The index of the query in its batch, counted from 1.
    place: Option<i64>,
    pub id: Uuid,
    pub number: i64,
    pub organization_id: Option<Uuid>,
    pub workflow_id: Uuid,
    pub version: i32,
    pub initiator_id: Option<Uuid>,
    pub subject_id: Option<Uuid>,
    pub status: String,
    pub variables: Json<Values>,
    pub sealed_variables: Option<Vec<u8>>,
    pub course: Value,
    pub error: Option<Json<Message>>,
    pub revision: i32,
    pub wrapped_key: Vec<u8>,
    pub created_at: Timestamp,
    pub availability: String,
    pub adopted_by: Option<Uuid>,
}

impl LoadedRunRow {
    pub async fn restore(mut self, core: &Core, db: &mut Db<'_>) -> Result<StoredRun> {
        if let Some(sealed) = &self.sealed_variables {
            let key = DataKey::unwrap(&core.settings.keys, self.id, &self.wrapped_key)?;
            self.variables.extend(serde_json::from_str::<Values>(&key.open(sealed)?)?);
        }
        let published =
            workflows::adopted(core, db, (WorkflowId(self.workflow_id), self.version), self.adopted_by).await?;
        Ok(StoredRun {
            run: Run::from(RunParts {
                id: RunId(self.id),
                submitter: self.initiator_id.map(UserId),
                target: self.subject_id.map(UserId),
                status: RunStatus::from_word(&self.status)
                    .ok_or_else(|| Error::internal("a run has an unknown status"))?,
                variables: self.variables.0,
                error: self.error.map(|cause| cause.0),
                state: RunState::from_stored(self.course, published.workflow.definition()).map_err(Error::internal)?,
            }),
            number: RunNumber(self.number),
            published,
            organization: self.organization_id.map(OrganizationId),
            revision: self.revision,
            wrapped_key: self.wrapped_key,
            created_at: self.created_at,
            is_disabled: Availability::from_stored(&self.availability) == Availability::Disabled,
        })
    }
}

/// Loads the runs, newest first.
pub(crate) async fn load_all(core: &Core, connection: &mut PgConnection, ids: &[Uuid]) -> Result<Vec<StoredRun>> {
    let rows = sqlx::query_as!(
        LoadedRunRow,
        r#"SELECT NULL::bigint AS place, id, number, organization_id, workflow_id, version, initiator_id, subject_id, status,
               variables AS "variables: _",
                  sealed_variables, course, coalesce(error_message, to_jsonb(error)) AS "error: _", revision, wrapped_key, created_at,
                  (SELECT availability FROM workflows WHERE id = workflow_id) AS "availability!",
                  (SELECT adopted_by FROM workflow_adoptions a WHERE (a.workflow_id, a.version) = (runs.workflow_id, runs.version))
           FROM runs WHERE id = ANY($1) ORDER BY id DESC"#,
        ids,
    );
    let mut runs = Vec::new();
    for row in rows.fetch_all(&mut *connection).await? {
        runs.push(row.restore(core, &mut Db::Connection(connection)).await?);
    }
    Ok(runs)
}

pub(crate) async fn load(core: &Core, connection: &mut PgConnection, id: RunId) -> Result<StoredRun> {
    load_all(core, connection, &[id.0]).await?.pop().ok_or_else(|| Error::not_found("request"))
}

/// Loads the run under its row lock, so that two changes never both see the same state.
pub(crate) async fn lock(core: &Core, connection: &mut PgConnection, id: RunId) -> Result<StoredRun> {
    let row = sqlx::query_as!(
        LoadedRunRow,
        r#"SELECT NULL::bigint AS place, id, number, organization_id, workflow_id, version, initiator_id, subject_id, status,
               variables AS "variables: _",
                  sealed_variables, course, coalesce(error_message, to_jsonb(error)) AS "error: _", revision, wrapped_key, created_at,
                  (SELECT availability FROM workflows WHERE id = workflow_id) AS "availability!",
                  (SELECT adopted_by FROM workflow_adoptions a WHERE (a.workflow_id, a.version) = (runs.workflow_id, runs.version))
           FROM runs WHERE id = $1 FOR NO KEY UPDATE"#,
        id.0,
    );
    row.fetch_optional(&mut *connection)
        .await?
        .ok_or_else(|| Error::not_found("request"))?
        .restore(core, &mut Db::Connection(connection))
        .await
}

/// Loads a task's run without a lock. Saving it fails if someone else has changed it meanwhile.
pub(crate) async fn load_at(core: &Core, task: TaskId) -> Result<StoredRun> {
    let db = &mut Db::Shared(core);
    db.ask(LoadRunByTask(task)).await?.ok_or_else(|| Error::not_found("request"))?.restore(core, db).await
}

struct LoadRunByTask(TaskId);

impl Statement for LoadRunByTask {
    type Answer = Option<LoadedRunRow>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Self::Answer>> {
        let rows = sqlx::query_as!(
            LoadedRunRow,
            r#"SELECT place, runs.id, number, organization_id, workflow_id, version, initiator_id, subject_id, status,
                   variables AS "variables: _",
                      sealed_variables, course, coalesce(error_message, to_jsonb(error)) AS "error: _", revision, wrapped_key, created_at,
                      (SELECT availability FROM workflows WHERE id = workflow_id) AS "availability!",
                  (SELECT adopted_by FROM workflow_adoptions a WHERE (a.workflow_id, a.version) = (runs.workflow_id, runs.version))
               FROM unnest($1::uuid[]) WITH ORDINALITY asked (task, place),
                   LATERAL (SELECT * FROM runs WHERE id = (SELECT run_id FROM tasks WHERE id = task) LIMIT 1) runs"#,
            &batch.iter().map(|Self(task)| task.0).collect::<Vec<_>>(),
        );
        Ok(one_by_place(batch.len(), rows.fetch_all(connection).await?.into_iter().map(|row| (row.place, row))))
    }
}
