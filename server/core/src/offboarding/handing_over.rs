//! Gives a leaver's reports, managed groups, workflows and schedules to the successor.

use countersign_domain::{
    audit::Event,
    groups::Change,
    ids::{GroupId, OrganizationId, PackageId, ScheduleId, UserId, WorkflowId},
    people::{Permission, departure::ChecklistKind as Kind},
    text,
};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{Case, checklist::Item};
use crate::{
    Actor, Core, Result, audit,
    groups::membership,
    infra::scope::Scope,
    jobs::{self, CheckPublishers},
    people::{account::Account, store},
    schedules,
    workflows::adoption,
};

/// A report who cannot have the successor as their manager, such as the successor, moves up to the leaver's manager.
pub(super) async fn reports(core: &Core, tx: &mut PgConnection, case: &Case) -> Result<Vec<Item>> {
    let found = sqlx::query!(
        r#"WITH RECURSIVE chain (id) AS (SELECT $2::uuid UNION SELECT manager_id FROM users JOIN chain USING (id))
           SELECT id, coalesce(id IN (TABLE chain), false) AS "is_above_successor!" FROM users WHERE manager_id = $1 AND active"#,
        case.user().0,
        case.successor.as_ref().map(|successor| successor.id().0),
    );
    let found = found.fetch_all(&mut *tx).await?;
    let above: Vec<Uuid> = found.iter().filter(|report| report.is_above_successor).map(|report| report.id).collect();
    let successor = store::accounts(&mut *tx, &Vec::from_iter(case.successor.iter().map(|it| it.id().0))).await?.pop();
    let next_up = store::accounts(&mut *tx, &Vec::from_iter(case.leaver.person.manager_id.map(|id| id.0))).await?.pop();
    let (mut items, mut moved, mut records) = (Vec::new(), Vec::new(), Vec::new());
    for mut report in store::lock_all(tx, &found.iter().map(|report| report.id).collect::<Vec<_>>()).await? {
        let (id, item) = (report.person.id, Item::new(Kind::Report, report.person.id.0, &report.person.display_name));
        let fits = |manager: &&Account| {
            manager.person.active && Scope::readable_by(report.organization).admits(manager.organization)
        };
        let manager = successor.iter().filter(|_| !above.contains(&id.0)).chain(&next_up).find(fits);
        match manager.filter(|_| case.requester.has_for_organization(Permission::UserManage, report.organization)) {
            Some(manager) => {
                items.push(item.handed_to(&manager.person.display_name));
                report.person.manager_id = Some(manager.person.id);
                records.push(Event::UserUpdated { fields: vec!["managerId".into()] }.by(case.by).about(id));
                moved.push(report);
            }
            None => items.push(item.open("They need a new manager.")),
        }
    }
    store::save_all(tx, core.now(), &moved).await?;
    audit::record_all(tx, core.now(), None, &records).await.map(|()| items)
}

pub(super) async fn managed_groups(core: &Core, tx: &mut PgConnection, case: &Case) -> Result<Vec<Item>> {
    let managed = sqlx::query!(
        r#"WITH ended AS (DELETE FROM group_managers WHERE user_id = $1 RETURNING group_id)
           SELECT id, name, organization_id, EXISTS (
               SELECT FROM group_managers JOIN users ON users.id = user_id WHERE group_id = groups.id AND user_id <> $1 AND active
           ) AS "has_others!" FROM ended JOIN groups ON id = group_id ORDER BY name"#,
        case.user().0,
    );
    let (mut items, mut records) = (Vec::new(), Vec::new());
    for row in managed.fetch_all(&mut *tx).await? {
        let (group, item) = (GroupId(row.id), Item::new(Kind::ManagedGroup, row.id, row.name));
        records.push(Event::ManagerRemoved { group }.by(case.by).about(case.user()));
        items.push(match case.heir(Permission::GroupManage, row.organization_id.map(OrganizationId)) {
            Ok(heir) => {
                let added = membership::change_manager(tx, group, heir.id(), Change::Add).await?;
                records.extend(added.map(|event| event.by(case.by).about(heir.id())));
                item.handed_to(&heir.person().display_name)
            }
            Err(_) if row.has_others => item.ended("It has other managers."),
            Err(reason) => item.open(format!("It has no manager left. {reason}")),
        });
    }
    audit::record_all(tx, core.now(), None, &records).await.map(|()| items)
}

