#[cfg(feature = "ssr")]
use countersign_core::catalog;
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{catalog::CatalogItem, paging::Page, portals::Portal};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, Client},
};
use leptos::{prelude::*, server_fn::codec::Json};

use super::first_steps;
#[cfg(feature = "ssr")]
use crate::portals::my_portals;

#[server(prefix = "/fn", endpoint = "catalog", input = Json, client = Client)]
pub(super) async fn catalog(query: Option<String>, cursor: Option<String>) -> Result<Page<CatalogItem>, CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| catalog::list(&core, &actor, &query.unwrap_or_default(), &paging).await).await
}

/// The first page also has the apps and forms.
#[server(prefix = "/fn", endpoint = "storefront", input = Json, client = Client)]
async fn storefront(
    query: Option<String>,
    cursor: Option<String>,
) -> Result<(Vec<Portal>, Page<CatalogItem>), CallError> {
    let mut portals = my_portals(query.clone().unwrap_or_default()).await?;
    portals.retain(|portal| portal.path.is_some() && cursor.is_none());
    Ok((portals, catalog(query, cursor).await?))
}

#[component]
pub fn CatalogPage() -> impl IntoView {
    let (query, cursor) = (ui::query_value("q"), ui::query_value("cursor"));
    view! {
        <PageTitle text="Catalog" />
        <div class="page">
            <h1>"Catalog"</h1>
            {first_steps::checklist()}
            {ui::search_box("/catalog", "Search the catalog")}
            {ui::page(
                move || (query.get(), cursor.get()),
                |(query, cursor)| storefront(query, cursor),
                move |(portals, page)| sections(portals, page, query.get_untracked()),
            )}
        </div>
    }
}

fn sections(portals: Vec<Portal>, page: Page<CatalogItem>, query: Option<String>) -> AnyView {
    match (page.items.is_empty() && portals.is_empty(), &query) {
        (true, Some(_)) => return ui::empty_state("Nothing matches", "Try fewer or other words."),
        (true, None) => {
            return ui::empty_state("Nothing to request yet", "What authors publish for you will appear here.");
        }
        _ => {}
    }
    let section = |items: &[CatalogItem]| {
        view! {
            <section>
                <h2 class="section-title">{items[0].category.title()}</h2>
                <ul class="cards">{items.iter().cloned().map(card).collect_view()}</ul>
            </section>
        }
    };
    let portal = |portal: Portal| {
        view! {
            <li class="card">
                <h3><a href=portal.path>{portal.name}</a></h3>
                {portal.description.map(|description| view! { <p>{description}</p> })}
            </li>
        }
    };
    view! {
        {(!portals.is_empty()).then(|| {
            view! {
                <section>
                    <h2 class="section-title">"Portals and forms"</h2>
                    <ul class="cards">{portals.into_iter().map(portal).collect_view()}</ul>
                </section>
            }
        })}
        {page.items.chunk_by(|one, other| one.category == other.category).map(section).collect_view()}
        {ui::pager("/catalog", &[("q", query.as_deref())], page.next_cursor.as_deref())}
    }
    .into_any()
}

fn card(item: CatalogItem) -> impl IntoView {
    view! {
        <li class="card">
            <h3><a href=format!("/catalog/{}", item.id)>{item.name}</a></h3>
            {item.description.map(|description| view! { <p>{description}</p> })}
            {(!item.for_self).then(|| view! { <span class="pill neutral">"For others only"</span> })}
        </li>
    }
}
