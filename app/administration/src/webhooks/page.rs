//! A webhook's page.

#[cfg(feature = "ssr")]
use countersign_core::{Error, webhooks, workflows::drafts};
use countersign_domain::{
    Timestamp,
    directory::{CallRow, ListQuery, Listed},
    ids::{DeliveryId, WebhookId},
    webhooks::Webhook,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, DialogButton,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    PATH,
    actions::{DeleteWebhook, RedeliverWebhook, UpdateWebhook},
    form::{Workflows, events, fields, secret_notice},
};
use crate::{
    lists::{self, Organizations},
    thing_page::{ThingPage, current_tab},
};

#[derive(Clone, Serialize, Deserialize)]
pub enum WebhookTab {
    Deliveries(Listed<CallRow>, Timestamp),
    Settings(Workflows),
}

type Details = (Webhook, Organizations, WebhookTab);

#[server(prefix = "/fn", endpoint = "load_webhook", protocol = JsonCall)]
async fn load_webhook(
    id: WebhookId,
    tab: Option<String>,
    #[server(flatten)] list: ListQuery,
) -> Result<Details, CallError> {
    serve(async |core, actor| {
        let webhook = webhooks::get(&core, &actor, id).await?;
        let tab = match tab.as_deref() {
            None => WebhookTab::Deliveries(webhooks::delivery_rows(&core, &actor, id, &list).await?, core.now()),
            Some("settings") => WebhookTab::Settings(drafts::names(&core, &actor).await?),
            Some(_) => return Err(Error::not_found("page")),
        };
        Ok((webhook, Organizations::load(&core, &actor).await?, tab))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "replace_webhook_secret", protocol = JsonCall)]
async fn replace_webhook_secret(id: WebhookId) -> Result<Webhook, CallError> {
    serve(async |core, actor| webhooks::replace_secret(&core, &actor, id).await).await
}

#[component]
pub fn WebhookPage() -> impl IntoView {
    let (id, tab, list) = (ui::path_id(), current_tab(), lists::list_query());
    ui::page(
        move || (id(), tab(), list.get()),
        async |(id, tab, list): (Result<WebhookId, CallError>, _, _)| load_webhook(id?, tab, list).await,
        content,
    )
}

fn content((webhook, organizations, tab): Details) -> AnyView {
    let (id, path) = (webhook.id, format!("{PATH}/{}", webhook.id));
    let page = ThingPage::new(&webhook.name, path.clone())
        .back(Some((PATH, "Webhooks")))
        .fact("Address", Some(webhook.url.clone()))
        .fact("Is sent", Some(events(&webhook)))
        .fact("Organization", organizations.name(webhook.organization_id))
        .tab("", "Deliveries", true)
        .tab("settings", "Settings", true);
    match tab {
        WebhookTab::Deliveries(deliveries, now) => page.view("", lists::call_table(path, Some(id), deliveries, now)),
        WebhookTab::Settings(workflows) => page.view("settings", settings(&webhook, &workflows)),
    }
}

fn settings(webhook: &Webhook, workflows: &Workflows) -> AnyView {
    let (id, saving) = (webhook.id, UpdateWebhook::form(webhook.id));
    let replacing = move |_| {
        let confirmed = RwSignal::new(false);
        let ask = move || {
            view! {
                <p>"Calls are signed with the new secret at once, so the service must be given it."</p>
                <div class="actions">
                    <button type="button" class="button danger" on:click=move |_| confirmed.set(true)>
                        "Make a new secret"
                    </button>
                </div>
            }
            .into_any()
        };
        (move || {
            if confirmed.get() {
                ui::loading(replace_webhook_secret(id), |webhook| secret_notice(webhook.secret.unwrap_or_default()))
            } else {
                ask()
            }
        })
        .into_any()
    };
    view! {
        {saving.form("Save", fields(saving, Some(webhook), workflows))}
        <div class="folds">
            <div><DialogButton label="Replace the secret" class="button" title="Replace the secret" content=replacing /></div>
            {DeleteWebhook::form(id).confirmed(
                "Delete",
                "Its log goes too, and steps that name it block their requests.",
                "Yes, delete it",
            )}
        </div>
    }
    .into_any()
}

pub(crate) fn send_again(webhook: WebhookId, delivery: Uuid, about: &str) -> AnyView {
    RedeliverWebhook::form(webhook, DeliveryId(delivery)).button("Send again", about)
}
