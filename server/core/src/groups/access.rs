//! A person's group memberships, with the reason for each and when it ends.

use countersign_domain::{
    entitlements::ProvisionStatus,
    groups::{Access, Grant, Group},
    ids::{GroupId, OrganizationId, UserId, WorkflowId},
    paging::{Page, Paging},
    people::Permission,
};
use sqlx::types::Json;

use crate::{
    Actor, Core, Result,
    infra::paging::PageRequest,
    people::{locales::languages_of, store},
};

/// Lists a person's memberships, sorted by group key.
pub async fn of_person(core: &Core, actor: &Actor, user: UserId, paging: &Paging) -> Result<Page<Access>> {
    if user != actor.id() {
        actor.require(Permission::UserRead)?;
        store::account_in(&core.pool, user, actor.writable_scope()).await?;
    }
    let window = PageRequest::<String>::new(paging)?;
    let rows = sqlx::query!(
        r#"SELECT groups.id, groups.organization_id, key, groups.name,
                  json_agg(json_build_object(
                      'origin', origin,
                      'source', coalesce(translated(translated_names, $6), v.name, CASE WHEN in_scope(users.organization_id, $4) THEN display_name END, ''),
                      'runId', runs.id,
                      'grantedAt', granted_at, 'expiresAt', expires_at
                  ) ORDER BY granted_at) AS "grants!: Json<Vec<Grant>>",
                  CASE WHEN every(expires_at IS NOT NULL) THEN max(expires_at) END AS expires_at,
                  (array_agg(workflows.id ORDER BY expires_at DESC)
                      FILTER (WHERE availability = 'enabled' AND in_catalog
                          AND (submitter_ids IS NULL OR submitter_ids && (SELECT principals_of($5)))))[1] AS renew_with,
               (SELECT status FROM provisions WHERE (group_id, user_id) = (groups.id, $1)) AS provisioning
           FROM grants JOIN groups ON groups.id = group_id LEFT JOIN users ON users.id = granted_by
           LEFT JOIN runs ON runs.id = run_id AND NOT confidential LEFT JOIN workflow_versions v USING (workflow_id, version)
           LEFT JOIN workflows ON workflows.id = workflow_id
           WHERE user_id = $1 AND key > $2 GROUP BY groups.id ORDER BY key LIMIT $3"#,
        user.0,
        window.after.clone().unwrap_or_default(),
        window.rows_to_fetch(),
        actor.readable_scope() as _,
        actor.id().0,
        &languages_of(actor.locale()),
    );
    Ok(window.page(
        rows.fetch_all(&core.pool).await?,
        |row| row.key.clone(),
        |row| Access {
            group: Group {
                id: GroupId(row.id),
                organization_id: row.organization_id.map(OrganizationId),
                key: row.key,
                name: row.name,
            },
            grants: row.grants.0,
            provisioning: row.provisioning.as_deref().and_then(ProvisionStatus::from_word),
            expires_at: row.expires_at,
            renew_with: row.expires_at.and(row.renew_with).map(WorkflowId),
        },
    ))
}
