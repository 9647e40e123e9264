//! Conflict rules. `write_grants` enforces them, so they hold for every way in which a grant is made.

pub mod exceptions;
mod refusals;
mod violations;

use countersign_domain::{
    access::conflicts::{ConflictRule, ConflictRuleSettings, MAX_APPROVERS, MAX_GROUPS, OnConflict},
    audit::Event,
    duration,
    ids::{ConflictRuleId, OrganizationId},
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
    text,
};
pub(crate) use refusals::{among, refusal_of};
use sqlx::{PgConnection, PgExecutor};
use uuid::Uuid;
pub use violations::violations;

use crate::{
    Actor, Core, Error, Result, access, audit, groups,
    infra::{database::Db, error::Problems, paging::PageRequest, scope::Scope},
    organizations,
    people::{roles, users},
};

const DEFAULT_EXCEPTION_SECONDS: i64 = 90 * 86_400;

/// Whether the caller sees every rule. Others see those to which they may grant exceptions.
fn sees_all(actor: &Actor) -> bool {
    actor.require_any(&[Permission::GroupManage, Permission::AuditRead]).is_ok()
}

/// Lists rules by name.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<ConflictRule>> {
    let window = PageRequest::<(String, Uuid)>::new(paging)?;
    let rules =
        select(&core.pool, actor, None, window.after.clone().unwrap_or_default(), window.rows_to_fetch()).await?;
    Ok(window.page(rules, |rule| (rule.name.clone(), rule.id.0), |rule| rule))
}

pub async fn get(core: &Core, actor: &Actor, id: ConflictRuleId) -> Result<ConflictRule> {
    load(&core.pool, actor, id).await
}

async fn load(database: impl PgExecutor<'_>, actor: &Actor, id: ConflictRuleId) -> Result<ConflictRule> {
    select(database, actor, Some(id), Default::default(), 1)
        .await?
        .pop()
        .ok_or_else(|| Error::not_found("conflict rule"))
}

/// The ids of the rules that the caller may see, or of this one.
async fn visible(core: &Core, actor: &Actor, only: Option<ConflictRuleId>) -> Result<Vec<Uuid>> {
    let rules = select(&core.pool, actor, only, Default::default(), i64::MAX).await?;
    match rules.is_empty() && only.is_some() {
        true => Err(Error::not_found("conflict rule")),
        false => Ok(rules.into_iter().map(|rule| rule.id.0).collect()),
    }
}

async fn select(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    id: Option<ConflictRuleId>,
    (after_name, after_id): (String, Uuid),
    limit: i64,
) -> Result<Vec<ConflictRule>> {
    let rows = sqlx::query!(
        r#"WITH own (reference) AS (
               SELECT 'user:' || $6::uuid
               UNION ALL SELECT 'group:' || key FROM group_members JOIN groups ON id = group_id WHERE user_id = $6
               UNION ALL SELECT 'managers:' || key FROM group_managers JOIN groups ON id = group_id WHERE user_id = $6
               UNION ALL SELECT 'role:' || name FROM user_roles JOIN roles ON id = role_id WHERE user_id = $6
           )
           SELECT id, organization_id, name, on_conflict, approvers, exception_seconds, keys AS "keys!", names AS "names!",
               may_except AS "may_except!", ARRAY(
                   SELECT CASE WHEN approver LIKE 'user:%' THEN (SELECT email FROM users WHERE id = substr(approver, 6)::uuid) ELSE approver END
                   FROM unnest(approvers) approver
               ) AS "approver_names!"
           FROM conflict_rules, LATERAL (
               SELECT coalesce(array_agg(key ORDER BY key), '{}') AS keys, coalesce(array_agg(name ORDER BY key), '{}') AS names
               FROM conflict_groups JOIN groups ON groups.id = group_id WHERE rule_id = conflict_rules.id
           ) parts, LATERAL (SELECT $8 AND on_conflict = 'approve' AND approvers && ARRAY(TABLE own)) _ (may_except)
           WHERE id = coalesce($1, id) AND (lower(name), id) > (lower($2), $3) AND in_scope(organization_id, $5) AND ($7 OR may_except)
           ORDER BY lower(name), id LIMIT $4"#,
        id.map(|id| id.0),
        after_name,
        after_id,
        limit,
        actor.readable_scope() as _,
        actor.id().0,
        sees_all(actor),
        actor.has(Permission::ApprovalDecide),
    );
    let rules = rows.fetch_all(database).await?.into_iter().map(|row| ConflictRule {
        id: ConflictRuleId(row.id),
        organization_id: row.organization_id.map(OrganizationId),
        name: row.name,
        groups: row.keys,
        group_names: row.names,
        on_conflict: OnConflict::from_word(&row.on_conflict).unwrap_or_default(),
        approvers: row.approvers,
        approver_names: row.approver_names,
        exception_duration: duration::to_text(row.exception_seconds),
        may_except: row.may_except,
    });
    Ok(rules.collect())
}

async fn changeable(database: impl PgExecutor<'_>, actor: &Actor, id: ConflictRuleId) -> Result<ConflictRule> {
    actor.require(Permission::GroupManage)?;
    let rule = load(database, actor, id).await?;
    actor.require_writable(rule.organization_id).map(|()| rule)
}

