//! What the designer does to a definition, as pure functions.

mod arranging;
mod changes;
mod completion;
mod flow;
mod history;
mod layout;
mod rename;
mod restore;
mod rule;
mod translations;
mod upgrade;

pub use changes::{ChangeKind, DefinitionChange, changes};
pub use completion::{Completion, Typing, complete, paths, with_entry_columns};
pub use flow::{Edge, unused_name};
pub use history::{Autosave, DraftEntry, DraftOutcome, DraftUpdate};
pub use layout::{Layout, NODE_HEIGHT, NODE_WIDTH, Node, PlacedEdge, Point};
pub(crate) use rename::Syntax;
pub use rename::name_for_label;
pub use rule::{Clause, Join, Operator, Rule};
pub use upgrade::{Upgrade, upgrade};

pub use crate::compat::workflows_editing::*;
