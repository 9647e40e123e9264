//! Connectors: their settings, their commands and their log.

#[cfg(feature = "ssr")]
use countersign_core::{connectors, organizations};
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    Timestamp,
    connectors::{Command, ConnectionTest, Connector, ConnectorKind, HttpMethod, LoggedCall},
    ids::ConnectorId,
    organizations::Organization,
    paging::Page,
    people::Permission,
    webhooks::DeliveryStatus,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, DialogButton, Icon, PageTitle,
    call::{CallError, Client},
    forms::FormBuilder,
    saved_notice,
};
use leptos::{prelude::*, server_fn::codec::Json};

use super::actions::{DeleteConnector, DeleteConnectorCommand, SaveConnector, SaveConnectorCommand};

pub(super) const PATH: &str = "/settings/connectors";

type Listing = (Page<Connector>, Vec<Permission>, Vec<Organization>);

#[server(prefix = "/fn", endpoint = "list_connectors", input = Json, client = Client)]
async fn list_connectors(cursor: Option<String>) -> Result<Listing, CallError> {
    serve(async |core, actor| {
        let page = connectors::list(&core, &actor, &Paging { limit: None, cursor }).await?;
        Ok((
            page,
            actor.rights().permissions(),
            organizations::choices(&core, &actor, Permission::ConnectorManage).await?,
        ))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "load_connector", input = Json, client = Client)]
async fn load_connector(
    id: ConnectorId,
    cursor: Option<String>,
) -> Result<(Connector, Page<LoggedCall>, Timestamp), CallError> {
    serve(async |core, actor| {
        let log = connectors::log(&core, &actor, id, &Paging { limit: Some(25), cursor }).await?;
        Ok((connectors::get(&core, &actor, id).await?, log, core.now()))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "test_connector", input = Json, client = Client)]
async fn test_connector(id: ConnectorId) -> Result<ConnectionTest, CallError> {
    serve(async |core, actor| connectors::test(&core, &actor, id).await).await
}

#[component]
pub fn ConnectorsPage() -> impl IntoView {
    let cursor = ui::query_value("cursor");
    ui::page(
        move || cursor.get(),
        list_connectors,
        |(page, permissions, organizations): Listing| {
            let inputs = SaveConnector::form(None);
            let mut fields = vec![
                inputs.required(
                    SaveConnector::NAME,
                    "Name",
                    "",
                    "How workflows name it, like hr-system. It never changes.",
                ),
                inputs.select(
                    &inputs.control(SaveConnector::KIND, "Type", true, ""),
                    &[("http", "HTTP, with your own commands"), ("scim", "SCIM 2.0")],
                    "http",
                ),
                inputs.organization(SaveConnector::ORGANIZATION_ID, &organizations, None),
            ];
            fields.extend(settings(inputs, None));
            let row = |connector: Connector| {
                ui::row(
                    Some(format!("{PATH}/{}", connector.id)),
                    connector.name,
                    connector.base_url,
                    ui::pill(connector.kind.as_str().to_uppercase(), "neutral"),
                )
            };
            let content = view! {
                <p class="help">"A workflow's step can call a connector, and a group can be tied to one."</p>
                {ui::rows(page.items.into_iter().map(row))}
                {ui::pager(PATH, &[], page.next_cursor.as_deref())}
                {inputs.folded("Add a connector", inputs.form("Add", fields))}
            };
            ui::settings("Connectors", &permissions, content)
        },
    )
}

fn settings(inputs: FormBuilder, stored: Option<&Connector>) -> Vec<AnyView> {
    let auth = stored.map(|stored| stored.auth.clone()).unwrap_or_default();
    let kinds = [
        ("none", "None"),
        ("bearer", "Bearer token"),
        ("basic", "Name and password"),
        ("client_credentials", "OAuth client credentials"),
    ];
    let test_path = stored.and_then(|stored| stored.test_path.as_deref()).unwrap_or_default();
    let open = inputs.checkbox(
        SaveConnector::OPEN_TO_AUTHORS,
        "true",
        "Every author may publish steps that use it",
        stored.is_some_and(|stored| stored.open_to_authors),
    );
    vec![
        inputs.required(
            SaveConnector::BASE_URL,
            "Address",
            stored.map_or("", |stored| &stored.base_url),
            "Like https://hr.example.com/api.",
        ),
        inputs.select(
            &inputs.control(SaveConnector::AUTH_KIND, "Authentication", true, ""),
            &kinds,
            auth.kind.as_str(),
        ),
        inputs.optional(SaveConnector::USERNAME, "Name or client id", &auth.username.unwrap_or_default(), ""),
        inputs.secret(&inputs.control(
            SaveConnector::SECRET,
            "Token, password or client secret",
            false,
            "It is never shown again. Left empty, it stays as it is.",
        )),
        inputs.optional(SaveConnector::TOKEN_URL, "Token address", &auth.token_url.unwrap_or_default(), "For OAuth."),
        inputs.optional(SaveConnector::SCOPE, "Scope", &auth.scope.unwrap_or_default(), "For OAuth."),
        inputs.optional(SaveConnector::TEST_PATH, "Path to test", test_path, "For HTTP: what Test connection gets."),
        inputs.required(
            SaveConnector::TIMEOUT_SECONDS,
            "Seconds to wait for an answer",
            &stored.map_or(15, |stored| stored.timeout_seconds).to_string(),
            "",
        ),
        view! { <div class="wide">{open}</div> }.into_any(),
    ]
}

#[component]
pub fn ConnectorPage() -> impl IntoView {
    let (id, cursor) = (ui::path_id(), ui::query_value("cursor"));
    ui::page(
        move || (id(), cursor.get()),
        async |(id, cursor): (Result<ConnectorId, CallError>, _)| load_connector(id?, cursor).await,
        content,
    )
}

fn content((connector, log, now): (Connector, Page<LoggedCall>, Timestamp)) -> AnyView {
    let (id, saving) = (connector.id, SaveConnector::form(Some(connector.id)));
    let test_result = |test: ConnectionTest| {
        view! { <p class=if test.ok { "notice good" } else { "notice bad" } role="status">{test.message}</p> }
            .into_any()
    };
    let calls = ui::rows(log.items.into_iter().map(|call| logged(call, now)));
    view! {
        <PageTitle text=connector.name.clone() />
        <div class="page narrow">
            <a class="back" href=PATH>{Icon::Back.view()} "Connectors"</a>
            <h1>{connector.name.clone()}</h1>
            <p class="lead">{connector.base_url.clone()}</p>
            {saved_notice()}
            <div class="folds">
                <div>
                    <DialogButton
                        label="Test connection"
                        class="button"
                        title="Test connection"
                        content=move |_| ui::loading(test_connector(id), test_result)
                    />
                </div>
                {saving.folded("Change", saving.form("Save", settings(saving, Some(&connector))))}
                {DeleteConnector::form(id).confirmed(
                    "Delete",
                    "Its log goes too, and steps that name it block their requests.",
                    "Yes, delete it",
                )}
            </div>
            {ui::section("Commands", commands(&connector))}
            {ui::section("Calls", calls.unwrap_or_else(|| ui::hint("Nothing has been called in the last 30 days.")))}
            {ui::pager(&format!("{PATH}/{id}"), &[], log.next_cursor.as_deref())}
        </div>
    }
    .into_any()
}

fn commands(connector: &Connector) -> AnyView {
    if connector.kind == ConnectorKind::Scim {
        return ui::rows(
            connector.signatures().into_iter().map(|command| {
                ui::row(None, command.name, [command.required, command.optional].concat().join(", "), ())
            }),
        )
        .into_any();
    }
    let entry = |(index, command): (usize, &Command)| {
        view! {
            <section class="entry" aria-label=command.name.clone()>
                <h3>{command.name.clone()}</h3>
                <p class="help">{format!("{} {}", command.method, command.path)}</p>
                <div class="folds">
                    {command_form(connector.id, index, command, "Edit")}
                    {DeleteConnectorCommand::form(connector.id, &command.name).confirmed(
                        "Remove",
                        "Steps that name it will fail.",
                        "Yes, remove it",
                    )}
                </div>
            </section>
        }
    };
    (
        connector.commands.iter().enumerate().map(entry).collect_view(),
        command_form(connector.id, connector.commands.len(), &Command::default(), "Add a command"),
    )
        .into_any()
}

/// Its headers and its body, as the form shows them.
pub(super) fn command_texts(command: &Command) -> (String, String) {
    let headers = command.headers.iter().map(|(name, value)| format!("{name}: {value}\n")).collect();
    (headers, command.body.as_ref().and_then(|body| serde_json::to_string_pretty(body).ok()).unwrap_or_default())
}

fn command_form(connector: ConnectorId, index: usize, stored: &Command, invitation: &'static str) -> AnyView {
    let inputs = SaveConnectorCommand::form(connector, Some(stored.name.as_str()).filter(|name| !name.is_empty()));
    let control = |key: &str, label, required, help| {
        let mut control = inputs.control(&format!("commands[{index}].{key}"), label, required, help);
        control.name = key.into();
        control
    };
    let methods: Vec<_> = HttpMethod::WORDS.iter().map(|(word, _)| (*word, *word)).collect();
    let (headers, body) = command_texts(stored);
    let fields = vec![
        inputs.typed(&control(SaveConnectorCommand::NAME, "Name of the command", true, ""), "text", &stored.name),
        inputs.select(&control(SaveConnectorCommand::METHOD, "Method", true, ""), &methods, stored.method.as_str()),
        inputs.typed(
            &control(SaveConnectorCommand::PATH, "Path", true, "Like /people/{{email}}."),
            "text",
            &stored.path,
        ),
        inputs.stored_paragraph(
            &control(SaveConnectorCommand::HEADERS, "Headers", false, "One on each line. They are not secret."),
            &headers,
        ),
        inputs.stored_paragraph(
            &control(SaveConnectorCommand::BODY, "Body", false, "JSON, like {\"email\": \"{{email}}\"}."),
            &body,
        ),
    ];
    inputs.folded(invitation, inputs.form("Save command", fields))
}

fn logged(call: LoggedCall, now: Timestamp) -> AnyView {
    let state = match (call.status, call.next_attempt_at) {
        (DeliveryStatus::Delivered, _) => ui::pill("Done", "good"),
        (DeliveryStatus::Failed, _) => ui::pill("Failed", "bad"),
        (_, Some(at)) if at > now => view! { <span class="pill">"Again " {ui::when(at, now)}</span> }.into_any(),
        _ => ui::pill("Pending", "active"),
    };
    ui::row(
        call.run_id.map(|run| format!("/requests/{run}")),
        call.command,
        ui::describe_attempts(&call.attempts),
        (state, ui::ago(call.created_at, now)),
    )
}
