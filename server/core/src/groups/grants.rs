//! The only way to give or take away a grant. The SQL function `write_grants` locks the people, writes, and decides
//! which events follow. It is SQL so that the statement which stores a run's transition can call it too.

use countersign_domain::{
    Timestamp,
    audit::{Event, Record},
    groups::Change,
    ids::{GroupId, PackageId, RunId, UserId},
    runs::MembershipChange,
};
use serde_json::json;
use sqlx::PgConnection;
use std::collections::BTreeSet;
use uuid::Uuid;

use crate::{
    Error, Result,
    access::{conflicts, packages},
    audit,
};

#[derive(Clone, Copy)]
pub(crate) struct GrantChange {
    pub group: GroupId,
    pub user: UserId,
    pub action: GrantAction,
}

#[derive(Clone, Copy)]
pub(crate) enum GrantAction {
    /// Adding a second manual grant changes nothing, and nor does a second one from the directory.
    AddManually,
    AddFromDirectory,
    AddByRule,
    AddByRequest {
        until: Option<Timestamp>,
    },
    AddByPackage {
        package: PackageId,
        until: Option<Timestamp>,
    },
    /// Adds a manual grant, or gives the present one this end.
    SetManually {
        until: Option<Timestamp>,
    },
    /// Every removal but the last two leaves a rule's grant.
    RemoveAll,
    RemovePackage(PackageId),
    /// Takes away what the attribution's run has granted.
    RemoveOwn,
    /// Takes away the grants that were requested, or made by hand.
    GiveUp,
    /// Leaves the grants that end by themselves.
    RemovePermanent,
    /// Leaves the grants that were made later.
    RemoveGrantedUpTo(Timestamp),
    /// Takes away the grant with this id.
    Remove(Uuid),
    /// Ends the grant with this id.
    Expire(Uuid),
}

impl From<MembershipChange> for GrantChange {
    fn from(MembershipChange { change, group, user, until, package, is_own_only, .. }: MembershipChange) -> Self {
        let action = match (change, package) {
            (Change::Add, Some(package)) => GrantAction::AddByPackage { package, until },
            (Change::Add, None) => GrantAction::AddByRequest { until },
            (Change::Remove, Some(package)) => GrantAction::RemovePackage(package),
            (Change::Remove, None) if is_own_only => GrantAction::RemoveOwn,
            (Change::Remove, None) => GrantAction::RemoveAll,
        };
        Self { group, user, action }
    }
}

/// When and why grants are changed.
#[derive(Clone, Copy)]
pub(crate) struct Attribution {
    pub at: Timestamp,
    /// `None` for the system.
    pub actor: Option<UserId>,
    /// The events also appear on this run's timeline.
    pub run: Option<RunId>,
}

impl Attribution {
    pub fn new(at: Timestamp, actor: impl Into<Option<UserId>>) -> Self {
        Self { at, actor: actor.into(), run: None }
    }
}

/// Makes the changes in order, and records and returns their events.
pub(crate) async fn write(
    connection: &mut PgConnection,
    attribution: Attribution,
    changes: impl IntoIterator<Item = GrantChange>,
) -> Result<Vec<Record>> {
    write_rows(connection, attribution, changes.into_iter().map(|change| change.row(0, attribution)).collect()).await
}

/// Like [`write`], for rows with a reason or with approvers. A conflict is a 409, and aborts the transaction.
pub(crate) async fn write_rows(
    connection: &mut PgConnection,
    attribution: Attribution,
    mut rows: Vec<GrantChangeRow>,
) -> Result<Vec<Record>> {
    (0..).zip(&mut rows).for_each(|(tag, row)| row.tag = tag);
    let caused = sqlx::query!(
        r#"SELECT change_tag AS "tag!", event_type AS "kind!", until, conflict FROM write_grants($1::grant_change[])"#,
        &rows as _
    );
    let mut records = Vec::new();
    for caused in caused.fetch_all(&mut *connection).await.map_err(conflicts::refusal_of)? {
        let row = &rows[usize::try_from(caused.tag).map_err(Error::internal)?];
        let event =
            json!({ "type": caused.kind, "group": row.group_id, "until": caused.until, "rule": caused.conflict });
        let event: Event = serde_json::from_value(event)?;
        records.push(event.by(attribution.actor).about(UserId(row.user_id)));
    }
    audit::record_all(connection, attribution.at, attribution.run, &records).await?;
    Ok(records)
}

/// Like [`write`], for more changes than one statement should carry.
pub(crate) async fn write_many(
    connection: &mut PgConnection,
    attribution: Attribution,
    changes: &[GrantChange],
) -> Result<()> {
    for some in changes.chunks(10_000) {
        write(connection, attribution, some.to_vec()).await?;
    }
    Ok(())
}

/// Keeps everybody else from changing the person's grants until the transaction ends.
pub(crate) async fn lock(connection: &mut PgConnection, user: UserId) -> Result<()> {
    sqlx::query!(
        "INSERT INTO grant_locks VALUES ($1) ON CONFLICT (user_id) DO UPDATE SET user_id = excluded.user_id WHERE false",
        user.0
    )
    .execute(connection)
    .await?;
    Ok(())
}

