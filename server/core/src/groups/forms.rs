//! A group's electronic forms: the workflows that name it as their `ownerGroup`.

use countersign_domain::{
    groups::{GroupForm, GroupForms, JoinableGroup},
    ids::WorkflowId,
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
    workflows::{
        Definition,
        views::{Availability, WorkflowView},
    },
};
use sqlx::types::Json;

use super::GroupRow;
pub use crate::compat::groups_forms::*;
use crate::{
    Actor, Core, Error, Result,
    infra::{database::Db, paging::PageRequest},
    workflows::{
        authorization::{self, PermissionTarget},
        drafts, publishing,
    },
};

/// Lists a group's forms. The group is visible to those who may read the directory, to its members, and to whoever
/// could ask to join it.
pub async fn list(core: &Core, actor: &Actor, key: &str) -> Result<GroupForms> {
    let found = super::find(&mut Db::Shared(core), key, actor.id(), actor.readable_scope())
        .await?
        .ok_or_else(|| Error::not_found("group"))?;
    let sees_drafts =
        authorization::holds(&core.pool, actor, Permission::WorkflowRead, PermissionTarget::Group(key)).await?;
    let rows = sqlx::query!(
        r#"SELECT id, workflows.version, availability, coalesce(v.name, workflows.name) AS "name!", description,
               open AS "open!"
           FROM workflows LEFT JOIN workflow_versions v ON workflow_id = id AND v.version = workflows.version,
           LATERAL (SELECT coalesce(
               $4 AND v.owner_group = $1 AND availability = 'enabled' AND in_catalog AND in_scope(organization_id, $5)
                   AND (submitter_ids IS NULL OR submitter_ids && (SELECT principals_of($2)))
                   AND (allowed_group_id IS NULL
                       OR EXISTS (SELECT FROM group_members WHERE group_id = allowed_group_id AND user_id = $2)), false
           )) _ (open)
           WHERE archived_at IS NULL AND in_scope(organization_id, $6)
               AND (open OR ($3 AND $1 IN (workflows.owner_group, v.owner_group))) ORDER BY 4, id"#,
        key,
        actor.id().0,
        sees_drafts,
        actor.has(Permission::WorkflowStart),
        actor.requestable_scope() as _,
        actor.readable_scope() as _,
    );
    let forms = rows.fetch_all(&core.pool).await?.into_iter().map(|row| GroupForm {
        id: WorkflowId(row.id),
        name: row.name,
        description: row.description,
        version: row.version,
        enabled: Availability::from_stored(&row.availability),
        open: row.open,
    });
    let all = GroupForms {
        forms: forms.collect(),
        is_member: core.batcher.ask(super::IsMember(found.group.id, actor.id())).await?,
        may_configure: authorization::holds(
            &core.pool,
            actor,
            Permission::WorkflowCreate,
            PermissionTarget::Group(key),
        )
        .await?,
        sees_members: super::may_manage(actor, &found)
            || actor.require_any(&[Permission::UserRead, Permission::GroupManage]).is_ok(),
        group: found.group,
    };
    if all.sees_members || all.is_member || all.may_configure || !all.forms.is_empty() {
        Ok(all)
    } else {
        Err(Error::not_found("group"))
    }
}

/// The groups that the caller is not in, and has a form for, by name.
pub async fn list_joinable(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<JoinableGroup>> {
    let window = PageRequest::<(String, String)>::new(paging)?;
    let (after_name, after_key) = window.after.clone().unwrap_or_default();
    let rows = sqlx::query!(
        r#"SELECT groups.id, groups.organization_id, key, groups.name,
               json_agg(json_build_array(workflow_id, v.version) ORDER BY v.name, workflow_id)
                   AS "forms!: Json<Vec<(WorkflowId, i32)>>"
           FROM groups JOIN workflow_versions v ON v.owner_group = key
           JOIN workflows ON workflow_id = workflows.id AND v.version = workflows.version
           WHERE (lower(groups.name), key) > (lower($4), $5) AND $2 AND in_scope(groups.organization_id, $3)
               AND groups.id NOT IN (SELECT group_id FROM group_members WHERE user_id = $1)
               AND availability = 'enabled' AND in_catalog AND in_scope(workflows.organization_id, $3)
               AND (submitter_ids IS NULL OR submitter_ids && (SELECT principals_of($1)))
               AND (allowed_group_id IS NULL OR allowed_group_id IN (SELECT group_id FROM group_members WHERE user_id = $1))
           GROUP BY 1, 2, 3, 4 ORDER BY lower(groups.name), key LIMIT $6"#,
        actor.id().0,
        actor.has(Permission::WorkflowStart),
        actor.requestable_scope() as _,
        after_name,
        after_key,
        window.rows_to_fetch(),
    );
    let Page { items: rows, next_cursor } =
        window.page(rows.fetch_all(&core.pool).await?, |row| (row.name.clone(), row.key.clone()), |row| row);
    let mut items = Vec::new();
    for row in rows {
        let mut forms = Vec::new();
        for (id, version) in row.forms.0 {
            let published = crate::workflows::published(core, &mut Db::Shared(core), id, version).await?;
            forms.push((id, actor.locale().text(&published.workflow.definition().title())));
        }
        let group = GroupRow { id: row.id, organization_id: row.organization_id, key: row.key, name: row.name };
        items.push(JoinableGroup { group: group.into(), forms });
    }
    Ok(Page { items, next_cursor })
}

/// Creates the default form for joining the group as a draft, to be edited before publishing.
pub async fn add_draft(core: &Core, actor: &Actor, key: &str) -> Result<WorkflowView> {
    let group = list(core, actor, key).await?.group;
    drafts::create_numbered(
        core,
        actor,
        &Definition { organization_id: group.organization_id, ..Definition::for_joining(&group) },
    )
    .await
}

/// Publishes the workflow in which the group's managers approve and the person is added.
pub async fn add_default(core: &Core, actor: &Actor, key: &str) -> Result<WorkflowView> {
    for permission in [Permission::WorkflowCreate, Permission::WorkflowPublish] {
        authorization::require(&core.pool, actor, permission, PermissionTarget::Group(key)).await?;
    }
    let group = super::membership::authorized(core, actor, key, &[Permission::GroupManage]).await?.group;
    let has_managers =
        sqlx::query_scalar!("SELECT user_id FROM group_managers WHERE group_id = $1 LIMIT 1", group.id.0);
    if has_managers.fetch_optional(&core.pool).await?.is_none() {
        return Err(Error::conflict(ErrorCode::NoManagers, "Give the group a manager first, or nobody could approve."));
    }
    publishing::publish(core, actor, add_draft(core, actor, key).await?.id, None).await
}
