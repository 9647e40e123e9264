//! Who holds a package: giving it, ending it, and its expiry.

use std::collections::BTreeSet;

use countersign_domain::{
    Timestamp,
    access::{
        GrantTerms,
        packages::{HeldPackage, Holder},
    },
    audit::{Event, Record},
    ids::{GroupId, PackageId, RunId, UserId, WorkflowId},
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
};
use sqlx::PgConnection;
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, access, audit,
    groups::{
        self, expiry,
        grants::{self, Attribution, GrantAction, GrantChange},
    },
    infra::{paging::PageRequest, scope::Scope},
    people::store,
};

pub(crate) struct NewHolding {
    pub package: PackageId,
    pub user: UserId,
    pub run: Option<RunId>,
    pub by: Option<UserId>,
    pub approvers: Vec<Uuid>,
    pub reason: Option<String>,
    pub until: Option<Timestamp>,
}

impl NewHolding {
    /// The caller writes the grants of the groups that the package had at this `revision`.
    pub async fn store(&self, connection: &mut PgConnection, revision: i32, now: Timestamp) -> Result<()> {
        sqlx::query!(
            "INSERT INTO package_holdings (package_id, user_id, run_id, granted_by, approvers, reason, granted_at, expires_at, attend_at)
             SELECT $1, $2, $3, $4, $5, $6, $7, $8, warning_time($7, $8) FROM require_package($1, $9)",
            self.package.0,
            self.user.0,
            self.run.map(|id| id.0),
            self.by.map(|id| id.0),
            &self.approvers,
            self.reason,
            now,
            self.until,
            revision,
        )
        .execute(connection)
        .await?;
        Ok(())
    }
}

pub async fn holders(core: &Core, actor: &Actor, key: &str, paging: &Paging) -> Result<Page<Holder>> {
    let (package, window) = (super::get(core, actor, key).await?, PageRequest::<(String, Uuid)>::new(paging)?);
    let (after_name, after_id) = window.after.clone().unwrap_or_default();
    let rows = sqlx::query!(
        r#"SELECT users.id, display_name, email, sort_name, min(granted_at) AS "granted_at!",
               CASE WHEN every(expires_at IS NOT NULL) THEN max(expires_at) END AS expires_at
           FROM package_holdings JOIN users ON users.id = user_id
           WHERE package_id = $1 AND in_scope(organization_id, $2) AND (sort_name, users.id) > ($3, $4)
           GROUP BY users.id ORDER BY sort_name, users.id LIMIT $5"#,
        package.id.0,
        package.organization_id.map_or(actor.writable_scope(), |id| Scope::GlobalOr(Some(id))) as _,
        after_name,
        after_id,
        window.rows_to_fetch(),
    );
    Ok(window.page(
        rows.fetch_all(&core.pool).await?,
        |row| (row.sort_name.clone(), row.id),
        |row| Holder {
            id: UserId(row.id),
            display_name: row.display_name,
            email: row.email,
            granted_at: row.granted_at,
            expires_at: row.expires_at,
        },
    ))
}

/// The packages that a person holds, by name.
pub async fn of_person(core: &Core, actor: &Actor, user: UserId) -> Result<Vec<HeldPackage>> {
    groups::access::require_readable(core, actor, user).await?;
    let rows = sqlx::query!(
        "SELECT key, name, description, until, renew_with, pending_renewal(renew_with, $1, key) AS pending FROM packages JOIN (
             SELECT package_id AS id, CASE WHEN every(expires_at IS NOT NULL) THEN max(expires_at) END AS until,
                 CASE WHEN every(expires_at IS NOT NULL) THEN renewing_workflow(array_agg(run_id ORDER BY expires_at DESC), $2) END AS renew_with
             FROM package_holdings WHERE user_id = $1 GROUP BY package_id
         ) held USING (id) ORDER BY lower(name), key",
        user.0,
        actor.id().0,
    );
    let held = rows.fetch_all(&core.pool).await?.into_iter().map(|row| HeldPackage {
        key: row.key,
        name: row.name,
        description: row.description,
        expires_at: row.until,
        renew_with: row.renew_with.map(WorkflowId),
        pending_renewal: row.pending.map(RunId),
    });
    Ok(held.collect())
}

