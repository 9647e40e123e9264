//! Connectors, and the log of their calls.

use axum::extract::State;
use countersign_core::{Core, connectors};
use countersign_domain::{
    connectors::{ConnectionTest, Connector, ConnectorSettings, LoggedCall},
    ids::ConnectorId,
    paging::{Page, Paging},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Done, created, done,
    extract::{Body, Path, Query, Replaceable, Replacement},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_connectors, create_connector))
        .routes(routes!(get_connector, replace_connector, delete_connector))
        .routes(routes!(test_connector))
        .routes(routes!(list_calls))
}

/// Connectors by name.
#[utoipa::path(
    get, path = "/connectors", tag = "Connectors",
    params(Paging),
    responses((status = 200, body = Page<Connector>))
)]
async fn list_connectors(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Connector>> {
    ok(connectors::list(&core, &actor, &paging).await)
}

/// Creates a connector.
#[utoipa::path(
    post, path = "/connectors", tag = "Connectors",
    request_body = ConnectorSettings,
    responses((status = 201, body = Connector))
)]
async fn create_connector(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(settings): Body<ConnectorSettings>,
) -> Created<Connector> {
    created(connectors::save(&core, &actor, None, settings).await)
}

/// One connector.
#[utoipa::path(
    get, path = "/connectors/{id}", tag = "Connectors",
    params(("id" = ConnectorId, Path)),
    responses((status = 200, body = Connector))
)]
async fn get_connector(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ConnectorId>,
) -> Answer<Connector> {
    ok(connectors::get(&core, &actor, id).await)
}

impl Replaceable for ConnectorSettings {
    const READ_ONLY_KEYS: &'static [&'static str] = &["id"];
}

/// Replaces a connector's settings.
#[utoipa::path(
    put, path = "/connectors/{id}", tag = "Connectors",
    params(("id" = ConnectorId, Path)),
    request_body = ConnectorSettings,
    responses((status = 200, body = Connector))
)]
async fn replace_connector(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ConnectorId>,
    Replacement(settings): Replacement<ConnectorSettings>,
) -> Answer<Connector> {
    ok(connectors::save(&core, &actor, Some(id), settings).await)
}

/// Deletes a connector.
#[utoipa::path(
    delete, path = "/connectors/{id}", tag = "Connectors",
    params(("id" = ConnectorId, Path)),
    responses((status = 204))
)]
async fn delete_connector(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<ConnectorId>) -> Done {
    done(connectors::delete(&core, &actor, id).await)
}

/// Makes one request that changes nothing there.
#[utoipa::path(
    post, path = "/connectors/{id}/test", tag = "Connectors",
    params(("id" = ConnectorId, Path)),
    responses((status = 200, body = ConnectionTest))
)]
async fn test_connector(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ConnectorId>,
) -> Answer<ConnectionTest> {
    ok(connectors::test(&core, &actor, id).await)
}

/// The call log, newest first.
#[utoipa::path(
    get, path = "/connectors/{id}/calls", tag = "Connectors",
    params(("id" = ConnectorId, Path), Paging),
    responses((status = 200, body = Page<LoggedCall>))
)]
async fn list_calls(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ConnectorId>,
    Query(paging): Query<Paging>,
) -> Answer<Page<LoggedCall>> {
    ok(connectors::log(&core, &actor, id, &paging).await)
}
