//! Webhooks and their deliveries.

mod actions;
mod form;
mod list;
mod page;

pub use list::WebhooksPage;
pub use page::WebhookPage;
pub(crate) use page::send_again;

const PATH: &str = "/settings/webhooks";
