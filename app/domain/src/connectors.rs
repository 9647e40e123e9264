//! Connectors: the external systems that steps and group mappings call.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    Timestamp, Values,
    ids::{CallId, ConnectorId, OrganizationId, RunId},
    webhooks::{Attempt, DeliveryStatus},
    workflows::reader::keywords,
};

keywords! {
    ConnectorKind {
        Http = "http",
        Scim = "scim",
    }
}

keywords! {
    #[derive(Default)]
    AuthKind {
        #[default]
        None = "none",
        Bearer = "bearer",
        Basic = "basic",
        ClientCredentials = "client_credentials",
    }
}

keywords! {
    #[derive(Default)]
    HttpMethod {
        #[default]
        Get = "GET",
        Post = "POST",
        Put = "PUT",
        Patch = "PATCH",
        Delete = "DELETE",
    }
}

#[derive(Default, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Auth {
    #[serde(rename = "type")]
    pub kind: AuthKind,
    /// For `basic`; for `client_credentials`, the client's id.
    pub username: Option<String>,
    pub token_url: Option<String>,
    pub scope: Option<String>,
}

/// One request. `{{name}}` and `{{name.part}}` stand for the step's `params`, or else the run's variables.
#[derive(Default, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Command {
    pub name: String,
    #[serde(default)]
    pub method: HttpMethod,
    /// Under the connector's address, with any query: `/people/{{email}}?fields=all`.
    pub path: String,
    #[serde(default)]
    pub headers: BTreeMap<String, String>,
    /// JSON. A text that is only a placeholder takes that value's type.
    pub body: Option<Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ConnectorSettings {
    /// How steps name it. It never changes.
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ConnectorKind,
    pub base_url: String,
    #[serde(default)]
    pub auth: Auth,
    /// The token, password or client secret. It is never given back. Left out, it stays as it is.
    pub secret: Option<String>,
    /// For `http`.
    #[serde(default)]
    pub commands: Vec<Command>,
    /// For `http`: what "Test connection" gets.
    pub test_path: Option<String>,
    /// From 1 to 60; 15 by default.
    pub timeout_seconds: Option<u8>,
    /// Without this, only holders of `connector:manage` can publish steps that use it.
    #[serde(default)]
    pub open_to_authors: bool,
    /// It never changes.
    pub organization_id: Option<OrganizationId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Connector {
    pub id: ConnectorId,
    pub organization_id: Option<OrganizationId>,
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ConnectorKind,
    pub base_url: String,
    pub auth: Auth,
    pub commands: Vec<Command>,
    pub test_path: Option<String>,
    pub timeout_seconds: u8,
    pub open_to_authors: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct ConnectionTest {
    pub ok: bool,
    pub message: String,
}

/// The log holds no values and no answers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct LoggedCall {
    pub id: CallId,
    pub command: String,
    /// Null for an entitlement's.
    pub run_id: Option<RunId>,
    pub status: DeliveryStatus,
    pub attempts: Vec<Attempt>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub created_at: Timestamp,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<String>, format = DateTime))]
    pub next_attempt_at: Option<Timestamp>,
}

/// A command's name and the parameters that it takes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    pub name: String,
    pub required: Vec<String>,
    pub optional: Vec<String>,
    /// Whether it changes nothing in the other system.
    #[serde(default)]
    pub only_reads: bool,
}

const SCIM_COMMANDS: [(&str, &[&str], &[&str]); 6] = [
    ("findUser", &["userName"], &[]),
    ("createUser", &["userName"], &["displayName", "givenName", "familyName", "email", "externalId"]),
    ("deactivateUser", &["userName"], &[]),
    ("addToGroup", &["userName", "group"], &[]),
    ("removeFromGroup", &["userName", "group"], &[]),
    ("listMembers", &["group"], &[]),
];

impl Connector {
    pub fn signatures(&self) -> Vec<Signature> {
        let owned = |names: &[&str]| names.iter().map(|name| (*name).to_owned()).collect();
        let built_in = SCIM_COMMANDS.iter().filter(|_| self.kind == ConnectorKind::Scim);
        let built_in = built_in.map(|(name, required, optional)| Signature {
            name: (*name).into(),
            required: owned(required),
            optional: owned(optional),
            only_reads: ["findUser", "listMembers"].contains(name),
        });
        built_in.chain(self.commands.iter().map(Command::signature)).collect()
    }

    /// The settings that, if saved, would leave this connector unchanged.
    pub fn settings(self) -> ConnectorSettings {
        let Self {
            organization_id,
            name,
            kind,
            base_url,
            auth,
            commands,
            test_path,
            timeout_seconds,
            open_to_authors,
            ..
        } = self;
        ConnectorSettings {
            name,
            kind,
            base_url,
            auth,
            secret: None,
            commands,
            test_path,
            timeout_seconds: Some(timeout_seconds),
            open_to_authors,
            organization_id,
        }
    }
}

impl Command {
    pub fn texts(&self) -> Vec<&str> {
        fn leaves(value: &Value) -> Vec<&str> {
            match value {
                Value::Array(items) => items.iter().flat_map(leaves).collect(),
                Value::Object(object) => object.values().flat_map(leaves).collect(),
                other => other.as_str().into_iter().collect(),
            }
        }
        [&self.path]
            .into_iter()
            .chain(self.headers.values())
            .map(String::as_str)
            .chain(self.body.iter().flat_map(leaves))
            .collect()
    }

    fn signature(&self) -> Signature {
        let paths = self.texts().into_iter().flat_map(pieces).filter_map(|(_, placeholder)| placeholder);
        let names: std::collections::BTreeSet<&str> = paths.filter_map(|path| path.split('.').next()).collect();
        Signature {
            name: self.name.clone(),
            required: names.into_iter().map(str::to_owned).collect(),
            optional: Vec::new(),
            only_reads: self.method == HttpMethod::Get,
        }
    }
}

/// Splits a text at its `{{placeholders}}`, into pairs of plain text and the placeholder that follows it.
pub fn pieces(mut text: &str) -> Vec<(&str, Option<&str>)> {
    let mut pieces = Vec::new();
    while let Some((plain, (path, rest))) =
        text.split_once("{{").and_then(|(plain, rest)| Some((plain, rest.split_once("}}")?)))
    {
        pieces.push((plain, Some(path.trim())));
        text = rest;
    }
    pieces.push((text, None));
    pieces
}

pub fn sole_placeholder(text: &str) -> Option<&str> {
    if let [("", path), ("", None)] = pieces(text)[..] { path } else { None }
}

pub fn look_up<'a>(values: &'a Values, path: &str) -> Option<&'a Value> {
    let mut names = path.split('.');
    let first = values.get(names.next()?);
    names.fold(first, |value, name| value?.get(name))
}
