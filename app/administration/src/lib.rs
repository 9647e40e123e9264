//! The pages for administrators, in one folder for each feature.

#![recursion_limit = "256"]

pub mod access;
pub mod audit;
pub mod branding;
pub mod calendar;
pub mod catalog;
pub mod connectors;
pub mod entitlements;
pub mod external;
pub mod groups;
pub mod incidents;
mod lists;
pub mod lookup_lists;
mod offboarding;
pub mod organizations;
pub mod people;
pub mod portals;
pub mod retention;
pub mod reviews;
pub mod schedules;
mod thing_page;
mod upload;
pub mod webhooks;
