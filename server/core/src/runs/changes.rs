//! What happens to a run after its submission, other than decisions.

use countersign_domain::{
    email::Email,
    external::views::Readdressing,
    i18n::t,
    ids::RunId,
    people::{Permission, Person, on_behalf::OnBehalfOfRight},
    runs::{
        Input, InputRejection,
        views::{Resubmission, RunView},
    },
    workflows::steps::Config,
};
use sqlx::{PgConnection, Postgres, Transaction};

use super::{
    Lookups,
    history::History,
    saving::{self, Saving},
    store::{self, StoredRun},
    target, viewing,
};
use crate::{
    Actor, Core, Error, Result, audit,
    catalog::submitters,
    infra::{database::Db, scripts},
    people::provisioning,
};

/// Applies an input to a run that the caller has locked.
pub(crate) async fn apply(
    core: &Core,
    connection: &mut PgConnection,
    stored: &mut StoredRun,
    input: Input<'_>,
    known: Option<&Person>,
) -> Result<Option<History>> {
    apply_in(core, &mut Db::Connection(connection), stored, input, known).await
}

pub(crate) async fn apply_in(
    core: &Core,
    db: &mut Db<'_>,
    stored: &mut StoredRun,
    input: Input<'_>,
    known: Option<&Person>,
) -> Result<Option<History>> {
    let mut lookups = Lookups::new(core, &stored.published, stored.organization, known).disabled(stored.is_disabled);
    let now = core.now();
    let transition = lookups.advance(db, &stored.run, input, now).await?;
    let blocked_on = lookups.blocked_on(&transition.run);
    if transition.effects.is_empty() && transition.run == stored.run {
        if let Some(blocked_on) = blocked_on {
            blocked_on.store(&mut *db.connection().await?, stored.run.id).await?;
        }
        return Ok(None);
    }
    saving::save(Saving { core, now, names: lookups.names(), blocked_on, idempotency: None }, db, stored, transition)
        .await
}

pub(crate) fn may_cancel(actor: &Actor, stored: &StoredRun) -> bool {
    let (run, user) = (&stored.run, Some(actor.id()));
    let own = (run.owner() == user || run.target() == user) && actor.rights().token_allows(Permission::WorkflowStart);
    !run.denies_cancelling_to(&stored.published.workflow, actor.id())
        && (own || actor.has_for_organization(Permission::RunCancel, stored.organization))
}

pub async fn cancel(core: &Core, actor: &Actor, id: RunId) -> Result<RunView> {
    let (tx, stored) = lock_visible(core, actor, id).await?;
    if stored.run.denies_cancelling_to(&stored.published.workflow, actor.id()) {
        return Err(Error::forbidden(t!("refusal-target-may-not-cancel")));
    }
    if !may_cancel(actor, &stored) {
        return Err(Error::needs(Permission::RunCancel));
    }
    finish(core, actor, tx, stored, Input::Cancel { by: actor.id() }).await
}

pub(super) fn may_comment(actor: &Actor) -> Result<()> {
    actor.require_any(&[Permission::WorkflowStart, Permission::ApprovalDecide, Permission::RunManage])
}

/// Adds a comment, which everyone who can see the run can read.
pub async fn comment(core: &Core, actor: &Actor, id: RunId, text: &str) -> Result<RunView> {
    let (tx, stored) = lock_visible(core, actor, id).await?;
    may_comment(actor)?;
    finish(core, actor, tx, stored, Input::Comment { by: actor.person(), text }).await
}

pub(super) fn may_readdress(actor: &Actor, stored: &StoredRun) -> Result<()> {
    match stored.run.owner() == Some(actor.id()) {
        true => actor.require(Permission::WorkflowStart),
        false if stored.run.is_party(actor.id()) => Err(InputRejection::OwnRequest.into()),
        false => stored.require_reassignable_by(actor),
    }
}

/// Corrects an external address whose mail bounced, and sends the mail to the new one.
pub async fn readdress(core: &Core, actor: &Actor, id: RunId, change: &Readdressing) -> Result<RunView> {
    let (tx, stored) = lock_visible(core, actor, id).await?;
    may_readdress(actor, &stored)?;
    stored.require_not_disabled()?;
    let address = |path: &str, text: &str| text.parse::<Email>().map_err(|message| Error::invalid(path, message));
    let (from, to) = (address("from", &change.from)?, address("to", &change.to)?);
    let outsider = stored.run.undeliverable().find(|outsider| outsider.email == from.as_str());
    let outsider = outsider.ok_or_else(|| Error::invalid("from", t!("refusal-no-mail-waits")))?.id;
    if stored.run.state().outside.external_target().is_some_and(|external_target| external_target.id == outsider)
        && from != to
    {
        // Changing the target's address amounts to submitting for somebody else, so it needs the same permission.
        OnBehalfOfRight::held_by(actor.person(), actor.rights())?.for_outsiders(&stored.published.workflow)?;
    }
    finish(core, actor, tx, stored, Input::Readdress { by: actor.person(), outsider, to: &to }).await
}

