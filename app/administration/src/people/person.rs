//! A person's page.

use countersign_domain::{
    Timestamp,
    directory::{Affiliation, ListQuery, Listed, NamedPerson, TokenRow},
    ids::UserId,
    organizations::Organization,
    people::{
        Permission, Role,
        attributes::{ProfileView, Schema},
        views::User,
    },
};
use countersign_requesting::people::LocaleOptions;
use countersign_ui::{
    self as ui,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        Actor, Core, Error, groups, organizations,
        people::{
            listing,
            profiles::{self, Pii},
            roles, token_listing, users,
        },
    },
    countersign_domain::choices::MAX_LISTED,
    countersign_ui::call::{serve, whole_list},
};

use super::{
    actions::{DeactivatePerson, ReactivatePerson},
    table, token_table,
};
use crate::{
    lists::{self, Organizations},
    offboarding,
    thing_page::{ThingPage, current_tab},
};

#[derive(Clone, Serialize, Deserialize)]
pub struct PersonDetails {
    pub(super) user: User,
    /// With their address.
    pub(super) manager: Option<(NamedPerson, String)>,
    pub(super) schema: Schema,
    pub(super) profile: ProfileView,
    pub(super) organizations: Organizations,
    /// The organizations that they can be moved to.
    pub(super) places: Vec<Organization>,
    pub(super) issuers: Vec<(String, String)>,
    /// Empty unless the page has the form for them.
    pub(super) locale_options: LocaleOptions,
    /// The permissions of the viewer, not of the person shown.
    permissions: Vec<Permission>,
    pub(super) now: Timestamp,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum PersonTab {
    Profile,
    Access(Listed<Affiliation>),
    /// Those that they hold, and the names of the first others.
    Roles(Vec<Role>, Vec<String>),
    Tokens(Listed<TokenRow>),
    SignIn,
    Offboarding(Box<offboarding::OffboardingTab>),
}

/// Loads a person, or the caller if there is no `id`.
#[server(prefix = "/fn", endpoint = "load_person", protocol = JsonCall)]
pub(super) async fn load_person(
    id: Option<UserId>,
    reveal: bool,
    tab: Option<String>,
    #[server(flatten)] list: ListQuery,
) -> Result<(PersonDetails, PersonTab), CallError> {
    serve(async |core, actor| {
        let user = users::get(&core, &actor, id.unwrap_or(actor.id())).await?;
        let (id, is_profile) = (user.person.id, tab.is_none());
        let tab = match tab.as_deref() {
            None => PersonTab::Profile,
            Some("access") => PersonTab::Access(groups::listing::of_person(&core, &actor, id, &list).await?),
            Some("roles") => load_roles(&core, &actor, &user).await?,
            Some("tokens") => PersonTab::Tokens(token_listing::rows(&core, &actor, Some(id), &list).await?),
            Some("sign-in") => actor.require(Permission::UserManage).map(|()| PersonTab::SignIn)?,
            Some("offboarding") => PersonTab::Offboarding(Box::new(offboarding::load(&core, &actor, id).await?)),
            Some(_) => return Err(Error::not_found("page")),
        };
        let pii = if reveal && is_profile { Pii::IfAllowed } else { Pii::Masked };
        let (schema, profile) = profiles::get(&core, &actor, id, pii).await?;
        let is_editable = is_profile && actor.has(Permission::UserManage);
        let details = PersonDetails {
            locale_options: if is_editable {
                LocaleOptions::including(&user.preferences)
            } else {
                LocaleOptions::default()
            },
            manager: if actor.has(Permission::UserRead) { listing::manager_of(&core, &actor, id).await? } else { None },
            user,
            schema,
            profile,
            organizations: Organizations::load(&core, &actor).await?,
            places: organizations::choices(&core, &actor, Permission::UserManage).await?,
            issuers: core.settings().issuers.clone(),
            permissions: actor.rights().permissions(),
            now: core.now(),
        };
        Ok((details, tab))
    })
    .await
}

#[cfg(feature = "ssr")]
async fn load_roles(core: &Core, actor: &Actor, user: &User) -> countersign_core::Result<PersonTab> {
    let may_grant = actor.has(Permission::RoleManage);
    let all = match may_grant || actor.has(Permission::UserRead) {
        true => whole_list(async |paging| roles::list(core, actor, &paging).await).await?,
        false => Vec::new(),
    };
    let (held, others): (Vec<Role>, Vec<Role>) = all.into_iter().partition(|role| user.roles.contains(&role.name));
    let others = others.into_iter().filter(|_| may_grant).take(MAX_LISTED + 1);
    Ok(PersonTab::Roles(held, others.map(|role| role.name).collect()))
}

#[component]
pub fn PersonPage() -> impl IntoView {
    let (id, reveal, tab, list) = (ui::path_id(), ui::query_value("reveal"), current_tab(), lists::list_query());
    ui::page(
        move || (id(), reveal.get().is_some(), tab(), list.get()),
        async |(id, reveal, tab, list): (Result<UserId, CallError>, _, _, _)| {
            load_person(Some(id?), reveal, tab, list).await
        },
        content,
    )
}

fn content((details, tab): (PersonDetails, PersonTab)) -> AnyView {
    let page = details.page();
    match tab {
        PersonTab::Profile => page.view("", details.profile_tab()),
        PersonTab::Access(groups) => page.view("access", details.access_tab(groups)),
        PersonTab::Roles(held, others) => page.view("roles", details.roles_tab(&held, &others)),
        PersonTab::Tokens(tokens) => {
            page.view("tokens", token_table::list(Some(details.user.person.id), tokens, None, details.now))
        }
        PersonTab::Offboarding(shown) => page.view("offboarding", offboarding::tab(&details.user.person, *shown)),
        PersonTab::SignIn => page.view("sign-in", details.sign_in_tab()),
    }
}

impl PersonDetails {
    pub(super) fn may(&self, permission: Permission) -> bool {
        self.permissions.contains(&permission)
    }

    fn page(&self) -> ThingPage {
        let (person, may_manage) = (&self.user.person, self.may(Permission::UserManage));
        let switch = may_manage.then(|| match person.active {
            true => DeactivatePerson::form(person.id).confirmed(
                "Deactivate",
                "Their sessions and tokens end at once, and they leave tied outside groups until they are reactivated. \
                 To also end their access and hand their work over, use Offboarding.",
                "Yes, deactivate",
            ),
            false => ReactivatePerson::form(person.id).button("Reactivate", &person.display_name),
        });
        ThingPage::new(&person.display_name, format!("/people/{}", person.id))
            .back(self.may(Permission::UserRead).then_some(("/people", "People")))
            .state(Some(table::state(person.active, self.user.confirmed)))
            .action(switch)
            .fact("Address", Some(person.email.clone()))
            .fact("Title", person.profile.title.clone())
            .fact("Department", person.profile.department.clone())
            .fact("Manager", self.manager.clone().map(|(manager, _)| lists::person_link(manager)))
            .fact("Organization", self.organizations.name(self.user.organization_id))
            .tab("", "Profile", true)
            .tab("access", "Access", true)
            .tab("roles", "Roles", true)
            .tab("tokens", "Tokens", may_manage)
            .tab("sign-in", "Signing in", may_manage)
            .tab("offboarding", "Offboarding", may_manage)
    }
}
