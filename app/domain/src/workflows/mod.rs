//! Workflow definitions: their format, their validation and their step types.

pub mod audiences;
mod definition;
pub(crate) mod dependencies;
pub mod editing;
pub mod fields;
pub mod file;
mod forks;
mod form_parts;
mod group_form;
pub mod grouper;
mod outsiders;
mod policy;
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

pub use definition::{
    Category, Definition, Duplicates, MAX_BYTES, MAX_STEPS, MAX_VARIABLES, OnBehalfOf, SUBMITTER, TARGET_USER,
};
pub use fields::{Choice, FieldKind, VariableType};
pub(crate) use forks::ForkSpan;
pub use form_parts::{Check, MAX_CHECKS, MAX_SECTIONS, Section};
pub use policy::Granted;
pub use reference::{Reference, ReferenceKind};
pub use routing::{MAX_WAYS, Next, Outcome};
pub use sign_in::{Assurance, SignInRequirement};
pub use translations::{MAX_LANGUAGES, TextKey, Translations, is_language_tag};
pub use trigger::{Trigger, TriggerEvent, TriggerSkipReason};
pub(crate) use validate::name_error;
pub use validate::{
    ChildCall, Dependency, Requirement, Validation, compared_options, submitter, validate, with_fields,
};
pub use variable::{INITIATE, Variable};
pub use workflow::Workflow;

pub use crate::compat::workflows::*;
