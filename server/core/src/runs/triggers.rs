//! Runs that events start. The system is their submitter, with no more rights than the version's publisher.

use std::sync::Arc;

use countersign_domain::{
    Values,
    audit::{Event, Record},
    ids::{GroupId, OrganizationId, RunId, UserId, WorkflowId},
    incidents::IncidentKind,
    people::{Rights, on_behalf::OnBehalfOfRight},
    problem::ErrorCode,
    runs::{AdmittedRun, Cause, Run},
    workflows::{TriggerEvent, TriggerSkipReason},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::{
    Idempotency, store,
    submit::{NewRun, begin},
};
use crate::{
    Core, Error, Result, audit, groups,
    incidents::{self, NewIncident},
    infra::{crypto, database::Db, scope::Scope},
    people,
    workflows::{self, Published},
};

/// A recorded event, with what a trigger needs to know about it.
struct TriggeringEvent {
    id: i64,
    event: TriggerEvent,
    recorded: Event,
    person: Option<UserId>,
    group: Option<GroupId>,
    /// `None` once the group has been deleted.
    group_key: Option<String>,
    organization: Option<OrganizationId>,
    /// The workflows whose runs led to this event.
    chain: Vec<WorkflowId>,
}

/// A workflow that has triggers, as it is now.
struct TriggeredWorkflow {
    published: Arc<Published>,
    organization: Option<OrganizationId>,
    allowed_group: Option<GroupId>,
    is_open: bool,
}

/// Loads a triggered workflow. Returns `None` if it was archived or deleted, or no longer has triggers.
async fn listener(core: &Core, connection: &mut PgConnection, id: WorkflowId) -> Result<Option<TriggeredWorkflow>> {
    let row = sqlx::query!(
        r#"SELECT version, organization_id, allowed_group_id, availability = 'enabled' AS "is_open!"
           FROM workflows WHERE id = $1 AND version > 0 AND archived_at IS NULL"#,
        id.0
    );
    let Some(row) = row.fetch_optional(&mut *connection).await? else { return Ok(None) };
    let listener = TriggeredWorkflow {
        published: workflows::latest(core, &mut Db::Connection(connection), id, row.version).await?,
        organization: row.organization_id.map(OrganizationId),
        allowed_group: row.allowed_group_id.map(GroupId),
        is_open: row.is_open,
    };
    Ok(Some(listener).filter(|listener| !listener.published.workflow.definition().triggers.is_empty()))
}

/// Refuses to retry an event if the workflow would only drop it again.
pub(crate) async fn require_listening(core: &Core, connection: &mut PgConnection, id: WorkflowId) -> Result<()> {
    match listener(core, connection, id).await? {
        Some(TriggeredWorkflow { is_open: true, .. }) => Ok(()),
        Some(_) => Err(Error::conflict(
            ErrorCode::WorkflowClosed,
            "This workflow is not taking new requests. Enable it first.",
        )),
        None => {
            Err(Error::conflict(ErrorCode::WrongState, "This workflow has been deleted, or no longer has triggers."))
        }
    }
}

/// Starts a workflow for an event. This is idempotent for each pair of them. A failure to start becomes an incident.
pub(crate) async fn start_from_event(core: &Core, event: i64, workflow: WorkflowId) -> Result<()> {
    let mut tx = core.write_pool.begin().await?;
    let Some(listener) = listener(core, &mut tx, workflow).await? else { return Ok(()) };
    let occurrence = occurrence(core, &mut tx, event).await?;
    let reason = match start(core, &mut tx, &listener, &occurrence).await {
        Ok(None) => {
            incidents::resolve(&mut *tx, workflow.0, Some(event)).await?;
            return Ok(tx.commit().await?);
        }
        Ok(Some(reason)) => Some(reason),
        Err(error) if error.violates("runs_once_for_each_cause") => None,
        Err(Error::Refused(_)) if occurrence.group.is_some() && occurrence.group_key.is_none() => {
            Some(TriggerSkipReason::GroupDeleted)
        }
        Err(Error::Refused(_)) => Some(TriggerSkipReason::Invalid),
        Err(error) => return Err(error),
    };
    tx.rollback().await?;
    match reason {
        Some(reason) => report(core, &listener, &occurrence, reason).await,
        None => incidents::resolve(&core.pool, workflow.0, Some(event)).await,
    }
}

async fn report(
    core: &Core,
    listener: &TriggeredWorkflow,
    occurrence: &TriggeringEvent,
    reason: TriggerSkipReason,
) -> Result<()> {
    let (workflow, mut tx) = (listener.published.id, core.write_pool.begin().await?);
    let skipped = Record::from(Event::TriggerSkipped { workflow, reason }).about(occurrence.person);
    audit::record(&mut *tx, core.now(), skipped).await?;
    let organization = listener.organization.or(occurrence.organization).map(|id| id.0);
    let incident = NewIncident::new(IncidentKind::Trigger, organization, workflow.0, reason.in_words());
    NewIncident { event: Some(occurrence.id), person: occurrence.person, ..incident }.raise(core, &mut tx).await?;
    Ok(tx.commit().await?)
}

async fn occurrence(core: &Core, connection: &mut PgConnection, id: i64) -> Result<TriggeringEvent> {
    // A `user_created` event has no run id, so find the run through the provisioning event that its step recorded.
    let row = sqlx::query!(
        r#"SELECT event AS "event: Json<Event>", subject_id, coalesce(run_id, (
               SELECT run_id FROM events made
               WHERE happened.event->>'type' = 'user_created' AND made.subject_id = happened.subject_id
               AND made.event->>'type' = 'workflow.user_auto_provisioned' AND made.event->>'outcome' = 'created' LIMIT 1
           )) AS run_id FROM events happened WHERE id = $1"#,
        id
    );
    let row = row.fetch_one(&mut *connection).await?;
    let (event, group) =
        TriggerEvent::of(&row.event).ok_or_else(|| Error::internal("this event cannot start a run"))?;
    let place = sqlx::query!(
        "SELECT (SELECT key FROM groups WHERE id = $2) AS group_key, coalesce(
             (SELECT organization_id FROM users WHERE id = $1), (SELECT organization_id FROM groups_with_deleted WHERE id = $2)
         ) AS organization",
        row.subject_id,
        group.map(|id| id.0),
    );
    let place = place.fetch_one(&mut *connection).await?;
    let mut chain = Vec::new();
    if let Some(run) = row.run_id {
        let earlier = store::load(core, connection, RunId(run)).await?;
        chain.extend(
            earlier.run.state().cause.iter().flat_map(|cause| cause.chain.clone()).chain([earlier.published.id]),
        );
    }
    Ok(TriggeringEvent {
        id,
        event,
        recorded: row.event.0,
        person: row.subject_id.map(UserId),
        group,
        group_key: place.group_key,
        organization: place.organization.map(OrganizationId),
        chain,
    })
}

