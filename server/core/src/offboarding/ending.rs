//! Ends a leaver's account, grants, roles and delegations, and queues the deactivation of their outside accounts.

use countersign_domain::{
    audit::Event,
    connectors::Connector,
    people::departure::{ChecklistKind as Kind, ChecklistOutcome as Outcome},
};
use sqlx::{PgConnection, types::Json};
use uuid::Uuid;

use super::{Case, checklist::Item};
use crate::{
    Core, Result, audit, entitlements,
    groups::grants::{self, Attribution},
    people::{account::Account, changes, store},
};

const DEACTIVATE: &str = "deactivateUser";

pub(super) async fn end_access(core: &Core, tx: &mut PgConnection, case: &Case) -> Result<Vec<Item>> {
    let (user, now) = (case.user(), core.now());
    let (before, mut items) = (store::lock(tx, user).await?, Vec::new());
    if before.person.active {
        let mut after = before.clone();
        after.person.active = false;
        store::save(tx, now, &after).await?;
        changes::follow_deactivation(tx, core, case.by, &[&before]).await?;
        audit::record(&mut *tx, now, Event::UserUpdated { fields: after.differences(&before) }.by(case.by).about(user))
            .await?;
        items
            .push(Item::new(Kind::SignIn, user.0, "Countersign").ended("Deactivated. Sessions and tokens have ended."));
    }
    let groups: Vec<Uuid> =
        grants::remove_all_of(tx, Attribution::new(now, case.by), user).await?.iter().map(|id| id.0).collect();
    let left = sqlx::query!(
        r#"SELECT groups.id, groups.name, outside_group AS "outside_group?", connectors.name AS "connector?",
               (SELECT id FROM connector_calls WHERE (group_id, user_id) = (groups.id, $2) ORDER BY number DESC LIMIT 1) AS call
           FROM groups LEFT JOIN entitlements ON group_id = groups.id LEFT JOIN connectors ON connectors.id = connector_id
           WHERE groups.id = ANY($1) ORDER BY groups.name"#,
        &groups,
        user.0,
    );
    for group in left.fetch_all(&mut *tx).await? {
        items.push(Item::new(Kind::Group, group.id, group.name).ended(""));
        let outside =
            group.outside_group.zip(group.connector).map(|(name, connector)| format!("{name} in {connector}"));
        items.extend(outside.map(|name| Item {
            call: group.call,
            outcome: Outcome::Pending,
            ..Item::new(Kind::OutsideGroup, group.id, name)
        }));
    }
    for connector in linked_connectors(tx, &before).await? {
        let call = sqlx::query_scalar!(
            "INSERT INTO connector_calls (connector_id, command, user_id, outside_group) VALUES ($1, $2, $3, '') RETURNING id",
            connector.id.0,
            DEACTIVATE,
            user.0,
        );
        let call = Some(call.fetch_one(&mut *tx).await?);
        items.push(Item {
            call,
            outcome: Outcome::Pending,
            ..Item::new(Kind::OutsideAccount, connector.id.0, connector.name)
        });
    }
    items.extend(end_roles_and_delegations(core, tx, case, &before).await?);
    Ok(items)
}

async fn end_roles_and_delegations(
    core: &Core,
    tx: &mut PgConnection,
    case: &Case,
    leaver: &Account,
) -> Result<Vec<Item>> {
    let delegations = sqlx::query!(
        r#"WITH roles AS (DELETE FROM user_roles WHERE user_id = $1)
           DELETE FROM delegations WHERE $1 IN (user_id, delegate_id) RETURNING id, user_id,
               (SELECT display_name FROM users WHERE id = delegate_id) || ' for ' || (SELECT display_name FROM users WHERE id = user_id) AS "name!""#,
        case.user().0,
    );
    let (mut items, mut records) = (Vec::new(), Vec::new());
    for role in &leaver.roles {
        records.push(Event::RoleRevoked { role: role.id }.by(case.by).about(case.user()));
        items.push(Item::new(Kind::Role, role.id.0, &role.name).ended(""));
    }
    for ended in delegations.fetch_all(&mut *tx).await? {
        let away = countersign_domain::ids::UserId(ended.user_id);
        records.push(Event::DelegationEnded { delegation: ended.id.into() }.by(case.by).about(away));
        items.push(Item::new(Kind::Delegation, ended.id, ended.name).ended(""));
    }
    audit::record_all(tx, core.now(), None, &records).await.map(|()| items)
}

/// The connectors that can deactivate an account, and through which the person was given one or a group.
pub(super) async fn linked_connectors(connection: &mut PgConnection, person: &Account) -> Result<Vec<Connector>> {
    let linked = sqlx::query_scalar!(
        r#"SELECT connector AS "connector: Json<Connector>" FROM connectors WHERE global_or(organization_id, $2) AND (
               EXISTS (SELECT FROM connector_calls WHERE (user_id, connector_id) = ($1, connectors.id))
               OR EXISTS (
                   SELECT FROM runs JOIN connector_calls ON run_id = runs.id
                   WHERE subject_id = $1 AND connector_id = connectors.id AND command = 'createUser'
               )
           ) ORDER BY name"#,
        person.person.id.0,
        person.organization.map(|id| id.0),
    );
    let can_deactivate = |connector: &Connector| {
        let is_known = |value: &String| entitlements::VALUES.contains(&value.as_str());
        connector.signatures().iter().any(|command| command.name == DEACTIVATE && command.required.iter().all(is_known))
    };
    Ok(linked.fetch_all(connection).await?.into_iter().map(|found| found.0).filter(can_deactivate).collect())
}
