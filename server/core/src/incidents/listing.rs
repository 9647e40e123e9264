//! Who sees which incidents.

use countersign_domain::{
    incidents::{Incident, IncidentKind},
    paging::{Page, Paging},
    people::Permission,
};
use uuid::Uuid;

use super::{
    permissions_to_fix,
    wording::{self, StoredIncident},
};
use crate::{Actor, Core, Result, approvals::MAX_BADGE_COUNT, infra::paging::PageRequest};

pub(super) struct VisibleIncident {
    pub id: Uuid,
    pub may_mend: bool,
}

pub(super) enum Filter {
    Before(i64),
    Only(Uuid),
    /// This incident, and the earlier ones of the same kind and source.
    UpTo(Uuid),
}

/// The incidents that the caller may see, newest first: those that they may fix, all for an operator, and a group's for
/// its managers.
pub(super) async fn visible(core: &Core, actor: &Actor, filter: Filter, limit: i64) -> Result<Vec<VisibleIncident>> {
    let load_actionable =
        IncidentKind::WORDS.iter().filter(|(_, kind)| permissions_to_fix(*kind).iter().all(|it| actor.has(*it)));
    let (before, only, up_to) = match filter {
        Filter::Before(number) => (number, None, None),
        Filter::Only(id) => (i64::MAX, Some(id), None),
        Filter::UpTo(id) => (i64::MAX, None, Some(id)),
    };
    let rows = sqlx::query_as!(
        VisibleIncident,
        r#"SELECT id, may_mend AS "may_mend!" FROM incidents i, LATERAL (
               SELECT kind = ANY($3) OR ($4 AND kind = 'trigger' AND EXISTS (
                   SELECT FROM workflows JOIN workflow_publishers v ON (workflow_id, v.version) = (workflows.id, workflows.version)
                   WHERE workflows.id = source_id AND publisher_id = $1
               )) OR ($6 AND kind = 'workflow' AND EXISTS (
                   SELECT FROM workflows JOIN groups ON key = owner_group JOIN group_managers ON group_id = groups.id
                   WHERE workflows.id = source_id AND user_id = $1
               ))
           ) _ (may_mend)
           WHERE in_scope(organization_id, $2) AND number < $7 AND ($8::uuid IS NULL OR id = $8)
               AND NOT EXISTS (SELECT FROM concealments WHERE run_id = i.run_id AND $1 = ANY(concealed_from))
               AND (may_mend OR $5 OR ($6 AND source_id IN (SELECT group_id FROM group_managers WHERE user_id = $1)))
               AND ($9::uuid IS NULL OR EXISTS (
                   SELECT FROM incidents WHERE id = $9 AND (kind, source_id) = (i.kind, i.source_id) AND number >= i.number
               ))
           ORDER BY number DESC LIMIT $10"#,
        actor.id().0,
        actor.writable_scope() as _,
        &load_actionable.map(|(word, _)| (*word).to_owned()).collect::<Vec<_>>(),
        actor.has(Permission::WorkflowPublish),
        actor.has(Permission::RunManage),
        actor.rights().token_allows(Permission::GroupManage),
        before,
        only,
        up_to,
        limit,
    );
    Ok(rows.fetch_all(&core.pool).await?)
}

/// Lists the incidents that the caller may see, newest first.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Incident>> {
    let window = PageRequest::<i64>::new(paging)?;
    let found = visible(core, actor, Filter::Before(window.after.unwrap_or(i64::MAX)), window.rows_to_fetch()).await?;
    let ids: Vec<Uuid> = found.iter().map(|incident| incident.id).collect();
    let counts = sqlx::query!(
        r#"SELECT id, (
               SELECT count(*) FROM incidents
               WHERE (kind, source_id) = (i.kind, i.source_id) AND number < i.number AND in_scope(organization_id, $2)
           ) AS "earlier!" FROM incidents i WHERE id = ANY($1)"#,
        &ids,
        actor.writable_scope() as _,
    );
    let counts = counts.fetch_all(&core.pool).await?;
    let view = |stored: StoredIncident| {
        let may_mend = found.iter().any(|incident| incident.id == stored.id && incident.may_mend);
        let earlier = counts.iter().find(|count| count.id == stored.id).map_or(0, |count| count.earlier);
        stored.view(may_mend, earlier)
    };
    Ok(window.page(wording::load(&core.pool, &ids).await?, |stored| stored.number, view))
}

/// Counts the incidents that the caller may see, up to [`MAX_BADGE_COUNT`].
pub async fn count(core: &Core, actor: &Actor) -> Result<i64> {
    Ok(visible(core, actor, Filter::Before(i64::MAX), MAX_BADGE_COUNT).await?.len() as i64)
}
