#[cfg(feature = "ssr")]
use countersign_core::{organizations, portals::entries};
use countersign_domain::{
    choices::ChoiceList,
    ids::WorkflowId,
    organizations::Organization,
    paging::{Listing, NameFilter},
    portals::{EntryKind, EntryPoint},
};
#[cfg(feature = "ssr")]
use countersign_domain::{paging::Paging, people::Permission};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Column, Filters, PageTitle, Row, Table,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::entry_actions::CreatePortal;

const PATH: &str = "/portals";

#[derive(Clone, Serialize, Deserialize)]
pub struct Portals {
    page: Listing<EntryPoint>,
    workflows: Vec<(WorkflowId, String)>,
    organizations: Vec<Organization>,
}

/// `query` stands in for the filter's text.
#[server(prefix = "/fn", endpoint = "list_portals", protocol = JsonCall)]
async fn list_portals(
    query: Option<String>,
    cursor: Option<String>,
    #[server(default)] filter: NameFilter,
) -> Result<Portals, CallError> {
    let filter = NameFilter { text: query.unwrap_or(filter.text), ..filter };
    serve(async |core, actor| {
        let page = entries::listing(&core, &actor, &filter, &Paging { limit: None, cursor }).await?;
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
    let content = |portals: Portals| {
        let adding =
            [(EntryKind::App, "Add an app"), (EntryKind::Form, "Add a form"), (EntryKind::Agent, "Add an agent")]
                .map(|(kind, invitation)| adding(kind, invitation, &portals));
        let columns = vec![
            Column::title("Name").sort("name"),
            Column::brief("Kind"),
            Column::new("Open to"),
            Column::brief("State"),
        ];
        let advice = "An app is a small site of its own, a form is a request with some answers set, and an \
            agent lends workflows to an AI assistant.";
        let table = Table::of("Portals", columns, portals.page, row)
            .sorted_by("name")
            .empty(ui::empty_state("No portals found", advice));
        let kinds = EntryKind::WORDS.iter().map(|(word, kind)| (*word, noun(*kind))).collect::<Vec<_>>();
        view! {
            <div class="folds">{adding}</div>
            {Filters::new(PATH).search("Search portals").states("Kind", "Any kind", &kinds).view()}
            {table.view()}
        }
        .into_any()
    };
    view! {
        <PageTitle text="Portals" />
        <div class="page wide">
            <h1>"Portals"</h1>
            {ui::page(ui::name_filter(), |(filter, cursor)| list_portals(None, cursor, filter), content)}
        </div>
    }
}

fn row(entry: EntryPoint) -> Row {
    let state = state(&entry);
    Row::new()
        .title(Some(format!("{PATH}/{}", entry.id)), entry.name, entry.description.unwrap_or_default())
        .text(noun(entry.kind))
        .text(if entry.roles.is_empty() { "Everyone".to_owned() } else { entry.roles.join(", ") })
        .cell(state)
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
