//! Uploading and downloading files.

use axum::{
    body::Body,
    extract::State,
    http::{
        HeaderMap,
        header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE, HeaderName},
    },
    response::{IntoResponse, Response},
};
use countersign_core::{
    Core, Error,
    files::{self, Download},
};
use countersign_domain::{
    forms::{Attachment, MAX_FILE_BYTES},
    ids::FileId,
};
use futures_util::{StreamExt, TryStreamExt};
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

/// The length lets a client tell a download that was cut short.
pub(crate) fn send_download(Download { name, size, content }: Download) -> Response {
    (as_attachment(&name, "application/octet-stream"), [(CONTENT_LENGTH, size)], Body::from_stream(content))
        .into_response()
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
    headers: HeaderMap,
    body: Body,
) -> Created<Attachment> {
    files::require_may_upload(&actor)?;
    let mut content = body.into_data_stream().map_err(|_| Error::invalid("", "The file did not arrive whole.")).fuse();
    let declared = headers.get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    let uploaded = match declared {
        Some(length) if length > MAX_FILE_BYTES => Err(files::too_large()),
        _ => files::upload(&core, &actor, &naming.name, &mut content).await,
    };
    // Many clients read no answer before they have sent everything, and would show a broken connection instead of why
    // the file was refused.
    let mut discarded = 0;
    while discarded <= MAX_FILE_BYTES
        && let Some(Ok(rest)) = content.next().await
    {
        discarded += rest.len() as u64;
    }
    created(uploaded)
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
) -> Result<Response, ApiError> {
    Ok(send_download(files::download(&core, &actor, id).await?))
}
