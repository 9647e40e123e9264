//! Detects a double submit of a decision, which a page without scripts cannot prevent.

use chrono::TimeDelta;
use countersign_domain::{
    ids::{RunId, TaskId},
    runs::Decision,
};

use crate::{Actor, Core, Result};

/// Long enough for a slow connection, and too short for a second tab in which something else was typed.
const DOUBLE_SUBMIT_WINDOW: TimeDelta = TimeDelta::seconds(10);

/// Returns the run if the caller has just made this same decision on the task.
pub async fn just_decided(core: &Core, actor: &Actor, task: TaskId, decision: Decision) -> Result<Option<RunId>> {
    let types: &[&str] = match decision {
        Decision::Approve => &["approved", "task_done"],
        Decision::Reject => &["rejected"],
        Decision::SendBack => &["sent_back"],
    };
    let run = sqlx::query_scalar!(
        "SELECT run_id FROM tasks WHERE id = $1 AND EXISTS (
             SELECT FROM events WHERE run_id = tasks.run_id AND actor_id = $2 AND at > $4
                 AND event->>'task' = tasks.id::text AND event->>'type' = ANY($3)
         ) AND (status <> 'open' OR $2 = ANY(barred))",
        task.0,
        actor.id().0,
        types as &[&str],
        core.now() - DOUBLE_SUBMIT_WINDOW,
    );
    Ok(run.fetch_optional(&core.pool).await?.map(RunId))
}
