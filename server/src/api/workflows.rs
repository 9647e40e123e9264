//! REST routes for authoring workflows: drafts, validation, simulation and published versions.

use axum::{extract::State, http::header, response::IntoResponse};
use countersign_core::{
    Core,
    portals::impact,
    workflows::{drafts, grouper, history, publishing, simulation, statistics},
};
use countersign_domain::{
    ids::WorkflowId,
    paging::{Page, Paging},
    problem::Affected,
    workflows::{
        Definition,
        editing::{DraftEntry, Upgrade},
        grouper::{Conversion, GrouperConfig},
        simulation::{Scenario, Simulation},
        statistics::Statistics,
        views::{ValidationReport, VersionSummary, WorkflowChanges, WorkflowView},
    },
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Created, Done, Search, created, done,
    extract::{Body, DefinitionBody, Path, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(get_statistics))
        .routes(routes!(list_workflows, create_workflow))
        .routes(routes!(validate_workflow))
        .routes(routes!(simulate_workflow))
        .routes(routes!(upgrade_workflow))
        .routes(routes!(preview_grouper_form))
        .routes(routes!(import_grouper_form))
        .routes(routes!(get_workflow, replace_draft, update_workflow, delete_workflow))
        .routes(routes!(export_workflow))
        .routes(routes!(publish_workflow))
        .routes(routes!(list_versions))
        .routes(routes!(list_dependants))
        .routes(routes!(get_version))
        .routes(routes!(restore_version))
        .routes(routes!(list_draft_history))
        .routes(routes!(get_draft_history_entry))
        .routes(routes!(restore_draft_history_entry))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct BasedOn {
    /// Makes it a 409 if the draft is no longer at this revision.
    revision: Option<i32>,
}

/// The workflows that are not archived, by name.
#[utoipa::path(
    get, path = "/workflows", tag = "Workflows", params(Search, Paging),
    responses((status = 200, body = Page<WorkflowView>))
)]
async fn list_workflows(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(search): Query<Search>,
    Query(paging): Query<Paging>,
) -> Answer<Page<WorkflowView>> {
    ok(drafts::list(&core, &actor, &search.q, &paging).await)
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
    responses((status = 200, body = ValidationReport))
)]
async fn validate_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    DefinitionBody(definition): DefinitionBody,
) -> Answer<ValidationReport> {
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

/// Deletes a workflow, or archives it if it has runs or a webhook is narrowed to it.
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
    params(("id" = WorkflowId, Path), BasedOn),
    responses((status = 200, body = WorkflowView))
)]
async fn publish_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Query(based_on): Query<BasedOn>,
) -> Answer<WorkflowView> {
    ok(publishing::publish(&core, &actor, id, based_on.revision).await)
}

/// Tries a definition with real people. Nothing is written or sent.
#[utoipa::path(post, path = "/workflows/simulate", tag = "Workflows", request_body = Scenario, responses((status = 200, body = Simulation)))]
async fn simulate_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(scenario): Body<Scenario>,
) -> Answer<Simulation> {
    ok(simulation::simulate(&core, &actor, &scenario).await)
}

/// What a definition would be as `user_self_service`. Nothing is stored.
#[utoipa::path(post, path = "/workflows/upgrade", tag = "Workflows", request_body = Object, responses((status = 200, body = Upgrade)))]
async fn upgrade_workflow(SignedIn(actor): SignedIn, DefinitionBody(definition): DefinitionBody) -> Answer<Upgrade> {
    ok(drafts::upgrade(&actor, &definition))
}

/// The draft alone, as a file to import elsewhere.
#[utoipa::path(get, path = "/workflows/{id}/export", tag = "Workflows", params(("id" = WorkflowId, Path)), responses((status = 200, body = Object)))]
async fn export_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
) -> Result<impl IntoResponse, ApiError> {
    let headers = [(header::CONTENT_TYPE, "application/json"), (header::CONTENT_DISPOSITION, "attachment")];
    Ok((headers, drafts::get(&core, &actor, id).await?.definition.to_file()))
}

/// The published versions, newest first.
#[utoipa::path(get, path = "/workflows/{id}/versions", tag = "Workflows", params(("id" = WorkflowId, Path), Paging), responses((status = 200, body = Page<VersionSummary>)))]
async fn list_versions(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Query(paging): Query<Paging>,
) -> Answer<Page<VersionSummary>> {
    ok(history::list(&core, &actor, id, &paging).await)
}

