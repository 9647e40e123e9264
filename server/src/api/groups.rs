use axum::extract::State;
use countersign_core::{
    Core,
    groups::{
        self,
        membership::{self, Seat},
    },
};
use countersign_domain::{
    groups::{Change, Group, NewGroup},
    ids::UserId,
    page::{Page, Paging},
    people::views::User,
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Done, created, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_groups, create_group))
        .routes(routes!(list_members))
        .routes(routes!(add_member, remove_member))
        .routes(routes!(list_managers))
        .routes(routes!(add_manager, remove_manager))
}

type Seated = Path<(String, UserId)>;

/// Groups by key.
#[utoipa::path(get, path = "/groups", tag = "Groups", params(Paging), responses((status = 200, body = Page<Group>)))]
async fn list_groups(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Group>> {
    ok(groups::list(&core, &actor, &paging).await)
}

/// Creates a group.
#[utoipa::path(
    post, path = "/groups", tag = "Groups",
    request_body = NewGroup,
    responses((status = 201, body = Group))
)]
async fn create_group(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(new): Body<NewGroup>,
) -> Created<Group> {
    created(groups::create(&core, &actor, new).await)
}

/// A group's members, by name.
#[utoipa::path(
    get, path = "/groups/{key}/members", tag = "Groups",
    params(("key" = String, Path), Paging),
    responses((status = 200, body = Page<User>))
)]
async fn list_members(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Query(paging): Query<Paging>,
) -> Answer<Page<User>> {
    ok(membership::list(&core, &actor, &key, Seat::Member, &paging).await)
}

/// Adds a member.
#[utoipa::path(
    put, path = "/groups/{key}/members/{userId}", tag = "Groups",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    responses((status = 204))
)]
async fn add_member(State(core): State<Core>, SignedIn(actor): SignedIn, Path((key, user)): Seated) -> Done {
    done(membership::change(&core, &actor, &key, Seat::Member, user, Change::Add).await)
}

/// Removes a member.
#[utoipa::path(
    delete, path = "/groups/{key}/members/{userId}", tag = "Groups",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    responses((status = 204))
)]
async fn remove_member(State(core): State<Core>, SignedIn(actor): SignedIn, Path((key, user)): Seated) -> Done {
    done(membership::change(&core, &actor, &key, Seat::Member, user, Change::Remove).await)
}

/// A group's managers, by name.
#[utoipa::path(
    get, path = "/groups/{key}/managers", tag = "Groups",
    params(("key" = String, Path), Paging),
    responses((status = 200, body = Page<User>))
)]
async fn list_managers(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Query(paging): Query<Paging>,
) -> Answer<Page<User>> {
    ok(membership::list(&core, &actor, &key, Seat::Manager, &paging).await)
}

/// Adds a manager.
#[utoipa::path(
    put, path = "/groups/{key}/managers/{userId}", tag = "Groups",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    responses((status = 204))
)]
async fn add_manager(State(core): State<Core>, SignedIn(actor): SignedIn, Path((key, user)): Seated) -> Done {
    done(membership::change(&core, &actor, &key, Seat::Manager, user, Change::Add).await)
}

/// Removes a manager.
#[utoipa::path(
    delete, path = "/groups/{key}/managers/{userId}", tag = "Groups",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    responses((status = 204))
)]
async fn remove_manager(State(core): State<Core>, SignedIn(actor): SignedIn, Path((key, user)): Seated) -> Done {
    done(membership::change(&core, &actor, &key, Seat::Manager, user, Change::Remove).await)
}
