//! Offboarding. One transaction ends the account and all access. The leaver's workflows and requests follow in parts,
//! which a timer resumes if they are interrupted.

mod checklist;
mod departure;
mod ending;
mod handing_over;
mod requests;

pub use checklist::{export, get};
use chrono::TimeDelta;
use countersign_domain::{
    audit::Event,
    ids::{OrganizationId, UserId},
    incidents::IncidentKind,
    people::{
        Permission, Person,
        departure::{NewOffboarding, Offboarding, OffboardingTime},
    },
    problem::ErrorCode,
    runs::{OffboardingWrite, PersonWriteResult, ProvisionOutcome},
};
pub use departure::departure;
use sqlx::{Connection, PgConnection};
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, audit,
    incidents::{self, NewIncident},
    infra::{
        database::{Lock, extend_timeouts},
        scope::Scope,
    },
    jobs::{self, AttendOffboarding, Burst},
    people::{self, account::Account, store},
};

/// After this long, a job takes over from a request that has not finished the work.
const TAKEN_OVER_AFTER: TimeDelta = TimeDelta::seconds(15);
const SUCCESSOR: &str = "successorId";

/// An offboarding, with its people as they are now.
struct Case {
    id: Uuid,
    leaver: Account,
    /// `None` also if they have been deactivated since they were named.
    successor: Option<Actor>,
    /// Nothing is handed over that this person could not hand over themselves.
    requester: Actor,
    /// The actor of its events.
    by: Option<UserId>,
}

impl Case {
    async fn load(connection: &mut PgConnection, id: Uuid) -> Result<Self> {
        let row = sqlx::query!(
            "SELECT user_id, successor_id, requested_by, permissions, by_step FROM offboardings WHERE id = $1",
            id
        );
        let row = row.fetch_one(&mut *connection).await?;
        let (held, mut successor) = (row.permissions.iter().filter_map(|name| name.parse().ok()).collect(), None);
        if let Some(id) = row.successor_id {
            successor = Some(people::acting_for(connection, UserId(id), Permission::ALL.to_vec()).await?);
        }
        Ok(Self {
            id,
            leaver: store::account(&mut *connection, UserId(row.user_id)).await?,
            successor: successor.filter(|successor| successor.person().active),
            requester: people::acting_for(connection, UserId(row.requested_by), held).await?,
            by: (!row.by_step).then_some(UserId(row.requested_by)),
        })
    }

    fn user(&self) -> UserId {
        self.leaver.person.id
    }

    async fn report(&self, core: &Core, connection: &mut PgConnection, cause: String) -> Result<()> {
        let incident =
            NewIncident::new(IncidentKind::Offboarding, self.leaver.organization.map(|id| id.0), self.id, cause);
        NewIncident { person: Some(self.user()), ..incident }.raise(core, connection).await
    }

    /// The successor, if the requester may give them something that takes this permission. Otherwise why not.
    fn heir(&self, permission: Permission, owner: Option<OrganizationId>) -> Result<&Actor, String> {
        let successor = self.successor.as_ref().ok_or("There is no successor.")?;
        match (
            self.requester.has_for_organization(permission, owner),
            Scope::GlobalOr(owner).admits(successor.organization()),
        ) {
            (false, _) => Err(format!("Handing this over needs the permission \"{}\".", permission.name())),
            (_, false) if owner.is_some() || permission != Permission::RunManage => {
                Err("The successor belongs to another organization.".into())
            }
            _ => Ok(successor),
        }
    }
}

/// Offboards a person now, or once their end date is over. Doing it again sees to whatever was left.
pub async fn offboard(core: &Core, actor: &Actor, user: UserId, wanted: NewOffboarding) -> Result<Offboarding> {
    actor.require(Permission::UserManage)?;
    let mut tx = Lock::Directory.begin(core).await?;
    extend_timeouts(&mut tx).await?;
    let leaver = store::lock_in(&mut tx, user, actor.writable_scope()).await?;
    if user == actor.id() {
        return Err(Error::conflict(ErrorCode::WrongState, "You cannot offboard yourself. Ask a colleague."));
    }
    let is_later = wanted.when == OffboardingTime::EndDate;
    if is_later && leaver.person.profile.end_date.is_none_or(|last| last < core.today()) {
        return Err(Error::invalid(
            "when",
            "They have no end date that is still to come. Set one in their profile, or offboard them now.",
        ));
    }
    let id = insert(&mut tx, actor, &leaver, wanted.successor_id, false).await?;
    if is_later {
        audit::record(&mut *tx, core.now(), Event::OffboardingScheduled.by(actor.id()).about(user)).await?;
    } else {
        begin(core, &mut tx, id).await?;
    }
    tx.commit().await?;
    if !is_later && let Err(error) = finish(core, id).await {
        tracing::warn!(%error, "an offboarding is left for a job to finish");
    }
    get(core, actor, user).await
}

