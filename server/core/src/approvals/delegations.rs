//! Delegations, by which someone decides for a person who is away. A delegate uses the delegator's vote, gets none of
//! their own, and cannot delegate further.

use countersign_domain::{
    approvals::{Delegation, NewDelegation},
    audit::{Event, Record},
    forms::plausible_date,
    i18n::t,
    ids::{DelegationId, UserId},
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
};
use uuid::Uuid;

use super::DelegationChange;
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{database::Lock, paging::PageRequest, scope::Scope},
    people::store,
};

const MAX_DAYS: i64 = 366;

/// Lists the delegations that a person has given or received, and that have not ended.
pub async fn list(core: &Core, actor: &Actor, user: Option<UserId>, paging: &Paging) -> Result<Page<Delegation>> {
    let user = user.unwrap_or(actor.id());
    if user != actor.id() {
        actor.require(Permission::RunManage)?;
        store::account_in(&core.pool, user, actor.writable_scope()).await?;
    }
    let window = PageRequest::<Uuid>::new(paging)?;
    let found = select(core, user, None, window.after.unwrap_or_default(), window.rows_to_fetch()).await?;
    Ok(window.page(found, |delegation| delegation.id.0, |delegation| delegation))
}

async fn select(
    core: &Core,
    user: UserId,
    only: Option<DelegationId>,
    after: Uuid,
    limit: i64,
) -> Result<Vec<Delegation>> {
    let found = sqlx::query_as!(
        Delegation,
        "SELECT delegations.id, user_id, away.display_name AS user_name, delegate_id,
             delegate.display_name AS delegate_name, starts_on, ends_on, in_force
         FROM delegations JOIN users away ON away.id = user_id JOIN users delegate ON delegate.id = delegate_id
         WHERE $1 IN (user_id, delegate_id) AND ($2::uuid IS NULL OR delegations.id = $2) AND delegations.id > $3
         ORDER BY delegations.id LIMIT $4",
        user.0,
        only.map(|id| id.0),
        after,
        limit,
    );
    Ok(found.fetch_all(&core.pool).await?)
}

pub async fn create(core: &Core, actor: &Actor, new: &NewDelegation) -> Result<Delegation> {
    let (id, user) = (DelegationId(Uuid::now_v7()), new.user_id.unwrap_or(actor.id()));
    actor.require(if user == actor.id() { Permission::ApprovalDecide } else { Permission::RunManage })?;
    if !(0..MAX_DAYS).contains(&(new.ends_on - new.starts_on).num_days()) {
        return Err(Error::invalid("endsOn", t!("refusal-delegation-period", count = MAX_DAYS)));
    }
    plausible_date(new.starts_on).map_err(|message| Error::invalid("startsOn", message))?;
    let mut tx = Lock::Delegations.begin(core).await?;
    let organization = store::account_in(&mut *tx, user, actor.writable_scope()).await?.organization;
    if new.delegate_id == user
        || !store::holds(&mut *tx, new.delegate_id, Permission::ApprovalDecide, Scope::GlobalOr(organization)).await?
    {
        return Err(Error::invalid("delegateId", t!("refusal-unfit-delegate")));
    }
    let period = sqlx::query!(
        r#"INSERT INTO delegations (id, user_id, delegate_id, starts_on, ends_on, starts_at, ends_at, created_by)
           VALUES ($1, $2, $3, $4, $5, $4::date::timestamp AT TIME ZONE $6, ($5::date + 1)::timestamp AT TIME ZONE $6, $7)
           RETURNING ends_at, EXISTS (SELECT FROM delegations WHERE user_id = $2 AND starts_on <= $5 AND ends_on >= $4)
               AS "overlaps!""#,
        id.0,
        user.0,
        new.delegate_id.0,
        new.starts_on,
        new.ends_on,
        core.settings.time_zone,
        actor.id().0,
    );
    let period = period.fetch_one(&mut *tx).await?;
    if period.ends_at <= core.now() {
        return Err(Error::invalid("endsOn", t!("refusal-day-is-over")));
    }
    if period.overlaps {
        return Err(Error::conflict(ErrorCode::DelegationOverlaps, t!("refusal-delegations-overlap")));
    }
    audit::record(
        &mut *tx,
        core.now(),
        Event::DelegationCreated { delegation: id, delegate: new.delegate_id }.by(actor.id()).about(user),
    )
    .await?;
    let NewDelegation { delegate_id: delegate, starts_on, ends_on, .. } = *new;
    DelegationChange { by: actor.id(), away: user, delegate, starts_on, ends_on, has_ended: false }
        .enqueue(&mut tx)
        .await?;
    tx.commit().await?;
    start_and_end(core).await?;

    select(core, user, Some(id), Uuid::nil(), 1).await?.pop().ok_or_else(|| Error::not_found("delegation"))
}

/// Ends a delegation early. The delegator, the delegate or an operator may do so. Decisions made under it stay.
pub async fn end(core: &Core, actor: &Actor, id: DelegationId) -> Result<()> {
    actor.require_any(&[Permission::ApprovalDecide, Permission::RunManage])?;
    let mut tx = core.write_pool.begin().await?;
    let ended = sqlx::query!(
        "DELETE FROM delegations WHERE id = $1
         AND ($2 IN (user_id, delegate_id) OR ($3 AND in_scope((SELECT organization_id FROM users WHERE id = user_id), $4)))
         RETURNING user_id, delegate_id, starts_on, ends_on",
        id.0,
        actor.id().0,
        actor.has(Permission::RunManage), actor.writable_scope() as _,
    );
    let ended = ended.fetch_optional(&mut *tx).await?.ok_or_else(|| Error::not_found("delegation"))?;
    let (away, delegate, starts_on, ends_on) =
        (UserId(ended.user_id), UserId(ended.delegate_id), ended.starts_on, ended.ends_on);
    DelegationChange { by: actor.id(), away, delegate, starts_on, ends_on, has_ended: true }.enqueue(&mut tx).await?;
    audit::record(&mut *tx, core.now(), Event::DelegationEnded { delegation: id }.by(actor.id()).about(away)).await?;
    Ok(tx.commit().await?)
}

pub(crate) async fn start_and_end(core: &Core) -> Result<()> {
    let (mut tx, now) = (core.write_pool.begin().await?, core.now());
    let changed = sqlx::query!(
        r#"WITH ended AS (DELETE FROM delegations WHERE ends_at <= $1 RETURNING id, user_id),
           started AS (UPDATE delegations SET in_force = true WHERE NOT in_force AND starts_at <= $1 AND ends_at > $1
               RETURNING id, user_id)
           SELECT id AS "id!", user_id AS "user_id!", false AS "started!" FROM ended
           UNION ALL SELECT id, user_id, true FROM started"#,
        now,
    );
    let records = changed.fetch_all(&mut *tx).await?.into_iter().map(|row| {
        let delegation = DelegationId(row.id);
        let event =
            if row.started { Event::DelegationStarted { delegation } } else { Event::DelegationEnded { delegation } };
        Record::from(event).about(UserId(row.user_id))
    });
    audit::record_all(&mut *tx, now, None, &records.collect::<Vec<_>>()).await?;
    Ok(tx.commit().await?)
}
