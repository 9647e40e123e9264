//! Submitting a request, and creating its run.

use std::sync::Arc;

use countersign_domain::{
    Values,
    audit::{Event, Record},
    ids::{BatchId, OrganizationId, RunId},
    people::{Permission, Person, on_behalf::Target},
    portals::Entry,
    problem::ErrorCode,
    runs::{
        AdmittedRun, Effect, Input, named_subject, problems_with,
        views::{RunView, Submission},
    },
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    Lookups,
    history::History,
    idempotency::{Idempotency, replay},
    saving::{self, Prepared, Saving},
    store::StoredRun,
    target, viewing,
};
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{
        crypto::DataKey,
        database::{Db, retry_while_locked},
    },
    people::{PersonCache, provisioning},
    portals::{self, access::AuthorizedEntry},
    workflows::{CurrentVersion, Published},
};

/// Submits a request. The submitter is always `actor`; nothing in the submission can say otherwise.
pub async fn submit(
    core: &Core,
    actor: &Actor,
    entry: Entry,
    submission: &Submission,
    idempotency_key: Option<&str>,
) -> Result<RunView> {
    actor.require(Permission::WorkflowStart)?;
    let db = &mut Db::Shared(core);
    let idempotency = idempotency_key.map(|key| Idempotency::of(key, entry, submission)).transpose()?;
    if let Some(first) = replay(core, actor, idempotency.as_ref()).await? {
        return Ok(first);
    }

    let AuthorizedEntry { current, presets } = portals::access::admit(core, db, actor, entry).await?;
    actor.require_sign_in(&current.published.workflow.definition().sign_in, core.now())?;
    let (id, mut submission) = (current.published.id, submission.clone());
    submission.variables.extend(presets.clone());
    let creation = Creation {
        core,
        actor,
        entry,
        presets: &presets,
        current: &current,
        submission: &submission,
        idempotency: idempotency.as_ref(),
        batch: None,
    };
    let attempt = || async {
        let db = &mut Db::Shared(core);
        creation.prepare(db).await?.store(db).await
    };
    let mut created = retry_while_locked(attempt).await;
    // Two submissions can write the same new people in opposite orders. PostgreSQL then stops one of them.
    if created.as_ref().is_err_and(Error::is_deadlock) {
        created = retry_while_locked(attempt).await;
    }
    let (stored, history) = match created {
        Ok(begun) => begun,
        // The same submission was sent twice at once, and the other one won.
        Err(error) if error.violates("runs_idempotency") => {
            return replay(core, actor, idempotency.as_ref()).await?.ok_or(error);
        }
        Err(Error::Refused(failure)) if failure.code == ErrorCode::AlreadyRequested => {
            return replay(core, actor, idempotency.as_ref()).await?.ok_or(Error::Refused(failure));
        }
        Err(error) if error.violates("runs_version") => return Err(Error::not_found("published workflow")),
        Err(Error::Refused(failure)) if failure.code == ErrorCode::OnBehalfOfForbidden => {
            let refusal =
                Event::OnBehalfOfRefused { workflow: id }.by(actor.id()).about(submission.on_behalf_of_user_id);
            audit::record(&core.pool, core.now(), refusal).await?;
            return Err(Error::Refused(failure));
        }
        Err(error) => return Err(error),
    };
    if let Some(subject) = stored.run.parties().get(1).map(|party| party.id()) {
        let (run_id, initiator_id, permission) = (stored.run.id, actor.id(), Permission::SubmitOnBehalfOf);
        tracing::info!(%run_id, %initiator_id, subject_id = %subject, %permission, "submitted on behalf of another person");
    }
    viewing::view_after_commit(core, &stored, history, actor).await
}

pub(crate) struct Creation<'a> {
    pub core: &'a Core,
    pub actor: &'a Actor,
    pub entry: Entry,
    pub presets: &'a Values,
    pub current: &'a CurrentVersion,
    pub submission: &'a Submission,
    pub idempotency: Option<&'a Idempotency>,
    pub batch: Option<BatchId>,
}

