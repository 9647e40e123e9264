//! The audit log.

mod pages;

pub use pages::AuditPage;
