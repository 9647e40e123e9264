//! A lookup list's entries.

use std::collections::{BTreeMap, BTreeSet};

use countersign_domain::{
    Values,
    forms::as_input,
    ids::ListId,
    lists::{LABEL, ListImport, LookupList, MAX_ENTRIES, MAX_VALUE_CHARS, VALUE},
    paging::{Page, Paging},
    problem::{Problem, suggestion},
    text,
};
use serde_json::{Value, json};
use sqlx::{PgConnection, PgExecutor, types::Json};

use super::{get, lock, record_saved};
use crate::{
    Actor, Core, Error, Result,
    infra::{
        paging::PageRequest,
        search::{self, Terms},
        spreadsheet,
    },
};

const MAX_LISTED_PROBLEMS: usize = 100;
const ROWS_PER_STATEMENT: usize = 5_000;

/// The entries whose value or label has words that start with those of `query`, by label.
pub async fn entries(core: &Core, actor: &Actor, key: &str, query: &str, paging: &Paging) -> Result<Page<Values>> {
    let (list, window) = (get(core, actor, key).await?, PageRequest::<(String, String)>::new(paging)?);
    let after = window.after.clone().unwrap_or_default();
    let found = matching(&core.pool, list.id, (query, &BTreeMap::new()), after, window.rows_to_fetch()).await?;
    Ok(window.page(found, |(label, entry)| (label.clone(), as_input(&entry[VALUE])), |(_, entry)| entry))
}

/// Each with what it is sorted by.
pub(super) async fn matching(
    database: impl PgExecutor<'_>,
    list: ListId,
    (query, filter): (&str, &BTreeMap<String, String>),
    (after_label, after_value): (String, String),
    limit: i64,
) -> Result<Vec<(String, Values)>> {
    // Planned anew each time, since a common word is best found in the labels' order, and a rare one by its index.
    let rows = sqlx::query_as::<_, (String, Json<Values>)>(
        "SELECT sort_label, entry FROM lookup_entries
         WHERE list_id = $1 AND ($2::text IS NULL OR words @@ $2::text::tsquery) AND ($3 = '{}' OR entry @> $3)
             AND (sort_label, value) > ($4, $5)
         ORDER BY sort_label, value LIMIT $6",
    )
    .persistent(false)
    .bind(list.0)
    .bind(Terms::of(query).map(|terms| terms.query()))
    .bind(json!(filter))
    .bind(after_label)
    .bind(after_value)
    .bind(limit);
    Ok(rows.fetch_all(database).await?.into_iter().map(|(label, entry)| (label, entry.0)).collect())
}

/// Gives each entry a text for every column, or all that is wrong with them. `path_of` names an entry by its index.
pub(super) fn checked(list: &LookupList, given: &[Values], path_of: impl Fn(usize) -> String) -> Result<Vec<Values>> {
    if given.len() > MAX_ENTRIES {
        return Err(Error::invalid("entries", format!("A list may have at most {MAX_ENTRIES} entries.")));
    }
    let columns = || [VALUE, LABEL].into_iter().chain(list.columns.iter().map(String::as_str));
    let (mut entries, mut problems, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (index, cells) in given.iter().enumerate() {
        let mut refuse = |column: &str, message: String| {
            problems.push(Problem::new(format!("{}.{column}", path_of(index)), message))
        };
        let mut entry = Values::new();
        for name in columns() {
            let cell = cells.get(name).unwrap_or(&Value::Null);
            let read = match as_input(cell).trim() {
                _ if cell.is_object() || cell.is_array() => Err("Expected text.".to_owned()),
                "" if name == LABEL => Ok(as_input(entry.get(VALUE).unwrap_or(&Value::Null))),
                "" if name != VALUE => Ok(String::new()),
                typed => text::name(typed, MAX_VALUE_CHARS).map_err(String::from),
            };
            entry.extend(read.map_err(|message| refuse(name, message)).map(|text| (name.to_owned(), text.into())));
        }
        if let Some(name) = cells.keys().find(|name| columns().all(|known| known != *name)) {
            refuse(&text::one_line(name, 64), format!("The list has no such column.{}", suggestion(name, columns())));
        }
        if let Some(value) = entry.get(VALUE).map(as_input).filter(|value| !seen.insert(value.clone())) {
            refuse(VALUE, format!("\"{value}\" is listed twice."));
        }
        if problems.len() >= MAX_LISTED_PROBLEMS {
            break;
        }
        entries.push(entry);
    }
    if problems.is_empty() { Ok(entries) } else { Err(problems.into()) }
}

/// Returns how many were added, and how many changed.
async fn store(connection: &mut PgConnection, list: ListId, entries: &[Values]) -> Result<(i64, i64)> {
    let row = |entry: &Values| {
        let (value, label) = (as_input(&entry[VALUE]), as_input(&entry[LABEL]));
        let words = search::lexemes(&format!("{label} {value}")).join(" ");
        json!({ "value": value, "entry": entry, "sort_label": search::fold(&label), "words": words })
    };
    let counts = sqlx::query!(
        r#"WITH stored AS (
               INSERT INTO lookup_entries AS old
               SELECT $1, value, entry, sort_label, words::tsvector
               FROM jsonb_to_recordset($2) AS given (value text, entry jsonb, sort_label text, words text)
               ON CONFLICT (list_id, value) DO UPDATE SET entry = excluded.entry, sort_label = excluded.sort_label, words = excluded.words
               WHERE old.entry <> excluded.entry RETURNING xmax = 0 AS is_new
           )
           SELECT count(*) FILTER (WHERE is_new) AS "added!", count(*) FILTER (WHERE NOT is_new) AS "changed!" FROM stored"#,
        list.0,
        entries.iter().map(row).collect::<Value>(),
    );
    let counts = counts.fetch_one(connection).await?;
    Ok((counts.added, counts.changed))
}

