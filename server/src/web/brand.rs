//! Serves a brand's logo and accent. Each address says what its content is, so browsers may keep it.

use axum::{
    Router,
    extract::{Path, State},
    http::{StatusCode, header},
    response::{IntoResponse, Response},
    routing::get,
};
use countersign_core::{Core, branding};
use countersign_domain::branding::{LOGO_PREFIX, Palette};

use crate::api::ApiError;

pub fn router() -> Router<Core> {
    Router::new().route(&format!("{LOGO_PREFIX}{{id}}"), get(logo)).route("/brand/accents/{file}", get(accent))
}

/// The default headers add `nosniff`, and a policy under which nothing runs.
async fn logo(State(core): State<Core>, Path(id): Path<String>) -> Result<Response, ApiError> {
    let logo = branding::logo(&core, &id).await?;
    let headers =
        [(header::CONTENT_TYPE, logo.media_type), (header::CACHE_CONTROL, "public, max-age=31536000, immutable")];
    Ok((headers, logo.content).into_response())
}

/// It is kept for a day only, since another release may derive other shades.
async fn accent(Path(file): Path<String>) -> Result<Response, StatusCode> {
    let accent = file.strip_suffix(".css").and_then(|colour| colour.parse().ok()).ok_or(StatusCode::NOT_FOUND)?;
    let headers = [(header::CONTENT_TYPE, "text/css; charset=utf-8"), (header::CACHE_CONTROL, "public, max-age=86400")];
    Ok((headers, Palette::of(Some(accent)).stylesheet()).into_response())
}
