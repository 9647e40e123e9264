//! `POST /demo/clock?by=3d` advances the demo's clock, until the demo is restarted.

use axum::{
    Router,
    extract::{Query, State},
    http::StatusCode,
    routing::post,
};
use countersign_core::Core;
use countersign_domain::duration;
use serde::Deserialize;

#[derive(Deserialize)]
struct Skip {
    by: String,
}

pub(super) fn router(core: &Core) -> Router {
    Router::new().route("/demo/clock", post(skip)).with_state(core.clone())
}

async fn skip(State(core): State<Core>, Query(Skip { by }): Query<Skip>) -> Result<String, (StatusCode, String)> {
    core.skip_ahead(duration::parse(&by).map_err(|advice| (StatusCode::BAD_REQUEST, advice))?);
    Ok(format!("{}\n", core.now().to_rfc3339()))
}
