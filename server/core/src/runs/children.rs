//! Starts, cancels and collects the child runs of subworkflow steps.
//!
//! All of it happens under the parent's lock, which is taken before any child's. A child that ends only queues this job.

use countersign_domain::{
    audit::Event,
    i18n::{Message, t},
    ids::RunId,
    people::PersonKey,
    problem::{ErrorCode, Failure},
    runs::{
        AdmittedRun, Cause, ChildRequest, Input, PendingChildren, RunNumber, RunStatus,
        views::{ChildRun, ChildRuns, RunSummary, Submission},
    },
    workflows::Outcome,
};
use sqlx::{Acquire, PgConnection};
use uuid::Uuid;

use super::{
    NewRun, apply, begin,
    store::{self, StoredRun},
    target, viewing,
};
use crate::{
    Actor, Core, Error, Result, audit,
    infra::{
        database::{Db, extend_timeouts},
        scope::Scope,
    },
    people::{self, PersonCache},
    workflows::{self, CurrentVersion, SubmissionChannel, calls},
};

struct Child {
    id: RunId,
    number: RunNumber,
    visit: String,
    ticket: u32,
    place: usize,
    status: RunStatus,
}

async fn of(connection: &mut PgConnection, parent: RunId) -> Result<Vec<Child>> {
    let rows = sqlx::query!(
        "SELECT id, number, visit, ticket, place, status FROM run_children JOIN runs ON id = run_id
         WHERE parent_id = $1 ORDER BY ticket, place",
        parent.0
    );
    let children = rows.fetch_all(connection).await?.into_iter().map(|row| Child {
        id: RunId(row.id),
        number: RunNumber(row.number),
        visit: row.visit,
        ticket: row.ticket.cast_unsigned(),
        place: row.place as usize,
        status: RunStatus::from_word(&row.status).unwrap_or(RunStatus::Running),
    });
    Ok(children.collect())
}

pub async fn children(core: &Core, actor: &Actor, parent: RunId) -> Result<ChildRuns> {
    let connection = &mut *core.pool.acquire().await?;
    viewing::require_visible(connection, actor, parent).await?;
    let (seen, (total, finished)) = seen_by(core, connection, actor, parent).await?;
    let items =
        seen.into_iter().map(|RunSummary { id, number, name, status, .. }| ChildRun { id, number, name, status });
    Ok(ChildRuns { items: items.collect(), total, finished })
}

/// The children that the caller may see, how many there are in all, and how many of those are finished.
pub(super) async fn seen_by(
    core: &Core,
    connection: &mut PgConnection,
    actor: &Actor,
    parent: RunId,
) -> Result<(Vec<RunSummary>, (usize, usize))> {
    let all = of(connection, parent).await?;
    let progress = (all.len(), all.iter().filter(|child| child.status.is_finished()).count());
    let ids: Vec<RunId> = all.iter().map(|child| child.id).collect();
    Ok((viewing::visible_summaries(core, connection, actor, &ids).await?, progress))
}

/// Brings a run and its children into step. It changes nothing if they are, so a repeated job is harmless.
pub(crate) async fn tend(core: &Core, id: RunId) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    let mut parent = store::lock(core, &mut tx, id).await?;
    let (published, children) = (parent.published.clone(), of(&mut tx, id).await?);
    let mut refused = None;
    for pending in parent.run.pending_children(&published.workflow, &core.calendar()) {
        // An operator's retry repeats only those that did not complete.
        let counts = |child: &&Child| {
            child.ticket == pending.ticket || (child.visit == pending.visit && child.status == RunStatus::Completed)
        };
        let own: Vec<&Child> = children.iter().filter(counts).collect();
        let result = if own.iter().any(|child| child.ticket == pending.ticket) {
            result_of(&own)
        } else {
            let mut attempt = tx.begin().await?;
            match start_all(core, &mut attempt, &parent, &pending, &own).await? {
                Ok(started) => attempt.commit().await.map(|()| (started == 0).then_some((Outcome::Done, None)))?,
                Err((cause, audited)) => {
                    attempt.rollback().await?;
                    refused = refused.or(audited);
                    Some((Outcome::Error, Some(cause)))
                }
            }
        };
        if let Some((outcome, cause)) = result {
            let input = Input::ChildrenFinished { ticket: pending.ticket, outcome, cause: cause.as_ref() };
            apply(core, &mut tx, &mut parent, input, None).await?;
            // That may have ended the other branches. It has queued this job again.
            break;
        }
    }
    if let Some(refusal) = refused {
        audit::record(&mut *tx, core.now(), refusal).await?;
    }
    cancel_abandoned(core, &mut tx, &parent).await?;
    Ok(tx.commit().await?)
}

