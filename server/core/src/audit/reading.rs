//! Searching and exporting the log. It shows no comments and no answers.

use std::collections::BTreeMap;

use chrono::{NaiveDate, NaiveTime, TimeDelta, TimeZone};
use chrono_tz::Tz;
use countersign_domain::{
    Timestamp, Values,
    audit::{AuditEntry, AuditFilter, Event, ExportFormat},
    forms::plausible_date,
    i18n::negotiation,
    ids::{OrganizationId, RunId},
    paging::{Page, Paging, TimeOrder},
    people::Permission,
    runs::{Names, RunNumber},
    text,
};
use serde_json::Value;
use sqlx::types::Json;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result,
    infra::{database::Db, paging::PageRequest, spreadsheet},
    runs::{reading, store},
};

const ROWS_PER_CHUNK: i64 = 2_000;
const COLUMNS: [&str; 15] = [
    "Id",
    "At (UTC)",
    "Type",
    "Actor",
    "Actor id",
    "Subject",
    "Subject id",
    "Workflow",
    "Request",
    "Summary",
    "Details",
    "Standing in for",
    "Requested for",
    "Number",
    "Title",
];
/// These events store as their subject the person in whose place a delegate decided.
const DECISIONS: [&str; 4] = ["approved", "rejected", "sent_back", "task_done"];

/// Lists the matching events, newest first.
pub async fn list(core: &Core, actor: &Actor, filter: &AuditFilter, paging: &Paging) -> Result<Page<AuditEntry>> {
    page(core, actor, filter, TimeOrder::Newest, paging).await
}

pub(super) async fn page(
    core: &Core,
    actor: &Actor,
    filter: &AuditFilter,
    order: TimeOrder,
    paging: &Paging,
) -> Result<Page<AuditEntry>> {
    actor.require(Permission::AuditRead)?;
    let window = PageRequest::<i64>::new(paging)?;
    Ok(window.page(
        select(core, actor, filter, (order, window.after), window.rows_to_fetch()).await?,
        |entry| entry.id,
        |entry| entry,
    ))
}

