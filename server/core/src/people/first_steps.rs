//! How far a new installation has been set up.

use countersign_domain::people::Permission;

use crate::{Actor, Core, Result};

/// The setup checklist: whether there are people with managers, a group, a published workflow and a request. Returns
/// `None` once there is a request, and for callers without `settings:manage` over the whole installation.
pub async fn taken(core: &Core, actor: &Actor) -> Result<Option<[bool; 4]>> {
    if !actor.has_for_organization(Permission::SettingsManage, None) {
        return Ok(None);
    }
    let row = sqlx::query!(
        r#"SELECT EXISTS (SELECT FROM users WHERE manager_id IS NOT NULL) AS "people!",
               EXISTS (SELECT FROM groups) AS "group!",
               EXISTS (SELECT FROM workflow_versions) AS "workflow!", EXISTS (SELECT FROM runs) AS "request!""#
    );
    let row = row.fetch_one(&core.pool).await?;
    Ok((!row.request).then_some([row.people, row.group, row.workflow, row.request]))
}