/// One rejection decides at once. A failure waits for the others, so that an operator can mend it meanwhile.
fn result_of(children: &[&Child]) -> Option<(Outcome, Option<Message>)> {
    if let Some(child) = children.iter().find(|child| child.status == RunStatus::Rejected) {
        // Its reason stays on its own page, which not all who see the parent may open.
        return Some((Outcome::Rejected, Some(t!("cause-child-rejected", request = child.number.to_string()))));
    }
    let stopped = children.iter().find(|child| child.status != RunStatus::Completed);
    let result = stopped.map_or((Outcome::Done, None), |child| {
        (Outcome::Error, Some(t!("cause-child-unfinished", request = child.number.to_string())))
    });
    children.iter().all(|child| child.status.is_finished()).then_some(result)
}

/// Cancels the children that the run no longer waits for, and theirs. The caller holds the run's lock.
pub(crate) async fn cancel_abandoned(core: &Core, connection: &mut PgConnection, parent: &StoredRun) -> Result<()> {
    if !calls::has_any(parent.published.workflow.definition()) {
        return Ok(());
    }
    let awaited = parent.run.pending_children(&parent.published.workflow, &core.calendar());
    let is_abandoned = |child: &Child| awaited.iter().all(|pending| pending.ticket != child.ticket);
    // A failed one too, or an operator's retry could still carry it out.
    let is_alive = |child: &Child| !child.status.is_finished() || child.status == RunStatus::Failed;
    for child in of(connection, parent.run.id).await?.into_iter().filter(is_alive).filter(is_abandoned) {
        let mut stored = store::lock(core, connection, child.id).await?;
        if stored.run.can_be_cancelled() {
            apply(core, connection, &mut stored, Input::Abandon, None).await?;
            Box::pin(cancel_abandoned(core, connection, &stored)).await?;
        }
    }
    Ok(())
}

/// Why the children cannot start, and the event for the audit log if that is a lack of the right to submit for someone.
type Refusal = (Message, Option<countersign_domain::audit::Record>);

/// Returns how many it has started. The caller undoes them all if one is refused.
async fn start_all(
    core: &Core,
    connection: &mut PgConnection,
    parent: &StoredRun,
    pending: &PendingChildren<'_>,
    completed: &[&Child],
) -> Result<Result<usize, Refusal>> {
    let requests = match &pending.requests {
        Ok(requests) => requests,
        Err(cause) => return Ok(Err((cause.into(), None))),
    };
    let refusal = |failure: Failure, place: usize| {
        let cause = failure.errors.first().map_or_else(
            || failure.clone().cause(),
            |problem| {
                t!(
                    "error-at-path",
                    path = problem.path.trim_start_matches("variables."),
                    message = problem.to_message()
                )
            },
        );
        t!("cause-child-not-started", place = place + 1, count = requests.len(), cause)
    };
    let starter = match Starter::new(core, connection, parent, pending.workflow).await {
        Err(Error::Refused(failure)) => return Ok(Err((refusal(failure, 0), None))),
        starter => starter?,
    };
    let mut started = 0;
    for (place, request) in
        requests.iter().enumerate().filter(|(place, _)| completed.iter().all(|child| child.place != *place))
    {
        let id = match starter.start(connection, request, requests.len()).await {
            Err(Error::Refused(failure)) => {
                let event = Event::OnBehalfOfRefused { workflow: starter.current.published.id }.by(starter.actor.id());
                let audited = (failure.code == ErrorCode::OnBehalfOfForbidden).then_some(event);
                return Ok(Err((refusal(failure, place), audited)));
            }
            id => id?,
        };
        sqlx::query!(
            "INSERT INTO run_children (run_id, parent_id, visit, ticket, place) VALUES ($1, $2, $3, $4, $5)",
            id.0,
            parent.run.id.0,
            pending.visit,
            pending.ticket.cast_signed(),
            place as i32,
        )
        .execute(&mut *connection)
        .await?;
        started += 1;
    }
    Ok(Ok(started))
}

