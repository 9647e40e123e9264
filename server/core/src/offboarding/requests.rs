//! A leaver's requests and tasks: cancelled, handed over, or left for somebody to see to.

use countersign_domain::{
    ids::RunId,
    people::{Permission, departure::ChecklistKind as Kind},
    runs::{Input, RunStatus},
    text,
};
use sqlx::{Connection, PgConnection};
use uuid::Uuid;

use super::{
    Case,
    checklist::{self, Item},
};
use crate::{
    Actor, Core, Error, Result,
    runs::{
        self,
        store::{self, StoredRun},
    },
};

/// Each run stays locked until its part is stored.
const RUNS_AT_ONCE: i64 = 50;

/// Sees to the next runs after this id, and returns the last of them.
pub(super) async fn see_to_next(core: &Core, tx: &mut PgConnection, case: &Case, after: Uuid) -> Result<Option<Uuid>> {
    let next = sqlx::query_scalar!(
        r#"SELECT id AS "id!" FROM (
               SELECT run_id AS id FROM task_assignees WHERE open AND principal_id = $1 AND kind = 'user'
               UNION SELECT id FROM runs WHERE (subject_id = $1 OR initiator_id = $1 OR owner_id = $1)
                   AND status IN ('running', 'waiting', 'blocked', 'failed')
           ) theirs
           WHERE id > $2 AND id NOT IN (SELECT source_id FROM offboarding_items WHERE offboarding_id = $3) ORDER BY id LIMIT $4"#,
        case.user().0,
        after,
        case.id,
        RUNS_AT_ONCE,
    );
    let (next, mut items) = (next.fetch_all(&mut *tx).await?, Vec::new());
    for id in &next {
        let mut stored = store::lock(core, tx, RunId(*id)).await?;
        let name = format!("{} {}", stored.number, stored.published.workflow.definition().name);
        if stored.run.can_be_cancelled() && asks_for_access(core, tx, case, &stored).await? {
            runs::apply(core, tx, &mut stored, case.by.map_or(Input::Abandon, |by| Input::Cancel { by }), None).await?;
            runs::cancel_abandoned(core, tx, &stored).await?;
            items.push(Item::new(Kind::Request, *id, name).ended("It asked for access for them, and is cancelled."));
            continue;
        }
        if stored.run.open_tasks().any(|task| task.waits_for(case.user().into())) {
            items.push(pass_tasks_on(core, tx, case, &mut stored, Item::new(Kind::Approval, *id, &name)).await?);
        }
        if stored.run.owner() == Some(case.user()) && stored.run.parent().is_none() && !stored.run.status.is_finished()
        {
            items.extend(hand_over(core, tx, case, &mut stored, Item::new(Kind::Request, *id, &name)).await?);
        }
    }
    checklist::store(core, tx, case.id, items).await?;
    Ok(next.last().copied())
}

/// A parent that is about the leaver counts if one of its children does, or it would fail when that is cancelled.
async fn asks_for_access(core: &Core, tx: &mut PgConnection, case: &Case, stored: &StoredRun) -> Result<bool> {
    let asks = |one: &StoredRun| {
        one.run.can_be_cancelled() && one.run.asks_access_for(&one.published.workflow, &case.leaver.person)
    };
    if stored.run.target().or(stored.run.submitter()) != Some(case.user()) {
        return Ok(false);
    }
    let children = sqlx::query_scalar!("SELECT run_id FROM run_children WHERE parent_id = $1", stored.run.id.0);
    let children = children.fetch_all(&mut *tx).await?;
    Ok(asks(stored) || (stored.run.target().is_some() && store::load_all(core, tx, &children).await?.iter().any(asks)))
}

/// Choosing who has a request is reassigning it, which no party may, nor anybody who could not open it.
fn heir<'a>(case: &'a Case, stored: &StoredRun) -> Result<&'a Actor, String> {
    let (heir, requester) = (case.heir(Permission::RunManage, stored.organization)?, &case.requester);
    let is_closed = stored.run.is_confidential() && !requester.has(Permission::RunReadConfidential);
    match stored.require_reassignable_by(requester) {
        _ if is_closed || stored.run.is_concealed_from(requester.id()) => Err("It is confidential.".into()),
        Err(error) => Err(error.to_string()),
        Ok(()) => Ok(heir),
    }
}

async fn pass_tasks_on(
    core: &Core,
    tx: &mut PgConnection,
    case: &Case,
    stored: &mut StoredRun,
    item: Item,
) -> Result<Item> {
    if stored.is_disabled {
        return Ok(item.open("Its workflow is disabled, so it cannot move."));
    }
    let is_party = stored.run.is_party(case.requester.id());
    let heir = heir(case, stored)
        .and_then(|heir| if is_party { Err("Whoever is party to it may not reassign it.".into()) } else { Ok(heir) });
    let tasks: Vec<_> =
        stored.run.open_tasks().filter(|task| task.waits_for(case.user().into())).map(|task| task.id).collect();
    let successor = heir.as_ref().ok().map(|heir| heir.person());
    let input =
        successor.map_or(Input::Review, |successor| Input::Succeed { by: case.by, leaver: case.user(), successor });
    runs::apply(core, tx, stored, input, successor).await?;
    if stored.run.status == RunStatus::Blocked {
        let reason = heir.err().unwrap_or_else(|| "The successor may not act on it.".into());
        return Ok(item.open(format!("It is blocked until an operator reassigns it. {reason}")));
    }
    let assignees = stored.run.open_tasks().filter(|task| tasks.contains(&task.id)).flat_map(|task| &task.assignees);
    let others =
        assignees.filter(|assignee| assignee.principal.id() != case.user().0).map(|assignee| assignee.label.clone());
    Ok(item.handed_to(&text::list(&others.collect::<Vec<_>>(), "and")))
}

/// What the leaver asked for themselves goes on without them.
async fn hand_over(
    core: &Core,
    tx: &mut PgConnection,
    case: &Case,
    stored: &mut StoredRun,
    item: Item,
) -> Result<Option<Item>> {
    if stored.run.target() == Some(case.user()) {
        return Ok(None);
    }
    let heir = match heir(case, stored) {
        Ok(heir) if runs::may_hand_over(&case.requester, stored) => heir,
        refused => return Ok(Some(item.open(format!("Nobody looks after it. {}", refused.err().unwrap_or_default())))),
    };
    let mut attempt = tx.begin().await?;
    match runs::give_to(core, &mut attempt, stored, case.requester.id(), heir.id()).await {
        Ok(_) => attempt.commit().await.map(|()| Ok(Some(item.handed_to(&heir.person().display_name))))?,
        Err(Error::Refused(failure)) => {
            attempt.rollback().await?;
            Ok(Some(item.open(format!("Nobody looks after it. {}", failure.cause()))))
        }
        Err(error) => Err(error),
    }
}