/// Tries the step at which a run is blocked, or failed, again.
pub async fn retry(core: &Core, actor: &Actor, id: RunId) -> Result<RunView> {
    let (tx, stored) = lock_visible(core, actor, id).await?;
    actor.require_for_organization(Permission::RunManage, stored.organization)?;
    stored.require_not_disabled()?;
    finish(core, actor, tx, stored, Input::Retry { by: actor.id() }).await
}

pub async fn resubmit(core: &Core, actor: &Actor, id: RunId, resubmission: &Resubmission) -> Result<RunView> {
    let (mut tx, stored) = lock_visible(core, actor, id).await?;
    actor.require(Permission::WorkflowStart)?;
    if stored.run.owner() != Some(actor.id()) {
        return Err(Error::forbidden(t!("refusal-only-submitter")));
    }
    stored.require_not_disabled()?;
    if stored.run.sent_back_at().is_some() {
        stored.require_answers_unchanged(resubmission.answers_revision, |_| true)?;
    }
    actor.require_sign_in(&stored.published.workflow.definition().sign_in, core.now())?;
    // New answers need the submitter and the target to qualify now, not only when the run began.
    if !submitters::includes(&mut *tx, stored.published.id, actor.id()).await? {
        return Err(Error::forbidden(t!("catalog-no-longer-submitter")));
    }
    target::readmit(&mut tx, actor, &stored).await?;
    let mut answers = resubmission.variables.clone();
    answers.retain(|name, _| !stored.run.state().presets.contains(name));
    let provisioned = provisioning::for_answers(
        &mut Db::Connection(&mut tx),
        core,
        actor,
        &stored.published,
        stored.organization,
        &answers,
    )
    .await?;
    audit::record_all(&mut *tx, core.now(), Some(id), &provisioned).await?;
    finish(core, actor, tx, stored, Input::Resubmit { answers: &answers }).await
}

pub(crate) async fn lock_visible(
    core: &Core,
    actor: &Actor,
    id: RunId,
) -> Result<(Transaction<'static, Postgres>, StoredRun)> {
    let mut tx = core.write_pool.begin().await?;
    viewing::require_visible(&mut tx, actor, id).await?;
    let stored = store::lock(core, &mut tx, id).await?;
    Ok((tx, stored))
}

pub(crate) async fn finish(
    core: &Core,
    actor: &Actor,
    mut tx: Transaction<'_, Postgres>,
    mut stored: StoredRun,
    input: Input<'_>,
) -> Result<RunView> {
    let history = apply(core, &mut tx, &mut stored, input, None).await?;
    // At once, so that no child is approved after its parent was cancelled.
    super::children::cancel_abandoned(core, &mut tx, &stored).await?;
    let view = viewing::view_after(core, &mut Db::Connection(&mut tx), &stored, history, actor).await?;
    tx.commit().await?;
    Ok(view)
}

/// Applies an input that comes from a job, not from a person. If the workflow is disabled the run does not advance, and
/// a due timer only restarts its time limit.
pub(crate) async fn attend(core: &Core, id: RunId, input: Input<'_>) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let mut stored = store::lock(core, &mut tx, id).await?;
    match (stored.is_disabled, input) {
        (false, input) => drop(apply(core, &mut tx, &mut stored, input, None).await?),
        (true, Input::Wake) => drop(apply(core, &mut tx, &mut stored, Input::RestartDeadlines, None).await?),
        (true, _) => {}
    }
    Ok(tx.commit().await?)
}

/// Runs a step's script. This does nothing if the run has moved on, so a repeated or late job is harmless.
pub(crate) async fn run_script(core: &Core, id: RunId, ticket: u32) -> Result<()> {
    let stored = store::load(core, &mut *core.pool.acquire().await?, id).await?;
    let Some((_, Config::Transform(transform))) = stored.run.pending_script(&stored.published.workflow, ticket) else {
        return Ok(());
    };
    let result = scripts::run(&transform.script, &stored.run.variables).await;

    let mut tx = core.write_pool.begin().await?;
    let mut stored = store::lock(core, &mut tx, id).await?;
    if stored.run.pending_script(&stored.published.workflow, ticket).is_some() {
        apply(
            core,
            &mut tx,
            &mut stored,
            Input::ScriptFinished { ticket, result: result.as_ref().map_err(String::as_str) },
            None,
        )
        .await?;
    }
    Ok(tx.commit().await?)
}
