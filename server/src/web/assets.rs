//! The files that `build.rs` embedded.

use std::{io, path::Path};

use axum::{
    http::{HeaderMap, StatusCode, Uri, header},
    response::{IntoResponse, Response},
};
use tokio::sync::OnceCell;

/// Only the compressed form is embedded, which is a fifth of the size.
struct Asset {
    path: &'static str,
    brotli: &'static [u8],
    plain: OnceCell<Vec<u8>>,
}

impl Asset {
    const fn new(path: &'static str, brotli: &'static [u8]) -> Self {
        Self { path, brotli, plain: OnceCell::const_new() }
    }

    /// Decompresses the file once, for the clients that do not accept Brotli, such as browsers on plain HTTP.
    async fn plain(&'static self) -> io::Result<&'static [u8]> {
        let decompress = || {
            let (mut compressed, mut plain) = (self.brotli, Vec::new());
            brotli_decompressor::BrotliDecompress(&mut compressed, &mut plain).map(|()| plain)
        };
        let plain = self.plain.get_or_try_init(|| async { tokio::task::spawn_blocking(decompress).await? });
        Ok(plain.await?)
    }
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
    if accepts(&headers, "br") {
        return (content_type, caching, [(header::CONTENT_ENCODING, "br")], asset.brotli).into_response();
    }
    match asset.plain().await {
        Ok(plain) => (content_type, caching, plain).into_response(),
        Err(error) => {
            tracing::error!(%error, path = asset.path, "an embedded file cannot be decompressed");
            StatusCode::INTERNAL_SERVER_ERROR.into_response()
        }
    }
}

pub(super) fn accepts(headers: &HeaderMap, encoding: &str) -> bool {
    let accepted = headers.get(header::ACCEPT_ENCODING).and_then(|accepted| accepted.to_str().ok());
    accepted.unwrap_or_default().split(',').any(|coding| {
        let (name, weight) = coding.split_once(";q=").unwrap_or((coding, "1"));
        name.trim() == encoding && weight.trim().parse::<f32>().is_ok_and(|weight| weight > 0.0)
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
