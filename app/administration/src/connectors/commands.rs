//! The tab of a connector's commands.

use countersign_domain::{
    connectors::{Command, Connector, ConnectorKind, HttpMethod},
    ids::ConnectorId,
};
use countersign_ui as ui;
use leptos::prelude::*;

use super::actions::{DeleteConnectorCommand, SaveConnectorCommand};

pub(super) fn commands(connector: &Connector) -> AnyView {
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
                <h2>{command.name.clone()}</h2>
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
