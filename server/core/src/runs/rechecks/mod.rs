//! Checks again who can act on a run, after a change in the directory. A trigger on the events notes each change.

mod blocked;
mod short_handed;

use std::collections::BTreeSet;

pub(super) use blocked::BlockedOn;
use countersign_domain::{
    ids::{ReviewId, RunId},
    runs::Input,
};
use serde_json::Value;
use sqlx::PgConnection;
use uuid::Uuid;

use super::{apply, store};
use crate::{
    Core, Result,
    infra::database::extend_timeouts,
    jobs::{self, AttendReview, Burst, ReviewRun},
};

const CHANGES_PER_PASS: i64 = 20_000;
const JOBS_PER_STATEMENT: usize = 500;

/// The topics of some changes.
#[derive(Default)]
struct Changes {
    gained: Vec<String>,
    lost: Vec<String>,
}

/// Queues a check of the runs and the access reviews that the changes so far may concern, and of no others.
pub(crate) async fn queue_rechecks(core: &Core) -> Result<()> {
    // An offboarding gets a minute to hand over its leaver's tasks, or they would be reported as blocked first.
    let any_changes = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM directory_changes) AND NOT EXISTS (
               SELECT FROM offboardings WHERE status = 'running' AND started_at > $1::timestamptz - interval '1 minute'
           ) AS "any_changes!""#,
        core.now(),
    );
    if !any_changes.fetch_one(&core.pool).await? {
        return Ok(());
    }
    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    let Changes { gained, lost } = take_changes(&mut tx).await?;
    let (mut runs, mut reviews) = (BTreeSet::from_iter(blocked::mendable(&mut tx, &gained).await?), Vec::new());
    if !lost.is_empty() {
        runs.extend(short_handed::runs(&mut tx, &lost).await?);
        runs.extend(asking_former_managers(&mut tx, &lost).await?);
        reviews = open_reviews(&mut tx, &lost).await?;
    }
    let of_review = |id: Uuid| {
        let job = jobs::spec_in(Some(Burst::Rechecks.queue()), &AttendReview { id: ReviewId(id) });
        jobs::keyed(job, format!("recheck_review{id}"))
    };
    let mut checks = runs.into_iter().map(recheck_job).chain(reviews.into_iter().map(of_review)).peekable();
    // The jobs are committed in parts, and the changes are consumed only after all of them.
    while checks.peek().is_some() {
        let part: Vec<Value> = checks.by_ref().take(JOBS_PER_STATEMENT).collect();
        jobs::enqueue_all(&core.write_pool, part).await?;
    }
    Ok(tx.commit().await?)
}

pub(crate) fn recheck_job(run: Uuid) -> Value {
    jobs::keyed(jobs::spec(&ReviewRun { id: RunId(run) }), format!("review_run{run}"))
}

async fn take_changes(connection: &mut PgConnection) -> Result<Changes> {
    let topics = sqlx::query!(
        r#"WITH change AS (
               DELETE FROM directory_changes
               WHERE ctid = ANY(ARRAY(SELECT ctid FROM directory_changes LIMIT $1 FOR UPDATE SKIP LOCKED)) RETURNING *
           )
           SELECT concerned.topic AS "topic!", bool_or(may_mend) AS "is_gained!", bool_or(takes_away) AS "is_lost!"
           FROM change, LATERAL (
               SELECT change.topic
               UNION ALL SELECT kind || ':' || principal_id FROM principal_members WHERE user_id = person
               UNION ALL SELECT name_topic(email) FROM users WHERE id = person OFFSET 0
           ) concerned (topic) GROUP BY concerned.topic"#,
        CHANGES_PER_PASS,
    );
    let mut changes = Changes::default();
    for row in topics.fetch_all(connection).await? {
        changes.gained.extend(row.is_gained.then(|| row.topic.clone()));
        changes.lost.extend(row.is_lost.then_some(row.topic));
    }
    Ok(changes)
}

/// The runs that ask somebody as a manager, where that person or one of their reports has lost a report.
async fn asking_former_managers(connection: &mut PgConnection, lost: &[String]) -> Result<Vec<Uuid>> {
    let managers: Vec<Uuid> = lost.iter().filter_map(|topic| topic.strip_prefix("reports:")?.parse().ok()).collect();
    let runs = sqlx::query_scalar!(
        r#"SELECT run_id AS "id!" FROM (SELECT unnest($1::uuid[]) UNION SELECT manager_id FROM users WHERE id = ANY($1)) _ (manager),
               LATERAL (SELECT run_id FROM task_assignees WHERE open AND principal_id = manager AND kind = 'user' OFFSET 0) theirs
           WHERE (SELECT course @? '$.tasks[*].assignees[*].lines' FROM runs WHERE id = run_id)"#,
        &managers,
    );
    Ok(runs.fetch_all(connection).await?)
}

/// The open reviews that may have lost a reviewer, or their last undecided member.
async fn open_reviews(connection: &mut PgConnection, lost: &[String]) -> Result<Vec<Uuid>> {
    let is_of_one_group = |topic: &String| topic.starts_with("group:") || topic.starts_with("managers:");
    let reviews = sqlx::query_scalar!(
        "SELECT id FROM reviews WHERE status = 'open' AND ($2 OR ARRAY['group:' || group_id, 'managers:' || group_id] && $1)",
        lost,
        !lost.iter().all(is_of_one_group),
    );
    Ok(reviews.fetch_all(connection).await?)
}

/// Checks one run. That may block it or resume it. If its workflow is disabled, the check waits until that changes.
pub(crate) async fn recheck(core: &Core, id: RunId) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let mut stored = store::lock(core, &mut tx, id).await?;
    if stored.is_disabled {
        BlockedOn::workflow(stored.published.id).store(&mut tx, id).await?;
    } else {
        // The check looks at every branch, so what it stores replaces all that was known.
        blocked::forget(&mut tx, id).await?;
        apply(core, &mut tx, &mut stored, Input::Review, None).await?;
    }
    Ok(tx.commit().await?)
}
