//! A definition's `submitters`: the only people who may see it in the catalog, and submit it.

use countersign_domain::{
    ids::{RoleId, UserId, WorkflowId},
    problem::ErrorCode,
    text,
    workflows::{self, Definition, Requirement},
};
use sqlx::{PgConnection, PgExecutor};

use crate::{Error, Result, infra::scope::Scope, people::store};

const MAX_WORKFLOWS_NAMED: i64 = 10;

/// Resolves the names in a version that is being published. One that has just vanished lets nobody in.
pub(crate) async fn store(transaction: &mut PgConnection, id: WorkflowId, definition: &Definition) -> Result<()> {
    let scope = Scope::GlobalOr(definition.organization_id);
    let (mut people, mut groups, mut roles) = (Vec::new(), Vec::new(), Vec::new());
    for reference in &definition.submitters {
        match workflows::submitter(reference).map_err(Error::internal)? {
            Requirement::Person(key) => {
                people.extend(store::find(&mut *transaction, &key, scope).await?.first().map(|person| person.id.0));
            }
            Requirement::Group(key) => groups.push(key),
            Requirement::Role(name) => roles.push(name),
            _ => {}
        }
    }
    sqlx::query!(
        "UPDATE workflows SET submitter_ids = CASE WHEN $2 THEN $3::uuid[]
             || ARRAY(SELECT id FROM groups WHERE key = ANY($4) AND in_scope(organization_id, $6))
             || ARRAY(SELECT id FROM roles WHERE name = ANY($5) AND in_scope(organization_id, $6)) END
         WHERE id = $1",
        id.0,
        !definition.submitters.is_empty(),
        &people,
        &groups,
        &roles,
        scope as _,
    )
    .execute(transaction)
    .await?;
    Ok(())
}

/// Whether the latest version lets this person submit.
pub(crate) async fn includes(database: impl PgExecutor<'_>, workflow: WorkflowId, person: UserId) -> Result<bool> {
    let included = sqlx::query_scalar!(
        r#"SELECT submitter_ids IS NULL OR submitter_ids && principals_of($2) AS "included!"
           FROM workflows WHERE id = $1"#,
        workflow.0,
        person.0,
    );
    Ok(included.fetch_optional(database).await?.unwrap_or(false))
}

pub(crate) async fn require_role_unused(connection: &mut PgConnection, role: RoleId) -> Result<()> {
    let names = sqlx::query_scalar!(
        "SELECT name FROM workflows WHERE $1 = ANY(submitter_ids) AND archived_at IS NULL ORDER BY name LIMIT $2",
        role.0,
        MAX_WORKFLOWS_NAMED,
    );
    let names: Vec<_> = names.fetch_all(connection).await?.into_iter().map(|name| format!("\"{name}\"")).collect();
    if names.is_empty() {
        return Ok(());
    }
    let names = text::list(&names, "and");
    Err(Error::conflict(ErrorCode::InUse, format!("It says who may submit {names}. Take the role out there first.")))
}
