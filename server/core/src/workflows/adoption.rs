//! Steps act with their publisher's rights. This notices when those no longer suffice, and lets somebody else's replace them.

use std::collections::BTreeSet;

use countersign_domain::{
    audit::Event,
    ids::{RunId, UserId, WorkflowId},
    incidents::IncidentKind,
    people::Permission,
    runs::Input,
    text,
    workflows::{self, Definition, Requirement, views::VersionRights},
};
use sqlx::PgConnection;

use super::authorization::{self, PermissionTarget};
use crate::{
    Actor, Core, Error, Result, audit, connectors, groups,
    incidents::{self, NewIncident},
    infra::{
        database::{Db, extend_timeouts},
        scope::Scope,
    },
    jobs::{self, CheckPublishers},
    people, runs,
};

/// What the version's steps need and this person lacks, each as the object of "needs".
async fn lacks(connection: &mut PgConnection, person: &Actor, definition: &Definition) -> Result<Vec<String>> {
    let (scope, mut lacking) = (Scope::GlobalOr(definition.organization_id), BTreeSet::new());
    for dependency in workflows::validate(definition).dependencies {
        lacking.extend(match dependency.need {
            Requirement::Permission(permission) => {
                (!person.has(permission)).then(|| format!("the permission \"{}\"", permission.name()))
            }
            Requirement::ManagedGroup(key) => groups::find(&mut Db::Connection(connection), &key, person.id(), scope)
                .await?
                .filter(|found| !groups::may_manage(person, found))
                .map(|found| format!("the right to change the members of {}", found.group.name)),
            Requirement::ManagedPackage(key) => {
                crate::access::packages::find(connection, &key, (person.id(), None), scope)
                    .await?
                    .filter(|found| {
                        !(found.publisher_may_manage && person.rights().token_allows(Permission::GroupManage))
                    })
                    .map(|found| format!("the right to grant {}", found.name))
            }
            Requirement::SomeManagedGroup => {
                let (scope, manager) = groups::managed_filter(person);
                let manages = person.rights().token_allows(Permission::GroupManage)
                    && (manager.is_none()
                        || !groups::matching(&mut *connection, scope, manager, "", 1).await?.is_empty());
                (!manages).then(|| "the right to change a group's members".to_owned())
            }
            Requirement::Command { connector, .. } => {
                connectors::usable(&mut *connection, &connector, person.id(), scope)
                    .await?
                    .filter(|(_, may_use)| !may_use)
                    .map(|_| format!("the use of the connector {connector}"))
            }
            _ => None,
        });
    }
    if !person.person().active && !definition.triggers.is_empty() {
        lacking.insert("an active person to start it".into());
    }
    Ok(lacking.into_iter().collect())
}

/// The versions in use, newest first. `caller_lacks` is about `candidate`.
async fn versions(
    core: &Core,
    connection: &mut PgConnection,
    id: WorkflowId,
    candidate: Option<&Actor>,
) -> Result<Vec<VersionRights>> {
    let rows = sqlx::query!(
        r#"SELECT version AS "version!", publisher_id AS "publisher_id!" FROM versions_in_use WHERE workflow_id = $1 ORDER BY version DESC"#,
        id.0
    );
    let mut all = Vec::new();
    for row in rows.fetch_all(&mut *connection).await? {
        let published = super::published(core, &mut Db::Connection(connection), id, row.version).await?;
        let (definition, mut caller_lacks) = (published.workflow.definition(), Vec::new());
        let publisher = people::acting_for(connection, UserId(row.publisher_id), Permission::ALL.to_vec()).await?;
        if let Some(candidate) = candidate {
            caller_lacks = lacks(connection, candidate, definition).await?;
            if !candidate.has(Permission::WorkflowPublish) && !definition.problems_for_group_manager().is_empty() {
                caller_lacks.push(format!("the permission \"{}\"", Permission::WorkflowPublish.name()));
            }
        }
        all.push(VersionRights {
            version: row.version,
            publisher_id: publisher.id(),
            publisher_name: publisher.person().display_name.clone(),
            publisher_lacks: lacks(connection, &publisher, definition).await?,
            caller_lacks,
        });
    }
    Ok(all)
}

/// Whose rights each version in use acts with, and whether the caller's would do.
pub async fn list(core: &Core, actor: &Actor, id: WorkflowId) -> Result<Vec<VersionRights>> {
    authorization::require(&core.pool, actor, Permission::WorkflowPublish, PermissionTarget::Workflow(id)).await?;
    versions(core, &mut *core.pool.acquire().await?, id, Some(actor)).await
}

/// The name of a workflow that the caller may publish.
pub async fn name_of(core: &Core, actor: &Actor, id: WorkflowId) -> Result<String> {
    authorization::require(&core.pool, actor, Permission::WorkflowPublish, PermissionTarget::Workflow(id)).await?;
    Ok(sqlx::query_scalar!("SELECT name FROM workflows WHERE id = $1", id.0).fetch_one(&core.pool).await?)
}