async fn select(
    core: &Core,
    actor: &Actor,
    filter: &AuditFilter,
    (order, after): (TimeOrder, Option<i64>),
    limit: i64,
) -> Result<Vec<AuditEntry>> {
    let ((from, until), person) = (period(core, filter)?, filter.person.as_ref().or(filter.name.as_ref()));
    let rows = sqlx::query!(
        r#"WITH person AS (
               SELECT id FROM users WHERE $11 IN (email, id::text)
               UNION ALL SELECT id FROM users WHERE $16 AND strpos(lower(display_name), lower($11)) > 0 AND in_scope(organization_id, $19)
               UNION ALL SELECT id FROM external_participants WHERE $11 IN (email, id::text)
           ), their_run AS (
               SELECT id FROM known_runs WHERE initiator_id = ANY(ARRAY(TABLE person)) OR subject_id = ANY(ARRAY(TABLE person))
               UNION ALL SELECT id FROM runs JOIN run_participants ON run_id = id
               WHERE participant_id IN (TABLE person)
                   AND participant_id IN (external_initiator_id, (course->'outside'->>'target')::uuid)
           ), wanted_group AS (
               SELECT id::text FROM groups_with_deleted WHERE lower($17) IN (key COLLATE "default", lower(name), id::text)
           ), wanted_workflow AS (
               SELECT id FROM workflows WHERE id::text = $18 OR strpos(lower(name), lower($18)) > 0
               UNION ALL SELECT id FROM deleted_names WHERE id::text = $18 OR strpos(lower(name), lower($18)) > 0
           ), matching AS NOT MATERIALIZED (
               SELECT events.*, concealed_from IS NOT NULL AND NOT $15 AS withheld FROM events LEFT JOIN LATERAL (
                   SELECT concealed_from FROM concealments WHERE run_id = events.run_id
                   -- These tell of a confidential request that was not made.
                   UNION ALL SELECT array_remove(ARRAY[nullif(subject_id, actor_id)], NULL)
                   WHERE event->>'type' IN ('on_behalf_of_refused', 'trigger_skipped') AND EXISTS (
                       SELECT FROM workflow_versions
                       WHERE workflow_id = (event->>'workflow')::uuid AND definition->'confidential' = 'true'
                   )
                   LIMIT 1
               ) secret ON true
               WHERE $14 <> ALL(coalesce(concealed_from, '{}'))
                   -- Finding it by whom or what it is about would say that.
                   AND (concealed_from IS NULL OR $15 OR (num_nonnulls($6::uuid, $7::uuid, $13::bigint, $17::text, $18::text) = 0
                       AND ($11::text IS NULL OR actor_id IN (TABLE person))))
                   AND in_scope(organization_id, $3) AND ($4::text IS NULL OR strpos(event->>'type', $4) > 0)
                   AND ($5::uuid IS NULL OR $5 IN (actor_id, external_actor_id))
                   AND ($6::uuid IS NULL OR ($6 IN (subject_id, external_subject_id) AND event->>'type' <> ALL($12)))
                   AND ($7::uuid IS NULL OR run_id = $7)
                   AND ($8::timestamptz IS NULL OR at >= $8) AND ($9::timestamptz IS NULL OR at < $9)
                   AND ($11::text IS NULL OR run_id IN (TABLE their_run) OR ARRAY(TABLE person) && ARRAY[
                       actor_id, subject_id, external_actor_id, external_subject_id, (event->>'delegate')::uuid
                   ])
                   AND ($13::bigint IS NULL OR run_id = (SELECT id FROM known_runs WHERE number = $13)
                       OR (event->>'request' = 'REQ-' || $13 AND event->>'type' LIKE 'legal_hold_%'))
                   AND ($17 IS NULL OR event->>'group' = ANY(ARRAY(TABLE wanted_group)) OR event->'groups' ?| ARRAY(TABLE wanted_group))
                   AND ($18 IS NULL OR (event->>'workflow')::uuid = ANY(ARRAY(TABLE wanted_workflow))
                       OR (SELECT workflow_id FROM known_runs WHERE id = run_id) = ANY(ARRAY(TABLE wanted_workflow)))
           )
           SELECT id AS "id!", at AS "at!", withheld AS "withheld!", organization_id, run_id, coalesce(actor_id, external_actor_id) AS actor,
               coalesce(subject_id, external_subject_id) AS subject, event AS "event!: Json<Values>",
               (SELECT coalesce(runs.subject_id, (course->'outside'->>'target')::uuid, initiator_id, external_initiator_id)
                FROM runs WHERE runs.id = run_id
                UNION ALL SELECT coalesce(subject_id, initiator_id) FROM purged_runs WHERE id = run_id) AS requested_for
           FROM (
               (SELECT * FROM matching WHERE NOT $10 AND id < $1 ORDER BY id DESC LIMIT $2)
               UNION ALL (SELECT * FROM matching WHERE $10 AND id > $1 ORDER BY id LIMIT $2)
           ) events
           ORDER BY CASE WHEN $10 THEN id ELSE -id END"#,
        after.unwrap_or(if order == TimeOrder::Oldest { 0 } else { i64::MAX }),
        limit,
        actor.writable_scope() as _,
        filter.kind.as_ref().map(|kind| kind.trim().to_lowercase().replace(' ', "_")),
        filter.actor_id,
        filter.subject_id,
        filter.run_id.map(|id| id.0),
        from,
        until,
        order == TimeOrder::Oldest,
        person.map(|person| person.trim().to_lowercase()),
        &DECISIONS.map(String::from),
        // No run has the number 0.
        filter.request.as_deref().map(|text| RunNumber::searched(text).unwrap_or_default().0),
        actor.id().0,
        actor.has(Permission::RunReadConfidential),
        person.is_some_and(|text| !text.contains('@') && text.trim().parse::<Uuid>().is_err()),
        filter.group.as_deref().map(str::trim),
        filter.workflow.as_deref().map(str::trim),
        actor.readable_scope() as _,
    );
    let mut rows = rows.fetch_all(&core.pool).await?;
    for row in rows.iter_mut().filter(|row| row.withheld) {
        // Naming someone who has asked for themselves would say whom it is about.
        let is_target = row.actor.is_some() && row.actor == row.requested_for;
        (row.run_id, row.subject, row.requested_for, row.actor) = (None, None, None, row.actor.filter(|_| !is_target));
        row.event.retain(|key, _| key == "type");
    }
    let runs = run_labels(core, actor, rows.iter().filter_map(|row| row.run_id).collect()).await?;
    let mentioned = rows.iter().flat_map(|row| {
        row.event.values().filter_map(id_in).chain([row.actor, row.subject, row.requested_for].into_iter().flatten())
    });
    let names = names(core, actor, &mentioned.collect::<Vec<_>>()).await?;
    let name = |id: Option<Uuid>| names.get(&id?).cloned();
    let entries = rows.into_iter().map(|row| {
        let (mut details, run) = (row.event.0, row.run_id.and_then(|id| runs.get(&id)));
        let kind = details.remove("type").and_then(|kind| kind.as_str().map(str::to_owned)).unwrap_or_default();
        let (subject, delegator) = if DECISIONS.contains(&&*kind) { (None, row.subject) } else { (row.subject, None) };
        AuditEntry {
            id: row.id,
            at: row.at,
            kind,
            organization_id: row.organization_id.map(OrganizationId),
            run_id: row.run_id.map(RunId),
            run_name: run.map(|run| run.name.clone()),
            run_number: run.map(|run| run.number),
            run_title: run.map(|run| run.title.clone()),
            withheld: row.withheld,
            actor_id: row.actor,
            actor_name: name(row.actor),
            subject_id: subject,
            subject_name: name(subject),
            delegator_id: delegator,
            delegator_name: name(delegator),
            requested_for_name: name(row.requested_for),
            summary: details
                .iter()
                .filter_map(|(key, value)| Some(format!("{}: {}", key.replace('_', " "), in_words(value, &names)?)))
                .collect::<Vec<_>>()
                .join(" · "),
            details,
        }
    });
    Ok(entries.collect())
}

