//! REST routes for submitting many requests at once, and for following and approving them together.

use axum::{extract::State, response::IntoResponse};
use countersign_core::{Core, batches};
use countersign_domain::{
    approvals::BulkResult,
    batches::{BatchApproval, BatchDecision, BatchPreview, BatchSources, BatchSubmission, BatchView, NewBatch},
    ids::{BatchId, WorkflowId},
    paging::Page,
    portals::Entry,
    runs::views::ChangedRuns,
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Created, as_attachment, created,
    extract::{Body, IdempotencyKey, Path},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(submit_batch))
        .routes(routes!(preview_batch))
        .routes(routes!(get_batch_template))
        .routes(routes!(get_batch))
        .routes(routes!(cancel_batch))
        .routes(routes!(list_batch_approvals))
        .routes(routes!(approve_batch))
}

/// Submits a request for each item, all or none. The submitter is the caller.
#[utoipa::path(
    post, path = "/request-catalog/{id}/submit-batch", tag = "Batches",
    params(("id" = WorkflowId, Path), ("Idempotency-Key" = Option<String>, Header)),
    request_body = BatchSubmission,
    responses((status = 201, body = NewBatch))
)]
async fn submit_batch(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    IdempotencyKey(key): IdempotencyKey,
    Body(batch): Body<BatchSubmission>,
) -> Created<NewBatch> {
    created(batches::submit(&core, &actor, Entry::Catalog(id), &batch, key.as_deref()).await)
}

/// Makes a batch of addresses, a group, the caller's reports and a file, and lists each row's problems. It stores nothing.
#[utoipa::path(
    post, path = "/request-catalog/{id}/preview-batch", tag = "Batches",
    params(("id" = WorkflowId, Path)), request_body = BatchSources,
    responses((status = 200, body = BatchPreview))
)]
async fn preview_batch(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Body(sources): Body<BatchSources>,
) -> Answer<BatchPreview> {
    ok(batches::preview(&core, &actor, Entry::Catalog(id), &sources).await)
}

/// A CSV file with the headings of a batch of this workflow.
#[utoipa::path(
    get, path = "/request-catalog/{id}/batch-template", tag = "Batches",
    params(("id" = WorkflowId, Path)), responses((status = 200, body = String, content_type = "text/csv"))
)]
async fn get_batch_template(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
) -> Result<impl IntoResponse, ApiError> {
    let template = batches::template(&core, &actor, Entry::Catalog(id)).await?;
    Ok((as_attachment("template.csv", "text/csv; charset=utf-8"), template))
}

/// A batch's progress, over those of its runs that the caller may see.
#[utoipa::path(
    get, path = "/batches/{id}", tag = "Batches",
    params(("id" = BatchId, Path)), responses((status = 200, body = BatchView))
)]
async fn get_batch(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<BatchId>) -> Answer<BatchView> {
    ok(batches::get(&core, &actor, id).await)
}

/// Cancels a batch's unfinished runs.
#[utoipa::path(
    post, path = "/batches/{id}/cancel", tag = "Batches",
    params(("id" = BatchId, Path)), responses((status = 200, body = ChangedRuns))
)]
async fn cancel_batch(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<BatchId>,
) -> Answer<ChangedRuns> {
    ok(batches::cancel(&core, &actor, id).await)
}

/// What waits for the caller in a batch, on one page.
#[utoipa::path(
    get, path = "/batches/{id}/approvals", tag = "Batches",
    params(("id" = BatchId, Path)), responses((status = 200, body = Page<BatchApproval>))
)]
async fn list_batch_approvals(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<BatchId>,
) -> Answer<Page<BatchApproval>> {
    ok(batches::waiting(&core, &actor, id).await.map(|items| Page { items, next_cursor: None }))
}

/// Approves some or all of a batch, or marks its tasks as done. One that is refused holds up no other.
#[utoipa::path(
    post, path = "/batches/{id}/approve", tag = "Batches",
    params(("id" = BatchId, Path)), request_body = BatchDecision,
    responses((status = 200, body = Page<BulkResult>))
)]
async fn approve_batch(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<BatchId>,
    Body(decision): Body<BatchDecision>,
) -> Answer<Page<BulkResult>> {
    ok(batches::approve(&core, &actor, id, &decision).await.map(|items| Page { items, next_cursor: None }))
}