pub(super) async fn owned_packages(core: &Core, tx: &mut PgConnection, case: &Case) -> Result<Vec<Item>> {
    let owned = sqlx::query!(
        r#"WITH ended AS (DELETE FROM package_owners WHERE user_id = $1 RETURNING package_id)
           SELECT id, name, organization_id, EXISTS (
               SELECT FROM package_owners JOIN users ON users.id = user_id WHERE package_id = packages.id AND user_id <> $1 AND active
           ) AS "has_others!" FROM ended JOIN packages ON id = package_id ORDER BY name"#,
        case.user().0,
    );
    let (mut items, mut records) = (Vec::new(), Vec::new());
    for row in owned.fetch_all(&mut *tx).await? {
        let item = Item::new(Kind::OwnedPackage, row.id, row.name);
        records.push(Event::PackageSaved { package: PackageId(row.id) }.by(case.by));
        items.push(match case.heir(Permission::GroupManage, row.organization_id.map(OrganizationId)) {
            Ok(heir) => {
                sqlx::query!("INSERT INTO package_owners VALUES ($1, $2) ON CONFLICT DO NOTHING", row.id, heir.id().0)
                    .execute(&mut *tx)
                    .await?;
                item.handed_to(&heir.person().display_name)
            }
            Err(_) if row.has_others => item.ended("It has other owners."),
            Err(reason) => item.open(format!("It has no owner left. {reason}")),
        });
    }
    audit::record_all(tx, core.now(), None, &records).await.map(|()| items)
}

/// The successor adopts what they could publish themselves, and so gains no right.
pub(super) async fn workflows(core: &Core, tx: &mut PgConnection, case: &Case) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for row in super::departure::published_by(tx, case.user()).await? {
        let (id, item) = (WorkflowId(row.id), Item::new(Kind::Workflow, row.id, row.name));
        jobs::enqueue(&mut *tx, &CheckPublishers { id }).await?;
        let heir = case.heir(Permission::WorkflowPublish, row.organization_id.map(OrganizationId));
        items.push(match heir {
            Ok(heir) if adoption::may_adopt(tx, heir, id).await? => {
                match adoption::transfer(core, tx, id, heir, (case.by, Some(case.user()))).await?.first() {
                    None => item.handed_to(&heir.person().display_name),
                    Some(left) => item.open(format!(
                        "Somebody must adopt it. The successor lacks {}.",
                        text::list(&left.caller_lacks, "and")
                    )),
                }
            }
            Ok(_) => item.open("Somebody must adopt it. The successor may not publish it."),
            Err(reason) => item.open(format!("Somebody must adopt it. {reason}")),
        });
    }
    Ok(items)
}

/// A schedule that submits for the leaver is switched off.
pub(super) async fn schedules(core: &Core, tx: &mut PgConnection, case: &Case) -> Result<Vec<Item>> {
    let theirs = sqlx::query!(
        "SELECT id, name, organization_id, target_id FROM schedules
         WHERE configured_by = $1 OR (target_id = $1 AND next_tick IS NOT NULL) ORDER BY name FOR NO KEY UPDATE",
        case.user().0
    );
    let mut items = Vec::new();
    for row in theirs.fetch_all(&mut *tx).await? {
        let (id, item) = (ScheduleId(row.id), Item::new(Kind::Schedule, row.id, row.name));
        let heir: Result<&Actor, _> = case.heir(Permission::WorkflowPublish, row.organization_id.map(OrganizationId));
        items.push(match heir {
            _ if row.target_id.map(UserId) == Some(case.user()) => {
                schedules::succession::switch_off(core, tx, id, case.by).await?;
                item.ended("It submitted for them, and is switched off.")
            }
            Ok(heir) => match schedules::succession::hand_over(core, tx, id, heir, case.by).await? {
                Ok(()) => item.handed_to(&heir.person().display_name),
                Err(reason) => item.open(format!("It cannot run with the successor's rights. {reason}")),
            },
            Err(reason) => item.open(format!("Somebody must save it again. {reason}")),
        });
    }
    Ok(items)
}