/// Calls off an offboarding that waits for the end date.
pub async fn cancel(core: &Core, actor: &Actor, user: UserId) -> Result<()> {
    actor.require(Permission::UserManage)?;
    let mut tx = Lock::Directory.begin(core).await?;
    store::account_in(&mut *tx, user, actor.writable_scope()).await?;
    if user == actor.id() {
        return Err(Error::forbidden("You cannot call off your own offboarding."));
    }
    let called_off = sqlx::query!("DELETE FROM offboardings WHERE user_id = $1 AND status = 'scheduled'", user.0);
    if called_off.execute(&mut *tx).await?.rows_affected() == 0 {
        return Err(Error::conflict(ErrorCode::WrongState, "No offboarding is scheduled for this person."));
    }
    audit::record(&mut *tx, core.now(), Event::OffboardingCancelled.by(actor.id()).about(user)).await?;
    Ok(tx.commit().await?)
}

/// Begins an offboarding in a run's transaction. A refusal changes nothing, and is the step's error.
pub(crate) async fn for_step(
    core: &Core,
    connection: &mut PgConnection,
    asked: &OffboardingWrite,
    publisher: UserId,
    organization: Option<OrganizationId>,
) -> Result<PersonWriteResult> {
    Lock::Directory.take(connection).await?;
    let (publisher, mut attempt) =
        (people::acting_for(connection, publisher, Permission::ALL.to_vec()).await?, connection.begin().await?);
    let begun = async {
        let leaver =
            store::lock_in(&mut attempt, asked.person, Scope::writable_by(organization.or(publisher.organization())))
                .await?;
        // A successor whom somebody has chosen comes before the step's, and is given only what that person could give.
        let planned = sqlx::query!(
            "SELECT id, status FROM offboardings WHERE user_id = $1 AND (status = 'running' OR (status = 'scheduled' AND successor_id IS NOT NULL))",
            asked.person.0
        );
        let (id, has_begun) = match planned.fetch_optional(&mut *attempt).await? {
            Some(planned) => (planned.id, planned.status == "running"),
            None => (insert(&mut attempt, &publisher, &leaver, asked.successor, true).await?, false),
        };
        if !has_begun {
            begin(core, &mut attempt, id).await?;
        }
        jobs::enqueue(&mut *attempt, &AttendOffboarding { id }).await?;
        Ok((Person { active: false, ..leaver.person }, Vec::new()))
    };
    let result = match begun.await {
        Ok(written) => attempt.commit().await.map(|()| Ok(written))?,
        Err(Error::Refused(failure)) => attempt.rollback().await.map(|()| Err(failure.cause()))?,
        Err(error) => return Err(error),
    };
    Ok(PersonWriteResult { outcome: ProvisionOutcome::Reused, result })
}

/// Stores it as scheduled, in place of any that is. The caller holds [`Lock::Directory`].
async fn insert(
    connection: &mut PgConnection,
    requester: &Actor,
    leaver: &Account,
    successor: Option<UserId>,
    by_step: bool,
) -> Result<Uuid> {
    if let Some(id) = successor {
        let found = store::accounts(&mut *connection, &[id.0]).await?.pop();
        let in_reach = |found: &Account| {
            requester.readable_scope().admits(found.organization)
                && Scope::readable_by(leaver.organization).admits(found.organization)
        };
        if !found.filter(in_reach).is_some_and(|found| found.person.active && found.person.id != leaver.person.id) {
            return Err(Error::invalid(
                SUCCESSOR,
                "The successor must be another active person of their organization.",
            ));
        }
    }
    let (id, user) = (Uuid::now_v7(), leaver.person.id.0);
    sqlx::query!("DELETE FROM offboardings WHERE user_id = $1 AND status = 'scheduled'", user)
        .execute(&mut *connection)
        .await?;
    sqlx::query!(
        "INSERT INTO offboardings (id, user_id, successor_id, requested_by, permissions, by_step, status) VALUES ($1, $2, $3, $4, $5, $6, 'scheduled')",
        id,
        user,
        successor.map(|id| id.0),
        requester.id().0,
        &requester.rights().permissions().iter().map(ToString::to_string).collect::<Vec<_>>(),
        by_step,
    )
    .execute(connection)
    .await
    .map_err(Error::on_violation("offboardings_unfinished", || Error::conflict(ErrorCode::WrongState, "This person is being offboarded right now.")))?;
    Ok(id)
}

