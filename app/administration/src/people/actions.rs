//! Adding a person, and the actions of their page.

use countersign_domain::ids::{OrganizationId, UserId};
use countersign_ui::forms::action;
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        Error,
        people::{
            profiles::{self, Pii, UpdateMode},
            roles, users,
        },
    },
    countersign_domain::{
        groups::Change,
        people::views::{NewIdentity, NewUser, UserChanges},
    },
    countersign_ui::forms::handler::*,
};

#[action(create_person)]
pub(super) struct CreatePerson {
    email: String,
    display_name: Option<String>,
    #[name = "managerId"]
    manager: Option<String>,
    organization_id: Option<OrganizationId>,
}

#[cfg(feature = "ssr")]
async fn create_person(core: &Core, actor: &Actor, form: Form<CreatePerson>) -> ActionResult {
    let CreatePerson { email, display_name, manager, organization_id } = form.into_input();
    let manager_id = find_manager(core, actor, manager.as_deref()).await?;
    let new = NewUser { email, display_name, manager_id, organization_id, ..NewUser::default() };
    Ok(saved(users::create(core, actor, new).await?.person.id))
}

#[action(update_person)]
pub(super) struct UpdatePerson {
    #[hidden]
    id: UserId,
    display_name: String,
    email: String,
    first_name: Option<String>,
    last_name: Option<String>,
    #[name = "managerId"]
    manager: Option<String>,
    organization_id: Option<Option<OrganizationId>>,
    locale: Option<Option<String>>,
    time_zone: Option<Option<String>>,
}

#[cfg(feature = "ssr")]
async fn update_person(core: &Core, actor: &Actor, form: Form<UpdatePerson>) -> ActionResult {
    let manager_id = match form.is_changed(UpdatePerson::MANAGER) {
        true => Some(find_manager(core, actor, form.manager.as_deref()).await?),
        false => None,
    };
    let changes = UserChanges {
        email: form.is_changed(UpdatePerson::EMAIL).then(|| form.email.clone()),
        display_name: form.is_changed(UpdatePerson::DISPLAY_NAME).then(|| form.display_name.clone()),
        first_name: form.is_changed(UpdatePerson::FIRST_NAME).then(|| form.first_name.clone()),
        last_name: form.is_changed(UpdatePerson::LAST_NAME).then(|| form.last_name.clone()),
        manager_id,
        organization_id: form.organization_id.filter(|_| form.is_changed(UpdatePerson::ORGANIZATION_ID)),
        locale: form.locale.clone().filter(|_| form.is_changed(UpdatePerson::LOCALE)),
        time_zone: form.time_zone.clone().filter(|_| form.is_changed(UpdatePerson::TIME_ZONE)),
        ..UserChanges::default()
    };
    users::update(core, actor, form.id, changes).await?;
    Ok(saved(form.id))
}

/// The profile's attributes are sent as answers, since an administrator defines them.
#[action(update_profile, answers)]
pub(super) struct UpdateProfile {
    #[hidden]
    id: UserId,
}

#[cfg(feature = "ssr")]
async fn update_profile(core: &Core, actor: &Actor, form: Form<UpdateProfile>) -> ActionResult {
    profiles::update(core, actor, form.id, &form.changed_answers(), UpdateMode::Part, Pii::Masked).await?;
    Ok(saved(form.id))
}

#[action(deactivate_person)]
pub(super) struct DeactivatePerson {
    #[hidden]
    id: UserId,
}

#[cfg(feature = "ssr")]
async fn deactivate_person(core: &Core, actor: &Actor, form: Form<DeactivatePerson>) -> ActionResult {
    users::update(core, actor, form.id, UserChanges { active: Some(false), ..UserChanges::default() }).await?;
    Ok(saved(form.id))
}

#[action(reactivate_person)]
pub(super) struct ReactivatePerson {
    #[hidden]
    id: UserId,
}

#[cfg(feature = "ssr")]
async fn reactivate_person(core: &Core, actor: &Actor, form: Form<ReactivatePerson>) -> ActionResult {
    users::update(core, actor, form.id, UserChanges { active: Some(true), ..UserChanges::default() }).await?;
    Ok(saved(form.id))
}

#[action(relink_person)]
pub(super) struct RelinkPerson {
    #[hidden]
    id: UserId,
    iss: String,
    sub: String,
}

#[cfg(feature = "ssr")]
async fn relink_person(core: &Core, actor: &Actor, form: Form<RelinkPerson>) -> ActionResult {
    let RelinkPerson { id, iss, sub } = form.into_input();
    users::relink(core, actor, id, NewIdentity { iss, sub }).await?;
    Ok(saved_on(id, "sign-in"))
}

#[action(grant_role)]
pub(super) struct GrantRole {
    #[hidden]
    id: UserId,
    role: Option<String>,
}

#[cfg(feature = "ssr")]
async fn grant_role(core: &Core, actor: &Actor, form: Form<GrantRole>) -> ActionResult {
    let role = form.role.as_ref().ok_or_else(|| Error::invalid(GrantRole::ROLE, "Choose a role."))?;
    roles::change_holder(core, actor, form.id, role, Change::Add).await?;
    Ok(saved_on(form.id, "roles"))
}

#[action(revoke_role)]
pub(super) struct RevokeRole {
    #[hidden]
    id: UserId,
    #[hidden]
    role: String,
}

#[cfg(feature = "ssr")]
async fn revoke_role(core: &Core, actor: &Actor, form: Form<RevokeRole>) -> ActionResult {
    roles::change_holder(core, actor, form.id, &form.role, Change::Remove).await?;
    Ok(saved_on(form.id, "roles"))
}

#[cfg(feature = "ssr")]
async fn find_manager(core: &Core, actor: &Actor, address: Option<&str>) -> countersign_core::Result<Option<UserId>> {
    let Some(address) = address else { return Ok(None) };
    users::resolve(core, actor, UpdatePerson::MANAGER, address).await.map(Some)
}

#[cfg(feature = "ssr")]
fn saved(id: UserId) -> Outcome {
    Outcome::saved(format!("/people/{id}"))
}

#[cfg(feature = "ssr")]
fn saved_on(id: UserId, tab: &str) -> Outcome {
    Outcome::saved(format!("/people/{id}/{tab}"))
}
