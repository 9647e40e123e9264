//! The column of groups. It adds people to groups that exist, and removes nobody.

use std::collections::{HashMap, HashSet};

use countersign_domain::{groups::Group, ids::UserId, people::Permission, text};
use sqlx::PgConnection;
use uuid::Uuid;

use super::{
    columns::Column,
    errors::{Errors, cell_error, file_error},
    matching::{Match, common_name},
    rows::{Row, Rows},
};
use crate::{
    Actor, Result,
    groups::{
        self,
        grants::{GrantAction, GrantChange},
    },
    infra::scope::Scope,
};

#[derive(Default)]
pub(super) struct Memberships {
    /// By key, and by name in lower case.
    groups: HashMap<String, Vec<Group>>,
    held: HashSet<(Uuid, Uuid)>,
    pub added: Vec<GrantChange>,
    is_read: bool,
}

impl Memberships {
    pub async fn load(connection: &mut PgConnection, actor: &Actor, rows: &Rows, errors: &mut Errors) -> Result<Self> {
        let mut all = Self::default();
        if rows.columns.iter().all(|(column, _)| *column != Column::Groups) {
            return Ok(all);
        }
        if !actor.has(Permission::GroupManage) {
            errors.warn(file_error(format!(
                "The column \"{}\" is ignored. It needs the permission \"Manage groups\".",
                rows.header(&Column::Groups)
            )));
            return Ok(all);
        }
        let groups = groups::matching(&mut *connection, actor.writable_scope(), None, "", i64::MAX).await?;
        groups.iter().for_each(|group| all.groups.entry(group.name.to_lowercase()).or_default().push(group.clone()));
        all.groups.extend(groups.into_iter().map(|group| (group.key.clone(), vec![group])));
        let held = sqlx::query!("SELECT group_id, user_id FROM group_members").fetch_all(connection).await?;
        Ok(Self { held: held.into_iter().map(|row| (row.group_id, row.user_id)).collect(), is_read: true, ..all })
    }

    /// Notes the row's groups that its person is not in yet, and returns their names.
    pub fn add(&mut self, rows: &Rows, row: &Row, found: Match, errors: &mut Errors) -> Vec<String> {
        let Some(cell) = rows.text(row, &Column::Groups).filter(|_| self.is_read) else { return Vec::new() };
        let names = cell.split([';', '|']).map(|part| common_name(part.trim()));
        // A comma separates too, unless it is part of a group's name.
        let names = names.flat_map(|name| match self.groups.contains_key(&name.to_lowercase()) {
            true => vec![name],
            false => name.split(',').map(|name| name.trim().to_owned()).collect(),
        });
        let mut joined = Vec::new();
        for name in names.filter(|name| !name.is_empty()).collect::<Vec<_>>() {
            let admits = |group: &&Group| {
                group.organization_id.is_none() || Scope::GlobalOr(group.organization_id).admits(found.organization)
            };
            match self.groups.get(&name.to_lowercase()).into_iter().flatten().filter(admits).collect::<Vec<_>>()[..] {
                [group] if self.held.insert((group.id.0, found.id)) => {
                    self.added.push(GrantChange {
                        group: group.id,
                        user: UserId(found.id),
                        action: GrantAction::AddManually,
                    });
                    joined.push(group.name.clone());
                }
                [_] => {}
                _ => {
                    let message = format!(
                        "\"{}\" is not the key or the name of one group, so it is ignored.",
                        text::one_line(&name, 80)
                    );
                    errors.warn(cell_error(row.number, rows.header(&Column::Groups), message));
                }
            }
        }
        joined
    }
}