/// The caller holds [`Lock::Directory`].
async fn begin(core: &Core, tx: &mut PgConnection, id: Uuid) -> Result<()> {
    let (case, now) = (Case::load(tx, id).await?, core.now());
    sqlx::query!(
        "WITH listed_again AS (
             DELETE FROM offboarding_items WHERE outcome = 'open' AND offboarding_id IN (SELECT id FROM offboardings WHERE user_id = $4)
         ), reported_again AS (DELETE FROM incidents WHERE kind = 'offboarding' AND person_id = $4)
         UPDATE offboardings SET status = 'running', started_at = $2, attend_at = $3 WHERE id = $1",
        id,
        now,
        now + TAKEN_OVER_AFTER,
        case.user().0,
    )
    .execute(&mut *tx)
    .await?;
    let event = Event::UserOffboarded { successor: case.successor.as_ref().map(Actor::id) };
    audit::record(&mut *tx, now, event.by(case.by).about(case.user())).await?;
    let mut items = ending::end_access(core, tx, &case).await?;
    items.extend(handing_over::reports(core, tx, &case).await?);
    items.extend(handing_over::managed_groups(core, tx, &case).await?);
    items.extend(handing_over::owned_packages(core, tx, &case).await?);
    checklist::store(core, tx, id, items).await
}

/// Locks a running offboarding for one part of its work.
async fn resume(core: &Core, id: Uuid) -> Result<Option<(sqlx::Transaction<'static, sqlx::Postgres>, Case)>> {
    let mut tx = core.write_pool.begin().await?;
    extend_timeouts(&mut tx).await?;
    let running =
        sqlx::query!("SELECT id FROM offboardings WHERE id = $1 AND status = 'running' FOR NO KEY UPDATE", id);
    if running.fetch_optional(&mut *tx).await?.is_none() {
        return Ok(None);
    }
    let case = Case::load(&mut tx, id).await?;
    Ok(Some((tx, case)))
}

/// Each part is stored with its lines of the checklist, so doing this twice, or in two processes, does nothing twice.
async fn finish(core: &Core, id: Uuid) -> Result<()> {
    // Whoever is handed many tasks gets one summary.
    let core = &Core { burst: Some(Burst::Rechecks), ..core.clone() };
    let mut after = Some(Uuid::nil());
    while let Some(last) = after {
        let Some((mut tx, case)) = resume(core, id).await? else { return Ok(()) };
        after = requests::see_to_next(core, &mut tx, &case, last).await?;
        tx.commit().await?;
    }
    let Some((mut tx, case)) = resume(core, id).await? else { return Ok(()) };
    let mut items = handing_over::workflows(core, &mut tx, &case).await?;
    items.extend(handing_over::schedules(core, &mut tx, &case).await?);
    checklist::store(core, &mut tx, id, items).await?;
    sqlx::query!("UPDATE offboardings SET status = 'done', attend_at = NULL WHERE id = $1", id)
        .execute(&mut *tx)
        .await?;
    let left = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM offboarding_items WHERE offboarding_id = $1 AND outcome = 'open'"#,
        id
    );
    match left.fetch_one(&mut *tx).await? {
        0 => incidents::resolve(&mut *tx, id, None).await?,
        left => {
            case.report(
                core,
                &mut tx,
                format!("Their access has ended, but some things could not be handed over: {left}."),
            )
            .await?
        }
    }
    Ok(tx.commit().await?)
}

/// Sets the timers of the scheduled offboardings whose person's last day is over.
pub(crate) async fn wake_due(core: &Core, connection: &mut PgConnection) -> Result<()> {
    sqlx::query!(
        "UPDATE offboardings SET attend_at = $1
         WHERE status = 'scheduled' AND attend_at IS NULL AND (SELECT end_date FROM users WHERE id = user_id) < $2",
        core.now(),
        core.today(),
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Begins an offboarding that is due, and finishes one that has begun. What stops it is reported, and tried again.
pub(crate) async fn attend(core: &Core, id: Uuid) -> Result<()> {
    let Err(error) = async { begin_if_due(core, id).await.and(finish(core, id).await) }.await else { return Ok(()) };
    if error.is_lock_timeout() {
        return Err(error);
    }
    tracing::warn!(%error, "cannot carry out an offboarding");
    let connection = &mut *core.write_pool.acquire().await?;
    let cause = countersign_domain::problem::Failure::from(error).cause().to_string();
    Case::load(connection, id)
        .await?
        .report(core, connection, format!("{cause} It is tried again every five minutes."))
        .await
}

async fn begin_if_due(core: &Core, id: Uuid) -> Result<()> {
    let mut tx = Lock::Directory.begin(core).await?;
    extend_timeouts(&mut tx).await?;
    let scheduled = sqlx::query_scalar!(
        "UPDATE offboardings SET attend_at = NULL WHERE id = $1 AND status = 'scheduled'
         RETURNING (SELECT end_date FROM users WHERE id = user_id)",
        id
    );
    if scheduled.fetch_optional(&mut *tx).await?.flatten().is_some_and(|last| last < core.today()) {
        begin(core, &mut tx, id).await?;
    }
    Ok(tx.commit().await?)
}
