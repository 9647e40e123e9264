//! Adding a group, and the actions of its page.

use countersign_domain::ids::{OrganizationId, UserId};
use countersign_ui::forms::action;
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        groups::{
            self,
            membership::{self, GroupRole},
        },
        people::users,
    },
    countersign_domain::groups::{Change, NewGroup},
    countersign_ui::forms::handler::*,
};

#[action(create_group)]
pub(super) struct CreateGroup {
    key: String,
    name: Option<String>,
    organization_id: Option<OrganizationId>,
}

#[cfg(feature = "ssr")]
async fn create_group(core: &Core, actor: &Actor, form: Form<CreateGroup>) -> ActionResult {
    let CreateGroup { key, name, organization_id } = form.into_input();
    Ok(saved(&groups::create(core, actor, NewGroup { key, name, organization_id, ..NewGroup::default() }).await?.key))
}

#[action(rename_group)]
pub(super) struct RenameGroup {
    #[hidden]
    key: String,
    name: String,
}

#[cfg(feature = "ssr")]
async fn rename_group(core: &Core, actor: &Actor, form: Form<RenameGroup>) -> ActionResult {
    if form.is_changed(RenameGroup::NAME) {
        groups::rename(core, actor, &form.key, &form.name).await?;
    }
    Ok(saved_on(&form.key, "settings"))
}

#[action(delete_group)]
pub(super) struct DeleteGroup {
    #[hidden]
    key: String,
}

#[cfg(feature = "ssr")]
async fn delete_group(core: &Core, actor: &Actor, form: Form<DeleteGroup>) -> ActionResult {
    groups::delete(core, actor, &form.key).await?;
    Ok(Outcome::saved("/groups"))
}

/// This and [`AddManager`] look the group up first, so that a caller who cannot see it is told that, and no more.
#[action(add_member)]
pub(super) struct AddMember {
    #[hidden]
    key: String,
    person: String,
    expires_at: Option<chrono::NaiveDate>,
    reason: Option<String>,
}

#[cfg(feature = "ssr")]
async fn add_member(core: &Core, actor: &Actor, form: Form<AddMember>) -> ActionResult {
    groups::get(core, actor, &form.key).await?;
    let user = users::resolve(core, actor, AddMember::PERSON, &form.person).await?;
    membership::add(core, actor, &form.key, user, &crate::access::terms(actor, form.expires_at, form.reason.clone()))
        .await?;
    Ok(saved(&form.key))
}

/// Removes each member who is ticked.
#[action(remove_member)]
pub(super) struct RemoveMember {
    #[hidden]
    key: String,
    user: Vec<UserId>,
}

#[cfg(feature = "ssr")]
async fn remove_member(core: &Core, actor: &Actor, form: Form<RemoveMember>) -> ActionResult {
    membership::remove_members(core, actor, &form.key, &form.user).await?;
    Ok(saved(&form.key))
}

#[action(add_manager)]
pub(super) struct AddManager {
    #[hidden]
    key: String,
    person: String,
}

#[cfg(feature = "ssr")]
async fn add_manager(core: &Core, actor: &Actor, form: Form<AddManager>) -> ActionResult {
    groups::get(core, actor, &form.key).await?;
    let user = users::resolve(core, actor, AddManager::PERSON, &form.person).await?;
    membership::change(core, actor, &form.key, GroupRole::Manager, user, Change::Add).await?;
    Ok(saved_on(&form.key, "managers"))
}

#[action(remove_manager)]
pub(super) struct RemoveManager {
    #[hidden]
    key: String,
    #[hidden]
    user: UserId,
}

#[cfg(feature = "ssr")]
async fn remove_manager(core: &Core, actor: &Actor, form: Form<RemoveManager>) -> ActionResult {
    membership::change(core, actor, &form.key, GroupRole::Manager, form.user, Change::Remove).await?;
    Ok(saved_on(&form.key, "managers"))
}

#[action(add_default_group_form)]
pub(super) struct AddDefaultGroupForm {
    #[hidden]
    key: String,
}

#[cfg(feature = "ssr")]
async fn add_default_group_form(core: &Core, actor: &Actor, form: Form<AddDefaultGroupForm>) -> ActionResult {
    groups::forms::add_default(core, actor, &form.key).await?;
    Ok(saved_on(&form.key, "forms"))
}

#[action(draft_group_form)]
pub(super) struct DraftGroupForm {
    #[hidden]
    key: String,
}

#[cfg(feature = "ssr")]
async fn draft_group_form(core: &Core, actor: &Actor, form: Form<DraftGroupForm>) -> ActionResult {
    let draft = groups::forms::add_draft(core, actor, &form.key).await?;
    Ok(Outcome::saved(format!("/workflows/{}", draft.id)))
}

#[cfg(feature = "ssr")]
fn saved(key: &str) -> Outcome {
    Outcome::saved(format!("/groups/{key}"))
}

#[cfg(feature = "ssr")]
fn saved_on(key: &str, tab: &str) -> Outcome {
    Outcome::saved(format!("/groups/{key}/{tab}"))
}
