//! The search behind the pickers.

use countersign_domain::{
    choices::MAX_SUGGESTED,
    choices::{Choice, ChoiceList, MAX_LISTED},
    organizations::Organization,
    people::Permission,
};

use crate::{
    Actor, Core, Result, catalog, connectors, groups,
    infra::scope::Scope,
    organizations,
    people::roles,
    portals::entries,
    runs,
    workflows::{
        drafts::{self, Archived},
        grouper,
    },
};

const MAX_FOUND: i64 = MAX_SUGGESTED as i64;
/// What a page is sent of a list: one more than it would offer whole, so that it can tell.
pub(crate) const FIRST: i64 = MAX_LISTED as i64 + 1;

/// The keys and names of the first groups whose members the caller may see.
pub async fn first_groups(core: &Core, actor: &Actor) -> Result<Vec<(String, String)>> {
    actor.require(Permission::UserRead)?;
    let groups = groups::matching(&core.pool, actor.readable_scope(), None, "", FIRST).await?;
    Ok(groups.into_iter().map(|group| (group.key, group.name)).collect())
}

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
        ChoiceList::RolesForPortal(id) => roles_in(entries::choice_scope(core, actor, Some(*id)).await?).await,
        ChoiceList::Workflows => Ok(named(drafts::matching(core, actor, query, MAX_FOUND).await?)),
        ChoiceList::WorkflowsForPortal(id) => {
            let scope = entries::choice_scope(core, actor, *id).await?;
            Ok(named(drafts::matching_in(&core.pool, scope, Archived::Hidden, query, MAX_FOUND).await?))
        }
        ChoiceList::Catalog => Ok(named(catalog::matching(core, actor, query, MAX_FOUND).await?)),
        ChoiceList::Connectors => Ok(named(connectors::matching(core, actor, query, MAX_FOUND).await?)),
        ChoiceList::ConnectorsForWorkflow(id) => {
            let scope = drafts::choice_scope(core, actor, *id).await?;
            let found = connectors::offered(&core.pool, actor, scope, query, MAX_FOUND).await?;
            Ok(found.into_iter().map(|connector| Choice::named(connector.name)).collect())
        }
        ChoiceList::WebhooksForWorkflow(id) => {
            let scope = drafts::choice_scope(core, actor, *id).await?;
            Ok(drafts::webhook_names(core, actor, scope, query, MAX_FOUND)
                .await?
                .into_iter()
                .map(Choice::named)
                .collect())
        }
        ChoiceList::Organizations => Ok(by_id(organizations::search(core, actor, query, MAX_FOUND).await?)),
        ChoiceList::OrganizationsForWorkflow(id) => {
            drafts::choice_scope(core, actor, *id).await?;
            Ok(by_id(drafts::destinations(core, actor, query, MAX_FOUND).await?))
        }
    }
}

fn named<Id: ToString>(found: impl IntoIterator<Item = (Id, String)>) -> Vec<Choice> {
    found.into_iter().map(Choice::from).collect()
}

fn by_id(found: Vec<Organization>) -> Vec<Choice> {
    named(found.into_iter().map(|organization| (organization.id, organization.name)))
}
