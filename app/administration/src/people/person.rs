//! One person: as administrators see them, and as they see themselves.

use countersign_domain::{
    choices::ChoiceList,
    forms::as_input,
    groups::Group,
    ids::UserId,
    organizations::Organization,
    people::{
        Permission,
        attributes::{Attribute, DataType, MASK, ProfileView, Schema},
        views::User,
    },
};
use countersign_requesting::people::LocaleOptions;
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, Client},
    language::{self, Message, t},
    row, rows, saved_notice, section, tr,
};
use leptos::{prelude::*, server_fn::codec::Json};
use serde::{Deserialize, Serialize};
use serde_json::Value;
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        groups::{self, membership::GroupRole},
        organizations,
        people::{
            profiles::{self, Pii},
            roles, users,
        },
    },
    countersign_domain::choices::MAX_LISTED,
    countersign_ui::call::{serve, whole_list},
};

use super::{
    actions::{DeactivatePerson, GrantRole, ReactivatePerson, RelinkPerson, RevokeRole, UpdatePerson, UpdateProfile},
    list, tokens,
};

#[derive(Clone, Serialize, Deserialize)]
pub struct PersonDetails {
    user: User,
    manager: Option<String>,
    schema: Schema,
    profile: ProfileView,
    /// Their groups, each with whether they manage it rather than belong to it.
    groups: Vec<(Group, bool)>,
    other_roles: Vec<String>,
    organizations: Vec<Organization>,
    issuers: Vec<(String, String)>,
    /// Empty unless the page has the form for them.
    locale_options: LocaleOptions,
    /// The permissions of the viewer, not of the person shown.
    permissions: Vec<Permission>,
}

/// Loads a person, or the caller if there is no `id`.
#[server(prefix = "/fn", endpoint = "load_person", input = Json, client = Client)]
async fn load_person(id: Option<UserId>, reveal: bool) -> Result<PersonDetails, CallError> {
    serve(async |core, actor| {
        let user = users::get(&core, &actor, id.unwrap_or(actor.id())).await?;
        let (schema, profile) =
            profiles::get(&core, &actor, user.person.id, if reveal { Pii::IfAllowed } else { Pii::Masked }).await?;
        let manager = match user.person.manager_id.filter(|_| actor.has(Permission::UserRead)) {
            Some(manager) => Some(users::address_of(&core, &actor, manager).await?),
            None => None,
        };
        let mut other_roles = Vec::new();
        if actor.has(Permission::RoleManage) {
            let all = whole_list(async |paging| roles::list(&core, &actor, &paging).await).await?;
            other_roles.extend(all.into_iter().map(|role| role.name).filter(|name| !user.roles.contains(name)));
            other_roles.truncate(MAX_LISTED + 1);
        }
        let groups = groups::of_person(&core, &actor, user.person.id)
            .await?
            .into_iter()
            .map(|(group, role)| (group, matches!(role, GroupRole::Manager)))
            .collect();
        let is_editable = id.is_some() && actor.has(Permission::UserManage);
        Ok(PersonDetails {
            locale_options: if is_editable {
                LocaleOptions::including(&user.preferences)
            } else {
                LocaleOptions::default()
            },
            user,
            manager,
            schema,
            profile,
            groups,
            other_roles,
            organizations: organizations::choices(&core, &actor, Permission::UserManage).await?,
            issuers: core.settings().issuers.clone(),
            permissions: actor.rights().permissions(),
        })
    })
    .await
}

#[component]
pub fn PersonPage() -> impl IntoView {
    let (id, reveal) = (ui::path_id(), ui::query_value("reveal"));
    ui::page(
        move || (id(), reveal.get().is_some()),
        async |(id, reveal): (Result<UserId, CallError>, bool)| load_person(Some(id?), reveal).await,
        content,
    )
}

