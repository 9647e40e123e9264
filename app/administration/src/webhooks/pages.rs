//! Webhooks, and the log of what each was sent.

#[cfg(feature = "ssr")]
use countersign_core::{organizations, webhooks, workflows::drafts};
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    Timestamp,
    choices::ChoiceList,
    ids::{WebhookId, WorkflowId},
    organizations::Organization,
    paging::Page,
    people::Permission,
    webhooks::{Delivery, DeliveryStatus, RunEvent, Webhook},
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, DialogButton, Icon, PageTitle,
    call::{CallError, Client},
    describe_attempts,
    forms::FormBuilder,
    row, rows, saved_notice, section, settings,
};
use leptos::{prelude::*, server_fn::codec::Json};

use super::actions::{CreateWebhookForm, DeleteWebhook, RedeliverWebhook, UpdateWebhook};

pub(super) const PATH: &str = "/settings/webhooks";

type Workflows = Vec<(WorkflowId, String)>;

#[server(prefix = "/fn", endpoint = "list_webhooks", input = Json, client = Client)]
async fn list_webhooks(
    cursor: Option<String>,
) -> Result<(Page<Webhook>, Workflows, Vec<Permission>, Vec<Organization>), CallError> {
    serve(async |core, actor| {
        Ok((
            webhooks::list(&core, &actor, &Paging { limit: None, cursor }).await?,
            drafts::names(&core, &actor).await?,
            actor.rights().permissions(),
            organizations::choices(&core, &actor, Permission::ConnectorManage).await?,
        ))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "load_webhook", input = Json, client = Client)]
async fn load_webhook(
    id: WebhookId,
    cursor: Option<String>,
) -> Result<(Webhook, Workflows, Page<Delivery>, Timestamp), CallError> {
    serve(async |core, actor| {
        let log = webhooks::deliveries(&core, &actor, id, &Paging { limit: Some(25), cursor }).await?;
        Ok((webhooks::get(&core, &actor, id).await?, drafts::names(&core, &actor).await?, log, core.now()))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "replace_webhook_secret", input = Json, client = Client)]
async fn replace_webhook_secret(id: WebhookId) -> Result<Webhook, CallError> {
    serve(async |core, actor| webhooks::replace_secret(&core, &actor, id).await).await
}

fn secret_notice(secret: String) -> AnyView {
    view! {
        <div class="notice good">
            <p>
                "Copy the signing secret now. It is not shown again."
                <br />
                <code class="secret">{secret}</code>
            </p>
        </div>
    }
    .into_any()
}

/// The controls that adding and changing a webhook share.
fn fields(inputs: FormBuilder, stored: Option<&Webhook>, workflows: &Workflows) -> Vec<AnyView> {
    let events = RunEvent::WORDS.iter().map(|(word, event)| {
        inputs.checkbox(UpdateWebhook::EVENTS, word, word, stored.is_some_and(|stored| stored.events.contains(event)))
    });
    vec![
        inputs.required(UpdateWebhook::URL, "Address", stored.map_or("", |stored| &stored.url), ""),
        inputs.choose_or_search(
            &inputs.control(UpdateWebhook::WORKFLOW_ID, "Events of", true, ""),
            Some("All workflows"),
            (workflows.clone(), ChoiceList::Workflows),
            stored.and_then(|stored| stored.workflow_id),
        ),
        view! {
            <fieldset class="field wide">
                <legend>"Events to send"</legend>
                <div class="columns tight">{events.collect_view()}</div>
            </fieldset>
        }
        .into_any(),
    ]
}

#[component]
pub fn WebhooksPage() -> impl IntoView {
    let (cursor, created) = (ui::query_value("cursor"), RwSignal::new(None::<String>));
    let content = move |(page, workflows, permissions, organizations): (
        Page<Webhook>,
        Workflows,
        Vec<Permission>,
        Vec<Organization>,
    )| {
        let found = rows(
            page.items
                .into_iter()
                .map(|webhook| row(Some(format!("{PATH}/{}", webhook.id)), webhook.name, webhook.url, ())),
        );
        let content = view! {
            <p class="help">
                "A webhook is told about requests as they move, and a workflow's step can ask it to decide."
            </p>
            <div role="status" class="saved">{move || created.get().map(secret_notice)}</div>
            {found}
            {ui::pager(PATH, &[], page.next_cursor.as_deref())}
            {adding(&workflows, &organizations, created)}
        };
        settings("Webhooks", &permissions, content)
    };
    ui::page(move || cursor.get(), list_webhooks, content)
}

fn adding(workflows: &Workflows, organizations: &[Organization], secret: RwSignal<Option<String>>) -> AnyView {
    let inputs = CreateWebhookForm::form();
    let mut all = vec![
        inputs.organization(CreateWebhookForm::ORGANIZATION_ID, organizations, None),
        inputs.required(
            CreateWebhookForm::NAME,
            "Name",
            "",
            "How workflows name it, like risk-check. It never changes.",
        ),
    ];
    all.extend(fields(inputs, None, workflows));
    inputs.folded("Add a webhook", inputs.form_for_secret("Add", all, Callback::new(move |new| secret.set(Some(new)))))
}

#[component]
pub fn WebhookPage() -> impl IntoView {
    let (id, cursor) = (ui::path_id(), ui::query_value("cursor"));
    ui::page(
        move || (id(), cursor.get()),
        async |(id, cursor): (Result<WebhookId, CallError>, _)| load_webhook(id?, cursor).await,
        content,
    )
}

fn content((webhook, workflows, log, now): (Webhook, Workflows, Page<Delivery>, Timestamp)) -> AnyView {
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
    let entries = rows(log.items.into_iter().map(|delivery| entry(id, delivery, now)));
    view! {
        <PageTitle text=webhook.name.clone() />
        <div class="page narrow">
            <a class="back" href=PATH>{Icon::Back.view()} "Webhooks"</a>
            <h1>{webhook.name.clone()}</h1>
            <p class="lead">{webhook.url.clone()}</p>
            {saved_notice()}
            <div class="folds">
                {saving.folded("Change", saving.form("Save", fields(saving, Some(&webhook), &workflows)))}
                <div>
                    <DialogButton
                        label="Replace the secret"
                        class="button"
                        title="Replace the secret"
                        content=replacing
                    />
                </div>
                {DeleteWebhook::form(id).confirmed(
                    "Delete",
                    "Its log goes too, and steps that name it block their requests.",
                    "Yes, delete it",
                )}
            </div>
            {section("Deliveries", entries.unwrap_or_else(|| ui::hint("Nothing has been sent in the last 30 days.")))}
            {ui::pager(&format!("{PATH}/{id}"), &[], log.next_cursor.as_deref())}
        </div>
    }
    .into_any()
}

fn entry(webhook: WebhookId, delivery: Delivery, now: Timestamp) -> AnyView {
    let detail = describe_attempts(&delivery.attempts);
    let pill = match delivery.status {
        DeliveryStatus::Pending => ui::pill("Pending", "active"),
        DeliveryStatus::Delivered => ui::pill("Delivered", "good"),
        DeliveryStatus::Failed => ui::pill("Failed", "bad"),
    };
    let again = RedeliverWebhook::form(webhook, delivery.id).button("Send again", &delivery.kind);
    row(
        Some(format!("/runs/{}", delivery.run_id)),
        delivery.kind,
        detail,
        (pill, ui::ago(delivery.created_at, now), again),
    )
}
