//! Loads runs' events, and the names that they mention.

use std::collections::BTreeSet;

use countersign_domain::{
    Timestamp,
    audit::{Event, Record},
    people::Party,
    runs::{self, Names},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::store::StoredRun;
use crate::{
    Core, Result,
    audit::notes,
    infra::database::{Db, Statement, by_place},
};

/// A run's event as it was loaded from the log.
pub(crate) struct StoredEvent {
    pub run: Uuid,
    pub kind: String,
    pub at: Timestamp,
    pub revision: Option<i32>,
    pub record: Record,
}

pub(crate) struct History {
    pub events: Vec<StoredEvent>,
    pub names: Names,
}

impl History {
    /// Pairs events with the names that they mention, looking up only those that are not `known`.
    pub async fn named(events: Vec<StoredEvent>, mut known: Names, db: &mut Db<'_>) -> Result<Self> {
        let mut mentioned: BTreeSet<Uuid> =
            events.iter().flat_map(|event| runs::mentioned_ids(&event.record)).collect();
        known.retain(|id, _| mentioned.remove(id));
        known.extend(names(db, mentioned).await?);
        Ok(Self { events, names: known })
    }
}

pub(crate) async fn names(db: &mut Db<'_>, ids: BTreeSet<Uuid>) -> Result<Names> {
    if ids.is_empty() { Ok(Names::new()) } else { db.ask(LoadNames(ids)).await }
}

struct LoadNames(BTreeSet<Uuid>);

impl Statement for LoadNames {
    type Answer = Names;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Names>> {
        let rows = sqlx::query!(
            r#"SELECT wanted.id AS "id!", coalesce(
                   (SELECT display_name FROM users WHERE id = wanted.id), (SELECT name FROM groups WHERE id = wanted.id),
                   (SELECT name FROM roles WHERE id = wanted.id), (SELECT name FROM entry_points WHERE id = wanted.id),
                   (SELECT name FROM packages WHERE id = wanted.id), (SELECT name FROM conflict_rules WHERE id = wanted.id),
                   (SELECT name FROM deleted_names WHERE id = wanted.id)
               ) AS name FROM unnest($1::uuid[]) wanted (id)"#,
            &batch.iter().flat_map(|Self(ids)| ids).copied().collect::<Vec<_>>(),
        );
        let names: Names =
            rows.fetch_all(connection).await?.into_iter().filter_map(|row| Some((row.id, row.name?))).collect();
        Ok(batch
            .iter()
            .map(|Self(ids)| ids.iter().filter_map(|id| Some((*id, names.get(id)?.clone()))).collect())
            .collect())
    }
}

/// Each run's events, in order.
pub(crate) async fn load(core: &Core, db: &mut Db<'_>, stored: &[StoredRun]) -> Result<Vec<StoredEvent>> {
    let mut history = Vec::new();
    for (mut event, sealed) in db.ask(LoadEvents(stored.iter().map(|stored| stored.run.id.0).collect())).await? {
        let owner = stored.iter().find(|stored| stored.run.id.0 == event.run);
        event.record.note =
            sealed.zip(owner).map(|(sealed, owner)| notes::open(&owner.key(core)?, &sealed)).transpose()?;
        history.push(event);
    }
    Ok(history)
}

struct LoadEvents(Vec<Uuid>);

impl Statement for LoadEvents {
    /// Each event with its note, which is still encrypted.
    type Answer = Vec<(StoredEvent, Option<Vec<u8>>)>;

    async fn run(connection: &mut PgConnection, batch: &[Self]) -> Result<Vec<Self::Answer>> {
        let (places, runs): (Vec<i64>, Vec<Uuid>) =
            (1..).zip(batch).flat_map(|(place, Self(runs))| runs.iter().map(move |run| (place, *run))).unzip();
        let rows = sqlx::query!(
            r#"SELECT place, run AS "run!", at AS "at!", revision, actor_id, subject_id, external_actor_id,
                   external_subject_id,
                   event AS "event!: Json<Event>", event->>'type' AS "kind!",
                   CASE WHEN note_digest IS NOT NULL THEN (SELECT sealed FROM notes WHERE digest = note_digest) END AS note
               FROM unnest($1::bigint[], $2::uuid[]) asked (place, run),
                   LATERAL (SELECT * FROM events WHERE run_id = run ORDER BY id) events
               WHERE event->>'type' <> 'note_redacted'"#,
            &places,
            &runs,
        );
        let events = rows.fetch_all(connection).await?.into_iter().map(|row| {
            let record = Record {
                event: row.event.0,
                actor: Party::stored(row.actor_id, row.external_actor_id),
                subject: Party::stored(row.subject_id, row.external_subject_id),
                note: None,
            };
            (
                row.place,
                (StoredEvent { run: row.run, kind: row.kind, at: row.at, revision: row.revision, record }, row.note),
            )
        });
        Ok(by_place(batch.len(), events))
    }
}
