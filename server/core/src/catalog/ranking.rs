//! A caller's catalog, searched and put in order. That is done in memory, since the database would need an extension to
//! forgive a typo.

use std::collections::HashMap;

use countersign_domain::{
    catalog::{CatalogItem, NO_TOPIC, OfferedTopic, Topic},
    i18n::Locale,
    ids::WorkflowId,
    paging::Page,
    workflows::Category,
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    listing::Listing,
    matching::{Searchable, Spelling, Term},
    offers::{self, Offer},
    topics,
};
use crate::{Actor, Core, Result, infra::paging::PageRequest};

/// The negated score, the topic's place, self-service first, the category, the name and the id.
pub(super) type SortKey<Text = String> = (i64, usize, bool, Text, Text, Uuid);

pub(super) struct Ranking {
    reader: Locale,
    /// In the catalog's order.
    headings: Vec<Heading>,
    /// The items that match, the best first.
    matches: Vec<Match>,
    /// Whether nothing matched as it was typed, so that these are near matches.
    pub is_corrected: bool,
}

struct Heading {
    key: String,
    topic: OfferedTopic,
    searchable: Searchable,
}

struct Match {
    offer: Offer,
    heading: usize,
    score: u32,
}

impl Ranking {
    pub async fn load(core: &Core, connection: &mut PgConnection, actor: &Actor, query: &str) -> Result<Self> {
        let (offers, reader) = (offers::all(core, connection, actor).await?, actor.locale().clone());
        let headings = headings(topics::arranged(connection).await?, &offers, &reader);
        let places: HashMap<&str, usize> = headings.iter().zip(0..).map(|(one, place)| (&*one.key, place)).collect();
        let unscored = |offer: Offer| Match { heading: places[&*offer.listing.topic_key], offer, score: 1 };
        let matches = offers.into_iter().map(unscored).collect();
        let mut ranking = Self { reader, headings, matches, is_corrected: false };
        ranking.search(&Term::all_in(query));
        let Self { reader, matches, .. } = &mut ranking;
        matches.sort_unstable_by(|one, other| one.sort_key(reader).cmp(&other.sort_key(reader)));
        Ok(ranking)
    }

    fn search(&mut self, terms: &[Term]) {
        if terms.is_empty() {
            return;
        }
        for spelling in [Spelling::AsTyped, Spelling::Forgiving] {
            for found in &mut self.matches {
                found.score = found.score(terms, spelling, &self.headings[found.heading], &self.reader);
            }
            if self.matches.iter().any(|found| found.score > 0) {
                self.is_corrected = spelling == Spelling::Forgiving;
                break;
            }
        }
        self.matches.retain(|found| found.score > 0);
    }

    /// The topics that have a match, in order.
    pub fn topics(&self) -> Vec<OfferedTopic> {
        let mut topics: Vec<_> = self.headings.iter().map(|heading| heading.topic.clone()).collect();
        self.matches.iter().for_each(|found| topics[found.heading].count += 1);
        topics.retain(|topic| topic.count > 0);
        topics
    }

    pub fn len(&self) -> usize {
        self.matches.len()
    }

    fn matches_in(&self, topic: Option<&str>) -> impl Iterator<Item = &Match> {
        let place = topic.map(|topic| self.place_of(topic));
        self.matches.iter().filter(move |found| place.is_none_or(|place| place == Some(found.heading)))
    }

    fn place_of(&self, topic: &str) -> Option<usize> {
        let key = if topic == NO_TOPIC { String::new() } else { topics::key(topic) };
        self.headings.iter().position(|heading| heading.key == key)
    }

    /// The name that [`Self::topics`] has for a topic that may be spelled otherwise.
    pub fn topic_named(&self, topic: &str) -> Option<String> {
        Some(self.headings[self.place_of(topic)?].topic.topic.clone())
    }

    pub fn items(&self, topic: Option<&str>) -> impl Iterator<Item = CatalogItem> {
        self.matches_in(topic).map(|found| self.item(found))
    }

    pub fn find(&self, id: WorkflowId) -> Option<CatalogItem> {
        self.matches.iter().find(|found| found.offer.listing.id == id).map(|found| self.item(found))
    }

