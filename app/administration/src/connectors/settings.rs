//! The controls that adding and changing a connector share.

use countersign_domain::connectors::Connector;
use countersign_ui::forms::FormBuilder;
use leptos::prelude::*;

use super::actions::SaveConnector;

const AUTHENTICATIONS: [(&str, &str); 4] = [
    ("none", "None"),
    ("bearer", "Bearer token"),
    ("basic", "Name and password"),
    ("client_credentials", "OAuth client credentials"),
];

pub(super) fn authentication(connector: &Connector) -> &'static str {
    AUTHENTICATIONS.iter().find(|(kind, _)| *kind == connector.auth.kind.as_str()).map_or("", |(_, words)| words)
}

pub(super) fn settings(inputs: FormBuilder, stored: Option<&Connector>) -> Vec<AnyView> {
    let auth = stored.map(|stored| stored.auth.clone()).unwrap_or_default();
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
            &AUTHENTICATIONS,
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
