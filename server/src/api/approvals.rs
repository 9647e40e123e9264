use axum::extract::State;
use countersign_core::{Core, approvals};
use countersign_domain::{
    ids::TaskId,
    page::{Page, Paging},
    runs::views::{ApprovalItem, Ruling, RunView},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(list_approvals)).routes(routes!(decide))
}

/// What waits for the caller's decision, oldest first.
#[utoipa::path(
    get, path = "/approvals", tag = "Approvals",
    params(Paging),
    responses((status = 200, body = Page<ApprovalItem>))
)]
async fn list_approvals(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<ApprovalItem>> {
    ok(approvals::list(&core, &actor, &paging).await)
}

/// Approves, rejects or sends back.
#[utoipa::path(
    post, path = "/approvals/{id}/decide", tag = "Approvals",
    params(("id" = TaskId, Path)),
    request_body = Ruling,
    responses((status = 200, body = RunView))
)]
async fn decide(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<TaskId>,
    Body(ruling): Body<Ruling>,
) -> Answer<RunView> {
    ok(approvals::decide(&core, &actor, id, &ruling).await)
}
