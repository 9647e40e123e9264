//! Looking after a run: reminding, handing it over, and choosing its watchers.

use countersign_domain::{
    i18n::t,
    ids::{RunId, UserId},
    people::{Permission, PersonKey},
    problem::{ErrorCode, Failure},
    runs::{
        Input,
        views::{ChangedRuns, RefusedRun, RunView},
    },
};
use sqlx::PgConnection;

use super::{
    changes::{apply, finish, lock_visible},
    history::History,
    store::{self, StoredRun},
    target, viewing,
};
use crate::{
    Actor, Core, Error, Result,
    catalog::submitters,
    infra::{database::Db, scope::Scope},
    people,
};

fn is_owner(actor: &Actor, stored: &StoredRun) -> bool {
    stored.run.owner() == Some(actor.id()) && actor.rights().token_allows(Permission::WorkflowStart)
}

/// Its owner, or an operator who is no party to it.
pub(super) fn looks_after(actor: &Actor, stored: &StoredRun) -> bool {
    let is_operator = actor.has_for_organization(Permission::RunManage, stored.organization);
    is_owner(actor, stored) || (is_operator && !stored.run.is_party(actor.id()))
}

pub(super) fn may_remind(actor: &Actor, stored: &StoredRun) -> bool {
    let is_theirs = stored.run.parties().contains(&actor.id().into());
    looks_after(actor, stored) || (is_theirs && actor.rights().token_allows(Permission::WorkflowStart))
}

/// A child goes with its parent, and nobody owns what an event or an outsider has submitted.
pub(crate) fn may_hand_over(actor: &Actor, stored: &StoredRun) -> bool {
    looks_after(actor, stored) && stored.run.parent().is_none() && stored.run.submitter().is_some()
}

fn only_for_owner() -> Error {
    Error::forbidden(t!("refusal-only-owner"))
}

/// Nudges whoever the run waits for, once a day at most.
pub async fn remind(core: &Core, actor: &Actor, id: RunId) -> Result<RunView> {
    let (tx, stored) = lock_visible(core, actor, id).await?;
    may_remind(actor, &stored).then_some(()).ok_or_else(only_for_owner)?;
    stored.require_not_disabled()?;
    finish(core, actor, tx, stored, Input::Remind { by: actor.id() }).await
}

/// Makes a colleague the owner of the run and of those below it.
pub async fn hand_over(core: &Core, actor: &Actor, id: RunId, to: UserId) -> Result<RunView> {
    let (mut tx, mut stored) = lock_visible(core, actor, id).await?;
    may_hand_over(actor, &stored).then_some(()).ok_or_else(only_for_owner)?;
    let history = give_to(core, &mut tx, &mut stored, actor.id(), to).await?;
    let view = viewing::view_after(core, &mut Db::Connection(&mut tx), &stored, history, actor).await?;
    tx.commit().await?;
    Ok(view)
}

/// The caller has locked the run, and has checked that `by` may hand it over.
pub(crate) async fn give_to(
    core: &Core,
    tx: &mut PgConnection,
    stored: &mut StoredRun,
    by: UserId,
    to: UserId,
) -> Result<Option<History>> {
    let (colleague, id) = (fit_owner(tx, stored, to).await?, stored.run.id);
    let input = Input::HandOver { by, to: colleague.person() };
    let history = apply(core, tx, stored, input, None).await?;
    let below = sqlx::query_scalar!(
        r#"WITH RECURSIVE below AS (
               SELECT run_id, 1 AS depth FROM run_children WHERE parent_id = $1
               UNION ALL SELECT child.run_id, depth + 1 FROM run_children child JOIN below ON parent_id = below.run_id
           )
           SELECT run_id AS "id!" FROM below ORDER BY depth, run_id"#,
        id.0
    );
    for child in below.fetch_all(&mut *tx).await? {
        let mut child = store::lock(core, tx, RunId(child)).await?;
        if child.run.can_be_cancelled() {
            apply(core, tx, &mut child, input, None).await?;
        }
    }
    Ok(history)
}

