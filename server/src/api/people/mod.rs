//! REST routes for users.

mod import;
mod profiles;
mod roles;
mod tokens;

use axum::extract::State;
use countersign_core::{
    Core,
    people::{locales, users},
};
use countersign_domain::{
    ids::UserId,
    paging::{Page, Paging},
    people::{
        PreferenceChanges,
        views::{Me, NewIdentity, NewUser, User, UserChanges},
    },
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Search, created,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(me, update_me))
        .routes(routes!(list_users, create_user))
        .routes(routes!(get_user, update_user))
        .routes(routes!(relink_user))
        .merge(profiles::routes())
        .merge(import::routes())
        .merge(roles::routes())
        .merge(tokens::routes())
}

/// The caller, and what they may do with this credential.
#[utoipa::path(get, path = "/me", tag = "People", responses((status = 200, body = Me)))]
async fn me(State(core): State<Core>, SignedIn(actor): SignedIn) -> Answer<Me> {
    ok(locales::me(&core, &actor).await)
}

/// Chooses the caller's language and time zone.
#[utoipa::path(patch, path = "/me", tag = "People", request_body = PreferenceChanges, responses((status = 200, body = Me)))]
async fn update_me(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(changes): Body<PreferenceChanges>,
) -> Answer<Me> {
    ok(locales::choose_own(&core, &actor, changes).await)
}

/// People by name; `q` matches the starts of words in names and addresses.
#[utoipa::path(
    get, path = "/users", tag = "People",
    params(Search, Paging),
    responses((status = 200, body = Page<User>))
)]
async fn list_users(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<User>> {
    ok(users::list(&core, &actor, &search.q, &paging).await)
}

/// Creates a person ahead of their first sign-in, with the role `requestor`.
#[utoipa::path(post, path = "/users", tag = "People", request_body = NewUser, responses((status = 201, body = User)))]
async fn create_user(State(core): State<Core>, SignedIn(actor): SignedIn, Body(new): Body<NewUser>) -> Created<User> {
    created(users::create(&core, &actor, new).await)
}

/// One person.
#[utoipa::path(
    get, path = "/users/{id}", tag = "People",
    params(("id" = UserId, Path)),
    responses((status = 200, body = User))
)]
async fn get_user(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<UserId>) -> Answer<User> {
    ok(users::get(&core, &actor, id).await)
}

/// Changes a person. Deactivating them ends their sessions and tokens.
#[utoipa::path(
    patch, path = "/users/{id}", tag = "People",
    params(("id" = UserId, Path)),
    request_body = UserChanges,
    responses((status = 200, body = User))
)]
async fn update_user(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
    Body(changes): Body<UserChanges>,
) -> Answer<User> {
    ok(users::update(&core, &actor, id, changes).await)
}

/// Links a person to another identity, and ends their sessions. With `iss` `-`, their next sign-in links them by address.
#[utoipa::path(
    put, path = "/users/{id}/identity", tag = "People",
    params(("id" = UserId, Path)),
    request_body = NewIdentity,
    responses((status = 200, body = User))
)]
async fn relink_user(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
    Body(identity): Body<NewIdentity>,
) -> Answer<User> {
    ok(users::relink(&core, &actor, id, identity).await)
}
