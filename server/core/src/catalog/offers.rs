//! Which workflows a caller may request.

use std::sync::Arc;

use countersign_domain::{
    catalog::CatalogItem,
    i18n::Locale,
    ids::WorkflowId,
    people::{Permission, on_behalf::OnBehalfOfRight},
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::listing::{self, Listing};
use crate::{Actor, Core, Result, infra::database::Db};

pub(super) struct Offer {
    pub listing: Arc<Listing>,
    for_self: bool,
    for_others: bool,
}

impl Offer {
    pub fn item(&self, reader: &Locale) -> CatalogItem {
        let Self { listing, for_self, for_others } = self;
        CatalogItem {
            id: listing.id,
            version: listing.version,
            name: listing.names(reader).0.shown.clone(),
            description: Some(listing.descriptions(reader).0.shown.clone()).filter(|text| !text.is_empty()),
            category: listing.category,
            topic: listing.topic.clone(),
            icon: listing.icon,
            for_self: *for_self,
            for_others: *for_others,
        }
    }
}

/// The caller's whole catalog, in no order.
pub(super) async fn all(core: &Core, connection: &mut PgConnection, actor: &Actor) -> Result<Vec<Offer>> {
    if !actor.has(Permission::WorkflowStart) {
        return Ok(Vec::new());
    }
    let unusable = unusable_workflows(core, connection, actor).await?;
    select(core, connection, actor, None, &unusable).await
}

/// One workflow, listed or not, which the caller has already checked to be in scope.
pub(super) async fn one(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    id: WorkflowId,
) -> Result<Option<Offer>> {
    Ok(select(core, connection, actor, Some(id), &[]).await?.pop())
}

/// The workflows whose every request by this person would fail, for a permission that they lack.
pub(crate) async fn unusable_workflows(core: &Core, connection: &mut PgConnection, actor: &Actor) -> Result<Vec<Uuid>> {
    let candidates = sqlx::query!(
        "SELECT id, workflows.version
         FROM workflows JOIN workflow_versions v ON workflow_id = id AND v.version = workflows.version
         WHERE creates_people AND archived_at IS NULL AND in_scope(organization_id, $1)",
        actor.requestable_scope() as _,
    );
    let (permissions, mut unusable) = (actor.rights().permissions(), Vec::new());
    for row in candidates.fetch_all(&mut *connection).await? {
        let published =
            crate::workflows::published(core, &mut Db::Connection(connection), WorkflowId(row.id), row.version).await?;
        unusable.extend(published.workflow.definition().must_fail_with(&permissions).then_some(row.id));
    }
    Ok(unusable)
}

async fn select(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    only: Option<WorkflowId>,
    left_out: &[Uuid],
) -> Result<Vec<Offer>> {
    let right = OnBehalfOfRight::held_by(actor.person(), actor.rights()).ok();
    let rows = sqlx::query!(
        r#"SELECT id, workflows.version, for_self AS "for_self!", for_others AS "for_others!"
           FROM workflows JOIN workflow_versions v ON workflow_id = id AND v.version = workflows.version,
           LATERAL (SELECT
               allowed_group_id IS NULL OR EXISTS (SELECT FROM group_members
                   WHERE group_id = allowed_group_id AND user_id = $1) AS for_self,
               open_to_others AND $2 AND (allowed_group_id IS NULL OR EXISTS (
                   SELECT FROM group_members JOIN user_search users ON users.id = user_id
                   WHERE group_id = allowed_group_id AND active AND user_id <> $1
                       AND in_scope(users.organization_id, $8) AND ($3 OR department = $4 OR manager_id = $5)
               )) AS for_others
           ) reach
           WHERE availability = 'enabled' AND archived_at IS NULL AND (for_self OR for_others)
               AND (submitter_ids IS NULL OR submitter_ids && (SELECT principals_of($1)))
               AND (id = $6 OR ($6 IS NULL AND in_catalog AND in_scope(organization_id, $7) AND id <> ALL($9)))"#,
        actor.id().0,
        right.is_some(),
        right.as_ref().is_some_and(|right| right.reaches_anyone()),
        right.as_ref().and_then(|right| right.department()),
        right.as_ref().and_then(|right| right.reports_of()).map(|manager| manager.0),
        only.map(|id| id.0),
        actor.requestable_scope() as _,
        actor.writable_scope() as _,
        left_out,
    );
    let rows = rows.fetch_all(&mut *connection).await?;
    let versions: Vec<_> = rows.iter().map(|row| (row.id, row.version)).collect();
    let mut listings = listing::load(core, connection, &versions).await?;
    let offers = rows.into_iter().filter_map(|row| {
        Some(Offer { listing: listings.remove(&row.id)?, for_self: row.for_self, for_others: row.for_others })
    });
    Ok(offers.collect())
}