struct RunLabel {
    number: RunNumber,
    name: String,
    title: String,
}

/// A title is made from answers, so only those who may open the run are told it.
async fn run_labels(core: &Core, actor: &Actor, ids: Vec<Uuid>) -> Result<BTreeMap<Uuid, RunLabel>> {
    let rows = sqlx::query!(
        r#"SELECT id AS "id!", number AS "number!", name, confidential AS "confidential!",
               definition ? 'title' AND (confidential OR $2) AS "has_title!"
           FROM known_runs JOIN workflow_versions USING (workflow_id, version) WHERE id = ANY($1)"#,
        &ids,
        actor.has(Permission::RunRead),
    );
    let (connection, mut labels) = (&mut *core.pool.acquire().await?, BTreeMap::new());
    let rows = rows.fetch_all(&mut *connection).await?;
    let needed: Vec<Uuid> = rows.iter().filter(|row| row.has_title || row.confidential).map(|row| row.id).collect();
    let loaded = store::load_all(core, connection, &needed).await?;
    reading::note_listed(core, &mut Db::Connection(connection), actor, &loaded).await?;
    for row in rows {
        let title = loaded.iter().find(|stored| stored.run.id.0 == row.id).map(|stored| stored.title(actor.locale()));
        labels.insert(
            row.id,
            RunLabel { number: RunNumber(row.number), title: title.unwrap_or(row.name.clone()), name: row.name },
        );
    }
    Ok(labels)
}

/// From the start of the filter's first day to the end of its last.
fn period(core: &Core, filter: &AuditFilter) -> Result<(Option<Timestamp>, Option<Timestamp>)> {
    let zone = negotiation::parse_time_zone(filter.time_zone.as_deref().unwrap_or(&core.settings.time_zone));
    let zone: Tz = zone.map_err(|message| Error::invalid("timeZone", message))?.parse().map_err(Error::internal)?;
    let start_of = |day: NaiveDate| {
        // Where the clocks go forward at midnight, the day begins later.
        let hours = (0..=24).map(|hour| day.and_time(NaiveTime::MIN) + TimeDelta::hours(hour));
        hours.filter_map(|local| zone.from_local_datetime(&local).earliest()).map(|at| at.to_utc()).next()
    };
    let checked = |path, day: Option<NaiveDate>| {
        day.map(plausible_date).transpose().map_err(|message| Error::invalid(path, message))
    };
    let (first, last) = (checked("from", filter.from)?, checked("to", filter.to)?);
    Ok((first.and_then(start_of), last.and_then(|day| start_of(day.succ_opt()?))))
}

