//! Connectors to external systems, over HTTP or SCIM: their settings, and who may use them.

mod calls;
mod http;
mod listing;
mod outcomes;
mod scim;
mod session;
mod settings;

pub use calls::log;
pub(crate) use calls::make_call;
use countersign_domain::{
    audit::Event,
    connectors::{AuthKind, ConnectionTest, Connector, ConnectorKind, ConnectorSettings, Signature},
    ids::{ConnectorId, UserId},
    paging::{Page, Paging},
    people::Permission,
    problem::{ErrorCode, suggestion},
    text,
};
pub use listing::call_rows;
pub(crate) use outcomes::resend;
pub(crate) use session::{AccessTokens, CallError, ConnectorClient};
use sqlx::{PgConnection, PgExecutor, types::Json};
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, audit,
    choices::FIRST,
    infra::{paging::PageRequest, scope::Scope},
    organizations,
};

/// Lists connectors, sorted by name.
pub async fn list(core: &Core, actor: &Actor, paging: &Paging) -> Result<Page<Connector>> {
    actor.require(Permission::ConnectorManage)?;
    let window = PageRequest::<String>::new(paging)?;
    let found =
        select(&core.pool, actor.writable_scope(), &window.after.clone().unwrap_or_default(), window.rows_to_fetch())
            .await?;
    Ok(window.page(found, |connector| connector.name.clone(), |connector| connector))
}

/// The first connectors by name, as a page that has a picker is sent them.
pub async fn names(core: &Core, actor: &Actor) -> Result<Vec<(ConnectorId, String)>> {
    matching(core, actor, "", FIRST).await
}

/// The connectors whose name contains `query`, or whose id it is. An exact match comes first.
pub(crate) async fn matching(
    core: &Core,
    actor: &Actor,
    query: &str,
    limit: i64,
) -> Result<Vec<(ConnectorId, String)>> {
    actor.require(Permission::ConnectorManage)?;
    let rows = sqlx::query!(
        "SELECT id, name FROM connectors WHERE in_scope(organization_id, $1) AND (strpos(name, lower($2)) > 0 OR id::text = $2)
         ORDER BY name <> lower($2), name LIMIT $3",
        actor.writable_scope() as _,
        query.trim(),
        limit,
    );
    Ok(rows.fetch_all(&core.pool).await?.into_iter().map(|row| (ConnectorId(row.id), row.name)).collect())
}

async fn select(database: impl PgExecutor<'_>, scope: Scope, after: &str, limit: i64) -> Result<Vec<Connector>> {
    let found = sqlx::query_scalar!(
        r#"SELECT connector AS "connector: Json<Connector>" FROM connectors
           WHERE in_scope(organization_id, $1) AND name > $2 ORDER BY name LIMIT $3"#,
        scope as _,
        after,
        limit,
    );
    Ok(found.fetch_all(database).await?.into_iter().map(|connector| connector.0).collect())
}

pub async fn get(core: &Core, actor: &Actor, id: ConnectorId) -> Result<Connector> {
    actor.require(Permission::ConnectorManage)?;
    let connector = ConnectorClient::open(core, id).await?.connector;
    Some(connector)
        .filter(|connector| actor.writable_scope().admits(connector.organization_id))
        .ok_or_else(|| Error::not_found("connector"))
}

/// Creates a connector, or with `id` replaces its settings.
pub async fn save(
    core: &Core,
    actor: &Actor,
    id: Option<ConnectorId>,
    settings: ConnectorSettings,
) -> Result<Connector> {
    actor.require(Permission::ConnectorManage)?;
    let (earlier, organization) = match id {
        Some(id) => get(core, actor, id).await.map(|earlier| (Some(earlier.clone()), earlier.organization_id))?,
        None => (None, organizations::place(&core.pool, actor, settings.organization_id).await?),
    };
    if settings.organization_id.is_some_and(|wanted| Some(wanted) != organization) {
        return Err(Error::invalid("organizationId", "A connector cannot move. Add a new one in that organization."));
    }
    let id = id.unwrap_or_else(|| ConnectorId(Uuid::now_v7()));
    let (connector, secret) =
        settings::check(core, id, ConnectorSettings { organization_id: organization, ..settings }, earlier.as_ref())?;
    let mut tx = core.write_pool.begin().await?;
    // The old secret is kept only if the settings are still those that it was checked against, so that a concurrent
    // save cannot pair it with another destination.
    let saved = sqlx::query!(
        "INSERT INTO connectors AS old (id, organization_id, name, connector, secret)
         VALUES ($1, $2, $3, $4, coalesce($5, ''::bytea))
         ON CONFLICT (id) DO UPDATE SET connector = $4, secret = coalesce($5, old.secret)
         WHERE $5 IS NOT NULL OR old.connector = $6",
        id.0,
        organization.map(|id| id.0),
        connector.name,
        Json(&connector) as _,
        secret.map(|secret| core.settings.keys.seal(id.0, secret.as_bytes())).transpose()?,
        Json(&earlier) as _,
    );
    let taken =
        || Error::conflict(ErrorCode::DuplicateName, format!("The connector \"{}\" already exists.", connector.name));
    if saved.execute(&mut *tx).await.map_err(Error::on_violation("connectors_name", taken))?.rows_affected() == 0 {
        return Err(Error::conflict(
            ErrorCode::EditConflict,
            "Someone else has just changed this connector. Load it again.",
        ));
    }
    audit::record_in(&mut *tx, core.now(), organization, Event::ConnectorSaved { connector: id }.by(actor.id()))
        .await?;
    tx.commit().await?;
    Ok(connector)
}

