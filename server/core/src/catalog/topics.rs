//! The order, icons and translations of the catalog's topics. They are the same for every organization.

use std::collections::{BTreeMap, HashSet};

use countersign_domain::{
    audit::Event,
    catalog::{CatalogIcon, Topic, topic_name},
    i18n::negotiation::parse_tag,
    people::Permission,
    problem::ErrorCode,
};
use serde_json::json;
use sqlx::{PgConnection, types::Json};

use crate::{
    Actor, Core, Error, Result, audit,
    infra::{error::Problems, scope::Scope, search},
};

const MAX_TOPICS: usize = 500;
const MAX_TRANSLATIONS: usize = 50;

/// Topics are the same whatever their case, accents and spacing.
pub(super) fn key(name: &str) -> String {
    search::fold(name).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The topics in the catalog's order. Someone in an organization gets only those that its catalog has.
pub async fn list(core: &Core, actor: &Actor) -> Result<Vec<Topic>> {
    actor.require(Permission::SettingsManage)?;
    in_scope(&mut *core.pool.acquire().await?, actor.readable_scope()).await
}

/// The names that the designer suggests. Someone who reads no other workflows gets those of their own catalog.
pub(crate) async fn suggested(core: &Core, actor: &Actor) -> Result<Vec<String>> {
    if !actor.has(Permission::WorkflowRead) {
        let offered = super::offered_topics(core, actor, "").await?.into_iter();
        return Ok(offered.filter(|topic| topic.label.is_some()).map(|topic| topic.topic).collect());
    }
    let topics = in_scope(&mut *core.pool.acquire().await?, actor.readable_scope()).await?;
    Ok(topics.into_iter().map(|topic| topic.name).collect())
}

/// Replaces the arrangement. A topic that is in use and is left out comes after these, by name.
pub async fn arrange(core: &Core, actor: &Actor, topics: Vec<Topic>) -> Result<Vec<Topic>> {
    change(core, actor, |all| {
        *all = topics;
        Ok(())
    })
    .await
}

/// Adds a topic at the end, before any workflow has it.
pub async fn add(core: &Core, actor: &Actor, name: &str) -> Result<()> {
    let adding = change(core, actor, |all| {
        let name = topic_name(name).map_err(|message| Error::invalid("name", message))?;
        if place_of(all, &name).is_ok() {
            return Err(Error::invalid("name", format!("There is already a topic \"{name}\".")));
        }
        all.push(Topic { name, ..Topic::default() });
        Ok(())
    });
    adding.await.map(drop)
}

/// Puts one topic before another, unless it is there already. So a repeated or stale move undoes nothing.
pub async fn move_before(core: &Core, actor: &Actor, name: &str, other: &str) -> Result<()> {
    let moving = change(core, actor, |all| {
        let (from, to) = (place_of(all, name)?, place_of(all, other)?);
        if to < from {
            all[to..=from].rotate_right(1);
        }
        Ok(())
    });
    moving.await.map(drop)
}

/// Changes the icon if one is given, and these translations. A blank one is removed.
pub async fn edit(
    core: &Core,
    actor: &Actor,
    name: &str,
    icon: Option<Option<CatalogIcon>>,
    translations: BTreeMap<String, String>,
) -> Result<()> {
    let editing = change(core, actor, |all| {
        let place = place_of(all, name)?;
        let topic = &mut all[place];
        topic.icon = icon.unwrap_or(topic.icon);
        topic.translations.extend(translations);
        topic.translations.retain(|_, label| !label.trim().is_empty());
        let mut problems = Problems::default();
        topic.translations = checked_translations(&mut problems, "answer", &topic.translations);
        problems.finish()
    });
    editing.await.map(drop)
}

pub async fn remove(core: &Core, actor: &Actor, name: &str) -> Result<()> {
    let removing = change(core, actor, |all| {
        let place = place_of(all, name)?;
        match all.remove(place).workflows {
            0 => Ok(()),
            _ => Err(Error::conflict(ErrorCode::InUse, "A published workflow has this topic. Give it another first.")),
        }
    });
    removing.await.map(drop)
}

fn place_of(topics: &[Topic], name: &str) -> Result<usize> {
    let wanted = key(name);
    topics.iter().position(|topic| key(&topic.name) == wanted).ok_or_else(|| Error::not_found("topic"))
}

async fn change(core: &Core, actor: &Actor, edit: impl FnOnce(&mut Vec<Topic>) -> Result<()>) -> Result<Vec<Topic>> {
    actor.require_globally(Permission::SettingsManage)?;
    let mut tx = core.write_pool.begin().await?;
    // The rows are replaced together, so changes take turns. Readers do not wait.
    sqlx::query!("LOCK catalog_topics IN EXCLUSIVE MODE").execute(&mut *tx).await?;
    let mut topics = in_scope(&mut tx, Scope::All).await?;
    edit(&mut topics)?;
    let topics = checked(topics)?;
    if topics != arranged(&mut tx).await? {
        sqlx::query!("DELETE FROM catalog_topics").execute(&mut *tx).await?;
        sqlx::query!(
            "INSERT INTO catalog_topics SELECT place, topic->>'name', topic->>'icon', topic->'translations'
             FROM jsonb_array_elements($1) WITH ORDINALITY listed (topic, place)",
            json!(topics),
        )
        .execute(&mut *tx)
        .await?;
        audit::record(&mut *tx, core.now(), Event::TopicsChanged.by(actor.id())).await?;
    }
    let stored = in_scope(&mut tx, Scope::All).await?;
    tx.commit().await?;
    Ok(stored)
}

fn checked(mut topics: Vec<Topic>) -> Result<Vec<Topic>> {
    if topics.len() > MAX_TOPICS {
        return Err(Error::invalid("items", format!("At most {MAX_TOPICS} topics can be arranged.")));
    }
    let (mut problems, mut seen) = (Problems::default(), HashSet::new());
    for (index, topic) in topics.iter_mut().enumerate() {
        let name = topic_name(&topic.name).and_then(|name| match seen.insert(key(&name)) {
            true => Ok(name),
            false => Err(format!("The topic \"{name}\" is listed twice.").into()),
        });
        topic.name = problems.check(&format!("items[{index}].name"), name).unwrap_or_default();
        topic.translations =
            checked_translations(&mut problems, &format!("items[{index}].translations"), &topic.translations);
        topic.workflows = 0;
    }
    problems.finish().map(|()| topics)
}

fn checked_translations(
    problems: &mut Problems,
    path: &str,
    translations: &BTreeMap<String, String>,
) -> BTreeMap<String, String> {
    if translations.len() > MAX_TRANSLATIONS {
        problems.check::<()>(path, Err(format!("Use at most {MAX_TRANSLATIONS} languages.")));
        return BTreeMap::new();
    }
    let check = |(tag, label): (&String, &String)| {
        problems.check(&format!("{path}.{tag}"), parse_tag(tag).and_then(|tag| Ok((tag, topic_name(label)?))))
    };
    translations.iter().filter_map(check).collect()
}

pub(super) async fn arranged(connection: &mut PgConnection) -> Result<Vec<Topic>> {
    let rows = sqlx::query!(
        r#"SELECT name, icon, translations AS "translations: Json<BTreeMap<String, String>>"
           FROM catalog_topics ORDER BY position"#
    );
    let topics = rows.fetch_all(connection).await?.into_iter().map(|row| Topic {
        name: row.name,
        icon: row.icon.as_deref().and_then(CatalogIcon::from_word),
        translations: row.translations.0,
        workflows: 0,
    });
    Ok(topics.collect())
}

/// The arranged topics, and after them the others that published workflows have.
async fn in_scope(connection: &mut PgConnection, scope: Scope) -> Result<Vec<Topic>> {
    let used = sqlx::query!(
        r#"SELECT topic AS "topic!", count(*) AS "count!"
           FROM workflows JOIN workflow_versions v ON workflow_id = id AND v.version = workflows.version
           WHERE topic IS NOT NULL AND archived_at IS NULL AND in_scope(organization_id, $1)
           GROUP BY topic ORDER BY min(created_at)"#,
        scope as _,
    );
    let mut others = BTreeMap::new();
    for row in used.fetch_all(&mut *connection).await? {
        let unarranged = || Topic { name: row.topic.trim().into(), ..Topic::default() };
        others.entry(key(&row.topic)).or_insert_with(unarranged).workflows += row.count as u32;
    }
    let mut topics = arranged(connection).await?;
    for topic in &mut topics {
        topic.workflows = others.remove(&key(&topic.name)).map_or(0, |used| used.workflows);
    }
    topics.retain(|topic| topic.workflows > 0 || scope == Scope::All);
    Ok(topics.into_iter().chain(others.into_values()).collect())
}
