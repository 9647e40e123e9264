//! The tabs of a person's groups, roles and sign-in.

use countersign_domain::{
    choices::ChoiceList,
    directory::{Affiliation, Listed},
    people::{Permission, Role, views::User},
};
use countersign_ui::{self as ui, Column, Filters, Row};
use leptos::prelude::*;

use super::{
    actions::{GrantRole, RelinkPerson, RevokeRole},
    permissions,
    person::PersonDetails,
    role_form, table,
};
use crate::lists;

impl PersonDetails {
    pub(super) fn access_tab(&self, groups: Listed<Affiliation>) -> AnyView {
        let parts = lists::options(&[("member", "That they are in"), ("manager", "That they manage")]);
        let filters = Filters::new(format!("/people/{}/access", self.user.person.id))
            .search("Search their groups")
            .select("state", "Filter by part", "All groups", parts);
        let columns = vec![
            Some(Column::title("Group").sort("name")),
            self.organizations.column(),
            Some(Column::brief("Part")),
            Some(Column::brief("Membership")),
        ];
        let row = |Affiliation { group, is_member, is_manager, ends_at }| {
            let part = match (is_member, is_manager) {
                (true, true) => "Member and manager",
                (true, false) => "Member",
                (false, _) => "Manager",
            };
            let row = Row::new().title(Some(format!("/groups/{}", group.key)), group.name, group.key);
            self.organizations.cell(row, group.organization_id).text(part).cell(table::ending(ends_at, self.now))
        };
        let table = lists::table("Groups", columns, groups, row, ("In no group", "Access is granted through groups."));
        let history = ui::with_query("/access-history", &[("person", Some(&self.user.person.email))]);
        let history = view! { <p><a class="button" href=history>"Why, and on another day"</a></p> };
        (history, filters.view(), table.sorted_by("name").view()).into_any()
    }

    /// `held` is empty for a viewer who may not read roles, and `others` for one who may not grant them.
    pub(super) fn roles_tab(&self, held: &[Role], others: &[String]) -> AnyView {
        let (id, may_change) = (self.user.person.id, self.may(Permission::RoleManage));
        let row = |name: &String| {
            let role = held.iter().find(|role| role.name == *name);
            ui::row(
                role.map(|_| format!("{}/{name}", role_form::PATH)),
                name.clone(),
                role.map(|role| permissions::summary(&role.permissions)).unwrap_or_default(),
                may_change.then(|| RevokeRole::form(id, name).button("Revoke", name)),
            )
        };
        let grant = (!others.is_empty()).then(|| {
            let inputs = GrantRole::form(id);
            let first = others.iter().map(|role| (role.clone(), role.clone())).collect();
            let control = inputs.control(GrantRole::ROLE, "Role", true, "");
            let role = inputs.choose_or_search(&control, None, (first, ChoiceList::Roles), None);
            inputs.folded("Grant a role", inputs.form("Grant", vec![role]))
        });
        (grant, ui::rows(self.user.roles.iter().map(row)).unwrap_or_else(|| ui::hint("They hold no role."))).into_any()
    }

    pub(super) fn sign_in_tab(&self) -> AnyView {
        let User { person, identity, confirmed, upstream_issuer, upstream_id, .. } = &self.user;
        let linked = if *confirmed {
            let provider = self.issuers.iter().find(|(issuer, _)| *issuer == identity.iss);
            format!("Signs in at {} as {}.", provider.map_or(&identity.iss, |(_, name)| name), identity.sub)
        } else {
            "Will be linked by e-mail address at the next sign-in.".into()
        };
        let upstream = upstream_id
            .as_ref()
            .map(|id| format!(" Upstream: {id} at {}.", upstream_issuer.as_deref().unwrap_or("an unnamed issuer")));
        let inputs = RelinkPerson::form(person.id);
        let options: Vec<_> = [("-", "Whichever they use next")]
            .into_iter()
            .chain(self.issuers.iter().map(|(issuer, name)| (issuer.as_str(), name.as_str())))
            .collect();
        let fields = vec![
            inputs.select(
                &inputs.control(RelinkPerson::ISS, "Provider", true, "This ends their sessions."),
                &options,
                "-",
            ),
            inputs.optional(RelinkPerson::SUB, "Subject", "", "Their sub claim, if you chose a provider."),
        ];
        view! {
            <p>{linked}{upstream}</p>
            {inputs.folded("Link to another provider", inputs.form("Relink", fields))}
        }
        .into_any()
    }
}
