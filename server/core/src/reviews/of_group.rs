//! The reviews of one group.

use countersign_domain::{
    ids::ReviewId,
    paging::{Page, Paging},
    people::Permission,
    reviews::Review,
};
use uuid::Uuid;

use crate::{Actor, Core, Result, groups::membership, infra::paging::PageRequest};

/// Newest first, for those who may start one.
pub async fn of_group(core: &Core, actor: &Actor, key: &str, paging: &Paging) -> Result<Page<Review>> {
    let group = membership::authorized(core, actor, key, &[Permission::GroupManage]).await?.group;
    actor.require_writable(group.organization_id)?;
    let window = PageRequest::<Uuid>::new(paging)?;
    let ids = sqlx::query_scalar!(
        "SELECT id FROM reviews WHERE group_id = $1 AND id < $2 ORDER BY id DESC LIMIT $3",
        group.id.0,
        window.after.unwrap_or(Uuid::max()),
        window.rows_to_fetch(),
    );
    let Page { items: ids, next_cursor } = window.page(ids.fetch_all(&core.pool).await?, |id| *id, ReviewId);
    let mut items = Vec::new();
    for id in ids {
        items.push(super::get(core, actor, id).await?);
    }
    Ok(Page { items, next_cursor })
}
