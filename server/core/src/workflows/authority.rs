//! A group's managers have an author's permissions on that group's forms, and on nothing else.

use countersign_domain::{ids::WorkflowId, people::Permission};
use serde_json::Value;
use sqlx::PgExecutor;

use crate::{Actor, Error, Result};

#[derive(Clone, Copy)]
pub(crate) enum Over<'a> {
    Workflow(WorkflowId),
    /// One that is not stored yet.
    Definition(&'a Value),
    Group(&'a str),
}

pub(crate) async fn holds(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    permission: Permission,
    over: Over<'_>,
) -> Result<bool> {
    if actor.has(permission) || !actor.rights().token_allows(permission) {
        return Ok(actor.has(permission));
    }
    let (id, key) = match over {
        Over::Workflow(id) => (Some(id.0), None),
        Over::Definition(definition) => (None, definition["ownerGroup"].as_str()),
        Over::Group(key) => (None, Some(key)),
    };
    let manages = sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM group_managers JOIN groups ON id = group_id
               WHERE user_id = $1 AND key = coalesce($3, (SELECT owner_group FROM workflows WHERE id = $2))
           ) AS "manages!""#,
        actor.id().0,
        id,
        key,
    );
    Ok(manages.fetch_one(database).await?)
}

pub(crate) async fn require(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    permission: Permission,
    over: Over<'_>,
) -> Result<()> {
    if holds(database, actor, permission, over).await? { Ok(()) } else { Err(Error::needs(permission)) }
}
