//! REST routes for the catalog of workflows that the caller may request.

use axum::extract::State;
use countersign_core::{Core, catalog};
use countersign_domain::{
    catalog::{CatalogFilter, CatalogItem, OfferedTopic, RequestForm, Topics},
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
    extract::{Body, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_catalog))
        .routes(routes!(list_offered_topics))
        .routes(routes!(list_recent_items))
        .routes(routes!(list_topics, arrange_topics))
        .routes(routes!(get_request_form))
        .routes(routes!(list_targets))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase")]
pub(super) struct TargetQuery {
    pub on_behalf_of_user_id: Option<UserId>,
}

/// What the caller may request, for themselves or for someone else: the best matches first, or else by topic.
#[utoipa::path(
    get, path = "/request-catalog", tag = "Catalog",
    params(CatalogFilter, Paging),
    responses((status = 200, body = Page<CatalogItem>))
)]
async fn list_catalog(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(filter): Query<CatalogFilter>,
    Query(paging): Query<Paging>,
) -> Answer<Page<CatalogItem>> {
    ok(catalog::search(&core, &actor, &filter, &paging).await)
}

/// The topics in which the caller may request something that matches, in order and on one page.
#[utoipa::path(
    get, path = "/request-catalog/topics", tag = "Catalog",
    params(Search), responses((status = 200, body = Page<OfferedTopic>))
)]
async fn list_offered_topics(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
) -> Answer<Page<OfferedTopic>> {
    ok(catalog::offered_topics(&core, &actor, &search.q).await.map(|items| Page { items, next_cursor: None }))
}

/// The last four things that the caller requested, and may request again.
#[utoipa::path(
    get, path = "/request-catalog/recent", tag = "Catalog", responses((status = 200, body = Page<CatalogItem>))
)]
async fn list_recent_items(State(core): State<Core>, SignedIn(actor): SignedIn) -> Answer<Page<CatalogItem>> {
    ok(catalog::recent(&core, &actor).await.map(|items| Page { items, next_cursor: None }))
}

/// All topics, in the catalog's order.
#[utoipa::path(get, path = "/topics", tag = "Catalog", responses((status = 200, body = Topics)))]
async fn list_topics(State(core): State<Core>, SignedIn(actor): SignedIn) -> Answer<Topics> {
    ok(catalog::topics::list(&core, &actor).await.map(|items| Topics { items }))
}

/// Sets the topics' order, icons and translations. One that is in use and is left out comes last.
#[utoipa::path(put, path = "/topics", tag = "Catalog", request_body = Topics, responses((status = 200, body = Topics)))]
async fn arrange_topics(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(topics): Body<Topics>,
) -> Answer<Topics> {
    ok(catalog::topics::arrange(&core, &actor, topics.items).await.map(|items| Topics { items }))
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
