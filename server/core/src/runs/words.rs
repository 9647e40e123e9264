//! The full-text index of runs: which words are stored, and how they are searched.

use std::{collections::BTreeSet, ops::RangeInclusive};

use countersign_domain::{
    forms,
    runs::Run,
    workflows::Variable,
    workflows::{TextKey, Workflow},
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::store::{self, StoredRun};
use crate::{
    Core, Error, Result,
    infra::search::{self, Term, Terms, all_of, any_of},
};

/// Of a run's distinct words. It bounds the time that storing them takes, and keeps far below a `tsvector`'s 1 MB.
const MAX_BYTES: usize = 64_000;
/// How many of the newest runs are scanned before the index is used. With a million runs, that costs as much as the
/// index does for a word that is too rare to fill a page.
const NEWEST_READ: i64 = 20_000;
const SAMPLE: i64 = 2_000;
/// The stored words include their stems, so this cannot change without a migration.
const STEM_CHARS: usize = 3;

/// The words and stems to index for a run. Personal data is left out.
pub(super) fn of(workflow: &Workflow, run: &Run) -> Vec<String> {
    let definition = workflow.definition();
    let translated = definition.translations.0.values().filter_map(|texts| texts.get(&TextKey::Name)).cloned();
    let names = [definition.name.clone(), run.submitter_name()].into_iter().chain(run.other_target_name(workflow));
    let names =
        names.chain(translated).chain(countersign_domain::runs::title(workflow, &run.variables).map(String::from));
    let is_target = |field: &Variable| workflow.target_variable().is_some_and(|target| target.name == field.name);
    let fields =
        workflow.variables().iter().filter(|field| !field.self_service && !field.is_restricted() && !is_target(field));
    let answers = fields.filter_map(|field| Some(field.answers_in(run.variables.get(&field.name)?))).flatten();
    let open = answers.filter(|(field, _)| !field.pii).map(|(field, answer)| forms::as_text(field, answer));
    let mut texts: Vec<_> = names.chain(open).collect();
    // Only the longest answers lose words to the limit.
    texts.sort_by_key(String::len);
    let (mut words, mut bytes) = (BTreeSet::new(), 0);
    for word in texts.iter().flat_map(|text| search::lexemes(text)) {
        if bytes >= MAX_BYTES {
            break;
        }
        if !words.contains(&word) {
            bytes += word.len();
            words.extend(stem(&word).into_iter().chain([word]));
        }
    }
    Vec::from_iter(words)
}

/// Stores the words of up to `limit` runs anew, and returns their ids, newest first.
pub(crate) async fn reindex(
    core: &Core,
    transaction: &mut PgConnection,
    before: Uuid,
    limit: i64,
) -> Result<Vec<Uuid>> {
    // Under this lock, a transition's words are either loaded below or stored afterwards.
    let locked = sqlx::query_scalar!(
        "SELECT run_id FROM run_words WHERE run_id < $1 ORDER BY run_id DESC LIMIT $2 FOR UPDATE",
        before,
        limit,
    );
    let ids = locked.fetch_all(&mut *transaction).await?;
    let (runs, words): (Vec<Uuid>, Vec<String>) = load_readable(core, transaction, &ids)
        .await?
        .into_iter()
        .map(|stored| (stored.run.id.0, of(&stored.published.workflow, &stored.run).join(" ")))
        .unzip();
    sqlx::query!(
        "UPDATE run_words SET words = fresh.words FROM unnest($1::uuid[], $2::text[]::tsvector[]) fresh (id, words)
         WHERE run_id = id AND run_words.words <> fresh.words",
        &runs,
        &words,
    )
    .execute(transaction)
    .await?;
    Ok(ids)
}

/// A damaged run keeps its old words, rather than hold up all that are older.
async fn load_readable(core: &Core, connection: &mut PgConnection, ids: &[Uuid]) -> Result<Vec<StoredRun>> {
    match store::load_all(core, connection, ids).await {
        Err(Error::Internal(_)) => {}
        loaded => return loaded,
    }
    let mut readable = Vec::new();
    for id in ids {
        match store::load_all(core, connection, &[*id]).await {
            Err(Error::Internal(cause)) => tracing::warn!(run_id = %id, cause, "cannot index a run again"),
            loaded => readable.extend(loaded?),
        }
    }
    Ok(readable)
}

fn stem(word: &str) -> Option<String> {
    Some(word.chars().take(STEM_CHARS).collect::<String>()).filter(|stem| stem.chars().count() == STEM_CHARS)
}

pub(super) struct WordMatches {
    /// The matching runs, newest first and with no gaps.
    pub ids: Vec<Uuid>,
    pub is_all: bool,
}

/// Searches all runs. Common words are found soonest by scanning the newest runs, and rare ones by the index.
pub(super) async fn find(
    connection: &mut PgConnection,
    terms: &Terms,
    before: Uuid,
    wanted: RangeInclusive<i64>,
) -> Result<WordMatches> {
    let newest = sqlx::query_scalar!(
        "SELECT run_id FROM (SELECT * FROM run_words WHERE run_id < $2 ORDER BY run_id DESC LIMIT $4) newest
         WHERE words @@ (SELECT $1::text::tsquery) ORDER BY run_id DESC LIMIT $3",
        terms.query(),
        before,
        wanted.end(),
        NEWEST_READ,
    );
    let ids = newest.fetch_all(&mut *connection).await?;
    if wanted.contains(&(ids.len() as i64)) {
        return Ok(WordMatches { ids, is_all: false });
    }
    // OFFSET 0 is an optimization fence, which keeps the planner from scanning every run in id order.
    let indexed = sqlx::query_scalar!(
        "SELECT run_id FROM (SELECT * FROM run_words WHERE words @@ (SELECT $4::text::tsquery) OFFSET 0) found
         WHERE words @@ (SELECT $1::text::tsquery) AND run_id < $2 ORDER BY run_id DESC LIMIT $3",
        terms.query(),
        before,
        wanted.end(),
        index_query(connection, terms).await?,
    );
    let ids = indexed.fetch_all(connection).await?;
    Ok(WordMatches { is_all: (ids.len() as i64) < *wanted.end(), ids })
}

/// Builds a `tsquery` for the GIN index that matches a superset of the terms. A prefix reads all of its index entries,
/// but a whole word can skip through them, so only the rarest term is a prefix and the others are stems.
pub(super) async fn index_query(connection: &mut PgConnection, terms: &Terms) -> Result<String> {
    if terms.0.len() == 1 {
        return Ok(terms.query());
    }
    let rarest = sqlx::query_scalar!(
        r#"WITH sample AS MATERIALIZED (SELECT words FROM run_words ORDER BY run_id DESC LIMIT $2)
           SELECT term AS "term!" FROM unnest($1::text[], $1::text[]::tsquery[]) terms (term, query)
           ORDER BY (SELECT count(*) FROM sample WHERE words @@ query), length(term) DESC LIMIT 1"#,
        &terms.0.iter().map(Term::query).collect::<Vec<_>>(),
        SAMPLE,
    );
    let rarest = rarest.fetch_one(connection).await?;
    let others: Vec<_> = terms.0.iter().filter(|term| term.query() != rarest).filter_map(stems_query).collect();
    Ok(all_of(others.into_iter().chain([rarest])))
}

/// `None` if some way to write the term is too short to have a stem.
fn stems_query(term: &Term) -> Option<String> {
    let way = |parts: &Vec<String>| {
        let stems: Vec<_> = parts.iter().filter_map(|part| stem(part)).map(|stem| format!("'{stem}'")).collect();
        (!stems.is_empty()).then(|| all_of(stems))
    };
    term.0.iter().map(way).collect::<Option<Vec<_>>>().map(any_of)
}
