//! From a form's fields to the service that the REST API calls too.

use leptos::{prelude::*, server_fn::codec::Json};
use serde::Deserialize;

#[cfg(feature = "ssr")]
use crate::call::serve;
use crate::{
    call::Refused,
    forms::{Action, Deed, Fields},
};

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum Verb {
    CreatePerson,
    ChangePerson,
    ChangeProfile,
    Deactivate,
    Reactivate,
    Relink,
    GrantRole,
    RevokeRole,
    CreateGroup,
    RenameGroup,
    DeleteGroup,
    AddMember,
    RemoveMember,
    AddManager,
    RemoveManager,
    SaveRole,
    DeleteRole,
    SaveAttribute,
    DeleteAttribute,
    CreateToken,
    RevokeToken,
    AddDefaultForm,
    DraftGroupForm,
    SaveWebhook,
    DeleteWebhook,
    Redeliver,
    SaveExternalRules,
    SaveOrganization,
    DeleteOrganization,
}

impl Deed for Verb {
    const ACTION: Action = Action::Administer;
}

/// `object` is a verb and up to four ids, with colons between them. Returns the path to go to next.
#[server(prefix = "/fn", endpoint = "administer", input = Json)]
pub async fn administer(object: String, fields: Fields) -> Result<String, Refused> {
    serve(async |core, actor| Ok(format!("{}?saved=1", server::apply(&core, &actor, &object, &fields).await?))).await
}

#[cfg(feature = "ssr")]
mod server {
    use countersign_core::{
        Actor, Core, Error, Result, external,
        groups::{
            self,
            membership::{self, GroupRole},
        },
        organizations,
        people::{
            attributes,
            profiles::{self, Pii, UpdateMode},
            roles, tokens, users,
        },
        webhooks,
    };
    use countersign_domain::{
        forms::read_typed_number,
        groups::{Change, NewGroup},
        organizations::OrganizationSettings,
        people::{
            attributes::Attribute,
            views::{NewIdentity, NewRole, NewUser, UserChanges},
        },
    };

    use serde_json::{Value, json};

    use super::{Fields, Verb};
    use crate::{
        admin::{external_rules::policy_in, webhooks::settings_in},
        automation,
        call::{LARGEST_PAGE, parse, parse_optional},
        portals,
    };

    /// What an edit form is for, as it is now. Null for a new thing, and for a form that sends only its changes.
    async fn stored(core: &Core, actor: &Actor, verb: Verb, id: &str) -> Result<Value> {
        Ok(match verb {
            Verb::SaveExternalRules => json!(external::policy::get(core, actor).await?),
            _ if id.is_empty() => Value::Null,
            Verb::SaveWebhook => json!(webhooks::get(core, actor, parse(id)?).await?),
            Verb::SaveRole => {
                json!(roles::list(core, actor, &LARGEST_PAGE).await?.items.iter().find(|role| role.name == id))
            }
            Verb::SaveAttribute => {
                let id = Some(parse(id)?);
                json!(attributes::list(core, actor).await?.iter().find(|attribute| attribute.id == id))
            }
            _ => Value::Null,
        })
    }