/// Deletes a connector and its log. Its incidents stay under Needs attention.
pub async fn delete(core: &Core, actor: &Actor, id: ConnectorId) -> Result<()> {
    let Connector { organization_id: organization, name, .. } = get(core, actor, id).await?;
    let mut tx = core.write_pool.begin().await?;
    crate::lists::require_no_options_from(&mut tx, &name).await?;
    // A run that is storing a call locks this row too, so no run is left waiting for a deleted call.
    sqlx::query!("SELECT id FROM connectors WHERE id = $1 FOR UPDATE", id.0).fetch_optional(&mut *tx).await?;
    let deleted = sqlx::query!(
        "DELETE FROM connectors WHERE id = $1
             AND NOT EXISTS (SELECT FROM connector_calls WHERE connector_id = $1 AND status = 'pending')",
        id.0
    );
    let tied = || Error::conflict(ErrorCode::InUse, "A group is tied to it. Untie that first.");
    if deleted.execute(&mut *tx).await.map_err(Error::on_violation("entitlements_connector", tied))?.rows_affected()
        == 0
    {
        return Err(Error::conflict(
            ErrorCode::InUse,
            "Some of its calls are still being tried. Wait for them to end.",
        ));
    }
    audit::record_in(&mut *tx, core.now(), organization, Event::ConnectorDeleted { connector: id }.by(actor.id()))
        .await?;
    Ok(tx.commit().await?)
}

/// Tests the connection with one read-only request.
pub async fn test(core: &Core, actor: &Actor, id: ConnectorId) -> Result<ConnectionTest> {
    let connector = get(core, actor, id).await?;
    let path = match connector.kind {
        ConnectorKind::Scim => "/Users?count=1".to_owned(),
        ConnectorKind::Http => connector.test_path.unwrap_or_default(),
    };
    Ok(match ConnectorClient::open(core, id).await?.send(session::Request::get(path)).await {
        Ok(_) if connector.auth.kind == AuthKind::None => ConnectionTest { ok: true, message: "It answered.".into() },
        Ok(_) => ConnectionTest { ok: true, message: "It answered, and did not refuse the credentials.".into() },
        Err(fault) => ConnectionTest { ok: false, message: fault.cause },
    })
}

/// Finds a connector by name, and says whether `publisher` may use it now.
pub(crate) async fn usable(
    database: impl PgExecutor<'_>,
    name: &str,
    publisher: UserId,
    scope: Scope,
) -> Result<Option<(ConnectorId, bool)>> {
    let found = sqlx::query!(
        r#"SELECT id, EXISTS (
               SELECT FROM users WHERE users.id = $2 AND global_or(users.organization_id, connectors.organization_id) AND (
                   connector->'openToAuthors' = 'true'
                   OR active AND EXISTS (SELECT FROM user_permissions WHERE user_id = $2 AND $3 = ANY(permissions))
               )
           ) AS "may_use!"
           FROM connectors WHERE name = $1 AND in_scope(organization_id, $4)"#,
        name,
        publisher.0,
        Permission::ConnectorManage.as_str(),
        scope as _,
    );
    Ok(found.fetch_optional(database).await?.map(|row| (ConnectorId(row.id), row.may_use)))
}

/// The connectors that the caller may use in steps and whose name contains `query`. An exact match comes first.
pub(crate) async fn offered(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    scope: Scope,
    query: &str,
    limit: i64,
) -> Result<Vec<Connector>> {
    let found = sqlx::query_scalar!(
        r#"SELECT connector AS "connector: Json<Connector>" FROM connectors
           WHERE in_scope(organization_id, $1) AND in_scope(organization_id, $2) AND strpos(name, lower($3)) > 0
             AND ($4 OR $5 AND connector->'openToAuthors' = 'true')
           ORDER BY name <> lower($3), name LIMIT $6"#,
        scope as _,
        actor.writable_scope() as _,
        query.trim(),
        actor.has(Permission::ConnectorManage),
        actor.has(Permission::WorkflowRead),
        limit,
    );
    Ok(found.fetch_all(database).await?.into_iter().map(|connector| connector.0).collect())
}

/// The commands of the connector with this name, or `None` if there is none that the caller may use in steps.
pub(crate) async fn commands(
    database: impl PgExecutor<'_>,
    actor: &Actor,
    scope: Scope,
    name: &str,
) -> Result<Option<Vec<Signature>>> {
    let best = offered(database, actor, scope, name, 1).await?.pop();
    Ok(best.filter(|connector| connector.name == name).map(|connector| connector.signatures()))
}

/// Says why a connector step cannot be published, if so. `known` lists the names that have a value at the step.
pub(crate) async fn step_error(
    connection: &mut PgConnection,
    actor: &Actor,
    scope: Scope,
    (name, command): (&str, &str),
    known: &[String],
) -> Result<Option<String>> {
    let Some(commands) = commands(&mut *connection, actor, scope, name).await? else {
        let first = offered(connection, actor, scope, "", FIRST).await?;
        let hint = suggestion(name, first.iter().map(|connector| connector.name.as_str()));
        return Ok(Some(format!(
            "There is no connector \"{name}\" that you may use. An administrator can add it, or open it to authors.{hint}"
        )));
    };
    let Some(signature) = commands.iter().find(|signature| signature.name == command) else {
        let hint = suggestion(command, commands.iter().map(|signature| signature.name.as_str()));
        return Ok(Some(format!("\"{name}\" has no command \"{command}\".{hint}")));
    };
    let missing: Vec<String> = signature.required.iter().filter(|name| !known.contains(name)).cloned().collect();
    Ok((!missing.is_empty())
        .then(|| format!("This command needs {}: give that in params.", text::list(&missing, "and"))))
}
