//! Groups that are mapped to a group in an external system. A trigger on `group_members` queues the provisioning calls.

use std::collections::BTreeSet;

use chrono::TimeDelta;
use countersign_domain::{
    Values,
    audit::Event,
    connectors::Signature,
    entitlements::{Drift, Entitlement, GroupMapping, Provision, ProvisionStatus},
    groups::{Change, Group},
    ids::{ConnectorId, GroupId, UserId},
    incidents::IncidentKind,
    paging::{Page, Paging},
    people::Permission,
    problem::ErrorCode,
    text,
    webhooks::Attempt,
};
use serde_json::{Value, json};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use crate::{
    Actor, Core, Error, Result, audit,
    connectors::{self, CallError, ConnectorClient},
    groups::membership,
    incidents::{self, NewIncident},
    infra::{database::Lock, paging::PageRequest, scope::Scope},
    mail::held,
    notifications,
};

const COMMANDS: [&str; 2] = ["addToGroup", "removeFromGroup"];
pub(crate) const VALUES: [&str; 6] = ["group", "userId", "userName", "displayName", "givenName", "familyName"];
const MAX_LISTED: usize = 1_000;

async fn readable(core: &Core, actor: &Actor, key: &str) -> Result<Group> {
    let group =
        membership::authorized(core, actor, key, &[Permission::GroupManage, Permission::ConnectorManage]).await?.group;
    actor.require_writable(group.organization_id).map(|()| group)
}

/// Changing a mapping needs both permissions, because it gives the group's managers power in the external system.
async fn changeable(core: &Core, actor: &Actor, key: &str) -> Result<Group> {
    actor.require(Permission::ConnectorManage)?;
    actor.require(Permission::GroupManage)?;
    readable(core, actor, key).await
}

pub async fn get(core: &Core, actor: &Actor, key: &str) -> Result<Entitlement> {
    load(core, readable(core, actor, key).await?.id).await
}

async fn load(core: &Core, group: GroupId) -> Result<Entitlement> {
    let row = sqlx::query!(
        r#"SELECT connector_id, name, outside_group, reconciled_at, error, drift AS "drift: Json<Drift>"
           FROM entitlements JOIN connectors ON id = connector_id WHERE group_id = $1"#,
        group.0
    );
    let row = row.fetch_optional(&core.pool).await?.ok_or_else(|| Error::not_found("entitlement"))?;
    Ok(Entitlement {
        connector_id: ConnectorId(row.connector_id),
        connector_name: row.name,
        outside_group: row.outside_group,
        reconciled_at: row.reconciled_at,
        error: row.error,
        drift: row.drift.0,
    })
}

/// Maps a group to an external one, and queues its current members to be added there.
pub async fn tie(core: &Core, actor: &Actor, key: &str, tie: &GroupMapping) -> Result<Entitlement> {
    let (group, connector) =
        (changeable(core, actor, key).await?, connectors::get(core, actor, tie.connector_id).await?);
    let name = text::name(&tie.outside_group, 500).map_err(|message| Error::invalid("outsideGroup", message))?;
    if !Scope::GlobalOr(group.organization_id).admits(connector.organization_id) {
        return Err(Error::invalid("connectorId", "That connector belongs to another organization."));
    }
    let fits = |signature: &Signature, name: &str| {
        signature.name == name && signature.required.iter().all(|value| VALUES.contains(&value.as_str()))
    };
    if let Some(command) =
        COMMANDS.into_iter().find(|name| !connector.signatures().iter().any(|signature| fits(signature, name)))
    {
        return Err(Error::invalid(
            "connectorId",
            format!("It needs a command {command} that uses only {}.", VALUES.join(", ")),
        ));
    }
    let mut tx = core.write_pool.begin().await?;
    // Every new grant locks this row too, so none is missed by both the trigger and the query below.
    sqlx::query!("SELECT id FROM groups WHERE id = $1 FOR UPDATE", group.id.0).fetch_one(&mut *tx).await?;
    let tied = sqlx::query!(
        "WITH tie AS (
             INSERT INTO entitlements (group_id, connector_id, outside_group, attend_at, tied_at) VALUES ($1, $2, $3, $4, $5)
         )
         INSERT INTO connector_calls (connector_id, command, group_id, user_id, outside_group)
         SELECT $2, 'addToGroup', $1, user_id, $3 FROM group_members JOIN users ON id = user_id
         WHERE group_id = $1 AND active FOR SHARE OF group_members",
        group.id.0,
        connector.id.0,
        name,
        core.now() + TimeDelta::hours(1),
        core.now(),
    );
    tied.execute(&mut *tx).await.map_err(|error| match Error::from(error) {
        error if error.violates("entitlements_pkey") => {
            Error::conflict(ErrorCode::InUse, "This group is tied already. Untie it first.")
        }
        error if error.violates("entitlements_once") => {
            Error::conflict(ErrorCode::InUse, "Another group is tied to that one.")
        }
        error => error,
    })?;
    audit::record(&mut *tx, core.now(), Event::GroupTied { group: group.id, connector: connector.id }.by(actor.id()))
        .await?;
    tx.commit().await?;
    load(core, group.id).await
}

