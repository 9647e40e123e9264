//! What the catalog's page is sent. It is worked out on the server, which keeps the requestors' bundle small.

use countersign_ui::call::{CallError, JsonCall};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

pub(super) const PATH: &str = "/catalog";

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Storefront {
    pub waiting: Vec<Tile>,
    pub recent: Vec<Tile>,
    /// The links that filter by topic.
    pub topics: Vec<Tile>,
    /// The overview, which is shown while there is no filter.
    pub shelves: Vec<Shelf>,
    /// The heading of `results`.
    pub found: Option<String>,
    pub results: Vec<Tile>,
    pub next_page: Option<String>,
    /// A heading and advice, if there is nothing to show.
    pub nothing: Option<(String, String)>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Tile {
    pub href: String,
    pub name: String,
    /// An SVG path.
    pub icon: String,
    pub description: Option<String>,
    /// Such as a count.
    pub note: Option<String>,
    pub is_current: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Shelf {
    pub title: String,
    pub tiles: Vec<Tile>,
    /// The address and the text of the link to the rest.
    pub more: Option<(String, String)>,
}

#[server(prefix = "/fn", endpoint = "storefront", protocol = JsonCall)]
pub(super) async fn load_storefront(
    query: Option<String>,
    topic: Option<String>,
    cursor: Option<String>,
) -> Result<Storefront, CallError> {
    use countersign_core::catalog;
    use countersign_domain::{catalog::CatalogFilter, paging::Paging};

    let (filter, paging) = (CatalogFilter { q: query, topic }, Paging { limit: None, cursor });
    countersign_ui::call::serve(async |core, actor| {
        let loaded = catalog::storefront(&core, &actor, &filter, &paging).await?;
        Ok(super::tiles::storefront(actor.locale(), &filter, loaded))
    })
    .await
}
