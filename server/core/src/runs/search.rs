//! Finding runs.

use std::collections::BTreeSet;

use countersign_domain::{
    Values,
    forms::plausible_date,
    page::{Page, Paging},
    people::Permission,
    runs::{
        self, Run,
        views::{Involvement, RunFilter, RunView},
    },
    workflows::Workflow,
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    store::{self, StoredRun},
    viewing,
};
use crate::{Actor, Core, Error, Result, paging::Window, people::search};

/// A `tsvector` may have 1 MB.
const MOST_WORDS: usize = 2_000;

/// `open` is the variables that are not PII.
pub(super) fn words_of(workflow: &Workflow, run: &Run, open: &Values) -> Vec<String> {
    let names =
        [workflow.definition().name.clone(), run.submitter_name()].into_iter().chain(run.other_target_name(workflow));
    let texts = names.chain(runs::answered(workflow, open).into_iter().map(|(_, answer)| answer));
    let mut seen = BTreeSet::new();
    texts.flat_map(|text| search::words(&text)).filter(|word| seen.insert(word.clone())).take(MOST_WORDS).collect()
}

/// The runs that the caller may see, newest first.
pub async fn list(core: &Core, actor: &Actor, filter: &RunFilter, paging: &Paging) -> Result<Page<RunView>> {
    let window = Window::<Uuid>::new(paging)?;
    let connection = &mut *core.pool.acquire().await?;
    let stored = find(core, connection, actor, filter, window.after, window.rows_to_fetch()).await?;
    Ok(window.page(viewing::views(core, connection, &stored).await?, |view| view.id.0, |view| view))
}

pub(super) async fn find(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    filter: &RunFilter,
    before: Option<Uuid>,
    limit: i64,
) -> Result<Vec<StoredRun>> {
    for (path, day) in [("from", filter.from), ("to", filter.to)] {
        day.map(plausible_date).transpose().map_err(|message| Error::invalid(path, message))?;
    }
    let (involvement, sees_all) = (filter.involvement, actor.has(Permission::RunRead));
    // One branch for each reason to see a run, so that each can use its own index and stop early. Among all runs, a
    // common word is found soonest by reading the newest, and a rare one by the index, so it tries them in that order.
    let ids = sqlx::query_scalar!(
        r#"WITH filtered AS NOT MATERIALIZED (
               SELECT id, initiator_id, subject_id, organization_id, search FROM runs
               WHERE id < $2 AND (organization_id <> $16) IS NOT TRUE AND ($4::text IS NULL OR status = $4) AND ($5::uuid IS NULL OR workflow_id = $5) AND ($17::uuid[] = '{}' OR workflow_id = ANY($17))
                 AND ($6::uuid IS NULL OR subject_id = $6) AND ($7::uuid IS NULL OR initiator_id = $7)
                 AND ($13::date IS NULL OR created_at >= $13::timestamp AT TIME ZONE $15)
                 AND ($14::date IS NULL OR created_at < ($14 + 1)::timestamp AT TIME ZONE $15)
           ), matching AS NOT MATERIALIZED (
               SELECT * FROM filtered WHERE $12::text IS NULL OR search @@ $12::tsquery
           ), managed AS NOT MATERIALIZED (
               SELECT * FROM filtered WHERE $11 AND ($16 IS NULL OR organization_id = $16)
           ), newest AS MATERIALIZED (
               SELECT id FROM (SELECT id, search FROM managed ORDER BY id DESC LIMIT 5000) walked
               WHERE $12 IS NULL OR search @@ (SELECT $12::tsquery) LIMIT $3
           )
           (SELECT id AS "id!" FROM matching WHERE $8 AND initiator_id = $1 ORDER BY id DESC LIMIT $3)
           UNION (SELECT id FROM matching WHERE $9 AND subject_id = $1 AND initiator_id IS DISTINCT FROM $1 ORDER BY id DESC LIMIT $3)
           UNION (SELECT id FROM matching WHERE $10 AND id IN (SELECT run_id FROM run_viewers WHERE user_id = $1) ORDER BY id DESC LIMIT $3)
           UNION SELECT id FROM newest
           UNION (SELECT id FROM (SELECT id FROM managed WHERE search @@ $12::tsquery OFFSET 0) found
                  WHERE (SELECT count(*) FROM newest) < $3 ORDER BY id DESC LIMIT $3)
           ORDER BY 1 DESC LIMIT $3"#,
        actor.id().0,
        before.unwrap_or(Uuid::max()),
        limit,
        filter.status.map(|status| status.as_str()),
        filter.definition_id.map(|id| id.0),
        filter.subject_id.map(|id| id.0),
        filter.initiator_id.map(|id| id.0),
        matches!(involvement, Some(Involvement::Mine | Involvement::ByMe)),
        matches!(involvement, Some(Involvement::Mine | Involvement::ForMe)),
        involvement.is_none() && !sees_all,
        involvement.is_none() && sees_all,
        filter.q.as_deref().and_then(search::query),
        filter.from,
        filter.to,
        core.settings.time_zone,
        actor.organization().map(|id| id.0),
        &filter.among.iter().map(|id| id.0).collect::<Vec<_>>(),
    );
    let ids = ids.fetch_all(&mut *connection).await?;
    store::load_all(core, connection, &ids).await
}
