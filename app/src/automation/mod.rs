//! Connectors, entitlements, schedules and access reviews.

mod connector_actions;
mod connectors;
mod entitlement;
mod reviews;
mod schedules;

pub use connectors::{ConnectorPage, ConnectorsPage};
pub use entitlement::{EntitlementPage, provision_pill};
pub use reviews::{ReviewPage, ReviewsPage};
pub use schedules::{SchedulePage, SchedulesPage};
