//! A connector's page.

#[cfg(feature = "ssr")]
use countersign_core::{Error, connectors};
use countersign_domain::{
    Timestamp,
    connectors::{ConnectionTest, Connector},
    directory::{CallRow, ListQuery, Listed},
    ids::ConnectorId,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, DialogButton,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    PATH,
    actions::{DeleteConnector, SaveConnector},
    commands::commands,
    settings::{authentication, settings},
};
use crate::{
    lists::{self, Organizations},
    thing_page::{ThingPage, current_tab},
};

#[derive(Clone, Serialize, Deserialize)]
pub enum ConnectorTab {
    Commands,
    Calls(Listed<CallRow>, Timestamp),
    Settings,
}

type Details = (Connector, Organizations, ConnectorTab);

#[server(prefix = "/fn", endpoint = "load_connector", protocol = JsonCall)]
async fn load_connector(
    id: ConnectorId,
    tab: Option<String>,
    #[server(flatten)] list: ListQuery,
) -> Result<Details, CallError> {
    serve(async |core, actor| {
        let connector = connectors::get(&core, &actor, id).await?;
        let tab = match tab.as_deref() {
            None => ConnectorTab::Commands,
            Some("calls") => ConnectorTab::Calls(connectors::call_rows(&core, &actor, id, &list).await?, core.now()),
            Some("settings") => ConnectorTab::Settings,
            Some(_) => return Err(Error::not_found("page")),
        };
        Ok((connector, Organizations::load(&core, &actor).await?, tab))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "test_connector", protocol = JsonCall)]
async fn test_connector(id: ConnectorId) -> Result<ConnectionTest, CallError> {
    serve(async |core, actor| connectors::test(&core, &actor, id).await).await
}

#[component]
pub fn ConnectorPage() -> impl IntoView {
    let (id, tab, list) = (ui::path_id(), current_tab(), lists::list_query());
    ui::page(
        move || (id(), tab(), list.get()),
        async |(id, tab, list): (Result<ConnectorId, CallError>, _, _)| load_connector(id?, tab, list).await,
        content,
    )
}

fn content((connector, organizations, tab): Details) -> AnyView {
    let (id, path) = (connector.id, format!("{PATH}/{}", connector.id));
    let page = ThingPage::new(&connector.name, path.clone())
        .back(Some((PATH, "Connectors")))
        .action(Some(testing(id)))
        .fact("Type", Some(connector.kind.as_str().to_uppercase()))
        .fact("Address", Some(connector.base_url.clone()))
        .fact("Authentication", Some(authentication(&connector)))
        .fact("Organization", organizations.name(connector.organization_id))
        .tab("", "Commands", true)
        .tab("calls", "Calls", true)
        .tab("settings", "Settings", true);
    match tab {
        ConnectorTab::Commands => page.view("", commands(&connector)),
        ConnectorTab::Calls(calls, now) => {
            page.view("calls", lists::call_table(format!("{path}/calls"), None, calls, now))
        }
        ConnectorTab::Settings => {
            let saving = SaveConnector::form(Some(id));
            let consequence = "Its log goes too, and steps that name it block their requests.";
            let deleting = DeleteConnector::form(id).confirmed("Delete", consequence, "Yes, delete it");
            page.view("settings", (saving.form("Save", settings(saving, Some(&connector))), deleting).into_any())
        }
    }
}

fn testing(id: ConnectorId) -> AnyView {
    let result = |test: ConnectionTest| {
        view! { <p class=if test.ok { "notice good" } else { "notice bad" } role="status">{test.message}</p> }
            .into_any()
    };
    view! {
        <div>
            <DialogButton
                label="Test connection"
                class="button"
                title="Test connection"
                content=move |_| ui::loading(test_connector(id), result)
            />
        </div>
    }
    .into_any()
}