/// Gives a person the package by hand. If they hold it for as long already, nothing changes.
pub async fn give(core: &Core, actor: &Actor, key: &str, user: UserId, terms: &GrantTerms) -> Result<()> {
    let (mut tx, by) = (core.write_pool.begin().await?, Attribution::new(core.now(), actor.id()));
    let organization = super::changeable(&mut *tx, actor, key).await?.organization_id;
    let account =
        store::lock_in(&mut tx, user, organization.map_or(actor.readable_scope(), |id| Scope::GlobalOr(Some(id))))
            .await?;
    if !account.person.active {
        return Err(Error::conflict(ErrorCode::WrongState, format!("{} is deactivated.", account.person.display_name)));
    }
    let found = super::find(&mut tx, key, (actor.id(), Some(user)), Scope::All)
        .await?
        .ok_or_else(|| Error::not_found("package"))?;
    let longest = found.groups.iter().filter_map(|found| found.max_seconds).chain(found.max_seconds).min();
    let (until, reason) = access::checked_terms(terms, longest, by.at)?;
    let is_whole = found.is_held && found.granted.len() == found.groups.len();
    if is_whole && found.held_until.is_none_or(|held| until.is_some_and(|until| until <= held)) {
        return Ok(());
    }
    let package = found.id;
    let holding = NewHolding { package, user, run: None, by: by.actor, approvers: Vec::new(), reason, until };
    holding.store(&mut tx, found.revision, by.at).await?;
    audit::record(&mut *tx, by.at, Event::PackageGranted { package, until }.by(by.actor).about(user)).await?;
    let rows = found.groups.iter().map(|found| {
        let mut row = GrantChange { group: found.group.id, user, action: GrantAction::AddByPackage { package, until } }
            .row(0, by);
        row.reason = holding.reason.clone();
        row
    });
    grants::write_rows(&mut tx, by, rows.collect()).await?;
    Ok(tx.commit().await?)
}

/// Ends a person's package. Those who manage groups may, and its owners.
pub async fn take(core: &Core, actor: &Actor, key: &str, user: UserId) -> Result<()> {
    let package = super::get(core, actor, key).await?;
    if !(package.owners.contains(&actor.id()) && actor.rights().token_allows(Permission::GroupManage)) {
        actor.require_for_organization(Permission::GroupManage, package.organization_id)?;
    }
    let mut tx = core.write_pool.begin().await?;
    store::account_in(&mut *tx, user, actor.readable_scope()).await?;
    end(&mut tx, Attribution::new(core.now(), actor.id()), package.id, Some(user)).await?;
    Ok(tx.commit().await?)
}

/// Ends a package that the caller holds.
pub async fn give_up(core: &Core, actor: &Actor, key: &str) -> Result<()> {
    groups::access::require_may_give_up(actor)?;
    let mut tx = core.write_pool.begin().await?;
    let held = sqlx::query_scalar!(
        "SELECT package_id FROM package_holdings JOIN packages ON packages.id = package_id WHERE key = $1 AND user_id = $2",
        key,
        actor.id().0
    );
    let package = held.fetch_optional(&mut *tx).await?.ok_or_else(|| Error::not_found("package"))?;
    end(&mut tx, Attribution::new(core.now(), actor.id()), PackageId(package), Some(actor.id())).await?;
    Ok(tx.commit().await?)
}

/// Ends the package for one holder, or for all. What they hold for another reason stays.
pub(super) async fn end(
    connection: &mut PgConnection,
    by: Attribution,
    package: PackageId,
    user: Option<UserId>,
) -> Result<()> {
    forget(connection, by, Some(package), user).await?;
    remove_grants(connection, by, package, user).await
}

/// A step has recorded the end and removed the grants that it knew of. The package may have gained a group since.
pub(crate) async fn end_for_run(
    connection: &mut PgConnection,
    by: Attribution,
    package: PackageId,
    user: UserId,
) -> Result<()> {
    sqlx::query!("DELETE FROM package_holdings WHERE (package_id, user_id) = ($1, $2)", package.0, user.0)
        .execute(&mut *connection)
        .await?;
    let left = grants_of(connection, package, Some(user), by.run).await?;
    grants::write_many(connection, by, &left).await
}

