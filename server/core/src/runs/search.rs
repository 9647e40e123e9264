//! Finding runs.

use chrono::TimeDelta;
use countersign_domain::{
    Timestamp,
    forms::plausible_date,
    paging::{Page, Paging},
    people::Permission,
    runs::{
        RunNumber,
        views::{Involvement, RunFilter, RunSummary, RunView},
    },
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    reading,
    store::{self, StoredRun},
    viewing, words,
};
use crate::{
    Actor, Core, Error, Result,
    infra::{database::Db, paging::PageRequest, search::Terms},
};

const MAX_SORTED_BY_DUE_DATE: i64 = 5_000;

/// The runs that the caller may see, newest first.
pub async fn list(core: &Core, actor: &Actor, filter: &RunFilter, paging: &Paging) -> Result<Page<RunView>> {
    let window = PageRequest::<Uuid>::new(paging)?;
    let connection = &mut *core.pool.acquire().await?;
    let stored = find(core, connection, actor, filter, window.after, window.rows_to_fetch()).await?;
    Ok(window.page(viewing::views(core, connection, &stored, actor).await?, |view| view.id.0, |view| view))
}

/// Like [`list`], but without reading the runs' timelines.
pub async fn summaries(core: &Core, actor: &Actor, filter: &RunFilter, paging: &Paging) -> Result<Page<RunSummary>> {
    let window = PageRequest::<Uuid>::new(paging)?;
    let connection = &mut *core.pool.acquire().await?;
    let stored = find(core, connection, actor, filter, window.after, window.rows_to_fetch()).await?;
    reading::note_listed(core, &mut Db::Connection(connection), actor, &stored).await?;
    Ok(window.page(stored, |stored| stored.run.id.0, |stored| viewing::summary(&stored, actor.locale())))
}

pub(super) async fn find(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    filter: &RunFilter,
    before: Option<Uuid>,
    limit: i64,
) -> Result<Vec<StoredRun>> {
    let ids = find_ids(core, connection, actor, filter, Order::NewestFirst, before, limit).await?;
    store::load_all(core, connection, &ids).await
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    NewestFirst,
    OldestFirst,
    /// What has no time limit comes last. Only a person's own runs can be in this order.
    DueFirst,
}

pub(super) async fn find_ids(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    filter: &RunFilter,
    order: Order,
    after: Option<Uuid>,
    limit: i64,
) -> Result<Vec<Uuid>> {
    for (path, day) in [("from", filter.from), ("to", filter.to)] {
        day.map(plausible_date).transpose().map_err(|message| Error::invalid(path, message))?;
    }
    let after = after.unwrap_or(if order == Order::NewestFirst { Uuid::max() } else { Uuid::nil() });
    let search =
        Search { core, actor, filter, order, after, limit, due_by: (filter.overdue == Some(true)).then(|| core.now()) };
    if order == Order::DueFirst {
        return search.by_due_date(connection).await;
    }
    let searches_all = filter.involvement.is_none() && actor.has(Permission::RunRead);
    let mut ids = match filter.q.as_deref().and_then(Terms::of) {
        Some(terms) if searches_all && order == Order::NewestFirst => search.among_all(connection, &terms).await?,
        terms => search.filtered(connection, terms.as_ref(), None).await?,
    };
    // The words count as well, since an answer may mention a number.
    if let Some(number) = filter.q.as_deref().and_then(RunNumber::searched)
        && let Some(id) = viewing::numbered(&mut *connection, number).await?
        && !ids.contains(&id.0)
    {
        ids.extend(search.filtered(connection, None, Some(&[id.0])).await?);
        ids.sort_by(|one, other| if order == Order::NewestFirst { other.cmp(one) } else { one.cmp(other) });
        ids.truncate(limit as usize);
    }
    Ok(ids)
}

struct Search<'a> {
    core: &'a Core,
    actor: &'a Actor,
    filter: &'a RunFilter,
    order: Order,
    after: Uuid,
    limit: i64,
    /// If set, only the runs with a task that is due by then.
    due_by: Option<Timestamp>,
}

