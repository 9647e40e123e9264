//! What every tab of a group's page starts with.

#[cfg(feature = "ssr")]
use countersign_core::{Actor, Core, groups};
use countersign_domain::{
    directory::GroupRow,
    groups::{GroupForms, rule::GroupWithRule},
    people::Permission,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::PATH;
use crate::{
    lists::{self, Organizations},
    thing_page::ThingPage,
};

#[derive(Clone, Serialize, Deserialize)]
pub struct GroupHeader {
    pub(crate) forms: GroupForms,
    /// `None` unless the viewer may see the members.
    summary: Option<GroupRow>,
    /// It has the rule only for those viewers too.
    pub(super) details: GroupWithRule,
    pub(super) organizations: Organizations,
    pub(super) permissions: Vec<Permission>,
    pub(super) may_change_members: bool,
    /// False for a shared group that is seen from within an organization.
    is_writable: bool,
}

impl GroupHeader {
    #[cfg(feature = "ssr")]
    pub(crate) async fn load(core: &Core, actor: &Actor, key: &str) -> countersign_core::Result<Self> {
        let forms = groups::forms::list(core, actor, key).await?;
        let (summary, may_change_members) = match forms.sees_members {
            true => (Some(groups::listing::one(core, actor, key).await?), groups::get(core, actor, key).await?.1),
            false => (None, false),
        };
        let mut details = groups::rules::of(core, actor, forms.group.clone()).await?;
        details.settings.rule.take_if(|_| !forms.sees_members);
        Ok(Self {
            details,
            is_writable: actor.organization().is_none_or(|own| forms.group.organization_id == Some(own)),
            forms,
            summary,
            organizations: Organizations::load(core, actor).await?,
            permissions: actor.rights().permissions(),
            may_change_members,
        })
    }

    pub(super) fn path(&self) -> String {
        format!("{PATH}/{}", self.forms.group.key)
    }

    /// Whether the viewer may change the group itself, and its managers.
    pub(super) fn may_manage(&self) -> bool {
        self.is_writable && self.permissions.contains(&Permission::GroupManage)
    }

    pub(super) fn may_set_rule(&self) -> bool {
        self.may_manage() && self.permissions.contains(&Permission::UserRead)
    }

    pub(crate) fn page(&self) -> ThingPage {
        let (group, summary, may) =
            (&self.forms.group, self.summary.as_ref(), |wanted| self.permissions.contains(&wanted));
        let lists_groups = may(Permission::UserRead) || may(Permission::GroupManage);
        let sees_tie = summary.is_some() && (self.may_change_members || may(Permission::ConnectorManage));
        ThingPage::new(&group.name, self.path())
            .back(Some(if lists_groups { (PATH, "Groups") } else { ("/access", "My access") }))
            .action(super::forms::join(&self.forms))
            .fact("Key", Some(group.key.clone()))
            .fact("Organization", self.organizations.name(group.organization_id))
            .fact("Members", summary.map(|summary| lists::capped(summary.members)))
            .fact("Managers", summary.map(managers))
            .fact("Rule", self.details.settings.rule.clone())
            .fact("Longest duration", self.details.max_duration.clone())
            .fact(
                "Approvers needed",
                Some(self.details.policy.min_approvers).filter(|count| *count > 0).map(|count| count.to_string()),
            )
            .fact("Description", self.details.description.clone())
            .fact("Outside system", summary.and_then(|summary| summary.outside_system.clone()))
            .tab("", "Members", summary.is_some())
            .tab("managers", "Managers", summary.is_some())
            .tab("rule", "Rule", self.may_set_rule())
            .tab("forms", "Forms", true)
            .tab("entitlement", "Outside system", sees_tie && self.is_writable)
            .tab("reviews", "Reviews", self.may_change_members && self.is_writable)
            .tab("settings", "Settings", self.may_manage())
    }
}

/// The first few by name, and how many more there are.
pub(super) fn managers(GroupRow { managers, first_managers, is_partly_seen, .. }: &GroupRow) -> AnyView {
    if first_managers.is_empty() {
        return if *is_partly_seen { "None in your organization" } else { "None" }.into_any();
    }
    let named = first_managers.iter().cloned().enumerate();
    let named = named.map(|(index, manager)| ((index > 0).then_some(", "), lists::person_link(manager))).collect_view();
    let more = (*managers > first_managers.len() as i64).then(|| format!(" ({} in all)", lists::capped(*managers)));
    (named, more).into_any()
}
