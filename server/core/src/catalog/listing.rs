//! What the catalog shows of a published version, prepared for searching. Versions never change, so each process
//! keeps the latest that it has seen of each workflow.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, PoisonError, RwLock},
};

use countersign_domain::{catalog::CatalogIcon, i18n::Locale, ids::WorkflowId, workflows::Category};
use serde::Deserialize;
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::{matching::Searchable, topics};
use crate::{Core, Result, infra::search};

/// As long as a name can be. A description is never sorted by.
const SORTED_CHARS: usize = 200;

pub(super) struct Listing {
    pub id: WorkflowId,
    pub version: i32,
    pub category: Category,
    pub topic: Option<String>,
    /// What tells topics apart. It is empty if there is no topic.
    pub topic_key: String,
    pub icon: Option<CatalogIcon>,
    pub keywords: Searchable,
    /// The author's translations of the topic.
    topic_labels: BTreeMap<String, Option<String>>,
    name: Texts,
    description: Texts,
}

pub(super) struct Text {
    pub shown: String,
    pub sort_key: String,
    pub searchable: Searchable,
}

/// A text as its author wrote it, and its translations by language tag.
struct Texts {
    original: Text,
    translations: BTreeMap<String, Text>,
}

impl Listing {
    pub fn topic_label(&self, reader: &Locale) -> Option<&str> {
        reader
            .fallbacks()
            .find_map(|tag| Some(self.topic_labels.get(tag)?.as_ref()?.trim()).filter(|label| !label.is_empty()))
    }

    /// As the reader sees it, and then the original if that is another.
    pub fn names(&self, reader: &Locale) -> (&Text, Option<&Text>) {
        self.name.for_reader(reader)
    }

    pub fn descriptions(&self, reader: &Locale) -> (&Text, Option<&Text>) {
        self.description.for_reader(reader)
    }
}

impl Texts {
    fn new(original: String, translations: BTreeMap<String, Option<String>>) -> Self {
        let text = |shown: String| {
            let sort_key = search::fold(&shown).chars().take(SORTED_CHARS).collect();
            Text { sort_key, searchable: Searchable::new(&shown), shown }
        };
        let translated =
            |(tag, shown): (String, Option<String>)| Some((tag, text(shown.filter(|shown| !shown.trim().is_empty())?)));
        Self { original: text(original), translations: translations.into_iter().filter_map(translated).collect() }
    }

    fn for_reader(&self, reader: &Locale) -> (&Text, Option<&Text>) {
        match reader.fallbacks().find_map(|tag| self.translations.get(tag)) {
            Some(translated) => (translated, Some(&self.original)),
            None => (&self.original, None),
        }
    }
}

#[derive(Default)]
pub(crate) struct ListingCache(RwLock<HashMap<Uuid, Arc<Listing>>>);

/// Returns the listings of these versions, by their workflow's id.
pub(super) async fn load(
    core: &Core,
    connection: &mut PgConnection,
    versions: &[(Uuid, i32)],
) -> Result<HashMap<Uuid, Arc<Listing>>> {
    let (mut found, mut missing) = (HashMap::with_capacity(versions.len()), Vec::new());
    {
        let cache = core.listings.0.read().unwrap_or_else(PoisonError::into_inner);
        for &(id, version) in versions {
            match cache.get(&id).filter(|cached| cached.version == version) {
                Some(cached) => drop(found.insert(id, Arc::clone(cached))),
                None => missing.push((id, version)),
            }
        }
    }
    if !missing.is_empty() {
        let fresh = read(connection, missing).await?;
        core.listings.0.write().unwrap_or_else(PoisonError::into_inner).extend(fresh.iter().cloned());
        found.extend(fresh);
    }
    Ok(found)
}

/// The parts of a definition that have no column.
#[derive(Debug, Deserialize)]
struct Extras {
    icon: Option<CatalogIcon>,
    keywords: Option<Vec<String>>,
    topics: Option<BTreeMap<String, Option<String>>>,
    names: Option<BTreeMap<String, Option<String>>>,
    descriptions: Option<BTreeMap<String, Option<String>>>,
}

async fn read(connection: &mut PgConnection, versions: Vec<(Uuid, i32)>) -> Result<Vec<(Uuid, Arc<Listing>)>> {
    let (ids, versions): (Vec<Uuid>, Vec<i32>) = versions.into_iter().unzip();
    let rows = sqlx::query!(
        r#"SELECT workflow_id, version, name, description, category, topic, (
               SELECT jsonb_build_object(
                   'icon', definition->'icon', 'keywords', definition->'keywords',
                   'names', jsonb_object_agg(key, value->'name'), 'topics', jsonb_object_agg(key, value->'topic'),
                   'descriptions', jsonb_object_agg(key, value->'description')
               ) FROM jsonb_each(definition->'translations')
           ) AS "extras!: Json<Extras>"
           FROM workflow_versions WHERE (workflow_id, version) IN (SELECT * FROM unnest($1::uuid[], $2::integer[]))"#,
        &ids,
        &versions,
    );
    let listings = rows.fetch_all(connection).await?.into_iter().map(|row| {
        let Json(Extras { icon, keywords, topics, names, descriptions }) = row.extras;
        let topic = row.topic.map(|topic| topic.trim().to_owned());
        let listing = Listing {
            id: WorkflowId(row.workflow_id),
            version: row.version,
            category: Category::from_word(&row.category).unwrap_or_default(),
            topic_key: topic.as_deref().map(topics::key).unwrap_or_default(),
            topic,
            topic_labels: topics.unwrap_or_default(),
            icon,
            keywords: Searchable::new(&keywords.unwrap_or_default().join("\n")),
            name: Texts::new(row.name, names.unwrap_or_default()),
            description: Texts::new(row.description.unwrap_or_default(), descriptions.unwrap_or_default()),
        };
        (row.workflow_id, Arc::new(listing))
    });
    Ok(listings.collect())
}
