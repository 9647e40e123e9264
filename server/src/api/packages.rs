//! REST routes for packages and their holders.

use axum::extract::State;
use countersign_core::{
    Core,
    access::packages::{self, holding},
};
use countersign_domain::{
    access::{
        GrantTerms,
        packages::{Holder, NewPackage, Package, PackageChanges},
    },
    ids::UserId,
    paging::{Page, Paging},
    workflows::views::WorkflowView,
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
        .routes(routes!(list_packages, create_package))
        .routes(routes!(get_package, update_package, delete_package))
        .routes(routes!(make_package_requestable))
        .routes(routes!(list_package_holders))
        .routes(routes!(give_package, take_package))
}

/// Packages by key.
#[utoipa::path(
    get, path = "/packages", tag = "Packages",
    params(Paging),
    responses((status = 200, body = Page<Package>))
)]
async fn list_packages(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Package>> {
    ok(packages::list(&core, &actor, &paging).await)
}

/// Creates a package.
#[utoipa::path(
    post, path = "/packages", tag = "Packages",
    request_body = NewPackage,
    responses((status = 201, body = Package))
)]
async fn create_package(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(new): Body<NewPackage>,
) -> Created<Package> {
    created(packages::create(&core, &actor, new).await)
}

/// One package.
#[utoipa::path(
    get, path = "/packages/{key}", tag = "Packages",
    params(("key" = String, Path)),
    responses((status = 200, body = Package))
)]
async fn get_package(State(core): State<Core>, SignedIn(actor): SignedIn, Path(key): Path<String>) -> Answer<Package> {
    ok(packages::get(&core, &actor, &key).await)
}

/// Changes a package. Its holders gain and lose groups to match.
#[utoipa::path(
    patch, path = "/packages/{key}", tag = "Packages",
    params(("key" = String, Path)),
    request_body = PackageChanges,
    responses((status = 200, body = Package))
)]
async fn update_package(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Body(changes): Body<PackageChanges>,
) -> Answer<Package> {
    ok(packages::update(&core, &actor, &key, changes).await)
}

/// Deletes a package. Its holders keep what they have for another reason.
#[utoipa::path(
    delete, path = "/packages/{key}", tag = "Packages",
    params(("key" = String, Path)),
    responses((status = 204))
)]
async fn delete_package(State(core): State<Core>, SignedIn(actor): SignedIn, Path(key): Path<String>) -> Done {
    done(packages::delete(&core, &actor, &key).await)
}

/// Publishes the workflow that requests the package, unless it has one.
#[utoipa::path(
    post, path = "/packages/{key}/workflow", tag = "Packages",
    params(("key" = String, Path)),
    responses((status = 201, body = WorkflowView))
)]
async fn make_package_requestable(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
) -> Created<WorkflowView> {
    created(packages::make_requestable(&core, &actor, &key).await)
}

/// A package's holders, by name.
#[utoipa::path(
    get, path = "/packages/{key}/holders", tag = "Packages",
    params(("key" = String, Path), Paging),
    responses((status = 200, body = Page<Holder>))
)]
async fn list_package_holders(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(key): Path<String>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Holder>> {
    ok(holding::holders(&core, &actor, &key, &paging).await)
}

/// Gives a person the package.
#[utoipa::path(
    put, path = "/packages/{key}/holders/{userId}", tag = "Packages",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    request_body = Option<GrantTerms>,
    responses((status = 204))
)]
async fn give_package(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((key, user)): Path<(String, UserId)>,
    Body(terms): Body<GrantTerms>,
) -> Done {
    done(holding::give(&core, &actor, &key, user, &terms).await)
}

/// Ends a person's package.
#[utoipa::path(
    delete, path = "/packages/{key}/holders/{userId}", tag = "Packages",
    params(("key" = String, Path), ("userId" = UserId, Path)),
    responses((status = 204))
)]
async fn take_package(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((key, user)): Path<(String, UserId)>,
) -> Done {
    done(holding::take(&core, &actor, &key, user).await)
}
