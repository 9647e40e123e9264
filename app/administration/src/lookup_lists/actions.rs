use countersign_domain::ids::OrganizationId;
use countersign_ui::forms::action;
#[cfg(feature = "ssr")]
use {
    super::PATH,
    countersign_core::lists::{self, Expected},
    countersign_domain::lists::ListSettings,
    countersign_ui::forms::handler::*,
};

#[cfg(feature = "ssr")]
fn split(columns: &str) -> Vec<String> {
    columns.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

#[action(create_list)]
pub(super) struct CreateList {
    name: String,
    key: String,
    columns: String,
    organization_id: Option<OrganizationId>,
}

#[cfg(feature = "ssr")]
async fn create_list(core: &Core, actor: &Actor, form: Form<CreateList>) -> ActionResult {
    let CreateList { name, key, columns, organization_id } = form.into_input();
    let settings = ListSettings {
        key: Some(key),
        name: Some(name),
        organization_id,
        columns: Some(split(&columns)),
        entries: None,
    };
    Ok(Outcome::saved(format!("{PATH}/{}", lists::create(core, actor, &settings).await?.key)))
}

#[action(update_list)]
pub(super) struct UpdateList {
    #[hidden]
    key: String,
    name: String,
    columns: String,
}

#[cfg(feature = "ssr")]
async fn update_list(core: &Core, actor: &Actor, form: Form<UpdateList>) -> ActionResult {
    let settings = ListSettings {
        name: form.is_changed(UpdateList::NAME).then(|| form.name.clone()),
        columns: form.is_changed(UpdateList::COLUMNS).then(|| split(&form.columns)),
        ..ListSettings::default()
    };
    lists::update(core, actor, &form.key, &settings).await?;
    Ok(Outcome::saved(format!("{PATH}/{}/settings", form.key)))
}

#[action(delete_list)]
pub(super) struct DeleteList {
    #[hidden]
    key: String,
}

#[cfg(feature = "ssr")]
async fn delete_list(core: &Core, actor: &Actor, form: Form<DeleteList>) -> ActionResult {
    lists::delete(core, actor, &form.key).await?;
    Ok(Outcome::saved(PATH))
}

/// Changes the entry `of`, or adds one with `value`. Its other columns come as answers.
#[action(save_list_entry, answers)]
pub(super) struct SaveListEntry {
    #[hidden]
    key: String,
    #[hidden]
    of: Option<String>,
    value: Option<String>,
}

#[cfg(feature = "ssr")]
async fn save_list_entry(core: &Core, actor: &Actor, form: Form<SaveListEntry>) -> ActionResult {
    let (value, cells) = match &form.of {
        Some(value) => ((value.as_str(), Expected::Existing), form.changed_answers()),
        None => ((form.value.as_deref().unwrap_or_default(), Expected::New), form.answers()),
    };
    lists::save_entry(core, actor, &form.key, value, cells).await?;
    Ok(Outcome::saved(format!("{PATH}/{}", form.key)))
}

#[action(delete_list_entry)]
pub(super) struct DeleteListEntry {
    #[hidden]
    key: String,
    #[hidden]
    value: String,
}

#[cfg(feature = "ssr")]
async fn delete_list_entry(core: &Core, actor: &Actor, form: Form<DeleteListEntry>) -> ActionResult {
    lists::delete_entry(core, actor, &form.key, &form.value).await?;
    Ok(Outcome::saved(format!("{PATH}/{}", form.key)))
}