#[component]
pub fn AccountPage() -> impl IntoView {
    let own = |details: PersonDetails| {
        let roles = if details.user.roles.is_empty() { tr!("account-no-roles") } else { details.user.roles.join(", ") };
        view! {
            <p class="lead">{list::about(&details.user)}</p>
            {section(tr!("account-profile"), details.facts())}
            {section(tr!("nav-groups"), details.groups())}
            {section(tr!("account-roles"), view! { <p>{roles}</p> })}
        }
        .into_any()
    };
    view! {
        <PageTitle text=tr!("nav-account") />
        <div class="page narrow">
            <h1>{tr!("nav-account")}</h1>
            {saved_notice()}
            {ui::page(|| (), |()| load_person(None, false), own)}
            {tokens::own()}
        </div>
    }
}

fn content(details: PersonDetails) -> AnyView {
    let (name, may_manage) = (details.user.person.display_name.clone(), details.may(Permission::UserManage));
    let is_masked = details.schema.0.iter().any(|attribute| details.profile.get(&attribute.name) == MASK);
    let reveal = (is_masked && details.may(Permission::UserReadPii)).then(|| {
        view! {
            <p class="help">
                <a href=format!("/people/{}?reveal=1", details.user.person.id)>"Reveal personal data"</a>
                ". This is recorded."
            </p>
        }
    });
    view! {
        <PageTitle text=name.clone() />
        <div class="page narrow">
            <a class="back" href="/people">{Icon::Back.view()} "People"</a>
            <div class="heading"><h1>{name}</h1>{list::state(&details.user)}</div>
            <p class="lead">{list::about(&details.user)}</p>
            {saved_notice()}
            {may_manage.then(|| section("Details", details.details()))}
            {section("Profile", (reveal, if may_manage { details.profile_form() } else { details.facts() }))}
            {section("Roles", details.roles())}
            {section("Groups", details.groups())}
            {details.may(Permission::RunManage).then(|| section("Delegation", details.delegation()))}
            {may_manage.then(|| section("Signing in", details.identity()))}
        </div>
    }
    .into_any()
}

fn in_words(attribute: &Attribute, value: &Value) -> String {
    language::text(&match (attribute.data_type, value) {
        (_, Value::Bool(ticked)) => t!("answer-flag", ticked = *ticked),
        (_, Value::Number(number)) => Message::Number(number.to_string()),
        (DataType::Date, Value::String(text)) => text.parse().map_or_else(|_| text.into(), Message::Date),
        _ => as_input(value).into(),
    })
}

impl PersonDetails {
    fn may(&self, permission: Permission) -> bool {
        self.permissions.contains(&permission)
    }

    fn details(&self) -> AnyView {
        let person = &self.user.person;
        let inputs = UpdatePerson::form(person.id);
        let fields = vec![
            inputs.required(UpdatePerson::DISPLAY_NAME, "Name", &person.display_name, ""),
            inputs.required(UpdatePerson::EMAIL, "E-mail address", &person.email, ""),
            inputs.optional(
                UpdatePerson::FIRST_NAME,
                "First name",
                person.first_name.as_deref().unwrap_or_default(),
                "",
            ),
            inputs.optional(UpdatePerson::LAST_NAME, "Last name", person.last_name.as_deref().unwrap_or_default(), ""),
            inputs.person(
                &inputs.control(UpdatePerson::MANAGER, "Manager", false, ""),
                self.manager.as_deref().unwrap_or_default(),
                true,
            ),
            inputs.organization(UpdatePerson::ORGANIZATION_ID, &self.organizations, self.user.organization_id),
            inputs.choose(
                &inputs.control(UpdatePerson::LOCALE, "Language", false, "What they get now. They can change it too."),
                "Automatic",
                self.locale_options.languages.clone(),
                self.user.preferences.locale.clone(),
            ),
            inputs.choose(
                &inputs.control(UpdatePerson::TIME_ZONE, "Time zone", false, ""),
                "Automatic",
                self.locale_options.time_zones.clone(),
                self.user.preferences.time_zone.clone(),
            ),
        ];
        inputs.form("Save details", fields)
    }

