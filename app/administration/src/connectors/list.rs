//! The table of connectors.

use countersign_domain::{
    connectors::Connector,
    directory::{ListQuery, Listed},
    organizations::Organization,
    people::Permission,
};
use countersign_ui::{
    self as ui, Column, Filters, Row,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
#[cfg(feature = "ssr")]
use {
    countersign_core::{connectors, organizations},
    countersign_ui::call::{serve, whole_list},
};

use super::{
    PATH,
    actions::SaveConnector,
    settings::{authentication, settings},
};
use crate::lists::{self, Organizations};

/// The last is the organizations to offer for a new connector.
type Listing = (Listed<Connector>, Vec<Permission>, Organizations, Vec<Organization>);

#[server(prefix = "/fn", endpoint = "list_connectors", protocol = JsonCall)]
async fn list_connectors(#[server(flatten)] list: ListQuery) -> Result<Listing, CallError> {
    serve(async |core, actor| {
        let mut all = whole_list(async |paging| connectors::list(&core, &actor, &paging).await).await?;
        all.retain(|connector| {
            list.state_among(&["http", "scim"]).is_none_or(|wanted| connector.kind.as_str() == wanted)
                && list.organization.is_none_or(|wanted| connector.organization_id == Some(wanted))
        });
        Ok((
            lists::page_of(all, &list, |one| format!("{} {}", one.name, one.base_url), |one| one.name.clone()),
            actor.rights().permissions(),
            Organizations::load(&core, &actor).await?,
            organizations::choices(&core, &actor, Permission::ConnectorManage).await?,
        ))
    })
    .await
}

#[component]
pub fn ConnectorsPage() -> impl IntoView {
    let list = lists::list_query();
    ui::page(move || list.get(), list_connectors, content)
}

fn content((connectors, permissions, organizations, places): Listing) -> AnyView {
    let kinds = lists::options(&[("http", "HTTP"), ("scim", "SCIM")]);
    let filters =
        Filters::new(PATH).search("Search connectors").select("state", "Filter by protocol", "Any protocol", kinds);
    let columns = vec![
        Some(Column::title("Connector").sort("name")),
        Some(Column::brief("Type")),
        Some(Column::new("Authentication")),
        organizations.column(),
    ];
    let row = |connector: Connector| {
        let row = Row::new()
            .title(Some(format!("{PATH}/{}", connector.id)), connector.name.clone(), connector.base_url.clone())
            .text(connector.kind.as_str().to_uppercase())
            .text(authentication(&connector));
        organizations.cell(row, connector.organization_id)
    };
    let table =
        lists::table("Connectors", columns, connectors, row, ("No connectors", "Add one for each system to call."));
    let content = view! {
        <p class="help">"A workflow's step can call a connector, and a group can be tied to one."</p>
        {adding(&places)}
        {organizations.filter(filters).view()}
        {table.sorted_by("name").view()}
    };
    ui::settings("Connectors", &permissions, content)
}

fn adding(places: &[Organization]) -> AnyView {
    let inputs = SaveConnector::form(None);
    let mut fields = vec![
        inputs.required(SaveConnector::NAME, "Name", "", "How workflows name it, like hr-system. It never changes."),
        inputs.select(
            &inputs.control(SaveConnector::KIND, "Type", true, ""),
            &[("http", "HTTP, with your own commands"), ("scim", "SCIM 2.0")],
            "http",
        ),
        inputs.organization(SaveConnector::ORGANIZATION_ID, places, None),
    ];
    fields.extend(settings(inputs, None));
    inputs.folded("Add a connector", inputs.form("Add", fields))
}
