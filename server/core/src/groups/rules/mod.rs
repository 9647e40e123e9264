//! Groups whose members are those who meet a rule. Rules are changed and applied under `Lock::Rules`.

mod applying;
mod matching;

use applying::Difference;
pub(crate) use applying::{end_grace, follow};
use countersign_domain::{
    audit::Event,
    groups::{
        Group, Policy,
        rule::{self, GroupChanges, GroupWithRule, MAX_GRACE_DAYS, PeopleSample, RulePreview, RuleSettings},
    },
    ids::{GroupId, OrganizationId, UserId},
    people::{Permission, views::PersonCard},
    problem::{ErrorCode, Problem},
};
use sqlx::{PgConnection, Postgres, Transaction};
use uuid::Uuid;

use super::grants::{GrantAction, GrantChange};
use crate::{
    Actor, Core, Error, Result, audit,
    infra::database::{Lock, extend_timeouts},
    people::attributes,
};

const MAX_SAMPLED: i64 = 200;

struct RuledGroup {
    id: GroupId,
    organization: Option<OrganizationId>,
    rule: Option<String>,
    grace_days: i32,
}

async fn load(connection: &mut PgConnection, only: Option<GroupId>) -> Result<Vec<RuledGroup>> {
    let rows = sqlx::query!(
        "SELECT id, organization_id, rule, grace_days FROM groups WHERE id = $1 OR ($1 IS NULL AND rule IS NOT NULL) ORDER BY id",
        only.map(|id| id.0)
    );
    let rows = rows.fetch_all(connection).await?.into_iter();
    Ok(rows
        .map(|row| RuledGroup {
            id: GroupId(row.id),
            organization: row.organization_id.map(OrganizationId),
            rule: row.rule,
            grace_days: row.grace_days,
        })
        .collect())
}

/// Adds its rule and its limits to a group that the caller may see.
pub async fn of(core: &Core, actor: &Actor, group: Group) -> Result<GroupWithRule> {
    let row = sqlx::query!(
        r#"SELECT rule, grace_days, description, max_seconds, min_approvers, allows_emergency,
               (SELECT count(*) FROM grants WHERE group_id = $1 AND is_held) AS "held!" FROM groups WHERE id = $1"#,
        group.id.0
    );
    let row = row.fetch_optional(&core.pool).await?.ok_or_else(|| Error::not_found("group"))?;
    let policy = Policy { min_approvers: row.min_approvers.cast_unsigned(), allows_emergency: row.allows_emergency };
    Ok(GroupWithRule {
        policy_breaches: super::policy::breaches(&mut *core.pool.acquire().await?, actor, &group, policy).await?,
        policy,
        description: row.description,
        max_duration: row.max_seconds.map(countersign_domain::duration::to_text),
        group,
        settings: RuleSettings { rule: row.rule, grace_days: row.grace_days as u16, held_removals: row.held as usize },
    })
}

fn touches_rule(changes: &GroupChanges) -> bool {
    changes.rule.is_some() || changes.grace_days.is_some() || changes.confirmed_removals > 0
}

/// Begins a transaction in which these changes can be made.
pub(super) async fn begin(core: &Core, changes: &GroupChanges) -> Result<Transaction<'static, Postgres>> {
    if !touches_rule(changes) {
        return Ok(core.write_pool.begin().await?);
    }
    let mut tx = Lock::Rules.begin(core).await?;
    extend_timeouts(&mut tx).await?;
    Ok(tx)
}

/// A blank rule is none. A rule's members show what their profiles hold, so it takes the right to read those.
async fn checked(connection: &mut PgConnection, actor: &Actor, text: Option<&str>) -> Result<Option<String>> {
    actor.require(Permission::UserRead)?;
    let Some(text) = text.map(str::trim).filter(|text| !text.is_empty()) else { return Ok(None) };
    let ((mut messages, custom), schema) = (rule::check(text), attributes::schema(connection).await?);
    messages.extend(custom.into_iter().filter_map(|name| {
        match schema.get(name).filter(|attribute| attribute.is_custom()) {
            None => Some(schema.unknown(name)),
            Some(attribute) => {
                attribute.is_pii.then(|| format!("\"{name}\" is encrypted personal data, which no rule can read."))
            }
        }
    }));
    let problems: Vec<Problem> = messages.into_iter().map(|message| Problem::new("rule", message)).collect();
    if problems.is_empty() { Ok(Some(text.to_owned())) } else { Err(problems.into()) }
}