    fn facts(&self) -> AnyView {
        let known =
            self.schema.0.iter().map(|attribute| {
                (attribute.display_label.clone(), in_words(attribute, self.profile.get(&attribute.name)))
            });
        let facts = known
            .chain(self.manager.clone().map(|manager| (tr!("account-manager"), manager)))
            .filter(|(_, value)| !value.is_empty());
        if facts.clone().next().is_none() {
            return ui::hint(tr!("account-empty-profile"));
        }
        view! {
            <dl class="columns answers">
                {facts.map(|(label, value)| view! { <div><dt>{label}</dt><dd>{value}</dd></div> }).collect_view()}
            </dl>
        }
        .into_any()
    }

    fn profile_form(&self) -> AnyView {
        let inputs = UpdateProfile::form(self.user.person.id);
        let field = |attribute: &Attribute| {
            let source = self.profile.attribute_sources.get(&attribute.name).map(|source| format!("Source: {source}."));
            let help = source
                .into_iter()
                .chain(attribute.is_pii.then(|| "Stored encrypted.".into()))
                .collect::<Vec<_>>()
                .join(" ");
            let mut control =
                inputs.control(&attribute.path(), &attribute.display_label, attribute.needs_a_value(), &help);
            control.name = format!("answer.{}", attribute.name);
            let stored = as_input(self.profile.get(&attribute.name));
            // Only a text box can hold the mask, and so send it back.
            match attribute.data_type {
                DataType::Date if stored != MASK => inputs.typed(&control, "date", &stored),
                DataType::Boolean if stored != MASK => {
                    inputs.select(&control, &[("", "Not set"), ("true", "Yes"), ("false", "No")], &stored)
                }
                DataType::Number => inputs.number(&control, &stored),
                _ => inputs.typed(&control, "text", &stored),
            }
        };
        inputs.form("Save profile", self.schema.0.iter().map(field).collect())
    }

    fn roles(&self) -> AnyView {
        let (id, may_change) = (self.user.person.id, self.may(Permission::RoleManage));
        let held = |role: &String| {
            row(
                None,
                role.clone(),
                String::new(),
                may_change.then(|| RevokeRole::form(id, role).button("Revoke", role)),
            )
        };
        let grant = (!self.other_roles.is_empty()).then(|| {
            let inputs = GrantRole::form(id);
            let first = self.other_roles.iter().map(|role| (role.clone(), role.clone())).collect();
            let role = inputs.choose_or_search(
                &inputs.control(GrantRole::ROLE, "Role", true, ""),
                None,
                (first, ChoiceList::Roles),
                None,
            );
            inputs.folded("Grant a role", inputs.form("Grant", vec![role]))
        });
        (rows(self.user.roles.iter().map(held)).unwrap_or_else(|| ui::hint("None.")), grant).into_any()
    }

    fn groups(&self) -> AnyView {
        let group_row = |(group, manages): &(Group, bool)| {
            let href = (*manages || self.may(Permission::UserRead)).then(|| format!("/groups/{}", group.key));
            row(
                href,
                group.name.clone(),
                group.key.clone(),
                ui::pill(if *manages { tr!("account-group-manager") } else { tr!("account-group-member") }, "neutral"),
            )
        };
        rows(self.groups.iter().map(group_row)).unwrap_or_else(|| ui::hint(tr!("account-no-groups")))
    }

    fn delegation(&self) -> AnyView {
        let href = format!("/away?for={}", self.user.person.id);
        view! { <p><a href=href>"Choose who decides while they are away"</a></p> }.into_any()
    }

    fn identity(&self) -> AnyView {
        let User { person, identity, confirmed, upstream_issuer, upstream_id, .. } = &self.user;
        let linked = if *confirmed {
            format!("Signs in at {} as {}.", identity.iss, identity.sub)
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
        let switch = match person.active {
            true => DeactivatePerson::form(person.id).confirmed(
                "Deactivate",
                "Their sessions and tokens end at once. Their past decisions stay.",
                "Yes, deactivate",
            ),
            false => ReactivatePerson::form(person.id).button("Reactivate", &person.display_name),
        };
        view! {
            <p>{linked}{upstream}</p>
            {inputs.folded("Link to another provider", inputs.form("Relink", fields))}
            {switch}
        }
        .into_any()
    }
}
