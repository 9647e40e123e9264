use countersign_domain::{page::Page, workflows::views::CatalogItem};
use leptos::{prelude::*, server_fn::codec::Json};
use leptos_router::{NavigateOptions, hooks::use_navigate};

use crate::{
    call::Refused,
    ui::{self, Icon, PageTitle},
};

#[server(prefix = "/fn", endpoint = "catalog", input = Json)]
async fn catalog(query: Option<String>, cursor: Option<String>) -> Result<Page<CatalogItem>, Refused> {
    let paging = countersign_domain::page::Paging { limit: None, cursor };
    crate::call::serve(async |core, actor| {
        countersign_core::workflows::catalog::list(&core, &actor, &query.unwrap_or_default(), &paging).await
    })
    .await
}

#[component]
pub fn CatalogPage() -> impl IntoView {
    let (query, cursor) = (ui::query_value("q"), ui::query_value("cursor"));
    let navigate = use_navigate();
    let search = move |event| {
        let path = ui::with_query(
            "/catalog",
            &[("q", Some(event_target_value(&event).trim()).filter(|query| !query.is_empty()))],
        );
        navigate(&path, NavigateOptions { replace: true, scroll: false, ..Default::default() });
    };
    view! {
        <PageTitle text="Catalog" />
        <div class="page">
            <h1>"Catalog"</h1>
            <form class="search" role="search" on:submit=|event| event.prevent_default()>
                {Icon::Search.view()}
                <input type="search" name="q" aria-label="Search the catalog" placeholder="What do you need?" value=move || query.get() on:input=search />
            </form>
            {ui::page(move || (query.get(), cursor.get()), |(query, cursor)| catalog(query, cursor), move |page| sections(page, query.get_untracked()))}
        </div>
    }
}

fn sections(page: Page<CatalogItem>, query: Option<String>) -> AnyView {
    match (page.items.is_empty(), &query) {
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
    view! {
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
