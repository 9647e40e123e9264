//! REST routes for webhooks, their deliveries, and the answers to `callback` steps.

use axum::{extract::State, http::HeaderMap};
use countersign_core::{Core, webhooks};
use countersign_domain::{
    ids::{DeliveryId, RunId, WebhookId},
    paging::{Page, Paging},
    webhooks::{Callback, Delivery, Webhook, WebhookSettings},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Answer, ApiError, Created, Done, created, done,
    extract::{Body, Path, Query, Replaceable, Replacement},
    ok,
};
use crate::web::caller::{SignedIn, bearer_token};

pub fn routes() -> OpenApiRouter<Core> {
    OpenApiRouter::new()
        .routes(routes!(list_webhooks, create_webhook))
        .routes(routes!(get_webhook, update_webhook, delete_webhook))
        .routes(routes!(replace_webhook_secret))
        .routes(routes!(list_deliveries))
        .routes(routes!(redeliver))
        .routes(routes!(call_back))
}

/// Webhooks by name.
#[utoipa::path(
    get, path = "/webhooks", tag = "Webhooks",
    params(Paging),
    responses((status = 200, body = Page<Webhook>))
)]
async fn list_webhooks(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Query(paging): Query<Paging>,
) -> Answer<Page<Webhook>> {
    ok(webhooks::list(&core, &actor, &paging).await)
}

/// Creates a webhook. Only this answer has its secret.
#[utoipa::path(
    post, path = "/webhooks", tag = "Webhooks",
    request_body = WebhookSettings,
    responses((status = 201, body = Webhook))
)]
async fn create_webhook(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Body(settings): Body<WebhookSettings>,
) -> Created<Webhook> {
    created(webhooks::create(&core, &actor, &settings).await)
}

/// One webhook.
#[utoipa::path(
    get, path = "/webhooks/{id}", tag = "Webhooks",
    params(("id" = WebhookId, Path)),
    responses((status = 200, body = Webhook))
)]
async fn get_webhook(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WebhookId>,
) -> Answer<Webhook> {
    ok(webhooks::get(&core, &actor, id).await)
}

impl Replaceable for WebhookSettings {
    const READ_ONLY_KEYS: &'static [&'static str] = &["id"];
}

/// Changes a webhook's address and events.
#[utoipa::path(
    put, path = "/webhooks/{id}", tag = "Webhooks",
    params(("id" = WebhookId, Path)), request_body = WebhookSettings,
    responses((status = 200, body = Webhook))
)]
async fn update_webhook(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WebhookId>,
    Replacement(settings): Replacement<WebhookSettings>,
) -> Answer<Webhook> {
    ok(webhooks::update(&core, &actor, id, &settings).await)
}

/// Deletes a webhook and its log.
#[utoipa::path(
    delete, path = "/webhooks/{id}", tag = "Webhooks",
    params(("id" = WebhookId, Path)),
    responses((status = 204))
)]
async fn delete_webhook(State(core): State<Core>, SignedIn(actor): SignedIn, Path(id): Path<WebhookId>) -> Done {
    done(webhooks::delete(&core, &actor, id).await)
}

/// Makes a new secret. The old one stops being used at once.
#[utoipa::path(
    post, path = "/webhooks/{id}/secret", tag = "Webhooks",
    params(("id" = WebhookId, Path)),
    responses((status = 200, body = Webhook))
)]
async fn replace_webhook_secret(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WebhookId>,
) -> Answer<Webhook> {
    ok(webhooks::replace_secret(&core, &actor, id).await)
}

/// The delivery log, newest first.
#[utoipa::path(
    get, path = "/webhooks/{id}/deliveries", tag = "Webhooks",
    params(("id" = WebhookId, Path), Paging),
    responses((status = 200, body = Page<Delivery>))
)]
async fn list_deliveries(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path(id): Path<WebhookId>,
    Query(paging): Query<Paging>,
) -> Answer<Page<Delivery>> {
    ok(webhooks::deliveries(&core, &actor, id, &paging).await)
}

/// Sends a delivery again.
#[utoipa::path(
    post, path = "/webhooks/{id}/deliveries/{deliveryId}/retry", tag = "Webhooks",
    params(("id" = WebhookId, Path), ("deliveryId" = DeliveryId, Path)),
    responses((status = 204))
)]
async fn redeliver(
    State(core): State<Core>,
    SignedIn(actor): SignedIn,
    Path((id, delivery)): Path<(WebhookId, DeliveryId)>,
) -> Done {
    done(webhooks::redeliver(&core, &actor, id, delivery).await)
}

/// An outside service's answer to a `callback` step. The bearer token is the `callbackToken` that it was sent.
#[utoipa::path(
    post, path = "/runs/{id}/callback", tag = "Webhooks",
    params(("id" = RunId, Path)), request_body = Callback,
    responses((status = 204))
)]
async fn call_back(
    State(core): State<Core>,
    headers: HeaderMap,
    Path(id): Path<RunId>,
    body: Result<Body<Callback>, ApiError>,
) -> Done {
    let service = webhooks::CallbackCaller::authenticate(&core, id, bearer_token(&headers).unwrap_or_default()).await?;
    done(service.answer(&core, &body?.0).await)
}
