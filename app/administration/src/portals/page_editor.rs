//! One page of an app: its components and settings, beside a preview.

use countersign_domain::{
    ids::{EntryId, PageId, WorkflowId},
    portals::{Allowlist, AppPage, Component, ComponentKind, EntryPoint},
    text::one_line,
};
use countersign_requesting::portals::{AppPageData, blocks};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, JsonCall},
    saved_notice,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    entry_actions::PublishApp,
    list,
    page_actions::{DeleteAppPage, MoveComponentDown, MoveComponentUp, RemoveComponent, SaveComponent, UpdateAppPage},
};

#[derive(Clone, Serialize, Deserialize)]
pub struct PageDraft {
    app: EntryPoint,
    page: AppPage,
    preview: AppPageData,
}

#[server(prefix = "/fn", endpoint = "load_app_page", protocol = JsonCall)]
async fn load_app_page(app: EntryId, page: PageId) -> Result<PageDraft, CallError> {
    use countersign_core::portals::{entries, pages, showing};
    serve(async |core, actor| {
        Ok(PageDraft {
            preview: (showing::preview(&core, &actor, app, page).await?, String::new(), core.now()),
            page: pages::get(&core, &actor, app, page).await?,
            app: entries::get(&core, &actor, None, app).await?,
        })
    })
    .await
}

#[component]
pub fn PageEditorPage() -> impl IntoView {
    let (app, page) = (ui::path_id(), ui::path_part("page"));
    ui::page(
        move || (app(), page()),
        async |(app, page): (Result<EntryId, CallError>, Result<PageId, CallError>)| load_app_page(app?, page?).await,
        content,
    )
}

fn content(draft: PageDraft) -> AnyView {
    let PageDraft { app, page, preview } = &draft;
    let adding = ComponentKind::WORDS.iter().map(|(_, kind)| draft.component_form(*kind, None)).collect_view();
    let deleting = DeleteAppPage::form(app.id, page.id).confirmed(
        "Delete the page",
        "People see it until the app is published again.",
        "Yes, delete it",
    );
    view! {
        <PageTitle text=format!("{} · {}", page.name, app.name) />
        <div class="page wide">
            <a class="back" href=format!("/portals/{}", app.id)>{Icon::Back.view()} {app.name.clone()}</a>
            <div class="heading">
                <h1>{page.name.clone()}</h1>
                <div class="actions">
                    {list::state(app)}
                    {PublishApp::form(app.id, Some(page.id)).button("Publish", "")}
                </div>
            </div>
            {saved_notice()}
            <div class="with-preview">
                <div class="parts">
                    {ui::section(
                        "Components",
                        page.components
                            .iter()
                            .enumerate()
                            .map(|(index, component)| draft.component(index, component))
                            .collect_view(),
                    )}
                    {ui::section("Add a component", view! { <div class="folds">{adding}</div> })}
                    {ui::section("The page", view! { <div class="folds">{draft.settings()}{deleting}</div> })}
                </div>
                <fieldset class="parts preview" disabled>
                    <legend class="section-title">"Preview"</legend>
                    {blocks(preview.clone())}
                </fieldset>
            </div>
        </div>
    }
    .into_any()
}

fn options(allowlist: &Allowlist) -> Vec<(WorkflowId, String)> {
    allowlist.allowed_workflows.iter().map(|workflow| (workflow.id, workflow.name.clone())).collect()
}

impl PageDraft {
    fn component(&self, index: usize, component: &Component) -> AnyView {
        let Some(id) = component.id else { return ().into_any() };
        let (app, page) = (self.app.id, self.page.id);
        let workflow = options(&self.app.allowlist)
            .into_iter()
            .find(|(id, _)| Some(*id) == component.workflow_id)
            .map(|(_, name)| name);
        let about =
            component.title.clone().or(workflow).or(component.markdown.as_deref().map(|text| one_line(text, 60)));
        let name = format!("{}. {}", index + 1, component.kind.title());
        let removing = RemoveComponent::form(app, page, id).confirmed(
            "Remove",
            "Its text and settings are lost. People see it until the app is published again.",
            "Yes, remove it",
        );
        view! {
            <section class="entry" aria-label=name.clone()>
                <h3>{name.clone()}</h3>
                <p class="help">{about}</p>
                <div class="folds">
                    {self.component_form(component.kind, Some((index, component)))}
                    {(index > 0).then(|| MoveComponentUp::form(app, page, id).button("Move up", &name))}
                    {(index + 1 < self.page.components.len())
                        .then(|| MoveComponentDown::form(app, page, id).button("Move down", &name))}
                    {removing}
                </div>
            </section>
        }
        .into_any()
    }

    fn component_form(&self, kind: ComponentKind, stored: Option<(usize, &Component)>) -> AnyView {
        let (index, stored) =
            (stored.map_or(self.page.components.len(), |(index, _)| index), stored.map(|(_, component)| component));
        let inputs = SaveComponent::form(self.app.id, self.page.id, stored.and_then(|stored| stored.id), kind);
        let control = |key: &str, label, required, help| {
            let mut control = inputs.control(&format!("components[{index}].{key}"), label, required, help);
            control.name = key.into();
            control
        };
        let label = if kind == ComponentKind::LaunchButton { "Label" } else { "Heading" };
        let mut fields = vec![inputs.typed(
            &control(SaveComponent::TITLE, label, false, ""),
            "text",
            stored.and_then(|stored| stored.title.as_deref()).unwrap_or_default(),
        )];
        if kind == ComponentKind::Markdown {
            let text =
                control(SaveComponent::MARKDOWN, "Markdown", true, "**Bold**, [links](https://…) and lists work.");
            fields.push(
                inputs
                    .stored_paragraph(&text, stored.and_then(|stored| stored.markdown.as_deref()).unwrap_or_default()),
            );
        }
        if kind.takes_workflow() {
            let (workflow, none) = (
                control(SaveComponent::WORKFLOW_ID, "Workflow", true, "Only what the allowlist has is offered."),
                if kind.needs_workflow() { "Choose…" } else { "All of this page's" },
            );
            fields.push(inputs.choose(
                &workflow,
                none,
                options(self.page.allowed(&self.app)),
                stored.and_then(|stored| stored.workflow_id),
            ));
        }
        let (summary, button) = if stored.is_some() { ("Edit", "Save") } else { (kind.title(), "Add") };
        inputs.folded(summary, inputs.form(button, fields))
    }

    fn settings(&self) -> AnyView {
        let (page, inputs) = (&self.page, UpdateAppPage::form(self.app.id, self.page.id));
        let launch = inputs.control(
            UpdateAppPage::LAUNCH_WORKFLOW_ID,
            "Launch workflow",
            false,
            "A button at the top starts it. Opening the page never does.",
        );
        let about = ("Limit this page to", "With none ticked, it may use all of the app's workflows.");
        let fields = vec![
            inputs.required(UpdateAppPage::NAME, "Name", &page.name, ""),
            inputs.required(UpdateAppPage::SLUG, "Address", &page.slug, ""),
            inputs.required(
                UpdateAppPage::POSITION,
                "Position",
                &page.position.to_string(),
                "The page with the lowest opens first.",
            ),
            inputs.choose(&launch, "None", options(page.allowed(&self.app)), page.launch_workflow_id),
            inputs.checkboxes(
                UpdateAppPage::ALLOWED_WORKFLOW_IDS,
                about,
                options(&self.app.allowlist),
                &page.allowlist.allowed_workflow_ids,
            ),
        ];
        inputs.folded("Page settings", inputs.form("Save page", fields))
    }
}
