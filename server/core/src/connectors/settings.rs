//! Validates a connector's settings when it is saved.

use countersign_domain::{
    connectors::{AuthKind, Command, Connector, ConnectorKind, ConnectorSettings, HttpMethod, pieces},
    ids::ConnectorId,
    text,
};
use reqwest::header::{HeaderName, HeaderValue};
use url::Url;

use crate::{Core, Result, infra::error::Problems};

const MAX_COMMANDS: usize = 100;
const OWN_HEADERS: [&str; 6] =
    ["authorization", "connection", "content-length", "host", "idempotency-key", "transfer-encoding"];

/// Validates the settings. Returns the connector, and the secret to store if it changes.
pub(super) fn check(
    core: &Core,
    id: ConnectorId,
    given: ConnectorSettings,
    earlier: Option<&Connector>,
) -> Result<(Connector, Option<String>)> {
    let mut problems = Problems::default();
    let refuse = |is_wrong: bool, message: &str| if is_wrong { Err(message.to_owned()) } else { Ok(()) };
    let name = problems.check("name", text::key(&given.name)).unwrap_or_default();
    let is_renamed = earlier.is_some_and(|earlier| (&earlier.name, earlier.kind) != (&name, given.kind));
    problems
        .check("name", refuse(is_renamed, "A connector's name and type never change, because workflows rely on them."));
    let base = problems.check("baseUrl", core.settings.outbound.check(&given.base_url));
    let is_bare = |url: &Url| url.query().is_none() && url.fragment().is_none() && !given.base_url.contains("{{");
    problems.check(
        "baseUrl",
        refuse(base.as_ref().is_some_and(|url| !is_bare(url)), "Leave queries and placeholders to the commands."),
    );

    let mut auth = given.auth;
    let (is_oauth, has_name) =
        (auth.kind == AuthKind::ClientCredentials, matches!(auth.kind, AuthKind::Basic | AuthKind::ClientCredentials));
    auth.username = has_name
        .then(|| problems.check("auth.username", text::name(auth.username.as_deref().unwrap_or_default(), 500)))
        .flatten();
    let token_url = is_oauth.then(|| core.settings.outbound.check(auth.token_url.as_deref().unwrap_or_default()));
    auth.token_url = token_url.and_then(|url| problems.check("auth.tokenUrl", url)).map(String::from);
    auth.scope =
        auth.scope.filter(|_| is_oauth).and_then(|scope| problems.check("auth.scope", text::name(&scope, 2_000)));

    let timeout_seconds = given.timeout_seconds.unwrap_or(15);
    problems.check("timeoutSeconds", refuse(!(1..=60).contains(&timeout_seconds), "Allow 1 to 60 seconds."));
    problems.check("testPath", given.test_path.as_deref().map_or(Ok(()), check_path));
    problems.check(
        "commands",
        refuse(given.commands.len() > MAX_COMMANDS, &format!("Use at most {MAX_COMMANDS} commands.")),
    );
    problems.check(
        "commands",
        refuse(
            given.kind == ConnectorKind::Scim && !given.commands.is_empty(),
            "A SCIM connector's commands are built in.",
        ),
    );
    for (index, command) in given.commands.iter().take(MAX_COMMANDS).enumerate() {
        check_command(command, &given.commands[..index], &format!("commands[{index}]"), &mut problems);
    }

    let base_url = base.map(|url| url.as_str().trim_end_matches('/').to_owned()).unwrap_or_default();
    let ConnectorSettings { kind, commands, test_path, open_to_authors, organization_id, secret, .. } = given;
    let connector = Connector {
        id,
        organization_id,
        name,
        kind,
        base_url,
        auth,
        commands,
        test_path,
        timeout_seconds,
        open_to_authors,
    };
    let secret = match secret.filter(|secret| !secret.trim().is_empty()) {
        _ if connector.auth.kind == AuthKind::None => Ok(Some(String::new())),
        Some(secret) => text::name(&secret, 10_000).map(Some),
        None if earlier.is_some_and(|earlier| destinations(earlier) == destinations(&connector)) => Ok(None),
        // Otherwise someone could read the secret by pointing the connector at their own server.
        None if earlier.is_some() => Err("Enter the secret again, since it would be sent somewhere new.".into()),
        None => Err("Enter the token, password or client secret.".into()),
    };
    let secret = problems.check("secret", secret).flatten();
    problems.finish().map(|()| (connector, secret))
}

fn destinations(connector: &Connector) -> (AuthKind, Option<url::Origin>, Option<&String>) {
    (
        connector.auth.kind,
        Url::parse(&connector.base_url).ok().map(|url| url.origin()),
        connector.auth.token_url.as_ref(),
    )
}

fn check_path(path: &str) -> Result<(), String> {
    match text::name(path, 2_000)? {
        tidy if tidy == path && path.starts_with('/') && !path.contains(['#', '\\']) => Ok(()),
        _ => Err("Write a path that starts with /, like /people/{{email}}.".into()),
    }
}

fn check_command(command: &Command, others: &[Command], path: &str, problems: &mut Problems) {
    let name = text::key(&command.name).and_then(|name| {
        match name == command.name && others.iter().all(|other| other.name != name) {
            true => Ok(()),
            false => Err("Give each command a name of its own, with no spaces around it.".into()),
        }
    });
    problems.check(&format!("{path}.name"), name);
    problems.check(&format!("{path}.path"), check_path(&command.path));
    for (name, value) in &command.headers {
        let reason = match (name.parse::<HeaderName>(), HeaderValue::from_str(value)) {
            (Ok(name), Ok(_)) if OWN_HEADERS.contains(&name.as_str()) => format!("Countersign sets {name} itself."),
            (Ok(_), Ok(_)) => continue,
            _ => format!("\"{}\" is not a valid header.", text::one_line(name, 100)),
        };
        problems.check::<()>(&format!("{path}.headers"), Err(reason));
    }
    if command.method == HttpMethod::Get && command.body.is_some() {
        problems.check::<()>(&format!("{path}.body"), Err("A GET has no body."));
    }
    let is_name =
        |name: &str| !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    let is_malformed = |(plain, placeholder): &(&str, Option<&str>)| {
        plain.contains("{{") || placeholder.is_some_and(|path| !path.split('.').all(is_name))
    };
    if command.texts().into_iter().flat_map(pieces).any(|piece| is_malformed(&piece)) {
        problems.check::<()>(path, Err("A placeholder is only a name, like {{email}} or {{targetUser.email}}."));
    }
}
