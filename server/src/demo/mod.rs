//! What `countersign demo` adds: a sample company, a sign-in provider and a mailbox. `serve` uses none of it.

mod catalog;
mod clock;
mod company;
mod mailbox;
mod provider;

use std::path::{Path, PathBuf};

use anyhow::Result;
use axum::{
    Router,
    extract::Request,
    http::{StatusCode, header},
    middleware::{Next, from_fn},
    response::{IntoResponse, Response},
};
pub use company::make_sample_company;
use countersign_core::Core;

use crate::web;

pub const ADMIN: &str = "admin@example.com";

/// The issuer under which the demo's identities are stored, because its real issuer URL changes with the port.
pub const ISSUER: &str = "urn:countersign:demo";

pub fn mail_folder(data_folder: &Path) -> PathBuf {
    data_folder.join("mail")
}

/// The whole app, with the demo's routes.
pub fn router(core: &Core, data_folder: &Path) -> Result<Router> {
    let (provider, oidc) = provider::router(core)?;
    let routes = provider
        .merge(clock::router(core))
        .merge(mailbox::router(mail_folder(data_folder)))
        .route_layer(from_fn(loopback_only));
    web::router(core.clone(), vec![oidc], routes)
}

/// Refuses requests for any other host. The socket is on loopback already; this also stops a proxy, and DNS rebinding.
async fn loopback_only(request: Request, next: Next) -> Response {
    let headers = request.headers();
    let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()?.split(':').next());
    let forwarded = headers.contains_key(header::FORWARDED) || headers.contains_key("x-forwarded-for");
    if matches!(host, Some("127.0.0.1" | "localhost")) && !forwarded {
        next.run(request).await
    } else {
        (StatusCode::FORBIDDEN, "The demo works only at 127.0.0.1.").into_response()
    }
}
