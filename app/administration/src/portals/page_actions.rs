//! Changing an app's pages and their components.

use countersign_domain::{
    ids::{ComponentId, EntryId, PageId, WorkflowId},
    portals::ComponentKind,
};
use countersign_ui::forms::action;
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        Error,
        portals::{
            components::{self, Direction},
            pages,
        },
    },
    countersign_domain::portals::{Component, PageSettings},
    countersign_ui::forms::handler::*,
    serde_json::json,
};

#[action(create_app_page)]
pub(super) struct CreateAppPage {
    #[hidden]
    app: EntryId,
    name: Option<String>,
}

#[cfg(feature = "ssr")]
async fn create_app_page(core: &Core, actor: &Actor, form: Form<CreateAppPage>) -> ActionResult {
    let settings = PageSettings { name: form.name.clone(), ..PageSettings::default() };
    Ok(saved(form.app, pages::create(core, actor, form.app, settings).await?.id))
}

#[action(update_app_page)]
pub(super) struct UpdateAppPage {
    #[hidden]
    app: EntryId,
    #[hidden]
    page: PageId,
    name: String,
    slug: Option<String>,
    position: String,
    launch_workflow_id: Option<Option<WorkflowId>>,
    allowed_workflow_ids: Vec<WorkflowId>,
}

#[cfg(feature = "ssr")]
async fn update_app_page(core: &Core, actor: &Actor, form: Form<UpdateAppPage>) -> ActionResult {
    let stored = pages::get(core, actor, form.app, form.page).await?;
    let UpdateAppPage { app, page, name, slug, position, launch_workflow_id, allowed_workflow_ids } =
        form.over(&json!(stored))?.into_input();
    let position =
        position.trim().parse().map_err(|_| Error::invalid(UpdateAppPage::POSITION, "Enter a whole number."))?;
    let settings = PageSettings {
        name: Some(name),
        slug,
        position: Some(position),
        launch_workflow_id,
        allowed_workflow_ids: Some(allowed_workflow_ids),
        components: None,
    };
    pages::update(core, actor, app, page, settings).await?;
    Ok(saved(app, page))
}

#[action(delete_app_page)]
pub(super) struct DeleteAppPage {
    #[hidden]
    app: EntryId,
    #[hidden]
    page: PageId,
}

#[cfg(feature = "ssr")]
async fn delete_app_page(core: &Core, actor: &Actor, form: Form<DeleteAppPage>) -> ActionResult {
    pages::delete(core, actor, form.app, form.page).await?;
    Ok(Outcome::saved(format!("/portals/{}", form.app)))
}

/// Adds a component, unless there is an `id`.
#[action(save_component)]
pub(super) struct SaveComponent {
    #[hidden]
    app: EntryId,
    #[hidden]
    page: PageId,
    #[hidden]
    id: Option<ComponentId>,
    #[hidden]
    kind: ComponentKind,
    title: Option<String>,
    markdown: Option<String>,
    workflow_id: Option<WorkflowId>,
}

#[cfg(feature = "ssr")]
async fn save_component(core: &Core, actor: &Actor, form: Form<SaveComponent>) -> ActionResult {
    let form = match form.id {
        Some(id) => {
            let stored = pages::get(core, actor, form.app, form.page).await?.components;
            form.over(&json!(stored.iter().find(|component| component.id == Some(id))))?
        }
        None => form,
    };
    let SaveComponent { app, page, id, kind, title, markdown, workflow_id } = form.into_input();
    let component = Component { id: None, kind, title, markdown, workflow_id };
    match id {
        Some(id) => components::replace(core, actor, (app, page), id, component).await?,
        None => components::add(core, actor, (app, page), component).await?,
    };
    Ok(saved(app, page))
}

#[action(remove_component)]
pub(super) struct RemoveComponent {
    #[hidden]
    app: EntryId,
    #[hidden]
    page: PageId,
    #[hidden]
    id: ComponentId,
}

#[cfg(feature = "ssr")]
async fn remove_component(core: &Core, actor: &Actor, form: Form<RemoveComponent>) -> ActionResult {
    components::remove(core, actor, (form.app, form.page), form.id).await?;
    Ok(saved(form.app, form.page))
}

#[action(move_component_up)]
pub(super) struct MoveComponentUp {
    #[hidden]
    app: EntryId,
    #[hidden]
    page: PageId,
    #[hidden]
    id: ComponentId,
}

#[cfg(feature = "ssr")]
async fn move_component_up(core: &Core, actor: &Actor, form: Form<MoveComponentUp>) -> ActionResult {
    components::shift(core, actor, (form.app, form.page), form.id, Direction::Up).await?;
    Ok(saved(form.app, form.page))
}

#[action(move_component_down)]
pub(super) struct MoveComponentDown {
    #[hidden]
    app: EntryId,
    #[hidden]
    page: PageId,
    #[hidden]
    id: ComponentId,
}

#[cfg(feature = "ssr")]
async fn move_component_down(core: &Core, actor: &Actor, form: Form<MoveComponentDown>) -> ActionResult {
    components::shift(core, actor, (form.app, form.page), form.id, Direction::Down).await?;
    Ok(saved(form.app, form.page))
}

#[cfg(feature = "ssr")]
fn saved(app: EntryId, page: PageId) -> Outcome {
    Outcome::saved(format!("/portals/{app}/pages/{page}"))
}
