//! The REST API. A handler only translates HTTP; the service that it calls authorizes.

mod access;
mod adoption;
mod approvals;
mod audit;
mod batches;
mod branding;
mod calendar;
mod catalog;
mod conflicts;
mod connectors;
mod copies;
mod drafts;
mod entitlements;
mod external;
mod extract;
mod files;
mod following;
mod groups;
mod incidents;
mod lists;
mod notifications;
mod offboarding;
mod organizations;
mod packages;
mod people;
mod portals;
mod receipts;
mod reference;
mod retention;
mod reviews;
mod runs;
mod schedules;
mod webhooks;
mod workflows;

use axum::{
    Extension, Json, Router,
    extract::State,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
    routing::get,
};
use countersign_core::{Actor, Core, Error};
use countersign_domain::{
    people::{Permission, import::DateOrder},
    problem::{ErrorCode, Failure},
    runs::views::Involvement,
};
pub(crate) use extract::RawBody;
pub(crate) use files::{as_attachment, send_download};
use serde::{Deserialize, Serialize};
use utoipa::{
    IntoParams, OpenApi, ToSchema,
    openapi::{
        self, ContentBuilder, Ref, ResponseBuilder,
        security::{Http, HttpAuthScheme, SecurityScheme},
    },
};
use utoipa_axum::{router::OpenApiRouter, routes};

pub(crate) struct ApiError(pub Failure);

impl From<countersign_core::Error> for ApiError {
    fn from(error: countersign_core::Error) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.0.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let challenge = (status == StatusCode::UNAUTHORIZED).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
        (status, challenge, Extension(self.0.clone()), Json(self.0)).into_response()
    }
}

type Answer<T> = Result<Json<T>, ApiError>;
type Created<T> = Result<(StatusCode, Json<T>), ApiError>;
type Done = Result<StatusCode, ApiError>;

fn ok<T>(result: countersign_core::Result<T>) -> Answer<T> {
    Ok(Json(result?))
}

fn created<T>(result: countersign_core::Result<T>) -> Created<T> {
    Ok((StatusCode::CREATED, Json(result?)))
}

fn done(result: countersign_core::Result<()>) -> Done {
    result?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Search {
    /// Words to look for.
    #[serde(default)]
    #[param(required = false)]
    q: String,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct DryRun {
    /// Reports what would happen, and stores nothing.
    dry_run: Option<bool>,
}

/// Reads a file to import. Its service checks the permission too, but only after the large body has been read.
async fn file_of(
    actor: &Actor,
    permission: Permission,
    body: axum::body::Body,
    most_bytes: usize,
) -> Result<axum::body::Bytes, Error> {
    actor.require(permission)?;
    let too_large = |_| Error::too_large(format!("A file may have at most {} MB.", most_bytes >> 20));
    axum::body::to_bytes(body, most_bytes).await.map_err(too_large)
}

#[derive(OpenApi)]
#[openapi(
    info(title = "Countersign"),
    servers((url = "/api")),
    security(("token" = [])),
    components(schemas(Failure, Involvement, DateOrder))
)]
struct Document;

pub(crate) fn router() -> Router<Core> {
    let (router, document) = OpenApiRouter::with_openapi(Document::openapi())
        .routes(routes!(health))
        .routes(routes!(liveness))
        .merge(audit::routes())
        .merge(batches::routes())
        .merge(drafts::routes())
        .merge(following::routes())
        .merge(people::routes())
        .merge(offboarding::routes())
        .merge(calendar::routes())
        .merge(groups::routes())
        .merge(access::routes())
        .merge(packages::routes())
        .merge(conflicts::routes())
        .merge(receipts::routes())
        .merge(retention::routes())
        .merge(workflows::routes())
        .merge(adoption::routes())
        .merge(catalog::routes())
        .merge(runs::routes())
        .merge(copies::routes())
        .merge(files::routes())
        .merge(approvals::routes())
        .merge(notifications::routes())
        .merge(webhooks::routes())
        .merge(external::routes())
        .merge(organizations::routes())
        .merge(branding::routes())
        .merge(portals::routes())
        .merge(connectors::routes())
        .merge(entitlements::routes())
        .merge(schedules::routes())
        .merge(reviews::routes())
        .merge(incidents::routes())
        .merge(lists::routes())
        .split_for_parts();
    let document = with_shared_parts(document);
    let reference = reference::page(&serde_json::json!(document));
    router
        .route("/docs", get(async move || reference))
        .route("/openapi.json", get(async move || Json(document)))
        .fallback(async || {
            ApiError(Failure::new(404, ErrorCode::NotFound, "There is no such route. See /api/openapi.json."))
        })
        .method_not_allowed_fallback(async || {
            ApiError(Failure::new(405, ErrorCode::MethodNotAllowed, "This route does not take that method."))
        })
}

/// Adds what all routes share to the OpenAPI document: the security scheme and the error response.
fn with_shared_parts(mut document: openapi::OpenApi) -> openapi::OpenApi {
    let components = document.components.get_or_insert_default();
    components.add_security_scheme("token", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    let body = ContentBuilder::new().schema(Some(Ref::from_schema_name("Failure"))).build();
    let failure =
        ResponseBuilder::new().description("Why the request was refused").content("application/json", body).build();
    for item in document.paths.paths.values_mut() {
        for operation in
            [&mut item.get, &mut item.post, &mut item.put, &mut item.patch, &mut item.delete].into_iter().flatten()
        {
            operation.responses.responses.insert("default".into(), failure.clone().into());
        }
    }
    document
}

#[derive(Serialize, ToSchema)]
struct Health {
    status: &'static str,
}

/// 200 once the server is ready and its database answers.
#[utoipa::path(get, path = "/health", tag = "Operations", security(()), responses((status = 200, body = Health)))]
async fn health(State(core): State<Core>) -> Answer<Health> {
    ok(core.check_health().await.map(|()| Health { status: "ok" }))
}

/// 200 for as long as the process answers, whatever the database does.
#[utoipa::path(get, path = "/health/live", tag = "Operations", security(()), responses((status = 200, body = Health)))]
async fn liveness() -> Json<Health> {
    Json(Health { status: "ok" })
}
