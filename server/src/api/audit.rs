//! REST routes for reading, exporting and verifying the audit log.

use axum::{extract::State, response::IntoResponse};
use countersign_core::{
    Core,
    audit::{
        reading::{self, Export},
        verifying,
    },
};
use countersign_domain::{
    audit::{AuditEntry, AuditFilter, Checkpoint, ExportFormat, Verification},
    paging::{Page, Paging},
};
use futures_util::{StreamExt, stream};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, as_attachment,
    extract::{Body, Query},
    ok,
};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_events))
        .routes(routes!(export_checkpoint))
        .routes(routes!(verify_log))
        .routes(routes!(export_events))
}

/// The audit log, newest first.
#[utoipa::path(
    get, path = "/audit", tag = "Audit",
    params(AuditFilter, Paging),
    responses((status = 200, body = Page<AuditEntry>))
)]
async fn list_events(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(filter): Query<AuditFilter>,
    Query(paging): Query<Paging>,
) -> Answer<Page<AuditEntry>> {
    ok(reading::list(&core, &actor, &filter, &paging).await)
}

/// The signed end of the chain, to be kept elsewhere.
#[utoipa::path(
    get, path = "/audit/checkpoint", tag = "Audit",
    responses((status = 200, body = Checkpoint))
)]
async fn export_checkpoint(State(core): State<Core>, SignedIn(actor): SignedIn) -> Answer<Checkpoint> {
    ok(verifying::checkpoint(&core, &actor).await)
}

/// Checks the whole chain.
#[utoipa::path(
    post, path = "/audit/verify", tag = "Audit",
    request_body = VerifyAgainst,
    responses((status = 200, body = Verification))
)]
async fn verify_log(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(against): Body<VerifyAgainst>,
) -> Answer<Verification> {
    ok(verifying::verify(&core, &actor, against.checkpoint.as_ref()).await)
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct VerifyAgainst {
    checkpoint: Option<Checkpoint>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Format {
    /// `csv` by default.
    #[param(inline)]
    format: Option<ExportFormat>,
}

/// All the events that match, newest first, as CSV or JSON Lines.
#[utoipa::path(
    get, path = "/audit/export", tag = "Audit",
    params(AuditFilter, Format),
    responses((status = 200, content((String = "text/csv"), (String = "application/x-ndjson"))))
)]
async fn export_events(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(filter): Query<AuditFilter>,
    Query(Format { format }): Query<Format>,
) -> Result<impl IntoResponse, ApiError> {
    let format = format.unwrap_or_default();
    let (first, export) = Export::begin(core, actor, filter, format).await?;
    let rest = stream::try_unfold(export, async |mut export| {
        export.next().await.map(|piece| piece.map(|piece| (piece, export)))
    });
    let media = if format == ExportFormat::Csv { "text/csv; charset=utf-8" } else { "application/x-ndjson" };
    Ok((
        as_attachment(&format!("audit.{format}"), media),
        axum::body::Body::from_stream(stream::iter([Ok(first)]).chain(rest)),
    ))
}
