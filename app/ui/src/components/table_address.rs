//! A list's address, which holds its search, filters, order and page.

use countersign_domain::paging::NameFilter;
use leptos::prelude::*;
use leptos_router::hooks::{use_location, use_query_map};

use super::with_query;

/// The key of a page whose list is in the order of its names: `q`, `state` and `sort`, and then the cursor.
pub fn name_filter() -> impl Fn() -> (NameFilter, Option<String>) + Copy + Send + Sync + 'static {
    let query = use_query_map();
    move || {
        let given = |name| query.read().get(name).filter(|value| !value.is_empty());
        let is_reversed = given("sort").is_some_and(|sort| sort == "-name");
        (NameFilter { text: given("q").unwrap_or_default(), state: given("state"), is_reversed }, given("cursor"))
    }
}

pub(super) struct Address {
    path: String,
    query: Vec<(String, String)>,
}

impl Address {
    pub fn current() -> Self {
        let location = use_location();
        let query = location.query.get_untracked().into_iter().map(|(name, value)| (name.into_owned(), value));
        // "Saved." belongs to one visit, and not to the list.
        let query = query.filter(|(name, value)| name != "saved" && !value.is_empty()).collect();
        Self { path: location.pathname.get_untracked(), query }
    }

    pub fn moved(mut self, path: &str, parameters: &[&str]) -> Self {
        self.query.retain(|(name, _)| parameters.contains(&name.as_str()));
        Self { path: path.to_owned(), ..self }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.query.iter().rfind(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    /// A cursor is dropped, since it means nothing in another order.
    pub fn with(&self, name: &str, value: Option<&str>) -> String {
        let kept = self.query.iter().filter(|(known, _)| known != name && known != "cursor");
        let kept = kept.map(|(name, value)| (name.as_str(), Some(value.as_str())));
        with_query(&self.path, &kept.chain([(name, value)]).collect::<Vec<_>>())
    }
}
