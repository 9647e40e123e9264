//! A person's notifications.

mod pages;

pub use pages::NotificationsPage;
