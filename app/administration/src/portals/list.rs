#[cfg(feature = "ssr")]
use countersign_core::{organizations, portals::entries};
use countersign_domain::{
    choices::ChoiceList,
    ids::WorkflowId,
    organizations::Organization,
    paging::Page,
    portals::{EntryKind, EntryPoint},
};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, people::Permission};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, Client},
};
use leptos::{prelude::*, server_fn::codec::Json};
use serde::{Deserialize, Serialize};

use super::entry_actions::CreatePortal;

const PATH: &str = "/portals";

#[derive(Clone, Serialize, Deserialize)]
pub struct Portals {
    page: Page<EntryPoint>,
    workflows: Vec<(WorkflowId, String)>,
    organizations: Vec<Organization>,
}

#[server(prefix = "/fn", endpoint = "list_portals", input = Json, client = Client)]
async fn list_portals(query: Option<String>, cursor: Option<String>) -> Result<Portals, CallError> {
    serve(async |core, actor| {
        let page =
            entries::list(&core, &actor, None, &query.unwrap_or_default(), &Paging { limit: None, cursor }).await?;
        let workflows = entries::workflows_for_new(&core, &actor).await?;
        Ok(Portals {
            page,
            workflows,
            organizations: organizations::choices(&core, &actor, Permission::PortalManage).await?,
        })
    })
    .await
}

#[component]
pub fn PortalsPage() -> impl IntoView {
    let (query, cursor) = (ui::query_value("q"), ui::query_value("cursor"));
    let content = move |portals: Portals| {
        let adding =
            [(EntryKind::App, "Add an app"), (EntryKind::Form, "Add a form"), (EntryKind::Agent, "Add an agent")]
                .map(|(kind, invitation)| adding(kind, invitation, &portals));
        let row = |entry: EntryPoint| {
            let detail = [noun(entry.kind).to_owned()]
                .into_iter()
                .chain(entry.description.clone())
                .collect::<Vec<_>>()
                .join(" · ");
            ui::row(Some(format!("{PATH}/{}", entry.id)), entry.name.clone(), detail, state(&entry))
        };
        let advice = "An app is a small site of its own, a form is a request with some answers set, and an \
            agent lends workflows to an AI assistant.";
        view! {
            <div class="folds">{adding}</div>
            {ui::rows(portals.page.items.into_iter().map(row))
                .unwrap_or_else(|| ui::empty_state("No portals found", advice))}
            {ui::pager(PATH, &[("q", query.get_untracked().as_deref())], portals.page.next_cursor.as_deref())}
        }
        .into_any()
    };
    view! {
        <PageTitle text="Portals" />
        <div class="page">
            <h1>"Portals"</h1>
            {ui::search_box(PATH, "Search portals")}
            {ui::page(move || (query.get(), cursor.get()), |(query, cursor)| list_portals(query, cursor), content)}
        </div>
    }
}

fn adding(kind: EntryKind, invitation: &'static str, portals: &Portals) -> AnyView {
    let inputs = CreatePortal::form(kind);
    let workflow = (kind == EntryKind::Form).then(|| {
        inputs.choose_or_search(
            &inputs.control(CreatePortal::WORKFLOW_ID, "Workflow", true, ""),
            None,
            (portals.workflows.clone(), ChoiceList::WorkflowsForPortal(None)),
            None,
        )
    });
    inputs.folded(
        invitation,
        inputs.form(
            "Add",
            vec![
                inputs.required(CreatePortal::NAME, "Name", "", ""),
                workflow.into_any(),
                inputs.organization(CreatePortal::ORGANIZATION_ID, &portals.organizations, None),
            ],
        ),
    )
}

pub(super) fn noun(kind: EntryKind) -> &'static str {
    match kind {
        EntryKind::Form => "Form",
        EntryKind::App => "App",
        EntryKind::Agent => "Agent",
    }
}

pub(super) fn state(entry: &EntryPoint) -> AnyView {
    match entry.published_at {
        None => ui::pill("Draft", "neutral"),
        Some(_) if entry.unpublished_changes => ui::pill("Has unpublished changes", "warning"),
        Some(_) => ui::pill("Published", "good"),
    }
}
