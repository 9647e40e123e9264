//! REST routes for profiles and the definitions of custom attributes.

use axum::extract::State;
use countersign_core::{
    Core,
    people::{
        attributes,
        profiles::{self, Pii, UpdateMode},
    },
};
use countersign_domain::{
    Values,
    ids::UserId,
    paging::Page,
    people::attributes::{Attribute, ProfileView},
};
use utoipa_axum::{router::OpenApiRouter, routes};
use uuid::Uuid;

use crate::{
    api::{
        Answer, Created, Done, created, done,
        extract::{Body, Path},
        ok,
    },
    web::caller::SignedIn,
};

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(get_profile, replace_profile, update_profile))
        .routes(routes!(list_attributes, create_attribute))
        .routes(routes!(replace_attribute, delete_attribute))
}

/// A person's profile. PII is masked without `user:read_pii`; with it, the reading is audited.
#[utoipa::path(
    get, path = "/users/{id}/profile", tag = "Profiles",
    params(("id" = UserId, Path)),
    responses((status = 200, body = ProfileView))
)]
async fn get_profile(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
) -> Answer<ProfileView> {
    ok(profiles::get(&core, &actor, id, Pii::IfAllowed).await.map(|(_, profile)| profile))
}

/// Replaces a profile; what is left out is cleared.
#[utoipa::path(
    put, path = "/users/{id}/profile", tag = "Profiles",
    params(("id" = UserId, Path)),
    request_body = Object,
    responses((status = 200, body = ProfileView))
)]
async fn replace_profile(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
    Body(given): Body<Values>,
) -> Answer<ProfileView> {
    ok(profiles::update(&core, &actor, id, &given, UpdateMode::Whole, Pii::IfAllowed).await)
}

/// Changes part of a profile; null clears.
#[utoipa::path(
    patch, path = "/users/{id}/profile", tag = "Profiles",
    params(("id" = UserId, Path)),
    request_body = Object,
    responses((status = 200, body = ProfileView))
)]
async fn update_profile(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
    Body(given): Body<Values>,
) -> Answer<ProfileView> {
    ok(profiles::update(&core, &actor, id, &given, UpdateMode::Part, Pii::IfAllowed).await)
}

/// The custom attributes, in their order.
#[utoipa::path(
    get, path = "/profile-schema", tag = "Profiles",
    responses((status = 200, body = Page<Attribute>))
)]
async fn list_attributes(State(core): State<Core>, SignedIn(actor): SignedIn) -> Answer<Page<Attribute>> {
    ok(attributes::list(&core, &actor).await.map(|items| Page { items, next_cursor: None }))
}

/// Defines a custom attribute.
#[utoipa::path(
    post, path = "/profile-schema", tag = "Profiles",
    request_body = Attribute,
    responses((status = 201, body = Attribute))
)]
async fn create_attribute(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(new): Body<Attribute>,
) -> Created<Attribute> {
    created(attributes::save(&core, &actor, None, new).await)
}

/// Changes one; what is left out stays. Switching `isPii` converts the stored values.
#[utoipa::path(
    put, path = "/profile-schema/{id}", tag = "Profiles",
    params(("id" = Uuid, Path)),
    request_body = Attribute,
    responses((status = 200, body = Attribute))
)]
async fn replace_attribute(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<Uuid>,
    Body(given): Body<Values>,
) -> Answer<Attribute> {
    ok(attributes::change(&core, &actor, id, given).await)
}

/// Deletes one, with everybody's values.
#[utoipa::path(
    delete, path = "/profile-schema/{id}", tag = "Profiles",
    params(("id" = Uuid, Path)),
    responses((status = 204))
)]
async fn delete_attribute(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<Uuid>) -> Done {
    done(attributes::delete(&core, &actor, id).await)
}
