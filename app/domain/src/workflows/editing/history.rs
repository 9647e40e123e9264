//! The history of a workflow's draft, as the API and the designer show it.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::DefinitionChange;
use crate::{
    Timestamp,
    workflows::{Definition, reader::keywords},
};

keywords! {
    DraftOutcome {
        /// It became the draft.
        Saved = "saved",
        /// Someone else had changed the draft first.
        Refused = "refused",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct DraftEntry {
    /// Counts from 1 in each workflow.
    pub number: i32,
    pub outcome: DraftOutcome,
    /// Whether it is the draft now.
    pub current: bool,
    /// The author's name. Null if that is not known.
    pub author: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = DateTime))]
    pub at: Timestamp,
    /// What it changed in the draft, or would have.
    pub changes: Vec<DefinitionChange>,
}

/// Sent with each of the designer's saves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Autosave {
    /// Identifies one opening of the designer. Saves from the same session never conflict with each other.
    pub session: Uuid,
    /// Rises with each save of the session, so that one that arrives late cannot undo a newer one.
    pub sequence: i32,
    /// Whether the author put another definition in the draft's place, rather than editing it.
    pub replaces: bool,
}

/// What has been saved elsewhere since a designer last loaded or saved the draft.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DraftUpdate {
    pub revision: i32,
    /// The latest published version.
    pub version: i32,
    pub definition: Definition,
    /// The names of those who saved, joined as in a sentence.
    pub authors: String,
    /// Whether any of them replaced the draft, rather than editing it.
    pub replaced: bool,
}
