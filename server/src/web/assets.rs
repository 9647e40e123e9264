//! The files that `build.rs` embedded.

use std::path::Path;

use axum::{
    http::{HeaderMap, HeaderValue, StatusCode, Uri, header},
    response::{IntoResponse, Response},
};

struct Asset {
    path: &'static str,
    plain: &'static [u8],
    brotli: &'static [u8],
}

include!(concat!(env!("OUT_DIR"), "/assets.rs"));

pub fn stylesheet() -> String {
    format!("/{BUNDLE_FOLDER}/countersign.css")
}

pub async fn serve(uri: Uri, headers: HeaderMap) -> Response {
    let content_type = [(header::CONTENT_TYPE, content_type(uri.path()))];
    let Some(asset) = ASSETS.iter().find(|asset| asset.path == uri.path()) else {
        return built_by_cargo_leptos(uri.path())
            .await
            .map(|content| (content_type, content))
            .ok_or(StatusCode::NOT_FOUND)
            .into_response();
    };
    let lifetime = if asset.path.contains(BUNDLE_FOLDER) {
        "public, max-age=31536000, immutable"
    } else {
        "public, max-age=86400"
    };
    let caching = [(header::CACHE_CONTROL, lifetime), (header::VARY, "Accept-Encoding")];
    if headers.get(header::ACCEPT_ENCODING).is_some_and(accepts_brotli) {
        (content_type, caching, [(header::CONTENT_ENCODING, "br")], asset.brotli).into_response()
    } else {
        (content_type, caching, asset.plain).into_response()
    }
}

fn accepts_brotli(accepted: &HeaderValue) -> bool {
    accepted.to_str().unwrap_or_default().split(',').any(|coding| {
        let (name, weight) = coding.split_once(";q=").unwrap_or((coding, "1"));
        name.trim() == "br" && weight.trim().parse::<f32>().is_ok_and(|weight| weight > 0.0)
    })
}

fn content_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("wasm") => "application/wasm",
        Some("svg") => "image/svg+xml",
        _ => "application/octet-stream",
    }
}

/// Under `cargo leptos watch`, the bundle is on disk.
async fn built_by_cargo_leptos(path: &str) -> Option<Vec<u8>> {
    let site = std::env::var_os("LEPTOS_SITE_ROOT").filter(|_| !cfg!(feature = "embed-frontend"))?;
    tokio::fs::read(Path::new(&site).join("pkg").join(Path::new(path).file_name()?)).await.ok()
}

/// Identifies this build's pages and scripts, by the hash that names their folder.
pub fn build_id() -> &'static str {
    BUNDLE_FOLDER.trim_start_matches("pkg/")
}