    pub async fn apply(core: &Core, actor: &Actor, object: &str, fields: &Fields) -> Result<String> {
        let mut parts = object.splitn(5, ':');
        let [verb, ids @ ..] = [(); 5].map(|()| parts.next().unwrap_or_default());
        if let Ok(verb) = parse(verb) {
            return portals::changes::apply(core, actor, verb, ids, fields).await;
        }
        if let Ok(verb) = parse(verb) {
            return automation::changes::apply(core, actor, verb, (ids[0], ids[1]), fields).await;
        }
        let (verb, [first, second, ..]) = (parse(verb)?, ids);
        let (typed, fields) = (fields, &fields.over(&stored(core, actor, verb, first).await?));
        let organization = fields.chosen("organizationId");
        let optional = |name: &str| fields.get(name).map(str::to_owned);
        let text = |name: &str| optional(name).unwrap_or_default();
        let (person_page, group_page) = (format!("/people/{first}"), format!("/groups/{first}"));
        let manager = match fields.get("managerId").filter(|_| fields.is_changed("managerId")) {
            Some(address) => Some(users::resolve(core, actor, "managerId", address).await?),
            None => None,
        };
        Ok(match verb {
            Verb::CreatePerson => {
                let new = NewUser {
                    email: text("email"),
                    display_name: optional("displayName"),
                    manager_id: manager,
                    organization_id: organization.flatten(),
                    ..NewUser::default()
                };
                format!("/people/{}", users::create(core, actor, new).await?.person.id)
            }
            Verb::ChangePerson => {
                let changes = UserChanges {
                    email: fields.is_changed("email").then(|| text("email")),
                    display_name: fields.is_changed("displayName").then(|| text("displayName")),
                    first_name: fields.is_changed("firstName").then(|| optional("firstName")),
                    last_name: fields.is_changed("lastName").then(|| optional("lastName")),
                    manager_id: fields.is_changed("managerId").then_some(manager),
                    organization_id: organization.filter(|_| fields.is_changed("organizationId")),
                    ..UserChanges::default()
                };
                users::update(core, actor, parse(first)?, changes).await.map(|_| person_page)?
            }
            Verb::Deactivate | Verb::Reactivate => {
                let changes = UserChanges { active: Some(matches!(verb, Verb::Reactivate)), ..UserChanges::default() };
                users::update(core, actor, parse(first)?, changes).await.map(|_| person_page)?
            }
            Verb::ChangeProfile => {
                profiles::update(core, actor, parse(first)?, &fields.changed().answers(), UpdateMode::Part, Pii::Masked)
                    .await
                    .map(|_| person_page)?
            }
            Verb::Relink => {
                users::relink(core, actor, parse(first)?, NewIdentity { iss: text("iss"), sub: text("sub") })
                    .await
                    .map(|_| person_page)?
            }
            Verb::GrantRole => roles::change_holder(core, actor, parse(first)?, &text("role"), Change::Add)
                .await
                .map(|()| person_page)?,
            Verb::RevokeRole => {
                roles::change_holder(core, actor, parse(first)?, second, Change::Remove).await.map(|()| person_page)?
            }
            Verb::CreateGroup => format!(
                "/groups/{}",
                groups::create(
                    core,
                    actor,
                    NewGroup { key: text("key"), name: optional("name"), organization_id: organization.flatten() }
                )
                .await?
                .key
            ),
            Verb::RenameGroup if !fields.is_changed("name") => group_page,
            Verb::RenameGroup => groups::rename(core, actor, first, &text("name")).await.map(|_| group_page)?,
            Verb::DeleteGroup => groups::delete(core, actor, first).await.map(|()| "/groups".to_owned())?,
            Verb::AddMember | Verb::AddManager | Verb::RemoveMember | Verb::RemoveManager => {
                let seat = if matches!(verb, Verb::AddMember | Verb::RemoveMember) {
                    GroupRole::Member
                } else {
                    GroupRole::Manager
                };
                let (user, change) = match verb {
                    Verb::AddMember | Verb::AddManager => {
                        (users::resolve(core, actor, "person", &text("person")).await?, Change::Add)
                    }
                    _ => (parse(second)?, Change::Remove),
                };
                membership::change(core, actor, first, seat, user, change).await.map(|()| group_page)?
            }
            Verb::AddDefaultForm => groups::forms::add_default(core, actor, first).await.map(|_| group_page)?,
            Verb::DraftGroupForm => format!("/workflows/{}", groups::forms::add_draft(core, actor, first).await?.id),
            // Its secret must not travel in an address.
            Verb::SaveWebhook if first.is_empty() => {
                return Err(Error::invalid(
                    "",
                    "Adding a webhook needs JavaScript. Wait for the page to load, and try again.",
                ));
            }
            Verb::SaveWebhook => {
                let settings = settings_in(fields);
                webhooks::update(core, actor, parse(first)?, &settings)
                    .await
                    .map(|_| format!("/settings/webhooks/{first}"))?
            }
            Verb::DeleteWebhook => {
                webhooks::delete(core, actor, parse(first)?).await.map(|()| "/settings/webhooks".to_owned())?
            }
            Verb::Redeliver => webhooks::redeliver(core, actor, parse(first)?, parse(second)?)
                .await
                .map(|()| format!("/settings/webhooks/{first}"))?,
            Verb::SaveRole => {
                let permissions = fields.all("permissions").map(str::to_owned).collect();
                let role = NewRole {
                    name: optional("name").unwrap_or_else(|| first.to_owned()),
                    permissions,
                    on_behalf_of_scope: Some(parse(&text("onBehalfOfScope"))?),
                    organization_id: organization.flatten(),
                };
                if first.is_empty() {
                    roles::create(core, actor, role).await?
                } else {
                    roles::update(core, actor, first, role).await?
                };
                "/settings/roles".into()
            }
            Verb::DeleteRole => roles::delete(core, actor, first).await.map(|()| "/settings/roles".to_owned())?,
            Verb::SaveAttribute => {
                let attribute = Attribute {
                    id: None,
                    name: text("name"),
                    display_label: text("displayLabel"),
                    data_type: parse(&text("dataType"))?,
                    is_pii: fields.get("isPii").is_some(),
                    is_required: fields.get("isRequired").is_some(),
                    default_value: fields.get("defaultValue").map(|default| match text("dataType") == "number" {
                        true if typed.is_changed("defaultValue") => read_typed_number(default),
                        _ => default.into(),
                    }),
                    sort_order: fields
                        .get("sortOrder")
                        .unwrap_or("0")
                        .trim()
                        .parse()
                        .map_err(|_| Error::invalid("sortOrder", "Enter a whole number."))?,
                };
                let id = if first.is_empty() { None } else { Some(parse(first)?) };
                attributes::save(core, actor, id, attribute).await.map(|_| "/settings/attributes".to_owned())?
            }
            Verb::DeleteAttribute => {
                attributes::delete(core, actor, parse(first)?).await.map(|()| "/settings/attributes".to_owned())?
            }
            Verb::SaveExternalRules => {
                external::policy::set(core, actor, policy_in(fields)).await?;
                "/settings/external-rules".into()
            }
            Verb::SaveOrganization if !first.is_empty() && !fields.is_changed("name") => {
                "/settings/organizations".into()
            }
            Verb::SaveOrganization => {
                organizations::save(core, actor, parse_optional(first)?, &OrganizationSettings { name: text("name") })
                    .await?;
                "/settings/organizations".into()
            }
            Verb::DeleteOrganization => organizations::delete(core, actor, parse(first)?)
                .await
                .map(|()| "/settings/organizations".to_owned())?,
            // A secret must not travel in an address.
            Verb::CreateToken => {
                return Err(Error::invalid(
                    "",
                    "Making a token needs JavaScript. Wait for the page to load, and try again.",
                ));
            }
            Verb::RevokeToken => tokens::revoke(core, actor, parse(first)?)
                .await
                .map(|()| if second == "own" { "/account" } else { "/settings/tokens" }.to_owned())?,
        })
    }
}
