//! Creating, changing and deleting a package.

use chrono::TimeDelta;
use countersign_domain::{
    access::packages::{MAX_GROUPS, MAX_OWNERS, NewPackage, Package, PackageChanges},
    audit::Event,
    ids::{GroupId, OrganizationId, PackageId, UserId, WorkflowId},
    people::Permission,
    problem::ErrorCode,
    runs::FoundGroup,
    text,
    workflows::{self, Definition, Requirement, views::Availability},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::{changeable, holding, load};
use crate::{
    Actor, Core, Error, Result, access, audit,
    groups::grants::{self, Attribution, GrantAction, GrantChange},
    infra::{database::extend_timeouts, error::Problems, scope::Scope},
    organizations,
    people::users,
};

pub async fn create(core: &Core, actor: &Actor, new: NewPackage) -> Result<Package> {
    actor.require(Permission::GroupManage)?;
    let key = text::key(&new.key).map_err(|message| Error::invalid("key", message))?;
    let (id, organization) =
        (PackageId(Uuid::now_v7()), organizations::place(&core.pool, actor, new.organization_id).await?);
    let mut tx = core.write_pool.begin().await?;
    let taken = || Error::conflict(ErrorCode::DuplicateKey, format!("The package \"{key}\" already exists."));
    sqlx::query!(
        "INSERT INTO packages (id, organization_id, key, name) VALUES ($1, $2, $3, $3)",
        id.0,
        organization.map(|id| id.0),
        key
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::on_violation("packages_key", taken))?;
    let changes = PackageChanges {
        name: new.name,
        description: Some(new.description),
        groups: Some(new.groups),
        owners: Some(new.owners),
        max_duration: Some(new.max_duration),
    };
    let created = apply(core, &mut tx, actor, (id, &key, organization), changes).await?;
    tx.commit().await?;
    Ok(created)
}

/// Changes a package. Its holders gain and lose groups to match: all of them, or on a conflict, none.
pub async fn update(core: &Core, actor: &Actor, key: &str, changes: PackageChanges) -> Result<Package> {
    let mut tx = core.write_pool.begin().await?;
    let package = changeable(&mut *tx, actor, key).await?;
    extend_timeouts(&mut tx).await?;
    let updated = apply(core, &mut tx, actor, (package.id, key, package.organization_id), changes).await?;
    tx.commit().await?;
    Ok(updated)
}

async fn apply(
    core: &Core,
    tx: &mut PgConnection,
    actor: &Actor,
    (id, key, organization): (PackageId, &str, Option<OrganizationId>),
    PackageChanges { name, description, groups, owners, max_duration }: PackageChanges,
) -> Result<Package> {
    let mut problems = Problems::default();
    let name = name.and_then(|name| problems.check("name", text::name(&name, 150)));
    let text = problems.check("description", access::optional_text(description.clone().flatten())).flatten();
    let seconds = problems.check("maxDuration", access::optional_seconds(max_duration.clone().flatten())).flatten();
    problems.finish()?;
    // This also locks the package, which a new holding waits for.
    let stored = sqlx::query!(
        "UPDATE packages SET name = coalesce($2, name), description = CASE WHEN $3 THEN $4 ELSE description END,
             max_seconds = CASE WHEN $5 THEN $6 ELSE max_seconds END, revision = revision + 1
         WHERE id = $1 RETURNING id",
        id.0,
        name,
        description.is_some(),
        text,
        max_duration.is_some(),
        seconds,
    );
    stored.fetch_optional(&mut *tx).await?.ok_or_else(|| Error::not_found("package"))?;
    if let Some(owners) = owners {
        set_owners(tx, actor, (id, organization), &owners).await?;
    }
    if let Some(keys) = groups {
        let groups = access::named_groups(tx, actor, organization, &keys, 1..=MAX_GROUPS).await?;
        set_groups(tx, Attribution::new(core.now(), actor.id()), id, &groups).await?;
    }
    access::recheck_runs(tx, &format!("package:{key}"), None).await?;
    audit::record_in(&mut *tx, core.now(), organization, Event::PackageSaved { package: id }.by(actor.id())).await?;
    load(tx, actor, key).await
}

async fn set_owners(
    tx: &mut PgConnection,
    actor: &Actor,
    (id, organization): (PackageId, Option<OrganizationId>),
    owners: &[String],
) -> Result<()> {
    if owners.len() > MAX_OWNERS {
        return Err(Error::invalid("owners", format!("Name at most {MAX_OWNERS} owners.")));
    }
    let (scope, mut ids) = (organization.map_or(actor.readable_scope(), |id| Scope::GlobalOr(Some(id))), Vec::new());
    for owner in owners.iter().map(|owner| owner.trim().trim_start_matches("user:")) {
        let found = users::named(&mut *tx, scope, "owners", owner).await.map_err(|error| match error {
            Error::Refused(failure) => {
                Error::invalid("owners", format!("\"{}\": {}", text::one_line(owner, 80), failure.cause()))
            }
            other => other,
        });
        ids.push(found?.0);
    }
    sqlx::query!(
        "WITH former AS (DELETE FROM package_owners WHERE package_id = $1 AND user_id <> ALL($2))
         INSERT INTO package_owners SELECT DISTINCT $1::uuid, unnest($2) ON CONFLICT DO NOTHING",
        id.0,
        &ids
    )
    .execute(tx)
    .await?;
    Ok(())
}

async fn set_groups(tx: &mut PgConnection, by: Attribution, package: PackageId, groups: &[FoundGroup]) -> Result<()> {
    let ids: Vec<Uuid> = groups.iter().map(|found| found.group.id.0).collect();
    let forbidding = sqlx::query_scalar!(
        "SELECT name FROM conflict_rules WHERE on_conflict = 'refuse'
             AND (SELECT count(*) FROM conflict_groups WHERE rule_id = id AND group_id = ANY($1)) > 1 LIMIT 1",
        &ids
    );
    if let Some(rule) = forbidding.fetch_optional(&mut *tx).await? {
        let message = format!("The rule \"{rule}\" lets nobody hold these groups together.");
        return Err(Error::conflict(ErrorCode::AccessConflict, message));
    }
    let removed = sqlx::query_scalar!(
        "DELETE FROM package_groups WHERE package_id = $1 AND group_id <> ALL($2) RETURNING group_id",
        package.0,
        &ids
    );
    let removed = removed.fetch_all(&mut *tx).await?;
    let added = sqlx::query_scalar!(
        "INSERT INTO package_groups SELECT $1, unnest($2::uuid[]) ON CONFLICT DO NOTHING RETURNING group_id",
        package.0,
        &ids
    );
    let added = added.fetch_all(&mut *tx).await?;
    let holdings = sqlx::query!(
        "SELECT user_id, run_id, granted_by, approvers, reason, expires_at FROM package_holdings
         WHERE package_id = $1 AND coalesce(expires_at > $2, true) AND $3 ORDER BY user_id FOR SHARE",
        package.0,
        by.at,
        !added.is_empty() || !removed.is_empty(),
    );
    let (holdings, mut rows) = (holdings.fetch_all(&mut *tx).await?, Vec::new());
    for holding in &holdings {
        let change = |group, action| GrantChange { group, user: UserId(holding.user_id), action }.row(0, by);
        rows.extend(removed.iter().map(|group| change(GroupId(*group), GrantAction::RemovePackage(package))));
        for found in groups.iter().filter(|found| added.contains(&found.group.id.0)) {
            let needed = found.policy.min_approvers;
            if holding.run_id.is_some() && holding.approvers.len() < needed as usize {
                let message =
                    format!("\"{}\" needs {needed} different approvers, and some holders had fewer.", found.group.name);
                return Err(Error::conflict(ErrorCode::WrongState, message + " Put it into a package of its own."));
            }
            let latest = found.max_seconds.map(|seconds| by.at + TimeDelta::seconds(seconds));
            let until = holding.expires_at.into_iter().chain(latest).min();
            let mut row = change(found.group.id, GrantAction::AddByPackage { package, until });
            (row.run_id, row.granted_by) = (holding.run_id, holding.granted_by);
            (row.approvers, row.reason) = (holding.approvers.clone(), holding.reason.clone());
            rows.push(row);
        }
    }
    for some in rows.chunks(10_000) {
        grants::write_rows(tx, by, some.to_vec()).await?;
    }
    Ok(())
}

/// Ends the package for all who hold it, and closes the workflows that grant it.
pub async fn delete(core: &Core, actor: &Actor, key: &str) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let package = changeable(&mut *tx, actor, key).await?;
    extend_timeouts(&mut tx).await?;
    sqlx::query!("SELECT id FROM packages WHERE id = $1 FOR UPDATE", package.id.0).fetch_optional(&mut *tx).await?;
    let versions = sqlx::query!(
        r#"SELECT workflow_id, v.name, v.version = workflows.version AS "is_latest!", definition AS "definition: Json<Definition>", (
                   SELECT count(*) FROM runs WHERE (runs.workflow_id, runs.version) = (v.workflow_id, v.version)
                       AND status IN ('running', 'waiting', 'blocked')
               ) AS "open!"
           FROM workflow_versions v JOIN workflows ON id = workflow_id WHERE strpos(definition::text, $1) > 0"#,
        key
    );
    let mut versions = versions.fetch_all(&mut *tx).await?;
    versions.retain(|version| {
        let mut needs = workflows::validate(&version.definition).dependencies.into_iter().map(|it| it.need);
        needs.any(
            |need| matches!(need, Requirement::Package(named) | Requirement::ManagedPackage(named) if named == key),
        )
    });
    if let Some(busy) = versions.iter().find(|version| version.open > 0) {
        let message =
            format!("\"{}\" has open requests that need it ({}). Decide or cancel them first.", busy.name, busy.open);
        return Err(Error::conflict(ErrorCode::InUse, message));
    }
    let closed = sqlx::query_scalar!(
        "UPDATE workflows SET availability = $2 WHERE id = ANY($1) AND availability = 'enabled' RETURNING id",
        &Vec::from_iter(versions.iter().filter(|version| version.is_latest).map(|version| version.workflow_id)),
        Availability::NoNewSubmissions.stored(),
    );
    let closed =
        closed.fetch_all(&mut *tx).await?.into_iter().map(|id| Event::WorkflowUpdated { workflow: WorkflowId(id) });
    holding::end(&mut tx, Attribution::new(core.now(), actor.id()), package.id, None).await?;
    sqlx::query!("DELETE FROM packages WHERE id = $1", package.id.0).execute(&mut *tx).await?;
    for event in closed.chain([Event::PackageDeleted { package: package.id }]) {
        audit::record_in(&mut *tx, core.now(), package.organization_id, event.by(actor.id())).await?;
    }
    Ok(tx.commit().await?)
}
