//! The sample company's catalog. Its German and French texts are machine-made.

use std::collections::BTreeMap;

use anyhow::Result;
use countersign_core::{
    Actor, Core,
    catalog::topics,
    workflows::{drafts, publishing},
};
use countersign_domain::{Values, catalog::Topic};
use serde::Deserialize;
use serde_json::Value;

/// The contents of `catalog.json`.
#[derive(Deserialize)]
pub(super) struct SampleCatalog {
    topics: Vec<Topic>,
    /// The keys to add to a definition that comes from elsewhere, by its name.
    additions: BTreeMap<String, Values>,
    workflows: Vec<Value>,
}

impl SampleCatalog {
    pub fn load() -> Result<Self> {
        Ok(serde_json::from_str(include_str!("catalog.json"))?)
    }

    /// Reads one of `examples/`, and gives it its place in the catalog and its translations.
    pub fn placed(&self, example: &str) -> Result<Value> {
        let mut definition: Values = serde_json::from_str(example)?;
        let name = definition.get("name").and_then(Value::as_str).unwrap_or_default();
        definition.extend(self.additions.get(name).cloned().unwrap_or_default());
        Ok(definition.into())
    }

    pub async fn publish(self, core: &Core, admin: &Actor, author: &Actor) -> Result<()> {
        for definition in &self.workflows {
            publishing::publish(core, author, drafts::create(core, author, definition).await?.id, None).await?;
        }
        Ok(topics::arrange(core, admin, self.topics).await.map(drop)?)
    }
}
