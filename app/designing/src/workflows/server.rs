//! The server functions that the designer calls.

#[cfg(feature = "ssr")]
use countersign_core::workflows::{drafts, history, layout, publishing, simulation};
use countersign_domain::{
    Timestamp, Values,
    connectors::Signature,
    forms::Markup,
    ids::{OrganizationId, WorkflowId},
    paging::Page,
    workflows::fields::OptionsFrom,
    workflows::{
        Definition,
        editing::{Autosave, DraftEntry, DraftUpdate},
        simulation::{Scenario, Simulation},
        views::{Availability, Choices, ValidationReport, VersionSummary, WorkflowView},
    },
};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, workflows::views::WorkflowChanges};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    Found,
    call::{CallError, JsonCall},
    forms::DraftSearch,
};
use leptos::prelude::*;
use serde_json::Value;
use uuid::Uuid;

#[server(prefix = "/fn", endpoint = "open_workflow", protocol = JsonCall)]
pub async fn open_workflow(workflow: WorkflowId) -> Result<(WorkflowView, Choices), CallError> {
    serve(async |core, actor| {
        Ok((drafts::get(&core, &actor, workflow).await?, drafts::choices(&core, &actor, workflow).await?))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "connector_commands", protocol = JsonCall)]
pub async fn connector_commands(workflow: WorkflowId, name: String) -> Result<Vec<Signature>, CallError> {
    serve(async |core, actor| drafts::connector_commands(&core, &actor, workflow, &name).await).await
}

#[server(prefix = "/fn", endpoint = "create_workflow", protocol = JsonCall)]
pub async fn create_workflow(definition: Definition) -> Result<WorkflowId, CallError> {
    serve(async |core, actor| Ok(drafts::create_numbered(&core, &actor, &definition).await?.id)).await
}

#[server(prefix = "/fn", endpoint = "preview_layout", protocol = JsonCall)]
pub async fn preview_layout(html: String) -> Result<Vec<Markup>, CallError> {
    serve(async |_, _| Ok(layout::preview(&html))).await
}

#[server(prefix = "/fn", endpoint = "preview_notes", protocol = JsonCall)]
pub async fn preview_notes(notes: Vec<String>) -> Result<Vec<Vec<Markup>>, CallError> {
    serve(async |_, _| Ok(layout::preview_notes(&notes))).await
}

#[server(prefix = "/fn", endpoint = "preview_options", protocol = JsonCall)]
async fn preview_options(source: OptionsFrom, query: String) -> Result<Vec<Values>, CallError> {
    serve(async |core, actor| countersign_core::lists::search_for_draft(&core, &actor, &source, &query).await).await
}

/// The server does not know a draft's form, so the browser narrows its options.
pub fn search_draft_options(search: DraftSearch) -> Found<Values> {
    match search.narrowed() {
        Some((source, query)) => Box::pin(preview_options(source, query)),
        None => Box::pin(async { Ok(Vec::new()) }),
    }
}

/// The names and labels of what the request form of the workflow `name` asks for.
#[server(prefix = "/fn", endpoint = "child_fields", protocol = JsonCall)]
pub async fn child_fields(workflow: WorkflowId, name: String) -> Result<Vec<(String, String)>, CallError> {
    serve(async |core, actor| drafts::child_fields(&core, &actor, workflow, &name).await).await
}

/// Returns the new revision. If the name is taken, everything else is saved, and the name's error is returned too.
#[server(prefix = "/fn", endpoint = "save_draft", protocol = JsonCall)]
pub async fn save_draft(
    workflow: WorkflowId,
    definition: Value,
    based_on: i32,
    autosave: Option<Autosave>,
) -> Result<(i32, Option<String>), CallError> {
    serve(async |core, actor| drafts::autosave(&core, &actor, workflow, definition, based_on, autosave).await).await
}

/// What has been saved since `revision` from anywhere but this `session` of the designer.
#[server(prefix = "/fn", endpoint = "poll_draft", protocol = JsonCall)]
pub async fn poll_draft(workflow: WorkflowId, revision: i32, session: Uuid) -> Result<Option<DraftUpdate>, CallError> {
    serve(async |core, actor| drafts::history::update_since(&core, &actor, workflow, revision, session).await).await
}

#[server(prefix = "/fn", endpoint = "list_draft_history", protocol = JsonCall)]
pub async fn list_draft_history(
    workflow: WorkflowId,
    cursor: Option<String>,
) -> Result<(Page<DraftEntry>, Timestamp), CallError> {
    serve(async |core, actor| {
        Ok((drafts::history::list(&core, &actor, workflow, &Paging { limit: None, cursor }).await?, core.now()))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "load_draft_history_entry", protocol = JsonCall)]
pub async fn load_draft_history_entry(workflow: WorkflowId, number: i32) -> Result<Definition, CallError> {
    serve(async |core, actor| drafts::history::get(&core, &actor, workflow, number).await).await
}

#[server(prefix = "/fn", endpoint = "check_draft", protocol = JsonCall)]
pub async fn check_draft(definition: Value) -> Result<ValidationReport, CallError> {
    serve(async |core, actor| publishing::validate(&core, &actor, &definition).await).await
}

/// Returns the new version.
#[server(prefix = "/fn", endpoint = "publish_draft", protocol = JsonCall)]
pub async fn publish_draft(workflow: WorkflowId, revision: i32) -> Result<i32, CallError> {
    serve(async |core, actor| Ok(publishing::publish(&core, &actor, workflow, Some(revision)).await?.version)).await
}

#[server(prefix = "/fn", endpoint = "set_availability", protocol = JsonCall)]
pub async fn set_availability(workflow: WorkflowId, availability: Availability) -> Result<(), CallError> {
    let changes = WorkflowChanges { enabled: Some(availability), organization_id: None };
    serve(async |core, actor| drafts::update(&core, &actor, workflow, changes).await.map(drop)).await
}

#[server(prefix = "/fn", endpoint = "move_workflow", protocol = JsonCall)]
pub async fn move_workflow(workflow: WorkflowId, to: Option<OrganizationId>) -> Result<(), CallError> {
    let changes = WorkflowChanges { enabled: None, organization_id: Some(to) };
    serve(async |core, actor| drafts::update(&core, &actor, workflow, changes).await.map(drop)).await
}

#[server(prefix = "/fn", endpoint = "delete_workflow", protocol = JsonCall)]
pub async fn delete_workflow(workflow: WorkflowId) -> Result<(), CallError> {
    serve(async |core, actor| drafts::delete(&core, &actor, workflow).await).await
}

#[server(prefix = "/fn", endpoint = "list_versions", protocol = JsonCall)]
pub async fn list_versions(
    workflow: WorkflowId,
    cursor: Option<String>,
) -> Result<(Page<VersionSummary>, Timestamp), CallError> {
    serve(async |core, actor| {
        Ok((history::list(&core, &actor, workflow, &Paging { limit: None, cursor }).await?, core.now()))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "load_version", protocol = JsonCall)]
pub async fn load_version(workflow: WorkflowId, version: i32) -> Result<Definition, CallError> {
    serve(async |core, actor| history::get(&core, &actor, workflow, version).await).await
}

#[server(prefix = "/fn", endpoint = "simulate", protocol = JsonCall)]
pub async fn simulate(scenario: Scenario) -> Result<Simulation, CallError> {
    serve(async |core, actor| simulation::simulate(&core, &actor, &scenario).await).await
}
