//! REST routes for the bulk import of people.

use axum::{
    Json,
    body::Body,
    extract::State,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use countersign_core::{Core, people::import};
use countersign_domain::{
    people::{
        Permission,
        import::{ImportOptions, ImportProgress, ImportReport, MAX_IMPORT_BYTES},
    },
    problem::Problem,
};
use serde::Serialize;
use utoipa_axum::{router::OpenApiRouter, routes};
use uuid::Uuid;

use crate::{
    api::{
        Answer, ApiError,
        extract::{Path, Query},
        file_of, ok,
    },
    web::caller::SignedIn,
};

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(import_people)).routes(routes!(import_progress))
}

/// The body of a failed import, which has the keys of both the usual error and the report.
#[derive(Serialize)]
struct ImportErrorBody<Rows> {
    status: u16,
    code: &'static str,
    message: String,
    #[serde(flatten)]
    report: ImportReport<Rows>,
}

/// Creates and updates people from the bytes of a CSV or xlsx file: all rows, or none.
#[utoipa::path(
    post, path = "/users/import", tag = "People",
    params(ImportOptions),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, body = Object), (status = 400, body = Object, description = "The report, with its errors"))
)]
async fn import_people(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(options): Query<ImportOptions>,
    body: Body,
) -> Result<Response, ApiError> {
    let file = file_of(&actor, Permission::UserManage, body, MAX_IMPORT_BYTES).await?;
    let report = import::import(&core, &actor, file, &options).await?;
    let Some(first) = report.errors.first() else { return Ok(Json(report).into_response()) };
    let others = match report.error_count {
        ..=1 => String::new(),
        count => format!(" This is the first of {count} errors."),
    };
    let message = format!("Nothing was imported. {}{others}", Problem::new(&first.path, &first.message));
    Ok((StatusCode::BAD_REQUEST, Json(ImportErrorBody { status: 400, code: "INVALID", message, report }))
        .into_response())
}

/// How far the import with this `progressId` has come.
#[utoipa::path(
    get, path = "/users/import/{id}", tag = "People",
    params(("id" = Uuid, Path)),
    responses((status = 200, body = ImportProgress))
)]
async fn import_progress(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<Uuid>,
) -> Answer<ImportProgress> {
    ok(import::progress(&core, &actor, id).await)
}
