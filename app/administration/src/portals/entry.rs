//! The settings of one form, app or agent.

use countersign_domain::{
    Timestamp,
    choices::{Choice, ChoiceList},
    forms::{as_input, as_text},
    ids::{EntryId, WorkflowId},
    organizations::Organization,
    portals::{AllowedWorkflow, AppPage, EntryKind, EntryPoint},
    workflows::{Variable, VariableType},
};
use countersign_ui::{
    self as ui, Icon, PageTitle,
    call::{CallError, JsonCall},
    forms::{FormBuilder, labelled},
    saved_notice,
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{
        organizations,
        portals::{entries, pages},
    },
    countersign_domain::people::Permission,
    countersign_ui::call::serve,
};

use super::{
    entry_actions::{DeletePortal, PublishApp, UpdatePortal},
    list,
    page_actions::CreateAppPage,
};

#[derive(Clone, Serialize, Deserialize)]
pub struct PortalDetails {
    entry: EntryPoint,
    pages: Vec<AppPage>,
    workflows: Vec<(WorkflowId, String)>,
    roles: Vec<String>,
    fields: Vec<Variable>,
    organizations: Vec<Organization>,
    may_change: bool,
    mcp_url: String,
    now: Timestamp,
}

#[server(prefix = "/fn", endpoint = "load_portal", protocol = JsonCall)]
async fn load_portal(id: EntryId) -> Result<PortalDetails, CallError> {
    serve(async |core, actor| {
        let entry = entries::get(&core, &actor, None, id).await?;
        let (workflows, roles) = entries::choices(&core, &actor, id).await?;
        Ok(PortalDetails {
            pages: if entry.kind == EntryKind::App { pages::list(&core, &actor, id).await?.items } else { Vec::new() },
            fields: entries::presettable(&core, &actor, id).await?,
            organizations: organizations::choices(&core, &actor, Permission::PortalManage).await?,
            may_change: actor.has_for_organization(Permission::PortalManage, entry.organization_id),
            mcp_url: format!("{}mcp", core.settings().public_url),
            now: core.now(),
            entry,
            workflows,
            roles,
        })
    })
    .await
}

#[component]
pub fn EntryPage() -> impl IntoView {
    ui::page(ui::path_id(), async |id: Result<EntryId, CallError>| load_portal(id?).await, content)
}

fn content(portal: PortalDetails) -> AnyView {
    let entry = &portal.entry;
    let link = |path: String| view! { "People use it at " <a href=path.clone()>{path.clone()}</a> "." }.into_any();
    let usage = match (entry.kind, &entry.slug) {
        (EntryKind::Agent, _) => view! {
            "Each person makes a token for it under "
            <a href="/account">"My account"</a>
            ", and gives their assistant that and "
            <code>{portal.mcp_url.clone()}</code> "."
        }
        .into_any(),
        (_, Some(_)) if entry.published_at.is_none() => "Allow some workflows, add a page, and publish.".into_any(),
        (_, Some(slug)) => link(format!("/apps/{slug}")),
        (_, None) => link(format!("/forms/{}", entry.id)),
    };
    let deleting = DeletePortal::form(entry.kind, entry.id).confirmed(
        "Delete",
        "Nobody can use it any longer. The requests that came through it stay.",
        "Yes, delete it",
    );
    view! {
        <PageTitle text=entry.name.clone() />
        <div class="page narrow">
            <a class="back" href="/portals">{Icon::Back.view()} "Portals"</a>
            <div class="heading"><h1>{entry.name.clone()}</h1>{list::state(entry)}</div>
            <p class="lead">{list::noun(entry.kind)} ". " {usage}</p>
            {saved_notice()}
            {(!portal.may_change).then(|| {
                view! {
                    <p class="notice">
                        "This is shared by all organizations, so you may look at it but not change it."
                    </p>
                }
            })}
            <fieldset class="parts" disabled=!portal.may_change>
                {(entry.kind == EntryKind::App).then(|| portal.pages())}
                {ui::section("Settings", portal.settings())}
                {portal.history()}
                {deleting}
            </fieldset>
        </div>
    }
    .into_any()
}

impl PortalDetails {
    fn pages(&self) -> AnyView {
        let id = self.entry.id;
        let row = |page: &AppPage| {
            ui::row(
                Some(format!("/portals/{id}/pages/{}", page.id)),
                page.name.clone(),
                ui::counted(page.components.len(), "component"),
                (),
            )
        };
        let inputs = CreateAppPage::form(id);
        let adding = inputs.folded(
            "Add a page",
            inputs.form("Add", vec![inputs.required(CreateAppPage::NAME, "Name of the page", "", "")]),
        );
        let pages = ui::rows(self.pages.iter().map(row)).unwrap_or_else(|| ui::hint("None yet. Add the first."));
        let publishing = PublishApp::form(id, None).button("Publish", "");
        ui::section("Pages", (pages, view! { <div class="folds">{adding}{publishing}</div> }))
    }

