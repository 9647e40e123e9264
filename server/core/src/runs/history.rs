//! What has happened to runs, and the names that it mentions.

use std::collections::BTreeSet;

use countersign_domain::{
    Timestamp,
    people::Party,
    runs::{self, Event, Names, Record},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::store::StoredRun;
use crate::{Core, Result};

pub(crate) struct Happening {
    pub run: Uuid,
    pub kind: String,
    pub at: Timestamp,
    pub revision: Option<i32>,
    pub record: Record,
}

pub(crate) struct History {
    pub happenings: Vec<Happening>,
    pub names: Names,
}

impl History {
    /// Looks up only the names that are not `known`.
    pub async fn named(happenings: Vec<Happening>, mut known: Names, connection: &mut PgConnection) -> Result<Self> {
        let mut mentioned: BTreeSet<Uuid> =
            happenings.iter().flat_map(|happening| runs::mentioned_ids(&happening.record)).collect();
        known.retain(|id, _| mentioned.remove(id));
        known.extend(names(connection, mentioned).await?);
        Ok(Self { happenings, names: known })
    }
}

pub(crate) async fn names(connection: &mut PgConnection, ids: BTreeSet<Uuid>) -> Result<Names> {
    if ids.is_empty() {
        return Ok(Names::new());
    }
    let names = sqlx::query!(
        r#"SELECT wanted.id AS "id!", coalesce(
               (SELECT display_name FROM users WHERE id = wanted.id), (SELECT name FROM groups WHERE id = wanted.id),
               (SELECT name FROM roles WHERE id = wanted.id), (SELECT name FROM entry_points WHERE id = wanted.id)
           ) AS name FROM unnest((SELECT $1::uuid[])) wanted (id)"#,
        &Vec::from_iter(ids),
    );
    Ok(names.fetch_all(connection).await?.into_iter().filter_map(|row| Some((row.id, row.name?))).collect())
}

/// Each run's events, in order.
pub(crate) async fn load(core: &Core, connection: &mut PgConnection, stored: &[StoredRun]) -> Result<Vec<Happening>> {
    let rows = sqlx::query!(
        r#"SELECT run_id AS "run_id!", at AS "at!", revision, actor_id, subject_id, event AS "event!: Json<Event>", event->>'type' AS "kind!",
                  external_actor_id, external_subject_id, (SELECT sealed FROM notes WHERE digest = note_digest AND note_digest IS NOT NULL) AS "note?"
           FROM unnest((SELECT $1::uuid[])) wanted (id), LATERAL (SELECT * FROM events WHERE run_id = wanted.id ORDER BY id) events
           WHERE event->>'type' <> 'note_redacted'"#,
        &stored.iter().map(|stored| stored.run.id.0).collect::<Vec<_>>(),
    );
    let mut history = Vec::new();
    for row in rows.fetch_all(connection).await? {
        let owner = stored.iter().find(|stored| stored.run.id.0 == row.run_id);
        let note = row.note.zip(owner).map(|(sealed, owner)| owner.key(core)?.open(&sealed)).transpose()?;
        let record = Record {
            event: row.event.0,
            actor: Party::stored(row.actor_id, row.external_actor_id),
            subject: Party::stored(row.subject_id, row.external_subject_id),
            note,
        };
        history.push(Happening { run: row.run_id, kind: row.kind, at: row.at, revision: row.revision, record });
    }
    Ok(history)
}