/// Removes the mapping. Current members keep their external access, and pending removals are still carried out.
pub async fn untie(core: &Core, actor: &Actor, key: &str) -> Result<()> {
    let (group, mut tx) = (changeable(core, actor, key).await?.id, Lock::HeldMail.begin(core).await?);
    sqlx::query!("SELECT id FROM groups WHERE id = $1 FOR UPDATE", group.0).fetch_optional(&mut *tx).await?;
    if sqlx::query!("DELETE FROM entitlements WHERE group_id = $1", group.0).execute(&mut *tx).await?.rows_affected()
        > 0
    {
        keep_only_removals(core, &mut tx, group).await?;
        incidents::resolve(&mut *tx, group.0, None).await?;
        audit::record(&mut *tx, core.now(), Event::GroupUntied { group }.by(actor.id())).await?;
    }
    Ok(tx.commit().await?)
}

/// Cancels the group's pending and failed calls, except for the removals of former members.
async fn keep_only_removals(core: &Core, connection: &mut PgConnection, group: GroupId) -> Result<()> {
    let given_up = sqlx::query_scalar!(
        r#"WITH unwanted AS (
               SELECT id, user_id FROM connector_calls WHERE group_id = $1 AND NOT untied AND status <> 'delivered'
                   AND (command = 'addToGroup' OR user_id IN (
                       SELECT user_id FROM group_members JOIN users ON users.id = user_id WHERE group_id = $1 AND active
                   ))
           ), resolved AS (DELETE FROM incidents WHERE call_id IN (SELECT id FROM unwanted)),
           cancelled AS (
               UPDATE connector_calls SET status = 'failed', attempts = attempts || $2, attend_at = NULL
               WHERE id IN (SELECT id FROM unwanted) AND status = 'pending'
           )
           SELECT DISTINCT user_id AS "user_id!" FROM unwanted"#,
        group.0,
        json!([Attempt { at: core.now(), error: Some("The group was untied.".into()) }]),
    );
    let given_up = given_up.fetch_all(&mut *connection).await?;
    // A removal that was queued behind a cancelled call can now be made.
    sqlx::query!(
        "UPDATE connector_calls
         SET untied = true, attend_at = CASE WHEN status = 'pending' AND attempts = '[]' THEN $2 ELSE attend_at END
         WHERE group_id = $1 AND NOT untied",
        group.0,
        core.now(),
    )
    .execute(&mut *connection)
    .await?;
    held::wake(connection, &given_up).await
}

/// Lists each person's provisioning status: failed first, then pending, then done.
pub async fn provisions(core: &Core, actor: &Actor, key: &str, paging: &Paging) -> Result<Page<Provision>> {
    let (group, window) = (readable(core, actor, key).await?, PageRequest::<(i32, Uuid)>::new(paging)?);
    let (after_rank, after_id) = window.after.unwrap_or_default();
    let rows = sqlx::query!(
        r#"SELECT id, display_name, active, command AS "command!", status AS "status!", error, rank AS "rank!"
           FROM provisions JOIN users ON id = user_id, array_position('{failed, pending, done}', status) rank
           WHERE group_id = $1 AND (rank, id) > ($2, $3) ORDER BY rank, id LIMIT $4"#,
        group.id.0,
        after_rank,
        after_id,
        window.rows_to_fetch(),
    );
    Ok(window.page(
        rows.fetch_all(&core.pool).await?,
        |row| (row.rank, row.id),
        |row| Provision {
            user_id: UserId(row.id),
            display_name: row.display_name,
            active: row.active,
            change: if row.command == COMMANDS[0] { Change::Add } else { Change::Remove },
            status: ProvisionStatus::from_word(&row.status).unwrap_or(ProvisionStatus::Failed),
            error: row.error,
        },
    ))
}

/// Queues the failed calls again, and the members whom the last reconciliation found missing in the external system.
pub async fn retry(core: &Core, actor: &Actor, key: &str) -> Result<()> {
    let (group, mut tx) = (changeable(core, actor, key).await?.id, core.write_pool.begin().await?);
    sqlx::query!("SELECT id FROM groups WHERE id = $1 FOR UPDATE", group.0).fetch_one(&mut *tx).await?;
    sqlx::query!(
        "WITH member AS (SELECT user_id FROM group_members WHERE group_id = $1 FOR SHARE)
         INSERT INTO connector_calls (connector_id, command, group_id, user_id, outside_group)
         SELECT connector_id, CASE WHEN active AND user_id IN (TABLE member) THEN 'addToGroup' ELSE 'removeFromGroup' END, $1, user_id,
             outside_group
         FROM provisions JOIN entitlements USING (group_id) JOIN users ON id = user_id
         WHERE group_id = $1 AND (status = 'failed' OR (status = 'done' AND drift->'missing' ? email))",
        group.0
    ).execute(&mut *tx).await?;
    Ok(tx.commit().await?)
}

