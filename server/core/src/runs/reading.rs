//! What a run's reader is to it, and the audit of what they read by a special right.

use countersign_domain::{
    audit::{Event, Record},
    ids::RunId,
    people::Permission,
    runs::ReaderRoles,
};

use super::store::StoredRun;
use crate::{Actor, Core, Result, audit, infra::database::Db};

/// Call it before the caller is given any answers of these runs, which they are known to see. It audits that.
pub(crate) async fn roles_in(
    core: &Core,
    db: &mut Db<'_>,
    actor: &Actor,
    runs: &[StoredRun],
) -> Result<Vec<ReaderRoles>> {
    let restricted = runs.iter().filter(|stored| stored.published.workflow.has_restrictions());
    let (restricted, mut asked) = (restricted.map(|stored| stored.run.id.0).collect::<Vec<_>>(), Vec::new());
    if !restricted.is_empty() {
        let steps = sqlx::query!(
            "SELECT run_id, step_id FROM tasks WHERE run_id = ANY($1) AND (
                 EXISTS (SELECT FROM assigned_people WHERE (run_id, task_id, user_id) = (tasks.run_id, tasks.id, $2))
                 OR EXISTS (SELECT FROM task_seats WHERE (run_id, task_id, user_id) = (tasks.run_id, tasks.id, $2))
             )",
            &restricted,
            actor.id().0,
        );
        asked = steps.fetch_all(&mut *db.connection().await?).await?;
    }
    let (mut all, mut reads) = (Vec::new(), openings(actor, runs));
    for StoredRun { run, published, .. } in runs {
        let steps = asked.iter().filter(|task| task.run_id == run.id.0).map(|task| task.step_id.clone());
        let roles = ReaderRoles::of(run, actor.id(), steps);
        let fields = roles.pii_in_clear(&published.workflow, &run.variables);
        reads.extend(
            (!fields.is_empty()).then(|| (run.id, Event::PiiRevealed { fields }.by(actor.id()).about(run.about()))),
        );
        all.push(roles);
    }
    audit::record_reads(db, core.now(), &reads).await?;
    Ok(all)
}

pub(crate) async fn roles(core: &Core, db: &mut Db<'_>, actor: &Actor, stored: &StoredRun) -> Result<ReaderRoles> {
    Ok(roles_in(core, db, actor, std::slice::from_ref(stored)).await?.pop().unwrap_or_default())
}

/// Call it before the caller is told anything else about these runs, as in a list.
pub(crate) async fn note_listed(core: &Core, db: &mut Db<'_>, actor: &Actor, runs: &[StoredRun]) -> Result<()> {
    audit::record_reads(db, core.now(), &openings(actor, runs)).await
}

fn openings(actor: &Actor, runs: &[StoredRun]) -> Vec<(RunId, Record)> {
    let opened =
        runs.iter().filter(|stored| stored.run.is_confidential() && actor.has(Permission::RunReadConfidential));
    opened.map(|stored| (stored.run.id, Event::ConfidentialRead.by(actor.id()).about(stored.run.about()))).collect()
}