    pub fn page(&self, topic: Option<&str>, window: &PageRequest<SortKey>) -> Page<CatalogItem> {
        let after = window.after.as_ref().map(|key| (key.0, key.1, key.2, &*key.3, &*key.4, key.5));
        let rest = self.matches_in(topic).filter(|found| Some(found.sort_key(&self.reader)) > after);
        let key = |found: &&Match| {
            let key = found.sort_key(&self.reader);
            (key.0, key.1, key.2, key.3.to_owned(), key.4.to_owned(), key.5)
        };
        window.page(rest.take(window.rows_to_fetch() as usize).collect(), key, |found| self.item(found))
    }

    fn item(&self, found: &Match) -> CatalogItem {
        let item = found.offer.item(&self.reader);
        CatalogItem { icon: item.icon.or(self.headings[found.heading].topic.icon), ..item }
    }
}

impl Match {
    /// 0 unless every term matches. Each counts where it matches best, and a name outweighs the other texts.
    fn score(&self, terms: &[Term], spelling: Spelling, heading: &Heading, reader: &Locale) -> u32 {
        let listing = &self.offer.listing;
        let ((name, original_name), (description, original)) = (listing.names(reader), listing.descriptions(reader));
        let weighted = [
            (10, Some(&name.searchable)),
            (8, original_name.map(|name| &name.searchable)),
            (7, Some(&listing.keywords)),
            (3, Some(&heading.searchable)),
            (2, Some(&description.searchable)),
            (1, original.map(|description| &description.searchable)),
        ];
        let best = |term: &Term| {
            let scores = weighted.iter().filter_map(|(weight, text)| Some(weight * term.quality((*text)?, spelling)));
            scores.max().filter(|score| *score > 0)
        };
        terms.iter().map(best).sum::<Option<u32>>().unwrap_or(0)
    }

    fn sort_key(&self, reader: &Locale) -> SortKey<&str> {
        let listing = &self.offer.listing;
        let (category, name) = (listing.category, &listing.names(reader).0.sort_key);
        (
            -i64::from(self.score),
            self.heading,
            category != Category::UserSelfService,
            category.as_str(),
            name,
            listing.id.0,
        )
    }
}

/// The topics of these offers: those that are arranged, then the others by name, and last the lack of one.
fn headings(arranged: Vec<Topic>, offers: &[Offer], reader: &Locale) -> Vec<Heading> {
    let mut by_topic: HashMap<&str, Vec<&Listing>> = HashMap::new();
    for Offer { listing, .. } in offers {
        by_topic.entry(&listing.topic_key).or_default().push(listing);
    }
    let mut headings = Vec::new();
    for topic in arranged {
        let listings = by_topic.remove(topics::key(&topic.name).as_str());
        headings.extend(listings.map(|listings| Heading::new(Some(topic), listings, reader)));
    }
    let mut others: Vec<_> = by_topic.into_iter().collect();
    others.sort_unstable_by_key(|(key, _)| (key.is_empty(), *key));
    headings.extend(others.into_iter().map(|(_, listings)| Heading::new(None, listings, reader)));
    headings
}

impl Heading {
    /// What an administrator has not chosen comes from the oldest of the topic's items that says it.
    fn new(arranged: Option<Topic>, mut listings: Vec<&Listing>, reader: &Locale) -> Self {
        listings.sort_unstable_by_key(|listing| listing.id.0);
        let key = listings[0].topic_key.clone();
        let unarranged = || Some(Topic { name: listings[0].topic.clone()?, ..Topic::default() });
        let Some(Topic { name, icon, translations, .. }) = arranged.or_else(unarranged) else {
            let topic = OfferedTopic { topic: NO_TOPIC.into(), label: None, icon: None, count: 0 };
            return Self { key, topic, searchable: Searchable::new("") };
        };
        let label = reader.fallbacks().find_map(|tag| translations.get(tag)).map(String::as_str);
        let label = label.or_else(|| listings.iter().find_map(|listing| listing.topic_label(reader))).unwrap_or(&name);
        let icon = icon.or_else(|| listings.iter().find_map(|listing| listing.icon));
        let searchable = Searchable::new(&format!("{name}\n{label}"));
        Self { key, topic: OfferedTopic { label: Some(label.into()), topic: name, icon, count: 0 }, searchable }
    }
}
