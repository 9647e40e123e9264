//! REST routes for submitting, reading and changing runs.

use axum::{extract::State, response::IntoResponse};
use countersign_core::{Core, approvals, runs};
use countersign_domain::{
    Values,
    approvals::Reassignment,
    ids::{RunId, WorkflowId},
    incidents::StuckRun,
    paging::{Page, Paging},
    portals::Entry,
    runs::views::ChildRuns,
    runs::views::{Resubmission, RunFilter, RunView, Submission},
};
use futures_util::{StreamExt, stream};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Created, as_attachment, created,
    extract::{Body, IdempotencyKey, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(submit_request))
        .routes(routes!(start_run))
        .routes(routes!(list_runs))
        .routes(routes!(get_run))
        .routes(routes!(list_child_runs))
        .routes(routes!(cancel_run))
        .routes(routes!(resubmit_run))
        .routes(routes!(retry_run))
        .routes(routes!(reveal_run))
        .routes(routes!(comment_on_run))
        .routes(routes!(reassign_run))
        .routes(routes!(list_stuck_runs))
        .routes(routes!(export_runs))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewComment {
    comment: String,
}

/// Submits a request. The submitter is the caller.
#[utoipa::path(
    post, path = "/request-catalog/{id}/submit", tag = "Runs",
    params(("id" = WorkflowId, Path), ("Idempotency-Key" = Option<String>, Header)),
    request_body = Submission,
    responses((status = 201, body = RunView))
)]
async fn submit_request(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    IdempotencyKey(key): IdempotencyKey,
    Body(submission): Body<Submission>,
) -> Created<RunView> {
    created(runs::submit(&core, &actor, Entry::Catalog(id), &submission, key.as_deref()).await)
}

/// The same as submitting from the catalog.
#[utoipa::path(
    post, path = "/workflows/{id}/start", tag = "Runs",
    params(("id" = WorkflowId, Path), ("Idempotency-Key" = Option<String>, Header)),
    request_body = Submission,
    responses((status = 201, body = RunView))
)]
async fn start_run(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    IdempotencyKey(key): IdempotencyKey,
    Body(submission): Body<Submission>,
) -> Created<RunView> {
    created(runs::submit(&core, &actor, Entry::Catalog(id), &submission, key.as_deref()).await)
}

/// The runs that the caller may see, newest first.
#[utoipa::path(
    get, path = "/runs", tag = "Runs",
    params(RunFilter, Paging),
    responses((status = 200, body = Page<RunView>))
)]
async fn list_runs(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(filter): Query<RunFilter>,
    Query(paging): Query<Paging>,
) -> Answer<Page<RunView>> {
    ok(runs::list(&core, &actor, &filter, &paging).await)
}

/// One run.
#[utoipa::path(
    get, path = "/runs/{id}", tag = "Runs",
    params(("id" = RunId, Path)),
    responses((status = 200, body = RunView))
)]
async fn get_run(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<RunId>) -> Answer<RunView> {
    ok(runs::get(&core, &actor, id).await)
}

/// Cancels a run, and closes its open tasks.
#[utoipa::path(
    post, path = "/runs/{id}/cancel", tag = "Runs",
    params(("id" = RunId, Path)),
    responses((status = 200, body = RunView))
)]
async fn cancel_run(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<RunId>) -> Answer<RunView> {
    ok(runs::cancel(&core, &actor, id).await)
}

/// Submits a run that was sent back again. Approvals start over.
#[utoipa::path(
    post, path = "/runs/{id}/resubmit", tag = "Runs",
    params(("id" = RunId, Path)),
    request_body = Resubmission,
    responses((status = 200, body = RunView))
)]
async fn resubmit_run(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
    Body(resubmission): Body<Resubmission>,
) -> Answer<RunView> {
    ok(runs::resubmit(&core, &actor, id, &resubmission).await)
}

/// Tries the step at which a run is blocked, or failed, again.
#[utoipa::path(
    post, path = "/runs/{id}/retry", tag = "Runs",
    params(("id" = RunId, Path)),
    responses((status = 200, body = RunView))
)]
async fn retry_run(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<RunId>) -> Answer<RunView> {
    ok(runs::retry(&core, &actor, id).await)
}

/// The runs that this one's `subworkflow` steps have started, as far as the caller may see them.
#[utoipa::path(
    get, path = "/runs/{id}/children", tag = "Runs",
    params(("id" = RunId, Path)),
    responses((status = 200, body = ChildRuns))
)]
async fn list_child_runs(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
) -> Answer<ChildRuns> {
    ok(runs::children(&core, &actor, id).await)
}

/// A run's masked variables in clear. This needs `user:read_pii`, and is audited.
#[utoipa::path(
    get, path = "/runs/{id}/pii", tag = "Runs",
    params(("id" = RunId, Path)),
    responses((status = 200, body = Object))
)]
async fn reveal_run(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<RunId>) -> Answer<Values> {
    ok(runs::reveal(&core, &actor, id).await)
}

/// Adds a comment to a run's timeline.
#[utoipa::path(
    post, path = "/runs/{id}/comments", tag = "Runs",
    params(("id" = RunId, Path)), request_body = NewComment,
    responses((status = 201, body = RunView))
)]
async fn comment_on_run(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
    Body(new): Body<NewComment>,
) -> Created<RunView> {
    created(runs::comment(&core, &actor, id, &new.comment).await)
}

/// Reassigns the step that a run is at, also if it was blocked before it could ask anybody.
#[utoipa::path(
    post, path = "/runs/{id}/reassign", tag = "Runs",
    params(("id" = RunId, Path)), request_body = Reassignment,
    responses((status = 200, body = RunView))
)]
async fn reassign_run(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
    Body(reassignment): Body<Reassignment>,
) -> Answer<RunView> {
    ok(approvals::reassign_run(&core, &actor, id, None, &reassignment).await)
}

/// The blocked and failed runs that the caller looks after, newest first.
#[utoipa::path(
    get, path = "/runs/attention", tag = "Runs",
    params(Paging),
    responses((status = 200, body = Page<StuckRun>))
)]
async fn list_stuck_runs(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<StuckRun>> {
    ok(runs::stuck(&core, &actor, &paging).await)
}

/// All the runs that the caller may see and that match, as CSV.
#[utoipa::path(
    get, path = "/runs/export", tag = "Runs",
    params(RunFilter),
    responses((status = 200, body = String, content_type = "text/csv"))
)]
async fn export_runs(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(filter): Query<RunFilter>,
) -> Result<impl IntoResponse, ApiError> {
    let (first, export) = runs::Export::begin(core, actor, filter).await?;
    let rest = stream::try_unfold(export, async |mut export| {
        export.next().await.map(|piece| piece.map(|piece| (piece, export)))
    });
    let headers = as_attachment("requests.csv", "text/csv; charset=utf-8");
    Ok((headers, axum::body::Body::from_stream(stream::iter([Ok(first)]).chain(rest))))
}