pub async fn reconcile(core: &Core, actor: &Actor, key: &str) -> Result<Entitlement> {
    let group = changeable(core, actor, key).await?.id;
    compare(core, group).await?;
    load(core, group).await
}

pub(crate) async fn reconcile_when_due(core: &Core, group: GroupId) -> Result<()> {
    match compare(core, group).await {
        Err(Error::Refused(_)) => Ok(()),
        other => other,
    }
}

/// Compares the members with the external system's, and reports the drift without fixing it. People with pending calls
/// are left out.
async fn compare(core: &Core, group: GroupId) -> Result<()> {
    let (before, now) = (load(core, group).await?, core.now());
    let (session, name) =
        (ConnectorClient::open(core, before.connector_id).await?.for_listing(), before.outside_group.clone().into());
    let there = session.run("listMembers", &Values::from_iter([("group".into(), name)])).await.and_then(addresses_in);
    let here = sqlx::query!(
        r#"SELECT email,
               active AND EXISTS (SELECT FROM group_members WHERE (group_id, user_id) = ($1, id)) AS "is_member!",
               status = 'pending' AS "is_changing!"
           FROM provisions JOIN users ON id = user_id WHERE group_id = $1"#,
        group.0
    );
    let (changing, settled): (Vec<_>, Vec<_>) =
        here.fetch_all(&core.pool).await?.into_iter().partition(|row| row.is_changing);
    let members: BTreeSet<String> = settled.into_iter().filter(|row| row.is_member).map(|row| row.email).collect();
    let changing: BTreeSet<String> = changing.into_iter().map(|row| row.email).collect();
    let only_in = |one: &BTreeSet<String>, other| {
        one.difference(other).filter(|address| !changing.contains(*address)).take(MAX_LISTED).cloned().collect()
    };
    let drift = there.as_ref().map_or(before.drift.clone(), |there| Drift {
        missing: only_in(&members, there),
        unexpected: only_in(there, &members),
    });
    sqlx::query!(
        "UPDATE entitlements SET reconciled_at = $2, drift = $3, error = $4,
             attend_at = $2::timestamptz + interval '24 hours' WHERE group_id = $1",
        group.0,
        now,
        Json(&drift) as _,
        there.as_ref().err().map(|fault| fault.cause.as_str()),
    )
    .execute(&core.write_pool)
    .await?;
    let can_list = session.connector.signatures().iter().any(|command| command.name == "listMembers");
    match there.err().filter(|_| can_list) {
        Some(fault) => {
            let connection = &mut *core.write_pool.acquire().await?;
            let organization = sqlx::query_scalar!("SELECT organization_id FROM groups WHERE id = $1", group.0);
            let organization = organization.fetch_one(&mut *connection).await?;
            NewIncident::new(IncidentKind::OutsideListing, organization, group.0, fault.cause)
                .raise(core, connection)
                .await?;
        }
        None => incidents::resolve(&core.pool, group.0, None).await?,
    }
    if drift != before.drift && drift != Drift::default() { report(core, group, &drift).await } else { Ok(()) }
}

fn addresses_in(answer: Value) -> Result<BTreeSet<String>, CallError> {
    let listed = answer.as_array().or(answer["members"].as_array());
    let addresses = listed.and_then(|listed| {
        listed.iter().map(|address| Some(text::one_line(address.as_str()?, 320).to_lowercase())).collect()
    });
    Ok(addresses
        .ok_or_else(|| "listMembers must answer with a list of addresses, alone or as \"members\".".to_owned())?)
}

/// Reports drift to the group's managers and to the holders of `connector:manage`.
async fn report(core: &Core, group: GroupId, drift: &Drift) -> Result<()> {
    let event = Event::DriftFound { group, missing: drift.missing.len(), unexpected: drift.unexpected.len() };
    audit::record(&core.pool, core.now(), event.into()).await?;
    let row = sqlx::query!(
        r#"SELECT key, name, ARRAY(
               SELECT user_id FROM group_managers WHERE group_id = $1
               UNION SELECT user_id FROM user_permissions JOIN users ON users.id = user_id
               WHERE $2 = ANY(permissions) AND global_or(users.organization_id, groups.organization_id)
           ) AS "told!" FROM groups WHERE id = $1"#,
        group.0,
        Permission::ConnectorManage.as_str(),
    );
    let row = row.fetch_one(&core.pool).await?;
    let title = format!("{} differs from its outside system", row.name);
    notifications::tell(
        core,
        Uuid::now_v7(),
        &row.told,
        None,
        &title.into(),
        &format!("/groups/{}/entitlement", row.key),
    )
    .await
}
