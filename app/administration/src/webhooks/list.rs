//! The table of webhooks.

use countersign_domain::{
    directory::{ListQuery, Listed},
    organizations::Organization,
    people::Permission,
    webhooks::{RunEvent, Webhook},
};
use countersign_ui::{
    self as ui, Column, Filters, Row,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::{organizations, webhooks, workflows::drafts},
    countersign_ui::call::{serve, whole_list},
};

use super::{
    PATH,
    actions::CreateWebhookForm,
    form::{Workflows, events, fields, secret_notice},
};
use crate::lists::{self, Organizations, event_in_words};

/// The last is the organizations to offer for a new webhook.
type Listing = (Listed<Webhook>, Workflows, Vec<Permission>, Organizations, Vec<Organization>);

#[server(prefix = "/fn", endpoint = "list_webhooks", protocol = JsonCall)]
async fn list_webhooks(#[server(flatten)] list: ListQuery) -> Result<Listing, CallError> {
    serve(async |core, actor| {
        let mut all = whole_list(async |paging| webhooks::list(&core, &actor, &paging).await).await?;
        all.retain(|webhook| {
            list.state.as_deref().and_then(RunEvent::from_word).is_none_or(|wanted| webhook.events.contains(&wanted))
                && list.organization.is_none_or(|wanted| webhook.organization_id == Some(wanted))
        });
        Ok((
            lists::page_of(all, &list, |one| format!("{} {}", one.name, one.url), |one| one.name.clone()),
            drafts::names(&core, &actor).await?,
            actor.rights().permissions(),
            Organizations::load(&core, &actor).await?,
            organizations::choices(&core, &actor, Permission::ConnectorManage).await?,
        ))
    })
    .await
}

#[component]
pub fn WebhooksPage() -> impl IntoView {
    let (list, created) = (lists::list_query(), RwSignal::new(None::<String>));
    let content = move |(webhooks, workflows, permissions, organizations, places): Listing| {
        let content = view! {
            <p class="help">
                "A webhook is told about requests as they move, and a workflow's step can ask it to decide."
            </p>
            <div role="status" class="saved">{move || created.get().map(secret_notice)}</div>
            {adding(&workflows, &places, created)}
            {table(webhooks, &organizations)}
        };
        ui::settings("Webhooks", &permissions, content)
    };
    ui::page(move || list.get(), list_webhooks, content)
}

fn table(webhooks: Listed<Webhook>, organizations: &Organizations) -> AnyView {
    let kinds = RunEvent::WORDS.iter().map(|(word, _)| ((*word).into(), event_in_words(word))).collect();
    let filters = Filters::new(PATH).search("Search webhooks").select("state", "Filter by event", "Any event", kinds);
    let columns =
        vec![Some(Column::title("Webhook").sort("name")), Some(Column::new("Is sent")), organizations.column()];
    let row = |webhook: Webhook| {
        let sent = events(&webhook);
        let row = Row::new().title(Some(format!("{PATH}/{}", webhook.id)), webhook.name, webhook.url).text(sent);
        organizations.cell(row, webhook.organization_id)
    };
    let table = lists::table("Webhooks", columns, webhooks, row, ("No webhooks", "Add one for each service to tell."));
    (organizations.filter(filters).view(), table.sorted_by("name").view()).into_any()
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
