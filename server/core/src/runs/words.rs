//! The full-text index of runs: which words are stored, and how they are searched.

use std::{collections::BTreeSet, ops::RangeInclusive};

use countersign_domain::{
    Values,
    runs::{self, Run},
    workflows::Workflow,
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Result,
    people::search::{self, Terms},
};

/// Keeps a run's `tsvector` below PostgreSQL's limit of 1 MB.
const MAX_WORDS: usize = 2_000;
/// How many of the newest runs are scanned before the index is used. With a million runs, that costs as much as the
/// index does for a word that is too rare to fill a page.
const NEWEST_READ: i64 = 20_000;
const SAMPLE: i64 = 2_000;
/// The stored words include their stems, so this cannot change without a migration.
const STEM_CHARS: usize = 3;

/// The words and stems to index for a run. `open` holds the variables that are not PII.
pub(super) fn of(workflow: &Workflow, run: &Run, open: &Values) -> Vec<String> {
    let names =
        [workflow.definition().name.clone(), run.submitter_name()].into_iter().chain(run.other_target_name(workflow));
    let texts = names.chain(runs::answered(workflow, open).into_iter().map(|(_, answer)| answer));
    let mut seen = BTreeSet::new();
    let words = texts.flat_map(|text| search::words(&text)).filter(|word| seen.insert(word.clone())).take(MAX_WORDS);
    Vec::from_iter(words.flat_map(|word| stem(&word).into_iter().chain([word])).collect::<BTreeSet<_>>())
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
        r#"WITH sample AS MATERIALIZED (SELECT words FROM run_words ORDER BY run_id DESC LIMIT $3)
           SELECT term AS "term!" FROM unnest($1::text[], $2::text[]::tsquery[]) terms (term, query)
           ORDER BY (SELECT count(*) FROM sample WHERE words @@ query), length(term) DESC LIMIT 1"#,
        &terms.0,
        &terms.0.iter().map(|term| search::starting_with(term)).collect::<Vec<_>>(),
        SAMPLE,
    );
    let rarest = rarest.fetch_one(connection).await?;
    let stems = terms.0.iter().filter(|term| **term != rarest).filter_map(|term| stem(term));
    let parts = stems.map(|stem| format!("'{stem}'")).chain([search::starting_with(&rarest)]);
    Ok(parts.collect::<Vec<_>>().join(" & "))
}
