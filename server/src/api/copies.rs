//! The copies of a run's form.

use axum::{
    extract::State,
    http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE},
    response::IntoResponse,
};
use countersign_core::{Core, copies};
use countersign_domain::{
    copies::CopyView,
    ids::{CopyId, RunId},
    paging::{Page, Paging},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError,
    extract::{Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

/// For a page that needs nothing else, and runs nothing.
pub(super) const DOCUMENT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(list_copies)).routes(routes!(open_copy))
}

/// The copies of a run's form, oldest first.
#[utoipa::path(
    get, path = "/runs/{id}/copies", tag = "Runs",
    params(("id" = RunId, Path), Paging),
    responses((status = 200, body = Page<CopyView>))
)]
async fn list_copies(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
    Query(paging): Query<Paging>,
) -> Answer<Page<CopyView>> {
    ok(copies::list(&core, &actor, id, &paging).await)
}

/// One copy, as a page that needs nothing else.
#[utoipa::path(
    get, path = "/runs/{id}/copies/{copyId}", tag = "Runs",
    params(("id" = RunId, Path), ("copyId" = CopyId, Path)),
    responses((status = 200, body = String, content_type = "text/html"))
)]
async fn open_copy(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, copy)): Path<(RunId, CopyId)>,
) -> Result<impl IntoResponse, ApiError> {
    Ok((
        [(CONTENT_TYPE, "text/html; charset=utf-8"), (CONTENT_SECURITY_POLICY, DOCUMENT_POLICY)],
        copies::open(&core, &actor, id, copy).await?,
    ))
}
