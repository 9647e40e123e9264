use axum::extract::State;
use countersign_core::{
    Core,
    workflows::{catalog, drafts, publishing},
};
use countersign_domain::{
    ids::{UserId, WorkflowId},
    page::{Page, Paging},
    people::views::PersonCard,
    workflows::views::{CatalogItem, RequestForm, Verdict, WorkflowChanges, WorkflowView},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, Created, Done, Search, created, done,
    extract::{Body, DefinitionBody, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_workflows, create_workflow))
        .routes(routes!(validate_workflow))
        .routes(routes!(get_workflow, replace_draft, update_workflow, delete_workflow))
        .routes(routes!(publish_workflow))
        .routes(routes!(list_catalog))
        .routes(routes!(get_request_form))
        .routes(routes!(list_targets))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct BasedOn {
    /// Makes the save a 409 if the draft is no longer at this revision.
    revision: Option<i32>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase")]
struct ForWhom {
    on_behalf_of_user_id: Option<UserId>,
}

/// The workflows that are not archived.
#[utoipa::path(
    get, path = "/workflows", tag = "Workflows",
    params(Paging),
    responses((status = 200, body = Page<WorkflowView>))
)]
async fn list_workflows(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<WorkflowView>> {
    ok(drafts::list(&core, &actor, &paging).await)
}

/// Creates a draft from a definition.
#[utoipa::path(
    post, path = "/workflows", tag = "Workflows",
    request_body = Object,
    responses((status = 201, body = WorkflowView))
)]
async fn create_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    DefinitionBody(definition): DefinitionBody,
) -> Created<WorkflowView> {
    created(drafts::create(&core, &actor, &definition).await)
}

/// Checks a definition by the rules of publishing, and stores nothing.
#[utoipa::path(
    post, path = "/workflows/validate", tag = "Workflows",
    request_body = Object,
    responses((status = 200, body = Verdict))
)]
async fn validate_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    DefinitionBody(definition): DefinitionBody,
) -> Answer<Verdict> {
    ok(publishing::validate(&core, &actor, &definition).await)
}

/// A workflow's draft and state.
#[utoipa::path(
    get, path = "/workflows/{id}", tag = "Workflows",
    params(("id" = WorkflowId, Path)),
    responses((status = 200, body = WorkflowView))
)]
async fn get_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
) -> Answer<WorkflowView> {
    ok(drafts::get(&core, &actor, id).await)
}

/// Replaces the draft. Published versions stay as they are.
#[utoipa::path(
    put, path = "/workflows/{id}", tag = "Workflows",
    params(("id" = WorkflowId, Path), BasedOn),
    request_body = Object,
    responses((status = 200, body = WorkflowView))
)]
async fn replace_draft(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Query(based_on): Query<BasedOn>,
    DefinitionBody(definition): DefinitionBody,
) -> Answer<WorkflowView> {
    ok(drafts::replace(&core, &actor, id, &definition, based_on.revision).await)
}

/// Enables or disables a workflow, or changes its organization.
#[utoipa::path(
    patch, path = "/workflows/{id}", tag = "Workflows",
    params(("id" = WorkflowId, Path)),
    request_body = WorkflowChanges,
    responses((status = 200, body = WorkflowView))
)]
async fn update_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Body(changes): Body<WorkflowChanges>,
) -> Answer<WorkflowView> {
    ok(drafts::update(&core, &actor, id, changes).await)
}

/// Deletes a workflow, or archives it if it has runs.
#[utoipa::path(
    delete, path = "/workflows/{id}", tag = "Workflows",
    params(("id" = WorkflowId, Path)),
    responses((status = 204))
)]
async fn delete_workflow(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<WorkflowId>) -> Done {
    done(drafts::delete(&core, &actor, id).await)
}

/// Makes the draft the next version. Its steps act with the caller's rights.
#[utoipa::path(
    post, path = "/workflows/{id}/publish", tag = "Workflows",
    params(("id" = WorkflowId, Path)),
    responses((status = 200, body = WorkflowView))
)]
async fn publish_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
) -> Answer<WorkflowView> {
    ok(publishing::publish(&core, &actor, id).await)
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
    params(("id" = WorkflowId, Path), ForWhom),
    responses((status = 200, body = RequestForm))
)]
async fn get_request_form(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Query(whom): Query<ForWhom>,
) -> Answer<RequestForm> {
    ok(catalog::form(&core, &actor, id, whom.on_behalf_of_user_id).await)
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
    ok(catalog::targets(&core, &actor, id, &search.q, &paging).await)
}
