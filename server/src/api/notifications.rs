//! REST routes for in-app notifications.

use axum::extract::State;
use countersign_core::{Core, notifications};
use countersign_domain::{
    notifications::Notice,
    paging::{Page, Paging},
};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};
use uuid::Uuid;

use super::{
    Answer, Done, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_notifications))
        .routes(routes!(mark_notifications_read))
        .routes(routes!(mark_notification_read))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Reading {
    /// The id of the newest one that was seen. All, if left out.
    up_to: Option<Uuid>,
}

/// The caller's notifications, newest first.
#[utoipa::path(
    get, path = "/notifications", tag = "Notifications",
    params(Paging),
    responses((status = 200, body = Page<Notice>))
)]
async fn list_notifications(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Notice>> {
    ok(notifications::list(&core, &actor, &paging).await)
}

/// Marks them as read.
#[utoipa::path(
    post, path = "/notifications/read", tag = "Notifications",
    request_body = Reading,
    responses((status = 204))
)]
async fn mark_notifications_read(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(reading): Body<Reading>,
) -> Done {
    done(notifications::mark_read(&core, &actor, reading.up_to).await)
}

/// Marks one as read.
#[utoipa::path(
    post, path = "/notifications/{id}/read", tag = "Notifications",
    params(("id" = Uuid, Path)),
    responses((status = 204))
)]
async fn mark_notification_read(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<Uuid>) -> Done {
    done(notifications::open(&core, &actor, id).await.map(drop))
}
