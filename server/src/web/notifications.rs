//! The address that a notification links to. It needs no script.

use axum::{
    extract::{Path, State},
    http::request::Parts,
    response::{IntoResponse, Redirect, Response},
};
use countersign_core::{Core, notifications};

use super::pages;

/// Marks it as read, and goes on to the page that it is about. Any other outcome is shown as a page would show it.
pub async fn open(State(core): State<Core>, Path(id): Path<String>, parts: Parts) -> Response {
    let actor = pages::caller(core.clone(), &parts).await.ok().and_then(|caller| caller.actor);
    if let Some((actor, id)) = actor.zip(id.parse().ok())
        && let Ok(path) = notifications::open(&core, &actor, id).await
    {
        return Redirect::to(&path).into_response();
    }
    pages::show(State(core), parts).await
}
