//! A group's limits: how long a grant may last, and how many different people must approve one.

use countersign_domain::{
    duration,
    groups::{Group, MAX_MIN_APPROVERS, Policy, PolicyBreach, rule::GroupChanges},
    ids::{GroupId, WorkflowId},
    people::Permission,
    problem::Findings,
    templates, text,
    workflows::{Definition, Granted},
};
use sqlx::{PgConnection, types::Json};

use crate::{
    Actor, Result,
    access::{self, packages},
    infra::{database::Db, error::Problems, scope::Scope},
};

/// Stores the description and the limits among the changes. Returns whether there were any.
pub(super) async fn change(connection: &mut PgConnection, group: GroupId, changes: &GroupChanges) -> Result<bool> {
    let GroupChanges { description, max_duration, policy, .. } = changes;
    if description.is_none() && max_duration.is_none() && policy.is_none() {
        return Ok(false);
    }
    let mut problems = Problems::default();
    let text = problems.check("description", access::optional_text(description.clone().flatten())).flatten();
    let seconds = problems.check("maxDuration", access::optional_seconds(max_duration.clone().flatten())).flatten();
    let policy = policy.map(Option::unwrap_or_default);
    if policy.is_some_and(|policy| policy.min_approvers > MAX_MIN_APPROVERS) {
        problems.check::<()>("policy.minApprovers", Err(format!("Use a number from 0 to {MAX_MIN_APPROVERS}.")));
    }
    problems.finish()?;
    sqlx::query!(
        "UPDATE groups SET description = CASE WHEN $2 THEN $3 ELSE description END,
             max_seconds = CASE WHEN $4 THEN $5 ELSE max_seconds END,
             min_approvers = coalesce($6, min_approvers), allows_emergency = coalesce($7, allows_emergency)
         WHERE id = $1",
        group.0,
        description.is_some(),
        text,
        max_duration.is_some(),
        seconds,
        policy.map(|policy| policy.min_approvers.cast_signed()),
        policy.map(|policy| policy.allows_emergency),
    )
    .execute(connection)
    .await?;
    Ok(true)
}

/// Proves the policy of each group that the definition grants by its key, alone or in a package.
pub(crate) async fn prove(
    connection: &mut PgConnection,
    actor: &Actor,
    definition: &Definition,
    findings: &mut Findings,
) -> Result<()> {
    let scope = Scope::GlobalOr(definition.organization_id);
    for (index, step) in definition.steps.iter().enumerate() {
        let (groups, own_limit) = match step.granted().filter(|granted| templates::is_literal(granted.template())) {
            None => continue,
            Some(Granted::Group(key)) => {
                (Vec::from_iter(super::find(&mut Db::Connection(connection), key, actor.id(), scope).await?), None)
            }
            Some(Granted::Package(key)) => {
                let found = packages::find(connection, key, (actor.id(), None), scope).await?;
                found.map(|package| (package.groups, package.max_seconds)).unwrap_or_default()
            }
        };
        let strictest = groups.iter().max_by_key(|found| found.policy.min_approvers);
        if let Some(message) =
            strictest.and_then(|found| definition.policy_breach(index, &found.group.name, found.policy))
        {
            findings.error(format!("steps[{index}]"), message);
        }
        let longest = groups.iter().filter_map(|found| found.max_seconds).chain(own_limit).min();
        let asked = step.grant_duration().filter(|text| text.is_none_or(templates::is_literal));
        if let Some((asked, longest)) = asked.zip(longest)
            && asked.is_none_or(|text| duration::parse(text).is_ok_and(|lasts| lasts.num_seconds() > longest))
        {
            let message =
                format!("This access lasts at most {}, so the grant ends after that.", duration::to_text(longest));
            findings.warning(format!("steps[{index}].config.expiresIn"), message);
        }
    }
    Ok(())
}

/// The versions in use that could reach a grant of the group with too few approvers.
pub(super) async fn breaches(
    connection: &mut PgConnection,
    actor: &Actor,
    group: &Group,
    policy: Policy,
) -> Result<Vec<PolicyBreach>> {
    if policy.min_approvers == 0 || !actor.has(Permission::GroupManage) {
        return Ok(Vec::new());
    }
    let packages = sqlx::query_scalar!(
        "SELECT key FROM packages JOIN package_groups ON package_id = id WHERE group_id = $1",
        group.id.0
    );
    let packages = packages.fetch_all(&mut *connection).await?;
    let versions = sqlx::query!(
        r#"SELECT v.workflow_id, v.version, v.name, definition AS "definition: Json<Definition>"
           FROM versions_in_use JOIN workflow_versions v USING (workflow_id, version) JOIN workflows ON id = workflow_id
           WHERE in_scope(organization_id, $3) AND EXISTS (SELECT FROM unnest($1::text[] || $2::text) key WHERE strpos(definition::text, key) > 0)
           ORDER BY lower(v.name), v.version DESC"#,
        &packages,
        group.key,
        actor.readable_scope() as _,
    );
    let grants_it = |granted: Granted<'_>| match granted {
        Granted::Group(key) => text::key(key).is_ok_and(|key| key == group.key),
        Granted::Package(key) => packages.iter().any(|package| package == key),
    };
    let breaches = versions.fetch_all(connection).await?.into_iter().filter_map(|row| {
        let mut steps =
            (0..row.definition.steps.len()).filter(|step| row.definition.steps[*step].granted().is_some_and(grants_it));
        let message = steps.find_map(|step| row.definition.policy_breach(step, &group.name, policy))?;
        Some(PolicyBreach { workflow_id: WorkflowId(row.workflow_id), name: row.name, version: row.version, message })
    });
    Ok(breaches.collect())
}