impl Search<'_> {
    /// The runs that have a time limit, the most urgent first, and then the others, newest first.
    async fn by_due_date(&self, connection: &mut PgConnection) -> Result<Vec<Uuid>> {
        let (terms, far_off) =
            (self.filter.q.as_deref().and_then(Terms::of), self.core.now() + TimeDelta::days(36_500));
        let all_due =
            Self { after: Uuid::max(), limit: MAX_SORTED_BY_DUE_DATE, due_by: self.due_by.or(Some(far_off)), ..*self };
        let due = sqlx::query_scalar!(
            "SELECT run_id FROM tasks WHERE run_id = ANY($1) AND status = 'open' GROUP BY run_id ORDER BY min(due_at), run_id",
            &all_due.filtered(connection, terms.as_ref(), None).await?,
        );
        let due = due.fetch_all(&mut *connection).await?;
        let (skipped, after) = match due.iter().position(|id| *id == self.after) {
            Some(place) => (place + 1, Uuid::max()),
            None if self.after.is_nil() => (0, Uuid::max()),
            None => (due.len(), self.after),
        };
        let others = Self { after, limit: self.limit + due.len() as i64, ..*self }
            .filtered(connection, terms.as_ref(), None)
            .await?;
        let others = others.into_iter().filter(|id| !due.contains(id));
        Ok(due[skipped..].iter().copied().chain(others).take(self.limit as usize).collect())
    }

    /// Searches all runs, by the words first because their rows are narrow. If too few of those pass the filters, it
    /// searches again starting from the filters.
    async fn among_all(&self, connection: &mut PgConnection, terms: &Terms) -> Result<Vec<Uuid>> {
        let Self { actor, filter, after: before, limit, .. } = *self;
        // With no filter, only a few confidential runs can drop out.
        let is_unfiltered =
            actor.organization().is_none() && *filter == (RunFilter { q: filter.q.clone(), ..RunFilter::default() });
        let most = if is_unfiltered { limit * 2 } else { limit * 20 };
        let found = words::find(connection, terms, before, limit + limit / 4..=most).await?;
        let passed = self.filtered(connection, None, Some(&found.ids)).await?;
        if found.is_all || passed.len() as i64 == limit {
            return Ok(passed);
        }
        self.filtered(connection, Some(terms), None).await
    }

    async fn filtered(
        &self,
        connection: &mut PgConnection,
        terms: Option<&Terms>,
        candidates: Option<&[Uuid]>,
    ) -> Result<Vec<Uuid>> {
        let Self { core, actor, filter, order, after, limit, due_by } = *self;
        let (involvement, sees_all) = (filter.involvement, actor.has(Permission::RunRead));
        let sees_confidential = actor.has(Permission::RunReadConfidential);
        let looked_up = match terms {
            Some(terms) if (sees_all || sees_confidential) && involvement.is_none() => {
                Some(words::index_query(connection, terms).await?)
            }
            _ => None,
        };
        // One branch for each reason to see a run, so that each can use its own index and stop early. Those who see all
        // runs get the nearest if they fill the page, and otherwise what the index of words gives.
        // The direction is part of the text, because an index cannot serve an order that depends on a parameter.
        macro_rules! ids {
            ($beyond:literal, $direction:literal) => {
                sqlx::query_scalar!(
                    r#"WITH filtered AS NOT MATERIALIZED (
                           SELECT id, initiator_id, subject_id, owner_id, organization_id, confidential, concealed_from, words
                           FROM runs LEFT JOIN run_words ON run_id = id
                           WHERE id "# + $beyond + r#" $2 AND (organization_id <> $16) IS NOT TRUE AND ($4::text IS NULL OR status = $4)
                             AND ($5::uuid IS NULL OR workflow_id = $5) AND ($17::uuid[] = '{}' OR workflow_id = ANY($17))
                             AND ($6::uuid IS NULL OR subject_id = $6) AND ($7::uuid IS NULL OR initiator_id = $7)
                             AND ($13::date IS NULL OR created_at >= $13::timestamp AT TIME ZONE $15)
                             AND ($14::date IS NULL OR created_at < ($14 + 1)::timestamp AT TIME ZONE $15)
                             AND ($19::uuid[] IS NULL OR id = ANY($19)) AND $1 <> ALL(concealed_from)
                             AND ($20::uuid IS NULL OR batch_id = $20)
                             AND ($21::timestamptz IS NULL
                                 OR id IN (SELECT run_id FROM tasks WHERE status = 'open' AND due_at IS NOT NULL AND (due_at <= $21 OR escalated)))
                       ), matching AS NOT MATERIALIZED (
                           SELECT * FROM filtered WHERE $12::text IS NULL OR words @@ (SELECT $12::tsquery)
                       ), managed AS NOT MATERIALIZED (
                           SELECT * FROM filtered WHERE $11 AND opens(confidential, concealed_from, $1, $22, $23) AND ($16 IS NULL OR organization_id = $16)
                       ), nearest AS MATERIALIZED (
                           (SELECT id FROM managed WHERE $12 IS NULL ORDER BY id "# + $direction + r#" LIMIT $3)
                           UNION ALL
                           (SELECT id FROM (SELECT id, words FROM managed WHERE $12 IS NOT NULL ORDER BY id "# + $direction + r#" LIMIT 5000) walked
                            WHERE words @@ (SELECT $12::tsquery) ORDER BY id "# + $direction + r#" LIMIT $3)
                       ), indexed AS NOT MATERIALIZED (
                           SELECT id, words FROM managed WHERE words @@ $18::text::tsquery OFFSET 0
                       )
                       (SELECT id AS "id!" FROM matching WHERE $8 AND initiator_id = $1 ORDER BY id "# + $direction + r#" LIMIT $3)
                       UNION (SELECT id FROM matching WHERE $9 AND subject_id = $1 AND initiator_id IS DISTINCT FROM $1
                              ORDER BY id "# + $direction + r#" LIMIT $3)
                       UNION (SELECT id FROM matching WHERE $10 AND id IN (SELECT run_id FROM run_viewers WHERE user_id = $1)
                              ORDER BY id "# + $direction + r#" LIMIT $3)
                       UNION (SELECT id FROM matching WHERE $8 AND owner_id = $1 ORDER BY id "# + $direction + r#" LIMIT $3)
                       UNION (SELECT id FROM matching WHERE $24 AND id IN (SELECT run_id FROM run_watchers WHERE user_id = $1)
                              ORDER BY id "# + $direction + r#" LIMIT $3)
                       UNION (SELECT id FROM matching WHERE $11 AND $22 AND NOT $23 AND confidential
                              AND id IN (SELECT run_id FROM run_viewers WHERE user_id = $1) ORDER BY id "# + $direction + r#" LIMIT $3)
                       UNION SELECT id FROM nearest
                       UNION (SELECT id FROM indexed WHERE (SELECT count(*) FROM nearest) < $3 AND words @@ (SELECT $12::tsquery)
                              ORDER BY id "# + $direction + r#" LIMIT $3)
                       ORDER BY 1 "# + $direction + r#" LIMIT $3"#,
                    actor.id().0,
                    after,
                    limit,
                    filter.status.map(|status| status.as_str()),
                    filter.definition_id.map(|id| id.0),
                    filter.subject_id.map(|id| id.0),
                    filter.initiator_id.map(|id| id.0),
                    matches!(involvement, Some(Involvement::Mine | Involvement::ByMe)),
                    matches!(involvement, Some(Involvement::Mine | Involvement::ForMe)),
                    involvement.is_none() && !sees_all,
                    involvement.is_none() && (sees_all || sees_confidential),
                    terms.map(Terms::query),
                    filter.from,
                    filter.to,
                    core.settings.time_zone,
                    actor.organization().map(|id| id.0),
                    &filter.among.iter().map(|id| id.0).collect::<Vec<_>>(),
                    looked_up,
                    candidates,
                    filter.batch_id.map(|id| id.0),
                    due_by,
                    sees_all,
                    sees_confidential,
                    matches!(involvement, Some(Involvement::Mine | Involvement::Watched)),
                )
            };
        }
        Ok(match order {
            Order::NewestFirst | Order::DueFirst => ids!("<", "DESC").fetch_all(connection).await?,
            Order::OldestFirst => ids!(">", "ASC").fetch_all(connection).await?,
        })
    }
}