async fn remove_grants(
    connection: &mut PgConnection,
    by: Attribution,
    package: PackageId,
    user: Option<UserId>,
) -> Result<()> {
    let removals = grants_of(connection, package, user, None).await?;
    grants::write_many(connection, by, &removals).await
}

/// The removal of each of the package's grants, other than those of a run that has just granted it again.
async fn grants_of(
    connection: &mut PgConnection,
    package: PackageId,
    user: Option<UserId>,
    except: Option<RunId>,
) -> Result<Vec<GrantChange>> {
    let held = sqlx::query!(
        "SELECT DISTINCT group_id, user_id FROM grants JOIN package_groups USING (group_id, package_id)
         WHERE package_id = $1 AND ($2::uuid IS NULL OR user_id = $2) AND ($3::uuid IS NULL OR run_id IS DISTINCT FROM $3)",
        package.0,
        user.map(|id| id.0),
        except.map(|id| id.0),
    );
    let removals = held.fetch_all(connection).await?.into_iter().map(|row| GrantChange {
        group: GroupId(row.group_id),
        user: UserId(row.user_id),
        action: GrantAction::RemovePackage(package),
    });
    Ok(removals.collect())
}

/// Deletes the holdings of a package, of a person, or of both, and records that. The caller removes the grants.
pub(crate) async fn forget(
    connection: &mut PgConnection,
    by: Attribution,
    package: Option<PackageId>,
    user: Option<UserId>,
) -> Result<()> {
    let ended = sqlx::query!(
        "DELETE FROM package_holdings WHERE (package_id = $1 AND ($2::uuid IS NULL OR user_id = $2)) OR ($1 IS NULL AND user_id = $2)
         RETURNING package_id, user_id",
        package.map(|id| id.0),
        user.map(|id| id.0),
    );
    let ended: BTreeSet<_> =
        ended.fetch_all(&mut *connection).await?.into_iter().map(|row| (row.package_id, row.user_id)).collect();
    let record = |(package, user)| Event::PackageEnded { package: PackageId(package) }.by(by.actor).about(UserId(user));
    audit::record_all(connection, by.at, None, &Vec::from_iter(ended.into_iter().map(record))).await
}

/// Warns of a holding's end, or ends it. Its grants expire by their own timers.
pub(crate) async fn attend(core: &Core, id: Uuid) -> Result<()> {
    let (mut tx, now) = (core.write_pool.begin().await?, core.now());
    let holding = sqlx::query!(
        r#"SELECT package_id, user_id, run_id, warned, expires_at AS "until!", (SELECT name FROM packages WHERE id = package_id) AS "name!", EXISTS (
               SELECT FROM package_holdings other WHERE (other.package_id, other.user_id) = (own.package_id, own.user_id)
                   AND (other.expires_at IS NULL OR (other.expires_at, other.id) > (own.expires_at, own.id))
           ) AS "is_outlasted!"
           FROM package_holdings own WHERE id = $1 AND expires_at IS NOT NULL FOR UPDATE"#,
        id
    );
    let Some(holding) = holding.fetch_optional(&mut *tx).await? else { return Ok(()) };
    let (has_ended, user, run) = (holding.until <= now, UserId(holding.user_id), holding.run_id.map(RunId));
    let change = match has_ended {
        true => sqlx::query!("DELETE FROM package_holdings WHERE id = $1", id),
        false => sqlx::query!("UPDATE package_holdings SET warned = true, attend_at = expires_at WHERE id = $1", id),
    };
    change.execute(&mut *tx).await?;
    if !holding.is_outlasted && (has_ended || !holding.warned) {
        let ended = Record::from(Event::PackageEnded { package: PackageId(holding.package_id) }).about(user);
        audit::record_all(&mut *tx, now, run, has_ended.then_some(ended).as_slice()).await?;
        expiry::announce(core, &mut tx, (user, run), (&holding.name, holding.until), has_ended).await?;
    }
    Ok(tx.commit().await?)
}
