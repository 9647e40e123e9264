//! Adding, changing and deleting a webhook, and sending a delivery again.

use countersign_domain::{
    ids::{DeliveryId, OrganizationId, WebhookId, WorkflowId},
    problem::Problem,
    webhooks::{RunEvent, Webhook, WebhookSettings},
};
use countersign_ui::{
    call::{CallError, JsonCall},
    forms::{Form, Outcome, action},
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    super::PATH,
    countersign_core::webhooks,
    countersign_ui::{call::serve, forms::handler::*},
    serde_json::json,
};

#[server(prefix = "/fn", endpoint = "create_webhook", protocol = JsonCall)]
async fn create_webhook(settings: WebhookSettings) -> Result<Webhook, CallError> {
    serve(async |core, actor| webhooks::create(&core, &actor, &settings).await).await
}

#[action(create_webhook_form, client)]
pub(super) struct CreateWebhookForm {
    organization_id: Option<OrganizationId>,
    name: String,
    url: String,
    workflow_id: Option<WorkflowId>,
    events: Vec<RunEvent>,
}

async fn create_webhook_form(form: Form<CreateWebhookForm>) -> Result<Outcome, CallError> {
    // Without scripts, the secret could reach the next page only in its address.
    if cfg!(feature = "ssr") {
        let message = "Adding a webhook needs JavaScript. Wait for the page to load, and try again.";
        return Err(CallError::invalid(vec![Problem::new("", message)]));
    }
    let CreateWebhookForm { organization_id, name, url, workflow_id, events } = form.into_input();
    let created = create_webhook(WebhookSettings { name, url, events, workflow_id, organization_id }).await?;
    Ok(Outcome::Secret(created.secret.unwrap_or_default()))
}

#[action(update_webhook)]
pub(super) struct UpdateWebhook {
    #[hidden]
    id: WebhookId,
    url: String,
    workflow_id: Option<WorkflowId>,
    events: Vec<RunEvent>,
}

#[cfg(feature = "ssr")]
async fn update_webhook(core: &Core, actor: &Actor, form: Form<UpdateWebhook>) -> ActionResult {
    let stored = webhooks::get(core, actor, form.id).await?;
    let UpdateWebhook { id, url, workflow_id, events } = form.over(&json!(stored))?.into_input();
    let settings = WebhookSettings { name: stored.name, url, events, workflow_id, organization_id: None };
    webhooks::update(core, actor, id, &settings).await?;
    Ok(Outcome::saved(format!("{PATH}/{id}/settings")))
}

#[action(delete_webhook)]
pub(super) struct DeleteWebhook {
    #[hidden]
    id: WebhookId,
}

#[cfg(feature = "ssr")]
async fn delete_webhook(core: &Core, actor: &Actor, form: Form<DeleteWebhook>) -> ActionResult {
    webhooks::delete(core, actor, form.id).await?;
    Ok(Outcome::saved(PATH))
}

#[action(redeliver_webhook)]
pub(super) struct RedeliverWebhook {
    #[hidden]
    id: WebhookId,
    #[hidden]
    delivery: DeliveryId,
}

#[cfg(feature = "ssr")]
async fn redeliver_webhook(core: &Core, actor: &Actor, form: Form<RedeliverWebhook>) -> ActionResult {
    webhooks::redeliver(core, actor, form.id, form.delivery).await?;
    Ok(Outcome::saved(format!("{PATH}/{}", form.id)))
}
