//! The HTTP server's wiring.

mod assets;
pub(crate) mod caller;
pub(crate) mod cookies;
mod pages;
pub(crate) mod plain_page;
mod security;

use anyhow::Result;
use axum::{
    Router,
    extract::DefaultBodyLimit,
    middleware::from_fn_with_state,
    routing::{get, post},
};
use countersign_core::Core;

use crate::{
    api,
    sign_in::{self, OidcSettings},
};

pub(crate) const MAX_BODY_BYTES: usize = 2 << 20;

/// `extra` is for the demo's routes.
pub fn router(core: Core, oidc: OidcSettings, extra: Router) -> Result<Router> {
    // Fails only if it has been done before.
    let _ = any_spawner::Executor::init_tokio();
    let app = Router::new()
        .nest("/api", api::router())
        .route("/fn/{name}", post(pages::server_function))
        .route("/pkg/{*file}", get(assets::serve))
        .route("/favicon.svg", get(assets::serve))
        .fallback(get(pages::show).post(pages::post_form))
        .with_state(core.clone());
    Ok(app
        .merge(sign_in::router(core.clone(), oidc)?)
        .merge(extra)
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(from_fn_with_state(core, security::guard)))
}
