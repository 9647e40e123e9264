//! Searching, sorting and paging the lists that administrators make by hand, which are read whole.

use countersign_domain::{
    directory::{ListQuery, Listed},
    paging::{Page, Paging},
};

/// `text` is what a row is found by. `key` is what it is sorted by, and no two rows may share it, since it is also the
/// cursor.
pub(crate) fn page_of<Item>(
    all: impl IntoIterator<Item = Item>,
    list: &ListQuery,
    text: impl Fn(&Item) -> String,
    key: impl Fn(&Item) -> String,
) -> Listed<Item> {
    let wanted = list.text().to_lowercase();
    let matches = |item: &Item| {
        let text = text(item).to_lowercase();
        wanted.split_whitespace().all(|word| text.contains(word))
    };
    let mut items: Vec<Item> = all.into_iter().filter(matches).collect();
    let count = items.len() as i64;
    items.sort_by_cached_key(&key);
    if list.is_descending() {
        items.reverse();
    }
    if let Some(cursor) = &list.cursor {
        items.retain(|item| if list.is_descending() { key(item) < *cursor } else { key(item) > *cursor });
    }
    let limit = Paging::DEFAULT_LIMIT as usize;
    let next_cursor = (items.len() > limit).then(|| key(&items[limit - 1]));
    items.truncate(limit);
    Listed { page: Page { items, next_cursor }, count }
}