/// A published version's definition.
#[utoipa::path(get, path = "/workflows/{id}/versions/{version}", tag = "Workflows", params(("id" = WorkflowId, Path), ("version" = i32, Path)), responses((status = 200, body = Object)))]
async fn get_version(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, version)): Path<(WorkflowId, i32)>,
) -> Answer<Definition> {
    ok(history::get(&core, &actor, id, version).await)
}

/// Makes a published version the draft. The workflow keeps its organization and its group.
#[utoipa::path(post, path = "/workflows/{id}/versions/{version}/restore", tag = "Workflows", params(("id" = WorkflowId, Path), ("version" = i32, Path)), responses((status = 200, body = WorkflowView)))]
async fn restore_version(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, version)): Path<(WorkflowId, i32)>,
) -> Answer<WorkflowView> {
    ok(history::restore(&core, &actor, id, version).await)
}

/// Every state that the draft has had, and every save that was refused as stale, newest first.
#[utoipa::path(
    get, path = "/workflows/{id}/history", tag = "Workflows",
    params(("id" = WorkflowId, Path), Paging),
    responses((status = 200, body = Page<DraftEntry>))
)]
async fn list_draft_history(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Query(paging): Query<Paging>,
) -> Answer<Page<DraftEntry>> {
    ok(drafts::history::list(&core, &actor, id, &paging).await)
}

/// Parses an entry's number. A malformed one becomes 0, which no entry has, so the service authorizes before the 404.
fn entry_number(segment: &str) -> i32 {
    segment.parse().unwrap_or(0)
}

/// The definition in one entry of the draft's history.
#[utoipa::path(
    get, path = "/workflows/{id}/history/{number}", tag = "Workflows",
    params(("id" = WorkflowId, Path), ("number" = i32, Path)),
    responses((status = 200, body = Object))
)]
async fn get_draft_history_entry(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, number)): Path<(WorkflowId, String)>,
) -> Answer<Definition> {
    ok(drafts::history::get(&core, &actor, id, entry_number(&number)).await)
}

/// Makes an entry of the history the draft. The workflow keeps its organization and its group.
#[utoipa::path(
    post, path = "/workflows/{id}/history/{number}/restore", tag = "Workflows",
    params(("id" = WorkflowId, Path), ("number" = i32, Path), BasedOn),
    responses((status = 200, body = WorkflowView))
)]
async fn restore_draft_history_entry(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, number)): Path<(WorkflowId, String)>,
    Query(based_on): Query<BasedOn>,
) -> Answer<WorkflowView> {
    ok(drafts::history::restore(&core, &actor, id, entry_number(&number), based_on.revision).await)
}

/// What a Grouper configuration would become, which of its ids need mapping, and what is lost. Nothing is stored.
#[utoipa::path(
    post, path = "/workflows/grouper/preview", tag = "Workflows",
    request_body = GrouperConfig,
    responses((status = 200, body = Conversion))
)]
async fn preview_grouper_form(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(config): Body<GrouperConfig>,
) -> Answer<Conversion> {
    ok(grouper::preview(&core, &actor, &config).await)
}

/// Creates a draft from a Grouper configuration whose ids are all mapped.
#[utoipa::path(
    post, path = "/workflows/grouper", tag = "Workflows",
    request_body = GrouperConfig,
    responses((status = 201, body = Conversion))
)]
async fn import_grouper_form(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(config): Body<GrouperConfig>,
) -> Created<Conversion> {
    created(grouper::import(&core, &actor, &config).await)
}

/// The forms, apps, pages and agents that refer to a workflow.
#[utoipa::path(
    get, path = "/workflows/{id}/used-by", tag = "Workflows",
    params(("id" = WorkflowId, Path)), responses((status = 200, body = Page<Affected>))
)]
async fn list_dependants(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
) -> Answer<Page<Affected>> {
    ok(impact::used_by(&core, &actor, id).await.map(|items| Page { items, next_cursor: None }))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Period {
    /// From 1 to 366; 30 by default.
    days: Option<i32>,
}

/// Volume, time to decision by step, and what is overdue.
#[utoipa::path(
    get, path = "/workflows/{id}/statistics", tag = "Workflows",
    params(("id" = WorkflowId, Path), Period),
    responses((status = 200, body = Statistics))
)]
async fn get_statistics(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
    Query(period): Query<Period>,
) -> Answer<Statistics> {
    ok(statistics::of(&core, &actor, id, period.days).await)
}
