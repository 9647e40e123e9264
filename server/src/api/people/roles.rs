//! REST routes for roles, and for granting and revoking them.

use axum::extract::State;
use countersign_core::{
    Core,
    people::{role_holders, roles},
};
use countersign_domain::{
    groups::Change,
    ids::UserId,
    paging::{Page, Paging},
    people::{
        Role,
        views::{NewRole, User},
    },
};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    api::{
        Answer, Created, Done, Search, created, done,
        extract::{Body, Path, Query, Replaceable, Replacement},
        ok,
    },
    web::caller::SignedIn,
};

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_roles, create_role))
        .routes(routes!(replace_role, delete_role))
        .routes(routes!(list_role_holders))
        .routes(routes!(grant_role, revoke_role))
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

/// The holders of a role whom the caller may see, by name.
#[utoipa::path(
    get, path = "/roles/{name}/holders", tag = "People",
    params(("name" = String, Path), Search, Paging),
    responses((status = 200, body = Page<User>))
)]
async fn list_role_holders(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(name): Path<String>,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<User>> {
    ok(role_holders::list(&core, &actor, &name, &search.q, &paging).await)
}

impl Replaceable for NewRole {
    const READ_ONLY_KEYS: &'static [&'static str] = &["id", "builtIn"];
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

/// Replaces a role's permissions and scope.
#[utoipa::path(
    put, path = "/roles/{name}", tag = "People",
    params(("name" = String, Path)),
    request_body = NewRole,
    responses((status = 200, body = Role))
)]
async fn replace_role(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(name): Path<String>,
    Replacement(new): Replacement<NewRole>,
) -> Answer<Role> {
    ok(roles::update(&core, &actor, &name, new).await)
}

/// Deletes a role that is not built in.
#[utoipa::path(
    delete, path = "/roles/{name}", tag = "People",
    params(("name" = String, Path)),
    responses((status = 204))
)]
async fn delete_role(State(core): State<Core>, SignedIn(actor): SignedIn, Path(name): Path<String>) -> Done {
    done(roles::delete(&core, &actor, &name).await)
}