/// Requires that they could submit this very request today.
async fn fit_owner(connection: &mut PgConnection, stored: &StoredRun, id: UserId) -> Result<Actor> {
    let unknown = || Error::invalid("userId", t!("refusal-no-such-person"));
    let mut found =
        people::store::find(&mut *connection, &PersonKey::Id(id), Scope::GlobalOr(stored.organization)).await?;
    let person = found.pop().filter(|person| person.active).ok_or_else(unknown)?;
    let colleague = people::acting_for(connection, id, Permission::ALL.to_vec()).await?;
    let unfit = || Error::invalid("userId", t!("refusal-could-not-submit", person = &person.display_name));
    if !colleague.has(Permission::WorkflowStart)
        || !submitters::includes(&mut *connection, stored.published.id, id).await?
    {
        return Err(unfit());
    }
    match target::readmit(connection, &colleague, stored).await {
        Err(Error::Refused(_)) => Err(unfit()),
        checked => checked.map(|()| colleague),
    }
}

/// Hands over all the unfinished runs that the caller owns. Each goes by itself, so one that is refused holds up no other.
pub async fn hand_over_all(core: &Core, actor: &Actor, to: UserId) -> Result<ChangedRuns> {
    actor.require(Permission::WorkflowStart)?;
    let owned = sqlx::query!(
        "SELECT id, number FROM runs
         WHERE (owner_id = $1 OR (initiator_id = $1 AND owner_id IS NULL))
             AND status IN ('running', 'waiting', 'blocked') AND NOT course ? 'parent'
         ORDER BY id",
        actor.id().0
    );
    let mut changed = ChangedRuns::default();
    for run in owned.fetch_all(&core.pool).await? {
        let id = RunId(run.id);
        match hand_over(core, actor, id, to).await.map_err(Failure::from) {
            Ok(_) => changed.run_ids.push(id),
            Err(failure) if failure.code == ErrorCode::NotFound => {}
            Err(failure) => {
                let number = countersign_domain::runs::RunNumber(run.number);
                changed.refused.push(RefusedRun { id, number, error: failure.localized(actor.locale()) });
            }
        }
    }
    Ok(changed)
}

/// A watcher sees the run as its other viewers do, and is told what its owner is.
pub async fn add_watcher(core: &Core, actor: &Actor, id: RunId, user: UserId) -> Result<RunView> {
    let (mut tx, stored) = lock_visible(core, actor, id).await?;
    may_choose_watchers(actor, &stored).then_some(()).ok_or_else(only_for_owner)?;
    let mut found = people::store::find(&mut *tx, &PersonKey::Id(user), Scope::GlobalOr(stored.organization)).await?;
    let person = found.pop().filter(|person| person.active);
    let person = person.ok_or_else(|| Error::invalid("userId", t!("refusal-no-such-person")))?;
    sqlx::query!("INSERT INTO run_watchers VALUES ($1, $2) ON CONFLICT DO NOTHING", id.0, user.0)
        .execute(&mut *tx)
        .await?;
    finish(core, actor, tx, stored, Input::AddWatcher { by: actor.id(), person: &person }).await
}

/// An operator could otherwise open a confidential run to anybody, and to themselves with no audit.
pub(super) fn may_choose_watchers(actor: &Actor, stored: &StoredRun) -> bool {
    if stored.run.is_confidential() { is_owner(actor, stored) } else { looks_after(actor, stored) }
}

pub async fn remove_watcher(core: &Core, actor: &Actor, id: RunId, user: UserId) -> Result<()> {
    let (mut tx, stored) = lock_visible(core, actor, id).await?;
    let is_watching = stored.run.state().following.watchers.iter().any(|watcher| watcher.id == actor.id());
    let is_leaving = user == actor.id() && is_watching && actor.rights().token_allows(Permission::WorkflowStart);
    (is_leaving || looks_after(actor, &stored)).then_some(()).ok_or_else(only_for_owner)?;
    sqlx::query!("DELETE FROM run_watchers WHERE (run_id, user_id) = ($1, $2)", id.0, user.0).execute(&mut *tx).await?;
    finish(core, actor, tx, stored, Input::RemoveWatcher { by: actor.id(), person: user }).await.map(drop)
}
