//! Whose rights a workflow's steps act with, and adopting it.

use countersign_domain::{
    ids::{UserId, WorkflowId},
    text,
    workflows::views::VersionRights,
};
use countersign_ui::{
    self as ui, Column, Icon, PageTitle, Row, Table,
    call::{CallError, JsonCall},
    forms::action,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::workflows::adoption,
    countersign_ui::{call::serve, forms::handler::*},
};

#[derive(Clone, Serialize, Deserialize)]
pub struct Publishers {
    id: WorkflowId,
    name: String,
    viewer: UserId,
    versions: Vec<VersionRights>,
}

#[server(prefix = "/fn", endpoint = "load_publishers", protocol = JsonCall)]
async fn load_publishers(id: WorkflowId) -> Result<Publishers, CallError> {
    serve(async |core, actor| {
        let versions = adoption::list(&core, &actor, id).await?;
        Ok(Publishers { id, name: adoption::name_of(&core, &actor, id).await?, viewer: actor.id(), versions })
    })
    .await
}

#[action(adopt_workflow)]
struct AdoptWorkflow {
    #[hidden]
    id: WorkflowId,
}

#[cfg(feature = "ssr")]
async fn adopt_workflow(core: &Core, actor: &Actor, form: Form<AdoptWorkflow>) -> ActionResult {
    adoption::adopt(core, actor, form.id).await?;
    Ok(Outcome::saved(format!("/workflows/{}/publishers", form.id)))
}

#[component]
pub fn PublishersPage() -> impl IntoView {
    ui::page(ui::path_id(), async |id: Result<WorkflowId, CallError>| load_publishers(id?).await, content)
}

fn content(Publishers { id, name, viewer, versions }: Publishers) -> AnyView {
    let can_adopt = versions.iter().any(|version| version.publisher_id != viewer && version.caller_lacks.is_empty());
    let adopting = can_adopt.then(|| {
        let consequence = "Each version below that you could publish will act with your rights. Its failed requests can then be tried again.";
        let inputs = AdoptWorkflow::form(id);
        inputs.folded("Adopt", inputs.form("Yes, adopt it", vec![view! { <p>{consequence}</p> }.into_any()]))
    });
    let row = |version: VersionRights| {
        let state = match version.publisher_lacks.as_slice() {
            [] => ui::pill("In order", "good"),
            lacks => {
                (ui::pill("Would fail", "bad"), ui::hint(format!("It needs {}.", text::list(lacks, "and")))).into_any()
            }
        };
        let yours = match version.caller_lacks.as_slice() {
            _ if version.publisher_id == viewer => "It is yours.".into(),
            [] => "You could adopt it.".into(),
            lacks => format!("You lack {}.", text::list(lacks, "and")),
        };
        Row::new()
            .title(None, format!("Version {}", version.version), String::new())
            .text(version.publisher_name)
            .cell(state)
            .text(yours)
    };
    let columns = vec![
        Column::title("Version"),
        Column::new("Acts with the rights of"),
        Column::new("State"),
        Column::new("For you"),
    ];
    let table = Table::new("Versions in use", columns, versions.into_iter().map(row).collect())
        .empty(ui::empty_state("Not published", "No request uses any version of it."));
    view! {
        <PageTitle text=format!("Publishers · {name}") />
        <div class="page">
            <a class="back" href=format!("/workflows/{id}")>{Icon::Back.view()} {name}</a>
            <div class="heading"><h1>"Publishers"</h1>{adopting}</div>
            {ui::saved_notice()}
            <p class="lead">"Steps act with the rights of whoever published their version, or adopted it. These versions are in use."</p>
            {table.view()}
        </div>
    }
    .into_any()
}
