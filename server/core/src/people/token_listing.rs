//! The table of the API tokens that still work.

use countersign_domain::{
    directory::{COUNT_LIMIT, ListQuery, Listed, NamedPerson, TokenRow},
    ids::{OrganizationId, UserId},
    people::{Permission, views::TokenView},
};
use sqlx::types::Json;
use uuid::Uuid;

use super::listing::openable;
use crate::{Actor, Core, Result, infra::paging::PageRequest};

/// One person's, or with no `owner` everybody's. They are searched by their name, and their owner's name and address.
pub async fn rows(core: &Core, actor: &Actor, owner: Option<UserId>, list: &ListQuery) -> Result<Listed<TokenRow>> {
    actor.require(Permission::UserManage)?;
    let window = PageRequest::<Uuid>::new(&list.paging())?;
    let found = sqlx::query!(
        r#"WITH matching AS NOT MATERIALIZED (
               SELECT api_tokens.id FROM api_tokens JOIN users ON users.id = user_id
               WHERE ($1::uuid IS NULL OR user_id = $1) AND revoked_at IS NULL AND expires_at > $2
                   AND in_scope(organization_id, $3) AND ($4::uuid IS NULL OR organization_id = $4)
                   AND strpos(lower(name || ' ' || display_name || ' ' || email), lower($5)) > 0
                   AND ($6::boolean IS NULL OR (permissions IS NOT NULL) = $6)
           )
           SELECT (SELECT count(*) FROM (SELECT FROM matching LIMIT $7) counted) AS "count!",
               CASE WHEN $8 THEN ARRAY(SELECT id FROM matching WHERE $9::uuid IS NULL OR id > $9 ORDER BY id LIMIT $10)
               ELSE ARRAY(SELECT id FROM matching WHERE $9 IS NULL OR id < $9 ORDER BY id DESC LIMIT $10) END AS "ids!""#,
        owner.map(|owner| owner.0),
        core.now(),
        actor.writable_scope() as _,
        list.organization.map(|id| id.0),
        list.text(),
        list.state_is("limited", "unlimited"),
        COUNT_LIMIT,
        list.is_oldest_first(),
        window.after,
        window.rows_to_fetch(),
    )
    .fetch_one(&core.pool)
    .await?;
    let rows = sqlx::query!(
        r#"SELECT api_tokens.id, name, permissions, api_tokens.created_at, expires_at, agent_id, organization_id,
               named_person(users, $2) AS "owner!: Json<NamedPerson>"
           FROM api_tokens JOIN users ON users.id = user_id
           WHERE api_tokens.id = ANY($1) ORDER BY array_position($1, api_tokens.id)"#,
        &found.ids,
        openable(actor) as _,
    );
    let page = window.page(
        rows.fetch_all(&core.pool).await?,
        |row| row.id,
        |row| TokenRow {
            token: TokenView {
                id: row.id,
                name: row.name,
                user_id: row.owner.id,
                user_name: row.owner.name.clone(),
                permissions: row.permissions,
                agent_id: row.agent_id,
                expires_at: row.expires_at,
                token: None,
            },
            owner: row.owner.0,
            organization_id: row.organization_id.map(OrganizationId),
            created_at: row.created_at,
        },
    );
    Ok(Listed { page, count: found.count })
}