struct Starter<'a> {
    core: &'a Core,
    parent: &'a StoredRun,
    current: CurrentVersion,
    /// The parent's submitter, or whoever set up its trigger, with the rights that they had then and still have.
    actor: Actor,
}

impl<'a> Starter<'a> {
    async fn new(
        core: &'a Core,
        connection: &mut PgConnection,
        parent: &'a StoredRun,
        reference: &str,
    ) -> Result<Self> {
        let (state, unfit) = (parent.run.state(), || Error::forbidden(t!("cause-child-unfit")));
        let person =
            parent.run.submitter().or(state.cause.as_ref().map(|cause| cause.configured_by)).ok_or_else(unfit)?;
        let actor = people::acting_for(connection, person, state.permissions.clone()).await?;
        let id = calls::bound(connection, &parent.published, reference).await?.ok_or_else(unfit)?;
        let current = match workflows::current(
            core,
            &mut Db::Connection(connection),
            id,
            SubmissionChannel::Portal(person),
        )
        .await
        {
            Err(Error::Refused(failure)) if failure.status == 404 => return Err(unfit()),
            current => current?,
        };
        let definition = current.published.workflow.definition();
        let is_recursive = parent.run.as_parent(parent.published.id, 1).workflows.contains(&id);
        let lacks_submitter = state.cause.is_some() && definition.needs_submitter();
        let is_in_reach = Scope::GlobalOr(parent.organization).admits(current.organization);
        if is_recursive || lacks_submitter || !is_in_reach || !definition.sign_in.is_none() {
            return Err(unfit());
        }
        Ok(Self { core, parent, current: CurrentVersion { organization: parent.organization, ..current }, actor })
    }

    async fn start(&self, connection: &mut PgConnection, request: &ChildRequest, count: usize) -> Result<RunId> {
        let Self { core, parent, current, actor } = self;
        let (published, db) = (&current.published, &mut Db::Connection(connection));
        let mut submission = Submission { variables: request.answers.clone(), ..Submission::default() };
        let subject = published.workflow.target_variable();
        let is_answered =
            subject.is_some_and(|subject| !subject.self_service && submission.variables.contains_key(&subject.name));
        let inherited = parent.run.target().map(|id| id.to_string()).filter(|_| !is_answered);
        let target = match (subject, request.target.clone().or(inherited)) {
            (Some(subject), Some(named)) => {
                let key = named.parse::<PersonKey>().map_err(|message| Error::invalid("target", message))?;
                submission.variables.insert(subject.name.clone(), named.into());
                Some(target::admit(db, actor, current, &key).await?)
            }
            // Falling back to the submitter would give them what was meant for someone else.
            (Some(_), None) if !is_answered && (parent.run.about().is_some() || parent.run.submitter().is_none()) => {
                return Err(Error::forbidden(t!("refusal-only-with-account")));
            }
            _ => target::resolve(db, &mut PersonCache::default(), actor, current, &submission).await?,
        };
        let (id, workflow, state) = (RunId(Uuid::now_v7()), &published.workflow, parent.run.state());
        let run = match &state.cause {
            Some(cause) => {
                let cause = Cause { chain: [&cause.chain[..], &[parent.published.id]].concat(), ..cause.clone() };
                AdmittedRun::caused(id, workflow, (cause, actor.person()), target.as_ref(), core.now())
            }
            None => AdmittedRun::submitted(id, workflow, actor.person(), target.as_ref(), core.now()),
        };
        // What the parent's approvers saw cannot be changed by correcting a child.
        let run = run
            .with_permissions(actor.rights().permissions())
            .with_presets(request.answers.keys().cloned().collect())
            .child_of(&parent.run, parent.published.id, count);
        let mut organization = parent.organization;
        if let Some(other) = run.run().other_target().filter(|_| organization.is_none()) {
            organization = people::store::account(&mut *connection, other).await?.organization;
        }
        let answers = &submission.variables;
        let new_run = NewRun {
            published,
            run,
            organization,
            answers,
            known: vec![actor.person()],
            provisioned: Vec::new(),
            idempotency: None,
        };
        begin(core, connection, new_run).await.map(|_| id)
    }
}
