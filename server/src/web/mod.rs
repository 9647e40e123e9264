//! The HTTP server's wiring.

mod assets;
mod brand;
pub(crate) mod caller;
mod calls;
pub(crate) mod client;
pub mod connections;
pub(crate) mod cookies;
pub(crate) mod languages;
mod notifications;
mod outdated;
mod pages;
pub(crate) mod plain_page;
pub(crate) mod posted;
mod refusal;
mod security;
mod slow_bodies;
pub(crate) mod telemetry;
mod throttle;

use anyhow::Result;
use axum::{
    Extension, Router,
    extract::DefaultBodyLimit,
    middleware::{from_fn, from_fn_with_state},
    routing::{any, get, post},
};
use countersign_core::Core;

use crate::{
    api, external, mcp, scim,
    sign_in::{self, OidcSettings, Providers},
};

pub(crate) const MAX_BODY_BYTES: usize = 2 << 20;

/// `extra` is for the demo's routes.
pub fn router(core: Core, oidc: Vec<OidcSettings>, extra: Router) -> Result<Router> {
    // This fails only if the executor is already set.
    let _ = any_spawner::Executor::init_tokio();
    let providers = Providers::new(oidc)?;
    let app = Router::new()
        .nest("/scim/v2", scim::router())
        .nest("/api", api::router())
        .merge(external::router())
        .merge(brand::router())
        .route("/mcp", any(mcp::serve))
        .route("/fn/{name}", post(calls::server_function))
        .route("/pkg/messages/{name}", get(languages::serve_script))
        .route("/pkg/{*file}", get(assets::serve))
        .route("/notifications/{id}", get(notifications::open))
        .route("/favicon.svg", get(assets::serve))
        .fallback(get(pages::show).post(calls::post_form))
        .with_state(core.clone());
    Ok(app
        .merge(sign_in::router(core.clone(), providers.clone()))
        .merge(extra)
        .layer(Extension(providers))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(from_fn(slow_bodies::limit))
        .layer(from_fn_with_state(throttle::Throttle::new(core.clone()), throttle::admit))
        .layer(from_fn_with_state(core.clone(), plain_page::add_brand))
        .layer(from_fn_with_state(core, security::guard))
        .layer(from_fn(languages::localize_errors))
        .layer(from_fn(telemetry::observe)))
}
