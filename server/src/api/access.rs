//! REST routes for a person's access, its history, and what requestors and approvers are told of it.

use axum::{extract::State, response::IntoResponse};
use countersign_core::{
    Core,
    access::{context, history, notices, packages::holding},
    groups,
};
use countersign_domain::{
    Timestamp,
    access::{
        ApproverContext, RequestNotice,
        history::{AccessHistory, HistoryQuery},
        packages::HeldPackage,
    },
    groups::Access,
    ids::{TaskId, UserId, WorkflowId},
    paging::{Page, Paging},
    portals::Entry,
    runs::views::Submission,
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Done, as_attachment, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_own_access))
        .routes(routes!(give_up_group))
        .routes(routes!(list_access))
        .routes(routes!(list_own_packages))
        .routes(routes!(give_up_package))
        .routes(routes!(list_held_packages))
        .routes(routes!(access_history))
        .routes(routes!(export_access_history))
        .routes(routes!(approver_context))
        .routes(routes!(check_request))
}

#[derive(serde::Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct AsOf {
    /// An RFC 3339 time. With it, the answer is as things were then.
    #[param(value_type = Option<String>, format = DateTime)]
    pub at: Option<Timestamp>,
}

fn whole<T>(items: Vec<T>) -> Page<T> {
    Page { items, next_cursor: None }
}

/// The groups that the caller is in, why, and until when.
#[utoipa::path(
    get, path = "/me/access", tag = "Groups",
    params(AsOf, Paging),
    responses((status = 200, body = Page<Access>))
)]
async fn list_own_access(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(AsOf { at }): Query<AsOf>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Access>> {
    ok(history::of_person(&core, &actor, actor.id(), at, &paging).await)
}

/// Ends the caller's own requested and manual grants of a group.
#[utoipa::path(
    delete, path = "/me/access/{key}", tag = "Groups",
    params(("key" = String, Path)),
    responses((status = 204))
)]
async fn give_up_group(State(core): State<Core>, SignedIn(actor): SignedIn, Path(key): Path<String>) -> Done {
    done(groups::access::give_up(&core, &actor, &key).await)
}

/// The groups that a person is in, why, and until when.
#[utoipa::path(
    get, path = "/users/{id}/access", tag = "Groups",
    params(("id" = UserId, Path), AsOf, Paging),
    responses((status = 200, body = Page<Access>))
)]
async fn list_access(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
    Query(AsOf { at }): Query<AsOf>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Access>> {
    ok(history::of_person(&core, &actor, id, at, &paging).await)
}

/// The packages that the caller holds.
#[utoipa::path(
    get, path = "/me/packages", tag = "Packages",
    responses((status = 200, body = Page<HeldPackage>))
)]
async fn list_own_packages(State(core): State<Core>, SignedIn(actor): SignedIn) -> Answer<Page<HeldPackage>> {
    ok(holding::of_person(&core, &actor, actor.id()).await.map(whole))
}

/// Ends a package that the caller holds.
#[utoipa::path(
    delete, path = "/me/packages/{key}", tag = "Packages",
    params(("key" = String, Path)),
    responses((status = 204))
)]
async fn give_up_package(State(core): State<Core>, SignedIn(actor): SignedIn, Path(key): Path<String>) -> Done {
    done(holding::give_up(&core, &actor, &key).await)
}

/// The packages that a person holds.
#[utoipa::path(
    get, path = "/users/{id}/packages", tag = "Packages",
    params(("id" = UserId, Path)),
    responses((status = 200, body = Page<HeldPackage>))
)]
async fn list_held_packages(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
) -> Answer<Page<HeldPackage>> {
    ok(holding::of_person(&core, &actor, id).await.map(whole))
}

/// A group's members or a person's groups at some time, or what differs between two times.
#[utoipa::path(
    get, path = "/access-history", tag = "Audit",
    params(HistoryQuery, Paging),
    responses((status = 200, body = AccessHistory))
)]
async fn access_history(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(query): Query<HistoryQuery>,
    Query(paging): Query<Paging>,
) -> Answer<AccessHistory> {
    ok(history::report(&core, &actor, &query, &paging).await)
}

/// The same as CSV, with a row for each grant.
#[utoipa::path(
    get, path = "/access-history/export", tag = "Audit",
    params(HistoryQuery),
    responses((status = 200, body = String, content_type = "text/csv"))
)]
async fn export_access_history(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(query): Query<HistoryQuery>,
) -> Result<impl IntoResponse, ApiError> {
    Ok((as_attachment("access.csv", "text/csv; charset=utf-8"), history::export(&core, &actor, &query).await?))
}

/// What the person has already, has asked for before, and has in common with their department.
#[utoipa::path(
    get, path = "/approvals/{id}/context", tag = "Approvals",
    params(("id" = TaskId, Path)),
    responses((status = 200, body = ApproverContext))
)]
async fn approver_context(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<TaskId>,
) -> Answer<ApproverContext> {
    ok(context::of_approval(&core, &actor, id).await)
}

/// The notices that a submission would have. It stores nothing.
#[utoipa::path(
    post, path = "/request-catalog/{id}/notices", tag = "Catalog",
    params(("id" = WorkflowId, Path)),
    request_body = Submission,
    responses((status = 200, body = Page<RequestNotice>))
)]
async fn check_request(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Body(submission): Body<Submission>,
) -> Answer<Page<RequestNotice>> {
    ok(notices::of_form(&core, &actor, (Entry::Catalog(id), submission.on_behalf_of_user_id), &submission.variables)
        .await
        .map(whole))
}
