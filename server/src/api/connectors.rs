//! REST routes for connectors, and for mapping groups to external systems.

use axum::extract::State;
use countersign_core::{Core, connectors, groups::entitlements};
use countersign_domain::{
    connectors::{ConnectionTest, Connector, ConnectorSettings, LoggedCall},
    entitlements::{Entitlement, GroupMapping, Provision},
    ids::ConnectorId,
    page::{Page, Paging},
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
        .routes(routes!(get_entitlement, tie_group, untie_group))
        .routes(routes!(list_provisions))
        .routes(routes!(retry_provisions))
        .routes(routes!(reconcile_group))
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

/// What a group is tied to, and its drift.
#[utoipa::path(
    get, path = "/groups/{key}/entitlement", tag = "Connectors",
    params(("key" = String, Path)),
    responses((status = 200, body = Entitlement))
)]
async fn get_entitlement(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
) -> Answer<Entitlement> {
    ok(entitlements::get(&core, &actor, &key).await)
}

/// Ties a group to one in an outside system, and adds its members there.
#[utoipa::path(
    post, path = "/groups/{key}/entitlement", tag = "Connectors",
    params(("key" = String, Path)),
    request_body = GroupMapping,
    responses((status = 201, body = Entitlement))
)]
async fn tie_group(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Body(tie): Body<GroupMapping>,
) -> Created<Entitlement> {
    created(entitlements::tie(&core, &actor, &key, &tie).await)
}

/// Unties a group. The outside system is left as it is.
#[utoipa::path(
    delete, path = "/groups/{key}/entitlement", tag = "Connectors",
    params(("key" = String, Path)),
    responses((status = 204))
)]
async fn untie_group(State(core): State<Core>, SignedIn(actor): SignedIn, Path(key): Path<String>) -> Done {
    done(entitlements::untie(&core, &actor, &key).await)
}

/// The state of each person's latest change.
#[utoipa::path(
    get, path = "/groups/{key}/entitlement/provisions", tag = "Connectors",
    params(("key" = String, Path), Paging),
    responses((status = 200, body = Page<Provision>))
)]
async fn list_provisions(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Provision>> {
    ok(entitlements::provisions(&core, &actor, &key, &paging).await)
}

/// Queues again what has failed, and the members who are missing there.
#[utoipa::path(
    post, path = "/groups/{key}/entitlement/retry", tag = "Connectors",
    params(("key" = String, Path)),
    responses((status = 204))
)]
async fn retry_provisions(State(core): State<Core>, SignedIn(actor): SignedIn, Path(key): Path<String>) -> Done {
    done(entitlements::retry(&core, &actor, &key).await)
}

/// Compares the members now.
#[utoipa::path(
    post, path = "/groups/{key}/entitlement/reconcile", tag = "Connectors",
    params(("key" = String, Path)),
    responses((status = 200, body = Entitlement))
)]
async fn reconcile_group(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
) -> Answer<Entitlement> {
    ok(entitlements::reconcile(&core, &actor, &key).await)
}