impl Creation<'_> {
    /// Authorizes the target, and works out how the run begins.
    pub async fn prepare(&self, db: &mut Db<'_>) -> Result<UnsavedRun> {
        let Self { core, actor, entry, presets, current, submission, idempotency, batch } = *self;
        let (published, answers) = (&current.published, &submission.variables);
        let id = RunId(Uuid::now_v7());
        let external_target = target::external_target(core, db, actor, current, submission, id).await?;
        if named_subject(&published.workflow, actor.person(), answers).is_some_and(|named| !named.names(actor.person()))
        {
            target::on_behalf_of_right(actor, &published.workflow)?;
        }
        let mut organization = current.organization.or(actor.organization());
        let mut provisioned = provisioning::for_answers(db, core, actor, published, organization, answers).await?;
        provisioned.extend(entry.point().map(|(kind, entry)| Event::CameThrough { entry, kind }.by(actor.id())));
        let mut people_cache = PersonCache::default();
        let target = if external_target.is_some() {
            Ok(external_target)
        } else {
            target::resolve(db, &mut people_cache, actor, current, submission).await
        };
        let target = match target {
            Err(Error::Refused(failure)) if failure.status == 400 => {
                Err([failure.errors, problems_with(&published.workflow, actor.person(), answers, &core.calendar())]
                    .concat()
                    .into())
            }
            other => other,
        }?;

        let run = AdmittedRun::submitted(id, &published.workflow, actor.person(), target.as_ref(), core.now())
            .with_permissions(actor.rights().permissions())
            .with_presets(presets.keys().cloned().collect())
            .in_batch(batch);
        // When global staff submit for someone in an organization, the run belongs there, or it could not reach that
        // person's manager.
        if let Some(other) = run.run().other_target().filter(|_| organization.is_none()) {
            people_cache.load_with_manager(db, other).await?;
            organization = people_cache.get(other).and_then(|target| target.organization);
        }
        let known = [actor.person()].into_iter().chain(target.as_ref().and_then(Target::other)).collect();
        let new_run = NewRun { published, run, organization, answers, known, provisioned, idempotency };
        let unsaved = prepare(core, db, new_run, people_cache).await?;
        crate::access::notices::require_no_duplicate(db, actor, published, &unsaved.prepared.run).await?;
        Ok(unsaved)
    }
}

/// A run that is about to be created, whose submitter and target have been authorized.
pub(crate) struct NewRun<'a> {
    pub published: &'a Arc<Published>,
    pub run: AdmittedRun,
    pub organization: Option<OrganizationId>,
    pub answers: &'a Values,
    /// People who are already loaded, so that the engine need not look them up.
    pub known: Vec<&'a Person>,
    pub provisioned: Vec<Record>,
    pub idempotency: Option<&'a Idempotency>,
}

pub(crate) async fn begin(core: &Core, connection: &mut PgConnection, new_run: NewRun<'_>) -> Result<StoredRun> {
    let db = &mut Db::Connection(connection);
    Ok(prepare(core, db, new_run, PersonCache::default()).await?.store(db).await?.0)
}

pub(crate) struct UnsavedRun {
    stored: StoredRun,
    pub(super) prepared: Prepared,
}

impl UnsavedRun {
    pub fn id(&self) -> RunId {
        self.stored.run.id
    }

    async fn store(mut self, db: &mut Db<'_>) -> Result<(StoredRun, Option<History>)> {
        let history = self.prepared.store(db, &mut self.stored).await?;
        Ok((self.stored, history))
    }
}

async fn prepare(core: &Core, db: &mut Db<'_>, new_run: NewRun<'_>, people_cache: PersonCache) -> Result<UnsavedRun> {
    let NewRun { published, run, organization, answers, known, provisioned, idempotency } = new_run;
    let run = run.into_run();
    let now = run.state().since;
    let mut lookups = Lookups::new(core, published, organization, known).with_cache(people_cache);
    let mut transition = lookups.advance(db, &run, Input::Start { answers }, now).await?;
    // Insert the provisioning events right after the submission's own event.
    let submitted =
        transition.effects.iter().position(|effect| matches!(effect, Effect::Record(_))).map_or(0, |index| index + 1);
    transition.effects.splice(submitted..submitted, provisioned.into_iter().map(Effect::Record));
    let wrapped_key = DataKey::generate(&core.settings.keys, run.id.0)?;
    let stored = StoredRun {
        run,
        number: Default::default(),
        published: Arc::clone(published),
        organization,
        revision: 0,
        wrapped_key,
        created_at: now,
        is_disabled: false,
    };
    let saving =
        Saving { core, now, names: lookups.names(), blocked_on: lookups.blocked_on(&transition.run), idempotency };
    Ok(UnsavedRun { prepared: saving::prepare(saving, db, &stored, transition).await?, stored })
}
