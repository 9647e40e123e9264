//! Forms, apps and agents. Every edit holds [`Lock::References`](crate::infra::database::Lock) exclusively, so that it never
//! races with another edit, or with a workflow's move or deletion.

pub mod access;
pub mod agents;
pub(crate) mod checks;
pub mod components;
pub mod entries;
pub mod impact;
pub mod pages;
pub mod publishing;
pub mod showing;
