//! Cursor-based pagination of lists.

use serde::{Deserialize, Serialize};

use crate::workflows::reader::keywords;

/// A list that can be very long is counted only until it passes this.
pub const MAX_COUNTED: usize = 1_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Page<T> {
    pub items: Vec<T>,
    /// Pass this as `cursor` for the next page; null on the last.
    pub next_cursor: Option<String>,
}

impl<T> Page<T> {
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { items: self.items.into_iter().map(convert).collect(), next_cursor: self.next_cursor }
    }
}

/// A [`Page`] with what a table shows around its rows. A reader that expects a `Page` can decode it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Listing<T> {
    pub items: Vec<T>,
    pub next_cursor: Option<String>,
    /// How many match, on all pages.
    pub count: usize,
    /// Whether counting stopped early, so that there are more than `count`.
    pub has_more: bool,
    /// The name of each item's organization. It is empty if the reader sees no more than one.
    pub organizations: Vec<Option<String>>,
}

impl<T> Listing<T> {
    pub fn counted(Page { items, next_cursor }: Page<T>, count: usize) -> Self {
        Self { items, next_cursor, count, has_more: false, organizations: Vec::new() }
    }

    /// For a count that stopped once it had passed [`MAX_COUNTED`].
    pub fn capped(page: Page<T>, count: usize) -> Self {
        Self { has_more: count > MAX_COUNTED, ..Self::counted(page, count.min(MAX_COUNTED)) }
    }

    /// For a list that is too costly to count: all that is known is whether it has more than one page.
    pub fn uncounted(page: Page<T>, paging: &Paging) -> Self {
        let has_more = page.next_cursor.is_some() || paging.cursor.is_some();
        let count = if has_more { paging.limit.unwrap_or(Paging::DEFAULT_LIMIT) as usize } else { page.items.len() };
        Self { has_more, ..Self::counted(page, count) }
    }

    pub fn into_page(self) -> Page<T> {
        Page { items: self.items, next_cursor: self.next_cursor }
    }
}

/// What to show of a list that is in the order of its names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct NameFilter {
    /// A part of the name.
    pub text: String,
    /// A word that each list defines for itself.
    pub state: Option<String>,
    pub is_reversed: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct Paging {
    /// From 1 to 200; 50 by default.
    pub limit: Option<u32>,
    /// The `nextCursor` of the page before.
    pub cursor: Option<String>,
}

impl Paging {
    pub const DEFAULT_LIMIT: u32 = 50;
    pub const MAX_LIMIT: u32 = 200;
}

keywords! {
    /// The order of a list that is in the order in which things happened.
    #[derive(Default)]
    TimeOrder {
        #[default]
        Newest = "-time",
        Oldest = "time",
    }
}
