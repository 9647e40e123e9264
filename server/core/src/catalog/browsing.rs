//! Listing and searching the catalog.

use std::collections::BTreeMap;

use countersign_domain::{
    catalog::{CatalogFilter, CatalogItem, OfferedTopic},
    ids::{RunId, WorkflowId},
    paging::{Page, Paging},
    portals::Portal,
};
use sqlx::PgConnection;

use super::{entry_points, matching::Spelling, ranking::Ranking};
use crate::{Actor, Core, Result, approvals, infra::paging::PageRequest, reviews};

const MAX_RECENT: usize = 4;
/// How many of the caller's latest requests are looked through for those.
const RECENT_RUNS: i64 = 200;
/// A catalog up to this size is shown whole. Of a larger one, the first few items of the first topics are.
const MAX_SHOWN_WHOLE: usize = 60;
const SHOWN_OF_TOPIC: usize = 6;
const MAX_TOPICS_SHOWN: usize = 24;

/// The best matches first, or else in the order of the topics.
pub async fn search(core: &Core, actor: &Actor, filter: &CatalogFilter, paging: &Paging) -> Result<Page<CatalogItem>> {
    let window = PageRequest::new(paging)?;
    Ok(ranking(core, actor, filter.query()).await?.page(filter.topic(), &window))
}

pub async fn list(core: &Core, actor: &Actor, query: &str, paging: &Paging) -> Result<Page<CatalogItem>> {
    search(core, actor, &CatalogFilter { q: Some(query.into()), topic: None }, paging).await
}

/// The topics in which something that the caller may request matches `query`.
pub async fn offered_topics(core: &Core, actor: &Actor, query: &str) -> Result<Vec<OfferedTopic>> {
    Ok(ranking(core, actor, query).await?.topics())
}

/// What the caller requested last and may request again, the latest first.
pub async fn recent(core: &Core, actor: &Actor) -> Result<Vec<CatalogItem>> {
    let connection = &mut *core.pool.acquire().await?;
    let ranking = Ranking::load(core, connection, actor, "").await?;
    recent_in(connection, actor, &ranking).await
}

/// The best matches for a picker: an exact name first, then names that contain `query` as it was typed.
pub(crate) async fn matching(core: &Core, actor: &Actor, query: &str, limit: i64) -> Result<Vec<(WorkflowId, String)>> {
    let wanted = query.trim().to_lowercase();
    let mut items: Vec<_> = ranking(core, actor, query).await?.items(None).map(|item| (item.id, item.name)).collect();
    items.sort_by_cached_key(|(_, name)| {
        let name = name.to_lowercase();
        (name != wanted, !name.contains(&wanted))
    });
    let mut seen = BTreeMap::<String, usize>::new();
    items.iter().for_each(|(_, name)| *seen.entry(name.to_lowercase()).or_default() += 1);
    items.truncate(limit as usize);
    // Those that share a name are told apart by their organizations.
    let namesakes: Vec<_> =
        items.iter().filter(|(_, name)| seen[&name.to_lowercase()] > 1).map(|(id, _)| id.0).collect();
    if !namesakes.is_empty() {
        let owners = sqlx::query!(
            "SELECT w.id, o.name FROM workflows w JOIN organizations o ON o.id = organization_id WHERE w.id = ANY($1)",
            &namesakes,
        );
        for owner in owners.fetch_all(&core.pool).await? {
            let named = items.iter_mut().filter(|(id, _)| id.0 == owner.id);
            named.for_each(|(_, name)| *name = format!("{name} ({})", owner.name));
        }
    }
    Ok(items)
}

async fn ranking(core: &Core, actor: &Actor, query: &str) -> Result<Ranking> {
    Ranking::load(core, &mut *core.pool.acquire().await?, actor, query).await
}

