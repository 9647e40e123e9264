//! REST routes for the catalog of workflows that the caller may request.

use axum::extract::State;
use countersign_core::{Core, catalog};
use countersign_domain::{
    catalog::{CatalogItem, RequestForm},
    ids::{UserId, WorkflowId},
    paging::{Page, Paging},
    people::views::PersonCard,
    portals::Entry,
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Search,
    extract::{Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(list_catalog)).routes(routes!(get_request_form)).routes(routes!(list_targets))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase")]
pub(super) struct TargetQuery {
    pub on_behalf_of_user_id: Option<UserId>,
}

/// What the caller may request, for themselves or for someone else.
#[utoipa::path(
    get, path = "/request-catalog", tag = "Catalog",
    params(Search, Paging),
    responses((status = 200, body = Page<CatalogItem>))
)]
async fn list_catalog(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<CatalogItem>> {
    ok(catalog::list(&core, &actor, &search.q, &paging).await)
}

/// The form, and what happens after submitting it.
#[utoipa::path(
    get, path = "/request-catalog/{id}", tag = "Catalog",
    params(("id" = WorkflowId, Path), TargetQuery),
    responses((status = 200, body = RequestForm))
)]
async fn get_request_form(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Query(whom): Query<TargetQuery>,
) -> Answer<RequestForm> {
    ok(catalog::form(&core, &actor, Entry::Catalog(id), whom.on_behalf_of_user_id).await)
}

/// The other people for whom the caller may submit this workflow.
#[utoipa::path(
    get, path = "/request-catalog/{id}/targets", tag = "Catalog",
    params(("id" = WorkflowId, Path), Search, Paging),
    responses((status = 200, body = Page<PersonCard>))
)]
async fn list_targets(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<PersonCard>> {
    ok(catalog::targets(&core, &actor, Entry::Catalog(id), &search.q, &paging).await)
}
