//! Turns the catalog into the links that its page shows, in the reader's language.

use countersign_core::{
    approvals::MAX_BADGE_COUNT,
    catalog::{self, Content, Waiting},
};
use countersign_domain::{
    catalog::{CatalogFilter, CatalogIcon, CatalogItem, OfferedTopic},
    i18n::{Locale, Message, t},
    portals::Portal,
    text,
};
use countersign_ui::{Icon, with_query};

use super::storefront::{PATH, Shelf, Storefront, Tile};

/// More than a card has room for.
const MAX_DESCRIPTION_CHARS: usize = 300;

pub(super) fn storefront(
    reader: &Locale,
    filter: &CatalogFilter,
    catalog::Storefront { topics, portals, content }: catalog::Storefront,
) -> Storefront {
    let tiles = Tiles { reader, query: Some(filter.query()).filter(|query| !query.is_empty()), topics: &topics };
    let portals: Vec<_> = portals.into_iter().filter_map(portal).collect();
    match content {
        Content::Overview { waiting, recent, shelves } => {
            let mut shelves: Vec<_> =
                topics.iter().zip(shelves).map(|(topic, items)| tiles.shelf(topic, items)).collect();
            if !portals.is_empty() {
                let portals = portals.into_iter().map(|tile| Tile { description: None, ..tile }).collect();
                shelves.push(Shelf { title: reader.text(&t!("catalog-portals")), tiles: portals, more: None });
            }
            Storefront {
                waiting: tiles.waiting(waiting),
                recent: recent.into_iter().map(|item| tiles.brief(item)).collect(),
                topics: tiles.filters(None),
                nothing: shelves
                    .is_empty()
                    .then(|| (reader.text(&t!("catalog-empty")), reader.text(&t!("catalog-empty-advice")))),
                shelves,
                ..Storefront::default()
            }
        }
        Content::Results { topic, page, is_corrected } => {
            let chosen = topics.iter().find(|offered| Some(&offered.topic) == topic.as_ref());
            let count = chosen.map_or_else(|| tiles.total() + portals.len(), |chosen| chosen.count);
            let found = match chosen {
                Some(chosen) if tiles.query.is_none() => tiles.label(chosen),
                _ if is_corrected => reader.text(&t!("catalog-found-near", count)),
                _ => reader.text(&t!("catalog-found", count)),
            };
            let advice = match tiles.total() {
                0 => t!("catalog-no-match-advice"),
                _ => t!("catalog-other-topics-advice"),
            };
            let next_page = page.next_cursor.map(|cursor| {
                with_query(PATH, &[("q", tiles.query), ("topic", topic.as_deref()), ("cursor", Some(&cursor))])
            });
            let results: Vec<_> =
                portals.into_iter().chain(page.items.into_iter().map(|item| tiles.item(item))).collect();
            Storefront {
                topics: tiles.filters(topic.as_deref()),
                found: Some(found).filter(|_| !results.is_empty()),
                nothing: results.is_empty().then(|| (reader.text(&t!("catalog-no-match")), reader.text(&advice))),
                results,
                next_page,
                ..Storefront::default()
            }
        }
    }
}

fn portal(portal: Portal) -> Option<Tile> {
    let description = portal.description.map(|text| text::one_line(&text, MAX_DESCRIPTION_CHARS));
    Some(Tile { description, ..link(portal.path?, portal.name, Icon::Window.path()) })
}

fn link(href: String, name: String, icon: &str) -> Tile {
    Tile { href, name, icon: icon.into(), ..Tile::default() }
}

struct Tiles<'a> {
    reader: &'a Locale,
    query: Option<&'a str>,
    topics: &'a [OfferedTopic],
}

impl Tiles<'_> {
    fn item(&self, item: CatalogItem) -> Tile {
        Tile {
            description: item.description.map(|text| text::one_line(&text, MAX_DESCRIPTION_CHARS)),
            note: (!item.for_self).then(|| self.reader.text(&t!("catalog-for-others-only"))),
            ..link(format!("{PATH}/{}", item.id), item.name, item.icon.unwrap_or(CatalogIcon::Document).path())
        }
    }

    fn brief(&self, item: CatalogItem) -> Tile {
        Tile { description: None, ..self.item(item) }
    }

    fn total(&self) -> usize {
        self.topics.iter().map(|topic| topic.count).sum()
    }

    fn label(&self, topic: &OfferedTopic) -> String {
        match &topic.label {
            Some(label) => label.clone(),
            None if self.topics.len() == 1 => self.reader.text(&t!("catalog-everything")),
            None => self.reader.text(&t!("catalog-no-topic")),
        }
    }

    fn address(&self, topic: Option<&str>) -> String {
        with_query(PATH, &[("q", self.query), ("topic", topic)])
    }

    fn shelf(&self, topic: &OfferedTopic, items: Vec<CatalogItem>) -> Shelf {
        let more = (items.len() < topic.count).then(|| {
            (self.address(Some(&topic.topic)), self.reader.text(&t!("catalog-show-all", count = topic.count)))
        });
        Shelf { title: self.label(topic), tiles: items.into_iter().map(|item| self.brief(item)).collect(), more }
    }

    /// There are none if they would all lead to the same items.
    fn filters(&self, current: Option<&str>) -> Vec<Tile> {
        if self.topics.len() < 2 && current.is_none() {
            return Vec::new();
        }
        let filter = |topic: Option<&str>, name, icon, count: Option<usize>| Tile {
            note: count.map(|count| self.reader.text(&count.into())),
            is_current: topic == current,
            ..link(self.address(topic), name, icon)
        };
        let all = filter(None, self.reader.text(&t!("catalog-all-topics")), Icon::Catalog.path(), None);
        let topics = self.topics.iter().map(|topic| {
            let icon = topic.icon.unwrap_or(CatalogIcon::Folder).path();
            filter(Some(&topic.topic), self.label(topic), icon, Some(topic.count))
        });
        [all].into_iter().chain(topics).collect()
    }

    fn waiting(&self, Waiting { tasks, to_review, sent_back }: Waiting) -> Vec<Tile> {
        let corrections = match sent_back.as_slice() {
            [only] => format!("/requests/{only}"),
            _ => "/requests".into(),
        };
        let corrections_count = sent_back.len() as i64;
        let all: [(i64, Message, String, Icon); 3] = [
            (tasks, t!("catalog-waiting-tasks", count = tasks), "/inbox".into(), Icon::Inbox),
            (corrections_count, t!("catalog-waiting-sent-back", count = corrections_count), corrections, Icon::Undo),
            (to_review, t!("catalog-waiting-reviews", count = to_review), "/reviews".into(), Icon::Shield),
        ];
        let tile = |(count, message, href, icon): (i64, Message, String, Icon)| Tile {
            note: (count >= MAX_BADGE_COUNT).then(|| self.reader.text(&t!("catalog-waiting-or-more"))),
            ..link(href, self.reader.text(&message), icon.path())
        };
        all.into_iter().filter(|(count, ..)| *count > 0).map(tile).collect()
    }
}
