//! Packages. Those who manage groups make and grant them; their owners approve requests, and can end a holding.

mod editing;
pub mod holding;
mod lookup;

use chrono::TimeDelta;
use countersign_domain::{
    access::packages::Package,
    duration,
    i18n::catalog,
    ids::{OrganizationId, PackageId, UserId, WorkflowId},
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
    workflows::{Definition, views::WorkflowView},
};
pub use editing::{create, delete, update};
pub(crate) use lookup::find;
use sqlx::PgExecutor;

use crate::{
    Actor, Core, Error, Result,
    infra::{paging::PageRequest, scope::Scope},
    workflows::{drafts, publishing},
};

/// Lists packages by key: all of them for those who may read the directory, and otherwise the caller's own.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Package>> {
    let window = PageRequest::<String>::new(paging)?;
    let found = select(&core.pool, actor, None, window.after.clone(), window.rows_to_fetch()).await?;
    Ok(window.page(found, |package| package.key.clone(), |package| package))
}

pub async fn get(core: &Core, actor: &Actor, key: &str) -> Result<Package> {
    load(&core.pool, actor, key).await
}

async fn load(database: impl PgExecutor<'_>, actor: &Actor, key: &str) -> Result<Package> {
    select(database, actor, Some(key), None, 1).await?.pop().ok_or_else(|| Error::not_found("package"))
}

async fn changeable(database: impl PgExecutor<'_>, actor: &Actor, key: &str) -> Result<Package> {
    actor.require(Permission::GroupManage)?;
    let package = load(database, actor, key).await?;
    actor.require_writable(package.organization_id).map(|()| package)
}

async fn select(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    key: Option<&str>,
    after: Option<String>,
    limit: i64,
) -> Result<Vec<Package>> {
    let rows = sqlx::query!(
        r#"SELECT id, organization_id, key, name, description, max_seconds,
               (SELECT id FROM workflows WHERE id = workflow_id AND archived_at IS NULL) AS workflow_id,
               keys AS "keys!", names AS "names!", owners AS "owners!", owner_names AS "owner_names!", emails AS "emails!", (
                   SELECT count(DISTINCT user_id) FROM package_holdings JOIN users ON users.id = user_id
                   WHERE package_id = packages.id AND in_scope(users.organization_id, $7)
               ) AS "holders!"
           FROM packages, LATERAL (
               SELECT coalesce(array_agg(key ORDER BY key), '{}') AS keys, coalesce(array_agg(name ORDER BY key), '{}') AS names
               FROM package_groups JOIN groups ON groups.id = group_id WHERE package_id = packages.id
           ) parts, LATERAL (
               SELECT coalesce(array_agg(user_id ORDER BY sort_name, user_id), '{}') AS owners,
                   coalesce(array_agg(display_name ORDER BY sort_name, user_id), '{}') AS owner_names,
                   coalesce(array_agg(email ORDER BY sort_name, user_id), '{}') AS emails
               FROM package_owners JOIN users ON users.id = user_id WHERE package_id = packages.id
           ) people
           WHERE key = coalesce($1, key) AND key > coalesce($2, '') AND in_scope(organization_id, $4) AND ($5 OR $6 = ANY(owners))
           ORDER BY key LIMIT $3"#,
        key,
        after,
        limit,
        actor.readable_scope() as _,
        actor.require_any(&[Permission::UserRead, Permission::GroupManage]).is_ok(),
        actor.rights().token_allows(Permission::GroupManage).then_some(actor.id().0),
        actor.writable_scope() as _,
    );
    let packages = rows.fetch_all(database).await?.into_iter().map(|row| Package {
        id: PackageId(row.id),
        organization_id: row.organization_id.map(OrganizationId),
        key: row.key,
        name: row.name,
        description: row.description,
        groups: row.keys,
        group_names: row.names,
        owners: row.owners.into_iter().map(UserId).collect(),
        owner_names: row.owner_names,
        owner_emails: row.emails,
        max_duration: row.max_seconds.map(duration::to_text),
        workflow_id: row.workflow_id.map(WorkflowId),
        holders: row.holders as usize,
    });
    Ok(packages.collect())
}

/// Publishes the workflow in which a person chooses a duration and a start, and the owners approve. If the package has
/// one, that is returned.
pub async fn make_requestable(core: &Core, actor: &Actor, key: &str) -> Result<WorkflowView> {
    let package = changeable(&core.pool, actor, key).await?;
    [Permission::WorkflowCreate, Permission::WorkflowPublish]
        .into_iter()
        .try_for_each(|needed| actor.require(needed))?;
    if let Some(workflow) = package.workflow_id {
        return drafts::get(core, actor, workflow).await;
    }
    let found = find(&mut *core.pool.acquire().await?, key, (actor.id(), None), Scope::All).await?;
    let found = found.ok_or_else(|| Error::not_found("package"))?;
    let approvers = found.groups.iter().map(|found| found.policy.min_approvers).max().unwrap_or_default().max(1);
    if package.owners.len() < approvers as usize {
        let message =
            format!("Its owners approve requests, and its groups need {approvers} of them. Name more owners first.");
        let message =
            if approvers == 1 { "Give the package an owner first, or nobody could approve.".into() } else { message };
        return Err(Error::conflict(ErrorCode::NoManagers, message));
    }
    let longest = found.groups.iter().filter_map(|found| found.max_seconds).chain(found.max_seconds).min();
    let languages =
        catalog::all().iter().map(|catalog| catalog.language().to_owned()).filter(|tag| !tag.starts_with("en"));
    let form = package.request_form(longest.map(TimeDelta::seconds), approvers, &Vec::from_iter(languages));
    let draft = drafts::create_numbered(
        core,
        actor,
        &Definition::try_from(form).map_err(|problem| Error::from(vec![problem]))?,
    )
    .await?;
    // Of two callers at once, only one gets to publish.
    let claim = sqlx::query!(
        "UPDATE packages SET workflow_id = $2
         WHERE id = $1 AND (workflow_id IS NULL OR workflow_id IN (SELECT id FROM workflows WHERE archived_at IS NOT NULL))",
        package.id.0,
        draft.id.0
    );
    let published = match claim.execute(&core.write_pool).await?.rows_affected() {
        0 => Err(Error::conflict(ErrorCode::WrongState, "Somebody has just made it requestable.")),
        _ => publishing::publish(core, actor, draft.id, None).await,
    };
    if published.is_err() {
        sqlx::query!("DELETE FROM workflows WHERE id = $1 AND version = 0", draft.id.0)
            .execute(&core.write_pool)
            .await?;
    }
    published
}
