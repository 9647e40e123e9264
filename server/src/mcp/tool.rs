//! Describing tools, and reading their arguments.

use countersign_core::{Error, Result};
use countersign_domain::Values;
use rmcp::model::Tool;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub fn tool(name: &str, description: &str, schema: Value) -> Tool {
    Tool::new(name.to_owned(), description.to_owned(), schema.as_object().cloned().unwrap_or_default())
}

/// Builds a tool's input schema. Each argument is its name, whether it is required, and its JSON type.
pub fn object_of(arguments: &[(&str, bool, &str)]) -> Value {
    let properties: Values =
        arguments.iter().map(|(name, _, kind)| ((*name).to_owned(), json!({ "type": kind }))).collect();
    let required: Vec<&str> = arguments.iter().filter(|(_, required, _)| *required).map(|(name, ..)| *name).collect();
    json!({ "type": "object", "properties": properties, "required": required })
}

pub fn take<T: DeserializeOwned>(arguments: &mut Values, name: &str) -> Result<T> {
    let given = arguments.remove(name).unwrap_or_default();
    let is_missing = given.is_null();
    serde_path_to_error::deserialize(given).map_err(|error| match error.path().to_string().as_str() {
        _ if is_missing => Error::invalid(name, "This is required."),
        "." => Error::invalid(name, error.inner().to_string()),
        inner => Error::invalid(format!("{name}.{inner}"), error.inner().to_string()),
    })
}

/// Defines `NAMES`, `list` and `call`. A tool is listed for holders of its permission; its service authorizes.
macro_rules! tools {
    ($core:ident, $actor:ident; $(
        #[doc = $description:literal]
        $needed:ident $name:ident($($argument:ident = $key:literal $json:literal: $kind:ty),*) => $work:expr;
    )*) => {
        pub const NAMES: &[&str] = &[$(stringify!($name)),*];

        pub fn list(actor: &countersign_core::Actor) -> Vec<rmcp::model::Tool> {
            let all = [$((countersign_domain::people::Permission::$needed, $description, super::tool::object_of(&[
                $(($key, !stringify!($kind).starts_with("Option"), $json)),*
            ]))),*];
            let held = NAMES.iter().zip(all).filter(|(_, (needed, ..))| actor.has(*needed));
            held.map(|(name, (_, description, schema))| super::tool::tool(name, description.trim(), schema)).collect()
        }

        pub async fn call(
            $core: &countersign_core::Core,
            $actor: &countersign_core::Actor,
            name: &str,
            mut arguments: countersign_domain::Values,
        ) -> countersign_core::Result<serde_json::Value> {
            let answer = match name {
                $(stringify!($name) => {
                    $(let $argument: $kind = super::tool::take(&mut arguments, $key)?;)*
                    super::tool::require_none_left(&arguments)?;
                    serde_json::to_value($work)?
                })*
                _ => return Err(countersign_core::Error::not_found("tool")),
            };
            Ok(if answer.is_null() { serde_json::json!({ "done": true }) } else { answer })
        }
    };
}
pub(super) use tools;

/// Refuses unknown arguments, so that a misspelt `onBehalfOfUserId` cannot submit a request for the caller instead.
pub fn require_none_left(arguments: &Values) -> Result<()> {
    arguments.keys().next().map_or(Ok(()), |stray| Err(Error::invalid(stray, "This tool has no such argument.")))
}
