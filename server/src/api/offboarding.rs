//! REST routes for offboarding.

use axum::{extract::State, response::IntoResponse};
use countersign_core::{Core, offboarding};
use countersign_domain::{
    ids::UserId,
    people::departure::{Departure, NewOffboarding, Offboarding},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Done, done,
    extract::{Body, Path},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(get_departure))
        .routes(routes!(offboard_user))
        .routes(routes!(get_offboarding, cancel_offboarding))
        .routes(routes!(export_offboarding))
}

/// All that depends on a person.
#[utoipa::path(get, path = "/users/{id}/departure", tag = "People", params(("id" = UserId, Path)), responses((status = 200, body = Departure)))]
async fn get_departure(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
) -> Answer<Departure> {
    ok(offboarding::departure(&core, &actor, id).await)
}

/// Deactivates a person, ends every grant and role, and hands the rest to a successor: now, or after their end date.
#[utoipa::path(
    post, path = "/users/{id}/offboard", tag = "People",
    params(("id" = UserId, Path)),
    request_body = NewOffboarding,
    responses((status = 200, body = Offboarding))
)]
async fn offboard_user(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
    Body(wanted): Body<NewOffboarding>,
) -> Answer<Offboarding> {
    ok(offboarding::offboard(&core, &actor, id, wanted).await)
}

/// A person's offboarding, with its checklist.
#[utoipa::path(get, path = "/users/{id}/offboarding", tag = "People", params(("id" = UserId, Path)), responses((status = 200, body = Offboarding)))]
async fn get_offboarding(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
) -> Answer<Offboarding> {
    ok(offboarding::get(&core, &actor, id).await)
}

/// Calls off an offboarding that waits for the end date.
#[utoipa::path(delete, path = "/users/{id}/offboarding", tag = "People", params(("id" = UserId, Path)), responses((status = 204)))]
async fn cancel_offboarding(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<UserId>) -> Done {
    done(offboarding::cancel(&core, &actor, id).await)
}

/// The checklist as CSV.
#[utoipa::path(
    get, path = "/users/{id}/offboarding/export", tag = "People",
    params(("id" = UserId, Path)),
    responses((status = 200, body = String, content_type = "text/csv"))
)]
async fn export_offboarding(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
) -> Result<impl IntoResponse, ApiError> {
    Ok((
        super::as_attachment("offboarding.csv", "text/csv; charset=utf-8"),
        offboarding::export(&core, &actor, id).await?,
    ))
}
