//! Workflow definitions: their format, their validation and their step types.

mod definition;
pub mod editing;
pub mod file;
mod forks;
mod group_form;
pub mod grouper;
mod outsiders;
pub(crate) mod reader;
mod reference;
mod routing;
pub(crate) mod script_scan;
mod sign_in;
pub mod simulation;
pub mod statistics;
pub mod steps;
mod translations;
mod trigger;
mod validate;
mod variable;
pub mod views;
mod workflow;

pub use definition::{Category, Definition, MAX_BYTES, MAX_STEPS, MAX_VARIABLES, OnBehalfOf, SUBMITTER, TARGET_USER};
pub(crate) use forks::ForkSpan;
pub use reference::{Reference, ReferenceKind};
pub use routing::{MAX_WAYS, Next, Outcome};
pub use sign_in::{Assurance, SignInRequirement};
pub use translations::{MAX_LANGUAGES, TextKey, Translations, is_language_tag};
pub use trigger::{Trigger, TriggerEvent, TriggerSkipReason};
pub(crate) use validate::name_error;
pub use validate::{Dependency, Requirement, Validation, compared_options, submitter, validate};
pub use variable::{Choice, INITIATE, Variable, VariableType};
pub use workflow::Workflow;

pub use crate::compat::workflows::*;