pub(super) fn id_in(value: &Value) -> Option<Uuid> {
    value.as_str()?.parse().ok()
}

/// Formats an event's detail, with names in place of ids. Returns `None` for an id that has no name.
fn in_words(value: &Value, names: &Names) -> Option<String> {
    match (value, id_in(value)) {
        (_, Some(id)) => names.get(&id).cloned(),
        (Value::String(word), _) => Some(word.parse().map_or_else(|_| word.clone(), text::moment)),
        (Value::Array(items), _) => {
            Some(items.iter().filter_map(|item| in_words(item, names)).collect::<Vec<_>>().join(", "))
                .filter(|list| !list.is_empty())
        }
        (Value::Null | Value::Object(_), _) => None,
        (other, _) => Some(other.to_string()),
    }
}

pub(super) async fn names(core: &Core, actor: &Actor, ids: &[Uuid]) -> Result<Names> {
    let found = sqlx::query!(
        r#"SELECT id AS "id!", name AS "name!" FROM (
               SELECT id, organization_id, display_name AS name FROM users
               UNION ALL SELECT id, NULL, coalesce(email, 'An erased address') FROM external_participants
               UNION ALL TABLE object_names
           ) named WHERE id = ANY($1) AND in_scope(organization_id, $2)"#,
        ids,
        actor.readable_scope() as _,
    );
    Ok(found.fetch_all(&core.pool).await?.into_iter().map(|row| (row.id, row.name)).collect())
}

/// An export of the audit log. It is streamed in chunks, so its size is not limited.
pub struct Export {
    core: Core,
    actor: Actor,
    filter: AuditFilter,
    format: ExportFormat,
    last: Option<i64>,
}

impl Export {
    /// Starts the export and returns its first chunk, so that a bad filter is refused before the response begins.
    pub async fn begin(core: Core, actor: Actor, filter: AuditFilter, format: ExportFormat) -> Result<(Vec<u8>, Self)> {
        actor.require(Permission::AuditRead)?;
        let mut export = Self { core, actor, filter, format, last: None };
        let rows = export.next().await?.unwrap_or_default();
        super::record(&export.core.pool, export.core.now(), Event::AuditExported.by(export.actor.id())).await?;
        Ok((if format == ExportFormat::Csv { [spreadsheet::heading(COLUMNS)?, rows].concat() } else { rows }, export))
    }

    pub async fn next(&mut self) -> Result<Option<Vec<u8>>> {
        let entries =
            select(&self.core, &self.actor, &self.filter, (TimeOrder::Newest, self.last), ROWS_PER_CHUNK).await?;
        let Some(last) = entries.last() else { return Ok(None) };
        self.last = Some(last.id);
        Ok(Some(match self.format {
            ExportFormat::Csv => spreadsheet::rows(entries.into_iter().map(row))?,
            ExportFormat::JsonLines => {
                entries.iter().map(|entry| format!("{}\n", serde_json::json!(entry))).collect::<String>().into()
            }
        }))
    }
}

fn row(entry: AuditEntry) -> [String; COLUMNS.len()] {
    let id = |id: Option<Uuid>| id.map(|id| id.to_string()).unwrap_or_default();
    [
        entry.id.to_string(),
        entry.at.format("%Y-%m-%d %H:%M:%S").to_string(),
        entry.kind,
        entry.actor_name.unwrap_or_default(),
        id(entry.actor_id),
        entry.subject_name.unwrap_or_default(),
        id(entry.subject_id),
        entry.run_name.unwrap_or_default(),
        id(entry.run_id.map(|run| run.0)),
        entry.summary,
        Value::from(entry.details).to_string(),
        entry.delegator_name.unwrap_or_default(),
        entry.requested_for_name.unwrap_or_default(),
        entry.run_number.map(String::from).unwrap_or_default(),
        entry.run_title.unwrap_or_default(),
    ]
}
