//! Groups whose members are provisioned in an outside system.

use axum::extract::State;
use countersign_core::{Core, entitlements};
use countersign_domain::{
    entitlements::{Entitlement, GroupMapping, Provision},
    paging::{Page, Paging},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Done, created, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(get_entitlement, tie_group, untie_group))
        .routes(routes!(list_provisions))
        .routes(routes!(retry_provisions))
        .routes(routes!(reconcile_group))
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
