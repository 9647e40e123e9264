//! The words that a run is found by.

use std::collections::BTreeSet;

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

/// A `tsvector` may have 1 MB.
const MOST_WORDS: usize = 2_000;
/// With a million runs, reading this many costs as much as the index does for a word that is too rare to fill a page.
const NEWEST_READ: i64 = 20_000;
const SAMPLE: i64 = 2_000;
const COMMON_IN_SAMPLE: i64 = 5;

/// `open` is the variables that are not PII.
pub(super) fn of(workflow: &Workflow, run: &Run, open: &Values) -> Vec<String> {
    let names =
        [workflow.definition().name.clone(), run.submitter_name()].into_iter().chain(run.other_target_name(workflow));
    let texts = names.chain(runs::answered(workflow, open).into_iter().map(|(_, answer)| answer));
    let mut seen = BTreeSet::new();
    texts.flat_map(|text| search::words(&text)).filter(|word| seen.insert(word.clone())).take(MOST_WORDS).collect()
}

/// Among all runs, newest first. Common words are found soonest by reading the newest runs, and rare ones by the index.
pub(super) async fn find(connection: &mut PgConnection, terms: &Terms, before: Uuid, limit: i64) -> Result<Vec<Uuid>> {
    let newest = sqlx::query_scalar!(
        "SELECT run_id FROM (SELECT * FROM run_words WHERE run_id < $2 ORDER BY run_id DESC LIMIT $4) newest
         WHERE words @@ (SELECT $1::text::tsquery) ORDER BY run_id DESC LIMIT $3",
        terms.query(),
        before,
        limit,
        NEWEST_READ,
    );
    let newest = newest.fetch_all(&mut *connection).await?;
    if newest.len() as i64 == limit {
        return Ok(newest);
    }
    // OFFSET 0 keeps it from reading every run in order.
    let indexed = sqlx::query_scalar!(
        "SELECT run_id FROM (SELECT * FROM run_words WHERE words @@ (SELECT $4::text::tsquery) OFFSET 0) found
         WHERE words @@ (SELECT $1::text::tsquery) AND run_id < $2 ORDER BY run_id DESC LIMIT $3",
        terms.query(),
        before,
        limit,
        worth_looking_up(connection, terms).await?.query(),
    );
    Ok(indexed.fetch_all(connection).await?)
}

/// The index reads every entry of each term that it is given, so a common one is better checked on the rows.
pub(super) async fn worth_looking_up(connection: &mut PgConnection, terms: &Terms) -> Result<Terms> {
    if terms.0.len() == 1 {
        return Ok(terms.clone());
    }
    let rare = sqlx::query_scalar!(
        r#"WITH sample AS MATERIALIZED (SELECT words FROM run_words ORDER BY run_id DESC LIMIT $2)
           SELECT term::text AS "term!" FROM unnest($1::text[]::tsquery[]) term
           WHERE NOT EXISTS (SELECT FROM sample WHERE words @@ term OFFSET $3::bigint - 1)"#,
        &terms.0,
        SAMPLE,
        COMMON_IN_SAMPLE,
    );
    let rare = rare.fetch_all(connection).await?;
    Ok(if rare.is_empty() { terms.clone() } else { Terms(rare) })
}
