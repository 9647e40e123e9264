use axum::extract::State;
use countersign_core::{
    Core,
    people::{profiles, roles, users},
};
use countersign_domain::{
    groups::Change,
    ids::UserId,
    page::{Page, Paging},
    people::{
        Profile, Role,
        views::{Me, NewRole, NewUser, ProfileChanges, User, UserChanges},
    },
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Done, Search, created, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(me))
        .routes(routes!(list_users, create_user))
        .routes(routes!(get_user, update_user))
        .routes(routes!(get_profile, replace_profile, update_profile))
        .routes(routes!(list_roles, create_role))
        .routes(routes!(grant_role, revoke_role))
}

/// The caller, and what they may do with this credential.
#[utoipa::path(get, path = "/me", tag = "People", responses((status = 200, body = Me)))]
async fn me(SignedIn(actor): SignedIn) -> Answer<Me> {
    ok(Ok(actor.me()))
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

/// A person's profile.
#[utoipa::path(
    get, path = "/users/{id}/profile", tag = "People",
    params(("id" = UserId, Path)),
    responses((status = 200, body = Profile))
)]
async fn get_profile(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<UserId>) -> Answer<Profile> {
    ok(profiles::get(&core, &actor, id).await)
}

/// Replaces a profile; what is left out is cleared.
#[utoipa::path(
    put, path = "/users/{id}/profile", tag = "People",
    params(("id" = UserId, Path)),
    request_body = Profile,
    responses((status = 200, body = Profile))
)]
async fn replace_profile(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
    Body(profile): Body<Profile>,
) -> Answer<Profile> {
    ok(profiles::update(&core, &actor, id, profile.into()).await)
}

/// Changes part of a profile.
#[utoipa::path(
    patch, path = "/users/{id}/profile", tag = "People",
    params(("id" = UserId, Path)),
    request_body = ProfileChanges,
    responses((status = 200, body = Profile))
)]
async fn update_profile(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<UserId>,
    Body(changes): Body<ProfileChanges>,
) -> Answer<Profile> {
    ok(profiles::update(&core, &actor, id, changes).await)
}

/// Roles by name.
#[utoipa::path(get, path = "/roles", tag = "People", params(Paging), responses((status = 200, body = Page<Role>)))]
async fn list_roles(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Role>> {
    ok(roles::list(&core, &actor, &paging).await)
}

/// Creates a role.
#[utoipa::path(post, path = "/roles", tag = "People", request_body = NewRole, responses((status = 201, body = Role)))]
async fn create_role(State(core): State<Core>, SignedIn(actor): SignedIn, Body(new): Body<NewRole>) -> Created<Role> {
    created(roles::create(&core, &actor, new).await)
}

/// Grants a role.
#[utoipa::path(
    put, path = "/users/{id}/roles/{name}", tag = "People",
    params(("id" = UserId, Path), ("name" = String, Path)),
    responses((status = 204))
)]
async fn grant_role(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, name)): Path<(UserId, String)>,
) -> Done {
    done(roles::change_holder(&core, &actor, id, &name, Change::Add).await)
}

/// Revokes a role.
#[utoipa::path(
    delete, path = "/users/{id}/roles/{name}", tag = "People",
    params(("id" = UserId, Path), ("name" = String, Path)),
    responses((status = 204))
)]
async fn revoke_role(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, name)): Path<(UserId, String)>,
) -> Done {
    done(roles::change_holder(&core, &actor, id, &name, Change::Remove).await)
}
