//! Groups, with their members, managers and forms.

mod actions;
mod forms;
mod pages;

pub use pages::{GroupPage, GroupsPage};