    fn settings(&self) -> AnyView {
        let entry = &self.entry;
        let inputs = UpdatePortal::form(entry.kind, entry.id);
        let paragraph = |name, label, help, stored: &Option<String>| {
            inputs.stored_paragraph(&inputs.control(name, label, false, help), stored.as_deref().unwrap_or_default())
        };
        let mut fields = vec![
            inputs.required(UpdatePortal::NAME, "Name", &entry.name, ""),
            inputs.organization(UpdatePortal::ORGANIZATION_ID, &self.organizations, entry.organization_id),
        ];
        fields.extend(
            entry
                .slug
                .as_ref()
                .map(|slug| inputs.required(UpdatePortal::SLUG, "Address", slug, "What follows /apps/.")),
        );
        fields.push(paragraph(UpdatePortal::DESCRIPTION, "Description", "", &entry.description));
        if entry.kind == EntryKind::Agent {
            fields.push(paragraph(
                UpdatePortal::INSTRUCTIONS,
                "Instructions",
                "What the assistant is told.",
                &entry.instructions,
            ));
        }
        let workflows = ChoiceList::WorkflowsForPortal(Some(entry.id));
        if entry.kind == EntryKind::Form {
            fields.push(inputs.choose_or_search(
                &inputs.control(UpdatePortal::WORKFLOW_ID, "Workflow", true, "Choosing another clears the presets."),
                None,
                (self.workflows.clone(), workflows),
                entry.workflow_id,
            ));
            fields.extend(
                self.fields.iter().map(|field| preset(inputs, "presets", field, entry.presets.get(&field.name))),
            );
        } else {
            let about = ("Allowed workflows", "It can use these and no others.");
            let first = self.workflows.iter().cloned().map(Choice::from).collect();
            let allowed =
                entry.allowlist.allowed_workflows.iter().map(|one| (one.id, one.name.clone()).into()).collect();
            fields.push(inputs.tick_or_search(UpdatePortal::ALLOWED_WORKFLOW_IDS, about, (first, workflows), allowed));
        }
        let named = |roles: &[String]| roles.iter().cloned().map(Choice::named).collect();
        fields.push(inputs.tick_or_search(
            UpdatePortal::ROLES,
            ("Only for these roles", "With none ticked, it is for everyone who is signed in."),
            (named(&self.roles), ChoiceList::RolesForPortal(entry.id)),
            named(&entry.roles),
        ));
        inputs.form("Save settings", fields)
    }

    fn history(&self) -> Option<AnyView> {
        let row = |workflow: &AllowedWorkflow| {
            ui::row(
                None,
                workflow.name.clone(),
                format!("Added by {}", workflow.added_by_name),
                ui::ago(workflow.added_at, self.now),
            )
        };
        ui::rows(self.entry.allowlist.allowed_workflows.iter().map(row)).map(|rows| ui::section("Allowlist", rows))
    }
}

/// The control for an answer that is given in advance. `list` is the prefix of its problems' paths.
pub fn preset(inputs: FormBuilder, list: &str, field: &Variable, stored: Option<&serde_json::Value>) -> AnyView {
    let (label, options) = (
        format!("Preset: {}", field.title()),
        field.kind.options().iter().map(|option| (option.value().to_owned(), option.label().to_owned())),
    );
    let kind = field.kind.tag();
    // Only the API presets rows, and this page keeps them.
    if kind == VariableType::Table {
        return ().into_any();
    }
    if field.kind.is_multiple() {
        let items = stored.and_then(|stored| stored.as_array()).into_iter().flatten().map(as_input);
        let one = |(index, item): (usize, String)| {
            let mut control = inputs.control(
                &format!("{list}.{}[{index}]", field.name),
                &format!("{label} {}", index + 1),
                false,
                "",
            );
            control.name = format!("answers.{}", field.name);
            labelled(&control, view! { <input type="text" value={item} {..control.attributes()} /> })
        };
        return items.chain([String::new()]).enumerate().map(one).collect_view().into_any();
    }
    if kind == VariableType::Multiselect {
        let ticked: Vec<String> =
            stored.and_then(|stored| stored.as_array()).into_iter().flatten().map(as_input).collect();
        return inputs.checkboxes(
            &format!("answers.{}", field.name),
            (&label, "With none ticked, it is not set."),
            options,
            &ticked,
        );
    }
    let mut control = inputs.control(&format!("{list}.{}", field.name), &label, false, "");
    control.name = format!("answer.{}", field.name);
    let stored = stored.map(as_input);
    match kind {
        VariableType::Select if field.kind.options_from().is_none() => {
            inputs.choose(&control, "Not set", options, stored)
        }
        VariableType::Boolean => inputs.choose(
            &control,
            "Not set",
            [true, false].map(|value| (value.to_string(), as_text(field, &value.into()))),
            stored,
        ),
        VariableType::Number | VariableType::Money => inputs.number(&control, &stored.unwrap_or_default()),
        VariableType::Text => inputs.stored_paragraph(&control, &stored.unwrap_or_default()),
        kind => inputs.typed(
            &control,
            if kind == VariableType::Date { "date" } else { "text" },
            &stored.unwrap_or_default(),
        ),
    }
}
