//! REST routes for whose rights a workflow's steps act with.

use axum::extract::State;
use countersign_core::{Core, workflows::adoption};
use countersign_domain::{ids::WorkflowId, workflows::views::VersionRights};
use serde::Serialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Answer, extract::Path, ok};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(list_publishers)).routes(routes!(adopt_workflow))
}

#[derive(Serialize, utoipa::ToSchema)]
struct Publishers {
    /// The latest version, and those that unfinished or failed runs use, newest first.
    versions: Vec<VersionRights>,
}

/// Whose rights each version in use acts with, and what they lack.
#[utoipa::path(get, path = "/workflows/{id}/publishers", tag = "Workflows", params(("id" = WorkflowId, Path)), responses((status = 200, body = Publishers)))]
async fn list_publishers(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
) -> Answer<Publishers> {
    ok(adoption::list(&core, &actor, id).await.map(|versions| Publishers { versions }))
}

/// Replaces the publishers' rights by the caller's, for every version in use whose steps the caller could publish.
#[utoipa::path(post, path = "/workflows/{id}/adopt", tag = "Workflows", params(("id" = WorkflowId, Path)), responses((status = 200, body = Publishers)))]
async fn adopt_workflow(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WorkflowId>,
) -> Answer<Publishers> {
    ok(adoption::adopt(&core, &actor, id).await.map(|versions| Publishers { versions }))
}
