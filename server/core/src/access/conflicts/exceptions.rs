//! Time-limited exceptions to conflict rules. When one ends, so does the access that needed it.

use countersign_domain::{
    Timestamp,
    access::{
        GrantTerms,
        conflicts::{ConflictException, NewException},
    },
    audit::Event,
    duration,
    ids::{ConflictRuleId, ExceptionId, GroupId, RunId, UserId},
    paging::{Page, Paging},
    people::Permission,
    problem::{ErrorCode, Failure},
    runs::{ExceptionWrite, RunNumber},
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, access, audit,
    groups::{
        expiry,
        grants::{self, Attribution, GrantAction, GrantChange},
    },
    infra::{paging::PageRequest, scope::Scope},
    people::store,
};

/// Lists the exceptions to one rule, or to all that the caller may see. Those that end first come first.
pub async fn list(
    core: &Core,
    actor: &Actor,
    rule: Option<ConflictRuleId>,
    paging: &Paging,
) -> Result<Page<ConflictException>> {
    let (rules, window) = (super::visible(core, actor, rule).await?, PageRequest::<(Timestamp, Uuid)>::new(paging)?);
    let found = select(
        &mut *core.pool.acquire().await?,
        actor,
        (&rules, None),
        window.after.unwrap_or_default(),
        window.rows_to_fetch(),
    )
    .await?;
    Ok(window.page(found, |exception| (exception.expires_at, exception.id.0), |exception| exception))
}

async fn select(
    connection: &mut PgConnection,
    actor: &Actor,
    (rules, only): (&[Uuid], Option<Uuid>),
    after: (Timestamp, Uuid),
    limit: i64,
) -> Result<Vec<ConflictException>> {
    let rows = sqlx::query!(
        r#"SELECT e.id, rule_id, user_id, reason, expires_at, display_name,
               (SELECT name FROM conflict_rules WHERE id = rule_id) AS "rule_name!",
               (SELECT display_name FROM users WHERE id = granted_by) AS "granted_by!",
               ARRAY(SELECT name FROM groups WHERE id = ANY(group_ids) ORDER BY key) AS "names!",
               (SELECT number FROM known_runs WHERE id = run_id AND NOT confidential) AS number
           FROM conflict_exceptions e JOIN users ON users.id = user_id
           WHERE rule_id = ANY($1) AND e.id = coalesce($2, e.id) AND in_scope(organization_id, $3) AND (expires_at, e.id) > ($4, $5)
           ORDER BY expires_at, e.id LIMIT $6"#,
        rules,
        only,
        actor.writable_scope() as _,
        after.0,
        after.1,
        limit,
    );
    let found = rows.fetch_all(connection).await?.into_iter().map(|row| ConflictException {
        id: ExceptionId(row.id),
        rule_id: ConflictRuleId(row.rule_id),
        rule_name: row.rule_name,
        user_id: UserId(row.user_id),
        user_name: row.display_name,
        group_names: row.names,
        granted_by_name: row.granted_by,
        request: row.number.map(RunNumber),
        reason: row.reason,
        expires_at: row.expires_at,
    });
    Ok(found.collect())
}

/// Lets a person hold all of the rule's groups for a time. Only its approvers may, and not for themselves.
pub async fn grant(core: &Core, actor: &Actor, id: ConflictRuleId, new: NewException) -> Result<ConflictException> {
    let (mut tx, now) = (core.write_pool.begin().await?, core.now());
    let rule = super::load(&mut *tx, actor, id).await?;
    if !rule.may_except {
        return Err(Error::forbidden("Only the approvers whom this rule names may grant an exception to it."));
    }
    if new.user_id == actor.id() {
        let message = "Another of its approvers must grant you an exception.";
        return Err(Error::Refused(Failure::new(403, ErrorCode::SelfApprovalForbidden, message)));
    }
    let scope = actor
        .organization()
        .map_or(rule.organization_id.map_or(Scope::All, |id| Scope::GlobalOr(Some(id))), Scope::Only);
    let user = store::account_in(&mut *tx, new.user_id, scope).await?.person.id;
    let longest = duration::parse(&rule.exception_duration).map_err(Error::internal)?.num_seconds();
    let terms = GrantTerms { expires_at: new.expires_at, reason: Some(new.reason) };
    let (Some(until), Some(reason)) = access::checked_terms(&terms, Some(longest), now)? else {
        return Err(Error::invalid("reason", "Say why they need it."));
    };
    let groups = sqlx::query_scalar!("SELECT group_id FROM conflict_groups WHERE rule_id = $1 ORDER BY 1", id.0);
    let groups: Vec<GroupId> = groups.fetch_all(&mut *tx).await?.into_iter().map(GroupId).collect();
    let write = ExceptionWrite { rule: id, user, groups: groups.clone(), by: actor.id(), until };
    let made = insert(&mut tx, &write, (None, Some(&reason)), now).await?;
    audit::record(&mut *tx, now, Event::ExceptionGranted { rule: id, groups, until }.by(actor.id()).about(user))
        .await?;
    access::recheck_runs(&mut tx, &format!("conflict:{id}"), Some(id.0)).await?;
    let made = select(&mut tx, actor, (&[id.0], Some(made.unwrap_or_default())), Default::default(), 1).await?.pop();
    tx.commit().await?;
    made.ok_or_else(|| Error::not_found("conflict rule"))
}

