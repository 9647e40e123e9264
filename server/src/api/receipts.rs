//! Signed receipts, and the key that verifies them.

use axum::{
    extract::State,
    http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE},
    response::IntoResponse,
};
use countersign_core::{Core, receipts};
use countersign_domain::ids::RunId;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{ApiError, as_attachment, copies::DOCUMENT_POLICY, extract::Path};
use crate::web::caller::SignedIn;

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new().routes(routes!(get_receipt)).routes(routes!(get_receipt_key))
}

/// A finished run's receipt: a printable page whose last line signs the rest.
#[utoipa::path(
    get, path = "/runs/{id}/receipt", tag = "Runs",
    params(("id" = RunId, Path)),
    responses((status = 200, body = String, content_type = "text/html"))
)]
async fn get_receipt(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<RunId>,
) -> Result<impl IntoResponse, ApiError> {
    let (number, receipt) = receipts::issue(&core, &actor, id).await?;
    let name = [(CONTENT_DISPOSITION, format!("inline; filename=\"receipt-{number}.html\""))];
    Ok(([(CONTENT_TYPE, "text/html; charset=utf-8"), (CONTENT_SECURITY_POLICY, DOCUMENT_POLICY)], name, receipt))
}

/// The public key that verifies receipts, as PEM.
#[utoipa::path(
    get, path = "/receipt-key", tag = "Runs", security(()),
    responses((status = 200, body = String, content_type = "application/x-pem-file"))
)]
async fn get_receipt_key(State(core): State<Core>) -> Result<impl IntoResponse, ApiError> {
    Ok((as_attachment("receipt-key.pem", "application/x-pem-file"), receipts::public_key(&core).await?))
}
