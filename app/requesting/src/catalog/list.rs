//! The catalog's page.

use countersign_domain::{catalog::CatalogItem, paging::Page};
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, JsonCall},
    tr,
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {countersign_core::catalog, countersign_domain::paging::Paging, countersign_ui::call::serve};

use super::{
    first_steps,
    storefront::{PATH, Shelf, Storefront, Tile, load_storefront},
};

/// A shelf with more than this takes the page's whole width.
const MAX_IN_ONE_COLUMN: usize = 10;

#[server(prefix = "/fn", endpoint = "catalog", protocol = JsonCall)]
pub(super) async fn catalog(query: Option<String>, cursor: Option<String>) -> Result<Page<CatalogItem>, CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| catalog::list(&core, &actor, &query.unwrap_or_default(), &paging).await).await
}

#[component]
pub fn CatalogPage() -> impl IntoView {
    let (query, topic, cursor) = (ui::query_value("q"), ui::query_value("topic"), ui::query_value("cursor"));
    view! {
        <PageTitle text=tr!("catalog-title") />
        <div class="page catalog">
            <h1>{tr!("catalog-title")}</h1>
            {first_steps::checklist()}
            {ui::search_box(PATH, tr!("catalog-search"))}
            {ui::page(
                move || (query.get(), topic.get(), cursor.get()),
                |(query, topic, cursor)| load_storefront(query, topic, cursor),
                content,
            )}
        </div>
    }
}

fn content(Storefront { waiting, recent, topics, shelves, found, results, next_page, nothing }: Storefront) -> AnyView {
    let section = |class: &'static str, title: String, tiles: Vec<Tile>| {
        (!tiles.is_empty())
            .then(|| view! { <section><h2 class="section-title">{title}</h2>{links(class, tiles)}</section> })
    };
    view! {
        {section("tiles waiting", tr!("catalog-waiting"), waiting)}
        {section("tiles", tr!("catalog-recent"), recent)}
        {(!topics.is_empty()).then(|| view! { <nav aria-label=tr!("catalog-topics")>{links("topic-filters", topics)}</nav> })}
        {(!shelves.is_empty()).then(|| view! { <div class="shelves">{shelves.into_iter().map(shelf).collect_view()}</div> })}
        <section aria-live="polite">
            {found.map(|found| view! { <h2 class="section-title">{found}</h2> })}
            {nothing.map(|(heading, advice)| view! { <div class="empty"><h2>{heading}</h2><p>{advice}</p></div> })}
        </section>
        {(!results.is_empty()).then(|| view! { <ul class="cards">{results.into_iter().map(card).collect_view()}</ul> })}
        {next_page.map(|href| view! { <p class="pager"><a class="button" href=href>{tr!("catalog-next-page")}</a></p> })}
    }
    .into_any()
}

fn icon(path: String) -> AnyView {
    view! { <svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d=path /></svg> }.into_any()
}

fn links(class: &'static str, tiles: Vec<Tile>) -> AnyView {
    let link = |tile: Tile| {
        view! {
            <li>
                <a href=tile.href aria-current=tile.is_current.then_some("true")>
                    {icon(tile.icon)}
                    <span>{tile.name} {tile.note.map(|note| view! { " " <small>{note}</small> })}</span>
                </a>
            </li>
        }
    };
    view! { <ul class=class>{tiles.into_iter().map(link).collect_view()}</ul> }.into_any()
}

fn shelf(Shelf { title, tiles, more }: Shelf) -> AnyView {
    let class = if tiles.len() > MAX_IN_ONE_COLUMN { "shelf long" } else { "shelf" };
    view! {
        <section class=class>
            <h2>{title}</h2>
            {links("shelf-items", tiles)}
            {more.map(|(href, text)| view! { <a class="shelf-rest" href=href>{text}</a> })}
        </section>
    }
    .into_any()
}

fn card(tile: Tile) -> AnyView {
    view! {
        <li class="card">
            {icon(tile.icon)}
            <div>
                <h3><a href=tile.href>{tile.name}</a></h3>
                {tile.description.map(|description| view! { <p>{description}</p> })}
                {tile.note.map(|note| view! { <span class="pill neutral">{note}</span> })}
            </div>
        </li>
    }
    .into_any()
}