/// Returns `None` if the rule has just been deleted.
pub(crate) async fn insert(
    connection: &mut PgConnection,
    exception: &ExceptionWrite,
    (run, reason): (Option<RunId>, Option<&str>),
    now: Timestamp,
) -> Result<Option<Uuid>> {
    let inserted = sqlx::query_scalar!(
        "WITH freed AS (INSERT INTO changed_people SELECT user_id FROM withheld_grants WHERE user_id = $2)
         INSERT INTO conflict_exceptions (rule_id, user_id, group_ids, granted_by, run_id, reason, granted_at, expires_at, attend_at)
         SELECT id, $2, $3, $4, $5, $6, $7, $8, $8 FROM conflict_rules WHERE id = $1 FOR KEY SHARE RETURNING id",
        exception.rule.0,
        exception.user.0,
        &Vec::from_iter(exception.groups.iter().map(|group| group.0)),
        exception.by.0,
        run.map(|id| id.0),
        reason,
        now,
        exception.until,
    );
    Ok(inserted.fetch_optional(connection).await?)
}

/// Ends an exception early. The rule's approvers may, and those who may change the rule.
pub async fn revoke(core: &Core, actor: &Actor, rule: ConflictRuleId, id: ExceptionId) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let rule = super::load(&mut *tx, actor, rule).await?;
    if !rule.may_except {
        actor.require_for_organization(Permission::GroupManage, rule.organization_id)?;
    }
    let found = select(&mut tx, actor, (&[rule.id.0], Some(id.0)), Default::default(), 1).await?.pop();
    let user = found.ok_or_else(|| Error::not_found("exception"))?.user_id;
    end(core, &mut tx, (id.0, user), Some(actor.id())).await?;
    Ok(tx.commit().await?)
}

pub(crate) async fn attend(core: &Core, id: Uuid) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let due = sqlx::query_scalar!(
        "SELECT user_id FROM conflict_exceptions WHERE id = $1 AND expires_at <= $2",
        id,
        core.now()
    );
    if let Some(user) = due.fetch_optional(&mut *tx).await? {
        end(core, &mut tx, (id, UserId(user)), None).await?;
    }
    Ok(tx.commit().await?)
}

/// Takes the person out of groups until the exception leaves no conflict, the one that they joined last first. A
/// directory's grant stays, since the directory would only make it again.
async fn end(core: &Core, tx: &mut PgConnection, (id, user): (Uuid, UserId), by: Option<UserId>) -> Result<()> {
    grants::lock(tx, user).await?;
    let now = core.now();
    let ended = sqlx::query!("DELETE FROM conflict_exceptions WHERE id = $1 RETURNING rule_id, group_ids", id);
    let Some(ended) = ended.fetch_optional(&mut *tx).await? else { return Ok(()) };
    audit::record(&mut *tx, now, Event::ExceptionEnded { rule: ConflictRuleId(ended.rule_id) }.by(by).about(user))
        .await?;
    loop {
        // What has just expired goes first, and may leave nothing else to take.
        let newest = sqlx::query!(
            r#"SELECT group_id, (SELECT name FROM groups WHERE id = group_id) AS "name!", array_agg(id) AS "grants!",
                   every(expires_at <= $4 IS TRUE) AS "has_expired!"
               FROM grants WHERE user_id = $1 AND group_id = ANY($2) AND EXISTS (
                   SELECT FROM conflicts_with($1, group_id, '{}', $4) WHERE rule_id = $3 AND other_id = ANY($2) AND excepted_until IS NULL
               )
               GROUP BY group_id HAVING NOT bool_or(origin = 'directory') ORDER BY 4 DESC, min(granted_at) DESC, group_id LIMIT 1"#,
            user.0,
            &ended.group_ids,
            ended.rule_id,
            now,
        );
        let Some(newest) = newest.fetch_optional(&mut *tx).await? else { break };
        let action = if newest.has_expired { GrantAction::Expire } else { GrantAction::Remove };
        let removals =
            newest.grants.iter().map(|id| GrantChange { group: GroupId(newest.group_id), user, action: action(*id) });
        grants::write(tx, Attribution::new(now, by), removals.collect::<Vec<_>>()).await?;
        expiry::announce(core, tx, (user, None), (&newest.name, now), true).await?;
    }
    // A group's rule may want them back, which is then reported.
    sqlx::query!("INSERT INTO changed_people VALUES ($1)", user.0).execute(tx).await?;
    Ok(())
}