pub(super) async fn replace(
    connection: &mut PgConnection,
    list: &LookupList,
    entries: Vec<Values>,
) -> Result<ListImport> {
    let removed = sqlx::query!(
        "DELETE FROM lookup_entries WHERE list_id = $1 AND value IN (
             SELECT value FROM lookup_entries WHERE list_id = $1 EXCEPT SELECT unnest($2::text[]) COLLATE \"C\"
         )",
        list.id.0,
        &entries.iter().map(|entry| as_input(&entry[VALUE])).collect::<Vec<_>>(),
    );
    let removed = removed.execute(&mut *connection).await?.rows_affected() as i64;
    let mut report = ListImport { columns: list.columns.clone(), removed, ..ListImport::default() };
    for part in entries.chunks(ROWS_PER_STATEMENT) {
        let (added, changed) = store(connection, list.id, part).await?;
        (report.added, report.changed) = (report.added + added, report.changed + changed);
    }
    Ok(ListImport { unchanged: entries.len() as i64 - report.added - report.changed, ..report })
}

/// Gives every entry exactly the list's columns.
pub(super) async fn fit_to_columns(connection: &mut PgConnection, list: &LookupList) -> Result<()> {
    sqlx::query!(
        "UPDATE lookup_entries SET entry = (SELECT jsonb_object_agg(name, coalesce(entry->>name, '')) FROM unnest($2::text[]) name)
         WHERE list_id = $1 AND NOT (entry ?& $2 AND entry - $2 = '{}')",
        list.id.0,
        &[&[VALUE.to_owned(), LABEL.to_owned()], &list.columns[..]].concat(),
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// What the caller believes about the entry that they save.
#[derive(Clone, Copy)]
pub enum Expected {
    New,
    Existing,
    Either,
}

/// Adds the entry, or changes the columns that are given. Requests keep what they chose.
pub async fn save_entry(
    core: &Core,
    actor: &Actor,
    key: &str,
    (value, expected): (&str, Expected),
    cells: Values,
) -> Result<Values> {
    let mut tx = core.write_pool.begin().await?;
    let list = lock(&mut tx, actor, key).await?;
    let earlier = with_value(&mut *tx, list.id, value.trim()).await?;
    match (expected, &earlier) {
        (Expected::New, Some(_)) => {
            return Err(Error::invalid("entry.value", "The list has an entry with this value already."));
        }
        (Expected::Existing, None) => {
            return Err(Error::invalid(
                "",
                "This entry has been deleted in the meantime. Add it anew if it is needed.",
            ));
        }
        _ => {}
    }
    if earlier.is_none() && list.size >= MAX_ENTRIES as i64 {
        return Err(Error::invalid("", format!("A list may have at most {MAX_ENTRIES} entries.")));
    }
    let entry: Values = earlier.into_iter().flatten().chain(cells).chain([(VALUE.to_owned(), value.into())]).collect();
    let mut entries = checked(&list, &[entry], |_| "entry".into())?;
    store(&mut tx, list.id, &entries).await?;
    record_saved(&mut tx, core, actor, &list).await?;
    tx.commit().await?;
    Ok(entries.remove(0))
}

pub async fn entry(core: &Core, actor: &Actor, key: &str, value: &str) -> Result<Option<Values>> {
    with_value(&core.pool, get(core, actor, key).await?.id, value.trim()).await
}

pub(super) async fn with_value(database: impl PgExecutor<'_>, list: ListId, value: &str) -> Result<Option<Values>> {
    let found = sqlx::query_scalar!(
        r#"SELECT entry AS "entry: Json<Values>" FROM lookup_entries WHERE (list_id, value) = ($1, $2)"#,
        list.0,
        value
    );
    Ok(found.fetch_optional(database).await?.map(|entry| entry.0))
}

pub async fn delete_entry(core: &Core, actor: &Actor, key: &str, value: &str) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let list = lock(&mut tx, actor, key).await?;
    let deleted = sqlx::query!("DELETE FROM lookup_entries WHERE (list_id, value) = ($1, $2)", list.id.0, value);
    if deleted.execute(&mut *tx).await?.rows_affected() == 0 {
        return Err(Error::not_found("entry"));
    }
    record_saved(&mut tx, core, actor, &list).await?;
    Ok(tx.commit().await?)
}

/// A CSV file that can be imported again.
pub async fn export(core: &Core, actor: &Actor, key: &str) -> Result<Vec<u8>> {
    let list = get(core, actor, key).await?;
    let columns: Vec<&str> = [VALUE, LABEL].into_iter().chain(list.columns.iter().map(String::as_str)).collect();
    let all = matching(&core.pool, list.id, ("", &BTreeMap::new()), Default::default(), MAX_ENTRIES as i64).await?;
    let row = |(_, entry): (_, Values)| {
        columns.iter().map(|name| as_input(entry.get(*name).unwrap_or(&Value::Null))).collect::<Vec<_>>()
    };
    Ok([spreadsheet::heading(columns.clone())?, spreadsheet::rows(all.into_iter().map(row))?].concat())
}
