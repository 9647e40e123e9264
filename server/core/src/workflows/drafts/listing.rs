//! Workflows as the rows of a table.

use countersign_domain::{
    ids::{OrganizationId, WorkflowId},
    paging::{Listing, NameFilter, Paging},
    people::Permission,
    workflows::{
        Category,
        views::{Availability, WorkflowSummary},
    },
};
use uuid::Uuid;

use crate::{Actor, Core, Result, infra::paging::PageRequest, organizations};

/// The workflows that are not archived. The states are `draft`, `published` and `closed`.
pub async fn listing(
    core: &Core,
    actor: &Actor,
    filter: &NameFilter,
    paging: &Paging,
) -> Result<Listing<WorkflowSummary>> {
    actor.require(Permission::WorkflowRead)?;
    let window = PageRequest::<(String, Uuid)>::new(paging)?;
    let (after_name, after_id) = window.after.clone().unzip();
    let rows = sqlx::query!(
        r#"SELECT id, name, organization_id, version, availability, count AS "count!",
               draft->>'description' AS description, draft->>'topic' AS topic, draft->>'category' AS category,
               draft IS DISTINCT FROM (
                   SELECT definition FROM workflow_versions WHERE workflow_id = id AND version = matching.version
               ) AS "unpublished_changes!"
           FROM (
               SELECT *, count(*) OVER () FROM workflows
               WHERE archived_at IS NULL AND in_scope(organization_id, $1) AND strpos(lower(name), lower($2)) > 0
                   AND ($3::text IS NULL OR $3 = CASE WHEN version = 0 THEN 'draft'
                       WHEN availability = 'enabled' THEN 'published' ELSE 'closed' END)
           ) matching
           WHERE $6::uuid IS NULL OR CASE WHEN $4 THEN (lower(name), id) < (lower($5), $6) ELSE (lower(name), id) > (lower($5), $6) END
           ORDER BY CASE WHEN $4 THEN lower(name) END DESC, CASE WHEN $4 THEN id END DESC, lower(name), id LIMIT $7"#,
        actor.readable_scope() as _,
        filter.text.trim(),
        filter.state,
        filter.is_reversed,
        after_name,
        after_id,
        window.rows_to_fetch(),
    );
    let rows = rows.fetch_all(&core.pool).await?;
    let count = rows.first().map_or(0, |row| row.count as usize);
    let page = window.page(rows, |row| (row.name.clone(), row.id), |row| row);
    let owners = page.items.iter().map(|row| row.organization_id.map(OrganizationId)).collect();
    let organizations = organizations::names_for_list(&core.pool, actor, owners).await?;
    let page = page.map(|row| WorkflowSummary {
        id: WorkflowId(row.id),
        name: row.name,
        description: row.description,
        topic: row.topic,
        category: row.category.as_deref().and_then(Category::from_word).unwrap_or_default(),
        version: row.version,
        availability: Availability::from_stored(&row.availability),
        unpublished_changes: row.unpublished_changes,
    });
    Ok(Listing { organizations, ..Listing::counted(page, count) })
}