/// Takes away all of a person's packages and grants, those by rule too. Returns the groups that they were in.
pub(crate) async fn remove_all_of(
    connection: &mut PgConnection,
    attribution: Attribution,
    user: UserId,
) -> Result<Vec<GroupId>> {
    let held =
        sqlx::query!(r#"SELECT id, group_id, origin = 'rule' AS "is_by_rule!" FROM grants WHERE user_id = $1"#, user.0);
    let held = held.fetch_all(&mut *connection).await?;
    let groups: BTreeSet<GroupId> = held.iter().map(|grant| GroupId(grant.group_id)).collect();
    let by_rule = held
        .iter()
        .filter(|grant| grant.is_by_rule)
        .map(|grant| (GroupId(grant.group_id), GrantAction::Remove(grant.id)));
    let removals = by_rule.chain(groups.iter().map(|group| (*group, GrantAction::RemoveAll)));
    write(
        connection,
        attribution,
        removals.map(|(group, action)| GrantChange { group, user, action }).collect::<Vec<_>>(),
    )
    .await?;
    packages::holding::forget(connection, attribution, None, Some(user)).await?;
    Ok(groups.into_iter().collect())
}

/// Sets when these rule grants end, and whether their removal waits for a confirmation.
pub(super) async fn mark(
    connection: &mut PgConnection,
    grants: &[Uuid],
    ends_at: Option<Timestamp>,
    is_held: bool,
) -> Result<()> {
    if !grants.is_empty() {
        let marking = sqlx::query!(
            "UPDATE grants SET expires_at = $2, attend_at = $2, is_held = $3 WHERE id = ANY($1)",
            grants,
            ends_at,
            is_held
        );
        marking.execute(connection).await?;
    }
    Ok(())
}

/// Sets the grant's timer to its end. Returns false if its holder has been warned before, or it is gone.
pub(super) async fn mark_warned(connection: &mut PgConnection, grant: Uuid) -> Result<bool> {
    let was_warned = sqlx::query_scalar!(
        "UPDATE grants SET warned = true, attend_at = expires_at
         FROM (SELECT warned FROM grants WHERE id = $1 FOR NO KEY UPDATE) before WHERE id = $1 RETURNING before.warned",
        grant
    );
    Ok(was_warned.fetch_optional(connection).await? == Some(false))
}

/// The argument of `write_grants`, where its fields are described.
#[derive(Clone, sqlx::Type)]
#[sqlx(type_name = "grant_change")]
pub(crate) struct GrantChangeRow {
    pub tag: i64,
    action: String,
    group_id: Uuid,
    user_id: Uuid,
    pub run_id: Option<Uuid>,
    origin: Option<String>,
    pub granted_by: Option<Uuid>,
    granted_at: Timestamp,
    expires_at: Option<Timestamp>,
    only_grant: Option<Uuid>,
    only_permanent: bool,
    only_granted_up_to: Option<Timestamp>,
    package_id: Option<Uuid>,
    pub reason: Option<String>,
    pub approvers: Vec<Uuid>,
    replaces: bool,
    only_run: Option<Uuid>,
    only_origins: Option<Vec<String>>,
}

impl GrantChange {
    pub fn row(self, tag: i64, Attribution { at, actor, run }: Attribution) -> GrantChangeRow {
        let removal = GrantChangeRow {
            tag,
            action: "remove".into(),
            group_id: self.group.0,
            user_id: self.user.0,
            run_id: run.map(|run| run.0),
            origin: None,
            granted_by: actor.map(|actor| actor.0),
            granted_at: at,
            expires_at: None,
            only_grant: None,
            only_permanent: false,
            only_granted_up_to: None,
            package_id: None,
            reason: None,
            approvers: Vec::new(),
            replaces: false,
            only_run: None,
            only_origins: None,
        };
        let addition = |origin: &str, expires_at| GrantChangeRow {
            action: "add".into(),
            origin: Some(origin.into()),
            expires_at,
            ..removal.clone()
        };
        match self.action {
            GrantAction::AddManually => addition("manual", None),
            GrantAction::AddFromDirectory => addition("directory", None),
            GrantAction::AddByRule => addition("rule", None),
            GrantAction::Remove(id) => GrantChangeRow { only_grant: Some(id), ..removal },
            GrantAction::AddByRequest { until } => addition("request", until),
            GrantAction::AddByPackage { package, until } => {
                GrantChangeRow { package_id: Some(package.0), ..addition("package", until) }
            }
            GrantAction::SetManually { until } => GrantChangeRow { replaces: true, ..addition("manual", until) },
            GrantAction::RemoveAll => removal,
            GrantAction::RemovePackage(package) => GrantChangeRow { package_id: Some(package.0), ..removal },
            GrantAction::RemoveOwn => GrantChangeRow { only_run: removal.run_id, ..removal },
            GrantAction::GiveUp => {
                GrantChangeRow { only_origins: Some(vec!["manual".into(), "request".into()]), ..removal }
            }
            GrantAction::RemovePermanent => GrantChangeRow { only_permanent: true, ..removal },
            GrantAction::RemoveGrantedUpTo(moment) => GrantChangeRow { only_granted_up_to: Some(moment), ..removal },
            GrantAction::Expire(id) => GrantChangeRow { action: "expire".into(), only_grant: Some(id), ..removal },
        }
    }
}
