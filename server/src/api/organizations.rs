//! REST routes for organizations.

use axum::extract::State;
use countersign_core::{Core, organizations};
use countersign_domain::{
    ids::OrganizationId,
    organizations::{Organization, OrganizationSettings},
    paging::{Page, Paging},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Done, created, done,
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(list_organizations, create_organization)).routes(routes!(
        get_organization,
        rename_organization,
        delete_organization
    ))
}

/// Organizations by name. Someone who belongs to one sees only that.
#[utoipa::path(
    get, path = "/organizations", tag = "Organizations",
    params(Paging), responses((status = 200, body = Page<Organization>))
)]
async fn list_organizations(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Organization>> {
    ok(organizations::list(&core, &actor, &paging).await)
}

/// Creates an organization.
#[utoipa::path(
    post, path = "/organizations", tag = "Organizations",
    request_body = OrganizationSettings, responses((status = 201, body = Organization))
)]
async fn create_organization(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(settings): Body<OrganizationSettings>,
) -> Created<Organization> {
    created(organizations::save(&core, &actor, None, &settings).await)
}

/// One organization.
#[utoipa::path(
    get, path = "/organizations/{id}", tag = "Organizations",
    params(("id" = OrganizationId, Path)), responses((status = 200, body = Organization))
)]
async fn get_organization(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<OrganizationId>,
) -> Answer<Organization> {
    ok(organizations::get(&core, &actor, id).await)
}

/// Renames an organization.
#[utoipa::path(
    patch, path = "/organizations/{id}", tag = "Organizations",
    params(("id" = OrganizationId, Path)),
    request_body = OrganizationSettings,
    responses((status = 200, body = Organization))
)]
async fn rename_organization(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<OrganizationId>,
    Body(settings): Body<OrganizationSettings>,
) -> Answer<Organization> {
    ok(organizations::save(&core, &actor, Some(id), &settings).await)
}

/// Deletes an organization that has nothing left.
#[utoipa::path(
    delete, path = "/organizations/{id}", tag = "Organizations",
    params(("id" = OrganizationId, Path)), responses((status = 204))
)]
async fn delete_organization(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<OrganizationId>,
) -> Done {
    done(organizations::delete(&core, &actor, id).await)
}