/// Stores the changes to a group's rule, and applies it to everybody.
pub(super) async fn change(
    core: &Core,
    tx: &mut PgConnection,
    actor: &Actor,
    group: &Group,
    changes: &GroupChanges,
) -> Result<()> {
    if !touches_rule(changes) {
        return Ok(());
    }
    if changes.grace_days.is_some_and(|days| days > MAX_GRACE_DAYS) {
        return Err(Error::invalid("graceDays", format!("Use at most {MAX_GRACE_DAYS} days.")));
    }
    let mut ruled = load(tx, Some(group.id)).await?.pop().ok_or_else(|| Error::not_found("group"))?;
    let before = (ruled.rule.clone(), ruled.grace_days);
    ruled.rule = checked(tx, actor, changes.rule.as_ref().unwrap_or(&before.0).as_deref()).await?;
    ruled.grace_days = changes.grace_days.map_or(before.1, i32::from);
    if (&ruled.rule, ruled.grace_days) != (&before.0, before.1) {
        sqlx::query!(
            "UPDATE groups SET rule = $2, grace_days = $3 WHERE id = $1",
            group.id.0,
            ruled.rule,
            ruled.grace_days
        )
        .execute(&mut *tx)
        .await?;
        audit::record(&mut *tx, core.now(), Event::GroupRuleChanged { group: group.id }.by(actor.id())).await?;
    }
    let mut difference = difference_for_all(core, tx, &ruled).await?;
    difference.remove(core, tx, &ruled, Some((actor.id(), changes.confirmed_removals))).await?;
    difference.add(core, tx, (&ruled, None), Some(actor.id())).await
}

async fn difference_for_all(core: &Core, connection: &mut PgConnection, group: &RuledGroup) -> Result<Difference> {
    let matched = matching::of_each(core, connection, &[group], None).await?.pop().unwrap_or(Ok(Default::default()));
    Difference::of(connection, group, &matched.map_err(|cause| Error::invalid("rule", cause))?, None).await
}

/// Requires that the caller could give the group this rule.
pub async fn check(core: &Core, actor: &Actor, key: &str, rule: Option<&str>) -> Result<Group> {
    actor.require(Permission::GroupManage)?;
    let group = super::get(core, actor, key).await?.0;
    actor.require_writable(group.organization_id)?;
    checked(&mut *core.pool.acquire().await?, actor, rule).await.map(|_| group)
}

/// Says who would join and leave under a rule. It stores nothing.
pub async fn preview(core: &Core, actor: &Actor, key: &str, rule: Option<&str>) -> Result<RulePreview> {
    let group = check(core, actor, key, rule).await?;
    let connection = &mut *core.pool.acquire().await?;
    let group = RuledGroup {
        id: group.id,
        organization: group.organization_id,
        rule: checked(connection, actor, rule).await?,
        grace_days: 0,
    };
    let difference = difference_for_all(core, connection, &group).await?;
    let leaving: Vec<Uuid> = difference.leaving.iter().chain(&difference.held).map(|(_, user)| *user).collect();
    Ok(RulePreview {
        matching: difference.matching,
        joining: sample(connection, group.id, &difference.joining, 0).await?,
        needs_confirmation: !difference.held.is_empty() || rule::is_unusually_many(leaving.len(), difference.members),
        removals: leaving.len(),
        leaving: sample(connection, group.id, &leaving, 1).await?,
    })
}

/// Those of the people who have this many grants to the group.
async fn sample(connection: &mut PgConnection, group: GroupId, people: &[Uuid], grants: i32) -> Result<PeopleSample> {
    let rows = sqlx::query!(
        r#"SELECT id, display_name, email, department, count(*) OVER () AS "count!"
           FROM unnest($2::uuid[]) person JOIN users ON id = person LEFT JOIN group_members ON (group_id, user_id) = ($1, id)
           WHERE coalesce(grant_count, 0) = $3 ORDER BY sort_name, id LIMIT $4"#,
        group.0,
        people,
        grants,
        MAX_SAMPLED,
    );
    let rows = rows.fetch_all(connection).await?;
    let count = rows.first().map_or(0, |row| row.count as usize);
    let cards = rows.into_iter().map(|row| PersonCard {
        id: UserId(row.id),
        display_name: row.display_name,
        email: row.email,
        department: row.department,
    });
    Ok(PeopleSample { count, first: cards.collect() })
}

/// What takes all of these people's grants to the group away by hand. Somebody who meets its rule is refused.
pub(super) async fn removals(
    connection: &mut PgConnection,
    group: GroupId,
    people: &[UserId],
) -> Result<Vec<GrantChange>> {
    let by_rule = sqlx::query!(
        r#"SELECT grants.id, user_id, display_name, active AND expires_at IS NULL AND NOT is_held AS "meets_it!"
           FROM grants JOIN users ON users.id = user_id WHERE group_id = $1 AND user_id = ANY($2) AND origin = 'rule'"#,
        group.0,
        &people.iter().map(|id| id.0).collect::<Vec<_>>(),
    );
    let by_rule = by_rule.fetch_all(connection).await?;
    match by_rule.iter().find(|grant| grant.meets_it) {
        Some(grant) => Err(Error::conflict(
            ErrorCode::WrongState,
            format!(
                "{} meets this group's rule, and so stays a member. Change the rule, or their profile.",
                grant.display_name
            ),
        )),
        None => {
            let lapsed = by_rule.iter().map(|grant| (UserId(grant.user_id), GrantAction::Remove(grant.id)));
            let all = lapsed.chain(people.iter().map(|user| (*user, GrantAction::RemoveAll)));
            Ok(all.map(|(user, action)| GrantChange { group, user, action }).collect())
        }
    }
}
