//! Runs that events start. The system is their submitter, with no more rights than the version's publisher.

use countersign_domain::{
    Values,
    ids::{GroupId, OrganizationId, RunId, UserId, WorkflowId},
    people::{Rights, on_behalf::Grant},
    runs::{Cause, Event, Record, Run},
    workflows::{TriggerEvent, TriggerRefusal},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::{
    Idempotency, store,
    submit::{Beginning, begin},
};
use crate::{
    Core, Error, Result, audit, crypto,
    database::Db,
    groups, notifications, people,
    scope::Scope,
    workflows::{self, Current, Door},
};

struct Occurrence {
    id: i64,
    event: TriggerEvent,
    person: Option<UserId>,
    group: Option<GroupId>,
    /// The workflows whose runs led to it.
    chain: Vec<WorkflowId>,
}

/// Each event starts each workflow once, however often this is called.
pub(crate) async fn start_from_event(core: &Core, event: i64, workflow: WorkflowId) -> Result<()> {
    let mut tx = core.pool.begin().await?;
    let current = match workflows::accepting(core, &mut Db::Own(&mut tx), workflow, Door::Other).await {
        Ok(current) if !current.published.workflow.definition().triggers.is_empty() => current,
        Ok(_) | Err(Error::Refused(_)) => return Ok(()),
        Err(error) => return Err(error),
    };
    let occurrence = occurrence(core, &mut tx, event).await?;
    let reason = match start(core, &mut tx, &current, &occurrence).await {
        Ok(None) => return Ok(tx.commit().await?),
        Ok(Some(reason)) => reason,
        Err(error) if error.violates("runs_once_for_each_cause") => return Ok(()),
        Err(Error::Refused(_)) => TriggerRefusal::Invalid,
        Err(error) => return Err(error),
    };
    tx.rollback().await?;
    let published = &current.published;
    audit::record(
        &core.pool,
        core.now(),
        Record::from(Event::TriggerSkipped { workflow, reason }).about(occurrence.person),
    )
    .await?;
    let title = format!("Not started: {}, because {}", published.workflow.definition().name, reason.in_words());
    notifications::tell(core, Uuid::now_v7(), &[published.publisher.0], None, &title, &format!("/workflows/{workflow}"))
        .await
}

async fn occurrence(core: &Core, connection: &mut PgConnection, id: i64) -> Result<Occurrence> {
    // A step that creates a person says so in an event of its own.
    let row = sqlx::query!(
        r#"SELECT event AS "event: Json<Event>", subject_id, coalesce(run_id, (
               SELECT run_id FROM events made
               WHERE happened.event->>'type' = 'user_created' AND made.subject_id = happened.subject_id
               AND made.event->>'type' = 'workflow.user_auto_provisioned' AND made.event->>'outcome' = 'created' LIMIT 1
           )) AS run_id FROM events happened WHERE id = $1"#,
        id
    );
    let row = row.fetch_one(&mut *connection).await?;
    let (event, group) = match row.event.0 {
        Event::UserCreated => (TriggerEvent::PersonCreated, None),
        Event::UserUpdated { .. } => (TriggerEvent::PersonChanged, None),
        Event::UserDeactivated => (TriggerEvent::PersonDeactivated, None),
        Event::GroupCreated { group } => (TriggerEvent::GroupCreated, Some(group)),
        Event::MemberAdded { group, .. } => (TriggerEvent::MembershipAdded, Some(group)),
        Event::MemberRemoved { group } => (TriggerEvent::MembershipRemoved, Some(group)),
        _ => return Err(Error::internal("this event cannot start a run")),
    };
    let mut chain = Vec::new();
    if let Some(run) = row.run_id {
        let earlier = store::load(core, connection, RunId(run)).await?;
        chain.extend(earlier.run.course.cause.into_iter().flat_map(|cause| cause.chain).chain([earlier.published.id]));
    }
    Ok(Occurrence { id, event, person: row.subject_id.map(UserId), group, chain })
}

/// Someone outside the organization, `allowedGroup` or the publisher's scope is passed over with no refusal: that is what those are for.
async fn start(
    core: &Core,
    connection: &mut PgConnection,
    current: &Current,
    occurrence: &Occurrence,
) -> Result<Option<TriggerRefusal>> {
    let (published, workflow) = (&current.published, &current.published.workflow);
    let publisher = people::store::account(&mut *connection, published.publisher).await?;
    let rights = Rights::of(&publisher.roles);
    let organization = sqlx::query_scalar!(
        "SELECT coalesce((SELECT organization_id FROM users WHERE id = $1),
             (SELECT organization_id FROM groups WHERE id = $2))",
        occurrence.person.map(|id| id.0),
        occurrence.group.map(|id| id.0),
    );
    let organization = organization.fetch_one(&mut *connection).await?.map(OrganizationId);
    if [current.organization, publisher.organization]
        .into_iter()
        .any(|keeper| !Scope::kept_by(keeper).admits(organization))
    {
        return Ok(None);
    }
    let mut target = None;
    if let Some(person) = occurrence.person.filter(|_| workflow.target_variable().is_some()) {
        let Ok(grant) = Grant::held_by(&publisher.person, &rights) else {
            return Ok(Some(TriggerRefusal::NoPermission));
        };
        target = grant.admit(people::store::account(&mut *connection, person).await?.person).ok();
        if let Some(group) = current.allowed_group
            && !Db::Own(connection).ask(groups::IsMember(group, person)).await?
        {
            target = None;
        }
        if target.is_none() {
            return Ok(None);
        }
    }
    let refusal = TriggerRefusal::of_chain(&occurrence.chain, published.id)
        .or((!publisher.person.active).then_some(TriggerRefusal::NoPermission));
    if refusal.is_some() {
        return Ok(refusal);
    }

    let key = sqlx::query_scalar!("SELECT key FROM groups WHERE id = $1", occurrence.group.map(|id| id.0))
        .fetch_optional(&mut *connection)
        .await?;
    let answers: Values = workflow
        .definition()
        .event_group_field()
        .zip(key)
        .map(|(field, key)| (field.name.clone(), key.into()))
        .into_iter()
        .collect();
    let cause = Cause { event: occurrence.event, configured_by: published.publisher, chain: occurrence.chain.clone() };
    let mut run = Run::caused(RunId(Uuid::now_v7()), workflow, cause, target.as_ref(), core.now());
    run.course.permissions = rights.permissions();
    let idempotency =
        Idempotency { key_hash: crypto::hash(format!("{} {}", published.id, occurrence.id)), content: Vec::new() };
    let beginning = Beginning {
        published,
        run,
        organization,
        answers: &answers,
        known: vec![&publisher.person],
        provisioned: Vec::new(),
        idempotency: Some(&idempotency),
    };
    begin(core, connection, beginning).await.map(|_| None)
}
