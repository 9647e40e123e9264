//! REST routes for the inbox: deciding, claiming and reassigning tasks.

mod delegations;

use axum::extract::State;
use countersign_core::{Core, approvals};
use countersign_domain::{
    approvals::{ApprovalItem, BulkApproval, BulkResult, InboxFilter, Reassignment},
    ids::TaskId,
    paging::{Listing, Page, Paging},
    runs::views::{DecisionInput, RunView},
};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_approvals))
        .routes(routes!(decide))
        .routes(routes!(approve_all))
        .routes(routes!(complete_all))
        .routes(routes!(hold_task, resume_task))
        .routes(routes!(claim_task))
        .routes(routes!(release_task))
        .routes(routes!(reassign_approval))
        .merge(delegations::routes())
}

/// What waits for the caller's decision. Without `sort`, the oldest comes first.
#[utoipa::path(
    get, path = "/approvals", tag = "Approvals",
    params(InboxFilter, Paging),
    responses((status = 200, body = Page<ApprovalItem>))
)]
async fn list_approvals(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(filter): Query<InboxFilter>,
    Query(paging): Query<Paging>,
) -> Answer<Page<ApprovalItem>> {
    ok(approvals::listing(&core, &actor, &filter, &paging).await.map(Listing::into_page))
}

/// Approves, rejects or sends back. On a task, `approve` marks it as done.
///
/// With an `answersRevision` that is no longer the run's, the answer is 409 `ANSWERS_CHANGED`, which says what changed.
#[utoipa::path(
    post, path = "/approvals/{id}/decide", tag = "Approvals",
    params(("id" = TaskId, Path)),
    request_body = DecisionInput,
    responses((status = 200, body = RunView))
)]
async fn decide(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<TaskId>,
    Body(input): Body<DecisionInput>,
) -> Answer<RunView> {
    ok(approvals::decide(&core, &actor, id, &input).await)
}

/// Approves several, each on its own. The answer says which were refused.
#[utoipa::path(
    post, path = "/approvals/approve", tag = "Approvals",
    request_body = BulkApproval,
    responses((status = 200, body = Page<BulkResult>))
)]
async fn approve_all(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(bulk): Body<BulkApproval>,
) -> Answer<Page<BulkResult>> {
    ok(approvals::approve_all(&core, &actor, &bulk).await.map(|items| Page { items, next_cursor: None }))
}

/// Marks several tasks of the same step as done, each on its own. The answer says which were refused.
#[utoipa::path(
    post, path = "/approvals/complete", tag = "Approvals",
    request_body = BulkApproval,
    responses((status = 200, body = Page<BulkResult>))
)]
async fn complete_all(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(bulk): Body<BulkApproval>,
) -> Answer<Page<BulkResult>> {
    ok(approvals::complete_all(&core, &actor, &bulk).await.map(|items| Page { items, next_cursor: None }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct HoldInput {
    reason: String,
}

/// Puts a task on hold. Those who follow the run see why.
#[utoipa::path(
    put, path = "/approvals/{id}/hold", tag = "Approvals",
    params(("id" = TaskId, Path)), request_body = HoldInput,
    responses((status = 200, body = RunView))
)]
async fn hold_task(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<TaskId>,
    Body(hold): Body<HoldInput>,
) -> Answer<RunView> {
    ok(approvals::hold(&core, &actor, id, Some(&hold.reason)).await)
}

/// Takes up a task that is on hold.
#[utoipa::path(
    delete, path = "/approvals/{id}/hold", tag = "Approvals",
    params(("id" = TaskId, Path)),
    responses((status = 200, body = RunView))
)]
async fn resume_task(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<TaskId>) -> Answer<RunView> {
    ok(approvals::hold(&core, &actor, id, None).await)
}

/// Takes a task out of the other assignees' inboxes.
#[utoipa::path(
    post, path = "/approvals/{id}/claim", tag = "Approvals",
    params(("id" = TaskId, Path)),
    responses((status = 200, body = RunView))
)]
async fn claim_task(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<TaskId>) -> Answer<RunView> {
    ok(approvals::claim(&core, &actor, id).await)
}

/// Gives a claimed task back to all of its assignees.
#[utoipa::path(
    post, path = "/approvals/{id}/release", tag = "Approvals",
    params(("id" = TaskId, Path)),
    responses((status = 200, body = RunView))
)]
async fn release_task(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<TaskId>) -> Answer<RunView> {
    ok(approvals::release(&core, &actor, id).await)
}

/// Gives an approval or a task to other people. Its votes and its quorum stay.
#[utoipa::path(
    post, path = "/approvals/{id}/reassign", tag = "Approvals",
    params(("id" = TaskId, Path)), request_body = Reassignment,
    responses((status = 200, body = RunView))
)]
async fn reassign_approval(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<TaskId>,
    Body(reassignment): Body<Reassignment>,
) -> Answer<RunView> {
    ok(approvals::reassign(&core, &actor, id, &reassignment).await)
}
