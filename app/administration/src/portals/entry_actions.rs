//! Adding, changing, publishing and deleting a form, an app or an agent.

use countersign_domain::{
    ids::{EntryId, OrganizationId, PageId, WorkflowId},
    portals::EntryKind,
};
use countersign_ui::forms::action;
#[cfg(feature = "ssr")]
use {
    countersign_core::portals::{entries, publishing},
    countersign_domain::portals::EntrySettings,
    countersign_ui::forms::handler::*,
    serde_json::json,
};

#[action(create_portal)]
pub(super) struct CreatePortal {
    #[hidden]
    kind: EntryKind,
    name: String,
    workflow_id: Option<WorkflowId>,
    organization_id: Option<Option<OrganizationId>>,
}

#[cfg(feature = "ssr")]
async fn create_portal(core: &Core, actor: &Actor, form: Form<CreatePortal>) -> ActionResult {
    let CreatePortal { kind, name, workflow_id, organization_id } = form.into_input();
    let settings = EntrySettings {
        name: Some(name),
        description: Some(None),
        organization_id,
        roles: Some(Vec::new()),
        workflow_id,
        presets: None,
        slug: None,
        instructions: (kind == EntryKind::Agent).then_some(None),
        allowed_workflow_ids: (kind != EntryKind::Form).then(Vec::new),
    };
    Ok(Outcome::saved(format!("/portals/{}", entries::create(core, actor, kind, settings).await?.id)))
}

/// A form's presets are sent as answers.
#[action(update_portal, answers)]
pub(super) struct UpdatePortal {
    #[hidden]
    kind: EntryKind,
    #[hidden]
    id: EntryId,
    name: String,
    organization_id: Option<Option<OrganizationId>>,
    slug: Option<String>,
    description: Option<String>,
    instructions: Option<String>,
    workflow_id: Option<WorkflowId>,
    allowed_workflow_ids: Vec<WorkflowId>,
    roles: Vec<String>,
}

#[cfg(feature = "ssr")]
async fn update_portal(core: &Core, actor: &Actor, form: Form<UpdatePortal>) -> ActionResult {
    let (kind, id) = (form.kind, form.id);
    let entry = entries::get(core, actor, Some(kind), id).await?;
    let mut stored = json!(entry);
    stored["answers"] = stored["presets"].take();
    let form = form.over(&stored)?;
    let presets =
        if form.workflow_id == entry.workflow_id { form.answers_over(&entry.presets) } else { Default::default() };
    let input = form.into_input();
    let settings = EntrySettings {
        name: Some(input.name),
        description: Some(input.description),
        organization_id: input.organization_id,
        roles: Some(input.roles),
        workflow_id: input.workflow_id,
        presets: (kind == EntryKind::Form).then_some(presets),
        slug: input.slug,
        instructions: (kind == EntryKind::Agent).then_some(input.instructions),
        allowed_workflow_ids: (kind != EntryKind::Form).then_some(input.allowed_workflow_ids),
    };
    entries::update(core, actor, kind, id, settings).await?;
    Ok(Outcome::saved(format!("/portals/{id}")))
}

#[action(delete_portal)]
pub(super) struct DeletePortal {
    #[hidden]
    kind: EntryKind,
    #[hidden]
    id: EntryId,
}

#[cfg(feature = "ssr")]
async fn delete_portal(core: &Core, actor: &Actor, form: Form<DeletePortal>) -> ActionResult {
    entries::delete(core, actor, form.kind, form.id).await?;
    Ok(Outcome::saved("/portals"))
}

/// `from_page` is the page whose editor to go back to.
#[action(publish_app)]
pub(super) struct PublishApp {
    #[hidden]
    app: EntryId,
    #[hidden]
    from_page: Option<PageId>,
}

#[cfg(feature = "ssr")]
async fn publish_app(core: &Core, actor: &Actor, form: Form<PublishApp>) -> ActionResult {
    publishing::publish(core, actor, form.app).await?;
    let editor = form.from_page.map(|page| format!("/pages/{page}")).unwrap_or_default();
    Ok(Outcome::saved(format!("/portals/{}{editor}", form.app)))
}
