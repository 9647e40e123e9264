//! Webhooks and their deliveries.

mod actions;
mod pages;

pub use pages::{WebhookPage, WebhooksPage};