/// Makes every version in use whose steps the caller could publish act with their rights.
pub async fn adopt(core: &Core, actor: &Actor, id: WorkflowId) -> Result<Vec<VersionRights>> {
    authorization::require(&core.pool, actor, Permission::WorkflowPublish, PermissionTarget::Workflow(id)).await?;
    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    let left = transfer(core, &mut tx, id, actor, (Some(actor.id()), None)).await?;
    let all = versions(core, &mut tx, id, Some(actor)).await?;
    if let Some(newest) = left.first().filter(|_| left.len() == all.len()) {
        let needs = text::list(&newest.caller_lacks, "and");
        return Err(Error::forbidden(format!("You cannot adopt this workflow. Its steps need {needs}.")));
    }
    tx.commit().await?;
    Ok(all)
}

/// Whether the person may publish the workflow at all.
pub(crate) async fn may_adopt(connection: &mut PgConnection, person: &Actor, id: WorkflowId) -> Result<bool> {
    authorization::holds(connection, person, Permission::WorkflowPublish, PermissionTarget::Workflow(id)).await
}

/// Gives `adopter` the versions in use, or only those of the publisher `from`. Returns those that they cannot take.
pub(crate) async fn transfer(
    core: &Core,
    tx: &mut PgConnection,
    id: WorkflowId,
    adopter: &Actor,
    (by, from): (Option<UserId>, Option<UserId>),
) -> Result<Vec<VersionRights>> {
    let mut wanted = versions(core, tx, id, Some(adopter)).await?;
    wanted.retain(|version| from.is_none_or(|from| version.publisher_id == from));
    let (taken, left): (Vec<_>, Vec<_>) = wanted.into_iter().partition(|version| version.caller_lacks.is_empty());
    let versions: Vec<i32> =
        taken.iter().filter(|taken| taken.publisher_id != adopter.id()).map(|taken| taken.version).collect();
    if versions.is_empty() {
        return Ok(left);
    }
    let waiting = sqlx::query!(
        r#"WITH adopted AS (
               INSERT INTO workflow_adoptions SELECT $1, unnest($2::integer[]), $3
               ON CONFLICT (workflow_id, version) DO UPDATE SET adopted_by = $3
           )
           SELECT id, status, course->'cause'->>'event' <> 'schedule' AND NOT course ? 'parent' AS is_triggered FROM runs
           WHERE workflow_id = $1 AND version = ANY($2) AND status IN ('running', 'waiting', 'blocked', 'failed')
               AND (status = 'blocked' OR course ? 'cause') ORDER BY id"#,
        id.0,
        &versions,
        adopter.id().0,
    );
    let mut checks = vec![jobs::spec(&CheckPublishers { id })];
    for run in waiting.fetch_all(&mut *tx).await? {
        if run.is_triggered == Some(true) {
            let mut stored = runs::store::lock(core, tx, RunId(run.id)).await?;
            runs::apply(core, tx, &mut stored, Input::Adopt { by: adopter.id() }, None).await?;
        }
        checks.extend((run.status == "blocked").then(|| runs::recheck_job(run.id)));
    }
    jobs::enqueue_all(&mut *tx, checks).await?;
    audit::record(tx, core.now(), Event::WorkflowAdopted { workflow: id, versions }.by(by)).await?;
    Ok(left)
}

/// Reports a workflow whose requests would fail for a publisher's lack of rights, or withdraws the report.
pub(crate) async fn check_publishers(core: &Core, id: WorkflowId) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    // The lock keeps an earlier check from having the last word.
    // An offboarding that may still hand the workflow over queues another check when it is done.
    let owner = sqlx::query_scalar!(
        "SELECT organization_id FROM workflows WHERE id = $1 AND NOT EXISTS (
             SELECT FROM offboardings JOIN versions_in_use ON publisher_id = user_id WHERE status = 'running' AND workflow_id = $1
         ) FOR NO KEY UPDATE",
        id.0
    );
    let Some(organization) = owner.fetch_optional(&mut *tx).await? else { return Ok(()) };
    match versions(core, &mut tx, id, None).await?.into_iter().find(|version| !version.publisher_lacks.is_empty()) {
        Some(VersionRights { version, publisher_name, publisher_lacks, .. }) => {
            let needs = text::list(&publisher_lacks, "and");
            let cause = format!(
                "Version {version} acts with the rights of {publisher_name}, which no longer suffice. It needs {needs}."
            );
            NewIncident::new(IncidentKind::Workflow, organization, id.0, cause).raise(core, &mut tx).await?;
        }
        None => incidents::resolve(&mut *tx, id.0, None).await?,
    }
    Ok(tx.commit().await?)
}

/// A new version may have put the faulty one out of use.
pub(super) async fn check_again_if_reported(connection: &mut PgConnection, id: WorkflowId) -> Result<()> {
    let reported = sqlx::query!("SELECT id FROM incidents WHERE source_id = $1 AND kind = 'workflow'", id.0);
    match reported.fetch_optional(&mut *connection).await? {
        Some(_) => jobs::enqueue(connection, &CheckPublishers { id }).await,
        None => Ok(()),
    }
}
