//! Access reviews. They are set up by holders of `group:manage` and by the group's managers.

pub(crate) mod comments;
mod items;
mod of_group;
mod rounds;

use countersign_domain::{
    audit::Event,
    duration,
    i18n::t,
    ids::ReviewId,
    paging::TimeOrder,
    paging::{Listing, Page, Paging},
    people::Permission,
    problem::ErrorCode,
    reviews::{NewReview, Review, ReviewStatus},
};
pub use items::{decide, export_csv, items, waiting};
pub use of_group::of_group;
pub(crate) use rounds::{ask, attend};
use sqlx::types::Json;
use uuid::Uuid;

pub use crate::compat::reviews::*;
use crate::{
    Actor, Core, Error, Result, audit,
    groups::membership,
    infra::{cron::CronSchedule, paging::PageRequest},
    organizations,
};

/// Lists the reviews that the caller manages or is a reviewer in, newest first.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Review>> {
    Ok(listing(core, actor, "", None, TimeOrder::Newest, paging).await?.into_page())
}

/// `query` is a part of the group's name. The list is not counted, since each row takes counting its members.
pub async fn listing(
    core: &Core,
    actor: &Actor,
    query: &str,
    status: Option<ReviewStatus>,
    order: TimeOrder,
    paging: &Paging,
) -> Result<Listing<Review>> {
    let window = PageRequest::<Uuid>::new(paging)?;
    let found = select(core, actor, None, (query, status), (order, window.after), window.rows_to_fetch()).await?;
    let page = window.page(found, |review| review.id.0, |review| review);
    let owners = page.items.iter().map(|review| review.group.organization_id).collect();
    let organizations = organizations::names_for_list(&core.pool, actor, owners).await?;
    Ok(Listing { organizations, ..Listing::uncounted(page, paging) })
}

pub async fn get(core: &Core, actor: &Actor, id: ReviewId) -> Result<Review> {
    select(core, actor, Some(id), ("", None), Default::default(), 1)
        .await?
        .pop()
        .ok_or_else(|| Error::not_found("review"))
}

async fn select(
    core: &Core,
    actor: &Actor,
    only: Option<ReviewId>,
    (query, status): (&str, Option<ReviewStatus>),
    (order, after): (TimeOrder, Option<Uuid>),
    limit: i64,
) -> Result<Vec<Review>> {
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'id', reviews.id, 'status', status, 'reviewers', reviewers, 'whenUndecided', when_undecided,
               'cron', cron, 'timeZone', time_zone,
               'group', json_build_object('id', group_id, 'organizationId', groups.organization_id, 'key', key, 'name', name),
               'groupDeleted', is_deleted,
               'createdByName', display_name, 'opensAt', opens_at, 'dueAt', due_at, 'mayManage', manages,
               'members', members, 'undecided', undecided, 'removed', removed
           ) AS "review!: Json<Review>"
           FROM (
               SELECT *, row_number() OVER (ORDER BY CASE WHEN $10 THEN id END, id DESC) AS place FROM reviews
               WHERE ($5::uuid IS NULL OR id = $5) AND ($6::uuid IS NULL OR CASE WHEN $10 THEN id > $6 ELSE id < $6 END)
               ORDER BY place
           ) reviews
           JOIN groups_with_deleted groups ON groups.id = group_id JOIN users ON users.id = created_by,
           LATERAL (
               SELECT in_scope(groups.organization_id, $2)
                   AND ($3 OR ($4 AND EXISTS (SELECT FROM group_managers WHERE (group_id, user_id) = (groups.id, $1))))
           ) _ (manages),
           LATERAL (
               SELECT count(*), count(*) FILTER (WHERE result IS NULL), count(*) FILTER (WHERE result = 'removed')
               FROM review_results WHERE review_id = reviews.id AND (manages OR decided_by = $1 OR user_id IN (
                   SELECT user_id FROM review_seats WHERE review_id = reviews.id AND reviewer_id = $1
               ))
           ) counts (members, undecided, removed)
           WHERE (manages OR members > 0) AND strpos(lower(name), lower($8)) > 0 AND ($9::text IS NULL OR status = $9)
           ORDER BY reviews.place LIMIT $7"#,
        actor.id().0,
        actor.writable_scope() as _,
        actor.has(Permission::GroupManage),
        actor.rights().token_allows(Permission::GroupManage),
        only.map(|id| id.0),
        after,
        limit,
        query.trim(),
        status.map(ReviewStatus::as_str),
        order == TimeOrder::Oldest,
    );
    Ok(found.fetch_all(&core.pool).await?.into_iter().map(|review| review.0).collect())
}

pub async fn create(core: &Core, actor: &Actor, new: &NewReview) -> Result<Review> {
    let group = membership::authorized(core, actor, &new.group, &[Permission::GroupManage]).await?.group;
    actor.require_writable(group.organization_id)?;
    let allowed =
        duration::parse(new.due_in.as_deref().unwrap_or("14d")).map_err(|message| Error::invalid("dueIn", message))?;
    let calendar = new.cron.as_ref().map(|cron| CronSchedule::new(core, cron, new.time_zone.as_deref())).transpose()?;
    let opens_at = calendar.as_ref().map_or(Ok(core.now()), |calendar| calendar.next(core.now()))?;
    let (id, mut tx) = (ReviewId(Uuid::now_v7()), core.write_pool.begin().await?);
    sqlx::query!(
        "INSERT INTO reviews (id, group_id, status, reviewers, when_undecided, cron, time_zone, created_by, opens_at,
             due_at, attend_at)
         VALUES ($1, $2, 'scheduled', $3, $4, $5, $6, $7, $8, $9, $8)",
        id.0,
        group.id.0,
        new.reviewers.as_str(),
        new.when_undecided.as_str(),
        new.cron.as_deref().map(str::trim),
        calendar.as_ref().map_or(&*core.settings.time_zone, |calendar| calendar.zone()),
        actor.id().0,
        opens_at,
        opens_at + allowed,
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut *tx, core.now(), Event::ReviewCreated { review: id, group: group.id }.by(actor.id())).await?;
    rounds::advance(core, &mut tx, id).await?;
    tx.commit().await?;
    get(core, actor, id).await
}

async fn managed(core: &Core, actor: &Actor, id: ReviewId) -> Result<Review> {
    Some(get(core, actor, id).await?)
        .filter(|review| review.may_manage)
        .ok_or_else(|| Error::needs(Permission::GroupManage))
}

/// Cancels a review; decisions already made stay. Cancelling a scheduled round ends its series.
pub async fn cancel(core: &Core, actor: &Actor, id: ReviewId) -> Result<Review> {
    let (group, mut tx) = (managed(core, actor, id).await?.group.id, core.write_pool.begin().await?);
    let cancelled = sqlx::query!(
        "UPDATE reviews SET status = 'cancelled', attend_at = NULL WHERE id = $1 AND status IN ('scheduled', 'open')",
        id.0
    );
    if cancelled.execute(&mut *tx).await?.rows_affected() == 0 {
        return Err(Error::conflict(ErrorCode::WrongState, t!("refusal-review-over")));
    }
    audit::record(&mut *tx, core.now(), Event::ReviewCancelled { review: id, group }.by(actor.id())).await?;
    tx.commit().await?;
    get(core, actor, id).await
}
