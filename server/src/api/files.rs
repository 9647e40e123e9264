//! Uploading and downloading files.

use axum::{
    body::{Body, to_bytes},
    extract::State,
    http::header::{CONTENT_DISPOSITION, CONTENT_TYPE, HeaderName},
    response::IntoResponse,
};
use countersign_core::{Core, files};
use countersign_domain::{
    forms::{Attachment, MAX_FILE_BYTES},
    ids::FileId,
};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    ApiError, Created, created,
    extract::{Path, Query},
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(upload_file)).routes(routes!(download_file))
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
