//! REST routes for a run's form copies, its files, and the export of runs.

use axum::{
    body::{Body, to_bytes},
    extract::State,
    http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE, HeaderName},
    response::IntoResponse,
};
use countersign_core::{Core, copies, files, runs::Export};
use countersign_domain::{
    forms::{Attachment, MAX_FILE_BYTES},
    ids::{CopyId, FileId, RunId},
    page::{Page, Paging},
    runs::{copies::CopyView, views::RunFilter},
};
use futures_util::{StreamExt, stream};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Created, created,
    extract::{Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_copies))
        .routes(routes!(open_copy))
        .routes(routes!(upload_file))
        .routes(routes!(download_file))
        .routes(routes!(export_runs))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Naming {
    /// The file's name, with its ending.
    name: String,
}

/// The headers for a download (RFC 6266), with an ASCII file name for clients that ignore the encoded one.
pub(crate) fn as_attachment(name: &str, content_type: &str) -> [(HeaderName, String); 2] {
    let plain = name.replace(|letter: char| !letter.is_ascii_alphanumeric() && !matches!(letter, '.' | '-' | ' '), "_");
    let encoded = utf8_percent_encode(name, NON_ALPHANUMERIC);
    [
        (CONTENT_TYPE, content_type.to_owned()),
        (CONTENT_DISPOSITION, format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}")),
    ]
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
    let policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
    Ok((
        [(CONTENT_TYPE, "text/html; charset=utf-8"), (CONTENT_SECURITY_POLICY, policy)],
        copies::open(&core, &actor, id, copy).await?,
    ))
}

/// Uploads the bytes of a file. Its id is then the answer for a `file` field.
#[utoipa::path(
    post, path = "/files", tag = "Runs",
    params(Naming), request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 201, body = Attachment))
)]
async fn upload_file(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(naming): Query<Naming>,
    body: Body,
) -> Created<Attachment> {
    files::require_may_upload(&actor)?;
    let content = to_bytes(body, MAX_FILE_BYTES as usize).await.map_err(|_| files::too_large())?;
    created(files::upload(&core, &actor, &naming.name, &content).await)
}

/// Downloads a file. It is always an attachment, so a browser never runs it.
#[utoipa::path(
    get, path = "/files/{id}", tag = "Runs",
    params(("id" = FileId, Path)),
    responses((status = 200, body = String, content_type = "application/octet-stream"))
)]
async fn download_file(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<FileId>,
) -> Result<impl IntoResponse, ApiError> {
    let (name, content) = files::download(&core, &actor, id).await?;
    Ok((as_attachment(&name, "application/octet-stream"), content))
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
    let (first, export) = Export::begin(core, actor, filter).await?;
    let rest = stream::try_unfold(export, async |mut export| {
        export.next().await.map(|piece| piece.map(|piece| (piece, export)))
    });
    let headers = as_attachment("requests.csv", "text/csv; charset=utf-8");
    Ok((headers, Body::from_stream(stream::iter([Ok(first)]).chain(rest))))
}
