//! Loads published versions. They never change, so each process caches them. Only an adoption changes whose rights
//! one acts with, so whoever will run steps says what they have read of that.

use std::{
    collections::HashMap,
    sync::{Arc, PoisonError, RwLock},
};

use countersign_domain::{
    i18n::t,
    ids::{GroupId, OrganizationId, UserId, WorkflowId},
    problem::ErrorCode,
    workflows::{Workflow, views::Availability},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{
    Core, Error, Result,
    catalog::submitters,
    infra::{
        database::{Db, Statement, one_by_place},
        scope::Scope,
    },
};

const MAX_CACHED: usize = 500;

#[derive(Debug)]
pub(crate) struct Published {
    pub id: WorkflowId,
    pub version: i32,
    pub workflow: Workflow,
    pub publisher: UserId,
}

#[derive(Default)]
pub(crate) struct VersionCache(RwLock<HashMap<(WorkflowId, i32), Arc<Published>>>);

/// For reading a definition. Its `publisher` may be from before an adoption.
pub(crate) async fn published(core: &Core, db: &mut Db<'_>, id: WorkflowId, version: i32) -> Result<Arc<Published>> {
    adopted(core, db, (id, version), None).await
}

/// Like [`published`], with the present publisher.
pub(crate) async fn latest(core: &Core, db: &mut Db<'_>, id: WorkflowId, version: i32) -> Result<Arc<Published>> {
    let adopter = sqlx::query_scalar!(
        "SELECT adopted_by FROM workflow_adoptions WHERE (workflow_id, version) = ($1, $2)",
        id.0,
        version
    );
    let adopter = adopter.fetch_optional(&mut *db.connection().await?).await?;
    adopted(core, db, (id, version), adopter).await
}

/// Like [`latest`], for a caller whose own query has read the adopter.
pub(crate) async fn adopted(
    core: &Core,
    db: &mut Db<'_>,
    (id, version): (WorkflowId, i32),
    adopter: Option<Uuid>,
) -> Result<Arc<Published>> {
    if let Some(cached) = core.versions.0.read().unwrap_or_else(PoisonError::into_inner).get(&(id, version))
        && adopter.is_none_or(|adopter| adopter == cached.publisher.0)
    {
        return Ok(Arc::clone(cached));
    }
    let row = sqlx::query!(
        r#"SELECT definition AS "definition: Json<Workflow>", publisher_id AS "publisher_id!"
           FROM workflow_versions JOIN workflow_publishers USING (workflow_id, version) WHERE workflow_id = $1 AND version = $2"#,
        id.0,
        version,
    );
    let row = row.fetch_optional(&mut *db.connection().await?).await?.ok_or_else(|| Error::not_found("version"))?;
    let loaded = Arc::new(Published { id, version, workflow: row.definition.0, publisher: UserId(row.publisher_id) });
    let mut cache = core.versions.0.write().unwrap_or_else(PoisonError::into_inner);
    // Simply clear a full cache: few installations fill it, and refilling is cheap.
    if cache.len() >= MAX_CACHED {
        cache.clear();
    }
    cache.insert((id, version), Arc::clone(&loaded));
    Ok(loaded)
}

/// The version that a new run would use.
pub(crate) struct CurrentVersion {
    pub published: Arc<Published>,
    /// The organization that owns the workflow now, which may differ from the version's.
    pub organization: Option<OrganizationId>,
    pub allowed_group: Option<GroupId>,
}

/// The way in which a run is about to be started.
#[derive(Clone, Copy)]
pub(crate) enum SubmissionChannel {
    Catalog(Scope, UserId),
    /// A form, an app or an agent, which the caller has checked that this person may use.
    Portal(UserId),
    /// The caller has done its own access check: a public form or a schedule.
    Other,
}

/// Loads the version for a person's submission. A workflow that has triggers is reported as not found.
pub(crate) async fn current(
    core: &Core,
    db: &mut Db<'_>,
    id: WorkflowId,
    channel: SubmissionChannel,
) -> Result<CurrentVersion> {
    let current = accepting(core, db, id, channel).await?;
    Some(current)
        .filter(|current| current.published.workflow.definition().triggers.is_empty())
        .ok_or_else(|| Error::not_found("published workflow"))
}

pub(crate) async fn accepting(
    core: &Core,
    db: &mut Db<'_>,
    id: WorkflowId,
    channel: SubmissionChannel,
) -> Result<CurrentVersion> {
    let unknown = || Error::not_found("published workflow");
    let row = db.ask(LoadLatestVersion(id)).await?.ok_or_else(unknown)?;
    let current = CurrentVersion {
        published: adopted(core, db, (id, row.version), row.adopted_by).await?,
        organization: row.organization_id.map(OrganizationId),
        allowed_group: row.allowed_group_id.map(GroupId),
    };
    let has_request_page = current.published.workflow.definition().has_request_page();
    if matches!(channel, SubmissionChannel::Catalog(scope, _) if !scope.admits(current.organization) || !has_request_page)
    {
        return Err(unknown());
    }
    if let SubmissionChannel::Catalog(_, submitter) | SubmissionChannel::Portal(submitter) = channel
        && !current.published.workflow.definition().submitters.is_empty()
        && !submitters::includes(&mut *db.connection().await?, id, submitter).await?
    {
        return Err(unknown());
    }
    if Availability::from_stored(&row.availability) != Availability::Enabled {
        return Err(Error::conflict(ErrorCode::WorkflowClosed, t!("refusal-workflow-closed")));
    }
    Ok(current)
}

struct LoadLatestVersion(WorkflowId);

struct LatestRow {
    place: Option<i64>,
    version: i32,
    availability: String,
    allowed_group_id: Option<Uuid>,
    organization_id: Option<Uuid>,
    adopted_by: Option<Uuid>,
}

impl Statement for LoadLatestVersion {
    type Answer = Option<LatestRow>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Self::Answer>> {
        let rows = sqlx::query_as!(
            LatestRow,
            "SELECT place, version, availability, allowed_group_id, organization_id,
                 (SELECT adopted_by FROM workflow_adoptions a WHERE (workflow_id, a.version) = (workflow, workflows.version))
             FROM unnest($1::uuid[]) WITH ORDINALITY asked (workflow, place),
                 LATERAL (SELECT * FROM workflows WHERE id = workflow LIMIT 1) workflows
             WHERE version > 0 AND archived_at IS NULL",
            &batch.iter().map(|Self(id)| id.0).collect::<Vec<_>>(),
        );
        Ok(one_by_place(batch.len(), rows.fetch_all(connection).await?.into_iter().map(|row| (row.place, row))))
    }
}
