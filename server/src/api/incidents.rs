//! REST routes for listing, retrying and dismissing incidents.

use axum::extract::State;
use countersign_core::{Core, incidents};
use countersign_domain::{
    incidents::{Incident, IncidentSelection},
    paging::{Page, Paging},
};
use utoipa_axum::{router::OpenApiRouter, routes};
use uuid::Uuid;

use super::{
    Answer, Done, done,
    extract::{Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_incidents))
        .routes(routes!(retry_incident))
        .routes(routes!(dismiss_incident))
}

/// The failed background work that the caller looks after, newest first.
#[utoipa::path(
    get, path = "/incidents", tag = "Incidents",
    params(Paging),
    responses((status = 200, body = Page<Incident>))
)]
async fn list_incidents(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Incident>> {
    ok(incidents::list(&core, &actor, &paging).await)
}

/// Queues the work again. The incident stays listed until that has succeeded.
#[utoipa::path(
    post, path = "/incidents/{id}/retry", tag = "Incidents",
    params(("id" = Uuid, Path), IncidentSelection),
    responses((status = 204))
)]
async fn retry_incident(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<Uuid>,
    Query(selection): Query<IncidentSelection>,
) -> Done {
    done(incidents::retry(&core, &actor, id, selection).await)
}

/// Takes it off the list. Mail that was waiting for the work to succeed is never sent.
#[utoipa::path(
    post, path = "/incidents/{id}/dismiss", tag = "Incidents",
    params(("id" = Uuid, Path), IncidentSelection),
    responses((status = 204))
)]
async fn dismiss_incident(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<Uuid>,
    Query(selection): Query<IncidentSelection>,
) -> Done {
    done(incidents::dismiss(&core, &actor, id, selection).await)
}
