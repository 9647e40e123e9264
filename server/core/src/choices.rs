//! The search behind the pickers for groups and roles.

use countersign_domain::{
    choices::{Choice, ChoiceList, MAX_LISTED},
    people::Permission,
};

use crate::{
    Actor, Core, Result, catalog, groups,
    infra::scope::Scope,
    people::roles,
    runs,
    workflows::{drafts, grouper},
};

const MAX_FOUND: i64 = 20;
/// What a page is sent of a list: one more than it would offer whole, so that it can tell.
pub(crate) const FIRST: i64 = MAX_LISTED as i64 + 1;

/// Finds the best matches for `query`, or the first by name if it is blank.
pub async fn search(core: &Core, actor: &Actor, list: &ChoiceList, query: &str) -> Result<Vec<Choice>> {
    let groups_in = async |scope: Scope, manager| -> Result<Vec<Choice>> {
        Ok(groups::matching(&core.pool, scope, manager, query, MAX_FOUND)
            .await?
            .into_iter()
            .map(Choice::from)
            .collect())
    };
    let roles_in = async |scope: Scope| -> Result<Vec<Choice>> {
        Ok(roles::names(&core.pool, scope, query, MAX_FOUND).await?.into_iter().map(Choice::named).collect())
    };
    match list {
        ChoiceList::Groups => {
            actor.require_any(&[Permission::UserRead, Permission::GroupManage])?;
            groups_in(actor.readable_scope(), None).await
        }
        ChoiceList::ManagedGroups => {
            let (scope, manager) = groups::managed_filter(actor);
            groups_in(scope, manager).await
        }
        ChoiceList::GroupsForRequest(entry, target) => {
            groups_in(catalog::group_scope(core, actor, *entry, *target).await?, None).await
        }
        ChoiceList::GroupsForRun(run) => groups_in(runs::group_scope(core, actor, *run).await?, None).await,
        ChoiceList::GroupsForWorkflow(id) => groups_in(drafts::choice_scope(core, actor, *id).await?, None).await,
        ChoiceList::GroupsForImport(owner) => {
            groups_in(grouper::group_scope(core, actor, owner.as_deref()).await?, None).await
        }
        ChoiceList::Roles => {
            actor.require_any(&[Permission::RoleManage, Permission::UserRead])?;
            roles_in(actor.readable_scope()).await
        }
        ChoiceList::RolesForWorkflow(id) => roles_in(drafts::choice_scope(core, actor, *id).await?).await,
    }
}
