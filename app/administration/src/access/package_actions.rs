//! The actions of the package pages.

use chrono::NaiveDate;
use countersign_domain::ids::{OrganizationId, UserId};
use countersign_ui::forms::action;
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        access::packages::{self, holding},
        people::users,
    },
    countersign_domain::access::packages::{NewPackage, PackageChanges},
    countersign_ui::forms::handler::*,
    serde_json::json,
};

#[cfg(feature = "ssr")]
fn saved(key: &str, tab: &str) -> Outcome {
    Outcome::saved(format!("/packages/{key}{tab}"))
}

#[action(create_package)]
pub(super) struct CreatePackage {
    name: String,
    key: String,
    description: Option<String>,
    groups: Vec<String>,
    owners: Option<String>,
    max_duration: Option<String>,
    organization_id: Option<OrganizationId>,
}

#[cfg(feature = "ssr")]
async fn create_package(core: &Core, actor: &Actor, form: Form<CreatePackage>) -> ActionResult {
    let CreatePackage { name, key, description, groups, owners, max_duration, organization_id } = form.into_input();
    let (name, owners) = (Some(name), Vec::from_iter(owners));
    let new = NewPackage { key, name, description, organization_id, groups, owners, max_duration };
    Ok(saved(&packages::create(core, actor, new).await?.key, ""))
}

#[action(save_package)]
pub(super) struct SavePackage {
    #[hidden]
    key: String,
    name: String,
    description: Option<String>,
    groups: Vec<String>,
    max_duration: Option<String>,
}

#[cfg(feature = "ssr")]
async fn save_package(core: &Core, actor: &Actor, form: Form<SavePackage>) -> ActionResult {
    let stored = packages::get(core, actor, &form.key).await?;
    let SavePackage { key, name, description, groups, max_duration } = form.over(&json!(stored))?.into_input();
    let (description, max_duration) = (Some(description), Some(max_duration));
    let changes = PackageChanges { name: Some(name), description, groups: Some(groups), owners: None, max_duration };
    packages::update(core, actor, &key, changes).await?;
    Ok(saved(&key, "/settings"))
}

#[action(add_package_owner)]
pub(super) struct AddPackageOwner {
    #[hidden]
    key: String,
    owners: String,
}

#[cfg(feature = "ssr")]
async fn add_package_owner(core: &Core, actor: &Actor, form: Form<AddPackageOwner>) -> ActionResult {
    let present = packages::get(core, actor, &form.key).await?.owners;
    set_owners(core, actor, &form.key, present.iter().map(UserId::to_string).chain([form.owners.clone()]).collect())
        .await
}

#[action(remove_package_owner)]
pub(super) struct RemovePackageOwner {
    #[hidden]
    key: String,
    #[hidden]
    user: UserId,
}

#[cfg(feature = "ssr")]
async fn remove_package_owner(core: &Core, actor: &Actor, form: Form<RemovePackageOwner>) -> ActionResult {
    let present = packages::get(core, actor, &form.key).await?.owners;
    set_owners(core, actor, &form.key, present.iter().filter(|id| **id != form.user).map(UserId::to_string).collect())
        .await
}

#[cfg(feature = "ssr")]
async fn set_owners(core: &Core, actor: &Actor, key: &str, owners: Vec<String>) -> ActionResult {
    packages::update(core, actor, key, PackageChanges { owners: Some(owners), ..PackageChanges::default() }).await?;
    Ok(saved(key, "/owners"))
}

#[action(delete_package)]
pub(super) struct DeletePackage {
    #[hidden]
    key: String,
}

#[cfg(feature = "ssr")]
async fn delete_package(core: &Core, actor: &Actor, form: Form<DeletePackage>) -> ActionResult {
    packages::delete(core, actor, &form.key).await?;
    Ok(Outcome::saved("/packages"))
}

#[action(make_package_requestable)]
pub(super) struct MakePackageRequestable {
    #[hidden]
    key: String,
}

#[cfg(feature = "ssr")]
async fn make_package_requestable(core: &Core, actor: &Actor, form: Form<MakePackageRequestable>) -> ActionResult {
    packages::make_requestable(core, actor, &form.key).await?;
    Ok(saved(&form.key, ""))
}

#[action(give_package)]
pub(super) struct GivePackage {
    #[hidden]
    key: String,
    person: String,
    expires_at: Option<NaiveDate>,
    reason: Option<String>,
}

#[cfg(feature = "ssr")]
async fn give_package(core: &Core, actor: &Actor, form: Form<GivePackage>) -> ActionResult {
    packages::get(core, actor, &form.key).await?;
    let user = users::resolve(core, actor, GivePackage::PERSON, &form.person).await?;
    holding::give(core, actor, &form.key, user, &super::terms(actor, form.expires_at, form.reason.clone())).await?;
    Ok(saved(&form.key, ""))
}

#[action(take_package)]
pub(super) struct TakePackage {
    #[hidden]
    key: String,
    #[hidden]
    user: UserId,
}

#[cfg(feature = "ssr")]
async fn take_package(core: &Core, actor: &Actor, form: Form<TakePackage>) -> ActionResult {
    holding::take(core, actor, &form.key, form.user).await?;
    Ok(saved(&form.key, ""))
}