async fn recent_in(connection: &mut PgConnection, actor: &Actor, ranking: &Ranking) -> Result<Vec<CatalogItem>> {
    let used = sqlx::query_scalar!(
        "SELECT workflow_id FROM (
             SELECT DISTINCT ON (workflow_id) workflow_id, id
             FROM (SELECT id, workflow_id FROM runs WHERE initiator_id = $1 ORDER BY id DESC LIMIT $2) latest
             ORDER BY workflow_id, id DESC
         ) used ORDER BY id DESC",
        actor.id().0,
        RECENT_RUNS,
    );
    let used = used.fetch_all(connection).await?.into_iter();
    Ok(used.filter_map(|id| ranking.find(WorkflowId(id))).take(MAX_RECENT).collect())
}

/// What the catalog's page shows.
pub struct Storefront {
    pub topics: Vec<OfferedTopic>,
    /// Forms and apps have no topic, and are on the first page.
    pub portals: Vec<Portal>,
    pub content: Content,
}

pub enum Content {
    Overview {
        waiting: Waiting,
        recent: Vec<CatalogItem>,
        /// The first items of each of the first topics.
        shelves: Vec<Vec<CatalogItem>>,
    },
    Results {
        /// The one of `topics` that the filter names.
        topic: Option<String>,
        page: Page<CatalogItem>,
        /// Whether all that was found took forgiving a typo.
        is_corrected: bool,
    },
}

/// What waits for the caller. Each count stops at [`approvals::MAX_BADGE_COUNT`].
pub struct Waiting {
    pub tasks: i64,
    pub to_review: i64,
    /// Their own requests that they must correct, the oldest first.
    pub sent_back: Vec<RunId>,
}

pub async fn storefront(core: &Core, actor: &Actor, filter: &CatalogFilter, paging: &Paging) -> Result<Storefront> {
    let (window, ranking) = (PageRequest::new(paging)?, ranking(core, actor, filter.query()).await?);
    let topics = ranking.topics();
    let (mut portals, spelling) = match (filter.topic(), &window.after) {
        (None, None) => entry_points::matching(core, actor, filter.query()).await?,
        _ => (Vec::new(), Spelling::Forgiving),
    };
    if !filter.query().is_empty() || filter.topic().is_some() || window.after.is_some() {
        let is_corrected = spelling == Spelling::Forgiving && (ranking.is_corrected || topics.is_empty());
        if spelling == Spelling::Forgiving && !is_corrected {
            portals.clear();
        }
        let (topic, page) = (filter.topic(), ranking.page(filter.topic(), &window));
        let topic = topic.map(|topic| ranking.topic_named(topic).unwrap_or_else(|| topic.into()));
        return Ok(Storefront { topics, portals, content: Content::Results { topic, page, is_corrected } });
    }
    let shown = match ranking.len() {
        ..=MAX_SHOWN_WHOLE => MAX_SHOWN_WHOLE,
        _ => SHOWN_OF_TOPIC.max(MAX_SHOWN_WHOLE / topics.len()),
    };
    let shelf = |topic: &OfferedTopic| ranking.items(Some(&topic.topic)).take(shown).collect();
    let shelves = topics.iter().take(MAX_TOPICS_SHOWN).map(shelf).collect();
    let recent = recent_in(&mut *core.pool.acquire().await?, actor, &ranking).await?;
    Ok(Storefront {
        topics,
        portals,
        content: Content::Overview { waiting: waiting(core, actor).await?, recent, shelves },
    })
}

async fn waiting(core: &Core, actor: &Actor) -> Result<Waiting> {
    let sent_back = sqlx::query_scalar!(
        "SELECT id FROM (
             SELECT id FROM runs
             WHERE ((initiator_id = $1 AND owner_id IS NULL) OR owner_id = $1)
                 AND course->'position'->>'at' = 'sent_back' AND status = 'waiting' OFFSET 0
         ) sent_back ORDER BY id LIMIT $2",
        actor.id().0,
        approvals::MAX_BADGE_COUNT,
    );
    Ok(Waiting {
        sent_back: sent_back.fetch_all(&core.pool).await?.into_iter().map(RunId).collect(),
        tasks: approvals::count(core, actor).await?,
        to_review: reviews::waiting(core, actor).await?,
    })
}
