//! Upgrades a workflow of the category `user` with its own self-service variable, often `requestor`, to
//! `user_self_service`.

use serde::{Deserialize, Serialize};

use super::{DefinitionChange, changes};
use crate::workflows::{Category, Definition, TARGET_USER};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Upgrade {
    #[cfg_attr(feature = "openapi", schema(value_type = Object))]
    pub definition: Definition,
    pub changes: Vec<DefinitionChange>,
    /// What could not be rewritten safely, and must be changed by hand.
    pub doubts: Vec<String>,
}

/// Upgrades a definition to `user_self_service`, or says why that cannot be done.
pub fn upgrade(old: &Definition) -> Result<Upgrade, String> {
    let bound: Vec<&str> =
        old.variables.iter().filter(|variable| variable.self_service).map(|variable| variable.name.as_str()).collect();
    let subject = match (old.category, bound.as_slice()) {
        (Category::User, [only]) if old.subject_variable.as_deref() == Some(only) => *only,
        (Category::User, [_, _, ..]) => {
            return Err(
                "It has more than one self-service variable, and a self-service workflow has only its target.".into()
            );
        }
        _ => {
            return Err(
                "Only a workflow of the category \"user\" whose subject is a self-service variable can be upgraded."
                    .into(),
            );
        }
    };
    let mut definition = old.clone();
    let doubts = definition.rename_variable(subject, TARGET_USER)?;
    definition.variables.retain(|variable| variable.name != TARGET_USER);
    definition.category = Category::UserSelfService;
    Ok(Upgrade { changes: changes(old, &definition), definition, doubts })
}
