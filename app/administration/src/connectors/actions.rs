//! Adding, changing and deleting a connector and its commands.

use countersign_domain::{
    connectors::{AuthKind, ConnectorKind, HttpMethod},
    ids::{ConnectorId, OrganizationId},
};
use countersign_ui::forms::action;
#[cfg(feature = "ssr")]
use {
    super::{PATH, commands::command_texts},
    countersign_core::{Error, Result, connectors},
    countersign_domain::connectors::{Auth, Command, ConnectorSettings},
    countersign_ui::forms::handler::*,
    serde_json::json,
};

/// Adds a connector, or changes the one with this `id`, whose name and type stay.
#[action(save_connector)]
pub(super) struct SaveConnector {
    #[hidden]
    id: Option<ConnectorId>,
    name: Option<String>,
    #[name = "type"]
    kind: Option<ConnectorKind>,
    organization_id: Option<OrganizationId>,
    base_url: String,
    #[name = "auth.type"]
    auth_kind: AuthKind,
    #[name = "auth.username"]
    username: Option<String>,
    #[name = "auth.tokenUrl"]
    token_url: Option<String>,
    #[name = "auth.scope"]
    scope: Option<String>,
    secret: Option<String>,
    test_path: Option<String>,
    timeout_seconds: Option<String>,
    open_to_authors: bool,
}

#[cfg(feature = "ssr")]
async fn save_connector(core: &Core, actor: &Actor, form: Form<SaveConnector>) -> ActionResult {
    let (name, kind, commands, input) = match form.id {
        Some(id) => {
            let stored = connectors::get(core, actor, id).await?.settings();
            let input = form.over(&json!(stored))?.into_input();
            (stored.name, stored.kind, stored.commands, input)
        }
        None => {
            let kind = form.kind.ok_or_else(|| Error::invalid(SaveConnector::KIND, "Choose a type."))?;
            (form.name.clone().unwrap_or_default(), kind, Vec::new(), form.into_input())
        }
    };
    let settings = ConnectorSettings {
        name,
        kind,
        commands,
        base_url: input.base_url,
        auth: Auth { kind: input.auth_kind, username: input.username, token_url: input.token_url, scope: input.scope },
        secret: input.secret,
        test_path: input.test_path,
        // Text that is not a number becomes 0, which the service refuses with the range that it expects.
        timeout_seconds: input.timeout_seconds.map(|seconds| seconds.trim().parse().unwrap_or(0)),
        open_to_authors: input.open_to_authors,
        organization_id: input.organization_id,
    };
    let saved = connectors::save(core, actor, input.id, settings).await?;
    Ok(Outcome::saved(format!("{PATH}/{}{}", saved.id, if input.id.is_some() { "/settings" } else { "" })))
}

#[action(delete_connector)]
pub(super) struct DeleteConnector {
    #[hidden]
    id: ConnectorId,
}

#[cfg(feature = "ssr")]
async fn delete_connector(core: &Core, actor: &Actor, form: Form<DeleteConnector>) -> ActionResult {
    connectors::delete(core, actor, form.id).await?;
    Ok(Outcome::saved(PATH))
}

/// Adds a command, or replaces the `existing` one of that name.
#[action(save_connector_command)]
pub(super) struct SaveConnectorCommand {
    #[hidden]
    connector: ConnectorId,
    #[hidden]
    existing: Option<String>,
    name: String,
    method: HttpMethod,
    path: String,
    headers: String,
    body: String,
}

#[cfg(feature = "ssr")]
async fn save_connector_command(core: &Core, actor: &Actor, form: Form<SaveConnectorCommand>) -> ActionResult {
    let id = form.connector;
    let mut settings = connectors::get(core, actor, id).await?.settings();
    if let Some(name) = &form.existing {
        let index = settings.commands.iter().position(|command| command.name == *name);
        let index = index.ok_or_else(|| Error::not_found("command"))?;
        let stored = &settings.commands[index];
        let (headers, body) = command_texts(stored);
        let stored = json!({
            "name": stored.name, "method": stored.method, "path": stored.path, "headers": headers, "body": body,
        });
        settings.commands[index] = parse_command(&form.over(&stored)?.into_input(), index)?;
    } else {
        settings.commands.push(parse_command(&form, settings.commands.len())?);
    }
    save_commands(core, actor, id, settings).await
}

#[action(delete_connector_command)]
pub(super) struct DeleteConnectorCommand {
    #[hidden]
    connector: ConnectorId,
    #[hidden]
    name: String,
}

#[cfg(feature = "ssr")]
async fn delete_connector_command(core: &Core, actor: &Actor, form: Form<DeleteConnectorCommand>) -> ActionResult {
    let mut settings = connectors::get(core, actor, form.connector).await?.settings();
    settings.commands.retain(|command| command.name != form.name);
    save_commands(core, actor, form.connector, settings).await
}

#[cfg(feature = "ssr")]
async fn save_commands(core: &Core, actor: &Actor, id: ConnectorId, settings: ConnectorSettings) -> ActionResult {
    Ok(Outcome::saved(format!("{PATH}/{}", connectors::save(core, actor, Some(id), settings).await?.id)))
}

/// `index` is the command's place in the connector, which the paths of its problems include.
#[cfg(feature = "ssr")]
fn parse_command(input: &SaveConnectorCommand, index: usize) -> Result<Command> {
    let invalid = |key: &str, message: String| Error::invalid(format!("commands[{index}].{key}"), message);
    let header =
        |line: &str| line.split_once(':').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    let headers: Option<_> = input.headers.lines().filter(|line| !line.trim().is_empty()).map(header).collect();
    let body = Some(input.body.trim()).filter(|body| !body.is_empty()).map(serde_json::from_str).transpose();
    Ok(Command {
        name: input.name.trim().into(),
        method: input.method,
        path: input.path.trim().into(),
        headers: headers.ok_or_else(|| invalid(SaveConnectorCommand::HEADERS, "Write each as Name: value.".into()))?,
        body: body.map_err(|error| {
            invalid(SaveConnectorCommand::BODY, format!("This is not JSON: {error}. Placeholders go inside quotes."))
        })?,
    })
}
