//! REST routes for the retention of finished requests, and for legal holds.

use axum::extract::State;
use countersign_core::{Core, retention};
use countersign_domain::{
    ids::{RunId, WorkflowId},
    paging::{Page, Paging},
    retention::{LegalHold, Retention, RetentionSettings},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Done, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_retention))
        .routes(routes!(get_retention, set_retention))
        .routes(routes!(list_legal_holds))
        .routes(routes!(place_legal_hold, release_legal_hold))
}

#[derive(serde::Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
struct NewLegalHold {
    reason: String,
}

/// The retention of each published workflow, by name.
#[utoipa::path(
    get, path = "/retention", tag = "Retention",
    params(Paging),
    responses((status = 200, body = Page<Retention>))
)]
async fn list_retention(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Retention>> {
    ok(retention::list(&core, &actor, &paging).await)
}

/// One workflow's retention.
#[utoipa::path(
    get, path = "/workflows/{id}/retention", tag = "Retention",
    params(("id" = WorkflowId, Path)),
    responses((status = 200, body = Retention))
)]
async fn get_retention(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
) -> Answer<Retention> {
    ok(retention::get(&core, &actor, id).await)
}

/// Sets how long a workflow's finished requests are kept.
#[utoipa::path(
    put, path = "/workflows/{id}/retention", tag = "Retention",
    params(("id" = WorkflowId, Path)),
    request_body = RetentionSettings,
    responses((status = 200, body = Retention))
)]
async fn set_retention(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Body(settings): Body<RetentionSettings>,
) -> Answer<Retention> {
    ok(retention::set(&core, &actor, id, &settings).await)
}

/// The requests that are on hold.
#[utoipa::path(
    get, path = "/legal-holds", tag = "Retention",
    params(Paging),
    responses((status = 200, body = Page<LegalHold>))
)]
async fn list_legal_holds(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<LegalHold>> {
    ok(retention::holds(&core, &actor, &paging).await)
}

/// Keeps a request, and those that it has started, from being deleted.
#[utoipa::path(
    put, path = "/runs/{id}/legal-hold", tag = "Retention",
    params(("id" = RunId, Path)),
    request_body = NewLegalHold,
    responses((status = 204))
)]
async fn place_legal_hold(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
    Body(hold): Body<NewLegalHold>,
) -> Done {
    done(retention::hold(&core, &actor, id, Some(&hold.reason)).await)
}

/// Releases a hold.
#[utoipa::path(
    delete, path = "/runs/{id}/legal-hold", tag = "Retention",
    params(("id" = RunId, Path)),
    responses((status = 204))
)]
async fn release_legal_hold(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<RunId>) -> Done {
    done(retention::hold(&core, &actor, id, None).await)
}