/// Whether the event passes a trigger's `when`, or why that cannot be worked out.
async fn is_wanted(
    core: &Core,
    connection: &mut PgConnection,
    listener: &TriggeredWorkflow,
    occurrence: &TriggeringEvent,
) -> Result<Result<bool, String>> {
    let (published, workflow) = (&listener.published, &listener.published.workflow);
    if workflow.definition().triggers.iter().all(|trigger| trigger.when.is_none()) {
        return Ok(Ok(true));
    }
    let (publisher, mut person) = (people::store::account(&mut *connection, published.publisher).await?.person, None);
    if let Some(id) = occurrence.person {
        person = Some(people::store::account(&mut *connection, id).await?.person);
    }
    let cause = Cause { event: occurrence.event, configured_by: publisher.id, chain: Vec::new() };
    let mut run = Run::simulated(workflow, (&publisher, Vec::new()), Some(cause), person.as_ref(), core.now());
    super::Lookups::new(core, published, occurrence.organization, &person).add_managers(connection, &mut run).await?;
    let key = occurrence.group_key.as_deref();
    if let Some((field, key)) = workflow.definition().event_group_field().zip(key) {
        let found = groups::find(&mut Db::Connection(connection), key, publisher.id, Scope::All).await?;
        run.variables.extend(found.map(|found| (field.name.clone(), found.group.as_variable())));
    }
    Ok(workflow.wants(&occurrence.recorded, key, &run.variables, &core.calendar()))
}

/// Starts the run, or returns why it cannot. A person outside the organization, `allowedGroup` or the publisher's scope
/// is skipped with no incident, because those are meant as filters.
async fn start(
    core: &Core,
    connection: &mut PgConnection,
    listener: &TriggeredWorkflow,
    occurrence: &TriggeringEvent,
) -> Result<Option<TriggerSkipReason>> {
    let (published, workflow) = (&listener.published, &listener.published.workflow);
    let publisher = people::store::account(&mut *connection, published.publisher).await?;
    let rights = Rights::of(&publisher.roles);
    let organization = occurrence.organization;
    if [listener.organization, publisher.organization]
        .into_iter()
        .any(|keeper| !Scope::writable_by(keeper).admits(organization))
    {
        return Ok(None);
    }
    let deactivated = (!publisher.person.active).then_some(TriggerSkipReason::PublisherDeactivated);
    match is_wanted(core, connection, listener, occurrence).await? {
        Ok(true) => {}
        Ok(false) => return Ok(None),
        Err(_) => return Ok(Some(TriggerSkipReason::Condition)),
    }
    let mut target = None;
    if let Some(person) = occurrence.person.filter(|_| workflow.target_variable().is_some()) {
        let Ok(right) = OnBehalfOfRight::held_by(&publisher.person, &rights) else {
            return Ok(deactivated.or(Some(TriggerSkipReason::NoPermission)));
        };
        target = right.admit(people::store::account(&mut *connection, person).await?.person).ok();
        if let Some(group) = listener.allowed_group
            && !Db::Connection(connection).ask(groups::IsMember(group, person)).await?
        {
            target = None;
        }
        if target.is_none() {
            return Ok(None);
        }
    }
    let refusal = TriggerSkipReason::of_chain(&occurrence.chain, published.id)
        .or(deactivated)
        .or((!listener.is_open).then_some(TriggerSkipReason::Closed));
    if refusal.is_some() {
        return Ok(refusal);
    }

    let answers: Values = workflow
        .definition()
        .event_group_field()
        .zip(occurrence.group_key.clone())
        .map(|(field, key)| (field.name.clone(), key.into()))
        .into_iter()
        .collect();
    let cause = Cause { event: occurrence.event, configured_by: published.publisher, chain: occurrence.chain.clone() };
    let run =
        AdmittedRun::caused(RunId(Uuid::now_v7()), workflow, (cause, &publisher.person), target.as_ref(), core.now())
            .with_permissions(rights.permissions());
    let idempotency =
        Idempotency { key_hash: crypto::hash(format!("{} {}", published.id, occurrence.id)), content: Vec::new() };
    let new_run = NewRun {
        published,
        run,
        organization,
        answers: &answers,
        known: vec![&publisher.person],
        provisioned: Vec::new(),
        idempotency: Some(&idempotency),
    };
    begin(core, connection, new_run).await.map(|_| None)
}