/// Creates a rule, or changes the one with this id. Those who break it already keep their access, as violations.
pub async fn save(
    core: &Core,
    actor: &Actor,
    id: Option<ConflictRuleId>,
    settings: ConflictRuleSettings,
) -> Result<ConflictRule> {
    actor.require(Permission::GroupManage)?;
    let mut tx = core.write_pool.begin().await?;
    let (before, organization) = match id {
        Some(id) => {
            sqlx::query!("SELECT id FROM conflict_rules WHERE id = $1 FOR NO KEY UPDATE", id.0)
                .fetch_optional(&mut *tx)
                .await?;
            let rule = changeable(&mut *tx, actor, id).await?;
            (Some(rule.clone()), rule.organization_id)
        }
        None => (None, organizations::place(&mut *tx, actor, settings.organization_id).await?),
    };
    let (before, mut problems) = (before.as_ref(), Problems::default());
    let name = settings.name.or(before.map(|rule| rule.name.clone())).unwrap_or_default();
    let name = problems.check("name", text::name(&name, 200)).unwrap_or_default();
    let lasts = settings.exception_duration.or(before.map(|rule| rule.exception_duration.clone()));
    let seconds = problems.check("exceptionDuration", access::optional_seconds(lasts)).flatten();
    let on_conflict = settings.on_conflict.or(before.map(|rule| rule.on_conflict)).unwrap_or_default();
    let approvers = settings.approvers.or(before.map(|rule| rule.approvers.clone())).unwrap_or_default();
    if approvers.len() > MAX_APPROVERS || (on_conflict == OnConflict::Approve && approvers.is_empty()) {
        problems.check::<()>("approvers", Err(format!("Name 1 to {MAX_APPROVERS} who may grant an exception.")));
    }
    problems.finish()?;
    let keys = settings.groups.or(before.map(|rule| rule.groups.clone())).unwrap_or_default();
    let groups = access::named_groups(&mut tx, actor, organization, &keys, 2..=MAX_GROUPS).await?;
    let mut references = Vec::new();
    for approver in &approvers {
        references.push(reference_to(&mut tx, actor, Scope::GlobalOr(organization), approver).await?);
    }
    let rule = id.unwrap_or_else(|| ConflictRuleId(Uuid::now_v7()));
    let taken = || Error::conflict(ErrorCode::DuplicateName, format!("There is a rule \"{name}\" already."));
    sqlx::query!(
        "WITH rule AS (
             INSERT INTO conflict_rules (id, organization_id, name, on_conflict, approvers, exception_seconds) VALUES ($1, $2, $3, $4, $5, $6)
             ON CONFLICT (id) DO UPDATE SET (name, on_conflict, approvers, exception_seconds, revision) = ($3, $4, $5, $6, conflict_rules.revision + 1)
         ), former AS (DELETE FROM conflict_groups WHERE rule_id = $1 AND group_id <> ALL($7))
         INSERT INTO conflict_groups SELECT $1, unnest($7) ON CONFLICT DO NOTHING",
        rule.0,
        organization.map(|id| id.0),
        name,
        on_conflict.as_str(),
        &references,
        seconds.unwrap_or(DEFAULT_EXCEPTION_SECONDS),
        &Vec::from_iter(groups.iter().map(|found| found.group.id.0)),
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::on_violation("conflict_rules_name", taken))?;
    follow_change(core, &mut tx, (rule, organization), Event::ConflictRuleSaved { rule }.by(actor.id())).await?;
    let saved = load(&mut *tx, actor, rule).await?;
    tx.commit().await?;
    Ok(saved)
}

async fn reference_to(connection: &mut PgConnection, actor: &Actor, scope: Scope, approver: &str) -> Result<String> {
    let (kind, name) =
        approver.split_once(':').map_or(("user", approver.trim()), |(kind, name)| (kind.trim(), name.trim()));
    let found = match kind {
        "user" => match users::named(connection, scope, "approvers", name).await {
            Err(Error::Refused(_)) => None,
            found => Some(found?.to_string()),
        },
        "group" | "managers" => {
            groups::find(&mut Db::Connection(connection), name, actor.id(), scope).await?.map(|it| it.group.key)
        }
        "role" => roles::find(connection, name, scope).await?.map(|role| role.name),
        _ => None,
    };
    let advice = "Write an address, group:<key>, managers:<key> or role:<name>.";
    let unknown =
        || Error::invalid("approvers", format!("\"{}\" names nobody. {advice}", text::one_line(approver, 80)));
    found.map(|name| format!("{kind}:{name}")).ok_or_else(unknown)
}

/// Deletes a rule with its exceptions. What was granted under them keeps its end.
pub async fn delete(core: &Core, actor: &Actor, rule: ConflictRuleId) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let organization = changeable(&mut *tx, actor, rule).await?.organization_id;
    sqlx::query!("DELETE FROM conflict_rules WHERE id = $1", rule.0).execute(&mut *tx).await?;
    follow_change(core, &mut tx, (rule, organization), Event::ConflictRuleDeleted { rule }.by(actor.id())).await?;
    Ok(tx.commit().await?)
}

/// Records the change, and looks again at the requests and the groups' rules that it may concern.
async fn follow_change(
    core: &Core,
    connection: &mut PgConnection,
    (rule, organization): (ConflictRuleId, Option<OrganizationId>),
    record: countersign_domain::audit::Record,
) -> Result<()> {
    sqlx::query!("INSERT INTO changed_people SELECT DISTINCT user_id FROM withheld_grants")
        .execute(&mut *connection)
        .await?;
    access::recheck_runs(connection, &format!("conflict:{rule}"), Some(rule.0)).await?;
    audit::record_in(connection, core.now(), organization, record).await
}
