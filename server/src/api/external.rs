//! REST routes for administering external participants: their activity, the policy, and erasure.

use axum::extract::State;
use countersign_core::{
    Core,
    external::{erasure, participants, policy},
    runs,
};
use countersign_domain::{
    external::{
        Policy,
        views::{Activity, Erasure, ErasureRequest, ExternalParticipant, Readdressing},
    },
    ids::{ExternalId, RunId},
    paging::{Page, Paging},
    runs::views::RunView,
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Search,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_external_participants))
        .routes(routes!(get_external_participant))
        .routes(routes!(list_external_activity))
        .routes(routes!(erase_address))
        .routes(routes!(get_external_policy, set_external_policy))
        .routes(routes!(readdress_run))
}

/// Those who take part by e-mail, by address.
#[utoipa::path(
    get, path = "/external-participants", tag = "External participants",
    params(Search, Paging),
    responses((status = 200, body = Page<ExternalParticipant>))
)]
async fn list_external_participants(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<ExternalParticipant>> {
    ok(participants::list(&core, &actor, &search.q, &paging).await)
}

/// One of them, even after erasure.
#[utoipa::path(
    get, path = "/external-participants/{id}", tag = "External participants",
    params(("id" = ExternalId, Path)),
    responses((status = 200, body = ExternalParticipant))
)]
async fn get_external_participant(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ExternalId>,
) -> Answer<ExternalParticipant> {
    ok(participants::get(&core, &actor, id).await)
}

/// What they did and were sent, newest first.
#[utoipa::path(
    get, path = "/external-participants/{id}/activity", tag = "External participants",
    params(("id" = ExternalId, Path), Paging),
    responses((status = 200, body = Page<Activity>))
)]
async fn list_external_activity(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<ExternalId>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Activity>> {
    ok(participants::activity(&core, &actor, id, &paging).await)
}

/// Erases an address from every run, for good. It is in the body, so that it stays out of logs.
#[utoipa::path(
    post, path = "/external-participants/erase", tag = "External participants",
    request_body = ErasureRequest,
    responses((status = 200, body = Erasure))
)]
async fn erase_address(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(request): Body<ErasureRequest>,
) -> Answer<Erasure> {
    ok(erasure::erase(&core, &actor, &request).await)
}

/// The rules for outside addresses.
#[utoipa::path(get, path = "/external-policy", tag = "External participants", responses((status = 200, body = Policy)))]
async fn get_external_policy(State(core): State<Core>, SignedIn(actor): SignedIn) -> Answer<Policy> {
    ok(policy::get(&core, &actor).await)
}

/// Replaces them. What is left out gets its default.
#[utoipa::path(
    put, path = "/external-policy", tag = "External participants",
    request_body = Policy,
    responses((status = 200, body = Policy))
)]
async fn set_external_policy(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(rules): Body<Policy>,
) -> Answer<Policy> {
    ok(policy::set(&core, &actor, rules).await)
}

/// Corrects an outside address that mail was refused for, and writes to the right one.
#[utoipa::path(
    post, path = "/runs/{id}/readdress", tag = "External participants",
    params(("id" = RunId, Path)),
    request_body = Readdressing,
    responses((status = 200, body = RunView))
)]
async fn readdress_run(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
    Body(change): Body<Readdressing>,
) -> Answer<RunView> {
    ok(runs::readdress(&core, &actor, id, &change).await)
}
