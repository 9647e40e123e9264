//! A published app, and the blocks that its preview shows too.

use countersign_domain::{
    Timestamp,
    approvals::ApprovalItem,
    portals::{Block, ShownPage},
};
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, JsonCall},
    tr,
};
use leptos::prelude::*;
use leptos_router::hooks::use_params_map;
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        portals::{access, showing},
        random_secret,
    },
    countersign_domain::portals::Portal,
    countersign_ui::call::{MAX_PAGE, serve},
};

use crate::{catalog, runs};

/// An app's page, the random key that makes its forms idempotent, and the time now.
pub type AppPageData = (ShownPage, String, Timestamp);

#[cfg(feature = "ssr")]
pub async fn my_portals(query: String) -> Result<Vec<Portal>, CallError> {
    serve(async |core, actor| Ok(access::list_usable(&core, &actor, &query, &MAX_PAGE).await?.items)).await
}

#[server(prefix = "/fn", endpoint = "show_app", protocol = JsonCall)]
async fn show_app(slug: String, page: Option<String>) -> Result<AppPageData, CallError> {
    serve(async |core, actor| {
        let page = showing::published(&core, &actor, &slug, page.as_deref()).await?;
        Ok((page, random_secret(), core.now()))
    })
    .await
}

#[component]
pub fn AppView() -> impl IntoView {
    let params = use_params_map();
    let key = move || params.with(|params| (params.get("slug").unwrap_or_default(), params.get("page")));
    ui::page(
        key,
        |(slug, page)| show_app(slug, page),
        |shown: AppPageData| {
            let ShownPage { app_name, name, tabs, .. } = shown.0.clone();
            let tab = |(name, path, is_open): (String, String, bool)| {
                view! {
                    <a href=path aria-current=is_open.then_some("page")>{name}</a>
                }
            };
            view! {
                <PageTitle text=format!("{name} · {app_name}") />
                <div class="page">
                    <h1>{app_name}</h1>
                    {(tabs.len() > 1).then(|| {
                        let tabs = tabs.into_iter().map(tab).collect_view();
                        view! { <nav class="tabs" aria-label=tr!("app-pages")>{tabs}</nav> }
                    })}
                    {blocks(shown)}
                </div>
            }
            .into_any()
        },
    )
}

pub fn blocks((page, key, now): AppPageData) -> AnyView {
    let block = |(place, (title, block)): (usize, (String, Block))| {
        let content = match block {
            Block::Launch(entry, form) => return catalog::launch_button(entry, place, title, (*form, key.clone())),
            Block::Form(entry, form) => catalog::form_with_forecast(entry, Some(place), (*form, key.clone())),
            Block::Html(html) => view! { <div class="layout" inner_html=html></div> }.into_any(),
            Block::Requests(runs) => ui::rows(runs.iter().map(|run| runs::row("/requests", run, now)))
                .unwrap_or_else(|| ui::hint(tr!("app-no-requests"))),
            Block::Inbox(items) => {
                let row = |item: ApprovalItem| {
                    ui::row(
                        Some(format!("/inbox/{}", item.id)),
                        item.name,
                        tr!("request-by", name = item.initiator_name),
                        ui::ago(item.opened_at, now),
                    )
                };
                ui::rows(items.into_iter().map(row)).unwrap_or_else(|| ui::hint(tr!("app-nothing-waits")))
            }
            Block::Unavailable => ui::hint(tr!("app-unavailable")),
        };
        view! { <section class="stack">{(!title.is_empty()).then(|| view! { <h2>{title}</h2> })}{content}</section> }
            .into_any()
    };
    if page.blocks.is_empty() {
        return ui::hint(tr!("app-empty-page"));
    }
    page.blocks.into_iter().enumerate().map(block).collect_view().into_any()
}
